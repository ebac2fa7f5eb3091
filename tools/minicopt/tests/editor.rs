//! The language server, under a client of our own and under Neovim.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use minicopt_lab::editor::Editor;
use minicopt_lab::process;
use serde_json::{Value, json};

const MINICOPT: &str = env!("CARGO_BIN_EXE_minicopt");
const URI: &str = "untitled:program.c";

const PROGRAM: &str = "\
struct point { long x; };
typedef unsigned size;
static int twice(int n) { return 2 * n; }
int f(struct point *p, size count) {
    int spare;
    int sum = 3;
    for (int i = 0; i < 10; i++) sum += twice(i) + p->x + count;
    return sum;
}
";

fn editor(encodings: &[&str]) -> Result<Editor> {
    Editor::start(Path::new(MINICOPT), json!({"general": {"positionEncodings": encodings}}))
}

/// The parameters of a request about the last `word` in [`PROGRAM`].
fn at(word: &str) -> Value {
    let before = &PROGRAM[..PROGRAM.rfind(word).unwrap()];
    let (line, character) =
        (before.matches('\n').count(), before.rsplit('\n').next().unwrap().len());
    json!({"textDocument": {"uri": URI}, "position": {"line": line, "character": character}})
}

#[test]
fn hover_tells_types_and_ranges() -> Result<()> {
    let mut editor = editor(&[])?;
    editor.edit(URI, PROGRAM)?;
    for (word, wanted) in [
        ("i) +", "i: int\nvalue: [0, 9]"),
        ("sum = 3", "sum: int\nassigned: 3"),
        ("twice", "twice: int (int)"),
        ("size", "size: unsigned int"),
    ] {
        assert_eq!(editor.ask("textDocument/hover", at(word))?["contents"]["value"], wanted);
    }
    assert_eq!(editor.ask("textDocument/hover", at("return"))?, Value::Null);
    editor.stop()
}

#[test]
fn definitions_are_found_in_spite_of_errors() -> Result<()> {
    let mut editor = editor(&[])?;
    editor.edit(URI, &format!("{PROGRAM}int g( {{ retur"))?;
    for (used, declared) in
        [("twice", "twice(int"), ("x + count", "x; }"), ("size", "size;"), ("sum;", "sum = 3")]
    {
        let place = editor.ask("textDocument/definition", at(used))?;
        assert_eq!(place["range"]["start"], at(declared)["position"], "{used}");
    }
    editor.stop()
}

#[test]
fn columns_count_as_the_client_asks() -> Result<()> {
    for (encodings, column) in
        [(&[][..], 29), (&["utf-8", "utf-16"], 32), (&["other", "utf-32"], 28)]
    {
        let mut editor = editor(encodings)?;
        let found = editor.edit(URI, "\r\nvoid f(void) { /* é😀 */ int spare; }\r\n")?;
        assert_eq!(found[0]["range"]["start"], json!({"line": 1, "character": column}));
        let place = json!({"textDocument": {"uri": URI}, "position": found[0]["range"]["start"]});
        assert_eq!(editor.ask("textDocument/hover", place)?["range"], found[0]["range"]);
        editor.stop()?;
    }
    Ok(())
}

#[test]
fn every_half_typed_program_is_answered() -> Result<()> {
    let mut editor = editor(&[])?;
    for end in 0..=PROGRAM.len() {
        let found = editor.edit(URI, &PROGRAM[..end])?;
        assert!(!found.to_string().contains("internal error"), "{}", &PROGRAM[..end]);
        editor.ask("textDocument/hover", at("sum +="))?;
    }
    assert_eq!(editor.edit(URI, PROGRAM)?[0]["code"], "unused-variable");
    assert!(editor.ask("textDocument/rename", at("sum")).is_err());
    editor.stop()
}

/// What the server says to `messages`, which are all sent at once.
fn replies(flags: &[&str], messages: &[String]) -> Result<Vec<Value>> {
    let frames = messages.iter().map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len()));
    let ended =
        process::run(Command::new(MINICOPT).arg("--lsp").args(flags), &frames.collect::<String>())?;
    assert_eq!(ended.status, Some(0), "{ended:?}");
    let bodies = ended.output.split("Content-Length").filter_map(|it| it.split_once("\r\n\r\n"));
    bodies.map(|(_, body)| Ok(serde_json::from_str(body)?)).collect()
}

fn request(method: &str, parameters: Value) -> String {
    json!({"id": 1, "method": method, "params": parameters}).to_string()
}

#[test]
fn odd_messages_do_not_end_the_session() -> Result<()> {
    let hover = || request("textDocument/hover", json!([1]));
    let replies = replies(
        &[],
        &[
            hover(),
            request("initialize", Value::Null),
            "{not json".to_owned(),
            r#"{"method": "textDocument/didOpen", "params": "\ud800"}"#.to_owned(),
            hover(),
            request("initialize", Value::Null),
            request("shutdown", Value::Null),
            hover(),
        ],
    )?;
    let codes: Vec<_> = replies.iter().map(|it| it["error"]["code"].as_i64()).collect();
    assert_eq!(codes, [Some(-32002), None, None, Some(-32600), None, Some(-32600)]);
    Ok(())
}

#[test]
fn versions_that_are_out_of_date_are_not_checked() -> Result<()> {
    const VERSIONS: usize = 200;
    let change = |version| {
        let file = json!({"uri": URI, "version": version});
        let change = json!({"textDocument": file, "contentChanges": [{"text": PROGRAM}]});
        json!({"method": "textDocument/didChange", "params": change}).to_string()
    };
    let mut messages = vec![request("initialize", Value::Null)];
    messages.extend((1..=VERSIONS).map(change));
    messages.extend([request("textDocument/hover", at("sum")), request("shutdown", Value::Null)]);
    let replies = replies(&[], &messages)?;
    let checked: Vec<_> =
        replies.iter().filter_map(|it| it["params"]["version"].as_u64()).collect();
    assert!(checked.len() < VERSIONS && checked.last() == Some(&(VERSIONS as u64)), "{checked:?}");
    Ok(())
}

#[test]
fn a_file_of_a_project_has_its_own_flags() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let database = json!([{"directory": ".", "file": "a.c", "command": "cc -DZERO=0 a.c"}]);
    fs::write(folder.path().join("compile_commands.json"), database.to_string())?;
    fs::write(folder.path().join("a.c"), "")?;
    let place = folder.path().display().to_string();
    let file =
        json!({"uri": format!("file://{place}/a.c"), "text": "int f(int n) { return n / ZERO; }"});
    let messages = [
        request("initialize", Value::Null),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": file}}).to_string(),
        request("textDocument/hover", Value::Null),
        request("shutdown", Value::Null),
    ];
    let replies = replies(&["-p", &place], &messages)?;
    assert_eq!(replies[1]["params"]["diagnostics"][0]["code"], "div-by-zero");
    Ok(())
}

#[test]
#[ignore = "needs nvim"]
fn neovim_opens_edits_fixes_and_hovers() -> Result<()> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("my program.c"), PROGRAM.replace("    int spare;\n", ""))?;
    fs::write(folder.path().join("session.lua"), include_str!("neovim.lua"))?;
    let mut nvim = Command::new("nvim");
    nvim.args(["--headless", "--clean", "-n", "my program.c", "-S", "session.lua"]);
    nvim.current_dir(&folder).env("MINICOPT", MINICOPT).env("XDG_CACHE_HOME", folder.path());
    assert_eq!(process::succeed(&mut nvim)?, "unused-variable|0 left|i: int\nvalue: [0, 9]");
    Ok(())
}
