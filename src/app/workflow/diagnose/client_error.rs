//! Finds a client's error in a message that may hold anything else too.

use super::place::{self, Place};
use crate::app::r2::codes::CODES;
use crate::policy::Action::{self, *};

/// What stands before a status, or before a code that is not known here.
const LEADS: [&str; 9] = [
    "An error occurred (",
    "<Code>",
    "api error ",
    "tatusCode: ",
    "status code: ",
    "Status Code: ",
    "S3 error: ",
    "returned error: ",
    "HTTP ",
];

/// What stands around the name of an operation. A mail program may have broken the line on either side of it.
const OPERATION_FRAMES: [(&str, &str); 7] = [
    ("", " operation"),
    ("calling the ", "\n"),
    ("calling the ", " \n"),
    ("S3: ", ","),
    ("", "Command"),
    ("executing \"", "\""),
    ("S3Client.", "Async("),
];
const OPERATION_VERBS: [&str; 10] =
    ["Get", "Put", "List", "Delete", "Create", "Head", "Copy", "Upload", "Abort", "Complete"];

const UPLOAD: Task = Task {
    words: "an upload",
    actions: &[PutObject, CreateMultipartUpload, UploadPart, CompleteMultipartUpload],
};
const DOWNLOAD: Task = Task { words: "a download", actions: &[GetObject, HeadObject] };

/// Where no operation is named, these tell what was tried.
const CUES: [(Task, &[&str]); 5] = [
    // s5cmd repeats its command, whose first address is the source.
    (DOWNLOAD, &["\"cp s3://"]),
    (UPLOAD, &["upload failed", "Failed to upload", "\"cp ", "-X PUT", " -T ", "--upload-file"]),
    (DOWNLOAD, &["download failed", "failed to open source"]),
    (
        Task { words: "a deletion", actions: &[DeleteObject, DeleteObjects] },
        &["delete failed", "Couldn't delete", "Failed to delete", "-X DELETE"],
    ),
    (
        Task { words: "a listing", actions: &[ListObjectsV2, ListObjectsV1] },
        &["error listing", "error reading destination", "Failed to ls"],
    ),
];
const FROM_THE_GATEWAY: &str = "r2mint gateway: ";
const LONGEST_MESSAGE: usize = 600;
const LONGEST_CODE: usize = 40;

/// What a client was doing, which takes any of several operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Task {
    pub words: &'static str,
    /// The most usual first.
    pub actions: &'static [Action],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ClientError {
    /// S3's code, or else the status: an answer to HEAD has no body. It is letters or digits.
    pub code: String,
    /// As the error names it, which may be none of R2's actions.
    pub operation: Option<String>,
    /// What the client was doing, where the error names no operation.
    pub task: Option<Task>,
    pub place: Option<Place>,
    pub names_amazon: bool,
    /// The cause that r2mint's gateway gave.
    pub gateway_message: Option<String>,
}

impl ClientError {
    pub fn find(text: &str) -> Option<Self> {
        // Chat and mail programs leave spaces of their own.
        let text = &text.replace('\u{a0}', " ").replace("\r\n", "\n");
        let (at, code) = known_code(text).or_else(|| other_code(text))?;

        let operation = named_operation(text, at).or_else(|| called_operation(text));
        let cued = CUES.into_iter().find(|(_, cues)| cues.iter().any(|cue| text.contains(cue)));
        let mut error = Self {
            code: code.to_owned(),
            task: cued.map(|(task, _)| task).filter(|_| operation.is_none()),
            operation,
            place: None,
            // Every S3 server names this host in its XML.
            names_amazon: text.replace("amazonaws.com/doc/", "").contains(".amazonaws.com")
                && !text.contains(".r2."),
            gateway_message: gateway_message(text),
        };

        error.place = place::find(text, at, error.possible_actions().first().copied());
        if error.operation.is_none() && error.task.is_none() && text.contains("Failed to copy") {
            error.task = error.place.as_ref().map(|place| if place.is_target { UPLOAD } else { DOWNLOAD });
        }
        Some(error)
    }

    /// Only if the error names it.
    pub fn action(&self) -> Option<Action> {
        Action::ALL.iter().copied().find(|action| Some(action.name()) == self.operation.as_deref())
    }

    /// Empty if nothing is known of it, or if it is none of R2's actions.
    pub fn possible_actions(&self) -> Vec<Action> {
        self.action().into_iter().chain(self.task.iter().flat_map(|task| task.actions).copied()).collect()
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
fn named_operation(text: &str, error_at: usize) -> Option<String> {
    let starts = OPERATION_VERBS.iter().flat_map(|verb| text.match_indices(verb));
    let framed = starts.filter_map(|(at, verb)| {
        let (before, word) = (&text[..at], first_word(&text[at..]));
        let is_name = word[verb.len()..].starts_with(|c: char| c.is_ascii_uppercase())
            && !before.ends_with(|c: char| c.is_ascii_alphanumeric());
        let name = ["Command", "Async"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
        let after = &text[at + name.len()..];
        let is_framed =
            OPERATION_FRAMES.iter().any(|(start, end)| before.ends_with(start) && after.starts_with(end));
        (is_name && is_framed).then_some((at.abs_diff(error_at), name))
    });
    framed.min().map(|(_, name)| if name == "ListObjects" { ListObjectsV1.name() } else { name }.to_owned())
}

/// The one SDK call that a stack trace or a piece of code shows, as `put_object(` or `.putObject(`.
fn called_operation(text: &str) -> Option<String> {
    let plain = text.replace('_', "").to_ascii_lowercase();
    let mut called = Action::ALL
        .iter()
        .filter(|action| plain.contains(&format!(".{}(", action.name().to_ascii_lowercase())));
    called.next().filter(|_| called.next().is_none()).map(|action| action.name().to_owned())
}

fn gateway_message(text: &str) -> Option<String> {
    let (_, rest) = text.split_once(FROM_THE_GATEWAY)?;
    let line = rest.lines().next()?;
    let ends = ["</Message>", " status code: ", " (Service: "].into_iter().filter_map(|end| line.find(end));
    Some(line[..ends.min().unwrap_or(line.len()).min(line.floor_char_boundary(LONGEST_MESSAGE))].to_owned())
}

/// The number of a line that reports a failure, for a message in which no client's error is known.
pub(super) fn line_of_other_error(text: &str) -> Option<usize> {
    let is_failure = |word: &str| {
        let name = word.strip_suffix(':').map(str::to_ascii_lowercase).unwrap_or_default();
        word == "ERROR"
            || word == "Traceback"
            || ["error", "exception", "failed"].iter().any(|end| name.ends_with(end))
    };
    let index = text
        .lines()
        .position(|line| !line.starts_with(['#', '/']) && line.split_whitespace().any(is_failure))?;
    Some(index + 1)
}
