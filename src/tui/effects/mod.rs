//! All of the builder's I/O. Quick work is done at once, and slow work goes to a thread.

mod autosave;
mod demo;
mod events;
mod terminal;
mod work;

pub(crate) use events::exit_on_signal;
#[cfg(test)]
pub(crate) use {demo::list as demo_listing, terminal::Screen};

use super::app::App;
use super::message::{Effect, Exit, JobId, Message};
use super::task::{Answer, Task};
use crate::r2::{Cancel, verify};
use crate::store::Store;
use crate::{Finding, system};
use autosave::Autosave;
use events::Events;
use std::collections::{HashMap, VecDeque};
use std::io;
use std::thread::JoinHandle;
use std::time::Duration;

const SPINNER_INTERVAL: Duration = Duration::from_millis(90);
const IDLE_INTERVAL: Duration = Duration::from_millis(250);
/// Input that has piled up is handled before the next frame, but not for ever.
const MOST_MESSAGES_PER_FRAME: usize = 2000;

pub(crate) struct Runner<'a> {
    store: &'a Store,
    events: Events,
    screen: terminal::Screen,
    autosave: Autosave<'a>,
    slow_jobs: HashMap<JobId, Cancel>,
    /// The jobs that write to the bucket. Each ends with what it had to leave there.
    writers: Vec<JoinHandle<Vec<Finding>>>,
}

impl<'a> Runner<'a> {
    /// Takes the terminal over.
    pub fn start(store: &'a Store) -> io::Result<Self> {
        let events = Events::listen()?;
        let screen = terminal::Screen::enter()?;
        events.start_reading_keys();

        let autosave = Autosave::new(store);
        Ok(Self { store, events, screen, autosave, slow_jobs: HashMap::new(), writers: Vec::new() })
    }

    pub fn run(&mut self, app: &mut App) -> Exit {
        let mut pending =
            vec![Message::Started { abandoned: self.autosave.find_abandoned(), config: self.store.config() }];
        let mut is_stale = true;
        loop {
            if (is_stale && self.screen.draw(app).is_err()) || terminal::is_gone() {
                return Exit::HANG_UP;
            }

            if pending.is_empty() {
                let patience = if app.is_busy() { SPINNER_INTERVAL } else { IDLE_INTERVAL };
                pending.extend(self.events.wait(patience, MOST_MESSAGES_PER_FRAME));
            }
            is_stale = app.tick(system::now()) || !pending.is_empty();
            for message in pending.drain(..) {
                self.handle(app, message);
            }

            if let Some(exit) = app.exit() {
                return exit;
            }
            self.autosave.follow(app.workspace(), is_stale);
        }
    }

    /// Follows a message through all its quick effects, so that the next key finds their results.
    fn handle(&mut self, app: &mut App, message: Message) {
        let mut messages = VecDeque::from([message]);
        while let Some(message) = messages.pop_front().filter(|_| app.exit().is_none()) {
            if let Message::Answer(job, answer) = &message
                && !matches!(answer, Answer::Page(_))
            {
                self.slow_jobs.remove(job);
            }

            for effect in app.update(message) {
                self.perform(effect, app, &mut messages);
            }
        }
    }

    fn perform(&mut self, effect: Effect, app: &App, replies: &mut VecDeque<Message>) {
        match effect {
            Effect::Start(job, task) => self.start_job(job, task, replies),
            Effect::Cancel(job) => self.slow_jobs.remove(&job).iter().for_each(Cancel::cancel),
            Effect::ForgetAbandoned => self.autosave.forget_abandoned(app.workspace()),
            Effect::Suspend { whole_job } => self.lend_terminal(|| terminal::stop(whole_job)),
            Effect::Repaint => self.screen.repaint(),
        }
    }

    fn lend_terminal<T>(&mut self, borrower: impl FnOnce() -> T) -> T {
        self.events.lend_keyboard(|| self.screen.lend(borrower))
    }

    fn start_job(&mut self, job: JobId, mut task: Task, replies: &mut VecDeque<Message>) {
        let store = self.store;
        let mut reply = |answer| replies.push_back(Message::Answer(job, answer));

        if work::runs_a_command(&task)
            && let Some(last) = self.lend_terminal(|| work::run_command(&mut task, store))
        {
            reply(last);
        } else if task.is_slow() {
            self.start_thread(job, task);
        } else {
            work::run(task, store, Cancel::default(), &mut reply);
        }
    }

    fn start_thread(&mut self, job: JobId, task: Task) {
        let (store, sender, cancel) = (self.store.clone(), self.events.sender(), Cancel::default());
        self.slow_jobs.insert(job, cancel.clone());

        let writes = matches!(task, Task::Verify { may_write: true, .. });
        let thread = std::thread::spawn(move || {
            let mut leftovers = Vec::new();
            work::run(task, &store, cancel, &mut |answer| {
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

    /// Returns what to tell the operator about unsaved work.
    pub fn keep_unsaved_work(&mut self, app: &App, exit: Exit) -> Option<String> {
        self.autosave.finish(app.workspace(), exit)
    }

    /// Restores the terminal, waits until every test key is removed, and returns what is left all the same.
    pub fn close(self) -> Vec<Finding> {
        drop(self.screen);
        self.slow_jobs.values().for_each(Cancel::cancel);

        let lost = |_| vec![Finding::warning("a test key named r2mint-verify-... may be left in the bucket")];
        self.writers.into_iter().flat_map(|writer| writer.join().unwrap_or_else(lost)).collect()
    }
}
