//! `--format github`: hands credentials to the later steps of a GitHub Actions job.

use crate::app::cli::console;
use crate::app::os;
use crate::app::os::child::{BUN_ENDPOINTS, BUN_KEYS};
use crate::app::os::files;
use crate::credential::Credential;
use crate::export::Format;
use crate::export::templates::STALE_VARIABLES;
use crate::secret::Secret;
use crate::{Error, Result};
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

/// The file from which the runner takes them.
pub(super) struct Variables {
    path: PathBuf,
    file: File,
}

impl Variables {
    /// Before the mint, so that none is made for nothing.
    pub fn open() -> Result<Self> {
        let path = PathBuf::from(os::variable("GITHUB_ENV").ok_or_else(|| {
            Error::new(
                "GITHUB_ENV is not set",
                "run this in a step of GitHub Actions, or choose another --format",
            )
        })?);

        // A step cannot unset a variable for the next.
        let mut rivals = STALE_VARIABLES.into_iter().chain(BUN_KEYS).chain(BUN_ENDPOINTS);
        if let Some(rival) = rivals.find(|name| os::variable(name).is_some()) {
            let message =
                format!("{rival} is set, and in later steps some clients would prefer it to this credential");
            return Err(Error::new(message, "take it out of the job's variables, or use r2mint exec"));
        }

        let file = files::open_private(&path).map_err(|error| files::write_failure(&path, &error))?;
        Ok(Self { path, file })
    }

    pub fn hand_on(mut self, credential: &Credential) -> Result<()> {
        // The runner prints each step's variables, so they go nowhere unless the masks have.
        let masks = [credential.secret_access_key(), credential.session_token()];
        let masks = Secret::from(["::add-mask::", masks[0], "\n::add-mask::", masks[1], "\n"].concat());
        if !console::write_results(masks.expose().as_bytes())? {
            let message = "the masks could not be printed, so no variable was set";
            return Err(Error::outside(message, "leave standard output to the runner"));
        }

        // An earlier line may lack its end, and the runner ignores an empty one. It takes no comments.
        let is_empty = self.file.metadata().is_ok_and(|found| found.len() == 0);
        let mut lines = Secret::from(if is_empty { "" } else { "\n" });
        lines.push_str(Secret::from(Format::Dotenv.render(credential)).expose());
        self.file
            .write_all(lines.expose().as_bytes())
            .map_err(|error| files::write_failure(&self.path, &error))
    }
}
