//! Turns a panic into a report that someone can act on.

use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;

use minicopt_core::diagnostics::printable;
use minicopt_passes::manager::PassPanic;

use crate::failure::status;

/// Runs `command`. If it panics, says where, and how to make a reproducer.
pub(crate) fn guard(command: impl FnOnce() -> u8) -> u8 {
    static FIRST_PANIC: OnceLock<String> = OnceLock::new();
    let default_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let place = info.location().map(|at| format!(" (at {at})")).unwrap_or_default();
        _ = FIRST_PANIC.set(format!("{}{place}", info.payload_as_str().unwrap_or("a panic")));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            default_hook(info);
        }
    }));
    panic::catch_unwind(AssertUnwindSafe(command)).unwrap_or_else(|payload| {
        let message = FIRST_PANIC.get().map_or("a panic", String::as_str);
        _ = std::io::stderr()
            .write_all(printable(&describe(message, payload.downcast_ref())).as_bytes());
        status::CRASH
    })
}

fn describe(message: &str, culprit: Option<&PassPanic>) -> String {
    let mut text = format!("minicopt: internal error: {message}\n");
    if let Some(PassPanic { pass, function, .. }) = culprit {
        let place = function
            .as_ref()
            .map_or("the module".to_owned(), |name| format!("the function `{name}`"));
        text += &format!("note: in the pass `{pass}`, on {place}\n");
        text += "note: for a reproducer, add `--dump-dir=DIR`: the last file there is the pass's input\n";
    } else {
        text += "note: for a reproducer, keep this command and its input; `-E` folds C's headers into one file\n";
    }
    text + "note: this is a bug in minicopt "
        + env!("CARGO_PKG_VERSION")
        + ", not in your program\n"
}
