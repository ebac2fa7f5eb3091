//! Declarations, types and initialisers.

use super::{ExprId, Ident, Name, StmtId, StringLiteral};
use crate::source::Span;

/// `specifiers declarator = init, …;`
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    /// What stands before the first declarator.
    pub specifiers: Specifiers<'a>,
    /// The things declared; none in `struct s { … };`.
    pub declarators: &'a [InitDeclarator<'a>],
    /// All of its text, with the `;`.
    pub span: Span,
}

/// One thing that a declaration declares.
#[derive(Clone, Copy, Debug)]
pub struct InitDeclarator<'a> {
    /// Its name, which is always there, and the rest of its type.
    pub declarator: Declarator<'a>,
    /// The symbol's name from GNU's `asm("name")`.
    pub asm_label: Option<&'a StringLiteral<'a>>,
    /// What follows `=`.
    pub init: Option<Initializer<'a>>,
}

/// A function with its body.
#[derive(Clone, Copy, Debug)]
pub struct FunctionDef<'a> {
    /// The result type and storage class.
    pub specifiers: Specifiers<'a>,
    /// It has a name, and its first derivation is the function's parameter list.
    pub declarator: Declarator<'a>,
    /// The declarations between `)` and `{` of an old-style definition.
    pub old_style: &'a [Declaration<'a>],
    /// A block.
    pub body: StmtId<'a>,
    /// How many expressions and statements it holds, so that later phases can make room.
    pub size: (usize, usize),
    /// Whether the parser reported an error in it, so that its flow is not to be trusted.
    pub has_errors: bool,
    /// All of its text.
    pub span: Span,
}

/// The start of a declaration. Impossible combinations of words have been reported.
#[derive(Clone, Copy, Debug)]
pub struct Specifiers<'a> {
    /// The base type.
    pub ty: TypeSpec<'a>,
    /// The storage class.
    pub storage: Option<Storage>,
    /// `const` and its kin.
    pub qualifiers: Qualifiers,
    /// `_Thread_local` or `__thread`
    pub is_thread_local: bool,
    /// `inline`
    pub is_inline: bool,
    /// `_Noreturn`
    pub is_noreturn: bool,
    /// Attributes for everything declared. `_Alignas(n)` is here as an attribute named
    /// `_Alignas`, and `_Alignas(type)` as `_Alignas(_Alignof(type))`.
    pub attributes: &'a [Attribute<'a>],
    /// All of its text; empty if there is none.
    pub span: Span,
}

/// A storage class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// `typedef`
    Typedef,
    /// `extern`
    Extern,
    /// `static`
    Static,
    /// `auto`
    Auto,
    /// `register`
    Register,
}

bitflags::bitflags! {
    /// A set of type qualifiers.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Qualifiers: u8 {
        /// `const`
        const CONST = 1;
        /// `volatile`
        const VOLATILE = 2;
        /// `restrict`
        const RESTRICT = 4;
        /// `_Atomic`
        const ATOMIC = 8;
    }
}

/// The base type of a declaration.
#[derive(Clone, Copy, Debug)]
pub enum TypeSpec<'a> {
    /// A type that is malformed, unknown or not in the dialect.
    Error,
    /// No type at all, as in `main() { … }` or `static x;`. The dialect's rules give it meaning.
    Missing,
    /// A type made of reserved words.
    Basic(BasicType),
    /// `_Complex` with a type.
    Complex(BasicType),
    /// A name that a `typedef` in scope declares.
    Named(Ident),
    /// `struct` or `union`
    Record(&'a RecordSpec<'a>),
    /// `enum`
    Enum(&'a EnumSpec<'a>),
    /// `typeof(expression)`; the flag is set for `typeof_unqual`.
    TypeofExpr(ExprId<'a>, bool),
    /// `typeof(type)`; the flag is set for `typeof_unqual`.
    TypeofType(&'a TypeName<'a>, bool),
    /// `_Atomic(type)`
    Atomic(&'a TypeName<'a>),
    /// GNU's `__auto_type`: the type of the initialiser.
    Inferred,
}

/// A type made of reserved words. The dialect's rules say how wide `Int` and `Float` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasicType {
    Void,
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    /// `int` or `integer`
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
    Float,
    Double,
    LongDouble,
    /// `__float128`
    Float128,
    /// `__builtin_va_list`
    VaList,
}

/// `struct tag { members }`
#[derive(Clone, Copy, Debug)]
pub struct RecordSpec<'a> {
    /// Whether it says `union`.
    pub is_union: bool,
    /// The tag.
    pub tag: Option<Ident>,
    /// The body, if this is a definition.
    pub members: Option<&'a [Member<'a>]>,
    /// Attributes after the keyword or after the closing brace.
    pub attributes: &'a [Attribute<'a>],
    /// The greatest alignment of a member that `#pragma pack` allows here.
    pub pack: Option<u8>,
    /// All of its text.
    pub span: Span,
}

/// One declaration in a struct or union.
#[derive(Clone, Copy, Debug)]
pub enum Member<'a> {
    /// Fields of one base type; none for an anonymous struct or union.
    Fields(Specifiers<'a>, &'a [Field<'a>]),
    /// `_Static_assert(…);`
    StaticAssert(&'a StaticAssert<'a>),
}

/// `declarator : width`
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// It lacks a name only in a bit-field.
    pub declarator: Declarator<'a>,
    /// The width of a bit-field.
    pub width: Option<ExprId<'a>>,
}

/// `enum tag : underlying { enumerators }`
#[derive(Clone, Copy, Debug)]
pub struct EnumSpec<'a> {
    /// The tag.
    pub tag: Option<Ident>,
    /// C23's fixed underlying type.
    pub underlying: Option<&'a TypeName<'a>>,
    /// The body, if this is a definition.
    pub enumerators: Option<&'a [Enumerator<'a>]>,
    /// Attributes after the keyword or after the closing brace.
    pub attributes: &'a [Attribute<'a>],
    /// All of its text.
    pub span: Span,
}

/// `name = value`
#[derive(Clone, Copy, Debug)]
pub struct Enumerator<'a> {
    /// Its name.
    pub name: Ident,
    /// Its value, if it is given.
    pub value: Option<ExprId<'a>>,
}

/// A name, and how its type derives from the base type.
#[derive(Clone, Copy, Debug)]
pub struct Declarator<'a> {
    /// The name; none in an abstract declarator.
    pub name: Option<Ident>,
    /// From the name outward, as the type is read aloud: `*a[3]` is `[Array, Pointer]`. Apply
    /// them to the base type last first. `integer[3] a` is given as `integer a[3]`.
    pub derived: &'a [Derived<'a>],
    /// The attributes written in it or after it.
    pub attributes: &'a [Attribute<'a>],
    /// All of its text; empty if there is none.
    pub span: Span,
}

/// One step of a declarator.
#[derive(Clone, Copy, Debug)]
pub enum Derived<'a> {
    /// `* qualifiers`
    Pointer(Qualifiers),
    /// `[size]`
    Array(ArraySpec<'a>),
    /// `(parameters)`
    Function(&'a Parameters<'a>),
}

/// `[static qualifiers size]`
#[derive(Clone, Copy, Debug)]
pub struct ArraySpec<'a> {
    /// The number of elements, if it is given.
    pub size: Option<ExprId<'a>>,
    /// Whether the size is `*`.
    pub is_star: bool,
    /// Whether it says `static`.
    pub is_static: bool,
    /// The qualifiers of the pointer that such a parameter becomes.
    pub qualifiers: Qualifiers,
    /// The brackets and what is between them.
    pub span: Span,
}

/// A function's parameter list.
#[derive(Clone, Copy, Debug)]
pub struct Parameters<'a> {
    /// The parameters; none for `(void)`. A lone typedef name for `void` is left here.
    pub params: &'a [Param<'a>],
    /// The names of an old-style list.
    pub old_style_names: &'a [Ident],
    /// The enumerators that the list declares, which a definition's body sees.
    pub enumerators: &'a [Name],
    /// False for `()` and for an old-style list, in every dialect.
    pub is_prototype: bool,
    /// Whether it ends in `...`.
    pub is_variadic: bool,
    /// Whether the parser reported an error in it, so that its length is not to be trusted.
    pub has_errors: bool,
    /// The parentheses and what is between them.
    pub span: Span,
}

/// A type with a declarator that may have a name.
pub type Param<'a> = TypeName<'a>;

/// A type as a cast or a parameter spells it. Only a parameter has a name or a storage class.
#[derive(Clone, Copy, Debug)]
pub struct TypeName<'a> {
    /// The base type.
    pub specifiers: Specifiers<'a>,
    /// The rest.
    pub declarator: Declarator<'a>,
    /// All of its text.
    pub span: Span,
}

/// `__attribute__((name(args)))` or `[[gnu::name(args)]]`
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    /// The name, with no prefix and no `__` around it.
    pub name: Ident,
    /// The arguments. A name among them need not be declared: `format(printf, 1, 2)`.
    pub args: &'a [ExprId<'a>],
    /// What its place makes it say something about.
    pub subject: Subject,
}

/// What an attribute belongs to. Where that is a type, those that only make sense for a
/// declaration pass on to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// What is declared, or the struct, union or enum that is defined.
    Declaration,
    /// The type that the specifiers name.
    Specified,
    /// The type that a declarator makes with all but this many of its innermost steps.
    Derived(usize),
}

/// The first value of an object.
#[derive(Clone, Copy, Debug)]
pub enum Initializer<'a> {
    /// An expression.
    Expr(ExprId<'a>),
    /// A list in braces.
    List(&'a InitList<'a>),
}

/// `{ items }`
#[derive(Clone, Copy, Debug)]
pub struct InitList<'a> {
    /// The entries.
    pub items: &'a [InitItem<'a>],
    /// The braces and what is between them.
    pub span: Span,
}

/// `designators = value`
#[derive(Clone, Copy, Debug)]
pub struct InitItem<'a> {
    /// Which part it initialises; none for the next one.
    pub designators: &'a [Designator<'a>],
    /// The value.
    pub value: Initializer<'a>,
}

/// One step to a part of an object.
#[derive(Clone, Copy, Debug)]
pub enum Designator<'a> {
    /// `.name`
    Field(Ident),
    /// `[index]`
    Index(ExprId<'a>),
    /// GNU's `[first ... last]`
    Range(ExprId<'a>, ExprId<'a>),
}

/// `_Static_assert(condition, message)`
#[derive(Clone, Copy, Debug)]
pub struct StaticAssert<'a> {
    /// What must hold.
    pub condition: ExprId<'a>,
    /// What to say if it does not.
    pub message: Option<&'a StringLiteral<'a>>,
    /// All of its text.
    pub span: Span,
}
