//! A thread pool whose threads start only once there is enough work to pay for them.

use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// With less source text than this, starting threads takes longer than they save.
const WORTH_THREADS: usize = 16 << 10;
/// As much as the main thread usually has.
const STACK_SIZE: usize = 8 << 20;

/// The workers that have not been started. Until they are, the calling thread does all the work.
pub(crate) struct Threads {
    waiting: Vec<ThreadBuilder>,
    /// Whether `-j` asked for them, so that even a small input gets them.
    are_requested: bool,
}

impl Threads {
    /// Makes the calling thread the first of a pool of `count`, or of one for each core.
    pub(crate) fn new(count: Option<usize>) -> Threads {
        let mut waiting = Vec::new();
        let builder = ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).use_current_thread();
        let pool = builder.spawn_handler(|thread| {
            waiting.push(thread);
            Ok(())
        });
        // The pool lives as long as the process.
        std::mem::forget(pool.build());
        Threads { waiting, are_requested: count.is_some() }
    }

    /// Starts the workers if `size` bytes of source justify them.
    pub(crate) fn start_for(&mut self, size: usize) {
        if size >= WORTH_THREADS || self.are_requested {
            self.start();
        }
    }

    /// Starts the workers. The others take the share of one that the system refuses.
    pub(crate) fn start(&mut self) {
        for thread in self.waiting.drain(..) {
            _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| thread.run());
        }
    }
}
