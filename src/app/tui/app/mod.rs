//! Owns the workspace, the panels and the stack of dialogs, and routes messages among them. It does no I/O.

mod dispatch;
mod input;
mod jobs;
mod layout;
mod screen;
mod stack;

use super::commands::Command;
use super::component::{Component, Context, Next, Request};
use super::flows;
use super::message::{Effect, Exit, Message};
use super::panel::Panel;
use super::panels::Panels;
use super::reply::Answer;
use super::status::{Mood, Status};
use super::widgets::Target;
use super::workspace::{FoundWork, Update, Workspace};
use crate::Result;
use crate::app::store::config::Config;
use jobs::{Jobs, Owner};
use ratatui::layout::Rect;
use stack::Stack;

pub(crate) struct App {
    workspace: Workspace,
    panels: Panels,
    dialogs: Stack,
    shows_start: bool,
    jobs: Jobs,
    status: Option<Status>,
    /// The draft cannot be written to disk for now.
    is_draft_at_risk: bool,
    /// Where the last frame drew what. `None` if it had no room to draw.
    targets: Option<Vec<(Rect, Target)>>,
    /// Whether the last input was a burst that went into a field.
    is_burst_in_field: bool,
    effects: Vec<Effect>,
    exit: Option<Exit>,
}

impl App {
    pub fn new(workspace: Workspace, shows_start: bool, status: Option<Status>) -> Self {
        Self {
            workspace,
            panels: Panels::default(),
            dialogs: Stack::default(),
            shows_start,
            jobs: Jobs::default(),
            status,
            is_draft_at_risk: false,
            targets: None,
            is_burst_in_field: false,
            effects: Vec::new(),
            exit: None,
        }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    pub fn exit(&self) -> Option<Exit> {
        self.exit
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_any_shown()
    }

    /// Moves the clock, and says whether that alone changes the screen.
    pub fn tick(&mut self, now: i64) -> bool {
        let before = self.workspace.clock().now;
        let is_counting_down = self.workspace.current_credential().is_some();

        self.workspace.set_time(now);
        self.jobs.turn_spinner();
        self.is_busy() || (is_counting_down && now != before) || now / 60 != before / 60
    }

    pub fn update(&mut self, message: Message) -> Vec<Effect> {
        match message {
            Message::Started { abandoned, config } => self.started(abandoned, &config),
            Message::Autosaved(outcome) => self.autosaved(outcome),
            Message::Discarded(path, outcome) => {
                self.flow(Owner::App, |cx| flows::opening::discarded(path, outcome, cx))
            }
            Message::FileChanged(loaded) => self.update_workspace(Update::FileChanged(loaded)),
            Message::Input(input) => self.input(input),
            Message::Resized => {}
            Message::Progress(job, answer) => {
                self.answered(self.jobs.owner_of(job).map(|owner| (owner, Next::Nothing)), answer)
            }
            Message::Finished(job, answer) => {
                let finished = self.jobs.finish(job);
                self.answered(finished, answer);
            }
            #[cfg(unix)]
            Message::AskedToSuspend => self.effects.push(Effect::Suspend { whole_job: false }),
            Message::Ended(exit) => self.exit = Some(exit),
        }

        self.follow()
    }

    /// Lets each component start the work that the workspace, or what it has just drawn, calls for.
    pub fn follow(&mut self) -> Vec<Effect> {
        let dialogs = self.dialogs.iter().map(|(owner, _)| owner);
        for owner in Panel::ALL.map(Owner::Panel).into_iter().chain(dialogs).collect::<Vec<_>>() {
            self.call(owner, |component, cx| component.follow(cx));
        }
        std::mem::take(&mut self.effects)
    }

    fn started(&mut self, abandoned: Result<Vec<FoundWork>>, config: &Result<Config>) {
        if let Err(error) = config {
            self.say(Mood::Bad, format!("The config is not used: {}", error.first()));
        }

        match abandoned {
            Ok(found) => self.update_workspace(Update::FindAbandoned(found)),
            Err(error) => {
                self.say(Mood::Bad, format!("Unsaved work cannot be looked for: {}", error.first()))
            }
        }

        self.flow(Owner::App, flows::parent::unlock_unless_it_prompts);
        self.flow(Owner::App, flows::minting::recall_last_choice);
        let shows_start = self.shows_start;
        self.flow(Owner::App, |cx| flows::opening::begin(shows_start, cx));
    }

    fn autosaved(&mut self, outcome: Result<()>) {
        self.is_draft_at_risk = outcome.is_err();
        match outcome {
            Ok(()) => self.say(Mood::Good, "Unsaved changes are being kept again."),
            Err(error) => self
                .say(Mood::Bad, format!("Unsaved changes are not being kept: {}", error.first().message())),
        }
    }

    /// `job` is `None` if the work was given up.
    fn answered(&mut self, job: Option<(Owner, Next)>, answer: Answer) {
        let Some((owner, next)) = job else { return };

        match answer {
            Answer::ForFlow(handle) => self.flow(owner, |cx| handle(next, cx)),
            Answer::ForComponent(handle) => drop(self.call(owner, |component, cx| handle(component, cx))),
        }
    }

    /// The top dialog, or else the panel in focus.
    fn front(&self) -> Owner {
        self.dialogs.top().map_or(Owner::Panel(self.panels.focus()), |(owner, _)| owner)
    }

    /// Lets a component act, and carries out what it asks for. `None` if it has closed.
    fn call<T>(
        &mut self,
        owner: Owner,
        act: impl FnOnce(&mut dyn Component, &mut Context<'_>) -> T,
    ) -> Option<T> {
        let component = match owner {
            Owner::App => return None,
            Owner::Panel(panel) => self.panels.get_mut(panel),
            Owner::Dialog(_) => self.dialogs.get_mut(owner)?,
        };

        let mut cx = Context::new(&self.workspace);
        let outcome = act(component, &mut cx);
        self.carry_out(owner, cx.into_requests());
        Some(outcome)
    }

    /// The same for a flow that acts on a component's behalf.
    fn flow<T>(&mut self, owner: Owner, act: impl FnOnce(&mut Context<'_>) -> T) -> T {
        let mut cx = Context::new(&self.workspace);
        let outcome = act(&mut cx);
        self.carry_out(owner, cx.into_requests());
        outcome
    }

    fn carry_out(&mut self, owner: Owner, requests: Vec<Request>) {
        for request in requests {
            self.request(owner, request);
        }
        self.show_pending_edit();
    }

    fn show_pending_edit(&mut self) {
        let pending = self.dialogs.iter().find_map(|(_, dialog)| dialog.pending_edit());
        self.workspace.show_pending(pending);
    }

    fn request(&mut self, owner: Owner, request: Request) {
        match request {
            Request::Run(command) => self.run(command, None),
            Request::Update(update) => self.update_workspace(update),
            Request::Focus(panel) => self.panels.set_focus(panel),
            Request::ShowOutput => self.panels.show_output(),
            Request::Say(status) => self.status = Some(status),
            Request::Open(dialog) => self.open(dialog),
            Request::Close => self.close(owner),
            Request::Cancel => {
                self.cancel_work_of(owner);
                self.close(owner);
            }
            Request::CloseAll => self.close_from(self.dialogs.base()),
            Request::Start(task, next) => self.jobs.start(self.heir_of(owner), task, next, &mut self.effects),
            Request::StopWork => drop(self.jobs.stop_all_of(owner, &mut self.effects)),
            Request::Answer(answer) => self.answered(Some((self.heir_of(owner), Next::Nothing)), answer),
            Request::GoOn(next) => self.go_on(next),
            Request::Leave(next) => self.flow(owner, |cx| flows::opening::leave(next, cx)),
            Request::Save(next) => self.flow(owner, |cx| flows::saving::save(next, cx)),
            Request::SaveTo(path, next) => self.flow(owner, |cx| flows::saving::save_to(path, next, cx)),
            Request::Deliver(export, to) => self.flow(owner, |cx| flows::minting::deliver(export, to, cx)),
            Request::DeliverLink(link, to) => {
                self.flow(owner, |cx| flows::minting::deliver_link(link, to, cx))
            }
            Request::Unlock(next) => self.flow(owner, |cx| flows::parent::unlock(next, cx)),
            Request::UnlockProfile(name, profile) => {
                self.flow(owner, |cx| flows::parent::unlock_profile(name, *profile, Next::Nothing, cx))
            }
            Request::SaveProfile(login) => self.flow(owner, |cx| flows::parent::save_profile(login, cx)),
            Request::UseParent(account) => self.flow(owner, |cx| flows::parent::use_parent(account, cx)),
            Request::KeepInTrash(work) => self.effects.push(Effect::KeepInTrash(work)),
            Request::Discard(path) => self.effects.push(Effect::Discard(path)),
        }
    }

    fn go_on(&mut self, next: Next) {
        match next {
            // The operator has turned to something else meanwhile.
            Next::Run(_) if !self.dialogs.is_empty() => {}
            Next::Run(command) => self.run(command, None),
            Next::Open(opened, then) => {
                self.close_from(0);
                self.update_workspace(Update::Open(opened));
                self.go_on(then.map_or(Next::Nothing, |then| *then));
            }
            Next::Load(place, then) => {
                let then = then.map_or(Next::Nothing, Next::Run);
                self.flow(Owner::App, |cx| flows::opening::load(place, then, cx));
            }
            Next::AskBucket(then) => self.flow(Owner::App, |cx| flows::opening::ask_bucket(then, cx)),
            Next::Propose(request) => {
                self.flow(Owner::App, |cx| flows::proving::allow_what_failed(&request, cx))
            }
            Next::CopyFor(recipient) => {
                self.update_workspace(Update::Recipient(recipient));
                self.run(Command::Copy, None);
            }
            Next::Adopt(path) => {
                self.update_workspace(Update::ForgetAbandoned(path.clone()));
                self.effects.push(Effect::Adopt(path));
            }
            Next::Quit => self.exit = Some(Exit::Settled),
            Next::Nothing => {}
        }
    }

    fn update_workspace(&mut self, update: Update) {
        match &update {
            Update::Edit(edit) => self.panels.follow_edit(edit, self.workspace.draft()),
            Update::Open(_) => self.panels.rewind(),
            // Work that was started for another parent must not bring that one back.
            Update::Connect(_) => drop(self.jobs.stop_all_of(Owner::App, &mut self.effects)),
            Update::Undo
            | Update::Redo
            | Update::Saved(_)
            | Update::FileChanged(_)
            | Update::Unparsed(_)
            | Update::TakeChangedFile
            | Update::KeepDespiteChangedFile
            | Update::Library(_)
            | Update::Catalogue(_)
            | Update::FindAbandoned(_)
            | Update::ForgetAbandoned(_)
            | Update::RunEnded
            | Update::Listed(..)
            | Update::OverruleRefusal
            | Update::Via(_)
            | Update::Export(_)
            | Update::Recipient(_)
            | Update::Departed(_)
            | Update::ParentChanged(_)
            | Update::Hold(_)
            | Update::Reveal(_)
            | Update::PrintOnExit(..) => {}
        }

        // A widening is added to whatever else there is to say.
        let is_edit = matches!(update, Update::Edit(_));
        self.status = match (self.status.take(), self.workspace.update(update)) {
            (Some(first), Some(more)) if is_edit => Some(first.and(more)),
            (first, more) => more.or(first),
        };
    }

    fn open(&mut self, dialog: Box<dyn Component>) {
        let owner = self.dialogs.push(dialog);
        self.call(owner, |dialog, cx| dialog.opened(cx));
    }

    fn close(&mut self, owner: Owner) {
        if let Some(depth) = self.dialogs.depth_of(owner) {
            self.close_from(depth);
        }
    }

    fn close_from(&mut self, depth: usize) {
        for closed in self.dialogs.close_from(depth) {
            self.jobs.stop_all_of(closed, &mut self.effects);
        }
        self.show_pending_edit();
    }

    /// Work that a question starts as it closes belongs to what lay under it.
    fn heir_of(&self, owner: Owner) -> Owner {
        match owner {
            Owner::Dialog(_) if self.dialogs.depth_of(owner).is_none() => {
                self.dialogs.top().map_or(Owner::App, |(owner, _)| owner)
            }
            _ => owner,
        }
    }

    fn cancel_work_of(&mut self, owner: Owner) {
        if self.jobs.stop_all_of(owner, &mut self.effects) {
            self.say(Mood::Plain, "Cancelled.");
        }
    }

    fn say(&mut self, mood: Mood, text: impl Into<String>) {
        self.status = Some(Status::new(mood, text));
    }
}
