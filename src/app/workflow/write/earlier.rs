//! Recognises a file that holds nothing but what r2mint wrote, so that it needs no place in the trash.

use super::Content;
use crate::app::explain::Output;
use crate::app::signer;
use crate::secret::shape::SESSION_TOKEN_START;
use crate::text::section_heading;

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

fn is_lone_token(text: &str) -> bool {
    let is_base64 =
        text.trim().trim_end_matches('=').chars().all(|c| c.is_ascii_alphanumeric() || "+/".contains(c));
    is_base64 && text.starts_with(SESSION_TOKEN_START)
}
