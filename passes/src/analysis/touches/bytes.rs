//! Which bytes of its object a pointer may reach.

use minicopt_core::ir::{Function, Op, Value};

use crate::analysis::memory::{Extent, gcd};
use crate::analysis::{Range, Ranges};

/// Lies beyond every object, and can still be added up without overflow.
const FAR: i64 = 1 << 56;
/// Larger indices and strides are not followed.
const MAX_FACTOR: i64 = 1 << 24;
/// How many steps from an object's origin a pointer is followed.
const MAX_STEPS: usize = 16;

/// One of several equally spaced pieces of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bytes {
    /// Where the first piece starts.
    pub first: i64,
    /// Where the last piece starts.
    pub last: i64,
    /// The distance between pieces, or 0 if there is one.
    stride: u64,
    /// The size of a piece.
    pub width: i64,
    /// Whether a piece is a string, which ends before the next member that is no `char`.
    is_text: bool,
}

impl Bytes {
    /// Any bytes of the object.
    pub(crate) const ANY: Bytes =
        Bytes { first: -FAR, last: FAR, stride: 1, width: 1, is_text: false };

    /// The byte that `pointer` points to when `inst` runs, if the pointer is `origin` plus offsets.
    pub(super) fn at(
        func: &Function,
        ranges: &Ranges,
        (mut pointer, origin): (Value, Value),
        inst: Value,
    ) -> Option<Bytes> {
        let mut bytes = Bytes { first: 0, last: 0, stride: 0, ..Bytes::ANY };
        for _ in 0..MAX_STEPS {
            pointer = match func.op(pointer) {
                _ if pointer == origin => return Some(bytes),
                Op::Copy(original) => original,
                Op::PtrAdd { base, index, scale } if i64::from(scale) <= MAX_FACTOR => {
                    let mut indices = match func.as_signed(index) {
                        Some(number) => Range::constant(number.try_into().ok()?),
                        None => ranges.at(index, inst),
                    };
                    if let Some(subscript) = func.origins().and_then(|it| it.subscript(pointer)) {
                        let length = subscript.length.try_into().unwrap_or(i64::MAX);
                        indices = indices.meet(Range::between(0, length - 1));
                    }
                    bytes = bytes.indexed(indices, scale.into())?;
                    base
                }
                _ => return None,
            };
        }
        None
    }

    fn indexed(self, indices: Range, scale: i64) -> Option<Bytes> {
        let indices = indices.meet(Range::between(-MAX_FACTOR, MAX_FACTOR));
        let stride = if indices.min() == indices.max() { 0 } else { scale as u64 };
        (!indices.is_empty()).then(|| Bytes {
            first: self.first + indices.min() * scale,
            last: self.last + indices.max() * scale,
            stride: gcd(self.stride, stride),
            ..self
        })
    }

    /// The bytes that `extent` means, counted from each piece.
    pub(super) fn extended(self, extent: Extent) -> Bytes {
        match extent {
            Extent::Exact { offset, size } => {
                Bytes { width: size.min(FAR as u64) as i64, ..self.shifted(offset) }
            }
            Extent::Onward => Bytes { width: FAR, ..self },
            Extent::Anywhere => Bytes::ANY,
        }
    }

    /// A string of any length, from each piece on.
    pub(super) fn text(self) -> Bytes {
        Bytes { width: FAR, is_text: true, ..self }
    }

    pub(crate) fn shifted(self, offset: i64) -> Bytes {
        Bytes { first: self.first + offset, last: self.last + offset, ..self }
    }

    /// The one piece that starts at `offset`.
    pub(crate) fn piece(self, offset: i64) -> Bytes {
        Bytes { first: offset, last: offset, stride: 0, ..self }
    }

    /// Where the only piece starts, if there is one.
    pub(crate) fn offset(self) -> Option<i64> {
        (self.first == self.last).then_some(self.first)
    }

    /// Whether all pieces lie in the first `size` bytes.
    pub(crate) fn fits(self, size: u64) -> bool {
        self.first >= 0 && (self.last + self.width) as u64 <= size
    }

    /// Whether no piece can lie in an object of `size` bytes, or of any size if none is given.
    pub(crate) fn miss(self, size: Option<u64>) -> bool {
        self.last < 0 || size.is_some_and(|size| self.first >= 0 && self.first as u64 >= size)
    }

    /// Whether a write of these bytes may reach some of `other`.
    pub(crate) fn may_overlap(self, other: Bytes) -> bool {
        let stride = gcd(self.stride, other.stride) as i64;
        let meet_in_step = || {
            let distance = (other.first - self.first).rem_euclid(stride);
            distance < self.width || stride - distance < other.width
        };
        let is_past_text =
            self.is_text && other.first > self.last && (2..=8).contains(&other.width);
        !is_past_text
            && self.first < other.last + other.width
            && other.first < self.last + self.width
            && (stride == 0 || meet_in_step())
    }

    /// Whether this is one piece, and holds all of `inner`.
    pub(crate) fn covers(self, inner: Bytes) -> bool {
        self.offset().is_some_and(|start| {
            start <= inner.first && inner.last + inner.width <= start + self.width
        })
    }
}
