use crate::ir::text::parse_str;
use crate::ir::{FuncId, verify};

/// The errors in a function with these lines, which `|` separates.
fn errors(body: &str) -> Vec<String> {
    let body = body.replace('|', "\n");
    let text = format!("func @f(%n: i32, %c: i1) -> i32 {{\nentry:\n{body}\n}}");
    parse_str(&text).err().unwrap_or_default().into_iter().map(|error| error.message).collect()
}

#[test]
fn each_rule_has_its_message() {
    let cases = [
        ("print %n", "the block `entry` has no terminator"),
        ("return 0|return 1", "this instruction follows the terminator of `entry`"),
        ("jump entry", "no edge may lead to the first block"),
        ("return", "this function must return a value of type `i32`"),
        ("return %c", "expected `i32`, but `%c` has type `i1`"),
        ("%x = add %x, %n|return %x", "`%x` is used before it is defined"),
        ("%x = and.checked %n, 1|return %x", "`and` cannot be `checked`"),
        ("%x = fadd %n, 1|return %x", "expected a float, but `%n` has type `i32`"),
        ("%x = zext %n to i32|return %x", "`zext` cannot convert `i32` to `i32`"),
        ("load i1, null|return 0", "memory holds no `i1`"),
        ("load.atomic i128, null|return 0", "`i128` cannot be atomic"),
        ("store.atomic null, f80 1|return 0", "`f80` cannot be atomic"),
        ("va_start null|return 0", "`va_start` needs a function with `...`"),
        ("call @f(1, true, 3)|return 0", "`@f` takes 2 arguments, but gets 3"),
        ("call @f(%c, %c)|return 0", "argument 1 of `@f`: expected `i32`, but `%c` has type `i1`"),
        ("call @f(%n, %c) -> i8|return 0", "the result has type `i8`, not `i32`"),
        ("jump b|b(%x: i32):|return %x", "`b` takes 1 argument, but gets 0"),
        ("switch %n, b [1: b, 1: b]|b:|return 0", "the case 1 is repeated"),
        (
            "branch %c, a, b|a:|%x = copy %n|jump b|b:|return %x",
            "the definition of `%x` does not dominate this use",
        ),
    ];
    for (body, message) in cases {
        assert_eq!(errors(body), [message], "{body}");
    }
}

#[test]
fn unreachable_uses_need_no_dominance() {
    assert_eq!(errors("return 0|dead:|%x = add i32 %x, 1|return %x"), [""; 0]);
}

#[test]
fn a_pass_must_not_give_two_values_one_label() {
    let mut module = parse_str("func @f(%a: i32, %b: i32) {\nentry:\nreturn\n}").unwrap();
    let func = module.bodies[FuncId::from_u32(0)].as_mut().unwrap();
    let &[a, b] = func.params(func.entry()) else { panic!("it has two parameters") };
    func.set_label(b, func.label(a));
    assert_eq!(verify::module(&module)[0].message, "`%a` is defined twice");
}
