//! `@file` arguments, which stand for the arguments in that file.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use crate::failure::Failure;

/// Catches a file that names itself.
const MOST_FILES: usize = 1000;

/// Replaces each `@file` before any `--` with the words in it.
pub(super) fn expand(args: impl IntoIterator<Item = OsString>) -> Result<Vec<OsString>, Failure> {
    let mut pending: Vec<_> = args.into_iter().collect();
    pending.reverse();
    let (mut expanded, mut files) = (Vec::new(), 0);
    while let Some(arg) = pending.pop_if(|arg| arg != "--") {
        let Some(name) = arg.as_bytes().strip_prefix(b"@") else {
            expanded.push(arg);
            continue;
        };
        let path = Path::new(std::ffi::OsStr::from_bytes(name));
        let mistake =
            |what| Failure::usage(format!("the response file `{}` {what}", path.display()));
        files += 1;
        if files > MOST_FILES {
            return Err(mistake("leads to too many others"));
        }
        let text = std::fs::read(path).map_err(Failure::reading(path))?;
        let words = shlex::bytes::split(&text).ok_or_else(|| mistake("has an unclosed quote"))?;
        pending.extend(words.into_iter().rev().map(OsString::from_vec));
    }
    expanded.extend(pending.into_iter().rev());
    Ok(expanded)
}
