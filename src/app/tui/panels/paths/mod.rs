//! The Paths panel. It leaves a row for the path editor.

mod matches;
mod rows;

use super::warnings;
use crate::app::r2::survey::Matches;
use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::dialogs::path_editor::{PathEditor, paste_paths};
use crate::app::tui::key::Key::{self, Char, Delete, Down, Enter, Esc, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, SPACE, bind};
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{ACCENT, BAD, FAINT, NAME, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, below, fit, marks, prose, row};
use crate::app::tui::workspace::{Assessment, Draft, Edit, Workspace};
use crate::policy::PathKind;
use crate::policy::lint::Field;
use crate::text::{count, quoted};
use matches::Surveys;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Span;
use rows::Rows;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Range;

const MOST_VARIABLES_SHOWN: usize = 20;

#[derive(Default)]
pub(super) struct Paths {
    cursor: Cursor,
    /// The first row that the last frame showed, and how many.
    in_sight: Cell<(usize, usize)>,
    surveys: Surveys,
    /// The places of the paths that are to be deleted together.
    marked: BTreeSet<usize>,
    /// The paths as they were when they were marked. Any change ends the marks, which could then mean others.
    marked_among: Vec<(PathKind, String)>,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Move,
    Edit,
    Mark,
    MarkAll,
    Unmark,
    Run(Global),
}

pub(super) fn add(kind: PathKind, cx: &mut Context<'_>) {
    cx.ask(Request::Focus(Panel::Paths));
    cx.open(PathEditor::new(kind, None, ""));
}

impl Paths {
    pub fn selected(&self, workspace: &Workspace) -> usize {
        self.cursor.index.min(workspace.draft().paths().len().saturating_sub(1))
    }

    /// `None` until its listing has come.
    pub fn matches_of(index: usize, workspace: &Workspace) -> Option<&Matches> {
        matches::of(workspace.draft().paths().get(index)?, workspace)
    }

    /// The cursor goes to the last path that is put in.
    pub fn follow_edit(&mut self, edit: &Edit, draft: &Draft) {
        if let Edit::PutPaths { replaced, paths } = edit {
            self.cursor.index = draft.clone().put_paths(*replaced, paths.iter().cloned());
        }
    }

    pub fn delete_selected(&self, focus: Panel, cx: &mut Context<'_>) {
        if focus != Panel::Paths {
            cx.ask(Request::Focus(Panel::Paths));
            return cx.say(Mood::Plain, "Select the path to delete, then press the key again.");
        }
        if self.marked.is_empty() {
            return cx.edit(Edit::RemovePaths(vec![self.selected(cx.workspace)]));
        }

        cx.say(Mood::Good, format!("Deleted {}.", count(self.marked.len(), "path")));
        cx.edit(Edit::RemovePaths(self.marked.iter().copied().collect()));
    }

    /// If all of them are marked already, it unmarks them.
    fn mark(&mut self, places: Range<usize>, draft: &Draft) {
        let places = places.start..places.end.min(draft.paths().len());
        if places.clone().all(|place| self.marked.contains(&place)) {
            self.marked.retain(|place| !places.contains(place));
        } else {
            self.marked.extend(places);
        }
        self.marked_among = draft.paths().to_vec();
    }

    fn step(&mut self, by: isize, workspace: &Workspace) {
        self.cursor.index = self.selected(workspace);
        self.cursor.step(by, workspace.draft().paths().len());
    }

    /// Rows that the paths leave free show what the selected one reaches.
    fn draw_sample(
        &self,
        canvas: &mut Canvas<'_>,
        area: Rect,
        path: &(PathKind, String),
        workspace: &Workspace,
    ) {
        if let Some(failure) = workspace.contents().why_no_matches() {
            return canvas.lines(
                area,
                prose::paragraph(FAINT, &format!("Matches are not shown: {failure}."), area.width),
            );
        }

        let has_sample = |found: &&Matches| !found.sample.is_empty() && area.height > 1;
        let Some(found) = matches::of(path, workspace).filter(has_sample) else { return };
        canvas.line(area, span(FAINT.underlined(), format!("Now in the bucket for {}", quoted(&path.1))));

        for (index, item) in found.sample.iter().enumerate() {
            let line = row(area, index + 1);
            let left = canvas.right(line, span(FAINT, marks::size(item.size.unwrap_or(0))));
            canvas.name(left, span(FAINT, &item.key));
        }
    }

    fn edit_selected(&self, cx: &mut Context<'_>) {
        let index = self.selected(cx.workspace);
        match cx.workspace.draft().paths().get(index) {
            Some((kind, path)) => cx.open(PathEditor::new(*kind, Some(index), path)),
            None => add(PathKind::Prefix, cx),
        }
    }
}

impl Keys for Paths {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let has_paths = !workspace.draft().paths().is_empty();
        let marking = [
            bind(&[Char('d')], Command::Run(Global::DeletePath)).hint(9, "delete the marked"),
            bind(&[Esc], Command::Unmark).hint(8, "unmark"),
        ];

        let keys = [
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS),
            bind(&[SPACE], Command::Mark).hint(5, "mark").hinted_if(workspace.draft().paths().len() > 1),
            bind(&[Char('a')], Command::MarkAll).hint(8, "all").hinted_if(!self.marked.is_empty()),
            bind(&[Char('p')], Command::Run(Global::AddPrefix)).hint(8, "prefix"),
            bind(&[Char('o')], Command::Run(Global::AddObject)).hint(8, "object"),
            bind(&[Enter], Command::Edit).hint(4, "edit"),
            bind(&[Char('d')], Command::Run(Global::DeletePath))
                .or(&[Delete])
                .hint(6, "delete")
                .hinted_if(has_paths),
            bind(&[Char('b')], Command::Run(Global::Browse)).hint(5, "browse"),
        ];
        marking.into_iter().filter(|_| !self.marked.is_empty()).chain(keys).collect()
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Move => self.step(key.rows(), cx.workspace),
            Command::Mark => {
                let selected = self.selected(cx.workspace);
                self.mark(selected..selected + 1, cx.workspace.draft());
                self.step(1, cx.workspace);
            }
            Command::MarkAll => self.mark(0..usize::MAX, cx.workspace.draft()),
            Command::Unmark => self.marked.clear(),
            Command::Edit => self.edit_selected(cx),
            Command::Run(command) => cx.run(command),
        }
    }
}

impl Component for Paths {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let (inside, top) = canvas.panel(area, Panel::Paths, view.focus);
        if area.height == 1 {
            return draw_folded(canvas, inside, view);
        }

        let rows = Rows::of(view.workspace);
        if rows.paths().is_empty() {
            return draw_without_paths(canvas, inside, view);
        }

        let cursor = rows.edited.unwrap_or(self.selected(view.workspace));
        let shown = self.cursor.window_around(cursor, rows.paths().len(), inside.height.into());
        for (place, index) in shown.clone().enumerate() {
            let taken = rows.draw(canvas, row(inside, place), index, view);
            if index == cursor && view.focus == Panel::Paths && !view.has_dialog {
                canvas.select(taken);
            }
            if self.marked.contains(&index) && rows.edited.is_none() {
                canvas.line(row(inside.outer(Margin::new(1, 0)), place), span(ACCENT.bold(), "▌"));
                canvas.strike_out(row(inside, place));
            }
        }

        self.in_sight.set((shown.start, shown.len()));
        self.draw_sample(
            canvas,
            below(inside, shown.len() as u16 + 1),
            &rows.paths()[cursor],
            view.workspace,
        );

        canvas.scrollbar(inside, &shown, rows.paths().len());
        if !self.marked.is_empty() {
            canvas.right(
                top,
                span(ACCENT.bold(), format!(" {} of {} marked ", self.marked.len(), rows.paths().len())),
            );
        } else if shown.len() < rows.paths().len() {
            canvas.right(top, tally(cursor, rows.paths().len(), view.workspace.shown()));
        }

        let warning = warnings::line(Field::Paths, view).filter(|_| rows.are_assessed);
        canvas.footnote(inside, warning.unwrap_or_else(|| variables(view.workspace.shown())));
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if !self.marked.is_empty() && self.marked_among != cx.workspace.draft().paths() {
            self.marked.clear();
        }

        let (first, length) = self.in_sight.get();
        let rows = [self.selected(cx.workspace)].into_iter().chain(first..first + length);
        self.surveys.follow(rows, cx);
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        paste_paths(text, None, None, cx);
        true
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, usize::MAX)
    }
}

fn draw_folded(canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
    let draft = &view.workspace.shown().draft;
    let words = match draft.paths() {
        _ if draft.is_whole_bucket() => span(BAD.bold(), "! whole bucket"),
        [] => span(FAINT, "no path yet"),
        [(_, only)] => span(PLAIN, only),
        [(_, first), more @ ..] => span(PLAIN, format!("{first} and {} more", more.len())),
    };
    canvas.name(area, words);
    warnings::draw_mark(canvas, area, |field| matches!(field, Field::Paths | Field::Path(_)), view);
}

fn draw_without_paths(canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
    let mut buttons = vec![
        marks::button(Global::AddPrefix, "prefix   "),
        marks::button(Global::AddObject, "object   "),
        marks::button(Global::Browse, "browse   "),
    ];

    if view.workspace.draft().is_whole_bucket() {
        let left = canvas.right(row(area, 0), warnings::line(Field::Paths, view).unwrap_or_default());
        let name = span(BAD.bold(), "! whole bucket");
        let found = matches::of_whole_bucket(view.workspace).filter(|found| found.objects > 0);
        let aside = found.map_or("no path limits it".into(), matches::in_words);
        let explained = vec![name.clone(), span(FAINT, format!("  {aside}"))];
        canvas.line(left, fit::first_that_fits([explained.into(), name.into()], left.width));
    } else {
        canvas.line(area, span(FAINT, "no path yet"));
        buttons.push(marks::button(Global::WholeBucket, "the whole bucket"));
    }
    canvas.buttons(row(area, 1), buttons);
}

fn tally(cursor: usize, length: usize, shown: &Assessment) -> Span<'static> {
    let warned = match shown.lints.iter().filter(|warning| matches!(warning.field, Field::Path(_))).count() {
        0 => String::new(),
        warnings => format!(", {}", count(warnings, "finding")),
    };
    span(FAINT, format!(" {} of {length}{warned} ", cursor + 1))
}

fn variables(shown: &Assessment) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    for name in shown.variables.iter().take(MOST_VARIABLES_SHOWN) {
        let value = match shown.draft.values.get(name) {
            Some(value) if !value.is_empty() => span(STRONG, value),
            _ => span(FAINT, "?"),
        };
        spans.extend([span(NAME, name), span(FAINT, " = "), value, span(PLAIN, "  ")]);
    }

    if !spans.is_empty() {
        spans.extend(marks::key_hint(Global::Variables, "fill"));
    }
    spans
}
