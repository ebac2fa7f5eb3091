//! A hash-consed graph of terms over bit-vectors, memories and histories of effects.
//!
//! Terms are simplified as they are made, so most of what a pass leaves alone, and much of what it
//! changes, is the same term in both versions. An operand always has a lower number than its user.

mod memory;
mod polynomial;
mod same;
mod words;

use cranelift_entity::{PrimaryMap, entity_impl};
use minicopt_core::ir::{BinaryOp, Type, UnaryOp};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use self::memory::{Object, ObjectKind, Writes};
pub(crate) use self::polynomial::Ring;
pub(crate) use self::same::Relation;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);
entity_impl!(Term, "t");

pub(crate) const FALSE: Term = Term(0);
pub(crate) const TRUE: Term = Term(1);

/// In place of a width: the sort of all effects so far.
pub(crate) const HISTORY: u32 = 0;
/// In place of a width: the sort of maps from addresses to bytes.
pub(crate) const MEMORY: u32 = u32::MAX;

/// A value, and which of its bits are unassigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    pub bits: Term,
    pub unassigned: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Const(u128),
    /// An uninterpreted function, by the number of its name. Without operands it is a variable.
    Apply(u32),
    /// The function's argument at this index.
    Argument(usize),
    /// The address of the object at this index.
    Object(usize),
    /// As in the IR, wrapping around. Where that faults, the value is some fixed one.
    Binary(BinaryOp),
    Unary(UnaryOp),
    /// Whether the signed result of `add`, `sub` or `mul` does not fit.
    Overflows(BinaryOp),
    Eq,
    Ult,
    Slt,
    Ite,
    /// The bits from this one up.
    Extract(u32),
    /// `[high, low]`
    Concat,
    SignExtend,
    /// `[root, offset]`: a sum that remembers which pointer it came from.
    Offset,
    /// `[memory, address, bits, unassigned]`
    Store,
    /// `[memory, address, size, bits, unassigned]`
    Fill,
    /// `[memory, address, size, source memory, source address]`
    Copy,
    /// `[memory, history]`: anything has changed but the module's own objects.
    Clobber,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    kind: Kind,
    width: u32,
    args: Args,
}

pub(crate) type Args = SmallVec<[Term; 4]>;

#[derive(Default)]
pub(crate) struct Terms {
    nodes: PrimaryMap<Term, Node>,
    known: FxHashMap<Node, Term>,
    names: FxHashMap<String, u32>,
    pub objects: Vec<Object>,
    /// Whether the function may leave unassigned bytes where unknown pointers reach.
    pub leaks_unassigned: bool,
    reads: FxHashMap<(Term, Term, u32), Word>,
    foreign_parts: FxHashMap<Term, Term>,
    relations: FxHashMap<(Term, Term, Relation), Term>,
    /// The steps spent on making terms.
    pub work: u64,
}

/// What making terms may cost. Beyond it, callers give up.
const MOST_WORK: u64 = 3_000_000;

/// The integer type of this width.
pub(crate) fn int(width: u32) -> Type {
    Type::Int(width as u8)
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms::default();
        assert_eq!([terms.constant(1, 0), terms.constant(1, 1)], [FALSE, TRUE]);
        terms
    }

    fn make(&mut self, kind: Kind, width: u32, args: &[Term]) -> Term {
        self.work += 1;
        let node = Node { kind, width, args: args.into() };
        *self.known.entry(node).or_insert_with_key(|node| self.nodes.push(node.clone()))
    }

    pub fn is_exhausted(&self) -> bool {
        self.work > MOST_WORK
    }

    pub fn kind(&self, term: Term) -> Kind {
        self.nodes[term].kind
    }

    pub fn width(&self, term: Term) -> u32 {
        self.nodes[term].width
    }

    pub fn args(&self, term: Term) -> &[Term] {
        &self.nodes[term].args
    }

    /// The operands of `term`, if it is of this kind.
    pub fn parts<const N: usize>(&self, term: Term, kind: Kind) -> Option<[Term; N]> {
        (self.kind(term) == kind).then(|| self.args(term).try_into().ok())?
    }

    pub fn is_word(&self, term: Term) -> bool {
        !matches!(self.width(term), HISTORY | MEMORY)
    }

    /// Whether `term` makes a truth value of others.
    pub fn is_connective(&self, term: Term) -> bool {
        use BinaryOp::{And, Or, Xor};
        self.width(term) == 1 && matches!(self.kind(term), Kind::Binary(And | Or | Xor) | Kind::Ite)
    }

    pub fn constant(&mut self, width: u32, bits: u128) -> Term {
        self.make(Kind::Const(bits & int(width).mask()), width, &[])
    }

    pub fn value(&self, term: Term) -> Option<u128> {
        if let Kind::Const(bits) = self.kind(term) { Some(bits) } else { None }
    }

    pub fn signed_value(&self, term: Term) -> Option<i128> {
        self.value(term).map(|bits| int(self.width(term)).to_signed(bits))
    }

    pub fn apply(&mut self, name: &str, args: &[Term], width: u32) -> Term {
        let next = self.names.len() as u32;
        let number = self.names.get(name).copied().unwrap_or(next);
        if number == next {
            self.names.insert(name.to_owned(), next);
        }
        self.make(Kind::Apply(number), width, args)
    }

    /// A variable that is no other.
    pub fn fresh(&mut self, width: u32) -> Term {
        self.apply(&format!("#{}", self.names.len()), &[], width)
    }

    pub fn argument(&mut self, index: usize, width: u32) -> Term {
        self.make(Kind::Argument(index), width, &[])
    }

    pub fn assigned(&mut self, bits: Term) -> Word {
        Word { bits, unassigned: self.constant(self.width(bits), 0) }
    }

    pub fn unassigned(&mut self, width: u32) -> Word {
        Word { bits: self.constant(width, 0), unassigned: self.constant(width, u128::MAX) }
    }

    /// Does the same to the bits and to the mask.
    pub fn map(&mut self, word: Word, mut map: impl FnMut(&mut Terms, Term) -> Term) -> Word {
        Word { bits: map(self, word.bits), unassigned: map(self, word.unassigned) }
    }

    pub fn choose(&mut self, cond: Term, then: Word, otherwise: Word) -> Word {
        let bits = self.ite(cond, then.bits, otherwise.bits);
        Word { bits, unassigned: self.ite(cond, then.unassigned, otherwise.unassigned) }
    }
}
