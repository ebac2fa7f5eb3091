//! The levels that `#pragma GCC diagnostic` gives to stretches of text.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Code, Diagnostic, Findings, Level};
use crate::source::{SourceMap, Span};

/// The levels that pragmas have set, of which a later one wins.
type Overrides = Arc<Vec<(Findings, Level)>>;

/// What the pragmas of a program say at each place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PragmaLevels {
    /// What holds from an offset up to the next one, or to the end of its file.
    stretches: BTreeMap<u32, Overrides>,
    /// The codes that some pragma asks for.
    wanted: Vec<Code>,
    current: Overrides,
    pushed: Vec<Overrides>,
    /// Where the last stretch was started.
    latest: u32,
}

impl PragmaLevels {
    /// Obeys the pragma with these `words` after `diagnostic`, at `place` in a file. The pragmas of
    /// one macro share its call as their place, and cover all of it.
    pub(crate) fn obey(&mut self, words: &[&str], place: Span) {
        let mut start = place.start;
        match *words {
            ["push"] => return self.pushed.push(self.current.clone()),
            ["pop"] => (self.current, start) = (self.pushed.pop().unwrap_or_default(), place.end),
            ["ignored", flag] => self.set(flag, Level::Off),
            ["warning", flag] => self.set(flag, Level::Warning),
            ["error", flag] => self.set(flag, Level::Error),
            _ => return,
        }
        let follows_pop = self.latest == place.end;
        self.start_stretch(if follows_pop { place.end } else { start });
    }

    fn set(&mut self, quoted_flag: &str, level: Level) {
        let name = quoted_flag.trim_matches('"').strip_prefix("-W").unwrap_or_default();
        for findings in Findings::named(name.split('=').next().unwrap_or(name), Code::from_name) {
            let current = Arc::make_mut(&mut self.current);
            current.retain(|it| it.0 != findings);
            current.push((findings, level));
            if level != Level::Off && !self.wants(findings.code()) {
                self.wanted.push(findings.code());
            }
        }
    }

    /// Notes that reading goes on at `offset`, in another file.
    pub(crate) fn change_file(&mut self, offset: u32) {
        if !self.stretches.is_empty() {
            self.start_stretch(offset);
        }
    }

    fn start_stretch(&mut self, offset: u32) {
        self.stretches.insert(offset, self.current.clone());
        self.latest = offset;
    }

    /// Adds what the pragmas of another file of the program say.
    pub(super) fn extend(&mut self, other: PragmaLevels) {
        self.stretches.extend(other.stretches);
        self.wanted.retain(|code| !other.wanted.contains(code));
        self.wanted.extend(other.wanted);
    }

    /// Whether a pragma turns `code` on somewhere.
    pub(super) fn wants(&self, code: Code) -> bool {
        self.wanted.contains(&code)
    }

    /// The level that a pragma gives `finding`.
    pub(super) fn level(&self, finding: &Diagnostic, sources: &SourceMap) -> Option<Level> {
        let file = sources.file(sources.file_of(finding.span)?);
        let offset = sources.in_file(finding.span).start;
        let (_, overrides) = self.stretches.range(file.start()..=offset).next_back()?;
        let applies = |findings| match findings {
            Findings::Of(code) => code == finding.code && finding.is_on_by_default(),
            Findings::About(topic) => Some(topic) == finding.topic,
        };
        overrides.iter().rfind(|it| applies(it.0)).map(|it| it.1)
    }
}
