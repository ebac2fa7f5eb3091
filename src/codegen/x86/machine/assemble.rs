//! Turns a function into bytes, giving each jump the shortest form that reaches.
//!
//! Everything of fixed size is encoded once. Jumps start short and grow until all reach, as in
//! Szymanski, "Assembling Code for Machines with Span-Dependent Instructions" (1978).

use super::encode::{Encoder, Fixup};
use super::{CODE_ALIGNMENT, Code, Cond, Datum, Label, Note, Opcode, Unwind};
use crate::source::Span;

/// After this many rounds every jump is made long, so that no chain of jumps that each push
/// the next out of reach takes quadratic time.
const ROUNDS: usize = 12;

/// The longest padding instructions, by length.
const NOPS: [&[u8]; 11] = [
    b"\x90",
    b"\x66\x90",
    b"\x0f\x1f\0",
    b"\x0f\x1f\x40\0",
    b"\x0f\x1f\x44\0\0",
    b"\x66\x0f\x1f\x44\0\0",
    b"\x0f\x1f\x80\0\0\0\0",
    b"\x0f\x1f\x84\0\0\0\0\0",
    b"\x66\x0f\x1f\x84\0\0\0\0\0",
    b"\x66\x2e\x0f\x1f\x84\0\0\0\0\0",
    b"\x66\x66\x2e\x0f\x1f\x84\0\0\0\0\0",
];

/// A function as machine code. All offsets count from its start.
#[derive(Debug, Default)]
pub(crate) struct Assembled {
    pub bytes: Vec<u8>,
    pub fixups: Vec<Fixup>,
    pub data: Vec<Datum>,
    /// Where each label is.
    pub labels: Vec<u32>,
    pub unwind: Vec<(u32, Unwind)>,
    pub sources: Vec<(u32, Span)>,
}

/// What stands between two runs of fixed code.
#[derive(Clone, Copy)]
enum Gap {
    Jump { cond: Option<Cond>, target: Label, is_long: bool },
    Note(Note),
}

impl Gap {
    /// How many bytes it takes at `offset`.
    fn size(self, offset: u32) -> u32 {
        match self {
            Gap::Jump { is_long: false, .. } => 2,
            Gap::Jump { cond, .. } => 5 + u32::from(cond.is_some()),
            Gap::Note(Note::Align { most }) => {
                let padding = offset.next_multiple_of(CODE_ALIGNMENT) - offset;
                if padding <= most.into() { padding } else { 0 }
            }
            Gap::Note(_) => 0,
        }
    }
}

pub(crate) fn assemble(code: Code) -> Assembled {
    let mut fixed = Encoder { bytes: Vec::with_capacity(code.insts.len() * 5), fixups: Vec::new() };
    let mut gaps = Vec::new();
    for inst in &code.insts {
        let at = fixed.bytes.len() as u32;
        let jump = |cond, target| (at, Gap::Jump { cond, target, is_long: false });
        match (inst.op, inst.target()) {
            (Opcode::Note(note), _) => gaps.push((at, Gap::Note(note))),
            (Opcode::JumpIf(cond), Some(target)) => gaps.push(jump(Some(cond), target)),
            (_, Some(target)) => gaps.push(jump(None, target)),
            _ => fixed.encode(inst),
        }
    }
    let labels = relax(&mut gaps, code.label_count);
    let mut out = Assembled { data: code.data, labels, ..Assembled::default() };
    out.join(fixed, &gaps);
    out
}

/// Decides which jumps are long, and gives the offset of each label.
fn relax(gaps: &mut [(u32, Gap)], label_count: u32) -> Vec<u32> {
    let (mut labels, mut ends) = (vec![0; label_count as usize], Vec::with_capacity(gaps.len()));
    for round in 0.. {
        let mut inserted = 0;
        ends.clear();
        for &(at, gap) in &*gaps {
            inserted += gap.size(at + inserted);
            ends.push(at + inserted);
            if let Gap::Note(Note::Label(label)) = gap {
                labels[label.index()] = at + inserted;
            }
        }
        let mut has_grown = false;
        for ((_, gap), &end) in gaps.iter_mut().zip(&ends) {
            if let Gap::Jump { target, is_long: is_long @ false, .. } = gap {
                let distance = labels[target.index()].wrapping_sub(end) as i32;
                *is_long = round >= ROUNDS || i8::try_from(distance).is_err();
                has_grown |= *is_long;
            }
        }
        if !has_grown {
            break;
        }
    }
    labels
}

impl Assembled {
    /// Interleaves the fixed code with what fills the gaps.
    fn join(&mut self, fixed: Encoder, gaps: &[(u32, Gap)]) {
        self.bytes.reserve(fixed.bytes.len() + gaps.len() * 3);
        let (mut copied, mut fixups) = (0, fixed.fixups.into_iter().peekable());
        let end = (fixed.bytes.len() as u32, None);
        for (at, gap) in gaps.iter().map(|&(at, gap)| (at, Some(gap))).chain([end]) {
            let shift = self.bytes.len() as u32 - copied;
            while let Some(fixup) = fixups.next_if(|fixup| fixup.at < at) {
                self.fixups.push(Fixup { at: fixup.at + shift, ..fixup });
            }
            self.bytes.extend_from_slice(&fixed.bytes[copied as usize..at as usize]);
            copied = at;
            if let Some(gap) = gap {
                self.fill(gap);
            }
        }
    }

    fn fill(&mut self, gap: Gap) {
        let offset = self.bytes.len() as u32;
        let size = gap.size(offset);
        match gap {
            Gap::Jump { cond, target, is_long } => {
                match (cond, is_long) {
                    (None, false) => self.bytes.push(0xeb),
                    (None, true) => self.bytes.push(0xe9),
                    (Some(cond), false) => self.bytes.push(0x70 + cond as u8),
                    (Some(cond), true) => self.bytes.extend([0x0f, 0x80 + cond as u8]),
                }
                let distance = self.labels[target.index()].wrapping_sub(offset + size);
                self.bytes.extend(&distance.to_le_bytes()[..if is_long { 4 } else { 1 }]);
            }
            Gap::Note(Note::Unwind(rule)) => self.unwind.push((offset, rule)),
            Gap::Note(Note::Source(span)) => self.sources.push((offset, span)),
            Gap::Note(_) => self.bytes.extend(padding(size as usize)),
        }
    }
}

/// `size` bytes of instructions that do nothing.
pub(crate) fn padding(size: usize) -> impl Iterator<Item = u8> {
    let nop = move |done: usize| NOPS[(size - done).min(NOPS.len()) - 1];
    (0..size).step_by(NOPS.len()).flat_map(nop).copied()
}
