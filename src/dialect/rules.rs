//! What the programs of each dialect mean, and which are valid.

use crate::diagnostics::{Code, Level, Levels};
use crate::switches::Switches;

/// The part of a dialect that the checker and lowering consult.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules {
    /// The level of each finding, before any flag.
    pub levels: Levels,
    /// What signed arithmetic does at the edge of its type. `-fwrapv` changes it.
    #[doc(hidden)]
    pub overflow: Overflow,
    /// What GCC's flags have chosen.
    #[doc(hidden)]
    pub switches: Box<Switches>,
    /// Whether analysis starts from `main` and uses the real arguments, unless a flag says.
    pub is_whole_program: bool,
    /// Whether the defensive habits of C programmers, such as storing zero, are not findings.
    pub allows_defensive_habits: bool,
    /// Whether dividing a float by zero is a fault, rather than an infinity.
    pub(crate) float_division_faults: bool,
    /// The width of `int`.
    pub int_bits: u8,
    /// The width of `float`.
    pub(crate) float_bits: u8,
    /// What the dialect calls `int`.
    pub int_name: &'static str,
    pub(crate) typing: Typing,
    pub(crate) number_as_condition: NumberAsCondition,
    /// Whether an index must have the type `int`, and not only widen to it.
    pub(crate) requires_int_index: bool,
    /// Whether `==` and `!=` apply to truth values.
    pub(crate) compares_bools: bool,
    pub(crate) main: Main,
    /// Whether declarations follow C: linkage, redeclaration, a name in scope in its own
    /// initialiser, and functions that come from libraries.
    pub has_linkage: bool,
    /// Whether what C forbids and its compilers tolerate is only a finding.
    pub(crate) tolerates_lax_c: bool,
    /// Whether a function may call itself, directly or not.
    pub allows_recursion: bool,
    /// Whether a function may be called above its definition.
    pub(crate) hoists_functions: bool,
    /// Whether `printf` and `scanf` are built in, and headers make functions callable.
    pub(crate) has_library: bool,
    /// Whether a global's initialiser may be any expression, evaluated before `main`.
    pub(crate) runs_global_initializers: bool,
    pub(crate) zeroes_scalars: bool,
    pub(crate) zeroes_arrays: bool,
    /// Whether a path to the end of a function with a result makes the program invalid.
    pub(crate) requires_return: bool,
    /// The same for `main` alone.
    pub(crate) requires_exit_code: bool,
    /// Whether a fault in an expression of literals makes the program invalid.
    pub(crate) rejects_literal_faults: bool,
    /// Whether a read with no assignment before it in the text makes the program invalid.
    pub(crate) requires_earlier_assignment: bool,
}

/// What happens when a signed result does not fit its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overflow {
    /// It wraps around.
    Wraps,
    /// It is a fault.
    Faults,
    /// Integers are mathematical; only a run is bound by their width.
    Unbounded,
}

/// Which conversions are implicit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Typing {
    /// Only `int` to `float`. `bool` is no number.
    Strict,
    /// `bool` and `char` widen to `int`, and that to `float`. An assignment also narrows.
    Widening,
    /// All of C's, where a comparison gives an `int`.
    C,
}

/// What a number means where a truth value is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberAsCondition {
    Rejected,
    /// Accepted with a warning in `if` and `while`, and rejected under a logical operator.
    Discouraged,
    /// Accepted with a warning as a whole condition, and in silence under a logical operator.
    Tolerated,
    Accepted,
}

/// The forms that `main` may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Main {
    /// `int main()`.
    Plain,
    /// `int main()` or `void main()`.
    MaybeVoid,
    /// With or without the command line; it must have a `return`.
    WithArguments,
    /// The statements at the top level are the program, and `main` is an ordinary name.
    TopLevel,
    /// As in C, where another unit may define it.
    Hosted,
}

fn levels(changes: &[(Code, Level)]) -> Levels {
    let mut levels = Levels::default();
    changes.iter().for_each(|&(code, level)| levels.set(code, level));
    levels.rejects_arithmetic_faults = levels.get(Code::DivByZero) == Level::Error;
    levels
}

impl Rules {
    /// What the four teaching languages have in common.
    fn small() -> Rules {
        Rules {
            levels: Levels::default(),
            overflow: Overflow::Faults,
            switches: Box::default(),
            is_whole_program: false,
            allows_defensive_habits: false,
            float_division_faults: false,
            int_bits: 32,
            float_bits: 64,
            int_name: "int",
            typing: Typing::Strict,
            number_as_condition: NumberAsCondition::Rejected,
            requires_int_index: false,
            compares_bools: true,
            main: Main::Plain,
            has_linkage: false,
            tolerates_lax_c: false,
            allows_recursion: true,
            hoists_functions: true,
            has_library: false,
            runs_global_initializers: true,
            zeroes_scalars: false,
            zeroes_arrays: false,
            requires_return: false,
            requires_exit_code: false,
            rejects_literal_faults: false,
            requires_earlier_assignment: false,
        }
    }

    pub(super) fn minic() -> Rules {
        Rules {
            levels: levels(&[
                (Code::MissingReturn, Level::Error),
                (Code::Uninit, Level::Error),
                (Code::DivByZero, Level::Error),
                (Code::MaybeDivByZero, Level::Warning),
                (Code::Overflow, Level::Error),
            ]),
            number_as_condition: NumberAsCondition::Discouraged,
            allows_recursion: false,
            requires_return: true,
            rejects_literal_faults: true,
            ..Rules::small()
        }
    }

    pub(super) fn minilang() -> Rules {
        Rules {
            levels: levels(&[(Code::MissingReturn, Level::Error), (Code::Uninit, Level::Error)]),
            int_bits: 64,
            float_division_faults: true,
            main: Main::TopLevel,
            hoists_functions: false,
            requires_return: true,
            requires_earlier_assignment: true,
            ..Rules::small()
        }
    }

    pub(super) fn ens() -> Rules {
        Rules {
            levels: levels(&[
                (Code::MaybeDivByZero, Level::Warning),
                (Code::AssertFails, Level::Error),
                (Code::AssertUnproved, Level::Warning),
            ]),
            overflow: Overflow::Unbounded,
            is_whole_program: true,
            int_bits: 128,
            compares_bools: false,
            main: Main::MaybeVoid,
            zeroes_scalars: true,
            ..Rules::small()
        }
    }

    pub(super) fn minic128() -> Rules {
        Rules {
            int_bits: 128,
            float_bits: 80,
            int_name: "integer",
            typing: Typing::Widening,
            number_as_condition: NumberAsCondition::Tolerated,
            requires_int_index: true,
            main: Main::WithArguments,
            has_library: true,
            zeroes_arrays: true,
            ..Rules::small()
        }
    }

    pub(super) fn pcc() -> Rules {
        Rules {
            allows_defensive_habits: true,
            float_bits: 32,
            typing: Typing::C,
            number_as_condition: NumberAsCondition::Accepted,
            main: Main::Hosted,
            has_linkage: true,
            hoists_functions: false,
            runs_global_initializers: false,
            ..Rules::small()
        }
    }

    pub(super) fn c() -> Rules {
        Rules { tolerates_lax_c: true, ..Rules::pcc() }
    }

    pub(super) fn with_extensions(self) -> Rules {
        Rules { allows_recursion: true, requires_int_index: false, ..self }
    }

    pub(super) fn pedantic(mut self) -> Rules {
        use Code::{DanglingElse, GnuExtension, IncompatiblePointer, IntCondition, Nonconforming};
        for code in [IntCondition, DanglingElse, GnuExtension, IncompatiblePointer, Nonconforming] {
            self.levels.set(code, Level::Error);
        }
        Rules { requires_exit_code: self.main == Main::WithArguments, ..self }
    }

    pub(super) fn relax(&mut self) {
        self.levels.set(Code::IncompatiblePointer, Level::Warning);
        self.levels.set(Code::Nonconforming, Level::Warning);
        self.levels.set(Code::GnuExtension, Level::Off);
    }
}
