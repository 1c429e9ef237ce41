//! A gateway with the credentials behind it, for a job or on its own.

use super::supply::{self, Event, Listener, Supplied, Supply};
use crate::Result;
use crate::app::gateway::waiting::WaitingRoom;
use crate::app::gateway::{Gateway, Listening, LocalKeys, Settings};
use crate::app::mint::job_record::JobRecord;
use std::sync::Arc;

/// Where the gateway listens, and which keys it takes.
pub(super) struct Listen {
    pub listening: Listening,
    pub keys: LocalKeys,
    pub answers_health_checks: bool,
}

/// Dropping it stops the renewals, closes every connection, and records the job's end.
pub(super) struct Gate {
    pub supplied: Vec<Supplied>,
    pub gateway: Gateway,
    _record: Option<JobRecord>,
}

impl Gate {
    /// Mints the first credentials. Nothing is served until its server is opened.
    pub fn new(
        supplies: Vec<Supply>,
        waiting_room: Option<Arc<WaitingRoom>>,
        listen: Listen,
        listener: &Listener,
    ) -> Result<Self> {
        let supplied: Vec<_> =
            supplies.into_iter().map(|supply| supply.start(listener)).collect::<Result<_>>()?;
        waiting_room.iter().zip(&supplied).for_each(|(room, supplied)| room.steer(&supplied.0));

        let observer = Arc::clone(listener);
        let gateway = Gateway::new(Settings {
            listening: listen.listening,
            keys: listen.keys,
            rosters: supplied.iter().map(|supplied| Arc::clone(&supplied.0)).collect(),
            waiting_room,

            answers_health_checks: listen.answers_health_checks,
            observer: Arc::new(move |exchange| observer(Event::Request(exchange))),
            report: supply::reporter(listener),
        })?;
        let _record = JobRecord::start(supplied.iter().map(|supplied| Arc::clone(&supplied.0)).collect())?;
        Ok(Self { supplied, gateway, _record })
    }
}
