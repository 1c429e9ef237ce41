//! A gateway with the credentials behind it, for a job or on its own.

use super::supply::{self, Event, Listener, Supplied, Supply};
use crate::app::gateway::waiting::WaitingRoom;
use crate::app::gateway::{Gateway, Listening, LocalKeys, Settings};
use crate::policy::{Action, Grant};
use crate::text::words::join_some;
use crate::text::{printable, quoted};
use crate::{Finding, Result};
use std::sync::Arc;

const MOST_PATHS_NAMED: usize = 3;

/// What a gateway serves.
pub(crate) struct Offer {
    /// A request takes the first that allows it.
    pub supplies: Vec<Supply>,
    /// No object may be replaced.
    pub is_add_only: bool,
}

/// Who may come to it.
pub(super) struct Listen {
    pub listening: Listening,
    pub keys: LocalKeys,
    pub answers_health_checks: bool,
}

/// Dropping it stops the renewals, and then closes every connection.
pub(super) struct Gate {
    pub supplied: Vec<Supplied>,
    pub gateway: Gateway,
}

impl Gate {
    /// Mints the first credentials. Nothing is served until its server is opened.
    pub fn new(offer: Offer, listen: Listen, listener: &Listener) -> Result<Self> {
        if offer.is_add_only {
            let warnings =
                offer.supplies.iter().filter_map(|supply| deletion_warning(&supply.name, &supply.grant));
            warnings.for_each(|warning| listener(Event::Remark(&warning)));
        }
        let supplied =
            offer.supplies.into_iter().map(|supply| supply.start(listener)).collect::<Result<Vec<_>>>()?;

        Self::of(supplied, offer.is_add_only, None, listen, listener)
    }

    pub fn of(
        supplied: Vec<Supplied>,
        is_add_only: bool,
        waiting_room: Option<Arc<WaitingRoom>>,
        listen: Listen,
        listener: &Listener,
    ) -> Result<Self> {
        let observer = Arc::clone(listener);
        let gateway = Gateway::new(Settings {
            listening: listen.listening,
            keys: listen.keys,
            policies: supplied.iter().map(Supplied::to_serve).collect(),
            waiting_room,
            is_add_only,
            answers_health_checks: listen.answers_health_checks,
            observer: Arc::new(move |exchange| observer(Event::Request(exchange))),
            report: supply::reporter(listener),
        })?;
        Ok(Self { supplied, gateway })
    }
}

/// What can be deleted can be written anew.
fn deletion_warning(name: &str, grant: &Grant) -> Option<Finding> {
    let actions = grant.operations.action_set();
    if !actions.contains(Action::DeleteObject) && !actions.contains(Action::DeleteObjects) {
        return None;
    }

    let paths: Vec<String> = grant.prefixes().chain(grant.objects()).map(quoted).collect();
    let place = if paths.is_empty() {
        "the whole bucket".to_owned()
    } else {
        join_some(&paths, MOST_PATHS_NAMED, "and")
    };
    let message =
        format!("{} allows deleting, so objects in {place} can still be destroyed", printable(name));
    Some(Finding::warning(message).fix("unless that is meant, as for locks, take its delete actions out"))
}
