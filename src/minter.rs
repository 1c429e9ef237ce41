//! The one path from a grant to a credential, shared by the builder and every command.

use crate::credential::Credential;
use crate::policy::{Grant, Policy};
use crate::store::config::Config;
use crate::store::history::{Entry, History};
use crate::store::{Account, Store};
use crate::{Finding, Result, r2, system};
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

pub(crate) struct Minter {
    pub account: Account,
    api: Option<r2::Api>,
    history: Option<History>,
    /// What the history calls the policy.
    policy_name: String,
}

pub(crate) struct Minted {
    pub credential: Credential,
    /// Why the mint is missing from the history.
    pub warning: Option<Finding>,
}

impl Minter {
    pub fn new(
        store: &Store,
        config: &Config,
        account: Account,
        via: Via,
        policy_name: &str,
    ) -> Result<Self> {
        Ok(Self {
            api: (via == Via::Api).then(|| account.api()).transpose()?,
            // A demo credential opens nothing, so it is not something that is still out there.
            history: (!account.is_demo() && config.records_history()).then(|| store.history()),
            policy_name: policy_name.to_owned(),
            account,
        })
    }

    pub fn via(&self) -> Via {
        if self.api.is_some() { Via::Api } else { Via::Local }
    }

    /// Mints and records one credential.
    pub fn mint(&self, grant: &Grant) -> Result<Minted> {
        let policy = grant.to_policy()?;
        let credential = self.mint_unrecorded(grant)?;
        let warning = self.record(&self.entry(&policy, &credential));
        Ok(Minted { credential, warning })
    }

    /// For a bulk run, which records one entry for all of its credentials.
    pub fn mint_unrecorded(&self, grant: &Grant) -> Result<Credential> {
        if let Some(token) = &self.account.own_api_token {
            token.refuse_in(grant.prefixes().chain(grant.objects()))?;
        }
        match &self.api {
            Some(api) => api.mint(&self.account.parent, grant),
            None => self.account.parent.mint(grant, SystemTime::now()),
        }
    }

    pub fn entry(&self, policy: &Policy, credential: &Credential) -> Entry {
        let parent_key_id = self.account.parent.access_key_id();
        Entry::new(&self.policy_name, policy, credential, parent_key_id, self.via().name(), system::now())
    }

    pub fn record(&self, entry: &Entry) -> Option<Finding> {
        let error = self.history.as_ref()?.append(entry).err()?;
        let warning =
            Finding::warning(format!("this mint is not in the history: {}", error.first().message()));
        Some(warning.fix("make the config folder writable, or set R2MINT_HISTORY=off"))
    }
}
