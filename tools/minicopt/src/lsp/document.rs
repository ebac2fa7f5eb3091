//! What the server can say of one version of one open file.

use std::ops::Range;
use std::path::Path;

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::frontend::{self, NameInfo};
use minicopt_core::source::{self, SourceMap, Span};
use minicopt_passes::manager::Runner;
use serde_json::{Value, json};

use super::position::{Encoding, Lines, Position};
use crate::failure::Failure;
use crate::options::Options;
use crate::paths::normalized;
use crate::program::Program;
use crate::project::Member;
use crate::{fix, uri};

/// The codes of text that an editor may show faded.
const NEEDLESS: [Code; 3] = [Code::Unreachable, Code::UnusedVariable, Code::UnusedFunction];

pub(super) struct Document<'a> {
    uri: String,
    member: Member,
    /// With `\n` for each lone `\r`, which moves no position.
    text: String,
    program: Program,
    options: &'a Options,
    encoding: Encoding,
}

impl<'a> Document<'a> {
    /// Checks `text` as the contents of `uri`.
    pub(super) fn new(
        uri: &str,
        text: &str,
        project: &[Member],
        options: &'a Options,
        encoding: Encoding,
    ) -> Result<Document<'a>, Failure> {
        let path = uri::to_path(uri);
        let real_path = path.canonicalize().unwrap_or_default();
        let listed = project.iter().find(|it| normalized(&it.path) == real_path);
        let member = listed.cloned().unwrap_or(Member::plain(path));
        let input = member.input(text.into(), options)?;
        let is_excluded = input.config.excludes(&member.path);
        let (mut program, _) = Program::checked(input, options);
        program.verdict.diagnostics.retain(|_| !is_excluded);
        let text = source::to_text(&source::decode(text.as_bytes()).unwrap_or_default()).into();
        Ok(Document { uri: uri.to_owned(), member, text, program, options, encoding })
    }

    fn lines(&self) -> Lines<'_> {
        Lines::new(&self.text, self.encoding)
    }

    pub(super) fn diagnostics(&self) -> Vec<Value> {
        let lines = self.lines();
        self.program
            .verdict
            .diagnostics
            .iter()
            .filter_map(|it| self.diagnostic(it, &lines))
            .collect()
    }

    /// Of what is found in headers only errors are shown, at the start of the file.
    fn diagnostic(&self, found: &Diagnostic, lines: &Lines<'_>) -> Option<Value> {
        let own = self.program.own_range(found.span);
        let elsewhere = own.is_none().then_some((found.span, "the error is here"));
        let labels = found.labels.iter().map(|label| (label.span, label.message.as_str()));
        let related = elsewhere.into_iter().chain(labels).filter_map(|(span, message)| {
            Some(json!({"location": self.location(&self.program.sources, span, lines)?, "message": message}))
        });
        let sentences = [&found.message].into_iter().chain(&found.notes).chain(&found.help);
        Some(json!({
            "range": lines.range(own.or(found.is_error().then_some(0..0))?),
            "severity": if found.is_error() { 1 } else { 2 },
            "code": found.code.name(),
            "source": "minicopt",
            "message": sentences.map(String::as_str).collect::<Vec<_>>().join("\n"),
            "tags": if NEEDLESS.contains(&found.code) { &[1][..] } else { &[] },
            "relatedInformation": related.collect::<Value>(),
        }))
    }

    fn location(&self, sources: &SourceMap, span: Span, lines: &Lines<'_>) -> Option<Value> {
        if let Some(range) = self.program.own_range(span) {
            return Some(json!({"uri": self.uri, "range": lines.range(range)}));
        }
        let (file, span) = (sources.file(sources.file_of(span)?), sources.in_file(span));
        // The built-in headers are in no file that an editor could open.
        let path = Some(normalized(Path::new(file.name()))).filter(|path| path.is_file())?;
        let range = Lines::new(file.text(), self.encoding).range(file.text_range(span));
        Some(json!({"uri": uri::of_file(path.to_str()?), "range": range}))
    }

    /// The repairs of the findings on these lines.
    pub(super) fn quick_fixes(&self, wanted: Range<Position>) -> Value {
        let lines = self.lines();
        let action = |found: &Diagnostic| {
            let (repair, own) = (found.fix.as_ref()?, self.program.own_range(found.span)?);
            let (first, last) = (lines.position(own.start).line, lines.position(own.end).line);
            let is_near = first <= wanted.end.line && wanted.start.line <= last;
            let edits = fix::own_edits(&self.program, repair).filter(|_| is_near)?.into_iter();
            let edits =
                edits.map(|(range, text)| json!({"range": lines.range(range), "newText": text}));
            Some(json!({
                "title": repair.message,
                "kind": "quickfix",
                "isPreferred": repair.is_safe,
                "diagnostics": [self.diagnostic(found, &lines)],
                "edit": {"changes": {&self.uri: edits.collect::<Value>()}},
            }))
        };
        self.program.verdict.diagnostics.iter().filter_map(action).collect()
    }

    pub(super) fn definition(&self, position: Position) -> Option<Value> {
        let (name, sources) = self.name_at(position)?;
        self.location(&sources, name.declaration, &self.lines())
    }

    /// The type of the name at `position`, and the values that it may have there.
    pub(super) fn hover(&self, position: Position) -> Option<Value> {
        let Program { sources, settings, module, .. } = &self.program;
        let (NameInfo { span, type_name, .. }, _) = self.name_at(position)?;
        let name = sources.text(span);
        let notes = module.iter().flat_map(|it| Runner::new(sources, settings).range_notes(it));
        let about_name = notes.filter_map(|note| {
            let (subject, range) = note.text.split_once(": ").or(note.text.split_once(" := "))?;
            let is_it = note.span == span
                || note.span.end == span.end
                || (note.span.start == span.start && subject == name);
            let verb = if note.text.contains(" := ") { "assigned" } else { "value" };
            (is_it && subject.ends_with(name)).then(|| format!("{verb}: {range}"))
        });
        let text: Vec<_> = [format!("{name}: {type_name}")].into_iter().chain(about_name).collect();
        Some(json!({
            "contents": {"kind": "plaintext", "value": text.join("\n")},
            "range": self.lines().range(self.program.own_range(span)?),
        }))
    }

    /// The file comes first in both source maps, so its spans are the same in each.
    fn name_at(&self, position: Position) -> Option<(NameInfo, SourceMap)> {
        let (options, mut sources) = (self.options, SourceMap::new());
        let mut input = self.member.input(self.text.clone().into(), options).ok()?;
        let file = input.add_to(&mut sources).ok()?;
        let offset = sources.file(file).start() + self.lines().offset(position) as u32;
        let name = frontend::name_at(
            &mut sources,
            file,
            input.dialect.as_ref()?,
            &input.preprocess,
            offset,
        )?;
        Some((name, sources))
    }
}
