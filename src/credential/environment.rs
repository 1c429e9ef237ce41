//! The parent from variables, whether the process's or an env file's.

use super::{Endpoint, Parent};
use crate::secret::{Secret, Secrets};
use crate::{Error, Result};

/// Access key ID and secret, in order of preference.
pub(crate) const KEY_PAIRS: [[&str; 2]; 2] = [
    ["R2_PARENT_ACCESS_KEY_ID", "R2_PARENT_SECRET_ACCESS_KEY"],
    ["R2_ACCESS_KEY_ID", "R2_SECRET_ACCESS_KEY"],
];
pub(crate) const ENDPOINT: &str = "R2_ENDPOINT";
pub(crate) const API_TOKEN: &str = "CLOUDFLARE_API_TOKEN";
/// Ours, and those from which Cloudflare's own tools take account-wide credentials.
pub(crate) const SECRET_VARIABLES: [&str; 6] =
    [KEY_PAIRS[0][1], KEY_PAIRS[1][1], API_TOKEN, "CF_API_TOKEN", "CLOUDFLARE_API_KEY", "CF_API_KEY"];

pub(crate) type Lookup<'a> = &'a dyn Fn(&str) -> Option<Secret>;

pub(crate) fn process_variable(name: &str) -> Option<Secret> {
    let value = std::env::var_os(name)?;
    Some(value.into_string().unwrap_or_else(|raw| raw.to_string_lossy().into_owned()).into())
}

/// A variable's value, unless it is unset or blank.
pub(crate) fn filled(lookup: Lookup<'_>, name: &str) -> Option<Secret> {
    lookup(name).map(|value| Secret::from(value.expose().trim())).filter(|value| !value.is_empty())
}

/// The secrets in the process's environment, whether or not they are the parent in use.
pub(crate) fn secrets() -> Secrets {
    let set: Vec<Secret> =
        SECRET_VARIABLES.iter().filter_map(|name| filled(&process_variable, name)).collect();
    Secrets::default().and(&set)
}

/// `None` if no key is set at all.
pub(crate) fn parent(lookup: Lookup<'_>) -> Result<Option<Parent>> {
    let Some((names, access_key_id, secret)) = key_pair(lookup)? else { return Ok(None) };
    let endpoint = filled(lookup, ENDPOINT);
    let account = match (account_id(lookup), &endpoint) {
        (Some(account), _) => Some(account.expose().to_owned()),
        (None, Some(url)) => {
            Endpoint::parse(url.expose()).map_err(|e| e.in_file(ENDPOINT))?.r2.map(|(id, _)| id)
        }
        (None, None) => None,
    };
    let account = account.ok_or_else(|| {
        Error::new(
            "the parent's keys are set, but its account is not",
            "set R2_ACCOUNT_ID to the 32-character ID",
        )
    })?;
    let parent = Parent::new(&account, access_key_id.expose(), secret.expose()).map_err(|error| {
        let about = |part| error.first().message().starts_with(part);
        let variable =
            if about("the account") { "R2_ACCOUNT_ID" } else { names[usize::from(about("the secret"))] };
        error.in_file(variable)
    })?;
    match endpoint {
        Some(url) => parent.with_endpoint(url.expose()).map(Some).map_err(|error| error.in_file(ENDPOINT)),
        None => Ok(Some(parent)),
    }
}

pub(crate) fn account_id(lookup: Lookup<'_>) -> Option<Secret> {
    filled(lookup, "R2_ACCOUNT_ID").or_else(|| filled(lookup, "CLOUDFLARE_ACCOUNT_ID"))
}

/// The first pair that is set, with its variables' names. Never half of each.
pub(crate) fn key_pair(lookup: Lookup<'_>) -> Result<Option<([&'static str; 2], Secret, Secret)>> {
    let mut blank = None;
    for names in KEY_PAIRS {
        let half =
            |set: &str, unset: &str| Error::new(format!("{set} is set, but {unset} is not"), "set both");
        match (filled(lookup, names[0]), filled(lookup, names[1]), blank) {
            // A CI secret that failed to arrive must not hand the job to another, perhaps stronger, parent.
            (Some(_), Some(_), Some(blank)) => {
                return Err(Error::new(
                    format!("{blank} is set but empty"),
                    format!("fill it, or unset it to use {}", names[0]),
                ));
            }
            (Some(id), Some(secret), None) => return Ok(Some((names, id, secret))),
            (Some(_), None, _) => return Err(half(names[0], names[1])),
            (None, Some(_), _) => return Err(half(names[1], names[0])),
            (None, None, _) => blank = names.into_iter().find(|name| lookup(name).is_some()),
        }
    }
    Ok(None)
}

pub(crate) fn no_parent() -> Error {
    Error::new(
        "no parent token is set",
        "set R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY",
    )
}
