//! Source types as IR types, and how the System V convention passes them.

use rustc_hash::FxHashSet;

use super::Unit;
use crate::dialect::Rules;
use crate::ir::{Abi, Aggregate, Eightbyte, Passing, Signature, Type};
use crate::sema::{self, FloatFormat, Scalar, Types};

/// The type of a scalar in an SSA value.
fn scalar_type(scalar: Scalar) -> Type {
    match scalar {
        Scalar::Bool => Type::I1,
        Scalar::Int { bits, .. } => Type::Int(bits),
        Scalar::Float(FloatFormat::Single) => Type::F32,
        Scalar::Float(FloatFormat::Double) => Type::F64,
        Scalar::Float(FloatFormat::Extended) => Type::F80,
        Scalar::Pointer => Type::Ptr,
    }
}

/// The type in which a value of type `ty` is stored.
pub(super) fn memory_type(ty: Type) -> Type {
    if ty == Type::I1 { Type::I8 } else { ty }
}

/// The type of the SSA value for an expression of type `ty`. An aggregate is its address.
fn value_type(types: &Types, ty: sema::Type) -> Type {
    types.scalar(ty).map_or(if ty.is_void() { Type::Void } else { Type::Ptr }, scalar_type)
}

impl Unit<'_> {
    pub(super) fn value_type(&self, ty: sema::Type) -> Type {
        value_type(&self.program.types, ty)
    }

    pub(super) fn is_aggregate(&self, ty: sema::Type) -> bool {
        self.program.types.scalar(ty).is_none() && !ty.is_void()
    }

    pub(super) fn size(&self, ty: sema::Type) -> u64 {
        self.program.types.size(ty).unwrap_or(0)
    }
}

/// The size of what an array of any rank holds, or 0 for another type.
pub(super) fn element_size(types: &Types, ty: sema::Type) -> u64 {
    let element = |&ty: &sema::Type| types.array(ty).map(|(element, _)| element);
    let innermost = std::iter::successors(element(&ty), element).last();
    innermost.and_then(|element| types.size(element)).unwrap_or(0)
}

/// The type of a function with these parameters, or of a call with these arguments.
///
/// `named` says how many of them a variadic function names.
pub(super) fn signature(
    types: &Types,
    rules: &Rules,
    parameters: impl Iterator<Item = sema::Type>,
    result: sema::Type,
    named: Option<usize>,
) -> Signature {
    // Code from other C compilers relies on narrow arguments having been extended.
    let passed = |ty| match value_type(types, ty) {
        Type::Int(..32) if rules.has_linkage => Type::I32,
        other => other,
    };
    let layout = |ty: sema::Type| types.record(ty).map(|_| classify(types, ty));
    let mut abi = Abi { result: layout(result), ..Abi::default() };
    let mut params = Vec::from_iter(abi.result.map(|_| Type::Ptr));
    abi.fixed_args = named.map(|named| (params.len() + named) as u32);
    for ty in parameters {
        abi.aggregates.extend(layout(ty).map(|layout| (params.len() as u32, layout)));
        params.push(passed(ty));
    }
    Signature {
        params,
        result: if abi.result.is_some() { Type::Void } else { passed(result) },
        abi,
    }
}

/// Classifies an object as section 3.2.3 of the System V x86-64 ABI says.
pub(super) fn classify(types: &Types, ty: sema::Type) -> Aggregate {
    let size = types.size(ty).unwrap_or(0);
    let passing = if size > 16 { Passing::Memory } else { classify_small(types, ty) };
    Aggregate { size, align: types.align(ty), passing }
}

fn classify_small(types: &Types, ty: sema::Type) -> Passing {
    let mut contents = Contents::default();
    contents.add(types, ty);
    match contents.passing() {
        Passing::Registers(_) if contents.has_x87 && has_x87_clash(types, ty) => Passing::Memory,
        passing => passing,
    }
}

/// The scalars in at most sixteen bytes, whatever their order.
#[derive(Default)]
struct Contents {
    classes: [Option<Eightbyte>; 2],
    has_x87: bool,
    is_misaligned: bool,
}

impl Contents {
    /// Adds those of a `ty` at offset 0.
    fn add(&mut self, types: &Types, ty: sema::Type) {
        types.for_each_scalar(ty, |offset, scalar| {
            let ty = scalar_type(scalar);
            let bytes = ty.bytes().next_power_of_two();
            self.is_misaligned |= offset % bytes != 0;
            let later = self.classes.iter_mut().skip(offset as usize / 8);
            for class in later.take(bytes.div_ceil(8) as usize) {
                match ty {
                    Type::F80 => self.has_x87 = true,
                    Type::F32 | Type::F64 => *class = class.or(Some(Eightbyte::Sse)),
                    _ => *class = Some(Eightbyte::Integer),
                }
            }
        });
    }

    fn passing(&self) -> Passing {
        match self.classes {
            _ if self.is_misaligned => Passing::Memory,
            [None, None] if self.has_x87 => Passing::X87,
            // Only integers in both halves outrank a `long double` that shares a union with them.
            classes if self.has_x87 && classes != [Some(Eightbyte::Integer); 2] => Passing::Memory,
            classes => Passing::Registers(classes),
        }
    }
}

/// Whether a `long double` in `ty` meets a float, or ends a union half covered, before integers
/// outrank it. The ABI merges a union's members in order, and memory is then final.
fn has_x87_clash(types: &Types, ty: sema::Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if types.size(ty) != Some(16) || !seen.insert(ty) {
            continue;
        }
        pending.extend(types.array(ty).map(|(element, _)| element));
        let Some(record) = types.record(ty) else { continue };
        let members = record.fields.clone().map(|field| types.field(field).ty);
        pending.extend(members.clone());
        let mut merged = Contents::default();
        for member in members.filter(|_| record.is_union) {
            merged.add(types, member);
            if merged.has_x87 && merged.classes.contains(&Some(Eightbyte::Sse)) {
                return true;
            }
        }
        if merged.passing() == Passing::Memory {
            return true;
        }
    }
    false
}
