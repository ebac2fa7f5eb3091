//! Checks many files in parallel, each as a program of its own: those of folders, or of `-p`.

mod database;
mod folder;

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

pub(crate) use self::folder::files_in;
use crate::args::{CcFlags, Language};
use crate::config::Config;
use crate::crash;
use crate::failure::{Failure, status};
use crate::input::{Input, read_bytes};
use crate::options::Options;
use crate::program::Program;
use crate::session::Session;

/// A file to check.
#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) path: PathBuf,
    language: Option<Language>,
    /// Its own flags, in place of those of the command line.
    cc: Option<CcFlags>,
}

impl Member {
    /// A file that has only the flags of the command line.
    pub(crate) fn plain(path: PathBuf) -> Member {
        Member { path, language: None, cc: None }
    }

    /// The file, if it held `bytes`.
    pub(crate) fn input(&self, bytes: Vec<u8>, options: &Options) -> Result<Input<'_>, Failure> {
        let cc = self.cc.as_ref().unwrap_or(&options.cc);
        Input::new(&self.path, bytes, self.language, cc, options)
    }
}

/// Whether the command line asks to check a project or a folder.
pub(crate) fn is_asked_for(options: &Options) -> bool {
    options.flags.project.is_some() || (options.only_checks() && options.cc.has_folder())
}

/// The files that the command line names, and those that it leads to and that are not excluded.
pub(crate) fn members(options: &Options) -> Result<Vec<Member>, Failure> {
    let mut members = Vec::new();
    if let Some(path) = &options.flags.project {
        for member in database::members(path, options)? {
            let is_excluded = Config::governing(&member.path)?.excludes(&member.path);
            members.extend((!is_excluded).then_some(member));
        }
    }
    let opens_folders = is_asked_for(options);
    for (path, language) in options.cc.sources() {
        let is_folder = opens_folders && path.is_dir();
        let paths = if is_folder { folder::programs(path)? } else { vec![path.to_owned()] };
        members.extend(paths.into_iter().map(|path| Member { path, language, cc: None }));
    }
    Ok(members)
}

/// Checks `members`. One that cannot be read does not stop the others, but sets the status.
pub(crate) fn check(session: &mut Session<'_>, members: &[Member]) -> Result<Option<u8>, Failure> {
    session.threads.start();
    let style = ProgressStyle::with_template("Checking [{bar:30}] {pos}/{len}");
    let bar = ProgressBar::new(members.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
    let (options, reporter) = (session.options, &session.reporter);
    let check = |member: &Member| {
        let input = member.input(read_bytes(&member.path)?, options)?;
        let (program, report) =
            crash::working_on(&member.path, || Program::checked(input, options));
        Ok((reporter.render(&program.sources, &program.verdict.diagnostics), report))
    };
    let outcomes = members.par_iter().with_max_len(1).map(check).inspect(|_| bar.inc(1));
    let outcomes: Vec<Result<_, Failure>> = outcomes.collect();
    bar.finish_and_clear();

    let mut status = None;
    for outcome in outcomes {
        match outcome {
            Ok((rendered, report)) => {
                session.reporter.write(rendered)?;
                session.take_over(&report);
            }
            Err(failure) => {
                failure.report(options.personality.name());
                status = Some(status::MISUSE);
            }
        }
    }
    Ok(status)
}
