//! The saved policies and the examples as a table: find one, ask what they can do, and open, compare or manage one.

mod rows;
mod trash;
mod view;

use crate::app::store::library::{self, Listed, Loaded};
use crate::app::tui::component::Place;
use crate::app::tui::flows::managing::{self, CatalogueWatch};
use crate::app::tui::flows::{compare, opening};
use crate::app::tui::key::Key::{BackTab, Ctrl, Enter};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::TabBar;
use crate::app::tui::widgets::search::Search;
use crate::app::tui::widgets::table::wrapped;
use crate::app::workflow::catalogue::Catalogue;
use crate::app::workflow::who_can::Verb;
use rows::{Column, Found};
use std::path::Path;
use std::sync::Arc;
use trash::Trash;

/// The views of the library, which Tab runs through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tab {
    All,
    WhoCan(Verb),
    Trash,
}

const TABS: [Tab; 5] =
    [Tab::All, Tab::WhoCan(Verb::Delete), Tab::WhoCan(Verb::Write), Tab::WhoCan(Verb::Read), Tab::Trash];
const TAB_NAMES: [&str; 5] = ["all", "who can delete", "write", "read", "trash"];
const TITLE: &str = "Library";

impl Tab {
    pub fn open(self, cx: &mut Context<'_>) {
        match self {
            Self::Trash => cx.open(Trash::default()),
            Self::All | Self::WhoCan(_) => cx.open(Library::new(self)),
        }
    }

    fn number(self) -> usize {
        TABS.iter().position(|&tab| tab == self).unwrap_or(0)
    }

    /// The one that Tab or Shift-Tab leads to.
    fn after(self, key: Key) -> Self {
        TABS[wrapped(self.number(), key.rows(), TABS.len())]
    }

    /// The one before that which was clicked, since the click then counts as Tab.
    fn before_click(bar: &TabBar, position: Position) -> Option<Self> {
        Some(TABS[bar.tab_at(position)?].after(Key::BackTab))
    }

    fn draw(self, frame: &mut Frame<'_>, area: Rect, bar: &mut TabBar) {
        let [_, after_title] = Layout::horizontal([Length(TITLE.len() as u16 + 4), Fill(1)]).areas(area);
        bar.draw(frame, after_title, &TAB_NAMES, self.number());
    }
}

pub(crate) fn open_who_can(cx: &mut Context<'_>) {
    Tab::WhoCan(Verb::Delete).open(cx);
}

struct Library {
    tab: Tab,
    tab_bar: TabBar,
    watch: CatalogueWatch,
    catalogue: Option<Arc<Catalogue>>,
    search: Search,
    sorted_by: Column,
    found: Found,
    problem: Option<Error>,
    /// How many changes had been made when the rows were last made.
    changes_seen: Option<usize>,
}

impl Library {
    fn new(tab: Tab) -> Self {
        // A key may look like a secret, as a hash does.
        let query = if tab == Tab::All { Field::name("") } else { Field::plain("") };
        Self {
            tab,
            tab_bar: TabBar::default(),
            watch: CatalogueWatch::default(),
            catalogue: None,
            search: Search { query, cursor: Cursor::default() },
            sorted_by: Column::default(),
            found: Found::default(),
            problem: None,
            changes_seen: None,
        }
    }

    fn listed_at(&self, row: usize) -> Option<&Listed> {
        Some(&self.catalogue.as_ref()?.policies.get(self.found.rows.get(row)?.index)?.listed)
    }

    fn row_of(&self, place: &library::Place) -> Option<usize> {
        (0..self.found.rows.len())
            .find(|&row| self.listed_at(row).is_some_and(|listed| listed.place == *place))
    }

    fn find(&mut self) {
        let Some(catalogue) = &self.catalogue else { return };
        let found = match self.tab {
            Tab::WhoCan(verb) => rows::who_can(catalogue, verb, self.search.query.text()),
            Tab::All | Tab::Trash => Ok(rows::search(catalogue, self.search.text())),
        };
        (self.found, self.problem) =
            found.map_or_else(|error| (Found::default(), Some(error)), |found| (found, None));
        self.sorted_by.sort(&mut self.found.rows, catalogue);
    }

    /// The search stays, and so does the selected policy, or else the place where it was.
    fn catalogue_read(&mut self, catalogue: Arc<Catalogue>, workspace: &Workspace) {
        let selected = self.listed_at(self.search.cursor.index).map(|listed| listed.place.clone());
        self.catalogue = Some(catalogue);
        self.find();
        self.search.cursor.index =
            selected.and_then(|place| self.row_of(&place)).unwrap_or(self.search.cursor.index);
        self.search.cursor.step(0, self.found.rows.len());

        let log = &workspace.library_log;
        let has_changed =
            self.changes_seen.replace(log.changes_made()).is_some_and(|seen| seen != log.changes_made());
        if let Some(path) = log.last_touched().filter(|_| has_changed) {
            self.show(path);
        }
    }

    /// The search may not match a name that has just been given.
    fn show(&mut self, path: &Path) {
        let place = library::Place::File(path.into());
        if self.row_of(&place).is_none() && self.tab == Tab::All {
            self.search.query.clear();
            self.find();
        }
        self.search.cursor.index = self.row_of(&place).unwrap_or(self.search.cursor.index);
    }

    /// The key stays from one question to the next.
    fn next_tab(&mut self, key: Key, cx: &mut Context<'_>) {
        let next = self.tab.after(key);
        if let (Tab::WhoCan(_), Tab::WhoCan(_)) = (self.tab, next) {
            self.tab = next;
            return self.text_changed();
        }
        cx.close();
        next.open(cx);
    }

    fn sort(&mut self, _: Key, _: &mut Context<'_>) {
        self.sorted_by = self.sorted_by.next();
        self.text_changed();
    }
}

/// A policy that holds the parent's secret counts as broken.
pub(crate) fn checked<'a>(listed: &'a Listed, workspace: &Workspace) -> Result<&'a Loaded> {
    let loaded = listed.loaded.as_ref().map_err(Clone::clone)?;
    let policies = &loaded.file.policies;
    let texts = policies.written().chain([policies.description(), &loaded.text]);
    workspace.connection.refuse_secret_among(texts).map(|()| loaded)
}

impl Component for Library {
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        let on_selected = |keys, words, act: fn(&Listed, &mut Context<'_>)| {
            bind(keys, words, move |dialog: &mut Self, _, cx| {
                dialog.listed_at(dialog.search.cursor.index).into_iter().for_each(|listed| act(listed, cx));
            })
        };
        let can_undo = workspace.library_log.last_deleted().is_some();

        vec![
            on_selected(&[Enter], "open", |listed, cx| {
                opening::load(listed.place.clone(), Then::nothing(), cx)
            }),
            bind(&[Ctrl('y')], "undo delete", |_, _, cx| managing::undo_delete(cx)).hinted_if(can_undo),
            bind(&[Key::Tab], "next view", Self::next_tab).or(&[BackTab]),
            on_selected(&[Ctrl('x')], "delete", managing::delete),
            on_selected(&[Ctrl('s')], "rename", managing::rename),
            on_selected(&[Ctrl('n')], "duplicate", managing::duplicate),
            on_selected(&[Ctrl('d')], "compare", compare::listed_with_another),
            bind(&[Ctrl('t')], "sort", Self::sort),
            moves(|dialog: &mut Self, by| dialog.search.cursor.step(by, dialog.found.rows.len())),
        ]
    }

    fn place(&self) -> Place {
        Place::Body
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        self.draw_table(frame, area, view);
        self.tab.draw(frame, area, &mut self.tab_bar);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some(catalogue) = self.watch.follow(cx) {
            self.catalogue_read(catalogue, cx.workspace);
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    fn text_changed(&mut self) {
        self.find();
        self.search.cursor.index = 0;
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        let Some(before) = Tab::before_click(&self.tab_bar, position) else {
            return self.search.cursor.click(position);
        };
        self.tab = before;
        Some(Key::Tab)
    }
}
