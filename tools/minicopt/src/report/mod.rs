//! Writes diagnostics, in the format that was asked for.

mod github;
mod record;
mod sarif;

use std::io;

use anstream::AutoStream;
use clap::ColorChoice;
use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::source::SourceMap;
use rustc_hash::FxHashSet;

use self::record::Record;
use crate::args::{Flags, Format};
use crate::failure::Failure;
use crate::output;

impl Format {
    /// Whether the format is for programs, and so goes to standard output.
    pub(crate) fn takes_stdout(self) -> bool {
        !matches!(self, Format::Human | Format::Short)
    }
}

/// What makes two diagnostics the same, even if they come from two readings of one header.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Identity {
    place: Option<(String, u32, u32)>,
    code: Code,
    message: String,
    /// Files that share a header may have different levels.
    is_error: bool,
}

/// A diagnostic as text, which outlives its sources.
pub(crate) struct Rendered {
    identity: Identity,
    text: String,
}

/// Writes each diagnostic once, and remembers whether there was an error.
pub(crate) struct Reporter {
    format: Format,
    has_color: bool,
    has_errors: bool,
    seen: FxHashSet<Identity>,
    /// What waits for the end, in a format that is one document.
    held: Vec<String>,
}

impl Reporter {
    pub(crate) fn new(flags: &Flags) -> Reporter {
        let has_color = match flags.color {
            ColorChoice::Auto => AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        Reporter {
            format: flags.format,
            has_color,
            has_errors: false,
            seen: FxHashSet::default(),
            held: Vec::new(),
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.has_errors
    }

    /// Writes `diagnostics`, whose levels are settled.
    pub(crate) fn report(
        &mut self,
        sources: &SourceMap,
        diagnostics: &[Diagnostic],
    ) -> Result<(), Failure> {
        self.write(self.render(sources, diagnostics))
    }

    /// The first half of [`Reporter::report`], which any thread may do.
    pub(crate) fn render(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Vec<Rendered> {
        let mut records = Record::maker(sources);
        let render = |diagnostic: &Diagnostic| {
            let place = sources
                .location(diagnostic.span)
                .map(|at| (at.file.to_owned(), at.line, at.column));
            let text = match self.format {
                Format::Human => diagnostic.render(sources, self.has_color),
                Format::Short | Format::Junit => diagnostic.render_short(sources, self.has_color),
                Format::Json => records(diagnostic).to_json_line(),
                Format::Sarif => sarif::result(&records(diagnostic)).to_string(),
                Format::Github => github::annotation(&records(diagnostic)),
            };
            let (code, message) = (diagnostic.code, diagnostic.message.clone());
            let identity = Identity { place, code, message, is_error: diagnostic.is_error() };
            Rendered { identity, text }
        };
        diagnostics.iter().map(render).collect()
    }

    /// The second half of [`Reporter::report`].
    pub(crate) fn write(&mut self, rendered: Vec<Rendered>) -> Result<(), Failure> {
        let mut all = String::new();
        for Rendered { identity, text } in rendered {
            self.has_errors |= identity.is_error;
            match self.seen.insert(identity) {
                true if self.format == Format::Sarif => self.held.push(text),
                true => all += &text,
                false => {}
            }
        }
        if self.format.takes_stdout() {
            return output::print(all);
        }
        output::tell(all);
        Ok(())
    }

    /// Writes what a format holds back until the end.
    pub(crate) fn finish(self) -> Result<(), Failure> {
        if self.format == Format::Sarif { output::print(sarif::log(&self.held)) } else { Ok(()) }
    }
}
