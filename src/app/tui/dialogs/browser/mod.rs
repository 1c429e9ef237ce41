//! Browses the bucket, and adds its folders and objects to the policy.

mod folder;

use super::notice::Notice;
use crate::Result;
use crate::app::r2::listing::{self, Item, Subject};
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, SPACE, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::list::{self, Row};
use crate::app::tui::widgets::theme::{ACCENT, FAINT, GOOD, NAME, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, Field, below, fit, indented, marks, prose, room, row};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::{PathKind, Template};
use crate::text::{count, printable, quoted};
use folder::Folder;
use ratatui::layout::Rect;

pub(crate) struct Browser {
    folder: Folder,
    cursor: Cursor,
    filter: Field,
    is_filtering: bool,
    is_listing: bool,
    /// How the listing ended, if that needs saying.
    note: Option<String>,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    Toggle,
    Open,
    Up,
    Filter,
    Back,
}

impl Browser {
    pub fn new(prefix: String) -> Self {
        Self {
            folder: Folder::new(prefix),
            cursor: Cursor::default(),
            filter: Field::plain(""),
            is_filtering: false,
            is_listing: true,
            note: None,
        }
    }

    /// The new listing replaces the last, so a late page of that one is dropped.
    fn go_to(&mut self, prefix: String, cx: &mut Context<'_>) {
        let Some(account) = cx.workspace.connection().account() else { return cx.close() };
        *self = Self::new(prefix.clone());

        let draft = cx.workspace.draft();
        let subject = Subject::Folder { bucket: draft.bucket.clone(), prefix };
        cx.start(Task::List {
            account: Box::new(account.clone()),
            jurisdiction: draft.jurisdiction,
            subject,
            on_page: Reply::to(Self::add_page),
            on_end: Reply::to(Self::listing_ended),
        });
    }

    fn back(&mut self, cx: &mut Context<'_>) {
        if self.is_filtering || !self.filter.text().is_empty() {
            self.is_filtering = false;
            self.filter.clear();
            self.text_changed();
        } else if self.is_listing && self.folder.total() > 0 {
            self.is_listing = false;
            self.note = Some("Cancelled: there is more than is shown.".into());
            cx.ask(Request::StopWork);
        } else {
            cx.cancel();
        }
    }

    fn note(&self) -> &str {
        match &self.note {
            Some(note) => note,
            None if self.is_listing || self.folder.rows() > 0 => "",
            None if self.folder.total() > 0 => "Nothing matches.",
            None if self.folder.prefix().is_empty() => "This bucket is empty.",
            None => "This folder is empty.",
        }
    }

    fn item_row(&self, item: &Item, workspace: &Workspace) -> Row {
        let (mark, covered) = match tick(item, workspace) {
            Tick::Named(_) => (span(GOOD.bold(), "[✓] "), ""),
            Tick::Covered(_) => (span(GOOD, " ✓  "), "covered  "),
            Tick::None => (span(FAINT, "[ ] "), ""),
        };
        let name = span(if item.size.is_some() { PLAIN } else { NAME }, self.folder.name_of(item));

        let size = span(FAINT, format!("{:>8}", item.size.map_or("folder".into(), marks::size)));
        Row { left: vec![mark, name], right: vec![span(FAINT, covered), size] }
    }

    fn add_page(&mut self, mut items: Vec<Item>, cx: &mut Context<'_>) {
        items.retain(|item| !cx.workspace.connection().secret_is_in(&item.key));
        self.folder.add(items);
    }

    fn listing_ended(&mut self, outcome: Result<listing::End>, _: &mut Context<'_>) {
        let denied =
            "This parent may not list this bucket, or its jurisdiction is wrong. Paths can be typed.";
        self.note = prose::listing_note(&outcome, denied);
        self.is_listing = false;
    }
}

enum Tick {
    /// The policy names it, at this place among the paths.
    Named(usize),
    /// A prefix above it covers it.
    Covered(String),
    None,
}

fn kind_of(item: &Item) -> PathKind {
    if item.size.is_some() { PathKind::Object } else { PathKind::Prefix }
}

fn tick(item: &Item, workspace: &Workspace) -> Tick {
    let own = (kind_of(item), Template::escape(&item.key));
    if let Some(index) = workspace.draft().paths().iter().position(|path| *path == own) {
        return Tick::Named(index);
    }

    let Some(grant) = &workspace.shown().sketch else { return Tick::None };
    let objects = grant.objects().filter(|object| item.size.is_some() && *object == item.key);
    let mut covering = grant.prefixes().filter(|prefix| item.key.starts_with(prefix)).chain(objects);
    covering.next().map_or(Tick::None, |path| Tick::Covered(path.to_owned()))
}

fn toggle(item: &Item, cx: &mut Context<'_>) {
    let (kind, path) = (kind_of(item), Template::escape(&item.key));
    let what = format!("the {} {}", kind.name(), quoted(&item.key));

    match (tick(item, cx.workspace), Template::parse(&path)) {
        (Tick::Named(index), _) => {
            cx.say(Mood::Good, format!("Removed {what}."));
            cx.edit(Edit::RemovePath(index));
        }
        (Tick::Covered(path), _) => {
            cx.say(Mood::Plain, format!("{} covers it. Remove that path first.", quoted(&path)))
        }
        (Tick::None, Err(error)) => cx.open(Notice::of_error("Not a valid path", &error)),
        (Tick::None, Ok(_)) => {
            cx.say(Mood::Good, format!("Added {what}."));
            cx.edit(Edit::put_path(None, kind, path));
        }
    }
}

impl Keys for Browser {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        if self.is_filtering {
            return vec![
                bind(&[Up, Down], Command::Move).or(&[PageUp, PageDown]).hint(4, "move"),
                bind(&[Enter], Command::Filter).hint(9, "keep filter"),
                bind(&[Esc], Command::Back).hint(9, "clear"),
            ];
        }

        vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS).hint(2, "move"),
            bind(&[SPACE], Command::Toggle).or(&[Char('a'), Char('p'), Char('o')]).hint(9, "tick or untick"),
            bind(&[Enter], Command::Open).or(&[Right, Char('l')]).hint(7, "open"),
            bind(&[Left], Command::Up).or(&[Char('h'), Backspace]).hint(6, "up"),
            bind(&[Char('/')], Command::Filter).hint(7, "filter"),
            bind(&[Esc], Command::Back).or(&[Char('q')]).hint(8, "close"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        let selected = self.folder.row(self.cursor.index).cloned();
        match (command, selected) {
            (Command::Move, _) => self.cursor.step(key.rows(), self.folder.rows()),
            (Command::Filter, _) => self.is_filtering = !self.is_filtering,
            (Command::Back, _) => self.back(cx),
            (Command::Up, _) => {
                if let Some(parent) = self.folder.parent() {
                    self.go_to(parent.to_owned(), cx);
                }
            }
            (Command::Open, Some(Item { key, size: None })) => self.go_to(key, cx),
            (Command::Open, Some(_)) => cx.say(Mood::Plain, "That is an object. Space ticks it."),
            (Command::Toggle, Some(item)) => toggle(&item, cx),
            (Command::Open | Command::Toggle, None) => {}
        }
    }
}

impl Component for Browser {
    fn place(&self) -> Place {
        Place::OverPanels
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let inside = canvas.dialog(over, "Browse", room(over, over.width), over.height.into());
        let place = format!("{}/{}", view.workspace.draft().bucket, printable(self.folder.prefix()));
        canvas.line(inside, span(STRONG, fit::tail(&place, inside.width.into())));

        if self.is_filtering || !self.filter.text().is_empty() {
            canvas.line(row(inside, 1), span(ACCENT.bold(), "/ "));
            self.filter.draw(canvas, indented(row(inside, 1), 2), "filter", self.is_filtering);
        }

        let (area, note) = (below(inside, 2), prose::paragraph(PLAIN, self.note(), inside.width));
        if self.folder.rows() == 0 {
            canvas.lines(area, note);
        } else {
            let area = list::note_below(canvas, area, note);
            list::draw(canvas, area, &self.cursor, self.folder.rows(), |index| {
                self.folder.row(index).map(|item| self.item_row(item, view.workspace)).unwrap_or_default()
            });
        }

        let (rows, total) = (self.folder.rows(), self.folder.total());
        let part = if rows < total { format!("{rows} of ") } else { String::new() };
        let mut footnote = vec![span(FAINT, format!("{part}{}", count(total, "item")))];
        footnote.extend(view.busy.iter().flat_map(|busy| busy.after_gap()));
        canvas.footnote(inside, footnote);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        self.go_to(String::new(), cx);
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
        self.text_changed();
        true
    }

    fn text_changed(&mut self) {
        self.folder.set_filter(self.filter.text());
        self.cursor = Cursor::default();
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.folder.rows())
    }
}
