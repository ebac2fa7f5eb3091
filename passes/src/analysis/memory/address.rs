//! Splits each pointer into a symbolic base and a constant offset.
//!
//! A base is a root pointer plus some scaled indices. Equal bases are shared, so `a[i + 1].y`
//! and `a[i].x` differ in their offsets alone, although lowering computes each afresh.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use minicopt_core::ir::{BinaryOp, Block, CastOp, DomTree, Function, Op, Overflow, Type, Value};
use rustc_hash::FxHashMap;

use super::constant;
use super::objects::{ObjectId, Objects};
use crate::logic::Linear;
use crate::logic::gcd;

/// A base of one function's [`Addresses`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct BaseId(u32);
entity_impl!(BaseId, "base");

/// The part of an address that is not constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Base {
    /// The pointer to which the indices are added.
    pub root: Value,
    /// The object that it points into.
    pub object: ObjectId,
    /// A number that divides all that the indices can add; 0 if there are none.
    pub stride: u64,
    /// The last block that defines the root or an index; none if all of them float.
    pub block: Option<Block>,
}

impl Base {
    /// Whether the base has one value on all paths into `block` and in `block` itself.
    pub(crate) fn is_fixed_above(&self, dom: &DomTree, block: Block) -> bool {
        self.block.is_none_or(|own| own != block && dom.dominates(own, block))
    }
}

/// A pointer, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    /// Its symbolic part.
    pub base: BaseId,
    /// What is added to that, in bytes.
    pub offset: i64,
}

/// An integer, extended to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Extended {
    value: Value,
    is_unsigned: bool,
}

/// An index, as a multiple of at most one integer plus a constant.
struct Index {
    form: Linear<Extended>,
    /// Whether a product may have wrapped around, so that an odd factor divides nothing.
    may_wrap: bool,
}

impl From<Linear<Extended>> for Index {
    fn from(form: Linear<Extended>) -> Index {
        Index { form, may_wrap: false }
    }
}

/// What an index adds to a base, apart from a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Term {
    integer: Extended,
    scale: i64,
    /// A number that divides the product, even where that has wrapped around.
    stride: u64,
}

/// The addresses of one function.
#[derive(Debug, Default)]
pub(crate) struct Addresses {
    bases: PrimaryMap<BaseId, Base>,
    of_value: Vec<(PackedOption<BaseId>, i32)>,
    indexed: FxHashMap<(BaseId, Term), BaseId>,
    /// For each load, a value that it is known to equal.
    equals: Vec<PackedOption<Value>>,
}

impl std::ops::Index<BaseId> for Addresses {
    type Output = Base;

    fn index(&self, id: BaseId) -> &Base {
        &self.bases[id]
    }
}

impl Addresses {
    pub(super) fn new(func: &Function) -> Addresses {
        let of_value = vec![(None.into(), 0); func.value_count()];
        Addresses { of_value, ..Addresses::default() }
    }

    /// The address of `pointer`, if it is derived from another or something is accessed there.
    #[inline]
    pub(crate) fn get(&self, pointer: Value) -> Option<Address> {
        let (base, offset) = self.of_value[pointer.index()];
        Some(Address { base: base.expand()?, offset: offset.into() })
    }

    /// The address of `pointer`, which becomes a root if it has none yet.
    pub(super) fn of(&mut self, func: &Function, objects: &Objects, pointer: Value) -> Address {
        self.get(pointer).unwrap_or_else(|| {
            let (object, block) = (objects.of(pointer), func.block_of(pointer));
            let base = self.bases.push(Base { root: pointer, object, stride: 0, block });
            self.of_value[pointer.index()] = (base.into(), 0);
            Address { base, offset: 0 }
        })
    }

    /// Takes `inst` apart if it derives one pointer from another. Operands must come first.
    #[inline]
    pub(super) fn visit(&mut self, func: &Function, objects: &Objects, dom: &DomTree, inst: Value) {
        if func.ty(inst) != Type::Ptr {
            return;
        }
        let address = match func.op(inst) {
            Op::Copy(original) => Some(self.of(func, objects, original)),
            Op::PtrAdd { base, index, scale } if objects.of(base) == objects.of(inst) => {
                let address = self.of(func, objects, base);
                self.add(func, dom, address, self.linear(func, index, constant::DEPTH), scale)
            }
            _ => None,
        };
        address.into_iter().for_each(|address| self.set(inst, address));
    }

    /// Notes that `load` gives `value`, for the addresses that are visited from now on.
    pub(super) fn equate(&mut self, func: &Function, objects: &Objects, load: Value, value: Value) {
        if func.ty(load) == Type::Ptr {
            let address = self.of(func, objects, value);
            self.set(load, address);
        } else {
            self.equals.resize(func.value_count(), None.into());
            self.equals[load.index()] = value.into();
        }
    }

    fn set(&mut self, pointer: Value, address: Address) {
        if let Ok(offset) = address.offset.try_into() {
            self.of_value[pointer.index()] = (address.base.into(), offset);
        }
    }

    fn add(
        &mut self,
        func: &Function,
        dom: &DomTree,
        to: Address,
        index: Index,
        scale: u32,
    ) -> Option<Address> {
        let bytes = index.form.scaled(scale.into())?;
        let offset = to.offset.checked_add(bytes.offset().try_into().ok()?)?;
        let &[(integer, step)] = bytes.terms() else { return Some(Address { offset, ..to }) };
        let factor = index.form.content();
        let divisor = if index.may_wrap { 1 << factor.trailing_zeros() } else { factor };
        let stride = (divisor * i128::from(scale)).try_into().ok()?;
        let term = Term { integer, scale: step.try_into().ok()?, stride };
        let base = *self.indexed.entry((to.base, term)).or_insert_with(|| {
            let outer = self.bases[to.base];
            let blocks = [outer.block, func.block_of(integer.value)].into_iter().flatten();
            let block = blocks.max_by_key(|&block| dom.depth(block));
            let stride = gcd(outer.stride.into(), term.stride.into()) as u64;
            self.bases.push(Base { stride, block, ..outer })
        });
        Some(Address { base, offset })
    }

    /// The signed value of `index`, as far as sums and products that cannot wrap show it.
    fn linear(&self, func: &Function, index: Value, depth: u32) -> Index {
        let whole = |value, is_unsigned| Index::from(Linear::of(Extended { value, is_unsigned }));
        let number = |number: i128| Some(Linear::from(i64::try_from(number).ok()?).into());
        let index = self.original(func, index);
        let part = |operand| self.linear(func, operand, depth - 1);
        let ty = func.ty(index);
        let found = match func.op(index) {
            Op::Const(bits) => number(ty.to_signed(bits.get())),
            _ if depth == 0 => None,
            Op::Cast { op: CastOp::SExt, arg } => Some(part(arg)),
            Op::Cast { op: CastOp::ZExt, arg } => match constant::fold(func, arg) {
                Some(bits) => number(bits as i128),
                None => Some(whole(self.original(func, arg), true)),
            },
            // Addresses wrap at 64 bits just as these indices do.
            Op::Binary {
                op: op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul),
                overflow,
                lhs,
                rhs,
            } if overflow != Overflow::Wrap || ty == Type::I64 => {
                let (lhs, rhs) = (part(lhs), part(rhs));
                let times = |a: &Index, b: &Index| a.form.scaled(b.form.as_constant()?);
                let form = match op {
                    BinaryOp::Add => lhs.form.plus(&rhs.form),
                    BinaryOp::Sub => lhs.form.minus(&rhs.form),
                    _ => times(&lhs, &rhs).or_else(|| times(&rhs, &lhs)),
                };
                // A sum of two multiples is a product too.
                let is_product =
                    op == BinaryOp::Mul || lhs.form.content() != 0 && rhs.form.content() != 0;
                let may_wrap =
                    lhs.may_wrap || rhs.may_wrap || is_product && overflow == Overflow::Wrap;
                let is_small = |form: &Linear<_>| {
                    form.terms().len() <= 1
                        && i64::try_from(form.content().max(form.offset().abs())).is_ok()
                };
                form.filter(is_small).map(|form| Index { form, may_wrap })
            }
            _ => None,
        };
        found
            .or_else(|| number(ty.to_signed(constant::fold(func, index)?)))
            .unwrap_or_else(|| whole(index, false))
    }

    /// The integer of which `value` is a copy, perhaps by way of memory.
    fn original(&self, func: &Function, mut value: Value) -> Value {
        for _ in 0..constant::DEPTH {
            match (func.op(value), self.equals.get(value.index()).and_then(|equal| equal.expand()))
            {
                (Op::Copy(original), _) | (_, Some(original)) => value = original,
                _ => break,
            }
        }
        value
    }
}
