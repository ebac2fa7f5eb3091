//! A description of one function's register allocation: the steps over virtual registers, their
//! live ranges, and the same steps with real registers and the allocator's moves.

use std::fmt::{self, Display, Formatter};

use regalloc2::{
    Allocation, Block, Edit, Function as _, InstOrEdit, OperandConstraint, OperandKind, Output,
    VReg,
};

use super::text::FunctionNames;
use crate::codegen::Options;
use crate::codegen::x86::allocate::{copy, fill_in};
use crate::codegen::x86::frame::Frame;
use crate::codegen::x86::graph::{Graph, Source};
use crate::codegen::x86::live_ranges::{LiveRange, LiveRanges};
use crate::codegen::x86::machine::{Inst, Label, Note, Opcode, Operand, Printed, Reg};
use crate::codegen::x86::steps::{Kind, Steps, part, real_reg};
use crate::codegen::x86::{Target, compile_module};
use crate::diagnostics::Diagnostic;
use crate::ir::text::{block_name, value_name};
use crate::ir::{FuncId, Function, Label as IrLabel, Module};
use crate::source::SourceMap;

/// The column at which comments start.
const CODE_WIDTH: usize = 36;

pub(crate) fn allocations(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<(String, String)>, Diagnostic> {
    compile_module(
        module,
        sources,
        options,
        |target, id, code| (target.decls.funcs[id].name.clone(), code.listing),
        |_, functions| Ok(functions.into_iter().map(|(_, named)| named).collect()),
    )
}

pub(in crate::codegen::x86) struct Listing<'a> {
    pub target: &'a Target<'a>,
    pub id: FuncId,
    pub func: &'a Function,
    pub graph: &'a Graph,
    pub steps: &'a Steps,
    pub output: &'a Output,
    pub frame: &'a Frame,
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.target.decls.funcs[self.id].name.escape_debug();
        let live = LiveRanges::new(self.steps, self.output);
        let blocks = || (0..self.steps.blocks.len()).map(Block::new);
        writeln!(f, "# *** @{name} before register allocation ***")?;
        blocks().try_for_each(|block| self.virtual_block(f, block))?;
        writeln!(f, "\n# *** @{name}: live ranges ***")?;
        live.ranges.chunk_by(|a, b| a.vreg == b.vreg).try_for_each(|own| self.ranges(f, own))?;
        writeln!(f, "\n# *** @{name} after register allocation ***")?;
        blocks().try_for_each(|block| self.real_block(f, block, &live.carried[block.index()]))?;
        let moves = self.output.edits.iter().map(|(_, Edit::Move { from, to })| verb(*from, *to));
        let count = |wanted| moves.clone().filter(|&verb| verb == wanted).count();
        let [spills, reloads, copies] = ["spill", "reload", "copy"].map(count);
        let slots = self.output.num_spillslots;
        writeln!(
            f,
            "# spill slots: {slots}, spills: {spills}, reloads: {reloads}, copies: {copies}"
        )
    }
}

impl Listing<'_> {
    fn virtual_block(&self, f: &mut Formatter<'_>, block: Block) -> fmt::Result {
        self.heading(f, block, self.steps.block_params(block))?;
        for step in self.steps.block_insns(block).iter() {
            let operands = self.steps.inst_operands(step);
            let named = |reg: Reg| {
                reg.stand_in_index().map_or(reg, |at| Reg::stand_in(operands[at].vreg().vreg()))
            };
            let name = |operand| match operand {
                Operand::Reg(reg) => named(reg).into(),
                Operand::Mem(mem) => mem.map_regs(named).into(),
                _ => operand,
            };
            let insts =
                self.template(step).map(|it| Inst { dst: name(it.dst), src: name(it.src), ..*it });
            self.lines(f, Some(step.0), insts, &self.constraints(block, step).join(", "))?;
        }
        Ok(())
    }

    /// What the allocator must heed at `step`, and its instructions do not show.
    fn constraints(&self, block: Block, step: regalloc2::Inst) -> Vec<String> {
        let operands = self.steps.inst_operands(step);
        let describe = |operand: &regalloc2::Operand| {
            let name = virtual_name(operand.vreg());
            let verb = if operand.kind() == OperandKind::Def { "sets" } else { "reads" };
            match operand.constraint() {
                OperandConstraint::FixedReg(reg) => {
                    Some(format!("{verb} {name} in {}", self.place(Allocation::reg(reg))))
                }
                OperandConstraint::Reuse(at) => {
                    Some(format!("{name} starts as {}", virtual_name(operands[at].vreg())))
                }
                _ => None,
            }
        };
        let mut notes: Vec<String> = operands.iter().filter_map(describe).collect();
        let args = self.steps.branch_blockparams(block, step, 0);
        match self.steps.steps[step.index()].kind {
            Kind::Call => notes.push("clobbers the caller-saved registers".to_owned()),
            Kind::Branch if !args.is_empty() => notes.push(format!("passes {}", list(args))),
            _ => {}
        }
        notes
    }

    fn ranges(&self, f: &mut Formatter<'_>, ranges: &[LiveRange]) -> fmt::Result {
        let vreg = ranges[0].vreg;
        let value = self.steps.origins.get(vreg.vreg()).copied().flatten();
        let value = value.filter(|&value| self.func.label(value).number != IrLabel::UNNUMBERED);
        let origin = value.map(|value| value_name(self.target.decls, self.func, value));
        let piece =
            |it: &LiveRange| format!("{}-{} in {}", it.first, it.last, self.place(it.place));
        let pieces: Vec<String> = ranges.iter().map(piece).collect();
        let (name, origin) = (virtual_name(vreg), origin.unwrap_or_default());
        writeln!(f, "{name:<4} {origin:<10} {}", pieces.join(", "))
    }

    fn real_block(
        &self,
        f: &mut Formatter<'_>,
        block: Block,
        carried: &[Option<VReg>],
    ) -> fmt::Result {
        self.heading(f, block, &[])?;
        let mut carried = carried.iter();
        for item in self.output.block_insts_and_edits(self.steps, block) {
            match item {
                InstOrEdit::Inst(step) => {
                    let given = self.output.inst_allocs(step);
                    let insts = self.template(step).map(|inst| fill_in(inst, given, self.frame));
                    self.lines(f, Some(step.0), insts, "")?;
                }
                InstOrEdit::Edit(&Edit::Move { from, to }) => {
                    let what = carried.next().copied().flatten().map(virtual_name);
                    let what = what.unwrap_or_else(|| "what nothing reads".to_owned());
                    let comment = format!("{} {what}", verb(from, to));
                    self.lines(f, None, [copy(from, to, self.frame)], &comment)?;
                }
            }
        }
        Ok(())
    }

    fn heading(&self, f: &mut Formatter<'_>, block: Block, params: &[VReg]) -> fmt::Result {
        // The back end's own blocks have no numbers.
        let name = |block| match self.func.block_label(block) {
            IrLabel { stem, number: IrLabel::UNNUMBERED } => self.func.stem_text(stem).to_owned(),
            _ => block_name(self.func, block),
        };
        let origin = match self.graph.nodes[block.index()].source {
            Source::Block(block) => name(block),
            Source::Edge(edge) => [edge.from, edge.get(self.func).target].map(name).join(" -> "),
        };
        let label = Printed(Label(block.0), &self.names()).to_string();
        let params = if params.is_empty() { String::new() } else { format!("({})", list(params)) };
        line(f, &format!("{label}{params}:"), &origin)
    }

    /// Writes `insts`, of which the first has the `number` and the `comment`.
    fn lines(
        &self,
        f: &mut Formatter<'_>,
        mut number: Option<u32>,
        insts: impl IntoIterator<Item = Inst>,
        mut comment: &str,
    ) -> fmt::Result {
        let text = |inst: Inst| {
            let text = Printed(&inst, &self.names()).to_string();
            text.split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let mut texts: Vec<String> = insts.into_iter().map(text).collect();
        if texts.is_empty() {
            texts.push("(no code)".to_owned());
        }
        texts.iter().try_for_each(|text| {
            let number = number.take().map(|it| it.to_string()).unwrap_or_default();
            line(f, &format!("{number:>4}  {text}"), std::mem::take(&mut comment))
        })
    }

    fn template(&self, step: regalloc2::Inst) -> impl Iterator<Item = &Inst> {
        let insts = part(&self.steps.insts, &self.steps.steps[step.index()].insts).iter();
        insts.filter(|inst| !matches!(inst.op, Opcode::Note(Note::Source(_) | Note::Epilogue)))
    }

    fn place(&self, place: Allocation) -> String {
        match place.as_reg() {
            Some(reg) => Printed(real_reg(reg), &self.names()).to_string(),
            None => Printed(self.frame.spill(place.index()), &self.names()).to_string(),
        }
    }

    fn names(&self) -> FunctionNames<'_> {
        FunctionNames(self.target, self.id)
    }
}

fn line(f: &mut Formatter<'_>, code: &str, comment: &str) -> fmt::Result {
    match comment {
        "" => writeln!(f, "{code}"),
        _ => writeln!(f, "{code:<CODE_WIDTH$} # {comment}"),
    }
}

fn verb(from: Allocation, to: Allocation) -> &'static str {
    match (from.is_reg(), to.is_reg()) {
        (_, false) => "spill",
        (false, true) => "reload",
        (true, true) => "copy",
    }
}

fn virtual_name(vreg: VReg) -> String {
    format!("v{}", vreg.vreg())
}

fn list(vregs: &[VReg]) -> String {
    vregs.iter().copied().map(virtual_name).collect::<Vec<_>>().join(", ")
}
