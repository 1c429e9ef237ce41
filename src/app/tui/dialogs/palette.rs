//! Every command by name, with its key.

use crate::app::tui::commands::{Command, TABLE};
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::theme::{KEY, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, room};
use crate::app::tui::workspace::Workspace;
use ratatui::layout::Rect;

pub(crate) struct Palette {
    picker: Picker<Command>,
}

impl Palette {
    pub fn new() -> Self {
        let offered = TABLE.iter().filter(|entry| entry.is_in_palette);
        let entries = offered.map(|entry| Entry {
            other_names: entry.binding.command.other_names(),
            ..Entry::new(entry.name, entry.binding.label(), entry.binding.command)
        });
        Self { picker: Picker::new(entries.collect()) }
    }
}

impl Keys for Palette {
    type Command = PickerCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<PickerCommand>> {
        PickerCommand::keys()
    }

    fn run(&mut self, command: PickerCommand, key: Key, cx: &mut Context<'_>) {
        match (command, self.picker.selected()) {
            (PickerCommand::Move, _) => self.picker.step(key),
            (PickerCommand::Cancel, _) => cx.close(),
            (PickerCommand::Choose, None) => {}
            (PickerCommand::Choose, Some(entry)) => {
                cx.close();
                cx.run(entry.value);
            }
        }
    }
}

impl Component for Palette {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let inside = canvas.dialog(over, "Commands", room(over, 52), 16);
        self.picker.draw(canvas, inside, "type a few letters of one", Vec::new(), |entry| Row {
            left: vec![span(PLAIN, &entry.label)],
            right: vec![span(KEY, &entry.detail)],
        });
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_word_that_people_use_finds_its_command_first() {
        for (word, command) in [
            ("diff", Command::Compare),
            ("compare", Command::Compare),
            ("revert", Command::Compare),
            ("share", Command::CopyNote),
            ("share url", Command::CopyLink),
            ("leak", Command::Revoke),
            ("run", Command::RunJob),
            ("login", Command::Connect),
            ("Expiry", Command::PickLifetime),
            ("adobj", Command::AddObject),
        ] {
            let mut palette = Palette::new();
            palette.field().unwrap().insert(word);
            Component::text_changed(&mut palette);

            assert_eq!(palette.picker.selected().unwrap().value, command, "{word}");
        }
    }
}
