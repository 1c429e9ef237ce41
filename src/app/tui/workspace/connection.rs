//! The builder's parent, whose secret may not have been fetched yet.

use super::document::Document;
use super::draft::Draft;
use crate::app::parent::{Account, Located, Source};
use crate::app::store::config::{Profile, Safeguards};
use crate::app::tui::veil::Veil;
use crate::credential::Parent;
use crate::policy::{Jurisdiction, Policy};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum Connection {
    Ready { account: Box<Account>, veil: Veil },
    Locked { name: String, profile: Profile, outline: Box<Parent>, veil: Veil },
}

impl Connection {
    pub fn new(located: Located) -> Result<Self> {
        Ok(match located {
            Located::Ready(account) => Self::ready(account),
            Located::Nowhere => Self::ready(Account::demo()?.into()),
            Located::Locked(name, profile) => {
                let outline = Box::new(profile.outline(&name)?);
                let veil =
                    Veil::ByShape { ids: format!("{} {}", outline.account_id(), outline.access_key_id()) };
                Self::Locked { name, profile, outline, veil }
            }
        })
    }

    pub(super) fn ready(account: Box<Account>) -> Self {
        Self::Ready { veil: Veil::ByValue(account.secrets()), account }
    }

    pub fn account(&self) -> Option<&Account> {
        if let Self::Ready { account, .. } = self { Some(account) } else { None }
    }

    pub fn located(&self) -> Located {
        match self {
            Self::Ready { account, .. } => Located::Ready(account.clone()),
            Self::Locked { name, profile, .. } => Located::Locked(name.clone(), profile.clone()),
        }
    }

    pub fn veil(&self) -> &Veil {
        let (Self::Ready { veil, .. } | Self::Locked { veil, .. }) = self;
        veil
    }

    /// Right in all but its secret, so good for showing and not for signing.
    pub fn outline(&self) -> &Parent {
        match self {
            Self::Ready { account, .. } => &account.parent,
            Self::Locked { outline, .. } => outline,
        }
    }

    pub fn label(&self) -> &str {
        match self {
            Self::Ready { account, .. } => account.label(),
            Self::Locked { name, .. } => name,
        }
    }

    pub fn safeguards(&self) -> Safeguards {
        match self {
            Self::Ready { account, .. } => account.safeguards,
            Self::Locked { profile, .. } => profile.safeguards,
        }
    }

    pub(super) fn set_safeguards(&mut self, safeguards: Safeguards) {
        match self {
            Self::Ready { account, .. } => account.safeguards = safeguards,
            Self::Locked { profile, .. } => profile.safeguards = safeguards,
        }
    }

    pub fn check_limits(&self, policy: &Policy) -> Result<()> {
        self.outline().refuse_other_account(policy.account())?;
        self.safeguards().check(self.label(), policy)
    }

    pub fn is_demo(&self) -> bool {
        self.account().is_some_and(Account::is_demo)
    }

    pub fn is_profile(&self, wanted: &str) -> bool {
        match self {
            Self::Ready { account, .. } => matches!(&account.source, Source::Profile(name) if name == wanted),
            Self::Locked { name, .. } => name == wanted,
        }
    }

    pub fn is_locked(&self) -> bool {
        self.account().is_none()
    }

    /// Whether the account is this same parent, now with its secret.
    pub fn waits_for(&self, account: &Account) -> bool {
        self.is_locked()
            && self.label() == account.label()
            && self.outline().access_key_id() == account.parent.access_key_id()
    }

    /// The jurisdiction `by` steps from `current`. `None` is the endpoint's own.
    pub fn next_jurisdiction(&self, current: Option<Jurisdiction>, by: isize) -> Option<Jurisdiction> {
        let mut choices = vec![None];
        choices.extend(Jurisdiction::ALL.map(Some));

        // Naming the default only says something when the endpoint has another.
        if self.own_jurisdiction() == Jurisdiction::Default {
            choices.retain(|&choice| choice != Some(Jurisdiction::Default));
        }

        let at = choices.iter().position(|&choice| choice == current).unwrap_or(0);
        choices[(at as isize + by).rem_euclid(choices.len() as isize) as usize]
    }

    pub fn own_jurisdiction(&self) -> Jurisdiction {
        self.outline().endpoint().jurisdiction().unwrap_or(Jurisdiction::Default)
    }

    pub fn secret_is_in(&self, text: &str) -> bool {
        !self.is_locked() && self.veil().hides(text)
    }

    /// A policy that holds the secret would put it on the screen, so it is not opened.
    pub fn refuse_secret_in(&self, draft: &Draft, document: &Document) -> Result<()> {
        self.refuse_secret_among(document.texts_with(draft))
    }

    pub fn refuse_secret_among<'a>(&self, mut texts: impl Iterator<Item = &'a str>) -> Result<()> {
        if texts.any(|text| self.secret_is_in(text)) {
            let help = "remove it in an editor, and roll the token";
            return Err(Error::new("the policy holds the parent's secret", help));
        }
        Ok(())
    }
}
