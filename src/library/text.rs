//! Contracts as text: clauses such as `reads(#1, max #2) nonnull(#3)`, which `docs/ir.md` lists.

use std::fmt;

use super::{Ambient, Contract, Length, Meaning, Returns, Role};

/// A clause's name, and what it makes of a size.
type SizedClause<T> = (&'static str, fn(Length) -> T);

const SIZED_ROLES: [SizedClause<Role>; 3] =
    [("reads", Role::Reads), ("writes", Role::Writes), ("receives", Role::Receives)];

const ROLES: [(&str, Role); 7] = [
    ("appends", Role::Appends),
    ("parses", Role::Parses),
    ("frees", Role::Frees),
    ("reallocates", Role::Reallocates),
    ("print_format", Role::PrintFormat),
    ("scan_format", Role::ScanFormat),
    ("handle", Role::Opaque),
];

const BLOCKS: [SizedClause<Returns>; 3] = [
    ("allocates", Returns::Unassigned),
    ("allocates_zeroed", Returns::Zeroed),
    ("allocates_filled", Returns::Filled),
];

const ALIASES: [(&str, Returns); 2] =
    [("first", Returns::First), ("into_first", Returns::IntoFirst)];

const AMBIENTS: [(&str, Option<Ambient>); 5] = [
    ("nothing", None),
    ("errno", Some(Ambient::Errno)),
    ("library", Some(Ambient::Library)),
    ("buffers", Some(Ambient::Buffers)),
    ("callbacks", Some(Ambient::Callbacks)),
];

const MEANINGS: [(&str, Meaning); 12] = [
    ("copy", Meaning::Copy),
    ("fill", Meaning::Fill),
    ("measure", Meaning::Measure),
    ("copy_string", Meaning::CopyString),
    ("copy_padded", Meaning::CopyPadded),
    ("append", Meaning::Append),
    ("format", Meaning::Format),
    ("consume", Meaning::Consume),
    ("compare", Meaning::Compare),
    ("magnitude", Meaning::Magnitude),
    ("square_root", Meaning::SquareRoot),
    ("random", Meaning::Random),
];

fn meant<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words.iter().find(|(known, _)| *known == word).map(|&(_, meaning)| meaning)
}

fn word<T: PartialEq>(words: &[(&'static str, T)], meaning: T) -> Option<&'static str> {
    words.iter().find(|(_, known)| *known == meaning).map(|&(word, _)| word)
}

impl Contract {
    /// This contract with the clauses of `text` added, or what is wrong with them.
    pub fn with_text(mut self, text: &str) -> Result<Contract, String> {
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let name = rest.split([' ', '(']).next().unwrap_or_default();
            let list = rest[name.len()..].strip_prefix('(').and_then(|list| list.split_once(')'));
            let (inside, after) = list.unwrap_or(("", &rest[name.len()..]));
            let operands: Vec<&str> = inside.split_terminator(',').map(str::trim).collect();
            if self.add_clause(name, &operands).is_none() {
                let clause = rest[..rest.len() - after.len()].escape_debug();
                return Err(format!("`{clause}` is no clause for this function"));
            }
            rest = after.trim_start();
        }
        Ok(self)
    }

    /// Whether a function's declaration may carry it. What a function computes, and that it
    /// touches nothing else, only the table says.
    pub(crate) fn can_be_declared(&self) -> bool {
        !self.is_complete() && self.meaning == Meaning::Other
    }

    fn add_clause(&mut self, name: &str, operands: &[&str]) -> Option<()> {
        match (name, operands) {
            ("nonnull", [pointer]) => self.nonnull.push(self.pointer(pointer)?),
            ("optional", [pointer]) => self.optional.push(self.pointer(pointer)?),
            ("returns", [alias]) => {
                self.returns = self.pointer("#1").and(meant(&ALIASES, alias))?
            }
            ("returns_nonnull", []) => self.returns_nonnull = true,
            ("result", [low, high]) => {
                let (low, high) = (low.parse().ok()?, high.parse().ok()?);
                self.result = Some((low <= high).then_some(low..=high)?);
            }
            ("must_use", []) => self.must_use = true,
            ("may_overlap", []) => self.may_overlap = true,
            ("touches", [ambient]) => self.ambient = meant(&AMBIENTS, ambient)?,
            ("means", [meaning]) => self.meaning = meant(&MEANINGS, meaning)?,
            (_, [size]) if let Some(block) = meant(&BLOCKS, name) => {
                self.returns = block(self.length(size)?);
            }
            (_, [pointer]) => {
                let index = self.pointer(pointer)?;
                self.roles[index] = meant(&ROLES, name)?;
            }
            (_, [pointer, size]) => {
                let index = self.pointer(pointer)?;
                self.roles[index] = meant(&SIZED_ROLES, name)?(self.length(size)?);
            }
            _ => return None,
        }
        Some(())
    }

    /// The index of the parameter that `#1` and its like name.
    fn parameter(&self, text: &str) -> Option<usize> {
        let number: usize = text.strip_prefix('#')?.parse().ok()?;
        number.checked_sub(1).filter(|&index| index < self.roles.len())
    }

    fn pointer(&self, text: &str) -> Option<usize> {
        self.parameter(text).filter(|&index| self.roles[index] != Role::Number)
    }

    fn length(&self, text: &str) -> Option<Length> {
        let number = |text| self.parameter(text).filter(|&index| self.roles[index] == Role::Number);
        Some(match text.split(' ').collect::<Vec<_>>()[..] {
            ["some"] => Length::Some,
            ["any"] => Length::Any,
            ["max", limit] => Length::AtMost(number(limit)?),
            ["string", string] => Length::StringAt(self.pointer(string)?),
            [count, "*", size] if let Ok(size) = size.parse() => {
                Length::Elements(number(count)?, size)
            }
            [count, "*", size] => Length::Product(number(count)?, number(size)?),
            [size] if let Ok(size) = size.parse() => Length::Fixed(size),
            [size] => Length::Argument(number(size)?),
            _ => return None,
        })
    }

    fn clauses(&self) -> Vec<String> {
        let mut clauses = Vec::new();
        for (number, &role) in (1..).zip(&self.roles) {
            let sized = role.length().and_then(|length| {
                let (name, _) = SIZED_ROLES.iter().find(|(_, sized)| sized(length) == role)?;
                Some(format!("{name}(#{number}, {length})"))
            });
            clauses.extend(sized.or(word(&ROLES, role).map(|name| format!("{name}(#{number})"))));
        }
        for (name, indices) in [("nonnull", &self.nonnull), ("optional", &self.optional)] {
            clauses.extend(indices.iter().map(|index| format!("{name}(#{})", index + 1)));
        }
        clauses.extend(self.returns.block_size().and_then(|size| {
            let (name, _) = BLOCKS.iter().find(|(_, block)| block(size) == self.returns)?;
            Some(format!("{name}({size})"))
        }));
        clauses.extend(
            self.result.iter().map(|all| format!("result({}, {})", all.start(), all.end())),
        );
        let choices = [
            ("returns", word(&ALIASES, self.returns)),
            ("touches", word(&AMBIENTS, self.ambient)),
            ("means", word(&MEANINGS, self.meaning)),
        ];
        clauses
            .extend(choices.iter().filter_map(|&(name, word)| Some(format!("{name}({})", word?))));
        let marks = [
            ("returns_nonnull", self.returns_nonnull),
            ("must_use", self.must_use),
            ("may_overlap", self.may_overlap),
        ];
        clauses.extend(marks.iter().filter(|(_, holds)| *holds).map(|&(name, _)| name.to_owned()));
        clauses
    }
}

impl fmt::Display for Contract {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.clauses().join(" "))
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Length::Fixed(size) => write!(f, "{size}"),
            Length::Argument(index) => write!(f, "#{}", index + 1),
            Length::Elements(count, size) => write!(f, "#{} * {size}", count + 1),
            Length::Product(count, size) => write!(f, "#{} * #{}", count + 1, size + 1),
            Length::AtMost(index) => write!(f, "max #{}", index + 1),
            Length::StringAt(index) => write!(f, "string #{}", index + 1),
            Length::Some => f.write_str("some"),
            Length::Any => f.write_str("any"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_must_fit_the_parameters() {
        let parse = |text| Contract::new([true, false]).with_text(text);
        assert_eq!(
            parse("reads(#1, #2 * 4)").unwrap().roles[0],
            Role::Reads(Length::Elements(1, 4))
        );
        for text in ["frees(#2)", "frees(#3)", "frees(#0)", "reads(#1, #1)", "frees(#1", "(", "é"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
