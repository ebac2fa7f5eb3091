//! Choosing a file's dialect from its first comment, its name and its telltale tokens.
//!
//! A telltale is something that the author of a faulty program in another dialect would hardly
//! write. Nothing here parses, so a mistake does not change a program's language.

use std::path::Path;

use crate::diagnostics::nearest_name;
use crate::dialect::Dialect;
use crate::limits;
use crate::syntax::scanner::{LexRules, Lexeme, lexemes};
use crate::syntax::token::{Flags, Kind};

/// The dialect in which to read a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The dialect.
    pub dialect: Dialect,
    /// Whether nothing named it, so that errors may come from a wrong guess.
    pub is_guess: bool,
}

/// A name that is no dialect's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown dialect `{name}`; {}", advice(name))]
#[non_exhaustive]
pub struct UnknownDialect {
    /// The name.
    pub name: String,
}

fn advice(name: &str) -> String {
    match nearest_name(name, Dialect::NAMES) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("the dialects are {}", Dialect::NAMES.join(", ")),
    }
}

/// Chooses the dialect of the file `path`, which holds `text`.
///
/// The first that applies decides: a comment `// dialect: NAME` before the first token, the name
/// that a configuration file gives, the extension, and telltale tokens.
pub fn choose(path: &str, text: &str, configured: Option<&str>) -> Result<Choice, UnknownDialect> {
    let extension = Path::new(path).extension().unwrap_or_default();
    let extension = extension.to_string_lossy().to_ascii_lowercase();
    let (name, is_guess) = match (declared_dialect(text).or(configured), extension.as_str()) {
        (Some(name), _) => (name, false),
        (None, "ml") => ("minilang", false),
        (None, "c" | "h" | "i") => match Telltales::of(text).in_c_file() {
            Some(name) => (name, true),
            None => ("c", false),
        },
        (None, "mc") => {
            let has_integer = text.contains("integer") && Telltales::of_all(text).integer.tells();
            (if has_integer { "minic128" } else { "minic" }, true)
        }
        (None, name) if Dialect::NAMES.contains(&name) => (name, false),
        (None, _) => (Telltales::of_all(text).in_any_file(), true),
    };
    let dialect = Dialect::from_name(name).ok_or_else(|| UnknownDialect { name: name.into() })?;
    Ok(Choice { dialect, is_guess })
}

/// Whether the C in `text` plainly relies on its compiler, and not on the standard alone: it
/// includes a header, is a preprocessor's output, or has a name that starts with `__`.
#[doc(hidden)]
pub fn is_written_for_cc(text: &str) -> bool {
    let mut follows_hash = false;
    tokens(text).any(|token| {
        let is_directive = std::mem::replace(&mut follows_hash, token.kind == Kind::Hash);
        token.text.starts_with("__")
            || (is_directive && (token.text == "include" || token.kind == Kind::Number))
    })
}

/// The first tokens of `text`. A file that has more is refused in any dialect.
fn tokens(text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    lexemes(text, LexRules::C).take(limits::TOKENS)
}

/// The name in a comment `// dialect: NAME` before the first token.
fn declared_dialect(mut text: &str) -> Option<&str> {
    loop {
        text = text.trim_start();
        if let Some(rest) = text.strip_prefix("/*") {
            text = rest.split_once("*/")?.1;
            continue;
        }
        let rest = text.strip_prefix("//")?;
        let (comment, after) = rest.split_once('\n').unwrap_or((rest, ""));
        if let Some(name) = comment.trim_start().strip_prefix("dialect:") {
            return name.split_whitespace().next();
        }
        text = after;
    }
}

/// How a text uses a word that some dialect reserves.
#[derive(Default)]
struct Usage {
    is_used: bool,
    is_declared: bool,
}

impl Usage {
    fn tells(&self) -> bool {
        self.is_used && !self.is_declared
    }
}

#[derive(Default)]
struct Telltales {
    integer: Usage,
    print: Usage,
    rand: Usage,
    brand: Usage,
    assert: Usage,
    has_directive: bool,
    has_structs_or_pointers: bool,
    has_void_main: bool,
    has_function: bool,
    has_statement_before_functions: bool,
    has_declaration: bool,
    /// How many braces and parentheses enclose the current token.
    braces: usize,
    parens: usize,
    /// Whether the current statement starts with a type.
    is_in_declaration: bool,
}

fn is_type_word(word: &str) -> bool {
    matches!(
        word,
        "int" | "char" | "void" | "long" | "short" | "double" | "float" | "unsigned" | "bool"
    )
}

impl Telltales {
    /// Reads `text` as far as it takes to see that a `.c` file is C.
    fn of(text: &str) -> Telltales {
        Telltales::read(text, |seen| seen.has_directive || seen.has_structs_or_pointers)
    }

    fn of_all(text: &str) -> Telltales {
        Telltales::read(text, |_| false)
    }

    fn read(text: &str, is_enough: fn(&Telltales) -> bool) -> Telltales {
        let boundary = Lexeme { kind: Kind::Semicolon, flags: Flags::empty(), text: "" };
        let mut window = [boundary; 4];
        let mut telltales = Telltales::default();
        for next in tokens(text).chain([boundary; 2]) {
            window = [window[1], window[2], window[3], next];
            telltales.see(window);
            if is_enough(&telltales) {
                break;
            }
        }
        telltales
    }

    /// Looks at the second token of `window`.
    fn see(&mut self, window: [Lexeme<'_>; 4]) {
        let [before, token, next, last] = window;
        let starts_statement =
            matches!(before.kind, Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace);
        if starts_statement {
            self.is_in_declaration = is_type_word(token.text);
            self.has_declaration |= self.is_in_declaration;
        }
        if starts_statement && self.braces == 0 && !self.has_function {
            self.has_statement_before_functions |= match token.text {
                "if" | "while" | "for" | "print" => next.kind == Kind::OpenParen,
                "function" => is_type_word(next.text),
                "do" => next.kind == Kind::OpenBrace,
                "{" => !self.has_structs_or_pointers,
                _ => token.kind == Kind::Word && next.kind == Kind::Eq,
            };
        }
        match token.kind {
            Kind::OpenBrace => self.braces += 1,
            Kind::CloseBrace => self.braces = self.braces.saturating_sub(1),
            Kind::OpenParen => self.parens += 1,
            Kind::CloseParen => self.parens = self.parens.saturating_sub(1),
            Kind::Hash => self.has_directive |= token.flags.contains(Flags::LINE_START),
            Kind::Star => {
                let is_enclosed = [before.kind, next.kind, last.kind]
                    == [Kind::OpenParen, Kind::Word, Kind::CloseParen];
                self.has_structs_or_pointers |= is_type_word(before.text) || is_enclosed;
            }
            Kind::Word => self.see_word(window),
            _ => {}
        }
    }

    fn see_word(&mut self, [before, token, next, last]: [Lexeme<'_>; 4]) {
        let is_call = next.kind == Kind::OpenParen;
        let is_declared = match before.kind {
            Kind::Dot | Kind::Arrow => return,
            Kind::Word => {
                let is_broken_off = token.flags.contains(Flags::LINE_START) && self.braces > 0;
                let is_operator = matches!(before.text, "return" | "else" | "do" | "function");
                is_type_word(before.text)
                    || !(is_operator || is_broken_off || next.kind == Kind::Word)
            }
            Kind::Comma => self.is_in_declaration && self.parens == 0,
            Kind::Star => self.has_structs_or_pointers,
            _ => false,
        };
        let is_header = is_call && self.braces == 0 && self.parens == 0;
        self.has_function |= is_header
            && !matches!(token.text, "if" | "while" | "for" | "print" | "not" | "and" | "or");
        let (usage, is_used) = match token.text {
            "integer" => (&mut self.integer, matches!(next.kind, Kind::Word | Kind::OpenBracket)),
            "print" => (&mut self.print, is_call),
            "rand" => (&mut self.rand, is_call && last.kind != Kind::CloseParen),
            "brand" => (&mut self.brand, true),
            "assert" => (&mut self.assert, is_call),
            "struct" | "union" | "enum" | "typedef" => {
                let is_keyword = matches!(next.kind, Kind::Word | Kind::OpenBrace);
                return self.has_structs_or_pointers |= is_keyword;
            }
            "main" => return self.has_void_main |= before.text == "void",
            _ => return,
        };
        usage.is_used |= is_used;
        usage.is_declared |= is_declared;
    }

    /// The dialect that something rules in and C out.
    fn teaching_dialect(&self) -> Option<&'static str> {
        let is_ens = self.rand.tells() || self.brand.tells();
        Some(if self.integer.tells() {
            "minic128"
        } else if self.has_statement_before_functions && !is_ens {
            "minilang"
        } else if self.print.tells() && !is_ens {
            "minic"
        } else if is_ens || (self.assert.tells() && self.has_void_main) {
            "ens"
        } else {
            return None;
        })
    }

    fn in_c_file(&self) -> Option<&'static str> {
        self.teaching_dialect().filter(|_| !self.has_directive && !self.has_structs_or_pointers)
    }

    fn in_any_file(&self) -> &'static str {
        self.teaching_dialect().unwrap_or(if self.has_directive {
            "c"
        } else if self.has_structs_or_pointers {
            "pcc"
        } else if self.assert.tells() {
            "ens"
        } else if self.has_declaration && !self.has_function {
            "minilang"
        } else {
            "minic"
        })
    }
}

#[cfg(test)]
mod tests {
    use super::choose;

    #[test]
    fn names_come_before_telltales() {
        let chosen = |path, text, configured| choose(path, text, configured).unwrap().dialect.name;
        assert_eq!(chosen("a.ml", "/* x */\n// dialect: ens\nint x;", Some("c")), "ens");
        assert_eq!(chosen("a.ml", "int x; // dialect: ens", Some("c")), "c");
        assert_eq!(chosen("A.ML", "integer x;", None), "minilang");
        assert_eq!(chosen("a.pcc", "integer x;", None), "pcc");
        let error = choose("a.c", "// dialect: minilnag", None).unwrap_err();
        assert_eq!(error.to_string(), "unknown dialect `minilnag`; did you mean `minilang`?");
    }

    #[test]
    fn telltales_narrow_the_candidates() {
        let rows = [
            ("a.mc", "integer main() { print(1); }", "minic128"),
            ("a.mc", "int integer; print(1);", "minic"),
            ("a.c", "int main() { print(1); }", "minic"),
            ("a.c", "int main() { int a = b\nprint(1); }", "minic"),
            ("a.c", "void print(int); int main() { print(1); }", "c"),
            ("a.c", "int main() { print(1); }\n#include <a.h>", "c"),
            ("a.c", "int (*print)(int); int main() { print(1); }", "c"),
            ("a.c", "typedef int integer; integer x;", "c"),
            ("a.c", "int main() { return rand(); }", "c"),
            ("a.c", "int main() { int a, brand; brand = 1; }", "c"),
            ("a.c", "main(a) int a; { a = 1; }", "c"),
            ("a.c", "int x = 2 * rand(0, 1); void main() {}", "ens"),
            ("a.c", "void main() { assert(true); }", "ens"),
            ("a.c", "int x; x = 1;", "minilang"),
            ("a.txt", "function int f() { return 1; }", "minilang"),
            ("a.txt", "int x = 1; float y;", "minilang"),
            ("a.txt", "int main() { for (;;) { print(1); } int *p; }", "minic"),
            ("a.txt", "int main() { int *p; }", "pcc"),
            ("a.txt", "#include <stdio.h>\nint main() {}", "c"),
            ("a.txt", "#include <stdio.h>\ninteger main() {}", "minic128"),
            ("-", "", "minic"),
        ];
        for (path, text, dialect) in rows {
            assert_eq!(choose(path, text, None).unwrap().dialect.name, dialect, "{text}");
        }
    }
}
