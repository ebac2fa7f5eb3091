//! What `_FORTIFY_SOURCE` needs: the C library's inline wrappers, and the `_chk` builtins.
//!
//! A wrapper asks for the sizes of the objects behind its parameters. Each caller passes them as
//! further arguments, as Clang's `pass_object_size` has it, so they never wait for the inliner.

use super::{Call, Expansion};
use crate::sema::*;
use crate::source::Span;
use crate::switches::Switch;

/// The body of an `extern inline` function that must be inlined. It is a function of its own, since
/// the name still means the library's, which the body often calls.
#[derive(Clone)]
pub(in crate::sema) struct Wrapper {
    body: GlobalId,
    /// For each hidden parameter, what it holds, and of which argument if that is known.
    sizes: Vec<(SizeKind, Option<usize>)>,
}

/// A hidden parameter, which holds the size of the object of `pointer`.
pub(in crate::sema) struct SizeParameter {
    pointer: LocalId,
    kind: SizeKind,
    size: LocalId,
}

/// The functions that write as many bytes as their third argument says, and those that write strings.
const COUNTED: [&str; 6] = ["memcpy", "memmove", "mempcpy", "memset", "strncpy", "stpncpy"];
const UNCOUNTED: [&str; 4] = ["strcpy", "stpcpy", "strcat", "strncat"];

impl<'a> Checker<'a> {
    /// If the definition of `declared` that starts here is a wrapper, gives the global for it.
    pub(in crate::sema) fn begin_wrapper(&mut self, declared: GlobalId) -> Option<GlobalId> {
        self.wrappers.remove(&declared);
        let inline = GlobalFlags::GNU_EXTERN_INLINE | GlobalFlags::ALWAYS_INLINE;
        let Global { ty, flags, linkage, .. } = self.globals[declared];
        let name = self.frame.function?.name;
        let is_wrapper = flags & (inline | GlobalFlags::DEFINED) == inline
            && linkage == Linkage::External
            && !self.types.signature(ty)?.is_variadic
            && (self.is_system(name.span) || self.rules.switches.has(Switch::TRACES_OBJECTS));
        is_wrapper.then(|| {
            self.globals[declared].flags -= inline | GlobalFlags::INLINE;
            let body = self.new_global(self.text(name), ty, name.span, Linkage::Internal);
            self.rename_uniquely(body);
            self.globals[body].flags = flags - GlobalFlags::WEAK;
            self.frame.size_parameters = Some(Vec::new());
            body
        })
    }

    /// Adds a wrapper's hidden parameters, and leads later calls of `declared` to it.
    pub(in crate::sema) fn end_wrapper(
        &mut self,
        declared: GlobalId,
        body: GlobalId,
        parameters: &mut Vec<LocalId>,
    ) {
        let Some(hidden) = self.frame.size_parameters.take() else { return };
        let size = |it: &SizeParameter| {
            let position = parameters.iter().position(|&parameter| parameter == it.pointer);
            (it.kind, position.filter(|_| !self.may_change(it.pointer)))
        };
        self.wrappers.insert(declared, Wrapper { body, sizes: hidden.iter().map(size).collect() });
        parameters.extend(hidden.iter().map(|it| it.size));
    }

    fn may_change(&self, local: LocalId) -> bool {
        let assigns = |expr: &Expr| match expr.kind {
            ExprKind::Assign { place, .. } | ExprKind::Modify { place, .. } => {
                matches!(self.kind(place), ExprKind::Local(assigned) if assigned == local)
            }
            _ => false,
        };
        self.frame.body[local].flags.contains(LocalFlags::ADDRESS_TAKEN)
            || self.frame.body.exprs.values().any(assigns)
    }

    /// The hidden parameter for the size at `pointer`, if that is a wrapper's parameter.
    pub(super) fn size_parameter(&mut self, pointer: ExprId, kind: SizeKind) -> Option<LocalId> {
        let known = self.frame.size_parameters.as_ref()?;
        let ExprKind::Load(place) = self.kind(pointer) else { return None };
        let ExprKind::Local(pointer) = self.kind(place) else { return None };
        if let Some(same) = known.iter().find(|it| (it.pointer, it.kind) == (pointer, kind)) {
            return Some(same.size);
        }
        self.frame.body[pointer].flags.contains(LocalFlags::PARAMETER).then(|| {
            let size = self.artificial(Type::ULONG);
            self.frame.body.locals[size].flags |= LocalFlags::PARAMETER;
            self.frame.size_parameters.get_or_insert_default().push(SizeParameter {
                pointer,
                kind,
                size,
            });
            size
        })
    }

    /// `call`, or else the call of its callee's wrapper.
    pub(in crate::sema) fn through_wrapper(&mut self, call: ExprId) -> ExprId {
        let Expr { kind: ExprKind::Call { callee, arguments }, ty, span } = self.frame.body[call]
        else {
            return call;
        };
        let wrapper = self.frame.body.direct_callee(callee).and_then(|id| self.wrappers.get(&id));
        let Some(Wrapper { body, sizes }) = wrapper.cloned() else { return call };
        let written = self.frame.body[arguments].to_vec();
        let mut arguments = written.clone();
        for (kind, position) in sizes {
            let size = match position.filter(|&position| position < written.len()) {
                Some(position) => {
                    let mut steps = Vec::new();
                    let saved = self.save(arguments[position], &mut steps);
                    let [passed, value] = [(); 2].map(|()| self.read(saved));
                    arguments[position] = self.after(&steps, passed, self.span(written[position]));
                    self.size_at(written[position], value, kind, Span::NONE)
                }
                None => {
                    self.constant(Type::ULONG, kind.unknown().into(), Origin::Query, Span::NONE)
                }
            };
            arguments.push(size);
        }
        let place = self.global_place(body, self.span(callee));
        let callee = self.value_of(place);
        let arguments = List::append(&mut self.frame.body.expr_lists, arguments);
        self.node(ExprKind::Call { callee, arguments }, ty, span)
    }

    /// `__builtin___memcpy_chk` and its like call the plain function where the last argument, the
    /// size of the destination, shows no danger. The optimiser then knows what they do.
    pub(super) fn checked_builtin(&mut self, name: &'a str, call: Call<'a>) -> Option<Expansion> {
        let plain = name.strip_prefix("__")?.strip_suffix("_chk")?;
        let is_counted = COUNTED.contains(&plain);
        if !is_counted && !UNCOUNTED.contains(&plain) {
            return None;
        }
        let count = if is_counted || plain == "strncat" { 4 } else { 3 };
        let values = self.expect_count(call, count, false).and_then(|()| self.all_values(call));
        Some(values.and_then(|mut values| {
            for position in 2..count {
                values[position] = self.passed_as(values[position], Type::ULONG, position)?;
            }
            let mut steps = Vec::new();
            let copies: Vec<[ExprId; 3]> =
                values.iter().map(|&it| self.copies(it, &mut steps)).collect();
            let [tested, for_plain, for_checked] =
                [0, 1, 2].map(|which| copies.iter().map(|it| it[which]).collect::<Vec<_>>());
            let needed = if is_counted { tested[2] } else { self.implicit(Type::ULONG, -1) };
            let fits =
                self.compare_node(CompareOp::LessEqual, needed, tested[count - 1], Span::NONE);
            let calls = self
                .call_library(plain, &for_plain[..count - 1], call.span)
                .zip(self.call_library(name, &for_checked, call.span));
            let (plain, checked) =
                calls.ok_or_else(|| self.unsupported(call.span, &format!("`{}`", call.name)))?;
            let checked = self.convert(checked, self.ty(plain));
            let result = self.select(fits, plain, checked, Span::NONE);
            Ok(self.after(&steps, result, call.span))
        }))
    }
}
