//! A pass from outside the crate, in a pipeline that runs without the `minicopt` crate.

use std::error::Error;

use minicopt_core::ir::{BinaryOp, Function, Op, text};
use minicopt_core::source::SourceMap;
use minicopt_passes::analysis::Loops;
use minicopt_passes::manager::{
    Change, Context, Pass, PassKind, Pipeline, Registry, Runner, Settings,
};

/// Turns `x * 2` into `x + x` inside loops.
fn double_to_add(func: &mut Function, cx: &Context<'_>) -> Change {
    let loops = cx.get::<Loops>(func);
    let mut count = 0;
    for inst in func.values() {
        if let Op::Binary { op: BinaryOp::Mul, overflow, lhs, rhs } = func.op(inst)
            && func.as_signed(rhs) == Some(2)
            && func.block_of(inst).is_some_and(|block| loops.depth(block) > 0)
        {
            func.set_op(inst, Op::Binary { op: BinaryOp::Add, overflow, lhs, rhs: lhs });
            cx.remark(func.span(inst), || "made a sum of a product".to_owned());
            count += 1;
        }
    }
    cx.count("products replaced", count);
    Change::Instructions.when(count > 0)
}

const INPUT: &str = "
func @grow(%limit: i32) -> i32 {
entry:
  %two = add i32 1, 1
  jump loop(1)
loop(%n: i32):
  %twice = mul.checked %n, %two
  %is_small = cmp slt %twice, %limit
  branch %is_small, loop(%twice), done
done:
  return %twice
}";

fn optimise(input: &str) -> Result<String, Box<dyn Error>> {
    let pass = Pass::new("double-to-add", PassKind::Function(double_to_add), "x * 2 is x + x");
    let registry = Registry::new().with_pass(pass);
    let pipeline = Pipeline::parse("sccp,double-to-add,dce", &registry)?;

    let mut module = text::parse_str(input).map_err(|errors| errors[0].message.clone())?;
    let (sources, mut settings) = (SourceMap::new(), Settings::default());
    settings.verify_each = true;
    Runner::new(&sources, &settings).transform(&pipeline, &mut module, &mut ())?;
    Ok(text::print_module(&module))
}

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", optimise(INPUT)?);
    Ok(())
}

#[test]
fn the_product_becomes_a_sum() {
    assert!(optimise(INPUT).unwrap().contains("%twice = add.checked %n, %n"));
}
