//! The languages that a signer is written in.

use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Language {
    #[default]
    #[value(alias = "ts")]
    Typescript,
    #[value(alias = "js")]
    Javascript,
    #[value(alias = "py")]
    Python,
    #[value(alias = "golang")]
    Go,
}

impl Language {
    pub const ALL: [Self; 4] = [Self::Typescript, Self::Javascript, Self::Python, Self::Go];

    pub fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "ts" | "mts" => Some(Self::Typescript),
            "js" | "mjs" => Some(Self::Javascript),
            "py" => Some(Self::Python),
            "go" => Some(Self::Go),
            _ => None,
        }
    }

    /// As `--lang` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Typescript => "typescript",
            Self::Javascript => "javascript",
            Self::Python => "python",
            Self::Go => "go",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Typescript => "ts",
            Self::Javascript => "mjs",
            Self::Python => "py",
            Self::Go => "go",
        }
    }

    pub(super) fn template(self) -> &'static str {
        match self {
            Self::Typescript => include_str!("templates/signer.ts"),
            Self::Javascript => include_str!("templates/signer.mjs"),
            Self::Python => include_str!("templates/signer.py"),
            Self::Go => include_str!("templates/signer.go"),
        }
    }

    pub(super) fn comment(self) -> &'static str {
        if self == Self::Python { "#" } else { "//" }
    }
}
