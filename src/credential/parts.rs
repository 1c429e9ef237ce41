//! Picks the parts of a parent from variables, and refuses where two of them disagree.

use super::environment::{KEY_PAIRS, Process, TEST_ENDPOINT, Variable, Variables};
use super::parent::{Part, temporary_parent};
use super::setting::{self, Claim, Setting};
use super::{Endpoint, Parent, Token, environment};
use crate::policy::Jurisdiction;
use crate::{Error, ErrorKind, Finding, Result, text};

/// It often stands beside R2's keys under `AWS_` names, and is no slip.
const AMAZONS_ACCOUNT: &str = "AWS_ACCOUNT_ID";

#[derive(Clone, Debug)]
pub(crate) struct Keys {
    pub id: Variable,
    pub secret: Variable,
    /// What the two names start with.
    pub prefix: String,
}

/// What the variables hold of a parent. `login` may get the rest from flags.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    pub keys: Option<Keys>,
    pub account: Option<Variable>,
    pub endpoint: Option<Variable>,
    pub test_endpoint: Option<Variable>,
    /// With its variable's name.
    pub jurisdiction: Option<(Jurisdiction, String)>,
    /// For standard error. An error among them is a conflict, which counts only if these parts are used.
    pub remarks: Vec<Finding>,
}

impl Parts {
    /// The keys, and the settings that stand beside them.
    pub fn around(keys: Keys, variables: &dyn Variables) -> Result<Self> {
        let settings = Self::without_keys(Some(&keys.prefix), variables)?;
        let mut parts = Self::with_keys(Some(keys), variables)?;
        parts.fill_from(settings);
        parts.remarks.extend(parts.note_of_other_names());
        Ok(parts)
    }

    /// No more than the keys, which were found among these variables.
    pub fn with_keys(keys: Option<Keys>, variables: &dyn Variables) -> Result<Self> {
        let mut parts = Self::default();
        if let Some(keys) = &keys {
            keys.refuse_temporary(variables)?;
            // A rival that cannot be read offers no other value.
            if let Ok(Some(rival)) = variables.filled(KEY_PAIRS[1][0]) {
                parts.mention_rival(&keys.id, &rival);
            }
        }
        Ok(Self { keys, ..parts })
    }

    /// The settings for keys whose names have this prefix.
    pub fn without_keys(prefix: Option<&str>, variables: &dyn Variables) -> Result<Self> {
        let mut parts = Self { test_endpoint: variables.filled(TEST_ENDPOINT)?, ..Self::default() };
        parts.endpoint = parts.find(Setting::Endpoint, prefix, variables)?;
        parts.account = parts.find(Setting::Account, prefix, variables)?;

        let named = parts.find(Setting::Jurisdiction, prefix, variables)?;
        parts.jurisdiction =
            named.map(|named| Ok::<_, Error>((setting::jurisdiction(&named)?, named.name))).transpose()?;
        Ok(parts)
    }

    /// The first of the setting's names that has a value for it.
    fn find(
        &mut self,
        setting: Setting,
        prefix: Option<&str>,
        variables: &dyn Variables,
    ) -> Result<Option<Variable>> {
        let of_endpoint =
            self.endpoint.as_ref().and_then(Self::account_of).filter(|_| setting == Setting::Account);
        let mut chosen: Option<Variable> = None;

        for (name, claim) in setting.names(prefix) {
            let fitting = variables.filled(&name).and_then(|found| {
                let mut to_check = found.iter().filter(|_| claim != Claim::Sure);
                to_check.try_for_each(|value| setting.check(value, claim)).map(|()| found)
            });
            let stronger = chosen.as_ref().or(of_endpoint.as_ref().filter(|_| claim == Claim::Loose));

            match (fitting, stronger) {
                (Ok(Some(rival)), Some(stronger)) if setting.disagree(stronger, &rival) => {
                    let message = format!("{} and {} differ", stronger.name, rival.name);
                    let conflict =
                        Finding::error(message).fix("make the two agree, or unset the one that is not meant");
                    self.remarks.push(conflict.on_line(rival.line));
                }
                (Ok(Some(rival)), Some(stronger)) if setting == Setting::Endpoint => {
                    self.mention_rival(stronger, &rival)
                }
                (Ok(found), None) => chosen = found,
                (Err(error), None) if claim == Claim::Sure => return Err(error),
                (Err(error), None) if claim == Claim::Likely && name != AMAZONS_ACCOUNT => {
                    self.remarks.push(misfit(&name, &error));
                }
                (Ok(_) | Err(_), _) => {}
            }
        }
        Ok(chosen)
    }

    /// Adds the settings that are missing here, unless those are for another account.
    pub fn fill_from(&mut self, mut other: Self) {
        if let (Some(own), Some(others)) = (self.named_account(), other.named_account())
            && !own.text().eq_ignore_ascii_case(others.text())
        {
            return;
        }

        // An endpoint of R2's has chosen its jurisdiction.
        let has_r2_host = self.endpoint.as_ref().and_then(Self::account_of).is_some();
        self.jurisdiction = self.jurisdiction.take().or(other.jurisdiction.filter(|_| !has_r2_host));
        self.account = self.account.take().or(other.account);
        self.endpoint = self.endpoint.take().or(other.endpoint);
        self.test_endpoint = self.test_endpoint.take().or(other.test_endpoint);
        self.remarks.append(&mut other.remarks);
    }

    /// What each is, and its variable's name.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let account = self.account.as_ref().map(|account| ("account", account.name.as_str()));
        let endpoint = self.endpoint.as_ref().map(|endpoint| ("endpoint", endpoint.name.as_str()));
        let jurisdiction = self.jurisdiction.as_ref().map(|(_, name)| ("jurisdiction", name.as_str()));
        [account, endpoint, jurisdiction].into_iter().flatten()
    }

    pub fn note_of_other_names(&self) -> Option<Finding> {
        let others = self.settings().filter(|(_, name)| !setting::is_own_name(name));
        let sources: Vec<String> =
            others.map(|(what, name)| format!("the {what} comes from {name}")).collect();
        (!sources.is_empty()).then(|| Finding::note(text::join(&sources, "and")))
    }

    fn mention_rival(&mut self, chosen: &Variable, rival: &Variable) {
        if !rival.text().eq_ignore_ascii_case(chosen.text()) {
            let (used, unused) = (&chosen.name, &rival.name);
            let message = format!("{used} and {unused} differ, and {used} is used");
            self.remarks.push(Finding::note(message).on_line(chosen.line));
        }
    }

    pub fn named_account(&self) -> Option<Variable> {
        self.account.clone().or_else(|| Self::account_of(self.endpoint.as_ref()?))
    }

    /// The variable with just the account of its host, if that is R2's.
    pub fn account_of(url: &Variable) -> Option<Variable> {
        // An endpoint that does not parse is refused where it is applied.
        let (account, _) = Endpoint::parse(url.text()).ok()?.r2?;
        Some(Variable { value: account.into(), ..url.clone() })
    }

    /// `None` if no key is set at all.
    pub fn parent(&mut self) -> Result<Option<Parent>> {
        let jurisdiction = self.unopposed_jurisdiction();
        let Some(keys) = self.keys.clone() else { return Ok(None) };
        self.refuse_conflicts()?;
        let account = self.account_id()?;

        let parent = Parent::checked(account.text(), keys.id.text(), keys.secret.text());
        let mut parent = parent.map_err(|(part, error)| match part {
            Part::Account => account.blame(error),
            Part::AccessKeyId => keys.id.blame(error),
            Part::Secret => keys.secret.blame(error),
        })?;
        if let Some(url) = &self.endpoint {
            parent = parent.with_named_endpoint(url.text()).map_err(|error| url.blame(error))?;
        }
        if let Some(url) = &self.test_endpoint {
            parent = parent.on_test_server(url.text()).map_err(|error| url.blame(error))?;
        }

        match jurisdiction {
            Some(jurisdiction) => Ok(Some(parent.in_jurisdiction(jurisdiction))),
            None => Ok(Some(parent)),
        }
    }

    /// Takes the errors out of the remarks, and fails if there were any.
    pub fn refuse_conflicts(&mut self) -> Result<()> {
        Error::unless_empty(self.remarks.extract_if(.., |remark| !remark.is_warning()).collect())
    }

    /// The jurisdiction, unless the endpoint names one. If that is another, it is a conflict.
    pub fn unopposed_jurisdiction(&mut self) -> Option<Jurisdiction> {
        let &(named, _) = self.jurisdiction.as_ref()?;
        let Some(url) = &self.endpoint else { return Some(named) };
        // An endpoint that does not parse is refused where it is applied.
        let Ok(Endpoint { r2: Some((_, of_host)), .. }) = Endpoint::parse(url.text()) else {
            return Some(named);
        };

        if of_host != named {
            let message =
                format!("the jurisdiction is set to {named}, but {} names the {of_host} host", url.name);
            self.remarks.push(Finding::error(message).fix("make the two agree").on_line(url.line));
        }
        None
    }

    fn account_id(&self) -> Result<Variable> {
        if let Some(account) = self.named_account() {
            return Ok(account);
        }
        if let Some(url) = &self.endpoint {
            Endpoint::parse(url.text()).map_err(|error| url.blame(error))?;
        }
        Err(Error::new(
            "the parent's keys are set, but its account is not",
            "set R2_ACCOUNT_ID to the 32-character ID",
        ))
    }
}

impl Keys {
    /// The first pair that is set under r2mint's own names. Never half of each.
    pub fn own(variables: &dyn Variables) -> Result<Option<Self>> {
        for [id, secret] in KEY_PAIRS {
            if let Some(keys) = Self::named(id, secret, id.trim_end_matches("ACCESS_KEY_ID"), variables)? {
                return Ok(Some(keys));
            }
        }
        Ok(None)
    }

    /// `None` only if neither is set.
    pub fn named(id: &str, secret: &str, prefix: &str, variables: &dyn Variables) -> Result<Option<Self>> {
        let half = |set: Variable, unset: &str| {
            let error = Error::new(format!("{} is set, but {unset} is not", set.name), "set both");
            Err(set.line.into_iter().fold(error, Error::on_line))
        };
        match (variables.filled(id)?, variables.filled(secret)?) {
            (Some(id), Some(secret)) => {
                return Ok(Some(Self { id, secret, prefix: prefix.to_owned() }));
            }
            (Some(set), None) => return half(set, secret),
            (None, Some(set)) => return half(set, id),
            (None, None) => {}
        }

        // A CI secret that failed to arrive must not hand the job to another, perhaps stronger, parent.
        let blank: Vec<Variable> =
            [variables.get(id)?, variables.get(secret)?].into_iter().flatten().collect();
        let message = match blank.as_slice() {
            [] => return Ok(None),
            [only] => format!("{} is set but empty", only.name),
            _ => format!("{id} and {secret} are set but empty"),
        };
        let error = Error::new(message, "give the keys, or unset the variables to use another parent");
        Err(blank[0].line.into_iter().fold(error, Error::on_line))
    }

    /// A temporary secret is the hash of its token, so a token nearby tells whether this is one.
    fn refuse_temporary(&self, variables: &dyn Variables) -> Result<()> {
        let beside = variables.filled(&format!("{}SESSION_TOKEN", self.prefix))?;
        let is_opaque = |token: &Variable| Token::find(token.text()).is_err();
        let is_of_these_keys = |token: &Variable| {
            Token::find(token.text()).is_ok_and(|token| token.temporary_secret() == self.secret.value)
        };

        let token = beside
            .filter(is_opaque)
            .or_else(|| variables.session_tokens().into_iter().find(is_of_these_keys));
        match token {
            Some(token) => {
                let evidence = format!("{} holds its session token", token.name);
                Err(self.secret.blame(temporary_parent(&evidence)))
            }
            None => Ok(()),
        }
    }
}

fn misfit(name: &str, error: &Error) -> Finding {
    let first = error.first();
    let help = first.help().unwrap_or("correct it");
    Finding::error(format!("{name}: {}", first.message()))
        .fix(format!("{help}; or unset it"))
        .on_line(first.line())
}

impl Parent {
    /// Reads `R2_ACCOUNT_ID`, `R2_PARENT_ACCESS_KEY_ID`, `R2_PARENT_SECRET_ACCESS_KEY` and the optional
    /// `R2_ENDPOINT`, `R2_TEST_ENDPOINT` and `R2_JURISDICTION`, or their alternatives, as the command line does.
    /// `AWS_*` is never read as the parent.
    pub fn from_env() -> Result<Self> {
        let read = || {
            let keys = Keys::own(&Process)?.ok_or_else(environment::no_parent)?;
            Parts::around(keys, &Process)?.parent()?.ok_or_else(environment::no_parent)
        };
        read().map_err(|error| error.of_kind(ErrorKind::Parent))
    }
}
