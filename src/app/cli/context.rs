//! What every command is given, and the way from there to a parent that can mint.

use super::console;
use crate::app::extend::secret::looks_secret;
use crate::app::os::known_secrets;
use crate::app::parent::{Account, Choice, Located};
use crate::app::store::Store;
use crate::policy::{Policy, Vars};
use crate::secret::shape;
use crate::text::{self, quoted};
use crate::{Error, ErrorKind, Finding, Result};

/// The process's exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Exit(pub u8);

pub(super) struct Context {
    pub store: Store,
    pub parent: Choice,
}

impl Context {
    /// For a command that changes saved profiles: such a flag would suggest that it leaves them alone.
    pub fn refuse_flags(&self, command: &str, refused: &[&str]) -> Result<()> {
        match self.parent.flags().into_iter().find(|flag| refused.contains(flag)) {
            Some(flag) => Err(Error::new(
                format!("{command} changes real saved profiles, so it does not take {flag}"),
                format!("leave out {flag}; nothing was changed"),
            )),
            None => Ok(()),
        }
    }

    /// For a command that only reads, and needs no parent.
    pub fn warn_of_unused_flags(&self, command: &str) {
        let flags = self.parent.flags();
        if !flags.is_empty() {
            let message = format!(
                "{command} is the same for every parent, and does not use {}",
                text::join(&flags, "or")
            );
            console::report(&Finding::warning(message));
        }
    }

    /// The profile that a command's own argument or `--profile` names.
    pub fn profile_name<'a>(&'a self, argument: Option<&'a str>) -> Result<Option<&'a str>> {
        match (argument, self.parent.profile.as_deref()) {
            (Some(one), Some(other)) if one != other => {
                let message =
                    format!("two profiles are named: {} and --profile {}", quoted(one), quoted(other));
                Err(Error::new(message, "name one; nothing was changed"))
            }
            (argument, flag) => Ok(argument.or(flag)),
        }
    }

    pub fn locate_account(&self) -> Result<Located> {
        reporting(|remarks| self.store.locate_account(&self.parent, remarks))
    }

    pub fn find_account(&self) -> Result<Option<Account>> {
        self.store.account(self.locate_account()?)
    }

    /// For a command that prints a policy without minting. It fetches the parent only if a text could be its secret.
    pub fn refuse_secrets_in(&self, policy: &Policy, vars: &Vars) -> Result<()> {
        let values = vars.iter().map(|(_, value)| value);
        let texts = policy.paths.written().chain(values).chain([policy.bucket.as_str(), &policy.description]);

        let is_suspect = texts.clone().any(|text| looks_secret(text) || shape::may_hold_api_token(text));
        let secrets = match is_suspect.then(|| self.find_account()).transpose()?.flatten() {
            Some(mut account) => account.fetch_api_token().map(|()| account.secrets())?,
            None => known_secrets::in_environment(),
        };

        if texts.into_iter().any(|text| secrets.are_in(text)) {
            let message = "the policy or a value holds the parent's secret or API token";
            return Err(Error::new(message, "remove it, and roll the token"));
        }
        Ok(())
    }
}

/// Says a step's remarks, also if it fails.
fn reporting<T>(step: impl FnOnce(&mut Vec<Finding>) -> T) -> T {
    let mut remarks = Vec::new();
    let outcome = step(&mut remarks);
    remarks.iter().for_each(console::report);
    outcome
}

impl Exit {
    pub const YES: Self = Self(0);
    pub const NO: Self = Self(1);
    pub const BAD_INPUT: Self = Self(2);
    pub const OUTSIDE_FAILURE: Self = Self(3);

    pub fn yes_if(answer: bool) -> Self {
        if answer { Self::YES } else { Self::NO }
    }
}

pub(super) fn report_failure(error: &Error) -> Exit {
    error.findings().iter().for_each(console::report);
    if error.kind() == ErrorKind::Outside { Exit::OUTSIDE_FAILURE } else { Exit::BAD_INPUT }
}
