//! The builder's parent, whose secret may not have been fetched yet.

use super::{Document, Draft};
use crate::credential::Parent;
use crate::policy::Vars;
use crate::store::config::Profile;
use crate::store::{Account, Located};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(in crate::tui) enum Link {
    Ready(Box<Account>),
    Locked { name: String, profile: Profile, outline: Box<Parent> },
}

impl Link {
    pub fn new(located: Located) -> Result<Self> {
        Ok(match located {
            Located::Ready(account) => Self::Ready(account),
            Located::Locked(name, profile) => {
                Self::Locked { outline: Box::new(profile.outline(&name)?), name, profile }
            }
            Located::Nowhere => Self::Ready(Box::new(Account::demo()?)),
        })
    }

    pub fn account(&self) -> Option<&Account> {
        if let Self::Ready(account) = self { Some(account) } else { None }
    }

    /// Right in all but its secret, so good for showing and not for signing.
    pub fn outline(&self) -> &Parent {
        match self {
            Self::Ready(account) => &account.parent,
            Self::Locked { outline, .. } => outline,
        }
    }

    pub fn label(&self) -> &str {
        match self {
            Self::Ready(account) => account.label(),
            Self::Locked { name, .. } => name,
        }
    }

    pub fn is_demo(&self) -> bool {
        self.account().is_some_and(Account::is_demo)
    }

    pub fn secret_is_in(&self, text: &str) -> bool {
        self.account().is_some_and(|account| account.secrets().are_in(text))
    }

    /// A policy that holds the secret would put it on the screen, so it is not opened.
    pub fn refuse_secret_in(&self, draft: &Draft, document: &Document, vars: &Vars) -> Result<()> {
        let paths = draft.paths.iter().map(|(_, path)| path.as_str());
        let others = [draft.description.as_str(), document.text.as_deref().unwrap_or_default()];
        if paths.chain(others).chain(vars.iter().map(|(_, value)| value)).any(|text| self.secret_is_in(text))
        {
            return Err(Error::new(
                "the policy holds the parent's secret",
                "remove it in an editor, and roll the token",
            ));
        }
        Ok(())
    }
}
