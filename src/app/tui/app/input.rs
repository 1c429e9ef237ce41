//! Takes keys, pastes and clicks to the component in front.

use super::App;
use super::jobs::Owner;
use crate::app::extend::secret::looks_secret;
use crate::app::parent::key_file;
use crate::app::tui::commands::{self, Command, Group};
use crate::app::tui::component::{Component, Context};
use crate::app::tui::dialogs::import::Import;
use crate::app::tui::flows::addresses::{self, Landing};
use crate::app::tui::input::Input;
use crate::app::tui::key::Key;
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::veil::SECRET_REFUSED;
use crate::app::tui::widgets::{Field, Target};
use crate::text::decode::MAX_INPUT_BYTES;
use ratatui::layout::Position;

impl App {
    pub(super) fn input(&mut self, input: Input) {
        if self.targets.is_none() {
            return self.input_unseen(&input);
        }

        let status = self.status.take();
        if self.call(self.front(), |front, cx| front.intercept(&input, cx)) == Some(true) {
            return;
        }
        self.status = status;

        let follows_burst_in_field = std::mem::take(&mut self.is_burst_in_field);
        if input == Input::BurstEnd && !follows_burst_in_field {
            return;
        }

        // What a dialog is minting must be what it still shows when that arrives.
        let only_ends = matches!(input, Input::Key(Key::Esc | Key::Ctrl('c' | 'z')));
        if self.jobs.is_minting_for(self.front()) && !only_ends {
            return;
        }

        self.status = None;
        match input {
            Input::Key(key) => self.key(key),
            Input::Paste(text) => self.paste(text.expose()),
            Input::Burst(text) => self.burst(text.expose()),
            Input::BurstEnd => self.key(Key::Enter),
            Input::Click(position) => self.click(position),
            Input::Wheel(position, key) => self.wheel(position, key),
        }
    }

    /// While the terminal is too small, only the ways out work.
    fn input_unseen(&mut self, input: &Input) {
        if let Input::Key(key) = input
            && let Some(entry) = commands::find(*key).filter(|entry| entry.group == Group::Anywhere)
        {
            self.run(entry.binding.command, None);
        }
    }

    fn key(&mut self, key: Key) {
        if self.press(key) || self.call(self.front(), |front, cx| type_key(front, key, cx)) == Some(true) {
            return;
        }

        if let Key::Char(c) = key {
            self.say(Mood::Plain, self.why_no_key(c));
        } else if let Key::Alt(_) = key {
            // Esc and a quick next key may arrive as one.
            self.press(Key::Esc);
        }
    }

    fn why_no_key(&self, c: char) -> String {
        let lower = Key::Char(c.to_ascii_lowercase());
        let is_bound_in_dialog = |(_, dialog): (_, &dyn Component)| {
            dialog.hints(&self.workspace).iter().any(|hint| hint.takes(lower))
        };
        let is_lower_bound = self.dialogs.top().is_some_and(is_bound_in_dialog)
            || (self.dialogs.is_free() && commands::find(lower).is_some());

        let advice = if !c.is_ascii() {
            "Commands are Latin letters: switch the layout, or turn the input method off."
        } else if c.is_ascii_uppercase() && is_lower_bound {
            "Is Caps Lock on?"
        } else if self.dialogs.is_free() {
            "? lists the keys."
        } else {
            "The last line shows the keys."
        };
        format!("{} does nothing here. {advice}", Key::Char(c))
    }

    /// `false` if the key is not bound here.
    fn press(&mut self, key: Key) -> bool {
        let is_free = self.dialogs.is_free();
        if key == Key::Esc && is_free && self.jobs.busy(Owner::App).is_some() {
            self.run(Command::Back, None);
            return true;
        }
        if self.call(self.front(), |front, cx| front.press(key, cx)) == Some(true) {
            return true;
        }

        let entry = commands::find(key).filter(|entry| is_free || entry.group == Group::Anywhere);
        entry.inspect(|entry| self.run(entry.binding.command, Some(key))).is_some()
    }

    /// Unlike a paste in brackets, it could also be keys that a slow line has heaped up.
    fn burst(&mut self, text: &str) {
        let had_field = self.call(self.front(), |front, _| front.field().is_some()) == Some(true);

        // So one line is not added as a path, but waits in the editor.
        let is_one_line = !text.contains(['\r', '\n']);
        let is_a_path = is_one_line && !Import::takes(text) && !addresses::is_address(text, &self.workspace);
        if self.front() == Owner::Panel(Panel::Paths) && is_a_path {
            self.run(if text.ends_with('/') { Command::AddPrefix } else { Command::AddObject }, None);
        }

        self.paste(text);
        self.is_burst_in_field = had_field && is_one_line && self.status.is_none();
    }

    /// A paste is text for a field, paths, a token or a policy. It is never keys.
    fn paste(&mut self, text: &str) {
        if text.len() > MAX_INPUT_BYTES {
            return self.say(Mood::Bad, "That paste is over the limit of 1 MiB.");
        }

        let text = text.trim_matches(['\r', '\n']);
        if self.dialogs.is_free() && Import::takes(text) {
            return self.flow(Owner::App, |cx| Import::open_for(text, cx));
        }
        if self.dialogs.is_free() && addresses::is_address(text, &self.workspace) {
            // It changes the policy, which the start screen hides.
            self.close_from(0);
            return self.flow(Owner::App, |cx| addresses::take(text, Landing::Form, cx));
        }
        if self.dialogs.is_free() && key_file::holds_keys(text) {
            self.run(Command::Connect, None);
        }

        if self.call(self.front(), |front, cx| paste_into(front, text, cx)) == Some(false) {
            let words = if self.dialogs.is_free() {
                "That came as a paste. Paste paths in the Paths panel, or an address or a token anywhere."
            } else {
                "That came as a paste, and there is no field here to take it."
            };
            self.say(Mood::Plain, words);
        }
    }

    fn targets_at(&self, position: Position) -> impl Iterator<Item = Target> {
        self.targets
            .iter()
            .flatten()
            .rev()
            .filter(move |(area, _)| area.contains(position))
            .map(|&(_, target)| target)
    }

    fn panel_at(&self, position: Position) -> Option<Panel> {
        self.targets_at(position)
            .find_map(|target| if let Target::Panel(panel) = target { Some(panel) } else { None })
    }

    fn click(&mut self, position: Position) {
        let Some(target) = self.targets_at(position).next() else { return };
        let front_before = self.front();
        if let (Target::Panel(_) | Target::Item(_), Some(panel)) = (target, self.panel_at(position)) {
            self.panels.set_focus(panel);
        }

        match target {
            Target::Key(key) => drop(self.press(key)),
            Target::Run(command) => self.run(command, None),
            Target::Panel(_) => {}
            Target::Item(item) => {
                // A path is selected by the first click, even if the cursor rested on it unseen.
                let only_selects = self.front() != front_before && self.front() == Owner::Panel(Panel::Paths);
                if self.call(self.front(), |front, _| front.click(item)) == Some(true) && !only_selects {
                    self.press(Key::Enter);
                }
            }
        }
    }

    fn wheel(&mut self, position: Position, key: Key) {
        if !self.dialogs.is_empty() {
            self.press(key);
        } else if let Some(panel) = self.panel_at(position) {
            let mut cx = Context::new(&self.workspace);
            self.panels.scroll(panel, key, &mut cx);
            self.carry_out(Owner::Panel(panel), cx.into_requests());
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
        _ if cx.workspace.connection().secret_is_in(text) => Some(SECRET_REFUSED),
        // Before connecting we know no secret, only its shape.
        Some(Field::Name(_)) if looks_secret(text) => Some("That looks like a secret, so it was not taken."),
        _ => None,
    }
}

fn text_changed(component: &mut dyn Component, cx: &mut Context<'_>) {
    // The secret may also come in key by key, or in pieces.
    if let Some(field @ (Field::Plain(_) | Field::Name(_))) = component.field()
        && cx.workspace.connection().secret_is_in(field.text())
    {
        field.clear();
        cx.say(Mood::Bad, SECRET_REFUSED);
    }
    component.text_changed();
}
