//! Draws the browser: the folder above, the open one, and what is inside the selected row.

use super::Browser;
use super::ticks::{self, Reach, Tick};
use crate::app::r2::listing::{End, Failure, Item};
use crate::app::tui::component::View;
use crate::app::tui::key::Key;
use crate::app::tui::lister::folder_above;
use crate::app::tui::widgets::list::{self, Row};
use crate::app::tui::widgets::marks::{self, Busy};
use crate::app::tui::widgets::theme::{ACCENT, FAINT, GOOD, KEY, NAME, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Target, below, fit, indented, prose, room, row};
use crate::app::tui::workspace::Workspace;
use crate::app::tui::workspace::contents::{Folder, Order};
use crate::text::{count, printable};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};

/// From here the columns at the sides have room, and from the second the times of day.
const THREE_COLUMNS_WIDTH: u16 = 72;
const LONG_DATES_WIDTH: u16 = 56;
/// Any wider, and the eye loses the row between a name and its size.
const WIDEST_COLUMN: u16 = 80;
/// From here a column at the side has room for sizes.
const SIZES_WIDTH: u16 = 44;
const GAP: u16 = 3;
const SIZE_WIDTH: usize = 8;

struct Columns<'a> {
    browser: &'a Browser,
    workspace: &'a Workspace,
    reach: Reach<'a>,
}

pub(super) fn draw(browser: &Browser, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
    let inside = canvas.dialog(over, "Browse", room(over, over.width), over.height.into());
    let columns = Columns { browser, workspace: view.workspace, reach: Reach::of(view.workspace) };

    columns.draw_place(canvas, row(inside, 0));
    columns.draw_tally(canvas, inside, view.busy);
    let area = list::note_below(canvas, below(inside, 1), columns.note(inside.width));

    if area.width < THREE_COLUMNS_WIDTH {
        return columns.draw_here(canvas, area);
    }

    let widths = [Fill(3), Length((area.width * 6 / 11).min(WIDEST_COLUMN)), Fill(4)];
    let [above, here, within] = Layout::horizontal(widths).spacing(GAP).areas(area);
    for column in [above, here] {
        canvas.upright_rule(Rect { x: column.right() + 1, width: 1, ..column });
    }

    columns.draw_above(canvas, above);
    columns.draw_here(canvas, here);
    columns.draw_inside(canvas, within);
}

impl Columns<'_> {
    fn draw_place(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let Browser { filter, is_filtering, trail, .. } = self.browser;
        let has_filter = *is_filtering || !filter.text().is_empty();

        let place = format!("{}/{}", self.workspace.draft().bucket, printable(&trail.folder));
        let width = if has_filter { area.width / 2 } else { area.width };
        let taken = canvas.line(area, span(STRONG, fit::tail(&canvas.veil.over(&place), width.into())));

        if has_filter {
            let rest = indented(area, usize::from(taken.width) + 2);
            canvas.line(rest, span(ACCENT.bold(), "/ "));
            filter.draw(canvas, indented(rest, 2), "filter", *is_filtering);
        }
    }

    fn draw_tally(&self, canvas: &mut Canvas<'_>, inside: Rect, busy: Option<Busy>) {
        let (rows, total) = (&self.browser.rows, self.browser.folder(self.workspace).map_or(0, Folder::len));
        let part = if rows.len() < total { format!("{} of ", rows.len()) } else { String::new() };

        let mut spans = vec![span(FAINT, format!("{part}{}", count(total, "item")))];
        spans.extend(
            rows.range().map(|range| span(ACCENT.bold(), format!("  {} in the range", range.count()))),
        );
        if self.browser.is_listing(self.workspace) {
            spans.extend(busy.unwrap_or(Busy { label: "listing", frame: 0 }).after_gap());
        }
        canvas.footnote(inside, spans);
    }

    /// How the listing ended, or else the shorter way to tick.
    fn note(&self, width: u16) -> Vec<Line<'static>> {
        let denied =
            "This parent may not list this bucket, or its jurisdiction is wrong. Paths can be typed.";
        let ending = match self.browser.folder(self.workspace).and_then(Folder::end) {
            Some(end) => prose::listing_note(end, denied),
            None => self
                .browser
                .is_stopped
                .then(|| "Cancelled: there is more than is shown. r lists it anew.".into()),
        };

        let mut lines = prose::paragraph(PLAIN, &ending.unwrap_or_default(), width);
        lines.extend(
            self.offer().iter().flat_map(|words| prose::labelled(span(KEY, "f "), PLAIN, words, width)),
        );
        lines
    }

    fn offer(&self) -> Option<String> {
        let folder = &self.browser.trail.folder;
        let inside = ticks::paths_inside(folder, self.workspace.draft()).len();
        let is_reached =
            matches!(self.reach.tick(&Item::without_size(folder)), Tick::Named | Tick::Covered(_));
        if folder.is_empty() || is_reached || (inside < 2 && !self.browser.wanted_many) {
            return None;
        }

        let instead = if inside > 1 { format!("in place of these {inside}") } else { "for all of it".into() };
        Some(format!("takes the folder: one path {instead}, and all that is ever put there"))
    }

    fn draw_here(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let rows = &self.browser.rows;
        let Some(folder) = self.browser.folder(self.workspace) else { return };
        if rows.len() == 0 {
            return canvas
                .lines(below(area, 1), prose::paragraph(PLAIN, self.why_no_rows(folder), area.width));
        }

        let has_long_dates = area.width >= LONG_DATES_WIDTH;
        self.draw_header(canvas, row(area, 0), has_long_dates);

        let (area, range) = (below(area, 1), rows.range());
        let shown = list::draw(canvas, area, &rows.cursor, rows.len(), |index| {
            let Some(item) = rows.item(index, folder) else { return Row::default() };
            let left = vec![mark(self.reach.tick(item)), name(item, folder)];
            Row { left, right: self.size_and_date(item, has_long_dates) }
        });

        for (place, index) in shown.enumerate() {
            if range.as_ref().is_some_and(|range| range.contains(&index)) && index != rows.cursor.index {
                canvas.select_in_range(row(area, place));
            }
        }
    }

    fn why_no_rows(&self, folder: &Folder) -> &'static str {
        match folder.end() {
            _ if folder.len() > 0 => "Nothing matches.",
            Some(Ok(_)) if self.browser.trail.folder.is_empty() => "This bucket is empty.",
            Some(Ok(_)) => "This folder is empty.",
            Some(Err(_)) | None => "",
        }
    }

    fn draw_header(&self, canvas: &mut Canvas<'_>, area: Rect, has_long_dates: bool) {
        let order = self.browser.trail.order;
        let heading = |own: Order, name: &str, width: usize| {
            let (style, arrow) = if own == order { (STRONG, "▾") } else { (FAINT, "") };
            span(style, format!("{:>width$}", format!("{name}{arrow}")))
        };

        let date_width = if has_long_dates { 18 } else { 8 };
        let numbers = [
            heading(Order::LargestFirst, "SIZE", SIZE_WIDTH),
            heading(Order::NewestFirst, "DATE", date_width),
        ];
        let left = canvas.right(area, numbers.to_vec());
        canvas.line(indented(left, 4), heading(Order::Name, "NAME", 0));
        canvas.hit(area, Target::Key(Key::Char('s')));
    }

    fn size_and_date(&self, item: &Item, is_long: bool) -> Vec<Span<'static>> {
        let (Some(size), clock) = (item.size, self.workspace.clock()) else { return Vec::new() };

        let date = match item.modified {
            Some(time) if is_long => clock.formatted(time, "%Y-%m-%d %H:%M"),
            Some(time) => clock.day(time),
            None => "-".into(),
        };
        let date_width = if is_long { 16 } else { 6 };
        vec![
            span(PLAIN, format!("{:>SIZE_WIDTH$}", marks::size(size))),
            span(FAINT, format!("  {date:>date_width$}")),
        ]
    }

    fn draw_above(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let (open, area) = (&self.browser.trail.folder, below(area, 1));
        let Some(prefix) = folder_above(open) else {
            canvas.name(area, span(ACCENT.bold(), &self.workspace.draft().bucket));
            return;
        };

        canvas.hit(area, Target::Key(Key::Left));
        let Some(above) = self.workspace.contents().folder(prefix) else { return };
        let own_row = above.place_of_folder(open).unwrap_or(0);
        let first = own_row
            .saturating_sub(usize::from(area.height) / 2)
            .min(above.len().saturating_sub(area.height.into()));
        self.draw_names(canvas, area, above, first);
    }

    fn draw_inside(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(item) = self.browser.selected(self.workspace) else { return };
        if !item.is_folder() {
            return canvas.lines(below(area, 1), self.about_object(item, area.width));
        }

        canvas.hit(area, Target::Key(Key::Right));
        let contents = self.workspace.contents();
        let Some(folder) = contents.folder(&item.key) else {
            let is_coming = contents.refusal().is_none() && !self.browser.is_stopped;
            canvas.line(area, span(FAINT, if is_coming { "listing…" } else { "not listed" }));
            return;
        };

        canvas.line(area, span(FAINT, tally_of(folder.len(), folder.end())));
        self.draw_names(canvas, below(area, 1), folder, 0);
    }

    fn draw_names(&self, canvas: &mut Canvas<'_>, area: Rect, folder: &Folder, first: usize) {
        let ids = folder.in_order(self.browser.trail.order).skip(first).take(area.height.into());

        for (place, item) in ids.filter_map(|id| folder.item(id)).enumerate() {
            let mark = match self.reach.tick(item) {
                Tick::Named | Tick::Covered(_) | Tick::InWholeBucket => span(GOOD, "✓"),
                Tick::Partly => span(GOOD, "-"),
                Tick::None => span(PLAIN, if area.width >= SIZES_WIDTH { " " } else { "" }),
            };
            let name = name(item, folder);
            let name = if item.key == self.browser.trail.folder { name.style(ACCENT.bold()) } else { name };

            let size = item
                .size
                .filter(|_| area.width >= SIZES_WIDTH)
                .map(|size| format!("{}  ", marks::size(size)));
            let right = Line::from(vec![span(FAINT, size.unwrap_or_default()), mark]);

            let room_for_name = area.width.saturating_sub(right.width() as u16 + 1);
            canvas.right(row(area, place), right);
            canvas.name(Rect { width: room_for_name, ..row(area, place) }, name);
        }
    }

    fn about_object(&self, item: &Item, width: u16) -> Vec<Line<'static>> {
        let (clock, name) = (self.workspace.clock(), item.key.rsplit('/').next().unwrap_or_default());
        let reach = match self.reach.tick(item) {
            Tick::Named => "The policy names it.".into(),
            Tick::Covered(path) => format!("It is covered by {path}"),
            Tick::InWholeBucket => "The policy has the whole bucket.".into(),
            Tick::Partly | Tick::None => "The policy does not reach it.".into(),
        };

        let mut lines = prose::paragraph(STRONG, name, width);
        lines.extend(prose::paragraph(PLAIN, &count(item.size.unwrap_or(0) as usize, "byte"), width));
        lines.extend(item.modified.iter().flat_map(|&time| {
            prose::paragraph(PLAIN, &clock.formatted(time, "%Y-%m-%d %H:%M:%S %Z"), width)
        }));
        lines.push(Line::default());
        lines.extend(prose::paragraph(FAINT, &reach, width));
        lines
    }
}

fn tally_of(items: usize, end: Option<Result<End, &Failure>>) -> String {
    match end {
        Some(Ok(End::Complete)) => format!("{items} inside"),
        Some(Err(_)) if items == 0 => "not listed".into(),
        _ => format!("{items}+ inside"),
    }
}

fn mark(tick: Tick<'_>) -> Span<'static> {
    match tick {
        Tick::Named => span(GOOD.bold(), "[✓] "),
        Tick::Covered(_) | Tick::InWholeBucket => span(GOOD, " ✓  "),
        Tick::Partly => span(GOOD, "[-] "),
        Tick::None => span(FAINT, "[ ] "),
    }
}

fn name(item: &Item, folder: &Folder) -> Span<'static> {
    span(if item.is_folder() { NAME } else { PLAIN }, folder.name_of(item))
}
