//! Sends what is meant for the demo's host to the local R2 in this process.
//!
//! So demo mode runs the code of a real account, while its credentials name a host that no other program can reach.

use crate::app::extend::credential::DEMO_HOST;
use crate::credential::endpoint::Origin;
use crate::{Error, Result};
use std::sync::OnceLock;

/// The local R2 is built on this module's layer, so the program hands it down.
static START_SERVER: OnceLock<fn() -> Result<Origin>> = OnceLock::new();

pub(crate) fn serve_demo_by(start_server: fn() -> Result<Origin>) {
    START_SERVER.get_or_init(|| start_server);
}

/// Where a connection for this origin goes.
pub(crate) fn destination_of(origin: &Origin) -> Result<Origin> {
    match START_SERVER.get() {
        _ if origin.host() != DEMO_HOST => Ok(origin.clone()),
        Some(start_server) => start_server(),
        None => Err(Error::new("nothing serves the demo's host", "use a real parent")),
    }
}
