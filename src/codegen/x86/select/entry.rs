//! Calls, as the callee sees them: parameters, extra arguments and results.

use cranelift_entity::EntityRef;

use super::call::{Pinned, pieces};
use super::{Parts, Selector, is_wide};
use crate::codegen::x86::abi::{
    Arguments, INTEGER_ARGUMENTS, Place, SSE_ARGUMENTS, result_registers, scalar_layout,
};
use crate::codegen::x86::machine::{Area, Cond, Inst, Mem, Note, Opcode, Reg, Size};
use crate::codegen::x86::steps::Kind;
use crate::ir::{Passing, Type, Value};

/// Where the SSE registers start in the area that `va_arg` reads, and the size of that area.
const SSE_SAVES: i32 = 48;
const SAVE_AREA: u64 = 176;

impl Selector<'_> {
    fn own_arguments(&self) -> Arguments {
        let signature = &self.decl.signature;
        Arguments::new(signature.params.iter().copied(), &signature.abi)
    }

    /// Defines the parameters of the entry block.
    pub(super) fn receive_arguments(&mut self) {
        let arguments = self.own_arguments();
        self.frame.note_incoming(arguments.stack_size);
        let params = self.func.params(self.func.entry()).iter().zip(&arguments.places).enumerate();
        let needed: Vec<_> =
            params.filter(|(_, (param, _))| self.is_needed[param.index()]).collect();

        // One step defines all registers, before any is put to another use.
        let mut receive = |place| match place {
            Place::Registers(halves) => {
                halves.into_iter().flatten().map(|it| self.out.write_in(it)).collect()
            }
            _ => Parts::new(),
        };
        let received: Vec<Parts> = needed.iter().map(|&(_, (_, &place))| receive(place)).collect();
        if self.survey.reads_extra_arguments {
            self.save_extra_registers(&arguments);
        }
        self.out.end(Kind::Plain);
        self.place_canary();
        for ((index, (&param, &place)), regs) in needed.into_iter().zip(received) {
            self.receive(index, param, place, &regs);
        }
    }

    fn receive(&mut self, index: usize, param: Value, place: Place, regs: &[Reg]) {
        let (abi, ty) = (&self.decl.signature.abi, self.ty(param));
        let incoming = |offset: u64| Mem::frame(Area::Incoming).plus(offset as i32);
        let pointee = match (place, abi.aggregate(index)) {
            (Place::Registers(_), None) => return self.bind(param, regs),
            (Place::Stack(offset), None) if ty == Type::F80 => {
                let home = self.home(param);
                self.push_from(Size::Ten, incoming(offset));
                return self.pop_to(Size::Ten, home);
            }
            (Place::Stack(offset), None) if is_wide(ty) => {
                let halves = self.load_pair(incoming(offset));
                return self.bind(param, &halves);
            }
            (Place::Stack(offset), None) => {
                let value = self.load(ty, incoming(offset));
                return self.bind(param, &[value]);
            }
            (Place::Stack(offset), Some(_)) => incoming(offset),
            (Place::Registers(halves), Some(layout)) => {
                let copy = self.temporary(16, layout.align.max(8));
                for ((half, offset, _), &reg) in pieces(halves, 16).zip(regs) {
                    self.store_bytes(copy.plus(offset), 8, reg, half);
                }
                copy
            }
            (Place::ResultRoom, _) => {
                self.temporary(16, abi.result.map_or(8, |it| it.align.max(8)))
            }
        };
        let pointer = self.address_in_register(pointee);
        self.bind(param, &[pointer]);
    }

    fn register_save_area(&mut self) -> Mem {
        let index =
            *self.register_save_area.get_or_insert_with(|| self.frame.add_object(SAVE_AREA, 16));
        self.object(index)
    }

    /// Saves the argument registers that no named parameter uses, as part of the open step.
    fn save_extra_registers(&mut self, named: &Arguments) {
        let (area, done) = (self.register_save_area(), self.out.label());
        for (reg, index) in INTEGER_ARGUMENTS.into_iter().zip(0..).skip(named.integer_count.into())
        {
            self.out.push(Inst::new(Opcode::Mov, Size::Quad, area.plus(8 * index), reg));
        }
        // The caller says in `%al` whether it used any SSE register.
        self.out.push(Inst::new(Opcode::Test, Size::Byte, Reg::RAX, Reg::RAX));
        self.out.push(Inst::jump_if(Cond::Equal, done));
        for number in named.sse_count..SSE_ARGUMENTS {
            let to = area.plus(SSE_SAVES + 16 * i32::from(number));
            self.out.push(Inst::new(Opcode::Movups, Size::Quad, to, Reg::xmm(number)));
        }
        self.out.push(Inst::note(Note::Label(done)));
    }

    /// Fills in a `va_list`.
    pub(super) fn start_extra_arguments(&mut self, list: Value) {
        let (named, list) = (self.own_arguments(), self.address(list));
        let next_integer = 8 * i64::from(named.integer_count);
        let next_sse = i64::from(SSE_SAVES) + 16 * i64::from(named.sse_count);
        self.out.perform(Opcode::Mov, Size::Long, list, next_integer);
        self.out.perform(Opcode::Mov, Size::Long, list.plus(4), next_sse);
        let on_stack = Mem::frame(Area::Incoming).plus(named.stack_size as i32);
        for (offset, area) in [(8, on_stack), (16, self.register_save_area())] {
            let pointer = self.address_in_register(area);
            self.out.perform(Opcode::Mov, Size::Quad, list.plus(offset), pointer);
        }
    }

    /// Returns from the function.
    pub(super) fn leave(&mut self, value: Option<Value>) {
        self.check_canary();
        let (signature, mut pinned) = (&self.decl.signature, Pinned::new());
        let room = || self.func.params(self.func.entry())[0];
        match (signature.abi.result.map(|layout| (layout, room())), value) {
            (Some((layout, room)), _) => match layout.passing {
                Passing::Memory => pinned.push((self.reg(room), Reg::RAX)),
                Passing::X87 => {
                    let from = self.address(room);
                    self.push_from(Size::Ten, from);
                }
                Passing::Registers(_) => {
                    let from = self.address(room);
                    self.load_halves(from, result_registers(layout), layout.size, &mut pinned);
                }
            },
            (None, Some(value)) if signature.result == Type::F80 => self.push_extended(value),
            (None, Some(value)) => {
                let halves = result_registers(scalar_layout(signature.result));
                self.scalar_halves(value, halves, &mut pinned);
            }
            // The caller pops a result whether or not there is one.
            (None, None) if signature.result == Type::F80 => {
                let zero = self.out.pooled(0, 4);
                self.push_from(Size::Long, zero);
            }
            (None, None) => {}
        }
        self.pin(&pinned);
        self.out.push(Inst::note(Note::Epilogue));
        self.out.push(Inst::bare(Opcode::Ret));
        self.out.end(Kind::Exit);
    }
}
