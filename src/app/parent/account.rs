//! A parent with all that goes with it.

use super::key_file::{BASE_URL, Hints, KeyFile};
use super::secret_command;
use crate::app::extend::credential::DEMO_HOST;
use crate::app::os;
use crate::app::os::known_secrets::{self, API_TOKEN, Secrets};
use crate::app::r2;
use crate::app::store::config::Safeguards;
use crate::credential::environment::{ENDPOINT, Process, TEST_ENDPOINT};
use crate::credential::{Endpoint, Parent};
use crate::error::Remedy;
use crate::policy::{Grant, Jurisdiction};
use crate::secret::{Secret, shape};
use crate::{Error, Result};
use std::path::PathBuf;
use std::sync::OnceLock;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Demo,
    Profile(String),
    EnvFile(PathBuf),
    Environment,
    /// Typed in and not saved.
    Typed,
}

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub parent: Parent,
    pub source: Source,
    /// The token that came with this parent. Without one, the process's is used.
    pub own_api_token: Option<Secret>,
    pub api_token_command: Option<String>,
    /// Only a profile has any.
    pub safeguards: Safeguards,
    /// A command fetched the secret.
    pub is_from_command: bool,
    /// The endpoint that came with this parent, unless it is the account's ordinary host.
    pub saved_endpoint: Option<String>,
    base_url: Option<Secret>,
    hints: Hints,
}

impl Account {
    /// A test server that the process's variables name serves any parent that has no server of its own.
    pub fn new(mut parent: Parent, source: Source, own_api_token: Option<Secret>) -> Result<Self> {
        let own = parent.endpoint();
        let is_ordinary = own.jurisdiction() == Some(Jurisdiction::Default);
        let saved_endpoint = (!is_ordinary).then(|| own.origin.url().to_owned());

        let variable = |name| Process::value(name).filter(|_| source != Source::Demo);
        let is_r2 = |url: &Secret| Endpoint::parse(url.expose()).is_ok_and(|named| named.r2.is_some());
        if let Some(url) = variable(ENDPOINT).filter(|url| own.r2.is_some() && !is_r2(url)) {
            parent = parent.with_named_endpoint(url.expose()).map_err(|error| error.in_file(ENDPOINT))?;
        }
        if let Some(url) = variable(TEST_ENDPOINT) {
            parent = parent.on_test_server(url.expose()).map_err(|error| error.in_file(TEST_ENDPOINT))?;
        }
        Ok(Self {
            parent,
            source,
            own_api_token,
            api_token_command: None,
            safeguards: Safeguards::default(),
            is_from_command: false,
            saved_endpoint,
            base_url: None,
            hints: Hints::default(),
        })
    }

    /// Its secrets are this process's own, so no other user of the machine can reach what a demo job uploads.
    pub fn demo() -> Result<Self> {
        static SECRETS: OnceLock<Result<[Secret; 2]>> = OnceLock::new();
        let random =
            || Ok([os::random_hex::<32>()?.into(), format!("cfat_Demo{}", os::random_hex::<22>()?).into()]);
        let [secret, api_token] = SECRETS.get_or_init(random).clone()?;

        let made_up = Self::made_up_parent()?.with_test_endpoint(DEMO_HOST)?;
        let account =
            Self::new(made_up.with_keys(made_up.access_key_id(), &secret)?, Source::Demo, Some(api_token))?;
        Ok(Self { base_url: Some(format!("https://{DEMO_HOST}/client/v4").into()), ..account })
    }

    /// At R2's host, for showing claims. It never signs.
    pub fn made_up_parent() -> Result<Parent> {
        Parent::new(
            &"de300000".repeat(4),
            &crate::credential::DEMO_KEY_PREFIX.repeat(2),
            &"de305ec2".repeat(8),
        )
    }

    /// `None` if it holds no keys.
    pub(super) fn from_variables(found: &mut KeyFile, source: Source) -> Result<Option<Self>> {
        let Some(parent) = found.parts.parent()? else { return Ok(None) };
        let account = Self::new(parent, source, found.api_token.take())?;
        Ok(Some(Self { base_url: found.base_url.take(), hints: std::mem::take(&mut found.hints), ..account }))
    }

    /// A bucket in a jurisdiction is reached only at that one's host.
    pub fn refuse_other_host(&self, grant: &Grant) -> Result<()> {
        let signed_for = self.parent.jurisdiction().unwrap_or(Jurisdiction::Default);
        let conflict = self.hints.against(signed_for, &grant.bucket).filter(|_| grant.jurisdiction.is_none());
        conflict.map_or(Ok(()), Err)
    }

    pub(crate) fn has_keys_of(&self, other: &Self) -> bool {
        self.parent.is_same_as(&other.parent) && self.own_api_token == other.own_api_token
    }

    /// Only the keys may change under a running job, which could have written the file itself.
    pub(crate) fn in_place_of(self, earlier: &Self) -> Result<Self> {
        let (new, old) = (&self.parent, &earlier.parent);
        let is_alike = new.account_id() == old.account_id()
            && new.endpoint() == old.endpoint()
            && new.jurisdiction() == old.jurisdiction()
            && self.base_url == earlier.base_url;

        if is_alike {
            Ok(self)
        } else {
            Err(Error::new("the new one is for another account or host", "restart"))
        }
    }

    pub fn is_demo(&self) -> bool {
        self.source == Source::Demo
    }

    pub fn label(&self) -> &str {
        match &self.source {
            Source::Demo => "demo",
            Source::Profile(name) => name,
            Source::EnvFile(_) => "env file",
            Source::Environment => "environment",
            Source::Typed => "unsaved parent",
        }
    }

    /// Its own secrets, and those that the environment holds beside them.
    pub fn secrets(&self) -> Secrets {
        known_secrets::in_environment().and([self.parent.secret()]).and(&self.own_api_token)
    }

    /// Whether the grant could hold the API token, which only the profile's command can supply.
    pub fn needs_api_token_to_check(&self, grant: &Grant) -> bool {
        self.api_token_command.is_some()
            && self.own_api_token.is_none()
            && grant.signed_texts().any(shape::may_hold_api_token)
    }

    /// Runs the profile's API token command, if it has one.
    pub fn fetch_api_token(&mut self) -> Result<()> {
        if let Some(token) = self.run_api_token_command()? {
            self.own_api_token = Some(token);
        }
        Ok(())
    }

    pub fn run_api_token_command(&self) -> Result<Option<Secret>> {
        self.api_token_command.as_ref().map(|line| secret_command::run(line, &self.secrets())).transpose()
    }

    /// The API, for minting through it.
    pub fn api(&self) -> Result<r2::Api> {
        self.api_if_any()?.ok_or_else(|| {
            let lead = "set CLOUDFLARE_API_TOKEN to an admin-level token's value, or with that token, ";
            Error::with_remedy(
                "minting through the API needs an API token",
                lead,
                Remedy::new(Remedy::SAVE_PROFILE),
            )
        })
    }

    pub fn api_if_any(&self) -> Result<Option<r2::Api>> {
        let token = self.own_api_token.clone().or_else(|| Process::value(API_TOKEN));
        token.map(|token| api_at(self.base_url.clone(), token)).transpose()
    }
}

pub(crate) fn api_of_environment() -> Result<Option<r2::Api>> {
    Process::value(API_TOKEN).map(|token| api_at(None, token)).transpose()
}

/// Without a base URL of its own, it takes the process's.
pub(super) fn api_at(base_url: Option<Secret>, token: Secret) -> Result<r2::Api> {
    let base_url = base_url.or_else(|| Process::value(BASE_URL));
    r2::Api::new(base_url.as_ref().map(Secret::expose), token)
}
