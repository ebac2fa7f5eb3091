//! Translates the IR to the interpreter's code, in one pass over each function.
//!
//! Any instruction may become [`Opcode::General`]. The other opcodes are only short cuts.

mod control;
mod homes;
mod select;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use self::control::Label;
use super::code::{Body, Home, Inst, Opcode, Program, SlotPlace};
use super::datum::{Datum, Register};
use super::image::Addresses;
use super::{CallFrame, fast, library};
use crate::ir::{
    Abi, Access, Block, Cfg, FuncDecl, FuncFlags, FuncId, Function, Module, Op, Slot, Symbol, Type,
    Value,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Fast,
    /// As fast, but a volatile access takes no short cut, and is reported.
    Traced,
    /// As fast, but the start of each instruction is reported.
    Counted,
    /// Each value is computed on its own, by its definition, and is reported.
    Observed,
}

pub(super) fn program(
    module: &Module,
    addresses: Addresses,
    mode: Mode,
    counts_steps: bool,
) -> Program {
    let routine = |decl: &FuncDecl| if decl.is_defined { None } else { library::find(&decl.name) };
    let mut program = Program {
        code: vec![Inst::new(Opcode::Halt, 0, 0, 0)],
        sources: vec![None],
        bodies: SecondaryMap::new(),
        routines: module.decls.funcs.values().map(routine).collect(),
        switches: Vec::new(),
        addresses,
        reach: 2,
    };
    let mut signatures = Signatures::default();
    for (id, func) in module.functions() {
        let cfg = Cfg::new(func);
        let (homes, frame_size) = homes::assign(func, &cfg, mode);
        let declared = &module.decls.funcs[id].signature;
        let signature = signatures.number(&declared.abi, &declared.params, declared.result);
        let decoder = Decoder {
            module,
            id,
            func,
            mode,
            counts_steps,
            body: Body { frame_size, signature, homes, ..Body::default() },
            program: &mut program,
            signatures: &mut signatures,
            source: func.insts(func.entry())[0],
            is_loaded: vec![false; func.value_count()],
            has_objects: has_objects(module, func, &declared.abi),
            labels: vec![None; func.block_count()],
            jumps: Vec::new(),
            detours: Vec::new(),
        };
        program.bodies[id] = decoder.function(&cfg);
    }
    program.code.push(Inst::new(Opcode::Halt, 0, 0, 0));
    program.sources.push(None);
    for inst in &mut program.code {
        inst.handler = fast::handler_for(inst);
        if inst.opcode == Opcode::Call {
            inst.c = program.bodies[FuncId::from_u32(inst.c)].entry;
        }
    }
    program
}

/// Whether a call of `func` may put objects on the stack.
fn has_objects(module: &Module, func: &Function, abi: &Abi) -> bool {
    let may_allocate = |value| match func.op(value) {
        // `setjmp` leaves an object that must die with its caller.
        Op::FuncAddr(id) => module.decls.funcs[id].flags.contains(FuncFlags::RETURNS_TWICE),
        op => matches!(op, Op::Alloca { .. } | Op::StackSave | Op::FrameAddress),
    };
    abi.fixed_args.is_some()
        || !abi.aggregates.is_empty()
        || func.slots().len() > 0
        || func.values().any(may_allocate)
}

/// Numbers the signatures, so that a call through a pointer can check its callee at a glance.
#[derive(Default)]
struct Signatures(FxHashMap<(Vec<Type>, Type), u16>);

impl Signatures {
    fn number(&mut self, abi: &Abi, params: &[Type], result: Type) -> Option<u16> {
        let next = u16::try_from(self.0.len()).ok().filter(|_| abi.fixed_args.is_none())?;
        Some(*self.0.entry((params.to_vec(), result)).or_insert(next))
    }
}

/// The value of `value`, if it is the same in every call of `func`.
#[inline]
pub(super) fn constant(
    func: &Function,
    value: Value,
    home: Home,
    addresses: &Addresses,
) -> Option<Datum> {
    let (ty, root_ty) = (func.ty(value), func.ty(home.root));
    match func.op(home.root) {
        Op::Const(bits) => Some(Datum::new(ty, root_ty.to_signed(bits.get()) as u128)),
        Op::Undef => Some(Datum::unassigned(ty)),
        op => Symbol::of(op).map(|symbol| Datum::new(ty, addresses.of(symbol).into())),
    }
}

struct Decoder<'a> {
    module: &'a Module,
    id: FuncId,
    func: &'a Function,
    mode: Mode,
    /// Whether a jump backward must take a step. Without a limit, nothing asks.
    counts_steps: bool,
    body: Body,
    program: &'a mut Program,
    signatures: &'a mut Signatures,
    /// The IR instruction being decoded.
    source: Value,
    /// Which constants are among the body's.
    is_loaded: Vec<bool>,
    has_objects: bool,
    /// Where each label is, once that is known. Those of the blocks come first.
    labels: Vec<Option<u32>>,
    /// The instructions whose `c` is still a label.
    jumps: Vec<usize>,
    /// The edges whose code goes after the last block.
    detours: Vec<(Label, Block, usize)>,
}

impl Decoder<'_> {
    fn function(mut self, cfg: &Cfg) -> Body {
        let (func, first_switch) = (self.func, self.program.switches.len());
        self.body.entry = self.program.code.len() as u32;
        self.emit(Inst::new(Opcode::Enter, self.id.as_u32(), 0, 0));
        self.need(0);
        for value in func.values() {
            if let Op::SlotAddr(slot) = func.op(value) {
                let (data, register) = (func.slot(slot), self.home(value).register);
                self.body.slots.push(SlotPlace {
                    slot,
                    size: data.size,
                    align: data.align,
                    register,
                });
            }
        }
        self.body.slots.sort_unstable_by_key(|place| place.slot);
        let mut blocks = func.blocks().filter(|&block| cfg.is_reachable(block)).peekable();
        while let Some(block) = blocks.next() {
            self.block(block, blocks.peek().copied());
        }
        self.finish_jumps(first_switch);
        let params = func.params(func.entry());
        for &(index, layout) in &self.module.decls.funcs[self.id].signature.abi.aggregates {
            self.body.aggregates.push((self.home(params[index as usize]).register, layout));
        }
        let Body { constants, slots, aggregates, .. } = &self.body;
        if constants.is_empty() && slots.is_empty() && aggregates.is_empty() {
            self.body.entry += 1;
        }
        self.body
    }

    fn block(&mut self, block: Block, next: Option<Block>) {
        let func = self.func;
        self.place(Label::of(block));
        func.params(block).iter().for_each(|&param| self.observe(param));
        for &inst in func.insts(block) {
            let (op, home) = (func.op(inst), self.home(inst));
            self.source = inst;
            if self.mode == Mode::Counted && !op.is_erased() {
                self.emit(Inst::new(Opcode::Observe, 0, 0, 0));
            }
            if op.is_terminator() {
                self.observe(inst);
                self.terminator(block, op, next);
            } else if !op.is_erased() {
                if home.root == inst && !home.is_fused {
                    self.instruction(op);
                }
                self.observe(inst);
            }
        }
    }

    fn instruction(&mut self, op: Op) {
        let short_cut = match op {
            Op::SlotStart(slot) | Op::SlotEnd(slot) => {
                return self.set_live(slot, matches!(op, Op::SlotStart(_)));
            }
            Op::Call { callee, site } => return self.call(callee, self.func.call(site)),
            _ if self.mode == Mode::Observed => None,
            Op::Load { access: Access::Volatile, .. }
            | Op::Store { access: Access::Volatile, .. }
                if self.mode == Mode::Traced =>
            {
                None
            }
            _ => self.short_cut(op),
        };
        self.emit(short_cut.unwrap_or(Inst::GENERAL));
    }

    /// A slot whose address is never taken has no object.
    fn set_live(&mut self, slot: Slot, is_live: bool) {
        if let Ok(index) = self.body.slots.binary_search_by_key(&slot, |place| place.slot) {
            let register = self.body.slots[index].register;
            self.emit(Inst::new(Opcode::SetLive, register, 0, 0).with_small(is_live.into()));
        }
    }

    fn observe(&mut self, value: Value) {
        if self.mode == Mode::Observed {
            self.source = value;
            self.emit(Inst::new(Opcode::Observe, 0, 0, 0));
        }
    }

    fn emit(&mut self, inst: Inst) {
        self.program.code.push(inst);
        self.program.sources.push(Some(CallFrame { func: self.id, inst: self.source }));
    }

    /// Notes that the code uses `count` registers past the frame.
    fn need(&mut self, count: u32) {
        self.program.reach = self.program.reach.max((self.body.frame_size + count) as usize);
    }

    fn home(&self, value: Value) -> Home {
        self.body.homes[value.index()]
    }

    fn constant(&self, value: Value) -> Option<Datum> {
        constant(self.func, value, self.home(value), &self.program.addresses)
    }

    /// `value` as a signed number, if it is a constant that an instruction can hold.
    fn immediate(&self, value: Value) -> Option<i32> {
        let datum = self.constant(value)?;
        datum.ty.to_signed(datum.assigned()?).try_into().ok()
    }

    /// The register from which an instruction reads `value`.
    fn operand(&mut self, value: Value) -> u32 {
        let Home { root, register, .. } = self.home(value);
        if let Some(datum) = self.constant(root)
            && !std::mem::replace(&mut self.is_loaded[root.index()], true)
        {
            let halves = datum.halves().into_iter().take(Register::count(datum.ty) as usize);
            self.body.constants.extend((register..).zip(halves));
        }
        register
    }
}
