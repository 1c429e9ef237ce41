//! The JSON lines that a bulk run writes, in the order of the rows, and buffered until input runs dry.

use super::batch::Batch;
use super::rows::Row;
use super::second_thread::SecondThread;
use crate::app::cli::console;
use crate::credential::Credential;
use crate::credential::sign::TokenSigner;
use crate::export::json_members;
use crate::text::{printable_json, rfc3339};
use crate::{Error, Result};
use std::fs::File;
use std::time::{Duration, Instant};

/// A reader that takes longer over a batch gains nothing from a second thread, and would get older credentials.
const QUICK_WRITE: Duration = Duration::from_millis(20);
/// The first batches only fill the pipe, and say nothing of its reader.
const TELLING_WRITES: usize = 4;

pub(super) struct Output<'f> {
    /// `None` for standard output.
    file: Option<&'f mut File>,
    batch: Batch,
    spare_batches: Vec<Batch>,
    signer: TokenSigner,
    second_thread: Option<SecondThread>,
    /// How many of the last writes were quick.
    quick_writes: usize,
    frame: Option<Frame>,
    is_open: bool,
}

/// What the lines of one second have in common.
struct Frame {
    expires_at: i64,
    /// The text before the secret, before the token, and before the values.
    parts: [String; 3],
}

impl Frame {
    fn of(credential: &Credential) -> Self {
        let (mut parts, mut current) = (["{".to_owned(), String::new(), String::new()], 0);
        for (name, value) in json_members(credential, &rfc3339(credential.expires_at)) {
            parts[current].extend(["\"", name, "\":\""]);
            match name {
                "secretAccessKey" | "sessionToken" => current += 1,
                _ => parts[current].push_str(value),
            }
            parts[current].push_str("\",");
        }

        parts[current].push_str(if credential.is_demo() { "\"demo\":true,\"vars\":" } else { "\"vars\":" });
        Self { expires_at: credential.expires_at, parts }
    }
}

impl<'f> Output<'f> {
    pub fn new(signer: TokenSigner, file: Option<&'f mut File>) -> Self {
        Self {
            file,
            batch: Batch::new(),
            spare_batches: Vec::new(),
            signer,
            second_thread: None,
            quick_writes: 0,
            frame: None,
            is_open: true,
        }
    }

    pub fn credential<'a>(
        &mut self,
        credential: &Credential,
        vars: impl Iterator<Item = (&'a str, &'a str)>,
    ) {
        let [start, between, end] = &self.frame.insert(Frame::of(credential)).parts;
        for text in [start, credential.secret_access_key(), between, credential.session_token(), end] {
            self.batch.push(text);
        }
        self.end_line(vars);
    }

    /// A line like the last credential's, but for other claims, which are signed before it is written.
    ///
    /// `false`, with nothing added, unless that credential expires at the same time.
    pub fn like_the_last<'a>(
        &mut self,
        expires_at: i64,
        append_claims: impl FnOnce(&mut Vec<u8>) -> Result<()>,
        vars: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<bool> {
        let Some(Frame { parts: [start, between, end], .. }) =
            self.frame.as_ref().filter(|frame| frame.expires_at == expires_at)
        else {
            return Ok(false);
        };

        let claims_start = self.batch.claims.len();
        append_claims(&mut self.batch.claims)?;

        self.batch.push(start);
        self.batch.push_gaps(claims_start, between);
        self.batch.push(end);
        self.end_line(vars);
        Ok(true)
    }

    fn end_line<'a>(&mut self, vars: impl Iterator<Item = (&'a str, &'a str)>) {
        let line = &mut self.batch;
        for (index, (name, value)) in vars.enumerate() {
            line.push(if index == 0 { "{\"" } else { ",\"" });
            line.push(name);
            if value.bytes().all(|byte| byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\')) {
                line.push("\":\"");
                line.push(value);
                line.push("\"");
            } else {
                line.push("\":");
                line.push(&printable_json(&serde_json::Value::from(value).to_string()));
            }
        }
        line.push("}}\n");
    }

    pub fn error(&mut self, row: &Row, error: &Error) {
        let first = error.first();
        let (message, help) = (first.message(), console::help(first));
        let line = serde_json::json!({ "error": message, "help": help, "row": row.number, "line": row.line });
        self.batch.push(&printable_json(&line.to_string()));
        self.batch.push("\n");
    }

    /// Whether anyone still reads the output.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Sends a full batch on its way.
    pub fn make_room(&mut self) -> Result<()> {
        if !self.batch.is_full() {
            return Ok(());
        }
        if self.quick_writes == TELLING_WRITES && self.second_thread.is_none() {
            self.second_thread = SecondThread::start(self.signer.clone());
        }
        let Some(thread) = self.second_thread.as_mut().filter(|_| self.quick_writes >= TELLING_WRITES) else {
            return self.flush();
        };

        let empty = self.spare_batches.pop().unwrap_or_else(Batch::new);
        thread.give(std::mem::replace(&mut self.batch, empty));
        match thread.is_full().then(|| thread.take()).flatten() {
            Some(oldest) => self.write(oldest),
            None => Ok(()),
        }
    }

    /// Writes all that is waiting. The last batch is signed here, so a single row waits for no other thread.
    pub fn flush(&mut self) -> Result<()> {
        let empty = self.spare_batches.pop().unwrap_or_else(Batch::new);
        let mut last = std::mem::replace(&mut self.batch, empty);
        last.fill_gaps(&mut self.signer);

        while let Some(earlier) = self.second_thread.as_mut().and_then(SecondThread::take) {
            self.write(earlier)?;
        }
        self.write(last)
    }

    /// Nothing follows a write that failed, or the output would have a hole.
    fn write(&mut self, mut batch: Batch) -> Result<()> {
        let started = Instant::now();
        let written = match &mut self.file {
            _ if !self.is_open => Ok(false),
            Some(file) => console::write_to(file, &batch.lines),
            None => console::write_results(&batch.lines),
        };
        self.is_open = written.as_ref().is_ok_and(|&has_reader| has_reader);

        let is_quick = started.elapsed() < QUICK_WRITE;
        self.quick_writes = if is_quick { self.quick_writes + usize::from(batch.is_full()) } else { 0 };

        batch.lines.clear();
        self.spare_batches.push(batch);
        written.map(drop)
    }
}
