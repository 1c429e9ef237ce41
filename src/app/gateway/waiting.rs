//! Where requests that the policy does not allow wait for a person. It does no I/O.

use super::classify::{Class, Operation};
use super::exchange::Exchange;
use super::probes::Probe;
use super::refusal::Refusal;
use super::server::Slot;
use crate::app::mint::roster::Roster;
use crate::app::os::locked;
use crate::policy::{Action, Bucket, Grant, Jurisdiction, PathKind, Verdict, spell_out};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};
use tokio::sync::oneshot;

/// Most clients give up after a minute.
const LONGEST_WAIT: Duration = Duration::from_secs(45);

/// How often a waiting request looks whether its client is still there.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

const BY_OPERATOR: &str = "the operator refused it";

/// For one run, in one jurisdiction.
#[derive(Debug)]
pub(crate) struct WaitingRoom {
    pub jurisdiction: Option<Jurisdiction>,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    grants: Arc<[Grant]>,
    /// The roster mints for the grants. It is held weakly, since its reports lead back here.
    roster: Weak<Roster>,
    waiting: BTreeMap<u64, (Waiting, oneshot::Sender<Result<(), Refusal>>)>,
    arrivals: u64,
    refused: Vec<Refused>,
    refuses_all: bool,
    passed: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Waiting {
    pub bucket: String,
    pub operation: Arc<Operation>,
    pub since: Instant,
}

/// What the operator is not asked about again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refused {
    pub bucket: String,
    pub action: Action,
    pub kind: PathKind,
    pub path: String,
}

/// How things stand at one moment.
pub(crate) struct Snapshot {
    pub grants: Arc<[Grant]>,
    /// The oldest first.
    pub waiting: Vec<Waiting>,
    /// How many have gone on to R2 so far.
    pub passed: u64,
}

/// One request's place. Dropping it gives the place up.
pub(crate) struct Ticket {
    room: Arc<WaitingRoom>,
    number: u64,
    answer: oneshot::Receiver<Result<(), Refusal>>,
}

impl WaitingRoom {
    pub fn new(jurisdiction: Option<Jurisdiction>) -> Self {
        Self { jurisdiction, state: Mutex::default() }
    }

    /// From now on, the roster mints for whatever is served.
    pub fn steer(&self, roster: &Arc<Roster>) {
        let mut state = locked(&self.state);
        roster.replace(Some(&state.grants));
        state.roster = Arc::downgrade(roster);
    }

    /// They are in force once this returns, and whatever they cover goes on. One for another jurisdiction counts as none.
    pub fn serve<'a>(&self, grants: impl Iterator<Item = &'a Grant> + Clone) {
        let grants = grants.filter(|grant| grant.jurisdiction == self.jurisdiction);
        let mut state = locked(&self.state);
        if state.grants.iter().eq(grants.clone()) {
            return;
        }

        state.grants = grants.clone().cloned().collect();
        if let Some(roster) = state.roster.upgrade() {
            roster.mark_modified();
            roster.replace(Some(&state.grants));
        }
        state.answer(&Ok(()), |waiting| {
            grants.clone().any(|grant| waiting.operation.is_covered_in(&waiting.bucket, grant))
        });
    }

    /// Those that wait, and those like them that come later and are still not allowed.
    pub fn refuse(&self, refused: Refused) {
        let mut state = locked(&self.state);

        state.answer(&Err(Refusal::denied(BY_OPERATOR)), |waiting| {
            refused.covers(&waiting.bucket, &waiting.operation)
        });
        state.refused.push(refused);
    }

    /// While it is on, nothing waits.
    pub fn set_refusing_all(&self, refuses_all: bool) {
        let mut state = locked(&self.state);

        state.answer(&Err(Refusal::denied(BY_OPERATOR)), |_| refuses_all);
        state.refuses_all = refuses_all;
    }

    pub fn grants(&self) -> Arc<[Grant]> {
        locked(&self.state).grants.clone()
    }

    pub fn snapshot(&self) -> Snapshot {
        let state = locked(&self.state);
        let waiting = state.waiting.values().map(|(waiting, _)| waiting.clone()).collect();

        Snapshot { grants: state.grants.clone(), waiting, passed: state.passed }
    }

    pub(super) async fn let_through(
        self: &Arc<Self>,
        exchange: &Exchange,
        slot: &Slot,
        longest_silence: Duration,
    ) -> Result<(), Refusal> {
        if let Some(ticket) = self.enter(exchange)? {
            ticket.turn(slot, LONGEST_WAIT.min(longest_silence)).await?;
        }

        locked(&self.state).passed += 1;
        Ok(())
    }

    /// `None` if it may go on at once.
    pub fn enter(self: &Arc<Self>, exchange: &Exchange) -> Result<Option<Ticket>, Refusal> {
        let mut state = locked(&self.state);
        let Some(operation) = question_in(exchange, &state.grants)? else { return Ok(None) };

        if state.refuses_all
            || state.refused.iter().any(|refused| refused.covers(&exchange.bucket, operation))
        {
            return Err(Refusal::denied(BY_OPERATOR));
        }

        let (sender, answer) = oneshot::channel();
        state.arrivals += 1;
        let number = state.arrivals;
        let waiting = Waiting {
            bucket: exchange.bucket.clone(),
            operation: operation.clone().into(),
            since: Instant::now(),
        };
        state.waiting.insert(number, (waiting, sender));

        Ok(Some(Ticket { room: Arc::clone(self), number, answer }))
    }
}

/// What to ask the operator about. `None` if it goes on, and the gateway or R2 is the judge.
fn question_in<'a>(exchange: &'a Exchange, grants: &[Grant]) -> Result<Option<&'a Operation>, Refusal> {
    let operation = if let Class::Known(operation) = &exchange.class { Some(operation) } else { None };
    let own = || grants.iter().filter(|grant| grant.bucket.as_str() == exchange.bucket);

    match (operation, exchange.probe()) {
        _ if exchange.bucket.parse::<Bucket>().is_err() => Ok(None),
        (Some(operation), _) if own().any(|grant| operation.is_covered_by(grant)) => Ok(None),
        (Some(probe), Some(_)) if own().any(|grant| probe.judged_by(grant).verdict == Verdict::Unknown) => {
            Ok(None)
        }
        (_, Some(Probe::Spare | Probe::Uncertain)) => {
            Err(Refusal::denied("it is a probe, which most clients do without"))
        }
        (operation, _) => Ok(operation),
    }
}

impl State {
    fn answer(&mut self, answer: &Result<(), Refusal>, is_answered: impl Fn(&Waiting) -> bool) {
        for (_, (_, sender)) in self.waiting.extract_if(.., |_, (waiting, _)| is_answered(waiting)) {
            // The request may have ended just now.
            let _ = sender.send(answer.clone());
        }
    }
}

impl Refused {
    fn covers(&self, bucket: &str, operation: &Operation) -> bool {
        let is_named = |key: &String| match self.kind {
            PathKind::Prefix => key.starts_with(&self.path),
            PathKind::Object => *key == self.path,
        };

        bucket == self.bucket && operation.action == self.action && operation.keys.iter().all(is_named)
    }
}

impl Ticket {
    /// A request that its client has given up is not sent, whatever is allowed later.
    async fn turn(mut self, slot: &Slot, timeout: Duration) -> Result<(), Refusal> {
        let start = Instant::now();

        while start.elapsed() < timeout {
            let answer = tokio::time::timeout(POLL_INTERVAL, &mut self.answer).await;
            if slot.has_hung_up() {
                return Err(Refusal::denied("the client gave up waiting"));
            }
            if let Ok(answer) = answer {
                return answer.unwrap_or_else(|_| Err(Refusal::denied(BY_OPERATOR)));
            }
        }

        Err(Refusal::denied(format!("nobody allowed it within {}", spell_out(timeout.as_secs()))))
    }

    /// Whether it may go on, once that has been decided.
    #[cfg(test)]
    pub fn outcome(&mut self) -> Option<bool> {
        self.answer.try_recv().ok().map(|answer| answer.is_ok())
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        locked(&self.room.state).waiting.remove(&self.number);
    }
}
