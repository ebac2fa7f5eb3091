//! The inner loop, which runs the decoded code for as long as nothing unusual happens.
//!
//! An instruction that meets an unassigned operand, an overflow, a bad address or a full stack
//! changes nothing and stops the loop. Its general form then decides what that means.

use std::hint::cold_path;

use super::code::{Inst, Opcode, Program, orders};
use super::datum::{Datum, Register};
use super::machine::{Frame, Machine};
use super::memory::{Memory, Origin};
use crate::ir::{BinaryOp, FuncId, Overflow, Type, eval};

/// The registers from the start of the present frame.
struct Window<'a>(&'a mut [Register]);

impl Window<'_> {
    #[inline(always)]
    fn get(&self, at: u32) -> Option<Register> {
        self.0.get(at as usize).copied()
    }

    #[inline(always)]
    fn put(&mut self, at: u32, register: Register) -> Option<()> {
        self.0.get_mut(at as usize).map(|place| *place = register)
    }

    #[inline(always)]
    fn get_pair(&self, at: u32) -> Option<[Register; 2]> {
        self.0.get(at as usize..at as usize + 2)?.try_into().ok()
    }

    #[inline(always)]
    fn put_pair(&mut self, at: u32, [low, high]: [Register; 2]) -> Option<()> {
        let [first, second] = self.0.get_mut(at as usize..at as usize + 2)? else { return None };
        (*first, *second) = (low, high);
        Some(())
    }

    /// Moves none, one or two registers.
    #[inline(always)]
    fn transfer(&mut self, to: u32, from: u32, count: u8) -> Option<()> {
        match count {
            0 => Some(()),
            1 => self.put(to, self.get(from)?),
            _ => self.put_pair(to, self.get_pair(from)?),
        }
    }

    #[inline(always)]
    fn int(&self, at: u32) -> Option<i64> {
        self.get(at).filter(|register| register.unassigned == 0).map(|register| register.bits)
    }

    #[inline(always)]
    fn set(&mut self, at: u32, bits: i64) -> Option<()> {
        self.put(at, Register::of(bits))
    }

    #[inline(always)]
    fn wide(&self, at: u32) -> Option<i128> {
        let [low, high] = self.get_pair(at)?;
        let bits = i128::from(high.bits) << 64 | i128::from(low.bits as u64);
        (low.unassigned | high.unassigned == 0).then_some(bits)
    }

    #[inline(always)]
    fn set_wide(&mut self, at: u32, bits: i128) -> Option<()> {
        self.put_pair(at, [Register::of(bits as i64), Register::of((bits >> 64) as i64)])
    }

    #[inline(always)]
    fn double(&self, at: u32) -> Option<f64> {
        self.int(at).map(|bits| f64::from_bits(bits as u64))
    }

    #[inline(always)]
    fn set_double(&mut self, at: u32, number: f64) -> Option<()> {
        self.set(at, number.to_bits() as i64)
    }

    /// The address that `inst` names, as [`Opcode::Address`] says.
    #[inline(always)]
    fn address(&self, inst: &Inst) -> Option<u64> {
        let scale = i64::from(inst.extra);
        let offset = match inst.small {
            _ if scale == 0 => immediate(inst.c),
            0 => self.int(inst.c)?.wrapping_mul(scale),
            _ => i64::from(i32::try_from(self.wide(inst.c)?).ok()?) * scale,
        };
        Some(self.int(inst.b)?.wrapping_add(offset) as u64)
    }
}

#[inline(always)]
fn immediate(field: u32) -> i64 {
    (field as i32).into()
}

/// Extends a number whose top `unused` bits do not count.
#[inline(always)]
fn signed(bits: i64, unused: u8) -> i64 {
    bits.wrapping_shl(unused.into()).wrapping_shr(unused.into())
}

#[inline(always)]
fn unsigned(bits: i64, unused: u8) -> u64 {
    bits as u64 & u64::MAX.wrapping_shr(unused.into())
}

#[inline(always)]
fn fitting(exact: Option<i64>, unused: u8) -> Option<i64> {
    exact.filter(|&exact| signed(exact, unused) == exact)
}

/// The amount of a shift, if it is less than the width.
#[inline(always)]
fn amount(bits: i64, unused: u8) -> Option<u32> {
    ((bits as u64) < 64 - u64::from(unused)).then_some(bits as u32)
}

/// Whether `a` and `b` are in one of the orders of `inst`.
#[inline(always)]
fn holds<T: Ord>(inst: &Inst, a: T, b: T) -> bool {
    inst.small >> (u8::from(a >= b) + u8::from(a > b)) & 1 != 0
}

#[inline(always)]
fn holds_for_doubles(inst: &Inst, a: f64, b: f64) -> bool {
    let order = u8::from(a < b) | u8::from(a == b) << 1 | u8::from(a > b) << 2;
    inst.small & if order == 0 { orders::UNORDERED } else { order } != 0
}

/// Divides, with one machine instruction where the operands allow it.
#[inline(always)]
fn divide_wide(
    (a, b): (i128, i128),
    narrow: impl Fn(i64, i64) -> Option<i64>,
    wide: impl Fn(i128, i128) -> Option<i128>,
) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => narrow(a, b).map(i128::from),
        _ => wide(a, b),
    }
}

#[inline(always)]
fn multiply_wide(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

/// Arithmetic on the floats that have no opcode for each operation.
#[inline(never)]
fn rare_float(inst: &Inst, ty: Type, registers: &mut [Register]) -> Option<()> {
    let operand = |at: u32| Datum::read(ty, &registers[at as usize..]).assigned();
    let op = BinaryOp::ALL[usize::from(inst.small)];
    let bits = eval::binary(op, Overflow::Fault, ty, operand(inst.b)?, operand(inst.c)?).ok()?;
    Datum::new(ty, bits).write(&mut registers[inst.a as usize..]);
    Some(())
}

/// Fills in a new frame. If the stack is full, some slots may be made.
#[inline(never)]
fn enter(program: &Program, id: FuncId, memory: &mut Memory, frame: &mut [Register]) -> Option<()> {
    let body = &program.bodies[id];
    body.constants.iter().for_each(|&(at, constant)| frame[at as usize] = constant);
    for place in &body.slots {
        let address = memory.push(place.size, place.align, Origin::Slot(id, place.slot))?;
        frame[place.register as usize] = Register::of(address as i64);
    }
    Some(())
}

/// Where the function at `address` starts, if it has the signature numbered so.
#[inline(always)]
fn entry_at(program: &Program, memory: &Memory, address: u64, signature: u16) -> Option<u32> {
    let object = memory.object(address).filter(|object| object.address == address)?;
    let Origin::Function(id) = object.origin else { return None };
    let body = &program.bodies[id];
    (body.signature == Some(signature)).then_some(body.entry)
}

impl Machine<'_> {
    /// Runs up to the next instruction that needs its general form.
    pub(super) fn sprint(&mut self) {
        let mut pc = self.pc as usize;
        self.sprint_from(&mut pc);
        self.pc = pc as u32;
    }

    #[inline(always)]
    fn sprint_from(&mut self, pc: &mut usize) -> Option<()> {
        let Machine { program, memory, registers, frames, base, steps_left, .. } = self;
        let (program, code) = (*program, &program.code[..]);
        let mut window = Window(registers.get_mut(*base as usize..)?);
        loop {
            let inst = code.get(*pc)?;
            let w = &mut window;

            macro_rules! binary {
                ($get:ident, $set:ident, |$a:ident, $b:ident| $result:expr) => {{
                    let ($a, $b) = (w.$get(inst.b)?, w.$get(inst.c)?);
                    w.$set(inst.a, $result)?
                }};
            }
            macro_rules! load {
                ($int:ty) => {{
                    let (bytes, assigned) = memory.load_bytes(w.address(inst)?)?;
                    let [bits, assigned] = [bytes, assigned].map(<$int>::from_le_bytes);
                    w.put(inst.a, Register { bits: bits as i64, unassigned: !assigned as i64 })?
                }};
            }
            macro_rules! store {
                ($int:ty) => {
                    memory.store_bytes(w.address(inst)?, (w.int(inst.a)? as $int).to_le_bytes())?
                };
            }
            macro_rules! go_to {
                ($target:expr) => {{
                    *pc = $target as usize;
                    continue;
                }};
            }
            macro_rules! jump_if {
                ($condition:expr) => {
                    if $condition {
                        // A conditional move here would make the next dispatch wait for the data.
                        cold_path();
                        go_to!(inst.c)
                    }
                };
            }
            macro_rules! call {
                ($entry:expr) => {{
                    let entry = $entry;
                    let has_room = inst.b as usize + program.reach <= w.0.len();
                    if !has_room || frames.len() == frames.capacity() {
                        return None;
                    }
                    *steps_left = steps_left.checked_sub(1)?;
                    let (resume, height) = (*pc as u32 + 1, memory.height());
                    frames.push(Frame { resume, base: *base, result: inst.a, height });
                    *base += inst.b;
                    window = Window(window.0.get_mut(inst.b as usize..)?);
                    go_to!(entry)
                }};
            }

            use Opcode::*;
            match inst.opcode {
                General | Observe | Halt => return None,

                Move => w.transfer(inst.a, inst.b, 1)?,
                MoveWide => w.transfer(inst.a, inst.b, 2)?,
                Set => w.set(inst.a, i64::from(inst.c) << 32 | i64::from(inst.b))?,
                Select => {
                    let chosen = if w.int(inst.extra.into())? != 0 { inst.b } else { inst.c };
                    w.transfer(inst.a, chosen, 1 + inst.small)?
                }

                Add => binary!(int, set, |a, b| signed(a.wrapping_add(b), inst.small)),
                Sub => binary!(int, set, |a, b| signed(a.wrapping_sub(b), inst.small)),
                Mul => binary!(int, set, |a, b| signed(a.wrapping_mul(b), inst.small)),
                AddChecked => binary!(int, set, |a, b| fitting(a.checked_add(b), inst.small)?),
                SubChecked => binary!(int, set, |a, b| fitting(a.checked_sub(b), inst.small)?),
                MulChecked => binary!(int, set, |a, b| fitting(a.checked_mul(b), inst.small)?),
                AddImmediate => {
                    let sum = w.int(inst.b)?.wrapping_add(immediate(inst.c));
                    w.set(inst.a, signed(sum, inst.small))?
                }
                AddImmediateChecked => {
                    let sum = w.int(inst.b)?.checked_add(immediate(inst.c));
                    w.set(inst.a, fitting(sum, inst.small)?)?
                }
                SDiv => binary!(int, set, |a, b| fitting(a.checked_div(b), inst.small)?),
                SRem => binary!(int, set, |a, b| a.checked_rem(b).filter(|_| b != -1)?),
                UDiv => binary!(int, set, |a, b| {
                    let quotient = unsigned(a, inst.small).checked_div(unsigned(b, inst.small))?;
                    signed(quotient as i64, inst.small)
                }),
                URem => binary!(int, set, |a, b| {
                    let rest = unsigned(a, inst.small).checked_rem(unsigned(b, inst.small))?;
                    signed(rest as i64, inst.small)
                }),
                And => binary!(int, set, |a, b| a & b),
                Or => binary!(int, set, |a, b| a | b),
                Xor => binary!(int, set, |a, b| a ^ b),
                Shl => binary!(int, set, |a, b| signed(a << amount(b, inst.small)?, inst.small)),
                AShr => binary!(int, set, |a, b| a >> amount(b, inst.small)?),
                LShr => binary!(int, set, |a, b| {
                    signed((unsigned(a, inst.small) >> amount(b, inst.small)?) as i64, inst.small)
                }),
                RotL => binary!(int, set, |a, b| {
                    let (bits, by) = (unsigned(a, inst.small), amount(b, inst.small)?);
                    let wrapped = bits.checked_shr(64 - u32::from(inst.small) - by)?;
                    signed((bits << by | wrapped) as i64, inst.small)
                }),

                AddWide => binary!(wide, set_wide, |a, b| a.checked_add(b)?),
                SubWide => binary!(wide, set_wide, |a, b| a.checked_sub(b)?),
                MulWide => binary!(wide, set_wide, |a, b| multiply_wide(a, b)?),
                AddImmediateWide => {
                    w.set_wide(inst.a, w.wide(inst.b)?.checked_add(immediate(inst.c).into())?)?
                }
                SDivWide => binary!(wide, set_wide, |a, b| {
                    divide_wide((a, b), i64::checked_div, i128::checked_div)?
                }),
                SRemWide => binary!(wide, set_wide, |a, b| {
                    divide_wide((a, b), i64::checked_rem, i128::checked_rem)?
                }),
                AndWide => binary!(wide, set_wide, |a, b| a & b),
                OrWide => binary!(wide, set_wide, |a, b| a | b),
                XorWide => binary!(wide, set_wide, |a, b| a ^ b),

                FAdd => binary!(double, set_double, |a, b| a + b),
                FSub => binary!(double, set_double, |a, b| a - b),
                FMul => binary!(double, set_double, |a, b| a * b),
                FDiv => binary!(double, set_double, |a, b| (b != 0.0).then(|| a / b)?),
                FNeg => w.set_double(inst.a, -w.double(inst.b)?)?,
                Sqrt => w.set_double(inst.a, w.double(inst.b)?.sqrt())?,
                BinarySingle => rare_float(inst, Type::F32, w.0)?,
                BinaryExtended => rare_float(inst, Type::F80, w.0)?,

                Trunc => {
                    let Register { bits, unassigned } = w.get(inst.b)?;
                    let [bits, unassigned] = [bits, unassigned].map(|it| signed(it, inst.small));
                    w.put(inst.a, Register { bits, unassigned })?
                }
                ZExt => w.set(inst.a, unsigned(w.int(inst.b)?, inst.small) as i64)?,
                SExtWide => w.set_wide(inst.a, w.int(inst.b)?.into())?,
                ZExtWide => w.set_wide(inst.a, unsigned(w.int(inst.b)?, inst.small).into())?,
                SignedToDouble => w.set_double(inst.a, w.int(inst.b)? as f64)?,
                DoubleToSigned => {
                    let number = w.double(inst.b)?;
                    let whole = (number.abs() < i64::MAX as f64).then_some(number as i64);
                    w.set(inst.a, fitting(whole, inst.small)?)?
                }
                SingleToDouble => {
                    let number = f32::from_bits(w.int(inst.b)? as u32);
                    w.set_double(inst.a, (!number.is_nan()).then_some(number)?.into())?
                }
                DoubleToSingle => {
                    let number = w.double(inst.b).filter(|number| !number.is_nan())?;
                    w.set(inst.a, immediate((number as f32).to_bits()))?
                }

                Compare => binary!(int, set, |a, b| -i64::from(holds(inst, a, b))),
                CompareUnsigned => {
                    binary!(int, set, |a, b| -i64::from(holds(inst, a as u64, b as u64)))
                }
                CompareWide => binary!(wide, set, |a, b| -i64::from(holds(inst, a, b))),
                CompareDouble => {
                    binary!(double, set, |a, b| -i64::from(holds_for_doubles(inst, a, b)))
                }

                Address => w.set(inst.a, w.address(inst)? as i64)?,
                Load8 => load!(i8),
                Load16 => load!(i16),
                Load32 => load!(i32),
                Load64 => load!(i64),
                Load80 => {
                    let (bytes, assigned) = memory.load_bytes::<10>(w.address(inst)?)?;
                    let low = i64::from_le_bytes(*bytes.first_chunk()?);
                    let halves = [low, i16::from_le_bytes(*bytes.last_chunk()?).into()];
                    w.put_pair(
                        inst.a,
                        (assigned == [0xff; 10]).then_some(halves)?.map(Register::of),
                    )?
                }
                Load128 => {
                    let (bytes, assigned) = memory.load_bytes(w.address(inst)?)?;
                    w.set_wide(
                        inst.a,
                        (assigned == [0xff; 16]).then(|| i128::from_le_bytes(bytes))?,
                    )?
                }
                Store8 => store!(i8),
                Store16 => store!(i16),
                Store32 => store!(i32),
                Store64 => store!(i64),
                Store80 => {
                    let bytes = *w.wide(inst.a)?.to_le_bytes().first_chunk::<10>()?;
                    memory.store_bytes(w.address(inst)?, bytes)?
                }
                Store128 => memory.store_bytes(w.address(inst)?, w.wide(inst.a)?.to_le_bytes())?,
                Copy => {
                    memory.copy(w.int(inst.a)? as u64, w.int(inst.b)? as u64, inst.c.into()).ok()?
                }
                SetLive => memory.set_live(w.int(inst.a)? as u64, inst.small != 0),

                Jump => {
                    w.transfer(inst.a, inst.b, inst.small)?;
                    go_to!(inst.c)
                }
                Loop => {
                    *steps_left = steps_left.checked_sub(1)?;
                    w.transfer(inst.a, inst.b, inst.small)?;
                    go_to!(inst.c)
                }
                JumpIf => jump_if!(holds(inst, w.int(inst.a)?, w.int(inst.b)?)),
                JumpIfUnsigned => {
                    jump_if!(holds(inst, w.int(inst.a)? as u64, w.int(inst.b)? as u64))
                }
                JumpIfImmediate => jump_if!(holds(inst, w.int(inst.a)?, immediate(inst.b))),
                JumpIfWide => jump_if!(holds(inst, w.wide(inst.a)?, w.wide(inst.b)?)),
                JumpIfImmediateWide => {
                    jump_if!(holds(inst, w.wide(inst.a)?, immediate(inst.b).into()))
                }
                JumpIfDouble => {
                    jump_if!(holds_for_doubles(inst, w.double(inst.a)?, w.double(inst.b)?))
                }
                Switch => go_to!(program.switches[inst.b as usize].target(w.int(inst.a)?.into())),

                Call => call!(inst.c),
                CallIndirect => {
                    call!(entry_at(program, memory, w.int(inst.c)? as u64, inst.extra)?)
                }
                Enter => enter(program, FuncId::from_u32(inst.a), memory, w.0)?,
                Leave => memory.pop_to(frames.last()?.height),
                Return => {
                    let frame = frames.pop()?;
                    let source = *base - frame.base + inst.a;
                    *base = frame.base;
                    window = Window(registers.get_mut(frame.base as usize..)?);
                    window.transfer(frame.result, source, inst.small)?;
                    go_to!(frame.resume)
                }
            }
            *pc += 1;
        }
    }
}
