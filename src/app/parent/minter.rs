//! The one path from a grant to a credential, shared by the builder and every command.

use crate::app::os::known_secrets::Secrets;
use crate::app::os::{self, Cancel, Operator};
use crate::app::parent::{Account, Source};
use crate::app::r2;
use crate::app::store::history::{Departure, Entry, History, MOST_CHARACTERS, Recipient};
use crate::credential::Credential;
use crate::policy::{Grant, Policy};
use crate::secret::Secret;
use crate::{Error, Finding, Result, text};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::SystemTime;

/// The route by which a credential is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Via {
    /// Sign here, with no network
    #[default]
    Local,
    /// Ask Cloudflare's Temporary Credentials API
    Api,
}

impl Via {
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Api => "api",
        }
    }
}

/// Who mints, by which route, and what the history says of it.
#[derive(Clone, Debug)]
pub(crate) struct Issuer {
    pub account: Account,
    pub via: Via,
    pub policy_name: String,
    /// The policy differs from the one that is saved under that name.
    pub is_policy_modified: bool,
    pub recipient: Recipient,
    /// `None` for credentials that go to no one.
    pub departure: Option<Departure>,
}

pub(crate) struct Minter {
    pub account: Account,
    pub cancel: Cancel,
    secrets: Secrets,
    /// What the profile's API token command printed, once a path has had to be checked against it.
    fetched_api_token: OnceLock<Result<Option<Secret>>>,
    api: Option<r2::Api>,
    history: Option<History>,
    policy_name: String,
    is_policy_modified: AtomicBool,
    recipient: Recipient,
    departure: Option<Departure>,
}

pub(crate) struct Minted {
    pub credential: Credential,
    pub doubt: Option<r2::Doubt>,
    /// What the history could not keep.
    pub warning: Option<Finding>,
}

impl Minted {
    pub fn warnings(&self) -> impl Iterator<Item = Finding> {
        self.doubt.map(r2::Doubt::finding).into_iter().chain(self.warning.clone())
    }
}

impl Minter {
    /// Without a `history`, nothing is recorded.
    pub fn new(issuer: Issuer, history: Option<History>, cancel: Cancel) -> Result<Self> {
        let Issuer { account, via, policy_name, is_policy_modified, recipient, departure } = issuer;
        let secrets = account.secrets();
        if recipient.holder.as_ref().is_some_and(|holder| secrets.are_in(holder)) {
            return Err(Error::new("the holder's name holds the parent's secret or API token", "remove it"));
        }

        let api = (via == Via::Api).then(|| account.api()).transpose()?;

        Ok(Self {
            api: api.map(|api| api.cancelled_by(cancel.clone())),
            cancel,
            history,
            policy_name,
            is_policy_modified: is_policy_modified.into(),
            recipient,
            departure,
            secrets,
            fetched_api_token: OnceLock::new(),
            account,
        })
    }

    /// The same route and history, for the parent that has taken this one's place.
    pub(super) fn for_account(&self, account: Account) -> Result<Self> {
        let issuer = Issuer {
            account,
            via: self.via(),
            policy_name: self.policy_name.clone(),
            is_policy_modified: self.is_policy_modified.load(Relaxed),
            recipient: self.recipient.clone(),
            departure: self.departure.clone(),
        };
        Self::new(issuer, self.history.clone(), self.cancel.clone())
    }

    pub(super) fn mark_modified(&self) {
        self.is_policy_modified.store(true, Relaxed);
    }

    pub fn via(&self) -> Via {
        if self.api.is_some() { Via::Api } else { Via::Local }
    }

    /// Whether each run has a price: a secret command may prompt, and the API counts its calls.
    pub fn is_costly(&self) -> bool {
        self.account.is_from_command || self.api.is_some()
    }

    /// Mints and records one credential.
    pub fn mint(&self, grant: &Grant) -> Result<Minted> {
        let mut minted = self.mint_unrecorded(grant)?;
        if self.history.is_some() {
            let entry = self.entry(&grant.to_policy()?, &minted.credential);
            minted.warning = self.record(&entry);
        }
        Ok(minted)
    }

    /// For a bulk run, which records one entry for all of its credentials.
    pub fn mint_unrecorded(&self, grant: &Grant) -> Result<Minted> {
        self.refuse_secrets_in(grant)?;
        self.account.safeguards.check_grant(self.account.label(), grant)?;

        let (credential, doubt) = match &self.api {
            Some(api) => api.mint(&self.account.parent, grant)?,
            None => (self.account.parent.mint(grant, SystemTime::now())?, None),
        };
        Ok(Minted { credential, doubt, warning: None })
    }

    fn refuse_secrets_in(&self, grant: &Grant) -> Result<()> {
        self.secrets.refuse_in(grant.signed_texts())?;
        if !self.account.needs_api_token_to_check(grant) {
            return Ok(());
        }

        match self.fetched_api_token.get_or_init(|| self.account.run_api_token_command()) {
            Ok(token) => token.iter().try_for_each(|token| token.refuse_in(grant.signed_texts())),
            Err(error) => Err(error.clone().with_fix("a path may hold the API token, so mend the command")),
        }
    }

    pub fn entry(&self, policy: &Policy, credential: &Credential) -> Entry {
        let parent_key_id = self.account.parent.access_key_id();
        let mut entry =
            Entry::new(&self.policy_name, policy, credential, parent_key_id, self.via().name(), os::now());
        entry.modified = self.is_policy_modified.load(Relaxed) && !self.policy_name.is_empty();

        entry.holder.clone_from(&self.recipient.holder);
        entry.by = Some(Operator::here(|text| self.fit_to_keep(text)));
        entry.departure = self.departure.as_ref().map(|Departure { way, to }| Departure {
            way: *way,
            to: to.as_deref().map(|place| self.fit_to_keep(place)),
        });

        entry.account_id = Some(self.account.parent.account_id().to_owned());
        if let Source::Profile(name) = &self.account.source {
            entry.profile = Some(name.clone());
        }
        entry
    }

    fn fit_to_keep(&self, text: &str) -> String {
        let hidden = if self.secrets.are_in(text) { self.secrets.hide(text) } else { text.to_owned() };
        text::safe(&hidden).chars().take(MOST_CHARACTERS).collect()
    }

    pub fn record(&self, entry: &Entry) -> Option<Finding> {
        self.history.as_ref()?.append(entry).unwrap_or_else(|error| {
            let message = format!("this mint is not in the history: {}", error.first().message());
            Some(Finding::warning(message).fix("make the config folder writable, or set R2MINT_HISTORY=off"))
        })
    }
}
