//! `#define` and `#undef`.

use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::builtin::Builtin;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::names::Name;
use crate::syntax::token::{Flags, Kind, Token};

/// What a macro's body needs of one argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// Nothing, or only its text as a string.
    Dropped,
    /// Its tokens as written, for `##`.
    Raw,
    Expanded,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub(super) name: Name,
    pub(super) need: Need,
}

pub(super) struct Macro<'a> {
    pub(super) name: Span,
    /// None if it takes no parentheses.
    pub(super) parameters: Option<&'a [Parameter]>,
    /// Whether the last parameter takes all remaining arguments.
    pub(super) is_variadic: bool,
    pub(super) body: &'a [Token],
    pub(super) body_span: Span,
    pub(super) builtin: Option<Builtin>,
    /// Whether this is `NULL`, `EOF`, `true` or `false`, which findings treat as plain literals.
    pub(super) is_literal: bool,
}

/// The parameters of a macro while it is being defined.
#[derive(Default)]
struct Signature {
    parameters: Vec<Parameter>,
    positions: FxHashMap<Name, u32>,
    is_variadic: bool,
}

/// How many tokens of `tokens`, which starts with `(`, stand up to and including its partner.
pub(super) fn parenthesized_len(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0_usize;
    let last = tokens.iter().position(|token| {
        depth += usize::from(token.kind == Kind::OpenParen);
        depth = depth.saturating_sub(usize::from(token.kind == Kind::CloseParen));
        depth == 0
    })?;
    (last > 0).then_some(last + 1)
}

impl<'a> Preprocessor<'a, '_> {
    /// The name after `#define`, `#ifdef` or the like.
    pub(super) fn macro_name(&mut self, directive: Token) -> Option<Token> {
        let name = self.lex_in_line();
        if name.is_none_or(|name| name.kind != Kind::Word) {
            let message = format!("`#{}` needs a macro's name", self.spelling(directive));
            self.error(name.unwrap_or(directive).span, message);
            return None;
        }
        name
    }

    pub(super) fn undefine(&mut self, directive: Token) {
        if let Some(name) = self.macro_name(directive) {
            self.set_macro(name.name, None);
        }
    }

    pub(super) fn define(&mut self, directive: Token) {
        let Some(name) = self.macro_name(directive) else { return };
        if self.spelling(name) == "defined" {
            return self.error(name.span, "`defined` cannot be a macro's name");
        }
        let start = self.arguments.len();
        match self.definition(name) {
            Ok(definition) => {
                self.check_redefinition(name, &definition);
                self.set_macro(name.name, Some(self.session.names.arena.alloc(definition)));
            }
            Err((span, message)) => self.error(span, message),
        }
        self.arguments.truncate(start);
    }

    /// Reads what follows a macro's name, leaving the body on the argument stack.
    fn definition(&mut self, name: Token) -> Result<Macro<'a>, (Span, &'static str)> {
        let mut next = self.lex_in_line();
        let is_function_like =
            next.is_some_and(|token| token.kind == Kind::OpenParen && token.flags.is_empty());
        let mut signature = Signature::default();
        if is_function_like {
            signature = self.signature(name.span)?;
            next = self.lex_in_line();
        }
        let start = self.arguments.len();
        next = next.map(|first| Token { flags: first.flags - Flags::SPACE, ..first });
        while let Some(mut token) = next {
            if token.kind == Kind::Word
                && let Some(&position) = signature.positions.get(&token.name)
            {
                token = Token { kind: Kind::Parameter, name: Name(position), ..token };
            }
            self.arguments.push(Token { flags: token.flags | Flags::EXPANDED, ..token });
            next = self.lex_in_line();
        }
        let arena = self.session.names.arena;
        let body = &*arena.alloc_slice_copy(&self.arguments[start..]);
        self.check_body(body, is_function_like.then_some(&mut signature))?;
        let text = self.spelling(name);
        Ok(Macro {
            name: name.span,
            parameters: is_function_like.then(|| &*arena.alloc_slice_copy(&signature.parameters)),
            is_variadic: signature.is_variadic,
            body,
            body_span: match body {
                [first, .., last] => first.span.to(last.span),
                [only] => only.span,
                [] => name.span.after(),
            },
            builtin: Builtin::named(text).filter(|_| self.file.is_predefined),
            is_literal: matches!(text, "NULL" | "EOF" | "true" | "false"),
        })
    }

    /// Reads a macro's parameters, after the `(`.
    fn signature(&mut self, name: Span) -> Result<Signature, (Span, &'static str)> {
        let unclosed = (name, "this macro's parameters have no closing `)`");
        let mut signature = Signature::default();
        loop {
            let token = self.lex_in_line().ok_or(unclosed)?;
            signature.is_variadic = token.kind == Kind::Ellipsis;
            let name = match token.kind {
                Kind::CloseParen if signature.parameters.is_empty() => return Ok(signature),
                Kind::Word => token.name,
                Kind::Ellipsis => self.session.names.intern("__VA_ARGS__"),
                _ => return Err((token.span, "expected a parameter's name")),
            };
            if signature.positions.insert(name, signature.parameters.len() as u32).is_some() {
                return Err((token.span, "this macro already has a parameter of that name"));
            }
            signature.parameters.push(Parameter { name, need: Need::Dropped });
            let mut separator = self.lex_in_line().ok_or(unclosed)?;
            if separator.kind == Kind::Ellipsis && !signature.is_variadic {
                signature.is_variadic = true;
                separator = self.lex_in_line().ok_or(unclosed)?;
            }
            match separator.kind {
                Kind::CloseParen => return Ok(signature),
                Kind::Comma if !signature.is_variadic => {}
                _ => return Err((separator.span, "expected `)` after this macro's parameters")),
            }
        }
    }

    pub(super) fn is_va_opt(&self, token: Token) -> bool {
        token.kind == Kind::Word && self.spelling(token) == "__VA_OPT__"
    }

    /// Checks the operators in `body`, and works out what it needs of each argument.
    fn check_body(
        &self,
        body: &[Token],
        signature: Option<&mut Signature>,
    ) -> Result<(), (Span, &'static str)> {
        let mut ends = body.first().into_iter().chain(body.last());
        if let Some(paste) = ends.find(|token| token.kind == Kind::HashHash) {
            return Err((paste.span, "`##` needs a token on each side"));
        }
        let Some(Signature { parameters, is_variadic, .. }) = signature else { return Ok(()) };
        let mut end_of_va_opt = 0;
        for (at, &token) in body.iter().enumerate() {
            let before = at.checked_sub(1).map(|at| body[at].kind);
            let after = body.get(at + 1).copied();
            let is_va_opt = |token| *is_variadic && self.is_va_opt(token);
            let (position, need) = match token.kind {
                Kind::Hash if !after.is_some_and(|t| t.kind == Kind::Parameter || is_va_opt(t)) => {
                    return Err((token.span, "`#` needs a parameter after it"));
                }
                Kind::Parameter if before == Some(Kind::Hash) => continue,
                Kind::Parameter => {
                    let is_pasted = [before, after.map(|t| t.kind)].contains(&Some(Kind::HashHash));
                    (token.name.index(), if is_pasted { Need::Raw } else { Need::Expanded })
                }
                _ if is_va_opt(token) => {
                    let len = parenthesized_len(&body[at + 1..]).filter(|_| at >= end_of_va_opt);
                    let malformed = "`__VA_OPT__` needs parentheses, and cannot be nested";
                    end_of_va_opt = at + len.ok_or((token.span, malformed))?;
                    (parameters.len() - 1, Need::Expanded)
                }
                _ => continue,
            };
            parameters[position].need = parameters[position].need.max(need);
        }
        Ok(())
    }

    fn check_redefinition(&mut self, name: Token, new: &Macro<'a>) {
        let Some(old) = self.slot(name.name).definition else { return };
        if self.file.is_system || self.definition_text(old) == self.definition_text(new) {
            return;
        }
        let message = format!("`{}` is defined again, differently", self.spelling(name));
        let warning = Diagnostic::finding(Code::MacroRedefined, name.span, message);
        self.session.report(warning.with_label(old.name, "the earlier definition"));
    }

    /// What follows the name in the `#define` line of `definition`, with its spacing normalised.
    pub(super) fn definition_text(&self, definition: &Macro<'a>) -> Vec<u8> {
        let parameters = definition.parameters.unwrap_or_default();
        let mut text = String::new();
        if definition.parameters.is_some() {
            let names: Vec<&str> = parameters
                .iter()
                .map(|parameter| self.session.names.text(parameter.name))
                .collect();
            let names = names.join(",");
            let dots = if definition.is_variadic { "..." } else { "" };
            text = format!("({}{dots})", names.trim_end_matches("__VA_ARGS__"));
        }
        let spelt_out = |&token: &Token| match token.kind {
            Kind::Parameter => Token { name: parameters[token.name.index()].name, ..token },
            _ => token,
        };
        let body: Vec<Token> = definition.body.iter().map(spelt_out).collect();
        [text.as_bytes(), b" ", &self.join(&body)].concat()
    }
}
