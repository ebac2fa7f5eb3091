//! The programs in a folder.

use std::collections::hash_map::Entry;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use walkdir::{DirEntry, WalkDir};

use crate::config::Config;
use crate::failure::Failure;
use crate::input::program_extensions;
use crate::output;
use crate::paths::has_extension;

/// What is no folder and is not hidden, at any depth in `folder`, in the order of the names. A
/// folder that cannot be read comes with its failure.
pub(crate) fn files_in(folder: &Path) -> impl Iterator<Item = (PathBuf, Result<(), Failure>)> {
    let is_shown =
        |it: &DirEntry| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown);
    entries.filter(|it| !it.as_ref().is_ok_and(|it| it.file_type().is_dir())).map(move |entry| {
        let path = entry.as_ref().map_or_else(|it| it.path().unwrap_or(folder), DirEntry::path);
        let path = path.strip_prefix(".").unwrap_or(path).to_owned();
        let access = entry.map(drop).map_err(|error| {
            Failure::reading(&path)(error.into_io_error().unwrap_or(ErrorKind::Other.into()))
        });
        (path, access)
    })
}

/// The files at any depth in `folder` that their extension or `minicopt.toml` shows to be
/// programs, in the order of their names. Hidden and excluded ones are left out.
pub(super) fn programs(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (extensions, mut configs) = (program_extensions(), FxHashMap::default());
    let (mut found, mut has_excluded) = (Vec::new(), false);
    for (path, entry) in files_in(folder) {
        let config: &Config = match configs.entry(path.with_file_name("")) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Config::governing(&path)?),
        };
        let is_program = || has_extension(&path, &extensions) || config.singles_out(&path);
        match entry {
            Ok(_) if !is_program() || !path.is_file() => {}
            _ if config.excludes(&path) => has_excluded = true,
            Ok(_) => found.push(path),
            Err(failure) => return Err(failure),
        }
    }
    let name = folder.display().to_string();
    if found.is_empty() && !has_excluded {
        return Err(Failure::usage(format!("the directory `{name}` holds no program")));
    } else if found.is_empty() {
        output::note(&format!("minicopt.toml excludes every program in `{name}`"));
    }
    Ok(found)
}
