//! What a token's claims grant. Other signers write them too, so nothing in them is taken on trust.

use super::{Endpoint, Token};
use crate::policy::{
    Action, Grant, Jurisdiction, MAX_PATH_BYTES, MAX_TTL_SECONDS, Operations, Scope, Ttl, claims, spell_out,
};
use crate::{Error, Result};
use serde_json::Value;

pub(crate) const PATH_LISTS: [&str; 2] = ["prefixPaths", "objectPaths"];
/// R2 is reported to refuse a clock 20 minutes off. Less than this is ordinary drift, for which some
/// signers set `iat` back.
pub(crate) const CLOCK_DRIFT_SECONDS: u64 = 300;

impl Token {
    pub(crate) fn unknown_claims(&self) -> Vec<&str> {
        self.claims.keys().map(String::as_str).filter(|name| !claims::NAMES.contains(name)).collect()
    }

    pub(crate) fn ttl(&self) -> Result<Ttl> {
        let (issued, expires) = self.times()?;
        ttl_between(issued, expires)
    }

    pub(crate) fn times(&self) -> Result<(i64, i64)> {
        self.time("iat")
            .zip(self.time("exp"))
            .ok_or_else(|| malformed("iat and exp must be whole Unix seconds"))
    }

    /// The bucket, jurisdiction and paths, with one reading of the operations and of the lifetime.
    pub(crate) fn grant(&self, operations: Operations, ttl: Ttl) -> Result<Grant> {
        if self.repeats_a_claim {
            return Err(malformed("a member is given twice, and which one R2 takes is not known"));
        }

        let bucket = self.text("bucket").ok_or_else(|| malformed("bucket must be a string"))?.parse()?;
        let (prefixes, objects) = self.paths()?;
        // A bad aud names no jurisdiction. Those who judge a token check aud itself.
        let endpoint = self.text("aud").and_then(|host| Endpoint::parse(host).ok());
        let jurisdiction = endpoint.and_then(|endpoint| endpoint.jurisdiction());
        let jurisdiction = jurisdiction.filter(|&named| named != Jurisdiction::Default);
        Ok(Grant {
            may_overwrite: true,
            account: None,
            bucket,
            jurisdiction,
            operations,
            prefixes,
            objects,
            ttl,
        })
    }

    /// As a policy reads them: actions narrow a scope beside them.
    pub(crate) fn operations(&self) -> Result<Operations> {
        match (self.scope()?, self.actions()?) {
            (scope, Some(actions)) => Operations::narrowed(scope, actions),
            (Some(scope), None) => Ok(Operations::from_scope(scope)),
            (None, None) => Err(malformed("there is neither scope nor actions")),
        }
    }

    pub(crate) fn scope(&self) -> Result<Option<Scope>> {
        let Some(scope) = self.claims.get("scope") else { return Ok(None) };
        let name = scope.as_str().ok_or_else(|| malformed("scope must be a string"))?;
        name.parse().map(Some)
    }

    pub(crate) fn actions(&self) -> Result<Option<Operations>> {
        let Some(list) = self.claims.get("actions") else { return Ok(None) };
        let names = strings("actions", list)?;
        let actions: Vec<Action> = names.iter().map(|name| name.parse()).collect::<Result<_>>()?;
        Operations::from_actions(actions).map(Some)
    }

    fn paths(&self) -> Result<(Vec<String>, Vec<String>)> {
        let Some(paths) = self.claims.get("paths") else { return Ok((Vec::new(), Vec::new())) };
        let paths = match paths.as_object() {
            Some(paths) if paths.keys().all(|key| PATH_LISTS.contains(&key.as_str())) => paths,
            _ => return Err(malformed("paths must hold prefixPaths and objectPaths, and nothing else")),
        };

        let [prefixes, objects] = PATH_LISTS.map(|name| match paths.get(name) {
            None | Some(Value::Null) => Ok(Vec::new()),
            Some(list) => strings(name, list),
        });
        let (prefixes, objects) = (prefixes?, objects?);

        let all = || prefixes.iter().chain(&objects);
        if all().next().is_none() || all().any(String::is_empty) {
            return Err(malformed(
                "paths has no path or an empty one, which R2 might read as the whole bucket",
            ));
        }
        if all().any(|path| path.len() > MAX_PATH_BYTES) {
            return Err(malformed("a path is over 1,024 bytes"));
        }
        Ok((prefixes, objects))
    }
}

pub(crate) fn ttl_between(issued: i64, expires: i64) -> Result<Ttl> {
    let lifetime = seconds_between(issued, expires)?;
    if lifetime > MAX_TTL_SECONDS + CLOCK_DRIFT_SECONDS {
        let message = format!("exp lies {} after iat, and a TTL ends at 7 days", spell_out(lifetime));
        return Err(Error::new(message, "write the policy by hand"));
    }
    Ttl::from_seconds(lifetime.min(MAX_TTL_SECONDS))
}

pub(crate) fn seconds_between(issued: i64, expires: i64) -> Result<u64> {
    if expires <= issued {
        return Err(malformed("exp must lie after iat"));
    }
    Ok(expires.abs_diff(issued))
}

fn strings(name: &str, list: &Value) -> Result<Vec<String>> {
    let not_strings = || malformed(&format!("{name} must be a list of strings"));
    let items = list.as_array().ok_or_else(not_strings)?;
    items.iter().map(|item| item.as_str().map(str::to_owned).ok_or_else(not_strings)).collect()
}

fn malformed(problem: &str) -> Error {
    Error::new(format!("malformed claims: {problem}"), "mint the token again")
}
