//! `--fix` and `--diff`: applies the repairs that are certainly safe.

use std::fs;
use std::ops::Range;

use minicopt_core::diagnostics::{Edit, Fix, printable};
use minicopt_core::source;
use similar::TextDiff;

use crate::failure::Failure;
use crate::input::read_bytes;
use crate::options::Options;
use crate::output::{self, Destination};
use crate::program::Program;
use crate::project::Member;

/// One repair may uncover another, but not for ever.
const MOST_ROUNDS: usize = 100;

/// Repairs the file `member`, but not its headers.
pub(crate) fn repair(member: &Member, options: &Options) -> Result<(), Failure> {
    let path = &member.path;
    // The check that follows says why such a file is no text.
    let Ok(original) = source::decode(read_bytes(path)?) else { return Ok(()) };
    let check = |text: &str| {
        Ok::<_, Failure>(Program::checked(member.input(text.into(), options)?, options).0)
    };
    let is_valid = |it: &Program| it.verdict.diagnostics.iter().all(|it| !it.is_fatal);
    let (mut text, mut total) = (original.text.clone(), 0);
    let mut program = check(&text)?;
    for _ in 0..MOST_ROUNDS {
        let (repaired, count) = apply_safe_fixes(&program, &text);
        if count == 0 {
            break;
        }
        let next = check(&repaired)?;
        if is_valid(&program) && !is_valid(&next) {
            break;
        }
        (text, program, total) = (repaired, next, total + count);
    }

    let name = path.display().to_string();
    if options.flags.diff {
        let diff = TextDiff::from_lines(&original.text, &text)
            .unified_diff()
            .header(&name, &name)
            .to_string();
        return output::print(printable(&diff).as_bytes());
    } else if total > 0 {
        Destination::File(path.clone()).create(|draft| {
            let permissions = fs::metadata(path).map_err(Failure::reading(path))?.permissions();
            let written = fs::write(draft, original.form.encode(&text));
            written
                .and_then(|()| fs::set_permissions(draft, permissions))
                .map_err(Failure::writing(path))
        })?;
        output::tell(format!(
            "{}: made {total} repair{}\n",
            printable(&name),
            if total == 1 { "" } else { "s" }
        ));
    }
    Ok(())
}

/// The edits of `fix`, if all are in the program's own file and none in a macro.
pub(crate) fn own_edits<'a>(
    program: &Program,
    fix: &'a Fix,
) -> Option<Vec<(Range<usize>, &'a str)>> {
    let place = |edit: &'a Edit| {
        Some((
            program.own_range(edit.span).filter(|_| !edit.span.is_from_macro())?,
            edit.text.as_str(),
        ))
    };
    let mut edits: Vec<_> = fix.edits.iter().map(place).collect::<Option<_>>()?;
    edits.sort_by_key(|(range, _)| range.start);
    Some(edits)
}

/// `text` after the safe fixes of `program`, and their number. Of two that overlap, the later waits.
fn apply_safe_fixes(program: &Program, text: &str) -> (String, usize) {
    let fixes = program.verdict.diagnostics.iter().filter_map(|it| it.fix.as_ref());
    let mut fixes: Vec<_> =
        fixes.filter(|it| it.is_safe).filter_map(|it| own_edits(program, it)).collect();
    fixes.sort_by_key(|edits| edits.first().map(|(range, _)| range.start));
    fixes.dedup();
    let (mut repaired, mut end, mut count) = (String::new(), 0, 0);
    for edits in fixes {
        if edits.first().is_none_or(|(range, _)| range.start < end) {
            continue;
        }
        for (range, replacement) in edits {
            repaired.extend([&text[end..range.start], replacement]);
            end = range.end;
        }
        count += 1;
    }
    (repaired + &text[end..], count)
}
