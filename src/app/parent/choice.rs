//! Which parent signs: the order in which one is looked for, and what is said about the choice.

use super::key_file::{self, KeyFile};
use super::{Account, Source, foreign_endpoint_warning};
use crate::app::explain::audit::fingerprint;
use crate::app::os::known_secrets::API_TOKEN;
use crate::app::store::Store;
use crate::app::store::config::Profile;
use crate::app::store::files::shown;
use crate::credential::environment::{ACCOUNT_IDS, ENDPOINT, ENDPOINT_URL, JURISDICTION, Process};
use crate::credential::parts::{Keys, Parts, temporary_parent};
use crate::credential::setting::is_own_name;
use crate::credential::{Endpoint, Parent};
use crate::policy::Jurisdiction;
use crate::{Finding, Result, text};
use std::path::{Path, PathBuf};

// The flags that choose a parent. clap would show a doc comment as help.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Parent token")]
pub(crate) struct Choice {
    /// Use a made-up parent, whose credentials open nothing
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
    /// The flags that were given, the one that counts first.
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
    /// The order is `--demo`, `--profile`, `--env-file`, the environment, the default profile.
    ///
    /// `remarks` gets whatever could have been chosen wrongly, also where that then leads to an error.
    pub fn locate_account(&self, choice: &Choice, remarks: &mut Vec<Finding>) -> Result<Located> {
        if let [used, unused @ ..] = choice.flags().as_slice()
            && !unused.is_empty()
        {
            let message = format!("{used} chooses the parent, and not {}", text::join(unused, "or"));
            remarks.push(Finding::warning(message).fix("give one of them"));
        }

        let located = self.first_in_order(choice, remarks)?;
        match &located {
            Located::Ready(account) => {
                self.refuse_minted_secret(account)?;
                remarks.extend(foreign_endpoint_warning(&account.parent));
            }
            Located::Locked(name, profile) => {
                remarks.extend(foreign_endpoint_warning(&profile.outline(name)?))
            }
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
        remarks.extend(overruled_variables_warning(name, &profile.outline(name)?));
        Ok(Located::Locked(name.clone(), profile.clone()))
    }

    /// A temporary secret looks like any other, but the history knows those that were minted here.
    pub(super) fn refuse_minted_secret(&self, account: &Account) -> Result<()> {
        if !account.is_demo()
            && self.history().has_recently_minted(&fingerprint(account.parent.secret().expose()))
        {
            return Err(temporary_parent("the history has its fingerprint"));
        }
        Ok(())
    }
}

fn from_key_file(path: &Path, remarks: &mut Vec<Finding>) -> Result<Account> {
    let (mut file, label) = (key_file::read(path)?, shown(path));
    file.complete();
    let account = Account::from_variables(&mut file, Source::EnvFile);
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

/// Variables that are set without keys suggest that the keys were meant to be there too.
fn overruled_variables_warning(profile_name: &str, parent: &Parent) -> Option<Finding> {
    let own_jurisdiction = parent.jurisdiction().unwrap_or(Jurisdiction::Default);
    let own_host = Endpoint::r2(parent.account_id(), own_jurisdiction).r2;
    let is_overruled = |name: &&str| {
        let Some(value) = Process::value(name) else { return false };
        match *name {
            // A test server serves the profile too.
            ENDPOINT | ENDPOINT_URL => {
                Endpoint::within(value.expose()).is_some_and(|named| named.r2 != own_host)
            }
            JURISDICTION => !value.expose().eq_ignore_ascii_case(own_jurisdiction.name()),
            // Cloudflare's own tools need this one, so it says something only if it differs.
            _ if *name == ACCOUNT_IDS[1] => !value.expose().eq_ignore_ascii_case(parent.account_id()),
            _ => true,
        }
    };

    let mut names: Vec<&str> =
        ACCOUNT_IDS.into_iter().chain([ENDPOINT, ENDPOINT_URL, JURISDICTION]).filter(is_overruled).collect();

    // One that cannot be read has a name of our own, and is among those above.
    let others = Parts::without_keys(None, &Process).unwrap_or_default();
    let account = others.account.iter().filter(|set| !set.text().eq_ignore_ascii_case(parent.account_id()));
    let jurisdiction = others.jurisdiction.iter().filter(|&&(named, _)| named != own_jurisdiction);
    let differing = account.map(|set| set.name.as_str()).chain(jurisdiction.map(|(_, name)| name.as_str()));
    names.extend(differing.filter(|name| !is_own_name(name)));
    if names.is_empty() {
        return None;
    }

    let (names, account) = (text::join(&names, "and"), text::abbreviate(parent.account_id()));
    let message = format!(
        "the environment has {names} but no keys, so the default profile {profile_name} signs, for account {account}"
    );
    let help = format!(
        "set R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY, or add --profile {profile_name}"
    );
    Some(Finding::warning(message).fix(help))
}
