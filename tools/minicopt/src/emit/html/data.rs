//! What the page is told. `page/data.js` has the same types.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::source::{SourceFile, SourceMap, Span};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Page<'a> {
    pub(super) files: Vec<File<'a>>,
    pub(super) findings: Vec<Finding>,
    pub(super) remarks: Vec<Note>,
    #[serde(flatten)]
    pub(super) history: History,
}

/// The start and end of source text, in bytes of UTF-8 over all files; zeros if there is none.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Place(u32, u32);

impl Place {
    pub(super) fn of(span: Span) -> Place {
        Place(span.start, span.end)
    }

    /// This place, moved out of any macro and into the text of its file.
    pub(super) fn in_file(self, sources: &SourceMap) -> Place {
        let span = sources.in_file(Span::new(self.0, self.1));
        let Some(file) = sources.file_of(span).map(|id| sources.file(id)) else {
            return Place(0, 0);
        };
        let (start, range) = (File::start(file), file.text_range(span));
        Place(start + range.start as u32, start + range.end as u32)
    }
}

#[derive(Serialize)]
pub(super) struct File<'a> {
    name: &'a str,
    start: u32,
    text: &'a str,
}

impl File<'_> {
    pub(super) fn new(file: &SourceFile) -> File<'_> {
        File { name: file.name(), start: File::start(file), text: file.text() }
    }

    /// The place of the text of `file`. It leaves room for earlier files, where a byte that is not
    /// UTF-8 takes up to three.
    fn start(file: &SourceFile) -> u32 {
        1 + 3 * (file.start() - 1)
    }
}

#[derive(Serialize)]
pub(super) struct Note {
    pub(super) place: Place,
    pub(super) message: String,
}

#[derive(Serialize)]
pub(super) struct Finding {
    level: &'static str,
    code: &'static str,
    place: Place,
    message: String,
    notes: Vec<Note>,
}

impl Finding {
    pub(super) fn new(diagnostic: &Diagnostic, sources: &SourceMap) -> Finding {
        let note = |span, message: &String| Note {
            place: Place::of(span).in_file(sources),
            message: message.clone(),
        };
        let labels = diagnostic.labels.iter().map(|label| note(label.span, &label.message));
        let unplaced = diagnostic.notes.iter().chain(&diagnostic.help);
        let Note { place, message } = note(diagnostic.span, &diagnostic.message);
        Finding {
            level: if diagnostic.is_error() { "error" } else { "warning" },
            code: diagnostic.code.name(),
            place,
            message,
            notes: labels.chain(unplaced.map(|message| note(Span::NONE, message))).collect(),
        }
    }
}

/// Each function after each step. Lines and graphs are stored once, and named by their indices.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct History {
    pub(super) steps: Vec<Step>,
    pub(super) functions: Vec<Function>,
    pub(super) lines: Vec<Line>,
    pub(super) graphs: Vec<Vec<Node>>,
    /// Why the back end made nothing.
    pub(super) no_assembly: Option<String>,
}

impl History {
    pub(super) fn add_assembly(&mut self, listings: Vec<(String, String)>) {
        let mut listings = rustc_hash::FxHashMap::from_iter(listings);
        self.functions.iter_mut().for_each(|it| it.assembly = listings.remove(&it.name));
    }
}

#[derive(Serialize)]
pub(super) struct Step {
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
}

#[derive(Serialize)]
pub(super) struct Function {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) versions: Vec<Version>,
    pub(super) assembly: Option<String>,
}

/// A function after a step that changed it.
#[derive(Serialize)]
pub(super) struct Version {
    pub(super) step: usize,
    /// Three times the index of each line, plus 1 if the step added it, or 2 if it removed it.
    pub(super) rows: Vec<usize>,
    /// Absent if the step removed the function.
    pub(super) graph: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Line {
    /// Each piece of its text, after a letter for the piece's kind.
    pub(super) tokens: Vec<String>,
    /// The place of its instruction, or of each parameter that it defines.
    pub(super) places: Vec<Place>,
}

/// A block. Other blocks are named by their indices in the graph.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Node {
    pub(super) name: String,
    pub(super) edges: Vec<(usize, Option<String>)>,
    pub(super) dominator: Option<usize>,
    /// The header of the innermost loop around it.
    pub(super) header: Option<usize>,
    pub(super) depth: u32,
}
