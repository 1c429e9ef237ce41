//! All of the builder's I/O. Quick work is done at once, and slow work goes to a thread.

mod autosave;

mod hosting;
mod inbox;
mod keyboard;
mod signals;
mod terminal;
mod watch;
mod work;

#[cfg(test)]
pub(crate) use terminal::Screen;

use super::app::App;
use super::message::{Effect, Exit, JobId, Message};
use super::task::Task;
use crate::Finding;
use crate::app::os;
use crate::app::os::Cancel;
use crate::app::store::Store;
use autosave::Autosave;
use inbox::Inbox;
use keyboard::Keyboard;
use signals::Signals;
use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;
use watch::Watch;

const SPINNER_INTERVAL: Duration = Duration::from_millis(90);
const IDLE_INTERVAL: Duration = Duration::from_millis(250);

pub(crate) struct Runner<'a> {
    store: &'a Store,
    inbox: Inbox,
    keyboard: Arc<Keyboard>,
    signals: Signals,
    screen: terminal::Screen,
    autosave: Autosave<'a>,
    watch: Watch,
    slow_jobs: HashMap<JobId, Cancel>,
    /// They wait until the frame is out, so as not to take its processor.
    unstarted: Vec<(JobId, Task, Store)>,
    /// The jobs that run a command, or change the bucket or the account. Each ends with what it had to leave there.
    awaited: Vec<JoinHandle<Vec<Finding>>>,
}

impl<'a> Runner<'a> {
    /// Takes the terminal over.
    pub fn start(store: &'a Store) -> io::Result<Self> {
        let inbox = Inbox::new();
        let signalled = inbox.sender();
        let signals = Signals::watch(move |message| drop(signalled.send(message)))?;

        let screen = terminal::Screen::enter()?;
        Ok(Self {
            store,
            keyboard: Keyboard::start(inbox.sender()),
            inbox,
            signals,
            screen,
            autosave: Autosave::new(store),
            watch: Watch::default(),
            slow_jobs: HashMap::new(),
            unstarted: Vec::new(),
            awaited: Vec::new(),
        })
    }

    /// Each message is drawn before the next is taken, so no key acts on something that the screen did not show.
    pub fn run(&mut self, app: &mut App) -> Exit {
        let abandoned = self.autosave.find_abandoned();
        self.handle(app, Message::Started { abandoned, config: self.store.config() });

        let mut is_stale = true;
        loop {
            if (is_stale && self.screen.draw(app).is_err()) || terminal::is_gone() {
                return Exit::HANG_UP;
            }
            if let Some(outcome) = self.autosave.follow(app.workspace(), is_stale) {
                self.inbox.put(Message::Autosaved(outcome));
            }
            if is_stale {
                self.follow_frame(app);
            }

            std::mem::take(&mut self.unstarted)
                .into_iter()
                .for_each(|(job, task, store)| self.start_thread(job, task, store));

            let timeout = if app.is_busy() { SPINNER_INTERVAL } else { IDLE_INTERVAL };
            let message = self.inbox.next(timeout);
            let news = self.watch.look(&app.workspace().document).map(Message::FileChanged);

            is_stale = app.tick(os::now()) || news.is_some() || message.is_some();
            news.into_iter().chain(message).for_each(|message| self.handle(app, message));

            if let Some(exit) = app.exit() {
                return exit;
            }
        }
    }

    /// Follows a message through all its quick effects, so that the next key finds their results.
    fn handle(&mut self, app: &mut App, message: Message) {
        let mut messages = VecDeque::from([message]);
        while let Some(message) = messages.pop_front().filter(|_| app.exit().is_none()) {
            if let Message::Finished(job, _) = &message {
                self.slow_jobs.remove(job);
            }

            // A prompt or a suspension may have taken any time.
            app.tick(os::now());
            for effect in app.update(message) {
                self.perform(effect, app, &mut messages);
            }
        }
    }

    /// Which rows are in sight is known only once they are drawn.
    fn follow_frame(&mut self, app: &mut App) {
        let mut replies = VecDeque::new();
        for effect in app.follow() {
            self.perform(effect, app, &mut replies);
        }

        replies.into_iter().for_each(|reply| self.inbox.put(reply));
    }

    fn perform(&mut self, effect: Effect, app: &App, replies: &mut VecDeque<Message>) {
        match effect {
            Effect::Start(job, task) => {
                let store =
                    self.store.in_demo_if(task.is_about_holders() && app.workspace().connection.is_demo());
                self.start_job(job, task, &store, replies);
            }
            Effect::Cancel(job) => self.slow_jobs.remove(&job).iter().for_each(Cancel::cancel),
            Effect::Adopt(path) => self.autosave.adopt(&path),
            // The operator has asked to lose it, so a full disk does not stand in the way.
            Effect::KeepInTrash(work) => drop(self.store.keep_draft_in_trash(&work)),
            Effect::Discard(path) => {
                let outcome = self.autosave.discard(&path);
                replies.push_back(Message::Discarded(path, outcome));
            }
            Effect::Suspend { whole_job } => self.lend_terminal(|| terminal::stop(whole_job)),
            Effect::Repaint => self.screen.repaint(),
        }
    }

    fn lend_terminal<T>(&mut self, borrower: impl FnOnce() -> T) -> T {
        self.keyboard.lend(|| self.screen.lend(borrower))
    }

    fn start_job(&mut self, job: JobId, mut task: Task, store: &Store, replies: &mut VecDeque<Message>) {
        if matches!(task, Task::Edit(..)) {
            let _signals_are_its_own = self.signals.leave_to_child();
            let last = self.lend_terminal(|| work::run(task, store, Cancel::default(), &mut drop)).answer;
            replies.push_back(Message::Finished(job, last));
        } else if work::runs_a_command(&task)
            && let Some(last) = self.lend_terminal(|| work::run_command(&mut task, store))
        {
            replies.push_back(Message::Finished(job, last));
        } else if task.is_slow() {
            let own = if let Task::Remediation { stop, .. } = &task { Some(stop.clone()) } else { None };
            self.slow_jobs.insert(job, own.unwrap_or_default());
            self.unstarted.push((job, task, store.clone()));
        } else {
            let progress = &mut |answer| replies.push_back(Message::Progress(job, answer));
            let last = work::run(task, store, Cancel::default(), progress).answer;
            replies.push_back(Message::Finished(job, last));
        }
    }

    fn start_thread(&mut self, job: JobId, task: Task, store: Store) {
        let Some(cancel) = self.slow_jobs.get(&job).cloned() else { return };
        if matches!(task, Task::ReadCatalogue(_)) {
            self.inbox.hold_keys_for(job);
        }

        let (sender, must_end_in_order) = (self.inbox.sender(), task.must_end_in_order());
        let thread = std::thread::spawn(move || {
            // The builder may have ended.
            let send = |message| drop(sender.send(message));

            let progress = &mut |answer| send(Message::Progress(job, answer));
            let work::Finished { answer, leftovers } = work::run(task, &store, cancel, progress);
            send(Message::Finished(job, answer));
            leftovers
        });
        self.awaited.extend(must_end_in_order.then_some(thread));
    }

    /// Returns what to tell the operator about unsaved work.
    pub fn keep_unsaved_work(&mut self, app: &App, exit: Exit) -> Option<String> {
        self.autosave.finish(app.workspace(), exit)
    }

    /// Restores the terminal, waits until every command has ended and every test key is removed, and returns what is left all the same.
    pub fn close(self) -> Vec<Finding> {
        drop(self.screen);
        self.slow_jobs.values().for_each(Cancel::cancel);

        let lost = |_| vec![Finding::warning("a test key named r2mint-verify-... may be left in the bucket")];
        self.awaited.into_iter().flat_map(|job| job.join().unwrap_or_else(lost)).collect()
    }
}
