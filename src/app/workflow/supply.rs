//! What a job that runs long is given, and what it reports.

use crate::app::gateway::Exchange;
use crate::app::mint::following::FollowedParent;
use crate::app::mint::minter::Minter;
use crate::app::mint::renewal::Reporter;
use crate::app::mint::roster::Roster;
use crate::policy::Grant;
use crate::{Finding, Result};
use std::sync::Arc;

pub(crate) enum Event<'a> {
    /// A word about a mint, the parent, the policy or the command's settings.
    Remark(&'a Finding),
    /// A request to the gateway has ended.
    Request(&'a Exchange),
    /// The job's command has ended.
    Ended,
}

/// It is called on several threads, and every transfer waits while it runs.
pub(crate) type Listener = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// The credentials of one file's policies.
pub(crate) struct Supply {
    /// What messages call the file.
    pub name: String,
    pub minter: Minter,
    pub parent: Arc<FollowedParent>,
    pub grants: Vec<Grant>,
}

/// A supply that has started. Dropping it stops the renewals.
pub(crate) struct Supplied(pub Arc<Roster>);

impl Supply {
    /// Mints the first credentials.
    pub fn start(self, listener: &Listener) -> Result<Supplied> {
        let roster = Roster::new(self.name, self.minter, self.parent, reporter(listener));
        roster.replace(Some(&self.grants));
        roster.renewals().unwrap_or_default().iter().try_for_each(|renewal| renewal.current().map(drop))?;
        Ok(Supplied(roster))
    }
}

impl Drop for Supplied {
    fn drop(&mut self) {
        self.0.stop();
    }
}

pub(super) fn reporter(listener: &Listener) -> Reporter {
    let listener = Arc::clone(listener);
    Arc::new(move |remark| listener(Event::Remark(remark)))
}
