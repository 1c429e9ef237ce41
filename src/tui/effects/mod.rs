//! Does what the state asks for. Quick effects are done at once, and slow work goes to a thread.

pub(super) mod autosave;
pub(super) mod demo;
pub(super) mod events;
pub(super) mod terminal;
mod work;

use super::message::{Answer, Effect, JobId, Message, SecretFile, Task};
use super::state::State;
use crate::r2::{Cancel, verify};
use crate::store::files::{self, Access};
use crate::store::{Store, keychain, library};
use crate::{Finding, Result, clipboard};
use autosave::Autosave;
use events::Events;
use std::collections::VecDeque;
use std::thread::JoinHandle;
use terminal::Screen;

pub(super) struct Runner<'a> {
    store: &'a Store,
    events: &'a Events,
    pub screen: Screen,
    pub autosave: Autosave<'a>,
    cancel: Cancel,
    /// The jobs that write to the bucket. Each ends with what it had to leave there.
    writers: Vec<JoinHandle<Vec<Finding>>>,
}

impl<'a> Runner<'a> {
    pub fn new(store: &'a Store, events: &'a Events, screen: Screen) -> Self {
        Self {
            store,
            events,
            screen,
            autosave: Autosave::new(store),
            cancel: Cancel::default(),
            writers: Vec::new(),
        }
    }

    /// Follows a message through all its quick effects, so that the next key finds their results.
    pub fn handle(&mut self, state: &mut State, message: Message) {
        let mut messages = VecDeque::from([message]);
        while let Some(message) = messages.pop_front().filter(|_| state.exit.is_none()) {
            for effect in state.update(message) {
                self.perform(effect, state, &mut |reply| messages.push_back(reply));
            }
        }
    }

    fn perform(&mut self, effect: Effect, state: &State, reply: &mut dyn FnMut(Message)) {
        let store = self.store;
        match effect {
            Effect::FindKnownBuckets => reply(Message::KnownBuckets(known_buckets(store))),
            Effect::ReadLibrary => reply(Message::Library(store.policies())),
            Effect::ReadHistory => reply(Message::History(store.history().read())),
            Effect::ReadProfiles => reply(Message::Profiles(store.config())),
            Effect::Save(save) => {
                let outcome = library::save(&save.path, &save.text, &save.expected);
                reply(Message::Saved(save, outcome));
            }
            Effect::Copy(text, secrets) => {
                let clear_after = store.config_or_default().clipboard_clear;
                reply(Message::Copied(clipboard::copy(&text, clear_after, &secrets)));
            }
            Effect::Write(file) => {
                let outcome = write_secret(&file);
                reply(Message::Written(file, outcome));
            }
            Effect::CheckKeychain => {
                let sender = self.events.sender.clone();
                std::thread::spawn(move || {
                    drop(sender.send(Message::KeychainChecked(keychain::check_available())))
                });
            }
            Effect::ForgetAbandoned => self.autosave.forget_abandoned(state),
            Effect::Suspend { whole_job } => self.lend_terminal(|| terminal::stop(whole_job)),
            Effect::Repaint => self.screen.repaint(),
            Effect::Start(job, task) => self.start(job, task, reply),
            Effect::CancelJob => std::mem::take(&mut self.cancel).cancel(),
        }
    }

    fn lend_terminal<T>(&mut self, borrower: impl FnOnce() -> T) -> T {
        self.events.lend_keyboard(|| self.screen.lend(borrower))
    }

    fn start(&mut self, job: JobId, mut task: Task, reply: &mut dyn FnMut(Message)) {
        std::mem::take(&mut self.cancel).cancel();
        let (store, cancel) = (self.store.clone(), self.cancel.clone());
        let mut answer = |answer: Answer| reply(Message::Answer(job, answer));
        if task.runs_a_command()
            && let Some(last) = self.lend_terminal(|| task.run_command(&store))
        {
            answer(last);
        } else if task.is_quick() {
            task.run(&store, cancel, &mut answer);
        } else {
            let sender = self.events.sender.clone();
            let writes = matches!(task, Task::Verify { may_write: true, .. });
            let thread = std::thread::spawn(move || {
                let mut leftovers = Vec::new();
                task.run(&store, cancel, &mut |answer| {
                    if let Answer::Verified(outcome) = &answer {
                        leftovers = verify::leftovers(outcome).to_vec();
                    }
                    // The builder may have ended.
                    let _ = sender.send(Message::Answer(job, answer));
                });
                leftovers
            });
            self.writers.extend(writes.then_some(thread));
        }
    }

    /// Restores the terminal, waits until every test key is removed, and returns what is left all the same.
    pub fn close(self) -> Vec<Finding> {
        drop(self.screen);
        self.cancel.cancel();

        let lost = |_| vec![Finding::warning("a test key named r2mint-verify-... may be left in the bucket")];
        self.writers.into_iter().flat_map(|writer| writer.join().unwrap_or_else(lost)).collect()
    }
}

fn write_secret(file: &SecretFile) -> Result<bool> {
    if files::exists(&file.path)? && !file.may_replace {
        return Ok(false);
    }
    files::write(&file.path, file.text.expose().as_bytes(), Access::Private).map(|()| true)
}

/// The buckets of saved policies and of recent mints, each with where it was seen.
///
/// These are only suggestions, so what cannot be read is left out.
fn known_buckets(store: &Store) -> Vec<(String, &'static str)> {
    const RECENT_MINTS: usize = 500;
    let saved = store.policies().into_iter().filter(|listed| matches!(listed.place, library::Place::File(_)));
    let saved = saved.filter_map(|listed| Some((listed.loaded.ok()?.file.policy, "saved policy")));
    let mints = store.history().read().unwrap_or_default().entries.into_iter().take(RECENT_MINTS);
    let minted = mints.filter_map(|entry| Some((entry.to_policy().ok()?, "history")));
    saved.chain(minted).map(|(policy, seen)| (policy.bucket.to_string(), seen)).collect()
}
