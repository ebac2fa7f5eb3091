//! A golden file: a program whose comments give its arguments and the output that it expects.

use std::path::Path;

use bstr::ByteSlice;

use crate::paths::has_extension;

const ARGS: [&str; 2] = ["args:", "args after:"];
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
        let (mut status, mut streams) = (None, [String::new(), String::new()]);
        let mut args = [None, None];
        // The stream whose lines are being read.
        let mut open: Option<usize> = None;
        for line in source.lines_with_terminator() {
            let whole = line.to_str_lossy();
            let text = whole.trim_end_matches(['\n', '\r']).strip_prefix(comment);
            // An empty line of output has no space.
            let text = text.and_then(|it| it.strip_prefix(' ').or(it.is_empty().then_some(it)));
            let after = |directive: &str| text?.strip_prefix(directive);
            let either = |pair: [&str; 2]| (0..2).find_map(|it| Some((it, after(pair[it])?)));
            // Below a stream, a second line of arguments can only be output.
            let new_args = either(ARGS).filter(|it| open.is_none() || args[it.0].is_none());
            if let Some(number) = after(STATUS).map(str::trim) {
                let number = number.parse().map_err(|_| format!("`{number}` is no exit status"))?;
                set_once(&mut status, number, STATUS)?;
                open = None;
            } else if let Some((index, words)) = new_args {
                let words = shlex::split(words).ok_or("its arguments have an unclosed quote")?;
                set_once(&mut args[index], words, ARGS[index])?;
                file.rest.extend(line);
                open = None;
            } else if let Some((index, first)) = either(STREAMS) {
                streams[index].extend([first, "\n"]);
                open = Some(index);
            } else if let Some((index, text)) = open.zip(text) {
                streams[index].extend([text, "\n"]);
            } else if let Some(meant) = whole.trim().strip_prefix(comment).and_then(misspelt) {
                let line = whole.trim_end();
                return Err(format!(
                    "`{line}` is no directive; start the line with `{comment} {meant}`"
                ));
            } else {
                // The blank line that ends a stream belongs to it.
                if open.take().is_none() || !line.trim_ascii().is_empty() {
                    file.rest.extend(line);
                }
                continue;
            }
            file.has_directive = true;
        }
        file.args = args.map(Option::unwrap_or_default);
        file.expected =
            Output::new(status.unwrap_or(0), streams.each_ref().map(|it| it.as_bytes()));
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
                tail.extend(text.lines().map(|line| match line {
                    "" => format!("{comment}\n"),
                    _ => format!("{comment} {line}\n"),
                }));
                tail += "\n";
            }
        }
        let tail = format!("{}\n", tail.trim_end());
        let uses_crlf = rest.contains_str("\r\n");
        [rest, if uses_crlf { tail.replace('\n', "\r\n") } else { tail }.as_bytes()].concat()
    }
}

fn set_once<T>(place: &mut Option<T>, value: T, directive: &str) -> Result<(), String> {
    place.replace(value).map_or(Ok(()), |_| Err(format!("it has `{directive}` twice")))
}

/// The directive that `comment` was meant to be. To ignore it would pass a test that checks nothing.
fn misspelt(comment: &str) -> Option<&'static str> {
    let head = comment.split_once(':')?.0.replace(['-', '_'], " ");
    let words = Vec::from_iter(head.split_whitespace());
    match words[..] {
        // With a capital, this word heads the description of a function's parameters.
        ["args"] => Some(ARGS[0]),
        ["args", "after"] => Some(ARGS[1]),
        _ => match words.join(" ").to_lowercase().split_once(' ')? {
            ("expect" | "expected", what) => match what {
                "stdout" | "output" => Some(STREAMS[0]),
                "stderr" => Some(STREAMS[1]),
                "exit status" | "exit code" | "exit" | "status" => Some(STATUS),
                _ => None,
            },
            _ => None,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &[u8]) -> GoldenFile {
        GoldenFile::parse(Path::new("a.c"), text).unwrap()
    }

    #[test]
    fn new_expectations_replace_the_old_and_keep_the_program() {
        let old = "// expected stdout:\n// a\n//\n// b\nint x;\n// args: -w 'a b'\n";
        let file = parse(old.as_bytes());
        assert_eq!(file.args[0], ["-w", "a b"]);
        assert_eq!(file.expected, Output::new(0, [b"a\n\nb", b""]));

        let output = Output::new(3, [b"1\n", b"args: x\n\n  y\n"]);
        let new = file.expecting(&output);
        assert!(new.starts_with(b"int x;\n// args: -w 'a b'\n// expected exit status: 3\n"));
        assert_eq!((parse(&new).expected, parse(&new).args), (output, file.args));
    }

    #[test]
    fn arguments_directly_below_a_stream_are_kept() {
        let file = parse(b"int x;\n// expected stdout: 1\n// args: --run\n");
        assert_eq!(file.args[0], ["--run"]);
        let new = file.expecting(&Output::new(0, [b"2\n\n3", b""]));
        assert_eq!(new.as_bstr(), "int x;\n// args: --run\n// expected stdout:\n// 2\n//\n// 3\n");
    }

    #[test]
    fn a_misspelt_or_repeated_directive_is_an_error() {
        for (text, complaint) in [
            ("//args: --run", "`// args:`"),
            ("  // expected stdout: 1", "`// expected stdout:`"),
            ("// Expected output: 1", "`// expected stdout:`"),
            ("// expected-stderr: x", "`// expected stderr:`"),
            ("// expected exit code: 1", "`// expected exit status:`"),
            ("// args: --run\n// args: -w", "twice"),
            ("// expected exit status: 1\n// expected exit status: 0", "twice"),
        ] {
            let error = GoldenFile::parse(Path::new("a.c"), text.as_bytes()).unwrap_err();
            assert!(error.ends_with(complaint), "{text}: {error}");
        }
        assert!(!parse(b"// Args: two numbers\n// expected time: linear\n").has_directive);
    }
}
