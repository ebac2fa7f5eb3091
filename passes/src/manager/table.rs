//! The one table of passes, from which the help, `--list-passes` and the docs follow.

use minicopt_core::diagnostics::Code;

use super::{Pass, PassKind};
use crate::{analysis, check, transform};

/// Every built-in pass.
#[doc(hidden)]
#[rustfmt::skip]
pub const PASSES: &[Pass] = &[
    // Checks of values and control flow.
    Pass::new("return-paths", PassKind::Check(check::return_paths::run), "find paths to the end of a function that returns a value").reporting(&[Code::MissingReturn]),
    Pass::new("uninit", PassKind::Check(check::uninit::run), "find reads of variables and memory that are not assigned yet").reporting(&[Code::Uninit, Code::MaybeUninit]),
    Pass::new("dead-store", PassKind::Check(check::dead_store::run), "find values and variables that nothing reads").reporting(&[Code::DeadStore, Code::UnusedVariable]),
    Pass::new("dead-code", PassKind::FunctionAndModuleCheck(check::dead_code::run, check::dead_code::unused::run), "find statements that never run and functions that nothing uses").reporting(&[Code::Unreachable, Code::UnusedFunction]),
    Pass::new("constant-condition", PassKind::Check(check::constant_condition::run), "find conditions that always have the same outcome").reporting(&[Code::ConstantCondition]),
    Pass::new("div-by-zero", PassKind::FunctionAndModuleCheck(check::div_by_zero::run, check::div_by_zero::settle_doubts), "find divisors that are or may be zero").reporting(&[Code::DivByZero, Code::MaybeDivByZero]),
    Pass::new("overflow", PassKind::Check(check::overflow::run), "find signed arithmetic that does or may overflow").reporting(&[Code::Overflow, Code::MaybeOverflow]),

    // Checks of memory.
    Pass::new("memory", PassKind::Check(check::memory::run), "find accesses outside an object, through null, or after an object's death").reporting(check::memory::CODES),

    // Checks of assertions.
    Pass::new("assertions", PassKind::ModuleCheck(check::assertions::run), "prove assertions, and find those that fail").reporting(&[Code::AssertFails, Code::AssertUnproved]),

    // Transforms of values and control flow.
    Pass::new("sccp", PassKind::Function(transform::sccp::run), "replace constant values, and drop the code that never runs"),
    Pass::new("dce", PassKind::Function(transform::dce::run), "remove the values, branches and loops that no effect needs"),
    Pass::new("simplify-cfg", PassKind::Function(transform::simplify_cfg::run), "fold branches, skip empty blocks and join blocks in a row"),
    Pass::new("copy-prop", PassKind::Function(transform::copy_prop::run), "replace copies, and parameters that have one source"),
    Pass::new("instcombine", PassKind::Function(transform::instcombine::run), "rewrite instructions by a table of identities"),
    Pass::new("gvn", PassKind::Function(transform::gvn::run), "reuse values and loads that are already known"),
    Pass::new("if-convert", PassKind::Function(transform::if_convert::run), "select between the results of two short arms, in place of a branch"),
    Pass::new("jump-thread", PassKind::Function(transform::jump_thread::run), "lead an edge past a test that it already decides"),
    Pass::new("merge-tests", PassKind::Function(transform::merge_tests::run), "make one test of several that compare one value with constants"),
    Pass::new("range-prop", PassKind::Function(transform::range_prop::run), "remove tests and narrow arithmetic by the ranges of values"),
    Pass::new("sink", PassKind::Function(transform::sink::run), "move computations down to the paths that need them"),
    Pass::new("switch-index", PassKind::Function(transform::switch_index::run), "switch on an index, not on what a constant table holds there"),
    Pass::new("tail-recursion", PassKind::Function(transform::tail_recursion::run), "turn a function's last call of itself into a loop"),

    // Transforms of memory.
    Pass::new("mem2reg", PassKind::Function(transform::mem2reg::run), "turn slots that are only loaded and stored whole into values"),
    Pass::new("reg2mem", PassKind::Function(transform::reg2mem::run), "put block parameters, and values that leave their block, in slots"),
    Pass::new("sroa", PassKind::Function(transform::sroa::run), "split aggregates on the stack into values"),
    Pass::new("load-elim", PassKind::Function(transform::load_elim::run), "replace loads by what was stored or loaded before"),
    Pass::new("dse", PassKind::Function(transform::dse::run), "remove stores that nothing reads or that change nothing"),
    Pass::new("copy-forward", PassKind::Function(transform::copy_forward::run), "make a copy of a copy read the original"),
    Pass::new("libcalls", PassKind::Function(transform::libcalls::run), "replace `memcpy`, `abs`, `sqrt` and their like by instructions"),
    Pass::new("promote", PassKind::Function(transform::promote::run), "move repeated stores to one place out of loops"),

    // Transforms of loops.
    Pass::new("loop-simplify", PassKind::Function(transform::loop_simplify::run), "give each loop a preheader and one back edge"),
    Pass::new("licm", PassKind::Function(transform::licm::run), "move what does not vary out of loops"),
    Pass::new("loop-rotate", PassKind::Function(transform::loop_rotate::run), "move a loop's test to its end, behind a guard"),
    Pass::new("loop-idiom", PassKind::Function(transform::loop_idiom::run), "turn loops that fill or copy into `memset` and `memcopy`"),
    Pass::new("loop-forward", PassKind::Function(transform::loop_forward::run), "hand what one iteration stores to the next one's load"),
    Pass::new("unroll", PassKind::Function(transform::unroll::run), "replace a short loop of known length by copies of its body"),
    Pass::new("partial-unroll", PassKind::Function(transform::partial_unroll::run), "make a tiny counted loop do four iterations for each test"),
    Pass::new("strength-reduce", PassKind::Function(transform::strength_reduce::run), "take products and sums out of the addresses in loops"),
    Pass::new("widen-counters", PassKind::Function(transform::widen_counters::run), "give 64 bits to the counters that index arrays"),

    // Transforms across functions.
    Pass::new("inline", PassKind::BottomUp(transform::inline::run), "replace calls by their callees' bodies, where that pays"),
    Pass::new("ipcp", PassKind::Module(transform::ipcp::run), "propagate constants into parameters and out of results"),
    Pass::new("dead-args", PassKind::Module(transform::dead_args::run), "remove the unused parameters of internal functions"),
    Pass::new("function-attrs", PassKind::Module(transform::function_attrs::run), "find the functions that have no effect, always return or never do"),
    Pass::new("const-globals", PassKind::Module(transform::const_globals::run), "find the globals that are never written, or never pointed to"),
    Pass::new("switch-table", PassKind::Module(transform::switch_table::run), "replace a switch that picks a constant by a table"),
    Pass::new("global-dce", PassKind::Module(transform::global_dce::run), "remove unused functions and globals"),

    // Printers.
    Pass::new("print<domtree>", PassKind::Print(analysis::print::domtree), "dominators, dominance frontiers and post-dominators"),
    Pass::new("print<loops>", PassKind::Print(analysis::print::loops), "the loop forest, with induction variables and trip counts"),
    Pass::new("print<liveness>", PassKind::Print(analysis::print::liveness), "the values that are live into and out of each block"),
    Pass::new("print<reaching-definitions>", PassKind::Print(analysis::reaching_definitions::print), "the writes to memory that reach the start and end of each block"),
    Pass::new("print<available-expressions>", PassKind::Print(analysis::available_expressions::print), "the expressions that every path has computed, and the redundant ones"),
    Pass::new("print<memory-ssa>", PassKind::Print(analysis::memory::print::print), "the versions of memory that each access finds and leaves"),
    Pass::new("print<sccp>", PassKind::Print(analysis::sccp::print), "the constants, and the blocks that never run"),
    Pass::new("print<ranges>", PassKind::Print(analysis::ranges::print::print), "the range of each value"),
];
