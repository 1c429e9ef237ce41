//! What a job that runs long is given, and what it reports.

use crate::app::gateway::waiting::WaitingRoom;
use crate::app::gateway::{Exchange, PolicyToServe};
use crate::app::mint::following::FollowedParent;
use crate::app::mint::minter::Minter;
use crate::app::mint::renewal::{Renewal, Reporter};
use crate::policy::{Bucket, Grant, Jurisdiction};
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

/// A supply that has started. Dropping it stops the renewals.
pub(crate) struct Supplied {
    pub name: String,
    bucket: Bucket,
    jurisdiction: Option<Jurisdiction>,
    pub renewal: Arc<Renewal>,
}

impl Supply {
    pub fn start(self, listener: &Listener) -> Result<Supplied> {
        let report = reporter(listener);
        Ok(Supplied {
            name: self.name,
            bucket: self.grant.bucket.clone(),
            jurisdiction: self.grant.jurisdiction,
            renewal: Renewal::start(self.minter, self.parent, self.grant, report)?,
        })
    }
}

impl Supplied {
    /// It mints for whatever the room serves, once a request needs that.
    pub(super) fn steered_by(
        room: &WaitingRoom,
        minter: Minter,
        parent: Arc<FollowedParent>,
        listener: &Listener,
    ) -> Self {
        let renewal = Renewal::idle(minter, parent, reporter(listener));
        room.steer(&renewal);

        Self {
            name: "the policy".into(),
            bucket: room.bucket.clone(),
            jurisdiction: room.jurisdiction,
            renewal,
        }
    }

    pub(super) fn to_serve(&self) -> PolicyToServe {
        let Self { name, bucket, jurisdiction, renewal } = self;

        PolicyToServe {
            name: name.clone(),
            bucket: bucket.clone(),
            jurisdiction: *jurisdiction,
            renewal: Arc::clone(renewal),
        }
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
