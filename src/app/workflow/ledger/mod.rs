//! Who holds what: the questions that both front ends put to the history.

pub(crate) mod exchange;
mod rows;
pub(crate) mod search;

use crate::app::formats::notation::abbreviate;
use crate::app::store::history::{Entry, History};
use crate::credential::{Parent, Token};
use crate::policy::Vars;
use crate::text::quoted;
use crate::{Error, Result};

/// The entry that a token belongs to.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub entry: Entry,
    /// For a bulk run, the values of the token's row.
    pub values: Vars,
}

/// A fingerprint is proof, and comes first. A row of a bulk run only fits.
pub(crate) fn trace(history: &History, token: &Token) -> Result<Vec<Trace>> {
    let named = history.with_fingerprint(&token.fingerprint())?;
    let mut runs = match token.text("iss").zip(token.time("exp")) {
        Some((parent_key_id, expires)) => history.runs_of_parent(parent_key_id, expires)?,
        None => Vec::new(),
    };
    runs.retain(|run| run.job.is_none() && !named.contains(run));

    let proved = named
        .into_iter()
        .map(|entry| Trace { values: rows::values_of(token, &entry).unwrap_or_default(), entry });
    let fitting =
        runs.into_iter().filter_map(|entry| Some(Trace { values: rows::values_of(token, &entry)?, entry }));
    Ok(proved.chain(fitting).collect())
}

/// The entry to repeat. `has_holder` says that the new mint names its own.
pub(crate) fn to_mint_again(history: &History, fingerprint: &str, has_holder: bool) -> Result<Entry> {
    let mut found =
        history.with_fingerprint(fingerprint)?.into_iter().filter(|entry| !entry.policy.is_empty());

    let newest = found.next().ok_or_else(|| {
        Error::new(
            format!("the history has no policy for the fingerprint {}", quoted(fingerprint)),
            "r2mint history lists them",
        )
    })?;
    if !has_holder && found.any(|other| other.holder != newest.holder) {
        return Err(Error::new("that credential went to several holders", "say whom the new one is for"));
    }
    Ok(newest)
}

/// The credentials that the entries stand for.
pub(crate) fn count_credentials<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> usize {
    let counts = entries.into_iter().map(|entry| usize::try_from(entry.count).unwrap_or(usize::MAX));
    counts.fold(0, usize::saturating_add)
}

/// In another account, a bucket of the same name is another bucket.
pub(crate) fn check_same_account(entry: &Entry, parent: &Parent) -> Result<()> {
    let Some(account_id) = entry.account_id.as_deref().filter(|&id| id != parent.account_id()) else {
        return Ok(());
    };

    let profile =
        entry.profile.as_ref().map(|name| format!(", such as the profile {name}")).unwrap_or_default();
    Err(Error::new(
        format!("that credential was for another account, {}", abbreviate(account_id)),
        format!("choose a parent of that account{profile}"),
    ))
}
