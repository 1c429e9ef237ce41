//! The grid of single actions.

use crate::app::tui::key::Key;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, Target, abilities, below, indented, row};
use crate::policy::{Action, ActionSet, Category};
use ratatui::layout::Rect;
use ratatui::text::Span;
use std::cell::Cell;

/// Its categories, and where it starts.
type Column = (&'static [Category], usize);

/// The longest name of the middle column runs on under the last.
const THREE_COLUMNS: &[Column] =
    &[(&[Category::Read], 0), (&[Category::Write, Category::Unconfirmed], 25), (&[Category::Multipart], 44)];
const TWO_COLUMNS: &[Column] =
    &[(&[Category::Read, Category::Unconfirmed], 0), (&[Category::Write, Category::Multipart], 28)];
/// Each action has its explanation beside it.
const ONE_COLUMN: &[Column] =
    &[(&[Category::Read, Category::Write, Category::Multipart, Category::Unconfirmed], 0)];
pub(super) const ONE_COLUMN_HEIGHT: u16 = 22;
pub(super) const EXPLANATION_START: usize = 30;
const THREE_COLUMNS_WIDTH: usize = 71;
const MOST_SPARE_WIDTH: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Item {
    Heading(Category),
    Action(Action),
}

pub(super) struct Grid {
    selected: Item,
    /// As the last frame drew them, since the arrows must move as the eye expects.
    layout: Cell<&'static [Column]>,
    scroll: Cursor,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            selected: Item::Action(Action::HeadObject),
            layout: Cell::new(THREE_COLUMNS),
            scroll: Cursor::default(),
        }
    }
}

fn items_of(categories: &[Category]) -> Vec<Item> {
    let mut items = Vec::new();
    for &category in categories {
        items.push(Item::Heading(category));
        items.extend(category.actions().iter().map(Item::Action));
    }
    items
}

impl Grid {
    fn columns(&self) -> Vec<Vec<Item>> {
        self.layout.get().iter().map(|(categories, _)| items_of(categories)).collect()
    }

    /// The selected column and row.
    fn position(&self) -> (usize, usize) {
        let find = |(column, items): (usize, Vec<Item>)| {
            Some((column, items.iter().position(|&item| item == self.selected)?))
        };
        self.columns().into_iter().enumerate().find_map(find).unwrap_or_default()
    }

    pub fn step(&mut self, key: Key) {
        let (columns, (column, row)) = (self.columns(), self.position());

        let items = &columns[column.saturating_add_signed(key.columns()).min(columns.len() - 1)];
        self.selected = items[row.saturating_add_signed(key.rows()).min(items.len() - 1)];
    }

    pub fn click(&mut self, item: usize) {
        self.selected = self.columns().concat().get(item).copied().unwrap_or(self.selected);
    }

    /// One action, or all of those under a heading.
    pub fn selected_actions(&self) -> ActionSet {
        match self.selected {
            Item::Heading(category) => category.actions(),
            Item::Action(action) => ActionSet::of(&[action]),
        }
    }

    pub fn selected_category(&self) -> Category {
        match self.selected {
            Item::Heading(category) => category,
            Item::Action(action) => action.category(),
        }
    }

    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, chosen: ActionSet, has_focus: bool) {
        let spare_width = usize::from(area.width).checked_sub(THREE_COLUMNS_WIDTH);
        let explains_all = area.height >= ONE_COLUMN_HEIGHT;
        self.layout.set(match spare_width {
            _ if explains_all => ONE_COLUMN,
            Some(_) => THREE_COLUMNS,
            None => TWO_COLUMNS,
        });
        let gap = spare_width.unwrap_or(0).min(MOST_SPARE_WIDTH) / 2;

        // Otherwise the last row explains the selected one.
        let (columns, grid) =
            (self.columns(), Rect { height: area.height.saturating_sub((!explains_all).into()), ..area });
        let length = columns.iter().map(Vec::len).max().unwrap_or(0);
        let shown = self.scroll.window_around(self.position().1, length, grid.height.into());
        canvas.scrollbar(grid, &shown, length);

        let (mut first_item, mut selected) = (0, None);
        for (column, items) in columns.iter().enumerate() {
            let start = self.layout.get()[column].1 + gap * column;
            for (index, &item) in items.iter().enumerate().filter(|(index, _)| shown.contains(index)) {
                let taken = canvas.line(indented(row(grid, index - shown.start), start), spans(item, chosen));
                canvas.hit(taken, Target::Item(first_item + index));

                if explains_all {
                    canvas.line(
                        indented(row(grid, index), EXPLANATION_START),
                        span(FAINT, explanation(item).1),
                    );
                }
                if has_focus && item == self.selected {
                    selected = Some(taken);
                }
            }
            first_item += items.len();
        }

        if let Some(cells) = selected {
            canvas.select(cells);
        }
        let (name, words) = explanation(self.selected);
        canvas.line(below(area, grid.height), vec![span(PLAIN, format!("{name}: ")), span(FAINT, words)]);
    }
}

fn spans(item: Item, chosen: ActionSet) -> Vec<Span<'static>> {
    match item {
        Item::Heading(category) => {
            let all = category.actions();
            let tally = format!(" {}/{}", all.intersection(chosen).iter().count(), all.iter().count());
            vec![span(STRONG.underlined(), category.name()), span(FAINT, tally)]
        }
        Item::Action(action) if chosen.contains(action) => {
            let mark = span(abilities::style_of(ActionSet::of(&[action])), "[x]");
            vec![mark, span(STRONG, format!(" {action}"))]
        }
        Item::Action(action) => vec![span(FAINT, "[ ] "), span(PLAIN, action.name())],
    }
}

/// The name, and what it means.
fn explanation(item: Item) -> (&'static str, String) {
    match item {
        Item::Heading(category @ Category::Unconfirmed) => {
            (category.name(), "not known to work in a locally signed token".into())
        }
        Item::Heading(category) => {
            (category.name(), format!("all {} actions below", category.actions().iter().count()))
        }
        Item::Action(action) if action.category() == Category::Unconfirmed => {
            (action.name(), format!("{} (unconfirmed)", action.explanation()))
        }
        Item::Action(action) => (action.name(), action.explanation().to_owned()),
    }
}
