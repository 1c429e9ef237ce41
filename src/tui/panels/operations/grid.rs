//! The grid of single actions.

use crate::policy::{Action, ActionSet, Category};
use crate::tui::key::Key;
use crate::tui::widgets::theme::{FAINT, KEY, PLAIN, STRONG, span};
use crate::tui::widgets::{Canvas, Target, indented, row};
use ratatui::layout::Rect;
use ratatui::text::Span;

/// Each column's categories, and where it starts. The longest name of the middle one runs on under the last.
const COLUMNS: [(&[Category], usize); 3] =
    [(&[Category::Read], 0), (&[Category::Write, Category::Unconfirmed], 25), (&[Category::Multipart], 44)];
const LEAST_WIDTH: usize = 71;
const MOST_SPARE_WIDTH: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Spot {
    Heading(Category),
    Action(Action),
}

pub(super) struct Grid {
    selected: Spot,
}

impl Default for Grid {
    fn default() -> Self {
        Self { selected: Spot::Action(Action::HeadObject) }
    }
}

fn spots_of(categories: &[Category]) -> Vec<Spot> {
    let mut spots = Vec::new();
    for &category in categories {
        spots.push(Spot::Heading(category));
        spots.extend(category.actions().iter().map(Spot::Action));
    }
    spots
}

impl Grid {
    fn columns(&self) -> Vec<Vec<Spot>> {
        COLUMNS.iter().map(|(categories, _)| spots_of(categories)).collect()
    }

    /// The selected column and row.
    fn position(&self) -> (usize, usize) {
        let find = |(column, spots): (usize, Vec<Spot>)| {
            Some((column, spots.iter().position(|&spot| spot == self.selected)?))
        };
        self.columns().into_iter().enumerate().find_map(find).unwrap_or_default()
    }

    pub fn step(&mut self, key: Key) {
        let (columns, (column, row)) = (self.columns(), self.position());

        let spots = &columns[column.saturating_add_signed(key.columns()).min(columns.len() - 1)];
        self.selected = spots[row.saturating_add_signed(key.rows()).min(spots.len() - 1)];
    }

    pub fn click(&mut self, item: usize) {
        self.selected = self.columns().concat().get(item).copied().unwrap_or(self.selected);
    }

    /// One action, or all of those under a heading.
    pub fn selected_actions(&self) -> ActionSet {
        match self.selected {
            Spot::Heading(category) => category.actions(),
            Spot::Action(action) => ActionSet::of(&[action]),
        }
    }

    pub fn selected_category(&self) -> Category {
        match self.selected {
            Spot::Heading(category) => category,
            Spot::Action(action) => action.category(),
        }
    }

    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, chosen: ActionSet, has_focus: bool) {
        let spare = usize::from(area.width).saturating_sub(LEAST_WIDTH).min(MOST_SPARE_WIDTH) / 2;

        let (mut item, mut selected) = (0, None);
        for (column, spots) in self.columns().into_iter().enumerate() {
            let start = COLUMNS[column].1 + spare * column;
            for (index, spot) in spots.into_iter().enumerate() {
                let taken = canvas.line(indented(row(area, index), start), spans(spot, chosen));
                canvas.hit(taken, Target::Item(item));
                item += 1;

                if has_focus && spot == self.selected {
                    selected = Some(taken);
                }
            }
        }

        if let Some(cells) = selected {
            canvas.select(cells);
        }
        canvas.line(row(area, usize::from(area.height).saturating_sub(1)), explanation(self.selected));
    }
}

fn spans(spot: Spot, chosen: ActionSet) -> Vec<Span<'static>> {
    match spot {
        Spot::Heading(category) => {
            let all = category.actions();
            let tally = format!(" {}/{}", all.intersection(chosen).iter().count(), all.iter().count());
            vec![span(STRONG.underlined(), category.name()), span(FAINT, tally)]
        }
        Spot::Action(action) if chosen.contains(action) => {
            vec![span(KEY, "[x] "), span(STRONG, action.name())]
        }
        Spot::Action(action) => vec![span(FAINT, "[ ] "), span(PLAIN, action.name())],
    }
}

fn explanation(spot: Spot) -> Vec<Span<'static>> {
    let (name, words) = match spot {
        Spot::Heading(category @ Category::Unconfirmed) => {
            (category.name(), "not known to work in a locally signed token".into())
        }
        Spot::Heading(category) => {
            (category.name(), format!("all {} actions below", category.actions().iter().count()))
        }
        Spot::Action(action) if action.category() == Category::Unconfirmed => {
            (action.name(), format!("{} (unconfirmed)", action.explanation()))
        }
        Spot::Action(action) => (action.name(), action.explanation().to_owned()),
    };
    vec![span(PLAIN, format!("{name}: ")), span(FAINT, words)]
}
