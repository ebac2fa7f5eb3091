//! A client of the language server, as small as tests and the benchmark allow.

use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

/// A running server with at most one open file.
#[derive(Debug)]
pub struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: i32,
}

impl Editor {
    /// Starts `minicopt --lsp`, for a client with these capabilities.
    pub fn start(minicopt: &Path, capabilities: Value) -> Result<Editor> {
        let mut command = Command::new(minicopt);
        let mut server =
            command.arg("--lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("no pipes")?;
        let mut editor = Editor { server, input, output: BufReader::new(output), version: 0 };
        editor.ask("initialize", json!({"capabilities": capabilities}))?;
        editor.tell("initialized", json!({}))?;
        Ok(editor)
    }

    /// Opens or changes the file, and gives the diagnostics of its new text.
    pub fn edit(&mut self, uri: &str, text: &str) -> Result<Value> {
        self.version += 1;
        let mut file = json!({"uri": uri, "version": self.version});
        if self.version == 1 {
            file["text"] = text.into();
            self.tell("textDocument/didOpen", json!({"textDocument": file}))?;
        } else {
            let change = json!({"textDocument": file, "contentChanges": [{"text": text}]});
            self.tell("textDocument/didChange", change)?;
        }
        match self.receive()? {
            Message::Notification(mut it) if it.params["version"] == self.version => {
                Ok(it.params["diagnostics"].take())
            }
            other => bail!("not the diagnostics: {other:?}"),
        }
    }

    /// The result of a request.
    pub fn ask(&mut self, method: &str, parameters: Value) -> Result<Value> {
        Message::from(Request::new(1.into(), method.to_owned(), parameters))
            .write(&mut self.input)?;
        match self.receive()? {
            Message::Response(it) if it.error.is_none() => Ok(it.result.unwrap_or_default()),
            other => bail!("no result of {method}: {other:?}"),
        }
    }

    /// Ends the session, which must leave the server content.
    pub fn stop(mut self) -> Result<()> {
        self.ask("shutdown", Value::Null)?;
        self.tell("exit", Value::Null)?;
        ensure!(self.server.wait()?.success(), "the server failed");
        Ok(())
    }

    fn tell(&mut self, method: &str, parameters: Value) -> Result<()> {
        Ok(Message::from(Notification::new(method.to_owned(), parameters))
            .write(&mut self.input)?)
    }

    fn receive(&mut self) -> Result<Message> {
        Message::read(&mut self.output)?.context("the server ended")
    }
}
