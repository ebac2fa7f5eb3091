//! Instructions as machine code. Where several encodings exist, this picks the GNU assembler's.

use super::{Base, Inst, Mem, Opcode, Operand, Reg, Size, SymbolModifier};
use crate::ir::Symbol;

/// What four bytes of code are the distance to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reference {
    Address(Symbol, SymbolModifier),
    /// A function, or the stub through which it is called.
    Call(Symbol),
    Datum(u32),
}

/// Four bytes that the linker fills in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixup {
    pub at: u32,
    pub target: Reference,
    pub addend: i64,
}

/// A growing piece of machine code.
#[derive(Debug, Default)]
pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    pub fixups: Vec<Fixup>,
}

/// What comes before the byte that names an instruction's operands.
#[derive(Clone, Copy)]
struct Head {
    prefix: Option<u8>,
    is_locked: bool,
    is_wide: bool,
    /// One byte, or two if the first is `0x0f`.
    opcode: u16,
    /// Whether the register operand, and the one that may be memory, are single bytes.
    are_bytes: [bool; 2],
}

impl Head {
    fn plain(opcode: u16) -> Head {
        Head { prefix: None, is_locked: false, is_wide: false, opcode, are_bytes: [false; 2] }
    }

    /// An integer instruction, given the opcode for all sizes but bytes; theirs is one less.
    fn int(opcode: u16, size: Size) -> Head {
        let is_byte = size == Size::Byte;
        let head = Head::plain(opcode - u16::from(is_byte)).wide_if(size);
        Head { prefix: (size == Size::Word).then_some(0x66), are_bytes: [is_byte; 2], ..head }
    }

    /// A scalar SSE instruction.
    fn float(opcode: u16, size: Size) -> Head {
        Head::plain(opcode).after(if size == Size::Long { 0xf3 } else { 0xf2 })
    }

    fn after(self, prefix: u8) -> Head {
        Head { prefix: Some(prefix), ..self }
    }

    fn wide_if(self, size: Size) -> Head {
        Head { is_wide: size == Size::Quad, ..self }
    }
}

/// An immediate operand and how many bytes it takes.
#[derive(Clone, Copy)]
struct Immediate(i64, usize);

impl Immediate {
    const NONE: Immediate = Immediate(0, 0);

    fn full(number: i64, size: Size) -> Immediate {
        Immediate(number, size.min(Size::Long).bits() as usize / 8)
    }
}

fn fits_byte(number: i64) -> bool {
    i8::try_from(number).is_ok()
}

fn number(operand: Operand) -> u8 {
    match operand {
        Operand::Reg(reg) => reg.number(),
        other => unreachable!("{other:?} stands where only a register can"),
    }
}

impl Encoder {
    /// Appends `inst`, which is neither a note nor a jump to a label.
    pub fn encode(&mut self, inst: &Inst) {
        use Operand::{Function, Imm};
        let &Inst { op, size, dst, src } = inst;
        let is_store = matches!(dst, Operand::Mem(_));
        match (op, dst, src) {
            (Opcode::Note(_) | Opcode::JumpIf(_), ..) => unreachable!("{op:?} has no fixed size"),
            (Opcode::Mov, _, Imm(value)) => self.move_immediate(size, dst, value),
            (Opcode::Mov, ..) => self.either_way(0x89, size, dst, src),
            (Opcode::Movsx(Size::Long), ..) => self.load(Head::int(0x63, size), dst, src),
            (Opcode::Movzx(from) | Opcode::Movsx(from), ..) => {
                let opcode = if op == Opcode::Movzx(from) { 0x0fb6 } else { 0x0fbe } + from as u16;
                let are_bytes = [false, from == Size::Byte];
                self.load(Head { are_bytes, ..Head::int(opcode, size) }, dst, src);
            }
            (
                Opcode::Lea,
                _,
                Operand::Mem(Mem { base: Base::Symbol(_, SymbolModifier::ThreadIndex), .. }),
            ) => {
                self.load(Head::int(0x8d, size).after(0x66), dst, src);
            }
            (Opcode::Lea, ..) => self.load(Head::int(0x8d, size), dst, src),
            (Opcode::Cmov(cond), ..) => self.load(Head::int(0x0f40 + cond as u16, size), dst, src),
            (Opcode::Set(cond), ..) => {
                let head = Head { are_bytes: [true; 2], ..Head::plain(0x0f90 + cond as u16) };
                self.extended(head, 0, dst, Immediate::NONE);
            }
            (Opcode::Push, ..) => self.in_opcode(Head::plain(0x50), dst),
            (Opcode::Pop, ..) => self.in_opcode(Head::plain(0x58), dst),

            (Opcode::Alu(alu), _, Imm(value)) if size != Size::Byte && fits_byte(value) => {
                self.extended(Head::int(0x83, size), alu as u8, dst, Immediate(value, 1));
            }
            (Opcode::Alu(alu), _, Imm(value)) => {
                self.with_immediate([alu as u16 * 8 + 5, 0x81], alu as u8, size, dst, value);
            }
            (Opcode::Alu(alu), ..) => self.either_way(alu as u16 * 8 + 1, size, dst, src),
            (Opcode::Test, _, Imm(value)) => self.with_immediate([0xa9, 0xf7], 0, size, dst, value),
            (Opcode::Test, _, Operand::Mem(_)) => self.load(Head::int(0x85, size), dst, src),
            (Opcode::Test, ..) => self.load(Head::int(0x85, size), src, dst),
            (Opcode::Unary(unary), ..) => {
                self.extended(Head::int(0xf7, size), unary as u8, dst, Immediate::NONE);
            }
            (Opcode::Imul, ..) => self.load(Head::int(0x0faf, size), dst, src),
            (Opcode::ImulBy(factor), ..) => {
                let (opcode, bytes) = if fits_byte(factor.into()) { (0x6b, 1) } else { (0x69, 4) };
                let factor = Immediate(factor.into(), bytes);
                self.general(Head::int(opcode, size), number(dst), src, factor);
            }
            (Opcode::SpreadSign, ..) => self.head(Head::int(0x99, size), 0, false),
            (Opcode::Shift(shift), ..) => {
                let (opcode, by) = match src {
                    Imm(1) => (0xd1, Immediate::NONE),
                    Imm(by) => (0xc1, Immediate(by, 1)),
                    _ => (0xd3, Immediate::NONE),
                };
                self.extended(Head::int(opcode, size), shift as u8, dst, by);
            }
            (Opcode::Shld(by) | Opcode::Shrd(by), ..) => {
                let opcode = if op == Opcode::Shld(by) { 0x0fa4 } else { 0x0fac };
                let head = Head::int(opcode + u16::from(by.is_none()), size);
                let by = by.map_or(Immediate::NONE, |by| Immediate(by.into(), 1));
                self.general(head, number(src), dst, by);
            }
            (Opcode::Bsf, ..) => self.load(Head::int(0x0fbc, size), dst, src),
            (Opcode::Bsr, ..) => self.load(Head::int(0x0fbd, size), dst, src),
            (Opcode::Bt, ..) => self.load(Head::int(0x0fa3, size), src, dst),
            (Opcode::Bswap, ..) => self.in_opcode(Head::int(0x0fc8, size), dst),

            (Opcode::Xchg, ..) => self.load(Head::int(0x87, size), src, dst),
            (Opcode::LockXadd | Opcode::LockCmpxchg, ..) => {
                let opcode = if op == Opcode::LockXadd { 0x0fc1 } else { 0x0fb1 };
                self.load(Head { is_locked: true, ..Head::int(opcode, size) }, src, dst);
            }
            (Opcode::Mfence, ..) => self.bytes.extend([0x0f, 0xae, 0xf0]),

            (Opcode::Jmp, Function(symbol), _) => self.transfer(&[0xe9], symbol),
            (Opcode::PaddedCall, Function(symbol), _) => {
                self.transfer(&[0x66, 0x66, 0x48, 0xe8], symbol);
            }
            (Opcode::Call, Function(symbol), _) => self.transfer(&[0xe8], symbol),
            (Opcode::Jmp, ..) => self.extended(Head::plain(0xff), 4, dst, Immediate::NONE),
            (Opcode::UntrackedJmp, ..) => {
                self.extended(Head::plain(0xff).after(0x3e), 4, dst, Immediate::NONE);
            }
            (Opcode::Endbr, ..) => self.bytes.extend([0xf3, 0x0f, 0x1e, 0xfa]),
            (Opcode::Call | Opcode::PaddedCall, ..) => {
                self.extended(Head::plain(0xff), 2, dst, Immediate::NONE);
            }
            (Opcode::Leave, ..) => self.bytes.push(0xc9),
            (Opcode::Ret, ..) => self.bytes.push(0xc3),
            (Opcode::Ud2, ..) => self.bytes.extend([0x0f, 0x0b]),

            (Opcode::MovFloat, ..) if is_store => self.load(Head::float(0x0f11, size), src, dst),
            (Opcode::MovFloat, ..) => self.load(Head::float(0x0f10, size), dst, src),
            (Opcode::Movaps, ..) => self.load(Head::plain(0x0f28), dst, src),
            (Opcode::Movups, ..) if is_store => self.load(Head::plain(0x0f11), src, dst),
            (Opcode::Movups, ..) => self.load(Head::plain(0x0f10), dst, src),
            (Opcode::MovBits, Operand::Reg(reg), _) if reg.is_xmm() => {
                self.load(Head::int(0x0f6e, size).after(0x66), dst, src);
            }
            (Opcode::MovBits, ..) => self.load(Head::int(0x0f7e, size).after(0x66), src, dst),
            (Opcode::Movlhps, ..) => self.load(Head::plain(0x0f16), dst, src),
            (Opcode::Sse(sse), ..) => self.load(Head::float(0x0f00 + sse as u16, size), dst, src),
            (Opcode::Andps, ..) => self.load(Head::plain(0x0f54), dst, src),
            (Opcode::Xorps, ..) => self.load(Head::plain(0x0f57), dst, src),
            (Opcode::Ucomi, ..) if size == Size::Long => self.load(Head::plain(0x0f2e), dst, src),
            (Opcode::Ucomi, ..) => self.load(Head::plain(0x0f2e).after(0x66), dst, src),
            (Opcode::ResizeFloat, ..) => {
                let from = if size == Size::Long { Size::Quad } else { Size::Long };
                self.load(Head::float(0x0f5a, from), dst, src);
            }
            (Opcode::IntToFloat(from), ..) => {
                self.load(Head::float(0x0f2a, size).wide_if(from), dst, src);
            }
            (Opcode::FloatToInt(from), ..) => {
                self.load(Head::float(0x0f2c, from).wide_if(size), dst, src);
            }

            (Opcode::Fld | Opcode::Fstp | Opcode::Fild | Opcode::Fisttp, ..) => {
                let (opcode, extension) = x87_memory_form(op, size);
                self.extended(Head::plain(opcode), extension, dst, Immediate::NONE);
            }
            (Opcode::X87(x87), ..) => self.bytes.extend((x87 as u16).to_be_bytes()),
        }
    }

    fn move_immediate(&mut self, size: Size, dst: Operand, value: i64) {
        let (head, immediate) = (Head::int(0xb8, size), Immediate::full(value, size));
        let (head, immediate) = match (dst, size) {
            (Operand::Reg(_), Size::Byte) => (Head { opcode: 0xb0, ..head }, immediate),
            (Operand::Reg(_), Size::Word | Size::Long) => (head, immediate),
            _ if i32::try_from(value).is_err() => (head, Immediate(value, 8)),
            _ => return self.extended(Head::int(0xc7, size), 0, dst, immediate),
        };
        self.in_opcode(head, dst);
        self.immediate(immediate);
    }

    /// An instruction with a full immediate, which has a shorter form for the accumulator.
    fn with_immediate(
        &mut self,
        opcodes: [u16; 2],
        extension: u8,
        size: Size,
        dst: Operand,
        value: i64,
    ) {
        let [short, long] = opcodes.map(|opcode| Head::int(opcode, size));
        if dst == Operand::Reg(Reg::RAX) {
            self.head(short, 0, false);
            self.immediate(Immediate::full(value, size));
        } else {
            self.extended(long, extension, dst, Immediate::full(value, size));
        }
    }

    /// An instruction whose opcode is two higher if the source is in memory.
    fn either_way(&mut self, opcode: u16, size: Size, dst: Operand, src: Operand) {
        match src {
            Operand::Mem(_) => self.load(Head::int(opcode + 2, size), dst, src),
            _ => self.load(Head::int(opcode, size), src, dst),
        }
    }

    fn load(&mut self, head: Head, reg: Operand, other: Operand) {
        self.general(head, number(reg), other, Immediate::NONE);
    }

    /// An instruction with more bits of opcode in place of a register.
    fn extended(&mut self, head: Head, extension: u8, operand: Operand, immediate: Immediate) {
        let head = Head { are_bytes: [false, head.are_bytes[1]], ..head };
        self.general(head, extension, operand, immediate);
    }

    /// An instruction with its register in the low bits of the opcode.
    fn in_opcode(&mut self, head: Head, reg: Operand) {
        let reg = number(reg);
        let opcode = head.opcode + u16::from(reg & 7);
        self.head(Head { opcode, ..head }, reg >> 3, head.are_bytes[1] && reg >= 4);
    }

    fn transfer(&mut self, opcode: &[u8], symbol: Symbol) {
        self.bytes.extend(opcode);
        self.fixup(Reference::Call(symbol), -4);
    }

    /// The general form: `reg`, and an operand that may be memory.
    fn general(&mut self, head: Head, reg: u8, other: Operand, immediate: Immediate) {
        // Without a REX prefix, byte registers 4 to 7 would be `%ah` to `%bh`.
        let needs_rex = head.are_bytes[0] && reg >= 4;
        if let Operand::Mem(mem) = other {
            let high_bit = |reg: Reg| reg.number() >> 3;
            let base = if let Base::Reg(base) = mem.base { high_bit(base) } else { 0 };
            if mem.base == Base::Thread {
                self.bytes.push(0x64);
            }
            self.head(head, reg >> 3 << 2 | mem.index.map_or(0, high_bit) << 1 | base, needs_rex);
            self.address((reg & 7) << 3, mem, immediate.1);
        } else {
            let other = number(other);
            let needs_rex = needs_rex || (head.are_bytes[1] && other >= 4);
            self.head(head, reg >> 3 << 2 | other >> 3, needs_rex);
            self.bytes.push(0xc0 | (reg & 7) << 3 | other & 7);
        }
        self.immediate(immediate);
    }

    fn head(&mut self, head: Head, high_bits: u8, needs_rex: bool) {
        self.bytes.extend(head.prefix);
        if head.is_locked {
            self.bytes.push(0xf0);
        }
        let rex = u8::from(head.is_wide) << 3 | high_bits;
        if rex != 0 || needs_rex {
            self.bytes.push(0x40 | rex);
        }
        if head.opcode > 0xff {
            self.bytes.push(0x0f);
        }
        self.bytes.push(head.opcode as u8);
    }

    /// The ModRM byte with `reg_field` in it, the SIB byte and the displacement.
    fn address(&mut self, reg_field: u8, mem: Mem, bytes_after: usize) {
        const SIB_FOLLOWS: u8 = 4;
        const NO_INDEX: u8 = 4;
        const NO_BASE: u8 = 5;
        let index = mem.index.map_or(NO_INDEX, |index| index.number() & 7);
        let scaled_index = (mem.scale.ilog2() as u8) << 6 | index << 3;
        let offset = i64::from(mem.offset);
        let target = match mem.base {
            Base::Symbol(symbol, modifier) => Reference::Address(symbol, modifier),
            Base::Datum(index) => Reference::Datum(index),
            Base::Frame(area) => unreachable!("{area:?} has no place yet"),
            Base::None | Base::Thread => {
                self.bytes.extend([reg_field | SIB_FOLLOWS, scaled_index | NO_BASE]);
                return self.immediate(Immediate(offset, 4));
            }
            Base::Reg(base) => {
                let base = base.number() & 7;
                let (mode, bytes) = match offset {
                    0 if base != NO_BASE => (0x00, 0),
                    -128..=127 => (0x40, 1),
                    _ => (0x80, 4),
                };
                if mem.index.is_some() || base == SIB_FOLLOWS {
                    self.bytes.extend([mode | reg_field | SIB_FOLLOWS, scaled_index | base]);
                } else {
                    self.bytes.push(mode | reg_field | base);
                }
                return self.immediate(Immediate(offset, bytes));
            }
        };
        // The distance counts from the end of the instruction.
        self.bytes.push(reg_field | NO_BASE);
        self.fixup(target, offset - 4 - bytes_after as i64);
    }

    fn fixup(&mut self, target: Reference, addend: i64) {
        self.fixups.push(Fixup { at: self.bytes.len() as u32, target, addend });
        self.bytes.extend([0; 4]);
    }

    fn immediate(&mut self, Immediate(value, bytes): Immediate) {
        self.bytes.extend_from_slice(&value.to_le_bytes()[..bytes]);
    }
}

/// The opcode and its extension for an x87 load or store.
fn x87_memory_form(op: Opcode, size: Size) -> (u16, u8) {
    let extension = if op == Opcode::Fld { 0 } else { 3 };
    match (op, size) {
        (Opcode::Fild, _) => (0xdf, 5),
        (Opcode::Fisttp, _) => (0xdd, 1),
        (Opcode::Fld, Size::Ten) => (0xdb, 5),
        (_, Size::Ten) => (0xdb, 7),
        (_, Size::Quad) => (0xdd, extension),
        _ => (0xd9, extension),
    }
}
