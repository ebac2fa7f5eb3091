//! What minicopt is tested and measured with. `docs/testing.md` says how to use it.

pub mod accuracy;
pub mod bench;
pub mod case;
pub mod diff;
pub mod docs;
pub mod editor;
pub mod fuzz;
pub mod generate;
pub mod process;
pub mod real;
pub mod reduce;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

/// The root of the checkout that this was built from.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate is in tools/")
}

/// The command `name` that was built together with this program.
pub fn sibling(name: &str) -> Result<PathBuf> {
    let path = std::env::current_exe()?.with_file_name(name);
    ensure!(path.exists(), "{} is missing; run `cargo build --release`", path.display());
    Ok(path)
}
