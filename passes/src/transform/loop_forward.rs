//! `loop-forward`: hands what one iteration stores straight to the next one's load.
//!
//! In `a[i] = f(a[i - 1])`, each iteration would otherwise wait for its value to go through
//! memory. This is the scalar replacement of Callahan, Carr and Kennedy, "Improving Register
//! Allocation for Subscripted Variables" (1990), at a distance of one iteration.

use minicopt_core::ir::{Access, Cfg, DomTree, EdgeRef, Function, Op, Value};

use super::loop_simplify::with_preheaders;
use super::support::accesses::{always_follows, are_in_different_objects};
use super::support::expand::value_at;
use super::support::graph::{self, emit};
use crate::analysis::memory::MemorySsa;
use crate::analysis::scalar_evolution::Affine;
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

/// Pairs of loads and stores are tried, so a loop with more stores is left alone.
const MOST_STORES: usize = 4;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    with_preheaders(func, cx, |func, cx| {
        let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
        let find = |view| Forwarding::find(func, cx, view);
        let found: Vec<_> = LoopView::innermost(&loops, &cfg).filter_map(find).collect();
        for forwarding in &found {
            let span = func.span(forwarding.load);
            cx.remark(span, || {
                format!("took {} from the iteration before", cx.phrase(func, forwarding.load))
            });
            forwarding.apply(func);
        }
        cx.count("loads removed", found.len());
        Change::Instructions.when(!found.is_empty())
    })
}

struct Forwarding<'a> {
    view: LoopView<'a>,
    entry: EdgeRef,
    back: EdgeRef,
    load: Value,
    /// Where the load reads.
    address: Affine,
    stored: Value,
}

impl<'a> Forwarding<'a> {
    fn find(func: &Function, cx: &Context<'_>, view: LoopView<'a>) -> Option<Forwarding<'a>> {
        let (entry, back) = (view.preheader(func)?, view.only_back_edge()?);
        let is_harmless = |op: Op| {
            op.is_pure()
                || op.is_terminator()
                || matches!(op, Op::Load { access: Access::Plain, .. })
        };
        let stores: Vec<Value> =
            view.insts(func).filter(|&inst| !is_harmless(func.op(inst))).collect();
        let is_store =
            |&inst: &Value| matches!(func.op(inst), Op::Store { access: Access::Plain, .. });
        if stores.len() > MOST_STORES || !stores.iter().all(is_store) {
            return None;
        }
        stores.iter().find_map(|&store| {
            let Op::Store { addr, value: stored, .. } = func.op(store) else { return None };
            let written = view.affine(func, addr).filter(|affine| affine.factor.is_none())?;
            let stride = written.variable.stride()?.checked_mul(written.slope)?;
            let reads_it_next = |&load: &Value| {
                let Op::Load { addr, .. } = func.op(load) else { return None };
                let read = view.affine(func, addr)?;
                let fits = written.form.minus(&read.form)?.as_constant() == Some(stride)
                    && func.ty(load) == func.ty(stored)
                    && stride.unsigned_abs() >= func.ty(load).bytes().into()
                    && i32::try_from(stride).is_ok()
                    // The first iteration's load moves to the preheader.
                    && always_follows(func, cx.decls, view.header(), load);
                fits.then_some((load, read))
            };
            let (load, address) = func.insts(view.header()).iter().find_map(reads_it_next)?;
            let spares_it = |&other: &Value| {
                other == store || are_in_different_objects(&cx.get::<MemorySsa>(func), other, load)
            };
            let always_stores = cx.get::<DomTree>(func).dominates(func.block_of(store)?, back.from);
            let forwarding = Forwarding { view, entry, back, load, address, stored };
            (always_stores && stores.iter().all(spares_it)).then_some(forwarding)
        })
    }

    fn apply(&self, func: &mut Function) {
        let Forwarding { view, entry, back, load, ref address, stored } = *self;
        let Op::Load { access, .. } = func.op(load) else { unreachable!("it is a load") };
        let addr = value_at(func, entry.from, address, address.variable.start(func, entry));
        let first = emit(func, entry.from, Op::Load { addr, access }, func.ty(load));
        func.set_span(first, func.span(load));
        let carried = func.add_param(view.header(), func.ty(load));
        graph::edge_mut(func, entry).args.push(first);
        graph::edge_mut(func, back).args.push(stored);
        func.replace(load, carried);
    }
}
