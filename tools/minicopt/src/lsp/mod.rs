//! `--lsp`: a language server on standard input and output.
//!
//! Each version of a file is checked from scratch, once no newer one waits to be read.

mod document;
mod position;

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use self::document::Document;
use self::position::{Encoding, Position};
use crate::failure::{Failure, status};
use crate::options::Options;
use crate::session::Session;

/// The protocol's number for sending the whole text with each change.
const FULL_SYNC: u32 = 1;

/// Serves one client, and gives the exit status.
pub(crate) fn serve(session: &mut Session<'_>) -> Result<u8, Failure> {
    session.threads.start();
    let broken = |error: &dyn ToString| {
        Failure::usage(format!("the editor broke the protocol: {}", error.to_string()))
    };
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start().map_err(|it| broken(&it))?;
    let encoding = Encoding::wanted_by(&parameters["capabilities"]);
    let answer = json!({
        "serverInfo": {"name": "minicopt", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": encoding,
            "textDocumentSync": {"openClose": true, "change": FULL_SYNC, "save": true},
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
            "definitionProvider": true,
            "hoverProvider": true,
        },
    });
    connection.initialize_finish(id, answer).map_err(|it| broken(&it))?;

    let mut server =
        Server { connection, options: session.options, encoding, files: BTreeMap::new() };
    let mut exit_status = status::INVALID;
    while let Ok(message) = server.connection.receiver.recv() {
        match message {
            Message::Request(request) if request.method == "shutdown" => {
                exit_status = status::SUCCESS;
                server.send(Response::new_ok(request.id, ()));
            }
            Message::Request(request) => server.answer(request),
            Message::Notification(notification) => server.take(notification),
            Message::Response(_) => {}
        }
        if server.connection.receiver.is_empty() {
            server.check_changed();
        }
    }
    drop(server);
    threads.join().map_err(|it| broken(&it))?;
    Ok(exit_status)
}

struct Server<'a> {
    connection: Connection,
    options: &'a Options,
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
    fn send(&self, message: impl Into<Message>) {
        // If the client is gone, the loop ends at its next read.
        _ = self.connection.sender.send(message.into());
    }

    fn publish(&self, uri: &str, version: &Value, diagnostics: &[Value]) {
        let mut parameters = json!({"uri": uri, "diagnostics": diagnostics});
        if version.is_number() {
            parameters["version"] = version.clone();
        }
        self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters));
    }

    fn take(&mut self, Notification { method, params }: Notification) {
        let file = &params["textDocument"];
        let uri = file["uri"].as_str().unwrap_or_default();
        let text = match method.as_str() {
            "textDocument/didOpen" => file["text"].as_str(),
            "textDocument/didChange" => params["contentChanges"]
                .as_array()
                .and_then(|changes| changes.last()?["text"].as_str()),
            "textDocument/didClose" => {
                self.files.remove(uri);
                return self.publish(uri, &Value::Null, &[]);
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
        let mut files = std::mem::take(&mut self.files);
        for (uri, file) in files.iter_mut().filter(|(_, file)| file.is_changed) {
            let document =
                contained(|| Document::new(uri, &file.text, self.options, self.encoding));
            let document = document.and_then(|it| it.map_err(|failure| failure.to_string()));
            let diagnostics = document.as_ref().map(Document::diagnostics).unwrap_or_else(|message| {
                let start = Position { line: 0, character: 0 };
                vec![json!({"range": {"start": start, "end": start}, "severity": 1, "source": "minicopt", "message": message})]
            });
            self.publish(uri, &file.version, &diagnostics);
            (file.document, file.is_changed) = (document.ok(), false);
        }
        self.files = files;
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        self.check_changed();
        let file = params["textDocument"]["uri"].as_str().and_then(|uri| self.files.get(uri));
        let document = file.and_then(|file| file.document.as_ref());
        let position = |value: &Value| Position::deserialize(value).ok();
        let result = match method.as_str() {
            "textDocument/hover" => contained(|| document?.hover(position(&params["position"])?)),
            "textDocument/definition" => {
                contained(|| document?.definition(position(&params["position"])?))
            }
            "textDocument/codeAction" => contained(|| {
                let range = &params["range"];
                Some(document?.quick_fixes(position(&range["start"])?..position(&range["end"])?))
            }),
            _ => {
                let message = format!("minicopt does not answer `{method}`");
                return self.send(Response::new_err(id, ErrorCode::MethodNotFound as i32, message));
            }
        };
        self.send(match result {
            Ok(result) => Response::new_ok(id, result),
            Err(message) => Response::new_err(id, ErrorCode::InternalError as i32, message),
        });
    }
}

/// Keeps a bug that one text meets from ending the editor's session.
fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let apology = |_| "internal error in minicopt; run it on this file for the details".to_owned();
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(apology)
}
