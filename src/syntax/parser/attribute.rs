//! Attributes and inline assembly.

use super::{List, Parser};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{Asm, AsmOperand, Attribute, Ident, Subject};
use crate::syntax::token::Kind;

/// The attributes whose arguments are expressions. Those of others are skipped, since they may
/// be anything.
const WITH_EXPRESSIONS: &[&str] = &[
    "access",
    "alias",
    "aligned",
    "alloc_size",
    "cleanup",
    "constructor",
    "destructor",
    "format",
    "ifunc",
    "malloc",
    "mode",
    "nonnull",
    "optimize",
    "section",
    "target",
    "tls_model",
    "vector_size",
    "visibility",
    "weakref",
];

/// The attributes of C23, which alone mean something between `[[` and `]]` without `gnu::`.
const STANDARD: [&str; 7] = [
    "deprecated",
    "fallthrough",
    "maybe_unused",
    "nodiscard",
    "noreturn",
    "reproducible",
    "unsequenced",
];

/// The attributes that change a result, and that GCC drops where `[[…]]` gives them to a type.
const ONLY_FOR_DECLARATIONS: [&str; 4] = ["cleanup", "constructor", "destructor", "weak"];

impl<'a> Parser<'a, '_> {
    #[inline]
    pub(super) fn at_attribute(&mut self) -> bool {
        self.at(Kind::Attribute)
            || (self.at(Kind::OpenBracket)
                && self.has(Feature::FullC)
                && self.peek(1) == Kind::OpenBracket)
    }

    /// Adds any attributes that stand here to `list`.
    #[inline]
    pub(super) fn attributes(&mut self, list: &mut List<Attribute<'a>>) {
        while self.at_attribute() {
            self.attribute_group(list);
        }
    }

    /// Adds any `__attribute__`s that stand here to `list`.
    pub(super) fn gnu_attributes(&mut self, list: &mut List<Attribute<'a>>) {
        while self.at(Kind::Attribute) {
            self.attribute_group(list);
        }
    }

    /// Adds the group of attributes that stands here to `list`, as those of the type `subject`.
    pub(super) fn type_attributes(&mut self, list: &mut List<Attribute<'a>>, subject: Subject) {
        let (is_bracketed, mut group) = (self.at(Kind::OpenBracket), List::new());
        self.attribute_group(&mut group);
        // Only the definition of a type can pack it.
        let counts =
            |name| name != "packed" && !(is_bracketed && ONLY_FOR_DECLARATIONS.contains(&name));
        let kept = group.into_iter().filter(|it| counts(self.text(it.name.name)));
        list.extend(kept.map(|attribute| Attribute { subject, ..attribute }));
    }

    /// `known`, with any attributes that stand here.
    pub(super) fn more_attributes(&mut self, known: &'a [Attribute<'a>]) -> &'a [Attribute<'a>] {
        if !self.at_attribute() {
            return known;
        }
        let mut list = List::from_slice(known);
        self.attributes(&mut list);
        self.keep_all(&list)
    }

    fn attribute_group(&mut self, list: &mut List<Attribute<'a>>) {
        let first = self.bump();
        let mut read = |parser: &mut Self| {
            list.extend(
                parser
                    .comma_separated(|parser| parser.attribute(first.kind != Kind::Attribute))
                    .into_iter()
                    .flatten(),
            );
        };
        if first.kind == Kind::Attribute {
            return self.in_parens(|parser| parser.in_parens(read));
        }
        let second = self.bump();
        self.nested(&mut read);
        self.close(Kind::CloseBracket, second.span);
        self.close(Kind::CloseBracket, first.span);
    }

    /// One attribute, unless it is another compiler's.
    fn attribute(&mut self, is_bracketed: bool) -> Option<Attribute<'a>> {
        let bare = |text: &'a str| {
            text.strip_prefix("__").and_then(|text| text.strip_suffix("__")).unwrap_or(text)
        };
        let (mut word, mut vendor) = (self.attribute_word()?, None);
        if self.at(Kind::Colon) && self.peek(1) == Kind::Colon {
            self.bump();
            self.bump();
            vendor = Some(bare(self.text(word.name)));
            word = self.attribute_word()?;
        }
        let text = bare(self.text(word.name));
        let text = if text == "_Noreturn" { "noreturn" } else { text };
        let name = Ident { name: self.stream.session_mut().names.intern(text), ..word };
        let is_ours = vendor.map_or(!is_bracketed || STANDARD.contains(&text), |it| it == "gnu");
        let mut args: &[_] = &[];
        if self.at(Kind::OpenParen) {
            if is_ours && WITH_EXPRESSIONS.contains(&text) {
                args = self.in_parens(Self::arguments);
            } else {
                self.skip_balanced();
            }
        }
        is_ours.then_some(Attribute { name, args, subject: Subject::Declaration })
    }

    fn attribute_word(&mut self) -> Option<Ident> {
        (self.at(Kind::Word) || self.token.kind.is_keyword()).then(|| self.bump_ident())
    }

    /// The rest of `asm volatile ("…" : outputs : inputs : clobbers : labels)`.
    pub(super) fn asm(&mut self, keyword: Span) -> &'a Asm<'a> {
        while self.eat(Kind::Volatile) || self.eat(Kind::Inline) || self.eat(Kind::Goto) {}
        let asm = self.in_parens(|parser| {
            let template = parser.asm_text().unwrap_or_default();
            let [outputs, inputs] = [(); 2].map(|()| parser.asm_section(Self::asm_operand));
            // Any assembly is a barrier, so what it says that it clobbers does not matter.
            parser.asm_section(Self::asm_text);
            let labels = parser.asm_section(|parser| parser.expect_name("a label"));
            Asm { template, outputs, inputs, labels, span: keyword }
        });
        self.keep(Asm { span: self.since(keyword), ..asm })
    }

    fn asm_text(&mut self) -> Option<&'a [u8]> {
        self.string().map(|literal| literal.bytes)
    }

    fn asm_section<T: Copy>(&mut self, element: fn(&mut Self) -> Option<T>) -> &'a [T] {
        if !self.eat(Kind::Colon) || self.at(Kind::Colon) || self.at(Kind::CloseParen) {
            return &[];
        }
        let elements: List<T> = self.comma_separated(element).into_iter().flatten().collect();
        self.keep_all(&elements)
    }

    fn asm_operand(&mut self) -> Option<AsmOperand<'a>> {
        if self.at(Kind::OpenBracket) {
            self.skip_balanced();
        }
        Some(AsmOperand { constraint: self.asm_text()?, value: self.in_parens(Self::expression) })
    }
}
