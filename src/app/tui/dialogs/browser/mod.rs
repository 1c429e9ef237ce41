//! Browses the bucket, and adds its folders and objects to the policy.

mod columns;
mod rows;
mod ticks;

use crate::app::r2::listing::Item;
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, SPACE, bind};
use crate::app::tui::lister::{Lister, folder_above};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::{Canvas, Field};
use crate::app::tui::workspace::contents::{Folder, Heard, Order, Trail};
use crate::app::tui::workspace::{Update, Workspace};
use ratatui::layout::Rect;
use rows::Rows;

pub(crate) struct Browser {
    trail: Trail,
    rows: Rows,
    filter: Field,
    is_filtering: bool,
    /// The operator has cut the listing short.
    is_stopped: bool,
    /// The operator has tried to tick several rows here.
    wanted_many: bool,
    own_lister: Lister,
    /// For the columns at the sides.
    side_lister: Lister,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    Jump,
    Tick,
    Range,
    TickAll,
    TakeFolder,
    Undo,
    Open,
    Up,
    Filter,
    Sort,
    Refresh,
    Back,
}

impl Browser {
    /// It opens where it was last.
    pub fn new(workspace: &Workspace) -> Self {
        let trail = workspace.contents().trail.clone();
        Self {
            rows: Rows::with_cursor_on(trail.selected.get(&trail.folder).cloned()),
            trail,
            filter: Field::plain(""),
            is_filtering: false,
            is_stopped: false,
            wanted_many: false,
            own_lister: Lister::default(),
            side_lister: Lister::default(),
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
        self.filter.clear();
        (self.is_stopped, self.wanted_many) = (false, false);
    }

    fn stop_listing(&mut self, cx: &mut Context<'_>) {
        (self.own_lister, self.side_lister) = Default::default();
        cx.ask(Request::StopWork);
    }

    fn refresh(&mut self, cx: &mut Context<'_>) {
        self.rows = Rows::with_cursor_on(self.rows.selected_key(self.folder(cx.workspace)));
        self.is_stopped = false;
        cx.note(Heard::Outdated);
    }

    fn sort(&mut self) {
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

    fn tick_all(&mut self, cx: &mut Context<'_>) {
        if self.is_listing(cx.workspace) {
            return cx
                .say(Mood::Plain, "The listing is not whole yet. Wait for it, or press Esc to stop it.");
        }

        self.rows.take_selection();
        self.tick(0..=self.rows.len(), cx);
    }

    fn back(&mut self, cx: &mut Context<'_>) {
        if self.rows.range().is_some() {
            self.rows.toggle_range();
        } else if self.is_filtering || !self.filter.text().is_empty() {
            self.rows = Rows::with_cursor_on(self.rows.selected_key(self.folder(cx.workspace)));
            self.is_filtering = false;
            self.filter.clear();
        } else if self.is_listing(cx.workspace) && self.rows.len() > 0 {
            self.is_stopped = true;
            self.stop_listing(cx);
        } else {
            self.keep_place(cx.workspace);
            cx.note(Heard::Browsed(self.trail.clone()));
            cx.cancel();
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

impl Keys for Browser {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        if self.is_filtering {
            return vec![
                bind(&[Up, Down], Command::Move).or(&[PageUp, PageDown]).hint(4, "move"),
                bind(&[Enter], Command::Filter).hint(9, "keep filter"),
                bind(&[Esc], Command::Back).hint(9, "clear"),
            ];
        }

        let (has_range, has_filter) = (self.rows.range().is_some(), !self.filter.text().is_empty());
        let back = match self.is_listing(workspace) && self.rows.len() > 0 {
            _ if has_range || has_filter => "clear",
            true => "stop",
            false => "close",
        };
        vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS),
            bind(&[SPACE], Command::Tick)
                .or(&[Char('a'), Char('p'), Char('o')])
                .hint(9, if has_range { "tick the range" } else { "tick" }),
            bind(&[Char('v')], Command::Range).hint(5, "range").hinted_if(!has_range),
            bind(&[Char('A')], Command::TickAll).or(&[Ctrl('a')]).hint(if has_filter { 8 } else { 4 }, "all"),
            bind(&[Char('f')], Command::TakeFolder)
                .hint(1, "this folder")
                .hinted_if(!self.trail.folder.is_empty()),
            bind(&[Enter], Command::Open).or(&[Right, Char('l')]).hint(7, "open"),
            bind(&[Left], Command::Up).or(&[Char('h'), Backspace]).hint(6, "up"),
            bind(&[Char('/')], Command::Filter).hint(7, "filter"),
            bind(&[Char('s')], Command::Sort).hint(5, "sort"),
            bind(&[Char('r')], Command::Refresh).hint(3, "refresh"),
            bind(&[Char('g'), Char('G')], Command::Jump).hint(1, "ends"),
            bind(&[Char('u')], Command::Undo).or(&[Char('U')]),
            bind(&[Esc], Command::Back).or(&[Char('q')]).hint(8, back),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Move => self.rows.step(key.rows()),
            Command::Jump => self.rows.step(if key == Char('g') { Home } else { End }.rows()),
            Command::Tick => {
                let selection = self.rows.take_selection();
                self.tick(selection, cx);
            }
            Command::Range => self.rows.toggle_range(),
            Command::TickAll => self.tick_all(cx),
            Command::TakeFolder => ticks::take_folder(&self.trail.folder, cx),
            Command::Undo => cx.update(if key == Char('u') { Update::Undo } else { Update::Redo }),
            Command::Open => match self.selected(cx.workspace) {
                Some(item) if item.is_folder() => self.go_to(item.key.clone(), cx),
                Some(_) => cx.say(Mood::Plain, "That is an object. Space ticks it."),
                None => {}
            },
            Command::Up => {
                if let Some(above) = folder_above(&self.trail.folder) {
                    self.go_to(above.to_owned(), cx);
                }
            }
            Command::Filter => self.is_filtering = !self.is_filtering,
            Command::Sort => self.sort(),
            Command::Refresh => self.refresh(cx),
            Command::Back => self.back(cx),
        }
    }
}

impl Component for Browser {
    fn place(&self) -> Place {
        Place::FillingPanels
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        columns::draw(self, canvas, over, view);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.note(Heard::Retry);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        // An undo may have gone back to before there was a bucket.
        if cx.workspace.lister().is_none() {
            return cx.close();
        }

        self.rows.follow(self.folder(cx.workspace), self.trail.order, self.filter.text());
        if self.is_stopped {
            return;
        }

        if self.side_lister.awaited(cx.workspace) != Some(&self.trail.folder) {
            self.own_lister.want_all(&self.trail.folder, cx);
        }
        self.list_sides(cx);
    }

    fn shows_its_work(&self) -> bool {
        true
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.is_filtering.then_some(&mut self.filter)
    }

    /// Typed quickly enough, `/` and a name arrive as one.
    fn paste(&mut self, text: &str, _: &mut Context<'_>) -> bool {
        if self.is_filtering || text.contains(['\r', '\n']) {
            return false;
        }

        self.is_filtering = true;
        self.filter.clear();
        self.filter.insert(text.trim_start_matches('/'));
        true
    }

    fn click(&mut self, item: usize) -> bool {
        self.rows.click(item)
    }
}
