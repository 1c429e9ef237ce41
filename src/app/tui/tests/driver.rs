//! Stands where the runner does: it draws after each message, and answers the app's tasks.

use super::run::MadeUpRun;
use super::world::{self, World};
use crate::app::mint::minter::Via;
use crate::app::parent::Located;
use crate::app::store::config::Config;
use crate::app::store::library::{Place, examples};
use crate::app::tui::app::App;
use crate::app::tui::key::Key;
use crate::app::tui::message::{Effect, Input, Message};
use crate::app::tui::task::Task;
use crate::app::tui::workspace::{Clock, Workspace};
use crate::app::workflow::edit::Start;
use crate::policy::{Action, Vars};
use jiff::tz::TimeZone;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use std::collections::VecDeque;

pub(super) const START_TIME: i64 = 1_790_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parent {
    Demo,
    Ready,
    Locked,
}

pub(super) struct Driver {
    pub app: App,
    pub world: World,
    pub now: i64,
    pub size: (u16, u16),
    pub buffer: Buffer,
    /// The buffer's text.
    pub screen: String,
    /// Whether slow work waits for [`deliver`](Self::deliver).
    pub delays: bool,
    /// Whether work that starts now fails.
    pub fails: bool,
    /// Even a cancelled job's answers stay, since a thread may have sent them already.
    pub delayed: Vec<VecDeque<Message>>,
    /// Sees each task, with the workspace as it is when the task starts.
    pub on_task: fn(&Task, &Workspace),
    pub tasks_started: Vec<&'static str>,
}

impl Driver {
    /// `policy` names an example, or one of the world's files.
    pub fn open(world: World, policy: Option<&str>, parent: Parent) -> Self {
        let mut places = examples().chain(world.files.keys().cloned().map(Place::File));
        let loaded =
            policy.map(|name| world.load(&places.find(|place| place.name() == name).unwrap()).unwrap());

        let start = Start {
            profile_accounts: Vec::new(),
            account: match parent {
                Parent::Demo => Located::Nowhere,
                Parent::Ready => Located::Ready(world::account("prod")),
                Parent::Locked => Located::Locked("prod".into(), world::profile("prod")),
            },
            policies: loaded.as_ref().map(|loaded| loaded.file.policies.clone()),
            loaded,
            vars: Vars::new(),
            via: Via::Local,
            shows_start_screen: false,
            remarks: Vec::new(),
        };
        drop(places);

        let mut driver = Self {
            app: start.into_app("policies".into(), Clock::new(START_TIME, TimeZone::UTC)).unwrap(),
            world,
            now: START_TIME,
            size: (80, 24),
            buffer: Buffer::default(),
            screen: String::new(),
            delays: parent == Parent::Locked,
            fails: false,
            delayed: Vec::new(),
            on_task: |_, _| {},
            tasks_started: Vec::new(),
        };
        driver.send(Message::Started { abandoned: Ok(Vec::new()), config: Ok(Config::default()) });
        driver
    }

    pub fn workspace(&self) -> &Workspace {
        self.app.workspace()
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        keys_of(keys).for_each(|key| self.send(Message::Input(Input::Key(key))));
        self
    }

    pub fn send(&mut self, message: Message) {
        self.handle(message);
        self.draw();
    }

    fn handle(&mut self, message: Message) {
        self.app.tick(self.now);
        let effects = self.app.update(message);
        self.perform(effects);
        self.world.runs.iter_mut().for_each(MadeUpRun::settle);
    }

    /// The latest command sends these requests, and the screen hears of them.
    pub fn job_sends(&mut self, requests: &[(Action, &str)], exits: bool) -> &mut Self {
        let run = self.world.runs.last_mut().unwrap();
        requests.iter().for_each(|&(action, key)| run.request(action, key));

        let news = run.news(exits);
        self.send(news);
        self
    }

    fn perform(&mut self, effects: Vec<Effect>) {
        for effect in effects {
            let Effect::Start(job, task) = effect else { continue };
            (self.on_task)(&task, self.workspace());
            self.tasks_started.push(name_of(&task));

            let task = match task {
                Task::Run { order, steering, on_news, on_end } => {
                    let failure = self
                        .fails
                        .then(|| on_end.with(Err(crate::Error::new("it cannot start", "try again"))));
                    self.delayed.extend(failure.map(|failure| [Message::Finished(job, failure)].into()));
                    self.world.runs.push(MadeUpRun::new(job, order.monitor, steering, on_news));
                    continue;
                }
                other => other,
            };

            // Keys wait for the library, unless the disk is failing.
            let is_awaited = matches!(task, Task::ReadCatalogue(_)) && !self.fails;
            let is_delayed = self.delays && task.is_slow() && !is_awaited;
            let (progress, last) = self.world.answers(task, self.now, self.fails);
            let progress = progress.into_iter().map(|answer| Message::Progress(job, answer));
            let messages = progress.chain([Message::Finished(job, last)]);
            if is_delayed {
                self.delayed.push(messages.collect());
            } else {
                messages.for_each(|message| self.handle(message));
            }
        }
    }

    /// Hands over the next answer of any one job.
    pub fn deliver(&mut self, choice: usize) {
        let Some(index) = choice.checked_rem(self.delayed.len()) else { return };
        let message = self.delayed[index].pop_front().unwrap();

        self.delayed.retain(|messages| !messages.is_empty());
        self.send(message);
    }

    pub fn resize(&mut self, width: u16, height: u16) -> &str {
        self.size = (width, height);
        self.send(Message::Resized);
        &self.screen
    }

    fn draw(&mut self) {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        self.buffer = terminal.draw(|frame| self.app.draw(frame)).unwrap().buffer.clone();

        let line =
            |row: &[Cell]| row.iter().map(Cell::symbol).collect::<String>().trim_end().to_owned() + "\n";
        self.screen = self.buffer.content.chunks(self.size.0.into()).map(line).collect();

        let effects = self.app.follow();
        self.perform(effects);
    }
}

/// `\n` is Enter, `\t` Tab, `\x1b` Esc and an arrow that key. Any other control character is its letter with Ctrl.
pub(super) fn keys_of(keys: &str) -> impl Iterator<Item = Key> {
    keys.chars().map(|key| match key {
        '\n' => Key::Enter,
        '\t' => Key::Tab,
        '\x1b' => Key::Esc,
        '\0' => Key::Ctrl(' '),
        '→' => Key::Right,
        '←' => Key::Left,
        '↑' => Key::Up,
        '↓' => Key::Down,
        '\x01'..='\x1a' => Key::Ctrl(char::from(b'a' - 1 + key as u8)),
        other => Key::Char(other),
    })
}

fn name_of(task: &Task) -> &'static str {
    match task {
        Task::Mint(order, ..) if order.issuer.via == Via::Api => "mint by API",
        Task::Mint(order, ..) if order.issuer.recipient.holder.is_some() => "mint for someone",
        Task::Mark(..) => "mark",
        Task::Mint(..) | Task::Verify { .. } | Task::VerifyAll { .. } => "mint",
        Task::Run { .. } => "run",
        Task::Copy(..) => "copy",
        Task::Write(..) => "write",
        Task::Save(..) => "save",
        Task::Unlock(..) => "unlock",
        Task::ChangeLibrary(..) | Task::RemoveProfile(..) | Task::Remediation { .. } => "change",
        Task::SaveProfile(..) | Task::SetProfile { .. } | Task::KeepCommand(..) | Task::RecordAgain(..) => {
            "store"
        }
        _ => "read",
    }
}
