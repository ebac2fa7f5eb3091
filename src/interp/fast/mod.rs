//! Runs the decoded code for as long as nothing unusual happens.
//!
//! The code is threaded (Bell, 1973): each instruction holds its handler, and each handler ends
//! by calling the next one. An optimised build makes that call a jump. Since nothing promises
//! this, a chain of calls returns after a fixed length, and a loop starts the next.
//!
//! A handler that meets an unassigned operand, an overflow, a bad address or a full stack changes
//! nothing and stops. The instruction's general form then decides what that means.

mod extended;
mod handlers;
mod window;

use std::cell::Cell;
use std::hint::cold_path;

pub(super) use self::handlers::handler_for;
use self::window::Window;
use super::code::{Inst, Program};
use super::datum::Register;
use super::machine::{Frame, Machine};
use super::memory::{Memory, Origin};

/// How many handlers may call one another. Frames are large where the calls are real.
const CHAIN: u32 = if cfg!(debug_assertions) { 32 } else { 1024 };

/// Runs the first instruction of the code, and at most so many more. Gives whether all went well.
/// The arguments are those that must stay in the processor's registers.
pub(super) type Handler = for<'a> fn(&mut Core<'a>, &'a [Inst], Window<'a>, u32) -> bool;

/// The part of the machine that handlers work on.
pub(super) struct Core<'a> {
    program: &'a Program,
    code: &'a [Inst],
    memory: &'a mut Memory,
    registers: &'a [Cell<Register>],
    frames: &'a mut Vec<Frame>,
    /// Where the last chain ended.
    pc: u32,
    base: u32,
    steps_left: u64,
}

/// Where control goes after an instruction.
enum Flow {
    Next,
    Jump(u32),
    /// To another frame, which starts at the core's `base`.
    Transfer(u32),
}

impl From<()> for Flow {
    #[inline(always)]
    fn from((): ()) -> Flow {
        Flow::Next
    }
}

impl Machine<'_> {
    /// Runs up to the next instruction that needs its general form.
    pub(super) fn sprint(&mut self) {
        let mut core = Core {
            program: self.program,
            code: &self.program.code,
            memory: &mut self.memory,
            registers: Cell::from_mut(&mut self.registers[..]).as_slice_of_cells(),
            frames: &mut self.frames,
            pc: self.pc,
            base: self.base,
            steps_left: self.steps_left,
        };
        loop {
            let code = &core.code[core.pc as usize..];
            let window = Window(&core.registers[core.base as usize..]);
            if !(code[0].handler)(&mut core, code, window, CHAIN) {
                break;
            }
        }
        (self.pc, self.base, self.steps_left) = (core.pc, core.base, core.steps_left);
    }
}

/// The handler of an instruction that has no short cut.
pub(super) fn stop<'a>(core: &mut Core<'a>, code: &'a [Inst], _: Window<'a>, _: u32) -> bool {
    core.pc = core.place_of(code);
    false
}

/// What each handler does around its `action`, which also gets the place of its instruction.
#[inline(always)]
fn thread<'a>(
    core: &mut Core<'a>,
    code: &'a [Inst],
    window: Window<'a>,
    left: u32,
    action: impl FnOnce(&mut Core<'a>, &Inst, u32) -> Option<Flow>,
) -> bool {
    let pc = core.place_of(code);
    let flow = match code {
        [inst, _, ..] => action(core, inst, pc),
        _ => None,
    };
    // Each arm has a call of its own, so that the processor predicts them apart.
    match flow {
        Some(Flow::Next) => go_on(core, &code[1..], window, left),
        Some(Flow::Jump(target)) => go_on(core, core.code_from(target), window, left),
        Some(Flow::Transfer(target)) => {
            let window = Window(core.registers.get(core.base as usize..).unwrap_or_default());
            go_on(core, core.code_from(target), window, left)
        }
        None => {
            cold_path();
            stop(core, code, window, left)
        }
    }
}

#[inline(always)]
fn go_on<'a>(core: &mut Core<'a>, code: &'a [Inst], window: Window<'a>, left: u32) -> bool {
    match (code.first(), left.checked_sub(1)) {
        (Some(next), Some(left)) => (next.handler)(core, code, window, left),
        _ => {
            cold_path();
            core.pc = core.place_of(code);
            true
        }
    }
}

impl<'a> Core<'a> {
    #[inline(always)]
    fn place_of(&self, rest: &[Inst]) -> u32 {
        self.code.len().wrapping_sub(rest.len()) as u32
    }

    #[inline(always)]
    fn code_from(&self, pc: u32) -> &'a [Inst] {
        match self.code.get(pc as usize..) {
            Some(rest) => rest,
            None => {
                cold_path();
                &[]
            }
        }
    }

    #[inline(always)]
    fn take_step(&mut self) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        Some(())
    }

    /// Carries out the call `inst`, which stands at `pc`.
    #[inline(always)]
    fn call(&mut self, window: Window<'_>, inst: &Inst, pc: u32, entry: u32) -> Option<Flow> {
        let frame =
            Frame { resume: pc + 1, base: self.base, result: inst.a, height: self.memory.height() };
        let steps_left = self.steps_left.checked_sub(1)?;
        let has_room = inst.b as usize + self.program.reach <= window.0.len();
        if !has_room || self.frames.len() == self.frames.capacity() {
            return None;
        }
        self.frames.push(frame);
        (self.base, self.steps_left) = (frame.base + inst.b, steps_left);
        Some(Flow::Transfer(entry))
    }

    #[inline(always)]
    fn leave(&mut self, inst: &Inst) -> Option<Flow> {
        let Frame { resume, base, result, .. } = self.frames.pop()?;
        Window(self.registers).transfer(base + result, self.base + inst.a, inst.small)?;
        self.base = base;
        Some(Flow::Transfer(resume))
    }

    /// Where the function at `address` starts, if it has the signature numbered so.
    #[inline(always)]
    fn entry_at(&self, address: u64, signature: u16) -> Option<u32> {
        let object = self.memory.object(address).filter(|object| object.address == address)?;
        let Origin::Function(id) = object.origin else { return None };
        let body = &self.program.bodies[id];
        (body.signature == Some(signature)).then_some(body.entry)
    }
}
