//! Notes what another configuration may change: other `-D` flags, or other headers of the user's.
//!
//! Findings and repairs must hold in all of them, though only one is read.

use super::Preprocessor;
use crate::source::Span;
use crate::syntax::names::Name;
use crate::syntax::token::Kind;

impl Preprocessor<'_, '_> {
    /// Notes a `#define` or `#undef` of `name`, even a disabled one. The macros that the main
    /// file defines under no condition are the same in every configuration. So are the system's,
    /// unless they have arguments, which they may drop as `assert` does.
    pub(super) fn note_definition(&mut self, name: Name, has_arguments: bool) {
        let varies = if self.file.is_predefined {
            // The others are the compiler's own.
            !self.session.names.text(name).starts_with('_')
        } else if self.file.is_system {
            has_arguments
        } else {
            !self.includers.is_empty() || !self.conditionals.is_empty()
        };
        self.slot_mut(name).varies |= varies;
    }

    /// Notes an `#include` that is disabled, or whose header a macro names.
    pub(super) fn note_unread_header(&mut self) {
        self.session.has_unread_header |= !self.file.is_system;
    }

    /// Notes that another configuration may have something else for the text that was last read.
    pub(super) fn note_variation(&mut self) {
        let offset = self.lexer.offset() - 1;
        if !self.file.is_system && self.session.variations.last() != Some(&offset) {
            self.session.variations.push(offset);
        }
    }

    /// Whether names in disabled code matter here: only a function's locals are of interest.
    pub(super) fn is_noting_disabled_names(&self) -> bool {
        self.brace_depth > 0 && !self.file.is_system
    }

    /// Notes that disabled code at `offset` mentions `name`, and what a macro of that name does.
    pub(super) fn note_disabled_name(&mut self, name: Name, offset: u32) {
        const LONGEST_BODY: usize = 100;
        if self.slot(name).varies || self.is_defined(name) {
            self.note_variation();
        }
        let body = self.slot(name).definition.map_or(&[][..], |definition| definition.body);
        let words = body.iter().take(LONGEST_BODY).filter(|token| token.kind == Kind::Word);
        let names = words.map(|token| token.name).chain([name]);
        let before = self.session.disabled_names.len();
        self.session.disabled_names.extend(names.map(|name| (name, offset)));
        self.spend(self.session.disabled_names.len() - before, Span::new(offset, offset));
    }
}
