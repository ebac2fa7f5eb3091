//! Variables, and what holds of each wherever it is in scope.

use minicopt_core::dialect::Feature;

use super::Generator;

/// The bound of parameters, results and all integers in memory, which pointers may confuse.
pub(super) const CELL: i128 = 10_000;
/// The bound of every float.
pub(super) const REAL: i128 = 1_000_000;
/// How many of the latest variables are used, so that a long function has short live ranges.
const WINDOW: usize = 24;
/// How many of the earliest are used too: the globals and parameters.
const LASTING: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A signed integer whose magnitude is at most this.
    Int(i128),
    /// An `int` within [`CELL`], whose address may be taken.
    Cell,
    /// A loop's counter, from zero up to this. Only the loop assigns it.
    Counter(i128),
    Bool,
    Real,
    /// An unsigned integer, which may have any value.
    Bits,
    /// An array of this many cells.
    Array(i128),
    Record,
    /// The address of a cell that outlives the pointer.
    Pointer,
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) kind: Kind,
}

impl Generator<'_> {
    /// A variable in scope whose kind `fits`.
    pub(super) fn pick(&mut self, fits: impl Fn(Kind) -> bool) -> Option<Variable> {
        let (earlier, latest) =
            self.variables.split_at(self.variables.len().saturating_sub(WINDOW));
        let usable = earlier.iter().take(LASTING).chain(latest);
        let fitting: Vec<_> = usable.filter(|it| fits(it.kind)).collect();
        self.rng.choice(fitting).cloned()
    }

    pub(super) fn add(&mut self, name: &str, kind: Kind) {
        self.variables.push(Variable { name: name.to_owned(), kind });
    }

    /// The name of the dialect's plain integer type.
    pub(super) fn int(&self) -> &'static str {
        self.dialect.rules.int_name
    }

    /// The greatest integer that the dialect's widest signed type holds.
    pub(super) fn greatest(&self) -> i128 {
        let bits = if self.has(Feature::Casts) { 64 } else { self.dialect.rules.int_bits };
        i128::MAX >> (128 - bits)
    }

    /// A scalar type of the dialect, and the kind of its variables.
    pub(super) fn scalar_type(&mut self) -> (&'static str, Kind) {
        let (is_c, is_full_c) = (self.has(Feature::Casts), self.has(Feature::FullC));
        match self.rng.u32(..16) {
            0 | 1 if self.has_word("bool") => ("bool", Kind::Bool),
            0 if is_full_c => ("_Bool", Kind::Bool),
            2 if is_full_c => (self.choose(&["float", "double", "long double"]), Kind::Real),
            2 if is_c => ("double", Kind::Real),
            2 | 3 if !is_c && self.has(Feature::FloatLiterals) => ("float", Kind::Real),
            3 if is_full_c => (self.choose(&["unsigned short", "unsigned __int128"]), Kind::Bits),
            4 | 5 if is_c => {
                (self.choose(&["unsigned", "unsigned long", "unsigned char"]), Kind::Bits)
            }
            6 if is_full_c => ("short", Kind::Int(i16::MAX.into())),
            7 if is_c => ("signed char", Kind::Int(i8::MAX.into())),
            8 if is_c => ("long", Kind::Int(self.greatest())),
            8 => (self.int(), Kind::Int(self.greatest())),
            9 => (self.int(), Kind::Int(self.choose(&[9, 100, i32::MAX.into()]))),
            _ => (self.int(), Kind::Cell),
        }
    }

    /// An expression that a scalar of this kind may be given.
    pub(super) fn value(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Int(bound) => self.integer(bound),
            Kind::Bool => self.condition(),
            Kind::Real => self.real(REAL, 2),
            Kind::Bits => self.bits(3),
            _ => self.integer(CELL),
        }
    }
}
