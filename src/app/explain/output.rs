//! What `--format` and the copy dialog offer: the library's formats, and the note.

use super::note;
use crate::app::extend::secret::looks_secret;
use crate::credential::Credential;
use crate::export::templates::{DEMO_REMARK, Labels};
use crate::export::{FORMATS, Format, templates};
use crate::policy::Grant;
use crate::secret::shape;
use crate::text::{did_you_mean, quoted, rfc3339};
use crate::{Error, Result};

const LONGEST_NAME: usize = 64;
/// In a pattern, it stands for any value.
const ANY: &str = "\u{fffc}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Format(Format),
    /// It needs the grant as well as the credential, so it is no [`Format`].
    Note,
    /// The lines of `dotenv`, for the later steps of a job. Only `mint` has it.
    Github,
}

impl Default for Output {
    fn default() -> Self {
        Self::Format(Format::default())
    }
}

impl Output {
    pub fn named(name: &str) -> Result<Self> {
        let all = || Self::all().chain([Self::Github]);
        all().find(|output| output.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = all().map(Self::name).collect();
            Error::new(format!("unknown format {}", quoted(name)), did_you_mean(name, &names))
        })
    }

    /// The outputs that can be copied, printed or written to a file.
    pub fn all() -> impl Iterator<Item = Self> {
        FORMATS.into_iter().map(|(format, ..)| Self::Format(format)).chain([Self::Note])
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Format(format) => format.name(),
            Self::Note => "note",
            Self::Github => "github",
        }
    }

    /// As the subject of a sentence.
    pub fn noun(self) -> String {
        format!("{} credentials", self.name().trim_end_matches("-credentials"))
    }

    pub fn usage(self) -> &'static str {
        match self {
            Self::Format(format) => format.usage(),
            Self::Note => "plain text, for a person",
            Self::Github => "masked variables for a GitHub Actions job",
        }
    }

    /// Whether it defines a profile, a remote or a secret.
    pub fn takes_name(self) -> bool {
        matches!(
            self,
            Self::Format(Format::AwsProfile | Format::AwsCredentials | Format::Rclone | Format::Duckdb)
        )
    }

    /// A name is put into the output as it is, so it must be plain.
    pub fn check_name(name: &str) -> Result<()> {
        let is_plain =
            name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(shape::is_word_char);
        if !is_plain || name.len() > LONGEST_NAME || looks_secret(name) {
            let help = "start with a letter, and use up to 64 letters, digits, _ and -";
            return Err(Error::new(format!("the name {} cannot be used", quoted(name)), help));
        }
        Ok(())
    }

    /// Whether the text is this output for some credential, and nothing more.
    pub fn could_have_written(self, text: &str) -> bool {
        match self {
            Self::Format(format) => {
                [false, true].iter().any(|&is_demo| fits(text, &pattern(format, is_demo)))
            }
            Self::Note => note::is_one(text),
            Self::Github => false,
        }
    }

    /// The text holds secrets.
    pub fn render(self, credential: &Credential, grant: &Grant, name: Option<&str>) -> String {
        let is_demo = credential.is_demo();
        match self {
            Self::Format(format) => templates::render(format, credential, Labels { name, is_demo }),
            Self::Note => note::render(credential, grant, is_demo.then_some(DEMO_REMARK)),
            Self::Github => Format::Dotenv.render(credential),
        }
    }
}

fn pattern(format: Format, is_demo: bool) -> String {
    let any = Credential {
        access_key_id: ANY.into(),
        secret_access_key: ANY.into(),
        session_token: ANY.into(),
        expires_at: 0,
        endpoint: format!("{ANY}://{ANY}"),
        bucket: ANY.into(),
    };
    let text = templates::render(format, &any, Labels { name: Some(ANY), is_demo });

    // The expiry, whether DuckDB uses TLS, and its secret's name, which is not quoted in every file.
    text.replace(&rfc3339(0), ANY)
        .replace("false", ANY)
        .replace(&format!("SECRET \"{ANY}\""), &format!("SECRET {ANY}"))
}

fn fits(text: &str, pattern: &str) -> bool {
    let word_fits = |word: &str, wanted: &str| match (wanted.split_once(ANY), wanted.rsplit_once(ANY)) {
        (Some((start, _)), Some((_, end))) => word
            .strip_prefix(start)
            .and_then(|rest| rest.strip_suffix(end))
            .is_some_and(|value| !value.is_empty()),
        _ => word == wanted,
    };

    let mut words = text.split_whitespace();
    let all_fit =
        pattern.split_whitespace().all(|wanted| words.next().is_some_and(|word| word_fits(word, wanted)));
    all_fit && words.next().is_none()
}

impl Format {
    pub(crate) fn usage(self) -> &'static str {
        self.row().2
    }
}
