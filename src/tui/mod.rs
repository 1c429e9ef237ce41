//! The builder. Messages update the state, the state asks for effects, and the view draws the state.

mod effects;
mod keymap;
mod message;
mod state;
#[cfg(test)]
mod tests;
mod update;
mod view;
mod widgets;

pub(crate) use events::exit_on_signal;

use crate::minter::Via;
use crate::policy::{Policy, Vars};
use crate::secret::Secret;
use crate::store::library::Loaded;
use crate::store::{Located, Store};
use crate::{Error, Finding, Result, system};
use effects::{Runner, demo, events, terminal};
use events::Events;
use message::{Exit, Message};
use state::State;
use std::time::Duration;
use terminal::Screen;

const SPINNER_INTERVAL: Duration = Duration::from_millis(90);
const IDLE_INTERVAL: Duration = Duration::from_millis(250);
/// Input that has piled up is handled before the next frame, but not for ever.
const MOST_MESSAGES_PER_FRAME: usize = 2000;

/// What the builder opens with.
pub(crate) struct Start {
    pub account: Located,
    /// The policy with the command line's overrides.
    pub policy: Option<Policy>,
    pub loaded: Option<Loaded>,
    pub vars: Vars,
    pub via: Via,
}

/// What is left to do once the terminal is restored.
pub(crate) struct Ending {
    pub note: Option<String>,
    /// What `verify` could not remove from the bucket.
    pub leftovers: Vec<Finding>,
    pub output: Option<Secret>,
    pub signal: Option<u8>,
}

/// `remarks` are about how the parent and the policy were found.
pub(crate) fn run(store: &Store, start: Start, remarks: &[Finding]) -> Result<Ending> {
    let failure =
        |error| Error::outside(format!("the terminal failed: {error}"), "in a script, use r2mint mint");
    let mut state = State::new(start, store.save_folder(), system::now())?;
    state.remark(remarks);
    let events = Events::listen().map_err(failure)?;
    let mut runner = Runner::new(store, &events, Screen::enter().map_err(failure)?);
    events.start_reading_keys();
    let mut pending =
        vec![Message::Started { abandoned: runner.autosave.find_abandoned(), config: store.config() }];
    let mut is_stale = true;
    let exit = loop {
        if (is_stale && runner.screen.draw(&mut state).is_err()) || terminal::is_gone() {
            break Exit::HANG_UP;
        }
        if pending.is_empty() {
            let patience = if state.job.is_some() { SPINNER_INTERVAL } else { IDLE_INTERVAL };
            pending.extend(events.wait(patience, MOST_MESSAGES_PER_FRAME));
        }
        is_stale = state.tick(system::now()) || !pending.is_empty();
        for message in pending.drain(..) {
            runner.handle(&mut state, message);
        }
        if let Some(exit) = state.exit {
            break exit;
        }
        runner.autosave.follow(&state, is_stale);
    };
    let note = runner.autosave.finish(&state, exit);
    let leftovers = runner.close();
    let signal = if let Exit::Signal(number) = exit { Some(number) } else { None };
    Ok(Ending {
        note,
        leftovers,
        output: state.printed_on_exit.take().filter(|_| signal.is_none()).map(|(_, text)| text),
        signal,
    })
}
