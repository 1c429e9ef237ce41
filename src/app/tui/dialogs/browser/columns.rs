//! Draws the browser: the folder above, the open one, and what is inside the selected row.

use super::Browser;
use super::ticks::{self, Reach, Tick};
use crate::app::r2::listing::{End, Item};
use crate::app::tui::lister::folder_above;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::Clock;
use crate::app::tui::workspace::contents::{Folder, Order};
use crate::text::printable;
use ratatui::layout::Constraint::Max;
use ratatui::widgets::{List, ListState};

/// From here the columns at the sides have room, and from the second the times of day.
const THREE_COLUMNS_WIDTH: u16 = 96;
const LONG_DATES_WIDTH: u16 = 56;
/// Any wider, and the eye loses the row between a name and its size.
const WIDEST_COLUMN: u16 = 90;
const DENIED: &str =
    "This parent may not list this bucket, or its jurisdiction is wrong. Paths can be typed.";

impl Browser {
    pub(super) fn draw_columns(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let (workspace, reach) = (view.workspace, Reach::of(view.workspace));
        let width =
            if area.width < THREE_COLUMNS_WIDTH { area.width } else { (area.width / 2).min(WIDEST_COLUMN) };
        let [above, here, within] = Layout::horizontal([Fill(3), Length(width), Fill(4)]).areas(area);
        self.sides = [above, within];

        if !above.is_empty() {
            self.draw_above(frame, above, &reach, workspace);
            self.draw_inside(frame, within, &reach, workspace);
        }
        self.draw_here(frame, here, &reach, view);
    }

    fn draw_here(&mut self, frame: &mut Frame<'_>, area: Rect, reach: &Reach<'_>, view: &View<'_>) {
        let (workspace, folder) = (view.workspace, self.folder(view.workspace));
        let place = format!("Browse {}/{}", workspace.draft.bucket, printable(&self.trail.folder));
        let title = span(FOCUS, fit::tail(&place, usize::from(area.width) - 4));
        let range = self.rows.range().map(|range| format!("{} in the range", range.count()));
        let inside =
            boxes::draw(frame, area, pane(title, true), span(FOCUS, range.unwrap_or_default()).into());

        let total = folder.map_or(0, Folder::len);
        let part = if self.rows.len() < total { format!("{} of ", self.rows.len()) } else { String::new() };
        let is_known = total > 0 || matches!(folder.and_then(Folder::end), Some(Ok(_)));
        let tally = if is_known { format!("{part}{}", count(total, "item")) } else { String::new() };
        self.search.draw_query(frame, inside, ["filter", &tally], view);

        let note = self.note(reach, workspace, inside.width);
        let [_, list, below] =
            Layout::vertical([Length(1), Fill(1), Max(note.len().min(4) as u16)]).areas(inside);
        frame.render_widget(Paragraph::new(note), below);

        let Some(folder) = folder.filter(|_| self.rows.len() > 0) else {
            return frame.render_widget(span(PLAIN, self.why_no_rows(folder)), list);
        };

        let (has_long_dates, range) = (list.width >= LONG_DATES_WIDTH, self.rows.range());
        let mut cursor = self.rows.cursor.clone();
        let cells = |row: usize| {
            let Some(item) = self.rows.item(row, folder) else { return Vec::new() };
            let date = item.modified.map(|time| match has_long_dates {
                true => workspace.clock.formatted(time, "%Y-%m-%d %H:%M"),
                false => workspace.clock.day(time),
            });
            let style = if range.as_ref().is_some_and(|range| range.contains(&row)) {
                FOCUS.underlined()
            } else {
                PLAIN
            };
            vec![
                name(item, folder, reach).style(style),
                Line::from(span(PLAIN, item.size.map(marks::size).unwrap_or_default())).right_aligned(),
                span(FAINT, date.unwrap_or_default()).into(),
            ]
        };

        let sorted_by = [Order::Name, Order::LargestFirst, Order::NewestFirst]
            .iter()
            .position(|&order| order == self.trail.order);
        let widths = [Fill(1), Length(8), Length(if has_long_dates { 16 } else { 6 })];
        let table = LongTable::new(widths, self.rows.len(), cells);
        let table = table.header(&["    NAME", "   SIZE", "DATE"], sorted_by);
        frame.render_stateful_widget(table, list, &mut cursor);
        self.rows.cursor = cursor;
    }

    fn why_no_rows(&self, folder: Option<&Folder>) -> &'static str {
        match folder.and_then(Folder::end) {
            _ if folder.is_some_and(|folder| folder.len() > 0) => "Nothing matches.",
            Some(Ok(_)) if self.trail.folder.is_empty() => "This bucket is empty.",
            Some(Ok(_)) => "This folder is empty.",
            None if !self.is_stopped => "listing…",
            Some(Err(_)) | None => "",
        }
    }

    /// How the listing ended, and the shorter way to tick.
    fn note(&self, reach: &Reach<'_>, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
        let ending = match self.folder(workspace).and_then(Folder::end) {
            Some(end) => prose::listing_note(end, DENIED),
            None => self
                .is_stopped
                .then(|| "Cancelled: there is more than is shown. ctrl-g lists it anew.".into()),
        };
        let mut lines = paragraph(PLAIN, &ending.unwrap_or_default(), width);

        let folder = &self.trail.folder;
        let inside = ticks::paths_inside(folder, &workspace.draft).len();
        let is_reached = matches!(reach.tick(&Item::without_size(folder)), Tick::Named | Tick::Covered(_));
        if !folder.is_empty() && !is_reached && (inside > 1 || self.wanted_many) {
            let instead =
                if inside > 1 { format!("in place of these {inside}") } else { "for all of it".into() };
            let words = format!("takes the folder: one path {instead}, and all that is ever put there");
            lines.extend(labelled(span(FOCUS, "ctrl-b "), PLAIN, &words, width));
        }
        lines
    }

    fn draw_above(&self, frame: &mut Frame<'_>, area: Rect, reach: &Reach<'_>, workspace: &Workspace) {
        let inside = boxes::draw(frame, area, pane("", false), Line::default());
        let Some(prefix) = folder_above(&self.trail.folder) else {
            return frame.render_widget(span(ACCENT, &workspace.draft.bucket), inside);
        };
        let Some(above) = workspace.contents().folder(prefix) else { return };

        let own_row = above.place_of_folder(&self.trail.folder).unwrap_or(0);
        let first = own_row
            .saturating_sub(usize::from(inside.height) / 2)
            .min(above.len().saturating_sub(inside.height.into()));
        let list = self.names(above, first, inside, reach).highlight_style(ACCENT);
        let mut state = ListState::default().with_selected(Some(own_row - first));
        frame.render_stateful_widget(list, inside, &mut state);
    }

    fn draw_inside(&self, frame: &mut Frame<'_>, area: Rect, reach: &Reach<'_>, workspace: &Workspace) {
        let selected = self.selected(workspace);
        let folder =
            selected.filter(|item| item.is_folder()).map(|item| workspace.contents().folder(&item.key));
        let tally = match folder {
            None => String::new(),
            Some(None) if workspace.contents().refusal().is_none() && !self.is_stopped => "listing…".into(),
            Some(Some(folder)) if matches!(folder.end(), Some(Ok(End::Complete))) => {
                format!("{} inside", folder.len())
            }
            Some(Some(folder)) if folder.len() > 0 => format!("{}+ inside", folder.len()),
            Some(_) => "not listed".into(),
        };

        let inside = boxes::draw(frame, area, pane(span(FAINT, tally), false), Line::default());
        match (folder, selected) {
            (Some(Some(folder)), _) => frame.render_widget(self.names(folder, 0, inside, reach), inside),
            (None, Some(item)) => frame
                .render_widget(Paragraph::new(about(item, reach, &workspace.clock, inside.width)), inside),
            _ => {}
        }
    }

    fn names(&self, folder: &Folder, first: usize, area: Rect, reach: &Reach<'_>) -> List<'static> {
        let ids = folder.in_order(self.trail.order).skip(first).take(area.height.into());
        let items = ids.filter_map(|id| folder.item(id));
        List::new(items.map(|item| fit::middle(name(item, folder, reach), area.width.into())))
    }
}

fn name(item: &Item, folder: &Folder, reach: &Reach<'_>) -> Line<'static> {
    let mark = match reach.tick(item) {
        Tick::Named => span(GOOD.bold(), "[✓] "),
        Tick::Covered(_) | Tick::InWholeBucket => span(GOOD, " ✓  "),
        Tick::Partly => span(GOOD, "[-] "),
        Tick::None => span(FAINT, "[ ] "),
    };
    vec![mark, span(if item.is_folder() { STRONG } else { PLAIN }, folder.name_of(item))].into()
}

fn about(object: &Item, reach: &Reach<'_>, clock: &Clock, width: u16) -> Vec<Line<'static>> {
    let reach = match reach.tick(object) {
        Tick::Named => "The policy names it.".into(),
        Tick::Covered(path) => format!("It is covered by {path}"),
        Tick::InWholeBucket => "The policy has the whole bucket.".into(),
        Tick::Partly | Tick::None => "The policy does not reach it.".into(),
    };
    let time = object.modified.map(|time| clock.formatted(time, "%Y-%m-%d %H:%M:%S %Z"));

    let facts = [
        paragraph(STRONG, object.key.rsplit('/').next().unwrap_or_default(), width),
        paragraph(PLAIN, &count(object.size.unwrap_or(0) as usize, "byte"), width),
        paragraph(PLAIN, &time.unwrap_or_default(), width),
    ];
    prose::apart([facts.concat(), paragraph(FAINT, &reach, width)])
}
