//! The words that start a declaration: types, qualifiers and storage classes.

use super::scope::Binding;
use super::{List, Parser};
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::syntax::ast::{
    Attribute, BasicType, ExprKind, Ident, Qualifiers, Specifiers, Storage, Subject, TypeSpec,
};
use crate::syntax::token::{Kind, Token};

/// The type words seen so far, which C lets stand in any order.
#[derive(Clone, Copy, Default)]
struct TypeWords {
    base: Option<Kind>,
    sign: Option<Kind>,
    shorts: u8,
    longs: u8,
    is_complex: bool,
}

impl TypeWords {
    /// The words with one more, and the type that they spell, if they spell one.
    fn and(mut self, word: Kind) -> Option<(TypeWords, BasicType)> {
        let is_repeated = match word {
            Kind::Signed | Kind::Unsigned => self.sign.replace(word).is_some(),
            Kind::Complex => std::mem::replace(&mut self.is_complex, true),
            Kind::Short | Kind::Long => {
                *(if word == Kind::Short { &mut self.shorts } else { &mut self.longs }) += 1;
                false
            }
            _ => self.base.replace(word).is_some(),
        };
        self.basic_type().filter(|_| !is_repeated).map(|basic| (self, basic))
    }

    fn basic_type(self) -> Option<BasicType> {
        use BasicType::*;
        let by_sign = |signed, unsigned| {
            Some(if self.sign == Some(Kind::Unsigned) { unsigned } else { signed })
        };
        let signless = |basic| self.sign.is_none().then_some(basic);
        match (self.base.unwrap_or(Kind::Int), self.shorts, self.longs) {
            (Kind::Int, 0, 0) => by_sign(Int, UnsignedInt),
            (Kind::Int, 1, 0) => by_sign(Short, UnsignedShort),
            (Kind::Int, 0, 1) => by_sign(Long, UnsignedLong),
            (Kind::Int, 0, 2) => by_sign(LongLong, UnsignedLongLong),
            (Kind::Int128, 0, 0) => by_sign(Int128, UnsignedInt128),
            (Kind::Char, 0, 0) => signless(Char).or(by_sign(SignedChar, UnsignedChar)),
            (Kind::Double, 0, 0) => signless(Double),
            (Kind::Double, 0, 1) => signless(LongDouble),
            (Kind::Float, 0, 0) => signless(Float),
            (Kind::Void, 0, 0) => signless(Void),
            (Kind::Bool, 0, 0) => signless(Bool),
            (Kind::Int128T, 0, 0) => signless(Int128),
            (Kind::Uint128T, 0, 0) => signless(UnsignedInt128),
            (Kind::Float128, 0, 0) => signless(Float128),
            (Kind::VaList, 0, 0) => signless(VaList),
            _ => None,
        }
    }
}

impl<'a> Parser<'a, '_> {
    /// Whether a type name starts `distance` tokens ahead.
    #[inline]
    pub(super) fn starts_type_name(&mut self, distance: usize) -> bool {
        let token = self.peek_token(distance);
        if token.kind != Kind::Word {
            return token.kind.is_specifier();
        }
        match self.scopes.get(token.name) {
            Binding::Typedef => true,
            Binding::Value | Binding::Enumerator | Binding::Rejected => false,
            Binding::Undeclared => self.is_meant_as_type(token, distance),
        }
    }

    /// Whether the undeclared word `token`, which is `distance` ahead, starts a type name.
    fn is_meant_as_type(&mut self, token: Token, distance: usize) -> bool {
        // `(unknown *)` can only be a cast, and so can `(float) x` where `float` is no type.
        match self.peek(distance + 1) {
            _ if self.kind_with_c23(token).is_specifier() => true,
            Kind::Star => matches!(self.peek(distance + 2), Kind::CloseParen),
            Kind::CloseParen => {
                token.name.keyword().is_type_word() && self.peek(distance + 2).is_operand()
            }
            _ => false,
        }
    }

    /// Whether a declaration starts here, be it with a type that does not exist.
    pub(super) fn at_declaration(&mut self) -> bool {
        if !self.at(Kind::Word) {
            return self.token.kind.is_specifier();
        }
        match self.scopes.get(self.token.name) {
            Binding::Typedef => true,
            Binding::Value | Binding::Enumerator | Binding::Rejected => false,
            Binding::Undeclared => {
                self.kind_with_c23(self.token).is_specifier() || self.at_unknown_type()
            }
        }
    }

    /// Whether the undeclared word here is followed by what could follow only a type.
    fn at_unknown_type(&mut self) -> bool {
        let keyword = self.token.name.keyword();
        let next = self.peek_token(1);
        match next.kind {
            _ if keyword == Kind::Asm || self.as_keyword(next) == Kind::Asm => false,
            Kind::Word => !next.starts_line() || self.peek(2) == Kind::OpenParen,
            Kind::Star => {
                let after = (2..10).find(|&at| self.peek(at) != Kind::Star).unwrap_or(2);
                let ends_declarator = matches!(
                    self.peek(after + 1),
                    Kind::Eq | Kind::Semicolon | Kind::Comma | Kind::OpenParen | Kind::CloseParen
                );
                self.peek(after) == Kind::Word && ends_declarator
            }
            Kind::OpenBracket => keyword.is_type_word(),
            Kind::OpenParen => self.spelling(self.token) == "_BitInt",
            kind => kind.is_specifier() && kind != Kind::Attribute && !next.starts_line(),
        }
    }

    /// Consumes a qualifier, if one is here.
    pub(super) fn qualifier(&mut self) -> Option<Qualifiers> {
        let next = self.token.kind;
        let qualifier = match next {
            Kind::Const => Qualifiers::CONST,
            Kind::Volatile => Qualifiers::VOLATILE,
            Kind::Restrict => Qualifiers::RESTRICT,
            Kind::Atomic if self.peek(1) != Kind::OpenParen => Qualifiers::ATOMIC,
            _ => return None,
        };
        self.bump_c_keyword();
        Some(if self.has(Feature::FullC) { qualifier } else { Qualifiers::empty() })
    }

    /// Consumes a keyword that a subset of C reserves and does not use.
    pub(super) fn bump_c_keyword(&mut self) -> Token {
        let token = self.bump();
        if !self.has(Feature::FullC) {
            self.lacks(Feature::FullC, token.span, &format!("`{}`", self.spelling(token)), None);
        }
        token
    }

    /// The specifiers of a declaration, of which `attributes` have been read.
    pub(super) fn specifiers(&mut self, mut attributes: List<Attribute<'a>>) -> Specifiers<'a> {
        let start = self.token.span;
        let mut specifiers = Specifiers {
            ty: TypeSpec::Missing,
            storage: None,
            qualifiers: Qualifiers::empty(),
            is_thread_local: false,
            is_inline: false,
            is_noreturn: false,
            attributes: &[],
            span: start,
        };
        let mut words = TypeWords::default();
        loop {
            let follows_body = self.previous.kind == Kind::CloseBrace
                && !matches!(specifiers.ty, TypeSpec::Missing);
            if follows_body && self.token.starts_line() && self.at_second_type() {
                break;
            } else if let Some(qualifier) = self.qualifier() {
                specifiers.qualifiers |= qualifier;
            } else if self.at(Kind::Attribute) {
                self.gnu_attributes(&mut attributes);
            } else if self.at_attribute() && matches!(specifiers.ty, TypeSpec::Missing) {
                self.attributes(&mut attributes);
            } else if self.at_attribute() {
                self.type_attributes(&mut attributes, Subject::Specified);
            } else if !self.modifier(&mut specifiers, &mut attributes)
                && !self.type_specifier(&mut specifiers.ty, &mut words)
            {
                break;
            }
        }
        self.dimensions = &[];
        let is_auto = specifiers.storage == Some(Storage::Auto);
        if self.is_c23 && is_auto && matches!(specifiers.ty, TypeSpec::Missing) {
            specifiers.ty = TypeSpec::Inferred;
        }
        self.check_struct(&specifiers);
        Specifiers { attributes: self.keep_all(&attributes), span: self.since(start), ..specifiers }
    }

    /// Whether specifiers with a type of their own start here, so that a `;` is missing before.
    fn at_second_type(&mut self) -> bool {
        const MOST_WORDS: usize = 4;
        let kinds = (0..MOST_WORDS).map(|distance| self.peek(distance));
        kinds.take_while(|kind| kind.is_specifier()).any(Kind::is_type_word)
    }

    /// Consumes a specifier that is no part of the type, if one is here.
    fn modifier(
        &mut self,
        specifiers: &mut Specifiers<'a>,
        attributes: &mut List<Attribute<'a>>,
    ) -> bool {
        let mut kind = self.kind_with_c23(self.token);
        if self.at(Kind::Word) && !matches!(specifiers.ty, TypeSpec::Missing) {
            // After a type, `alignas` and `thread_local` may be the name that is being declared.
            let is_keyword = kind == Kind::Alignas && self.peek(1) == Kind::OpenParen;
            kind = if is_keyword { kind } else { Kind::Word };
        }
        match kind {
            Kind::Static => return self.storage(specifiers, Storage::Static),
            Kind::Extern => return self.storage(specifiers, Storage::Extern),
            Kind::Typedef => return self.storage(specifiers, Storage::Typedef),
            Kind::Auto => return self.storage(specifiers, Storage::Auto),
            Kind::Register => return self.storage(specifiers, Storage::Register),
            Kind::ThreadLocal => specifiers.is_thread_local = true,
            Kind::Inline => specifiers.is_inline = true,
            Kind::Noreturn => specifiers.is_noreturn = true,
            Kind::Extension => {}
            Kind::Alignas => {
                attributes.push(self.alignas());
                return true;
            }
            _ => return false,
        }
        self.bump_c_keyword();
        true
    }

    fn storage(&mut self, specifiers: &mut Specifiers<'a>, storage: Storage) -> bool {
        let is_basic = matches!(storage, Storage::Static | Storage::Extern);
        let token = if is_basic { self.bump() } else { self.bump_c_keyword() };
        if specifiers.storage.is_some() {
            let message = "a declaration can have only one storage class";
            self.error(Code::InvalidDeclaration, token.span, message);
        }
        specifiers.storage.get_or_insert(storage);
        true
    }

    fn alignas(&mut self) -> Attribute<'a> {
        let span = self.bump_c_keyword().span;
        let alignment = self.in_parens(|parser| {
            if !parser.starts_type_name(0) {
                return parser.conditional();
            }
            let ty = parser.type_name();
            parser.add_expr(ExprKind::AlignofType(ty), ty.span)
        });
        let name = self.stream.session_mut().names.intern("_Alignas");
        Attribute {
            name: Ident { name, span },
            args: self.keep_all(&[alignment]),
            subject: Subject::Declaration,
        }
    }

    /// Consumes a part of the type, if one is here, and adds it to `ty`.
    fn type_specifier(&mut self, ty: &mut TypeSpec<'a>, words: &mut TypeWords) -> bool {
        let is_first = matches!(ty, TypeSpec::Missing);
        let token = self.token;
        let kind = if is_first { self.kind_with_c23(token) } else { token.kind };
        if kind == Kind::Word {
            return self.named_type(ty);
        } else if !(kind.is_type_word() || kind == Kind::Atomic) {
            return false;
        }
        let next = match kind {
            Kind::Struct | Kind::Union => Some(self.record()),
            Kind::Enum => Some(self.enumeration()),
            Kind::Typeof | Kind::TypeofUnqual | Kind::Atomic => Some(self.type_operator(kind)),
            Kind::AutoType => {
                self.bump();
                Some(TypeSpec::Inferred)
            }
            _ => None,
        };
        let next = match next {
            Some(next) => is_first.then_some(next),
            None => self.type_word(kind, ty, words),
        };
        if next.is_none() && !matches!(ty, TypeSpec::Error) {
            let word = self.spelling(token);
            let message = format!("`{word}` cannot be combined with the type before it");
            self.error(Code::InvalidDeclaration, token.span, message);
        }
        *ty = next.unwrap_or(TypeSpec::Error);
        true
    }

    /// Consumes the word `kind`, and gives the type that it makes of `ty`, if any.
    fn type_word(
        &mut self,
        kind: Kind,
        ty: &TypeSpec<'a>,
        words: &mut TypeWords,
    ) -> Option<TypeSpec<'a>> {
        let token = self.bump();
        if !matches!(ty, TypeSpec::Missing | TypeSpec::Basic(_) | TypeSpec::Complex(_)) {
            return None;
        }
        if kind == Kind::Int128 {
            self.gnu_syntax(token.span, "`__int128`");
        }
        let basic;
        (*words, basic) = words.and(kind)?;
        if self.has(Feature::CNumbers) && !self.has(Feature::FullC) {
            let lacking = match basic {
                BasicType::LongLong | BasicType::UnsignedLongLong => Some("long long"),
                BasicType::LongDouble => Some("long double"),
                _ => matches!(kind, Kind::Short | Kind::Float | Kind::Bool | Kind::Complex)
                    .then(|| self.spelling(token)),
            };
            if let Some(name) = lacking {
                self.lacks(Feature::FullC, token.span, &format!("`{name}`"), None);
                return Some(TypeSpec::Error);
            }
        }
        Some(if words.is_complex { TypeSpec::Complex(basic) } else { TypeSpec::Basic(basic) })
    }

    /// Consumes the word here if it names a type or is meant to, and adds it to `ty`.
    fn named_type(&mut self, ty: &mut TypeSpec<'a>) -> bool {
        let binding = self.scopes.get(self.token.name);
        let is_foreign = self.as_keyword(self.token).is_specifier() && !self.has(Feature::FullC);
        match ty {
            TypeSpec::Missing if binding == Binding::Typedef => {
                *ty = TypeSpec::Named(self.bump_ident());
            }
            TypeSpec::Missing if self.at_unknown_type() => {
                let keyword = self.as_keyword(self.token);
                self.unknown_type();
                *ty = TypeSpec::Error;
                if matches!(keyword, Kind::Struct | Kind::Union | Kind::Enum) {
                    self.skip_foreign_body();
                }
            }
            // The rest of `unsigned long x` in a dialect that has neither word.
            TypeSpec::Error if is_foreign && self.at_unknown_type() => self.skip(),
            _ => return false,
        }
        true
    }

    /// Drops the tag and body of a `struct` or the like, in a dialect that has none.
    fn skip_foreign_body(&mut self) {
        let was_recovering = std::mem::replace(&mut self.is_recovering, true);
        self.eat(Kind::Word);
        if self.at(Kind::OpenBrace) {
            self.skip_balanced();
        }
        self.is_recovering = was_recovering;
    }

    /// `typeof(…)` or `_Atomic(…)`
    fn type_operator(&mut self, kind: Kind) -> TypeSpec<'a> {
        self.bump_c_keyword();
        let is_unqualified = kind == Kind::TypeofUnqual;
        self.in_parens(|parser| match kind {
            Kind::Atomic => TypeSpec::Atomic(parser.type_name()),
            _ if parser.starts_type_name(0) => {
                TypeSpec::TypeofType(parser.type_name(), is_unqualified)
            }
            _ => TypeSpec::TypeofExpr(parser.expression(), is_unqualified),
        })
    }
}
