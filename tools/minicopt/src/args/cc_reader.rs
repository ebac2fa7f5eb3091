//! Picks `cc`'s flags out of a command line.
//!
//! A flag is obeyed, passed on to the linker, ignored because that cannot make a program wrong, or
//! refused. [`Switches`](minicopt_core::switches::Switches) has the table for `-f` and `-m`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use bstr::ByteSlice;
use minicopt_core::switches::Switch;
use minicopt_core::syntax::MacroFlag;

use super::cc::{CcFlags, Language, Operand, Query};
use crate::failure::Failure;

/// Flags whose value may be joined to them or follow them. None comes after a prefix of itself.
const WITH_VALUE: &[&str] = &[
    "-include",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-MF",
    "-MT",
    "-MQ",
    "-Xlinker",
    "-Xpreprocessor",
    "-Xassembler",
    "--param",
    "-I",
    "-D",
    "-U",
    "-L",
    "-l",
    "-x",
    "-z",
    "-T",
    "-B",
];

const FOR_LINKER: &[&str] = &[
    "-static",
    "-static-pie",
    "-static-libgcc",
    "-shared-libgcc",
    "-rdynamic",
    "-pie",
    "-no-pie",
    "-nostdlib",
    "-nostartfiles",
    "-nodefaultlibs",
    "-s",
    "-r",
];

/// Starts of `-f` flags that reach assembly too, through macros or paths.
const FOR_ASSEMBLY: &[&str] = &[
    "-fPIC",
    "-fpic",
    "-fcf-protection",
    "-ffile-prefix-map",
    "-fdebug-prefix-map",
    "-fmacro-prefix-map",
];

const IGNORED: &[&str] = &["-pipe", "-pedantic", "-C", "-CC", "-Qunused-arguments"];

const STANDARDS: &[&str] = &["89", "90", "9x", "99", "1x", "11", "17", "18", "2x", "23"];

impl CcFlags {
    /// Splits `args` into `cc`'s flags and files, and the rest. `takes_value` knows the flags that
    /// start with `--`, by their bare names, and gives nothing for any other name.
    pub(crate) fn extract(
        args: Vec<OsString>,
        takes_value: impl Fn(&str) -> Option<bool>,
    ) -> Result<(CcFlags, Vec<OsString>), Failure> {
        let mut reader = Reader::new(args);
        while let Some(arg) = reader.pending.pop_if(|arg| arg != "--") {
            reader.read(arg, &takes_value)?;
        }
        reader.finish();
        reader.rest.extend(reader.pending.into_iter().rev());
        Ok((reader.flags, reader.rest))
    }

    /// What can be understood of a command line that was meant for another compiler.
    pub(crate) fn of_another_compiler(
        args: impl IntoIterator<Item = OsString>,
    ) -> Result<CcFlags, Failure> {
        let mut reader = Reader::new(super::response::expand(args)?);
        while let Some(arg) = reader.pending.pop() {
            // No code is generated, so a flag that we would refuse can do no harm.
            _ = reader.read(arg, |_| None);
        }
        reader.finish();
        Ok(reader.flags)
    }
}

struct Reader {
    /// The arguments to come, the next one last.
    pending: Vec<OsString>,
    flags: CcFlags,
    rest: Vec<OsString>,
    language: Option<Language>,
    /// Whether the standard is C89.
    is_c89: bool,
}

impl Reader {
    fn new(mut args: Vec<OsString>) -> Reader {
        args.reverse();
        Reader {
            pending: args,
            flags: CcFlags::default(),
            rest: Vec::new(),
            language: None,
            is_c89: false,
        }
    }

    /// Settles what depends on several flags, in whatever order they came.
    fn finish(&mut self) {
        let CcFlags { switches, preprocess, .. } = &mut self.flags;
        if self.is_c89 {
            switches.on |= Switch::GNU89_INLINE;
        }
        let flags = switches.macros().flat_map(|(name, value)| {
            let definition = value.map(|value| MacroFlag::Define(format!("{name}={value}")));
            [MacroFlag::Undefine(name.to_owned())].into_iter().chain(definition)
        });
        preprocess.macros.splice(..0, flags);
    }

    fn read(
        &mut self,
        arg: OsString,
        takes_value: impl Fn(&str) -> Option<bool>,
    ) -> Result<(), Failure> {
        let text = arg.to_string_lossy().into_owned();
        if text == "-" || !text.starts_with('-') {
            self.flags.operands.push(Operand::file(arg.into(), self.language));
        } else if let Some(list) = arg.as_bytes().strip_prefix(b"-Wp,") {
            // Here alone, `-MD` takes the file's name.
            let list = list.replace("MD,", "MD,-MF,");
            self.pending.extend(list.rsplit_str(",").map(|arg| OsStr::from_bytes(arg).into()));
        } else if let Some(flag) = WITH_VALUE.iter().find(|flag| text.starts_with(*flag)) {
            let value = match &arg.as_bytes()[flag.len()..] {
                [] => self.pending.pop(),
                joined => Some(OsStr::from_bytes(joined).to_owned()),
            };
            self.with_value(
                flag,
                value.ok_or_else(|| Failure::usage(format!("`{flag}` needs a value")))?,
            )?;
        } else if let Some(name) =
            text[1..].split('=').next().filter(|it| takes_value(it).is_some())
        {
            // `-fix` would pass for a flag of `cc`'s, and `-opt-bisect-limit=1` for `-o FILE`.
            return Err(Failure::usage(format!(
                "there is no flag `-{name}`; did you mean `--{name}`?"
            )));
        } else if !self.switch(&text) && !self.family(&text)? {
            if text.starts_with("-O") {
                self.flags.prefers_size = matches!(text.as_str(), "-Os" | "-Oz");
            }
            self.rest.push(arg);
            if matches!(text.as_str(), "-o" | "-j" | "-p")
                || text.strip_prefix("--").and_then(takes_value) == Some(true)
            {
                self.rest.extend(self.pending.pop());
            }
        }
        Ok(())
    }

    fn with_value(&mut self, flag: &str, value: OsString) -> Result<(), Failure> {
        let CcFlags { preprocess, dependencies, for_foreign, .. } = &mut self.flags;
        let text = value.to_string_lossy().into_owned();
        if matches!(flag, "-I" | "-D" | "-U" | "-include" | "-isystem" | "-iquote" | "-Xassembler")
        {
            for_foreign.extend([flag.into(), value.clone()]);
        }
        match flag {
            "-I" => preprocess.include_dirs.push(value.into()),
            "-iquote" => preprocess.quote_dirs.push(value.into()),
            "-isystem" => preprocess.system_dirs.push(value.into()),
            "-idirafter" => preprocess.after_dirs.push(value.into()),
            "-include" => preprocess.forced_includes.push(value.into()),
            "-D" if value.to_str().is_none() => {
                preprocess.macros.push(MacroFlag::DefineBytes(value.as_bytes().into()))
            }
            "-D" => preprocess.macros.push(MacroFlag::Define(text)),
            "-U" => preprocess.macros.push(MacroFlag::Undefine(text)),
            "-MF" => dependencies.file = Some(value.into()),
            "-MT" => dependencies.targets.push(value.as_bytes().into()),
            "-MQ" => dependencies.targets.push(crate::dependencies::quote(value.as_bytes())),
            "-x" => self.language = language(&text)?,
            "-Xpreprocessor" => self.pending.push(value),
            "--param" => {
                let size = text.trim_start_matches('=').strip_prefix("ssp-buffer-size=");
                self.flags.buffer_size =
                    size.and_then(|it| it.parse().ok()).or(self.flags.buffer_size);
            }
            "-Xassembler" => {}
            _ => self.link([flag.into(), value]),
        }
        Ok(())
    }

    /// Reads a flag that is one exact word, and says whether it was one.
    fn switch(&mut self, flag: &str) -> bool {
        let flags = &mut self.flags;
        match flag {
            "-M" | "-MM" | "-MD" | "-MMD" => {
                flags.dependencies.are_wanted = true;
                flags.dependencies.are_only_output = !flag.ends_with('D');
                flags.dependencies.skip_system = flag.starts_with("-MM");
            }
            "-MP" => flags.dependencies.have_phony_targets = true,
            "-P" => flags.omits_line_markers = true,
            "-dM" => flags.lists_macros = true,
            "-trigraphs" => flags.preprocess.trigraphs = true,
            "-nostdinc" => flags.preprocess.no_standard_dirs = true,
            "-fpreprocessed" => flags.preprocess.is_preprocessed = true,
            "-fsyntax-only" => flags.is_syntax_only = true,
            "-fpermissive" => flags.is_lax = true,
            "-g0" => flags.has_debug_lines = false,
            "-v" => flags.is_verbose = true,
            "-dumpversion" | "-dumpfullversion" => flags.query = Some(Query::Version),
            "-dumpmachine" => flags.query = Some(Query::Machine),
            "-shared" => {
                flags.switches.on |= Switch::SHARED;
                self.link([flag.into()]);
            }
            "-pedantic-errors" => flags.is_pedantic = true,
            "-pthread" => {
                flags.preprocess.macros.push(MacroFlag::Define("_REENTRANT".to_owned()));
                self.link([flag.into()]);
            }
            "-ansi" => self.pending.push("-std=c90".into()),
            "-O" => self.rest.push("-O1".into()),
            "-Werror" => self.rest.push("--deny=warnings".into()),
            "-Wno-error" => self.rest.push("--warn=warnings".into()),
            "-fverbose-asm" => self.rest.push("--source-comments".into()),
            "-fdiagnostics-color" | "-fcolor-diagnostics" => {
                self.rest.push("--color=always".into())
            }
            "-fno-diagnostics-color" | "-fno-color-diagnostics" => {
                self.rest.push("--color=never".into())
            }
            _ if FOR_LINKER.contains(&flag) => self.link([flag.into()]),
            _ => return IGNORED.contains(&flag),
        }
        true
    }

    /// Reads a flag that is known by its start, and says whether it was one.
    fn family(&mut self, flag: &str) -> Result<bool, Failure> {
        let starts_with_any = |starts: &[&str]| starts.iter().any(|start| flag.starts_with(start));
        if let Some(standard) = flag.strip_prefix("-std=").or(flag.strip_prefix("--std=")) {
            self.standard(standard)?;
        } else if starts_with_any(&["-Wl,", "-fuse-ld="]) {
            self.link([flag.into()]);
        } else if flag.starts_with("-Wa,") {
            self.flags.for_foreign.push(flag.into());
        } else if let Some(when) = flag.strip_prefix("-fdiagnostics-color=") {
            self.rest.push(format!("--color={when}").into());
        } else if starts_with_any(&[
            "-print-",
            "--print-prog-name",
            "--print-file-name",
            "--print-search-dirs",
        ]) {
            self.flags.query = Some(Query::Toolchain(flag.into()));
        } else if flag.starts_with("-g") {
            self.flags.has_debug_lines = true;
        } else if flag.starts_with("-W") {
            self.flags.warnings.read(flag);
        } else if starts_with_any(&["-f", "-m"]) {
            if !self.flags.switches.admit(flag) {
                self.flags.refused.get_or_insert_with(|| flag.to_owned());
            }
            if starts_with_any(FOR_ASSEMBLY) {
                self.flags.for_foreign.push(flag.into());
            }
        } else {
            return self.check_own(flag).map(|()| false);
        }
        Ok(true)
    }

    /// Keeps `clap` from reading an unknown word as a row of our one-letter flags.
    fn check_own(&self, flag: &str) -> Result<(), Failure> {
        let is_letter = matches!(flag, "-c" | "-S" | "-E" | "-w" | "-p" | "-h" | "-V");
        if is_letter || ["--", "-o", "-O", "-j"].iter().any(|start| flag.starts_with(start)) {
            return Ok(());
        }
        Err(Failure::usage(format!("there is no flag `{flag}`; `--help` lists the flags")))
    }

    fn standard(&mut self, name: &str) -> Result<(), Failure> {
        let year =
            name.strip_prefix("gnu").or(name.strip_prefix('c')).filter(|it| STANDARDS.contains(it));
        let year = year.ok_or_else(|| Failure::usage(format!("`-std={name}` is not supported")))?;
        self.is_c89 = matches!(year, "89" | "90");
        self.flags.is_lax |= name.starts_with("gnu") || self.is_c89;
        self.flags.preprocess.standard = Some(name.to_owned());
        Ok(())
    }

    fn link(&mut self, words: impl IntoIterator<Item = OsString>) {
        self.flags.operands.extend(words.into_iter().map(Operand::LinkerFlag));
    }
}

fn language(name: &str) -> Result<Option<Language>, Failure> {
    Ok(Some(match name {
        "none" => return Ok(None),
        "c" | "c-header" => Language::C,
        "cpp-output" => Language::Preprocessed,
        "assembler" => Language::Foreign("assembler"),
        "assembler-with-cpp" => Language::Foreign("assembler-with-cpp"),
        _ => return Err(Failure::usage(format!("the language `{name}` is not supported"))),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn extract(line: &str) -> Result<(CcFlags, Vec<OsString>), String> {
        let args = line.split(' ').map(OsString::from).collect();
        CcFlags::extract(args, |name| (name == "dialect").then_some(true))
            .map_err(|failure| failure.to_string())
    }

    #[test]
    fn keeps_the_linkers_order_and_leaves_our_flags() {
        let (flags, rest) =
            extract("a.c -lm --dialect c b.o -Wl,-x -Wall -o out -x c c.s -- -lz").unwrap();
        let flag = |word: &str| Operand::LinkerFlag(word.into());
        let expected = [
            Operand::Source("a.c".into(), None),
            flag("-l"),
            flag("m"),
            Operand::Object("b.o".into()),
            flag("-Wl,-x"),
            Operand::Source("c.s".into(), Some(Language::C)),
        ];
        assert_eq!(flags.operands, expected);
        assert_eq!(rest, ["--dialect", "c", "-o", "out", "--", "-lz"]);
    }

    #[test]
    fn keeps_the_order_of_macros() {
        let (flags, _) = extract("-DA=1 -U A -Wp,-DB,-MD,deps.d").unwrap();
        let define = |text: &str| MacroFlag::Define(text.into());
        assert_eq!(
            flags.preprocess.macros,
            [define("A=1"), MacroFlag::Undefine("A".into()), define("B")]
        );
        assert_eq!(flags.dependencies.file, Some("deps.d".into()));
    }

    #[test]
    fn refuses_what_would_be_wrong_to_ignore() {
        let (flags, _) = extract("-fno-common -fshort-enums -m32").unwrap();
        assert_eq!(flags.refused.as_deref(), Some("-fshort-enums"));
        assert_eq!(extract("-std=c++17").unwrap_err(), "`-std=c++17` is not supported");
        assert_eq!(extract("a.c -I").unwrap_err(), "`-I` needs a value");
        assert!(extract("-qversion").unwrap_err().starts_with("there is no flag `-qversion`"));
    }
}
