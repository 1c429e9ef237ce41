//! Turns what the dashboard hands out into a parent, for `login` and the builder's connect dialog.

use super::{Account, Source, env_file};
use crate::credential::environment::{self, API_TOKEN, ENDPOINT};
use crate::credential::{Endpoint, Parent};
use crate::secret::{Secret, Shape, sha256_hex};
use crate::{Error, Result};

/// The answers as they were typed or pasted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answers {
    /// An account ID, or the S3 URL, perhaps with a jurisdiction and a bucket.
    pub account: Secret,
    /// A server other than the one that `account` implies.
    pub endpoint: Option<Secret>,
    pub access_key_id: Secret,
    /// The secret access key, or an API token's value.
    pub secret: Secret,
    pub api_token: Secret,
}

impl Answers {
    pub fn parts(&mut self) -> [&mut Secret; 4] {
        [&mut self.account, &mut self.access_key_id, &mut self.secret, &mut self.api_token]
    }

    /// The endpoint, if it is R2's and so names the account too.
    pub fn r2_url(&self) -> Option<&Secret> {
        self.endpoint
            .as_ref()
            .filter(|url| Endpoint::parse(url.expose()).is_ok_and(|endpoint| endpoint.r2.is_some()))
    }

    /// Fills the empty parts from `R2_*` variables, or from a line each.
    pub fn fill_from_text(&mut self, text: &str) -> Result<()> {
        if text.contains('=') {
            return self.fill_from_variables(&env_file::parse(text)?);
        }
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).map(Secret::from);
        for part in self.parts().into_iter().filter(|part| part.is_empty()) {
            *part = lines.next().unwrap_or_default();
        }
        if self.secret.is_empty() || lines.next().is_some() {
            let help =
                "give the account, the access key ID and the secret, a line each, less those already given";
            return Err(Error::new("there are too few or too many lines", help));
        }
        Ok(())
    }

    pub fn fill_from_variables(&mut self, variables: &env_file::Variables) -> Result<()> {
        let lookup = &|name: &str| variables.get(name);
        let (id, secret) = environment::key_pair(lookup)?.map(|(_, id, secret)| (id, secret)).unzip();
        self.endpoint = self.endpoint.take().or(environment::filled(lookup, ENDPOINT));
        let account = environment::account_id(lookup).or(self.r2_url().cloned());
        let found = [account, id, secret, environment::filled(lookup, API_TOKEN)];
        for (part, found) in self.parts().into_iter().zip(found).filter(|(part, _)| part.is_empty()) {
            *part = found.unwrap_or_default();
        }
        Ok(())
    }

    /// Whether the secret is a token value, which is converted only after asking.
    pub fn has_token_value(&self) -> bool {
        Shape::of(self.secret.expose().trim()) == Some(Shape::ApiToken)
    }

    pub fn convert_token_value(&mut self) {
        self.secret = sha256_hex(self.secret.expose().trim().as_bytes()).into();
    }

    pub fn account(&self) -> Result<Account> {
        let typed = self.account.expose().trim();
        let url = typed.contains(['.', ':']).then_some(typed);
        let account_id = match url.map(Endpoint::parse).transpose()? {
            Some(Endpoint { r2: Some((account_id, _)), .. }) => account_id,
            Some(_) => {
                let help = "give the account ID; a test server goes in --endpoint or R2_ENDPOINT";
                return Err(Error::new("the URL is not one of R2's, so it names no account", help));
            }
            None => typed.to_owned(),
        };
        let mut parent = Parent::new(&account_id, self.access_key_id.expose(), self.secret.expose())?;
        if let Some(url) = self.endpoint.as_ref().map(Secret::expose).or(url) {
            parent = parent.with_endpoint(url)?;
        }
        let api_token = Some(Secret::from(self.api_token.expose().trim())).filter(|token| !token.is_empty());
        api_token.iter().try_for_each(crate::r2::check_api_token)?;
        Account::new(parent, Source::Typed, api_token)
    }
}
