//! The C files of a `compile_commands.json`, each with its flags.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use serde::Deserialize;

use super::Member;
use crate::args::{CcFlags, Language};
use crate::failure::Failure;
use crate::options::Options;

const DATABASE: &str = "compile_commands.json";

/// How one file is compiled, as Clang's JSON compilation database records it.
#[derive(Debug, Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The files of the database that is `path`, or lies in the directory `path`.
pub(super) fn members(path: &Path, options: &Options) -> Result<Vec<Member>, Failure> {
    let member = |entry: &Entry| {
        let path = entry.resolve(&entry.file);
        let cc = entry.flags(options);
        let cc = cc.map_err(|failure| Failure::usage(format!("{}: {failure}", path.display())))?;
        Ok(Member { path, language: Some(Language::C), cc: Some(cc) })
    };
    read(&if path.is_dir() { path.join(DATABASE) } else { path.to_owned() })?
        .iter()
        .map(member)
        .collect()
}

/// The entries for C files.
fn read(path: &Path) -> Result<Vec<Entry>, Failure> {
    let bytes = std::fs::read(path).map_err(Failure::reading(path))?;
    let mut entries: Vec<Entry> = serde_json::from_slice(&bytes).map_err(|error| {
        Failure::usage(format!("`{}` is no compilation database: {error}", path.display()))
    })?;
    entries.retain(|entry| entry.file.extension().is_some_and(|it| it == "c" || it == "i"));
    if entries.is_empty() {
        return Err(Failure::usage(format!("`{}` lists no C file", path.display())));
    }
    for entry in &mut entries {
        entry.directory = path.with_file_name("").join(&entry.directory);
    }
    Ok(entries)
}

impl Entry {
    /// The flags that bear on the meaning of the file, with those of our own command line last.
    fn flags(&self, options: &Options) -> Result<CcFlags, Failure> {
        let words = self.arguments.clone().or_else(|| shlex::split(self.command.as_ref()?));
        let words = words.ok_or_else(|| Failure::usage("its entry has no well-formed command"))?;
        let in_directory = |word: String| match word.strip_prefix('@') {
            Some(file) => {
                OsString::from_iter(["@".into(), self.directory.join(file).into_os_string()])
            }
            None => word.into(),
        };
        let mut cc = CcFlags::of_another_compiler(words.into_iter().skip(1).map(in_directory))?;
        cc.is_lax = true;
        let (theirs, ours) = (&mut cc.preprocess, &options.cc.preprocess);
        let dirs = [
            &mut theirs.quote_dirs,
            &mut theirs.include_dirs,
            &mut theirs.system_dirs,
            &mut theirs.after_dirs,
        ];
        dirs.into_iter().flatten().for_each(|dir| *dir = self.resolve(dir));
        let is_beside = |file: &&mut PathBuf| self.directory.join(&**file).is_file();
        theirs
            .forced_includes
            .iter_mut()
            .filter(is_beside)
            .for_each(|file| *file = self.resolve(file));
        theirs.quote_dirs.extend_from_slice(&ours.quote_dirs);
        theirs.after_dirs.extend_from_slice(&ours.after_dirs);
        theirs.forced_includes.extend_from_slice(&ours.forced_includes);
        theirs.standard = ours.standard.clone().or(theirs.standard.take());
        theirs.include_dirs.extend_from_slice(&ours.include_dirs);
        theirs.system_dirs.extend_from_slice(&ours.system_dirs);
        theirs.macros.extend_from_slice(&ours.macros);
        Ok(cc)
    }

    /// One spelling for a path of the entry, relative to the current directory if it lies below.
    fn resolve(&self, path: &Path) -> PathBuf {
        let joined = self.directory.join(path);
        let real = joined.canonicalize().unwrap_or(joined);
        let here = std::env::current_dir().unwrap_or_default();
        match real.strip_prefix(here) {
            Ok(below) if below.as_os_str().is_empty() => Component::CurDir.as_os_str().into(),
            Ok(below) => below.to_owned(),
            Err(_) => real,
        }
    }
}
