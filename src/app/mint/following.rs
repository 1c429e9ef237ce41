//! The parent of something that runs long. Its profile or key file is read again, so that it can be rotated.

use crate::app::formats::notation::abbreviate;
use crate::app::mint::minter::Via;
use crate::app::os::files::Stamp;
use crate::app::os::known_secrets::Secrets;
use crate::app::os::locked;
use crate::app::parent::{Account, Choice, Source};
use crate::app::store::Store;
use crate::{Error, Finding, Result};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A secret command may prompt, so renewals that come closer together share one reading.
const SHORTEST_TIME_BETWEEN_RENEWALS: Duration = Duration::from_secs(10);
/// The pause between the readings that refusals ask for. It doubles while the parent stays the same.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A prompt that nobody answers must not stop a job whose parent still works.
const ROUTINE_TIMEOUT: Duration = Duration::from_millis(400);
const URGENT_TIMEOUT: Duration = Duration::from_secs(15);
/// For a writer to finish a file that was caught half written.
const WRITING_TIME: Duration = Duration::from_millis(100);

/// The parent as one reading found it.
pub(crate) struct ParentVersion {
    pub account: Account,
    /// Counts the versions, from 0.
    pub number: u64,
    pub since: Instant,
}

pub(crate) struct FollowedParent {
    store: Store,
    /// `None` where nothing can be read twice: the environment, or a pipe.
    choice: Option<Choice>,
    files: Vec<PathBuf>,
    via: Via,
    state: Mutex<State>,
    reading_ended: Condvar,
}

struct State {
    version: Arc<ParentVersion>,
    /// The stamps of the files from before the last reading, so that no later change is missed.
    stamps: Vec<Stamp>,
    /// The reading that is under way. All of a job's policies share it.
    reading: Option<Reading>,
    read_at: Instant,
    /// R2 has refused the parent since the last reading.
    is_in_doubt: bool,
    pause: Duration,
    last_complaint: Option<Finding>,
    /// The secrets of every version so far, since an old one must stay hidden too.
    secrets: Arc<Secrets>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Reading {
    since: Instant,
    /// There is a sign of a change, and not only a renewal.
    is_urgent: bool,
}

impl FollowedParent {
    pub fn new(store: &Store, account: Account, via: Via) -> Result<Arc<Self>> {
        // A profile is followed by its name: another default could be another account.
        let (choice, files) = match &account.source {
            Source::Profile(name) => {
                let files = vec![store.path("config.toml")?, store.secret_file(name)?];
                (Some(Choice { profile: Some(name.clone()), ..Choice::default() }), files)
            }
            Source::EnvFile(path) if path.is_file() => {
                (Some(Choice { env_file: Some(path.clone()), ..Choice::default() }), vec![path.clone()])
            }
            _ => (None, Vec::new()),
        };

        Ok(Self::reading(store, choice, files, account, via))
    }

    /// For a job whose parent is on a screen, and must stay that one.
    pub fn fixed(store: &Store, account: Account, via: Via) -> Arc<Self> {
        Self::reading(store, None, Vec::new(), account, via)
    }

    fn reading(
        store: &Store,
        choice: Option<Choice>,
        files: Vec<PathBuf>,
        account: Account,
        via: Via,
    ) -> Arc<Self> {
        let now = Instant::now();
        let state = State {
            secrets: account.secrets().into(),
            version: ParentVersion { account, number: 0, since: now }.into(),
            stamps: stamps_of(&files),
            reading: None,
            read_at: now,
            is_in_doubt: false,
            pause: Duration::ZERO,
            last_complaint: None,
        };
        Arc::new(Self {
            store: store.clone(),
            choice,
            files,
            via,
            state: state.into(),
            reading_ended: Condvar::new(),
        })
    }

    pub fn secrets(&self) -> Arc<Secrets> {
        Arc::clone(&locked(&self.state).secrets)
    }

    pub(super) fn can_be_read_again(&self) -> bool {
        self.choice.is_some()
    }

    /// Whether it is the latest, with no sign of a change. It never waits.
    pub(super) fn is_current(&self, version: &ParentVersion) -> bool {
        let stamps = stamps_of(&self.files);
        let state = locked(&self.state);

        let expects_change =
            state.reading.is_some_and(|reading| reading.is_urgent && !state.time_to_wait().is_zero());
        state.version.number == version.number
            && state.stamps == stamps
            && !state.is_in_doubt
            && !expects_change
    }

    /// Asks for a reading, since R2 has refused this version.
    pub(super) fn doubt(&self, version: &ParentVersion) {
        let mut state = locked(&self.state);
        let is_asked = state.is_in_doubt || state.reading.is_some_and(|reading| reading.is_urgent);
        let is_pausing = state.read_at.elapsed() < state.pause;

        if self.can_be_read_again() && state.version.number == version.number && !is_asked && !is_pausing {
            state.is_in_doubt = true;
            state.pause = (state.pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        }
    }

    /// Reads it again if there is cause. A reading that takes too long goes on, and counts once it has ended.
    pub(super) fn latest(
        self: &Arc<Self>,
        is_renewing: bool,
        report: impl Fn(&Finding) + Send + 'static,
    ) -> Arc<ParentVersion> {
        let mut state = locked(&self.state);
        let stamps = stamps_of(&self.files);

        let has_changed = stamps != state.stamps;
        let is_due = is_renewing && state.read_at.elapsed() >= SHORTEST_TIME_BETWEEN_RENEWALS;
        let is_wanted = has_changed || (state.reading.is_none() && (state.is_in_doubt || is_due));
        if let Some(choice) = self.choice.clone().filter(|_| is_wanted) {
            let reading = Reading { since: Instant::now(), is_urgent: has_changed || state.is_in_doubt };
            (state.reading, state.stamps, state.is_in_doubt) = (Some(reading), stamps, false);

            let parent = Arc::clone(self);
            std::thread::spawn(move || parent.carry_out(reading, &choice).iter().for_each(report));
        }

        loop {
            match state.time_to_wait() {
                Duration::ZERO => return Arc::clone(&state.version),
                time => {
                    state =
                        self.reading_ended.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner).0
                }
            }
        }
    }

    /// Returns what the operator should hear of it.
    fn carry_out(&self, reading: Reading, choice: &Choice) -> Option<Finding> {
        let outcome = self.read(choice);
        if outcome.is_err() {
            std::thread::sleep(WRITING_TIME);
        }

        let mut state = locked(&self.state);
        if state.reading != Some(reading) {
            // A later one has taken its place.
            return None;
        }
        (state.reading, state.read_at) = (None, Instant::now());
        self.reading_ended.notify_all();

        // The next reading finds the file whole.
        let was_half_written = outcome.is_err() && stamps_of(&self.files) != state.stamps;
        if was_half_written { None } else { state.take(outcome) }
    }

    fn read(&self, choice: &Choice) -> Result<Account> {
        let gone = || Error::new("its file is gone", "put it back");
        if choice.env_file.as_ref().is_some_and(|path| !path.is_file()) {
            return Err(gone());
        }

        // The remarks were made at the start.
        let located = self.store.locate_account(choice, &mut Vec::new())?;
        let mut account = self.store.account(located)?.ok_or_else(gone)?;
        if self.via == Via::Api {
            account.fetch_api_token()?;
        }
        Ok(account)
    }
}

impl State {
    /// How much longer to wait for the reading that is under way.
    fn time_to_wait(&self) -> Duration {
        self.reading.map_or(Duration::ZERO, |reading| {
            let timeout =
                if reading.is_urgent || self.is_in_doubt { URGENT_TIMEOUT } else { ROUTINE_TIMEOUT };
            timeout.saturating_sub(reading.since.elapsed())
        })
    }

    /// Returns what the operator should hear of this reading.
    fn take(&mut self, outcome: Result<Account>) -> Option<Finding> {
        let account = match outcome.and_then(|account| account.in_place_of(&self.version.account)) {
            Ok(account) => account,
            Err(error) => return self.complain(&error),
        };

        self.last_complaint = None;
        let has_same_keys = account.has_keys_of(&self.version.account);
        if has_same_keys && account.safeguards == self.version.account.safeguards {
            return None;
        }

        let key = abbreviate(account.parent.access_key_id());
        self.secrets = Secrets::clone(&self.secrets).and(account.secrets().iter()).into();
        self.version =
            ParentVersion { account, number: self.version.number + 1, since: Instant::now() }.into();
        self.pause = Duration::ZERO;
        (!has_same_keys)
            .then(|| Finding::note(format!("the parent has changed, and {key} signs from now on")))
    }

    fn complain(&mut self, error: &Error) -> Option<Finding> {
        let message = format!("the last parent stays in use: {}", error.first().headline());
        let complaint = Finding::warning(message).fix("fix that, or restart");

        let is_new = self.last_complaint.as_ref() != Some(&complaint);
        self.last_complaint = Some(complaint.clone());
        is_new.then_some(complaint)
    }
}

fn stamps_of(files: &[PathBuf]) -> Vec<Stamp> {
    files.iter().map(|path| Stamp::of(path)).collect()
}
