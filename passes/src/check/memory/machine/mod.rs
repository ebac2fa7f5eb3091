//! Runs a function on unknown arguments, and notes the faults that it cannot avoid.
//!
//! | Module | Does |
//! |---|---|
//! | `pass`, `walk` | takes states through blocks, and knows how certain each place is |
//! | `loops`, `last_round` | runs a loop's first rounds, all its later ones at once, and its last |
//! | `probe` | follows one path again whose knowledge a merge has lost |
//! | `arithmetic`, `contents` | computes values, and reads and writes memory |
//! | `call`, `library`, `strings` | enters small callees, and stands in for the rest |
//! | `access`, `extent`, `escape` | judges each use of a pointer, and each return |
//! | `budget` | keeps the cost linear |

#![allow(clippy::vec_box, reason = "a state is large, and is handed on by its box")]

mod access;
mod arithmetic;
mod budget;
mod call;
mod contents;
mod escape;
mod extent;
mod last_round;
mod library;
mod loops;
mod pass;
mod probe;
mod strings;
mod walk;

use std::sync::Arc;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, FuncId, Function, Op, Symbol, Type, Value};
use minicopt_core::source::Span;

use self::budget::Budget;
use self::pass::{Pass, PassKind};
use self::probe::Seeds;
use super::domain::{Atom, Atoms, Home, Linear, Object, Passed, Place, Recipe, Register, State};
use super::fault::{Fault, Index};
use crate::analysis::memory::Outline;
use crate::check::support::Scene;

/// What one run has found.
#[derive(Debug, Default)]
pub(super) struct Results {
    /// The faults, in the order met. One may be listed several times.
    pub faults: Vec<Fault>,
    /// The accesses with an index that varies, once for each visit; only on request.
    pub indices: Vec<Index>,
    /// Whether arithmetic that may wrap around was taken not to.
    pub has_assumed_no_wrap: bool,
    /// Whether some loop was passed over roughly, for lack of budget.
    pub is_cut_short: bool,
}

/// Runs the function of `scene`. `lists_indices` asks for [`Results::indices`].
pub(super) fn run(scene: &Scene<'_>, lists_indices: bool) -> Results {
    let outline = scene.cx.get::<Outline>(scene.func);
    if outline.is_too_deep() {
        return Results { is_cut_short: true, ..Results::default() };
    }
    let mut machine = Machine {
        scene,
        atoms: Atoms::new(),
        frames: Vec::new(),
        values: Vec::new(),
        passes: Vec::new(),
        seeds: Seeds::default(),
        visited: Vec::new(),
        budget: Budget::new(scene),
        stops: 0,
        doubts: 0,
        lists_indices,
        results: Results::default(),
    };
    let mut state = machine.state_at_start();
    for &param in scene.func.params(scene.func.entry()) {
        let value = match scene.func.ty(param) {
            Type::Ptr => machine.atoms.pointer(Home::Caller).into(),
            ty => machine.atoms.unknown(ty),
        };
        state.passed.push(Passed { value, ty: scene.func.ty(param) });
    }
    machine.push_frame(scene.cx.id, scene.func, outline, &mut state);
    let mut pass = machine.run_pass(Pass::new(PassKind::Body, None), Box::new(state));
    machine.run_probes(&mut pass);
    scene.cx.count("instructions run symbolically", machine.budget.steps());
    let faults = pass.suspects.into_iter().map(|suspect| suspect.fault).collect();
    Results { faults, ..machine.results }
}

/// A function that is running.
struct Frame<'a> {
    id: FuncId,
    func: &'a Function,
    outline: Arc<Outline>,
    /// Where its values start among the machine's.
    start: usize,
    /// The addresses of its slots, in order, and then of what else it has on the stack.
    locals: Vec<Atom>,
    block: Block,
    inst: Value,
}

struct Machine<'a> {
    scene: &'a Scene<'a>,
    atoms: Atoms,
    /// The function being checked, and the callees that have been entered.
    frames: Vec<Frame<'a>>,
    /// The latest result of each instruction. Since a definition dominates its uses, that is the
    /// right one for every state, but for a use outside the definition's loop.
    values: Vec<Linear>,
    /// The passes that are under way, innermost last.
    passes: Vec<Pass>,
    seeds: Seeds,
    /// The blocks of the function being checked that the open loops have run.
    visited: Vec<Block>,
    budget: Budget,
    /// How many paths inside callees have ended the program.
    stops: usize,
    /// How many accesses were neither shown to fault nor to stay inside a known extent.
    doubts: usize,
    lists_indices: bool,
    results: Results,
}

impl<'a> Machine<'a> {
    #[inline]
    fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("a function is running")
    }

    #[inline]
    fn frame_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("a function is running")
    }

    #[inline]
    fn func(&self) -> &'a Function {
        self.frame().func
    }

    #[inline]
    fn is_in_callee(&self) -> bool {
        self.frames.len() > 1
    }

    /// `span`, in the function that is running.
    fn place(&self, span: Span) -> Place {
        let outermost = &self.frames[0];
        let call =
            if self.is_in_callee() { outermost.func.span(outermost.inst) } else { Span::NONE };
        Place { span, call }
    }

    /// The instruction at hand.
    fn here(&self) -> Place {
        self.place(self.func().span(self.frame().inst))
    }

    /// Starts `func` on the arguments that `state` passes.
    fn push_frame(
        &mut self,
        id: FuncId,
        func: &'a Function,
        outline: Arc<Outline>,
        state: &mut State,
    ) {
        let (start, block) = (self.values.len(), func.entry());
        self.values.resize(start + func.value_count(), Linear::default());
        let (locals, inst) = (Vec::with_capacity(func.slots().len()), func.insts(block)[0]);
        self.frames.push(Frame { id, func, outline, start, locals, block, inst });
        for (_, slot) in func.slots() {
            self.add_local(
                i64::try_from(slot.size).ok().map(Linear::from),
                slot.element_size,
                slot.span,
            );
        }
        for &(index, aggregate) in &self.scene.cx.decls.funcs[id].signature.abi.aggregates {
            let (index, size) = (index as usize, aggregate.size as i64);
            let span = func.span(func.params(block)[index]);
            let copy = self.add_local(Some(size.into()), 0, span);
            let original = std::mem::replace(&mut state.passed[index].value, copy);
            let original = self.atoms.unconfined(original).0;
            state.copies(&original, &copy, size).into_iter().for_each(|cell| state.remember(cell));
        }
    }

    /// Gives the running function an object on the stack.
    fn add_local(&mut self, size: Option<Linear>, element_size: u64, span: Span) -> Linear {
        let object = Object { element_size, ..Object::new(Home::Stack, size, self.place(span)) };
        let address = self.atoms.address_of(object);
        self.frame_mut().locals.push(address);
        address.into()
    }

    #[inline]
    fn define(&mut self, value: Value, result: Linear) {
        let start = self.frame().start;
        self.values[start + value.index()] = result;
    }

    fn register_for(&self, value: Value) -> Register {
        Register { depth: self.frames.len(), value }
    }

    /// What `value` is at the instruction at hand.
    #[inline]
    fn operand(&mut self, state: &mut State, value: Value) -> Linear {
        let frame = self.frame();
        match frame.func.block_of(value) {
            None => self.floating(frame.func.op(value), frame.func.ty(value)),
            Some(home) if frame.outline.has_left_loop(home, frame.block) => {
                self.left_behind(state, value)
            }
            Some(_) => self.values[frame.start + value.index()],
        }
    }

    /// Like [`operand`](Machine::operand), but a null pointer remembers that it came from `span`.
    fn operand_from(&mut self, state: &mut State, value: Value, span: Span) -> Linear {
        let operand = self.operand(state, value);
        if operand.as_atom() != Some(self.atoms.null) {
            return operand;
        }
        self.atoms.null_from(self.place(span)).into()
    }

    /// What `value` was when its loop was left.
    fn left_behind(&mut self, state: &mut State, value: Value) -> Linear {
        let (register, ty) = (self.register_for(value), self.func().ty(value));
        state.register(register).map_or_else(
            || {
                let value = self.atoms.unknown(ty);
                state.set_register(&mut self.atoms, register, Passed { value, ty });
                value
            },
            |passed| passed.value,
        )
    }

    /// The value of an operation that is in no block.
    fn floating(&mut self, op: Op, ty: Type) -> Linear {
        match (op, Symbol::of(op)) {
            (Op::Const(bits), _) => self.constant(ty, bits.get()),
            (Op::SlotAddr(slot), _) => self.frame().locals[slot.index()].into(),
            (_, Some(symbol)) => self.address_of_symbol(symbol).into(),
            _ => self.atoms.unknown(ty),
        }
    }

    fn constant(&mut self, ty: Type, bits: u128) -> Linear {
        match (ty, i64::try_from(ty.to_signed(bits))) {
            (Type::I1, _) => (bits as i64).into(),
            (Type::Int(_), Ok(number)) => number.into(),
            (Type::Ptr, Ok(0)) => self.atoms.null.into(),
            _ => self.atoms.unknown(ty),
        }
    }

    fn address_of_symbol(&mut self, symbol: Symbol) -> Atom {
        use minicopt_core::ir::Linkage::Weak;
        let decls = self.scene.cx.decls;
        self.atoms.shared(Recipe::Symbol(symbol), |atoms| match symbol {
            Symbol::Func(id) if decls.funcs[id].linkage != Weak => {
                atoms.address_of(Object::new(Home::Function(id), None, Place::default()))
            }
            Symbol::Global(id) if decls.globals[id].linkage != Weak => {
                let global = &decls.globals[id];
                // What is defined elsewhere may be longer than it is declared: `extern char end[1]`.
                let is_long_array = (1..global.size).contains(&global.element_size);
                let size = (global.init.is_some() || is_long_array).then_some(global.size as i64);
                let object =
                    Object::new(Home::Global(id), size.map(Linear::from), global.span.into());
                atoms.address_of(Object { element_size: global.element_size, ..object })
            }
            _ => atoms.pointer(Home::Caller),
        })
    }
}
