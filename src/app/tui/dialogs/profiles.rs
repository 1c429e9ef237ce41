//! Switches the parent.

use super::notice::Notice;
use crate::Result;
use crate::app::store::config::{Config, Profile};
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, marks, room};
use crate::app::tui::workspace::{Connection, Workspace};
use crate::text::{abbreviate, safe};
use ratatui::layout::Rect;

#[derive(Default)]
pub(crate) struct Profiles {
    picker: Picker<Choice>,
}

enum Choice {
    Saved(Box<Profile>),
    Connect,
    Demo,
}

impl Profiles {
    fn fill(&mut self, config: Config, current: &str) {
        let mut entries = Vec::new();
        for (name, profile) in config.profiles {
            let limits = profile.safeguards.limits_in_brief();
            let about = if limits.is_empty() { profile.secret.name() } else { &limits };
            let detail = format!("account {} · {about}", abbreviate(&safe(&profile.account_id)));
            entries.push(Entry::new(name, detail, Choice::Saved(Box::new(profile))));
        }
        entries.push(Entry::new("(connect)", "type or paste a parent", Choice::Connect));
        entries.push(Entry::new("(demo)", "made-up keys", Choice::Demo));

        self.picker.set_entries(entries);
        self.picker.select(current);
    }

    /// The parent changes only once the new one's secret is in hand.
    fn choose(&self, cx: &mut Context<'_>) {
        let Some(entry) = self.picker.selected() else { return };

        cx.close();
        match &entry.value {
            Choice::Saved(profile) => cx.ask(Request::UnlockProfile(entry.label.clone(), profile.clone())),
            Choice::Connect => cx.run(Command::Connect),
            Choice::Demo => match Connection::demo_account() {
                Ok(account) => cx.ask(Request::UseParent(account)),
                Err(error) => cx.open(Notice::of_error("The parent is not ready", &error)),
            },
        }
    }

    fn config_read(&mut self, outcome: Result<Config>, cx: &mut Context<'_>) {
        match outcome {
            Ok(config) => self.fill(config, cx.workspace.connection().label()),
            Err(error) => {
                cx.close();
                cx.open(Notice::of_error("The config cannot be read", &error));
            }
        }
    }
}

fn row(entry: &Entry<Choice>) -> Row {
    match &entry.value {
        Choice::Saved(profile) if profile.safeguards.color.is_some() => {
            Row { left: vec![marks::profile(&entry.label, profile.safeguards.color)], ..entry.plain_row() }
        }
        Choice::Saved(_) | Choice::Connect | Choice::Demo => entry.plain_row(),
    }
}

impl Keys for Profiles {
    type Command = PickerCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<PickerCommand>> {
        PickerCommand::keys()
    }

    fn run(&mut self, command: PickerCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            PickerCommand::Move => self.picker.step(key),
            PickerCommand::Choose => self.choose(cx),
            PickerCommand::Cancel => cx.close(),
        }
    }
}

impl Component for Profiles {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let inside = canvas.dialog(over, "Profiles", room(over, 61), 10);
        self.picker.draw(canvas, inside, "search", Vec::new(), row);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::ReadConfig(Reply::to(Self::config_read)));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}
