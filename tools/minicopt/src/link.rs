//! The steps that the system's `cc` does for us: linking, and assembling the user's assembly.

use std::ffi::OsString;
use std::fs;

use crate::args::Operand;
use crate::failure::Failure;
use crate::options::Options;
use crate::output::{self, Destination};
use crate::paths::named_after;
use crate::toolchain;

/// Links `objects`, which take the places of the source files among the operands.
pub(crate) fn link(
    options: &Options,
    objects: &[Vec<u8>],
    destination: &Destination,
) -> Result<(), Failure> {
    destination.create(|draft| {
        let scratch = output::temporary()?;
        let mut objects = objects.iter().enumerate();
        let mut args = options.cc.for_foreign.clone();
        for operand in &options.cc.operands {
            match operand {
                Operand::Source(source, _) => {
                    let Some((index, bytes)) = objects.next() else { continue };
                    let path = scratch.path(named_after(source, &format!("{index}.o")));
                    fs::write(&path, bytes).map_err(Failure::writing(&path))?;
                    args.push(path.into());
                }
                Operand::Foreign(path, language) => {
                    args.extend(toolchain::foreign_file(path, *language))
                }
                Operand::Object(path) => args.push(path.into()),
                Operand::LinkerFlag(flag) => args.push(flag.clone()),
            }
        }
        // Generated code calls `libm` for operations that `cc` would have folded or inlined.
        if !args.iter().any(|arg| arg == "-r" || arg == "-nostdlib" || arg == "-nodefaultlibs") {
            args.extend(["-Wl,--as-needed", "-lm", "-Wl,--no-as-needed"].map(OsString::from));
        }
        args.extend(options.cc.is_verbose.then(|| "-v".into()));
        toolchain::run("linking", args.into_iter().chain(["-o".into(), draft.into()]))
    })
}

/// Has the system's `cc` take each foreign file as far as `stage`.
pub(crate) fn foreign_files(options: &Options, stage: &str) -> Result<(), Failure> {
    for operand in &options.cc.operands {
        let Operand::Foreign(path, language) = operand else { continue };
        options.destination(path).create(|draft| {
            let mut args = options.cc.for_foreign.clone();
            let rule = &options.cc.dependencies;
            if let Some(file) = options.rule_file(path).filter(|_| rule.are_wanted) {
                Destination::named(&file).protect(options.cc.files())?;
                args.extend(rule.for_cc(&options.make_target(path), file));
            }
            args.extend(toolchain::foreign_file(path, *language));
            toolchain::run(
                "assembling",
                args.into_iter().chain([stage.into(), "-o".into(), draft.into()]),
            )
        })?;
    }
    Ok(())
}
