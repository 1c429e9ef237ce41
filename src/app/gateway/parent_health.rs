//! Whether R2 takes the parent, as its answers show.

use super::policies::ServedPolicy;
use super::refusal::Refusal;
use super::sending::ParentStatus;
use crate::Finding;
use crate::app::formats::notation::abbreviate;
use crate::app::mint::renewal::{Lease, Reporter};
use crate::app::os::locked;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// R2 is reported to refuse a new token for some seconds. Where the old one no longer works, requests wait this long for it.
const SETTLING_TIME: Duration = Duration::from_secs(30);
const SETTLING_PAUSE: Duration = Duration::from_millis(250);

/// After so long with no word from R2, a health check asks it.
const TRUSTED_FOR: Duration = Duration::from_secs(30);
const DISTRUSTED_FOR: Duration = Duration::from_secs(1);
const TIME_BETWEEN_WARNINGS: Duration = Duration::from_secs(60);

pub(super) struct ParentHealth {
    heard: Mutex<Heard>,
    /// One request tries a new parent, and the others wait for it. It holds when that was last refused.
    settling: tokio::sync::Mutex<Option<Instant>>,
    report: Reporter,
}

struct Heard {
    /// The number of the latest parent that has been tried.
    parent: u64,
    is_refused: bool,
    at: Instant,
    warned_at: Option<Instant>,
}

impl ParentHealth {
    pub fn new(report: Reporter) -> Self {
        let heard = Heard { parent: 0, is_refused: false, at: Instant::now(), warned_at: None };
        Self { heard: heard.into(), settling: tokio::sync::Mutex::default(), report }
    }

    pub fn is_refused(&self) -> bool {
        locked(&self.heard).is_refused
    }

    /// The credential to sign with.
    pub async fn lease(&self, served: &ServedPolicy) -> Result<Arc<Lease>, Refusal> {
        let lease = current(served).await?;
        if self.has_tried(&lease) { Ok(lease) } else { Box::pin(self.settle(served)).await }
    }

    pub fn note(&self, lease: &Lease, parent_status: ParentStatus) {
        let mut heard = locked(&self.heard);
        if lease.parent.number < heard.parent {
            return;
        }
        if lease.parent.number > heard.parent {
            (heard.parent, heard.is_refused, heard.warned_at) = (lease.parent.number, false, None);
        }
        heard.at = Instant::now();

        let cause = match parent_status {
            ParentStatus::Revoked => "401: it is revoked, expired or unknown",
            ParentStatus::WrongSecret if !lease.time_left().is_zero() => {
                "its secret has changed, or this clock is behind"
            }
            ParentStatus::Taken => return heard.is_refused = false,
            ParentStatus::WrongSecret | ParentStatus::Unexplained | ParentStatus::Unknown => return,
        };

        let is_news =
            !heard.is_refused && heard.warned_at.is_none_or(|at| at.elapsed() >= TIME_BETWEEN_WARNINGS);
        heard.is_refused = true;
        if is_news {
            heard.warned_at = Some(heard.at);
            drop(heard);
            (self.report)(&refusal_warning(lease, cause));
        }
    }

    /// Asks R2, unless it has answered lately. A server that is out of service gets no requests that would show it.
    pub async fn bring_up_to_date(&self, served: &ServedPolicy) {
        let Ok(lease) = self.lease(served).await else { return };

        let is_recent = {
            let heard = locked(&self.heard);
            heard.at.elapsed() < if heard.is_refused { DISTRUSTED_FOR } else { TRUSTED_FOR }
        };
        if is_recent {
            return;
        }

        let parent_status = served.probe(&lease).await;
        self.note(&lease, parent_status);
        if parent_status.is_refusal() && served.renewal.finds_successor_of(&lease).await {
            // A failure to mint shows in the policy's own health.
            let _ = self.lease(served).await;
        }
    }

    async fn settle(&self, served: &ServedPolicy) -> Result<Arc<Lease>, Refusal> {
        let mut refused_at = self.settling.lock().await;
        loop {
            let lease = current(served).await?;
            if self.has_tried(&lease) {
                return Ok(lease);
            }

            let has_worked = |earlier: &Arc<Lease>| {
                earlier.parent.number == locked(&self.heard).parent && !self.is_refused()
            };
            let earlier = served.renewal.of_earlier_parent().filter(has_worked);
            if refused_at.is_some_and(|at| at.elapsed() < SETTLING_PAUSE) {
                match earlier {
                    Some(earlier) => return Ok(earlier),
                    None => tokio::time::sleep(SETTLING_PAUSE).await,
                }
            }

            let parent_status = served.probe(&lease).await;
            if parent_status.is_refusal() && lease.parent.since.elapsed() < SETTLING_TIME {
                *refused_at = Some(Instant::now());
            } else {
                self.note(&lease, parent_status);
            }
        }
    }

    fn has_tried(&self, lease: &Lease) -> bool {
        lease.parent.number <= locked(&self.heard).parent
    }
}

async fn current(served: &ServedPolicy) -> Result<Arc<Lease>, Refusal> {
    served.renewal.current_soon().await.map_err(|error| {
        Refusal::unavailable(format!(
            "the credential has ended, and was not renewed: {}",
            error.first().message()
        ))
    })
}

fn refusal_warning(lease: &Lease, cause: &str) -> Finding {
    let key = abbreviate(lease.parent.account.parent.access_key_id());
    Finding::warning(format!("R2 refuses the parent {key} ({cause})"))
        .fix("a new one in its profile or key file is used at once; from the environment, it needs a restart")
}
