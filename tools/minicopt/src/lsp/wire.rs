//! Messages to and from the client.
//!
//! `lsp_server::Connection` gives up at the first malformed message, and has no queue in which a
//! newer version of a file could be seen to wait.

use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Receiver};

use lsp_server::Message;

use crate::output;

/// The messages on standard input, read ahead by a thread of their own.
pub(super) fn listen() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => _ = sender.send(message),
                Err(error) if error.kind() == ErrorKind::InvalidData => {
                    output::note(&format!("a message was skipped: {error}"));
                }
                Ok(None) | Err(_) => break,
            }
        }
    });
    receiver
}

/// Writes `message`. If the client is gone, the server ends at its next read.
pub(super) fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}
