//! The tools that are scored, and how to read their warnings.

use super::score::{Kind, Warning};

/// One way to check a file.
pub(super) struct Tool {
    pub name: &'static str,
    /// The command; none for ours.
    pub program: Option<&'static str>,
    pub flags: &'static [&'static str],
}

#[rustfmt::skip]
pub(super) const TOOLS: &[Tool] = &[
    Tool { name: "minicopt", program: None, flags: &["--format=short"] },
    Tool { name: "GCC", program: Some("gcc"), flags: &[
        "-O2", "-S", "-o", "/dev/null", "-Wall", "-Wextra", "-Wnull-dereference", "-Wlogical-op",
        "-fdiagnostics-plain-output",
    ] },
    Tool { name: "Clang", program: Some("clang-19"), flags: &[
        "-fsyntax-only", "-Wall", "-Wextra", "-Wconditional-uninitialized", "-Wunreachable-code",
        "-Wtautological-unsigned-zero-compare",
    ] },
    Tool { name: "Clang's analyzer", program: Some("clang-19"), flags: &[
        "--analyze", "--analyzer-output", "text", "-o", "/dev/null",
    ] },
    Tool { name: "cppcheck", program: Some("cppcheck"), flags: &[
        "--quiet", "--enable=warning,style", "--template={file}:{line}:{column}: warning: {message} [{id}]",
        "--template-location={file}:{line}:{column}: note: {info}",
    ] },
];

/// Parts of the peers' names and messages, in lower case, with the kind that each stands for. The
/// first that a warning has counts. One that has none, as on style or leaks, is left out.
#[rustfmt::skip]
const TELLTALES: &[(Kind, &[&str])] = &[
    (Kind::Lifetime, &[
        "after-free", "after it is freed", "free released memory", "dealloc", "doublefree", "dangling",
        "return-local-addr", "return-stack-address", "stackaddressescape", "[autovariables", "lifetime]",
    ]),
    (Kind::Null, &["null-dereference", "-wnonnull]", "null pointer", "nullpointer", "nonnullparam"]),
    (Kind::Unassigned, &["uninit", "garbage", "undefined or garbage"]),
    (Kind::Bounds, &[
        "array-bounds", "stringop-over", "format-overflow", "sizeof-pointer", "aggressive-loop",
        "fortify-source", "alloc-size", "mallocsizeof", "outofbound", "negativeindex", "objectindex",
        "arrayindexthencheck", "pointersize", "invalidfunctionargstr",
    ]),
    (Kind::Arithmetic, &["div-by-zero", "division-by-zero", "dividezero", "zerodiv", "overflow]"]),
    (Kind::Unused, &[
        "unused-variable", "unused-but-set", "unused-function", "deadstores", "unreadvariable",
        "unusedvariable", "redundantassignment", "redundantinitialization", "uselessassignment",
    ]),
    (Kind::Flow, &[
        "return-type", "missingreturn", "unreachable", "duplicatebreak", "type-limits", "logical-op]",
        "tautological", "knownconditiontruefalse", "incorrectlogicoperator", "unsignedlessthanzero",
        "unsignedpositive", "innercondition", "identicalcondition",
    ]),
];

impl Tool {
    fn kind_of(&self, message: &str) -> Option<Kind> {
        if self.program.is_none() {
            return Kind::of_code(message.strip_suffix(']')?.rsplit_once('[')?.1);
        }
        let message = message.to_lowercase();
        let fits = |(_, parts): &&(Kind, &[&str])| parts.iter().any(|part| message.contains(part));
        TELLTALES.iter().find(fits).map(|&(kind, _)| kind)
    }

    /// The warnings in `report` that concern `file` and are of a kind that is scored.
    pub(super) fn warnings(&self, report: &str, file: &str) -> Vec<Warning> {
        let mut groups: Vec<(Option<Kind>, Vec<usize>)> = Vec::new();
        // GCC names the calls that lead to a warning before it.
        let mut callers = Vec::new();
        for text in report.lines() {
            let place = text.split_once(file).and_then(|(_, rest)| rest.split(':').nth(1));
            let line = place.and_then(|it| it.parse::<usize>().ok());
            if let Some((_, message)) = text.split_once(": warning: ") {
                groups.push((
                    self.kind_of(message),
                    line.into_iter().chain(callers.drain(..)).collect(),
                ));
            } else if text.contains("inlined from") {
                callers.extend(line);
            } else if let Some((_, lines)) = groups.last_mut().filter(|_| text.contains(": note: "))
            {
                lines.extend(line);
            }
        }
        let scored = groups.into_iter().filter(|(_, lines)| !lines.is_empty());
        scored.filter_map(|(kind, lines)| Some(Warning { kind: kind?, lines })).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_has_the_lines_of_its_callers_and_notes() {
        let report = "    inlined from 'g' at a.c:9:5:\n\
            a.c:3:7: warning: too far [-Warray-bounds]\n\
            a.c:8:9: note: declared here\n\
            a.c:4:1: warning: a matter of style [-Wparentheses]\n\
            a.c:5:1: note: this belongs to that\n";
        let expected = Warning { kind: Kind::Bounds, lines: vec![3, 9, 8] };
        assert_eq!(TOOLS[1].warnings(report, "a.c"), [expected]);
    }
}
