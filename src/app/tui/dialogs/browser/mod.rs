//! Browses the bucket, and adds its folders and objects to the policy.

mod columns;
mod rows;
mod ticks;

use crate::app::r2::listing::Item;
use crate::app::tui::component::Place;
use crate::app::tui::flows::readiness;
use crate::app::tui::key::Key::{Backspace, Ctrl, Enter, Esc, Left, Right};
use crate::app::tui::key::SPACE;
use crate::app::tui::lister::{Lister, folder_above};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::search::Search;
use crate::app::tui::workspace::contents::{Folder, Heard, Order, Trail};
use rows::Rows;

pub(crate) fn open(cx: &mut Context<'_>) {
    open_and(Then::nothing(), cx);
}

/// `then` follows once an object is picked.
pub(crate) fn open_and(then: Then, cx: &mut Context<'_>) {
    if cx.workspace.draft.bucket.is_empty() {
        cx.focus(Panel::Bucket);
        cx.say(Mood::Warning, "Pick a bucket first.");
    } else if readiness::has_account(open, cx) {
        cx.focus(Panel::Paths);
        cx.open(Browser::new(then, cx.workspace));
    }
}

struct Browser {
    trail: Trail,
    rows: Rows,
    search: Search,
    /// The operator has cut the listing short.
    is_stopped: bool,
    /// The operator has tried to tick several rows here.
    wanted_many: bool,
    own_lister: Lister,
    /// For the columns at the sides.
    side_lister: Lister,
    sides: [Rect; 2],
    then: Then,
}

impl Browser {
    /// It opens where it was last.
    fn new(then: Then, workspace: &Workspace) -> Self {
        let trail = workspace.contents().trail.clone();
        Self {
            rows: Rows::with_cursor_on(trail.selected.get(&trail.folder).cloned()),
            trail,
            search: Search { query: Field::plain(""), cursor: Cursor::default() },
            is_stopped: false,
            wanted_many: false,
            own_lister: Lister::default(),
            side_lister: Lister::default(),
            sides: Default::default(),
            then,
        }
    }

    fn folder<'a>(&self, workspace: &'a Workspace) -> Option<&'a Folder> {
        workspace.contents().folder(&self.trail.folder)
    }

    fn selected<'a>(&self, workspace: &'a Workspace) -> Option<&'a Item> {
        self.rows.item(self.rows.cursor.index, self.folder(workspace)?)
    }

    fn is_listing(&self, workspace: &Workspace) -> bool {
        !self.is_stopped && self.folder(workspace).is_none_or(|folder| folder.end().is_none())
    }

    fn keep_place(&mut self, workspace: &Workspace) {
        let selected = self.rows.selected_key(self.folder(workspace));
        self.trail.selected.extend(selected.map(|key| (self.trail.folder.clone(), key)));
    }

    /// The last folder's listing stops, and goes on from there if it is opened again.
    fn go_to(&mut self, folder: String, cx: &mut Context<'_>) {
        self.keep_place(cx.workspace);
        if folder_above(&self.trail.folder) == Some(&folder) {
            self.trail.selected.insert(folder.clone(), self.trail.folder.clone());
        }
        if self.own_lister.awaited(cx.workspace).is_some() {
            self.stop_listing(cx);
        }

        self.rows = Rows::with_cursor_on(self.trail.selected.get(&folder).cloned());
        self.trail.folder = folder;
        self.search.query.clear();
        (self.is_stopped, self.wanted_many) = (false, false);
    }

    fn stop_listing(&mut self, cx: &mut Context<'_>) {
        (self.own_lister, self.side_lister) = Default::default();
        cx.ask(Request::StopWork);
    }

    fn refresh(&mut self, _: Key, cx: &mut Context<'_>) {
        self.rows = Rows::with_cursor_on(self.rows.selected_key(self.folder(cx.workspace)));
        self.is_stopped = false;
        cx.note(Heard::Outdated);
    }

    fn sort(&mut self, _: Key, _: &mut Context<'_>) {
        self.trail.order = match self.trail.order {
            Order::Name => Order::LargestFirst,
            Order::LargestFirst => Order::NewestFirst,
            Order::NewestFirst => Order::Name,
        };
    }

    fn tick(&mut self, rows: std::ops::RangeInclusive<usize>, cx: &mut Context<'_>) {
        let Some(folder) = self.folder(cx.workspace) else { return };
        let items = self.rows.items(rows, folder);

        self.wanted_many |= items.len() > 1;
        ticks::toggle(&items, cx);
    }

    fn tick_all(&mut self, _: Key, cx: &mut Context<'_>) {
        if self.is_listing(cx.workspace) {
            return cx
                .say(Mood::Plain, "The listing is not whole yet. Wait for it, or press Esc to stop it.");
        }

        self.rows.take_selection();
        self.tick(0..=self.rows.len(), cx);
    }

    fn back(&mut self, _: Key, cx: &mut Context<'_>) {
        if self.rows.range().is_some() {
            self.rows.toggle_range();
        } else if !self.search.query.text().is_empty() {
            self.rows = Rows::with_cursor_on(self.rows.selected_key(self.folder(cx.workspace)));
            self.search.query.clear();
        } else if self.is_listing(cx.workspace) && self.rows.len() > 0 {
            self.is_stopped = true;
            self.stop_listing(cx);
        } else {
            self.close(cx);
        }
    }

    fn close(&mut self, cx: &mut Context<'_>) {
        self.keep_place(cx.workspace);
        cx.note(Heard::Browsed(self.trail.clone()));
        cx.close();
    }

    /// Opens a folder. Enter on an object picks it.
    fn enter(&mut self, key: Key, cx: &mut Context<'_>) {
        match self.selected(cx.workspace) {
            Some(item) if item.is_folder() => self.go_to(item.key.clone(), cx),
            Some(item) if key == Enter => {
                ticks::pick(item, cx);
                self.close(cx);
                cx.go_on(self.then.clone());
            }
            Some(_) | None => {}
        }
    }

    fn go_up(&mut self, _: Key, cx: &mut Context<'_>) {
        if let Some(above) = folder_above(&self.trail.folder) {
            self.go_to(above.to_owned(), cx);
        }
    }

    /// One at a time, so that running down a list of folders does not ask for each.
    fn list_sides(&mut self, cx: &mut Context<'_>) {
        let workspace = cx.workspace;
        if self.side_lister.awaited(workspace).is_some() || self.folder(workspace).is_none() {
            return;
        }

        let inside = self.selected(workspace).filter(|item| item.is_folder()).map(|item| item.key.as_str());
        let is_unlisted = |folder: &&str| {
            workspace
                .contents()
                .folder(folder)
                .is_none_or(|known| known.pages() == 0 && known.end().is_none())
        };
        if let Some(folder) = inside.into_iter().chain(folder_above(&self.trail.folder)).find(is_unlisted) {
            self.side_lister.want_page(folder, cx);
        }
    }
}

impl Component for Browser {
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        let (has_range, has_filter) = (self.rows.range().is_some(), !self.search.query.text().is_empty());
        let is_on_object = self.selected(workspace).is_some_and(|item| !item.is_folder());
        let back = match self.is_listing(workspace) && self.rows.len() > 0 {
            _ if has_range || has_filter => "clear",
            true => "stop",
            false => "close",
        };
        let tick = |browser: &mut Self, _, cx: &mut Context<'_>| {
            let selection = browser.rows.take_selection();
            browser.tick(selection, cx);
        };

        vec![
            bind(&[SPACE], if has_range { "tick the range" } else { "tick" }, tick),
            bind(&[Enter], if is_on_object { "pick" } else { "open" }, Self::enter).or(&[Right]),
            bind(&[Left], "up", Self::go_up).or(if has_filter { &[] } else { &[Backspace] }),
            bind(&[Ctrl(' ')], "all", Self::tick_all),
            bind(&[Ctrl('v')], "range", |browser: &mut Self, _, _| browser.rows.toggle_range()),
            bind(&[Ctrl('t')], "sort", Self::sort),
            bind(&[Ctrl('g')], "refresh", Self::refresh),
            bind(&[Ctrl('b')], "this folder", |browser: &mut Self, _, cx| {
                ticks::take_folder(&browser.trail.folder, cx)
            }),
            bind(&[Ctrl('y')], "undo", |_, _, cx| cx.update(Update::Undo)).hinted_if(workspace.can_undo()),
            bind(&[Esc], back, Self::back),
            moves(|browser: &mut Self, by| browser.rows.step(by)),
        ]
    }

    fn place(&self) -> Place {
        Place::Panels
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        self.draw_columns(frame, area, view);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.note(Heard::Retry);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        // An undo may have gone back to before there was a bucket.
        if cx.workspace.lister().is_none() {
            return cx.close();
        }

        let filter = self.search.text().trim_start_matches('/');
        self.rows.follow(self.folder(cx.workspace), self.trail.order, filter);
        if self.is_stopped {
            return;
        }

        if self.side_lister.awaited(cx.workspace) != Some(&self.trail.folder) {
            self.own_lister.want_all(&self.trail.folder, cx);
        }
        self.list_sides(cx);
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        let side = self.sides.into_iter().zip([Left, Right]).find(|(side, _)| side.contains(position));
        side.map(|(_, key)| key).or_else(|| self.rows.click(position))
    }
}
