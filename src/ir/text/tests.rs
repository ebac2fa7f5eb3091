use super::literal::{parse_constant, parse_string, write_string};
use super::*;
use crate::ir::Type;

/// Has every form of the syntax, as the printer writes it.
const EVERYTHING: &str = r#"minicopt-ir 1
conventions defensive_habits literal_loops

global @text size 8 align 1 element 1 internal constant string = "a\n\"\\\00\ff"
global @"odd name" size 4 align 4 weak thread_local = i32 -7
global @table size 48 align 8 element 8 = i64 [1, 2], zero 8, @text + -1, @main
global @zeros size 4096 align 16 = zero
global @sparse size 4096 align 4 = zero 256, i32 [1, 0, 256], zero 1000, i32 2, @text
global @elsewhere size 0 align 1

func @printf(ptr, ...) -> i32
func @exit(i32) no_return

func @pair(%out: ptr sret(size 24 align 8 memory), %p: ptr byval(size 16 align 8 integer sse), ...) internal {
  slot $list size 24 align 8
entry:
  va_start $list
  return
}

func @main(%n: i32) -> i32 no_inline {
  slot $a.1 size 40 align 4 element 4
entry:
  jump second
first(%"x y".2: f80, %0: i128):
  %1 = add i32 %late, 1
  %2 = fadd %"x y".2, 0.100000000000000000001
  %3 = fdiv.checked f64 1.5e-9, 0x7ff8000000000001
  %4 = cmp fne f32 -inf, -0.0
  %5 = select %4, null, $a.1
  %6 = ptradd %5, i128 -1, 4
  %7 = load.volatile i32, %6
  store.atomic @table, i64 undef
  %8 = atomic.cas %6, 1, %7
  %9 = atomic.add %6, i8 1
  %10 = call @printf(@text, f64 2.0, %n)
  %11 = call %6(i32 1, ..., %6 byval(size 16 align 16 x87)) -> f80
  call.loose @exit() -> void
  call @pair($a.1, %6)
  memset $a.1, 0, 40
  memcopy $a.1, @table, 8
  switch %n, last [-1: first(1.0, 2), 7: last]
second:
  %late = sub.unbounded 0, %n
  %12 = sext %late to i128
  %13 = random i128 0, 9
  slot.start $a.1
  %14 = stack.save
  %15 = alloca 16
  stack.restore %14
  %frame = frame.address
  fence
  print true
  assert false
  branch undef, first(undef, %12), last
last:
  return 0
}
"#;

fn messages(text: &str) -> Vec<String> {
    let errors = parse_str(text).expect_err("the text is damaged");
    errors.into_iter().map(|error| error.message).collect()
}

#[test]
fn every_form_reads_back() {
    assert_eq!(print_module(&parse_str(EVERYTHING).unwrap()), EVERYTHING);
}

#[test]
fn line_endings_and_comments_change_nothing() {
    let text = format!("\u{feff}{}", EVERYTHING.replace('\n', "\t; é\r\n"));
    assert_eq!(print_module(&parse_str(&text).unwrap()), EVERYTHING);
}

#[test]
fn lines_hold_the_printed_text_and_name_their_values() {
    let module = parse_str(EVERYTHING).unwrap();
    for (id, func) in module.functions() {
        let lines = function_lines(&module.decls, id, func);
        let text: String = lines.iter().map(|line| format!("{}\n", line.text)).collect();
        assert_eq!(text, print_function(&module.decls, id, func));
        for (line, piece) in lines.iter().flat_map(|it| it.pieces.iter().map(move |p| (it, p))) {
            if let Tag::Use(value) | Tag::Definition(value) = piece.tag {
                assert_eq!(line.text[piece.range.clone()], value_name(&module.decls, func, value));
            }
        }
    }
}

#[test]
fn constants_and_strings_read_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for ty in [Type::Int(7), Type::I128, Type::Ptr, Type::F32, Type::F64, Type::F80] {
        for _ in 0..50 {
            let bits = random.u128(1..=ty.mask());
            assert_eq!(parse_constant(ty, &constant_text(ty, bits)), Some(bits), "{ty} {bits:#x}");
        }
    }
    let (bytes, mut text): (Vec<u8>, _) = ((0..=255).collect(), String::new());
    write_string(&mut text, &bytes);
    assert_eq!(parse_string(&text[1..text.len() - 1]), Some(bytes));
}

#[test]
fn the_zeros_that_fill_a_number_do_not_count_as_data() {
    let most = crate::limits::IR_DATA;
    let text = format!(
        "global @a size {most} align 1 = zero {}, i8 1\nglobal @b size 8 align 8 = i64 1",
        most - 2
    );
    assert_eq!(parse_str(&text).map(|module| module.decls.globals.len()), Ok(2));
}

#[test]
fn a_broken_line_has_no_follow_on_errors() {
    let text = "func @f() {\nentry:\n %a = cpy i32 1\n %b = add %a, 1\n print %c\n return\n}";
    assert_eq!(messages(text), ["unknown instruction `cpy`", "there is no value `%c`"]);
}

#[test]
fn damaged_text_is_refused_or_reads_back() {
    let mut random = fastrand::Rng::with_seed(2);
    let words: Vec<&str> = EVERYTHING.split_inclusive([' ', '\n', '(', '"']).collect();
    let mut accepted = 0;
    for _ in 0..600 {
        let mut damaged = words.clone();
        let replacement = if random.bool() { "" } else { words[random.usize(..words.len())] };
        damaged[random.usize(..words.len())] = replacement;
        if let Ok(module) = parse_str(&damaged.concat()) {
            let text = print_module(&module);
            assert_eq!(print_module(&parse_str(&text).unwrap()), text);
            accepted += 1;
        }
    }
    assert!((1..300).contains(&accepted), "{accepted} were accepted");
}
