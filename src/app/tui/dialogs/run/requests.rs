//! The run's requests, in groups, and which group a key acts on.

use super::pace::Pace;
use crate::app::gateway::Operation;
use crate::app::tui::widgets::theme::{
    ACCENT, BAD, FAINT, GOOD, KEY, NAME, PLAIN, STRONG, WARNING_CHIP, span,
};
use crate::app::tui::widgets::{Canvas, Cursor, Target, fit, indented, marks, prose, row};
use crate::app::workflow::attended::{Fate, Group, GroupId, Overview};
use crate::text::printable;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use std::time::{Duration, Instant};

const WIDEST_NAME: usize = 23;

/// With less, the cause stands only in the border, for the selected row.
const LEAST_WIDTH_FOR_CAUSES: u16 = 90;
const CAUSE_WIDTH: usize = 28;
const NUMBERS_WIDTH: u16 = 22;

#[derive(Default)]
pub(super) struct Requests {
    overview: Overview,
    at: Option<Instant>,
    /// The row that the operator has moved to. Rows come and go, so it is not kept by its place.
    chosen: Option<GroupId>,
    window: Cursor,
}

impl Requests {
    pub fn show(&mut self, overview: Overview, at: Instant) {
        (self.overview, self.at) = (overview, Some(at));
        self.chosen.take_if(|id| self.overview.groups.iter().all(|group| group.id != *id));
    }

    pub fn overview(&self) -> &Overview {
        &self.overview
    }

    pub fn select(&mut self, index: usize) {
        self.chosen = self.overview.groups.get(index).map(|group| group.id.clone());
    }

    pub fn step(&mut self, by: isize) {
        let last = self.overview.groups.len().saturating_sub(1);

        self.select(self.selected().map_or(last, |index| index.saturating_add_signed(by).min(last)));
    }

    /// The selected row if there is anything to allow in it, or else the first that waits.
    pub fn to_allow(&self) -> Option<&Group> {
        self.selected_group().filter(|group| !group.operations.is_empty()).or_else(|| self.to_refuse())
    }

    /// The requests of that row first, and then those that go with them.
    pub fn operations_to_allow(&self) -> Vec<&Operation> {
        let Some(chosen) = self.to_allow() else { return Vec::new() };
        let others =
            self.overview.groups.iter().filter(|other| other.id != chosen.id && chosen.goes_with(other));

        [chosen].into_iter().chain(others).flat_map(|group| &group.operations).map(AsRef::as_ref).collect()
    }

    pub fn to_refuse(&self) -> Option<&Group> {
        self.selected_group()
            .into_iter()
            .chain(&self.overview.groups)
            .find(|group| group.id.fate == Fate::Waiting)
    }

    /// Until the operator moves, the first that waits, or else the first that was refused.
    fn selected(&self) -> Option<usize> {
        let groups = &self.overview.groups;
        let first = |fate| groups.iter().position(|group| group.id.fate == fate);

        groups
            .iter()
            .position(|group| Some(&group.id) == self.chosen.as_ref())
            .or(first(Fate::Waiting))
            .or(first(Fate::Refused))
    }

    fn selected_group(&self) -> Option<&Group> {
        self.overview.groups.get(self.selected()?)
    }

    pub fn draw(
        &self,
        canvas: &mut Canvas<'_>,
        area: Rect,
        has_keyboard: bool,
        pace: Option<&Pace>,
        if_none: &str,
    ) {
        let border = if has_keyboard { ACCENT } else { FAINT };
        let (inside, top) = canvas.boxed(area, border, self.title(area.width.saturating_sub(4)).spans);
        if let Some((bars, rate)) = pace.and_then(Pace::lately) {
            let line = Line::from(vec![
                span(NAME, format!(" {bars}")),
                span(PLAIN, format!(" {}/s ", marks::size(rate))),
            ]);
            canvas.right(top, fit::first_that_fits([line, Line::default()], top.width));
        }

        let groups = &self.overview.groups;
        if groups.is_empty() {
            return canvas.lines(inside, prose::paragraph(FAINT, if_none, inside.width));
        }

        let shown = self.window.window_around(
            self.selected().unwrap_or(groups.len() - 1),
            groups.len(),
            inside.height.into(),
        );
        let name_width = groups.iter().map(|group| group.id.name.len()).max().unwrap_or(0).min(WIDEST_NAME);
        canvas.scrollbar(inside, &shown, groups.len());

        for (place, index) in shown.enumerate() {
            self.draw_group(canvas, row(inside, place), &groups[index], name_width);
            canvas.hit(row(inside, place), Target::Item(index));

            // The mark keeps its colour.
            if Some(index) == self.selected() {
                canvas.select(indented(row(inside, place), 2));
            }
        }

        canvas.footnote(inside, self.footnote(inside.width, has_keyboard));
    }

    /// A message may cover the footer, so the keys that answer a request stand here too.
    fn footnote(&self, width: u16, has_keyboard: bool) -> Vec<Span<'static>> {
        let Some(group) = self.selected_group() else { return Vec::new() };
        let is_in_its_row = width >= LEAST_WIDTH_FOR_CAUSES && group.reason.len() <= CAUSE_WIDTH;
        let cause = (!is_in_its_row && !group.reason.is_empty()).then(|| span(PLAIN, &group.reason));

        let keys: &[_] = match (group.id.fate, has_keyboard) {
            (Fate::Waiting, true) => &[("a", " allow"), ("x", " refuse")],
            (Fate::Waiting, false) => &[("ctrl-]", " to answer")],
            _ => &[],
        };
        let hints = keys.iter().map(|&(key, words)| vec![span(KEY, key), span(FAINT, words)]);

        cause.map(|cause| vec![cause]).into_iter().chain(hints).collect::<Vec<_>>().join(&span(FAINT, " · "))
    }

    /// What waits is named last of all to go.
    fn title(&self, width: u16) -> Line<'static> {
        let number = |fate| self.overview.requests(fate);
        let counts = [
            (number(Fate::Allowed), "allowed", PLAIN, true),
            (self.overview.under_way, "under way", FAINT, false),
            (number(Fate::Waiting), "waiting", WARNING_CHIP, true),
            (number(Fate::Refused), "refused", BAD, true),
            (number(Fate::Failed), "failed", BAD, false),
        ];

        let line = |is_whole: bool| {
            let named = counts.iter().filter(|&&(number, .., is_main)| number > 0 && (is_whole || is_main));
            let counted = named.map(|&(number, word, style, _)| {
                let gap = if style == WARNING_CHIP { " " } else { "" };
                [span(FAINT, " · "), span(style, format!("{gap}{number} {word}{gap}"))]
            });
            [span(STRONG, "Requests")].into_iter().chain(counted.flatten()).collect()
        };
        fit::first_that_fits([line(true), line(false)], width)
    }

    fn draw_group(&self, canvas: &mut Canvas<'_>, area: Rect, group: &Group, name_width: usize) {
        let style = if group.id.fate == Fate::Probe { FAINT } else { PLAIN };
        let last_column = match (group.since.zip(self.at), group.id.fate) {
            (Some((since, now)), _) => {
                format!("waiting {}", clock_time(now.saturating_duration_since(since)))
            }
            (_, Fate::Allowed) if group.bytes > 0 => marks::size(group.bytes),
            (_, Fate::Allowed | Fate::Waiting) => String::new(),
            (_, Fate::Refused) => "refused".into(),
            (_, Fate::Probe) => "a probe".into(),
            (_, Fate::Failed) => "failed".into(),
        };

        let mut rest = canvas.right(area, span(style, format!("{} {last_column:>12}", group.requests)));
        if area.width >= LEAST_WIDTH_FOR_CAUSES && !group.reason.is_empty() && group.id.fate != Fate::Probe {
            let before_numbers = Rect { width: area.width - NUMBERS_WIDTH, ..area };
            let cause = indented(before_numbers, usize::from(before_numbers.width) - CAUSE_WIDTH);
            canvas.line(cause, span(FAINT, &group.reason));
            rest.width = cause.x - area.x - 2;
        }

        canvas.line(rest, mark(group.id.fate));
        canvas.line(Rect { width: name_width as u16, ..indented(rest, 2) }, span(style, &group.id.name));

        // It is hidden whole, since the cut could leave a part that passes.
        let place = indented(rest, name_width + 4);
        let text = printable(&canvas.veil.over(&place_of(group))).into_owned();
        canvas.line(place, span(style, fit::tail(&text, place.width.into())));
    }
}

fn place_of(group: &Group) -> String {
    match (group.place.as_str(), group.has_several_keys) {
        ("", false) => "the bucket".into(),
        (place, false) => place.into(),
        (folder, true) => format!("{folder}…"),
    }
}

fn mark(fate: Fate) -> Span<'static> {
    match fate {
        Fate::Allowed => span(GOOD.bold(), "✓"),
        Fate::Waiting => span(WARNING_CHIP, "?"),
        Fate::Refused => span(BAD.bold(), "✗"),
        Fate::Probe => span(FAINT, "·"),
        Fate::Failed => span(BAD.bold(), "!"),
    }
}

/// `0:07`, or `1:02:03`.
pub(super) fn clock_time(time: Duration) -> String {
    let (minutes, seconds) = (time.as_secs() / 60, time.as_secs() % 60);

    if minutes < 60 {
        format!("{minutes}:{seconds:02}")
    } else {
        format!("{}:{:02}:{seconds:02}", minutes / 60, minutes % 60)
    }
}
