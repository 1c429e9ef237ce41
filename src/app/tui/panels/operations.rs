//! The scopes and the single actions, in one grid. Ticking an action leaves the scope, starting from what that covers.

use crate::app::tui::key::Key::{Char, Down, End, Enter, Home, Left, PageDown, PageUp, Right, Up};
use crate::app::tui::key::SPACE;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::abilities;
use crate::app::tui::widgets::grid::{Grid, GridState};
use crate::policy::{Action, ActionSet, Category, Scope};
use Category::{Multipart, Read, Unconfirmed, Write};
use ratatui::layout::Constraint::{self};

const NAME_WIDTH: usize = 27;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Item {
    Scope(Scope),
    Heading(Category),
    Action(Action),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Shape {
    /// One column, with each row's explanation beside it.
    Explained,
    Two,
    #[default]
    Three,
}

impl Shape {
    pub fn within(width: u16) -> Self {
        if width >= 73 { Self::Three } else { Self::Two }
    }

    pub fn explained_within(width: u16) -> Option<Self> {
        (width >= 76).then_some(Self::Explained)
    }

    pub fn height(self) -> u16 {
        self.columns().iter().map(Vec::len).max().unwrap_or(0) as u16
    }

    fn widths(self) -> Vec<Constraint> {
        match self {
            Self::Explained => vec![Fill(1)],
            Self::Two => vec![Fill(1); 2],
            Self::Three => vec![Length(21), Length(25), Fill(1)],
        }
    }

    fn columns(self) -> Vec<Vec<Item>> {
        let of = |categories: &[Category]| -> Vec<Item> {
            let items = |&category: &Category| {
                [Item::Heading(category)].into_iter().chain(category.actions().iter().map(Item::Action))
            };
            categories.iter().flat_map(items).collect()
        };
        let scopes = Scope::ALL.map(Item::Scope).to_vec();

        match self {
            Self::Explained => vec![[scopes, of(&[Read, Write, Multipart, Unconfirmed])].concat()],
            Self::Two => vec![[scopes, of(&[Read])].concat(), of(&[Write, Multipart, Unconfirmed])],
            Self::Three => vec![scopes, of(&[Read, Unconfirmed]), of(&[Write, Multipart])],
        }
    }
}

pub(super) struct Operations {
    selected: Item,
    /// As the last frame drew it, since the arrows must move as the eye expects.
    shape: Shape,
    grid: GridState,
}

impl Default for Operations {
    fn default() -> Self {
        Self::on(None)
    }
}

impl Operations {
    /// The cursor starts on the policy's scope, where a stray Space changes nothing.
    pub fn on(scope: Option<Scope>) -> Self {
        let selected = Item::Scope(scope.unwrap_or(Scope::ALL[0]));
        Self { selected, shape: Shape::default(), grid: GridState::default() }
    }

    pub fn keys() -> Vec<Binding<Self>> {
        const MORE: &[Key] = &[Char('h'), Char('j'), Char('k'), Char('l'), PageUp, PageDown, Home, End];
        vec![
            bind(&[SPACE], "tick", Self::tick).or(&[Enter]),
            bind(&[Left, Down, Up, Right], "move", Self::step).or(MORE),
        ]
    }

    /// Its column and its row.
    fn position(&self) -> (usize, usize) {
        let find = |(column, items): (usize, Vec<Item>)| {
            Some((column, items.iter().position(|&item| item == self.selected)?))
        };
        self.shape.columns().into_iter().enumerate().find_map(find).unwrap_or_default()
    }

    /// Past either end, the arrows go on to the next part of the form.
    fn step(&mut self, key: Key, cx: &mut Context<'_>) {
        let (columns, (column, row)) = (self.shape.columns(), self.position());
        let items = &columns[column.saturating_add_signed(key.columns()).min(columns.len() - 1)];
        let next = items[row.saturating_add_signed(key.rows()).min(items.len() - 1)];

        if std::mem::replace(&mut self.selected, next) == next && matches!(key, Up | Down) {
            cx.focus(if key == Up { Panel::Bucket } else { Panel::Paths });
        }
    }

    fn tick(&mut self, _: Key, cx: &mut Context<'_>) {
        let actions = match self.selected {
            Item::Scope(scope) => return cx.edit(Edit::Scope(scope)),
            Item::Heading(category) => category.actions(),
            Item::Action(action) => ActionSet::of(&[action]),
        };
        let ticked = cx.workspace.draft.actions;
        cx.edit(Edit::Actions(if ticked.has_all(actions) {
            ticked.without(actions)
        } else {
            ticked.union(actions)
        }));
    }

    pub fn click(&mut self, position: Position) -> Option<Key> {
        let (column, row) = self.grid.cell_at(position)?;
        self.selected = *self.shape.columns().get(column)?.get(row)?;
        Some(SPACE)
    }

    pub fn explanation(&self) -> Line<'static> {
        let (name, words) = self.selected.words();
        vec![span(PLAIN, format!("{name}: ")), span(FAINT, words)].into()
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, shape: Shape, draft: &Draft, has_cursor: bool) {
        self.shape = shape;
        let line = |item: Item| {
            let mut line = item.line(draft);
            if shape == Shape::Explained {
                let gap = " ".repeat((NAME_WIDTH + 2).saturating_sub(line.width()));
                line.push_span(span(FAINT, gap + item.words().1));
            }
            line
        };

        let cells = shape.columns().into_iter().map(|items| items.into_iter().map(line).collect());
        let grid = Grid {
            columns: shape.widths().into_iter().zip(cells).collect(),
            selected: has_cursor.then(|| self.position()),
        };
        frame.render_stateful_widget(grid, area, &mut self.grid);
    }
}

impl Item {
    fn line(self, draft: &Draft) -> Line<'static> {
        let (mark, style) = match self {
            Self::Heading(category) => return span(STRONG, category.name()).into(),
            Self::Scope(scope) if draft.scope == Some(scope) => (span(FOCUS, "●"), STRONG),
            Self::Scope(_) => (span(FAINT, "○"), PLAIN),
            Self::Action(action) if draft.actions.contains(action) => {
                (span(abilities::style_of(action), "✓"), PLAIN)
            }
            Self::Action(_) => (span(FAINT, "·"), FAINT),
        };
        vec![mark, span(style, format!(" {}", self.words().0))].into()
    }

    /// Its name, and what it means.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Scope(scope) => (scope.name(), scope.explanation()),
            Self::Heading(Unconfirmed) => (Unconfirmed.name(), "not known to work in a locally signed token"),
            Self::Heading(category) => (category.name(), "all of the actions below"),
            Self::Action(action) => (action.name(), action.explanation()),
        }
    }
}
