//! The table of the C library and POSIX, which `functions.txt` holds and explains.
//!
//! The first lookup indexes the names. A line is parsed when one of its functions is asked for.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::Contract;
use crate::ir::Type;

/// A type of C, as far as the table tells types apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CType {
    Void,
    Int,
    Unsigned,
    Long,
    Size,
    Double,
    /// The float type that the suffix of the function's name selects.
    Real,
    Chars {
        is_const: bool,
    },
    Pointer {
        is_const: bool,
    },
}

impl CType {
    fn parse(text: &str) -> Option<CType> {
        let (is_const, name) =
            text.strip_prefix("const ").map_or((false, text), |name| (true, name));
        Some(match name {
            "void" => CType::Void,
            "int" => CType::Int,
            "unsigned" => CType::Unsigned,
            "long" => CType::Long,
            "size_t" => CType::Size,
            "double" => CType::Double,
            "real" => CType::Real,
            "char*" => CType::Chars { is_const },
            _ if name.ends_with('*') => CType::Pointer { is_const },
            _ => return None,
        })
    }

    fn is_pointer(self) -> bool {
        matches!(self, CType::Chars { .. } | CType::Pointer { .. })
    }

    /// Whether `ty` is of the same kind. Old code declares the library with other widths.
    pub(super) fn admits(self, ty: Type) -> bool {
        match self {
            CType::Void => true,
            CType::Chars { .. } | CType::Pointer { .. } => ty == Type::Ptr,
            CType::Double | CType::Real => ty.is_float(),
            CType::Int | CType::Unsigned | CType::Long | CType::Size => ty.is_int(),
        }
    }
}

/// What the table says of one function.
#[derive(Debug)]
pub(crate) struct Entry {
    pub header: &'static str,
    pub result: CType,
    pub params: Vec<CType>,
    pub is_variadic: bool,
    /// Whether the front end can call it without a declaration.
    pub is_builtin: bool,
    pub installs_hook: bool,
    pub never_returns: bool,
    pub returns_twice: bool,
    pub contract: Contract,
}

impl Entry {
    /// Reads what follows the names of a line.
    fn parse(header: &'static str, text: &str) -> Result<Entry, String> {
        let malformed = || "expected `RESULT(PARAMETERS)`".to_owned();
        let (result, rest) = text.split_once('(').ok_or_else(malformed)?;
        let (params, mut clauses) = rest.split_once(')').ok_or_else(malformed)?;
        let ty = |text: &str| CType::parse(text.trim()).ok_or(format!("`{text}` is no type"));
        let named = params.trim_end_matches(", ...").split_terminator(',');
        let (is_variadic, params) = (params.ends_with("..."), named.map(ty));
        let params: Vec<CType> = params.collect::<Result<_, _>>()?;
        let mut has = |mark: &str| {
            clauses.trim_start().strip_prefix(mark).map(|rest| clauses = rest).is_some()
        };
        Ok(Entry {
            header,
            result: ty(result)?,
            is_variadic,
            is_builtin: has("builtin"),
            installs_hook: has("installs_hook"),
            never_returns: has("no_return"),
            returns_twice: has("returns_twice"),
            contract: Contract::new(params.iter().map(|ty| ty.is_pointer())).with_text(clauses)?,
            params,
        })
    }

    /// Whether arguments of these types fit.
    pub(super) fn takes(&self, args: impl ExactSizeIterator<Item = Type>) -> bool {
        (args.len() == self.params.len() || self.is_variadic && args.len() > self.params.len())
            && args.zip(&self.params).all(|(arg, param)| param.admits(arg))
    }

    /// Whether it has a form for each float type.
    pub(crate) fn is_generic(&self) -> bool {
        self.params.contains(&CType::Real)
    }
}

struct Line {
    header: &'static str,
    text: &'static str,
    entry: OnceLock<Box<Entry>>,
}

struct Table {
    lines: Vec<Line>,
    by_name: FxHashMap<&'static str, usize>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let (mut lines, mut by_name, mut header) = (Vec::new(), FxHashMap::default(), "");
    by_name.reserve(440);
    for line in include_str!("functions.txt").lines().filter(|line| !line.starts_with("//")) {
        if let Some((names, text)) = line.split_once(':') {
            by_name.extend(names.split(' ').map(|name| (name, lines.len())));
            lines.push(Line { header, text, entry: OnceLock::new() });
        } else if line.starts_with('<') {
            header = line.trim_matches(['<', '>']);
        }
    }
    Table { lines, by_name }
});

fn named(name: &str) -> Option<&'static Entry> {
    let Line { header, text, entry } = &TABLE.lines[*TABLE.by_name.get(name)?];
    Some(entry.get_or_init(|| Entry::parse(header, text).expect("the table is tested").into()))
}

/// The entry of the function `name`, and the suffix that selects its `real`, if it has one.
pub(crate) fn find(name: &str) -> Option<(&'static Entry, Option<char>)> {
    let form = |suffix| {
        Some((named(name.strip_suffix(suffix)?).filter(|entry| entry.is_generic())?, Some(suffix)))
    };
    named(name).map(|entry| (entry, None)).or_else(|| form('f')).or_else(|| form('l'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::Role;

    #[test]
    fn every_line_parses_and_prints_as_it_reads() {
        for Line { header, text, .. } in &TABLE.lines {
            let entry =
                Entry::parse(header, text).unwrap_or_else(|error| panic!("{text}: {error}"));
            let blank = Contract::new(entry.params.iter().map(|ty| ty.is_pointer()));
            assert_eq!(blank.with_text(&entry.contract.to_string()).as_ref(), Ok(&entry.contract));
            let has_gap = entry.contract.roles.contains(&Role::Unknown);
            assert!(!(entry.contract.is_complete() && has_gap), "{text}");
        }
    }

    #[test]
    fn no_function_is_listed_twice() {
        let lines = include_str!("functions.txt").lines().filter(|line| !line.starts_with("//"));
        let names = lines.filter_map(|line| Some(line.split_once(':')?.0.split(' ').count()));
        assert_eq!(names.sum::<usize>(), TABLE.by_name.len());
    }

    #[test]
    fn a_suffix_selects_the_precision_of_real_functions_only() {
        let suffix = |name| find(name).map(|(_, suffix)| suffix);
        let suffixes = ["ceil", "ceill", "erff", "putsl"].map(suffix);
        assert_eq!(suffixes, [Some(None), Some(Some('l')), Some(Some('f')), None]);
    }

    #[test]
    fn only_functions_without_effects_are_pure() {
        let is_pure = |name| named(name).unwrap().contract.is_pure();
        assert!(["strlen", "memcmp", "abs", "strchr"].into_iter().all(is_pure));
        assert!(!["free", "malloc", "strcpy", "puts", "sqrt", "close"].into_iter().any(is_pure));
    }
}
