//! Compiles Lua, zlib, bzip2 and SQLite as they are, and compares their work with `cc`'s builds.

use std::path::Path;

use anyhow::Result;
use minicopt_lab::process;
use minicopt_lab::real::Project;
use rayon::prelude::*;

#[test]
#[ignore = "fetches four crates, and is slow unless optimised"]
fn real_programs_work() -> Result<()> {
    Project::all()?.par_iter().try_for_each(|project| {
        let folder = tempfile::tempdir()?;
        let output = |compiler: &str, level| {
            let executable = folder.path().join("program");
            project.build(Path::new(compiler), level, &executable)?;
            process::succeed(&mut project.work(&executable, 2))
        };
        let wanted = output("cc", "-O0")?;
        assert!(wanted.len() > 200, "{} did no work", project.name);
        for level in ["-O0", "-O2"] {
            let got = output(env!("CARGO_BIN_EXE_minicopt-cc"), level)?;
            assert!(got == wanted, "{} differs at {level}", project.name);
        }
        Ok(())
    })
}
