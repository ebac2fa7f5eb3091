//! What a command line means.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use minicopt_core::codegen;
use minicopt_core::diagnostics::{Code, Level};
use minicopt_core::dialect::Dialect;
use minicopt_core::switches::Switch;
use minicopt_passes::manager::{PASSES, Pipeline, Registry, Settings};

use crate::args::{Args, CcFlags, Emit, Flags, LevelFlags, WarningFlags};
use crate::baseline::Baseline;
use crate::config::Config;
use crate::failure::Failure;
use crate::input::program_extensions;
use crate::output::{self, Destination};
use crate::paths::{has_extension, is_dash, named_after};
use crate::{Personality, sandbox, trace};

/// The one thing that the command is to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    /// Only findings, and perhaps a run.
    Nothing,
    /// `-E`
    Preprocessed,
    /// `-M`
    Dependencies,
    Emit(Emit),
}

impl Product {
    /// Whether the input must be lowered for it.
    pub(crate) fn needs_ir(self) -> bool {
        use Emit::{Ast, Symbols, Tokens};
        !matches!(
            self,
            Product::Preprocessed | Product::Dependencies | Product::Emit(Tokens | Ast | Symbols)
        )
    }

    /// Whether it is worth making for a program with errors, to help to understand them.
    pub(crate) fn explains_errors(self) -> bool {
        matches!(self, Product::Emit(Emit::Html | Emit::Ranges))
    }
}

/// A command line that has been checked and interpreted.
pub(crate) struct Options {
    pub(crate) personality: Personality,
    pub(crate) flags: Flags,
    pub(crate) cc: CcFlags,
    pub(crate) levels: LevelFlags,
    pub(crate) product: Product,
    pub(crate) pipeline: Pipeline,
    /// The only codes that the checks report, if they run just because `-Werror=` names these.
    demanded: Vec<Code>,
    pub(crate) baseline: Option<Baseline>,
    /// The passes named by `--print-before`.
    pub(crate) print_before: Pipeline,
    /// The passes named by `--print-after`.
    pub(crate) print_after: Pipeline,
    /// The algorithms named by `--trace`.
    pub(crate) traced: Vec<String>,
}

impl Options {
    pub(crate) fn new(
        args: Args,
        personality: Personality,
        registry: &Registry,
    ) -> Result<Options, Failure> {
        let Args { flags, mut cc, levels, are_passes_typed } = args;
        cc.is_lax |= personality == Personality::Cc;
        cc.switches.on.set(Switch::VARIABLES_IN_SLOTS, flags.no_ssa);
        let parse = |text: &str| {
            Pipeline::parse(text, registry).map_err(|error| Failure::usage(error.to_string()))
        };
        let is_unchecked = personality == Personality::Cc && !flags.check && flags.passes.is_none();
        let demanded = if is_unchecked { cc.warnings.demanded() } else { Vec::new() };
        let pipeline = parse(&pipeline_text(&flags, personality, &demanded))?;
        if pipeline.has_command() {
            if flags.passes.is_some() && !are_passes_typed {
                return Err(Failure::usage("a response file cannot name a command to run"));
            }
            sandbox::admit_command("`exec<…>`")?;
        }
        if flags.fix {
            sandbox::refuse("--fix")?;
        }
        let options = Options {
            personality,
            product: product(&flags, &cc, personality, &pipeline),
            pipeline,
            demanded,
            baseline: Baseline::of(&flags)?,
            print_before: parse(&flags.print_before.join(","))?,
            print_after: parse(&flags.print_after.join(","))?,
            traced: trace::algorithms(&flags.trace, registry)?,
            flags,
            cc,
            levels,
        };
        options.mistake().map_or(Ok(options), |mistake| Err(Failure::Usage(mistake)))
    }

    /// What is wrong with the call as a whole.
    fn mistake(&self) -> Option<String> {
        let (flags, files) = (&self.flags, self.cc.files().count());
        let writes = flags.emit.is_some()
            || flags.output.is_some()
            || self.is_per_file()
            || flags.preprocess_only;
        let only_checks = self.only_checks();
        if let Some(flag) = self.cc.refused.as_ref().filter(|_| !only_checks) {
            return Some(format!("`{flag}` is not supported"));
        }
        let is_repairing = flags.fix || flags.diff;
        let mistake = if flags.lsp {
            (files > 0 || !only_checks || is_repairing)
                .then_some("`--lsp` gets its files from the editor")?
        } else if !only_checks && (is_repairing || flags.write_baseline.is_some()) {
            "`--fix`, `--diff` and `--write-baseline` only go with checking"
        } else if is_repairing && self.cc.files().any(is_dash) {
            "`--fix` and `--diff` need a file, not standard input"
        } else if flags.project.is_some() {
            let does_more = files > 0 || writes || flags.run || flags.level.is_some();
            does_more.then_some("`-p` only checks the project's own files")?
        } else if files == 0 {
            "no input files; `--help` shows examples"
        } else if self.cc.sources().next().is_none() && !self.can_be_left_to_cc() {
            "objects and assembly can only be linked, which takes `-o FILE`"
        } else if flags.format.takes_stdout() && self.links_to(&["json", "jsonl", "sarif"]) {
            "`-o` would get an executable; findings go to standard output, which `>` redirects"
        } else if self.links_to(&program_extensions())
            && flags.output.as_deref().is_some_and(is_plain_file)
        {
            "`-o` would put an executable in place of a source file"
        } else if !flags.run && !flags.program_args.is_empty() {
            "arguments after `--` are for the program, and need `--run`"
        } else if flags.run && self.cc.files().skip(1).any(is_mere_word) {
            "an input is no file; arguments for the program go after `--`"
        } else if flags.emit.is_some() && (flags.preprocess_only || self.is_per_file()) {
            "`--emit` cannot be combined with `-E`, `-S` or `-c`"
        } else if self.is_per_file() && flags.output.is_some() && self.cc.compiled().len() > 1 {
            "`-o` names one file, but `-S` and `-c` write one for each input"
        } else if flags.run && (self.is_per_file() || self.cc.sources().count() < files) {
            "`--run` needs the whole program as source or IR"
        } else {
            return None;
        };
        Some(mistake.to_owned())
    }

    /// Says which of the flags that watch the pipeline will have nothing to show.
    pub(crate) fn note_idle_flags(&self) {
        let watched = self.print_before.names().chain(self.print_after.names());
        for name in watched.filter(|name| !self.pipeline.contains(name)).collect::<BTreeSet<_>>() {
            output::note(&format!("`{name}` is not in the pipeline"));
        }
        let Flags { print_changed, print_after_all, .. } = self.flags;
        let remarks = !self.flags.remarks.is_empty();
        if (print_changed || print_after_all || remarks) && !self.pipeline.has_transform() {
            output::note("the pipeline has no transform to watch; add `-O2` or `--passes=`");
        }
    }

    /// Whether the product makes sense without a file that minicopt compiles.
    fn can_be_left_to_cc(&self) -> bool {
        self.personality == Personality::Cc
            || self.is_per_file()
            || matches!(self.product, Product::Preprocessed | Product::Emit(Emit::Exe))
    }

    /// Whether an executable is to be written to a file with one of these extensions.
    fn links_to(&self, extensions: &[&str]) -> bool {
        let is_named_so = |path: &PathBuf| has_extension(path, extensions);
        self.product == Product::Emit(Emit::Exe)
            && self.flags.output.as_ref().is_some_and(is_named_so)
    }

    /// Whether `--function` lets the function with this name be shown.
    pub(crate) fn shows(&self, function: &str) -> bool {
        self.flags.function.as_ref().is_none_or(|wanted| wanted == function)
    }

    /// Whether findings are all that is asked for.
    pub(crate) fn only_checks(&self) -> bool {
        self.product == Product::Nothing && !self.flags.run
    }

    /// Whether some check is to see the IR.
    pub(crate) fn has_checks(&self) -> bool {
        self.product.needs_ir() && !self.pipeline.checks().is_empty()
    }

    /// Whether the program is told that it is optimised. A run is not: the interpreter checks each
    /// access itself, and lacks the C library's fortified functions.
    pub(crate) fn announces_optimization(&self) -> bool {
        self.flags.level > Some(0) && !self.flags.run
    }

    /// Whether every check runs.
    pub(crate) fn checks_all(&self) -> bool {
        let mut checks = PASSES.iter().filter(|pass| pass.kind.is_check());
        checks.all(|pass| self.pipeline.contains(pass.name))
    }

    /// Whether only the preprocessor is to run.
    pub(crate) fn is_preprocessing(&self) -> bool {
        matches!(self.product, Product::Preprocessed | Product::Dependencies)
    }

    /// Whether each input gets an output file of its own.
    pub(crate) fn is_per_file(&self) -> bool {
        self.flags.compile_only || self.flags.assembly_only
    }

    /// Where the product made from `source` goes.
    pub(crate) fn destination(&self, source: &Path) -> Destination {
        if let Some(path) = &self.flags.output {
            return Destination::named(path);
        }
        let is_piped = || self.flags.emit.is_some() && !std::io::stdout().is_terminal();
        match self.product {
            Product::Emit(Emit::Asm) if self.is_per_file() => {
                Destination::File(named_after(source, "s"))
            }
            Product::Emit(Emit::Obj) if !is_piped() => Destination::File(named_after(source, "o")),
            Product::Emit(Emit::Exe) if !is_piped() => Destination::File("a.out".into()),
            _ => Destination::Stdout,
        }
    }

    /// The file that the rule of the `-M` flags is to make from `source`.
    pub(crate) fn make_target(&self, source: &Path) -> PathBuf {
        let object = self.flags.output.clone().filter(|_| self.product.needs_ir());
        object.unwrap_or_else(|| named_after(source, "o"))
    }

    /// Where that rule goes, unless it is the product.
    pub(crate) fn rule_file(&self, source: &Path) -> Option<PathBuf> {
        match (&self.cc.dependencies.file, &self.flags.output) {
            (Some(path), _) => Some(path.clone()),
            _ if self.product == Product::Dependencies => None,
            (None, Some(output)) => Some(output.with_extension("d")),
            (None, None) => Some(named_after(source, "d")),
        }
    }

    /// What passes must know, for a program in `dialect`, or in IR if there is none. `of_file` may
    /// come from a database, so it yields to the levels that are named here.
    pub(crate) fn settings(
        &self,
        dialect: Option<&Dialect>,
        config: &Config,
        of_file: Option<&WarningFlags>,
    ) -> Settings {
        let levels = self.levels.after(&config.levels);
        let rules = dialect.map(|dialect| &dialect.rules);
        let mut settings = Settings::default();
        settings.levels = levels.apply(rules.map_or(&settings.levels, |rules| &rules.levels));
        if let Some(of_file) = of_file {
            of_file
                .only(|code| !levels.names(code))
                .apply(&mut settings.levels, self.flags.no_warnings);
        }
        self.cc.warnings.apply(&mut settings.levels, self.flags.no_warnings);
        if !self.demanded.is_empty() {
            let codes = PASSES.iter().flat_map(|pass| pass.codes);
            let others = codes.filter(|code| !self.demanded.contains(code));
            others.for_each(|&code| settings.levels.set(code, Level::Off));
        }
        settings.whole_program = self.flags.whole_program
            || config.whole_program
            || rules.is_some_and(|it| it.is_whole_program);
        settings.remarks =
            !self.flags.remarks.is_empty() || self.product == Product::Emit(Emit::Html);
        settings.traced.clone_from(&self.traced);
        settings.reports_unused_external = levels.names(Code::UnusedFunction);
        settings.verify_each = self.flags.verify_each;
        settings.time_passes = self.flags.time_passes;
        settings
    }

    /// What the back end must know.
    pub(crate) fn codegen(&self) -> codegen::Options {
        let mut options = codegen::Options::default();
        options.optimize =
            self.flags.level.map_or(self.pipeline.has_transform(), |level| level > 0);
        let switches = &self.cc.switches;
        options.shared = switches.has(Switch::SHARED);
        options.stack_protector = switches.stack_protector;
        options.buffer_size = self.cc.buffer_size;
        options.stack_probes = switches.has(Switch::STACK_PROBES | Switch::STACK_CHECK);
        options.branch_tracking = switches.has(Switch::BRANCH_TRACKING);
        options.shadow_stack = switches.has(Switch::SHADOW_STACK);
        options.frame_pointers = switches.has(Switch::FRAME_POINTERS);
        options.no_sibling_calls = switches.has(Switch::NO_SIBLING_CALLS);
        options.function_sections = switches.has(Switch::FUNCTION_SECTIONS);
        options.data_sections = switches.has(Switch::DATA_SECTIONS);
        options.paths = switches.debug_paths.clone();
        options.debug_lines = self.cc.has_debug_lines;
        options.source_comments = self.flags.source_comments;
        options.registers = self.flags.registers;
        options.verify = self.flags.verify_each;
        if options.debug_lines {
            options.directory = working_directory().display().to_string();
        }
        options
    }
}

/// The current directory as the shell spells it, since a prefix map is written from `$PWD`.
fn working_directory() -> PathBuf {
    let real = std::env::current_dir().unwrap_or_default();
    let is_here =
        |path: &PathBuf| path.is_absolute() && path.canonicalize().is_ok_and(|it| it == real);
    std::env::var_os("PWD").map(PathBuf::from).filter(is_here).unwrap_or(real)
}

/// Whether `path` is no file, and does not look like one.
fn is_mere_word(path: &Path) -> bool {
    path.extension().is_none() && !is_dash(path) && !path.exists()
}

/// Whether `path` exists, and is no executable from an earlier build.
fn is_plain_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| it.mode() & 0o111 == 0)
}

/// The checks if they are due, then the `-O` level, then `--passes`.
fn pipeline_text(flags: &Flags, personality: Personality, demanded: &[Code]) -> String {
    let checks_by_default =
        personality == Personality::Minicopt && (flags.passes.is_none() || flags.level.is_some());
    let check = (flags.check || checks_by_default).then(|| Registry::CHECK.to_owned());
    let level = flags.level.map(|level| format!("O{level}"));
    let passes = flags.passes.clone().filter(|passes| !passes.trim().is_empty());
    let reporters = PASSES.iter().filter(|pass| pass.codes.iter().any(|it| demanded.contains(it)));
    let reporters = reporters.map(|pass| pass.name.to_owned());
    reporters.chain([check, level, passes].into_iter().flatten()).collect::<Vec<_>>().join(",")
}

fn product(flags: &Flags, cc: &CcFlags, personality: Personality, pipeline: &Pipeline) -> Product {
    let by_extension = |path: &PathBuf| match path.extension().and_then(|it| it.to_str()) {
        Some("ir") => Emit::Ir,
        Some("json") if !flags.format.takes_stdout() => Emit::Json,
        Some("dot") => Emit::Cfg,
        Some("html") => Emit::Html,
        Some("ll") => Emit::Llvm,
        Some("mir") => Emit::Mir,
        Some("s") => Emit::Asm,
        Some("o") => Emit::Obj,
        _ => Emit::Exe,
    };
    let transforms = pipeline.has_transform() || flags.level.is_some();
    Product::Emit(match flags.emit {
        _ if cc.dependencies.are_only_output => return Product::Dependencies,
        _ if flags.preprocess_only => return Product::Preprocessed,
        _ if cc.is_syntax_only => return Product::Nothing,
        Some(kind) => kind,
        None if flags.assembly_only => Emit::Asm,
        None if flags.compile_only => Emit::Obj,
        None if personality == Personality::Cc && !flags.run => Emit::Exe,
        None => match &flags.output {
            Some(path) => by_extension(path),
            None if transforms && !flags.run && !flags.format.takes_stdout() => Emit::Ir,
            None => return Product::Nothing,
        },
    })
}
