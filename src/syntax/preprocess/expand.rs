//! Macro calls: collecting arguments, substituting them, `#` and `##`.

use std::ops::Range;

use bstr::ByteSlice;
use smallvec::SmallVec;

use super::Preprocessor;
use super::builtin::Builtin;
use super::define::{Macro, Need, parenthesized_len};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::names::Name;
use crate::syntax::scanner::{LexRules, Scanner};
use crate::syntax::token::{Flags, Kind, Token};
use crate::{limits, stack};

/// One argument, as ranges of the argument stack.
struct Argument {
    raw: Range<usize>,
    expanded: Range<usize>,
}

/// One use of a macro.
struct Call<'a> {
    definition: &'a Macro<'a>,
    /// The name and the arguments.
    span: Span,
    arguments: SmallVec<[Argument; 4]>,
    /// Whether a variadic macro was given nothing for its `...`, not even an empty argument.
    omits_rest: bool,
    /// The offset in the source map that stands for the start of the body.
    base: u32,
}

impl Call<'_> {
    /// The span that `span` of the macro's body has in this expansion.
    fn place(&self, span: Span) -> Span {
        if self.definition.is_literal {
            return self.span;
        }
        let shift = self.base - self.definition.body_span.start;
        Span::new(span.start + shift, span.end + shift)
    }
}

/// What stands for no token, with the space that `token` has.
fn placemarker(token: Token) -> Token {
    Token { kind: Kind::Placemarker, name: Name::default(), ..token }
}

/// A string literal that stands for `text`.
pub(super) fn quote(text: &[u8]) -> Vec<u8> {
    let escaped = text.replace("\\", "\\\\").replace("\"", "\\\"");
    [b"\"", &escaped.replace("\n", "\\n").replace("\r", "\\r")[..], b"\""].concat()
}

impl<'a> Preprocessor<'a, '_> {
    /// Replaces `name` and its arguments, unless this is no call after all.
    pub(super) fn expand(&mut self, name: Token, definition: &'a Macro<'a>) -> bool {
        if self.session.has_stopped() || (definition.parameters.is_some() && !self.at_open_paren())
        {
            return false;
        }
        let floor = self.arguments.len();
        let mut call = Call {
            definition,
            span: name.span,
            arguments: SmallVec::new(),
            omits_rest: false,
            base: 0,
        };
        if definition.parameters.is_none() || self.collect_arguments(name, &mut call) {
            self.prepare_arguments(&mut call);
            self.replace(name, &mut call);
        }
        self.arguments.truncate(floor);
        self.carried = (name.flags & (Flags::LINE_START | Flags::SPACE)) | Flags::AFTER_MACRO;
        true
    }

    fn at_open_paren(&self) -> bool {
        match self.pending.iter().rfind(|token| token.kind != Kind::MacroEnd) {
            Some(token) => token.kind == Kind::OpenParen,
            None => self.lexer.next_byte() == b'(',
        }
    }

    /// Counts `tokens` against the limit on expansion, and says whether they fit.
    pub(super) fn spend(&mut self, tokens: usize, span: Span) -> bool {
        self.tokens_copied += tokens;
        if self.tokens_copied > limits::MACRO_TOKENS {
            let span = self.session.sources.in_file(span);
            self.session.exceed(span, limits::MACRO_TOKENS, "tokens from macros");
        }
        !self.session.has_stopped()
    }

    /// Like [`Preprocessor::spend`], for bytes of text.
    fn spend_bytes(&mut self, bytes: usize, span: Span) -> bool {
        self.bytes_made += bytes;
        if self.bytes_made > limits::MACRO_BYTES {
            let span = self.session.sources.in_file(span);
            self.session.exceed(span, limits::MACRO_BYTES, "bytes of text from macros");
        }
        !self.session.has_stopped()
    }

    /// Reads from `(` to `)` onto the argument stack. False after an error.
    fn collect_arguments(&mut self, name: Token, call: &mut Call<'a>) -> bool {
        let wanted = call.definition.parameters.map_or(0, <[_]>::len);
        self.next_unexpanded();
        let floor = self.arguments.len();
        let (mut start, mut depth) = (floor, 0_usize);
        loop {
            let mut token = self.next_unexpanded();
            let is_in_rest = call.definition.is_variadic && call.arguments.len() + 1 == wanted;
            match token.kind {
                Kind::End => {
                    let message =
                        format!("this call of `{}` has no closing `)`", self.spelling(name));
                    self.session.stop(Diagnostic::error(Code::Preprocessor, name.span, message));
                    return false;
                }
                Kind::OpenParen => depth += 1,
                Kind::CloseParen if depth > 0 => depth -= 1,
                Kind::Comma if depth > 0 || is_in_rest => {}
                Kind::Comma | Kind::CloseParen => {
                    let raw = std::mem::replace(&mut start, self.arguments.len())..start;
                    call.arguments.push(Argument { expanded: raw.clone(), raw });
                    if token.kind == Kind::Comma {
                        continue;
                    }
                    call.span = name.span.to(token.span);
                    return self.spend(start - floor, name.span)
                        && self.count_arguments(name, call);
                }
                _ => {}
            }
            if token.starts_line() {
                token.flags = (token.flags - Flags::LINE_START) | Flags::SPACE;
            }
            self.arguments.push(Token { flags: token.flags | Flags::EXPANDED, ..token });
        }
    }

    fn count_arguments(&mut self, name: Token, call: &mut Call<'a>) -> bool {
        let definition = call.definition;
        let wanted = definition.parameters.map_or(0, <[_]>::len);
        let least = wanted - usize::from(definition.is_variadic);
        // ISO C reads `()` as one empty argument, so `, ## __VA_ARGS__` keeps its comma.
        let may_have_none = wanted == 0 || least == 0 && !self.options.is_iso();
        if may_have_none && call.arguments.len() == 1 && call.arguments[0].raw.is_empty() {
            call.arguments.clear();
        }
        let given = call.arguments.len();
        if (least..=wanted).contains(&given) {
            call.omits_rest = given < wanted;
            call.arguments.resize_with(wanted, || Argument { raw: 0..0, expanded: 0..0 });
            return true;
        }
        let at_least = if definition.is_variadic { "at least " } else { "" };
        let (text, plural) = (self.spelling(name), if least == 1 { "" } else { "s" });
        let message =
            format!("the macro `{text}` takes {at_least}{least} argument{plural}, not {given}");
        let error = Diagnostic::error(Code::ArgumentCount, call.span, message);
        self.session.report(error.with_label(definition.name, "defined here"));
        self.pending.push(Token { kind: Kind::Error, flags: Flags::AFTER_ERROR, ..name });
        false
    }

    /// Expands the arguments that the body needs so, and notes the names in those that it drops.
    fn prepare_arguments(&mut self, call: &mut Call<'a>) {
        let Macro { parameters, builtin, .. } = *call.definition;
        let parameters = parameters.unwrap_or_default();
        for (argument, parameter) in call.arguments.iter_mut().zip(parameters) {
            let raw = argument.raw.clone();
            // `__has_include` expands a macro's name, but nothing between `<` and `>`.
            let names_header =
                matches!(builtin, Some(Builtin::HasInclude | Builtin::HasIncludeNext))
                    && self.arguments[raw.clone()].first().is_some_and(|it| it.kind == Kind::Word);
            if parameter.need == Need::Expanded || names_header {
                if self.arguments[raw.clone()].iter().any(|&t| self.expandable(t).is_some()) {
                    argument.expanded = self.expand_argument(raw, call.span);
                }
            } else if parameter.need == Need::Dropped && self.is_noting_disabled_names() {
                for at in raw {
                    if let Token { kind: Kind::Word, name, .. } = self.arguments[at] {
                        self.note_disabled_name(name, self.lexer.offset() - 1);
                    }
                }
            }
        }
    }

    fn expand_argument(&mut self, raw: Range<usize>, span: Span) -> Range<usize> {
        if self.argument_depth == limits::MACRO_NESTING {
            let (span, limit) =
                (self.session.sources.in_file(span), limits::MACRO_NESTING as usize);
            self.session.exceed(span, limit, "macro calls inside one another");
            return raw;
        }
        self.argument_depth += 1;
        self.pending.push(Token::new(Kind::End, Name::default(), span.after()));
        self.pending.extend(self.arguments[raw].iter().rev());
        self.pending.last_mut().into_iter().for_each(|first| first.flags -= Flags::SPACE);
        let start = self.arguments.len();
        stack::grow(|| {
            loop {
                match self.next() {
                    end @ Token { kind: Kind::End, .. } => {
                        let has_space = end.flags.contains(Flags::SPACE);
                        break self.arguments.extend(has_space.then(|| placemarker(end)));
                    }
                    token => self.arguments.push(token),
                }
            }
        });
        self.pending.pop();
        self.argument_depth -= 1;
        start..self.arguments.len()
    }

    /// Puts the result of `call` on the pending stack.
    fn replace(&mut self, name: Token, call: &mut Call<'a>) {
        let Macro { body, body_span, builtin, is_literal, .. } = *call.definition;
        let bytes = (body_span.end - body_span.start) as usize;
        if !self.spend(body.len() + 1, name.span) || !self.spend_bytes(bytes, name.span) {
            return;
        }
        if body.is_empty() {
            return;
        }
        if !is_literal {
            call.base =
                self.session.sources.add_expansion(call.span, call.definition.name, body_span);
        }
        if let Some(builtin) = builtin {
            let operand = call.arguments.first().map_or(0..0, |it| self.expanded_tokens(it));
            let result = self.evaluate_builtin(builtin, operand, call.place(body_span));
            return self.pending.extend(result);
        }
        self.macros[name.name.index()].is_expanding = true;
        self.pending.push(Token { kind: Kind::MacroEnd, flags: Flags::empty(), ..name });
        let start = self.pending.len();
        self.substitute(body, call);
        self.pending[start - 1].flags = self.remove_placemarkers(start);
        self.pending[start..].reverse();
    }

    /// An argument after expansion, without any placemarker that holds a space at its end.
    fn expanded_tokens(&self, argument: &Argument) -> Range<usize> {
        let Range { start, end } = argument.expanded;
        let last = self.arguments[start..end].last();
        start..end - usize::from(last.is_some_and(|token| token.kind == Kind::Placemarker))
    }

    /// Drops the pending placemarkers from `start` on. The space before one passes to the next
    /// token, or is the result if there is none.
    fn remove_placemarkers(&mut self, start: usize) -> Flags {
        let mut space = Flags::empty();
        let is_dropped = |token: &mut Token| {
            token.flags |= std::mem::take(&mut space);
            if token.kind == Kind::Placemarker {
                space = token.flags & Flags::SPACE;
            }
            token.kind == Kind::Placemarker
        };
        self.pending.extract_if(start.., is_dropped).for_each(drop);
        space
    }

    /// Appends `body` to the pending stack, first token first, with its operators applied.
    fn substitute(&mut self, mut body: &[Token], call: &Call<'a>) {
        // The `##` just passed.
        let mut paste: Option<Span> = None;
        let floor = self.pending.len();
        while let [token, rest @ ..] = body {
            if token.kind == Kind::HashHash {
                (paste, body) = (Some(call.place(token.span)), rest);
                continue;
            }
            let start = self.pending.len();
            // The space before the first token is the macro's or the `__VA_OPT__`'s.
            let flags = if start == floor { token.flags - Flags::SPACE } else { token.flags };
            body = self.substitute_operand(Token { flags, ..*token }, rest, paste.is_some(), call);
            let Some(operator) = paste.take().filter(|_| start > floor) else { continue };
            let is_rest = call.definition.is_variadic
                && token.kind == Kind::Parameter
                && token.name.index() + 1 == call.arguments.len();
            if !is_rest || self.pending[start - 1].kind != Kind::Comma {
                self.paste(start, operator);
            } else if call.omits_rest {
                // GNU's `, ## __VA_ARGS__` pastes nothing, but drops a comma before nothing.
                self.pending.remove(start - 1);
            }
        }
    }

    /// Appends what `token` stands for, at least a placemarker, and gives what is left of `rest`.
    fn substitute_operand<'b>(
        &mut self,
        token: Token,
        rest: &'b [Token],
        is_pasted: bool,
        call: &Call<'a>,
    ) -> &'b [Token] {
        let start = self.pending.len();
        let mut rest = rest;
        match token.kind {
            Kind::Parameter => {
                let argument = &call.arguments[token.name.index()];
                let is_raw = is_pasted || rest.first().is_some_and(|t| t.kind == Kind::HashHash);
                let range = if is_raw { &argument.raw } else { &argument.expanded };
                let text =
                    self.arguments[range.clone()].iter().map(|it| self.session.names.text(it.name));
                let bytes = text.map(str::len).sum();
                if self.spend(range.len(), call.span) && self.spend_bytes(bytes, call.span) {
                    self.pending.extend_from_slice(&self.arguments[range.clone()]);
                }
                // The space before an argument is no part of it. Expansion has dropped it already.
                if let Some(first) = self.pending.get_mut(start)
                    && *range == argument.raw
                    && !is_pasted
                {
                    first.flags -= Flags::SPACE;
                }
            }
            Kind::Hash if call.definition.parameters.is_some() => {
                rest = self.substitute_operand(rest[0], &rest[1..], true, call);
                self.stringify(start, call.place(token.span));
            }
            Kind::Word if call.definition.is_variadic && self.is_va_opt(token) => {
                let (group, after) = rest.split_at(parenthesized_len(rest).unwrap_or(0));
                if let ([_, inner @ .., _], Some(last)) = (group, call.arguments.last())
                    && !self.expanded_tokens(last).is_empty()
                {
                    self.substitute(inner, call);
                }
                rest = after;
            }
            _ => self.pending.push(Token { span: call.place(token.span), ..token }),
        }
        if self.pending.len() == start {
            self.pending.push(placemarker(Token { flags: Flags::empty(), ..token }));
        }
        if !is_pasted {
            self.pending[start].flags |= token.flags & Flags::SPACE;
        }
        rest
    }

    /// A token with new text.
    pub(super) fn make_token(&mut self, kind: Kind, text: &[u8], span: Span) -> Token {
        // Made text stays in memory, so it weighs more than a body that is only read.
        self.spend_bytes(4 * text.len(), span);
        Token { kind, flags: Flags::EXPANDED, name: self.session.names.intern(text), span }
    }

    /// Replaces the pending tokens from `start` on with a string of their text.
    fn stringify(&mut self, start: usize, span: Span) {
        self.remove_placemarkers(start);
        let mut text = vec![b'"'];
        for at in start..self.pending.len() {
            let token = self.pending[at];
            let spelling = self.bytes(token);
            if !self.spend_bytes(spelling.len(), span) {
                break;
            }
            if at > start && token.flags.contains(Flags::SPACE) {
                text.push(b' ');
            }
            let is_quoted = matches!(token.kind, Kind::String | Kind::Character | Kind::OpenQuote);
            for &byte in spelling {
                if is_quoted && matches!(byte, b'"' | b'\\') {
                    text.push(b'\\');
                }
                text.push(byte);
            }
        }
        text.push(b'"');
        self.pending.truncate(start);
        let string = self.make_token(Kind::String, &text, span);
        self.pending.push(string);
    }

    /// Joins the pending token at `at` to the one before it.
    fn paste(&mut self, at: usize, span: Span) {
        let (left, right) = (self.pending[at - 1], self.pending[at]);
        if self.session.has_stopped() {
            return;
        }
        if left.kind == Kind::Placemarker || right.kind == Kind::Placemarker {
            let kept = if right.kind == Kind::Placemarker { left } else { right };
            let flags = (kept.flags - Flags::SPACE) | (left.flags & Flags::SPACE);
            self.pending.remove(at);
            self.pending[at - 1] = Token { flags, ..kept };
            return;
        }
        let text = [self.bytes(left), self.bytes(right)].concat();
        let is_token = |kind| !matches!(kind, Kind::OpenQuote | Kind::OpenComment);
        match Scanner::new(&text, LexRules::C).next() {
            Some((kind, _, range)) if range == (0..text.len()) && is_token(kind) => {
                let mut joined = self.make_token(kind, &text, span);
                joined.flags |= left.flags & Flags::SPACE;
                self.pending.remove(at);
                self.pending[at - 1] = joined;
            }
            _ => {
                let (left, right) = (self.session.describe(left), self.session.describe(right));
                self.error(span, format!("pasting {left} and {right} gives no token"));
                self.pending[at].flags |= Flags::AFTER_ERROR;
            }
        }
    }
}
