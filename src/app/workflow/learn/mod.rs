//! The smallest policies that would have served a command, from the requests that it made.

pub(crate) mod adding;
mod ceiling;
pub(crate) mod dates;
mod grouping;
mod joining;
mod learnt;
mod lesson;

pub(crate) mod paths;
pub(crate) mod proposals;
mod record;
mod spelling;
#[cfg(test)]
mod tests;
mod toml;
pub(crate) mod used_path;

pub(crate) use ceiling::Ceiling;

pub(crate) use lesson::Lesson;
pub(crate) use spelling::{Dates, Spelling};

use super::supply::{Event, Listener};
use crate::Result;
use crate::app::gateway::Exchange;
use crate::app::os::locked;
use crate::policy::Grant;
use record::Record;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

/// Hears of requests, from any number of runs. Its clones share what it has heard.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learner {
    record: Arc<Mutex<Record>>,
    /// Apart from the record, so that a screen can ask while that is being condensed.
    has_heard: Arc<AtomicBool>,
}

impl Learner {
    pub fn note(&self, exchange: &Exchange, ceilings: &[Grant]) {
        let mut record = locked(&self.record);

        record.note(exchange, ceilings);
        self.has_heard.store(!record.buckets.is_empty(), Ordering::Relaxed);
    }

    /// Whether any request has been learnt.
    pub fn has_heard(&self) -> bool {
        self.has_heard.load(Ordering::Relaxed)
    }

    /// Notes each request, and passes every event on.
    pub fn before(&self, ceilings: &[Ceiling], next: Listener) -> Listener {
        let (learner, grants) = (self.clone(), Ceiling::grants(ceilings));

        Arc::new(move |event| {
            if let Event::Request(exchange) = event {
                learner.note(exchange, &grants);
            }
            next(event);
        })
    }

    /// It works on a copy, so that a running job does not wait for it.
    pub fn lesson(&self, ceilings: &[Ceiling], spelling: Spelling) -> Result<Lesson> {
        let record = locked(&self.record).clone();

        Lesson::of(record, ceilings, spelling)
    }
}
