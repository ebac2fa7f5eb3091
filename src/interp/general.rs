//! The whole meaning of each IR instruction, faults included.

use std::cell::Cell;

use cranelift_entity::EntityRef;

use super::call::fill_frame;
use super::code::{Inst, Opcode};
use super::datum::Datum;
use super::fault::{FaultKind, Result, Stop};
use super::machine::{Machine, Site};
use super::memory::Origin;
use crate::ir::text::constant_text;
use crate::ir::{BinaryOp, CastOp, Op, Overflow, RmwOp, Type, Value, eval};

const AS_ADDRESS: &str = "is used as an address";
const AS_SIZE: &str = "is used as a size";

impl Machine<'_> {
    /// Runs the instruction at which the handlers have stopped.
    pub(super) fn step(&mut self, site: Site<'_>) -> Result<()> {
        let inst = self.program.code[self.pc as usize];
        match inst.opcode {
            Opcode::Observe => self.report(site),
            Opcode::Loop => return self.take_step(),
            Opcode::Enter => self.retry_entry(site)?,
            _ => return self.execute(site, inst),
        }
        self.pc += 1;
        Ok(())
    }

    /// Finds out why a frame cannot be filled, and blames the call unless the host made it.
    fn retry_entry(&mut self, site: Site<'_>) -> Result<()> {
        let frame = Cell::from_mut(&mut self.registers[self.base as usize..]).as_slice_of_cells();
        let caller = self.frames[self.frames.len() - 1];
        let filled = fill_frame(self.program, site.id, &mut self.memory, frame, &caller);
        if filled.is_err() && caller.resume > 0 {
            self.frames.pop();
            (self.pc, self.base) = (caller.resume - 1, caller.base);
        }
        filled
    }

    fn execute(&mut self, site: Site<'_>, inst: Inst) -> Result<()> {
        let op = site.func.op(site.inst);
        if let Op::Load { addr: it, .. } | Op::Store { addr: it, .. } | Op::Branch(it) = op
            && let home = site.body.homes[it.index()]
            && home.is_fused
        {
            let fused = self.compute(site, home.root)?;
            self.write(site, home.root, fused);
        }
        self.pc = match op {
            Op::Call { callee, site: call } => {
                return self.call(site, callee, site.func.call(call));
            }
            Op::Branch(cond) => {
                let edge = u16::from(self.assigned(site, cond, "decides a branch")? == 0);
                if edge == inst.extra { inst.c } else { self.pc + 1 }
            }
            Op::Switch { value, .. } => {
                let bits = self.assigned(site, value, "decides a `switch`")?;
                self.program.switches[inst.b as usize].target(site.func.ty(value).to_signed(bits))
            }
            Op::Return(_) | Op::FallOff => {
                self.prepare_return(site, op)?;
                self.pc + 1
            }
            _ => {
                let result = match op.is_pure() {
                    true => self.compute(site, site.inst)?,
                    false => self.perform(site, op)?,
                };
                self.write(site, site.inst, result);
                self.pc + 1
            }
        };
        Ok(())
    }

    /// The bits of `value`, which must be assigned because it does what `role` says.
    pub(super) fn assigned(
        &self,
        site: Site<'_>,
        value: Value,
        role: &'static str,
    ) -> Result<u128> {
        self.read(site, value).assigned().ok_or_else(|| Stop::Unassigned(value, role).into())
    }

    /// The result of the pure instruction `inst`.
    fn compute(&self, site: Site<'_>, inst: Value) -> Result<Datum> {
        let (read, ty) = (|value| self.read(site, value), site.func.ty(inst));
        Ok(match site.func.op(inst) {
            Op::Unary { op, arg } => read(arg).unary(op),
            Op::Binary { op, overflow, lhs, rhs } => {
                if op.is_division() || (op == BinaryOp::FDiv && overflow != Overflow::Wrap) {
                    self.assigned(site, rhs, "is used as a divisor")?;
                }
                let (lhs, rhs) = (read(lhs), read(rhs));
                lhs.binary(op, overflow, rhs).map_err(|fault| arithmetic(fault, op, lhs, rhs))?
            }
            Op::Cmp { pred, lhs, rhs } => read(lhs).compare(pred, read(rhs)),
            Op::Cast { op, arg } => {
                read(arg).cast(op, ty).map_err(|_| conversion(read(arg), ty))?
            }
            Op::Select { cond, then, otherwise } => match read(cond).assigned() {
                Some(holds) => read(if holds != 0 { then } else { otherwise }),
                None => Datum::unassigned(ty),
            },
            Op::PtrAdd { base, index, scale } => read(base).offset(read(index), scale),
            op => unreachable!("{op:?} shares its operand's register"),
        })
    }

    /// Runs an instruction that has an effect and goes on to the next.
    fn perform(&mut self, site: Site<'_>, op: Op) -> Result<Datum> {
        let ty = site.func.ty(site.inst);
        let number =
            |this: &Self, value, role| this.assigned(site, value, role).map(|it| it as u64);
        let address = |this: &Self, value| number(this, value, AS_ADDRESS);
        match op {
            Op::Load { addr, access } => {
                let address = address(self, addr)?;
                self.report_access(access, false, address, ty);
                return Ok(self.memory.load(address, ty)?);
            }
            Op::Store { addr, value, access } => {
                let (address, value) = (address(self, addr)?, self.read(site, value));
                self.report_access(access, true, address, value.ty);
                self.memory.store(address, value)?
            }
            Op::MemCopy { dest, src, size } => {
                let size = number(self, size, AS_SIZE)?;
                self.memory.copy(address(self, dest)?, address(self, src)?, size)?
            }
            Op::MemSet { dest, byte, size } => {
                let size = number(self, size, AS_SIZE)?;
                self.memory.fill(address(self, dest)?, self.read(site, byte), size)?
            }
            Op::AtomicRmw { op, addr, value } => {
                let (address, value) = (address(self, addr)?, self.read(site, value));
                let old = self.memory.load(address, ty)?;
                let sum = old.binary(BinaryOp::Add, Overflow::Wrap, value).ok();
                self.memory.store(address, sum.filter(|_| op == RmwOp::Add).unwrap_or(value))?;
                return Ok(old);
            }
            Op::CompareSwap { addr, expected, new } => {
                let address = address(self, addr)?;
                let old = self.memory.load(address, ty)?;
                if old.bits == self.read(site, expected).bits {
                    self.memory.store(address, self.read(site, new))?;
                }
                return Ok(old);
            }
            Op::Alloca { size } => {
                let size = number(self, size, AS_SIZE)?;
                return self.memory.push(size, 16, Origin::Alloca(self.pc)).map(Datum::pointer);
            }
            // A stack grows downward.
            Op::StackSave | Op::FrameAddress => {
                return Ok(Datum::pointer(!(u64::from(self.memory.height()) << 4) >> 1));
            }
            Op::StackRestore(mark) => {
                let height = (!(address(self, mark)? << 1) >> 4) as u32;
                let own = self.frames.last().map_or(0, |frame| frame.height);
                self.memory.pop_to(height.max(own + site.body.slots.len() as u32));
            }
            Op::VaStart(list) => self.start_arguments(address(self, list)?)?,
            Op::Print(value) => {
                let bits = self.assigned(site, value, "is printed")?;
                self.library.print(site.func.ty(value), bits)?
            }
            Op::Assert(cond) if self.assigned(site, cond, "decides an assertion")? == 0 => {
                return Err(FaultKind::AssertionFailed.stop("assertion failed"));
            }
            Op::Assume(cond) if self.assigned(site, cond, "decides an assumption")? == 0 => {
                return Err(FaultKind::AssumptionFailed.stop("this assumption does not hold"));
            }
            Op::Random { low, high } => {
                let bound = |value| self.assigned(site, value, "bounds a random number");
                let (low, high) = (ty.to_signed(bound(low)?), ty.to_signed(bound(high)?));
                return Ok(Datum::new(ty, self.library.random.between(low, high) as u128));
            }
            Op::Unreachable => {
                return Err(FaultKind::Unreachable.stop("reached code that is marked unreachable"));
            }
            _ => {}
        }
        Ok(Datum::new(Type::Void, 0))
    }

    /// Checks the exit status, and provides the result of a function that gives none.
    fn prepare_return(&mut self, site: Site<'_>, op: Op) -> Result<()> {
        let decl = &self.module.decls.funcs[site.id];
        let is_last = self.frames.len() == 2 && decl.name == "main";
        match op {
            Op::Return(Some(value)) if is_last && self.read(site, value).unassigned as u8 != 0 => {
                Err(Stop::Unassigned(value, "becomes the exit status").into())
            }
            Op::FallOff if is_last => {
                Err(FaultKind::Unassigned.stop("`main` ends without returning an exit status"))
            }
            Op::FallOff => {
                let spare = (self.base + site.body.frame_size - 2) as usize;
                Datum::unassigned(decl.signature.result).write(&mut self.registers[spare..]);
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

fn arithmetic(fault: eval::Fault, op: BinaryOp, lhs: Datum, rhs: Datum) -> Box<Stop> {
    if fault == eval::Fault::DivisionByZero {
        return FaultKind::DivisionByZero.stop("division by zero");
    }
    let sign = match op {
        BinaryOp::Add => '+',
        BinaryOp::Sub => '-',
        BinaryOp::Mul => '*',
        BinaryOp::SDiv => '/',
        _ => '%',
    };
    let ([a, b], bits) = ([lhs, rhs].map(|it| it.ty.to_signed(it.bits)), lhs.ty.bits());
    FaultKind::Overflow.stop(format!("signed overflow: {a} {sign} {b} does not fit in {bits} bits"))
}

fn conversion(float: Datum, to: Type) -> Box<Stop> {
    let double = eval::cast(CastOp::FloatResize, float.ty, Type::F64, float.bits);
    let (number, bits) = (constant_text(Type::F64, double.unwrap_or(0)), to.bits());
    FaultKind::Conversion
        .stop(format!("{number} is outside the range of this {bits}-bit integer type"))
}
