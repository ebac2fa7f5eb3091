//! The programs in a folder.

use std::path::{Path, PathBuf};

use minicopt_core::dialect::Dialect;
use walkdir::{DirEntry, WalkDir};

use crate::config::Config;
use crate::failure::Failure;

/// The files at any depth in `folder` that their extension or `minicopt.toml` shows to be
/// programs, in the order of their names. Hidden and excluded ones are left out.
pub(super) fn programs(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let is_shown =
        |it: &DirEntry| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b".");
    let (mut found, mut has_excluded) = (Vec::new(), false);
    for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown) {
        let unreadable = |error: walkdir::Error| {
            let path = error.path().unwrap_or(folder).to_owned();
            Failure::reading(&path)(
                error.into_io_error().unwrap_or(std::io::ErrorKind::Other.into()),
            )
        };
        let path = entry.map_err(unreadable)?.into_path();
        if !path.is_file() {
            continue;
        }
        let config = Config::governing(&path)?;
        let extension = path.extension().unwrap_or_default();
        let mut known = Dialect::NAMES.into_iter().chain(["mc", "ml"]);
        if known.any(|it| extension.eq_ignore_ascii_case(it)) || config.singles_out(&path) {
            has_excluded |= config.excludes(&path);
            found.extend(
                (!config.excludes(&path))
                    .then(|| path.strip_prefix(".").unwrap_or(&path).to_owned()),
            );
        }
    }
    if found.is_empty() && !has_excluded {
        return Err(Failure::usage(format!(
            "the directory `{}` holds no program",
            folder.display()
        )));
    }
    Ok(found)
}
