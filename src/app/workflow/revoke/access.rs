//! How this machine reaches an account: with which API token, and at which S3 endpoint.

use crate::app::formats::notation::abbreviate;
use crate::app::parent::token_manager::{checked_id, names};
use crate::app::parent::{Account, Located, Source, api_of_environment};
use crate::app::r2::api::token::ApiToken;
use crate::app::r2::api::token_routes::Tokens;
use crate::app::store::Store;
use crate::app::store::config::Config;
use crate::app::store::history::Entry;
use crate::credential::endpoint::Origin;
use crate::credential::environment::Process;
use crate::credential::parts::Parts;
use crate::credential::{Endpoint, Parent};
use crate::secret::Secret;
use crate::text::safe;
use crate::{Error, Result};
use std::collections::HashMap;

#[derive(Clone)]
pub(crate) struct Access {
    pub(super) config: Config,
    in_use: Located,
    /// A flag names the parent in use, so no other profile is asked for an API token.
    is_chosen: bool,
    /// By account. A command that fetches a token may prompt, so it runs once.
    tokens: HashMap<String, Result<Option<Tokens>>>,
}

/// A revocable credential, as Cloudflare's list shows it.
#[derive(Clone)]
pub(super) struct Listed {
    pub entry: Entry,
    pub token_name: String,
}

impl Access {
    pub fn new(config: Config, in_use: Located, is_chosen: bool) -> Self {
        // The profiles' API tokens are Cloudflare's, and must not be sent to a test server.
        let is_on_test_server = matches!(&in_use, Located::Ready(account) if account.parent.endpoint().r2.is_none() && !matches!(account.source, Source::Profile(_)));
        Self { config, in_use, is_chosen: is_chosen || is_on_test_server, tokens: HashMap::new() }
    }

    pub(super) fn demo_account(&self) -> Option<String> {
        let Located::Ready(account) = &self.in_use else { return None };
        account.is_demo().then(|| account.parent.account_id().to_owned())
    }

    pub(super) fn is_demo(&self) -> bool {
        self.demo_account().is_some()
    }

    /// Whether getting an API token may run a command, which may prompt.
    pub fn needs_terminal(&self) -> bool {
        let has_command = self.config.profiles.values().any(|profile| profile.api_token_command.is_some());
        has_command && !self.is_demo()
    }

    /// Every known parent, the one in use first. They have no secret, unless it was at hand.
    fn parents(&self) -> Vec<Parent> {
        let in_use = match &self.in_use {
            Located::Ready(account) => Some(account.parent.clone()),
            Located::Locked(name, profile) => profile.outline(name).ok(),
            Located::Nowhere => None,
        };
        in_use
            .into_iter()
            .chain(self.config.profiles.iter().flat_map(|(name, profile)| profile.outline(name)))
            .collect()
    }

    pub(super) fn account_of(&self, key_id: &str) -> Option<String> {
        let parent =
            self.parents().into_iter().find(|parent| parent.access_key_id().eq_ignore_ascii_case(key_id))?;
        Some(parent.account_id().to_owned())
    }

    /// The accounts of the parent in use and of the other profiles; with no parent, that of the environment's token.
    pub(super) fn accounts(&self) -> Result<Vec<String>> {
        let most = if self.is_chosen { 1 } else { usize::MAX };
        let mut accounts =
            Vec::from_iter(self.parents().iter().take(most).map(|parent| parent.account_id().to_owned()));

        if let (Located::Nowhere, Some(api)) = (&self.in_use, api_of_environment()?) {
            match Parts::without_keys(None, &Process)?.account {
                Some(named) => accounts.insert(0, checked_id(named.text().trim())?.as_str().to_owned()),
                None if accounts.is_empty() => accounts.push(api.only_account_id()?),
                None => {}
            }
        }
        let mut seen = std::collections::HashSet::new();
        accounts.retain(|account| seen.insert(account.clone()));
        Ok(accounts)
    }

    /// By the API token of the profile that minted, of the parent in use, of another profile, or of the environment.
    pub(super) fn tokens_of(
        &mut self,
        store: &Store,
        account_id: &str,
        minter: Option<&str>,
    ) -> Result<Option<Tokens>> {
        if !self.tokens.contains_key(account_id) {
            let found = self.find_tokens(store, checked_id(account_id)?.as_str(), minter);
            self.tokens.insert(account_id.to_owned(), found);
        }
        self.tokens[account_id].clone()
    }

    fn find_tokens(&self, store: &Store, account_id: &str, minter: Option<&str>) -> Result<Option<Tokens>> {
        let others = self.config.profiles.iter().filter(|_| !self.is_chosen);
        let (first, last): (Vec<_>, Vec<_>) = others.partition(|(name, _)| Some(name.as_str()) == minter);
        let locked = |(name, profile): (&String, &_)| Located::Locked(name.clone(), Clone::clone(profile));

        for parent in
            first.into_iter().map(locked).chain([self.in_use.clone()]).chain(last.into_iter().map(locked))
        {
            let api = match parent {
                Located::Ready(mut account) if account.parent.account_id() == account_id => {
                    account.fetch_api_token()?;
                    account.api_if_any()?
                }
                Located::Locked(name, profile)
                    if profile.account_id.trim().eq_ignore_ascii_case(account_id) =>
                {
                    store.api_of_profile(&name, &profile)?
                }
                _ => None,
            };
            if let Some(api) = api {
                return Ok(Some(api.tokens_of(account_id)));
            }
        }

        // The environment's token is taken to be for the account in use, and not for that of every profile.
        let parents = self.parents();
        let is_of_another_profile =
            parents.iter().position(|parent| parent.account_id() == account_id) > Some(0);
        let api = api_of_environment()?.filter(|_| minter.is_some() || !is_of_another_profile);
        Ok(api.map(|api| api.tokens_of(account_id)))
    }

    /// The entry's parent, with a made-up secret, at the server that the entry was minted for.
    ///
    /// Any other server would refuse the key ID too, and that would prove nothing.
    pub(super) fn probe_for(&self, entry: &Entry) -> Result<Parent> {
        let unknown = || Error::new("the history has not kept its account", "check it in the dashboard");
        let account_id =
            entry.account_id.clone().or_else(|| self.account_of(&entry.parent_key_id)).ok_or_else(unknown)?;
        let secret = Secret::from("0".repeat(64));
        let at_r2 = Account::new(
            Parent::new(&account_id, &entry.parent_key_id, secret.expose())?,
            Source::Typed,
            None,
        )?;

        let jurisdiction =
            entry.endpoint.as_deref().and_then(|url| Endpoint::parse(url).ok()?.jurisdiction());
        let serves_it = |parent: &Parent| {
            let is_at =
                |url: &String| parent.endpoint_for(jurisdiction).origin.host() == Origin::host_of(url);
            parent.account_id() == account_id && entry.endpoint.as_ref().is_none_or(is_at)
        };
        let known = self.parents().into_iter().chain([at_r2.parent]).find(serves_it).ok_or_else(|| {
            let server = safe(entry.endpoint.as_deref().unwrap_or_default());
            let message = format!(
                "it is for {server}, which no parent of the account {} names",
                abbreviate(&account_id)
            );
            Error::new(message, "choose a parent with that endpoint")
        })?;
        known.with_keys(&entry.parent_key_id, &secret)
    }

    /// `None` unless it carries r2mint's mark, has signed one credential, and can still be used.
    pub(super) fn credential_of(&self, token: &ApiToken, account_id: &str) -> Option<Listed> {
        let (token_name, key_id) = (token.name.clone()?, token.id.as_str());
        let entry = Entry {
            time: token.issued().unwrap_or_else(crate::app::os::now),
            expires: token.expires()?,
            parent_key_id: key_id.to_owned(),
            fingerprint: "-".into(),
            name: "(minted elsewhere)".into(),
            count: 1,
            holder: names::read(&token_name)?.holder.map(safe),
            account_id: Some(account_id.to_owned()),
            revocable: true,
            ..Entry::default()
        };
        (!token.has_expired && self.config.profiles_with(key_id).is_empty())
            .then_some(Listed { entry, token_name })
    }
}
