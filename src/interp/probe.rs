//! Runs one function on a chosen input, and records all that its caller could see.
//!
//! A function that is defined nowhere gets a *stand-in*, which records its call and then does what
//! the input says. Addresses are recorded as a name and an offset, so that two versions of a module
//! can be compared although their objects lie elsewhere.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::code::Program;
use super::datum::Datum;
use super::decode::{self, Mode};
use super::fault::{FaultKind, Result, Stop};
use super::machine::{Machine, Site};
use super::memory::{Memory, Origin};
use super::{Options, Streams, Watcher, image};
use crate::ir::{
    Access, CastOp, FuncFlags, FuncId, GlobalFlags, Linkage, Module, Op, Overflow, Predicate,
    Symbol, Type, UnaryOp, eval,
};

/// How many bytes of each object are recorded.
const MOST_RECORDED: u64 = 1 << 12;
/// How many bytes of each object a stand-in overwrites.
const MOST_OVERWRITTEN: u64 = 64;
/// A run whose effects take more words to record counts as out of steps.
const MOST_WORDS: usize = 1 << 17;

/// One argument of the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// These bits.
    Bits(u128),
    /// The address of the object at this index of [`Input::objects`].
    Object(usize),
}

/// All that decides a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    /// The arguments.
    pub args: Vec<Argument>,
    /// Names and first bytes. A global of that name gets them, and any other name is a new block.
    pub objects: Vec<(String, Vec<u8>)>,
    /// What the stand-ins return, in turn and then again.
    pub results: Vec<u128>,
    /// What the stand-ins fill the memory with that they can reach.
    pub fill: Option<u8>,
    /// Which call of a stand-in, from 0, ends the program.
    pub last_call: Option<usize>,
    /// What decides `random`.
    pub seed: u64,
}

/// A value that was seen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seen {
    /// Its type.
    pub ty: Type,
    /// Its bits, or its offset in `object`.
    pub bits: u128,
    /// The bits that are unassigned.
    pub unassigned: u128,
    /// What it points into.
    pub object: Option<String>,
}

/// The name of an object, and its contents in words of up to eight bytes.
pub type Contents = (String, Vec<Seen>);

/// Something that the world outside has seen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effect {
    /// The instruction, as in `print` or `call @f`.
    pub what: String,
    /// Its operands.
    pub values: Vec<Seen>,
    /// The memory that it could read.
    pub memory: Vec<Contents>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The function returned.
    Returned(Seen),
    /// The program exited with this status.
    Exited(u8),
    /// The interpreter stopped it.
    Stopped(FaultKind, String),
}

/// All that a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Behaviour {
    /// Its effects, in order.
    pub effects: Vec<Effect>,
    /// What it wrote to the standard streams.
    pub output: [Vec<u8>; 2],
    /// How it ended.
    pub ending: Ending,
    /// The globals and the input's blocks, if it returned.
    pub memory: Vec<Contents>,
    /// Whether it made a choice that the IR leaves open, such as the value of a `freeze`.
    pub is_arbitrary: bool,
    /// How many steps it took.
    pub steps: u64,
}

/// What the machine keeps for a probe.
pub(super) struct Record<'a> {
    input: &'a Input,
    /// The input's blocks.
    blocks: Vec<(&'a str, u64)>,
    effects: Vec<Effect>,
    words: usize,
    calls: usize,
    is_arbitrary: bool,
}

/// A module that is ready for many runs.
pub struct Probe<'a> {
    module: &'a Module,
    program: Program,
    layout: u32,
}

impl<'a> Probe<'a> {
    /// Decodes `module`, unless its globals are too large. Each `layout` gives other addresses.
    pub fn new(module: &'a Module, layout: u32) -> Option<Probe<'a>> {
        let (_, addresses) = Probe::load(module, layout)?;
        let program = decode::program(module, addresses, Mode::Observed, true);
        Some(Probe { module, program, layout })
    }

    fn load(module: &Module, layout: u32) -> Option<(Memory, image::Addresses)> {
        let mut memory = Memory::new();
        (0..layout).try_for_each(|_| memory.allocate(0, 1, Origin::Library).map(drop)).ok()?;
        image::load_into(memory, module, true).ok()
    }

    /// Calls the function `id`, for at most `max_steps`.
    pub fn run(&self, id: FuncId, input: &Input, max_steps: u64) -> Option<Behaviour> {
        let (memory, _) = Probe::load(self.module, self.layout)?;
        let options =
            Options { seed: input.seed, max_steps: Some(max_steps), ..Options::default() };
        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let streams = Streams { input: &mut &b""[..], output: &mut output, errors: &mut errors };
        let record = Record {
            input,
            blocks: Vec::new(),
            effects: Vec::new(),
            words: 0,
            calls: 0,
            is_arbitrary: false,
        };
        let mut machine =
            Machine::new(self.module, &self.program, memory, &options, streams, Watcher::Nobody);
        machine.record = Some(Box::new(record));
        let (ending, memory) = match machine.call_probed(id, input).map_err(|stop| *stop) {
            Ok(result) => (Ending::Returned(machine.see(result)), machine.snapshot(None)),
            Err(Stop::Exit(status) | Stop::QuickExit(status)) => {
                (Ending::Exited(status), Vec::new())
            }
            Err(Stop::Output(_)) => return None,
            Err(stop) => {
                let fault = machine.explain(stop);
                (Ending::Stopped(fault.kind, fault.diagnostic.message), Vec::new())
            }
        };
        machine.library.flush().ok()?;
        let Record { effects, is_arbitrary, .. } = *machine.record.take()?;
        let steps = max_steps - machine.steps_left;
        drop(machine);
        Some(Behaviour { effects, output: [output, errors], ending, memory, is_arbitrary, steps })
    }
}

fn is_nan(datum: Datum) -> bool {
    datum.ty.is_float() && eval::compare(Predicate::FNe, datum.ty, datum.bits, datum.bits)
}

impl<'a> Machine<'a> {
    fn record(&mut self) -> &mut Record<'a> {
        self.record.as_mut().expect("only a probe comes here")
    }

    fn call_probed(&mut self, id: FuncId, input: &'a Input) -> Result<Datum> {
        self.start_library()?;
        let decls = &self.module.decls;
        let mut addresses = Vec::new();
        for (name, bytes) in &input.objects {
            let global = decls.globals.iter().find(|it| name.strip_prefix('@') == Some(&it.1.name));
            addresses.push(match global {
                Some((id, _)) => {
                    let address = self.program.addresses.of(Symbol::Global(id));
                    self.memory.write(address, bytes)?;
                    address
                }
                None => {
                    let address = self.memory.allocate_with(bytes, Origin::Library)?;
                    self.record().blocks.push((name, address));
                    address
                }
            });
        }
        let signature = &decls.funcs[id].signature;
        let datum = |(arg, &ty): (&Argument, &Type)| match *arg {
            Argument::Bits(bits) => Datum::new(ty, bits),
            Argument::Object(index) => Datum::pointer(addresses[index]),
        };
        let args: Vec<_> = input.args.iter().zip(&signature.params).map(datum).collect();
        self.call_back(self.program.addresses.of(Symbol::Func(id)), &args, signature.result)
    }

    /// The name of the object that `address` lies in or near, and the offset from its start.
    fn place_of(&self, address: u64) -> Option<(String, u64)> {
        let object = self.memory.object(address)?;
        let offset = address.wrapping_sub(object.address);
        let (decls, blocks) = (&self.module.decls, &self.record.as_ref()?.blocks);
        let name = match object.origin {
            _ if (offset as i64).unsigned_abs() > u64::from(object.size) + MOST_RECORDED => None?,
            Origin::Nothing => None?,
            Origin::Global(id) | Origin::Undefined(id) => format!("@{}", decls.globals[id].name),
            Origin::Function(id) => format!("@{}", decls.funcs[id].name),
            Origin::Slot(..) | Origin::Alloca(_) | Origin::Arguments(_) => "local".to_owned(),
            _ => blocks.iter().find(|it| it.1 == object.address).map_or("heap", |it| it.0).into(),
        };
        Some((name, offset))
    }

    fn see(&self, datum: Datum) -> Seen {
        let Datum { ty, bits, unassigned } = datum;
        let may_point = matches!(ty, Type::Ptr | Type::I64) && unassigned == 0;
        match may_point.then(|| self.place_of(bits as u64)).flatten() {
            Some((name, offset)) => {
                Seen { ty, bits: offset.into(), unassigned, object: Some(name) }
            }
            // Which NaN an operation gives is left open.
            None if is_nan(datum) => Seen { ty, bits: ty.mask() >> 1, unassigned, object: None },
            None => Seen { ty, bits: bits & !unassigned, unassigned, object: None },
        }
    }

    /// The objects that may change: all that outlive the call, or those in reach of a stand-in.
    fn visible(&self, stand_in_args: Option<&[Datum]>) -> Vec<(String, u64, u64)> {
        let mut found = Vec::new();
        for (id, global) in &self.module.decls.globals {
            if stand_in_args.is_none() || global.linkage != Linkage::Internal {
                let address = self.program.addresses.of(Symbol::Global(id));
                let is_variable = !global.flags.contains(GlobalFlags::CONSTANT);
                found.extend(is_variable.then(|| (format!("@{}", global.name), address)));
            }
        }
        let blocks = self.record.iter().flat_map(|record| &record.blocks);
        found.extend(blocks.map(|&(name, address)| (name.to_owned(), address)));
        for (index, arg) in stand_in_args.into_iter().flatten().enumerate() {
            if arg.ty == Type::Ptr && arg.unassigned == 0 {
                found.push((format!("argument {}", index + 1), arg.bits as u64));
            }
        }
        let sized = |(name, address)| (name, address, self.memory.peek(address).len() as u64);
        found.into_iter().map(sized).collect()
    }

    fn snapshot(&self, stand_in_args: Option<&[Datum]>) -> Vec<Contents> {
        let contents = |(name, address, size): (String, u64, u64)| {
            let word = |at: u64| {
                let ty = Type::Int(8 * (size - at).min(8) as u8);
                Some(self.see(self.memory.load(address + at, ty).ok()?))
            };
            (name, (0..size.min(MOST_RECORDED)).step_by(8).map_while(word).collect())
        };
        self.visible(stand_in_args).into_iter().map(contents).collect()
    }

    fn add_effect(&mut self, what: String, values: &[Datum], memory: Vec<Contents>) {
        let values = values.iter().map(|&value| self.see(value)).collect();
        let record = self.record();
        record.words += 1 + memory.iter().map(|it| 1 + it.1.len()).sum::<usize>();
        record.effects.push(Effect { what, values, memory });
        if record.words > MOST_WORDS {
            self.steps_left = 0;
        }
    }

    /// Records the instruction that has just run, if it is an effect or an open choice.
    pub(super) fn record_instruction(&mut self, site: Site<'_>) {
        let read = |value| self.read(site, value);
        let window = |value| self.memory.object(read(value).bits as u64).map(|it| it.address);
        let is_arbitrary = match site.func.op(site.inst) {
            Op::Print(value) => return self.add_effect("print".into(), &[read(value)], Vec::new()),
            Op::Load { addr, access: access @ (Access::Volatile | Access::Atomic) } => {
                let what = format!("load.{} {}", access.name(), site.func.ty(site.inst));
                return self.add_effect(what, &[read(addr)], Vec::new());
            }
            Op::Store { addr, value, access: access @ (Access::Volatile | Access::Atomic) } => {
                let what = format!("store.{}", access.name());
                return self.add_effect(what, &[read(addr), read(value)], Vec::new());
            }
            Op::Store { value, .. } | Op::Cast { op: CastOp::Bitcast, arg: value } => {
                is_nan(read(value))
            }
            Op::Unary { op: UnaryOp::Freeze, arg } => read(arg).unassigned != 0,
            // Whether this overflows depends on what the unassigned bits are taken to be.
            Op::Binary { overflow: Overflow::Fault | Overflow::Unbounded, lhs, rhs, .. } => {
                read(lhs).unassigned | read(rhs).unassigned != 0
            }
            Op::Cmp { pred, lhs, rhs } if pred.is_unsigned() && site.func.ty(lhs) == Type::Ptr => {
                window(lhs) != window(rhs)
            }
            Op::FrameAddress => true,
            _ => false,
        };
        self.record().is_arbitrary |= is_arbitrary;
    }

    /// Stands in for the function `id`, within what its flags allow.
    pub(super) fn stand_in(&mut self, id: FuncId, args: &[Datum], ty: Type) -> Result<Datum> {
        let decl = &self.module.decls.funcs[id];
        let has = |flag| decl.flags.contains(flag);
        // An aggregate is a copy, so where it lay and what lay behind it mean nothing.
        let has_aggregates =
            !decl.signature.abi.aggregates.is_empty() || decl.signature.abi.result.is_some();
        self.record().is_arbitrary |= has_aggregates || has(FuncFlags::RETURNS_TWICE);
        let memory =
            if has(FuncFlags::READS_NOTHING) { Vec::new() } else { self.snapshot(Some(args)) };
        let input = self.record().input;
        let result = |turn: usize| {
            let index = turn.checked_rem(input.results.len());
            Datum::new(ty, index.map_or(0, |index| input.results[index]))
        };
        if has(FuncFlags::WRITES_NOTHING) && !has(FuncFlags::NO_RETURN) {
            let args: Vec<_> = args.iter().map(|&arg| self.see(arg)).collect();
            let words = || args.iter().chain(memory.iter().flat_map(|it| &it.1));
            self.record().is_arbitrary |= words().any(|it| it.unassigned != 0);
            let key: Vec<_> = words().map(|it| it.bits).collect();
            return Ok(result(FxBuildHasher.hash_one((&decl.name, key)) as u16 as usize));
        }
        self.add_effect(format!("call @{}", decl.name), args, memory);
        let turn = self.record().calls;
        self.record().calls += 1;
        let may_end = input.last_call == Some(turn) && !has(FuncFlags::ALWAYS_RETURNS);
        if may_end || has(FuncFlags::NO_RETURN) {
            return Err(Stop::QuickExit(0).into());
        }
        if let Some(byte) = input.fill {
            for (_, address, size) in self.visible(Some(args)) {
                // A constant stays as it is.
                let byte = Datum::new(Type::I8, byte.into());
                _ = self.memory.fill(address, byte, size.min(MOST_OVERWRITTEN));
            }
        }
        Ok(result(turn))
    }
}
