//! Credentials as text that a shell, a config file or a program takes as it is.

pub(crate) mod templates;

use crate::{Error, Result, text};
use std::{fmt, str::FromStr};

/// An output format.
///
/// ```
/// use r2mint::credential::Parent;
/// use r2mint::export::Format;
/// use r2mint::policy::{Policy, Vars};
///
/// let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64))?;
/// let policy = Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'")?;
/// let credential = parent.mint(&policy.fill(&Vars::new())?, std::time::SystemTime::now())?;
///
/// let response_body = Format::Json.render(&credential);
/// assert!(response_body.contains(r#""bucket": "logs""#));
/// # Ok::<(), r2mint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// POSIX `export` lines.
    #[default]
    Env,
    /// `set` lines for fish.
    Fish,
    /// `$env:` lines for PowerShell.
    Powershell,
    /// `NAME=value` lines.
    Dotenv,
    /// One JSON object.
    Json,
    /// The JSON that an AWS profile's `credential_process` prints.
    CredentialProcess,
    /// A profile named `r2` for `~/.aws/config`.
    AwsProfile,
    /// A remote named `r2` for `rclone.conf`.
    Rclone,
    /// A `CREATE SECRET` statement for DuckDB.
    Duckdb,
    /// Python that makes a boto3 client.
    Python,
    /// A JavaScript module that makes an aws4fetch client.
    Javascript,
    /// A profile named `r2` for `~/.aws/credentials`.
    AwsCredentials,
}

/// Each format with its name and its use, in the order in which they are offered.
pub(crate) const FORMATS: [(Format, &str, &str); 12] = [
    (Format::Env, "env", "export lines for sh, bash and zsh"),
    (Format::Fish, "fish", "set lines for fish"),
    (Format::Powershell, "powershell", "$env: lines for PowerShell"),
    (Format::Dotenv, "dotenv", "a .env file"),
    (Format::Json, "json", "one JSON object"),
    (Format::CredentialProcess, "credential-process", "JSON for AWS credential_process"),
    (Format::AwsProfile, "aws-profile", "a profile for ~/.aws/config"),
    (Format::AwsCredentials, "aws-credentials", "a profile for ~/.aws/credentials"),
    (Format::Rclone, "rclone", "a remote for rclone.conf"),
    (Format::Duckdb, "duckdb", "CREATE SECRET for DuckDB"),
    (Format::Python, "python", "a boto3 client"),
    (Format::Javascript, "javascript", "an aws4fetch client"),
];

impl Format {
    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        self.row().1
    }

    pub(crate) fn row(self) -> (Self, &'static str, &'static str) {
        FORMATS.into_iter().find(|&(format, ..)| format == self).expect("every format has a row")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = FORMATS.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name));
        found.map(|&(format, ..)| format).ok_or_else(|| {
            let help = text::did_you_mean(name, &FORMATS.map(|(_, known, _)| known));
            Error::new(format!("unknown format {}", text::quoted(name)), help)
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
