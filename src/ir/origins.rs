//! How a body, as lowered, maps to the variables, statements and conditions of its source.
//!
//! The checks read these tables, so they never need the syntax tree.

use bitflags::bitflags;
use cranelift_entity::{PrimaryMap, entity_impl};

use super::{Block, EdgeRef, Function, Slot, Stem, Value};
use crate::source::Span;

/// A local variable or parameter of the source.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);
entity_impl!(Variable, "var");

/// The place just before an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point {
    /// The block.
    pub block: Block,
    /// The instruction's index among those of the block.
    pub index: u32,
}

impl Point {
    /// The instruction that follows this place in `func`.
    #[inline]
    pub fn inst(self, func: &Function) -> Value {
        func.insts(self.block)[self.index as usize]
    }
}

bitflags! {
    /// What the source says of a variable.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VariableFlags: u8 {
        /// It is a parameter.
        const PARAMETER = 1;
        /// It is an unsigned integer.
        const UNSIGNED = 1 << 1;
        /// Some expression names it, if only under `sizeof`.
        const MENTIONED = 1 << 2;
        /// Its author said that it may go unused, by an attribute or by `(void) x`.
        const MAYBE_UNUSED = 1 << 3;
        /// Code that the preprocessor dropped names it.
        const IN_DISABLED_CODE = 1 << 4;
        /// It is volatile or atomic, or has a clean-up function.
        const OBSERVED = 1 << 5;
        /// Its function or its type may differ in another configuration.
        const VARIES = 1 << 6;
    }
}

/// A local variable or parameter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct VariableInfo {
    /// Its name.
    pub name: Stem,
    /// Its name in the declaration.
    pub span: Span,
    /// The slot where it lives, unless it is made of SSA values.
    pub slot: Option<Slot>,
    /// What else the source says of it.
    pub flags: VariableFlags,
}

/// A read of a variable that is made of SSA values. Other reads are loads.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Read {
    /// The variable.
    pub variable: Variable,
    /// The value that it has there. In a block that the entry cannot reach, or after a jump past
    /// the declaration, this may be the floating `undef`.
    pub value: Value,
    /// Where it is read.
    pub at: Point,
    /// The name in the source.
    pub span: Span,
    /// Whether it is the operand of a `freeze`, which may be unassigned.
    pub is_frozen: bool,
}

/// How an assignment was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AssignmentKind {
    /// `int x;`, which defines `copy undef`, or a zero in a language that starts locals so.
    Declaration,
    /// `int x = e;`. An aggregate's initialiser is several of these, with one span.
    Initializer,
    /// `x = e`.
    Plain,
    /// `x += e` or `x++`.
    Update,
}

/// An assignment or initialiser of the source.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The variable, if the target is a whole local one.
    pub variable: Option<Variable>,
    /// The fresh value that the variable gets, or the instruction that writes to memory.
    pub inst: Value,
    /// How it was written.
    pub kind: AssignmentKind,
    /// Whether the expression around it uses its value, as in `if ((x = e))`.
    pub is_operand: bool,
    /// The whole assignment, or the declarator with its initialiser.
    pub span: Span,
}

/// What kind of statement starts somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StatementKind {
    /// `break`.
    Break,
    /// `return`.
    Return,
    /// The third clause of a `for`, or the condition of a `do`.
    LoopStep,
    /// Any other. Blocks, labels, empty statements and the bare declarations of C are not recorded.
    Other,
}

/// The start of a statement.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// Where control is when the statement starts.
    pub at: Point,
    /// What kind it is.
    pub kind: StatementKind,
    /// Its text, with the statements inside it.
    pub span: Span,
}

/// What a condition decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConditionKind {
    /// An `if`.
    If,
    /// A loop.
    Loop,
    /// A loop, and the condition is one literal, as in `while (1)`.
    LiteralLoop,
    /// A `?:`.
    Choice,
    /// Whether the right side of a `&&` or `||` runs, where the result is used as a value.
    ShortCircuit,
    /// Any of these, inside the condition of an assertion or assumption.
    InAssertion,
}

/// A whole condition, which `&&`, `||` and `!` may have spread over several branches.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// What it decides.
    pub kind: ConditionKind,
    /// Its text.
    pub span: Span,
}

/// One branch of a condition.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Test {
    /// The block that ends in the branch. The branch's span is the operand that it tests,
    /// without any `!` before it.
    pub block: Block,
    /// The index of its condition in [`Origins::conditions`].
    pub condition: u32,
    /// For each edge, the outcome of the whole condition, if taking the edge settles it.
    pub outcomes: [Option<bool>; 2],
}

/// An index into an array whose length its type states.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Subscript {
    /// The `ptradd` that gives the element's address.
    pub address: Value,
    /// How many elements the array has.
    pub length: u64,
    /// The array's text.
    pub array_span: Span,
    /// The index's text.
    pub index_span: Span,
    /// Whether the array is the last member of a struct.
    pub is_last_member: bool,
}

/// An array inside a struct or union that is passed to a call, or assigned to a variable.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemberArray {
    /// The call, or the value that the variable gets.
    pub inst: Value,
    /// The argument's index; 0 for a variable.
    pub index: u32,
    /// The array's text.
    pub span: Span,
    /// How many bytes the array has.
    pub size: u64,
    /// Whether it is the last member.
    pub is_last: bool,
}

/// An `assert` of `<assert.h>`, which is a condition with two blocks of its own as outcomes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LibraryAssertion {
    /// Where control goes on if the condition holds.
    pub holds: Block,
    /// Where the library is called to stop the program.
    pub fails: Block,
    /// The whole assertion.
    pub span: Span,
    /// Its condition.
    pub condition: Span,
}

/// A call of C's `assert` or `assume`, which proofs read as that instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClaimCall {
    pub call: Value,
    /// Whether its argument is not zero.
    pub condition: Value,
    /// The `copy` through which any result is used.
    pub result: Option<Value>,
    pub is_assertion: bool,
}

/// The tables of one function.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Origins {
    /// Whether the source is the IR itself, whose values stand in for variables.
    pub is_inferred: bool,
    /// The parameters and local variables, in the order declared.
    pub variables: PrimaryMap<Variable, VariableInfo>,
    /// The reads of variables that are made of SSA values, in the order evaluated.
    pub reads: Vec<Read>,
    /// The assignments, by ascending instruction.
    pub assignments: Vec<Assignment>,
    /// The statements, each before those inside it, and in the order written but for loop steps.
    pub statements: Vec<Statement>,
    /// The conditions.
    pub conditions: Vec<Condition>,
    /// The branches of conditions, by ascending block.
    pub tests: Vec<Test>,
    /// The subscripts, by ascending address. A last member of a struct, which old code indexes
    /// past its declared length of 0 or 1, has none.
    pub subscripts: Vec<Subscript>,
    /// The assertions that are branches, not `assert` instructions.
    pub library_assertions: Vec<LibraryAssertion>,
    /// The block whose `return` stands in for a missing one, where the language gives 0.
    pub missing_return: Option<Block>,
    pub(crate) claims: Vec<ClaimCall>,
    pub(crate) operand_spans: Vec<(Value, u32, Span)>,
    pub(crate) member_arrays: Vec<MemberArray>,
    pub(crate) configured: Vec<Value>,
    pub(crate) enum_switches: Vec<Block>,
}

impl Origins {
    /// The assignment that `inst` carries out.
    pub fn assignment(&self, inst: Value) -> Option<&Assignment> {
        find(&self.assignments, inst, |assignment| assignment.inst)
    }

    /// The test with which `block` ends.
    pub fn test(&self, block: Block) -> Option<&Test> {
        find(&self.tests, block, |test| test.block)
    }

    /// The whole condition of the test with which `block` ends.
    pub fn condition(&self, block: Block) -> Option<Condition> {
        self.test(block).map(|test| self.conditions[test.condition as usize])
    }

    /// The subscript that gave `address`.
    pub fn subscript(&self, address: Value) -> Option<&Subscript> {
        find(&self.subscripts, address, |subscript| subscript.address)
    }

    /// The text of a division's divisor (1), an assertion's condition (0), or a call's argument.
    pub fn operand_span(&self, inst: Value, index: usize) -> Option<Span> {
        let key = (inst, index as u32);
        find(&self.operand_spans, key, |&(inst, index, _)| (inst, index)).map(|entry| entry.2)
    }

    /// The array inside a struct or union that `inst` is given at `index`.
    pub fn member_array(&self, inst: Value, index: usize) -> Option<&MemberArray> {
        find(&self.member_arrays, (inst, index as u32), |it| (it.inst, it.index))
    }

    /// Whether `value` is the `copy` of a constant that came from a macro or `sizeof`, and so
    /// may differ in another configuration.
    pub fn is_configured(&self, value: Value) -> bool {
        self.configured.binary_search(&value).is_ok()
    }

    /// Whether any value [is configured](Origins::is_configured).
    pub fn has_configured_constants(&self) -> bool {
        !self.configured.is_empty()
    }

    /// Whether `edge` is the default of a `switch` on an enum that has a case for each enumerator.
    pub fn is_past_enumerators(&self, edge: EdgeRef) -> bool {
        edge.index == 0 && self.enum_switches.binary_search(&edge.from).is_ok()
    }

    /// Follows a compaction, and sorts the tables that are searched.
    pub(super) fn renumber(
        &mut self,
        mut value: impl FnMut(Value) -> Value,
        block: impl Fn(Block) -> Block,
    ) {
        for read in &mut self.reads {
            (read.value, read.at.block) = (value(read.value), block(read.at.block));
        }
        self.statements.iter_mut().for_each(|it| it.at.block = block(it.at.block));
        self.assignments.iter_mut().for_each(|it| it.inst = value(it.inst));
        self.assignments.sort_by_key(|it| it.inst);
        self.tests.iter_mut().for_each(|it| it.block = block(it.block));
        self.tests.sort_by_key(|it| it.block);
        self.subscripts.iter_mut().for_each(|it| it.address = value(it.address));
        self.subscripts.sort_by_key(|it| it.address);
        self.operand_spans.iter_mut().for_each(|it| it.0 = value(it.0));
        self.operand_spans.sort();
        self.member_arrays.iter_mut().for_each(|it| it.inst = value(it.inst));
        self.member_arrays.sort_by_key(|it| (it.inst, it.index));
        self.configured.iter_mut().for_each(|it| *it = value(*it));
        self.configured.sort();
        self.enum_switches.iter_mut().for_each(|it| *it = block(*it));
        self.enum_switches.sort();
        for assertion in &mut self.library_assertions {
            (assertion.holds, assertion.fails) = (block(assertion.holds), block(assertion.fails));
        }
        for claim in &mut self.claims {
            (claim.call, claim.condition) = (value(claim.call), value(claim.condition));
            claim.result = claim.result.map(&mut value);
        }
        self.missing_return = self.missing_return.map(block);
    }
}

fn find<T, K: Ord>(sorted: &[T], key: K, key_of: impl Fn(&T) -> K) -> Option<&T> {
    sorted.binary_search_by_key(&key, key_of).ok().map(|index| &sorted[index])
}
