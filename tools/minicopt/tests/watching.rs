//! What the watching flags promise beyond their text: replays, threads, and graphs that `dot` takes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use minicopt_core::dialect::Dialect;
use minicopt_lab::generate::{Shape, generate};
use minicopt_lab::process::{run, succeed};

fn minicopt(input: &Path, flags: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minicopt"));
    command.arg(input).args(flags);
    command
}

/// Writes a random C program of about this many lines into `folder`.
fn program(folder: &Path, lines: usize) -> PathBuf {
    let path = folder.join("program.c");
    fs::write(&path, generate(&Dialect::c(), Shape { lines, ..Shape::default() }, 1)).unwrap();
    path
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    files
}

#[test]
fn every_saved_step_resumes_to_the_same_end() {
    let folder = tempfile::tempdir().unwrap();
    let (source, steps) = (program(folder.path(), 80), folder.path().join("steps"));
    let unbroken = succeed(&mut minicopt(&source, &["--passes=O2"])).unwrap();
    let watched = succeed(minicopt(&source, &["--passes=O2", "--dump-dir"]).arg(&steps)).unwrap();
    assert_eq!(watched, unbroken);
    assert!(files_in(&steps).len() > 30);
    for step in files_in(&steps) {
        let text = fs::read_to_string(&step).unwrap();
        let rest = text.lines().nth(1).unwrap().strip_prefix("; resume with ").unwrap();
        let resumed = succeed(&mut minicopt(&step, &[&rest.replace('\'', ""), "--emit=ir"]));
        assert_eq!(resumed.unwrap(), unbroken, "{}", step.display());
    }
}

#[test]
fn a_new_run_clears_only_the_old_steps() {
    let folder = tempfile::tempdir().unwrap();
    let (source, steps) = (program(folder.path(), 10), folder.path().join("steps"));
    succeed(minicopt(&source, &["--passes=sccp,gvn", "--dump-dir"]).arg(&steps)).unwrap();
    fs::write(steps.join("9-mine.ir"), "").unwrap();
    succeed(minicopt(&source, &["--passes=dce", "--dump-dir"]).arg(&steps)).unwrap();
    assert_eq!(
        files_in(&steps),
        ["000-lowered.ir", "001-dce.ir", "9-mine.ir"].map(|it| steps.join(it))
    );
}

#[test]
fn threads_change_no_output() {
    let folder = tempfile::tempdir().unwrap();
    let source = program(folder.path(), 1200);
    let [one, eight] = ["-j1", "-j8"].map(|jobs| {
        let finished = run(
            &mut minicopt(&source, &["-O2", "--stats", "--remarks=all", "--trace=sccp", jobs]),
            "",
        )
        .unwrap();
        assert_eq!(finished.status, Some(0));
        (finished.output, finished.errors)
    });
    assert!(one == eight);
}

#[test]
fn remarks_and_traces_change_no_result() {
    let folder = tempfile::tempdir().unwrap();
    let source = program(folder.path(), 150);
    let plain = succeed(&mut minicopt(&source, &["--no-ssa", "--passes=mem2reg,O2"])).unwrap();
    let flags = [
        "--no-ssa",
        "--passes=mem2reg,O2",
        "--remarks=all",
        "--trace=domtree,mem2reg,sroa,sccp,ranges",
    ];
    assert_eq!(succeed(&mut minicopt(&source, &flags)).unwrap(), plain);
}

#[test]
fn the_page_holds_the_trace() {
    let folder = tempfile::tempdir().unwrap();
    let flags = ["--passes=sccp", "--trace=sccp", "--emit=html"];
    let page = succeed(&mut minicopt(&program(folder.path(), 10), &flags)).unwrap();
    assert!(page.contains("<pre>; *** trace of sccp for @"));
}

/// Runs the commands of the page on its program. `UPDATE=1` rewrites their output.
#[test]
fn the_teaching_page_is_true() {
    let path = minicopt_lab::repository().join("docs/teaching.md");
    let (page, folder) = (fs::read_to_string(&path).unwrap(), tempfile::tempdir().unwrap());
    let replay = |line: &str| {
        let script = format!("minicopt() {{ \"$0\" \"$@\"; }}; exec 2>&1; {}", &line[2..]);
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_minicopt")]).current_dir(folder.path());
        format!("{line}\n{}", succeed(&mut shell).unwrap())
    };
    let refresh = |part: &str| {
        if let Some(program) = part.strip_prefix("c\n") {
            fs::write(folder.path().join("sum.mc"), program).unwrap();
        }
        let Some(session) = part.strip_prefix("console\n") else { return part.to_owned() };
        let commands = session.lines().filter(|line| line.starts_with("$ "));
        "console\n".to_owned() + &commands.map(replay).collect::<String>()
    };
    let fresh = page.split("```").map(refresh).collect::<Vec<_>>().join("```");
    assert!(fresh.contains("iterated frontier"));
    if std::env::var_os("UPDATE").is_some() {
        fs::write(&path, &fresh).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == fresh, "use UPDATE=1, and read the difference");
}

#[test]
fn times_are_listed_for_each_pass_that_ran() {
    let folder = tempfile::tempdir().unwrap();
    let flags = ["--passes=sccp,dce", "--time-passes"];
    let report = run(&mut minicopt(&program(folder.path(), 10), &flags), "").unwrap().errors;
    let mut names: Vec<_> =
        report.lines().skip(1).filter_map(|it| it.rsplit("  ").next()).collect();
    names.sort_unstable();
    assert_eq!(names, ["dce", "front end", "output", "sccp", "total"]);
}

#[test]
#[ignore = "needs dot"]
fn dot_accepts_every_graph() {
    let folder = tempfile::tempdir().unwrap();
    let awkward = folder.path().join("awkward.ir");
    let (name, lines) = (r#"a \"b\" \\ <c> & {d} \0a\01"#, "  print i32 1\n".repeat(3000));
    let long = "x".repeat(20_000);
    let text =
        format!("func @\"{name}\"(%{long}: i32) {{\nentry:\n{lines}  print %{long}\n  return\n}}");
    fs::write(&awkward, text).unwrap();
    for input in [awkward, program(folder.path(), 200)] {
        for kind in ["--emit=cfg", "--emit=domtree", "--emit=callgraph"] {
            let graph = succeed(&mut minicopt(&input, &[kind, "-w"])).unwrap();
            let drawn = run(Command::new("dot").arg("-Tsvg"), &graph).unwrap();
            assert_eq!((drawn.status, drawn.errors.as_str()), (Some(0), ""), "{kind}");
            assert!(drawn.output.contains("</svg>"));
        }
    }
}
