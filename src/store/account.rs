//! A parent with all that goes with it, and the order in which one is looked for.

use super::config::{Config, Profile};
use super::files::shown;
use super::{Store, env_file, secret_command};
use crate::credential::environment::{self, API_TOKEN, ENDPOINT, Lookup, filled, process_variable};
use crate::credential::{Endpoint, Parent};
use crate::policy::Grant;
use crate::secret::{Secret, Secrets, shape};
use crate::{Error, Result, r2};
use std::path::PathBuf;

const BASE_URL: &str = "CLOUDFLARE_BASE_URL";

// The flags that choose a parent. clap would show a doc comment as help.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Parent token")]
pub(crate) struct Choice {
    /// Use a made-up parent: nothing that it signs works anywhere
    #[arg(long, global = true)]
    pub demo: bool,
    /// Use a parent saved with `r2mint login`
    #[arg(long, global = true, value_name = "NAME")]
    pub profile: Option<String>,
    /// Read the parent's variables from a file
    #[arg(long, global = true, value_name = "FILE")]
    pub env_file: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Demo,
    Profile(String),
    EnvFile,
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
    /// The endpoint that came with this parent, unless it is the account's ordinary host.
    pub saved_endpoint: Option<String>,
    base_url: Option<Secret>,
}

/// A parent that has been found without waiting for a keychain or a command.
#[derive(Clone, Debug)]
pub(crate) enum Located {
    Ready(Box<Account>),
    Locked(String, Profile),
    Nowhere,
}

impl Account {
    /// A test server named in the process's `R2_ENDPOINT` serves any parent that has no server of its own.
    pub fn new(mut parent: Parent, source: Source, own_api_token: Option<Secret>) -> Result<Self> {
        let own = parent.endpoint();
        let is_ordinary = own.jurisdiction() == Some(crate::policy::Jurisdiction::Default);
        let saved_endpoint = (!is_ordinary).then(|| own.origin.url().to_owned());
        let inherited =
            filled(&process_variable, ENDPOINT).filter(|_| source != Source::Demo && own.r2.is_some());
        if let Some(url) = inherited
            && Endpoint::parse(url.expose()).map_err(|error| error.in_file(ENDPOINT))?.r2.is_none()
        {
            parent = parent.with_endpoint(url.expose())?;
        }
        Ok(Self { parent, source, own_api_token, api_token_command: None, saved_endpoint, base_url: None })
    }

    pub fn demo() -> Result<Self> {
        let parent = Parent::new(&"de300000".repeat(4), &"de30ac55".repeat(4), &"de305ec2".repeat(8))?;
        Self::new(parent, Source::Demo, None)
    }

    fn from_variables(lookup: Lookup<'_>, source: Source) -> Result<Option<Self>> {
        let Some(parent) = environment::parent(lookup)? else { return Ok(None) };
        let account = Self::new(parent, source, filled(lookup, API_TOKEN))?;
        Ok(Some(Self { base_url: filled(lookup, BASE_URL), ..account }))
    }

    pub fn is_demo(&self) -> bool {
        self.source == Source::Demo
    }

    pub fn label(&self) -> &str {
        match &self.source {
            Source::Demo => "demo",
            Source::Profile(name) => name,
            Source::EnvFile => "env file",
            Source::Environment => "environment",
            Source::Typed => "unsaved parent",
        }
    }

    /// Its own secrets, and those that the environment holds beside them.
    pub fn secrets(&self) -> Secrets {
        environment::secrets().and([self.parent.secret()]).and(&self.own_api_token)
    }

    /// Whether the grant could hold the API token, which only the profile's command can supply.
    pub fn needs_api_token_to_check(&self, grant: &Grant) -> bool {
        self.api_token_command.is_some()
            && self.own_api_token.is_none()
            && grant.signed_texts().any(shape::may_hold_api_token)
    }

    pub fn refuse_demo(&self, what: &str) -> Result<()> {
        if self.is_demo() {
            let message = format!("{what} needs a real parent: demo mode never uses the network");
            return Err(Error::new(message, "connect to an account"));
        }
        Ok(())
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

    pub fn api(&self) -> Result<r2::Api> {
        self.refuse_demo("the API")?;
        let token =
            self.own_api_token.clone().or_else(|| filled(&process_variable, API_TOKEN)).ok_or_else(|| {
                let help =
                    "set CLOUDFLARE_API_TOKEN to an admin-level token's value, or save one with r2mint login";
                Error::new("minting through the API needs an API token", help)
            })?;
        let base_url = self.base_url.clone().or_else(|| filled(&process_variable, BASE_URL));
        r2::Api::new(base_url.as_ref().map(Secret::expose), token)
    }
}

impl Store {
    /// The order is `--demo`, `--profile`, `--env-file`, the environment, the default profile.
    pub fn locate_account(&self, choice: &Choice) -> Result<Located> {
        let ready = |account| Ok(Located::Ready(Box::new(account)));
        let locked =
            |config: &Config, name: &str| Ok(Located::Locked(name.to_owned(), config.profile(name)?.clone()));
        if choice.demo {
            return ready(Account::demo()?);
        }
        if let Some(name) = &choice.profile {
            return locked(&self.config()?, name);
        }
        if let Some(path) = &choice.env_file {
            let variables = env_file::read(path)?;
            let account = Account::from_variables(&|name| variables.get(name), Source::EnvFile)
                .map_err(|error| variables.place(error, &shown(path)))?;
            let help = "it needs R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY";
            let no_keys = || Error::new("this file sets no parent token", help).in_file(&shown(path));
            return ready(account.ok_or_else(no_keys)?);
        }
        if let Some(account) = Account::from_variables(&process_variable, Source::Environment)? {
            return ready(account);
        }
        let config = self.config()?;
        config.default_profile.as_ref().map_or(Ok(Located::Nowhere), |name| locked(&config, name))
    }

    pub fn account(&self, choice: &Choice) -> Result<Option<Account>> {
        match self.locate_account(choice)? {
            Located::Ready(account) => Ok(Some(*account)),
            Located::Locked(name, profile) => self.unlock(&name, &profile).map(Some),
            Located::Nowhere => Ok(None),
        }
    }
}
