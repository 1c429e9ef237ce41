//! Takes keys, pastes and clicks to the component in front.

use super::App;
use super::jobs::Owner;
use crate::app::extend::secret::looks_secret;
use crate::app::parent::key_file;
use crate::app::tui::commands;
use crate::app::tui::dialogs::connect;
use crate::app::tui::dialogs::path_editor::{self, PathEditor};
use crate::app::tui::flows::addresses::{self, Landing};
use crate::app::tui::flows::import;
use crate::app::tui::key::Key::{Char, Ctrl, Enter, Esc};
use crate::app::tui::message::{Effect, Exit, Input};
use crate::app::tui::panels::Panels;
use crate::app::tui::prelude::*;
use crate::app::tui::veil::SECRET_REFUSED;
use crate::text::decode::MAX_INPUT_BYTES;

impl App {
    pub(super) fn input(&mut self, input: Input) {
        let status = self.status.take();
        let is_in_sight = self.footer.is_some();
        if is_in_sight && self.call(self.front(), |front, cx| front.intercept(&input, cx)) == Some(true) {
            return;
        }

        let follows_burst_in_field = std::mem::take(&mut self.is_burst_in_field);
        // What a dialog is minting must be what it still shows when that arrives.
        let is_held = self.jobs.is_minting_for(self.front()) && input != Input::Key(Esc);
        match input {
            Input::Key(Ctrl('c')) => self.exit = Some(Exit::Interrupted),
            Input::Key(Ctrl('z')) => self.effects.push(Effect::Suspend { whole_job: true }),
            Input::Key(Ctrl('l')) => self.effects.push(Effect::Repaint),
            _ if is_held || !is_in_sight => self.status = status,
            Input::Key(key) => self.key(key),
            Input::Paste(text) => self.paste(text.expose()),
            Input::Burst(text) => self.burst(text.expose()),
            Input::BurstEnd if follows_burst_in_field => self.key(Enter),
            Input::BurstEnd => self.status = status,
            Input::Click(position) => self.click(position),
            Input::Wheel(position, key) if self.dialogs.is_empty() => self.form.scroll(position, key.rows()),
            Input::Wheel(_, key) => self.key(key),
        }
    }

    fn key(&mut self, key: Key) {
        let front = self.front();
        let waiting = if self.is_free() { Owner::App } else { front };
        let cancels_work = key == Esc && self.jobs.busy(|owner| owner == waiting).is_some();

        if cancels_work && waiting == Owner::App {
            self.jobs.stop_all_of(Owner::App, &mut self.effects);
        } else if self.call(front, |front, cx| front.press(key, cx) || type_key(front, key, cx)) == Some(true)
        {
            return;
        } else if key == Esc {
            self.request(front, Request::Close);
        } else if let Some(command) = commands::find(key).filter(|_| self.is_free()) {
            self.flow(Owner::App, |cx| command.start(cx));
        } else if let Char(character) = key {
            let advice = match character {
                _ if !character.is_ascii() => "Keys are Latin letters: switch the layout.",
                _ if self.is_free() => ": finds a command by its name.",
                _ => "The last line shows the keys.",
            };
            self.say(Mood::Plain, format!("{key} does nothing here. {advice}"));
        }

        if cancels_work {
            self.say(Mood::Plain, "Cancelled.");
        }
    }

    /// Unlike a paste in brackets, it could also be keys that a slow line has heaped up.
    fn burst(&mut self, text: &str) {
        let takes_line_end =
            self.call(self.front(), |front, _| front.field().is_some() && !front.needs_real_enter());

        // So one line is not added as a path, but waits in the editor.
        let is_one_line = !text.contains(['\r', '\n']);
        let is_a_path = is_one_line && !import::takes(text) && !addresses::is_address(text, &self.workspace);
        if self.front() == Owner::Form && self.form.focus() == Panel::Paths && is_a_path {
            self.open(Box::new(PathEditor::new(path_editor::guessed_kind(text), None, "")));
        }

        self.paste(text);
        self.is_burst_in_field = takes_line_end == Some(true) && is_one_line && self.status.is_none();
    }

    /// A paste is text for a field, paths, a token or a policy. It is never keys.
    fn paste(&mut self, text: &str) {
        if text.len() > MAX_INPUT_BYTES {
            return self.say(Mood::Bad, "That paste is over the limit of 1 MiB.");
        }
        let text = text.trim_matches(['\r', '\n']);

        if self.is_free() && import::takes(text) {
            return self.flow(Owner::App, |cx| import::open_for(text, cx));
        }
        if self.is_free() && addresses::is_address(text, &self.workspace) {
            // It changes the policy, which the start screen hides.
            self.close_from(0);
            return self.flow(Owner::App, |cx| addresses::take(text, Landing::Form(Then::nothing()), cx));
        }
        if self.is_free() && key_file::holds_keys(text) {
            self.flow(Owner::App, connect::open);
        } else if self.dialogs.is_empty() && !text.contains(['\r', '\n']) {
            self.flow(Owner::Form, |cx| cx.call(Panels::open_field));
        }

        if self.call(self.front(), |front, cx| paste_into(front, text, cx)) == Some(false) {
            self.say(Mood::Plain, "That came as a paste, and there is no field here to take it.");
        }
    }

    fn click(&mut self, position: Position) {
        let in_footer = self.footer.as_ref().and_then(|footer| footer.key_at(position));
        let key = in_footer.or_else(|| self.call(self.front(), |front, _| front.click(position)).flatten());

        match key.map(|key| (key, commands::find(key))) {
            // On Bucket, the letter itself would start a search.
            Some((_, Some(command))) if self.dialogs.is_empty() => {
                self.flow(Owner::App, |cx| command.start(cx))
            }
            Some((key, _)) => self.key(key),
            None => {}
        }
    }
}

/// `false` if there is no field, or the key is not one for editing.
fn type_key(component: &mut dyn Component, key: Key, cx: &mut Context<'_>) -> bool {
    let Some(field) = component.field() else { return false };
    let length_before = field.text().len();
    if !field.press(key) {
        return false;
    }

    if field.text().len() != length_before {
        text_changed(component, cx);
    }
    true
}

/// `false` if the component has no use for a paste.
fn paste_into(component: &mut dyn Component, text: &str, cx: &mut Context<'_>) -> bool {
    if component.takes_secrets() && component.paste(text, cx) {
        return true;
    }
    if let Some(refusal) = refusal(component.field().map(|field| &*field), text, cx) {
        cx.say(Mood::Bad, refusal);
        return true;
    }
    if component.paste(text, cx) {
        return true;
    }

    let Some(field) = component.field() else { return false };
    let is_masked = matches!(field, Field::Masked(_));
    if !is_masked && text.contains(['\r', '\n']) {
        cx.say(Mood::Bad, "This field takes one line.");
    } else if field.insert(if is_masked { text.trim() } else { text }) {
        text_changed(component, cx);
    } else {
        cx.say(Mood::Bad, "That is too long for this field.");
    }
    true
}

fn refusal(field: Option<&Field>, text: &str, cx: &Context<'_>) -> Option<&'static str> {
    match field {
        Some(Field::Masked(_)) => None,
        _ if cx.workspace.connection.secret_is_in(text) => Some(SECRET_REFUSED),
        // Before connecting we know no secret, only its shape.
        Some(Field::Name(_)) if looks_secret(text) => Some("That looks like a secret, so it was not taken."),
        _ => None,
    }
}

fn text_changed(component: &mut dyn Component, cx: &mut Context<'_>) {
    // The secret may also come in key by key, or in pieces.
    if let Some(field @ (Field::Plain(_) | Field::Name(_))) = component.field()
        && cx.workspace.connection.secret_is_in(field.text())
    {
        field.clear();
        cx.say(Mood::Bad, SECRET_REFUSED);
    }
    component.text_changed();
}
