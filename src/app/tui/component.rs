//! What a panel or a dialog is: it reads the workspace, and asks for all else by message.

use super::commands::Command;
use super::input::Input;
use super::key::{Binding, Hint, Key};
use super::panel::Panel;
use super::reply::Answer;
use super::status::{Mood, Status};
use super::task::{Login, Task};
use super::widgets::marks::Busy;
use super::widgets::{Canvas, Controls, Field};
use super::workspace::contents::Heard;
use super::workspace::{Document, Draft, Edit, Export, ExportTo, Unsaved, Update, Work, Workspace};
use crate::app::gateway::Operation;
use crate::app::parent::Account;
use crate::app::r2::link::Presigned;
use crate::app::store::config::Profile;
use crate::app::store::history::Recipient;
use crate::app::store::library;
use ratatui::layout::Rect;
use std::any::Any;
use std::path::PathBuf;

/// A component's own keys, and what they do.
pub(crate) trait Keys {
    type Command: Copy;

    /// The first binding that takes a key wins.
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self::Command>>;

    fn run(&mut self, command: Self::Command, key: Key, cx: &mut Context<'_>);
}

/// [`Keys`] without its type of command, so that components of all kinds can share a stack.
pub(crate) trait AnyKeys {
    fn hints(&self, workspace: &Workspace) -> Vec<Hint>;

    /// `false` if the key is not bound.
    fn press(&mut self, key: Key, cx: &mut Context<'_>) -> bool;
}

impl<T: Keys> AnyKeys for T {
    fn hints(&self, workspace: &Workspace) -> Vec<Hint> {
        self.keys(workspace).into_iter().map(Binding::to_hint).collect()
    }

    fn press(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        let Some(binding) = self.keys(cx.workspace).into_iter().find(|binding| binding.takes(key)) else {
            return false;
        };
        self.run(binding.command, key, cx);
        true
    }
}

pub(crate) trait Component: AnyKeys + Any {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>);

    fn place(&self) -> Place {
        Place::OverForm
    }

    fn opened(&mut self, _cx: &mut Context<'_>) {}

    /// Called after every message, for work that depends on the state of the workspace.
    fn follow(&mut self, _cx: &mut Context<'_>) {}

    /// It is asked before any key has a meaning. `true` if it has taken the input, as a command's terminal does.
    fn intercept(&mut self, _input: &Input, _cx: &mut Context<'_>) -> bool {
        false
    }

    /// Whether it draws [`View::busy`] itself. Otherwise the status line does.
    fn shows_its_work(&self) -> bool {
        false
    }

    /// Its form or picker, which takes the typing and the clicks.
    fn controls(&mut self) -> Option<&mut dyn Controls> {
        None
    }

    /// The field that typing goes to.
    fn field(&mut self) -> Option<&mut Field> {
        self.controls()?.field()
    }

    fn text_changed(&mut self) {
        if let Some(controls) = self.controls() {
            controls.text_changed();
        }
    }

    /// `false` leaves the paste to the field.
    fn paste(&mut self, _text: &str, _cx: &mut Context<'_>) -> bool {
        false
    }

    /// Whether [`paste`](Self::paste) may be given the parent's secret.
    fn takes_secrets(&self) -> bool {
        false
    }

    /// A click on an item that it drew. `true` has the click count as Enter too.
    fn click(&mut self, item: usize) -> bool {
        self.controls().is_some_and(|controls| controls.click(item))
    }

    /// The edit that confirming would make. The screen shows its result meanwhile.
    fn pending_edit(&self) -> Option<Edit> {
        None
    }

    /// The output that it would deliver, for the preview to show.
    fn pending_export(&self) -> Option<Export> {
        None
    }
}

/// Where a dialog is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// In the row that a panel has left for it.
    Inline,
    /// The plain words and a preview beside the form stay in sight.
    OverPanels,
    /// The same, except on a small screen, where it may need their room.
    OverForm,
    /// It covers every cell of the form and the preview, so those are not drawn. The plain words stay in sight.
    FillingPanels,
    OverBody,
    /// The same, with the plain words too.
    FillingBody,
    OverScreen,
    /// In place of the panels. The builder's own keys still work.
    Alone,
    /// In place of the panels, over the plain words. Only its own keys work, and nothing else closes it.
    Instead,
}

/// What a component is drawn from.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub workspace: &'a Workspace,
    pub focus: Panel,
    pub has_dialog: bool,
    /// An index into the warnings.
    pub warning_to_fix: Option<usize>,
    pub pending_export: Option<Export>,
    /// The component's own work that is under way.
    pub busy: Option<Busy>,
}

pub(crate) enum Request {
    Run(Command),
    Update(Update),
    Focus(Panel),
    ShowOutput,
    Say(Status),
    Open(Box<dyn Component>),
    /// Closes the dialog that asks, and ends its work.
    Close,
    /// The same, and says so if there was work to end.
    Cancel,
    /// All but a screen that stands in place of the panels.
    CloseAll,
    /// Work for the component that asks. It replaces that component's earlier work of the same kind.
    Start(Task, Next),
    StopWork,
    /// From a dialog that has closed, to the one that lay under it.
    Answer(Answer),
    /// Goes on, once unsaved changes are settled.
    Leave(Next),
    GoOn(Next),
    Save(Next),
    SaveTo(PathBuf, Next),
    Deliver(Export, ExportTo),
    DeliverLink(Presigned, ExportTo),
    Unlock(Next),
    UnlockProfile(String, Box<Profile>),
    SaveProfile(Box<Login>),
    UseParent(Box<Account>),
    /// Moves a draft that an earlier builder left to the trash.
    Discard(PathBuf),
    /// Changes that the operator has chosen not to save.
    KeepInTrash(Box<Work>),
}

/// What to go on with after a detour, such as saving first or asking for a variable.
#[derive(Clone, Debug)]
pub(crate) enum Next {
    Nothing,
    Run(Command),
    Quit,
    /// It is read only now, since saving first may have changed it. The command runs once it is open.
    Load(library::Place, Option<Command>),
    Open(Box<(Draft, Document)>, Option<Box<Next>>),
    /// The abandoned draft at this path has been opened.
    Adopt(PathBuf),
    /// The command runs once one is picked.
    AskBucket(Option<Command>),
    /// The smallest changes that would serve this request.
    Propose(Box<Operation>),
    /// The copy dialog, with its questions answered.
    CopyFor(Recipient),
}

/// What a component is updated with.
pub(crate) struct Context<'a> {
    pub workspace: &'a Workspace,
    requests: Vec<Request>,
}

impl<'a> Context<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, requests: Vec::new() }
    }

    pub fn into_requests(self) -> Vec<Request> {
        self.requests
    }

    /// Requests are carried out in order, once the component has returned.
    pub fn ask(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn run(&mut self, command: Command) {
        self.ask(Request::Run(command));
    }

    pub fn update(&mut self, update: Update) {
        self.ask(Request::Update(update));
    }

    /// About the bucket on the screen.
    pub fn note(&mut self, heard: Heard) {
        self.update(Update::Listed(self.workspace.source().clone(), heard.into()));
    }

    pub fn edit(&mut self, edit: Edit) {
        self.update(Update::Edit(edit));
    }

    pub fn say(&mut self, mood: Mood, text: impl Into<String>) {
        self.ask(Request::Say(Status::new(mood, text)));
    }

    pub fn remark(&mut self, remarks: &[crate::Finding]) {
        self.requests.extend(Status::of_remarks(remarks).map(Request::Say));
    }

    pub fn open(&mut self, dialog: impl Component + 'static) {
        self.ask(Request::open(dialog));
    }

    pub fn close(&mut self) {
        self.ask(Request::Close);
    }

    pub fn cancel(&mut self) {
        self.ask(Request::Cancel);
    }

    pub fn start(&mut self, task: Task) {
        self.ask(Request::Start(task, Next::Nothing));
    }
}

impl Request {
    pub fn open(dialog: impl Component + 'static) -> Self {
        Self::Open(Box::new(dialog))
    }
}

impl Next {
    /// `None` for a draft that cannot be opened.
    pub fn restore(unsaved: &Unsaved) -> Option<Self> {
        let opened = unsaved.opened.as_ref().ok()?;
        Some(Self::Open(opened.clone(), Some(Box::new(Self::Adopt(unsaved.path.clone())))))
    }

    pub fn open(draft: Draft, document: Document) -> Self {
        Self::Open(Box::new((draft, document)), None)
    }
}
