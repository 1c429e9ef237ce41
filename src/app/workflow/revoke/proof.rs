//! Waits until something is proved to have ended, and only then records that.

use super::inquiry::has_lost_its_process;
use crate::app::formats::notation::abbreviate;
use crate::app::os::{self, Cancel};
use crate::app::r2::acceptance::{PAUSE, TIMEOUT_SECONDS, verdict_on};
use crate::app::r2::timeout_seconds;
use crate::app::store::Store;
use crate::app::store::history::{Entry, Job, Revocation};
use crate::credential::Parent;
use crate::policy::spell_out;
use crate::{Error, Result};
use std::time::{Duration, Instant};

/// A gateway looks four times a second.
const GATEWAY_TIMEOUT: Duration = Duration::from_secs(5);
const GATEWAY_PAUSE: Duration = Duration::from_millis(25);

/// Asks R2 until it refuses this parent. `since` is when it was deleted, so that many share one minute.
pub(super) fn wait_for_refusal(store: &Store, probe: &Parent, since: Instant, cancel: &Cancel) -> Result<()> {
    let timeout = timeout_seconds(TIMEOUT_SECONDS)?;
    loop {
        let verdict = verdict_on(probe, cancel)?;
        if verdict.is_refused {
            return store.history()?.record_refusal(probe.access_key_id(), verdict.time);
        }

        if since.elapsed().as_secs() >= timeout {
            let (time, key) = (spell_out(timeout), abbreviate(probe.access_key_id()));
            let help = "run this again in a minute; if it stays so, look for that token in the dashboard";
            return Err(Error::outside(format!("after {time}, R2 still takes the parent {key}"), help));
        }
        cancel.sleep(PAUSE)?;
    }
}

/// Returns once its gateway refuses every request, or is gone.
pub(crate) fn cut_off(store: &Store, job: &Entry) -> Result<()> {
    let (history, start) = (store.history()?, Instant::now());
    history.cut_off(job)?;

    while let Some(entry) = history.again(job)?.filter(Entry::is_running_job) {
        // A process in another container looks as if it had ended, so that too gets the time to answer.
        let is_gone = has_lost_its_process(&entry) && start.elapsed() >= Duration::from_secs(1);
        let has_timed_out = start.elapsed() >= GATEWAY_TIMEOUT;

        // One that has let its entry expire is suspended at most, and finds itself cut off as it wakes.
        if is_gone || (has_timed_out && entry.expires <= os::now()) {
            let (time, job) = (os::now(), entry.job.map(|job| Job { is_running: false, ..job }));
            let revoked = Some(Revocation { time, is_marked: false });
            return history.record(&Entry { job, expires: entry.expires.min(time), revoked, ..entry });
        }
        if has_timed_out {
            let message =
                format!("the gateway of the process {} does not answer", entry.job.unwrap_or_default().pid);
            return Err(Error::outside(message, "stop that process"));
        }
        std::thread::sleep(GATEWAY_PAUSE);
    }
    Ok(())
}
