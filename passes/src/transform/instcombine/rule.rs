//! The language of `rules.txt`, whose header describes it, and the table that is read from it.

use std::sync::LazyLock;

use minicopt_core::ir::{BinaryOp, CastOp, Op, Predicate, UnaryOp};

/// The names that a pattern can bind: values, then constants, then the result of its `trunc`.
const NAMES: [&str; 8] = ["x", "y", "z", "c", "A", "B", "C", "T"];
pub(super) const NAME_COUNT: usize = NAMES.len();
const FIRST_CONSTANT: usize = 4;
pub(super) const TRUNCATED: usize = 7;

/// What an instruction does, apart from its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Binary(BinaryOp),
    Unary(UnaryOp),
    Cast(CastOp),
    Cmp(Predicate),
    Select,
}

/// Which kinds of overflow an operator stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    Exact,
    Any,
}

/// A function of the rule language that no instruction computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Once,
    Possible,
    Pow2,
    Integer,
    NonNegative,
    Clear,
    Wraps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Value(usize),
    Constant(usize),
    Number(i128),
    Min,
    Max,
    Width,
    Operator(Operator, Mark),
    Builtin(Builtin),
}

/// A pattern, result or guard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub(super) head: Head,
    /// The name whose type it has, if that is spelt out.
    pub(super) type_of: Option<usize>,
    pub(super) args: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    /// The line, with its braces resolved.
    #[cfg(test)]
    pub(super) text: String,
    pub(super) pattern: Term,
    pub(super) result: Term,
    pub(super) guards: Vec<Term>,
    /// What the first two operands must be, to turn most instructions away quickly.
    pub(super) operands: [Option<Shape>; 2],
}

/// The coarse kind of a value: one for each operator, and one for constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape(u8);

impl Shape {
    const CONSTANT: Shape = Shape(0);
    const OTHER: Shape = Shape(1);
    const COUNT: usize = 128;

    pub(super) fn of(op: Op) -> Shape {
        match Operator::of(op) {
            Some(operator) => operator.shape(),
            None if matches!(op, Op::Const(_)) => Shape::CONSTANT,
            None => Shape::OTHER,
        }
    }
}

impl Operator {
    pub(super) fn of(op: Op) -> Option<Operator> {
        Some(match op {
            Op::Binary { op, .. } => Operator::Binary(op),
            Op::Unary { op, .. } => Operator::Unary(op),
            Op::Cast { op, .. } => Operator::Cast(op),
            Op::Cmp { pred, .. } => Operator::Cmp(pred),
            Op::Select { .. } => Operator::Select,
            _ => return None,
        })
    }

    fn named(name: &str) -> Option<Operator> {
        (BinaryOp::from_name(name).map(Operator::Binary))
            .or_else(|| Predicate::from_name(name).map(Operator::Cmp))
            .or_else(|| CastOp::from_name(name).map(Operator::Cast))
            .or_else(|| UnaryOp::from_name(name).map(Operator::Unary))
            .or((name == "select").then_some(Operator::Select))
    }

    fn shape(self) -> Shape {
        Shape(match self {
            Operator::Select => 2,
            Operator::Unary(op) => 8 + op as u8,
            Operator::Binary(op) => 32 + op as u8,
            Operator::Cast(op) => 64 + op as u8,
            Operator::Cmp(pred) => 96 + pred as u8,
        })
    }

    fn is_commutative(self) -> bool {
        match self {
            Operator::Binary(op) => op.is_commutative(),
            Operator::Cmp(pred) => pred.swapped() == pred,
            _ => false,
        }
    }
}

static TABLE: LazyLock<Vec<Vec<Rule>>> = LazyLock::new(|| {
    let mut table = vec![Vec::new(); Shape::COUNT];
    let lines = include_str!("rules.txt").lines();
    for text in lines.filter(|line| !line.is_empty() && !line.starts_with('#')).flat_map(choices) {
        let (pattern, rest) = text.split_once(" => ").expect("a rule has an arrow");
        let (result, guards) = rest.split_once(" if ").unwrap_or((rest, ""));
        for pattern in Term::parse(pattern).commuted() {
            let root = pattern.shape().expect("a pattern starts with an operator");
            table[usize::from(root.0)].push(Rule {
                #[cfg(test)]
                text: text.clone(),
                operands: [0, 1].map(|index| pattern.args.get(index).and_then(Term::shape)),
                pattern,
                result: Term::parse(result),
                guards: guards.split_terminator(", ").map(Term::parse).collect(),
            });
        }
    }
    table
});

/// The rules whose pattern starts with `operator`, in the order written.
pub(super) fn rules_for(operator: Operator) -> &'static [Rule] {
    &TABLE[usize::from(operator.shape().0)]
}

#[cfg(test)]
pub(super) fn all_rules() -> impl Iterator<Item = &'static Rule> {
    TABLE.iter().flatten()
}

/// The line once for each choice that its braces offer.
fn choices(line: &str) -> impl Iterator<Item = String> + '_ {
    let pieces = || line.split(['{', '}']).enumerate();
    let count = pieces().nth(1).map_or(1, |(_, first)| first.split(',').count());
    (0..count).map(move |choice| {
        let chosen = pieces().map(|(index, piece)| match index % 2 {
            0 => piece,
            _ => piece.split(',').nth(choice).expect("all braces of a line are equally long"),
        });
        chosen.collect()
    })
}

impl Term {
    fn parse(text: &str) -> Term {
        // The terms whose closing parenthesis is still to come.
        let mut open: Vec<Term> = Vec::new();
        for word in text.split(' ') {
            let term = Term::word(word.trim_matches(['(', ')']));
            match open.last_mut() {
                Some(parent) if !word.starts_with('(') => parent.args.push(term),
                _ => open.push(term),
            }
            for _ in word.matches(')') {
                let closed = open.pop().expect("parentheses match");
                open.last_mut().expect("parentheses match").args.push(closed);
            }
        }
        open.pop().filter(|_| open.is_empty()).expect("parentheses match")
    }

    fn word(word: &str) -> Term {
        let name_index = |name| NAMES.iter().position(|&known| known == name);
        let (word, type_name) = word.split_once(':').unwrap_or((word, ""));
        let (name, mark) = match (word.strip_suffix('!'), word.strip_suffix('?')) {
            (Some(name), _) => (name, Mark::Exact),
            (_, Some(name)) => (name, Mark::Any),
            _ => (word, Mark::None),
        };
        let head = match (name, name_index(name)) {
            (_, Some(index)) if index < FIRST_CONSTANT => Head::Value(index),
            (_, Some(index)) => Head::Constant(index),
            ("MIN", _) => Head::Min,
            ("MAX", _) => Head::Max,
            ("W", _) => Head::Width,
            ("once", _) => Head::Builtin(Builtin::Once),
            ("possible", _) => Head::Builtin(Builtin::Possible),
            ("pow2", _) => Head::Builtin(Builtin::Pow2),
            ("integer", _) => Head::Builtin(Builtin::Integer),
            ("nonneg", _) => Head::Builtin(Builtin::NonNegative),
            ("clear", _) => Head::Builtin(Builtin::Clear),
            ("wraps", _) => Head::Builtin(Builtin::Wraps),
            _ => match name.parse() {
                Ok(number) => Head::Number(number),
                Err(_) => Head::Operator(Operator::named(name).expect("a known word"), mark),
            },
        };
        Term { head, type_of: name_index(type_name), args: Vec::new() }
    }

    /// The shape that a value needs in order to match.
    fn shape(&self) -> Option<Shape> {
        match self.head {
            Head::Value(_) => None,
            Head::Operator(operator, _) => Some(operator.shape()),
            Head::Builtin(_) => self.args[0].shape(),
            _ => Some(Shape::CONSTANT),
        }
    }

    /// The pattern in every order of its commutative operands that keeps constants on the right.
    fn commuted(&self) -> Vec<Term> {
        let mut variants = vec![Term { args: Vec::new(), ..*self }];
        for arg in &self.args {
            let extend = |(variant, arg): (&Term, Term)| {
                let mut variant = variant.clone();
                variant.args.push(arg);
                variant
            };
            let pairs = variants.iter().flat_map(|v| std::iter::repeat(v).zip(arg.commuted()));
            variants = pairs.map(extend).collect();
        }
        if let Head::Operator(operator, _) = self.head
            && operator.is_commutative()
            && self.args[1].shape() != Some(Shape::CONSTANT)
            && self.args[0] != self.args[1]
        {
            let count = variants.len();
            variants.extend_from_within(..);
            variants[count..].iter_mut().for_each(|variant| variant.args.swap(0, 1));
        }
        variants
    }
}
