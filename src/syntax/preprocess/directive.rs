//! Lines that start with `#`.

use std::path::PathBuf;

use bstr::ByteSlice;

use super::Preprocessor;
use crate::diagnostics::{Code, Diagnostic, nearest_name};
use crate::source::{Span, characters};
use crate::syntax::ast::Encoding;
use crate::syntax::literal::{unescape, unquote};
use crate::syntax::scanner::{LexRules, lexemes};
use crate::syntax::token::{Kind, Token};

const DIRECTIVES: [&str; 13] = [
    "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "line",
    "error", "warning", "pragma",
];

impl Preprocessor<'_, '_> {
    /// Obeys the directive that starts with `hash`. Gives a pragma that a later phase must see.
    pub(super) fn directive(&mut self, hash: Token) -> Option<Token> {
        let directive = self.lex_in_line()?;
        let span = hash.span.to(directive.span);
        self.note_variation();
        match self.spelling(directive) {
            "define" => self.define(directive),
            "undef" => self.undefine(directive),
            "if" | "ifdef" | "ifndef" => self.begin_conditional(hash, directive),
            "else" | "elif" | "elifdef" | "elifndef" => self.end_branch(directive),
            "endif" => self.end_conditional(directive),
            text @ ("include" | "include_next") => {
                // The lexer may be at the start of another file by now.
                self.include(span, text == "include_next");
                return None;
            }
            "line" => {
                let operands = self.expand_line(Self::next);
                self.line_marker(&operands, span, false);
            }
            _ if directive.kind == Kind::Number => {
                let operands = [vec![directive], self.rest_of_line()].concat();
                self.line_marker(&operands, span, true);
            }
            text @ ("error" | "warning") => {
                let line = self.rest_of_line();
                self.message(text == "error", &self.join(&line), span);
            }
            "pragma" => {
                let line = self.rest_of_line();
                return self.pragma(&self.join(&line), span);
            }
            "ident" | "sccs" => {}
            text @ ("embed" | "import" | "assert" | "unassert") => {
                let message = format!("`#{text}` is not supported");
                self.session.stop(Diagnostic::error(Code::Unsupported, span, message));
            }
            text => {
                let advice =
                    nearest_name(text, DIRECTIVES).map(|it| format!("; did you mean `#{it}`?"));
                let word = self.session.describe(directive);
                self.error(
                    span,
                    format!("{word} is not a directive{}", advice.unwrap_or_default()),
                );
            }
        }
        self.skip_line();
        None
    }

    fn message(&mut self, is_error: bool, text: &[u8], span: Span) {
        let text = characters(text);
        self.session.report(if is_error {
            Diagnostic::error(Code::Preprocessor, span, format!("#error {text}").trim_end())
        } else {
            Diagnostic::finding(Code::WarningDirective, span, format!("#warning {text}").trim_end())
        });
    }

    /// `#line 12 "name"`, or a preprocessor's `# 12 "name" 1 3`, in which 3 marks a system header.
    fn line_marker(&mut self, operands: &[Token], span: Span, has_flags: bool) {
        let number = operands.first().and_then(|&token| self.spelling(token).parse::<i32>().ok());
        let name = operands.get(1).copied();
        let Some(number) = number.filter(|_| name.is_none_or(|name| name.kind == Kind::String))
        else {
            return self.error(span, "expected a line number, and perhaps a file's name in quotes");
        };
        let name = name.map(|name| {
            let (mut bytes, (_, body)) = (Vec::new(), unquote(self.bytes(name)));
            let is_valid = unescape(body, Encoding::Plain, true, &mut bytes).is_ok();
            (if is_valid { &bytes } else { body }).to_path_lossy().into_owned()
        });
        if has_flags && name.is_some() {
            self.file.is_system = operands[2..].iter().any(|&flag| self.spelling(flag) == "3");
        }
        self.mark_next_line(Some(number.unsigned_abs()), name);
    }

    fn mark_next_line(&mut self, number: Option<u32>, name: Option<PathBuf>) {
        let (offset, is_system) = (self.lexer.offset_of_next_line(), self.file.is_system);
        self.session.sources.mark_line(self.file.id, offset, number, name, is_system);
    }

    /// Obeys a pragma, or gives it as a token if it is not the preprocessor's.
    pub(super) fn pragma(&mut self, text: &[u8], span: Span) -> Option<Token> {
        let line = characters(text);
        let words: Vec<&str> = lexemes(&line, LexRules::C).map(|word| word.text).collect();
        match words[..] {
            ["once"] => self.headers.set_once(self.file.id, self.session.sources),
            ["GCC" | "clang", "system_header"] if !self.includers.is_empty() => {
                self.file.is_system = true;
                self.mark_next_line(None, None);
            }
            ["GCC", kind @ ("error" | "warning"), message] => {
                self.message(kind == "error", unquote(message.as_bytes()).1, span);
            }
            ["push_macro", "(", name, ")"] => {
                let name = self.session.names.intern(unquote(name.as_bytes()).1);
                let definition = self.slot(name).definition;
                self.saved_macros.entry(name).or_default().push(definition);
            }
            ["pop_macro", "(", name, ")"] => {
                let name = self.session.names.intern(unquote(name.as_bytes()).1);
                if let Some(definition) = self.saved_macros.get_mut(&name).and_then(Vec::pop) {
                    self.set_macro(name, definition);
                }
            }
            ["GCC" | "clang", "diagnostic", ref words @ ..] => {
                self.session.pragma_levels.obey(words, self.session.sources.in_file(span));
                return Some(self.make_token(Kind::Pragma, text, span));
            }
            _ => return Some(self.make_token(Kind::Pragma, text, span)),
        }
        None
    }
}
