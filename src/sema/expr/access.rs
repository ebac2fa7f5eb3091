//! Places: `*`, `&`, indexing and members.

use smallvec::SmallVec;

use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Ident};

/// The fields that lead to a member, through any anonymous structs and unions.
pub(in crate::sema) type FieldPath = SmallVec<[FieldId; 2]>;

impl<'a> Checker<'a> {
    pub(super) fn dereference(&mut self, operand: ast::ExprId<'a>, span: Span) -> ExprId {
        let pointer = self.value(operand);
        match self.types.pointee(self.ty(pointer)) {
            Some(pointee) => self.node(ExprKind::Deref(pointer), pointee, span),
            None => self.wrong_type(pointer, "only a pointer can be dereferenced"),
        }
    }

    pub(super) fn address_of(&mut self, operand: ast::ExprId<'a>, span: Span) -> ExprId {
        let place = self.expr(operand);
        if !self.has(Feature::Pointers) {
            let message = format!(
                "{} has no pointers; `&` only marks a target of `scanf`",
                self.dialect.title
            );
            return self.error(Code::NotInDialect, span, message);
        }
        self.checked_address(place, span)
    }

    pub(in crate::sema) fn checked_address(&mut self, place: ExprId, span: Span) -> ExprId {
        let is_register =
            |local: LocalId| self.frame.body[local].flags.contains(LocalFlags::REGISTER);
        let obstacle = match self.root(place) {
            _ if self.ty(place).is_error() => return self.invalid(span),
            _ if !self.is_lvalue(place) => "a value that is not stored anywhere",
            _ if self.bit_field(place).is_some() => "a bit-field",
            ExprKind::Local(local) if is_register(local) => "a `register` variable",
            _ => return self.address(place, self.ty(place), span),
        };
        self.error(Code::NotAssignable, span, format!("cannot take the address of {obstacle}"))
    }

    /// Whether `expr` is a place of the user's, and not part of a record value that was given one.
    pub(super) fn is_lvalue(&self, expr: ExprId) -> bool {
        match self.root(expr) {
            ExprKind::Temporary { local, init } => {
                let body = &self.frame.body;
                !matches!(body[init], Init::Value(_)) || self.types.record(body[local].ty).is_none()
            }
            root => root.is_place(),
        }
    }

    pub(in crate::sema) fn bit_field(&self, place: ExprId) -> Option<BitField> {
        match self.kind(place) {
            ExprKind::Member { field, .. } => self.types.field(field).bit_field,
            _ => None,
        }
    }

    pub(super) fn index(
        &mut self,
        base: ast::ExprId<'a>,
        index: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        let (base, index) = (self.value(base), self.value(index));
        let is_index_first = self.has_c_typing()
            && !self.types.is_pointer(self.ty(base))
            && self.types.is_pointer(self.ty(index));
        let (pointer, index) = if is_index_first { (index, base) } else { (base, index) };
        self.element(pointer, index, is_index_first, span)
    }

    pub(in crate::sema) fn element(
        &mut self,
        pointer: ExprId,
        index: ExprId,
        is_index_first: bool,
        span: Span,
    ) -> ExprId {
        let Some(element) = self.types.pointee(self.ty(pointer)) else {
            let what =
                if self.has(Feature::Pointers) { "an array or a pointer" } else { "an array" };
            return match self.ty(index).is_error() && self.has_c_typing() {
                true => self.invalid(span),
                false => self.wrong_type(pointer, &format!("only {what} can be indexed")),
            };
        };
        if !self.types.is_integer(self.ty(index)) {
            return self.wrong_type(index, "an index must be an integer");
        } else if self.rules.requires_int_index && self.ty(index) != self.int {
            let (int, given) = (self.spell(self.int), self.spell(self.ty(index)));
            let message = format!("an index must be `{int}`, but this is `{given}`");
            let error = Diagnostic::error(Code::TypeMismatch, self.span(index), message);
            self.diagnostics.push(
                error.with_help("assign it to a variable of that type, or pass `--extensions`"),
            );
        }
        let address = self.offset(pointer, index, false, is_index_first, span);
        if self.ty(address).is_error() {
            address
        } else {
            self.node(ExprKind::Deref(address), element, span)
        }
    }

    pub(super) fn member(
        &mut self,
        base: ast::ExprId<'a>,
        name: Ident,
        is_arrow: bool,
        span: Span,
    ) -> ExprId {
        let mut place = self.record_place(base, is_arrow);
        let Some(path) = self.field_path(self.ty(place), name) else { return self.invalid(span) };
        if let Some(&Field { span, ty, .. }) = path.last().map(|&it| self.types.field(it)) {
            self.mention(name, span, ty);
        }
        for field in path {
            let inherited =
                self.ty(place).qualifiers() & (Qualifiers::CONST | Qualifiers::VOLATILE);
            let ty = self.types.field(field).ty.with(inherited);
            place = self.node(ExprKind::Member { base: place, field }, ty, span);
        }
        place
    }

    /// The record on the left of `.` or `->`, as a place.
    fn record_place(&mut self, base: ast::ExprId<'a>, is_arrow: bool) -> ExprId {
        let base = if is_arrow { self.value(base) } else { self.expr(base) };
        let Expr { kind, ty, span } = self.frame.body[base];
        let is_record = self.types.record(ty).is_some();
        let pointee =
            self.types.pointee(ty).filter(|&to| to.is_error() || self.types.record(to).is_some());
        match (is_arrow, pointee) {
            (true, Some(record)) => self.node(ExprKind::Deref(base), record, span),
            (true, None) if is_record => {
                self.wrong_type(base, "use `.` here: `->` needs a pointer")
            }
            (true, None) => self.wrong_type(base, "`->` needs a pointer to a struct or union"),
            (false, Some(_)) => self.wrong_type(base, "use `->` here: `.` needs a struct or union"),
            (false, None) if !is_record => self.wrong_type(base, "`.` needs a struct or union"),
            (false, None) if kind.is_place() => base,
            (false, None) => self.temporary(ty, Init::Value(base), span),
        }
    }

    /// Finds the member `name` of `ty`, or reports that there is none.
    pub(in crate::sema) fn field_path(&mut self, ty: Type, name: Ident) -> Option<FieldPath> {
        let mut path = FieldPath::new();
        let mut record = ty;
        while let Some(id) = self.types.field_towards(record, name.name) {
            path.push(id);
            match self.types.field(id) {
                Field { name: Some(_), .. } => return Some(path),
                anonymous => record = anonymous.ty,
            }
        }
        if ty.is_error() || self.ast.was_skipped(name.name) {
            return None;
        }
        let (spelling, member) = (self.spell(ty.unqualified()), self.text(name));
        let message = match self.types.is_complete(ty) {
            true => format!("`{spelling}` has no member `{member}`"),
            false => format!("`{spelling}` is incomplete here, so it has no member `{member}`"),
        };
        let error = Diagnostic::error(Code::Undeclared, name.span, message);
        let members = self.types.member_names(ty).map(|member| self.text(member));
        let error = self.with_suggestion(error, name, members);
        self.diagnostics.push(error);
        None
    }
}
