//! Sparse conditional constant propagation, after Wegman and Zadeck, "Constant Propagation with
//! Conditional Branches" (1991).
//!
//! ```text
//!          Unseen           no run has computed the value, as far as is known yet
//!        /   |    \
//!   ... 0    1    2 ...     every run gives it these bits
//!        \   |    /
//!          Varying
//! ```
//!
//! Values only move down, and only executable edges pass arguments. `undef` is `Varying`, never a
//! constant of our choice, and so is the result of an operation that faults.

use std::fmt::Write;

use bitvec::vec::BitVec;
use cranelift_entity::EntityRef;
use minicopt_core::ir::text::{block_name, constant_text, value_name};
use minicopt_core::ir::{BinaryOp, Bits, Block, Cfg, EdgeRef, Function, Op, Type, Value, eval};

use super::Uses;
use crate::framework::{Analysis, Context, TraceKind, Tracer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cell {
    Unseen,
    Constant(Bits),
    Varying,
}

impl Cell {
    fn meet(self, other: Cell) -> Cell {
        match (self, other) {
            (Cell::Unseen, cell) | (cell, Cell::Unseen) => cell,
            _ if self == other => self,
            _ => Cell::Varying,
        }
    }

    fn describe(self, ty: Type) -> String {
        match self {
            Cell::Unseen => "unseen".to_owned(),
            Cell::Constant(bits) => constant_text(ty, bits.get()),
            Cell::Varying => "varying".to_owned(),
        }
    }
}

/// The values that are constant, and the blocks and edges that can be executed.
#[derive(Debug)]
pub struct Sccp {
    cells: Vec<Cell>,
    blocks: BitVec,
    edges: BitVec,
}

impl Sccp {
    /// The bits that `value` has in every run that computes it.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<u128> {
        match self.cells.get(value.index())? {
            Cell::Constant(bits) => Some(bits.get()),
            _ => None,
        }
    }

    /// Whether some run may enter `block`.
    #[inline]
    pub fn is_executable(&self, block: Block) -> bool {
        self.blocks[block.index()]
    }

    /// Whether some run may take `edge`.
    #[inline]
    pub fn is_edge_executable(&self, cfg: &Cfg, edge: EdgeRef) -> bool {
        self.edges[cfg.edge_number(edge)]
    }
}

impl Analysis for Sccp {
    fn compute(func: &Function, cx: &Context<'_>) -> Sccp {
        let (cfg, uses) = (cx.get::<Cfg>(func), cx.get::<Uses>(func));
        let initial = |value| match func.op(value) {
            Op::Const(bits) => Cell::Constant(bits),
            Op::Param(_) if func.block_of(value) == Some(func.entry()) => Cell::Varying,
            op if op.is_floating() => Cell::Varying,
            _ => Cell::Unseen,
        };
        let result = Sccp {
            cells: func.values().map(initial).collect(),
            blocks: BitVec::repeat(false, func.block_count()),
            edges: BitVec::repeat(false, cfg.edge_count()),
        };
        let (blocks, values) = (vec![func.entry()], Vec::new());
        Solver { func, cfg: &cfg, uses: &uses, result, blocks, values, tracer: cx.tracer("sccp") }
            .run()
    }
}

struct Solver<'a> {
    func: &'a Function,
    cfg: &'a Cfg,
    uses: &'a Uses,
    result: Sccp,
    /// The targets of edges that have become executable.
    blocks: Vec<Block>,
    /// The values that have moved down since their users last saw them.
    values: Vec<Value>,
    tracer: Option<Tracer<'a>>,
}

impl Solver<'_> {
    fn run(mut self) -> Sccp {
        loop {
            if let Some(value) = self.values.pop() {
                if let Some(tracer) = self.tracer {
                    let left = self.values.iter().rev().map(|&it| tracer.name(self.func, it));
                    self.trace(tracer, value, TraceKind::take("value", left));
                }
                self.revisit_users(value);
            } else if let Some(block) = self.blocks.pop() {
                if let Some(tracer) = self.tracer {
                    let left = self.blocks.iter().rev().map(|&it| block_name(self.func, it));
                    tracer.event(self.func, block, None, TraceKind::take("block", left));
                }
                if !self.result.blocks.replace(block.index(), true) {
                    self.func.insts(block).iter().for_each(|&inst| self.visit(inst, block));
                }
            } else {
                return self.result;
            }
        }
    }

    fn cell(&self, value: Value) -> Cell {
        self.result.cells[value.index()]
    }

    fn lower(&mut self, value: Value, to: Cell) {
        let (old, ty) = (self.cell(value), self.func.ty(value));
        let cell = old.meet(to);
        self.result.cells[value.index()] = cell;
        // An instruction without a result has no users.
        if cell != old && ty != Type::Void {
            self.values.push(value);
            if let Some(tracer) = self.tracer {
                let kind = TraceKind::Lower { from: old.describe(ty), to: cell.describe(ty) };
                self.trace(tracer, value, kind);
            }
        }
    }

    fn trace(&self, tracer: Tracer<'_>, value: Value, kind: TraceKind) {
        let block = self.func.block_of(value).expect("the cell of a floating value never moves");
        tracer.event(self.func, block, Some(value), kind);
    }

    fn revisit_users(&mut self, value: Value) {
        for usage in self.uses.of(value) {
            if self.cell(usage.user) == Cell::Varying {
                continue;
            }
            if let Some(edge) = usage.edge(self.func, self.cfg) {
                if self.result.is_edge_executable(self.cfg, edge) {
                    self.lower(usage.user, self.cell(value));
                }
            } else if let Some(block) = self.func.block_of(usage.user)
                && self.result.is_executable(block)
            {
                self.visit(usage.user, block);
            }
        }
    }

    fn visit(&mut self, inst: Value, block: Block) {
        match self.func.op(inst) {
            Op::Jump => self.take(block, 0),
            Op::Branch(cond) => self.choose(block, cond, |bits| usize::from(bits == 0)),
            Op::Switch { value, cases } => {
                let cases = self.func.cases(cases);
                let case = |bits| cases.iter().position(|&case| case == bits);
                self.choose(block, value, |bits| case(bits).map_or(0, |case| case + 1));
            }
            op if op.is_pure() => self.lower(inst, self.evaluate(inst, op)),
            _ => self.lower(inst, Cell::Varying),
        }
    }

    fn evaluate(&self, inst: Value, op: Op) -> Cell {
        if let Some(outcome) =
            eval::instruction(self.func, inst, |operand| self.result.constant(operand))
        {
            return outcome.map_or(Cell::Varying, |bits| Cell::Constant(Bits::new(bits)));
        }
        match op {
            Op::Select { cond, then, otherwise } => match self.cell(cond) {
                Cell::Unseen => Cell::Unseen,
                Cell::Constant(bits) => self.cell(if bits.get() != 0 { then } else { otherwise }),
                Cell::Varying => self.cell(then).meet(self.cell(otherwise)),
            },
            Op::Binary { op: BinaryOp::And | BinaryOp::Mul, lhs, rhs, .. }
                if [lhs, rhs].iter().any(|&operand| self.result.constant(operand) == Some(0)) =>
            {
                Cell::Constant(Bits::new(0))
            }
            _ => {
                let mut is_waiting = false;
                self.func.for_each_operand(inst, |operand| {
                    is_waiting |= self.cell(operand) == Cell::Unseen
                });
                if is_waiting { Cell::Unseen } else { Cell::Varying }
            }
        }
    }

    /// Takes the edges of `block` that `selector` allows.
    fn choose(&mut self, block: Block, selector: Value, edge_for: impl Fn(u128) -> usize) {
        match self.cell(selector) {
            Cell::Unseen => {}
            Cell::Constant(bits) => self.take(block, edge_for(bits.get())),
            Cell::Varying => {
                (0..self.func.edges(block).len()).rev().for_each(|index| self.take(block, index));
            }
        }
    }

    fn take(&mut self, from: Block, index: usize) {
        let edge = EdgeRef { from, index: index as u32 };
        if !self.result.edges.replace(self.cfg.edge_number(edge), true) {
            let edge = edge.get(self.func);
            if let Some(tracer) = self.tracer {
                let kind = TraceKind::Executable(block_name(self.func, edge.target));
                tracer.event(self.func, from, None, kind);
            }
            for (&param, &arg) in self.func.params(edge.target).iter().zip(&edge.args) {
                self.lower(param, self.cell(self.func.resolve(arg)));
            }
            self.blocks.push(edge.target);
        }
    }
}

/// The text of `print<sccp>`: the constants of each block, and the blocks that never run.
pub(crate) fn print(func: &Function, cx: &Context<'_>) -> String {
    let sccp = cx.get::<Sccp>(func);
    let mut text = String::new();
    for block in func.blocks() {
        let name = block_name(func, block);
        if !sccp.is_executable(block) {
            let _ = writeln!(text, "{name}: not executable");
            continue;
        }
        let _ = writeln!(text, "{name}:");
        for &value in func.params(block).iter().chain(func.insts(block)) {
            if let Some(bits) = sccp.constant(value) {
                let constant = constant_text(func.ty(value), bits);
                let _ = writeln!(text, "  {} = {constant}", value_name(cx.decls, func, value));
            }
        }
    }
    text
}
