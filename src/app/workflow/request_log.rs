//! The log of a gateway's requests: a line of JSON for each, once it has ended.

use crate::app::formats::notation::printable_json;
use crate::app::formats::stream::Stream;
use crate::app::gateway::{Class, Exchange, Operation, known_library};
use crate::app::os::files::{self, Identity, shown};
use crate::app::os::known_secrets::Secrets;
use crate::app::store::Store;
use crate::app::workflow::write::refusal;
use crate::policy::{Action, MAX_PATH_BYTES};
use crate::text::decode::UNDECODED;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// S3's 1,000 keys fit, each with 1,024 escaped bytes.
const LONGEST_LINE_BYTES: usize = 8 << 20;

/// Nothing that the gateway says in a line is longer.
const LONGEST_WORDS_BYTES: usize = 4 * MAX_PATH_BYTES;

/// The members that are left out when they are empty come last.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    #[serde(skip_deserializing)]
    time: String,
    action: String,
    bucket: String,
    key: String,
    /// It may be null, but not missing.
    #[serde(deserialize_with = "Option::deserialize")]
    status: Option<u16>,
    #[serde(skip_deserializing)]
    bytes: u64,
    policy: Option<String>,
    fingerprint: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keys: Vec<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    source: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    code: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    client: String,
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
        Class::CreateBucket | Class::Unknown(_) | Class::Unsafe(..) => (&[][..], ""),
    };

    let entry = Entry {
        time: format!("{:.3}", jiff::Timestamp::now()),
        action: hidden(exchange.name()),
        bucket: hidden(&exchange.bucket),
        key: hidden(keys.first().unwrap_or(&exchange.key)),
        status: (exchange.status != 0).then_some(exchange.status),
        bytes: exchange.bytes,
        policy: exchange.policy.clone(),
        fingerprint: exchange.fingerprint.clone(),
        keys: if keys.len() > 1 { keys.iter().map(|key| hidden(key)).collect() } else { Vec::new() },
        source: hidden(source),
        code: hidden(&exchange.code),
        client: exchange.client.to_owned(),
        reason: exchange.reason.as_deref().map(hidden),
        broke_off: exchange.broke_off.as_deref().map(hidden),
    };
    printable_json(&serde_json::to_string(&entry).expect("texts and numbers are always JSON")).into_owned()
}

/// The lines that told of no request.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unread {
    pub lines: usize,
    /// Counted from 1.
    pub first: usize,
}

/// Calls `note` for each request. It is an error if there are lines, and none is the log's.
pub(crate) fn read(source: impl Read, mut note: impl FnMut(&Exchange)) -> Result<Unread> {
    let (mut stream, mut line) = (Stream::new(source), String::new());
    let (mut unread, mut has_request) = (Unread::default(), false);

    while let number = stream.line
        && stream.append_line(&mut line, LONGEST_LINE_BYTES)?
    {
        if let Some(exchange) = exchange_in(line.trim()) {
            note(&exchange);
            has_request = true;
        } else if !is_remark(line.trim()) {
            unread.first = if unread.lines == 0 { number } else { unread.first };
            unread.lines += 1;
        }
        line.clear();
    }

    if unread.lines > 0 && !has_request {
        let help = "give what --log wrote, in UTF-8; pipe a packed log in through zcat, with - as its name";
        return Err(Error::new("no line of it tells of a request", help));
    }
    Ok(unread)
}

/// With `--log -`, r2mint's own remarks stand between the requests.
fn is_remark(line: &str) -> bool {
    line.is_empty()
        || ["note:", "warning:", "error:", "fix:", "trace:"].iter().any(|start| line.starts_with(start))
}

fn exchange_in(line: &str) -> Option<Exchange> {
    // serde would also take an array for the members in their order.
    let entry: Entry = serde_json::from_str(line).ok().filter(|_| line.starts_with('{'))?;
    let Entry { action, bucket, key, status, keys, source, code, client, .. } = entry;

    let are_keys_possible = keys.iter().chain([&key, &source]).all(|key| key.len() <= MAX_PATH_BYTES);
    // A key with a byte that was not understood is another key than the job used.
    let are_keys_possible = are_keys_possible && !line.contains(UNDECODED);
    if !are_keys_possible || [&action, &bucket, &code].iter().any(|words| words.len() > LONGEST_WORDS_BYTES) {
        return None;
    }

    let class = match Action::ALL.iter().find(|known| known.name() == action) {
        Some(&action) => Class::Known(Operation {
            action,
            keys: if keys.is_empty() { vec![key.clone()] } else { keys },
            source,
        }),
        None if action == "CreateBucket" => Class::CreateBucket,
        None => Class::Unknown(action),
    };
    let is_admitted = !matches!(code.as_str(), "InvalidAccessKeyId" | "SignatureDoesNotMatch");

    let (status, client) = (status.unwrap_or(0), known_library(&client));
    Some(Exchange { class, bucket, key, is_admitted, client, status, code, ..Exchange::of("") })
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
