//! Small pairs of functions at the edges of what a proof covers. `verdicts.txt` has them.

use minicopt_core::ir::text::parse_str;
use minicopt_validate::{Options, Verdict, compare};

/// The module of one version: in `text`, `<a|b>` is `a` in the earlier and `b` in the later.
fn version(text: &str, side: usize) -> minicopt_core::ir::Module {
    let pieces = text.replace("->", "→");
    let pieces = pieces.split(['<', '>']).enumerate();
    let chosen =
        pieces.map(|(at, it)| if at % 2 == 0 { it } else { it.split('|').nth(side).unwrap() });
    let text = chosen.collect::<String>().replace('→', "->");
    parse_str(&text).unwrap_or_else(|errors| panic!("{text}{errors:?}"))
}

#[test]
fn each_pair_gets_its_verdict() {
    let mut only_proof = Options::default();
    only_proof.runs = false;
    let mut wrong = Vec::new();
    for case in include_str!("verdicts.txt").split("\n== ").skip(1) {
        let (title, text) = case.split_once('\n').unwrap();
        let wanted = title.split_once(':').unwrap().0;
        let (before, after) = (version(text, 0), version(text, 1));
        let judge = |options| {
            compare(&before, &after, options).into_iter().find(|it| it.name == "f").unwrap()
        };
        let (found, proof) = (judge(&Options::default()), judge(&only_proof));
        // The interpreter must not be all that stands between a wrong pair and a proof.
        let is_sound = (proof.verdict == Verdict::Proved) == (wanted == "proved");
        if !is_sound || !found.to_string().starts_with(&format!("f: {wanted}")) {
            wrong.push(format!("{title}\n{found}\n{proof}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn what_lies_between_functions_is_judged_too() {
    let headlines = |text: &str| -> Vec<String> {
        let judgements = compare(&version(text, 0), &version(text, 1), &Options::default());
        judgements.iter().map(|it| it.to_string().lines().take(1).collect()).collect()
    };
    let passes_undef = "func @f(%x: i32) -> i32 {\nentry:\n  %r = sub %x, %x\n  return <0|%r>\n}\n\
                        func @main() -> i32 {\nentry:\n  %r = call @f(undef)\n  return %r\n}\n";
    assert_eq!(headlines(passes_undef), ["f: proved", "main: differs"]);
    assert_eq!(headlines("global @g size 4 align 4 = i32 <1|2>\n"), ["g: undecided"]);
}
