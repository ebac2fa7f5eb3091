//! Lua, zlib, bzip2 and SQLite as their crates have them, each with a driver and a workload.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{process, repository};

/// A C library, and a program that gives it work.
#[derive(Clone, Debug)]
pub struct Project {
    /// The library's name.
    pub name: &'static str,
    /// The library's own source files.
    pub sources: Vec<PathBuf>,
    /// The flags that they need.
    pub flags: Vec<OsString>,
    driver: PathBuf,
    workload: PathBuf,
    /// How many rounds of the workload take long enough to time.
    pub rounds: u32,
}

impl Project {
    /// Lua, zlib, bzip2 and SQLite, in that order. Cargo fetches them if need be.
    pub fn all() -> Result<[Project; 4]> {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--format-version=1", "--locked"]).current_dir(repository());
        let metadata: serde_json::Value = serde_json::from_str(&process::succeed(&mut cargo)?)?;
        // The folder in a crate whose name starts with `start`.
        let folder = |package: &str, start: &str| -> Result<PathBuf> {
            let mut packages = metadata["packages"].as_array().into_iter().flatten();
            let manifest = packages.find(|it| it["name"] == package);
            let manifest =
                manifest.and_then(|it| it["manifest_path"].as_str()).context("no crate")?;
            let found = files(&Path::new(manifest).with_file_name(""), |it| it.starts_with(start))?;
            found.into_iter().next().with_context(|| format!("{package} has no {start}"))
        };
        let drivers = repository().join("tools/bench/drivers");
        let sqlite = folder("libsqlite3-sys", "sqlite3")?;
        let project = |name, folder: PathBuf, wanted: &str, define: &str, driver, rounds| {
            let is_source = |file: &str| {
                let stem = file.strip_suffix(".c");
                stem.is_some_and(|stem| wanted.is_empty() || wanted.split(' ').any(|it| it == stem))
            };
            anyhow::Ok(Project {
                name,
                sources: files(&folder, is_source)?,
                flags: vec![define.into(), "-I".into(), folder.into()],
                driver: drivers.join(format!("{driver}.c")),
                workload: match driver {
                    "lua" => drivers.join("workload.lua"),
                    "sqlite" => drivers.join("workload.sql"),
                    _ => sqlite.join("sqlite3.h"),
                },
                rounds,
            })
        };
        let (lua, zlib) = (folder("lua-src", "lua-5.4")?, folder("libz-sys", "src")?.join("zlib"));
        let bzip2_files = "blocksort bzlib compress crctable decompress huffman randtable";
        Ok([
            project("Lua", lua, "", "-DLUA_USE_POSIX", "lua", 10)?,
            project("zlib", zlib, "", "-DHAVE_UNISTD_H", "compress", 12)?,
            project(
                "bzip2",
                folder("bzip2-sys", "bzip2-")?,
                bzip2_files,
                "-DBZIP2",
                "compress",
                5,
            )?,
            project("SQLite", sqlite.clone(), "sqlite3", "-DNDEBUG", "sqlite", 8)?,
        ])
    }

    /// Builds the library and its driver as `executable`, with a `compiler` that acts like `cc`.
    pub fn build(&self, compiler: &Path, flags: &str, executable: &Path) -> Result<()> {
        let mut command = Command::new(compiler);
        command
            .args(flags.split_whitespace())
            .arg("-w")
            .args(&self.flags)
            .args(&self.sources)
            .arg(&self.driver);
        process::succeed(command.args(["-lm", "-o"]).arg(executable)).map(drop)
    }

    /// The command that takes `executable` through its workload this many times.
    pub fn work(&self, executable: &Path, rounds: u32) -> Command {
        let mut command = Command::new(executable);
        command.arg(&self.workload).arg(rounds.to_string());
        command
    }
}

/// The entries of `folder` whose names fit, sorted.
pub fn files(folder: &Path, fits: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().with_context(|| folder.display().to_string())?.flatten();
    let fitting = entries.filter(|entry| entry.file_name().to_str().is_some_and(&fits));
    let mut paths: Vec<_> = fitting.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}
