//! How severe each kind of finding is.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Code, Diagnostic, PragmaLevels, Topic};
use crate::source::SourceMap;

/// How severe a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Level {
    /// Not reported.
    Off,
    /// Reported; the program may still run.
    Warning,
    /// Reported, and the program is neither run nor compiled.
    Error,
}

/// The level of every code. The default holds what most dialects use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Levels {
    codes: [Level; Code::ALL.len()],
    /// The added codes whose level has been set.
    added: BTreeMap<Code, Level>,
    /// The exceptions, of which a later one wins.
    topics: Vec<(Topic, Level)>,
    /// Whether the language rejects a program for `div-by-zero` or `overflow`, which then report
    /// only what happens whenever its place is reached.
    #[doc(hidden)]
    pub rejects_arithmetic_faults: bool,
    /// These outrank the others. Boxed, since each dialect holds levels.
    pragmas: Option<Box<PragmaLevels>>,
}

impl Default for Levels {
    fn default() -> Levels {
        let codes = std::array::from_fn(|index| Code::ALL[index].default_level());
        Levels {
            codes,
            added: BTreeMap::new(),
            topics: Vec::new(),
            rejects_arithmetic_faults: false,
            pragmas: None,
        }
    }
}

impl Levels {
    /// The level of `code`.
    pub fn get(&self, code: Code) -> Level {
        match code.index() {
            Some(index) => self.codes[index],
            None => self.added.get(&code).copied().unwrap_or(code.default_level()),
        }
    }

    /// Sets the level of `code`.
    pub fn set(&mut self, code: Code, level: Level) {
        match code.index() {
            Some(index) => self.codes[index] = level,
            None => _ = self.added.insert(code, level),
        }
    }

    /// Gives the findings about `topic` another level than their code has.
    #[doc(hidden)]
    pub fn set_topic(&mut self, topic: Topic, level: Level) {
        self.topics.push((topic, level));
    }

    /// Lets the `#pragma GCC diagnostic`s of a file decide where they stand.
    #[doc(hidden)]
    pub fn follow(&mut self, pragmas: PragmaLevels) {
        self.pragmas.get_or_insert_default().extend(pragmas);
    }

    /// Whether findings with this code are reported anywhere.
    pub fn is_on(&self, code: Code) -> bool {
        self.get(code) != Level::Off || self.pragmas.as_ref().is_some_and(|it| it.wants(code))
    }

    /// Gives each finding its level and drops those that are off. Fatal errors stay as they are.
    pub fn apply(&self, diagnostics: &mut Vec<Diagnostic>) {
        assign(diagnostics, |finding| self.level(finding));
    }

    fn level(&self, finding: &Diagnostic) -> Level {
        match self.topics.iter().rfind(|it| Some(it.0) == finding.topic) {
            Some(&(_, level)) => level,
            None if finding.is_on_by_default() => self.get(finding.code),
            None => Level::Off,
        }
    }

    /// Makes `diagnostics` ready to show: applies the levels, drops findings in system headers,
    /// and sorts by place. Of a fatal error and a finding with one code and start, the error
    /// stays.
    pub fn settle(&self, diagnostics: &mut Vec<Diagnostic>, sources: &SourceMap) {
        assign(diagnostics, |finding| {
            let by_pragma = self.pragmas.as_ref().and_then(|it| it.level(finding, sources));
            by_pragma.unwrap_or_else(|| self.level(finding))
        });
        let is_in_system =
            |span| sources.file_of(span).is_some_and(|id| sources.file(id).is_system());
        diagnostics.retain(|it| it.is_fatal || !is_in_system(it.span));
        let fatal = diagnostics.iter().filter(|it| it.is_fatal);
        let place = |it: &Diagnostic| {
            (if it.code == Code::MaybeUninit { Code::Uninit } else { it.code }, it.span.start)
        };
        let fatal: FxHashSet<_> = fatal.map(place).collect();
        diagnostics.retain(|it| it.is_fatal || !fatal.contains(&place(it)));
        diagnostics.sort_by_cached_key(|it| (it.span.is_none(), sources.in_file(it.span).start));
    }
}

fn assign(diagnostics: &mut Vec<Diagnostic>, level: impl Fn(&Diagnostic) -> Level) {
    diagnostics.retain_mut(|diagnostic| {
        if !diagnostic.is_fatal {
            diagnostic.level = level(diagnostic);
        }
        diagnostic.level != Level::Off
    });
}
