//! A golden file: a program whose comments give its arguments and the output that it expects.

use std::path::Path;

use bstr::ByteSlice;

use crate::paths::has_extension;

const ARGS: &str = "args:";
const ARGS_AFTER: &str = "args after:";
const STATUS: &str = "expected exit status:";
const STREAMS: [&str; 2] = ["expected stdout:", "expected stderr:"];
/// A single line of output that is shorter than this follows its directive directly.
const SHORT_LINE: usize = 80;

/// What a run gives, or should.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Output {
    pub(super) status: i32,
    /// Standard output and standard error, as a comment can hold them.
    pub(super) streams: [String; 2],
}

impl Output {
    pub(super) fn new(status: i32, streams: [&[u8]; 2]) -> Output {
        let text = |bytes: &[u8]| bytes.to_str_lossy().replace('\r', "").trim().to_owned();
        Output { status, streams: streams.map(text) }
    }
}

#[derive(Debug, Default)]
pub(super) struct GoldenFile {
    /// How its comments start.
    comment: &'static str,
    /// The arguments before the file's name, and those after it.
    pub(super) args: [Vec<String>; 2],
    pub(super) expected: Output,
    pub(super) has_directive: bool,
    /// All of it but the expectations.
    rest: Vec<u8>,
}

impl GoldenFile {
    /// Reads `source`, which the file `path` holds.
    pub(super) fn parse(path: &Path, source: &[u8]) -> Result<GoldenFile, String> {
        let comment = if has_extension(path, &["ir", "ll"]) { ";" } else { "//" };
        let mut file = GoldenFile { comment, ..GoldenFile::default() };
        let (mut status, mut streams) = (0, [String::new(), String::new()]);
        // The stream whose lines are being read.
        let mut open: Option<usize> = None;
        for line in source.lines_with_terminator() {
            let text = line.to_str_lossy();
            let text = text.trim_end_matches(['\n', '\r']).strip_prefix(comment);
            // An editor may have trimmed the space from an empty line of output.
            let text = text.and_then(|it| it.strip_prefix(' ').or(it.is_empty().then_some(it)));
            let after = |directive: &str| text?.strip_prefix(directive);
            if let Some(number) = after(STATUS).map(str::trim) {
                status = number.parse().map_err(|_| format!("`{number}` is no exit status"))?;
                open = None;
            } else if let Some((index, first)) =
                (0..2).find_map(|it| Some((it, after(STREAMS[it])?)))
            {
                streams[index].extend([first, "\n"]);
                open = Some(index);
            } else if let Some((index, text)) = open.zip(text) {
                streams[index].extend([text, "\n"]);
            } else {
                // The blank line that ends a stream belongs to it.
                if open.take().is_none() || !line.trim_ascii().is_empty() {
                    file.rest.extend(line);
                }
                let Some((index, words)) =
                    (0..2).find_map(|it| Some((it, after([ARGS, ARGS_AFTER][it])?)))
                else {
                    continue;
                };
                file.args[index] =
                    shlex::split(words).ok_or("its arguments have an unclosed quote")?;
            }
            file.has_directive = true;
        }
        file.expected = Output::new(status, streams.each_ref().map(|it| it.as_bytes()));
        Ok(file)
    }

    /// The file's text, if it expected `output`. The expectations go last.
    pub(super) fn expecting(&self, output: &Output) -> Vec<u8> {
        let (comment, rest) = (self.comment, self.rest.trim_ascii_end());
        let ends_in_args = rest
            .lines()
            .next_back()
            .is_some_and(|it| it.starts_with_str(format!("{comment} args")));
        let mut tail = String::from(if ends_in_args { "\n" } else { "\n\n" });
        if output.status != 0 {
            tail += &format!("{comment} {STATUS} {}\n", output.status);
        }
        for (directive, text) in STREAMS.iter().zip(&output.streams).filter(|it| !it.1.is_empty()) {
            if text.len() < SHORT_LINE && !text.contains('\n') {
                tail += &format!("{comment} {directive} {text}\n\n");
            } else {
                tail += &format!("{comment} {directive}\n");
                tail.extend(text.lines().map(|line| format!("{comment} {line}\n")));
                tail += "\n";
            }
        }
        let tail = format!("{}\n", tail.trim_end());
        let uses_crlf = rest.contains_str("\r\n");
        [rest, if uses_crlf { tail.replace('\n', "\r\n") } else { tail }.as_bytes()].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_expectations_replace_the_old_and_keep_the_program() {
        let old = "// expected stdout:\n// a\n//\n// b\nint x;\n// args: -w 'a b'\n";
        let parse = |text: &[u8]| GoldenFile::parse(Path::new("a.c"), text).unwrap();
        let file = parse(old.as_bytes());
        assert_eq!(file.args[0], ["-w", "a b"]);
        assert_eq!(file.expected, Output::new(0, [b"a\n\nb", b""]));

        let output = Output::new(3, [b"1\n", b"args: x\n\n  y\n"]);
        let new = file.expecting(&output);
        assert!(new.starts_with(b"int x;\n// args: -w 'a b'\n// expected exit status: 3\n"));
        assert_eq!((parse(&new).expected, parse(&new).args), (output, file.args));
    }
}
