//! The blocks of a function, whose parameters become phi nodes.

use std::collections::BTreeSet;
use std::fmt::{Arguments, Write};

use rustc_hash::FxHashSet;

use super::call::Prototype;
use super::syntax::{Spelled, constant, local_name, symbol_name};
use crate::codegen::x86::abi::variable_alignment;
use crate::ir::{Block, Cfg, Declarations, Function, Op, Slot, Symbol, Value};

/// A phi node has one value for each predecessor, so a second edge from one gets a block.
pub(super) fn split_parallel_edges(func: &mut Function) {
    let mut targets = FxHashSet::default();
    for block in func.blocks().collect::<Vec<_>>() {
        if func.edges(block).len() > 1 {
            targets.clear();
            for index in 0..func.edges(block).len() {
                let edge = &func.edges(block)[index];
                if !edge.args.is_empty() && !targets.insert(edge.target) {
                    func.split_edge(block, index, "edge");
                }
            }
        }
    }
    func.compact();
}

pub(super) struct Writer<'a> {
    pub decls: &'a Declarations,
    pub func: &'a Function,
    pub prototype: &'a Prototype,
    /// The declarations of the intrinsics that the module calls.
    pub intrinsics: &'a mut BTreeSet<String>,
    /// For each value, the one that it is a copy of, or itself. LLVM has no copies.
    originals: Vec<Value>,
    /// The `alloca`s, which go first.
    frame: String,
    code: String,
    temporaries: u32,
}

impl<'a> Writer<'a> {
    pub fn new(
        decls: &'a Declarations,
        func: &'a Function,
        prototype: &'a Prototype,
        intrinsics: &'a mut BTreeSet<String>,
    ) -> Writer<'a> {
        let (originals, frame, code) = (func.values().collect(), String::new(), String::new());
        Writer { decls, func, prototype, intrinsics, originals, frame, code, temporaries: 0 }
    }

    /// The function's parameters and its blocks.
    pub fn body(mut self) -> (Vec<String>, String) {
        let (func, cfg) = (self.func, Cfg::new(self.func));
        for &inst in cfg.reverse_postorder().iter().flat_map(|&block| func.insts(block)) {
            if let Op::Copy(arg) = func.op(inst) {
                self.originals[inst.as_u32() as usize] = self.original(arg);
            }
        }
        for (slot, data) in func.slots() {
            let align = variable_alignment(data.size, data.align, data.element_size);
            self.reserve(&self.slot(slot), data.size, align);
        }
        let params = self.receive_parameters();
        for block in func.blocks().filter(|&block| cfg.is_reachable(block)) {
            if block != func.entry() {
                _ = writeln!(self.code, "{}:", self.block(block));
                self.phi_nodes(&cfg, block);
            }
            func.insts(block).iter().for_each(|&inst| self.instruction(block, inst));
        }
        (params, format!("{}:\n{}{}", self.block(func.entry()), self.frame, self.code))
    }

    fn phi_nodes(&mut self, cfg: &Cfg, block: Block) {
        for (index, &param) in self.func.params(block).iter().enumerate() {
            let edges = cfg.preds(block).iter().filter(|edge| cfg.is_reachable(edge.from));
            let incoming = edges.map(|edge| {
                let arg = self.value(edge.get(self.func).args[index]);
                format!("[ {arg}, %{} ]", self.block(edge.from))
            });
            let (ty, incoming) = (Spelled(self.func.ty(param)), incoming.collect::<Vec<_>>());
            self.define(param, format_args!("phi {ty} {}", incoming.join(", ")));
        }
    }

    pub fn line(&mut self, text: Arguments<'_>) {
        _ = writeln!(self.code, "  {text}");
    }

    /// Writes the instruction that gives `value`.
    pub fn define(&mut self, value: Value, text: Arguments<'_>) {
        self.line(format_args!("{} = {text}", self.value(value)));
    }

    pub fn fresh_name(&mut self) -> String {
        self.temporaries += 1;
        format!("%{}", local_name("", "t", self.temporaries))
    }

    /// Writes an instruction whose result the IR has no value for, and gives its name.
    pub fn temporary(&mut self, text: Arguments<'_>) -> String {
        let name = self.fresh_name();
        self.line(format_args!("{name} = {text}"));
        name
    }

    /// Makes `name` the address of room in the frame.
    pub fn reserve(&mut self, name: &str, size: u64, align: u32) {
        _ = writeln!(self.frame, "  {name} = alloca [{size} x i8], align {align}");
    }

    pub fn original(&self, value: Value) -> Value {
        self.originals[value.as_u32() as usize]
    }

    pub fn value(&self, value: Value) -> String {
        let (func, value) = (self.func, self.original(value));
        match func.op(value) {
            Op::Const(bits) => constant(func.ty(value), bits.get()),
            Op::Undef => "undef".into(),
            Op::SlotAddr(slot) => self.slot(slot),
            op => match Symbol::of(op) {
                Some(symbol) => symbol_name(self.decls.name(symbol)),
                None => format!(
                    "%{}",
                    local_name(func.stem_text(func.label(value).stem), "", value.as_u32())
                ),
            },
        }
    }

    /// `value` after its type.
    pub fn typed(&self, value: Value) -> String {
        format!("{} {}", Spelled(self.func.ty(value)), self.value(value))
    }

    pub fn block(&self, block: Block) -> String {
        local_name(self.func.stem_text(self.func.block_label(block).stem), "b", block.as_u32())
    }

    fn slot(&self, slot: Slot) -> String {
        let stem = self.func.stem_text(self.func.slot(slot).label.stem);
        format!("%{}", local_name(stem, "s", slot.as_u32()))
    }
}
