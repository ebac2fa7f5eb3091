//! The top level of a translation unit, and what can be settled only at its end.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::checker::{Definition, Frame, UNSUPPORTED_VALUE};
use super::*;
use crate::diagnostics::{Code, nearest_name};
use crate::dialect::Main;
use crate::limits;
use crate::source::Span;
use crate::switches::Switch;
use crate::syntax::ast::Item;

impl Checker<'_> {
    pub fn unit(&mut self) {
        let ast = self.ast;
        for item in &ast.items {
            if let Item::Function(definition) = item {
                self.defined_functions.extend(definition.declarator.name.map(|name| name.name));
                if self.rules.hoists_functions {
                    self.hoist(definition);
                }
            }
        }
        self.find_float_environment();
        let mut weak_names = Vec::new();
        for &item in &ast.items {
            match item {
                Item::Function(definition) => self.function_definition(definition),
                Item::Declaration(declaration) => self.declaration(declaration),
                Item::Statement(statement) => self.statement(statement),
                Item::StaticAssert(assertion) => self.static_assertion(assertion),
                Item::Asm(asm) => drop(self.asm(asm)),
                Item::Header(name) => self.headers.push(self.text(name)),
                Item::Pragma(pragma) => self.pragma(pragma),
                Item::Weak(name) => weak_names.push(self.text(name)),
            }
            if self.types.is_full() {
                self.exceed(ast.end, format!("more than {} different types", limits::TYPES));
            }
            if self.exceeded.is_some() {
                return;
            }
            if self.frame.statements.is_empty() && !self.frame.body.exprs.is_empty() {
                self.frame.body = Body::default();
                self.frame.uses.clear();
            }
        }
        for global in weak_names.iter().filter_map(|name| self.linked.get(name)) {
            self.globals[*global].flags |= GlobalFlags::WEAK;
        }
        self.step_aside_for_library();
        self.reject_recursion();
        self.entry_point();
    }

    /// Renames what the program defines under the linker's name of a library function in use, as
    /// `sqrtl` is that of `sqrt`.
    fn step_aside_for_library(&mut self) {
        let clashes = self.library.keys().filter_map(|name| self.linked.get(name.as_str()));
        for own in clashes.copied().collect::<Vec<_>>() {
            self.rename_uniquely(own);
        }
    }

    /// Makes sure that the program has a `main`, which first runs what stands at the top level.
    fn entry_point(&mut self) {
        let named_main = self.linked.get("main").copied();
        let status = match self.rules.main {
            Main::Hosted => return,
            Main::TopLevel => None,
            _ => match named_main.filter(|&main| self.types.is_function(self.globals[main].ty)) {
                Some(_) if self.frame.statements.is_empty() => return,
                Some(main) => Some(main),
                None => return self.missing_main(),
            },
        };
        if let Some(main) = named_main {
            self.rename_uniquely(main);
        }
        let signature = Signature {
            result: Type::INT,
            parameters: Box::default(),
            is_variadic: false,
            has_prototype: true,
        };
        let signature = status
            .and_then(|main| self.types.signature(self.globals[main].ty).cloned())
            .unwrap_or(signature);
        let parameters: Vec<_> =
            signature.parameters.iter().map(|&ty| self.artificial(ty)).collect();
        for &parameter in &parameters {
            self.frame.body.locals[parameter].flags |= LocalFlags::PARAMETER;
        }
        if let Some(main) = status {
            let place = self.global_place(main, Span::NONE);
            let callee = self.value_of(place);
            let arguments: Vec<_> =
                parameters.iter().map(|&parameter| self.read(parameter)).collect();
            let arguments = List::append(&mut self.frame.body.expr_lists, arguments);
            let call = self.node(ExprKind::Call { callee, arguments }, Type::INT, Span::NONE);
            self.emit(StmtKind::Return(Some(call)), Span::NONE);
        }
        let ty = self.types.function(signature);
        self.define_top_level(ty, parameters);
    }

    fn missing_main(&mut self) {
        let may_be_lost = |name| self.ast.was_skipped(name) || self.ast.has_damage();
        if !self.ast.names.get("main").is_some_and(may_be_lost)
            && self.ast.lost_names <= self.forgiven.len()
        {
            let error = Diagnostic::error(
                Code::InvalidMain,
                self.ast.end,
                "the program has no function `main`",
            );
            let names = self.defined_functions.iter().map(|&name| self.ast.text(name));
            let near = nearest_name("main", names).and_then(|name| self.linked.get(name));
            let error = near.iter().fold(error, |error, &&near| {
                error.with_label(self.globals[near].span, "is this meant to be `main`?")
            });
            self.diagnostics.push(error.with_help(self.form_of_main()));
        }
    }

    /// Makes the statements of the top level the body of `main`.
    fn define_top_level(&mut self, ty: Type, parameters: Vec<LocalId>) {
        self.replace_promoted_locals();
        let start = self
            .frame
            .statements
            .first()
            .map_or(self.ast.end, |&first| self.frame.body[first].span.before());
        let global = self.new_global("main", ty, start, Linkage::External);
        self.globals[global].flags |= GlobalFlags::DEFINED | GlobalFlags::EXPORTED;
        let statements = self.take_statements(0);
        let block = self.stmt_node(StmtKind::Block(statements), start.to(self.ast.end));
        let Frame { body, uses, calls_setjmp, .. } = std::mem::take(&mut self.frame);
        let function = Function {
            global,
            parameters,
            body,
            block,
            closing_brace: self.ast.end,
            end: End::ReturnsZero,
            calls_setjmp,
        };
        self.definitions.push(Definition { function, uses, held_errors: Vec::new() });
    }

    /// Makes the top level use the globals that its variables have become.
    fn replace_promoted_locals(&mut self) {
        if self.promoted.is_empty() {
            return;
        }
        for position in 0..self.frame.statements.len() {
            let id = self.frame.statements[position];
            let StmtKind::Declare { local, init } = self.frame.body[id].kind else {
                continue;
            };
            if self.promoted.contains_key(&local) {
                let Local { ty, span: name, .. } = self.frame.body[local];
                let place = self.local_place(local, name);
                self.frame.body.locals[local].flags = LocalFlags::ARTIFICIAL;
                let (value, span) = match init {
                    Init::Value(value) => (value, name.to(self.span(value))),
                    Init::Zero => (self.implicit(ty, 0), Span::NONE),
                    // A global starts as zero, so it is given the content of an unassigned local.
                    _ => {
                        let unassigned = self.artificial(ty);
                        (self.read(unassigned), Span::NONE)
                    }
                };
                self.frame.body.stmts[id].kind = StmtKind::Expr(self.store(place, value, span));
            }
        }
        for expr in self.frame.body.exprs.values_mut() {
            if let ExprKind::Local(local) = expr.kind
                && let Some(&global) = self.promoted.get(&local)
            {
                expr.kind = ExprKind::Global(global);
            }
        }
    }

    pub fn finish(mut self) -> Checked {
        let ids: Vec<_> = self.globals.iter().map(|(id, _)| id).collect();
        let roots: Vec<_> = ids.into_iter().filter(|&id| self.settle(id)).collect();
        self.mark_needed(roots);
        self.add_contracts();
        let mut functions = Vec::with_capacity(self.definitions.len());
        for Definition { function, held_errors, .. } in self.definitions {
            if self.globals[function.global]
                .flags
                .contains(GlobalFlags::NEEDED | GlobalFlags::DEFINED)
            {
                functions.push(function);
                self.diagnostics.extend(held_errors);
            }
        }
        if let Some((earlier, error)) = self.exceeded {
            self.diagnostics.truncate(earlier);
            self.diagnostics.push(error);
        }
        let leaves_tree_whole = |code| {
            matches!(code, Code::MissingReturn | Code::DivByZero | Code::Overflow | Code::Uninit)
        };
        let is_spoiled =
            self.diagnostics.iter().any(|error| error.is_fatal && !leaves_tree_whole(error.code));
        if self.ast.has_damage() {
            self.diagnostics
                .retain(|it| !self.ast.is_damaged(self.sources.in_file(it.span).before()));
        }
        let mut refused_types = FxHashSet::default();
        self.diagnostics.retain(|it| {
            it.code != Code::Unsupported
                || !it.message.starts_with(UNSUPPORTED_VALUE)
                || refused_types.insert(it.message.clone())
        });
        let program =
            Program { types: self.types, globals: self.globals, strings: self.strings, functions };
        Checked { program: (!is_spoiled).then_some(program), diagnostics: self.diagnostics }
    }

    /// Gives a global its final form. Says whether it is needed even if nothing refers to it.
    fn settle(&mut self, id: GlobalId) -> bool {
        let Global { flags, span, ty, .. } = self.globals[id];
        let is_function = self.types.is_function(ty);
        if !flags
            .intersects(GlobalFlags::DEFINED | GlobalFlags::TENTATIVE | GlobalFlags::REFERENCED)
        {
            return false;
        }
        if !is_function && flags.intersects(GlobalFlags::DEFINED | GlobalFlags::TENTATIVE) {
            self.settle_variable(id);
        }
        let is_system = self.is_system(span);
        let global = &mut self.globals[id];
        if is_function || !flags.intersects(GlobalFlags::DEFINED | GlobalFlags::TENTATIVE) {
            global.flags -= GlobalFlags::COMMON;
        }
        global.flags.set(GlobalFlags::READ_ONLY, !is_function && self.types.is_read_only(ty));
        global.align = global.align.max(self.types.align(global.ty));
        let is_inline_only = flags.contains(GlobalFlags::GNU_EXTERN_INLINE)
            || !flags.contains(GlobalFlags::EXPORTED);
        if is_function
            && flags.contains(GlobalFlags::DEFINED)
            && is_inline_only
            && global.linkage == Linkage::External
        {
            // Another unit has the real definition. Where that is the C library, it will do.
            if is_system && !flags.contains(GlobalFlags::ALWAYS_INLINE) {
                global.flags -= GlobalFlags::DEFINED;
            } else {
                global.linkage = Linkage::Internal;
            }
        }
        if !global.flags.contains(GlobalFlags::DEFINED) {
            return false;
        }
        let is_kept = flags
            .intersects(GlobalFlags::KEEP | GlobalFlags::CONSTRUCTOR | GlobalFlags::DESTRUCTOR);
        !is_system || is_kept || global.linkage == Linkage::External
    }

    /// Makes a tentative definition a real one, and gives zeros to an object without an initialiser.
    fn settle_variable(&mut self, id: GlobalId) {
        let Global { mut ty, span, flags, .. } = self.globals[id];
        if !flags.contains(GlobalFlags::DEFINED) {
            if let Some((element, Length::Unknown)) = self.types.array(ty) {
                if flags.contains(GlobalFlags::STATIC) {
                    self.beyond_iso(span, "`static` array without a size");
                }
                ty = self.types.array_of(element, Length::Fixed(1));
            }
            ty = self.object_type(ty, span);
        }
        let global = &mut self.globals[id];
        global.ty = ty;
        global.flags |= GlobalFlags::DEFINED;
        let never_common = GlobalFlags::DEFINED
            | GlobalFlags::NO_COMMON
            | GlobalFlags::THREAD_LOCAL
            | GlobalFlags::WEAK;
        let is_asked =
            flags.contains(GlobalFlags::COMMON) || self.rules.switches.has(Switch::COMMON);
        let may_be = global.linkage == Linkage::External && !flags.intersects(never_common);
        global.flags.set(GlobalFlags::COMMON, is_asked && may_be);
        global.data.get_or_insert_with(|| StaticData {
            size: self.types.size(ty).unwrap_or(0),
            ..StaticData::default()
        });
    }

    /// Marks the globals in `pending`, and all that they refer to.
    fn mark_needed(&mut self, mut pending: Vec<GlobalId>) {
        let uses: ArenaMap<_, _> =
            self.definitions.iter().map(|it| (it.function.global, &it.uses)).collect();
        while let Some(id) = pending.pop() {
            let global = &mut self.globals[id];
            if global.flags.contains(GlobalFlags::NEEDED) {
                continue;
            }
            global.flags |= GlobalFlags::NEEDED;
            if global.flags.contains(GlobalFlags::DEFINED) {
                pending.extend(uses.get(id).into_iter().copied().flatten());
            } else if global.linkage == Linkage::Internal {
                // As with `cc`, only the link fails, and only if the use survives.
                global.linkage = Linkage::External;
                let message = format!("`{}` is `static` and used, but never defined", global.name);
                self.diagnostics.push(Diagnostic::finding(
                    Code::Nonconforming,
                    global.span,
                    message,
                ));
            }
            let relocations = global.data.iter().flat_map(|data| &data.relocations);
            pending.extend(relocations.filter_map(|relocation| match relocation.target {
                Target::Global(target) => Some(target),
                Target::String(_) => None,
            }));
        }
    }
}
