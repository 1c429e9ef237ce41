//! What kind of file a path holds, by its name and by its looks.

use super::earlier;
use super::user_file::Content;
use crate::app::explain::Output;
use crate::app::formats;
use crate::app::formats::lines::section_heading;
use crate::app::formats::merge::Syntax;
use crate::app::os;
use crate::app::os::files;
use crate::export::Format;
use crate::secret::sha256_hex;
use std::path::Path;
use zeroize::Zeroizing;

/// The file as it is now.
pub(super) struct Old {
    pub bytes: Zeroizing<Vec<u8>>,
    /// For recognising it. Names and keys are ASCII, whatever else the file is in.
    pub text: Zeroizing<String>,
    pub digest: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Dotenv,
    /// With whose file it is, if anything tells.
    Sections(Option<Syntax>),
    /// Nothing but comments, which every syntax takes.
    Comments,
    Other,
}

impl Kind {
    pub fn of(path: &Path, text: &str, is_earlier_output: bool) -> Self {
        if let Some(syntax) = by_place(path) {
            return Self::Sections(Some(syntax));
        }
        // What r2mint wrote to a file of its own may give way to any other format.
        if is_earlier_output {
            return if text.lines().any(is_heading) { Self::Sections(None) } else { Self::Other };
        }

        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let is_named_dotenv = name.split('.').any(|part| part == "env")
            || name.starts_with(".env")
            || name.starts_with(".dev.vars");
        let is_document =
            [".md", ".toml", ".json", ".py", ".js", ".mjs", ".ts"].iter().any(|end| name.ends_with(end));

        match lines_that_count(text).next() {
            _ if is_document => Self::Other,
            Some(first) if is_heading(first) => Self::Sections(by_settings(text)),
            _ if text.lines().any(is_heading) && by_settings(text).is_some() => {
                Self::Sections(by_settings(text))
            }
            _ if is_named_dotenv => Self::Dotenv,
            _ if name == "rclone.conf" => Self::Sections(None),
            Some(first) if is_assignment(first) => Self::Dotenv,
            Some(_) => Self::Other,
            None => Self::Comments,
        }
    }

    /// Whether output in this syntax is merged into it, or else refused, and never replaces it.
    pub fn takes(self, syntax: Syntax) -> bool {
        match self {
            Self::Dotenv => syntax == Syntax::Dotenv,
            Self::Sections(_) => syntax != Syntax::Dotenv,
            Self::Comments => true,
            Self::Other => false,
        }
    }

    pub fn syntax(self) -> Option<Syntax> {
        match self {
            Self::Dotenv => Some(Syntax::Dotenv),
            Self::Sections(syntax) => syntax,
            Self::Comments | Self::Other => None,
        }
    }
}

/// The output that a file asks for, by what it holds or else by its name.
pub(crate) fn output_for(path: &Path) -> Output {
    // Whatever is wrong with the file is said when it is written.
    let bytes = files::open_ordinary(path).and_then(files::read_bytes).unwrap_or_default();
    let old = Old::of(bytes);
    let is_for_a_shell =
        path.ends_with(".envrc") || path.extension().is_some_and(|extension| extension == "sh");

    let syntax = match Kind::of(path, &old.text, false) {
        Kind::Sections(None) if path.ends_with("rclone.conf") => Some(Syntax::Rclone),
        // A shell passes on only what is exported.
        Kind::Dotenv if is_for_a_shell => None,
        kind => kind.syntax(),
    };
    let merged = syntax.map(|syntax| Output::Format(syntax.format()));
    earlier::output_in(&old.text).filter(|_| by_place(path).is_none()).or(merged).unwrap_or_default()
}

/// The places where the AWS tools look. A variable that names a file overrules the file's name.
pub(super) fn by_place(path: &Path) -> Option<Syntax> {
    let is_named_by = |variable| {
        os::variable(variable).is_some_and(|named| files::resolved(named.as_ref()) == files::resolved(path))
    };
    let ends_in = |name| path.ends_with(name) || files::resolved(path).ends_with(name);

    match (is_named_by("AWS_CONFIG_FILE"), is_named_by("AWS_SHARED_CREDENTIALS_FILE")) {
        (true, true) => None,
        (true, false) => Some(Syntax::AwsConfig),
        (false, true) => Some(Syntax::AwsCredentials),
        (false, false) if ends_in(".aws/config") => Some(Syntax::AwsConfig),
        (false, false) => ends_in(".aws/credentials").then_some(Syntax::AwsCredentials),
    }
}

/// A lone `[default]` with keys fits both AWS files, and so tells nothing.
fn by_settings(text: &str) -> Option<Syntax> {
    let headings = || text.lines().filter_map(section_heading);
    let sets = |wanted: &str| text.lines().any(|line| name_in(line) == Some(wanted));

    if headings().any(|heading| heading.starts_with("profile ") || heading.starts_with("sso-session ")) {
        Some(Syntax::AwsConfig)
    } else if sets("aws_access_key_id") && headings().any(|heading| heading != "default") {
        Some(Syntax::AwsCredentials)
    } else {
        sets("type").then_some(Syntax::Rclone)
    }
}

fn lines_that_count(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', ';']))
}

/// A JSON array and a Markdown link start with a bracket too.
fn is_heading(line: &str) -> bool {
    let starts_with_name =
        section_heading(line).is_some_and(|name| name.trim().starts_with(char::is_alphanumeric));
    starts_with_name && line.contains(']') && !line.contains("](") && !line.contains(',')
}

fn is_assignment(line: &str) -> bool {
    let name = name_in(line.strip_prefix("export ").unwrap_or(line)).unwrap_or_default();
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn name_in(line: &str) -> Option<&str> {
    line.split_once('=').map(|(name, _)| name.trim())
}

impl Content {
    pub(super) fn holds_a_credential(self) -> bool {
        !matches!(self, Self::Signer | Self::Policy)
    }

    pub(crate) fn can_be_merged(self) -> bool {
        self.syntax().is_some()
    }

    pub(super) fn syntax(self) -> Option<Syntax> {
        let all = [Syntax::Dotenv, Syntax::AwsConfig, Syntax::AwsCredentials, Syntax::Rclone];
        all.into_iter().find(|syntax| self == Self::Credentials(Output::Format(syntax.format())))
    }
}

impl Syntax {
    pub(super) fn format(self) -> Format {
        match self {
            Self::Dotenv => Format::Dotenv,
            Self::AwsConfig => Format::AwsProfile,
            Self::AwsCredentials => Format::AwsCredentials,
            Self::Rclone => Format::Rclone,
        }
    }

    pub(super) fn file_words(self) -> &'static str {
        match self {
            Self::Dotenv => "a .env file",
            Self::AwsConfig => "an AWS config file",
            Self::AwsCredentials => "an AWS credentials file",
            Self::Rclone => "an rclone config",
        }
    }
}

impl Old {
    pub fn of(bytes: Zeroizing<Vec<u8>>) -> Self {
        // Without its zero bytes, UTF-16 with no byte-order mark shows its keys too.
        let mut text = formats::decode_anything(&bytes);
        text.retain(|character| character != '\0');
        Self { digest: sha256_hex(&bytes), text, bytes }
    }
}
