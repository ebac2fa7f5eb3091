//! From the typed tree to SSA: the only layer that sees both.
//!
//! Lowering folds nothing and keeps dead code, so that findings never depend on optimisation.
//! It cannot fail, since the checker has settled all that can be wrong.

mod bit_field;
mod builder;
mod builtin;
mod call;
mod claim;
mod condition;
mod expr;
mod fill;
mod float_environment;
mod format;
mod locals;
mod object_size;
mod place;
mod scope;
mod signature;
mod stmt;
mod switch;
mod symbols;
mod variadic;
mod volatile;

use rayon::prelude::*;

use self::builder::lower_function;
use self::symbols::Symbols;
use crate::dialect::{Dialect, Feature, Rules};
use crate::ir::{Conventions, Declarations, Module};
use crate::sema::Program;

/// Fewer functions than this are lowered sooner than threads could start.
const PARALLEL_FROM: usize = 64;

/// What all functions of a unit share while they are lowered.
struct Unit<'a> {
    program: &'a Program,
    rules: &'a Rules,
    decls: &'a Declarations,
    symbols: &'a Symbols,
}

/// Lowers a valid program. Each function's tree is freed as soon as it is done.
pub(crate) fn lower(mut program: Program, dialect: &Dialect) -> Module {
    let mut module = Module::new();
    module.decls.conventions = conventions(dialect);
    let mut symbols = Symbols::declare(&program, &dialect.rules, &mut module.decls);
    let functions = std::mem::take(&mut program.functions);
    let unit =
        Unit { program: &program, rules: &dialect.rules, decls: &module.decls, symbols: &symbols };
    let lower_one = |function| lower_function(&unit, function);
    let lowered: Vec<_> = if functions.len() < PARALLEL_FROM {
        functions.into_iter().map(lower_one).collect()
    } else {
        functions.into_par_iter().map(lower_one).collect()
    };
    for (id, mut body, extras) in lowered {
        symbols.add_extras(extras, &mut body, &mut module.decls);
        module.define(id, body);
    }
    // A small dialect cannot name a stream.
    crate::library::rule_out_hooks(&mut module.decls, !dialect.grammar.has(Feature::FullC));
    module
}

fn conventions(dialect: &Dialect) -> Conventions {
    let mut conventions = Conventions::empty();
    conventions.set(Conventions::DEFENSIVE_HABITS, dialect.rules.allows_defensive_habits);
    conventions.set(Conventions::RETURNS_CHECKED, dialect.rules.requires_return);
    conventions.set(Conventions::LITERAL_LOOPS, dialect.grammar.has(Feature::Break));
    conventions
}
