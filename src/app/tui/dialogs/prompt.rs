//! Asks for a few values, and does one thing with them.

use crate::app::tui::completion::{Completion, Typed};
use crate::app::tui::key::Key::{Enter, Right};
use crate::app::tui::prelude::*;

type Note = Box<dyn Fn(&Form, &Workspace, u16) -> Vec<Line<'static>>>;
type Confirm = Box<dyn Fn(&mut Form, &mut Context<'_>) -> Result<()>>;

pub(crate) struct Prompt {
    title: String,
    pub form: Form,
    /// What Enter does, in the footer.
    verb: &'static str,
    confirm: Confirm,
    note: Note,
    is_harmless: bool,
    edit: Option<fn(&Form) -> Edit>,
    completion: Option<Completion>,
    paste: Option<fn(&str, &mut Context<'_>) -> bool>,
}

impl Prompt {
    /// `confirm` closes it when it is done. An error is shown in place of the note.
    pub fn new(
        title: impl Into<String>,
        form: Form,
        verb: &'static str,
        confirm: impl Fn(&mut Form, &mut Context<'_>) -> Result<()> + 'static,
    ) -> Self {
        let (confirm, note): (Confirm, Note) = (Box::new(confirm), Box::new(|_, _, _| Vec::new()));
        Self {
            title: title.into(),
            form,
            verb,
            confirm,
            note,
            is_harmless: false,
            edit: None,
            completion: None,
            paste: None,
        }
    }

    pub fn note(self, words: impl Into<String>) -> Self {
        let words = words.into();
        self.noting(move |_, _, width| paragraph(FAINT, &words, width))
    }

    /// A note that follows what is typed.
    pub fn noting(self, note: impl Fn(&Form, &Workspace, u16) -> Vec<Line<'static>> + 'static) -> Self {
        Self { note: Box::new(note), ..self }
    }

    /// The screen shows this edit while it is being typed.
    pub fn previewing(self, edit: fn(&Form) -> Edit) -> Self {
        Self { edit: Some(edit), ..self.harmless() }
    }

    /// The end of a pasted line may confirm it.
    pub fn harmless(self) -> Self {
        Self { is_harmless: true, ..self }
    }

    /// Its fields hold keys of the bucket.
    pub fn completing_keys(self) -> Self {
        Self { completion: Some(Completion::default()), ..self }
    }

    /// It gets the field's text with the paste, and says whether it has dealt with that.
    pub fn on_paste(self, paste: fn(&str, &mut Context<'_>) -> bool) -> Self {
        Self { paste: Some(paste), ..self }
    }

    fn complete(&mut self, _: Key, _: &mut Context<'_>) {
        if let Some((completion, field)) = self.completion.as_ref().zip(self.form.field()) {
            completion.take(field);
        }
    }
}

impl Component for Prompt {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let confirm = |prompt: &mut Self, _, cx: &mut Context<'_>| {
            prompt.form.problem = (prompt.confirm)(&mut prompt.form, cx).err();
        };
        let can_complete =
            self.completion.as_ref().is_some_and(|completion| !completion.choices().is_empty());

        let mut keys = vec![bind(&[Enter], self.verb, confirm)];
        keys.extend(self.form.keys().into_iter().map(|key| key.within(|prompt: &mut Self| &mut prompt.form)));
        keys.extend(can_complete.then(|| bind(&[Right], "complete", Self::complete)));
        keys
    }

    fn draw(&mut self, frame: &mut Frame<'_>, over: Rect, view: &View<'_>) {
        let note = |form: &Form, width| (self.note)(form, view.workspace, width);
        let after_cursor = self.form.draw(frame, over, &self.title, note, view);

        if let (Some(completion), Some(area), Some(field)) =
            (&self.completion, after_cursor, self.form.field())
        {
            frame.render_widget(completion.offer(field), area);
        }
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some((completion, field)) = self.completion.as_mut().zip(self.form.field()) {
            completion.follow(field, Typed::Key, cx);
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.form.field()
    }

    fn text_changed(&mut self) {
        self.form.problem = None;
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        self.paste.is_some_and(|paste| paste(&[self.form.text(self.form.focus()), text].concat(), cx))
    }

    fn needs_real_enter(&self) -> bool {
        !self.is_harmless
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.form.click(position)
    }

    fn pending_edit(&self) -> Option<Edit> {
        self.edit.map(|edit| edit(&self.form))
    }
}
