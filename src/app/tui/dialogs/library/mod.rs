//! The saved policies and the examples as a table: find one, ask what they can do, and open, compare or manage one.

mod naming;
mod rows;
mod table;
mod tabs;
mod trash;
mod view;

pub(crate) use tabs::Tab;

use super::compare::Compare;
use super::notice::Notice;
use crate::app::store::library::{self, Listed, Loaded};
use crate::app::store::library_change::LibraryChange;
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::flows::library::{Reader, change};
use crate::app::tui::key::Key::{self, Ctrl, Enter};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::{Canvas, Cursor, Field, PickerCommand};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::{Error, Result};
use naming::{Naming, Purpose};
use ratatui::layout::Rect;
use rows::{Column, Found};
use std::path::Path;
use std::sync::Arc;
use table::Widest;

struct Library {
    tab: Tab,
    reader: Reader,
    catalogue: Option<Arc<Catalogue>>,
    widest: Widest,
    search: Field,
    key: Field,
    sorted_by: Column,
    found: Found,
    problem: Option<Error>,
    cursor: Cursor,
    /// How many changes had been made when the rows were last made.
    changes_seen: Option<usize>,
    /// Nothing has been typed since a delete, so Ctrl-U means that and not the text.
    has_just_deleted: bool,
}

#[derive(Clone, Copy)]
enum Command {
    Pick(PickerCommand),
    NextTab,
    Sort,
    Compare,
    Rename,
    Duplicate,
    Delete,
    UndoDelete,
}

impl Library {
    fn new(tab: Tab) -> Self {
        Self {
            tab,
            reader: Reader::default(),
            catalogue: None,
            widest: Widest::default(),
            search: Field::name(""),
            key: Field::plain(""),
            sorted_by: Column::default(),
            found: Found::default(),
            problem: None,
            cursor: Cursor::default(),
            changes_seen: None,
            has_just_deleted: false,
        }
    }

    fn query(&self) -> &Field {
        if self.tab == Tab::All { &self.search } else { &self.key }
    }

    fn known_at(&self, place: usize) -> Option<&Known> {
        self.catalogue.as_ref()?.policies.get(self.found.rows.get(place)?.index)
    }

    fn selected(&self) -> Option<&Known> {
        self.known_at(self.cursor.index)
    }

    fn row_where(&self, is_wanted: impl Fn(&library::Place) -> bool) -> Option<usize> {
        (0..self.found.rows.len())
            .find(|&place| self.known_at(place).is_some_and(|known| is_wanted(&known.listed.place)))
    }

    fn find(&mut self) {
        let Some(catalogue) = &self.catalogue else { return };
        let found = match self.tab {
            Tab::WhoCan(verb) => rows::who_can(catalogue, verb, self.key.text()),
            Tab::All | Tab::Trash => Ok(rows::search(catalogue, self.search.text())),
        };

        (self.found, self.problem) =
            found.map_or_else(|error| (Found::default(), Some(error)), |found| (found, None));
        self.sorted_by.sort(&mut self.found.rows, catalogue);
    }

    fn find_anew(&mut self) {
        self.find();
        self.cursor = Cursor::default();
    }

    /// The search stays, and so does the selected policy, or else the place where it was.
    fn catalogue_read(&mut self, catalogue: Arc<Catalogue>, workspace: &Workspace) {
        let selected = self.selected().map(|known| known.listed.place.clone());
        (self.widest, self.catalogue) = (Widest::in_catalogue(&catalogue), Some(catalogue));
        self.find();

        self.cursor.index =
            self.row_where(|place| Some(place) == selected.as_ref()).unwrap_or(self.cursor.index);
        self.cursor.step(0, self.found.rows.len());

        let log = workspace.library_log();
        let has_changed =
            self.changes_seen.replace(log.changes_made()).is_some_and(|seen| seen != log.changes_made());
        if let Some(path) = log.last_touched().filter(|_| has_changed) {
            self.show(path);
        }
    }

    /// The search may not match a name that has just been given.
    fn show(&mut self, path: &Path) {
        let is_it = |place: &library::Place| matches!(place, library::Place::File(own) if own == path);
        if self.row_where(is_it).is_none() && self.tab == Tab::All {
            self.search.clear();
            self.find();
        }
        self.cursor.index = self.row_where(is_it).unwrap_or(self.cursor.index);
    }

    fn next_tab(&mut self, key: Key, cx: &mut Context<'_>) {
        self.tab = self.tab.after(key);
        if self.tab == Tab::Trash {
            cx.close();
            cx.ask(self.tab.open());
        }
        self.find_anew();
    }

    fn act_on_selected(&mut self, command: Command, cx: &mut Context<'_>) {
        let Some(listed) = self.selected().map(|known| &known.listed) else { return };

        match (command, listed.place.clone()) {
            (Command::Duplicate, place) => cx.open(Naming::new(place, Purpose::Duplicate)),
            (Command::Rename, place @ library::Place::File(_)) => {
                cx.open(Naming::new(place, Purpose::Rename))
            }
            (Command::Delete, library::Place::File(path)) => {
                self.has_just_deleted = true;
                cx.start(change(LibraryChange::Delete(path)));
            }
            (Command::Rename | Command::Delete, _) => {
                cx.say(Mood::Plain, "An example is built in. Duplicate it to have one of your own.");
            }
            (_, place) => match (command, checked(listed, cx.workspace)) {
                (_, Err(error)) => cx.open(Notice::of_error("This policy cannot be opened", &error)),
                (Command::Compare, Ok(loaded)) => {
                    cx.open(Compare::of(&listed.name, loaded.file.policy.clone()))
                }
                (_, Ok(_)) => cx.ask(Request::Leave(Next::Load(place, None))),
            },
        }
    }
}

/// A policy that holds the parent's secret counts as broken.
pub(super) fn checked<'a>(listed: &'a Listed, workspace: &Workspace) -> Result<&'a Loaded> {
    let loaded = listed.loaded.as_ref().map_err(Clone::clone)?;
    let policy = &loaded.file.policy;

    let texts = policy.paths.written().chain([policy.description.as_str(), &loaded.text]);
    workspace.connection().refuse_secret_among(texts).map(|()| loaded)
}

impl Keys for Library {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = vec![
            bind(&[Enter], Command::Pick(PickerCommand::Choose)).hint(9, "open"),
            bind(&[Key::Tab], Command::NextTab)
                .or(tabs::OTHER_KEYS)
                .hint(8, if self.tab == Tab::All { "who can…" } else { "next" }),
            bind(&[Ctrl('s')], Command::Sort).hint(7, "sort"),
            bind(&[Ctrl('o')], Command::Compare).hint(6, "compare"),
            bind(&[Ctrl('r')], Command::Rename),
            bind(&[Ctrl('d')], Command::Duplicate),
            bind(&[Ctrl('x')], Command::Delete),
        ];

        // Otherwise the key clears the text.
        if workspace.library_log().last_deleted().is_some()
            && (self.has_just_deleted || self.query().text().is_empty())
        {
            keys.push(bind(&[Ctrl('u')], Command::UndoDelete).hint(8, "undo delete"));
        }

        // On a narrow screen, the keys that cannot be guessed come first.
        keys.extend(
            PickerCommand::keys_as(Command::Pick).into_iter().map(|key| key.hint(key.priority / 2, key.hint)),
        );
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Pick(PickerCommand::Move) => self.cursor.step(key.rows(), self.found.rows.len()),
            Command::Pick(PickerCommand::Cancel) => cx.close(),
            Command::NextTab => self.next_tab(key, cx),
            Command::Sort => {
                self.sorted_by = self.sorted_by.next();
                self.find_anew();
            }
            Command::UndoDelete => {
                if let Some(trashed) = cx.workspace.library_log().last_deleted() {
                    cx.start(change(LibraryChange::Restore(trashed.clone())));
                }
            }
            Command::Pick(PickerCommand::Choose)
            | Command::Compare
            | Command::Rename
            | Command::Duplicate
            | Command::Delete => self.act_on_selected(command, cx),
        }
    }
}

impl Component for Library {
    fn place(&self) -> Place {
        Place::FillingBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        self.draw_all(canvas, over, view.workspace);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some(catalogue) = self.reader.follow(cx) {
            self.catalogue_read(catalogue, cx.workspace);
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(if self.tab == Tab::All { &mut self.search } else { &mut self.key })
    }

    fn text_changed(&mut self) {
        self.has_just_deleted = false;
        self.find_anew();
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.found.rows.len())
    }
}
