//! What the lexer and parser accept in each dialect.

use Feature::*;

/// A construct that some dialects have and others lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Macros, conditionals and included files.
    Preprocessor,
    /// `#include <name.h>` as a declaration, with no other directive.
    HeaderLines,
    /// C's spelling of numbers: a leading `0` is not decimal; exponents, suffixes, `1.` and `.5`.
    CNumbers,
    /// Integer literals in `0x`, `0o` and `0b`, and `_` between digits.
    RadixPrefixes,
    /// Floating-point literals.
    FloatLiterals,
    /// Floating-point literals such as `1e9`, `1.` and `.5`.
    FloatShorthands,
    /// Character and string literals.
    Text,
    /// `/* */` comments.
    BlockComments,

    /// Function definitions and calls.
    Functions,
    /// The word `function` before each definition.
    FunctionKeyword,
    /// A function defined with no result type.
    UntypedFunctions,
    /// Function declarations with no body.
    Prototypes,
    /// Variables outside functions.
    Globals,
    /// Statements outside functions.
    TopLevelStatements,
    /// Several names in one declaration.
    DeclaratorLists,
    /// Arrays and indexing.
    Arrays,
    /// Array sizes after the type: `integer[10] a`.
    ArrayTypes,
    /// Array sizes after the name: `integer a[10]`.
    SizesAfterNames,
    /// Pointer declarators and `*p`.
    Pointers,
    /// `&x`.
    AddressOf,
    /// `struct`, `.` and `->`.
    Structs,
    /// Initialisers in braces.
    InitializerLists,
    /// Casts.
    Casts,
    /// What only C has: `typedef`, unions, enums, qualifiers, attributes, `switch` and the rest.
    FullC,
    /// What ISO C17 forbids and `cc` takes in silence: `{}`, an empty struct, a label before a
    /// declaration, an unknown escape.
    Liberties,
    /// The further ways in which C spells what the dialect has: `long int`, `'\101'`, `"a" "b"`, a
    /// parameter with no name, an array with no size.
    CSpellings,
    /// The syntax that GNU C adds to the standard's, outside `__extension__`.
    GnuSyntax,

    /// `for` loops.
    For,
    /// `do … while` loops.
    DoWhile,
    /// `break`.
    Break,
    /// `continue`.
    Continue,
    /// Labels and `goto`.
    Goto,
    /// `return` with no value.
    BareReturn,
    /// `else if` with no braces between.
    ElseIf,
    /// Any statement, not only a block, as the body of an `if` or a loop.
    BareBodies,
    /// A declaration as the body of an `if` or a loop.
    DeclarationBodies,
    /// A lone `;`.
    EmptyStatements,
    /// A call as a statement.
    CallStatements,
    /// Any expression as a statement, and assignment inside expressions.
    ExpressionStatements,
    /// Comma lists in a `for` header.
    ForLists,
    /// A warning for an `else` that could belong to either of two `if`s.
    DanglingElseWarning,

    /// `%`.
    Remainder,
    /// `<=` and `>=`.
    OrEqual,
    /// `&&` and `||`.
    LogicalSymbols,
    /// `!`.
    NotSymbol,
    /// `!` binds less tightly than a comparison.
    LooseNot,
    /// `and`, `or` and `not` are bitwise on integers, and bind less tightly than comparisons.
    BitwiseWords,
    /// `?:`.
    Conditional,
    /// Unary `+`.
    UnaryPlus,
    /// `++` and `--`.
    Increment,
    /// `+=`, `-=`, `*=`, `/=` and `%=`.
    CompoundAssignment,
    /// Binary `&`, and `~`.
    BitAndNot,
}

const fn set(features: &[Feature]) -> u64 {
    match features {
        [] => 0,
        [first, rest @ ..] => 1 << *first as u64 | set(rest),
    }
}

/// The part of a dialect that the lexer and parser consult.
#[derive(Clone, Copy, Debug)]
pub struct Grammar {
    features: u64,
    /// The reserved words, with spaces between. [`Feature::FullC`] adds the GNU ones.
    words: &'static str,
    extension_features: u64,
    extension_words: &'static str,
    is_extended: bool,
    /// What the dialect accepts though its specification does not, unless `is_pedantic`.
    departures: u64,
    departing_words: &'static str,
    is_pedantic: bool,
    /// The dialect to point to for a construct that this one lacks.
    superset: Option<&'static str>,
}

const C17_WORDS: &str = "auto break case char const continue default do double else enum extern \
    float for goto if inline int long register restrict return short signed sizeof static struct \
    switch typedef union unsigned void volatile while _Alignas _Alignof _Atomic _Bool _Complex \
    _Generic _Imaginary _Noreturn _Static_assert _Thread_local";

impl Grammar {
    const fn new(words: &'static str, features: &[Feature]) -> Grammar {
        Grammar {
            features: set(features) | set(&[BlockComments, SizesAfterNames, CSpellings, GnuSyntax]),
            words,
            extension_features: 0,
            extension_words: "",
            is_extended: false,
            departures: 0,
            departing_words: "",
            is_pedantic: false,
            superset: None,
        }
    }

    pub(super) const MINIC: Grammar = Grammar {
        extension_features: set(&[ElseIf, Remainder, CallStatements]),
        ..Grammar::new(
            "int bool if else while return print true false",
            &[Functions, OrEqual, LogicalSymbols, NotSymbol],
        )
    };

    pub(super) const MINILANG: Grammar = Grammar {
        extension_features: set(&[
            OrEqual,
            For,
            DoWhile,
            Functions,
            FunctionKeyword,
            CallStatements,
        ]),
        extension_words: "for do function return",
        departures: set(&[BlockComments]),
        ..Grammar::new(
            "int float bool true false if else while print and or not",
            &[FloatLiterals, Globals, TopLevelStatements, ElseIf, BareBodies, DeclarationBodies],
        )
    };

    #[rustfmt::skip]
    pub(super) const ENS: Grammar = Grammar {
        departures: set(&[RadixPrefixes, UnaryPlus]),
        departing_words: "rand brand assert true false",
        ..Grammar::new(
            "int void if else while for break return goto rand brand assert true false",
            &[
                RadixPrefixes, Functions, Globals, DeclaratorLists, For, Break, Goto, BareReturn,
                ElseIf, BareBodies, DeclarationBodies, EmptyStatements, CallStatements, ForLists,
                Remainder, OrEqual, LogicalSymbols, NotSymbol, LooseNot, UnaryPlus, Increment,
                CompoundAssignment,
            ],
        )
    };

    #[rustfmt::skip]
    pub(super) const MINIC128: Grammar = Grammar {
        departures: set(&[Globals, SizesAfterNames, NotSymbol]),
        departing_words: "void",
        ..Grammar::new(
            "integer float bool char void if else for while return true false and or xor not mod",
            &[
                HeaderLines, FloatLiterals, FloatShorthands, Text, Functions, UntypedFunctions,
                Globals, DeclaratorLists, Arrays, ArrayTypes, AddressOf, For, BareReturn, ElseIf,
                BareBodies, EmptyStatements, CallStatements, DanglingElseWarning, OrEqual, NotSymbol,
                BitwiseWords, Conditional, UnaryPlus,
            ],
        )
    };

    #[rustfmt::skip]
    pub(super) const PCC: Grammar = Grammar {
        superset: Some("c"),
        departures: set(&[CSpellings]),
        ..Grammar::new(
            C17_WORDS,
            &[
                CNumbers, FloatLiterals, FloatShorthands, Text, Functions, Prototypes, Globals,
                Arrays, Pointers, AddressOf, Structs, InitializerLists, Casts, For, DoWhile,
                Break, Continue, BareReturn, ElseIf, BareBodies, EmptyStatements, CallStatements,
                ExpressionStatements, Remainder, OrEqual, LogicalSymbols, NotSymbol, Conditional,
                BitAndNot,
            ],
        )
    };

    #[rustfmt::skip]
    pub(crate) const C: Grammar = Grammar {
        features: Grammar::PCC.features | set(&[
            Preprocessor, FullC, UntypedFunctions, DeclaratorLists, Goto, ForLists, UnaryPlus,
            Increment, CompoundAssignment,
        ]),
        superset: None,
        departures: set(&[GnuSyntax, Liberties]),
        ..Grammar::PCC
    };

    pub(super) fn with_extensions(self) -> Grammar {
        Grammar { features: self.features | self.extension_features, is_extended: true, ..self }
    }

    pub(super) fn pedantic(self) -> Grammar {
        Grammar { features: self.features & !self.departures, is_pedantic: true, ..self }
    }

    /// Whether the grammar is held to the letter of its specification.
    pub(crate) fn is_pedantic(&self) -> bool {
        self.is_pedantic
    }

    /// Whether only `-pedantic-errors` refuses this construct.
    pub(super) fn has_as_departure(&self, feature: Feature) -> bool {
        self.departures & set(&[feature]) != 0
    }

    /// Whether `word` is a keyword that the specification lacks.
    pub(crate) fn is_departing_word(&self, word: &str) -> bool {
        self.departing_words.split_whitespace().any(|departing| departing == word)
    }

    /// This grammar with one more construct.
    pub(crate) fn with(self, feature: Feature) -> Grammar {
        Grammar { features: self.features | set(&[feature]), ..self }
    }

    /// Whether the dialect has this construct.
    pub fn has(&self, feature: Feature) -> bool {
        self.features & set(&[feature]) != 0
    }

    /// Whether `--extensions` admits this construct.
    pub fn has_as_extension(&self, feature: Feature) -> bool {
        self.extension_features & set(&[feature]) != 0
    }

    /// The words that cannot be names.
    pub fn reserved_words(&self) -> impl Iterator<Item = &'static str> {
        let extensions = if self.is_extended { self.extension_words } else { "" };
        self.words.split_whitespace().chain(extensions.split_whitespace())
    }

    /// The name of the dialect that has everything that this one lacks, if there is one.
    pub fn superset(&self) -> Option<&'static str> {
        self.superset
    }
}
