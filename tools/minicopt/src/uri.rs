//! File names as URIs, which editors and SARIF use.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The URI of the file `name`; a relative reference if the name is relative.
pub(crate) fn of_file(name: &str) -> String {
    let scheme = if name.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", utf8_percent_encode(name, ESCAPED))
}

/// The file that `uri` names. A buffer that has no file, as in `untitled:1`, gets a bare name.
pub(crate) fn to_path(uri: &str) -> PathBuf {
    let path = match uri.strip_prefix("file://") {
        Some(rest) => rest.strip_prefix("localhost").unwrap_or(rest),
        None => uri.rsplit([':', '/']).next().unwrap_or(uri),
    };
    OsString::from_vec(percent_decode_str(path).collect()).into()
}
