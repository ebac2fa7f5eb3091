//! A front end for a language of its own, which gets minicopt's checks, optimiser and back end.
//!
//! The language has one statement to a line, over integer variables, with operators after their
//! operands: `set NAME …`, `print …`, and `while …` up to its `end`.

use std::collections::HashMap;
use std::error::Error;

use minicopt::Unit;
use minicopt::core::ir::{
    BinaryOp, Block, Cfg, DomTree, Edge, FuncDecl, Function, Module, Op, Overflow, Predicate,
    Signature, SsaBuilder, SsaVariable, Type, Value,
};
use minicopt::core::source::{SourceMap, Span};
use minicopt::passes::manager::Registry;

const FACTORIAL: &str = "\
set n 10
set product 1
while n
set product product n *
set n n 1 -
end
print product
";

struct Lowering<'a> {
    func: Function,
    ssa: SsaBuilder,
    variables: HashMap<&'a str, SsaVariable>,
    /// The block that instructions go to.
    block: Block,
    /// The test and the exit of each loop that is open.
    loops: Vec<(Block, Block)>,
}

impl<'a> Lowering<'a> {
    fn statement(&mut self, line: &'a str, span: Span) -> Option<()> {
        let mut words = line.split_whitespace();
        match words.next()? {
            "set" => {
                let (name, value) = (words.next()?, self.expression(words, span)?);
                let declare = || self.ssa.declare(Type::I64, self.func.stem(name));
                let variable = *self.variables.entry(name).or_insert_with(declare);
                self.ssa.assign(variable, self.block, value);
            }
            "print" => {
                let value = self.expression(words, span)?;
                self.func.push(self.block, Op::Print(value), Type::Void, span);
            }
            "while" => {
                let [test, body, exit] = ["loop", "body", "done"].map(|it| self.func.add_block(it));
                self.leave(Op::Jump, &[test], test, span);
                let (lhs, rhs) = (self.expression(words, span)?, self.func.int(Type::I64, 0));
                let is_set =
                    self.func.push(test, Op::Cmp { pred: Predicate::Ne, lhs, rhs }, Type::I1, span);
                self.leave(Op::Branch(is_set), &[body, exit], body, span);
                self.loops.push((test, exit));
            }
            "end" => {
                let (test, exit) = self.loops.pop()?;
                self.leave(Op::Jump, &[test], exit, span);
            }
            _ => return None,
        }
        Some(())
    }

    /// Ends the current block, and goes on in `next`. The SSA builder adds the edges' arguments.
    fn leave(&mut self, terminator: Op, targets: &[Block], next: Block, span: Span) {
        let edges = targets.iter().map(|&target| Edge::new(target, &[]));
        self.func.terminate(self.block, terminator, edges, span);
        self.block = next;
    }

    fn expression(&mut self, words: impl Iterator<Item = &'a str>, span: Span) -> Option<Value> {
        let mut stack = Vec::new();
        for word in words {
            let operators = [
                ("+", BinaryOp::Add),
                ("-", BinaryOp::Sub),
                ("*", BinaryOp::Mul),
                ("/", BinaryOp::SDiv),
            ];
            let value = if let Some(&(_, op)) = operators.iter().find(|it| it.0 == word) {
                let (rhs, lhs) = (stack.pop()?, stack.pop()?);
                self.func.push(
                    self.block,
                    Op::Binary { op, overflow: Overflow::Fault, lhs, rhs },
                    Type::I64,
                    span,
                )
            } else if let Ok(number) = word.parse::<i64>() {
                self.func.int(Type::I64, number.into())
            } else {
                self.ssa.read(&mut self.func, *self.variables.get(word)?, self.block)
            };
            stack.push(value);
        }
        stack.pop().filter(|_| stack.is_empty())
    }
}

/// Lowers, checks and optimises `text`.
fn compile(text: &str) -> Result<Unit, Box<dyn Error>> {
    let mut sources = SourceMap::new();
    let file = sources.add_file("program.tiny", text);
    let func = Function::new();
    let (ssa, variables, block) = (SsaBuilder::new(), HashMap::new(), func.entry());
    let mut lowering = Lowering { func, ssa, variables, block, loops: Vec::new() };
    let mut start = sources.file(file).start();
    for line in text.lines() {
        let span = Span::new(start, start + line.len() as u32);
        lowering.statement(line, span).ok_or(format!("cannot read `{line}`"))?;
        start = span.end + 1;
    }
    let Lowering { mut func, ssa, block, loops, .. } = lowering;
    if !loops.is_empty() {
        return Err("a loop has no `end`".into());
    }
    let zero = func.int(Type::I32, 0);
    func.terminate(block, Op::Return(Some(zero)), [], Span::NONE);
    let cfg = Cfg::new(&func);
    let dominators = DomTree::new(&func, &cfg);
    ssa.finish(&mut func, &cfg, &dominators);
    func.compact();

    let mut module = Module::new();
    let main =
        module.decls.funcs.push(FuncDecl::new("main", Signature::new(Vec::new(), Type::I32)));
    module.define(main, func);
    let mut unit = Unit::from_ir(module, sources);
    unit.run_passes("check,O2", &Registry::new())?;
    Ok(unit)
}

fn main() -> Result<(), Box<dyn Error>> {
    let unit = compile(&format!("{FACTORIAL}print 1 n /\n"))?;
    unit.diagnostics().iter().for_each(|it| print!("{}", it.render(unit.sources(), false)));
    let unit = compile(FACTORIAL)?;
    print!("{}", String::from_utf8(unit.interpret(b"")?.output)?);
    print!("{}", unit.assembly()?);
    Ok(())
}

#[test]
fn it_runs_and_compiles() {
    let unit = compile(FACTORIAL).unwrap();
    assert_eq!(unit.interpret(b"").unwrap().output, b"3628800\n");
    assert!(unit.assembly().unwrap().contains("main:"));
}

#[test]
fn the_checks_point_into_its_text() {
    let unit = compile(&format!("{FACTORIAL}print 1 n /\n")).unwrap();
    let report = unit.diagnostics()[0].render_short(unit.sources(), false);
    assert!(report.starts_with("program.tiny:8:1: warning") && report.contains("[div-by-zero]"));
}
