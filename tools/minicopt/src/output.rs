//! Writes results: whole or not at all, and never over an input.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use minicopt_core::diagnostics::printable;

use crate::failure::Failure;
use crate::paths::is_dash;
use crate::sandbox;
use crate::scratch::{self, Scratch};

/// Where a result goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    /// The file `path`, where `-` is standard output.
    pub(crate) fn named(path: &Path) -> Destination {
        if is_dash(path) { Destination::Stdout } else { Destination::File(path.to_owned()) }
    }

    /// Fails if the destination is one of `inputs`, under whatever name.
    pub(crate) fn protect<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(), Failure> {
        let identity = |path: &Path| {
            let path = if is_dash(path) { Path::new("/dev/stdin") } else { path };
            let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
            Some((metadata.dev(), metadata.ino()))
        };
        let Destination::File(path) = self else { return Ok(()) };
        let Some(own) = identity(path) else { return Ok(()) };
        match inputs.into_iter().find(|input| identity(input) == Some(own)) {
            Some(input) => Err(Failure::usage(format!(
                "the output `{}` would overwrite the input `{}`",
                path.display(),
                input.display()
            ))),
            None => Ok(()),
        }
    }

    /// Replaces the destination's contents with `bytes`.
    pub(crate) fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        let Destination::File(path) = self else { return print(bytes) };
        let place = sandbox::place(path)?;
        let written = match replaceable(&place) {
            Some(target) => scratch::write_whole(&target, bytes),
            None => fs::write(place, bytes),
        };
        written.map_err(Failure::writing(path))
    }

    /// Has `make` create the result at a temporary path, and then moves it to the destination.
    pub(crate) fn create(
        &self,
        make: impl FnOnce(&Path) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if let Destination::File(path) = self
            && let Some(target) = replaceable(&sandbox::place(path)?)
        {
            return replace(&target, make);
        }
        let scratch = temporary()?;
        let draft = scratch.path("a.out");
        make(&draft)?;
        let bytes = fs::read(&draft).map_err(Failure::reading(&draft))?;
        drop(scratch);
        self.write(&bytes)
    }
}

/// The file that a rename must replace to write to `path`. A device or pipe has none.
fn replaceable(path: &Path) -> Option<PathBuf> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => None,
        Ok(_) if path.starts_with("/dev") && path.is_symlink() => None,
        Ok(_) if path.is_symlink() => fs::canonicalize(path).ok(),
        _ => Some(path.to_owned()),
    }
}

fn replace(path: &Path, make: impl FnOnce(&Path) -> Result<(), Failure>) -> Result<(), Failure> {
    // The draft has the final name, which a linker may record in its output.
    let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(Failure::writing(path)(io::ErrorKind::InvalidFilename.into()));
    };
    let scratch = Scratch::new_in(parent).map_err(Failure::writing(path))?;
    let draft = scratch.path(name);
    make(&draft)?;
    fs::rename(draft, path).map_err(Failure::writing(path))
}

/// A directory for files that no one asked for.
pub(crate) fn temporary() -> Result<Scratch, Failure> {
    let parent = std::env::temp_dir();
    Scratch::new_in(&parent).map_err(Failure::writing(&parent))
}

/// Writes to standard output.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(stdout_failure)
}

/// What it means that standard output gave `error`.
pub(crate) fn stdout_failure(error: io::Error) -> Failure {
    Failure::writing(Path::new("<stdout>"))(error)
}

/// Points out something that is no error.
pub(crate) fn note(text: &str) {
    tell(format!("minicopt: note: {}\n", printable(text)));
}

/// Writes to standard error. If that fails, there is nowhere to say so.
pub(crate) fn tell(text: impl AsRef<[u8]>) {
    _ = io::stderr().write_all(text.as_ref());
}
