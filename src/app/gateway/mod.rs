//! An S3 endpoint on loopback. It checks each request, signs it again with a fresh temporary credential, and
//! streams it to R2, which stays the judge of what is allowed.

mod admission;
mod body;
mod chunks;
mod classify;
mod exchange;
mod policies;
pub(crate) mod refresh;
mod refusal;
mod relay;
mod screening;
mod server;
mod service;
mod silence;
mod target;
#[cfg(test)]
mod tests;
mod trailer;
mod upload;
mod upstream;

pub(crate) use admission::LocalKeys;
pub(crate) use classify::{Class, Operation};
pub(crate) use exchange::Exchange;
pub(crate) use server::Listening;

use crate::Result;
use crate::app::parent::renewal::Renewal;
use crate::app::r2;
use policies::ServedPolicies;
use server::Server;
use service::Service;
use std::sync::Arc;
use std::time::Duration;

/// Joining or copying a large object keeps R2 silent for a while.
const SILENCE_SECONDS: u64 = 120;
/// The system holds megabytes for a client, so one that reads slowly seems silent for longer.
const SLOW_READER_FACTOR: u32 = 5;

/// Hears of each request before its client does.
pub(crate) type Observer = Box<dyn Fn(&Exchange) + Send + Sync>;

/// It serves until it is dropped.
pub(crate) struct Gateway {
    server: Server,
    pub keys: LocalKeys,
}

impl Gateway {
    pub fn start(renewals: &[(&str, &Arc<Renewal>)], observer: Observer) -> Result<Self> {
        let keys = LocalKeys::random()?;
        let silence = Duration::from_secs(r2::timeout_seconds(SILENCE_SECONDS)?);

        let mut policies = ServedPolicies::default();
        renewals.iter().try_for_each(|(name, renewal)| policies.add(name, renewal))?;

        let service = Arc::new(Service { keys: keys.clone(), policies, silence, observer });
        Ok(Self {
            server: Server::new(Listening::on_loopback()?, service, silence * SLOW_READER_FACTOR)?,
            keys,
        })
    }

    pub fn open(&mut self) {
        self.server.open();
    }

    pub fn port(&self) -> u16 {
        self.server.port
    }
}
