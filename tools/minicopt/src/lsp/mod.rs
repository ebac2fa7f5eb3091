//! `--lsp`: a language server on standard input and output.
//!
//! Each version of a file is checked from scratch, once no newer one waits to be read.

mod document;
mod position;
mod wire;

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use self::document::Document;
use self::position::{Encoding, Position};
use self::wire::send;
use crate::failure::status;
use crate::options::Options;
use crate::project::Member;
use crate::session::Session;

/// The protocol's number for sending the whole text with each change.
const FULL_SYNC: u32 = 1;

/// Serves one client, and gives the exit status. `project` has the files with flags of their own.
pub(crate) fn serve(session: &mut Session<'_>, project: &[Member]) -> u8 {
    session.threads.start();
    let inbox = wire::listen();
    let mut server = Server {
        options: session.options,
        project,
        phase: Phase::Starting,
        encoding: Encoding::Utf16Units,
        files: BTreeMap::new(),
    };
    loop {
        let next = inbox.try_recv().or_else(|_| {
            server.check_changed();
            inbox.recv()
        });
        match next {
            Ok(Message::Request(request)) => server.answer(request),
            Ok(Message::Notification(it)) if it.method != "exit" => server.take(it),
            Ok(Message::Response(_)) => {}
            _ if server.phase == Phase::ShutDown => return status::SUCCESS,
            _ => return status::INVALID,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server<'a> {
    options: &'a Options,
    project: &'a [Member],
    phase: Phase,
    encoding: Encoding,
    /// The open files, by URI.
    files: BTreeMap<String, OpenFile<'a>>,
}

struct OpenFile<'a> {
    text: String,
    version: Value,
    is_changed: bool,
    /// Absent if the check could not be made.
    document: Option<Document<'a>>,
}

impl Server<'_> {
    /// Takes note of what the client can do, and says what the server can.
    fn initialize(&mut self, capabilities: &Value) -> Value {
        (self.phase, self.encoding) = (Phase::Serving, Encoding::wanted_by(capabilities));
        json!({
            "serverInfo": {"name": "minicopt", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.encoding,
                "textDocumentSync": {"openClose": true, "change": FULL_SYNC, "save": true},
                "codeActionProvider": {"codeActionKinds": ["quickfix"]},
                "definitionProvider": true,
                "hoverProvider": true,
            },
        })
    }

    fn take(&mut self, Notification { method, params }: Notification) {
        let file = &params["textDocument"];
        let uri = file["uri"].as_str().unwrap_or_default();
        let text = match method.as_str() {
            _ if self.phase != Phase::Serving => None,
            "textDocument/didOpen" => file["text"].as_str(),
            "textDocument/didChange" => params["contentChanges"]
                .as_array()
                .and_then(|changes| changes.last()?["text"].as_str()),
            "textDocument/didClose" => {
                self.files.remove(uri);
                return publish(uri, &Value::Null, &[]);
            }
            // What was saved may be a header or the settings of another open file.
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                return self.files.values_mut().for_each(|file| file.is_changed = true);
            }
            _ => None,
        };
        if let Some(text) = text {
            let (text, version) = (text.to_owned(), file["version"].clone());
            self.files.insert(
                uri.to_owned(),
                OpenFile { text, version, is_changed: true, document: None },
            );
        }
    }

    fn check_changed(&mut self) {
        for (uri, file) in self.files.iter_mut().filter(|(_, file)| file.is_changed) {
            let checked = contained(|| {
                let document =
                    Document::new(uri, &file.text, self.project, self.options, self.encoding);
                document.map(|it| (it.diagnostics(), it)).map_err(|failure| failure.to_string())
            });
            let (diagnostics, document) = match checked.flatten() {
                Ok((diagnostics, document)) => (diagnostics, Some(document)),
                Err(message) => (vec![at_start(&message)], None),
            };
            publish(uri, &file.version, &diagnostics);
            (file.document, file.is_changed) = (document, false);
        }
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let refusal = |code, why: &str| Err((code, format!("`{method}` {why}")));
        let result = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params["capabilities"])),
            (Phase::Starting, _) => refusal(ErrorCode::ServerNotInitialized, "comes too early"),
            (Phase::ShutDown, _) | (_, "initialize") => {
                refusal(ErrorCode::InvalidRequest, "comes too late")
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.files.clear();
                Ok(Value::Null)
            }
            _ => match self.about_file(&method, &params) {
                Some(result) => result.map_err(|apology| (ErrorCode::InternalError, apology)),
                None => refusal(ErrorCode::MethodNotFound, "is not among minicopt's methods"),
            },
        };
        send(match result {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// The answer to a question about an open file, if `method` is one.
    fn about_file(&mut self, method: &str, params: &Value) -> Option<Result<Value, String>> {
        self.check_changed();
        let file = params["textDocument"]["uri"].as_str().and_then(|uri| self.files.get(uri));
        let document = file.and_then(|file| file.document.as_ref());
        let position = |value: &Value| Position::deserialize(value).ok();
        let result = match method {
            "textDocument/hover" => contained(|| document?.hover(position(&params["position"])?)),
            "textDocument/definition" => {
                contained(|| document?.definition(position(&params["position"])?))
            }
            "textDocument/codeAction" => contained(|| {
                let range = &params["range"];
                Some(document?.quick_fixes(position(&range["start"])?..position(&range["end"])?))
            }),
            _ => return None,
        };
        Some(result.map(Option::unwrap_or_default))
    }
}

fn publish(uri: &str, version: &Value, diagnostics: &[Value]) {
    let mut parameters = json!({"uri": uri, "diagnostics": diagnostics});
    if version.is_number() {
        parameters["version"] = version.clone();
    }
    send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters));
}

/// An error that is about the whole file.
fn at_start(message: &str) -> Value {
    let start = Position { line: 0, character: 0 };
    json!({"range": {"start": start, "end": start}, "severity": 1, "source": "minicopt", "message": message})
}

/// Keeps a bug that one text meets from ending the editor's session.
fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let apology = |_| "internal error in minicopt; run it on this file for the details".to_owned();
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(apology)
}
