//! Turns a panic into a report that someone can act on.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use minicopt_core::diagnostics::printable;
use minicopt_passes::manager::{PassPanic, Registry};

use crate::failure::status;
use crate::output;

/// Which of several files was being worked on at the first panic.
static GUILTY_FILE: OnceLock<PathBuf> = OnceLock::new();

/// Does `work` on `file`, which is named should that panic.
pub(crate) fn working_on<T>(file: &Path, work: impl FnOnce() -> T) -> T {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        _ = GUILTY_FILE.set(file.to_owned());
        panic::resume_unwind(payload)
    })
}

/// Runs `command`. If it panics, says where, and how to make a reproducer.
pub(crate) fn guard(registry: &Registry, command: impl FnOnce() -> u8) -> u8 {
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
        let file = GUILTY_FILE.get().map(PathBuf::as_path);
        output::tell(
            printable(&describe(message, file, payload.downcast_ref(), registry)).as_bytes(),
        );
        status::CRASH
    })
}

fn describe(
    message: &str,
    file: Option<&Path>,
    culprit: Option<&PassPanic>,
    registry: &Registry,
) -> String {
    let pass = culprit.and_then(|it| registry.pass(it.pass));
    let added = pass.filter(|pass| !pass.is_built_in()).map(|pass| pass.name);
    let mut text = match added {
        Some(name) => format!("minicopt: error: the pass `{name}` panicked: {message}\n"),
        None => format!("minicopt: internal error: {message}\n"),
    };
    text.extend(file.map(|file| format!("note: while working on `{}`\n", file.display())));
    if let Some(PassPanic { pass, function, .. }) = culprit {
        let place = function
            .as_ref()
            .map_or("the module".to_owned(), |name| format!("the function `{name}`"));
        text += &format!("note: in the pass `{pass}`, on {place}\n");
    }
    // The first step is saved only once the checks are done.
    text += if pass.is_some_and(|it| !it.kind.is_check()) {
        "note: for a reproducer, add `--dump-dir=DIR`: the last file there is the pass's input\n"
    } else {
        "note: for a reproducer, keep this command and its input; `-E` folds C's headers into one file\n"
    };
    text + match added {
        Some(_) => "note: that pass is not part of minicopt; `RUST_BACKTRACE=1` shows its calls\n",
        None => concat!(
            "note: this is a bug in minicopt ",
            env!("CARGO_PKG_VERSION"),
            ", not in your program\n"
        ),
    }
}

#[cfg(test)]
mod tests {
    use minicopt_passes::manager::{Pass, PassKind};

    use super::*;
    use crate::Unit;

    #[test]
    fn a_report_names_the_pass_the_function_and_a_reproducer() {
        for (kind, advice) in [
            (PassKind::Function(|_, _| panic!()), "`--dump-dir=DIR`"),
            (PassKind::Check(|_, _| panic!()), "keep this command"),
        ] {
            let registry = Registry::new().with_pass(Pass::new("faulty", kind, ""));
            let mut unit = Unit::from_source("a.c", "void victim(void) {}").unwrap();
            let run = AssertUnwindSafe(|| unit.run_passes("faulty", &registry));
            let payload = panic::catch_unwind(run).unwrap_err();
            let report = describe("", None, payload.downcast_ref(), &registry);
            assert!(report.contains("in the pass `faulty`, on the function `victim`"), "{report}");
            assert!(report.contains(advice), "{report}");
            assert!(report.contains("`faulty` panicked") && !report.contains("bug in"), "{report}");
        }
    }
}
