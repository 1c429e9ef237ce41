//! Switches the parent, or leads to its rotation.

use super::leak::LeakDialog;
use super::notice::Notice;
use crate::Result;
use crate::app::formats::notation::abbreviate;
use crate::app::parent::Account;
use crate::app::store::config::{Config, Profile};
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::Key::{self, Ctrl};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, marks, room};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::revoke::Who;
use crate::text::safe;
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

#[derive(Clone, Copy)]
pub(crate) enum ProfileCommand {
    Pick(PickerCommand),
    Rotate,
}

impl Profiles {
    fn selected_profile(&self) -> Option<&str> {
        self.picker
            .selected()
            .filter(|entry| matches!(entry.value, Choice::Saved(_)))
            .map(|entry| &*entry.label)
    }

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
            Choice::Demo => match Account::demo().map(Box::new) {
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
    type Command = ProfileCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<ProfileCommand>> {
        let mut keys = PickerCommand::keys_as(ProfileCommand::Pick);
        keys.push(
            bind(&[Ctrl('r')], ProfileCommand::Rotate)
                .hint(7, "rotate its parent")
                .hinted_if(self.selected_profile().is_some()),
        );
        keys
    }

    fn run(&mut self, command: ProfileCommand, key: Key, cx: &mut Context<'_>) {
        match (command, self.selected_profile()) {
            (ProfileCommand::Pick(PickerCommand::Move), _) => self.picker.step(key),
            (ProfileCommand::Pick(PickerCommand::Choose), _) => self.choose(cx),
            (ProfileCommand::Pick(PickerCommand::Cancel), _) => cx.close(),
            (ProfileCommand::Rotate, Some(name)) => {
                cx.close();
                cx.open(LeakDialog::of(Who::Profile(name.into())));
            }
            (ProfileCommand::Rotate, None) => cx.say(Mood::Plain, "Only a saved profile can be rotated."),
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
