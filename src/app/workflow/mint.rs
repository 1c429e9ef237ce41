//! From a parent to something that mints, and from there to a presigned link.

use crate::Result;
use crate::app::mint::minter::{Issuer, Minted, Minter};
use crate::app::os::Cancel;
use crate::app::r2::link::Presigned;
use crate::app::store::Store;
use crate::policy::Grant;
use crate::secret::Secret;

/// `cancel` stops the API's retries.
pub(crate) fn minter(store: &Store, issuer: Issuer, cancel: Cancel) -> Result<Minter> {
    let store = &store.in_demo_if(issuer.account.is_demo());
    let is_recorded = store.config()?.records_history()? || issuer.account.is_demo();
    Minter::new(issuer, store, is_recorded, cancel)
}

/// The credential allows just the link's action on its key.
pub(crate) fn link(minter: &Minter, grant: &Grant, link: &Presigned) -> Result<(Minted, Secret)> {
    let narrowed = link.narrow(grant)?;
    let minted = minter.mint(&narrowed)?;

    let url = link.url(&minted.credential, &narrowed)?;
    Ok((minted, url))
}
