//! Picks the parts of a parent from variables, and says so wherever it had a choice.

use super::environment::{ACCOUNT_IDS, ENDPOINT, ENDPOINT_URL, JURISDICTION, KEY_PAIRS, Variable, Variables};
use super::parent::Part;
use super::{Endpoint, Parent, Token};
use crate::policy::Jurisdiction;
use crate::{Error, Finding, Result};

#[derive(Clone, Debug)]
pub(crate) struct Keys {
    pub id: Variable,
    pub secret: Variable,
    /// The name under which a session token would go with these keys.
    pub token_name: String,
}

/// What the variables hold of a parent. `login` may get the rest from flags.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    pub keys: Option<Keys>,
    pub account: Option<Variable>,
    pub endpoint: Option<Variable>,
    pub jurisdiction: Option<Jurisdiction>,
    /// For standard error.
    pub remarks: Vec<Finding>,
}

impl Parts {
    /// Reads r2mint's own names for all but the keys.
    pub fn around(keys: Option<Keys>, variables: &dyn Variables) -> Result<Self> {
        let mut parts = Self { keys, ..Self::default() };
        if let Some(keys) = &parts.keys {
            keys.refuse_temporary(variables)?;
        }

        parts.mention_rival(KEY_PAIRS[1][0], parts.keys.as_ref().map(|keys| keys.id.clone()), variables);
        parts.account = match variables.filled(ACCOUNT_IDS[0])? {
            None => variables.filled(ACCOUNT_IDS[1])?,
            own => own,
        };
        parts.mention_rival(ACCOUNT_IDS[1], parts.account.clone(), variables);

        parts.endpoint = match variables.filled(ENDPOINT)? {
            None => parts.optional_endpoint(ENDPOINT_URL, variables),
            own => own,
        };
        parts.mention_rival(ENDPOINT_URL, parts.endpoint.clone(), variables);

        parts.jurisdiction = variables.filled(JURISDICTION)?.as_ref().map(jurisdiction).transpose()?;
        Ok(parts)
    }

    /// An endpoint under a name that other programs may use for something else, such as a public address.
    pub fn optional_endpoint(&mut self, name: &str, variables: &dyn Variables) -> Option<Variable> {
        let checked = variables.filled(name).and_then(|found| {
            found.iter().try_for_each(|variable| Endpoint::parse(variable.text()).map(drop))?;
            Ok(found)
        });
        checked.unwrap_or_else(|error| {
            self.pass_over(name, &error);
            None
        })
    }

    pub fn pass_over(&mut self, name: &str, error: &Error) {
        let first = error.first();
        let warning = Finding::warning(format!("{name} is not used: {}", first.message()));
        self.remarks.push(warning.fix(first.help().unwrap_or("remove it")).on_line(first.line()));
    }

    fn mention_rival(&mut self, name: &str, chosen: Option<Variable>, variables: &dyn Variables) {
        // A rival that cannot be read offers no other value.
        let (Some(chosen), Ok(Some(rival))) = (chosen, variables.filled(name)) else { return };
        if !rival.text().eq_ignore_ascii_case(chosen.text()) {
            let used = &chosen.name;
            let message = format!("{used} and {name} differ, and {used} is used");
            self.remarks.push(Finding::note(message).on_line(chosen.line));
        }
    }

    /// `None` if no key is set at all.
    pub fn parent(&mut self) -> Result<Option<Parent>> {
        let Some(keys) = &self.keys else { return Ok(None) };
        let account = self.account_id()?;

        let parent = Parent::checked(account.text(), keys.id.text(), keys.secret.text());
        let mut parent = parent.map_err(|(part, error)| match part {
            Part::Account => account.blame(error),
            Part::AccessKeyId => keys.id.blame(error),
            Part::Secret => keys.secret.blame(error),
        })?;
        if let Some(url) = &self.endpoint {
            parent = parent.with_endpoint(url.text()).map_err(|error| url.blame(error))?;
        }

        match self.unopposed_jurisdiction() {
            Some(jurisdiction) => Ok(Some(parent.in_jurisdiction(jurisdiction))),
            None => Ok(Some(parent)),
        }
    }

    /// The jurisdiction, unless the endpoint names one. If that is another, it stands, with a warning.
    pub fn unopposed_jurisdiction(&mut self) -> Option<Jurisdiction> {
        let named = self.jurisdiction?;
        let Some(url) = &self.endpoint else { return Some(named) };
        // An endpoint that does not parse is refused where it is applied.
        let Ok(Endpoint { r2: Some((_, of_host)), .. }) = Endpoint::parse(url.text()) else {
            return Some(named);
        };

        if of_host != named {
            let message =
                format!("the jurisdiction {named} is not used: {} names the {of_host} host", url.name);
            self.remarks.push(Finding::warning(message).fix("make the two agree").on_line(url.line));
        }
        None
    }

    fn account_id(&self) -> Result<Variable> {
        if let Some(account) = &self.account {
            return Ok(account.clone());
        }
        if let Some(url) = &self.endpoint
            && let Some((account, _)) = Endpoint::parse(url.text()).map_err(|error| url.blame(error))?.r2
        {
            return Ok(Variable { value: account.into(), ..url.clone() });
        }
        Err(Error::new(
            "the parent's keys are set, but its account is not",
            "set R2_ACCOUNT_ID to the 32-character ID",
        ))
    }
}

pub(crate) fn jurisdiction(variable: &Variable) -> Result<Jurisdiction> {
    // R2's region is `auto`, and templates repeat it here.
    if variable.text().eq_ignore_ascii_case("auto") {
        return Ok(Jurisdiction::Default);
    }
    variable.text().parse().map_err(|error| variable.blame(error))
}

impl Keys {
    /// The first pair that is set under r2mint's own names. Never half of each.
    pub fn own(variables: &dyn Variables) -> Result<Option<Self>> {
        for [id, secret] in KEY_PAIRS {
            if let Some(keys) =
                Self::named(id, secret, &id.replace("ACCESS_KEY_ID", "SESSION_TOKEN"), variables)?
            {
                return Ok(Some(keys));
            }
        }
        Ok(None)
    }

    /// `None` only if neither is set.
    pub fn named(
        id: &str,
        secret: &str,
        token_name: &str,
        variables: &dyn Variables,
    ) -> Result<Option<Self>> {
        let half = |set: Variable, unset: &str| {
            let error = Error::new(format!("{} is set, but {unset} is not", set.name), "set both");
            Err(set.line.into_iter().fold(error, Error::on_line))
        };
        match (variables.filled(id)?, variables.filled(secret)?) {
            (Some(id), Some(secret)) => {
                return Ok(Some(Self { id, secret, token_name: token_name.to_owned() }));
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
        let beside = variables.filled(&self.token_name)?;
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

pub(crate) fn temporary_parent(evidence: &str) -> Error {
    Error::new(
        format!("this is a temporary credential ({evidence}), and R2 accepts no token that one signs"),
        "use the keys of an R2 API token as the parent",
    )
}
