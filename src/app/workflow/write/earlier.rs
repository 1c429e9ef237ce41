//! Recognises a file that holds nothing but what r2mint wrote, so that it needs no place in the trash.

use super::user_file::Content;
use crate::app::explain::Output;
use crate::app::formats::lines::section_heading;
use crate::app::signer;
use crate::policy::MAX_TOKEN_BYTES;
use crate::secret::shape::SESSION_TOKEN_START;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use zeroize::Zeroizing;

/// Whether `old` is earlier output that `new` takes the place of. A section of another name is no such thing.
pub(super) fn is_superseded(old: &str, its_output: Option<Output>, content: Content, new: &str) -> bool {
    match its_output {
        Some(earlier) if content == Content::Credentials(earlier) && content.syntax().is_some() => {
            old.lines().find_map(section_heading) == new.lines().find_map(section_heading)
        }
        Some(_) => true,
        None => signer::is_unedited(old) || is_lone_token(old),
    }
}

pub(super) fn output_in(text: &str) -> Option<Output> {
    Output::all().find(|output| output.could_have_written(text))
}

/// Whether each line is one that a bulk run writes: a temporary credential, or a row's error.
pub(super) fn holds_only_rows(path: &Path) -> bool {
    const LONGEST_LINE: u64 = 4 * MAX_TOKEN_BYTES as u64;

    let Ok(mut file) = File::open(path).map(BufReader::new) else { return false };
    let mut line = Zeroizing::new(String::new());
    loop {
        line.clear();
        match file.by_ref().take(LONGEST_LINE).read_line(&mut line) {
            Ok(0) => return true,
            Ok(_) if is_row(line.trim_end()) => {}
            _ => return false,
        }
    }
}

fn is_row(line: &str) -> bool {
    let has =
        |start: &str, member: &str| line.starts_with(start) && line.contains(member) && line.ends_with('}');
    has(r#"{"accessKeyId":""#, r#","vars":{"#) || has(r#"{"error":""#, r#","row":"#)
}

fn is_lone_token(text: &str) -> bool {
    let is_base64 =
        text.trim().trim_end_matches('=').chars().all(|c| c.is_ascii_alphanumeric() || "+/".contains(c));
    is_base64 && text.starts_with(SESSION_TOKEN_START)
}
