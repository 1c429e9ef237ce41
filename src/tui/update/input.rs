//! Keys, pastes and the mouse become commands or text.

use crate::credential::Token;
use crate::secret::{Secret, shape};
use crate::text::MAX_INPUT_BYTES;
use crate::tui::keymap::{self, Command};
use crate::tui::state::{Dialog, Mood, Panel, Purpose, State, Target};
use crate::tui::widgets::Field;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

const SECRET_REFUSED: &str = "That holds the parent's secret, so it was not taken.";

impl State {
    pub(super) fn input(&mut self, event: Event) {
        if !matches!(event, Event::Resize(..)) {
            self.status = None;
        }
        match event {
            Event::Key(key) => self.key(key),
            Event::Paste(text) => self.paste(Secret::from(text).expose()),
            Event::Mouse(mouse) => self.mouse(mouse),
            _ => {}
        }
    }

    fn key(&mut self, key: KeyEvent) {
        if self.press(&keymap::name_of(key)) {
            return;
        }
        let field = self.dialogs.last_mut().and_then(Dialog::field);
        let before = field.as_ref().map(|field| field.text().len());
        if field.is_some_and(|field| field.press(key)) {
            if self.dialogs.last_mut().and_then(Dialog::field).map(|field| field.text().len()) != before {
                self.text_changed();
            }
        } else if key.modifiers.contains(KeyModifiers::ALT) && matches!(key.code, KeyCode::Char(_)) {
            // Esc and a quick next key arrive as one.
            self.press("esc");
            self.reassess();
            self.key(KeyEvent { modifiers: key.modifiers - KeyModifiers::ALT, ..key });
        }
    }

    /// `false` if the key is not bound here.
    pub(super) fn press(&mut self, key: &str) -> bool {
        keymap::command_for(&self.contexts(), key).map(|command| self.run(command, key)).is_some()
    }

    /// A paste is text for a field, paths, or a token. It is never keys.
    fn paste(&mut self, pasted: &str) {
        let text = pasted.trim_matches(['\r', '\n']);
        let field = self.dialogs.last_mut().and_then(Dialog::field);
        let (has_field, is_masked) = (field.is_some(), matches!(field, Some(Field::Masked(_))));
        if text.len() > MAX_INPUT_BYTES {
            return self.say(Mood::Bad, "That paste is over the limit of 1 MiB.");
        }
        if !is_masked && self.link.secret_is_in(text) {
            return self.say(Mood::Bad, SECRET_REFUSED);
        }
        // Before connecting we know no secret, only its shape. A key or a variable may well be a hash.
        let takes_keys = match self.dialogs.last() {
            Some(Dialog::Form(form)) => matches!(form.purpose, Purpose::Variables | Purpose::Try(_)),
            other => !matches!(other, Some(Dialog::Pick(_))),
        };
        if !is_masked && !takes_keys && shape::is_in(text) {
            return self.say(Mood::Bad, "That looks like a secret, so it was not taken.");
        }
        let has_lines = text.contains(['\r', '\n']);
        match self.dialogs.last() {
            Some(Dialog::Path(_)) if has_lines => self.paste_paths(text),
            Some(Dialog::Form(form)) if form.purpose == Purpose::Connect && has_lines => {
                self.paste_parent(text)
            }
            Some(_) if has_field && has_lines && !is_masked => {
                self.say(Mood::Bad, "This field takes one line.")
            }
            Some(_) if has_field => self.insert(if is_masked { text.trim() } else { text }),
            Some(_) => self.say(Mood::Plain, "There is no field here to paste into."),
            None if Token::decode(text).is_ok() => {
                self.open_import();
                self.insert(text);
            }
            None if self.panel == Panel::Paths => self.paste_paths(text),
            None => self.say(Mood::Plain, "Paste paths in the Paths panel, or a session token anywhere."),
        }
    }

    fn insert(&mut self, text: &str) {
        if self.dialogs.last_mut().and_then(Dialog::field).is_some_and(|field| field.insert(text)) {
            self.text_changed();
        } else {
            self.say(Mood::Bad, "That is too long for this field.");
        }
    }

    fn text_changed(&mut self) {
        let field = self.dialogs.last_mut().and_then(Dialog::field);
        // A terminal without bracketed paste types the secret in, key by key.
        if let Some(field @ Field::Plain(_)) = field
            && self.link.secret_is_in(field.text())
        {
            field.clear();
            self.say(Mood::Bad, SECRET_REFUSED);
        }
        match self.dialogs.last_mut() {
            Some(Dialog::Pick(pick)) => pick.search(),
            Some(Dialog::Browser(browser)) => browser.refilter(),
            Some(Dialog::Form(form)) => form.problem = None,
            _ => {}
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let position = Position::new(mouse.column, mouse.row);
        let mut under =
            self.targets.iter().rev().filter(|(area, _)| area.contains(position)).map(|&(_, target)| target);
        let by = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                return under.next().into_iter().for_each(|target| self.click(target));
            }
            MouseEventKind::ScrollUp => -1,
            MouseEventKind::ScrollDown => 1,
            _ => return,
        };
        match under.find(|target| matches!(target, Target::Panel(_))) {
            _ if !self.dialogs.is_empty() => drop(self.press(if by < 0 { "↑" } else { "↓" })),
            Some(Target::Panel(Panel::Preview)) => self.preview_scroll.step(by * 3),
            Some(Target::Panel(Panel::Paths)) => {
                self.focus(Panel::Paths);
                self.path_cursor.step(by, self.draft.paths.len());
            }
            _ => {}
        }
    }

    fn click(&mut self, target: Target) {
        match target {
            Target::Key(key) => drop(self.press(key)),
            Target::Row(index) => self.click_row(index),
            _ if !self.dialogs.is_empty() => {}
            Target::Run(command) => self.run(command, ""),
            Target::Panel(panel) => {
                self.focus(panel);
                if matches!(panel, Panel::Bucket | Panel::Lifetime) {
                    self.run(Command::Confirm, "");
                }
            }
            Target::Scope(index) => {
                self.focus(Panel::Operations);
                self.scope_cursor.index = index;
                self.run(Command::Toggle, "");
            }
            Target::Grid(column, row) => {
                self.focus(Panel::Operations);
                self.grid_cursor = (column, row);
                self.run(Command::Toggle, "");
            }
            Target::Path(index) if self.panel == Panel::Paths && self.path_cursor.index == index => {
                self.run(Command::Confirm, "")
            }
            Target::Path(index) => {
                self.focus(Panel::Paths);
                self.path_cursor.index = index;
            }
            Target::Tab(tab) => self.show_tab(tab),
        }
    }
}
