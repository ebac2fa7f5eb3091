//! The command line, as the user wrote it.
//!
//! `cc`'s flags follow no grammar that `clap` knows, so [`cc_reader`] picks them out first, and
//! hands the rest to `clap`.

mod cc;
mod cc_reader;
mod flags;
mod response;
mod warnings;

use std::ffi::OsString;

use clap::error::ContextKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use minicopt_core::diagnostics::{Code, Level, Levels};

pub(crate) use self::cc::{CcFlags, Language, Operand, Query};
pub(crate) use self::flags::{Emit, Flags, Format, Remarks};
pub(crate) use self::warnings::WarningFlags;
use crate::failure::Failure;
use crate::{Personality, codes};

/// The word that stands for every code whose level is "warning".
const WARNINGS: &str = "warnings";

/// One command line.
#[derive(Debug)]
pub(crate) struct Args {
    pub(crate) flags: Flags,
    pub(crate) cc: CcFlags,
    pub(crate) levels: LevelFlags,
    /// Whether `--passes` stands on the command line itself, and not in a response file.
    pub(crate) are_passes_typed: bool,
}

impl Args {
    /// Parses the arguments after the command's name.
    pub(crate) fn parse(
        personality: Personality,
        args: impl IntoIterator<Item = OsString>,
    ) -> Result<Args, Failure> {
        let command = Flags::command().name(personality.name());
        let takes_value = |name: &str| {
            let is_it = |arg: &&clap::Arg| arg.get_long() == Some(name);
            command
                .get_arguments()
                .find(is_it)
                .map(|arg| arg.get_action().takes_values() && !arg.is_require_equals_set())
        };
        let typed = Vec::from_iter(args);
        let (cc, rest) = CcFlags::extract(response::expand(typed.clone())?, takes_value)?;
        let words = [personality.name().into()].into_iter().chain(rest);
        let matches = command.try_get_matches_from(words).map_err(|mut error| {
            // It would advise `-- --flag`, which here is an argument for the program.
            error.remove(ContextKind::Suggested);
            error
        })?;
        let flags = Flags::from_arg_matches(&matches)?;
        check_test_flags(&flags, &matches)?;
        let is_typed = |text: &String| typed.iter().any(|it| it.to_string_lossy().ends_with(text));
        let are_passes_typed = flags.passes.as_ref().is_some_and(is_typed);
        Ok(Args { flags, cc, levels: LevelFlags::new(&matches)?, are_passes_typed })
    }
}

/// Refuses the flags that `--test` would ignore, and those that only it heeds.
fn check_test_flags(flags: &Flags, matches: &ArgMatches) -> Result<(), Failure> {
    const HEEDED: [&str; 8] =
        ["test", "update", "allow_exec", "timeout", "format", "jobs", "color", "program_args"];
    let is_ignored = |id: &str| {
        !HEEDED.contains(&id) && matches.value_source(id) == Some(ValueSource::CommandLine)
    };
    Err(Failure::usage(match (flags.test, flags.format) {
        (false, Format::Junit) => "`--format=junit` is for the report of `--test`",
        (true, Format::Sarif | Format::Github) => "`--test` reports as human, short, json or junit",
        (true, _)
            if Flags::command().get_arguments().any(|it| is_ignored(it.get_id().as_str())) =>
        {
            "flags for the tests go after `--`, or into their `args:` lines"
        }
        _ => return Ok(()),
    }))
}

/// The flags that set levels, in the order given. A missing code stands for all warnings.
#[derive(Clone, Debug, Default)]
pub(crate) struct LevelFlags(Vec<(Option<Code>, Level)>);

impl LevelFlags {
    fn new(matches: &ArgMatches) -> Result<LevelFlags, Failure> {
        let mut given = Vec::new();
        for (flag, level) in
            [("allow", Level::Off), ("warn", Level::Warning), ("deny", Level::Error)]
        {
            let names = matches.get_many::<String>(flag).into_iter().flatten();
            for (index, name) in matches.indices_of(flag).into_iter().flatten().zip(names) {
                given.push((index, (codes_named(name)?, level)));
            }
        }
        given.sort_by_key(|&(index, _)| index);
        let silence = matches.get_flag("no_warnings").then_some((None, Level::Off));
        Ok(LevelFlags(given.into_iter().map(|(_, flag)| flag).chain(silence).collect()))
    }

    /// These flags, after the levels that a configuration file gives.
    pub(crate) fn after(&self, configured: &[(Option<Code>, Level)]) -> LevelFlags {
        LevelFlags([configured, &self.0].concat())
    }

    /// Whether some flag names `code` itself.
    pub(crate) fn names(&self, code: Code) -> bool {
        self.0.iter().any(|&(named, _)| named == Some(code))
    }

    /// A dialect's `defaults` after the flags. Of two flags that concern one code, the later wins.
    pub(crate) fn apply(&self, defaults: &Levels) -> Levels {
        let (mut own, mut levels) = (defaults.clone(), defaults.clone());
        for &(code, level) in &self.0 {
            if let Some(code) = code {
                own.set(code, level);
                levels.set(code, level);
            } else {
                let warnings = codes::all().iter().filter(|&&code| own.get(code) == Level::Warning);
                warnings.for_each(|&code| levels.set(code, level));
            }
        }
        levels
    }
}

/// The one code that `name` stands for, or none if it stands for all warnings.
pub(crate) fn codes_named(name: &str) -> Result<Option<Code>, Failure> {
    let known = codes::all().iter().map(|code| code.name()).chain([WARNINGS]);
    let code = || codes::named(name).ok_or_else(|| Failure::unknown("code", name, known));
    (name != WARNINGS).then(code).transpose()
}

/// The code that the user means by `name`.
pub(crate) fn code_named(name: &str) -> Result<Code, Failure> {
    codes_named(name)?
        .ok_or_else(|| Failure::usage(format!("one code is needed here, not `{WARNINGS}`")))
}

#[cfg(test)]
mod tests {
    use Level::{Error, Off, Warning};

    use super::*;

    /// The levels of a code that is off, one that warns, and one that is an error by default.
    fn levels(line: &str) -> [Level; 3] {
        let args = Args::parse(Personality::Minicopt, line.split(' ').map(OsString::from)).unwrap();
        let mut levels = args.levels.apply(&Levels::default());
        args.cc.warnings.apply(&mut levels, args.flags.no_warnings);
        [Code::MaybeOverflow, Code::DeadStore, Code::Nonconforming].map(|code| levels.get(code))
    }

    #[test]
    fn later_level_flags_win() {
        assert_eq!(levels("-Werror"), [Off, Error, Error]);
        assert_eq!(levels("--warn maybe-overflow,nonconforming -Werror"), [Error; 3]);
        assert_eq!(levels("-Werror -Wno-error=dead-store"), [Off, Warning, Error]);
        assert_eq!(levels("--allow=warnings --warn=maybe-overflow"), [Warning, Off, Error]);
        assert_eq!(levels("--deny=dead-store --allow=dead-store"), [Off, Off, Error]);
    }

    #[test]
    fn silence_outranks_werror_in_either_order() {
        assert_eq!(levels("-w -Werror"), [Off, Off, Error]);
        assert_eq!(levels("-Werror -w"), [Off, Off, Error]);
    }
}
