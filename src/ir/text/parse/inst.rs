//! Reads instructions, and infers the types that they leave out.

use super::body::Body;
use super::cursor::{Cursor, Parsed, error, fail};
use super::{decl, suggest};
use crate::diagnostics::Diagnostic;
use crate::ir::{
    Abi, Access, BinaryOp, Block, Call, CastOp, Edge, Op, Overflow, Predicate, RmwOp, Type,
    UnaryOp, Value,
};
use crate::source::Span;

/// The instructions that no enum names, for suggestions.
const NAMES: &str = "copy cmp select ptradd load store memcopy memset atomic.add atomic.swap \
    atomic.cas fence slot.start slot.end alloca stack.save stack.restore frame.address \
    va_start call call.loose \
    print assert assume random jump branch switch return fall_off unreachable";

/// What other IRs and textbooks call instructions, and what to write here.
const FOREIGN_NAMES: [(&str, &str); 14] = [
    (
        "phi",
        "give the block a parameter, `join(%x: i32):`, and each edge an argument: `jump join(%a)`",
    ),
    ("br", "write `branch %condition, yes, no`, or `jump target`"),
    ("jmp goto", "write `jump target`"),
    ("cbr brif jnz if", "write `branch %condition, yes, no`"),
    ("ret", "write `return`"),
    (
        "div idiv",
        "write `sdiv` for signed integers, `udiv` for unsigned ones, or `fdiv` for floats",
    ),
    ("rem mod", "write `srem` for signed integers, or `urem` for unsigned ones"),
    ("shr sar", "write `ashr` to fill with the sign, or `lshr` to fill with zeros"),
    (
        "icmp fcmp eq ne lt le gt ge slt sle sgt sge ult ule ugt uge",
        "write `cmp` and a predicate, as in `cmp slt %a, %b`",
    ),
    ("neg", "write `sub 0, %x`, or `fneg %x` for a float"),
    ("not", "write `xor %x, -1`"),
    ("mov move id const", "write `copy %x`, or `copy i32 5` for a constant"),
    ("getelementptr gep", "write `ptradd %base, %index, 4`, with the size of an element"),
    ("memcpy", "write `memcopy`"),
];

/// An operand whose type may be still open.
#[derive(Clone, Copy)]
struct Operand<'a> {
    form: Form<'a>,
    ty: Option<Type>,
    span: Span,
}

#[derive(Clone, Copy)]
enum Form<'a> {
    Value(Value),
    Undef,
    /// A constant, which starts here.
    Literal(Cursor<'a>),
}

/// Why an instruction was not read.
enum Stop {
    Error(Box<Diagnostic>),
    /// It needs the type of a value whose own line has an error.
    FollowOn,
}

impl From<Box<Diagnostic>> for Stop {
    fn from(error: Box<Diagnostic>) -> Stop {
        Stop::Error(error)
    }
}

type Read<T> = Result<T, Stop>;

impl<'a> Body<'a, '_> {
    /// Reads an operation and gives its result's type; nothing if an earlier error prevents it.
    pub(super) fn operation(
        &mut self,
        line: &mut Cursor<'a>,
        block: Block,
    ) -> Parsed<Option<(Op, Type)>> {
        match (InstParser { body: self, line, block, has_operand: false }).operation() {
            Ok(read) => Ok(Some(read)),
            Err(Stop::FollowOn) => Ok(None),
            Err(Stop::Error(error)) => Err(error),
        }
    }
}

struct InstParser<'a, 'p, 'b> {
    body: &'b mut Body<'a, 'p>,
    line: &'b mut Cursor<'a>,
    block: Block,
    /// Whether a comma must come before the next operand.
    has_operand: bool,
}

/// Operations.
impl InstParser<'_, '_, '_> {
    fn operation(&mut self) -> Read<(Op, Type)> {
        let start = *self.line;
        let word = self.line.word();
        if word.is_empty() {
            return Ok(start.expected("an instruction")?);
        }
        if let Some(read) = self.with_result(word)? {
            return Ok(read);
        }
        if let Some(op) = self.without_result(word)? {
            return Ok((op, Type::Void));
        }
        let known = NAMES.split_whitespace().chain(BinaryOp::ALL.iter().map(|op| op.name()));
        let known = known.chain(UnaryOp::ALL.iter().map(|op| op.name()));
        let known = known.chain(CastOp::ALL.iter().map(|op| op.name())).map(str::to_owned);
        let error = error(start.span(), format!("unknown instruction `{word}`"));
        let stem = word.split('.').next().unwrap_or(word);
        Err(match FOREIGN_NAMES.iter().find(|(names, _)| names.split(' ').any(|it| it == stem)) {
            Some(&(_, advice)) => Box::new(error.with_help(advice)).into(),
            None => suggest(error, word, known).into(),
        })
    }

    fn with_result(&mut self, word: &str) -> Read<Option<(Op, Type)>> {
        if let Some(read) = self.arithmetic(word)? {
            return Ok(Some(read));
        }
        if let Some(access) = access(word, "load") {
            let ty = self.line.ty()?;
            self.has_operand = true;
            return Ok(Some((Op::Load { addr: self.typed(Type::Ptr)?, access }, ty)));
        }
        if let Some(op) = word.strip_prefix("atomic.").and_then(RmwOp::from_name) {
            let (addr, (value, ty)) = (self.typed(Type::Ptr)?, self.alone()?);
            return Ok(Some((Op::AtomicRmw { op, addr, value }, ty)));
        }
        Ok(Some(match word {
            "copy" => self.alone().map(|(arg, ty)| (Op::Copy(arg), ty))?,
            "cmp" => {
                let Some(pred) = self.line.eat_known(Predicate::from_name) else {
                    return Ok(self.line.expected("a comparison such as `eq`, `slt` or `flt`")?);
                };
                self.pair().map(|(lhs, rhs, _)| (Op::Cmp { pred, lhs, rhs }, Type::I1))?
            }
            "select" => {
                let (cond, (then, otherwise, ty)) = (self.typed(Type::I1)?, self.pair()?);
                (Op::Select { cond, then, otherwise }, ty)
            }
            "ptradd" => {
                let (base, index) = (self.typed(Type::Ptr)?, self.typed(Type::I64)?);
                self.separate()?;
                let scale = self.line.number("an element's size")?;
                (Op::PtrAdd { base, index, scale }, Type::Ptr)
            }
            "atomic.cas" => {
                let (addr, (expected, new, ty)) = (self.typed(Type::Ptr)?, self.pair()?);
                (Op::CompareSwap { addr, expected, new }, ty)
            }
            "alloca" => (Op::Alloca { size: self.typed(Type::I64)? }, Type::Ptr),
            "frame.address" => (Op::FrameAddress, Type::Ptr),
            "stack.save" => (Op::StackSave, Type::Ptr),
            "call" | "call.loose" => self.call(word != "call")?,
            "random" => self.pair().map(|(low, high, ty)| (Op::Random { low, high }, ty))?,
            _ => return Ok(None),
        }))
    }

    fn arithmetic(&mut self, word: &str) -> Read<Option<(Op, Type)>> {
        let (name, suffix) = word.split_once('.').unwrap_or((word, Overflow::Wrap.name()));
        if let (Some(op), Some(overflow)) = (BinaryOp::from_name(name), Overflow::from_name(suffix))
        {
            let (lhs, rhs, ty) = self.pair()?;
            return Ok(Some((Op::Binary { op, overflow, lhs, rhs }, ty)));
        }
        if let Some(op) = UnaryOp::from_name(word) {
            return self.alone().map(|(arg, ty)| Some((Op::Unary { op, arg }, ty)));
        }
        let Some(op) = CastOp::from_name(word) else { return Ok(None) };
        let (arg, _) = self.alone()?;
        self.line.expect_word("to")?;
        Ok(Some((Op::Cast { op, arg }, self.line.ty()?)))
    }

    fn without_result(&mut self, word: &str) -> Read<Option<Op>> {
        use Type::Ptr;
        if let Some(access) = access(word, "store") {
            return Ok(Some(Op::Store { addr: self.typed(Ptr)?, value: self.alone()?.0, access }));
        }
        Ok(Some(match word {
            "memcopy" => {
                let (dest, src) = (self.typed(Ptr)?, self.typed(Ptr)?);
                Op::MemCopy { dest, src, size: self.typed(Type::I64)? }
            }
            "memset" => {
                let (dest, byte) = (self.typed(Ptr)?, self.typed(Type::I8)?);
                Op::MemSet { dest, byte, size: self.typed(Type::I64)? }
            }
            "fence" => Op::Fence,
            "slot.start" => Op::SlotStart(self.body.slots.find(self.line)?),
            "slot.end" => Op::SlotEnd(self.body.slots.find(self.line)?),
            "stack.restore" => Op::StackRestore(self.typed(Ptr)?),
            "va_start" => Op::VaStart(self.typed(Ptr)?),
            "print" => Op::Print(self.alone()?.0),
            "assert" => Op::Assert(self.typed(Type::I1)?),
            "assume" => Op::Assume(self.typed(Type::I1)?),
            _ => return self.terminator(word),
        }))
    }

    fn terminator(&mut self, word: &str) -> Read<Option<Op>> {
        let (op, edges) = match word {
            "jump" => (Op::Jump, vec![self.edge()?]),
            "branch" => (Op::Branch(self.typed(Type::I1)?), vec![self.edge()?, self.edge()?]),
            "switch" => self.switch()?,
            "return" if self.line.is_at_end() => (Op::Return(None), Vec::new()),
            "return" => (Op::Return(Some(self.typed(self.body.result)?)), Vec::new()),
            "fall_off" => (Op::FallOff, Vec::new()),
            "unreachable" => (Op::Unreachable, Vec::new()),
            _ => return Ok(None),
        };
        self.body.func.set_edges(self.block, edges);
        Ok(Some(op))
    }

    fn edge(&mut self) -> Read<Edge> {
        self.separate()?;
        let mut edge = Edge::new(self.body.blocks.find(self.line)?, &[]);
        let mut operands = Vec::new();
        if self.line.eat("(") {
            self.line.list(")", |line| operand(self.body, line).map(|it| operands.push(it)))?;
        }
        for (index, operand) in operands.into_iter().enumerate() {
            let param = self.body.func.params(edge.target).get(index);
            edge.args.push(self.settle_argument(operand, param.map(|&it| self.body.func.ty(it)))?);
        }
        Ok(edge)
    }

    fn switch(&mut self) -> Read<(Op, Vec<Edge>)> {
        let (value, ty) = self.alone()?;
        let (mut edges, mut cases) = (vec![self.edge()?], Vec::new());
        self.line.expect("[")?;
        while !self.line.eat("]") {
            if !cases.is_empty() {
                self.line.expect(",")?;
            }
            cases.push(decl::constant(self.line, ty)?);
            self.line.expect(":")?;
            self.has_operand = false;
            edges.push(self.edge()?);
        }
        Ok((Op::Switch { value, cases: self.body.func.add_cases(cases) }, edges))
    }

    /// A call that states no result takes its whole type from the function that it names.
    fn call(&mut self, is_loose: bool) -> Read<(Op, Type)> {
        let callee = self.typed(Type::Ptr)?;
        let mut operands = Vec::new();
        let mut abi = decl::arguments(self.line, |line| {
            operand(self.body, line).map(|it| operands.push(it))
        })?;
        let signature = match self.body.func.op(callee) {
            Op::FuncAddr(id) => Some(&self.body.parser.module.decls.funcs[id].signature),
            _ => None,
        };
        let mut call = Call { is_loose: is_loose || signature.is_none(), ..Call::default() };
        let result = match signature {
            Some(signature) if !self.line.sees("->") && abi == *Abi::PLAIN => {
                abi = signature.abi.clone();
                signature.result
            }
            _ if self.line.eat("->") => self.line.result_type()?,
            _ => return Ok(self.line.expected("`->` and the type of the result")?),
        };
        for (index, operand) in operands.into_iter().enumerate() {
            let param = signature.and_then(|signature| signature.params.get(index).copied());
            let is_strict = signature.is_some_and(|it| !it.is_variadic() && !call.is_loose);
            call.args.push(match is_strict {
                true => self.settle_argument(operand, param)?,
                false => self.settle(operand, param)?.0,
            });
        }
        call.abi = (abi != *Abi::PLAIN).then(|| Box::new(abi));
        Ok((Op::Call { callee, site: self.body.func.add_call(call) }, result))
    }
}

/// The access that `word` names, if it is `name` with or without a suffix.
fn access(word: &str, name: &str) -> Option<Access> {
    match word.strip_prefix(name)? {
        "" => Some(Access::Plain),
        suffix => Access::from_name(suffix.strip_prefix('.')?),
    }
}

/// Reads an operand, with its type if that is stated or plain to see.
fn operand<'a>(body: &mut Body<'a, '_>, line: &mut Cursor<'a>) -> Parsed<Operand<'a>> {
    let start = *line;
    let stated = line.eat_type();
    let literal = Form::Literal(*line);
    let (form, evident) = if let Some(value) = named_value(body, line)? {
        if let Some(stated) = stated {
            body.claims.push((value, stated, line.since(start)));
        }
        (Form::Value(value), Some(body.func.ty(value)).filter(|&ty| ty != Type::Void))
    } else if line.eat_word("undef") {
        (Form::Undef, None)
    } else if line.eat_word("true") || line.eat_word("false") {
        (literal, Some(Type::I1))
    } else if line.eat_word("null") {
        (literal, Some(Type::Ptr))
    } else if line.sees_number() {
        line.number_text();
        (literal, None)
    } else {
        return line.expected("a value");
    };
    Ok(Operand { form, ty: stated.or(evident), span: line.since(start) })
}

fn named_value<'a>(body: &mut Body<'a, '_>, line: &mut Cursor<'a>) -> Parsed<Option<Value>> {
    let address = if line.sees("%") {
        return body.values.find(line).map(Some);
    } else if line.sees("@") {
        body.parser.symbol(line)?.address()
    } else if line.sees("$") {
        Op::SlotAddr(body.slots.find(line)?)
    } else {
        return Ok(None);
    };
    Ok(Some(body.func.floating(address, Type::Ptr)))
}

/// Operands.
impl<'a> InstParser<'a, '_, '_> {
    fn separate(&mut self) -> Parsed<()> {
        if std::mem::replace(&mut self.has_operand, true) { self.line.expect(",") } else { Ok(()) }
    }

    fn next(&mut self) -> Parsed<Operand<'a>> {
        self.separate()?;
        operand(self.body, self.line)
    }

    /// Makes a value of `operand`, with the type `assumed` unless it has one of its own.
    fn settle(&mut self, operand: Operand<'a>, assumed: Option<Type>) -> Read<(Value, Type)> {
        let Some(ty) = operand.ty.or(assumed.filter(|&ty| ty != Type::Void)) else {
            let message = match operand.form {
                Form::Value(_) if self.body.has_errors => return Err(Stop::FollowOn),
                Form::Value(_) => "this value is defined further down, so its type must be stated",
                _ => "the type of this constant must be stated, as in `i32 5`",
            };
            return Ok(fail(operand.span, message)?);
        };
        let value = match operand.form {
            Form::Value(value) => value,
            Form::Undef => self.body.func.undef(ty),
            Form::Literal(mut text) => self.body.func.constant(ty, decl::constant(&mut text, ty)?),
        };
        Ok((value, ty))
    }

    /// Settles an argument. One that has no parameter gets any type: the verifier will say that
    /// there are too many.
    fn settle_argument(&mut self, operand: Operand<'a>, param: Option<Type>) -> Read<Value> {
        Ok(self.settle(operand, param.or(Some(Type::F64)))?.0)
    }

    /// Reads an operand that should have the type `ty`.
    fn typed(&mut self, ty: Type) -> Read<Value> {
        let operand = self.next()?;
        Ok(self.settle(operand, Some(ty))?.0)
    }

    /// Reads an operand that must tell its own type.
    fn alone(&mut self) -> Read<(Value, Type)> {
        let operand = self.next()?;
        self.settle(operand, None)
    }

    /// Reads two operands, one of which must tell the type of both.
    fn pair(&mut self) -> Read<(Value, Value, Type)> {
        let (first, second) = (self.next()?, self.next()?);
        let (first, ty) = self.settle(first, second.ty)?;
        Ok((first, self.settle(second, Some(ty))?.0, ty))
    }
}
