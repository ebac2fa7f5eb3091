//! Instructions with effects as terms.
//!
//! An effect extends the history by its operands and the memory that it can read. Whatever comes
//! back from the world outside is an uninterpreted function of the history: a result, new
//! memory, and whether the program goes on at all.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Access, Declarations, FuncFlags, Op, Predicate, Type, Value};
use minicopt_core::library::{self, Ambient, Contract, Returns, Role as Use};
use minicopt_core::stack;

use super::access::slot_cell;
use super::{EFFECTS, EPOCH, Encoder, Frame, Instance, Result, Role, SHARED, Words};
use crate::Doubt;
use crate::term::{Args, FALSE, HISTORY, MEMORY, ObjectKind, TRUE, Term, Word};

impl<'a> Encoder<'a> {
    pub(super) fn effect(
        &mut self,
        frame: &Frame<'a>,
        inst: Value,
        mut args: Words,
    ) -> Result<Option<Word>> {
        let (func, ty) = (frame.instance.func, frame.instance.func.ty(inst));
        match func.op(inst) {
            Op::Load { access, .. } => {
                let size = self.terms.constant(64, ty.bytes().into());
                let guess = self.load(args[0].bits, ty.bytes() as u32);
                self.align_operands(frame, inst, guess, &mut args);
                let address = self.check(args[0], size, false)?;
                let word = self.load(address, ty.bytes() as u32);
                if access == Access::Plain {
                    return Ok(Some(self.align_value(frame, inst, word, &args)));
                }
                args.push(word);
                self.ordered_access("load", access, args);
                // What memory holds may change unseen, but it stays as assigned as it was.
                return Ok(self.answer(ty).map(|new| Word { bits: new.bits, ..word }));
            }
            Op::Store { value, access, .. } => {
                self.align_store(&mut args);
                let size = self.terms.constant(64, func.ty(value).bytes().into());
                let address = self.check(args[0], size, true)?;
                self.store(address, args[1]);
                if access != Access::Plain {
                    self.ordered_access("store", access, args);
                }
            }
            Op::MemCopy { .. } | Op::MemSet { .. } => {
                self.align_store(&mut args);
                match func.op(inst) {
                    Op::MemCopy { .. } => self.copy(args[0], args[1], args[2])?,
                    _ => self.fill(args[0], args[1], args[2])?,
                }
            }
            op @ (Op::SlotStart(slot) | Op::SlotEnd(slot)) => {
                self.set_live(frame.instance.slots[slot.index()], op == Op::SlotStart(slot));
            }
            Op::Print(value) => {
                self.assigned(args[0])?;
                self.extend_history(&format!("print {}", func.ty(value)), args, false);
            }
            Op::Assert(_) => {
                let holds = self.assigned(args[0])?;
                let last =
                    self.terms.apply("assertion failed", &[self.state.cells[EFFECTS]], HISTORY);
                self.stop_unless(holds, last);
            }
            Op::Assume(_) => {
                let holds = self.assigned(args[0])?;
                let fails = self.terms.not(holds);
                self.fault(fails, &Args::from(self.terms.args(holds)))?;
            }
            Op::Random { .. } => return self.random(ty, args).map(Some),
            Op::Call { .. } => return self.call(frame, inst, args),
            op => {
                let name = match op {
                    Op::AtomicRmw { op, .. } => op.name(),
                    Op::CompareSwap { .. } => "cas",
                    Op::Fence => "fence",
                    Op::Alloca { .. } => "alloca",
                    Op::StackSave => "stack.save",
                    Op::StackRestore(_) => "stack.restore",
                    Op::FrameAddress => "frame.address",
                    Op::VaStart(_) => "va_start",
                    _ => return Err(Doubt::Unsupported("an unknown instruction")),
                };
                self.run.leaks_unassigned |= matches!(op, Op::Alloca { .. });
                self.unknown_effect(name, args);
                return Ok(self.answer(ty));
            }
        }
        Ok(None)
    }

    fn ordered_access(&mut self, name: &str, access: Access, args: Words) {
        match access {
            Access::Volatile => self.extend_history(name, args, false),
            _ => self.unknown_effect(name, args),
        }
    }

    fn random(&mut self, ty: Type, args: Words) -> Result<Word> {
        let (low, high) = (self.assigned(args[0])?, self.assigned(args[1])?);
        self.extend_history("random", args, false);
        let number = self.terms.apply("result", &[self.state.cells[EFFECTS]], ty.bits());
        let is_below = self.terms.compare(Predicate::Slt, number, low);
        let is_above = self.terms.compare(Predicate::Sgt, number, high);
        let is_outside = self.terms.or(is_below, is_above);
        let is_ordered = self.terms.compare(Predicate::Sle, low, high);
        let is_impossible = self.terms.and(is_ordered, is_outside);
        self.know_not(is_impossible, number);
        Ok(self.terms.assigned(number))
    }

    /// Notes that the world outside never makes `condition` true of its answer `subject`.
    fn know_not(&mut self, condition: Term, subject: Term) {
        if self.role == Role::Earlier {
            self.solver.exclude(&mut self.terms, self.state.reach, condition, &[subject]);
        }
    }

    /// Adds to `args` whether each slot that a callee could reach is live. A dead one is like an
    /// unassigned value, in that the later version may have anything in its place.
    fn add_lives(&mut self, args: &mut Words) {
        for (slot, object) in self.layout.slots.iter().enumerate() {
            if object.kind == ObjectKind::SharedSlot {
                let is_dead = self.terms.not(self.state.cells[slot_cell(slot) + 1]);
                args.push(Word { bits: FALSE, unassigned: is_dead });
            }
        }
    }

    /// `words` and perhaps the memory, as the operands of an uninterpreted function.
    fn operands(&mut self, name: &str, mut words: Words, reads_memory: bool) -> Vec<Term> {
        let mut memory = reads_memory.then_some(self.state.cells[SHARED]);
        if reads_memory {
            self.add_lives(&mut words);
        }
        self.align_effect(name, &mut words, &mut memory);
        memory.into_iter().chain(words.iter().flat_map(|it| [it.bits, it.unassigned])).collect()
    }

    fn extend_history(&mut self, name: &str, args: Words, reads_memory: bool) {
        let mut operands = self.operands(name, args, reads_memory);
        operands.push(self.state.cells[EFFECTS]);
        self.state.cells[EFFECTS] = self.terms.apply(name, &operands, HISTORY);
    }

    /// An effect that may read, write, allocate and free anything but private slots.
    fn unknown_effect(&mut self, name: &str, args: Words) {
        self.extend_history(name, args, true);
        let history = self.state.cells[EFFECTS];
        self.state.cells[SHARED] = self.terms.apply("memory", &[history], MEMORY);
        self.state.cells[EPOCH] = history;
    }

    /// The result of the last effect.
    fn answer(&mut self, ty: Type) -> Option<Word> {
        let history = (ty != Type::Void).then_some(self.state.cells[EFFECTS])?;
        let bits = self.terms.apply("result", &[history], ty.bits());
        Some(self.terms.assigned(bits))
    }

    /// Unless it `goes_on`, the program ends or hangs here, with this history.
    fn stop_unless(&mut self, goes_on: Term, history: Term) {
        let stops = self.terms.and_not(self.state.reach, goes_on);
        self.run.stops.extend((stops != FALSE).then_some((stops, history)));
        self.state.reach = self.terms.and(self.state.reach, goes_on);
    }

    fn inline(&mut self, index: usize, args: Words) -> Result<Option<Word>> {
        let Some(arrival) = stack::grow(|| self.function(index, args))? else {
            self.state.reach = FALSE;
            return Ok(None);
        };
        self.state = arrival.state;
        self.instances()[index].slots.iter().for_each(|&slot| self.set_live(slot, false));
        Ok(arrival.args.first().copied())
    }

    fn call(&mut self, frame: &Frame<'a>, inst: Value, mut args: Words) -> Result<Option<Word>> {
        let Instance { func, decls, callees, .. } = frame.instance;
        let (ty, versions) = (func.ty(inst), self.subject.versions);
        let Op::Call { site, .. } = func.op(inst) else { unreachable!("it is a call") };
        let (call, callee) = (func.call(site), args.remove(0));
        if let Some(&index) = callees.get(&inst) {
            return self.inline(index, args);
        }
        let contract = library::certain(decls, func, inst);
        let name = decls.direct_callee(func, inst).map(|id| decls.funcs[id].name.as_str());
        if let (Some(name @ ("memcpy" | "memset")), &[to, second, size]) = (name, &args[..])
            && contract.is_some()
            && (ty, self.terms.width(size.bits)) == (Type::Ptr, 64)
        {
            let byte = self.terms.map(second, |terms, it| terms.resize(it, 8, false));
            let done = if name == "memcpy" {
                self.copy(to, second, size)
            } else {
                self.fill(to, byte, size)
            };
            return done.map(|()| Some(to));
        }
        let is_earlier = std::ptr::eq(*decls, &versions.before.module.decls);
        let mut types: Vec<_> = call.args.iter().map(|&arg| func.ty(arg)).collect();
        if let Some(name) = name.filter(|_| is_earlier)
            && versions.before.decl(name).map(|it| &it.signature)
                != versions.after.decl(name).map(|it| &it.signature)
            && let Some(kept) = versions.kept_params(name)
        {
            args = kept.iter().map(|&index| args[index]).collect();
            types = kept.iter().map(|&index| types[index]).collect();
        }
        args.insert(0, callee);
        let what = format!("call {types:?} {ty} {:?}", call.abi());
        let decl = name.and_then(|name| versions.before.decl(name));
        let mut flags = decl.map_or(FuncFlags::empty(), |decl| decl.flags);
        if contract.is_some_and(Contract::is_pure) {
            flags |= FuncFlags::WRITES_NOTHING | FuncFlags::ALWAYS_RETURNS;
            flags.set(FuncFlags::READS_NOTHING, !types.contains(&Type::Ptr));
        }
        let is_plain = call.abi().result.is_none() && call.abi().aggregates.is_empty();
        let (result, last) = if flags.contains(FuncFlags::WRITES_NOTHING) && is_plain {
            self.call_without_effect(&what, args, ty, flags)?
        } else {
            if contract.is_some_and(|it| self.only_reads(it, decls, &args[1..], &types)) {
                let memory = self.state.cells[SHARED];
                // Only an argument can show the library one of the module's variables.
                let is_variable = |(arg, &ty): (&Word, &Type)| {
                    ty == Type::Ptr && self.constant_of(arg.bits).is_none()
                };
                if !args[1..].iter().zip(&types).any(is_variable) {
                    self.state.cells[SHARED] = self.terms.foreign_part(memory);
                }
                self.extend_history(&what, args, true);
                let history = self.state.cells[EFFECTS];
                self.state.cells[SHARED] = self.terms.clobber(memory, history);
                self.state.cells[EPOCH] = history;
            } else {
                self.run.leaks_unassigned |=
                    contract.is_some_and(|it| matches!(it.returns, Returns::Unassigned(_)));
                self.unknown_effect(&what, args);
            }
            let result = self.answer(ty);
            if decl.is_some_and(|decl| !decl.is_defined) && contract.is_none() {
                self.run.answers.push((self.state.reach, result.map_or(FALSE, |it| it.bits)));
            }
            (result, self.state.cells[EFFECTS])
        };
        let returns = match flags {
            _ if flags.contains(FuncFlags::NO_RETURN) => FALSE,
            _ if flags.contains(FuncFlags::ALWAYS_RETURNS) => TRUE,
            _ => self.terms.apply("returns", &[last], 1),
        };
        let last = self.terms.apply("stop", &[self.state.cells[EFFECTS], last], HISTORY);
        self.stop_unless(returns, last);
        if let Some(result) = result
            && let Some(op) = name.and_then(|name| versions.before.fixed_result(name))
        {
            let width = self.terms.width(result.bits);
            return Ok(Some(self.floating(&versions.before.module.decls, op, width)));
        }
        Ok(result)
    }

    /// The result of a call that only computes, and a term that stands for the call.
    fn call_without_effect(
        &mut self,
        what: &str,
        args: Words,
        ty: Type,
        flags: FuncFlags,
    ) -> Result<(Option<Word>, Term)> {
        let reads_memory = !flags.contains(FuncFlags::READS_NOTHING);
        let mut operands = self.operands(what, args, reads_memory);
        operands.extend(reads_memory.then_some(self.state.cells[EPOCH]));
        let call = self.terms.apply(&format!("pure {what}"), &operands, HISTORY);
        let fault = self.terms.apply("faults", &[call], 1);
        self.fault(fault, &[])?;
        let bits = (ty != Type::Void).then(|| self.terms.apply("result", &[call], ty.bits()));
        Ok((bits.map(|bits| self.terms.assigned(bits)), call))
    }

    /// Whether a function of the C library changes nothing but the library's own data.
    fn only_reads(
        &self,
        contract: &Contract,
        decls: &Declarations,
        args: &[Word],
        types: &[Type],
    ) -> bool {
        let is_harmless = |(index, (arg, &ty)): (usize, (&Word, &Type))| {
            ty != Type::Ptr
                || matches!(contract.roles.get(index), Some(Use::Reads(_) | Use::PrintFormat))
                || self.constant_of(arg.bits).is_some()
        };
        matches!(contract.ambient_in(decls), None | Some(Ambient::Errno | Ambient::Library))
            && contract.returns == Returns::Other
            && args.iter().zip(types).enumerate().all(is_harmless)
    }
}
