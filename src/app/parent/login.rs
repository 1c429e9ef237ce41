//! Turns what the dashboard hands out into a parent, for `login` and the builder's connect dialog.

use super::account::api_at;
use super::key_file::{self, KeyFile};
use super::token_manager::checked_id;
use super::{Account, Source};
use crate::credential::{Endpoint, Parent};
use crate::policy::Jurisdiction;
use crate::secret::shape::is_hex;
use crate::secret::{Secret, Shape, sha256_hex};
use crate::{Error, Finding, Result};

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
    /// The API's, if a key file names one.
    pub base_url: Option<Secret>,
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

    /// Fills the empty parts from the text of a key file, or from a line each. Returns what to say about it.
    pub fn fill_from_text(&mut self, text: &str) -> Result<Vec<Finding>> {
        if key_file::has_names(text) {
            return self.fill_from_key_file(key_file::read_text(text)?);
        }

        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).map(Secret::from);
        for index in 0..self.parts().len() {
            if self.parts()[index].is_empty() && !self.can_do_without(index) {
                *self.parts()[index] = lines.next().unwrap_or_default();
                self.move_token_value();
            }
        }
        if self.secret.is_empty() || lines.next().is_some() {
            let help =
                "give the account, the access key ID and the secret, a line each, less those already given";
            return Err(Error::new("there are too few or too many lines", help));
        }
        Ok(Vec::new())
    }

    pub fn fill_from_key_file(&mut self, mut file: KeyFile) -> Result<Vec<Finding>> {
        if self.account.is_empty() {
            file.complete();
        }

        let KeyFile { mut parts, api_token, base_url, hints, .. } = file;
        if parts.keys.is_none() && (self.access_key_id.is_empty() || self.secret.is_empty()) {
            // An API token is a parent too, unless a part of another has been given.
            let is_alone = self.access_key_id.is_empty() && self.secret.is_empty();
            self.secret = api_token
                .clone()
                .filter(|token| is_alone && is_token_value(token))
                .ok_or_else(key_file::no_keys)?;
        }
        self.base_url = base_url;

        let jurisdiction = parts.unopposed_jurisdiction();
        parts.refuse_conflicts()?;
        // A URL that was given as the account says which endpoint is meant.
        if self.endpoint.is_none() && self.account_url().is_none() {
            self.endpoint = parts.test_endpoint.or(parts.endpoint).map(|url| url.value);
        }

        let account = parts.account.map(|account| account.value).or(self.r2_url().cloned());
        let (id, secret) = parts.keys.map(|keys| (keys.id.value, keys.secret.value)).unzip();
        let found =
            [("account", account), ("access key ID", id), ("secret", secret), ("API token", api_token)];
        for (part, (what, found)) in self.parts().into_iter().zip(found) {
            match found {
                Some(found) if part.is_empty() => *part = found,
                Some(found) if !is_alike(part, &found) => {
                    let message = format!("its {what} is not the one that was given beside it");
                    return Err(Error::new(message, "give only the one that you mean; nothing was changed"));
                }
                _ => {}
            }
        }

        if let Some(jurisdiction) = jurisdiction
            && self.endpoint.is_none()
            && is_hex(self.account.expose(), 32)
        {
            self.endpoint = Some(Endpoint::r2(self.account.expose(), jurisdiction).origin.url().into());
        }

        let url = self.endpoint.as_ref().map(Secret::expose).or(self.account_url());
        let signed_for = url.and_then(Endpoint::within).and_then(|endpoint| endpoint.jurisdiction());
        parts.remarks.extend(hints.warning_for_a_profile(signed_for.unwrap_or(Jurisdiction::Default)));
        Ok(parts.remarks)
    }

    fn account_url(&self) -> Option<&str> {
        Some(self.account.expose().trim()).filter(|typed| typed.contains(['.', ':']))
    }

    /// Whether the secret is a token value, which is converted only after asking.
    pub fn has_token_value(&self) -> bool {
        is_token_value(&self.secret)
    }

    /// A token's value may be given in answer to any of the first questions.
    pub fn move_token_value(&mut self) {
        let misplaced =
            [&mut self.account, &mut self.access_key_id].into_iter().find(|part| is_token_value(part));
        if let Some(value) = misplaced.filter(|_| self.secret.is_empty()) {
            self.secret = std::mem::take(value);
        }
    }

    /// Whether Cloudflare must be asked for the access key ID, and perhaps for the account.
    pub fn is_value_alone(&self) -> bool {
        self.has_token_value() && self.access_key_id.is_empty()
    }

    /// `index` is that of a part.
    pub fn can_do_without(&self, index: usize) -> bool {
        index < 2 && self.is_value_alone()
    }

    /// Turns a token's value into the keys that it stands for. The value goes only to Cloudflare's API.
    pub fn identify(&mut self) -> Result<()> {
        let api = api_at(self.base_url.clone(), self.secret.expose().trim().into())?;
        if self.account.is_empty() {
            self.account = api.only_account_id()?.into();
        }

        let account_id = checked_id(self.account_id()?.trim())?;
        self.access_key_id = api.own_id(account_id.as_str())?.as_str().into();
        self.convert_token_value();
        Ok(())
    }

    pub fn convert_token_value(&mut self) {
        self.secret = sha256_hex(self.secret.expose().trim().as_bytes()).into();
    }

    fn account_id(&self) -> Result<String> {
        match self.account_url().map(Endpoint::parse).transpose()? {
            Some(Endpoint { r2: Some((account_id, _)), .. }) => Ok(account_id),
            Some(_) => {
                let help = "give the account ID; a test server goes in R2_TEST_ENDPOINT";
                Err(Error::new("the URL is not one of R2's, so it names no account", help))
            }
            None => Ok(self.account.expose().to_owned()),
        }
    }

    pub fn account(&self) -> Result<Account> {
        let mut parent = Parent::new(&self.account_id()?, self.access_key_id.expose(), self.secret.expose())?;
        if let Some(url) = self.endpoint.as_ref().map(Secret::expose).or(self.account_url()) {
            parent = parent.with_named_endpoint(url)?;
        }
        let api_token = Some(Secret::from(self.api_token.expose().trim())).filter(|token| !token.is_empty());
        api_token.iter().try_for_each(crate::app::r2::check_api_token)?;
        Account::new(parent, Source::Typed, api_token)
    }
}

fn is_token_value(text: &Secret) -> bool {
    Shape::of(text.expose().trim()) == Some(Shape::ApiToken)
}

/// An account may be given as its ID or as a URL that holds it.
fn is_alike(one: &Secret, other: &Secret) -> bool {
    one.expose().contains(other.expose()) || other.expose().contains(one.expose())
}
