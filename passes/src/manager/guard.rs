//! Watches the transforms that are not ours, so that a slip is reported at the pass that made it.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Block, Function, Module, text, verify};
use minicopt_core::source::Span;

use super::{Analysis, Change, Context, PassFault};

/// What a transform did wrong.
pub(super) type Slip = (PassFault, Box<Diagnostic>);

/// The blocks in order, each with the targets of its edges: what [`Change::Instructions`] keeps.
#[derive(PartialEq, Eq)]
struct Shape(Vec<(Block, Vec<Block>)>);

impl Shape {
    fn of(func: &Function) -> Shape {
        Shape(func.blocks().map(|block| (block, func.successors(block).collect())).collect())
    }
}

/// In the cache it goes stale exactly when the other analyses of control flow do.
impl Analysis for Shape {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, _: &Context<'_>) -> Shape {
        Shape::of(func)
    }
}

/// Runs `transform` on `func`, settles its change, and holds it to its word.
pub(super) fn function(
    func: &mut Function,
    cx: &Context<'_>,
    transform: impl FnOnce(&mut Function) -> Change,
) -> Result<Change, Slip> {
    let before = func.clone();
    cx.get::<Shape>(func);
    func.start_audit();
    let change = transform(func);
    let place = format!("in `@{}`", cx.decl().name);
    check(func.finish_audit().map(|error| error.with_note(&place)))?;
    func.compact();
    check(verify::function(cx.decls, cx.id, func))?;

    let cached = cx.get::<Shape>(func);
    let print = |func: &Function| text::print_function(cx.decls, cx.id, func);
    let actual = match change {
        Change::ControlFlow => change,
        _ if *cached != Shape::of(func) => Change::ControlFlow,
        Change::Nothing if print(func) != print(&before) => Change::Instructions,
        _ => change,
    };
    check_change(change, actual, cx.decl().span, &place)?;
    if change == Change::Nothing {
        // The cached analyses know the values by their old numbers.
        *func = before;
        return Ok(cx.settle(func, change));
    }
    func.set_origins(None);
    Ok(cx.forget(change))
}

/// Runs `transform` on `module`, compacts each body, and holds it to its word.
pub(super) fn module(
    module: &mut Module,
    transform: impl FnOnce(&mut Module) -> Change,
) -> Result<Change, Slip> {
    let before = module.clone();
    module.bodies.values_mut().flatten().for_each(|func| func.start_audit());
    let change = transform(module);
    for (id, func) in module.bodies.iter_mut().filter_map(|(id, it)| Some((id, it.as_mut()?))) {
        let place = || format!("in `@{}`", module.decls.funcs[id].name);
        check(func.finish_audit().map(|error| error.with_note(place())))?;
        func.compact();
    }
    check(verify::module(module))?;

    if matches!(change, Change::Nothing | Change::Instructions) {
        for (id, func) in module.functions() {
            let decl = &module.decls.funcs[id];
            let is_same = before.decls.funcs.get(id).is_some_and(|old| old.name == decl.name);
            if is_same && before.body(id).is_some_and(|old| Shape::of(old) != Shape::of(func)) {
                let place = format!("in `@{}`", decl.name);
                check_change(change, Change::ControlFlow, decl.span, &place)?;
            }
        }
    }
    if change == Change::Nothing && text::print_module(module) != text::print_module(&before) {
        check_change(change, Change::Instructions, Span::NONE, "in the module")?;
    }
    Ok(change.min(Change::Settled))
}

fn check(errors: impl IntoIterator<Item = Diagnostic>) -> Result<(), Slip> {
    errors.into_iter().next().map_or(Ok(()), |error| Err((PassFault::InvalidIr, error.into())))
}

fn check_change(reported: Change, actual: Change, span: Span, place: &str) -> Result<(), Slip> {
    if actual <= reported {
        return Ok(());
    }
    let what = if actual == Change::ControlFlow { "blocks or edges" } else { "something" };
    let message = format!("it returned `Change::{reported:?}`, but changed {what} {place}");
    let error = Diagnostic::error(Code::InvalidIr, span, message)
        .with_help(format!("return `Change::{actual:?}`, or later passes get stale analyses"));
    Err((PassFault::UnderstatedChange, error.into()))
}
