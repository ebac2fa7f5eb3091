//! Instructions in the GNU assembler's AT&T syntax.

use std::fmt::{self, Display, Formatter};

use super::{
    Area, Base, CODE_ALIGNMENT, Inst, Label, Mem, Note, Opcode, Operand, Reg, Size, SymbolModifier,
    Unwind,
};
use crate::ir::Symbol;

/// How one function's code spells what it refers to.
pub(crate) trait Names {
    /// What sets its labels apart from those of other functions.
    fn function_number(&self) -> usize;

    fn symbol(&self, symbol: Symbol, f: &mut Formatter<'_>) -> fmt::Result;

    /// Whether the symbol is certainly in the same executable or library as the code.
    fn is_local(&self, symbol: Symbol) -> bool;
}

/// An instruction, label or address, ready to be shown.
pub(crate) struct Printed<'a, T>(pub T, pub &'a dyn Names);

impl Display for Printed<'_, Label> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, ".L{}_{}", self.1.function_number(), self.0.0)
    }
}

impl Display for Printed<'_, Reg> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        register(self.0, Size::Quad, f)
    }
}

impl Display for Printed<'_, Base> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Base::Datum(index) => write!(f, ".LC{}_{index}", self.1.function_number()),
            Base::Symbol(symbol, modifier) => {
                self.1.symbol(symbol, f)?;
                f.write_str(match modifier {
                    SymbolModifier::Direct => "",
                    SymbolModifier::Got => "@GOTPCREL",
                    SymbolModifier::ThreadOffset => "@gottpoff",
                    SymbolModifier::ThreadIndex => "@tlsgd",
                })
            }
            other => unreachable!("{other:?} has no name"),
        }
    }
}

impl Display for Printed<'_, Mem> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Mem { base, index, scale, offset } = self.0;
        match base {
            Base::Thread => return write!(f, "%fs:{offset}"),
            Base::Symbol(..) | Base::Datum(_) if offset == 0 => {
                return write!(f, "{}(%rip)", Printed(base, self.1));
            }
            Base::Symbol(..) | Base::Datum(_) => {
                return write!(f, "{}{offset:+}(%rip)", Printed(base, self.1));
            }
            Base::None if index.is_none() => return write!(f, "{offset}"),
            Base::Frame(area) => {
                match area {
                    Area::Object(index) => write!(f, "object{index}")?,
                    Area::Incoming => f.write_str("incoming")?,
                    Area::Dynamic => f.write_str("dynamic")?,
                }
                if offset != 0 {
                    write!(f, "{offset:+}")?;
                }
                if index.is_none() {
                    return Ok(());
                }
                f.write_str("(")?;
            }
            Base::Reg(_) if offset == 0 => f.write_str("(")?,
            _ => write!(f, "{offset}(")?,
        }
        if let Base::Reg(base) = base {
            register(base, Size::Quad, f)?;
        }
        if let Some(index) = index {
            f.write_str(",")?;
            register(index, Size::Quad, f)?;
            if scale > 1 {
                write!(f, ",{scale}")?;
            }
        }
        f.write_str(")")
    }
}

impl Display for Printed<'_, &Inst> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let &Printed(inst, names) = self;
        if let Opcode::Note(note) = inst.op {
            return directive(note, names, f);
        }
        f.write_str("\t")?;
        mnemonic(inst, f)?;
        let leading = match inst.op {
            Opcode::ImulBy(factor) => Operand::Imm(factor.into()),
            Opcode::Shld(by) | Opcode::Shrd(by) => {
                by.map_or(Reg::RCX.into(), |by| Operand::Imm(by.into()))
            }
            _ => Operand::None,
        };
        let source_size = match inst.op {
            Opcode::Movzx(from) | Opcode::Movsx(from) | Opcode::IntToFloat(from) => from,
            Opcode::Shift(_) => Size::Byte,
            _ => inst.size,
        };
        let mut separator = "\t";
        for (operand, size) in
            [(leading, Size::Byte), (inst.src, source_size), (inst.dst, inst.size)]
        {
            if operand == Operand::None {
                continue;
            }
            f.write_str(std::mem::replace(&mut separator, ", "))?;
            if let (
                Opcode::Jmp | Opcode::UntrackedJmp | Opcode::Call,
                Operand::Reg(_) | Operand::Mem(_),
            ) = (inst.op, operand)
            {
                f.write_str("*")?;
            }
            match operand {
                Operand::None => {}
                Operand::Reg(reg) => register(reg, size, f)?,
                Operand::Imm(number) => write!(f, "${number}")?,
                Operand::Mem(mem) => Printed(mem, names).fmt(f)?,
                Operand::Label(label) => Printed(label, names).fmt(f)?,
                Operand::Function(symbol) => {
                    names.symbol(symbol, f)?;
                    f.write_str(if names.is_local(symbol) { "" } else { "@PLT" })?;
                }
            }
        }
        Ok(())
    }
}

fn directive(note: Note, names: &dyn Names, f: &mut Formatter<'_>) -> fmt::Result {
    match note {
        Note::Label(label) => write!(f, "{}:", Printed(label, names)),
        Note::Align { most } => write!(f, "\t.p2align {},,{most}", CODE_ALIGNMENT.ilog2()),
        Note::Unwind(Unwind::Unchanged(reg)) => {
            f.write_str("\t.cfi_restore ")?;
            register(reg, Size::Quad, f)
        }
        Note::Unwind(Unwind::Remember) => f.write_str("\t.cfi_remember_state"),
        Note::Unwind(Unwind::Restore) => f.write_str("\t.cfi_restore_state"),
        Note::Unwind(rule @ (Unwind::Frame(reg, offset) | Unwind::Saved(reg, offset))) => {
            let is_frame = matches!(rule, Unwind::Frame(..));
            f.write_str(if is_frame { "\t.cfi_def_cfa " } else { "\t.cfi_offset " })?;
            register(reg, Size::Quad, f)?;
            write!(f, ", {offset}")
        }
        Note::Source(_) | Note::Epilogue => Ok(()),
    }
}

fn register(reg: Reg, size: Size, f: &mut Formatter<'_>) -> fmt::Result {
    const BYTES: [&str; 8] = ["al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil"];
    const WORDS: [&str; 8] = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
    let number = usize::from(reg.number());
    match size {
        _ if let Some(index) = reg.stand_in_index() => write!(f, "v{index}"),
        _ if reg.is_xmm() => write!(f, "%xmm{number}"),
        _ if number >= 8 => write!(f, "%r{number}{}", ["b", "w", "d", ""][size as usize]),
        Size::Byte => write!(f, "%{}", BYTES[number]),
        _ => write!(f, "%{}{}", ["", "", "e", "r"][size as usize], WORDS[number]),
    }
}

fn mnemonic(inst: &Inst, f: &mut Formatter<'_>) -> fmt::Result {
    let int = |size: Size| ["b", "w", "l", "q", "t"][size as usize];
    let float = |size: Size| if size == Size::Long { "ss" } else { "sd" };
    let (size, is_quad) = (inst.size, inst.size == Size::Quad);
    let x87 = ["", "", "s", "l", "t"][size as usize];
    let parts: &[&str] = match inst.op {
        Opcode::Note(_) => &[],
        Opcode::Mov => match inst.src {
            Operand::Imm(number) if i32::try_from(number).is_err() => &["movabsq"],
            _ => &["mov", int(size)],
        },
        Opcode::Movzx(from) => &["movz", int(from), int(size)],
        Opcode::Movsx(from) => &["movs", int(from), int(size)],
        Opcode::Lea => match inst.src {
            Operand::Mem(Mem { base: Base::Symbol(_, SymbolModifier::ThreadIndex), .. }) => {
                &["data16 leaq"]
            }
            _ => &["lea", int(size)],
        },
        Opcode::Cmov(cond) => &["cmov", cond.name()],
        Opcode::Set(cond) => &["set", cond.name()],
        Opcode::Push => &["pushq"],
        Opcode::Pop => &["popq"],
        Opcode::Alu(op) => &[op.name(), int(size)],
        Opcode::Test => &["test", int(size)],
        Opcode::Unary(op) => &[op.name(), int(size)],
        Opcode::Imul | Opcode::ImulBy(_) => &["imul", int(size)],
        Opcode::SpreadSign => &[if is_quad { "cqto" } else { "cltd" }],
        Opcode::Shift(op) => &[op.name(), int(size)],
        Opcode::Shld(_) => &["shld", int(size)],
        Opcode::Shrd(_) => &["shrd", int(size)],
        Opcode::Bsf => &["bsf", int(size)],
        Opcode::Bsr => &["bsr", int(size)],
        Opcode::Bt => &["bt", int(size)],
        Opcode::Bswap => &["bswap"],
        Opcode::Xchg => &["xchg", int(size)],
        Opcode::LockXadd => &["lock xadd", int(size)],
        Opcode::LockCmpxchg => &["lock cmpxchg", int(size)],
        Opcode::Mfence => &["mfence"],
        Opcode::Jmp => &["jmp"],
        Opcode::UntrackedJmp => &["notrack jmp"],
        Opcode::Endbr => &["endbr64"],
        Opcode::JumpIf(cond) => &["j", cond.name()],
        Opcode::Call => &["call"],
        Opcode::PaddedCall => &[".value\t0x6666\n\trex64 call"],
        Opcode::Leave => &["leave"],
        Opcode::Ret => &["ret"],
        Opcode::Ud2 => &["ud2"],
        Opcode::MovFloat => &["mov", float(size)],
        Opcode::Movaps => &["movaps"],
        Opcode::Movups => &["movups"],
        Opcode::MovBits => &[if is_quad { "movq" } else { "movd" }],
        Opcode::Movlhps => &["movlhps"],
        Opcode::Sse(op) => &[op.name(), float(size)],
        Opcode::Andps => &["andps"],
        Opcode::Xorps => &["xorps"],
        Opcode::Ucomi => &["ucomi", float(size)],
        Opcode::ResizeFloat => &[if is_quad { "cvtss2sd" } else { "cvtsd2ss" }],
        Opcode::IntToFloat(from) => &["cvtsi2", float(size), int(from)],
        Opcode::FloatToInt(from) => &["cvtt", float(from), "2si"],
        Opcode::Fld => &["fld", x87],
        Opcode::Fstp => &["fstp", x87],
        Opcode::Fild => &["fildq"],
        Opcode::Fisttp => &["fisttpq"],
        Opcode::X87(op) => &[op.name()],
    };
    parts.iter().try_for_each(|part| f.write_str(part))
}
