//! The log of a gateway's requests: a line of JSON for each, once it has ended.

mod lines;
pub(crate) mod reading;

use crate::Result;
use crate::app::gateway::{Class, Exchange};
use crate::app::os::known_secrets::Secrets;
use crate::app::store::Store;
use crate::app::store::files::{self, Identity, shown};
use crate::app::workflow::write::refusal;
use crate::text::printable_json;
use serde::Serialize;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// The members that are left out when they are empty come last.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Entry<'a> {
    time: String,
    action: String,
    bucket: String,
    key: String,
    status: Option<u16>,
    bytes: u64,
    policy: Option<&'a str>,
    fingerprint: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    keys: Vec<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    source: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    code: String,
    #[serde(skip_serializing_if = "str::is_empty")]
    client: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    broke_off: Option<String>,
}

/// It holds no signature, no token and no secret.
pub(crate) fn line(exchange: &Exchange, secrets: &Secrets) -> String {
    let hidden = |text: &str| if secrets.are_in(text) { secrets.hide(text) } else { text.to_owned() };
    let (keys, source) = match &exchange.class {
        Class::Known(operation) => (operation.keys.as_slice(), operation.source.as_str()),
        Class::CreateBucket | Class::Unknown(_) => (&[][..], ""),
    };

    let entry = Entry {
        time: format!("{:.3}", jiff::Timestamp::now()),
        action: hidden(exchange.name()),
        bucket: hidden(&exchange.bucket),
        key: hidden(keys.first().unwrap_or(&exchange.key)),
        status: (exchange.status != 0).then_some(exchange.status),
        bytes: exchange.bytes,
        policy: exchange.policy.as_deref(),
        fingerprint: exchange.fingerprint.as_deref(),
        keys: if keys.len() > 1 { keys.iter().map(|key| hidden(key)).collect() } else { Vec::new() },
        source: hidden(source),
        code: hidden(&exchange.code),
        client: exchange.client,
        reason: exchange.reason.as_deref().map(hidden),
        broke_off: exchange.broke_off.as_deref().map(hidden),
    };
    printable_json(&serde_json::to_string(&entry).expect("texts and numbers are always JSON")).into_owned()
}

/// A file that is only added to. If it is moved or removed, as by logrotate, a new one takes its name.
pub(crate) struct LogFile {
    path: PathBuf,
    file: File,
    /// `None` for a pipe or a device.
    identity: Option<Identity>,
    /// A crash or a full disk has left half a line.
    is_mid_line: bool,
}

impl LogFile {
    /// `in_use` are the files that this run reads, which a line of the log would spoil.
    pub fn open(store: &Store, path: &Path, in_use: &[&Path]) -> Result<Self> {
        if store.owns(path) || in_use.iter().any(|other| files::resolved(other) == files::resolved(path)) {
            return Err(refusal(&format!("{} is in use for something else than the log", shown(path))));
        }
        Self::at(path).map_err(|error| files::write_failure(path, &error))
    }

    fn at(path: &Path) -> io::Result<Self> {
        let mut file = files::open_private(path)?;
        let found = file.metadata()?;

        let mut last = *b"\n";
        if found.is_file() && found.len() > 0 {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }

        let identity = found.is_file().then(|| Identity::of(&found));
        Ok(Self { path: path.to_owned(), file, identity, is_mid_line: last != *b"\n" })
    }

    fn has_been_moved(&self) -> bool {
        self.identity.is_some_and(|own| match self.path.metadata() {
            Ok(found) => Identity::of(&found) != own,
            // The open file is still the best place, if the name can only not be looked at.
            Err(error) => error.kind() == io::ErrorKind::NotFound,
        })
    }
}

impl Write for LogFile {
    /// Takes whole lines.
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        if self.has_been_moved() {
            *self = Self::at(&self.path)?;
        }
        if self.is_mid_line {
            self.file.write_all(b"\n")?;
            self.is_mid_line = false;
        }

        let outcome = self.file.write_all(lines);
        if outcome.is_err() && self.identity.is_some() {
            *self = Self::at(&self.path)?;
        }
        outcome.map(|()| lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
