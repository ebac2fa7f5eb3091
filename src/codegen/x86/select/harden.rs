//! Protections against attacks: the stack's canary, its probes, and the marks of branch targets.

use super::Selector;
use super::survey::Survey;
use crate::codegen::x86::frame::{PAGE, probe_loop};
use crate::codegen::x86::library::Routine;
use crate::codegen::x86::machine::{Alu, Base, Cond, Inst, Mem, Note, Opcode, Reg, Size};
use crate::codegen::x86::steps::Kind;
use crate::codegen::{Options, StackProtector};
use crate::ir::{FuncDecl, FuncFlags, Op, Value};

/// Where the C library keeps the secret that canaries are copies of.
const SECRET: Mem = Mem::new(Base::Thread).plus(0x28);

pub(super) fn needs_canary(options: &Options, decl: &FuncDecl, survey: &Survey) -> bool {
    let smallest = match options.stack_protector_of(decl) {
        StackProtector::Off | StackProtector::Explicit => return false,
        StackProtector::Buffers => options.smallest_buffer(),
        StackProtector::Strong => 0,
        StackProtector::All => return true,
    };
    survey.moves_stack_pointer || survey.largest_slot >= Some(smallest)
}

impl Selector<'_> {
    /// Each use of the secret is one step, so that the allocator never spills it.
    pub(super) fn place_canary(&mut self) {
        let Some(canary) = self.frame.canary() else { return };
        let scratch = self.out.scratch();
        self.out.push(Inst::new(Opcode::Mov, Size::Quad, scratch, SECRET));
        self.out.push(Inst::new(Opcode::Mov, Size::Quad, canary, scratch));
        self.out.single(Inst::new(Opcode::Alu(Alu::Xor), Size::Long, scratch, scratch));
    }

    pub(super) fn check_canary(&mut self) {
        let Some(canary) = self.frame.canary() else { return };
        let (scratch, intact) = (self.out.scratch(), self.out.label());
        let report = self.target.library.get(Routine::ReportSmashedStack);
        self.out.push(Inst::new(Opcode::Mov, Size::Quad, scratch, canary));
        self.out.push(Inst::new(Opcode::Alu(Alu::Sub), Size::Quad, scratch, SECRET));
        self.out.push(Inst::jump_if(Cond::Equal, intact));
        // It never returns, so no register needs saving.
        self.out.push(Inst::unary(Opcode::Call, Size::Quad, report));
        self.out.single(Inst::note(Note::Label(intact)));
    }

    /// Moves the stack pointer down by `size`, and touches each page on the way.
    pub(super) fn grow_stack_by_pages(&mut self, size: Reg) {
        let pages = self.out.alu(Alu::And, Size::Quad, size, -i64::from(PAGE));
        let rest = self.out.alu(Alu::And, Size::Quad, size, i64::from(PAGE - 1));
        let (pages, rest, end) = (self.out.read(pages), self.out.read(rest), self.out.scratch());
        // It only reads, since the top of the stack may be part of a live object.
        let touch = Inst::new(Opcode::Alu(Alu::Cmp), Size::Byte, Mem::at(Reg::RSP), 0);
        self.out.push(touch);
        self.out.push(Inst::new(Opcode::Mov, Size::Quad, end, Reg::RSP));
        self.out.push(Inst::new(Opcode::Alu(Alu::Sub), Size::Quad, end, pages));
        let labels = [self.out.label(), self.out.label()];
        probe_loop(end, labels).into_iter().for_each(|inst| self.out.push(inst));
        self.out.push(Inst::new(Opcode::Alu(Alu::Sub), Size::Quad, Reg::RSP, rest));
        self.out.push(touch);
        self.out.end(Kind::Plain);
    }

    /// Follows a call. A second return, as from `longjmp`, arrives by an indirect jump.
    pub(super) fn mark_second_return(&mut self, callee: Value) {
        let returns_twice = matches!(self.op(callee), Op::FuncAddr(id)
            if self.target.decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE));
        if returns_twice && self.target.options.branch_tracking {
            self.out.push(Inst::bare(Opcode::Endbr));
        }
    }
}
