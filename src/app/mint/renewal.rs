//! One policy's credential, kept fresh for as long as a job lasts.

use crate::app::mint::following::{FollowedParent, ParentVersion};
use crate::app::mint::minter::Minter;
use crate::app::os::locked;
use crate::app::r2::sigv4::LastSigner;
use crate::credential::Credential;
use crate::policy::Grant;
use crate::{Error, Finding, Result};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

/// While the last credential is good, a request waits no longer for the next. botocore gives up after 2 s.
const TIMEOUT: Duration = Duration::from_millis(500);
/// Whoever waits looks this often whether the job has been stopped.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Hears the warnings of each mint, of a changed parent, and of each failure that is outlived.
pub(crate) type Reporter = Arc<dyn Fn(&Finding) + Send + Sync>;

/// A credential, with what it was made from.
pub(crate) struct Lease {
    pub credential: Credential,
    pub fingerprint: String,
    pub last_signer: LastSigner,
    pub grant: Arc<Grant>,
    pub parent: Arc<ParentVersion>,
}

/// It mints only when it is asked for a credential, so it has no thread of its own to outlast it.
pub(crate) struct Renewal {
    /// What messages call the policy.
    pub name: String,
    pub grant: Arc<Grant>,
    minter: Arc<Minter>,
    parent: Arc<FollowedParent>,
    report: Reporter,
    state: Mutex<State>,
    work_ended: Condvar,
    /// A server's requests wait here, so that a thousand of them need one thread.
    queue: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct State {
    lease: Option<Arc<Lease>>,
    earlier: Option<Arc<Lease>>,
    working_since: Option<Instant>,
    failure: Option<Failure>,
}

struct Failure {
    error: Error,
    parent: Arc<ParentVersion>,
    /// It is not tried again before, unless the parent changes: the API counts every call.
    pause_end: Instant,
}

impl Lease {
    /// Zero once it has expired.
    pub fn time_left(&self) -> Duration {
        self.credential.expiration().duration_since(SystemTime::now()).unwrap_or_default()
    }

    fn is_due(&self) -> bool {
        self.time_left() <= Duration::from_secs(self.grant.ttl.seconds()) / 2
    }
}

impl Renewal {
    pub(super) fn new(
        name: String,
        grant: Grant,
        minter: Arc<Minter>,
        parent: Arc<FollowedParent>,
        report: Reporter,
    ) -> Arc<Self> {
        let (state, work_ended, queue) = Default::default();
        Arc::new(Self { name, grant: grant.into(), minter, parent, report, state, work_ended, queue })
    }

    /// The last credential of the parent before this one, for as long as it lasts.
    pub fn of_earlier_parent(&self) -> Option<Arc<Lease>> {
        locked(&self.state).earlier.clone().filter(|lease| lease.time_left() > TIMEOUT)
    }

    pub(super) fn last_lease(&self) -> Option<Arc<Lease>> {
        locked(&self.state).lease.clone()
    }

    pub fn has_live_credential(&self) -> bool {
        locked(&self.state).lease.as_ref().is_some_and(|lease| !lease.time_left().is_zero())
    }

    /// A fresh credential, or else the last one for as long as it works.
    pub fn current(self: &Arc<Self>) -> Result<Arc<Lease>> {
        self.fresh().map_or_else(|| self.renewed(TIMEOUT), Ok)
    }

    /// Like [`Self::current`], for a server's thread, which must not wait.
    pub async fn current_soon(self: &Arc<Self>) -> Result<Arc<Lease>> {
        self.renewed_soon(TIMEOUT).await
    }

    /// Reads the parent again, since R2 has refused this. `true` if there is now another to try.
    pub async fn finds_successor_of(self: &Arc<Self>, refused: &Lease) -> bool {
        self.parent.doubt(&refused.parent);

        // A failure has been reported, and the client hears of the refusal.
        let Ok(next) = self.renewed_soon(Duration::MAX).await else { return false };
        let has_other_parent = next.parent.number != refused.parent.number;
        let outlives_it = refused.time_left().is_zero() && !next.time_left().is_zero();
        has_other_parent || outlives_it
    }

    /// The last credential, unless half of its life is gone or its parent may have changed. It never waits.
    fn fresh(&self) -> Option<Arc<Lease>> {
        let lease = locked(&self.state).lease.clone();
        lease.filter(|lease| self.is_fresh(lease))
    }

    fn is_fresh(&self, lease: &Lease) -> bool {
        !lease.is_due() && self.parent.is_current(&lease.parent)
    }

    async fn renewed_soon(self: &Arc<Self>, timeout: Duration) -> Result<Arc<Lease>> {
        if let Some(lease) = self.fresh() {
            return Ok(lease);
        }

        let _turn = self.queue.lock().await;
        if let Some(lease) = self.fresh() {
            return Ok(lease);
        }

        let renewal = Arc::clone(self);
        let outcome = tokio::task::spawn_blocking(move || renewal.renewed(timeout)).await;
        outcome.map_err(|error| Error::outside(format!("renewing failed: {error}"), "try again"))?
    }

    fn renewed(self: &Arc<Self>, timeout: Duration) -> Result<Arc<Lease>> {
        let mut state = locked(&self.state);

        // Work that is under way may have begun before the change that brought us here.
        for _ in 0..2 {
            self.begin_work(&mut state);
            state = self.wait_for_work(state, timeout)?;
            if state.lease.as_ref().is_some_and(|lease| self.parent.is_current(&lease.parent)) {
                break;
            }
        }

        match (&state.lease, &state.failure) {
            (Some(lease), None) => Ok(Arc::clone(lease)),
            (Some(lease), Some(_)) if !lease.time_left().is_zero() => Ok(Arc::clone(lease)),
            (_, Some(failure)) => Err(failure.error.clone()),
            (None, None) => Err(Error::outside("no credential has been minted yet", "try again")),
        }
    }

    fn begin_work(self: &Arc<Self>, state: &mut State) {
        let is_pausing =
            |failure: &Failure| Instant::now() < failure.pause_end && self.parent.is_current(&failure.parent);
        let is_needless = state.lease.as_ref().is_some_and(|lease| self.is_fresh(lease));
        if state.working_since.is_some() || is_needless || state.failure.as_ref().is_some_and(is_pausing) {
            return;
        }

        state.working_since = Some(Instant::now());
        let (renewal, last) = (Arc::clone(self), state.lease.clone());
        std::thread::spawn(move || renewal.work(last));
    }

    fn wait_for_work<'a>(
        &self,
        mut state: MutexGuard<'a, State>,
        timeout: Duration,
    ) -> Result<MutexGuard<'a, State>> {
        while let Some(since) = state.working_since {
            self.minter.cancel.check()?;

            let has_fallback = state.lease.as_ref().is_some_and(|lease| lease.time_left() >= TIMEOUT);
            if has_fallback && since.elapsed() >= timeout {
                break;
            }
            state =
                self.work_ended.wait_timeout(state, POLL_INTERVAL).unwrap_or_else(PoisonError::into_inner).0;
        }
        Ok(state)
    }

    fn work(self: &Arc<Self>, last: Option<Arc<Lease>>) {
        let is_due = last.as_ref().is_none_or(|last| last.is_due());
        let renewal = Arc::clone(self);
        let parent = self.parent.latest(is_due, move |remark| renewal.say(remark));

        let outcome = match &last {
            Some(last) if !is_due && last.parent.number == parent.number => Ok(Arc::clone(last)),
            _ => self.mint(&self.grant, &parent),
        };
        // With none to fall back on, whoever asked gets the error itself.
        if let (Err(error), Some(_)) = (&outcome, &last) {
            self.say(&Finding::warning(format!("the credential was not renewed: {}", error.first())));
        }

        let mut state = locked(&self.state);
        match outcome {
            Ok(lease) => {
                state.earlier =
                    last.filter(|last| last.parent.number != lease.parent.number).or(state.earlier.take());
                (state.lease, state.failure) = (Some(lease), None);
            }
            Err(error) => {
                let time_left = last.map(|last| last.time_left()).unwrap_or_default();
                let pause_end = Instant::now() + (time_left / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
                state.failure = Some(Failure { error, parent, pause_end });
            }
        }
        state.working_since = None;
        self.work_ended.notify_all();
    }

    fn mint(&self, grant: &Arc<Grant>, parent: &Arc<ParentVersion>) -> Result<Arc<Lease>> {
        self.minter.cancel.check()?;
        let minted = match parent.number {
            0 => self.minter.mint(grant)?,
            _ => self.minter.for_account(parent.account.clone())?.mint(grant)?,
        };
        minted.warnings().for_each(|warning| self.say(&warning));

        let (credential, grant, parent) = (minted.credential, Arc::clone(grant), Arc::clone(parent));
        Ok(Arc::new(Lease {
            fingerprint: credential.fingerprint(),
            last_signer: LastSigner::default(),
            credential,
            grant,
            parent,
        }))
    }

    fn say(&self, remark: &Finding) {
        if self.minter.cancel.check().is_ok() {
            (self.report)(remark);
        }
    }
}
