//! Which parent signs: the order in which one is looked for, and what is said about the choice.

use super::key_file::{self, KeyFile};
use super::{Account, Source};
use crate::app::formats::notation::abbreviate;
use crate::app::os::files::shown;
use crate::app::os::known_secrets::API_TOKEN;
use crate::app::store::Store;
use crate::app::store::config::Profile;
use crate::credential::environment::Process;
use crate::credential::parent::temporary_parent;
use crate::credential::parts::{Keys, Parts};
use crate::credential::{Endpoint, Parent, fingerprint};
use crate::policy::Jurisdiction;
use crate::{Error, Finding, Result, text};
use std::path::{Path, PathBuf};

// The flags that choose a parent. clap would show a doc comment as help.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Parent token")]
pub(crate) struct Choice {
    /// Use a made-up parent, on sample buckets in this process
    #[arg(long, global = true)]
    pub demo: bool,
    /// Use a parent saved with `r2mint login`
    #[arg(long, global = true, value_name = "NAME")]
    pub profile: Option<String>,
    /// Read the parent's variables from a file
    #[arg(long, global = true, value_name = "FILE")]
    pub env_file: Option<PathBuf>,
}

impl Choice {
    /// The flags that were given.
    pub fn flags(&self) -> Vec<&'static str> {
        let all = [
            ("--demo", self.demo),
            ("--profile", self.profile.is_some()),
            ("--env-file", self.env_file.is_some()),
        ];
        all.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect()
    }
}

/// A parent that has been found without waiting for a keychain or a command.
#[derive(Clone, Debug)]
pub(crate) enum Located {
    Ready(Box<Account>),
    Locked(String, Profile),
    Nowhere,
}

impl Store {
    /// The order is the one flag that names a parent, the environment, and the default profile.
    ///
    /// `remarks` gets where its parts were found, also where that then leads to an error.
    pub fn locate_account(&self, choice: &Choice, remarks: &mut Vec<Finding>) -> Result<Located> {
        if let flags @ [_, _, ..] = choice.flags().as_slice() {
            let message = format!("{} each choose a parent", text::join(flags, "and"));
            return Err(Error::new(message, "give only the one that you mean"));
        }

        let located = self.first_in_order(choice, remarks)?;
        match &located {
            Located::Ready(account) => self.refuse_minted_secret(account)?,
            Located::Locked(name, profile) => drop(profile.outline(name)?),
            Located::Nowhere => {}
        }
        Ok(located)
    }

    pub fn account(&self, located: Located) -> Result<Option<Account>> {
        match located {
            Located::Ready(account) => Ok(Some(*account)),
            Located::Locked(name, profile) => self.unlock(&name, &profile).map(Some),
            Located::Nowhere => Ok(None),
        }
    }

    fn first_in_order(&self, choice: &Choice, remarks: &mut Vec<Finding>) -> Result<Located> {
        let ready = |account| Ok(Located::Ready(Box::new(account)));
        if choice.demo {
            return ready(Account::demo()?);
        }
        if let Some(name) = &choice.profile {
            return Ok(Located::Locked(name.clone(), self.config()?.profile(name)?.clone()));
        }
        if let Some(path) = &choice.env_file {
            return ready(from_key_file(path, remarks)?);
        }
        if let Some(account) = from_environment(remarks)? {
            return ready(account);
        }

        let config = self.config()?;
        let Some(name) = &config.default_profile else { return Ok(Located::Nowhere) };
        let profile = config.profile(name)?;
        refuse_contrary_variables(name, &profile.outline(name)?)?;
        Ok(Located::Locked(name.clone(), profile.clone()))
    }

    /// A temporary secret looks like any other, but the history knows those that were minted here.
    pub(super) fn refuse_minted_secret(&self, account: &Account) -> Result<()> {
        if !account.is_demo() && self.has_minted(&fingerprint(account.parent.secret().expose())) {
            return Err(temporary_parent("the history has its fingerprint"));
        }
        Ok(())
    }
}

fn from_key_file(path: &Path, remarks: &mut Vec<Finding>) -> Result<Account> {
    let (mut file, label) = (key_file::read(path)?, shown(path));
    file.complete();
    let account = Account::from_variables(&mut file, Source::EnvFile(path.to_owned()));
    remarks.extend(file.parts.remarks.into_iter().map(|remark| remark.in_file(&label)));

    account.and_then(|account| account.ok_or_else(key_file::no_keys)).map_err(|error| error.in_file(&label))
}

fn from_environment(remarks: &mut Vec<Finding>) -> Result<Option<Account>> {
    let Some(keys) = Keys::own(&Process)? else { return Ok(None) };
    let parts = Parts::around(keys, &Process)?;
    let mut found = KeyFile { parts, api_token: Process::value(API_TOKEN), ..KeyFile::default() };

    let account = Account::from_variables(&mut found, Source::Environment);
    remarks.append(&mut found.parts.remarks);
    account
}

/// Another account or host without keys suggests that the keys were meant to be there too.
fn refuse_contrary_variables(profile_name: &str, parent: &Parent) -> Result<()> {
    let mut set = Parts::without_keys(None, &Process)?;
    set.refuse_conflicts()?;

    let own = (parent.account_id().to_owned(), parent.jurisdiction().unwrap_or(Jurisdiction::Default));
    let account = set.account.filter(|account| !account.text().eq_ignore_ascii_case(&own.0));
    let jurisdiction = set.jurisdiction.filter(|&(named, _)| named != own.1);
    let endpoint =
        set.endpoint.filter(|url| Endpoint::within(url.text()).is_some_and(|named| named.r2 != Some(own)));

    let names: Vec<String> = account
        .into_iter()
        .chain(endpoint)
        .map(|set| set.name)
        .chain(jurisdiction.map(|(_, name)| name))
        .collect();
    if names.is_empty() {
        return Ok(());
    }

    let (names, account) = (text::join(&names, "and"), abbreviate(parent.account_id()));
    let message = format!(
        "the environment has {names} but no keys, and the default profile {profile_name} is for another account \
         or host (account {account})"
    );
    let help = format!(
        "set R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY, or add --profile {profile_name}"
    );
    Err(Error::new(message, help))
}
