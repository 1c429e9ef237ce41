//! An S3 endpoint. It checks each request, signs it again with a fresh temporary credential, and
//! streams it to R2, which stays the judge of what is allowed.

mod add_only;
pub(crate) mod admission;
pub(crate) mod body;
mod causes;
pub(crate) mod chunks;
pub(crate) mod classify;
mod exchange;
mod parent_health;
mod permit;
mod policies;
mod probes;
pub(crate) mod refusal;
mod relay;
mod report;
mod resend;
mod screening;
mod sending;
pub(crate) mod server;
mod service;
mod silence;
pub(crate) mod target;
#[cfg(test)]
mod tests;
pub(crate) mod trailer;
pub(crate) mod upload;
mod upstream;
pub(crate) mod waiting;

pub(crate) use admission::LocalKeys;
pub(crate) use classify::{Class, Operation};
pub(crate) use exchange::Exchange;

pub(crate) use probes::{Probe, known_library};
pub(crate) use server::Listening;

use crate::Result;
use crate::app::mint::renewal::Reporter;
use crate::app::mint::roster::Roster;
use crate::app::r2;
use exchange::Observer;
use parent_health::ParentHealth;
use permit::Keyring;
use policies::ServedPolicies;
use resend::CopyBudget;
use server::Server;
use service::Service;
use std::sync::Arc;
use std::time::Duration;
use waiting::WaitingRoom;

/// Joining or copying a large object keeps R2 silent for a while.
const SILENCE_SECONDS: u64 = 120;
/// The system holds megabytes for a client, so one that reads slowly seems silent for longer.
const SLOW_READER_FACTOR: u32 = 5;

pub(crate) struct Settings {
    pub listening: Listening,
    pub keys: LocalKeys,
    /// There is at least one.
    pub rosters: Vec<Arc<Roster>>,
    /// With one, what the policy does not allow waits for a person, and is not sent.
    pub waiting_room: Option<Arc<WaitingRoom>>,

    pub answers_health_checks: bool,
    pub observer: Observer,
    /// Hears when R2 refuses the parent.
    pub report: Reporter,
}

/// It serves from when it is opened until it is dropped.
pub(crate) struct Gateway {
    pub server: Server,
    keyring: Arc<Keyring>,
}

impl Gateway {
    pub fn new(settings: Settings) -> Result<Self> {
        let silence = Duration::from_secs(r2::timeout_seconds(SILENCE_SECONDS)?);
        let may_parent_change = settings.rosters.iter().any(|roster| roster.may_parent_change());
        let policies = ServedPolicies::new(
            settings.rosters,
            settings.waiting_room.as_ref().map(|room| room.jurisdiction),
        )?;

        let keyring = Arc::new(Keyring::default());
        keyring.set(Some(settings.keys));

        let service = Service {
            keyring: Arc::clone(&keyring),
            policies: policies.into(),
            waiting_room: settings.waiting_room,
            parent_health: ParentHealth::new(settings.report),

            health: settings.answers_health_checks.then(Arc::default),
            silence,
            copy_budget: CopyBudget::new(may_parent_change),
            observer: settings.observer,
        };
        let server = Server::new(settings.listening, Arc::new(service), silence * SLOW_READER_FACTOR)?;
        Ok(Self { server, keyring })
    }

    /// Other keys are cut off at once, in the middle of a transfer too.
    pub fn take_only(&self, keys: Option<LocalKeys>) {
        self.keyring.set(keys);
    }
}
