//! What the form or a dialog is: it reads the workspace, and asks for all else.

use super::key::Hint;
use super::key::Key::{self, Down, End, Home, PageDown, PageUp, Up};
use super::message::{Effect, Exit, Input};
use super::panel::Panel;
use super::status::{Mood, Status};
use super::task::Task;
use super::then::Then;
use super::widgets::field::Field;
use super::workspace::contents::Heard;
use super::workspace::{Edit, Export, Update, Workspace};
use crate::Finding;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use std::any::{Any, TypeId};

pub(crate) trait Component: AnyKeys + Any {
    /// They feed the footer and the help, in this order. The first binding that takes a key wins.
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>>
    where
        Self: Sized;

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>);

    fn place(&self) -> Place {
        Place::Popup
    }

    fn opened(&mut self, _cx: &mut Context<'_>) {}

    /// Called after every message and frame, for work that depends on the state of the workspace.
    fn follow(&mut self, _cx: &mut Context<'_>) {}

    /// It is asked before any key has a meaning. `true` if it has taken the input, as a command's terminal does.
    fn intercept(&mut self, _input: &Input, _cx: &mut Context<'_>) -> bool {
        false
    }

    /// The field that typing goes to.
    fn field(&mut self) -> Option<&mut Field> {
        None
    }

    fn text_changed(&mut self) {}

    /// `false` leaves the paste to the field.
    fn paste(&mut self, _text: &str, _cx: &mut Context<'_>) -> bool {
        false
    }

    /// Whether [`paste`](Self::paste) may be given the parent's secret.
    fn takes_secrets(&self) -> bool {
        false
    }

    /// Whether Enter mints, runs or deletes something, which the end of a pasted line must not.
    fn needs_real_enter(&self) -> bool {
        false
    }

    /// Returns the key that the click stands for, if any.
    fn click(&mut self, _position: Position) -> Option<Key> {
        None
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

/// [`Component::keys`] without its type, so that components of all kinds can share a stack.
pub(crate) trait AnyKeys {
    fn hints(&self, workspace: &Workspace) -> Vec<Hint>;

    /// `false` if the key is not bound.
    fn press(&mut self, key: Key, cx: &mut Context<'_>) -> bool;
}

impl<T: Component> AnyKeys for T {
    fn hints(&self, workspace: &Workspace) -> Vec<Hint> {
        self.keys(workspace).iter().filter(|binding| binding.applies).map(|binding| binding.hint).collect()
    }

    fn press(&mut self, key: Key, cx: &mut Context<'_>) -> bool {
        let binding = self.keys(cx.workspace).into_iter().find(|binding| binding.takes(key));
        binding.map(|binding| (binding.action)(self, key, cx)).is_some()
    }
}

/// Keys, their words in the footer, and what they do to a `C`.
pub(crate) struct Binding<C> {
    pub hint: Hint,
    applies: bool,
    /// These work too, but are not shown.
    other_keys: &'static [Key],
    action: Box<Handler<C>>,
}

type Handler<C> = dyn Fn(&mut C, Key, &mut Context<'_>);

/// With no words, the footer leaves it out.
pub(crate) fn bind<C>(
    keys: &'static [Key],
    words: &'static str,
    action: impl Fn(&mut C, Key, &mut Context<'_>) + 'static,
) -> Binding<C> {
    Binding { hint: Hint { keys, words }, applies: true, other_keys: &[], action: Box::new(action) }
}

/// The keys that move in any list.
pub(crate) fn moves<C: 'static>(step: impl Fn(&mut C, isize) + 'static) -> Binding<C> {
    bind(&[Up, Down], "", move |component, key, _| step(component, key.rows()))
        .or(&[PageUp, PageDown, Home, End])
}

impl<C: 'static> Binding<C> {
    pub fn or(self, other_keys: &'static [Key]) -> Self {
        Self { other_keys, ..self }
    }

    /// Otherwise only the help names it. The key still works, and can say why there is nothing for it to do.
    pub fn hinted_if(self, applies: bool) -> Self {
        Self { applies, ..self }
    }

    /// The same binding, for the component that holds the `C`.
    pub fn within<Outer: 'static>(self, part: fn(&mut Outer) -> &mut C) -> Binding<Outer> {
        let Self { hint, applies, other_keys, action } = self;
        Binding {
            hint,
            applies,
            other_keys,
            action: Box::new(move |outer, key, cx| action(part(outer), key, cx)),
        }
    }

    fn takes(&self, key: Key) -> bool {
        self.hint.keys.contains(&key) || self.other_keys.contains(&key)
    }
}

/// Where a dialog is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// In the row that the form has left for it.
    Inline,
    Popup,
    /// It covers the form and the preview. The plain words stay in sight.
    Panels,
    /// It covers the plain words too.
    Body,
    /// The same, and the builder's own keys still work.
    Start,
    /// Like `Panels`, and only its own keys close it.
    Run,
}

/// What a component is drawn from.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub workspace: &'a Workspace,
    /// Whether keys go to this component.
    pub has_keyboard: bool,
    pub pending_export: Option<Export>,
}

/// A command, or any other step that needs nothing but the context.
pub(crate) type Run = fn(&mut Context<'_>);

pub(crate) type Call = Box<dyn FnOnce(&mut dyn Any, &mut Context<'_>)>;

pub(crate) enum Request {
    Update(Update),
    Focus(Panel),
    Say(Status),
    Open(Box<dyn Component>),
    /// Closes the dialog that asks, and ends its work.
    Close,
    /// All but the start screen or a run.
    CloseAll,
    /// Closes those too.
    ShowForm,
    /// Work for the component that asks, and what follows its end. It replaces earlier work of the same kind.
    Start(Task, Then),
    StopWork,
    /// It sees the workspace as the earlier requests have left it.
    Then(Then),
    UnlessInDialog(Run),
    /// For the topmost component of that type.
    Call(TypeId, Call),
    Effect(Effect),
    Exit(Exit),
}

/// What a component is updated with. Its requests are carried out in order, once it has returned.
pub(crate) struct Context<'a> {
    pub workspace: &'a Workspace,
    pub requests: Vec<Request>,
}

impl<'a> Context<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, requests: Vec::new() }
    }

    pub fn ask(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn then(&mut self, step: impl FnOnce(&mut Context<'_>) + Send + 'static) {
        self.go_on(Then::new(step));
    }

    pub fn go_on(&mut self, then: Then) {
        self.ask(Request::Then(then));
    }

    pub fn call<C: Any>(&mut self, method: impl FnOnce(&mut C, &mut Context<'_>) + 'static) {
        let call = |component: &mut dyn Any, cx: &mut Context<'_>| {
            method(component.downcast_mut().expect("it was found by its type"), cx);
        };
        self.ask(Request::Call(TypeId::of::<C>(), Box::new(call)));
    }

    pub fn update(&mut self, update: Update) {
        self.ask(Request::Update(update));
    }

    pub fn edit(&mut self, edit: Edit) {
        self.update(Update::Edit(edit));
    }

    /// About the bucket on the screen.
    pub fn note(&mut self, heard: Heard) {
        self.update(Update::Listed(self.workspace.source().clone(), heard.into()));
    }

    pub fn focus(&mut self, panel: Panel) {
        self.ask(Request::Focus(panel));
    }

    pub fn say(&mut self, mood: Mood, text: impl Into<String>) {
        self.ask(Request::Say(Status::new(mood, text)));
    }

    pub fn remark(&mut self, remarks: &[Finding]) {
        self.requests.extend(Status::of_remarks(remarks).map(Request::Say));
    }

    pub fn open(&mut self, dialog: impl Component) {
        self.ask(Request::Open(Box::new(dialog)));
    }

    pub fn close(&mut self) {
        self.ask(Request::Close);
    }

    pub fn start(&mut self, task: Task) {
        self.ask(Request::Start(task, Then::nothing()));
    }
}
