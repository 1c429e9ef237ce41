//! The routes that make, read and delete API tokens. An answer that cannot be read is a failure.

use super::token::{ApiToken, Group, Rights, TokenId};
use super::{Answer, Api, unusable};
use crate::secret::Secret;
use crate::{Error, Result};

const PAGE_SIZE: usize = 50;
/// Far past the 500 tokens that an account may have.
const MOST_PAGES: usize = 200;

/// The tokens of one account, or those of the user whose token calls.
#[derive(Clone)]
pub(crate) struct Tokens {
    pub(super) api: Api,
    pub account_id: String,
    pub are_users: bool,
}

pub(crate) enum Creation {
    /// With its value, which is shown only once.
    Made(Box<ApiToken>, Secret),
    /// It is certain that no token was made.
    Refused(Error),
}

impl Api {
    /// `account_id` must have been checked, since it goes into URLs.
    pub fn tokens_of(&self, account_id: &str) -> Tokens {
        Tokens { api: self.clone(), account_id: account_id.to_owned(), are_users: false }
    }
}

impl Tokens {
    pub fn owned_by_user(&self, are_users: bool) -> Self {
        Self { are_users, ..self.clone() }
    }

    /// For work that can wait for another day: no request is tried again, or takes long.
    pub fn in_passing(&self) -> Self {
        let api = Api { http: self.api.http.clone().in_passing(), ..self.api.clone() };
        Self { api, ..self.clone() }
    }

    /// `false` if the bearer is one of these tokens and is not in its own list, as where it lists only what it has made.
    pub fn is_whole(&self, list: &[ApiToken]) -> Result<bool> {
        match self.bearer() {
            Ok(bearer) => Ok(list.iter().any(|token| token.id == bearer.id)),
            // A user's token is in no account's list, so that shows nothing.
            Err(error) => self.owned_by_user(true).bearer().map(|_| true).map_err(|_| error),
        }
    }

    pub fn api(&self) -> &Api {
        &self.api
    }

    pub(super) fn path(&self, rest: &str) -> String {
        match self.are_users {
            true => format!("/user/tokens{rest}"),
            false => format!("/accounts/{}/tokens{rest}", self.account_id),
        }
    }

    fn get(&self, rest: &str) -> Result<Answer> {
        let answer = self.api.ask("GET", &self.path(rest))?;
        if answer.is_success() { Ok(answer) } else { Err(self.explained(&answer)) }
    }

    /// With how many seconds our clock is ahead of Cloudflare's.
    pub fn permission_group(&self, name: &str) -> Result<(Group, i64)> {
        let answer = self.get("/permission_groups")?;
        let mut groups: Vec<Group> = answer.result("list of permission groups")?;
        groups.retain(|group| group.name.as_deref() == Some(name));

        match <[Group; 1]>::try_from(groups) {
            Ok([only]) => Ok((only, answer.reply.clock_ahead.unwrap_or(0))),
            Err(found) => Err(Error::outside(
                format!("Cloudflare lists {} permission groups named {name}", found.len()),
                "check that the account has R2; a newer r2mint may know the group's new name",
            )),
        }
    }

    /// After an error, the token may have been made all the same.
    pub fn create(&self, name: &str, rights: &Rights) -> Result<Creation> {
        let (path, body) = (self.path(""), rights.to_request(name));
        let reply = self.api.http.send_at_most_once(|| Ok(self.api.request("POST", &path, Some(&body))))?;
        let mut answer = self.api.read(reply)?;

        if answer.json["success"] == false && (400..500).contains(&answer.reply.status) {
            return Ok(Creation::Refused(self.explained_creation(&answer)));
        }
        if !answer.is_success() {
            return Err(self.explained(&answer));
        }

        let value = answer.take_plain("value", &self.api.secrets())?;
        Ok(Creation::Made(answer.result("token")?, value))
    }

    /// `None` only where a whole listing confirms it, since a 404 may also mean a wrong route.
    pub fn find(&self, id: &TokenId) -> Result<Option<ApiToken>> {
        let answer = self.api.ask("GET", &self.path(&format!("/{}", id.as_str())))?;
        if answer.reply.status == 404 {
            return Ok(self.list()?.into_iter().find(|token| token.id == *id));
        }
        if !answer.is_success() {
            return Err(self.explained(&answer));
        }

        let token: ApiToken = answer.result("token")?;
        if token.id == *id { Ok(Some(token.read_at(answer.server_now()))) } else { Err(unusable("token")) }
    }

    pub fn list(&self) -> Result<Vec<ApiToken>> {
        let (mut all, mut first_total) = (Vec::<ApiToken>::new(), None);

        for number in 1..=MOST_PAGES {
            let answer = self.get(&format!("?include_expired=true&page={number}&per_page={PAGE_SIZE}"))?;
            let page: Vec<ApiToken> = answer.result("list of tokens")?;
            let total = answer.json["result_info"]["total_count"].as_u64();

            // Pages that shift or repeat could hide a token.
            let repeats = page.iter().any(|token| all.iter().any(|earlier| earlier.id == token.id));
            if repeats || *first_total.get_or_insert(total) != total {
                break;
            }

            let is_last = page.is_empty();
            all.extend(page.into_iter().map(|token| token.read_at(answer.server_now())));
            match total {
                Some(total) if all.len() as u64 >= total => return Ok(all),
                Some(_) if is_last => break,
                None if is_last => return Ok(all),
                Some(_) | None => {}
            }
        }

        Err(Error::outside(
            "the pages of Cloudflare's list of tokens do not add up",
            "the list may have changed meanwhile, so try again",
        ))
    }

    /// A token that is gone already counts as deleted.
    pub fn delete(&self, id: &TokenId) -> Result<()> {
        let answer = self.api.ask("DELETE", &self.path(&format!("/{}", id.as_str())))?;
        if answer.reply.status == 404 && self.find(id)?.is_none() {
            return Ok(());
        }
        if !answer.is_success() {
            return Err(self.explained(&answer));
        }

        let deleted = &answer.json["result"]["id"];
        if deleted.is_null() || deleted == id.as_str() {
            Ok(())
        } else {
            Err(unusable("ID of the deleted token"))
        }
    }
}
