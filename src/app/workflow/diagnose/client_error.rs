//! Finds a client's error in a message that may hold anything else too.

use super::place::{self, Place};
use crate::app::r2::codes::CODES;
use crate::policy::Action::{self, *};

/// What stands before a status, or before a code that is not known here.
const LEADS: [&str; 7] = [
    "An error occurred (",
    "<Code>",
    "api error ",
    "tatusCode: ",
    "status code: ",
    "returned error: ",
    "HTTP ",
];

/// What stands around the name of an operation. A mail program may have broken the line on either side of it.
const OPERATION_FRAMES: [(&str, &str); 5] =
    [("", " operation"), ("calling the ", "\n"), ("calling the ", " \n"), ("S3: ", ","), ("", "Command")];

/// Where no operation is named, these tell what was tried.
const CUES: [(Action, &[&str]); 5] = [
    // s5cmd repeats its command, whose first address is the source.
    (GetObject, &["\"cp s3://"]),
    (
        PutObject,
        &[
            "upload failed",
            "Failed to upload",
            "\"cp ",
            "put_object",
            "putObject",
            "-X PUT",
            " -T ",
            "--upload-file",
        ],
    ),
    (GetObject, &["download failed", "failed to open source", "get_object", "getObject"]),
    (
        DeleteObject,
        &[
            "delete failed",
            "Couldn't delete",
            "Failed to delete",
            "delete_object",
            "deleteObject",
            "-X DELETE",
        ],
    ),
    (
        ListObjectsV2,
        &["error listing", "error reading destination", "Failed to ls", "list_objects_v2", "listObjectsV2"],
    ),
];

const LONGEST_CODE: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ClientError {
    /// S3's code, or else the status: an answer to HEAD has no body. It is letters or digits.
    pub code: String,
    pub action: Option<Action>,
    pub place: Option<Place>,
}

impl ClientError {
    pub fn find(text: &str) -> Option<Self> {
        // Chat and mail programs leave spaces of their own.
        let text = &text.replace('\u{a0}', " ").replace("\r\n", "\n");

        let (at, code) = known_code(text).or_else(|| other_code(text))?;
        let named = named_action(text, at);
        let cued = || {
            CUES.into_iter()
                .find(|(_, cues)| cues.iter().any(|cue| text.contains(cue)))
                .map(|(action, _)| action)
        };

        let action = named.or_else(cued);
        let place = place::find(text, at, action);
        let is_copying = text.contains("Failed to copy");
        let by_direction = place
            .as_ref()
            .filter(|_| is_copying)
            .map(|place| if place.is_target { PutObject } else { GetObject });

        Some(Self { code: code.to_owned(), action: action.or(by_direction), place })
    }

    /// Whether R2 may have said that the request lies outside the token.
    pub fn is_denial(&self) -> bool {
        matches!(self.code.as_str(), "AccessDenied" | "Forbidden" | "403")
    }
}

fn known_code(text: &str) -> Option<(usize, &'static str)> {
    CODES.iter().find_map(|code| {
        let mut spellings = std::iter::once(&code.name).chain(code.spellings);
        Some((spellings.find_map(|spelling| as_a_word(text, spelling))?, code.name))
    })
}

/// Not as a part of a name or a path.
fn as_a_word(text: &str, word: &str) -> Option<usize> {
    let is_in_name = |c: char| c.is_alphanumeric() || "/-_=+".contains(c);
    let stands_alone = |&at: &usize| {
        let after = &text[at + word.len()..];
        let has_extension = after.strip_prefix('.').is_some_and(|rest| rest.starts_with(is_in_name));

        !text[..at].ends_with(is_in_name) && !after.starts_with(is_in_name) && !has_extension
    };

    text.match_indices(word).map(|(at, _)| at).find(stands_alone)
}

fn other_code(text: &str) -> Option<(usize, &str)> {
    let mut starts =
        LEADS.iter().flat_map(|lead| text.match_indices(lead).map(|(at, lead)| (at + lead.len(), lead)));

    starts.find_map(|(start, lead)| {
        let code = first_word(&text[start..]);
        let is_status =
            code.len() == 3 && code.starts_with(['4', '5']) && code.bytes().all(|byte| byte.is_ascii_digit());
        let is_name = LEADS[..3].contains(&lead)
            && code.starts_with(|c: char| c.is_ascii_uppercase())
            && code.len() <= LONGEST_CODE;

        (is_status || is_name).then_some((start, code))
    })
}

fn first_word(text: &str) -> &str {
    let length = text.bytes().take(LONGEST_CODE + 1).take_while(u8::is_ascii_alphanumeric).count();

    &text[..length]
}

/// The one that stands nearest to the error.
fn named_action(text: &str, error_at: usize) -> Option<Action> {
    let names =
        Action::ALL.iter().map(|&action| (action.name(), action)).chain([("ListObjects", ListObjectsV1)]);
    let mut found = Vec::new();

    for (name, action) in names {
        for (before, after) in OPERATION_FRAMES {
            let framed = format!("{before}{name}{after}");
            found.extend(
                text.match_indices(&framed)
                    .map(|(at, _)| at.abs_diff(error_at))
                    .min()
                    .map(|distance| (distance, action)),
            );
        }
    }

    found.into_iter().min_by_key(|&(distance, _)| distance).map(|(_, action)| action)
}
