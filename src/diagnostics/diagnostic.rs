//! One error or finding, with all that explains it.

use super::{Code, Level, Topic};
use crate::source::Span;

/// A secondary place that explains a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// What happens there.
    pub message: String,
    /// Whether this is a step on the path to the fault. Steps stand in the order taken.
    pub is_step: bool,
}

/// A replacement of source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The text to replace; empty for an insertion.
    pub span: Span,
    /// What to write there.
    pub text: String,
}

/// A repair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What the repair does, as an instruction: "add the `;`".
    pub message: String,
    /// The changes, which do not overlap.
    pub edits: Vec<Edit>,
    /// Whether the repair is certainly what the author meant, so that a tool may apply it.
    pub is_safe: bool,
}

impl Fix {
    /// A repair that a person should confirm.
    pub fn suggest(message: impl Into<String>, span: Span, text: impl Into<String>) -> Fix {
        let edits = vec![Edit { span, text: text.into() }];
        Fix { message: message.into(), edits, is_safe: false }
    }

    /// A repair that a tool may apply unasked.
    pub fn safe(message: impl Into<String>, span: Span, text: impl Into<String>) -> Fix {
        Fix { is_safe: true, ..Fix::suggest(message, span, text) }
    }

    /// Adds a further change to the repair.
    pub fn and(mut self, span: Span, text: impl Into<String>) -> Fix {
        self.edits.push(Edit { span, text: text.into() });
        self
    }
}

/// An error or a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// The part of its code that a flag can name.
    pub(crate) topic: Option<Topic>,
    /// How severe it is.
    pub level: Level,
    /// Whether it makes the program invalid. No flag lowers the level of such an error.
    pub is_fatal: bool,
    /// One line, in lower case, with source text in backticks.
    pub message: String,
    /// The place that it points at.
    pub span: Span,
    /// Other places that explain it.
    pub labels: Vec<Label>,
    /// Explanations that have no place.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// A repair.
    pub fix: Option<Fix>,
}

impl Diagnostic {
    /// Whether the level of its code holds for it, unless its topic has another.
    pub(super) fn is_on_by_default(&self) -> bool {
        self.topic.is_none_or(Topic::is_on_by_default)
    }

    /// An error that makes the program invalid.
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { level: Level::Error, is_fatal: true, ..Self::finding(code, span, message) }
    }

    /// A finding, whose level [`Levels::apply`](super::Levels::apply) settles.
    pub fn finding(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            topic: None,
            level: Level::Warning,
            is_fatal: false,
            message: message.into(),
            span,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            fix: None,
        }
    }

    /// A finding about `topic`.
    pub(crate) fn about(topic: Topic, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { topic: Some(topic), ..Self::finding(topic.code(), span, message) }
    }

    /// Adds a place that explains the diagnostic.
    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into(), is_step: false });
        self
    }

    /// Adds the next step of the path that leads to the fault. A step that the path repeats is
    /// shown only the last time.
    pub fn with_step(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        self.labels.retain(|it| !(it.is_step && it.span == span && it.message == message));
        self.labels.push(Label { span, message, is_step: true });
        self
    }

    /// Adds an explanation that has no place.
    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Says what to do.
    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    /// Offers a repair.
    pub fn with_fix(mut self, fix: Fix) -> Diagnostic {
        self.fix = Some(fix);
        self
    }

    /// Whether the diagnostic stops the program from being run or compiled.
    pub fn is_error(&self) -> bool {
        self.level == Level::Error
    }
}
