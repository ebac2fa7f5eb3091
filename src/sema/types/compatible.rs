//! Relations between types: promotion, the common type, compatibility (C17 6.2.7, 6.3.1).

use super::{Length, QUALIFIER_BITS, Signature, Type, TypeKind, Types};
use crate::stack;

impl Types {
    /// The type after the integer promotions.
    pub(in crate::sema) fn promoted(&self, ty: Type) -> Type {
        let ty = self.underlying(ty);
        if (Type::BOOL.0..Type::INT.0).contains(&ty.0) { Type::INT } else { ty }
    }

    /// The type in which an argument is passed where no parameter says.
    pub(in crate::sema) fn promoted_argument(&self, ty: Type) -> Type {
        if ty.unqualified() == Type::FLOAT { Type::DOUBLE } else { self.promoted(ty) }
    }

    /// The result of the usual arithmetic conversions on two promoted types.
    pub(in crate::sema) fn common(&self, a: Type, b: Type) -> Type {
        let (low, high) = if a.0 < b.0 { (a, b) } else { (b, a) };
        let loses_values =
            self.is_signed(high) && !self.is_signed(low) && self.size(low) == self.size(high);
        if loses_values { Type(high.0 + (1 << QUALIFIER_BITS)) } else { high }
    }

    /// The type that says all that `a` and `b` say, if they are compatible.
    pub(in crate::sema) fn composite(&mut self, a: Type, b: Type) -> Option<Type> {
        if a == b || b.is_error() {
            return Some(a);
        }
        if a.is_error() {
            return Some(b);
        }
        // `nullptr_t` is held as a `void *`, but is a type of its own.
        if a.is_nullptr() != b.is_nullptr() || a.qualifiers() != b.qualifiers() {
            return None;
        }
        if a.unqualified() == b.unqualified() {
            return Some(a.aligned_to(a.given_align().max(b.given_align())));
        }
        let merged = stack::grow(|| match (self.kind(a), self.kind(b)) {
            (TypeKind::Pointer(a), TypeKind::Pointer(b)) => {
                self.composite(a, b).map(|pointee| self.pointer_to(pointee))
            }
            (TypeKind::Array(a, a_length), TypeKind::Array(b, b_length)) => {
                let length = composite_length(a_length, b_length)?;
                self.composite(a, b).map(|element| self.array_of(element, length))
            }
            (TypeKind::Function(x), TypeKind::Function(y)) => {
                if let Some(&known) = self.composites.get(&(a, b)) {
                    return known;
                }
                let (x, y) = (self.signatures[x].clone(), self.signatures[y].clone());
                let merged =
                    self.composite_signature(x, y).map(|signature| self.function(signature));
                self.composites.insert((a, b), merged);
                merged
            }
            (TypeKind::Enum(_), TypeKind::Int { .. })
            | (TypeKind::Int { .. }, TypeKind::Enum(_)) => {
                (self.underlying(a) == self.underlying(b)).then_some(a)
            }
            _ => None,
        });
        merged.map(|ty| ty.with(a.qualifiers()).aligned_to(a.given_align().max(b.given_align())))
    }

    /// Whether two types are compatible once their own qualifiers are set aside.
    pub(in crate::sema) fn are_alike(&mut self, a: Type, b: Type) -> bool {
        self.composite(a.unqualified(), b.unqualified()).is_some()
    }

    fn composite_signature(&mut self, a: Signature, b: Signature) -> Option<Signature> {
        let result = self.composite(a.result, b.result)?;
        let (a, b) = if a.has_prototype { (a, b) } else { (b, a) };
        if !a.has_prototype {
            let known = if a.parameters.is_empty() { b } else { a };
            return Some(Signature { result, ..known });
        }
        if !b.has_prototype && b.parameters.is_empty() {
            let survives = |&ty: &Type| self.promoted_argument(ty) == self.underlying(ty);
            let fits = !a.is_variadic && a.parameters.iter().all(survives);
            return fits.then_some(Signature { result, ..a });
        }
        if a.parameters.len() != b.parameters.len() || a.is_variadic != b.is_variadic {
            return None;
        }
        let pairs = a.parameters.iter().zip(&b.parameters);
        let parameters =
            pairs.map(|(&a, &b)| self.composite_parameter(a, b)).collect::<Option<_>>()?;
        Some(Signature { result, parameters, ..a })
    }

    /// As a parameter, a transparent union is compatible with each member of its own size.
    fn composite_parameter(&mut self, a: Type, b: Type) -> Option<Type> {
        self.composite(a, b).or_else(|| {
            let (union, other) = if self.passed_as(a) != a { (a, b) } else { (b, a) };
            let members: Vec<_> = self.transparent_members(union).collect();
            let fits = self.size(union) == self.size(other)
                && members.into_iter().any(|member| self.are_alike(member, other));
            fits.then_some(other)
        })
    }
}

fn composite_length(a: Length, b: Length) -> Option<Length> {
    match (a, b) {
        (Length::Fixed(x), Length::Fixed(y)) => (x == y).then_some(a),
        (Length::Fixed(_), _) | (_, Length::Unknown | Length::Variable(None)) => Some(a),
        _ => Some(b),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_type_holds_both_operands_or_is_unsigned() {
        let types = Types::default();
        assert_eq!(types.common(Type::INT, Type::UINT), Type::UINT);
        assert_eq!(types.common(Type::LONG, Type::UINT), Type::LONG);
        assert_eq!(types.common(Type::LONG_LONG, Type::ULONG), Type::ULONG_LONG);
        assert_eq!(types.common(Type::UINT128, Type::FLOAT), Type::FLOAT);
    }

    #[test]
    fn a_composite_array_has_the_known_length() {
        let mut types = Types::default();
        let [open, three, four] = [Length::Unknown, Length::Fixed(3), Length::Fixed(4)]
            .map(|length| types.array_of(Type::INT, length));
        assert_eq!(types.composite(open, three), Some(three));
        assert_eq!(types.composite(three, four), None);
    }
}
