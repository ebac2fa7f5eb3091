//! Tokens, and the words that some dialect reserves.

use super::names::Name;
use crate::source::Span;

macro_rules! token_kinds {
    (
        other { $($(#[$doc:meta])* $other:ident,)* }
        punctuators { $($punctuator:ident $spelling:literal,)* }
        keywords { $($keyword:ident $($word:literal)+,)* }
    ) => {
        /// The kind of a token. The lexer makes every word a `Word`; only a dialect has keywords.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            $($(#[$doc])* $other,)*
            $($punctuator,)*
            $($keyword,)*
        }

        impl Kind {
            /// The text of a punctuator.
            pub(crate) fn punctuation(self) -> Option<&'static str> {
                match self {
                    $(Kind::$punctuator => Some($spelling),)*
                    _ => None,
                }
            }

            pub(crate) fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }
        }

        /// The empty name and each word that is a keyword somewhere. They are interned first, in
        /// this order, so a name's index finds its row.
        pub(super) const WORDS: &[(&str, Kind)] =
            &[("", Kind::Word), $($(($word, Kind::$keyword),)+)*];
    };
}

token_kinds! {
    other {
        /// The end of the file, or of the tokens that the preprocessor is working on.
        End,
        Word,
        Number,
        Character,
        String,
        /// A character that starts no token.
        Stray,
        /// A quote with no partner, up to the end of its line.
        OpenQuote,
        /// A `/*` with no `*/`.
        OpenComment,
        /// An operand that has been reported.
        Error,
        /// A `#pragma` for a later phase. Its name is the rest of the line.
        Pragma,
        /// In a macro's body, a parameter. Its name holds the parameter's position.
        Parameter,
        /// The end of the expansion of the macro that it names.
        MacroEnd,
        /// While a macro's arguments are substituted, one that is empty (C17 6.10.3.3).
        Placemarker,
    }
    punctuators {
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{",
        CloseBrace "}", Semicolon ";", Comma ",", Colon ":", Question "?", Dot ".", Arrow "->",
        Ellipsis "...", Hash "#", HashHash "##", Plus "+", Minus "-", Star "*", Slash "/",
        Percent "%", Amp "&", Bar "|", Caret "^", Tilde "~", Bang "!", Shl "<<", Shr ">>",
        AmpAmp "&&", BarBar "||", PlusPlus "++", MinusMinus "--", Less "<", LessEq "<=",
        Greater ">", GreaterEq ">=", EqEq "==", BangEq "!=", Eq "=", PlusEq "+=", MinusEq "-=",
        StarEq "*=", SlashEq "/=", PercentEq "%=", AmpEq "&=", BarEq "|=", CaretEq "^=",
        ShlEq "<<=", ShrEq ">>=",
    }
    keywords {
        Void "void", Bool "bool" "_Bool", Char "char", Short "short", Int "int" "integer",
        Long "long", Float "float", Double "double", Signed "signed" "__signed" "__signed__",
        Unsigned "unsigned", Complex "_Complex" "_Imaginary" "__complex__", Int128 "__int128",
        Int128T "__int128_t", Uint128T "__uint128_t", Float128 "__float128",
        VaList "__builtin_va_list", AutoType "__auto_type", Struct "struct", Union "union",
        Enum "enum", Typeof "typeof" "__typeof" "__typeof__",
        TypeofUnqual "typeof_unqual" "__typeof_unqual__",

        Const "const" "__const" "__const__", Volatile "volatile" "__volatile" "__volatile__",
        Restrict "restrict" "__restrict" "__restrict__", Atomic "_Atomic", Typedef "typedef",
        Extern "extern", Static "static", Auto "auto", Register "register",
        ThreadLocal "thread_local" "_Thread_local" "__thread",
        Inline "inline" "__inline" "__inline__", Noreturn "_Noreturn",
        Alignas "alignas" "_Alignas", Attribute "__attribute" "__attribute__",
        Extension "__extension__", StaticAssert "static_assert" "_Static_assert",
        Asm "asm" "__asm" "__asm__", Label "__label__", Function "function",

        If "if", Else "else", While "while", Do "do", For "for", Switch "switch", Case "case",
        Default "default", Break "break", Continue "continue", Goto "goto", Return "return",
        Print "print", Assert "assert",

        True "true", False "false", Nullptr "nullptr", Sizeof "sizeof",
        Alignof "alignof" "_Alignof" "__alignof" "__alignof__", Generic "_Generic",
        VaArg "__builtin_va_arg", Offsetof "__builtin_offsetof",
        TypesCompatible "__builtin_types_compatible_p",
        ComplexPart "__real" "__real__" "__imag" "__imag__", Rand "rand", Brand "brand",
        And "and", Or "or", Xor "xor", Not "not", Mod "mod",
    }
}

impl Kind {
    /// Whether this keyword is part of a type.
    pub(crate) fn is_type_word(self) -> bool {
        (Kind::Void as u8..=Kind::TypeofUnqual as u8).contains(&(self as u8))
    }

    /// Whether this keyword may stand among a declaration's specifiers.
    pub(crate) fn is_specifier(self) -> bool {
        (Kind::Void as u8..=Kind::Attribute as u8).contains(&(self as u8))
    }

    /// Whether this keyword starts a statement or one of its parts.
    pub(crate) fn is_statement_word(self) -> bool {
        (Kind::If as u8..=Kind::Assert as u8).contains(&(self as u8))
    }

    /// Whether this punctuator can start an expression as well as continue one.
    pub(crate) fn is_prefix(self) -> bool {
        use Kind::*;
        matches!(self, OpenParen | Plus | Minus | Star | Amp | PlusPlus | MinusMinus)
    }

    /// Whether an expression can start with this token, and no expression goes on with it.
    pub(crate) fn is_operand(self) -> bool {
        use Kind::*;
        matches!(self, Word | Number | Character | String | Error | Bang | Tilde | Not)
            || (True as u8..=Brand as u8).contains(&(self as u8))
    }
}

bitflags::bitflags! {
    /// What is known of a token besides its text.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Flags: u8 {
        /// It is the first on its line.
        const LINE_START = 1;
        /// Blanks or a comment stand before it on its line.
        const SPACE = 2;
        /// It is a word with `$` or a letter outside ASCII, or a digraph, whose name is its spelling.
        const UNUSUAL = 4;
        /// It named a macro inside that macro's expansion, and so never expands.
        const PAINTED = 8;
        /// It came out of a macro call.
        const EXPANDED = 16;
        /// Text just before it was reported and dropped.
        const AFTER_ERROR = 32;
        /// It is the first token since a macro was called.
        const AFTER_MACRO = 64;
    }
}

/// One token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) flags: Flags,
    /// The text, unless it is a punctuator.
    pub(crate) name: Name,
    pub(crate) span: Span,
}

impl Token {
    pub(crate) const fn new(kind: Kind, name: Name, span: Span) -> Token {
        Token { kind, flags: Flags::empty(), name, span }
    }

    pub(crate) fn starts_line(self) -> bool {
        self.flags.contains(Flags::LINE_START)
    }

    pub(crate) fn is_after_macro(self) -> bool {
        self.flags.contains(Flags::AFTER_MACRO)
    }

    /// Whether it stands in the first column.
    pub(crate) fn is_at_margin(self) -> bool {
        self.starts_line() && !self.flags.contains(Flags::SPACE)
    }
}

impl Name {
    /// The keyword that this word is in a dialect that reserves it; otherwise `Word`.
    pub(crate) fn keyword(self) -> Kind {
        WORDS.get(self.index()).map_or(Kind::Word, |&(_, kind)| kind)
    }
}
