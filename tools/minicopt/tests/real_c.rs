//! Compiles Lua, zlib, bzip2 and SQLite as they are, and compares their work with `cc`'s builds.
//!
//! The optimised build is that of a Debian package with every hardening flag.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use minicopt_lab::process;
use minicopt_lab::real::Project;
use rayon::prelude::*;

/// The flags of `dpkg-buildflags`, and two that it has only after Debian 12.
fn hardening_flags() -> Result<String> {
    let mut flags = String::from("-fstack-clash-protection -fcf-protection ");
    for variable in ["CPPFLAGS", "CFLAGS", "LDFLAGS"] {
        let mut command = Command::new("dpkg-buildflags");
        command.env("DEB_BUILD_MAINT_OPTIONS", "hardening=+all").current_dir("/usr");
        flags += &process::succeed(command.args(["--get", variable]))?;
    }
    Ok(flags)
}

#[test]
#[ignore = "fetches four crates, needs Debian's devscripts, and is slow unless optimised"]
fn real_programs_work() -> Result<()> {
    let hardened = hardening_flags()?;
    Project::all()?.par_iter().try_for_each(|project| {
        let folder = tempfile::tempdir()?;
        let executable = folder.path().join("program");
        let output = |compiler: &str, flags| {
            project.build(Path::new(compiler), flags, &executable)?;
            process::succeed(&mut project.work(&executable, 2))
        };
        let wanted = output("cc", "-O0")?;
        assert!(wanted.len() > 200, "{} did no work", project.name);
        for flags in ["-O0", &hardened] {
            let got = output(env!("CARGO_BIN_EXE_minicopt-cc"), flags)?;
            assert!(got == wanted, "{} differs with {flags}", project.name);
        }
        // Debian 12's start files lack the mark of `-fcf-protection`, so no executable has it.
        let mut check = Command::new("hardening-check");
        let report = process::succeed(check.arg("--nocfprotection").arg(&executable))?;
        for protection in ["Executable", "Stack protected", "functions", "relocations", "binding"] {
            assert!(report.contains(&format!("{protection}: yes")), "{}: {report}", project.name);
        }
        Ok(())
    })
}
