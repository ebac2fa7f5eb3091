//! Calls in general: loose, variadic and by-value ones, and those to and from the library.

use std::cell::Cell;

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::code::Program;
use super::datum::{Datum, Register};
use super::fault::{FaultKind, Result, stack_overflow};
use super::machine::{Frame, Machine, Site};
use super::memory::{Memory, Origin};
use crate::ir::{Abi, Call, FuncId, Type, Value};
use crate::{limits, stack};

/// The bytes of a System V `va_list`.
const LIST_SIZE: u64 = 24;
/// Its first two fields when no register is left, so that all arguments lie in memory.
const NO_REGISTERS: u128 = 48 | 176 << 32;

/// Gives a new frame of the function `id` its constants, its slots and its own aggregates.
pub(super) fn fill_frame(
    program: &Program,
    id: FuncId,
    memory: &mut Memory,
    frame: &[Cell<Register>],
    caller: &Frame,
) -> Result<()> {
    let body = &program.bodies[id];
    body.constants.iter().for_each(|&(at, constant)| frame[at as usize].set(constant));
    for place in &body.slots {
        let address = memory.push(place.size, place.align, Origin::Slot(id, place.slot))?;
        frame[place.register as usize].set(Register::of(address as i64));
    }
    for &(at, layout) in &body.aggregates {
        let origin = Origin::Arguments(caller.resume.saturating_sub(1));
        let copy = memory.push(layout.size, layout.align, origin)?;
        let original = Datum::read(Type::Ptr, &[frame[at as usize].get()]);
        memory.copy(copy, aggregate_address(original)?, layout.size)?;
        frame[at as usize].set(Register::of(copy as i64));
    }
    Ok(())
}

impl Machine<'_> {
    pub(super) fn call(&mut self, site: Site<'_>, callee: Value, call: &Call) -> Result<()> {
        let id = self.function_at(self.assigned(site, callee, "is called")? as u64)?;
        let args: SmallVec<[Datum; 8]> =
            call.args.iter().map(|&arg| self.read(site, arg)).collect();
        let ty = site.func.ty(site.inst);
        if self.module.body(id).is_none() {
            let result = self.call_library(id, &args, ty)?;
            self.write(site, site.inst, result);
            self.pc += 1;
            return Ok(());
        }
        let given = self.module.decls.funcs[id].signature.result;
        let is_delivered = Register::count(given) == Register::count(ty)
            && Datum::new(given, 0).received_as(ty).unassigned == 0;
        let result = if is_delivered {
            site.body.homes[site.inst.index()].register
        } else {
            self.write(site, site.inst, Datum::unassigned(ty));
            site.body.frame_size - 2
        };
        self.enter(id, &args, call.abi(), self.pc + 1, result)
    }

    /// Calls the function at `address` for the host or the library, and waits for its result.
    pub(super) fn call_back(&mut self, address: u64, args: &[Datum], ty: Type) -> Result<Datum> {
        let id = self.function_at(address)?;
        // The host's call of `main` is one of those counted.
        if self.callbacks > limits::RUN_CALLBACKS {
            let most = limits::RUN_CALLBACKS;
            return Err(FaultKind::StackOverflow.stop(format!(
                "stack overflow: more than {most} calls from the library are under way"
            )));
        }
        let (pc, base, spare) = (self.pc, self.base, self.next_base() - 2);
        if self.module.body(id).is_none() {
            self.callbacks += 1;
            let result = stack::grow(|| self.call_library(id, args, ty));
            self.callbacks -= 1;
            return result;
        }
        self.make_room(0)?;
        // This frame only keeps the caller on the call stack.
        self.frames.push(Frame { resume: pc + 1, base, result: 0, height: self.memory.height() });
        if let Err(stop) = self.enter(id, args, Abi::PLAIN, Program::HALT, spare - base) {
            self.frames.pop();
            return Err(stop);
        }
        let floor = self.frames.len();
        self.callbacks += 1;
        let ended = stack::grow(|| self.run_frame(floor));
        self.callbacks -= 1;
        ended?;
        self.frames.pop();
        self.pc = pc;
        let given = self.module.decls.funcs[id].signature.result;
        Ok(Datum::read(given, &self.registers[spare as usize..]).received_as(ty))
    }

    fn function_at(&self, address: u64) -> Result<FuncId> {
        match self.memory.object(address).map(|object| (object.address, object.origin)) {
            Some((start, Origin::Function(id))) if start == address => Ok(id),
            _ if address == 0 => Err(FaultKind::NullPointer.stop("call through a null pointer")),
            _ => Err(FaultKind::InvalidPointer.stop("call through a pointer to no function")),
        }
    }

    /// Starts the function `id`, which has a body.
    fn enter(
        &mut self,
        id: FuncId,
        args: &[Datum],
        abi: &Abi,
        resume: u32,
        result: u32,
    ) -> Result<()> {
        self.take_step()?;
        let (base, height) = (self.next_base(), self.memory.height());
        self.make_room(base as usize + self.program.reach)?;
        let signature = &self.module.decls.funcs[id].signature;
        let mut register = base as usize;
        for (index, &ty) in signature.params.iter().enumerate() {
            let arg = args.get(index).map_or(Datum::unassigned(ty), |arg| arg.received_as(ty));
            arg.write(&mut self.registers[register..]);
            register += Register::count(ty) as usize;
        }
        if signature.is_variadic() {
            let area = self.spill(args, abi, signature.params.len())?;
            let depth = self.frames.len() + 1;
            while self.variadics.pop_if(|&mut (other, _)| other >= depth).is_some() {}
            if !self.memory.headroom.reserve_one(&mut self.variadics) {
                return Err(stack_overflow());
            }
            self.variadics.push((depth, area));
        }
        self.frames.push(Frame { resume, base: self.base, result, height });
        (self.pc, self.base) = (self.program.bodies[id].entry, base);
        Ok(())
    }

    /// Makes sure of `count` registers and one more frame.
    fn make_room(&mut self, count: usize) -> Result<()> {
        let (depth, headroom) = (self.frames.len(), &mut self.memory.headroom);
        // The host's call of `main` takes two frames. The handlers stop at the capacity, so that
        // must not pass the limit.
        let wanted = (2 * depth + 64).min(limits::RUN_CALL_DEPTH + 1);
        let has_frame = depth < self.frames.capacity()
            || depth < wanted && headroom.reserve(&mut self.frames, wanted);
        if !has_frame {
            return Err(stack_overflow());
        }
        if count > self.registers.len() {
            let wanted = (2 * count).min(limits::RUN_VALUES as usize / size_of::<Register>());
            if count > wanted || !headroom.reserve(&mut self.registers, wanted) {
                return Err(stack_overflow());
            }
            self.registers.resize(wanted, Register::default());
        }
        Ok(())
    }

    /// Lays out the arguments from `first` on as the System V stack would, and gives their address.
    fn spill(&mut self, args: &[Datum], abi: &Abi, first: usize) -> Result<u64> {
        let (mut offsets, mut end, mut strictest) = (SmallVec::<[u64; 8]>::new(), 0u64, 16);
        for (index, arg) in args.iter().enumerate().skip(first) {
            let scalar = arg.ty.bytes().next_power_of_two();
            let layout = abi.aggregate(index);
            let (size, align) = layout.map_or((scalar, scalar as u32), |it| (it.size, it.align));
            offsets.push(end.next_multiple_of(align.max(8).into()));
            end = offsets[offsets.len() - 1] + size.next_multiple_of(8);
            strictest = strictest.max(align);
        }
        let area = self.memory.push(end, strictest, Origin::Arguments(self.pc))?;
        for ((index, &arg), offset) in args.iter().enumerate().skip(first).zip(offsets) {
            match abi.aggregate(index) {
                Some(layout) => {
                    self.memory.copy(area + offset, aggregate_address(arg)?, layout.size)?
                }
                None => self.memory.store(area + offset, arg)?,
            }
        }
        Ok(area)
    }

    /// Carries out `va_start` for the `va_list` at `list`.
    pub(super) fn start_arguments(&mut self, list: u64) -> Result<()> {
        let own = self.variadics.iter().rfind(|&&(depth, _)| depth == self.frames.len());
        let area = own.map_or(0, |&(_, area)| area);
        self.memory.fill(list, Datum::new(Type::I8, 0), LIST_SIZE)?;
        Ok(self
            .memory
            .store(list, Datum::new(Type::I128, NO_REGISTERS | u128::from(area) << 64))?)
    }

    /// Carries out `va_arg` for a scalar, as the library needs it.
    pub(super) fn next_argument(&mut self, list: u64, ty: Type) -> Result<Datum> {
        let cursor = list.wrapping_add(8);
        let size = ty.bytes().next_power_of_two().max(8);
        let address = self.load_word(cursor)?.wrapping_add(size - 1) & !(size - 1);
        self.memory.read(address, ty.bytes())?;
        self.memory.store(cursor, Datum::pointer(address + size))?;
        Ok(self.memory.load(address, ty)?)
    }
}

fn aggregate_address(arg: Datum) -> Result<u64> {
    let unassigned = || FaultKind::Unassigned.stop("an unassigned value is used as an address");
    arg.assigned().map(|address| address as u64).ok_or_else(unassigned)
}
