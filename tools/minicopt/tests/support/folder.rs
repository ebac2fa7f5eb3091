//! A folder in which a test builds and runs native programs.

use std::fs;
use std::process::Command;

use anyhow::Result;
use minicopt_lab::process;
use tempfile::TempDir;

/// A folder with source files, in which commands run.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Result<Folder> {
        let folder = tempfile::tempdir()?;
        files.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
        Ok(Folder(folder))
    }

    pub fn command(&self, program: &str, args: &str) -> Command {
        let local = self.0.path().join(program);
        let mut command = if local.exists() { Command::new(local) } else { Command::new(program) };
        command.args(args.split_whitespace()).current_dir(&self.0).env("LD_LIBRARY_PATH", ".");
        command
    }

    pub fn run(&self, program: &str, args: &str) -> Result<String> {
        process::succeed(&mut self.command(program, args))
    }
}
