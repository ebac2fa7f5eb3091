//! Assignments to variables that are made of SSA values.
//!
//! Each assignment defines a fresh value. It is read if a read names it, or names a block
//! parameter that it is passed to.

use cranelift_entity::{EntityRef, EntitySet};
use minicopt_core::ir::origins::{Assignment, AssignmentKind, Variable};
use minicopt_core::ir::{Block, Cfg, Function, Op, Type, Value};
use minicopt_core::source::Span;

use super::dead_reads::Target;
use super::{Stores, removal};

/// How many blocks are searched for the assignments that overwrite a value.
const MAX_BLOCKS: usize = 48;

pub(super) fn check(stores: &Stores<'_>) {
    let (func, origins) = (stores.check.func, stores.origins);
    let cfg = stores.check.cx.get::<Cfg>(func);
    let mut is_read = EntitySet::with_capacity(func.value_count());
    let mut pending = Vec::new();
    for read in &origins.reads {
        pending.extend(is_read.insert(read.value).then_some(read.value));
        while let Some(value) = pending.pop() {
            if let (Op::Param(index), Some(block)) = (func.op(value), func.block_of(value)) {
                let args = cfg.preds(block).iter().map(|edge| edge.get(func).args[index as usize]);
                pending.extend(args.filter(|&arg| is_read.insert(arg)));
            }
        }
    }
    let mut by_variable = None;
    for assignment in
        origins.assignments.iter().filter(|assignment| !is_read.contains(assignment.inst))
    {
        let Some(variable) = assignment.variable else { continue };
        let is_value = func.ty(assignment.inst) != Type::Void;
        if is_value && stores.is_suspect(assignment) && !is_habit(stores, assignment, variable) {
            let all = by_variable.get_or_insert_with(|| sorted_by_variable(stores));
            let own = &all[all.partition_point(|other| other.variable < assignment.variable)..];
            let own = &own[..own.partition_point(|other| other.variable == assignment.variable)];
            let is_overwritten = |block, from| first_from(func, own, block, from).is_some();
            let target = Target::Variable(variable);
            if stores.dead_reads.may_see(func, target, assignment.inst, is_overwritten) {
                continue;
            }
            let name = format!("`{}`", func.stem_text(origins.variables[variable].name));
            let fix = removal::of_store(stores, assignment);
            stores.report(&name, assignment.span, &overwriters(stores, own, assignment), fix);
        }
    }
}

fn is_habit(stores: &Stores<'_>, assignment: &Assignment, variable: Variable) -> bool {
    let func = stores.check.func;
    if assignment.is_operand {
        // `*p++ = c` keeps the shape of the lines before it, but `return n++` is a slip.
        let returns_old = match func.block_of(assignment.inst).map(|block| func.insts(block)) {
            Some(&[.., last, exit]) if last == assignment.inst => {
                matches!(func.op(exit), Op::Return(Some(result)) if result != last)
            }
            _ => false,
        };
        return assignment.kind == AssignmentKind::Update && !returns_old;
    }
    let is_old = |arg| {
        let name = stores.origins.variables[variable].name;
        func.label(arg).stem == name
    };
    stores.is_defensive
        && stores.is_zero(assignment.inst)
        && (assignment.kind == AssignmentKind::Initializer
            || stores.follows_release(assignment.inst, is_old))
}

fn sorted_by_variable<'a>(stores: &Stores<'a>) -> Vec<&'a Assignment> {
    let mut all: Vec<_> = stores.origins.assignments.iter().collect();
    all.sort_by_key(|assignment| assignment.variable);
    all
}

/// The first of the assignments `own` that stands in `block`, from the instruction `from` on.
fn first_from<'a>(
    func: &Function,
    own: &[&'a Assignment],
    block: Block,
    from: Value,
) -> Option<&'a Assignment> {
    let next = own.get(own.partition_point(|assignment| assignment.inst < from));
    next.copied().filter(|assignment| func.block_of(assignment.inst) == Some(block))
}

/// The nearest that follow `dead` among `own`, the assignments to its variable.
fn overwriters(stores: &Stores<'_>, own: &[&Assignment], dead: &Assignment) -> Vec<Span> {
    let func = stores.check.func;
    let Some(home) = func.block_of(dead.inst).filter(|_| own.len() > 1) else { return Vec::new() };
    let (mut places, mut found) = (vec![(home, Value::new(dead.inst.index() + 1))], Vec::new());
    for next in 0..MAX_BLOCKS {
        let Some(&(block, start)) = places.get(next) else { break };
        match first_from(func, own, block, start) {
            // A declaration in a loop starts a new variable.
            Some(other) if other.kind == AssignmentKind::Declaration => {}
            Some(other) if other.kind == AssignmentKind::Initializer => {}
            Some(other) => found.extend(stores.check.is_live(other.inst).then_some(other.span)),
            None => {
                for target in func.successors(block).take(MAX_BLOCKS) {
                    let place = (target, func.insts(target)[0]);
                    if places.len() < MAX_BLOCKS && !places.contains(&place) {
                        places.push(place);
                    }
                }
            }
        }
    }
    found
}
