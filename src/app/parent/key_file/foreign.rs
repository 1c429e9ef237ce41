//! Finds a parent under an application's own names, such as `S3_*` or `STORAGE_*`.

use super::table::Table;
use crate::app::formats::sections::Assignment;
use crate::credential::environment::{Variable, Variables};
use crate::credential::parts::{Keys, Parts};
use crate::credential::{Endpoint, R2_DOMAIN};
use crate::secret::shape::is_hex;
use crate::text::words::join_some;
use crate::{Error, Finding, Result};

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
/// How Amazon's own key IDs start.
const AWS_ID_STARTS: [&str; 2] = ["AKIA", "ASIA"];
const MOST_NAMED: usize = 4;
/// More R2 URLs than this are no application's settings.
const MOST_URLS: usize = 100;

/// The section's one pair that could be R2's.
pub(super) fn only_pair(table: &Table<'_>, remarks: &mut Vec<Finding>) -> Result<Option<Keys>> {
    let (mut pairs, mut amazons, mut first_error) = (Vec::<Keys>::new(), None, None);
    for assignment in table.section().in_order() {
        match pair_of(&assignment.name, table) {
            Ok(Some(pair)) if is_amazons(&pair) => amazons = Some(pair.id),
            // Two names for the same keys are one pair.
            Ok(Some(pair)) if pairs.first().is_some_and(|first| first.are_same_as(&pair)) => {}
            Ok(found) => pairs.extend(found),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }

    // A pair that is blank or cannot be read may well be the one that was meant. Templates ship with blank ones, though.
    match first_error {
        Some(error) if pairs.is_empty() => return Err(error),
        Some(error) => remarks.push(Finding::warning(error.first().message()).on_line(error.first().line())),
        None => {}
    }
    if let Some(id) = amazons {
        remarks.push(
            Finding::note(format!("{} is a key of Amazon's, and is ignored", id.name)).on_line(id.line),
        );
    }

    if pairs.len() > 1 {
        let names: Vec<&str> = pairs.iter().map(|pair| pair.id.name.as_str()).collect();
        let message =
            format!("this file has {} key pairs: {}", names.len(), join_some(&names, MOST_NAMED, "and"));
        let help = "name the parent's pair R2_PARENT_ACCESS_KEY_ID and R2_PARENT_SECRET_ACCESS_KEY";
        return Err(Error::new(message, help));
    }
    Ok(pairs.pop())
}

/// The pair whose key ID has this name.
fn pair_of(id_name: &str, table: &Table<'_>) -> Result<Option<Keys>> {
    for id_ending in ID_ENDINGS {
        let Some(prefix) = id_name.strip_suffix(id_ending) else { continue };
        for secret_ending in SECRET_ENDINGS {
            let secret_name = format!("{prefix}{secret_ending}");
            if secret_name == id_name || !table.section().assignments.contains_key(&secret_name) {
                continue;
            }

            let keys = Keys::named(id_name, &secret_name, prefix, table);
            let has_s3_names = (id_ending, secret_ending) == (ID_ENDINGS[0], SECRET_ENDINGS[0]);
            match keys {
                Ok(Some(keys)) if has_s3_names || has_r2_shape(&keys) => return Ok(Some(keys)),
                Err(error)
                    if has_s3_names || table.section().text_of(id_name).is_some_and(|id| is_hex(id, 32)) =>
                {
                    return Err(error);
                }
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
        table.section().in_order().into_iter().filter_map(|set| pair_of(&set.name, table).ok().flatten());
    let other = pairs.find(|pair| pair.prefix != "R2_" && has_r2_shape(pair) && !pair.are_same_as(used));
    other.map(|pair| pair.id.name)
}

/// Why no pair was found, if that is because a secret is still encrypted or in a vault.
pub(super) fn refuse_sealed_secret(table: &Table<'_>) -> Result<()> {
    let is_secret = |set: &&Assignment| SECRET_ENDINGS.iter().any(|ending| set.name.ends_with(ending));
    // A secret that cannot be read at all is another program's.
    let mut secrets = table
        .section()
        .in_order()
        .into_iter()
        .filter(is_secret)
        .filter_map(|set| table.get(&set.name).ok()?);
    secrets.try_for_each(|secret| secret.refuse_sealed())
}

pub(super) fn has_r2_shape(keys: &Keys) -> bool {
    is_hex(keys.id.text(), 32) && is_hex(keys.secret.text(), 64)
}

fn is_amazons(keys: &Keys) -> bool {
    AWS_ID_STARTS.iter().any(|start| keys.id.text().starts_with(start))
}

/// Takes the endpoint from an R2 URL under any name, if none is known yet.
pub(super) fn fill_from_urls(parts: &mut Parts, table: &Table<'_>) -> Result<()> {
    if parts.endpoint.is_some() {
        return Ok(());
    }

    let mut urls: Vec<Variable> = Vec::new();
    for assignment in table.section().in_order().into_iter().filter(|set| names_r2(set)).take(MOST_URLS) {
        match endpoint_in(&assignment.name, table) {
            Ok(url) if urls.iter().any(|known| known.value == url.value) => {}
            Ok(url) => urls.push(url),
            Err(error) if assignment.rival_line.is_some() => return Err(error),
            Err(error) => parts.ignore(&assignment.name, &error),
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
        return Err(Error::new(message, help));
    }
    parts.endpoint = urls.pop();
    Ok(())
}

pub(super) fn names_r2(assignment: &Assignment) -> bool {
    let mut parts = assignment.text().as_bytes().windows(R2_DOMAIN.len());
    parts.any(|part| part.eq_ignore_ascii_case(R2_DOMAIN.as_bytes()))
}

/// The variable with just the endpoint of its URL, which may also name a bucket, an object or a user.
fn endpoint_in(name: &str, table: &Table<'_>) -> Result<Variable> {
    let no_endpoint = || Error::new("its R2 URL holds no account ID", "write the account ID into it");
    let variable = table.filled(name)?.ok_or_else(no_endpoint)?;
    let endpoint = Endpoint::within(variable.text()).ok_or_else(|| variable.blame(no_endpoint()))?;
    Ok(Variable { value: endpoint.origin.url().into(), ..variable })
}

impl Parts {
    pub fn ignore(&mut self, name: &str, error: &Error) {
        let first = error.first();
        let warning = Finding::warning(format!("{name} is not used: {}", first.message()));
        self.remarks.push(warning.fix(first.help().unwrap_or("remove it")).on_line(first.line()));
    }
}

impl Keys {
    pub fn are_same_as(&self, other: &Self) -> bool {
        self.id.value == other.id.value && self.secret.value == other.secret.value
    }
}
