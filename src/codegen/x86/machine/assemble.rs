//! Turns a function into bytes, giving each jump the shortest form that reaches.
//!
//! Everything of fixed size is encoded once. Jumps start short and grow until all reach, as in
//! Szymanski, "Assembling Code for Machines with Span-Dependent Instructions" (1978).

use super::encode::{Encoder, Fixup};
use super::{CODE_ALIGNMENT, Code, Cond, Datum, Label, Note, Opcode, Unwind};
use crate::source::Span;

/// After this many passes every jump is made long, so that no chain of jumps that each push
/// the next out of reach takes quadratic time.
const RELAXATION_PASSES: usize = 12;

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
enum Fragment {
    Jump { cond: Option<Cond>, target: Label, is_long: bool },
    Note(Note),
}

impl Fragment {
    /// How many bytes it takes at `offset`.
    fn size(self, offset: u32) -> u32 {
        match self {
            Fragment::Jump { is_long: false, .. } => 2,
            Fragment::Jump { cond, .. } => 5 + u32::from(cond.is_some()),
            Fragment::Note(Note::Align { most }) => {
                let padding = offset.next_multiple_of(CODE_ALIGNMENT) - offset;
                if padding <= most.into() { padding } else { 0 }
            }
            Fragment::Note(_) => 0,
        }
    }
}

pub(crate) fn assemble(code: Code) -> Assembled {
    let mut fixed = Encoder { bytes: Vec::with_capacity(code.insts.len() * 5), fixups: Vec::new() };
    let mut fragments = Vec::new();
    for inst in &code.insts {
        let at = fixed.bytes.len() as u32;
        let jump = |cond, target| (at, Fragment::Jump { cond, target, is_long: false });
        match (inst.op, inst.target()) {
            (Opcode::Note(note), _) => fragments.push((at, Fragment::Note(note))),
            (Opcode::JumpIf(cond), Some(target)) => fragments.push(jump(Some(cond), target)),
            (_, Some(target)) => fragments.push(jump(None, target)),
            _ => fixed.encode(inst),
        }
    }
    let labels = relax(&mut fragments, code.label_count);
    let mut out = Assembled { data: code.data, labels, ..Assembled::default() };
    out.join(fixed, &fragments);
    out
}

/// Decides which jumps are long, and gives the offset of each label.
fn relax(fragments: &mut [(u32, Fragment)], label_count: u32) -> Vec<u32> {
    let (mut labels, mut ends) =
        (vec![0; label_count as usize], Vec::with_capacity(fragments.len()));
    for pass in 0.. {
        let mut inserted = 0;
        ends.clear();
        for &(at, fragment) in &*fragments {
            inserted += fragment.size(at + inserted);
            ends.push(at + inserted);
            if let Fragment::Note(Note::Label(label)) = fragment {
                labels[label.index()] = at + inserted;
            }
        }
        let mut has_grown = false;
        for ((_, fragment), &end) in fragments.iter_mut().zip(&ends) {
            if let Fragment::Jump { target, is_long: is_long @ false, .. } = fragment {
                let distance = labels[target.index()].wrapping_sub(end) as i32;
                *is_long = pass >= RELAXATION_PASSES || i8::try_from(distance).is_err();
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
    /// Interleaves the fixed code with the fragments.
    fn join(&mut self, fixed: Encoder, fragments: &[(u32, Fragment)]) {
        self.bytes.reserve(fixed.bytes.len() + fragments.len() * 3);
        let (mut copied, mut fixups) = (0, fixed.fixups.into_iter().peekable());
        let end = (fixed.bytes.len() as u32, None);
        for (at, fragment) in
            fragments.iter().map(|&(at, fragment)| (at, Some(fragment))).chain([end])
        {
            let shift = self.bytes.len() as u32 - copied;
            while let Some(fixup) = fixups.next_if(|fixup| fixup.at < at) {
                self.fixups.push(Fixup { at: fixup.at + shift, ..fixup });
            }
            self.bytes.extend_from_slice(&fixed.bytes[copied as usize..at as usize]);
            copied = at;
            if let Some(fragment) = fragment {
                self.fill(fragment);
            }
        }
    }

    fn fill(&mut self, fragment: Fragment) {
        let offset = self.bytes.len() as u32;
        let size = fragment.size(offset);
        match fragment {
            Fragment::Jump { cond, target, is_long } => {
                match (cond, is_long) {
                    (None, false) => self.bytes.push(0xeb),
                    (None, true) => self.bytes.push(0xe9),
                    (Some(cond), false) => self.bytes.push(0x70 + cond as u8),
                    (Some(cond), true) => self.bytes.extend([0x0f, 0x80 + cond as u8]),
                }
                let distance = self.labels[target.index()].wrapping_sub(offset + size);
                self.bytes.extend(&distance.to_le_bytes()[..if is_long { 4 } else { 1 }]);
            }
            Fragment::Note(Note::Unwind(rule)) => self.unwind.push((offset, rule)),
            Fragment::Note(Note::Source(span)) => self.sources.push((offset, span)),
            Fragment::Note(_) => self.bytes.extend(padding(size as usize)),
        }
    }
}

/// `size` bytes of instructions that do nothing.
pub(crate) fn padding(size: usize) -> impl Iterator<Item = u8> {
    let nop = move |done: usize| NOPS[(size - done).min(NOPS.len()) - 1];
    (0..size).step_by(NOPS.len()).flat_map(nop).copied()
}
