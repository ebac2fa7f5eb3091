//! Picks shorter forms of instructions, now that their registers are known.

use super::machine::{Alu, Base, Inst, Mem, Opcode, Operand, Reg, Shift, Size, Unary};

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

/// Code that does nothing and keeps the flags, made of what a peephole is tempted to shorten.
///
/// The selector puts next to nothing between a comparison and its use, so only with this before
/// each step does a test show whether [`tidy`] respects live flags.
pub(super) fn bait() -> [Inst; 9] {
    let (reg, quad) = (Reg::RAX, Size::Quad);
    let address = |base, index, scale, offset| Mem { base, index, scale, offset };
    let move_stack = |by| Inst::new(Opcode::Lea, quad, Reg::RSP, Mem::at(Reg::RSP).plus(by));
    [
        // Past the red zone.
        move_stack(-128),
        Inst::unary(Opcode::Push, quad, reg),
        Inst::new(Opcode::Mov, Size::Long, reg, 0),
        Inst::new(Opcode::Mov, quad, reg, -1),
        Inst::new(Opcode::Lea, quad, reg, address(Base::Reg(reg), None, 1, 1)),
        Inst::new(Opcode::Lea, quad, reg, address(Base::Reg(reg), Some(Reg::RCX), 1, 0)),
        Inst::new(Opcode::Lea, quad, reg, address(Base::None, Some(reg), 2, 0)),
        Inst::unary(Opcode::Pop, quad, reg),
        move_stack(128),
    ]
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
