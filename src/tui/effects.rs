//! Does what the state asks for. All of the builder's I/O is here, and slow work goes to a thread.

use super::autosave::Autosave;
use super::demo;
use super::events::Events;
use super::message::{Answer, Effect, JobId, Login, Message, Order, SecretFile, Task};
use super::state::State;
use super::terminal::{self, Screen};
use crate::minter::{Minted, Minter, Via};
use crate::r2::listing::{self, End};
use crate::r2::{Cancel, verify};
use crate::store::config::SecretHome;
use crate::store::files::{self, Access};
use crate::store::{Account, Source, Store, keychain, library, secret_command};
use crate::{Result, clipboard};
use std::collections::VecDeque;

pub(super) struct Runner<'a> {
    store: &'a Store,
    events: &'a Events,
    cancel: Cancel,
}

impl<'a> Runner<'a> {
    pub fn new(store: &'a Store, events: &'a Events) -> Self {
        Self { store, events, cancel: Cancel::default() }
    }

    /// Follows a message through all its quick effects, so that the next key finds their results.
    pub fn handle(
        &mut self,
        state: &mut State,
        message: Message,
        screen: &mut Screen,
        autosave: &mut Autosave<'_>,
    ) {
        let mut messages = VecDeque::from([message]);
        while let Some(message) = messages.pop_front().filter(|_| state.exit.is_none()) {
            for effect in state.update(message) {
                match effect {
                    Effect::ForgetAbandoned => autosave.forget_abandoned(state),
                    Effect::Suspend => screen.lend(|| self.events.lend_keyboard(terminal::stop_process)),
                    Effect::Repaint => screen.repaint(),
                    Effect::Start(job, task) => {
                        messages.extend(
                            self.start(job, task, screen).into_iter().map(|done| Message::Answer(job, done)),
                        );
                    }
                    other => messages.extend(self.perform(other)),
                }
            }
        }
    }

    fn perform(&mut self, effect: Effect) -> Option<Message> {
        let store = self.store;
        match effect {
            Effect::FindKnownBuckets => return Some(Message::KnownBuckets(known_buckets(store))),
            Effect::ReadLibrary => return Some(Message::Library(store.policies())),
            Effect::ReadHistory => return Some(Message::History(store.history().read())),
            Effect::ReadProfiles => return Some(Message::Profiles(store.config())),
            Effect::Save(save) => {
                let outcome = library::save(&save.path, &save.text, &save.expected);
                return Some(Message::Saved(save, outcome));
            }
            Effect::Copy(text, secrets) => {
                let clear_after = store.config_or_default().clipboard_clear;
                return Some(Message::Copied(clipboard::copy(
                    &text,
                    clear_after,
                    &secrets.iter().collect::<Vec<_>>(),
                )));
            }
            Effect::Write(file) => {
                let outcome = write_secret(&file);
                return Some(Message::Written(file, outcome));
            }
            Effect::CheckKeychain => {
                let sender = self.events.sender.clone();
                std::thread::spawn(move || {
                    drop(sender.send(Message::KeychainChecked(keychain::check_available())))
                });
            }
            _ => std::mem::take(&mut self.cancel).cancel(),
        }
        None
    }

    /// Returns the answers that are there at once. The others come through the channel.
    fn start(&mut self, job: JobId, mut task: Task, screen: &mut Screen) -> Vec<Answer> {
        std::mem::take(&mut self.cancel).cancel();
        let (store, cancel) = (self.store.clone(), self.cancel.clone());
        let mut with_terminal = |work: &mut dyn FnMut()| screen.lend(|| self.events.lend_keyboard(work));
        let mut answers = Vec::new();
        if task.runs_a_command() {
            let mut fetched = Ok(());
            with_terminal(&mut || fetched = fetch_secrets(&mut task, &store, &mut answers));
            answers.extend(fetched.err().map(|error| Answer::Connected(Err(error))));
        }
        if !answers.is_empty() {
            return answers;
        }
        if task.is_quick() {
            work(task, &store, cancel, &mut |answer| answers.push(answer));
        } else {
            let sender = self.events.sender.clone();
            let mut reply = move |answer| drop(sender.send(Message::Answer(job, answer)));
            std::thread::spawn(move || work(task, &store, cancel, &mut reply));
        }
        answers
    }
}

impl Task {
    /// A command may prompt, so it needs the terminal.
    fn runs_a_command(&self) -> bool {
        match self {
            Self::Mint(order, _) | Self::Verify { order, .. } => {
                order.via == Via::Api && order.account.api_token_command.is_some()
            }
            Self::Unlock(_, profile) => matches!(profile.secret, SecretHome::Command(_)),
            Self::SaveProfile(login) => matches!(login.home, SecretHome::Command(_)),
            Self::List(..) => false,
        }
    }

    /// Whether it needs neither the network nor the keychain.
    fn is_quick(&self) -> bool {
        match self {
            Self::Mint(order, _) => order.via == Via::Local,
            Self::List(account, ..) => account.is_demo(),
            Self::Unlock(_, profile) => profile.secret != SecretHome::Keychain,
            Self::SaveProfile(login) => login.home != SecretHome::Keychain,
            Self::Verify { .. } => false,
        }
    }
}

/// The part of a task that runs a secret command. For unlocking, that is all of it.
fn fetch_secrets(task: &mut Task, store: &Store, answers: &mut Vec<Answer>) -> Result<()> {
    match task {
        Task::Mint(order, _) | Task::Verify { order, .. } => order.account.fetch_api_token()?,
        Task::Unlock(name, profile) => {
            answers.push(Answer::Connected(store.unlock(name, profile).map(Box::new)))
        }
        Task::SaveProfile(login) => {
            if let SecretHome::Command(line) = &login.home {
                login.answers.secret = secret_command::run(line)?;
            }
        }
        Task::List(..) => {}
    }
    Ok(())
}

fn work(task: Task, store: &Store, cancel: Cancel, reply: &mut dyn FnMut(Answer)) {
    let last = match task {
        Task::List(account, _, subject) if account.is_demo() => {
            reply(Answer::Page(demo::list(&subject)));
            Answer::Listed(Ok(End::Complete))
        }
        Task::List(account, jurisdiction, subject) => {
            Answer::Listed(listing::list(&account.parent, jurisdiction, &subject, cancel, |page| {
                reply(Answer::Page(page))
            }))
        }
        Task::Mint(order, goal) => {
            let minted = mint(store, &order);
            Answer::Minted(order, goal, minted)
        }
        Task::Verify { order, may_write } => Answer::Verified(mint(store, &order).and_then(|minted| {
            let mut report =
                verify::run(&order.account.parent, &order.grant, &minted.credential, may_write, cancel)?;
            report.findings.extend(minted.warning);
            Ok(report)
        })),
        Task::Unlock(name, profile) => Answer::Connected(store.unlock(&name, &profile).map(Box::new)),
        Task::SaveProfile(login) => Answer::Connected(save_profile(store, *login).map(Box::new)),
    };
    reply(last);
}

fn mint(store: &Store, order: &Order) -> Result<Minted> {
    Minter::new(store, order.account.clone(), order.via, &order.policy_name)?.mint(&order.grant)
}

fn save_profile(store: &Store, Login { name, answers, home }: Login) -> Result<Account> {
    let mut account = answers.account()?;
    store.save_profile(&name, &account, home, false)?;
    account.source = Source::Profile(name);
    Ok(account)
}

fn write_secret(file: &SecretFile) -> Result<bool> {
    if files::exists(&file.path) && !file.may_replace {
        return Ok(false);
    }
    files::write(&file.path, file.text.expose().as_bytes(), Access::Private).map(|()| true)
}

/// The buckets of saved policies and of recent mints, each with where it was seen.
fn known_buckets(store: &Store) -> Vec<(String, &'static str)> {
    const RECENT_MINTS: usize = 500;
    let saved = store.policies().into_iter().filter(|listed| matches!(listed.place, library::Place::File(_)));
    let saved = saved.filter_map(|listed| Some((listed.loaded.ok()?.file.policy, "saved policy")));
    let mints = store.history().read().unwrap_or_default().entries.into_iter().take(RECENT_MINTS);
    let minted = mints.filter_map(|entry| Some((entry.to_policy().ok()?, "history")));
    saved.chain(minted).map(|(policy, seen)| (policy.bucket.to_string(), seen)).collect()
}
