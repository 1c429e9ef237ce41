//! The places on the screen that the focus or the mouse can be at.

use crate::policy::{Action, Category};
use crate::tui::keymap::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Panel {
    Bucket,
    Operations,
    Paths,
    Lifetime,
    Preview,
}

pub(in crate::tui) const PANELS: [Panel; 5] =
    [Panel::Bucket, Panel::Operations, Panel::Paths, Panel::Lifetime, Panel::Preview];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Tab {
    Jwt,
    Toml,
    Output,
}

pub(in crate::tui) const TABS: [(Tab, &str); 3] =
    [(Tab::Jwt, "JWT"), (Tab::Toml, "TOML"), (Tab::Output, "Output")];

/// One place in the grid of actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum GridCell {
    Heading(Category),
    Action(Action),
}

pub(in crate::tui) fn grid_column(column: usize) -> Vec<GridCell> {
    let categories: [&[Category]; 3] =
        [&[Category::Read], &[Category::Write, Category::Unconfirmed], &[Category::Multipart]];
    let cells = |&category: &Category| {
        std::iter::once(GridCell::Heading(category)).chain(category.actions().iter().map(GridCell::Action))
    };
    categories[column].iter().flat_map(cells).collect()
}

/// Something on the screen that the mouse can hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Target {
    Panel(Panel),
    Key(&'static str),
    Run(Command),
    Scope(usize),
    Grid(usize, usize),
    Path(usize),
    Tab(Tab),
    /// A row or field of the top dialog.
    Row(usize),
}
