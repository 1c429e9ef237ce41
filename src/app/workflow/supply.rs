//! What a job that runs long is given, and what it reports.

use crate::app::gateway::Exchange;
use crate::app::parent::following::FollowedParent;
use crate::app::parent::minter::Minter;
use crate::app::parent::renewal::{Renewal, Reporter};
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

/// One policy's credentials.
pub(crate) struct Supply {
    /// What messages call the policy.
    pub name: String,
    pub minter: Minter,
    pub parent: Arc<FollowedParent>,
    pub grant: Grant,
}

/// A supply whose first credential has been minted. Dropping it stops the renewals.
pub(crate) struct Supplied {
    pub name: String,
    pub renewal: Arc<Renewal>,
}

impl Supply {
    pub fn start(self, listener: &Listener) -> Result<Supplied> {
        let report = reporter(listener);
        Ok(Supplied {
            name: self.name,
            renewal: Renewal::start(self.minter, self.parent, self.grant, report)?,
        })
    }
}

impl Drop for Supplied {
    fn drop(&mut self) {
        self.renewal.stop();
    }
}

pub(super) fn reporter(listener: &Listener) -> Reporter {
    let listener = Arc::clone(listener);
    Box::new(move |remark| listener(Event::Remark(remark)))
}
