//! From a parent to something that mints, and from there to a presigned link.

use crate::app::os::Cancel;
use crate::app::parent::minter::{Issuer, Minted, Minter};
use crate::app::r2::link::Presigned;
use crate::app::store::config::Config;
use crate::app::store::{Store, history};
use crate::policy::Grant;
use crate::secret::Secret;
use crate::{Finding, Result};

/// The config, or with a warning the defaults, which limit no credential and record more, not less.
pub(crate) fn settings(store: &Store, remarks: &mut Vec<Finding>) -> Config {
    remarks.extend(history::unclear_switch_warning());
    store.config().unwrap_or_else(|error| {
        remarks.push(Finding::warning(format!("the config is not used: {}", error.first())));
        Config::default()
    })
}

/// `remarks` gets what is wrong with the settings. `cancel` stops the API's retries.
pub(crate) fn minter(
    store: &Store,
    issuer: Issuer,
    cancel: Cancel,
    remarks: &mut Vec<Finding>,
) -> Result<Minter> {
    // A demo credential opens nothing, so it is not something that is still out there.
    let is_recorded = settings(store, remarks).records_history() && !issuer.account.is_demo();
    Minter::new(issuer, store, is_recorded, cancel)
}

/// The credential allows just the link's action on its key.
pub(crate) fn link(minter: &Minter, grant: &Grant, link: &Presigned) -> Result<(Minted, Secret)> {
    let narrowed = link.narrow(grant)?;
    let minted = minter.mint(&narrowed)?;

    let url = link.url(&minted.credential, &narrowed)?;
    Ok((minted, url))
}
