//! Initialisers, flattened to a list of stores (C17 6.7.9).
//!
//! A cursor, which is a path from the braced object down to its current part, walks the object
//! in step with the list. That covers designators and left-out braces alike.

mod data;
mod stores;

use self::stores::{Shared, Stores};
use super::constant::Constant;
use super::expr::Purpose;
use super::*;
use crate::diagnostics::Code;
use crate::source::Span;
use crate::syntax::ast::{self, Designator, Initializer};
use crate::{limits, stack};

/// An object, or a part of one.
#[derive(Clone, Copy)]
struct Slot {
    ty: Type,
    offset: u64,
    bit_field: Option<BitField>,
}

/// An aggregate, and which of its elements or fields is next.
#[derive(Clone, Copy)]
struct Level {
    slot: Slot,
    next: u64,
}

/// Says that an error has been reported, and that the values up to the next designator have no
/// place.
struct Abandoned;

impl<'a> Checker<'a> {
    /// Checks the initialiser of an object of type `ty`. Gives that type, with any array's length.
    pub fn initializer(
        &mut self,
        ty: Type,
        init: Initializer<'a>,
        is_static: bool,
    ) -> (Type, Init) {
        let span = self.initializer_span(init);
        let is_open_array = self.types.array(ty).is_some_and(|(element, length)| {
            length == Length::Unknown && self.types.size(element).is_some()
        });
        if ty.is_error() || (self.types.size(ty).is_none() && !is_open_array) {
            self.check_values(init);
            let is_empty = matches!(init, Initializer::List(list) if list.items.is_empty());
            if !self.types.is_complete(ty) || ty.is_error() || is_empty {
                return (ty, Init::Zero);
            }
            self.error(
                Code::InvalidInitializer,
                span,
                "a variable-length array can have no initialiser but `{}`",
            );
            return (Type::ERROR, Init::Zero);
        }
        let (slot, mut stores) = (Slot { ty, offset: 0, bit_field: None }, Stores::default());
        stores.is_static = is_static;
        let length = match init {
            Initializer::Expr(value) if !self.types.is_array(ty) => {
                let value = self.value(value);
                return (ty, Init::Value(self.coerce(value, ty, Purpose::Initializer)));
            }
            Initializer::Expr(value) => {
                let value = self.expr(value);
                match self.fill_with_string(&mut stores, slot, value) {
                    Some(length) => length,
                    None => return (self.not_an_array(ty, value), Init::Zero),
                }
            }
            Initializer::List(list) => self.fill_braced(&mut stores, slot, list),
        };
        let ty = match self.types.array(ty) {
            Some((element, Length::Unknown)) => self.types.array_of(element, Length::Fixed(length)),
            _ => ty,
        };
        (self.within_size_limit(ty, span), self.flatten(ty, stores))
    }

    fn initializer_span(&self, init: Initializer<'a>) -> Span {
        match init {
            Initializer::Expr(value) => self.ast[value].span,
            Initializer::List(list) => list.span,
        }
    }

    /// Looks for errors in the values of an initialiser that has no valid object.
    fn check_values(&mut self, init: Initializer<'a>) {
        match init {
            Initializer::Expr(value) => self.check_only([value]),
            Initializer::List(list) => {
                list.items.iter().for_each(|item| stack::grow(|| self.check_values(item.value)))
            }
        }
    }

    fn not_an_array(&mut self, ty: Type, value: ExprId) -> Type {
        if !self.ty(value).is_error() {
            let message = format!(
                "cannot initialise the array `{}` with `{}`",
                self.spell(ty),
                self.spell(self.ty(value))
            );
            self.error(Code::InvalidInitializer, self.span(value), message);
        }
        Type::ERROR
    }

    fn flatten(&mut self, ty: Type, mut stores: Stores) -> Init {
        let steps = std::mem::take(&mut stores.steps);
        let mut parts = stores.into_parts(|value| self.types.scalar(self.ty(value)).is_some());
        if let Some(first) = parts.first_mut() {
            first.value = self.after(&steps, first.value, self.span(first.value));
        }
        if self.types.scalar(ty).is_some() {
            let value = parts.last().map(|part| part.value);
            return Init::Value(value.unwrap_or_else(|| self.implicit(ty, 0)));
        }
        let covered = parts.iter().fold(0, |end, part| match part.bit_field {
            None if part.offset <= end => end.max(part.offset + self.size_of_part(part)),
            _ => end,
        });
        let parts = List::append(&mut self.frame.body.parts, parts);
        Init::Parts { parts, needs_zeroing: Some(covered) < self.types.size(ty) }
    }

    fn size_of_part(&self, part: &Part) -> u64 {
        part.bit_field
            .map_or(self.types.size(self.ty(part.value)).unwrap_or(0), |bits| bits.bytes().into())
    }

    /// Reports an automatic object whose flexible array member is initialised.
    pub fn reject_flexible_parts(&mut self, ty: Type, init: Init) {
        if let Init::Parts { parts, .. } = init
            && let Some(&last) = self.frame.body[parts].last()
            && !ty.is_error()
            && Some(last.offset + self.size_of_part(&last)) > self.types.size(ty)
            && !self.ty(last.value).is_error()
        {
            self.error(
                Code::InvalidInitializer,
                self.span(last.value),
                "only a static object can have its flexible array initialised",
            );
        }
    }

    /// Initialises `slot` from a list, and gives the number of elements that the list reaches.
    fn fill_braced(
        &mut self,
        stores: &mut Stores<'a>,
        slot: Slot,
        list: &ast::InitList<'a>,
    ) -> u64 {
        if slot.ty.is_error() {
            list.items.iter().for_each(|item| self.check_values(item.value));
            return 0;
        }
        if self.is_aggregate(slot.ty) {
            stores.erase(slot, &self.types);
        }
        if let [ast::InitItem { designators: [], value: Initializer::Expr(only) }] = *list.items
            && matches!(self.ast[self.ast.without_parens(only)].kind, ast::ExprKind::String(_))
            && self.types.array(slot.ty).is_some_and(|(element, _)| self.types.is_integer(element))
        {
            let string = self.expr(only);
            if let Some(length) = self.fill_with_string(stores, slot, string) {
                return length;
            }
        }
        let mut cursor = vec![Level { slot, next: 0 }];
        let (mut length, mut is_lost) = (0, false);
        for item in list.items {
            if !item.designators.is_empty() {
                cursor.truncate(1);
            } else if is_lost {
                continue;
            }
            is_lost = self.fill_item(stores, &mut cursor, item.designators, item.value).is_err();
            let reached = if is_lost { 1 } else { cursor[0].next + u64::from(cursor.len() > 1) };
            length = length.max(reached);
        }
        length
    }

    fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.types.kind(ty), TypeKind::Array(..) | TypeKind::Record(_))
    }

    /// The next part of a level, unless all have been visited. A scalar in braces is its own part.
    fn part_at(&self, Level { slot, next }: Level) -> Option<Slot> {
        if let Some((element, length)) = self.types.array(slot.ty) {
            let offset = slot.offset.saturating_add(next.saturating_mul(self.types.size(element)?));
            let is_past_end = matches!(length, Length::Fixed(count) if next >= count);
            return (!is_past_end).then_some(Slot { ty: element, offset, bit_field: None });
        }
        let Some(record) = self.types.record(slot.ty) else { return (next == 0).then_some(slot) };
        let field = self.types.field(record.field_at(next)?);
        Some(Slot { ty: field.ty, offset: slot.offset + field.offset, bit_field: field.bit_field })
    }

    /// Moves past the current part of the innermost level. A union has no further part.
    fn advance(&self, cursor: &mut [Level]) {
        if let Some(level) = cursor.last_mut() {
            let is_union = self.types.record(level.slot.ty).is_some_and(|record| record.is_union);
            level.next = if is_union { u64::from(u32::MAX) } else { level.next + 1 };
        }
    }

    /// The part that the next value initialises, after leaving every level that is full.
    fn current_part(
        &mut self,
        stores: &mut Stores<'a>,
        cursor: &mut Vec<Level>,
        span: Span,
    ) -> Result<Slot, Abandoned> {
        loop {
            let level = cursor[cursor.len() - 1];
            if let Some(slot) = self.part_at(level) {
                if self.types.record(level.slot.ty).is_some_and(|record| record.is_union) {
                    let held =
                        stores.union_members.insert((level.slot.offset, level.slot.ty), level.next);
                    if held.is_some_and(|held| held != level.next) {
                        stores.erase(level.slot, &self.types);
                    }
                }
                if stores.count < limits::INITIALIZER_VALUES && slot.offset <= limits::VARIABLE_SIZE
                {
                    return Ok(slot);
                }
                let message = match slot.offset > limits::VARIABLE_SIZE {
                    true => {
                        format!("this value lies past the limit of {} bytes", limits::VARIABLE_SIZE)
                    }
                    false => format!(
                        "more than {} values in one initialiser",
                        limits::INITIALIZER_VALUES
                    ),
                };
                self.exceed(span, message);
                return Err(Abandoned);
            }
            if cursor.len() == 1 {
                self.nonconforming(
                    span,
                    format!("there are too many values for `{}`", self.spell(level.slot.ty)),
                );
                return Err(Abandoned);
            }
            cursor.pop();
            self.advance(cursor);
        }
    }

    /// Follows `designators` from the cursor's innermost level, and stores `value` there.
    fn fill_item(
        &mut self,
        stores: &mut Stores<'a>,
        cursor: &mut Vec<Level>,
        designators: &[Designator<'a>],
        value: Initializer<'a>,
    ) -> Result<(), Abandoned> {
        let span = self.initializer_span(value);
        let Some((&first, rest)) = designators.split_first() else {
            return self.fill_next(stores, cursor, value, span);
        };
        let (low, high) = self.designate(stores, cursor, first)?;
        if low < high {
            self.range_elements += high - low + 1;
            if self.range_elements > limits::RANGE_ELEMENTS {
                let limit = limits::RANGE_ELEMENTS;
                self.exceed(span, format!("more than {limit} elements in range designators"));
            }
        }
        if self.exceeded.is_some() {
            return Err(Abandoned);
        }
        let (depth, mut reported) = (cursor.len(), self.diagnostics.len());
        for position in low..=high {
            cursor.truncate(depth);
            cursor[depth - 1].next = position;
            if !rest.is_empty() {
                let slot = self.current_part(stores, cursor, span)?;
                cursor.push(Level { slot, next: 0 });
            }
            stores.count += 1;
            let was_in_range = stores.is_in_range;
            stores.is_in_range |= low < high;
            let filled = stack::grow(|| self.fill_item(stores, cursor, rest, value));
            stores.is_in_range = was_in_range;
            filled?;
            // What is wrong with a range's value is said once, for its first element.
            if position > low {
                self.diagnostics.truncate(reported);
            } else if low < high && self.diagnostics[reported..].iter().any(|it| it.is_fatal) {
                return Err(Abandoned);
            }
            reported = self.diagnostics.len();
        }
        Ok(())
    }

    /// The positions that a designator selects, after entering any anonymous members on its way.
    fn designate(
        &mut self,
        stores: &mut Stores<'a>,
        cursor: &mut Vec<Level>,
        designator: Designator<'a>,
    ) -> Result<(u64, u64), Abandoned> {
        let ty = cursor[cursor.len() - 1].slot.ty;
        let (first, last) = match designator {
            Designator::Index(index) => (index, None),
            Designator::Range(first, last) => (first, Some(last)),
            Designator::Field(name) => {
                let mut position = None;
                for field in self.field_path(ty, name).ok_or(Abandoned)? {
                    if position.is_some() {
                        let slot = self.current_part(stores, cursor, name.span)?;
                        cursor.push(Level { slot, next: 0 });
                    }
                    let level = cursor.last_mut().ok_or(Abandoned)?;
                    level.next =
                        self.types.record(level.slot.ty).ok_or(Abandoned)?.position_of(field);
                    position = Some(level.next);
                }
                return position.map(|position| (position, position)).ok_or(Abandoned);
            }
        };
        let low = self.constant_integer(first, "a designator's index").ok_or(Abandoned)?;
        let high = last
            .map_or(Some(low), |last| self.constant_integer(last, "a designator's index"))
            .ok_or(Abandoned)?;
        let count = match self.types.array(ty) {
            Some((_, Length::Fixed(count))) => count,
            Some(_) => limits::VARIABLE_SIZE,
            None => 0,
        };
        if 0 <= low && low <= high && high < count.into() {
            return Ok((low as u64, high as u64));
        }
        if !ty.is_error() {
            self.error(
                Code::InvalidInitializer,
                self.ast[first].span,
                format!("`{}` has no such element", self.spell(ty)),
            );
        }
        Err(Abandoned)
    }

    /// Stores `value` in the cursor's current part, or else in that part's first scalar.
    fn fill_next(
        &mut self,
        stores: &mut Stores<'a>,
        cursor: &mut Vec<Level>,
        value: Initializer<'a>,
        span: Span,
    ) -> Result<(), Abandoned> {
        let mut slot = self.current_part(stores, cursor, span)?;
        match value {
            Initializer::List(list) => {
                stack::grow(|| self.fill_braced(stores, slot, list));
            }
            Initializer::Expr(value) => {
                let value = if stores.is_in_range {
                    self.shared_value(stores, value)
                } else {
                    self.expr(value)
                };
                while self.fill_with_string(stores, slot, value).is_none() {
                    let is_whole = self.types.record(slot.ty).is_some()
                        && self.ty(value).unqualified() == slot.ty.unqualified();
                    if is_whole {
                        stores.erase(slot, &self.types);
                    }
                    // Nobody knows how many of the values it would take.
                    if matches!(self.types.kind(slot.ty), TypeKind::Unsupported { .. }) {
                        self.is_accessible(slot.ty, self.span(value));
                        return Err(Abandoned);
                    }
                    if is_whole || !self.is_aggregate(slot.ty) {
                        let value = self.value_of(value);
                        stores.add(slot, self.coerce(value, slot.ty, Purpose::Initializer));
                        break;
                    }
                    cursor.push(Level { slot, next: 0 });
                    slot = match self.part_at(cursor[cursor.len() - 1]) {
                        Some(_) => self.current_part(stores, cursor, span)?,
                        None => return self.skip_empty(cursor, slot, value),
                    };
                }
            }
        }
        self.advance(cursor);
        Ok(())
    }

    /// One more use of a value that a range of elements shares, and that is evaluated only once.
    fn shared_value(&mut self, stores: &mut Stores<'a>, id: ast::ExprId<'a>) -> ExprId {
        let is_static = stores.is_static;
        let shared = stores.shared.entry(id);
        match *shared.or_insert_with(|| self.share(id, is_static, &mut stores.steps)) {
            Shared::Constant(ty, bits, span) => self.constant(ty, bits, Origin::Literal, span),
            Shared::Saved(local) => self.read(local),
            Shared::Node(node) => node,
        }
    }

    /// Checks the value of a range, and adds to `steps` what computes it.
    fn share(&mut self, id: ast::ExprId<'a>, is_static: bool, steps: &mut Vec<ExprId>) -> Shared {
        let expr = self.expr(id);
        // A string may fill an array rather than decay.
        if matches!(self.kind(expr), ExprKind::String(_)) {
            return Shared::Node(expr);
        }
        let value = self.value_of(expr);
        let Expr { ty, span, .. } = self.frame.body[value];
        let evaluator = if is_static { self.initializer_evaluator() } else { self.evaluator() };
        match evaluator.value(value) {
            Ok(Constant::Bits(bits)) => Shared::Constant(ty, bits, span),
            Err(_) if !is_static && !ty.is_void() => Shared::Saved(self.save(value, steps)),
            _ => Shared::Node(value),
        }
    }

    /// Lets an aggregate with no parts take a value that was not in braces, as GCC does.
    fn skip_empty(
        &mut self,
        cursor: &mut Vec<Level>,
        slot: Slot,
        value: ExprId,
    ) -> Result<(), Abandoned> {
        if self.integer_value(value) != Some(0) {
            self.nonconforming(
                self.span(value),
                format!("there are too many values for `{}`", self.spell(slot.ty)),
            );
        }
        cursor.pop();
        self.advance(cursor);
        Ok(())
    }

    /// If `slot` is an array that the string literal `value` can fill, fills it, and gives the
    /// string's length with its terminator.
    fn fill_with_string(
        &mut self,
        stores: &mut Stores<'a>,
        slot: Slot,
        value: ExprId,
    ) -> Option<u64> {
        let ExprKind::String(_) = self.kind(value) else { return None };
        let (element, capacity) = self.types.array(slot.ty)?;
        let (unit, Length::Fixed(length)) = self.types.array(self.ty(value))? else { return None };
        let is_narrow = unit == Type::CHAR
            && [Type::CHAR, Type::SCHAR, Type::UCHAR].contains(&element.unqualified());
        if !is_narrow && !self.types.are_alike(element, unit) {
            return None;
        }
        let span = self.span(value);
        let stored =
            if let Length::Fixed(capacity) = capacity { capacity.min(length) } else { length };
        if stored + 1 < length {
            self.nonconforming(
                span,
                format!(
                    "this string of {} characters is too long for `{}`",
                    length - 1,
                    self.spell(slot.ty)
                ),
            );
        }
        let ty = self.types.array_of(unit, Length::Fixed(stored));
        stores.erase(slot, &self.types);
        stores.add(slot, self.node(ExprKind::Load(value), ty, span));
        Some(length)
    }
}
