//! The saved policies and the examples: open, rename, duplicate or delete one.

mod naming;

use super::notice::Notice;
use crate::Result;
use crate::app::store::library::{self, Listed};
use crate::app::store::library_change::{LibraryChange, LibraryChanged};
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::key::Key::{self, Ctrl, Enter};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::details::{self, Details};
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::theme::{BAD, FAINT, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, room};
use crate::app::tui::workspace::{Connection, Document, Draft, Update, Workspace};
use crate::text::safe;
use naming::Naming;
use ratatui::layout::Rect;

pub(crate) struct Library {
    picker: Picker<Listed>,
    /// How many changes had been made when the list was read.
    read_after: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Pick(PickerCommand),
    Rename,
    Duplicate,
    Delete,
    UndoDelete,
}

impl Library {
    pub fn new() -> Self {
        Self { picker: Picker::default().searching_details(), read_after: None }
    }

    fn selected_place(&self) -> Option<&library::Place> {
        self.picker.selected().map(|entry| &entry.value.place)
    }

    fn fill(&mut self, policies: Vec<Listed>, workspace: &Workspace) {
        let is_refresh = !self.picker.entries().is_empty();
        self.picker
            .set_entries(policies.into_iter().map(|listed| entry(listed, workspace.connection())).collect());

        // The search may no longer match what has just been done.
        if is_refresh {
            self.picker.clear_query();
        }
        if let Some(path) = workspace.library_log().last_touched().filter(|_| is_refresh) {
            self.picker
                .select_where(|entry| matches!(&entry.value.place, library::Place::File(own) if own == path));
        }
    }

    fn open_selected(&self, cx: &mut Context<'_>) {
        let Some(entry) = self.picker.selected() else { return };
        match &entry.value.loaded {
            Ok(_) => cx.ask(Request::Leave(Next::Load(entry.value.place.clone(), None))),
            Err(error) => cx.open(Notice::of_error("This policy cannot be opened", error)),
        }
    }

    fn library_read(&mut self, policies: Vec<Listed>, cx: &mut Context<'_>) {
        self.fill(policies, cx.workspace);
    }

    fn change(change: LibraryChange, cx: &mut Context<'_>) {
        cx.start(Task::ChangeLibrary(change, Reply::to(Self::changed)));
    }

    fn changed(&mut self, outcome: Result<LibraryChanged>, cx: &mut Context<'_>) {
        match outcome {
            Ok(changed) => cx.update(Update::Library(changed)),
            Err(error) => cx.open(Notice::of_error("Nothing was changed", &error)),
        }
    }
}

pub(super) fn entry(mut listed: Listed, link: &Connection) -> Entry<Listed> {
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

pub(super) fn row(entry: &Entry<Listed>) -> Row {
    let aside = match (&entry.value.loaded, &entry.value.place) {
        (Err(_), _) => span(BAD, "broken"),
        (_, library::Place::File(_)) => span(FAINT, ""),
        _ => span(FAINT, "example"),
    };
    Row { left: vec![span(PLAIN, &entry.label)], right: vec![aside] }
}

impl Keys for Library {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let is_file = matches!(self.selected_place(), Some(library::Place::File(_)));
        let mut keys = vec![
            bind(&[Enter], Command::Pick(PickerCommand::Choose)).hint(9, "open"),
            bind(&[Ctrl('r')], Command::Rename).hint(7, "rename").hinted_if(is_file),
            bind(&[Ctrl('d')], Command::Duplicate).hint(7, "duplicate"),
            bind(&[Ctrl('x')], Command::Delete).hint(7, "delete").hinted_if(is_file),
        ];

        // With text in the search, the key clears that.
        if workspace.library_log().last_deleted().is_some() && self.picker.query().is_empty() {
            keys.push(bind(&[Ctrl('u')], Command::UndoDelete).hint(8, "undo delete"));
        }

        // On a narrow screen, the keys that cannot be guessed come first.
        keys.extend(
            PickerCommand::keys_as(Command::Pick).into_iter().map(|key| key.hint(key.priority / 2, key.hint)),
        );
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match (command, self.selected_place().cloned()) {
            (Command::Pick(PickerCommand::Move), _) => self.picker.step(key),
            (Command::Pick(PickerCommand::Choose), _) => self.open_selected(cx),
            (Command::Pick(PickerCommand::Cancel), _) => cx.close(),
            (Command::UndoDelete, _) => {
                if let Some(trashed) = cx.workspace.library_log().last_deleted() {
                    Self::change(LibraryChange::Restore(trashed.clone()), cx);
                }
            }
            (_, None) => {}
            (Command::Duplicate, Some(place)) => cx.open(Naming::new(place, true)),
            (Command::Rename, Some(place @ library::Place::File(_))) => cx.open(Naming::new(place, false)),
            (Command::Delete, Some(library::Place::File(path))) => {
                Self::change(LibraryChange::Delete(path), cx)
            }
            (Command::Rename | Command::Delete, _) => {
                cx.say(Mood::Plain, "An example is built in. Duplicate it to have one of your own.");
            }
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

    fn follow(&mut self, cx: &mut Context<'_>) {
        let changes = cx.workspace.library_log().changes_made();
        if self.read_after.replace(changes) != Some(changes) {
            cx.start(Task::ReadLibrary(Reply::to(Self::library_read)));
        }
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}
