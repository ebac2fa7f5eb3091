//! Picks shorter forms of instructions, now that their registers are known.

use super::machine::{Alu, Base, Inst, Mem, Opcode, Operand, Shift, Size, Unary};

/// Improves one block.
pub(super) fn tidy(insts: &mut [Inst]) {
    // No label has live flags, so one backward walk knows where they may be changed.
    let mut are_flags_live = false;
    for inst in insts.iter_mut().rev() {
        if inst.op == Opcode::Alu(Alu::Cmp)
            && matches!((inst.dst, inst.src), (Operand::Reg(_), Operand::Imm(0)))
        {
            *inst = Inst { op: Opcode::Test, src: inst.dst, ..*inst };
        } else if !are_flags_live && let Some(shorter) = changing_flags(inst) {
            *inst = shorter;
        }
        are_flags_live = reads_flags(inst.op) || (are_flags_live && !sets_flags(inst.op));
    }
}

/// A better instruction for the job of `inst`, which changes the flags where `inst` does not.
fn changing_flags(inst: &Inst) -> Option<Inst> {
    let Operand::Reg(dst) = inst.dst else { return None };
    let add = |src: Operand| Some(Inst::new(Opcode::Alu(Alu::Add), inst.size, dst, src));
    match (inst.op, inst.src) {
        (Opcode::Mov, Operand::Imm(0)) => {
            Some(Inst::new(Opcode::Alu(Alu::Xor), Size::Long, dst, dst))
        }
        (Opcode::Lea, Operand::Mem(Mem { base, index, scale, offset })) => {
            match (base, index, scale, offset) {
                (Base::Reg(base), None, ..) if base == dst => add(Operand::Imm(offset.into())),
                (Base::Reg(base), Some(index), 1, 0) if base == dst => add(index.into()),
                (Base::Reg(base), Some(index), 1, 0) if index == dst => add(base.into()),
                (Base::None, Some(index), _, 0) if index == dst => Some(Inst::new(
                    Opcode::Shift(Shift::Shl),
                    inst.size,
                    dst,
                    i64::from(scale.ilog2()),
                )),
                _ => None,
            }
        }
        _ => None,
    }
}

fn reads_flags(op: Opcode) -> bool {
    matches!(
        op,
        Opcode::JumpIf(_) | Opcode::Cmov(_) | Opcode::Set(_) | Opcode::Alu(Alu::Adc | Alu::Sbb)
    )
}

/// Whether nothing is left of the earlier flags. In doubt the answer is no.
fn sets_flags(op: Opcode) -> bool {
    matches!(
        op,
        Opcode::Alu(_)
            | Opcode::Test
            | Opcode::Ucomi
            | Opcode::Call
            | Opcode::Bsf
            | Opcode::Bsr
            | Opcode::Unary(Unary::Neg)
    )
}
