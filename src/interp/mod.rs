//! The interpreter: runs a module, and stops at the first fault. It sees only the IR.
//!
//! Each function is first decoded to a compact register code (`decode`). Small handlers run the
//! common cases of that code (`fast`), and hand all else, every fault included, to the one
//! place that gives each IR instruction its whole meaning (`general`). Calls use a stack of
//! their own, so the program's depth never burdens the host's.
//!
//! ```
//! use minicopt_core::{interp, ir};
//!
//! let text = "func @main() -> i32 {\nentry:\n  print i32 42\n  return i32 3\n}\n";
//! let module = ir::text::parse_str(text).unwrap();
//! let run = interp::capture(&module, &interp::Options::default(), b"");
//! assert_eq!((run.outcome.status, &run.output[..]), (3, &b"42\n"[..]));
//! ```

mod call;
mod code;
mod datum;
mod decode;
mod explain;
mod fast;
mod fault;
mod general;
mod image;
mod library;
mod machine;
mod memory;
#[doc(hidden)]
pub mod probe;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Write};

pub use fault::{CallFrame, Fault, FaultKind};

use self::decode::Mode;
use self::machine::Machine;
use crate::ir::{FuncId, GlobalId, Module, Value};

/// The status of a run that a fault stopped.
pub const FAULT_STATUS: u8 = 70;

/// What a run is given, apart from its streams.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The command line, with the program's name first.
    pub args: Vec<Vec<u8>>,
    /// The environment, as `NAME=value`.
    pub environment: Vec<Vec<u8>>,
    /// What decides the results of `random` instructions.
    pub seed: u64,
    /// How many steps the run may take. A step is a call, a jump backward or a `longjmp`.
    pub max_steps: Option<u64>,
    /// Whether each finished line of output is passed on at once, as a terminal needs.
    pub is_interactive: bool,
}

/// The standard streams of a run. The interpreter buffers them.
pub struct Streams<'a> {
    /// Standard input.
    pub input: &'a mut dyn Read,
    /// Standard output.
    pub output: &'a mut dyn Write,
    /// Standard error. Faults are not written here.
    pub errors: &'a mut dyn Write,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The program's own exit status, or the one that goes with the fault.
    pub status: u8,
    /// What stopped the program, unless it ended by itself.
    pub fault: Option<Fault>,
}

/// A run, with all that it wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Captured {
    /// How it ended.
    pub outcome: Outcome,
    /// Its standard output.
    pub output: Vec<u8>,
    /// Its standard error.
    pub errors: Vec<u8>,
}

/// An instruction that has run, or a block parameter that has got its value.
///
/// A terminator is reported just before it runs, and any other instruction once it has finished:
/// a call when it returns, and one that faults never.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Event {
    /// The function.
    pub func: FuncId,
    /// The instruction or parameter.
    pub value: Value,
    /// Its bits, as [`eval`](crate::ir::eval) holds them; none if it is `void` or any is unassigned.
    pub result: Option<u128>,
    /// How many calls are under way, which tells the activations of a recursion apart.
    pub depth: usize,
}

/// A volatile load or store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct VolatileAccess {
    /// Whether it writes.
    pub is_store: bool,
    /// The object, if that is a global.
    pub global: Option<GlobalId>,
    /// In bytes from the object's start.
    pub offset: u64,
    /// In bytes.
    pub size: u64,
}

/// Who is told what about a run.
enum Watcher<'a> {
    Nobody,
    Values(&'a mut dyn FnMut(Event)),
    VolatileAccesses(&'a mut dyn FnMut(VolatileAccess)),
    Starts(&'a mut dyn FnMut(FuncId, Value)),
}

/// Runs the `main` of `module`, which must be valid IR. Fails if the output cannot be written.
pub fn run(module: &Module, options: &Options, streams: Streams<'_>) -> io::Result<Outcome> {
    execute(module, options, streams, Watcher::Nobody)
}

/// As [`run`], and tells `observer` of each instruction that is about to run. This is slower.
pub fn profile(
    module: &Module,
    options: &Options,
    streams: Streams<'_>,
    mut observer: impl FnMut(FuncId, Value),
) -> io::Result<Outcome> {
    execute(module, options, streams, Watcher::Starts(&mut observer))
}

/// Runs `module` on `input`, and keeps what it writes.
pub fn capture(module: &Module, options: &Options, input: &[u8]) -> Captured {
    execute_in_memory(module, options, input, Watcher::Nobody)
}

/// As [`capture`], and tells `observer` of each instruction and block parameter. This is slower.
#[doc(hidden)]
pub fn observe(
    module: &Module,
    options: &Options,
    input: &[u8],
    mut observer: impl FnMut(Event),
) -> Captured {
    execute_in_memory(module, options, input, Watcher::Values(&mut observer))
}

/// As [`capture`], and tells `observer` of each volatile access.
#[doc(hidden)]
pub fn trace_volatile(
    module: &Module,
    options: &Options,
    input: &[u8],
    mut observer: impl FnMut(VolatileAccess),
) -> Captured {
    execute_in_memory(module, options, input, Watcher::VolatileAccesses(&mut observer))
}

fn execute_in_memory(
    module: &Module,
    options: &Options,
    mut input: &[u8],
    watcher: Watcher<'_>,
) -> Captured {
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let streams = Streams { input: &mut input, output: &mut output, errors: &mut errors };
    let outcome = execute(module, options, streams, watcher);
    Captured { outcome: outcome.expect("writing to a vector cannot fail"), output, errors }
}

fn execute(
    module: &Module,
    options: &Options,
    streams: Streams<'_>,
    watcher: Watcher<'_>,
) -> io::Result<Outcome> {
    let (memory, addresses) = match image::load(module) {
        Ok(image) => image,
        Err(fault) => return Ok(Outcome::from(*fault)),
    };
    // Built anew, the watcher and the streams are borrowed no longer than `program`.
    let (mode, watcher) = match watcher {
        Watcher::Nobody => (Mode::Fast, Watcher::Nobody),
        Watcher::Values(observer) => (Mode::Observed, Watcher::Values(observer)),
        Watcher::Starts(observer) => (Mode::Counted, Watcher::Starts(observer)),
        Watcher::VolatileAccesses(observer) => (Mode::Traced, Watcher::VolatileAccesses(observer)),
    };
    let program = decode::program(module, addresses, mode, options.max_steps.is_some());
    let Streams { input, output, errors } = streams;
    let streams = Streams { input, output, errors };
    Machine::new(module, &program, memory, options, streams, watcher).run()
}

impl From<Fault> for Outcome {
    fn from(fault: Fault) -> Outcome {
        Outcome { status: fault.kind.status(), fault: Some(fault) }
    }
}
