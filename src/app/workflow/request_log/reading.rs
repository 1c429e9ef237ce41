//! A gateway's log, read back as the requests that it tells of.

use super::lines::{Line, Lines};
use crate::app::gateway::{Class, Exchange, Operation, known_library};
use crate::app::store::files;
use crate::policy::{Action, MAX_PATH_BYTES};
use crate::{Error, Result};
use serde::Deserialize;
use std::io::BufRead;

/// S3's 1,000 keys fit, each with 1,024 escaped bytes.
const LONGEST_LINE_BYTES: usize = 8 << 20;

/// Nothing that the gateway says in a line is longer.
const LONGEST_WORDS_BYTES: usize = 4 * MAX_PATH_BYTES;

/// The members that say what was asked and answered.
#[derive(Deserialize)]
struct Entry {
    action: String,
    bucket: String,
    key: String,
    /// It may be null, but not missing.
    #[serde(deserialize_with = "Option::deserialize")]
    status: Option<u16>,
    #[serde(default)]
    keys: Vec<String>,
    #[serde(default)]
    source: String,
    #[serde(default)]
    code: String,
    #[serde(default)]
    client: String,
}

/// The lines that told of no request.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unread {
    pub lines: usize,
    /// Counted from 1.
    pub first: usize,
}

/// Calls `note` for each request. It is an error if there are lines, and none is the log's.
pub(crate) fn read(source: impl BufRead, mut note: impl FnMut(&Exchange)) -> Result<Unread> {
    let mut lines = Lines::of(source, LONGEST_LINE_BYTES);
    let (mut unread, mut has_request) = (Unread::default(), false);

    for number in 1.. {
        let line = match lines.next().map_err(|error| files::read_failure(&error))? {
            Some(Line::Whole(line)) => line,
            Some(Line::TooLong) => {
                return Err(not_a_log("this line is over the limit of 8 MiB").on_line(number));
            }
            None => break,
        };

        match exchange_in(line) {
            Some(exchange) => {
                note(&exchange);
                has_request = true;
            }
            None if is_remark(line) => {}
            None => {
                unread = Unread {
                    lines: unread.lines + 1,
                    first: if unread.lines == 0 { number } else { unread.first },
                }
            }
        }
    }

    if unread.lines > 0 && !has_request {
        Err(not_a_log("no line of it tells of a request"))
    } else {
        Ok(unread)
    }
}

fn not_a_log(problem: &str) -> Error {
    Error::new(
        problem,
        "give what --log wrote, in UTF-8; pipe a packed log in through zcat, with - as its name",
    )
}

/// With `--log -`, r2mint's own remarks stand between the requests.
fn is_remark(line: &[u8]) -> bool {
    line.is_empty()
        || ["note:", "warning:", "help:", "trace:"].iter().any(|start| line.starts_with(start.as_bytes()))
}

fn exchange_in(line: &[u8]) -> Option<Exchange> {
    // serde would also take an array for the members in their order.
    let entry: Entry = serde_json::from_slice(line).ok().filter(|_| line.starts_with(b"{"))?;
    let Entry { action, bucket, key, status, keys, source, code, client } = entry;

    let are_keys_possible = keys.iter().chain([&key, &source]).all(|key| key.len() <= MAX_PATH_BYTES);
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
