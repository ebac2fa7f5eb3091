//! The `-W` flags that name a warning, by GCC's name or by our code.
//!
//! As in GCC, such a flag outranks `-Werror` wherever it stands.

use minicopt_core::diagnostics::Code::{self, *};
use minicopt_core::diagnostics::Findings::{self, About, Of};
use minicopt_core::diagnostics::{Level, Levels};

/// The findings of checks that say no more than GCC's warnings of that name do. A project that
/// makes one an error has asked for its check; any other might stop a build that GCC accepts.
const LIKE_GCC: [Code; 9] = [
    MissingReturn,
    Uninit,
    UnusedFunction,
    UnusedVariable,
    DivByZero,
    OutOfBounds,
    UseAfterFree,
    InvalidFree,
    DanglingPointer,
];

/// What the flags have said of some findings.
#[derive(Clone, Copy, Debug)]
struct Wish {
    findings: Findings,
    is_off: Option<bool>,
    is_error: Option<bool>,
}

impl Wish {
    fn level(self, otherwise: Level) -> Level {
        match self.is_error {
            _ if self.is_off == Some(true) => Level::Off,
            Some(true) => Level::Error,
            Some(false) => otherwise.min(Level::Warning),
            None => otherwise,
        }
    }
}

/// The flags of one command line.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarningFlags(Vec<Wish>);

impl WarningFlags {
    /// Notes a flag that starts with `-W`. A warning that we do not have means nothing here.
    pub(super) fn read(&mut self, flag: &str) {
        let forms = [
            ("-Werror=", Some(false), Some(true)),
            ("-Werror-", Some(false), Some(true)),
            ("-Wno-error=", None, Some(false)),
            ("-Wno-", Some(true), None),
            ("-W", Some(false), None),
        ];
        let form = forms.into_iter().find_map(|it| Some((flag.strip_prefix(it.0)?, it.1, it.2)));
        let Some((name, is_off, is_error)) = form else { return };
        // Some warnings take a level, of which 0 turns them off.
        let (name, level) = name.split_once('=').unwrap_or((name, ""));
        let is_off = if level == "0" { Some(true) } else { is_off };
        for findings in Findings::named(name, crate::codes::named) {
            let at =
                self.0.iter().position(|wish| wish.findings == findings).unwrap_or_else(|| {
                    self.0.push(Wish { findings, is_off: None, is_error: None });
                    self.0.len() - 1
                });
            let wish = &mut self.0[at];
            (wish.is_off, wish.is_error) = (is_off.or(wish.is_off), is_error.or(wish.is_error));
        }
    }

    /// Changes `levels` as the flags say. `is_silent` stands for `-w`, under which they make no
    /// finding louder.
    pub(crate) fn apply(&self, levels: &mut Levels, is_silent: bool) {
        let level =
            |wish: &Wish, old| if is_silent { wish.level(old).min(old) } else { wish.level(old) };
        for wish in &self.0 {
            if let Of(code) = wish.findings {
                levels.set(code, level(wish, levels.get(code)));
            }
        }
        for wish in &self.0 {
            if let About(topic) = wish.findings {
                let is_asked_for = wish.is_off == Some(false) && !is_silent;
                if is_asked_for || topic.is_on_by_default() {
                    levels.set_topic(topic, level(wish, levels.get(topic.code())));
                }
            }
        }
    }

    /// The flags that concern a code for which `is_kept` holds.
    pub(crate) fn only(&self, is_kept: impl Fn(Code) -> bool) -> WarningFlags {
        WarningFlags(self.0.iter().copied().filter(|wish| is_kept(wish.findings.code())).collect())
    }

    /// The codes that are to be found even where no check runs by default.
    pub(crate) fn demanded(&self) -> Vec<Code> {
        let is_error = |code| {
            self.0.iter().any(|it| it.findings == Of(code) && it.level(Level::Off) == Level::Error)
        };
        LIKE_GCC.into_iter().filter(|&code| is_error(code)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_set_apart_from_the_others() {
        let mut flags = WarningFlags::default();
        let line = "-Werror=uninitialized -Wno-unused -Wunused-function -Wno-error=maybe-overflow \
            -Werror=array-bounds -Wno-error=array-bounds -Wformat=2 -Werror=format-security";
        line.split(' ').for_each(|flag| flags.read(flag));
        let mut levels = Levels::default();
        flags.apply(&mut levels, false);
        let codes = [Uninit, UnusedVariable, UnusedFunction, MaybeOverflow, OutOfBounds];
        use Level::{Error, Off, Warning};
        assert_eq!(codes.map(|code| levels.get(code)), [Error, Off, Warning, Off, Warning]);
        assert_eq!(flags.demanded(), [Uninit]);
    }
}
