//! One grant's credential, kept fresh for as long as a job lasts.

use crate::app::parent::minter::Minter;
use crate::credential::Credential;
use crate::policy::Grant;
use crate::{Error, Finding, Result};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

/// While the last credential is good, a request waits no longer for the next. botocore gives up after 2 s.
const PATIENCE: Duration = Duration::from_millis(500);
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Hears the warnings of each mint, and of each failure that is outlived.
pub(crate) type Reporter = Box<dyn Fn(&Finding) + Send + Sync>;

/// It mints only when it is asked for a credential, so it has no thread of its own to outlast it.
pub(crate) struct Renewal {
    minter: Minter,
    grant: Grant,
    report: Reporter,
    state: Mutex<State>,
    minting_ended: Condvar,
}

struct State {
    credential: Arc<Credential>,
    minting_since: Option<Instant>,
    /// With the time before which it is not tried again: the API counts every call.
    failure: Option<(Error, Instant)>,
}

impl Renewal {
    /// Mints the first credential.
    pub fn start(minter: Minter, grant: Grant, report: Reporter) -> Result<Arc<Self>> {
        let first = minter.mint(&grant)?;
        first.warnings().for_each(|warning| report(&warning));

        let state = State { credential: first.credential.into(), minting_since: None, failure: None };
        Ok(Arc::new(Self { minter, grant, report, state: state.into(), minting_ended: Condvar::new() }))
    }

    pub fn grant(&self) -> &Grant {
        &self.grant
    }

    pub fn minter(&self) -> &Minter {
        &self.minter
    }

    /// Calls off a mint that is under way. Nothing more is minted or reported.
    pub fn stop(&self) {
        self.minter.cancel.cancel();
    }

    /// The last credential, unless half of its life is gone. It never waits.
    pub fn fresh(&self) -> Option<Arc<Credential>> {
        let credential = Arc::clone(&self.state().credential);
        (time_left(&credential) > self.lifetime() / 2).then_some(credential)
    }

    /// A fresh credential, or else the last one for as long as it works.
    pub fn current(self: &Arc<Self>) -> Result<Arc<Credential>> {
        if let Some(credential) = self.fresh() {
            return Ok(credential);
        }

        let mut state = self.state();
        self.begin_minting(&mut state);
        while let Some(since) = state.minting_since {
            let left = time_left(&state.credential);
            if since.elapsed() >= PATIENCE && left >= PATIENCE {
                break;
            }
            state =
                self.minting_ended.wait_timeout(state, PATIENCE).unwrap_or_else(PoisonError::into_inner).0;
        }

        match &state.failure {
            Some((error, _)) if time_left(&state.credential).is_zero() => Err(error.clone()),
            _ => Ok(Arc::clone(&state.credential)),
        }
    }

    /// The same, for a server's thread, which must not wait.
    pub async fn current_soon(self: &Arc<Self>) -> Result<Arc<Credential>> {
        if let Some(credential) = self.fresh() {
            return Ok(credential);
        }

        let renewal = Arc::clone(self);
        let outcome = tokio::task::spawn_blocking(move || renewal.current()).await;
        outcome.map_err(|error| Error::outside(format!("renewing failed: {error}"), "try again"))?
    }

    fn begin_minting(self: &Arc<Self>, state: &mut State) {
        let is_pausing = state.failure.as_ref().is_some_and(|(_, until)| Instant::now() < *until);
        let is_due = time_left(&state.credential) <= self.lifetime() / 2;
        if state.minting_since.is_some() || is_pausing || !is_due {
            return;
        }

        state.minting_since = Some(Instant::now());
        let renewal = Arc::clone(self);
        std::thread::spawn(move || renewal.mint());
    }

    fn mint(&self) {
        let outcome = self.minter.cancel.check().and_then(|()| self.minter.mint(&self.grant));
        match &outcome {
            _ if self.minter.cancel.check().is_err() => {}
            Ok(minted) => minted.warnings().for_each(|warning| (self.report)(&warning)),
            Err(error) => {
                (self.report)(&Finding::warning(format!(
                    "the credential was not renewed: {}",
                    error.first()
                )));
            }
        }

        let mut state = self.state();
        match outcome {
            Ok(minted) => (state.credential, state.failure) = (minted.credential.into(), None),
            Err(error) => {
                let pause = (time_left(&state.credential) / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
                state.failure = Some((error, Instant::now() + pause));
            }
        }
        state.minting_since = None;
        self.minting_ended.notify_all();
    }

    fn lifetime(&self) -> Duration {
        Duration::from_secs(self.grant.ttl.seconds())
    }

    /// Each change to the state is whole, so a panic elsewhere cannot have spoilt it.
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Zero once it has expired.
fn time_left(credential: &Credential) -> Duration {
    credential.expiration().duration_since(SystemTime::now()).unwrap_or_default()
}
