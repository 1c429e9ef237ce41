//! The saved policies and the examples.

use super::notice::Notice;
use crate::store::library::{self, Listed};
use crate::text::safe;
use crate::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::tui::key::{Binding, Key};
use crate::tui::task::{Answer, Task};
use crate::tui::widgets::details::{self, Details};
use crate::tui::widgets::list::Row;
use crate::tui::widgets::theme::{BAD, FAINT, PLAIN, span};
use crate::tui::widgets::{Canvas, Entry, Field, Picker, PickerCommand, room};
use crate::tui::workspace::{Document, Draft, Link, Workspace};
use ratatui::layout::Rect;

pub(crate) struct Library {
    picker: Picker<Listed>,
}

impl Library {
    pub fn new() -> Self {
        Self { picker: Picker::default().searching_details() }
    }

    fn open_selected(&self, cx: &mut Context<'_>) {
        let Some(entry) = self.picker.selected() else { return };
        match &entry.value.loaded {
            Ok(_) => cx.ask(Request::Leave(Next::Load(entry.value.place.clone()))),
            Err(error) => cx.open(Notice::of_error("This policy cannot be opened", error)),
        }
    }
}

fn entry(mut listed: Listed, link: &Link) -> Entry<Listed> {
    if let Ok(loaded) = &listed.loaded
        && let Err(error) = link.refuse_secret_in(&Draft::of(&loaded.file.policy), &Document::of(loaded))
    {
        listed.loaded = Err(error);
    }

    let detail = match &listed.loaded {
        Ok(loaded) => format!("{} {}", loaded.file.policy.bucket, safe(&loaded.file.policy.description)),
        Err(_) => "broken".into(),
    };
    Entry::new(safe(&listed.name), detail, listed)
}

fn row(entry: &Entry<Listed>) -> Row {
    let aside = match (&entry.value.loaded, &entry.value.place) {
        (Err(_), _) => span(BAD, "broken"),
        (_, library::Place::File(_)) => span(FAINT, ""),
        _ => span(FAINT, "example"),
    };
    Row { left: vec![span(PLAIN, &entry.label)], right: vec![aside] }
}

impl Keys for Library {
    type Command = PickerCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<PickerCommand>> {
        PickerCommand::keys()
    }

    fn run(&mut self, command: PickerCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            PickerCommand::Move => self.picker.step(key),
            PickerCommand::Choose => self.open_selected(cx),
            PickerCommand::Cancel => cx.close(),
        }
    }
}

impl Component for Library {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let inside = canvas.dialog(over, "Library", room(over, over.width), over.height.into());
        let [list, pane] = details::split(inside);
        self.picker.draw(canvas, list, "search", Vec::new(), row);

        let Some(Entry { value: listed, .. }) = self.picker.selected() else { return };
        let loaded = listed.loaded.as_ref();
        let details = Details {
            heading: listed.place.label(),
            facts: String::new(),
            policy: loaded.map(|loaded| &loaded.file.policy),
            text: loaded.map_or("", |loaded| &loaded.text),
        };
        details.draw(canvas, pane);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::ReadLibrary);
    }

    fn answer(&mut self, answer: Answer, cx: &mut Context<'_>) {
        if let Answer::Library(policies) = answer {
            let entries = policies.into_iter().map(|listed| entry(listed, cx.workspace.link()));
            self.picker.set_entries(entries.collect());
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.picker.field()
    }

    fn text_changed(&mut self) {
        self.picker.search(None);
    }

    fn click(&mut self, item: usize) -> bool {
        self.picker.click(item)
    }
}
