//! Turns the initialiser of a static object into bytes and relocations.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::sema::constant::{Constant, Evaluated};
use crate::sema::*;
use crate::source::Span;
use crate::{limits, stack};

/// The content of an object that never changes.
pub(in crate::sema) struct Content<'c> {
    pub size: u64,
    /// The first bytes; the rest are zeros.
    pub bytes: &'c [u8],
    relocations: &'c [Relocation],
}

impl<'c> Content<'c> {
    pub fn relocations_in(&self, offsets: Range<u64>) -> &'c [Relocation] {
        let before =
            |offset| self.relocations.partition_point(|relocation| relocation.offset < offset);
        &self.relocations[before(offsets.start)..before(offsets.end)]
    }
}

#[derive(Default)]
struct Image {
    bytes: Vec<u8>,
    relocations: BTreeMap<u64, (Target, i64)>,
}

impl Image {
    /// The bytes at `offset`, freed of any address that was there.
    fn claim(&mut self, offset: u64, size: u64) -> &mut [u8] {
        let end = (offset + size) as usize;
        if (offset as usize) < self.bytes.len() {
            self.relocations
                .extract_if(offset.saturating_sub(7)..offset + size, |_, _| true)
                .for_each(drop);
        }
        self.bytes.resize(end.max(self.bytes.len()), 0);
        &mut self.bytes[offset as usize..end]
    }

    fn write_bits(&mut self, offset: u64, size: u64, bit_field: Option<BitField>, bits: u128) {
        if bits == 0 && offset >= self.bytes.len() as u64 {
            return;
        }
        let (mask, shift) =
            bit_field.map_or((u128::MAX, 0), |field| ((1 << field.width) - 1, field.shift));
        let new = (bits << shift).to_le_bytes().into_iter().zip((mask << shift).to_le_bytes());
        for (byte, (new, mask)) in self.claim(offset, size).iter_mut().zip(new) {
            *byte = *byte & !mask | new & mask;
        }
    }
}

impl Checker<'_> {
    /// The first content of a static object, whose name is at `span`.
    pub(in crate::sema) fn static_data(&mut self, ty: Type, init: Init, span: Span) -> StaticData {
        let last =
            if let Init::Parts { parts, .. } = init { self.frame.body[parts].last() } else { None };
        let extent = last.map_or(0, |part| part.offset + self.size_of_part(part));
        let size = self.types.size(ty).unwrap_or(0).max(extent);
        if self.types.size(ty).is_some_and(|own| own < extent) && !ty.is_error() {
            self.beyond_iso(span, "initialiser for a flexible array");
        }
        let mut image = Image::default();
        if self.data_size + extent <= limits::INITIALIZED_DATA
            && self.exceeded.is_none()
            && !ty.is_error()
            && let Err(culprit) = self.write_init(&mut image, 0, init)
        {
            self.not_constant(culprit, "the initialiser of a static variable");
        }
        // A copy of a read-only record has bytes and no parts.
        self.data_size += extent.max(image.bytes.len() as u64);
        if self.data_size > limits::INITIALIZED_DATA {
            let limit = limits::INITIALIZED_DATA;
            self.exceed(span, format!("initialised data passes the limit of {limit} bytes here"));
        }
        let relocations = image
            .relocations
            .into_iter()
            .map(|(offset, (target, addend))| Relocation { offset, target, addend });
        StaticData { size, bytes: image.bytes, relocations: relocations.collect() }
    }

    fn write_init(&self, image: &mut Image, offset: u64, init: Init) -> Evaluated<()> {
        match init {
            Init::None | Init::Zero => Ok(()),
            Init::Value(value) => self.write_part(image, Part { offset, bit_field: None, value }),
            Init::Parts { parts, .. } => self.frame.body[parts].iter().try_for_each(|&part| {
                self.write_part(image, Part { offset: offset + part.offset, ..part })
            }),
        }
    }

    fn write_part(&self, image: &mut Image, part: Part) -> Evaluated<()> {
        let Part { offset, bit_field, value } = part;
        let size = self.size_of_part(&part);
        if self.types.scalar(self.ty(value)).is_none() {
            return self.write_aggregate(image, offset, size, value);
        }
        match self.initializer_evaluator().value(value)? {
            Constant::Bits(bits) => image.write_bits(offset, size, bit_field, bits),
            Constant::Address(..) if bit_field.is_some() => return Err(value),
            Constant::Address(target, addend) => {
                image.claim(offset, size).fill(0);
                image.relocations.insert(offset, (target, addend));
            }
        }
        Ok(())
    }

    /// Copies a string, a compound literal or a read-only record.
    fn write_aggregate(
        &self,
        image: &mut Image,
        offset: u64,
        size: u64,
        value: ExprId,
    ) -> Evaluated<()> {
        let ExprKind::Load(place) = self.kind(value) else { return Err(value) };
        if let ExprKind::Temporary { init, .. } = self.kind(place) {
            return stack::grow(|| self.write_init(image, offset, self.frame.body[init]));
        }
        let Constant::Address(target, start @ 0..) = self.initializer_evaluator().address(place)?
        else {
            return Err(value);
        };
        let (start, end) = (start as u64, start as u64 + size);
        let content =
            self.read_only_content(target).filter(|content| end <= content.size).ok_or(value)?;
        let known = |at: u64| content.bytes.len().min(at as usize);
        let bytes = &content.bytes[known(start)..known(end)];
        image.claim(offset, bytes.len() as u64).copy_from_slice(bytes);
        for relocation in content.relocations_in(start..end.saturating_sub(7).max(start)) {
            image
                .relocations
                .insert(relocation.offset - start + offset, (relocation.target, relocation.addend));
        }
        Ok(())
    }

    pub(in crate::sema) fn read_only_content(&self, target: Target) -> Option<Content<'_>> {
        match target {
            Target::String(id) => {
                let bytes = &self.strings[id].bytes;
                Some(Content { size: bytes.len() as u64, bytes, relocations: &[] })
            }
            Target::Global(id) => {
                let global = &self.globals[id];
                let is_fixed = self.types.is_read_only(global.ty)
                    || global.flags.contains(GlobalFlags::ANONYMOUS);
                let data = global.data.as_ref().filter(|_| is_fixed)?;
                Some(Content {
                    size: data.size,
                    bytes: &data.bytes,
                    relocations: &data.relocations,
                })
            }
        }
    }
}
