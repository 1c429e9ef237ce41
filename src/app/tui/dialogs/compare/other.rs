//! Picks the policy to compare with.

use super::{Compare, Other};
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::dialogs::library;
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::flows::library::Reader;
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::reply::Reply;
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, room};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::text::safe;
use ratatui::layout::Rect;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct OtherPolicy {
    /// Of places in the catalogue.
    picker: Picker<usize>,
    reader: Reader,
    catalogue: Arc<Catalogue>,
}

impl OtherPolicy {
    fn catalogue_read(&mut self, catalogue: Arc<Catalogue>) {
        let entry = |(place, known): (usize, &Known)| {
            let bucket = known.policy().map_or("broken", |policy| policy.bucket.as_str());
            Entry::new(safe(&known.listed.name), bucket, place)
        };

        self.picker.set_entries(catalogue.policies.iter().enumerate().map(entry).collect());
        self.catalogue = catalogue;
    }

    fn choose(&self, cx: &mut Context<'_>) {
        let Some(entry) = self.picker.selected() else { return };
        let loaded = match library::checked(&self.catalogue.policies[entry.value].listed, cx.workspace) {
            Ok(loaded) => loaded,
            Err(error) => return cx.open(Notice::of_error("This policy cannot be read", &error)),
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

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some(catalogue) = self.reader.follow(cx) {
            self.catalogue_read(catalogue);
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let inside = canvas.dialog(over, "Compare with", room(over, 52), 13);

        self.picker.draw(canvas, inside, "a saved policy or an example", Vec::new(), Entry::plain_row);
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}
