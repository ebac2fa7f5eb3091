//! Structs and unions, laid out as section 3.1.2 of the System V x86-64 ABI says.

use la_arena::{Idx, IdxRange};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Length, Qualifiers, Scalar, Type, TypeKind, Types};
use crate::source::Span;
use crate::syntax::ast::{Ident, Name};

pub(crate) type RecordId = Idx<Record>;
pub(crate) type FieldId = Idx<Field>;

/// A struct or union.
#[derive(Debug)]
pub(crate) struct Record {
    /// The tag, or else the first typedef name, if there is either.
    pub name: Option<Box<str>>,
    pub has_tag: bool,
    pub is_union: bool,
    /// In order of declaration, without unnamed bit-fields. Empty while it is incomplete.
    pub fields: IdxRange<Field>,
    /// Which of its first 16 bytes hold a part of an unnamed bit-field, one bit for each.
    unnamed_bytes: u16,
    /// The qualifiers that some field has, however deep.
    field_qualifiers: Qualifiers,
    /// Whether a union that is a parameter takes any of its members' types.
    pub is_transparent: bool,
}

impl Record {
    pub(in crate::sema) fn field_at(&self, position: u64) -> Option<FieldId> {
        let first = self.fields.start().into_raw().into_u32();
        (position < self.fields.len() as u64)
            .then(|| Idx::from_raw((first + position as u32).into()))
    }

    pub(in crate::sema) fn position_of(&self, field: FieldId) -> u64 {
        (field.into_raw().into_u32() - self.fields.start().into_raw().into_u32()).into()
    }
}

#[derive(Debug)]
pub(crate) struct Field {
    key: Option<Name>,
    /// `None` for an anonymous struct or union.
    pub name: Option<Box<str>>,
    pub ty: Type,
    /// In bytes; for a bit-field, that of the byte with its lowest bit.
    pub offset: u64,
    pub bit_field: Option<BitField>,
    pub align: u32,
    pub span: Span,
}

/// Where a bit-field lies, from its field's offset on. Its type says whether it is signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitField {
    /// The position of its lowest bit in the first byte: 0 to 7.
    pub shift: u8,
    pub width: u8,
}

impl BitField {
    /// How many bytes hold a bit of it.
    pub fn bytes(self) -> u32 {
        (u32::from(self.shift) + u32::from(self.width)).div_ceil(8)
    }

    /// Accesses `(offset, size)` of 1, 2, 4 or 8 bytes that together cover just its bytes, so
    /// that a store never touches a neighbouring object.
    pub fn accesses(self) -> impl Iterator<Item = (u32, u32)> {
        let mut offset = 0;
        std::iter::from_fn(move || {
            let size = 1 << (self.bytes() - offset).checked_ilog2()?.min(3);
            offset += size;
            Some((offset - size, size))
        })
    }
}

/// A member as declared, before it has a position.
#[derive(Debug)]
pub(crate) struct Member {
    /// The name as expressions spell it.
    pub key: Option<Name>,
    pub name: Option<Box<str>>,
    pub ty: Type,
    pub width: Option<u8>,
    /// What `aligned` or `_Alignas` asks for.
    pub align: Option<u32>,
    pub is_packed: bool,
    pub span: Span,
}

impl Member {
    /// A member with no key, width or attribute.
    pub fn plain(name: Option<Box<str>>, ty: Type, span: Span) -> Member {
        Member { key: None, name, ty, width: None, align: None, is_packed: false, span }
    }
}

/// What attributes and pragmas say about a whole record.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RecordStyle {
    pub is_packed: bool,
    pub align: Option<u32>,
    /// The limit that `#pragma pack` puts on its members' alignment.
    pub max_align: Option<u32>,
}

impl Types {
    pub fn record(&self, ty: Type) -> Option<&Record> {
        match self.kind(ty) {
            TypeKind::Record(id) => Some(&self.records[id]),
            _ => None,
        }
    }

    /// Whether nothing follows `field` in `record`.
    pub fn is_last_field(&self, record: Type, field: FieldId) -> bool {
        self.record(record)
            .is_some_and(|it| it.is_union || it.fields.clone().next_back() == Some(field))
    }

    pub fn field(&self, id: FieldId) -> &Field {
        &self.fields[id]
    }

    /// Calls `visit` with the offset and kind of every scalar in `ty`, as the calling convention
    /// needs them for small aggregates. A bit-field, named or not, counts as its bytes.
    pub fn for_each_scalar(&self, ty: Type, mut visit: impl FnMut(u64, Scalar)) {
        let mut pending = vec![(0, ty)];
        // Unions of unions can hold one record at one place exponentially often.
        let mut seen = FxHashSet::default();
        while let Some((offset, ty)) = pending.pop() {
            if let Some(scalar) = self.scalar(ty) {
                visit(offset, scalar);
            } else if let Some((element, Length::Fixed(count))) = self.array(ty) {
                let Some(stride @ 1..) = self.size(element) else { continue };
                pending.extend((0..count).rev().map(|index| (offset + index * stride, element)));
            } else if let Some(record) = self.record(ty).filter(|_| seen.insert((offset, ty))) {
                let unnamed = (0..16).filter(|byte| record.unnamed_bytes >> byte & 1 == 1);
                pending.extend(unnamed.map(|byte| (offset + byte, Type::UCHAR)));
                for field in self.fields[record.fields.clone()].iter().rev() {
                    let start = offset + field.offset;
                    match field.bit_field {
                        Some(bits) => pending
                            .extend((0..bits.bytes()).map(|at| (start + at as u64, Type::UCHAR))),
                        None => pending.push((start, field.ty)),
                    }
                }
            }
        }
    }

    /// A new record type, incomplete until [`Types::complete_record`].
    pub(in crate::sema) fn new_record(&mut self, tag: Option<Box<str>>, is_union: bool) -> Type {
        let id = self.records.alloc(Record {
            has_tag: tag.is_some(),
            name: tag,
            is_union,
            fields: self.fields.alloc_many([]),
            unnamed_bytes: 0,
            field_qualifiers: Qualifiers::empty(),
            is_transparent: false,
        });
        self.push(TypeKind::Record(id))
    }

    pub(in crate::sema) fn record_mut(&mut self, ty: Type) -> Option<&mut Record> {
        match self.kind(ty) {
            TypeKind::Record(id) => Some(&mut self.records[id]),
            _ => None,
        }
    }

    /// Gives each member its position, and the record its size. Gives the names that repeat,
    /// each with its earlier place.
    pub(in crate::sema) fn complete_record(
        &mut self,
        ty: Type,
        members: Vec<Member>,
        style: RecordStyle,
    ) -> Vec<(Ident, Span)> {
        let TypeKind::Record(id) = self.kind(ty) else { return Vec::new() };
        let is_union = self.records[id].is_union;
        let (mut end_bit, mut record_align) = (0, style.align.unwrap_or(1));
        let mut fields = Vec::with_capacity(members.len());
        for member in members {
            let align = self.member_align(&member, style);
            let start = self.first_bit(&member, align, style, if is_union { 0 } else { end_bit });
            let size = u128::from(self.size(member.ty).unwrap_or(0));
            end_bit = end_bit.max(start + member.width.map_or(size * 8, u128::from));
            if let (Some(width), None) = (member.width, &member.name) {
                for bit in start..(start + u128::from(width)).min(128) {
                    self.records[id].unnamed_bytes |= 1 << (bit / 8);
                }
                continue;
            }
            record_align = record_align.max(align);
            let Member { key, name, ty, width, span, .. } = member;
            let bit_field = width.map(|width| BitField { shift: (start % 8) as u8, width });
            fields.push(Field {
                key,
                name,
                ty,
                offset: (start / 8) as u64,
                bit_field,
                align,
                span,
            });
        }
        self.records[id].field_qualifiers =
            fields.iter().map(|field| self.qualifiers_within(field.ty)).collect();
        self.records[id].fields = self.fields.alloc_many(fields);
        let size = end_bit.div_ceil(8).next_multiple_of(record_align.into());
        let entry = &mut self.entries[ty.index()];
        (entry.size, entry.align) = (Some(size.try_into().unwrap_or(u64::MAX)), record_align);
        self.index_members(id)
    }

    fn index_members(&mut self, record: RecordId) -> Vec<(Ident, Span)> {
        let mut repeated = Vec::new();
        for id in self.records[record].fields.clone() {
            for name in self.names_within(id) {
                if let Some(earlier) = self.members.insert((record, name.name), id) {
                    repeated.push((name, self.fields[earlier].span));
                }
            }
        }
        repeated
    }

    /// A field's own name, or those of the members of an anonymous one.
    fn names_within(&self, field: FieldId) -> SmallVec<[Ident; 1]> {
        let (mut names, mut pending) = (SmallVec::new(), SmallVec::from([field]));
        while let Some(id) = pending.pop() {
            match &self.fields[id] {
                &Field { key: Some(name), span, .. } => names.push(Ident { name, span }),
                anonymous => pending.extend(self.field_ids(anonymous.ty).rev()),
            }
        }
        names
    }

    fn field_ids(&self, ty: Type) -> impl DoubleEndedIterator<Item = FieldId> {
        self.record(ty).into_iter().flat_map(|record| record.fields.clone())
    }

    pub(in crate::sema) fn member_names(&self, ty: Type) -> impl Iterator<Item = Ident> {
        self.field_ids(ty).flat_map(|field| self.names_within(field))
    }

    /// The field of `ty` that is the member `name`, or that anonymously holds it.
    pub(in crate::sema) fn field_towards(&self, ty: Type, name: Name) -> Option<FieldId> {
        let TypeKind::Record(id) = self.kind(ty) else { return None };
        self.members.get(&(id, name)).copied()
    }

    /// The type as which an argument is passed: for a transparent union, that of its first member.
    pub fn passed_as(&self, ty: Type) -> Type {
        self.transparent_members(ty).next().unwrap_or(ty)
    }

    /// The types that a transparent union stands for. As in GCC, a union is not transparent unless
    /// its first member is an integer or a pointer that fills it.
    pub(in crate::sema) fn transparent_members(&self, ty: Type) -> impl Iterator<Item = Type> {
        let fills = |field: FieldId| {
            let member = self.fields[field].ty;
            (self.is_integer(member) || self.is_pointer(member))
                && self.size(member) == self.size(ty)
        };
        let union = self.record(ty).filter(|it| it.is_union && it.is_transparent);
        let union = union.filter(|it| it.field_at(0).is_some_and(fills));
        let fields = union.into_iter().flat_map(|it| &self.fields[it.fields.clone()]);
        fields.map(|field| field.ty.unqualified())
    }

    /// The qualifiers that an object of this type has, or any part of it.
    fn qualifiers_within(&self, mut ty: Type) -> Qualifiers {
        while let Some((element, _)) = self.array(ty) {
            ty = element;
        }
        ty.qualifiers() | self.record(ty).map_or(Qualifiers::empty(), |it| it.field_qualifiers)
    }

    /// Whether any part of an object of this type is `const`.
    pub(in crate::sema) fn has_const(&self, ty: Type) -> bool {
        self.qualifiers_within(ty).contains(Qualifiers::CONST)
    }

    /// Whether any part of an object of this type is `volatile`.
    pub fn has_volatile(&self, ty: Type) -> bool {
        self.qualifiers_within(ty).contains(Qualifiers::VOLATILE)
    }

    /// Whether nothing may change an object of this type.
    pub(in crate::sema) fn is_read_only(&self, ty: Type) -> bool {
        ty.is_const() && !self.has_volatile(ty)
    }

    fn member_align(&self, member: &Member, style: RecordStyle) -> u32 {
        let natural = if member.is_packed || style.is_packed { 1 } else { self.align(member.ty) };
        natural.max(member.align.unwrap_or(1)).min(style.max_align.unwrap_or(u32::MAX))
    }

    /// The first bit from `free` on at which `member` may start.
    fn first_bit(&self, member: &Member, align: u32, style: RecordStyle, free: u128) -> u128 {
        let Some(width) = member.width else { return free.next_multiple_of(u128::from(align) * 8) };
        let free = member.align.map_or(free, |_| free.next_multiple_of(u128::from(align) * 8));
        let unit = u128::from(self.align(member.ty)) * 8;
        let size = u128::from(self.size(member.ty).unwrap_or(0)) * 8;
        let may_straddle = member.is_packed || style.is_packed || style.max_align.is_some();
        let straddles = (free % unit + u128::from(width)).div_ceil(unit) > size / unit;
        if width == 0 || (straddles && !may_straddle) { free.next_multiple_of(unit) } else { free }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The size of a struct with these members, and the bit at which each starts.
    fn lay_out(members: &[(Type, Option<u8>)], style: RecordStyle) -> (u64, Vec<u64>) {
        let mut types = Types::default();
        let ty = types.new_record(None, false);
        let members = members.iter().map(|&(ty, width)| {
            let name = (width != Some(0)).then(|| "m".into());
            Member { width, ..Member::plain(name, ty, Span::NONE) }
        });
        types.complete_record(ty, members.collect(), style);
        let start = |f: &Field| f.offset * 8 + f.bit_field.map_or(0, |bits| bits.shift.into());
        (types.size(ty).unwrap(), types.fields.values().map(start).collect())
    }

    #[test]
    fn members_are_aligned_unless_packed() {
        let members = [(Type::CHAR, None), (Type::LONG, None), (Type::SHORT, None)];
        let plain = RecordStyle::default();
        assert_eq!(lay_out(&members, plain), (24, vec![0, 64, 128]));
        assert_eq!(lay_out(&members, RecordStyle { is_packed: true, ..plain }).0, 11);
        let pack_two = RecordStyle { max_align: Some(2), ..plain };
        assert_eq!(lay_out(&members, pack_two), (12, vec![0, 16, 80]));
    }

    #[test]
    fn bit_fields_straddle_units_only_when_packed() {
        let members = [(Type::INT, Some(20)), (Type::INT, Some(20)), (Type::CHAR, Some(3))];
        let plain = RecordStyle::default();
        assert_eq!(lay_out(&members, plain), (8, vec![0, 32, 52]));
        let packed = RecordStyle { is_packed: true, ..plain };
        assert_eq!(lay_out(&members, packed), (6, vec![0, 20, 40]));
    }

    #[test]
    fn a_zero_width_ends_the_unit_without_aligning_the_struct() {
        let members = [(Type::CHAR, Some(1)), (Type::INT, Some(0)), (Type::CHAR, Some(1))];
        assert_eq!(lay_out(&members, RecordStyle::default()), (5, vec![0, 32]));
    }

    #[test]
    fn an_unnamed_bit_field_counts_for_the_calling_convention() {
        let mut types = Types::default();
        let ty = types.new_record(None, false);
        let unnamed =
            |width| Member { width: Some(width), ..Member::plain(None, Type::INT, Span::NONE) };
        let float = Member::plain(Some("f".into()), Type::FLOAT, Span::NONE);
        types.complete_record(ty, vec![float, unnamed(9), unnamed(0)], RecordStyle::default());
        let mut offsets = Vec::new();
        types.for_each_scalar(ty, |offset, _| offsets.push(offset));
        offsets.sort_unstable();
        assert_eq!(offsets, [0, 4, 5]);
    }

    #[test]
    fn accesses_cover_exactly_the_bytes_of_a_bit_field() {
        let accesses: Vec<_> = BitField { shift: 7, width: 48 }.accesses().collect();
        assert_eq!(accesses, [(0, 4), (4, 2), (6, 1)]);
    }
}
