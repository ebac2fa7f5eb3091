//! The optimisation levels, and why their passes stand in this order.

/// A name that stands for a list of passes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The name that `--passes` takes.
    pub name: &'static str,
    /// One line on what it is for.
    pub summary: &'static str,
    /// Its steps, each written as for `--passes`.
    pub steps: &'static [&'static str],
}

/// Every built-in group of transforms.
pub(crate) const GROUPS: &[Group] = &[
    Group { name: "O0", summary: "no transforms", steps: &[] },
    Group { name: "O1", summary: "the cheap transforms that work inside one function", steps: O1 },
    Group { name: "O2", summary: "every transform that makes code faster", steps: O2 },
];

const O1: &[&str] = &[
    // Headers bring in many functions that nothing calls, and no pass should spend time on them.
    "global-dce",
    // A struct that goes through `memcpy` can only be split once the call is an instruction.
    "libcalls",
    // Lowering leaves many tiny blocks, and each later pass is faster without them.
    "simplify-cfg",
    // Values before memory: what `sroa` frees is seen by all that follows.
    "sroa,copy-prop,sccp",
    // `gvn` finds equal addresses only in the form that `instcombine` gives them.
    "instcombine,simplify-cfg,copy-forward,gvn",
    // Forwarded loads bring new constants, and leave stores that nothing reads.
    "sccp,instcombine,dse",
    // `dce` empties blocks, which `simplify-cfg` then skips.
    "dce,simplify-cfg",
];

const O2: &[&str] = &[
    "global-dce",
    // The inliner judges functions by their size, so they shrink first, by the cheap part of
    // `O1`. A function that no longer calls itself can be inlined whole.
    "libcalls,sroa,copy-prop,instcombine,sccp,simplify-cfg,tail-recursion",
    // A table makes a function small, constant arguments make more calls direct, and calls that
    // never return mark cold paths.
    "switch-table,ipcp,dead-args,function-attrs,inline",
    // Inlining leaves functions without callers, and shows what they did with a global's address.
    "global-dce,const-globals",
    // Inlined callees no longer make slots escape, and a result that is tested at once is the
    // commonest thread. A fortified `memcpy` has only now learnt its size.
    "libcalls,sroa,sccp,simplify-cfg,jump-thread,copy-forward,gvn,instcombine,simplify-cfg",
    // Ranges are most exact while each loop still has its test at the top. Unrolled loops index
    // arrays by constants, which `sroa` can split.
    "range-prop,unroll,sroa,loop-rotate",
    // `licm` keeps the checks of arithmetic that is certain to run, so the guards of rotated
    // loops go first where they repeat earlier tests.
    "gvn,jump-thread,instcombine,simplify-cfg",
    // Three passes need the addresses that `licm` has moved out. They leave loops that do
    // nothing, and `switch-index` leaves loads that nothing needs.
    "licm,promote,loop-idiom,loop-forward,switch-index,dse,dce",
    // From here on passes serve the machine, and hide what the others need: selections drop the
    // checks of arithmetic, and advancing pointers say nothing of their offsets.
    "merge-tests,if-convert,strength-reduce,widen-counters,instcombine,simplify-cfg",
    // Loops are measured once the old addresses are gone.
    "partial-unroll,sink",
    // The last calls of some functions have only just gone.
    "global-dce",
];
