//! One small function for each rule that transforms and checks rely on.

use minicopt_core::ir::text::parse_str;
use minicopt_core::ir::{DomTree, Function, Op, Value};
use minicopt_core::source::SourceMap;

use super::*;
use crate::framework::{ModuleContext, Settings};

const DECLARATIONS: &str = "
global @a size 16 align 8 = zero
global @fixed size 4 align 4 constant = zero
func @unknown()
func @keep(ptr)
func @malloc(i64) -> ptr
func @calloc(i64, i64) -> ptr
func @free(ptr)
func @round(i32)
func @floor(f64) -> f64
func @strlen(ptr) -> i64
func @strchr(ptr, i32) -> ptr
";

/// Analyses a function with two slots and these `lines`, which `;` separates.
fn analyse<R>(lines: &str, ask: impl FnOnce(&Function, &Context<'_>, &MemorySsa) -> R) -> R {
    let text = format!(
        "{DECLARATIONS}func @f(%p: ptr, %q: ptr, %i: i64, %j: i64, %c: i1) {{\n\
         slot $x size 16 align 8\nslot $y size 16 align 8\nentry:\n{}\nreturn\n}}",
        lines.replace("; ", "\n")
    );
    let module = parse_str(&text).unwrap_or_else(|errors| panic!("{lines}: {errors:?}"));
    let (id, func) = module.functions().next().expect("it has a function");
    let (sources, settings) = (SourceMap::new(), Settings::default());
    let cx = ModuleContext::new(&sources, &settings).for_function(&module.decls, id);
    ask(func, &cx, &cx.get::<MemorySsa>(func))
}

fn last_load(func: &Function) -> Value {
    func.all_insts()
        .filter(|&inst| matches!(func.op(inst), Op::Load { .. }))
        .last()
        .expect("a load")
}

/// The constant that the last load is known to read.
fn loaded(lines: &str) -> Option<u128> {
    analyse(lines, |func, _, memory| {
        match memory.contents().op(func, memory.contents().source(last_load(func))?) {
            Op::Const(bits) => Some(bits.get()),
            _ => None,
        }
    })
}

/// Whether 7, stored in `$x`, is still known to be there after `lines`.
fn survives(lines: &str) -> bool {
    loaded(&format!("store $x, i32 7; {lines}; %v = load i32, $x")) == Some(7)
}

/// Whether nothing can read what the first store writes.
fn is_dead(lines: &str) -> bool {
    analyse(lines, |func, cx, memory| {
        let store = func.all_insts().find(|&inst| matches!(func.op(inst), Op::Store { .. }));
        let id = memory.access_ids(store.expect("a store")).last().expect("it writes");
        Writes::new(memory, &cx.get::<DomTree>(func)).overwriters(id).is_some()
    })
}

#[test]
fn a_private_slot_is_out_of_everyones_reach() {
    assert!(survives("store %p, i32 1; store @a, i32 1; store $y, i32 1; call @unknown()"));
    assert!(survives("%n = call @strlen($x); call @unknown()"));
    assert!(survives("%e = cmp eq $x, %p; call @unknown()"));
}

#[test]
fn an_address_escapes_by_a_call_a_store_a_cast_or_a_choice() {
    assert!(!survives("call @keep($x)"));
    assert!(!survives("store @a, $x; call @unknown()"));
    assert!(!survives("%n = ptrtoint $x to i64; %r = inttoptr %n to ptr; store %r, i32 1"));
    assert!(!survives("%r = select %c, $x, $y; store %r, i32 1"));
    assert!(!survives("store $y, $x; %r = load ptr, $y; store %r, i32 1"));
    assert!(!survives("%r = call @strchr($x, 1); store %r, i8 1"));
}

#[test]
fn a_pointer_from_before_the_escape_points_elsewhere() {
    assert!(survives("store @a, $x; store %p, i32 1"));
    assert!(survives("%r = load ptr, %p; store @a, $x; store %r, i32 1"));
    assert!(!survives("store @a, $x; %r = load ptr, %p; store %r, i32 1"));
}

#[test]
fn offsets_and_strides_keep_accesses_apart() {
    assert!(survives("%r = ptradd $x, 4, 1; store %r, i32 1"));
    assert!(!survives("%r = ptradd $x, 3, 1; store %r, i32 1"));
    assert!(!survives("%r = ptradd $x, %i, 8; store %r, i32 1"));
    assert!(survives("%r = ptradd $x, %i, 8; %s = ptradd %r, 4, 1; store %s, i32 1"));
    assert!(!survives("%r = ptradd $x, %i, 8; %s = ptradd %r, 4, 1; store %s, i64 1"));
}

#[test]
fn a_function_on_integers_is_not_the_one_from_the_math_library() {
    let after = |call| loaded(&format!("store @a, i32 7; {call}; %v = load i32, @a"));
    assert_eq!(after("%r = call @floor(1.5)"), Some(7));
    assert_eq!(after("call @round(1)"), None);
}

#[test]
fn types_say_nothing_of_aliases() {
    assert_eq!(loaded("store %p, i32 7; store %q, i64 1; %v = load i32, %p"), None);
    assert_eq!(loaded("store @a, i32 7; store %q, i8 1; %v = load i32, @a"), None);
}

#[test]
fn contents_pass_through_bulk_operations() {
    assert_eq!(loaded("memset $x, 1, 16; %r = ptradd $x, 8, 1; %v = load i16, %r"), Some(0x101));
    assert_eq!(
        loaded("store $y, i32 7; memcopy $x, $y, 8; store $y, i32 1; %v = load i32, $x"),
        Some(7)
    );
    assert_eq!(loaded("%r = call @calloc(4, 4); store %p, i32 1; %v = load i32, %r"), Some(0));
    assert!(!survives("memset $x, 0, %i"));
}

#[test]
fn one_allocation_in_a_loop_makes_many_blocks() {
    let lines = "%first = call @calloc(1, 4); jump loop(%first); loop(%old: ptr):; \
        store %old, i32 7; %new = call @calloc(1, 4); %v = load i32, %old; \
        branch %c, loop(%new), done; done:";
    assert_ne!(loaded(lines), Some(0));
}

#[test]
fn a_store_is_dead_only_if_no_path_reads_it() {
    assert!(is_dead("store $x, i32 7"));
    assert!(is_dead("store %p, i32 7; store %p, i64 1"));
    assert!(is_dead("%r = call @malloc(4); store %r, i32 7; call @free(%r)"));
    assert!(!is_dead("store %p, i32 7"));
    assert!(!is_dead("store %p, i32 7; store %p, i16 1"));
    assert!(!is_dead("store %p, i32 7; %v = load i32, %q; store %p, i32 1"));
    assert!(!is_dead("store $x, i32 7; call @keep($x); store $x, i32 1"));
    assert!(!is_dead(
        "store %p, i32 7; branch %c, again, done; again:; store %p, i32 1; jump done; done:"
    ));
}

#[test]
fn a_later_round_does_not_overwrite_another_element() {
    let lines = "jump loop(%i); loop(%k: i64):; %r = ptradd %p, %k, 4; store %r, i32 7; \
        %next = add %k, 1; branch %c, loop(%next), done; done:; store %r, i32 1";
    assert!(!is_dead(lines));
}

#[test]
fn only_an_access_inside_a_live_object_can_be_speculated() {
    let can_speculate = |lines| {
        analyse(lines, |func, _, memory| {
            let accesses =
                func.all_insts().filter(|&inst| memory.access_ids(inst).next().is_some());
            let insts: Vec<Value> = accesses.collect();
            // The last is the return.
            memory.can_speculate(insts[insts.len() - 2])
        })
    };
    assert!(can_speculate("%r = ptradd $x, 12, 1; %v = load i32, %r"));
    assert!(can_speculate("%v = load i32, @fixed"));
    assert!(!can_speculate("store @fixed, i32 1"));
    assert!(!can_speculate("%r = ptradd $x, 13, 1; %v = load i32, %r"));
    assert!(!can_speculate("%v = load i32, %p"));
    assert!(!can_speculate("slot.end $x; %v = load i32, $x"));
}
