//! Volatile accesses to a whole struct, union or array.
//!
//! `memcopy` and `memset` may be merged or removed, so such an access is a row of volatile loads
//! or stores: by ascending address, each byte once, in words as wide as fit.

use super::builder::Builder;
use super::place::Memory;
use crate::ir::{Access, BinaryOp, Edge, Op, Predicate, Type, UnaryOp, Value};
use crate::source::Span;

/// The size of the widest access.
const WORD: u64 = 8;
/// An object larger than this is accessed in a loop, so that the IR stays small.
pub(super) const LARGEST_UNROLLED: u64 = 16 * WORD;

/// One access to an object.
#[derive(Clone, Copy)]
struct Word {
    /// The loop's counter, in words, if it is in a loop.
    index: Option<Value>,
    /// In bytes from the object's start, otherwise.
    offset: u64,
    ty: Type,
}

impl Builder<'_> {
    /// Reads `source` and drops what it holds.
    pub(super) fn touch_words(&mut self, source: Memory, span: Span) {
        self.each_word(self.unit.size(source.ty), |this, word| this.load_word(source, word, span));
    }

    /// Copies `size` bytes, of which one side is volatile, and gives the last instruction.
    pub(super) fn copy_words(
        &mut self,
        dest: Memory,
        mut source: Memory,
        size: u64,
        span: Span,
    ) -> Value {
        let is_plain = source.access == Access::Plain;
        if is_plain && size <= LARGEST_UNROLLED {
            // The checks judge a `memcopy` as a read of the whole object.
            let room = self.scratch(size, WORD as u32);
            self.copy_bytes(room, source.address, size, span);
            source.address = room;
        }
        self.each_word(size, |this, word| {
            let mut value = this.load_word(source, word, span);
            if is_plain {
                // To copy padding or an unassigned member is no fault.
                value = this.emit(Op::Unary { op: UnaryOp::Freeze, arg: value }, word.ty, span);
            }
            this.store_word(dest, word, value, span)
        })
    }

    /// Fills `dest` with zeros, and gives the last instruction.
    pub(super) fn clear_words(&mut self, dest: Memory, span: Span) -> Value {
        self.each_word(self.unit.size(dest.ty), |this, word| {
            let zero = this.func.int(word.ty, 0);
            this.store_word(dest, word, zero, span)
        })
    }

    /// Emits `access` for each word of an object of `size` bytes, and gives its last result.
    fn each_word(&mut self, size: u64, mut access: impl FnMut(&mut Self, Word) -> Value) -> Value {
        let (mut offset, mut last) = (0, None);
        if size > LARGEST_UNROLLED {
            let (head, zero) = (self.func.create_block("words"), self.func.int(Type::I64, 0));
            self.block();
            self.jump(head, &[zero], Span::NONE);
            let index = self.joined(head, Type::I64, Span::NONE);
            last = Some(access(self, Word { index: Some(index), offset, ty: Type::I64 }));
            let next = self.with_constant(BinaryOp::Add, index, 1, Span::NONE);
            let is_done = self.test(Predicate::Eq, next, (size / WORD).into(), Span::NONE);
            self.go_on_if(is_done, Edge::new(head, &[next]), Span::NONE);
            offset = size - size % WORD;
        }
        while let Some(log) = (size - offset).min(WORD).checked_ilog2() {
            last = Some(access(self, Word { index: None, offset, ty: Type::Int(8 << log) }));
            offset += 1 << log;
        }
        last.expect("an empty object is never accessed as volatile")
    }

    fn word_address(&mut self, base: Value, word: Word, span: Span) -> Value {
        match word.index {
            Some(index) => {
                self.emit(Op::PtrAdd { base, index, scale: WORD as u32 }, Type::Ptr, span)
            }
            None => self.offset(base, word.offset, span),
        }
    }

    fn load_word(&mut self, source: Memory, word: Word, span: Span) -> Value {
        let addr = self.word_address(source.address, word, span);
        self.emit(Op::Load { addr, access: source.access }, word.ty, span)
    }

    fn store_word(&mut self, dest: Memory, word: Word, value: Value, span: Span) -> Value {
        let addr = self.word_address(dest.address, word, span);
        self.perform(Op::Store { addr, value, access: dest.access }, span)
    }

    /// Whether `memory` is an aggregate that must be accessed word by word.
    pub(super) fn is_volatile_aggregate(&self, memory: Memory) -> bool {
        memory.access == Access::Volatile
            && self.unit.is_aggregate(memory.ty)
            && self.unit.size(memory.ty) > 0
    }
}
