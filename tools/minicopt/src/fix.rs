//! `--fix` and `--diff`: applies the repairs that are certainly safe.

use std::fs::{self, Metadata};
use std::io;
use std::ops::Range;
use std::os::unix::fs::{MetadataExt, chown};
use std::path::Path;

use minicopt_core::diagnostics::{Edit, Fix, printable};
use minicopt_core::source;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use similar::TextDiff;

use crate::crash;
use crate::failure::Failure;
use crate::input::read_bytes;
use crate::options::Options;
use crate::output::{self, Destination};
use crate::program::Program;
use crate::project::Member;
use crate::session::Session;

/// One repair may uncover another, but not for ever.
const MOST_ROUNDS: usize = 100;

/// The replacements of one fix, by place.
type Edits<'a> = Vec<(Range<usize>, &'a str)>;

/// A file before and after its repairs.
struct Repaired {
    /// The file as it was saved.
    saved: Vec<u8>,
    before: Vec<u8>,
    after: Vec<u8>,
    count: usize,
}

/// Repairs the files `members`, but not their headers.
pub(crate) fn repair(session: &mut Session<'_>, members: &[Member]) -> Result<(), Failure> {
    let options = session.options;
    session.threads.start();
    // A project may compile one file several times.
    let mut seen = FxHashSet::default();
    let members: Vec<_> = members.iter().filter(|it| seen.insert(&it.path)).collect();
    let work = |it: &&Member| crash::working_on(&it.path, || repaired(it, options));
    let outcomes: Vec<_> = members.par_iter().with_max_len(1).map(work).collect();
    for (member, outcome) in members.into_iter().zip(outcomes) {
        match outcome? {
            Some(repaired) if options.flags.diff => repaired.print_diff(&member.path)?,
            Some(repaired) => repaired.save(&member.path)?,
            None => {}
        }
    }
    Ok(())
}

/// The repairs of `member`, if it has any.
fn repaired(member: &Member, options: &Options) -> Result<Option<Repaired>, Failure> {
    let saved = read_bytes(&member.path)?;
    // The check that follows says why such a file is no text.
    let Ok(before) = source::decode(&saved) else { return Ok(None) };
    let check = |text: &[u8]| {
        Ok::<_, Failure>(
            Program::checked(member.input(source::encode(text, &saved), options)?, options).0,
        )
    };
    let (mut text, mut total) = (before.clone(), 0);
    let mut program = check(&text)?;
    for _ in 0..MOST_ROUNDS {
        let fixes = safe_fixes(&program);
        let (mut accepted, mut last_good) = (Vec::new(), None);
        // A repair that would make a valid program invalid is found by halving, and left out.
        let mut pending = Vec::from_iter((!fixes.is_empty()).then_some(&fixes[..]));
        while let Some(some) = pending.pop() {
            let repaired = apply(&text, accepted.iter().copied().chain(some));
            let next = check(&repaired)?;
            if is_invalid(&program) || !is_invalid(&next) {
                accepted.extend(some);
                last_good = Some((repaired, next));
            } else if some.len() > 1 {
                let (first, second) = some.split_at(some.len() / 2);
                pending.extend([second, first]);
            }
        }
        total += accepted.len();
        let Some(next) = last_good else { break };
        (text, program) = next;
    }
    // `--fix` goes on to report the errors themselves.
    if options.flags.diff && program.module.is_none() {
        output::note(&format!("`{}` has errors, so it was not checked", member.path.display()));
    }
    Ok((total > 0).then_some(Repaired { saved, before, after: text, count: total }))
}

impl Repaired {
    fn print_diff(&self, path: &Path) -> Result<(), Failure> {
        let name = path.display().to_string();
        let [before, after] =
            [&self.before, &self.after].map(|it| source::to_text(it).replace('\r', ""));
        let diff = TextDiff::from_lines(&before, &after);
        output::print(printable(&diff.unified_diff().header(&name, &name).to_string()).as_bytes())
    }

    fn save(&self, path: &Path) -> Result<(), Failure> {
        let name = path.display().to_string();
        let old = fs::metadata(path).map_err(Failure::reading(path))?;
        if let Some(why) = self.obstacle(path, &old)? {
            output::note(&format!("`{name}` {why}, and was not repaired"));
            return Ok(());
        }
        Destination::File(path.to_owned()).create(|draft| {
            let written = fs::write(draft, source::encode(&self.after, &self.saved));
            written.and_then(|()| copy_metadata(path, &old, draft)).map_err(Failure::writing(path))
        })?;
        let noun = if self.count == 1 { "repair" } else { "repairs" };
        output::tell(format!("{}: made {} {noun}\n", printable(&name), self.count));
        Ok(())
    }

    /// Why replacing the file would lose something.
    fn obstacle(&self, path: &Path, old: &Metadata) -> Result<Option<&'static str>, Failure> {
        Ok(if read_bytes(path)? != self.saved {
            Some("has changed meanwhile")
        } else if old.permissions().readonly() {
            Some("is read-only")
        } else if old.nlink() > 1 {
            Some("has other hard links")
        } else if source::encode(&self.before, &self.saved) != self.saved {
            Some("is malformed UTF-16")
        } else {
            None
        })
    }
}

/// Gives `draft` the owner, extended attributes and permissions of the file `path`.
fn copy_metadata(path: &Path, old: &Metadata, draft: &Path) -> io::Result<()> {
    // Only root may give a file away, but anyone may keep a group of their own.
    _ = chown(draft, Some(old.uid()), Some(old.gid()))
        .or_else(|_| chown(draft, None, Some(old.gid())));
    let names = |file| match xattr::list_deref(file) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        names => names.map(Vec::from_iter),
    };
    // The draft may have got some from its folder, such as an access control list.
    for name in [names(path)?, names(draft)?].concat() {
        match xattr::get_deref(path, &name)? {
            same if same == xattr::get(draft, &name)? => {}
            Some(value) => xattr::set(draft, &name, &value)?,
            None => xattr::remove(draft, &name)?,
        }
    }
    fs::set_permissions(draft, old.permissions())
}

/// The edits of `fix`, if all are in the program's own file and none in a macro.
pub(crate) fn own_edits<'a>(program: &Program, fix: &'a Fix) -> Option<Edits<'a>> {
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

fn is_invalid(program: &Program) -> bool {
    program.verdict.diagnostics.iter().any(|it| it.is_fatal)
}

/// The safe fixes of `program`, by place. Of two that overlap, the later waits for the next round.
fn safe_fixes(program: &Program) -> Vec<Edits<'_>> {
    let fixes = program.verdict.diagnostics.iter().filter_map(|it| it.fix.as_ref());
    let mut fixes: Vec<_> =
        fixes.filter(|it| it.is_safe).filter_map(|it| own_edits(program, it)).collect();
    fixes.sort_by_key(|edits| edits.first().map(|(range, _)| range.start));
    fixes.dedup();
    let mut end = 0;
    fixes.retain(|edits| {
        let is_free = edits.first().is_some_and(|(range, _)| end <= range.start);
        if let Some((last, _)) = edits.last().filter(|_| is_free) {
            end = last.end;
        }
        is_free
    });
    fixes
}

/// `text` after `fixes`, which are in order and apart.
fn apply<'a>(text: &[u8], fixes: impl Iterator<Item = &'a Edits<'a>>) -> Vec<u8> {
    let (mut pieces, mut end) = (Vec::new(), 0);
    for (range, replacement) in fixes.flatten() {
        pieces.extend([&text[end..range.start], replacement.as_bytes()]);
        end = range.end;
    }
    pieces.push(&text[end..]);
    pieces.concat()
}
