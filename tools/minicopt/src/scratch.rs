//! Temporary files that even Ctrl-C does not leave behind.

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::{flag, low_level};
use tempfile::TempDir;

const PREFIX: &str = ".minicopt-";

/// Writes `bytes` to a temporary file beside `path`, and renames that.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let _delay = Delay::new();
    let parent = path.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    let usual = Permissions::from_mode(0o666);
    let mut draft =
        tempfile::Builder::new().prefix(PREFIX).permissions(usual).tempfile_in(parent)?;
    draft.as_file_mut().write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}

/// A temporary directory. While one exists, a request to stop waits until it is removed.
pub(crate) struct Scratch {
    // Fields are dropped in this order.
    directory: TempDir,
    _delay: Delay,
}

impl Scratch {
    /// A directory inside `parent`.
    pub(crate) fn new_in(parent: &Path) -> io::Result<Scratch> {
        let _delay = Delay::new();
        let directory = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
        Ok(Scratch { directory, _delay })
    }

    /// The path of `name` in the directory.
    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.directory.path().join(name)
    }
}

/// Whether a request to stop waits for a [`Scratch`] to be removed.
pub(crate) fn is_interrupted() -> bool {
    SIGNALS.pending.load(SeqCst) != 0
}

struct Signals {
    /// Whether a signal may end the process at once.
    may_stop: Arc<AtomicBool>,
    /// The signal that has come, or zero.
    pending: Arc<AtomicUsize>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals { may_stop: Arc::new(AtomicBool::new(true)), pending: Arc::default() };
    let ignored = ignored_signals();
    let is_obeyed = |signal: &i32| ignored >> (signal - 1) & 1 == 0;
    for signal in [SIGHUP, SIGINT, SIGTERM, SIGXFSZ].into_iter().filter(is_obeyed) {
        // Without a handler the signal still stops the process, only less tidily.
        _ = flag::register_conditional_default(signal, signals.may_stop.clone());
        _ = flag::register_usize(signal, signals.pending.clone(), signal as usize);
    }
    signals
});

/// The mask of the signals that our parent wants ignored, as `nohup` and a script's `&` do.
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}

/// Holds back the signals that ask the process to stop. Only the main thread makes these.
struct Delay {
    could_stop: bool,
}

impl Delay {
    fn new() -> Delay {
        Delay { could_stop: SIGNALS.may_stop.swap(false, SeqCst) }
    }
}

impl Drop for Delay {
    fn drop(&mut self) {
        SIGNALS.may_stop.store(self.could_stop, SeqCst);
        let signal = SIGNALS.pending.load(SeqCst);
        if self.could_stop && signal != 0 {
            _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}
