//! Finds a parent under an application's own names, such as `S3_*` or `STORAGE_*`.

use super::syntax::Assignment;
use super::table::Table;
use crate::credential::environment::{Variable, Variables};
use crate::credential::parts::{self, Keys, Parts};
use crate::credential::{Endpoint, R2_DOMAIN};
use crate::secret::shape::is_hex;
use crate::{Error, Finding, Result, text};

/// How the names of a pair end. The first two are S3's own, and the others count only with keys of R2's shape.
const ID_ENDINGS: [&str; 6] = ["ACCESS_KEY_ID", "ACCESSKEYID", "ACCESS_KEY", "ACCESS_ID", "KEY_ID", "KEY"];
const SECRET_ENDINGS: [&str; 7] = [
    "SECRET_ACCESS_KEY",
    "SECRETACCESSKEY",
    "ACCESS_KEY_SECRET",
    "SECRET_KEY",
    "ACCESS_SECRET",
    "KEY_SECRET",
    "SECRET",
];
const ENDPOINT_ENDINGS: [&str; 4] = ["ENDPOINT_URL_S3", "ENDPOINT", "ENDPOINT_URL", "S3_ENDPOINT"];
/// How Amazon's own key IDs start.
const AWS_ID_STARTS: [&str; 2] = ["AKIA", "ASIA"];
const MOST_NAMED: usize = 4;
/// More R2 URLs than this are no application's settings.
const MOST_URLS: usize = 100;

/// A key pair, and what its two names start with.
pub(super) struct Pair {
    pub keys: Keys,
    pub prefix: String,
}

/// The file's one pair that could be R2's.
pub(super) fn only_pair(table: &Table<'_>, remarks: &mut Vec<Finding>) -> Result<Option<Pair>> {
    let (mut pairs, mut amazons, mut first_error) = (Vec::<Pair>::new(), None, None);
    for assignment in table.assignments() {
        match pair_of(&assignment.name, table) {
            Ok(Some(pair)) if is_amazons(&pair.keys) => amazons = Some(pair.keys.id),
            // Two names for the same keys are one pair.
            Ok(Some(pair)) if pairs.first().is_some_and(|first| is_same(&first.keys, &pair.keys)) => {}
            Ok(found) => pairs.extend(found),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }

    // A pair that is blank or cannot be read may well be the one that was meant.
    match first_error {
        Some(error) if pairs.is_empty() => return Err(error),
        Some(error) => remarks.push(Finding::warning(error.first().message()).on_line(error.first().line())),
        None => {}
    }
    if let Some(id) = amazons {
        remarks.push(
            Finding::note(format!("{} is a key of Amazon's, and is passed over", id.name)).on_line(id.line),
        );
    }

    if pairs.len() > 1 {
        let names: Vec<&str> = pairs.iter().map(|pair| pair.keys.id.name.as_str()).collect();
        let message = format!(
            "this file has {} key pairs: {}",
            names.len(),
            text::join_some(&names, MOST_NAMED, "and")
        );
        let help = "name the parent's pair R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY";
        return Err(Error::new(message, help));
    }
    Ok(pairs.pop())
}

/// The pair whose key ID has this name.
fn pair_of(id_name: &str, table: &Table<'_>) -> Result<Option<Pair>> {
    for id_ending in ID_ENDINGS {
        let Some(prefix) = id_name.strip_suffix(id_ending) else { continue };
        for secret_ending in SECRET_ENDINGS {
            let secret_name = format!("{prefix}{secret_ending}");
            if secret_name == id_name || !table.has(&secret_name) {
                continue;
            }

            let keys = Keys::named(id_name, &secret_name, &format!("{prefix}SESSION_TOKEN"), table);
            let has_s3_names = (id_ending, secret_ending) == (ID_ENDINGS[0], SECRET_ENDINGS[0]);
            match keys {
                Ok(Some(keys)) if has_s3_names || has_r2_shape(&keys) => {
                    return Ok(Some(Pair { keys, prefix: prefix.to_owned() }));
                }
                Err(error) if has_s3_names => return Err(error),
                // Such as the key and secret of a payment service.
                _ => {}
            }
        }
    }
    Ok(None)
}

/// The first key ID of R2's shape that is not the one in use.
pub(super) fn unused_key_id(used: &Keys, table: &Table<'_>) -> Option<String> {
    // A pair that cannot be read was never a choice.
    let mut pairs =
        table.assignments().into_iter().filter_map(|set| pair_of(&set.name, table).ok().flatten());
    let other =
        pairs.find(|pair| pair.prefix != "R2_" && has_r2_shape(&pair.keys) && !is_same(&pair.keys, used));
    other.map(|pair| pair.keys.id.name)
}

fn has_r2_shape(keys: &Keys) -> bool {
    is_hex(keys.id.text(), 32) && is_hex(keys.secret.text(), 64)
}

fn is_amazons(keys: &Keys) -> bool {
    AWS_ID_STARTS.iter().any(|start| keys.id.text().starts_with(start))
}

fn is_same(one: &Keys, other: &Keys) -> bool {
    one.id.value == other.id.value && one.secret.value == other.secret.value
}

/// Fills what is still missing from the variables that share the pair's prefix. Returns their names.
pub(super) fn fill_by_prefix(parts: &mut Parts, prefix: &str, table: &Table<'_>) -> Result<Vec<String>> {
    let mut used = Vec::new();
    let own_endpoint =
        ENDPOINT_ENDINGS.into_iter().map(|ending| format!("{prefix}{ending}")).find(|name| table.has(name));
    if let Some(name) = own_endpoint.filter(|_| parts.endpoint.is_none()) {
        parts.endpoint = parts.optional_endpoint(&name, table);
        used.extend(parts.endpoint.is_some().then_some(name));
    }

    if parts.jurisdiction.is_none()
        && let Some(named) = table.filled(&format!("{prefix}JURISDICTION"))?
    {
        parts.jurisdiction = Some(parts::jurisdiction(&named)?);
        used.push(named.name);
    }

    // AWS_ACCOUNT_ID and the like hold other things, which their shape gives away.
    for name in [&format!("{prefix}ACCOUNT_ID"), "CLOUDFLARE_R2_ACCOUNT_ID", "CF_ACCOUNT_ID"] {
        if let (None, Ok(Some(account))) = (&parts.account, table.filled(name))
            && is_hex(account.text(), 32)
        {
            used.push(account.name.clone());
            parts.account = Some(account);
        }
    }
    Ok(used)
}

/// Takes the endpoint from an R2 URL under any name, if none is known yet. Returns that name.
pub(super) fn fill_from_urls(parts: &mut Parts, table: &Table<'_>) -> Result<Option<String>> {
    if parts.endpoint.is_some() {
        return Ok(None);
    }

    let mut urls: Vec<Variable> = Vec::new();
    for assignment in table.assignments().into_iter().filter(|set| names_r2(set)).take(MOST_URLS) {
        match endpoint_in(&assignment.name, table) {
            Ok(url) if urls.iter().any(|known| known.value == url.value) => {}
            Ok(url) => urls.push(url),
            Err(error) => parts.pass_over(&assignment.name, &error),
        }
    }
    if let Some(account) = &parts.account {
        let own_host = format!("https://{}.", account.text().to_ascii_lowercase());
        for other in urls.extract_if(.., |url| !url.text().starts_with(&own_host)) {
            let message = format!("{} is not used: its account is not that of {}", other.name, account.name);
            parts.remarks.push(Finding::warning(message).on_line(other.line));
        }
    }

    if let [first, second, ..] = urls.as_slice() {
        let message = format!("{} and {} name different hosts of R2", first.name, second.name);
        let help = "set R2_ENDPOINT to the parent's";
        if parts.account.is_none() {
            return Err(Error::new(message, help));
        }
        parts.remarks.push(Finding::warning(format!("{message}, so neither is used")).fix(help));
        return Ok(None);
    }
    parts.endpoint = urls.pop();
    Ok(parts.endpoint.as_ref().map(|url| url.name.clone()))
}

pub(super) fn names_r2(assignment: &Assignment) -> bool {
    let holds_domain = |value: &str| {
        value.as_bytes().windows(R2_DOMAIN.len()).any(|part| part.eq_ignore_ascii_case(R2_DOMAIN.as_bytes()))
    };
    assignment.value.as_ref().is_ok_and(|value| holds_domain(value.expose()))
}

/// The variable with just the endpoint of its URL, which may also name a bucket, an object or a user.
fn endpoint_in(name: &str, table: &Table<'_>) -> Result<Variable> {
    let no_endpoint = || Error::new("its R2 URL holds no account ID", "write the account ID into it");
    let variable = table.filled(name)?.ok_or_else(no_endpoint)?;
    let endpoint = Endpoint::within(variable.text()).ok_or_else(|| variable.blame(no_endpoint()))?;
    Ok(Variable { value: endpoint.origin.url().into(), ..variable })
}
