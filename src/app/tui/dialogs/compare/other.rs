//! Picks the policy to compare with.

use super::{Compare, Other};
use crate::app::store::library::Listed;
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::dialogs::library;
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::{Canvas, Controls, Picker, PickerCommand, room};
use crate::app::tui::workspace::Workspace;
use ratatui::layout::Rect;

#[derive(Default)]
pub(super) struct OtherPolicy {
    picker: Picker<Listed>,
}

impl OtherPolicy {
    fn library_read(&mut self, policies: Vec<Listed>, cx: &mut Context<'_>) {
        let entries = policies.into_iter().map(|listed| library::entry(listed, cx.workspace.connection()));

        self.picker = Picker::new(entries.collect()).searching_details();
    }

    fn choose(&self, cx: &mut Context<'_>) {
        let Some(entry) = self.picker.selected() else { return };
        let loaded = match &entry.value.loaded {
            Ok(loaded) => loaded,
            Err(error) => return cx.open(Notice::of_error("This policy cannot be read", error)),
        };

        let other =
            Other { label: entry.label.clone(), policy: loaded.file.policy.clone(), is_own_file: false };
        cx.close();
        cx.ask(Request::Answer(Reply::to(Compare::picked).with(other)));
    }
}

impl Keys for OtherPolicy {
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

impl Component for OtherPolicy {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::ReadLibrary(Reply::to(Self::library_read)));
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let inside = canvas.dialog(over, "Compare with", room(over, 52), 13);

        self.picker.draw(canvas, inside, "a saved policy or an example", Vec::new(), library::row);
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}
