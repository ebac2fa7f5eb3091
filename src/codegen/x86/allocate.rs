//! Runs `regalloc2` on the steps, and rewrites them with real registers and a real frame.

use std::cell::RefCell;
use std::ops::Range;

use regalloc2::checker::Checker;
use regalloc2::{
    Algorithm, Allocation, Ctx, Edit, InstOrEdit, MachineEnv, Output, PRegSet, RegAllocError,
    RegClass, RegallocOptions,
};

use super::FunctionError;
use super::abi::CALLEE_SAVED;
use super::fallback::{allocate_in_slots, is_too_large};
use super::frame::{Frame, FrameNeeds};
use super::machine::{Code, Inst, Note, Opcode, Operand, Reg, Size};
use super::moves::drop_redundant_moves;
use super::shrink_wrap::{Framing, shrink_wrap, whole_function};
use super::steps::{Steps, VOLATILE_GENERAL, VOLATILE_SSE, part, preg, real_reg};
use super::{limit, peephole};
use crate::codegen::Options;

thread_local! {
    /// The allocator's buffers, which serve one function after another.
    static BUFFERS: RefCell<Ctx> = RefCell::default();
}

/// A function's blocks with real registers, each ending in explicit jumps.
pub(super) struct Allocated {
    /// The instructions of all blocks, without labels.
    pub all: Code,
    pub blocks: Vec<Range<u32>>,
    pub frame: Frame,
    pub framing: Vec<Framing>,
}

/// Allocates registers, and shows the outcome to `inspect` before the steps are rewritten.
pub(super) fn allocate(
    mut steps: Steps,
    needs: FrameNeeds,
    options: &Options,
    inspect: impl FnOnce(&Steps, &Output, &Frame),
) -> Result<Allocated, FunctionError> {
    let has_frame_pointer =
        needs.requires_frame_pointer() || options.frame_pointers || !options.optimize;
    let allowed = options.registers.map(limit::allowed_registers);
    let registers = registers(has_frame_pointer, allowed);
    if let Some(allowed) = allowed {
        limit::isolate_demands(&mut steps, allowed);
    }
    // The quick allocator never gives two values one spill slot, as `setjmp` requires.
    // But it cannot meet a demand for a register that a limit has taken away.
    let is_limited = options.registers.is_some();
    let is_quick = !(options.optimize || is_limited) || needs.is_reentered;
    let settings = RegallocOptions {
        algorithm: if is_quick { Algorithm::Fastalloc } else { Algorithm::Ion },
        validate_ssa: options.verify,
        verbose_log: false,
    };
    BUFFERS.with_borrow_mut(|buffers| {
        if is_too_large(&steps, is_quick) || (is_quick && is_limited) {
            buffers.output = allocate_in_slots(&steps, needs.is_reentered);
        } else {
            regalloc2::run_with_ctx(&steps, &registers, &settings, buffers).map_err(
                |error| match (error, options.registers) {
                    (RegAllocError::TooManyLiveRegs, Some(count)) => {
                        FunctionError::TooFewRegisters(count)
                    }
                    (error, _) => FunctionError::Allocation(error.to_string()),
                },
            )?;
        }
        let output = &mut buffers.output;
        if !is_quick {
            drop_redundant_moves(&steps, output);
        }
        if options.verify {
            let mut checker = Checker::new(&steps, &registers);
            checker.prepare(output);
            checker.run().map_err(|errors| FunctionError::Allocation(format!("{errors:?}")))?;
        }
        let frame =
            Frame::new(needs, has_frame_pointer, used_callee_saved(output), output.num_spillslots);
        let mut frame = frame.ok_or(FunctionError::FrameTooLarge)?;
        let probes = options.stack_probes && frame.probe_pages(&mut steps.label_count);
        let framing = match is_quick || probes || has_frame_pointer || frame.is_empty() {
            true => whole_function(&steps),
            false => shrink_wrap(&steps, output),
        };
        inspect(&steps, output, &frame);
        let (insts, blocks) = rewrite(&steps, output, &frame, &framing, options);
        let Steps { data, label_count, .. } = steps;
        let all = Code { insts, data, label_count, ..Code::default() };
        Ok(Allocated { all, blocks, frame, framing })
    })
}

fn registers(has_frame_pointer: bool, allowed: Option<PRegSet>) -> MachineEnv {
    let saved = CALLEE_SAVED.into_iter().filter(|&reg| !(has_frame_pointer && reg == Reg::RBP));
    let none = PRegSet::empty();
    let mut sets = [VOLATILE_GENERAL, VOLATILE_SSE, saved.map(preg).collect()];
    if let Some(allowed) = allowed {
        sets = sets.map(|set| set & allowed);
    }
    let [general, sse, saved] = sets;
    MachineEnv {
        preferred_regs_by_class: [general, sse, none],
        non_preferred_regs_by_class: [saved, none, none],
        scratch_by_class: [None; 3],
        fixed_stack_slots: Vec::new(),
    }
}

fn used_callee_saved(output: &Output) -> Vec<Reg> {
    let moved_to = output.edits.iter().map(|(_, Edit::Move { to, .. })| to);
    let used: PRegSet = output.allocs.iter().chain(moved_to).filter_map(|it| it.as_reg()).collect();
    CALLEE_SAVED.into_iter().filter(|&reg| used.contains(preg(reg))).collect()
}

fn rewrite(
    steps: &Steps,
    output: &Output,
    frame: &Frame,
    framing: &[Framing],
    options: &Options,
) -> (Vec<Inst>, Vec<Range<u32>>) {
    let mut insts = Vec::with_capacity(steps.insts.len() + output.edits.len() + 32);
    let mut blocks = Vec::with_capacity(steps.blocks.len());
    for (block, &framing) in framing.iter().enumerate() {
        let start = insts.len() as u32;
        if framing == Framing::Enters {
            frame.prologue(&mut insts);
        }
        for item in output.block_insts_and_edits(steps, regalloc2::Block::new(block)) {
            let step = match item {
                InstOrEdit::Inst(step) => step,
                InstOrEdit::Edit(&Edit::Move { from, to }) => {
                    insts.push(copy(from, to, frame));
                    continue;
                }
            };
            if options.stress_flags {
                insts.extend(peephole::bait());
            }
            let (template, given) =
                (part(&steps.insts, &steps.steps[step.index()].insts), output.inst_allocs(step));
            let mut filled = template.iter().map(|inst| fill_in(inst, given, frame));
            insts
                .extend(filled.by_ref().take_while(|inst| inst.op != Opcode::Note(Note::Epilogue)));
            match filled.next() {
                Some(exit) if framing == Framing::Outside => insts.push(exit),
                Some(exit) => frame.epilogue(exit, &mut insts),
                None => {}
            }
        }
        peephole::tidy(&mut insts[start as usize..]);
        blocks.push(start..insts.len() as u32);
    }
    (insts, blocks)
}

fn place(allocation: Allocation, frame: &Frame) -> Operand {
    match allocation.as_reg() {
        Some(reg) => real_reg(reg).into(),
        None => frame.spill(allocation.index()).into(),
    }
}

pub(super) fn copy(from: Allocation, to: Allocation, frame: &Frame) -> Inst {
    let op = match (from.as_reg(), to.as_reg()) {
        (Some(reg), Some(_)) if reg.class() == RegClass::Float => Opcode::Movaps,
        (Some(reg), _) | (_, Some(reg)) if reg.class() == RegClass::Float => Opcode::MovFloat,
        _ => Opcode::Mov,
    };
    Inst::new(op, Size::Quad, place(to, frame), place(from, frame))
}

/// `inst` with what its stand-ins were given.
pub(super) fn fill_in(inst: &Inst, given: &[Allocation], frame: &Frame) -> Inst {
    let real = |reg: Reg| match reg.stand_in_index() {
        Some(index) => real_reg(given[index].as_reg().expect("an address gets registers")),
        None => reg,
    };
    let fill = |operand| match operand {
        Operand::Reg(reg) => {
            reg.stand_in_index().map_or(operand, |index| place(given[index], frame))
        }
        Operand::Mem(mem) => frame.resolve(mem.map_regs(real)).into(),
        _ => operand,
    };
    Inst { dst: fill(inst.dst), src: fill(inst.src), ..*inst }
}
