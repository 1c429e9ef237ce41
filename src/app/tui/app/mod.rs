//! Owns the workspace, the form and the stack of dialogs, and routes messages among them. It does no I/O.

mod input;
mod jobs;
mod screen;

use super::component::{Call, Component, Context, Place, Request};
use super::dialogs::start;
use super::flows::{minting, opening, parent};
use super::message::{Effect, Exit, Message};
use super::panels::Panels;
use super::status::{Mood, Status};
use super::widgets::hints::Buttons;
use super::workspace::{FoundWork, Update, Workspace};
use crate::Result;
use crate::app::store::config::Config;
use jobs::{Jobs, Owner};
use std::any::{Any, TypeId};

pub(crate) struct App {
    workspace: Workspace,
    form: Panels,
    /// From the bottom to the top.
    dialogs: Vec<(Owner, Box<dyn Component>)>,
    dialogs_opened: u64,
    shows_start: bool,
    jobs: Jobs,
    status: Option<Status>,
    /// The draft cannot be written to disk for now.
    is_draft_at_risk: bool,
    /// Where the last frame drew the footer's keys. `None` if it had no room to draw.
    footer: Option<Buttons>,
    /// Whether the last input was a burst that went into a field.
    is_burst_in_field: bool,
    effects: Vec<Effect>,
    exit: Option<Exit>,
}

impl App {
    pub fn new(workspace: Workspace, shows_start: bool, status: Option<Status>) -> Self {
        Self {
            form: Panels::new(&workspace.draft),
            workspace,
            dialogs: Vec::new(),
            dialogs_opened: 0,
            shows_start,
            jobs: Jobs::default(),
            status,
            is_draft_at_risk: false,
            footer: None,
            is_burst_in_field: false,
            effects: Vec::new(),
            exit: None,
        }
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    #[cfg(test)]
    pub fn focus(&self) -> super::panel::Panel {
        self.form.focus()
    }

    pub fn exit(&self) -> Option<Exit> {
        self.exit
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.busy(|_| true).is_some()
    }

    /// Moves the clock, and says whether that alone changes the screen.
    pub fn tick(&mut self, now: i64) -> bool {
        let before = self.workspace.clock.now;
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
                self.flow(Owner::App, |cx| opening::discarded(path, outcome, cx))
            }
            Message::FileChanged(loaded) => self.update_workspace(Update::FileChanged(loaded)),
            Message::Input(input) => self.input(input),
            Message::Resized => {}
            // An answer to work that was given up finds no job.
            Message::Progress(job, answer) => {
                if let Some(owner) = self.jobs.owner_of(job) {
                    self.request(owner, Request::Then(answer));
                }
            }
            Message::Finished(job, answer) => {
                if let Some((owner, then)) = self.jobs.finish(job) {
                    self.carry_out(owner, vec![Request::Then(answer), Request::Then(then)]);
                }
            }
            #[cfg(unix)]
            Message::AskedToSuspend => self.effects.push(Effect::Suspend { whole_job: false }),
            Message::Ended(exit) => self.exit = Some(exit),
        }
        self.follow()
    }

    /// Lets each component start the work that the workspace, or what it has just drawn, calls for.
    pub fn follow(&mut self) -> Vec<Effect> {
        for owner in self.owners() {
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

        self.flow(Owner::App, parent::unlock_unless_it_prompts);
        self.flow(Owner::App, minting::recall_last_choice);
        if self.shows_start {
            self.flow(Owner::App, start::open);
        } else if self.status.is_none() && !self.workspace.abandoned.is_empty() {
            self.say(Mood::Plain, "There is unsaved work from earlier. :start lists it.");
        }
    }

    fn autosaved(&mut self, outcome: Result<()>) {
        self.is_draft_at_risk = outcome.is_err();
        match outcome {
            Ok(()) => self.say(Mood::Good, "Unsaved changes are being kept again."),
            Err(error) => self
                .say(Mood::Bad, format!("Unsaved changes are not being kept: {}", error.first().message())),
        }
    }

    /// The components, from the bottom to the top.
    fn owners(&self) -> Vec<Owner> {
        [Owner::Form].into_iter().chain(self.dialogs.iter().map(|(owner, _)| *owner)).collect()
    }

    fn front(&self) -> Owner {
        self.dialogs.last().map_or(Owner::Form, |(owner, _)| *owner)
    }

    fn depth_of(&self, owner: Owner) -> Option<usize> {
        self.dialogs.iter().position(|(own, _)| *own == owner)
    }

    /// The start screen or a run, if one stands in place of the form.
    fn screen(&self) -> Option<Place> {
        let bottom = self.dialogs.first().map(|(_, dialog)| dialog.place());
        bottom.filter(|place| matches!(place, Place::Start | Place::Run))
    }

    /// Whether the builder's own keys work.
    fn is_free(&self) -> bool {
        self.dialogs.len() == usize::from(self.screen() == Some(Place::Start))
    }

    /// Lets a component act, and carries out what it asks for. `None` if it has closed.
    fn call<T>(
        &mut self,
        owner: Owner,
        act: impl FnOnce(&mut dyn Component, &mut Context<'_>) -> T,
    ) -> Option<T> {
        let component: &mut dyn Component = match self.depth_of(owner) {
            Some(depth) => self.dialogs[depth].1.as_mut(),
            None if owner == Owner::Form => &mut self.form,
            None => return None,
        };

        let mut cx = Context::new(&self.workspace);
        let outcome = act(component, &mut cx);
        self.carry_out(owner, cx.requests);
        Some(outcome)
    }

    /// The same for a step that is taken on a component's behalf.
    fn flow(&mut self, owner: Owner, act: impl FnOnce(&mut Context<'_>)) {
        let mut cx = Context::new(&self.workspace);
        act(&mut cx);
        self.carry_out(owner, cx.requests);
    }

    fn carry_out(&mut self, owner: Owner, requests: Vec<Request>) {
        for request in requests {
            self.request(owner, request);
        }
        self.show_pending_edit();
    }

    fn request(&mut self, owner: Owner, request: Request) {
        match request {
            Request::Update(update) => self.update_workspace(update),
            Request::Focus(panel) => self.form.set_focus(panel),
            Request::Say(status) => self.status = Some(status),
            Request::Open(dialog) => self.open(dialog),
            Request::Close => self.close_from(self.depth_of(owner).unwrap_or(self.dialogs.len())),
            Request::CloseAll => self.close_from(self.screen().is_some().into()),
            Request::ShowForm => self.close_from(0),
            Request::Start(task, then) => self.jobs.start(self.heir_of(owner), task, then, &mut self.effects),
            Request::StopWork => self.jobs.stop_all_of(owner, &mut self.effects),
            Request::Then(then) => self.flow(owner, |cx| then.run(cx)),
            Request::UnlessInDialog(command) if self.dialogs.is_empty() => self.flow(Owner::App, command),
            Request::UnlessInDialog(_) => {}
            Request::Call(kind, call) => self.call_by_type(owner, kind, call),
            Request::Effect(effect) => self.effects.push(effect),
            Request::Exit(exit) => self.exit = Some(exit),
        }
    }

    /// The one that asks comes first, since another of its type may lie over it.
    fn call_by_type(&mut self, asker: Owner, kind: TypeId, call: Call) {
        let is_it =
            |(_, dialog): &&(Owner, Box<dyn Component>)| (dialog.as_ref() as &dyn Any).type_id() == kind;
        let found = self.dialogs.iter().filter(is_it).max_by_key(|(owner, _)| *owner == asker);
        let form = (kind == TypeId::of::<Panels>()).then_some(Owner::Form);

        if let Some(owner) = found.map(|(owner, _)| *owner).or(form) {
            self.call(owner, |component, cx| call(component, cx));
        }
    }

    fn update_workspace(&mut self, update: Update) {
        match &update {
            Update::Edit(edit) => self.form.follow_edit(edit, &self.workspace.draft),
            Update::Open(opened) => self.form = Panels::new(&opened.0),
            // Work that was started for another parent must not bring that one back.
            Update::Connect(_) => self.jobs.stop_all_of(Owner::App, &mut self.effects),
            _ => {}
        }

        // A widening is added to whatever else there is to say.
        let is_edit = matches!(update, Update::Edit(_));
        self.status = match (self.status.take(), self.workspace.update(update)) {
            (Some(first), Some(more)) if is_edit => Some(first.and(more)),
            (first, more) => more.or(first),
        };
    }

    fn show_pending_edit(&mut self) {
        let pending = self.dialogs.iter().find_map(|(_, dialog)| dialog.pending_edit());
        self.workspace.show_pending(pending);
    }

    fn open(&mut self, dialog: Box<dyn Component>) {
        self.dialogs_opened += 1;
        let owner = Owner::Dialog(self.dialogs_opened);
        self.dialogs.push((owner, dialog));
        self.call(owner, |dialog, cx| dialog.opened(cx));
    }

    fn close_from(&mut self, depth: usize) {
        for (closed, _) in self.dialogs.drain(depth..) {
            self.jobs.stop_all_of(closed, &mut self.effects);
        }
        self.show_pending_edit();
    }

    /// Work that a dialog starts as it closes belongs to what is then on top.
    fn heir_of(&self, owner: Owner) -> Owner {
        match owner {
            Owner::Dialog(_) if self.depth_of(owner).is_none() => {
                self.dialogs.last().map_or(Owner::App, |(owner, _)| *owner)
            }
            _ => owner,
        }
    }

    fn say(&mut self, mood: Mood, text: impl Into<String>) {
        self.status = Some(Status::new(mood, text));
    }
}
