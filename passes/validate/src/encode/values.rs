//! Pure instructions as terms. Unassigned bits spread exactly as in the interpreter, and
//! arithmetic on floats is uninterpreted unless its operands are constants.

use minicopt_core::ir::BinaryOp::{self, *};
use minicopt_core::ir::GlobalFlags;
use minicopt_core::ir::{
    CastOp, Declarations, Function, Linkage, Op, Overflow, Predicate, Symbol, Type, UnaryOp, Value,
    eval,
};

use super::{Encoder, Frame, Result, Words};
use crate::term::{FALSE, Object, ObjectKind, TRUE, Term, Terms, Word};

impl<'a> Encoder<'a> {
    /// A constant, `undef` or the address of a symbol.
    pub(super) fn floating(&mut self, decls: &'a Declarations, op: Op, width: u32) -> Word {
        let bits = match (op, Symbol::of(op)) {
            (Op::Const(bits), _) => self.terms.constant(width, bits.get()),
            (_, Some(symbol)) => self.symbol(decls.name(symbol)),
            _ => return self.terms.unassigned(width),
        };
        self.terms.assigned(bits)
    }

    pub(super) fn symbol(&mut self, name: &'a str) -> Term {
        if let Some(&address) = self.symbols.get(name) {
            return address;
        }
        let versions = self.subject.versions.each();
        let object = match versions.iter().find_map(|version| version.global(name)) {
            Some(global) => {
                let kind = match (&global.init, global.linkage) {
                    (None, Linkage::Weak) => None,
                    (None, _) | (_, Linkage::Weak) => Some(ObjectKind::Foreign),
                    _ if global.flags.contains(GlobalFlags::CONFINED) => Some(ObjectKind::Confined),
                    _ => Some(ObjectKind::Defined),
                };
                kind.map(|kind| Object { kind, size: global.size, align: global.align })
            }
            None => (versions.iter().find_map(|version| version.decl(name)))
                .filter(|decl| decl.is_defined || decl.linkage != Linkage::Weak)
                .map(|_| Object { kind: ObjectKind::Defined, size: 0, align: 1 }),
        };
        // A weak symbol that is not defined here may be null.
        let address = match object {
            Some(object) => self.terms.add_object(object),
            None => self.terms.fresh(64),
        };
        *self.symbols.entry(name).or_insert(address)
    }

    pub(super) fn pure(&mut self, frame: &Frame<'a>, inst: Value, mut args: Words) -> Result<Word> {
        let func = frame.instance.func;
        if let Op::Unary { op: UnaryOp::Freeze, .. } = func.op(inst) {
            return Ok(self.freeze(args[0]));
        }
        let (mut word, mut fault) = compute(&mut self.terms, func, inst, &args);
        if self.align_operands(frame, inst, word, &mut args) {
            (word, fault) = compute(&mut self.terms, func, inst, &args);
        }
        let aligned = self.align_value(frame, inst, word, &args);
        self.fault(fault, &[word.bits, aligned.bits][usize::from(aligned == word)..])?;
        Ok(aligned)
    }

    /// The earlier version may choose any bits, so it chooses those that the later does.
    fn freeze(&mut self, word: Word) -> Word {
        if self.terms.value(word.unassigned) == Some(0) {
            return word;
        }
        self.run.freezes += 1;
        let name = format!("freeze {}", self.run.freezes);
        let choice = self.terms.apply(&name, &[], self.terms.width(word.bits));
        let kept = self.terms.and_not(word.bits, word.unassigned);
        let chosen = self.terms.and(choice, word.unassigned);
        let bits = self.terms.or(kept, chosen);
        self.terms.assigned(bits)
    }
}

/// The result of the pure instruction `inst`, and when it faults.
fn compute(terms: &mut Terms, func: &Function, inst: Value, args: &[Word]) -> (Word, Term) {
    let (ty, a) = (func.ty(inst), args[0]);
    let word = match func.op(inst) {
        Op::Binary { op, overflow, .. } => return binary(terms, op, overflow, ty, a, args[1]),
        Op::Cast { op, arg } => return cast(terms, op, func.ty(arg), ty, a),
        Op::Unary { op: op @ UnaryOp::Bswap, .. } => terms.map(a, |terms, it| terms.unary(op, it)),
        Op::Unary { op, .. } => {
            let magnitude = ty.mask() >> 1;
            let bits = match (op, terms.value(a.bits)) {
                (_, Some(bits)) => terms.constant(ty.bits(), eval::unary(op, ty, bits)),
                (UnaryOp::FNeg, _) => terms.with_constant(Xor, a.bits, !magnitude),
                (UnaryOp::FAbs, _) => terms.with_constant(And, a.bits, magnitude),
                (UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Popcount, _) => terms.unary(op, a.bits),
                _ => terms.apply(op.name(), &[a.bits], ty.bits()),
            };
            spoiled(terms, bits, args)
        }
        Op::Cmp { pred, lhs, .. } => compare(terms, pred, func.ty(lhs), a, args[1]),
        Op::Select { .. } => {
            let (chosen, none) =
                (terms.choose(a.bits, args[1], args[2]), terms.unassigned(ty.bits()));
            Word {
                unassigned: terms.ite(a.unassigned, none.unassigned, chosen.unassigned),
                ..chosen
            }
        }
        Op::PtrAdd { scale, .. } => {
            let index = terms.resize(args[1].bits, 64, true);
            let mut distance = terms.with_constant(Mul, index, scale.into());
            if terms.width(args[1].bits) > 64 {
                let narrow = terms.resize(index, 32, true);
                let widened = terms.resize(narrow, 128, true);
                let (fits, far) = (terms.eq(widened, args[1].bits), terms.constant(64, 1 << 63));
                distance = terms.ite(fits, distance, far);
            }
            let bits = terms.offset(a.bits, distance);
            spoiled(terms, bits, args)
        }
        _ => a,
    };
    (word, FALSE)
}

fn any_unassigned(terms: &mut Terms, words: &[Word]) -> Term {
    words.iter().fold(FALSE, |any, word| {
        let is_unassigned = terms.is_nonzero(word.unassigned);
        terms.or(any, is_unassigned)
    })
}

/// `bits`, unless something in `sources` is unassigned.
fn spoiled(terms: &mut Terms, bits: Term, sources: &[Word]) -> Word {
    let any = any_unassigned(terms, sources);
    Word { bits, unassigned: terms.resize(any, terms.width(bits), true) }
}

fn binary(
    terms: &mut Terms,
    op: BinaryOp,
    mode: Overflow,
    ty: Type,
    a: Word,
    b: Word,
) -> (Word, Term) {
    let bits = match (terms.value(a.bits), terms.value(b.bits)) {
        _ if !op.is_float() => terms.binary(op, a.bits, b.bits),
        (Some(x), Some(y)) => {
            let bits = eval::binary(op, Overflow::Wrap, ty, x, y);
            terms.constant(ty.bits(), bits.expect("no float faults unless it is checked"))
        }
        _ if op.is_commutative() && a.bits > b.bits => {
            terms.apply(op.name(), &[b.bits, a.bits], ty.bits())
        }
        _ => terms.apply(op.name(), &[a.bits, b.bits], ty.bits()),
    };
    let either = terms.or(a.unassigned, b.unassigned);
    let unassigned = match op {
        _ if terms.value(either) == Some(0) => either,
        And | Or => [a, b].iter().fold(either, |open, side| {
            let yields = if op == And { side.bits } else { terms.not(side.bits) };
            let is_open = terms.or(yields, side.unassigned);
            terms.and(open, is_open)
        }),
        Xor => either,
        Add | Sub | Mul => {
            let above = terms.negate(either);
            terms.or(either, above)
        }
        Shl | LShr | AShr | RotL => {
            let (moved, all) = (terms.binary(op, a.unassigned, b.bits), spoiled(terms, bits, &[b]));
            terms.or(moved, all.unassigned)
        }
        _ => spoiled(terms, bits, &[a, b]).unassigned,
    };
    let overflows = match op {
        Add | Sub | Mul if mode != Overflow::Wrap => terms.overflows(op, a.bits, b.bits),
        SDiv | SRem => {
            let is_least = terms.compare_with(Predicate::Eq, a.bits, ty.signed_min());
            let negates = terms.compare_with(Predicate::Eq, b.bits, -1);
            terms.and(is_least, negates)
        }
        _ => FALSE,
    };
    let is_open = terms.is_nonzero(either);
    let mut fault = terms.and_not(overflows, is_open);
    if op.is_division() || op == FDiv && mode != Overflow::Wrap {
        let size =
            if op == FDiv { terms.with_constant(And, b.bits, ty.mask() >> 1) } else { b.bits };
        for bad in [terms.compare_with(Predicate::Eq, size, 0), terms.is_nonzero(b.unassigned)] {
            fault = terms.or(fault, bad);
        }
    }
    (Word { bits, unassigned }, fault)
}

fn compare(terms: &mut Terms, pred: Predicate, ty: Type, a: Word, b: Word) -> Word {
    use Predicate::*;
    let bits = match (pred, terms.value(a.bits), terms.value(b.bits)) {
        (_, Some(x), Some(y)) => terms.constant(1, eval::compare(pred, ty, x, y).into()),
        (FGt | FGe, ..) => terms.apply(pred.swapped().name(), &[b.bits, a.bits], 1),
        (FLt | FLe, ..) => terms.apply(pred.name(), &[a.bits, b.bits], 1),
        (FEq | FNe, ..) => {
            let is_equal = terms.apply("feq", &[a.bits.min(b.bits), a.bits.max(b.bits)], 1);
            if pred == FEq { is_equal } else { terms.not(is_equal) }
        }
        _ => terms.compare(pred, a.bits, b.bits),
    };
    let mut word = spoiled(terms, bits, &[a, b]);
    if matches!(pred, Eq | Ne) && word.unassigned != FALSE {
        let (differing, either) =
            (terms.binary(Xor, a.bits, b.bits), terms.or(a.unassigned, b.unassigned));
        let known = terms.and_not(differing, either);
        let is_settled = terms.is_nonzero(known);
        word.unassigned = terms.and_not(word.unassigned, is_settled);
    }
    word
}

fn cast(terms: &mut Terms, op: CastOp, from: Type, to: Type, a: Word) -> (Word, Term) {
    use CastOp::*;
    if matches!(op, Trunc | ZExt | SExt | PtrToInt | IntToPtr | Bitcast) {
        return (terms.map(a, |terms, it| terms.resize(it, to.bits(), op == SExt)), FALSE);
    }
    let (bits, fault) = match terms.value(a.bits).map(|bits| eval::cast(op, from, to, bits)) {
        Some(bits) => (terms.constant(to.bits(), bits.unwrap_or(0)), bits.map_or(TRUE, |_| FALSE)),
        None if to.is_float() => (terms.apply(op.name(), &[a.bits], to.bits()), FALSE),
        None => {
            let fault = terms.apply(&format!("{} {to} faults", op.name()), &[a.bits], 1);
            (terms.apply(op.name(), &[a.bits], to.bits()), fault)
        }
    };
    let is_open = terms.is_nonzero(a.unassigned);
    (spoiled(terms, bits, &[a]), terms.and_not(fault, is_open))
}
