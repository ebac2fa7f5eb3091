//! The stack frame: where its parts lie, and the code that sets it up and takes it down.
//!
//! ```text
//!   arguments on the stack   <- the frame address: a multiple of 16
//!   return address
//!   saved registers          <- %rbp first, if it is the frame pointer
//!   canary
//!   objects and spills       <- the small ones nearest to the register that addresses them;
//!                               under a canary the arrays first, so that they overrun nothing else
//!   dynamic allocations
//!   arguments for callees    <- %rsp
//! ```

use super::abi::{RED_ZONE, STACK_ALIGNMENT};
use super::machine::{Alu, Area, Base, Cond, Inst, Label, Mem, Note, Opcode, Reg, Size, Unwind};

/// The largest frame, which leaves room in 32 bits for the offsets that addresses add.
pub(super) const MAX_FRAME: u64 = (2 << 30) - (64 << 20);

/// The least size of the guard below a stack.
pub(super) const PAGE: i32 = 4096;

/// No argument travels here, so a prologue that starts its function may change it.
const PROBE_END: Reg = Reg::general(11);

struct Object {
    size: u64,
    align: u32,
    is_array: bool,
    is_used: bool,
}

/// What the selector has found that a function needs.
pub(super) struct FrameNeeds {
    objects: Vec<Object>,
    canary: Option<u32>,
    /// The bytes of arguments for callees; none if there is no call.
    outgoing: Option<u64>,
    incoming: u64,
    stack_alignment: u32,
    moves_stack_pointer: bool,
    /// Whether a call may return a second time, when the frame must still hold what it did.
    pub is_reentered: bool,
    /// Whether the program asks for the frame pointer.
    pub is_addressed: bool,
}

impl FrameNeeds {
    pub fn new(stack_alignment: u32, moves_stack_pointer: bool) -> FrameNeeds {
        FrameNeeds {
            objects: Vec::new(),
            canary: None,
            outgoing: None,
            incoming: 0,
            stack_alignment,
            moves_stack_pointer,
            is_reentered: false,
            is_addressed: false,
        }
    }

    pub fn add_object(&mut self, size: u64, align: u32) -> u32 {
        self.objects.push(Object { size, align, is_array: false, is_used: false });
        self.objects.len() as u32 - 1
    }

    pub fn note_array(&mut self, index: u32) {
        self.objects[index as usize].is_array = true;
    }

    pub fn add_canary(&mut self) {
        // So aligned, it leaves no gap above the first array.
        let index = self.add_object(8, STACK_ALIGNMENT);
        self.use_object(index);
        self.note_call(0);
        self.canary = Some(index);
    }

    pub fn canary(&self) -> Option<Mem> {
        self.canary.map(|index| Mem::frame(Area::Object(index)))
    }

    /// Makes sure that the object gets a place, and gives its alignment.
    pub fn use_object(&mut self, index: u32) -> u32 {
        self.objects[index as usize].is_used = true;
        self.objects[index as usize].align
    }

    pub fn note_call(&mut self, stack_size: u64) {
        self.outgoing = self.outgoing.max(Some(stack_size));
    }

    pub fn note_incoming(&mut self, stack_size: u64) {
        self.incoming = stack_size;
    }

    /// Whether the stack pointer alone will not do.
    pub fn requires_frame_pointer(&self) -> bool {
        self.is_addressed || self.moves_stack_pointer || self.stack_alignment > STACK_ALIGNMENT
    }
}

/// A frame that is laid out.
pub(super) struct Frame {
    has_frame_pointer: bool,
    /// The registers that are pushed, in order.
    saved: Vec<Reg>,
    /// How far the stack pointer moves after the pushes.
    room: i32,
    outgoing: i32,
    stack_alignment: u32,
    /// How far below the frame address each object starts, the spills last.
    depths: Vec<i32>,
    /// The labels of the loop that makes the room, if that takes one.
    probes: Option<[Label; 2]>,
}

impl Frame {
    /// Gives nothing if the frame is too large.
    pub fn new(
        mut needs: FrameNeeds,
        has_frame_pointer: bool,
        mut saved: Vec<Reg>,
        spills: usize,
    ) -> Option<Frame> {
        if has_frame_pointer {
            saved.insert(0, Reg::RBP);
        }
        let spill_area = needs.add_object(8 * spills as u64, 8);
        needs.objects[spill_area as usize].is_used = spills > 0;
        let mut order: Vec<_> =
            needs.objects.iter().enumerate().filter(|(_, it)| it.is_used).collect();
        order.sort_by_key(|&(index, object)| (index != spill_area as usize, object.size));
        if !has_frame_pointer || needs.canary.is_some() {
            order.reverse();
        }
        if let Some(canary) = needs.canary {
            order.sort_by_key(|&(index, object)| (index != canary as usize, !object.is_array));
        }

        let pushed = 8 + 8 * saved.len() as u64;
        let (mut depth, mut depths) = (pushed, vec![0; needs.objects.len()]);
        for (index, object) in order {
            let align = object.align.min(STACK_ALIGNMENT);
            // Distinct objects have distinct addresses.
            let size = object.size.max(1) + u64::from(object.align - align);
            depth = (depth + size).next_multiple_of(align.into()).min(MAX_FRAME);
            depths[index] = depth as i32;
        }
        let outgoing = needs.outgoing.unwrap_or(0).next_multiple_of(STACK_ALIGNMENT.into());
        let is_leaf = needs.outgoing.is_none() && !needs.moves_stack_pointer;
        let bottom = match is_leaf && depth - pushed <= RED_ZONE {
            true => pushed,
            false => depth.next_multiple_of(STACK_ALIGNMENT.into()) + outgoing,
        };
        (bottom + needs.incoming < MAX_FRAME).then(|| Frame {
            has_frame_pointer,
            saved,
            room: (bottom - pushed) as i32,
            outgoing: outgoing as i32,
            stack_alignment: needs.stack_alignment,
            depths,
            probes: None,
        })
    }

    /// Makes the prologue touch each page of the frame. Says whether that takes a loop, which
    /// gets the next labels and must run before any other code.
    pub fn probe_pages(&mut self, label_count: &mut u32) -> bool {
        if self.room >= PAGE {
            self.probes = Some([Label(*label_count), Label(*label_count + 1)]);
            *label_count += 2;
        }
        self.probes.is_some()
    }

    /// The distance from the stack pointer to the frame address after `count` pushes.
    fn after_pushes(count: usize) -> i32 {
        8 + 8 * count as i32
    }

    fn frame_address(&self) -> Mem {
        match self.has_frame_pointer {
            true => Mem::at(Reg::RBP).plus(Frame::after_pushes(1)),
            false => Mem::at(Reg::RSP).plus(Frame::after_pushes(self.saved.len()) + self.room),
        }
    }

    /// `mem` with a register in place of any area of the frame.
    pub fn resolve(&self, mem: Mem) -> Mem {
        let start = match mem.base {
            Base::Frame(Area::Object(index)) => {
                self.frame_address().plus(-self.depths[index as usize])
            }
            Base::Frame(Area::Incoming) => self.frame_address(),
            Base::Frame(Area::Dynamic) => Mem::at(Reg::RSP).plus(self.outgoing),
            _ => return mem,
        };
        Mem { base: start.base, ..mem }.plus(start.offset)
    }

    pub fn spill(&self, index: usize) -> Mem {
        let area = Mem::frame(Area::Object(self.depths.len() as u32 - 1));
        self.resolve(area.plus(8 * index as i32))
    }

    /// Whether there is anything to set up.
    pub fn is_empty(&self) -> bool {
        self.saved.is_empty() && self.room == 0
    }

    pub fn prologue(&self, code: &mut Vec<Inst>) {
        for (index, &reg) in self.saved.iter().enumerate() {
            let depth = Frame::after_pushes(index + 1);
            code.push(Inst::unary(Opcode::Push, Size::Quad, reg));
            if !self.has_frame_pointer || index == 0 {
                code.push(unwind(Unwind::Frame(Reg::RSP, depth)));
            }
            code.push(unwind(Unwind::Saved(reg, -depth)));
            if self.has_frame_pointer && index == 0 {
                code.push(Inst::new(Opcode::Mov, Size::Quad, Reg::RBP, Reg::RSP));
                code.push(unwind(Unwind::Frame(Reg::RBP, depth)));
            }
        }
        if self.room > 0 {
            let probed = self.probes.map_or(0, |labels| self.make_pages(labels, code));
            code.push(on_stack_pointer(Alu::Sub, self.room - probed));
            if !self.has_frame_pointer {
                code.push(unwind(Unwind::Frame(Reg::RSP, self.frame_address().offset)));
            }
        }
        if self.stack_alignment > STACK_ALIGNMENT {
            code.push(on_stack_pointer(Alu::And, -(self.stack_alignment as i32)));
        }
    }

    /// Makes the whole pages of the room, and gives their size.
    fn make_pages(&self, labels: [Label; 2], code: &mut Vec<Inst>) -> i32 {
        let size = self.room - self.room % PAGE;
        let depth = Frame::after_pushes(self.saved.len()) + size;
        let rule = |reg| (!self.has_frame_pointer).then(|| unwind(Unwind::Frame(reg, depth)));
        code.push(Inst::new(Opcode::Lea, Size::Quad, PROBE_END, Mem::at(Reg::RSP).plus(-size)));
        code.extend(rule(PROBE_END));
        code.extend(probe_loop(PROBE_END, labels));
        code.extend(rule(Reg::RSP));
        size
    }

    /// Tells the unwinder that the code from here on runs with the frame, or without it.
    pub fn restate(&self, is_set_up: bool, code: &mut Vec<Inst>) {
        let depth = if is_set_up { self.frame_address().offset } else { Frame::after_pushes(0) };
        code.push(unwind(Unwind::Frame(Reg::RSP, depth)));
        code.extend(self.saved.iter().zip(1..).map(|(&reg, count)| match is_set_up {
            true => unwind(Unwind::Saved(reg, -Frame::after_pushes(count))),
            false => unwind(Unwind::Unchanged(reg)),
        }));
    }

    /// Takes the frame down, and ends with `exit`.
    pub fn epilogue(&self, exit: Inst, code: &mut Vec<Inst>) {
        if self.is_empty() {
            return code.push(exit);
        }
        code.push(unwind(Unwind::Remember));
        let depth = Frame::after_pushes(self.saved.len());
        if self.has_frame_pointer && self.saved.len() == 1 {
            code.extend([Inst::bare(Opcode::Leave), unwind(Unwind::Frame(Reg::RSP, 8))]);
            return code.extend([exit, unwind(Unwind::Restore)]);
        } else if self.has_frame_pointer {
            code.push(Inst::new(
                Opcode::Lea,
                Size::Quad,
                Reg::RSP,
                self.frame_address().plus(-depth),
            ));
        } else if self.room > 0 {
            code.extend([
                on_stack_pointer(Alu::Add, self.room),
                unwind(Unwind::Frame(Reg::RSP, depth)),
            ]);
        }
        for (index, &reg) in self.saved.iter().enumerate().rev() {
            code.push(Inst::unary(Opcode::Pop, Size::Quad, reg));
            if !self.has_frame_pointer || index == 0 {
                code.push(unwind(Unwind::Frame(Reg::RSP, Frame::after_pushes(index))));
            }
        }
        code.extend([exit, unwind(Unwind::Restore)]);
    }
}

/// Moves the stack pointer down to `end`, which is whole pages away, and touches each of them.
pub(super) fn probe_loop(end: Reg, [again, done]: [Label; 2]) -> [Inst; 7] {
    [
        Inst::note(Note::Label(again)),
        Inst::new(Opcode::Alu(Alu::Cmp), Size::Quad, Reg::RSP, end),
        Inst::jump_if(Cond::Equal, done),
        on_stack_pointer(Alu::Sub, PAGE),
        Inst::new(Opcode::Alu(Alu::Or), Size::Quad, Mem::at(Reg::RSP), 0),
        Inst::jump(again),
        Inst::note(Note::Label(done)),
    ]
}

fn unwind(rule: Unwind) -> Inst {
    Inst::note(Note::Unwind(rule))
}

fn on_stack_pointer(op: Alu, number: i32) -> Inst {
    Inst::new(Opcode::Alu(op), Size::Quad, Reg::RSP, i64::from(number))
}
