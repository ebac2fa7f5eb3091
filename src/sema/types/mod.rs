//! Interned types, with their layout on x86-64 System V.

mod compatible;
mod display;
mod record;

use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;

pub(crate) use record::{BitField, Field, FieldId, Member, Record, RecordId, RecordStyle};

use super::program::LocalId;
use crate::limits;
use crate::syntax::ast::Name;
pub(crate) use crate::syntax::ast::Qualifiers;

/// A type: an index into [`Types`], with the qualifiers in its low bits. Those include any
/// alignment that an attribute gave it, which likewise is lost when an object becomes a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

/// Where the alignment is held: its logarithm plus one, or zero for the natural one.
const ALIGN_SHIFT: u32 = 4;
const QUALIFIER_BITS: u32 = ALIGN_SHIFT + 5;
const ALIGN_MASK: u32 = (1 << QUALIFIER_BITS) - (1 << ALIGN_SHIFT);
const _: () = assert!(limits::TYPES <= 1 << (u32::BITS - QUALIFIER_BITS));

macro_rules! basic_types {
    ($($name:ident $spelling:literal $kind:expr,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Basic { $($name),* }
        impl Type {
            $(pub const $name: Type = Type((Basic::$name as u32) << QUALIFIER_BITS);)*
        }
        const BASIC_TYPES: &[(&str, TypeKind)] = &[$(($spelling, $kind)),*];
    };
}

const fn int(bits: u8, is_signed: bool) -> TypeKind {
    TypeKind::Int { bits, is_signed }
}

// Integers stand in order of rank, each unsigned type right after its signed one.
basic_types! {
    ERROR "<error>" TypeKind::Error,
    INFERRED "__auto_type" TypeKind::Error,
    VOID "void" TypeKind::Void,
    BOOL "bool" TypeKind::Bool,
    CHAR "char" int(8, true),
    SCHAR "signed char" int(8, true),
    UCHAR "unsigned char" int(8, false),
    SHORT "short" int(16, true),
    USHORT "unsigned short" int(16, false),
    INT "int" int(32, true),
    UINT "unsigned int" int(32, false),
    LONG "long" int(64, true),
    ULONG "unsigned long" int(64, false),
    LONG_LONG "long long" int(64, true),
    ULONG_LONG "unsigned long long" int(64, false),
    INT128 "__int128" int(128, true),
    UINT128 "unsigned __int128" int(128, false),
    FLOAT "float" TypeKind::Float(FloatFormat::Single),
    DOUBLE "double" TypeKind::Float(FloatFormat::Double),
    LONG_DOUBLE "long double" TypeKind::Float(FloatFormat::Extended),
    NULLPTR "nullptr_t" TypeKind::Pointer(Type::VOID),
}

impl Type {
    /// The integer type of this width and signedness with the lowest rank, if there is one.
    pub(super) fn integer(bits: u32, is_signed: bool) -> Option<Type> {
        let (signed, unsigned) = match bits {
            8 => (Type::SCHAR, Type::UCHAR),
            16 => (Type::SHORT, Type::USHORT),
            32 => (Type::INT, Type::UINT),
            64 => (Type::LONG, Type::ULONG),
            128 => (Type::INT128, Type::UINT128),
            _ => return None,
        };
        Some(if is_signed { signed } else { unsigned })
    }

    pub fn qualifiers(self) -> Qualifiers {
        Qualifiers::from_bits_truncate(self.0 as u8)
    }

    pub fn unqualified(self) -> Type {
        Type(self.0 >> QUALIFIER_BITS << QUALIFIER_BITS)
    }

    /// Adds qualifiers. Those of an array stand on the array, not on its elements.
    pub fn with(self, qualifiers: Qualifiers) -> Type {
        Type(self.0 | u32::from(qualifiers.bits()))
    }

    /// This type without `const` and its kin, but with its alignment.
    pub(super) fn without_keywords(self) -> Type {
        Type(self.0 & !u32::from(Qualifiers::all().bits()))
    }

    /// This type with another alignment, which may be below its natural one.
    pub(super) fn aligned_to(self, align: Option<u32>) -> Type {
        match align.filter(|_| !self.is_error() && !self.is_void()) {
            Some(align) => Type(self.0 & !ALIGN_MASK | (align.ilog2() + 1) << ALIGN_SHIFT),
            None => self,
        }
    }

    /// The alignment that an attribute gave it.
    fn given_align(self) -> Option<u32> {
        ((self.0 & ALIGN_MASK) >> ALIGN_SHIFT).checked_sub(1).map(|log| 1 << log)
    }

    pub fn is_const(self) -> bool {
        self.qualifiers().contains(Qualifiers::CONST)
    }

    pub fn is_volatile(self) -> bool {
        self.qualifiers().contains(Qualifiers::VOLATILE)
    }

    pub fn is_atomic(self) -> bool {
        self.qualifiers().contains(Qualifiers::ATOMIC)
    }

    pub fn is_void(self) -> bool {
        self.unqualified() == Type::VOID
    }

    pub fn is_nullptr(self) -> bool {
        self.unqualified() == Type::NULLPTR
    }

    /// Whether this is the type of something invalid, about which nothing more is reported.
    pub fn is_error(self) -> bool {
        self.unqualified() == Type::ERROR
    }

    fn index(self) -> usize {
        (self.0 >> QUALIFIER_BITS) as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TypeKind {
    Error,
    Void,
    Bool,
    Int {
        bits: u8,
        is_signed: bool,
    },
    Float(FloatFormat),
    Enum(Idx<Enum>),
    Pointer(Type),
    Array(Type, Length),
    Record(RecordId),
    Function(Idx<Signature>),
    /// A type that headers may mention and no value may have, such as `_Complex double`.
    Unsupported {
        name: &'static str,
        size: u8,
        align: u8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum FloatFormat {
    Single,
    Double,
    /// The x87's 80 bits, in 16 bytes.
    Extended,
}

impl FloatFormat {
    pub fn bits(self) -> u32 {
        match self {
            FloatFormat::Single => 32,
            FloatFormat::Double => 64,
            FloatFormat::Extended => 80,
        }
    }
}

/// The number of an array's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Fixed(u64),
    Unknown,
    /// Held by an artificial local, or unspecified in a prototype.
    Variable(Option<LocalId>),
}

/// How a value is held in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    /// One byte in memory.
    Bool,
    Int {
        bits: u8,
        is_signed: bool,
    },
    Float(FloatFormat),
    Pointer,
}

impl Scalar {
    /// How many bits make up a value.
    pub fn bits(self) -> u32 {
        match self {
            Scalar::Bool => 1,
            Scalar::Int { bits, .. } => bits.into(),
            Scalar::Float(format) => format.bits(),
            Scalar::Pointer => 64,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Scalar::Int { is_signed: true, .. })
    }
}

/// What a function takes and gives, without qualifiers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub result: Type,
    pub parameters: Box<[Type]>,
    pub is_variadic: bool,
    /// False for C's `f()` and old-style definitions. Call those as if they were variadic.
    pub has_prototype: bool,
}

#[derive(Debug)]
pub(crate) struct Enum {
    pub tag: Option<Box<str>>,
    /// The integer type that holds it; `None` until the closing brace.
    pub underlying: Option<Type>,
    /// The values of its enumerators.
    pub values: Vec<i128>,
}

#[derive(Debug)]
struct Entry {
    kind: TypeKind,
    /// `None` for a type that is incomplete or has a variable size.
    size: Option<u64>,
    align: u32,
    scalar: Option<Scalar>,
    /// Whether a variable-length array is part of its derivation.
    is_variably_modified: bool,
    /// The unqualified pointer to the unqualified type, which most look-ups ask for.
    pointer: Option<Type>,
}

/// Every type of one translation unit.
#[derive(Debug)]
pub(crate) struct Types {
    entries: Vec<Entry>,
    interned: FxHashMap<TypeKind, Type>,
    signatures: Arena<Signature>,
    /// The composites of pairs of function types. Typedefs can repeat one pair exponentially often.
    composites: FxHashMap<(Type, Type), Option<Type>>,
    functions: FxHashMap<Signature, Type>,
    enums: Arena<Enum>,
    records: Arena<Record>,
    fields: Arena<Field>,
    /// The field of a record that is, or anonymously holds, the member of each name.
    members: FxHashMap<(RecordId, Name), FieldId>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            entries: Vec::new(),
            interned: FxHashMap::default(),
            signatures: Arena::new(),
            composites: FxHashMap::default(),
            functions: FxHashMap::default(),
            enums: Arena::new(),
            records: Arena::new(),
            fields: Arena::new(),
            members: FxHashMap::default(),
        };
        for &(_, kind) in BASIC_TYPES {
            types.push(kind);
        }
        types
    }
}

impl Types {
    pub fn kind(&self, ty: Type) -> TypeKind {
        self.entries[ty.index()].kind
    }

    /// How a value of this type is held, unless it is an aggregate, a function or `void`.
    pub fn scalar(&self, ty: Type) -> Option<Scalar> {
        self.entries[ty.index()].scalar
    }

    /// The size in bytes, unless the type is incomplete or its size is variable.
    pub fn size(&self, ty: Type) -> Option<u64> {
        self.entries[ty.index()].size
    }

    pub fn align(&self, ty: Type) -> u32 {
        let Entry { size, align, kind, .. } = self.entries[ty.index()];
        let align = ty.given_align().unwrap_or(align);
        match size {
            Some(size @ (2 | 4 | 8 | 16))
                if ty.is_atomic() && !matches!(kind, TypeKind::Array(..)) =>
            {
                align.max(size as u32)
            }
            _ => align,
        }
    }

    pub fn pointee(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// The bytes by which a pointer of this type moves in one step; 1 for `void *`.
    pub fn stride(&self, pointer: Type) -> u64 {
        self.pointee(pointer).and_then(|pointee| self.size(pointee)).unwrap_or(1)
    }

    /// An array's element type, with the array's qualifiers, and its length.
    pub fn array(&self, ty: Type) -> Option<(Type, Length)> {
        match self.kind(ty) {
            TypeKind::Array(element, length) => Some((element.with(ty.qualifiers()), length)),
            _ => None,
        }
    }

    /// The signature of a function, or of the function that a pointer points at.
    pub fn signature(&self, ty: Type) -> Option<&Signature> {
        match self.kind(self.pointee(ty).unwrap_or(ty)) {
            TypeKind::Function(signature) => Some(&self.signatures[signature]),
            _ => None,
        }
    }

    /// The pointee, element or result that a type is derived from.
    pub(super) fn derived_from(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Array(inner, _) | TypeKind::Pointer(inner) => Some(inner),
            TypeKind::Function(id) => Some(self.signatures[id].result),
            _ => None,
        }
    }

    pub fn is_function(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Function(_))
    }

    pub fn is_array(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Array(..))
    }

    pub fn is_pointer(&self, ty: Type) -> bool {
        self.scalar(ty) == Some(Scalar::Pointer)
    }

    /// Whether this is an integer type in C's sense, which includes `bool` and enums.
    pub fn is_integer(&self, ty: Type) -> bool {
        matches!(self.scalar(ty), Some(Scalar::Bool | Scalar::Int { .. }))
    }

    pub fn is_float(&self, ty: Type) -> bool {
        self.float_format(ty).is_some()
    }

    pub fn float_format(&self, ty: Type) -> Option<FloatFormat> {
        match self.scalar(ty) {
            Some(Scalar::Float(format)) => Some(format),
            _ => None,
        }
    }

    pub fn is_arithmetic(&self, ty: Type) -> bool {
        self.scalar(ty).is_some_and(|scalar| scalar != Scalar::Pointer)
    }

    pub fn is_signed(&self, ty: Type) -> bool {
        self.scalar(ty).is_some_and(Scalar::is_signed)
    }

    /// Whether objects of this type have a size, if only at run time.
    pub(super) fn is_complete(&self, ty: Type) -> bool {
        self.size(ty).is_some()
            || matches!(self.kind(ty), TypeKind::Array(_, length) if length != Length::Unknown)
    }

    pub(super) fn is_variably_modified(&self, ty: Type) -> bool {
        self.entries[ty.index()].is_variably_modified
    }

    pub(super) fn pointer_to(&mut self, pointee: Type) -> Type {
        if pointee != pointee.unqualified() {
            return self.intern(TypeKind::Pointer(pointee));
        }
        let known = self.entries[pointee.index()].pointer;
        let pointer = known.unwrap_or_else(|| self.push(TypeKind::Pointer(pointee)));
        self.entries[pointee.index()].pointer = Some(pointer);
        pointer
    }

    pub(super) fn array_of(&mut self, element: Type, length: Length) -> Type {
        self.intern(TypeKind::Array(element.without_keywords(), length)).with(element.qualifiers())
    }

    pub(super) fn function(&mut self, signature: Signature) -> Type {
        if let Some(&known) = self.functions.get(&signature) {
            return known;
        }
        let id = self.signatures.alloc(signature.clone());
        let ty = self.push(TypeKind::Function(id));
        self.functions.insert(signature, ty);
        ty
    }

    pub(super) fn unsupported(&mut self, name: &'static str, size: u8, align: u8) -> Type {
        self.intern(TypeKind::Unsupported { name, size, align })
    }

    /// A new enum type, incomplete until [`Types::complete_enum`].
    pub(super) fn new_enum(&mut self, tag: Option<Box<str>>) -> Type {
        let id = self.enums.alloc(Enum { tag, underlying: None, values: Vec::new() });
        self.push(TypeKind::Enum(id))
    }

    pub(super) fn complete_enum(&mut self, ty: Type, underlying: Type) {
        let TypeKind::Enum(id) = self.kind(ty) else { return };
        self.enums[id].underlying = Some(underlying);
        let Entry { size, align, scalar, .. } = self.entries[underlying.index()];
        let entry = &mut self.entries[ty.index()];
        (entry.size, entry.align, entry.scalar) = (size, align, scalar);
    }

    pub(super) fn add_enumerator(&mut self, ty: Type, value: i128) {
        if let TypeKind::Enum(id) = self.kind(ty) {
            self.enums[id].values.push(value);
        }
    }

    /// The values of the enumerators of `ty`; none if it is no enum.
    pub(super) fn enumerators(&self, ty: Type) -> &[i128] {
        if let TypeKind::Enum(id) = self.kind(ty) { &self.enums[id].values } else { &[] }
    }

    /// The unqualified type, with an enum replaced by the integer type that holds it.
    pub(super) fn underlying(&self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::Enum(id) => self.enums[id].underlying.unwrap_or(Type::UINT),
            _ => ty.unqualified(),
        }
    }

    fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&known) = self.interned.get(&kind) {
            return known;
        }
        let ty = self.push(kind);
        self.interned.insert(kind, ty);
        ty
    }

    /// Whether there is no room for another type, so that each further one is invalid.
    pub(super) fn is_full(&self) -> bool {
        self.entries.len() == limits::TYPES
    }

    fn push(&mut self, kind: TypeKind) -> Type {
        if self.is_full() {
            return Type::ERROR;
        }
        let natural = |bytes: u8, scalar| (Some(u64::from(bytes)), u32::from(bytes), Some(scalar));
        let (size, align, scalar) = match kind {
            TypeKind::Error => (Some(1), 1, None),
            TypeKind::Bool => natural(1, Scalar::Bool),
            TypeKind::Int { bits, is_signed } => natural(bits / 8, Scalar::Int { bits, is_signed }),
            TypeKind::Float(format) => natural(4 << format as u8, Scalar::Float(format)),
            TypeKind::Pointer(_) => natural(8, Scalar::Pointer),
            TypeKind::Array(element, Length::Fixed(count)) => {
                let size = self.size(element).map(|size| size.saturating_mul(count));
                (size, self.align(element), None)
            }
            TypeKind::Array(element, _) => (None, self.align(element), None),
            TypeKind::Unsupported { size, align, .. } => (Some(size.into()), align.into(), None),
            TypeKind::Void | TypeKind::Enum(_) | TypeKind::Record(_) | TypeKind::Function(_) => {
                (None, 1, None)
            }
        };
        let is_variably_modified = match kind {
            TypeKind::Array(_, Length::Variable(_)) => true,
            TypeKind::Array(inner, _) | TypeKind::Pointer(inner) => {
                self.is_variably_modified(inner)
            }
            TypeKind::Function(id) => self.is_variably_modified(self.signatures[id].result),
            _ => false,
        };
        self.entries.push(Entry { kind, size, align, scalar, is_variably_modified, pointer: None });
        Type((self.entries.len() as u32 - 1) << QUALIFIER_BITS)
    }
}
