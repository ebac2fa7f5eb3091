//! `exec<COMMAND>`: a transform that another program carries out, on the IR as JSON.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Module, json};
use minicopt_core::source::Span;

use super::guard::Slip;
use super::{Observer, Pass, PassFault, PassKind};

const OPENING: &str = "exec<";

/// Whether `text` starts with such a pass.
pub(super) fn is_next(text: &str) -> bool {
    text.trim_start().starts_with(OPENING)
}

/// Reads the pass that is next in `rest`. Its command ends at the first `>` outside quotes that
/// ends an item of the pipeline, so it may hold commas and redirections.
pub(super) fn parse(rest: &mut &str) -> Option<Pass> {
    let (text, mut quote, mut is_escaped) = (rest.trim_start(), None, false);
    let (end, _) = text.char_indices().find(|&(at, letter)| {
        match letter {
            _ if std::mem::take(&mut is_escaped) => return false,
            '\\' => is_escaped = quote != Some('\''),
            '"' | '\'' if quote.is_none() => quote = Some(letter),
            _ if quote == Some(letter) => quote = None,
            _ => {}
        }
        let ends_item =
            || matches!(text[at + 1..].trim_start().chars().next(), None | Some(',' | ')'));
        letter == '>' && quote.is_none() && ends_item()
    })?;
    // Passes are named for the life of the process, in counters and timings.
    let name: &'static str = text[..=end].to_owned().leak();
    let command = Some(name[OPENING.len()..end].trim()).filter(|it| it.lines().count() == 1)?;
    *rest = &text[end + 1..];
    Some(Pass { is_built_in: false, ..Pass::new(name, PassKind::Command(command), "a command") })
}

/// Has `observer` run `command` on `module`, and says whether that changed it.
pub(super) fn run(
    command: &str,
    module: &mut Module,
    observer: &mut dyn Observer,
) -> Result<bool, Slip> {
    let failure = |why| {
        (PassFault::CommandFailed, Diagnostic::error(Code::InvalidIr, Span::NONE, why).into())
    };
    let sent = json::print(module);
    let received = observer.execute(command, sent.as_bytes()).map_err(failure)?;
    if received.trim_ascii().is_empty() {
        return Err(failure("it wrote nothing; it must write the IR to standard output".into()));
    }
    let edited = json::parse_edited(&received, module)
        .map_err(|mut errors| (PassFault::InvalidIr, errors.swap_remove(0).into()))?;
    let has_changed = json::print(&edited) != sent;
    if has_changed {
        *module = edited;
    }
    Ok(has_changed)
}
