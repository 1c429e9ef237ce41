//! The one path from a grant to a credential, shared by the builder and every command.

use super::revocable::Revocable;
use crate::app::formats::notation::{abbreviate, to_the_minute};
use crate::app::os::known_secrets::Secrets;
use crate::app::os::{self, Cancel, Operator};
use crate::app::parent::token_manager::{TokenManager, no_api_token};
use crate::app::parent::{Account, Source};
use crate::app::r2;
use crate::app::store::Store;
use crate::app::store::history::{Destination, Entry, MOST_CHARACTERS, Recipient, Way, holder_key};
use crate::credential::{Credential, fingerprint};
use crate::error::Remedy;
use crate::policy::{Grant, Policy, Ttl};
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
    pub destination: Option<Destination>,
}

impl Issuer {
    pub fn needs_api_token(&self) -> bool {
        self.via == Via::Api || self.recipient.is_revocable
    }
}

pub(crate) struct Minter {
    pub account: Account,
    pub cancel: Cancel,
    secrets: Secrets,
    /// What the profile's API token command printed, once a path has had to be checked against it.
    fetched_api_token: OnceLock<Result<Option<Secret>>>,
    api: Option<r2::Api>,
    /// Only for a revocable credential.
    manager: Option<TokenManager>,
    pub(super) store: Store,
    pub(super) is_recorded: bool,
    /// What sets this holder's credentials apart from another's.
    spacing: Vec<u8>,
    policy_name: String,
    is_policy_modified: AtomicBool,
    recipient: Recipient,
    destination: Option<Destination>,
}

pub(crate) struct Minted {
    pub credential: Credential,
    pub doubt: Option<r2::OpaqueToken>,
    /// About its parent, and what the history could not keep.
    pub remarks: Vec<Finding>,
}

impl Minted {
    pub fn warnings(&self) -> impl Iterator<Item = Finding> {
        self.doubt.map(r2::OpaqueToken::finding).into_iter().chain(self.remarks.clone())
    }
}

impl Minter {
    pub fn new(issuer: Issuer, store: &Store, is_recorded: bool, cancel: Cancel) -> Result<Self> {
        let Issuer { account, via, policy_name, is_policy_modified, recipient, destination } = issuer;
        let secrets = account.secrets();
        if recipient.holder.as_ref().is_some_and(|holder| secrets.are_in(holder)) {
            return Err(Error::new("the holder's name holds the parent's secret or API token", "remove it"));
        }

        let is_lost = !is_recorded && !recipient.is_revocable && destination.is_some();
        if recipient.holder.is_some() && is_lost {
            let message = "the history is switched off, so nothing would know who holds this";
            return Err(Error::new(
                message,
                "switch it on, make the credential revocable, or name no holder",
            ));
        }

        let api = (via == Via::Api).then(|| account.api()).transpose()?;
        let manager = recipient.is_revocable.then(|| manager_for(&account, via, store)).transpose()?;

        Ok(Self {
            api: api.map(|api| api.cancelled_by(cancel.clone())),
            cancel,
            manager,
            spacing: recipient
                .holder
                .as_ref()
                .map(|holder| spacing_for(holder, &account))
                .unwrap_or_default(),
            store: store.clone(),
            is_recorded,
            policy_name,
            is_policy_modified: is_policy_modified.into(),
            recipient,
            destination,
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
            destination: self.destination.clone(),
        };
        Self::new(issuer, &self.store, self.is_recorded, self.cancel.clone())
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

    fn is_for_gateway(&self) -> bool {
        self.destination.as_ref().is_some_and(|destination| destination.way == Way::Gateway)
    }

    /// The credential is in the history by the time that this returns it. A gateway records its job as a whole.
    pub fn mint(&self, grant: &Grant) -> Result<Minted> {
        let policy = grant.to_policy()?;
        match &self.manager {
            Some(manager) => self.mint_revocable(manager, grant, &policy),
            None if self.is_recorded && !self.is_for_gateway() => {
                self.mint_for_one_holder(grant.clone(), &policy)
            }
            None => self.mint_unrecorded(grant),
        }
    }

    pub fn mint_unrecorded(&self, grant: &Grant) -> Result<Minted> {
        self.check_parent(grant)?;
        self.mint_by_checked_parent(grant)
    }

    /// For a bulk run, which checks the parent and records one entry for many credentials.
    pub fn mint_by_checked_parent(&self, grant: &Grant) -> Result<Minted> {
        if self.is_for_gateway() && !grant.may_overwrite {
            return self.mint_by_checked_parent(&grant.for_signing()?);
        }
        self.check(grant)?;
        if self.manager.is_some() {
            return Err(Error::new("revocable credentials are minted one at a time", "mint each by itself"));
        }

        let (credential, doubt) = match &self.api {
            Some(api) => api.mint(&self.account.parent, grant)?,
            None => (self.account.parent.mint_spaced(grant, SystemTime::now(), &self.spacing)?, None),
        };
        Ok(Minted { credential, doubt, remarks: Vec::new() })
    }

    /// For a credential of this minter's that leaves once more, in another way.
    pub fn record_again(&self, grant: &Grant, credential: &Credential) -> Result<Option<Finding>> {
        self.record(&self.entry(&grant.to_policy()?, credential))
    }

    /// The API gives one grant the same credential throughout a second, whoever it is for. A second less of life
    /// gives another.
    fn mint_for_one_holder(&self, mut grant: Grant, policy: &Policy) -> Result<Minted> {
        loop {
            let mut minted = self.mint_unrecorded(&grant)?;
            let entry = self.entry(policy, &minted.credential);

            match self.store.history().and_then(|history| history.record_unless_shared(&entry)) {
                Ok(true) => return Ok(minted),
                Ok(false) => {
                    grant.ttl = Ttl::from_seconds(grant.ttl.seconds() - 1).map_err(|_| is_shared())?
                }
                Err(error) => {
                    minted.remarks.push(self.unrecorded(error)?);
                    return Ok(minted);
                }
            }
        }
    }

    fn mint_revocable(&self, manager: &TokenManager, grant: &Grant, policy: &Policy) -> Result<Minted> {
        self.check(grant)?;
        self.check_parent(grant)?;

        let revocable =
            Revocable { manager, usual_parent: &self.account.parent, grant, cancel: &self.cancel };
        let (credential, remarks) = revocable.mint(self.recipient.holder.as_deref(), |credential| {
            // With the history off, only what a revocation needs is kept.
            let entry = self.entry(policy, credential);
            if self.is_recorded { entry } else { Entry { policy: String::new(), ..entry } }
        })?;
        Ok(Minted { credential, doubt: None, remarks })
    }

    /// Fails if the parent is not the one for this grant, or R2 is known to refuse it.
    pub fn check_parent(&self, grant: &Grant) -> Result<()> {
        self.account.parent.refuse_other_account(grant.account.as_ref())?;
        self.account.refuse_other_host(grant)?;

        // A copy of a parent's keys outlives its rotation, in a variable, a file or a builder that is still open.
        let key_id = self.account.parent.access_key_id();
        let Some(time) = self.store.time_of_deletion(key_id).filter(|_| self.manager.is_none()) else {
            return Ok(());
        };

        let (key_id, time) = (abbreviate(key_id), to_the_minute(time));
        let message = format!("the parent {key_id} was deleted at {time} UTC, so R2 refuses what it signs");
        Err(Error::new(message, "use the profile that was rotated, or another parent"))
    }

    fn check(&self, grant: &Grant) -> Result<()> {
        grant.refuse_what_needs_a_gateway()?;
        self.refuse_secrets_in(grant)?;
        self.account.safeguards.check_grant(self.account.label(), grant)
    }

    fn refuse_secrets_in(&self, grant: &Grant) -> Result<()> {
        self.secrets.refuse_in(grant.signed_texts())?;
        if !self.account.needs_api_token_to_check(grant) {
            return Ok(());
        }

        match self.fetched_api_token.get_or_init(|| self.account.run_api_token_command()) {
            Ok(token) => token.iter().try_for_each(|token| token.refuse_in(grant.signed_texts())),
            Err(error) => Err(error.clone().with_fix("a path may hold the API token, so fix the command")),
        }
    }

    pub fn entry(&self, policy: &Policy, credential: &Credential) -> Entry {
        let entry = self.bare_entry().of(policy, credential);
        match self.manager {
            Some(_) => Entry {
                parent_key_id: credential.access_key_id().to_owned(),
                revocable: true,
                signer: None,
                ..entry
            },
            None => entry,
        }
    }

    /// All that is known before anything is minted.
    pub(super) fn bare_entry(&self) -> Entry {
        let parent = &self.account.parent;
        let destination = self.destination.as_ref().map(|Destination { way, to }| Destination {
            way: *way,
            to: to.as_deref().map(|place| self.fit_to_keep(place)),
        });

        Entry {
            time: os::now(),
            parent_key_id: parent.access_key_id().to_ascii_lowercase(),
            fingerprint: "-".into(),
            via: self.via().name().into(),
            name: text::safe(&self.policy_name),
            count: 1,
            modified: self.is_policy_modified.load(Relaxed) && !self.policy_name.is_empty(),
            holder: self.recipient.holder.clone(),
            by: Some(Operator::here(|text| self.fit_to_keep(text))),
            destination,
            account_id: Some(parent.account_id().to_owned()),
            profile: if let Source::Profile(name) = &self.account.source { Some(name.clone()) } else { None },
            signer: Some(fingerprint(parent.secret().expose())),
            ..Entry::default()
        }
    }

    fn fit_to_keep(&self, text: &str) -> String {
        let hidden = if self.secrets.are_in(text) { self.secrets.hide(text) } else { text.to_owned() };
        text::safe(&hidden).chars().take(MOST_CHARACTERS).collect()
    }

    pub fn record(&self, entry: &Entry) -> Result<Option<Finding>> {
        let outcome = self.is_recorded.then(|| self.store.history()?.record(entry));
        outcome.and_then(Result::err).map(|error| self.unrecorded(error)).transpose()
    }

    /// Without a holder, this is only a warning, so that a job with a read-only home still gets its credentials.
    pub(super) fn unrecorded(&self, cause: Error) -> Result<Finding> {
        if self.recipient.holder.is_some() {
            return Err(
                cause.and([Finding::note("a credential with a holder never leaves without its record")])
            );
        }
        let message = format!("this mint is not in the history: {}", cause.first().headline());
        Ok(Finding::warning(message)
            .fix("r2mint history says how to fix that; R2MINT_HISTORY=off stops the recording"))
    }
}

/// One grant gives one credential a second, and two holders of the same could not be told apart after a leak.
///
/// The white space spells 48 bits of a hash of the holder and the parent's secret, so the name cannot be guessed.
fn spacing_for(holder: &str, account: &Account) -> Vec<u8> {
    let mut keyed = account.parent.secret().clone();
    keyed.push_str(&holder_key(holder));

    let digits = fingerprint(keyed.expose());
    let nibbles = digits.chars().filter_map(|digit| digit.to_digit(16));
    nibbles.flat_map(|nibble| [nibble / 4, nibble % 4]).map(|bits| b" \t\n\r"[bits as usize]).collect()
}

fn is_shared() -> Error {
    Error::outside("another holder has just been given the same credential", "try again")
}

fn manager_for(account: &Account, via: Via, store: &Store) -> Result<TokenManager> {
    if via == Via::Api {
        return Err(Error::with_remedy(
            "a revocable credential is signed here, by a parent of its own",
            "",
            Remedy::new(Remedy::MINT_LOCALLY),
        ));
    }

    let api = account.api_if_any()?.ok_or_else(|| no_api_token("a revocable credential"))?;
    Ok(TokenManager { store: store.clone(), tokens: api.tokens_of(account.parent.account_id()) })
}
