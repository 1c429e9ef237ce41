//! The JSON lines that a bulk run writes, buffered until input runs dry.

use super::rows::Row;
use crate::app::cli::console;
use crate::credential::Credential;
use crate::export::json_members;
use crate::text::{printable_json, rfc3339};
use crate::{Error, Result};
use zeroize::Zeroizing;

const FLUSH_BYTES: usize = 60 * 1024;

pub(super) struct Output {
    buffer: Zeroizing<String>,
    /// The last expiry, as seconds and as text: it changes only once a second.
    expiration: (i64, String),
    is_open: bool,
}

impl Output {
    pub fn new() -> Self {
        // Room for the longest line too, so that growing leaves no unwiped copy behind.
        Self {
            buffer: String::with_capacity(4 * FLUSH_BYTES).into(),
            expiration: (0, String::new()),
            is_open: true,
        }
    }

    pub fn credential<'a>(
        &mut self,
        credential: &Credential,
        vars: impl Iterator<Item = (&'a str, &'a str)>,
    ) {
        if self.expiration.0 != credential.expires_at {
            self.expiration = (credential.expires_at, rfc3339(credential.expires_at));
        }
        let line = &mut *self.buffer;
        line.push('{');
        for (name, value) in json_members(credential, &self.expiration.1) {
            line.extend(["\"", name, "\":\"", value, "\","]);
        }
        if credential.is_demo() {
            line.push_str("\"demo\":true,");
        }
        line.push_str("\"vars\":");
        for (index, (name, value)) in vars.enumerate() {
            line.extend([if index == 0 { "{\"" } else { ",\"" }, name, "\":"]);
            if value.bytes().all(|byte| byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\')) {
                line.extend(["\"", value, "\""]);
            } else {
                line.push_str(&printable_json(&serde_json::Value::from(value).to_string()));
            }
        }
        line.push_str("}}\n");
    }

    pub fn error(&mut self, row: &Row, error: &Error) {
        let first = error.first();
        let (message, help) = (first.message(), console::help(first));
        let line = serde_json::json!({ "error": message, "help": help, "row": row.number, "line": row.line });
        self.buffer.extend([&*printable_json(&line.to_string()), "\n"]);
    }

    pub fn is_full(&self) -> bool {
        self.buffer.len() >= FLUSH_BYTES
    }

    /// Whether anyone still reads the output.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = console::write_results(self.buffer.as_bytes());
        self.buffer.clear();
        self.is_open &= written?;
        Ok(())
    }
}
