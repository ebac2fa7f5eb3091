//! The ways in which a run stops.

use std::io;

use super::FAULT_STATUS;
use super::memory::BadAccess;
use crate::diagnostics::Diagnostic;
use crate::ir::{FuncId, Value};
use crate::limits;

/// Why a run was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// A divisor is zero.
    DivisionByZero,
    /// A signed result does not fit its type.
    Overflow,
    /// A float does not fit the integer type that it is converted to.
    Conversion,
    /// An unassigned value decides a branch, an address, a divisor, the output or the status.
    Unassigned,
    /// An access misses the live object that its pointer came from.
    OutOfBounds,
    /// An access or call through a null pointer.
    NullPointer,
    /// A use of a block that has been freed.
    UseAfterFree,
    /// A use of a local variable whose life has ended.
    UseAfterScope,
    /// An access or call through a pointer to nothing that allows it.
    InvalidPointer,
    /// A write to a constant or a string literal.
    WriteToConstant,
    /// A second `free` of one block.
    DoubleFree,
    /// A `free` of anything but the start of an allocated block.
    InvalidFree,
    /// An assertion is false.
    AssertionFailed,
    /// An assumption is false, so this is no run that matters.
    AssumptionFailed,
    /// Control has reached a place that the program says it cannot.
    Unreachable,
    /// The program has called `abort`.
    Aborted,
    /// A library function is called in a way that C leaves undefined.
    InvalidCall,
    /// The program needs a function or variable that neither it nor the library defines.
    Undefined,
    /// The module defines no `main`.
    NoMain,
    /// The stack is used up.
    StackOverflow,
    /// The heap is used up.
    OutOfMemory,
    /// The run has taken all the steps that it may.
    StepLimit,
}

impl FaultKind {
    /// The exit status of a run that stops so.
    pub(super) fn status(self) -> u8 {
        /// What a shell shows for a process that `SIGABRT` has ended.
        const ABORTED: u8 = 128 + 6;
        match self {
            FaultKind::NoMain => 1,
            FaultKind::Aborted => ABORTED,
            _ => FAULT_STATUS,
        }
    }

    /// A stop of this kind.
    #[cold]
    pub(super) fn stop(self, message: impl Into<String>) -> Box<Stop> {
        Box::new(Stop::Fault(self, message.into()))
    }
}

/// Where one function of the call stack stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallFrame {
    /// The function.
    pub func: FuncId,
    /// The instruction that it is running.
    pub inst: Value,
}

/// What stopped a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Its kind.
    pub kind: FaultKind,
    /// The instruction that faulted, and then the calls that led there, innermost first. It is
    /// empty if the program could not start.
    pub stack: Vec<CallFrame>,
    /// What to tell the user.
    pub diagnostic: Diagnostic,
}

/// Why execution leaves its course. The machine keeps its state, from which a fault is explained.
#[derive(Debug)]
pub(super) enum Stop {
    /// The program has called `exit`.
    Exit(u8),
    /// The program ends without running its handlers.
    QuickExit(u8),
    /// `longjmp` has moved the machine, perhaps out of a call that the library made.
    Jumped,
    Output(io::Error),
    Access(BadAccess),
    /// `free` has got this address, which starts no live block.
    Free(u64),
    /// This operand is unassigned, and the words say what it does.
    Unassigned(Value, &'static str),
    /// The library needs the call's argument at this index, which is unassigned.
    UnassignedArgument(usize),
    Fault(FaultKind, String),
}

pub(super) type Result<T> = std::result::Result<T, Box<Stop>>;

#[cold]
pub(super) fn stack_overflow() -> Box<Stop> {
    FaultKind::StackOverflow.stop("stack overflow")
}

/// The heap has no room for `size` bytes.
#[cold]
pub(super) fn out_of_memory(size: u64) -> Box<Stop> {
    FaultKind::OutOfMemory.stop(format!(
        "out of memory: no room for {size} more bytes within {} MiB and what the system has",
        limits::RUN_HEAP >> 20
    ))
}

impl From<BadAccess> for Box<Stop> {
    #[cold]
    fn from(access: BadAccess) -> Box<Stop> {
        Box::new(Stop::Access(access))
    }
}

impl From<io::Error> for Box<Stop> {
    #[cold]
    fn from(error: io::Error) -> Box<Stop> {
        Box::new(Stop::Output(error))
    }
}
