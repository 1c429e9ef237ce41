//! The run's requests, in groups, and which group a key acts on.

use crate::app::gateway::Operation;
use crate::app::tui::prelude::*;
use crate::app::workflow::attended::{Fate, Group, GroupId, Overview};
use std::time::{Duration, Instant};

const WIDEST_NAME: usize = 23;

/// With less, the cause stands only in the border, for the selected row.
const LEAST_WIDTH_FOR_CAUSES: u16 = 90;
const CAUSE_WIDTH: usize = 28;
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

    pub fn click(&mut self, position: Position) {
        self.window.row_at(position).into_iter().for_each(|index| self.select(index));
    }

    fn select(&mut self, index: usize) {
        self.chosen = self.overview.groups.get(index).map(|group| group.id.clone());
    }

    pub fn step(&mut self, by: isize) {
        let last = self.overview.groups.len().saturating_sub(1);

        self.select(self.selected().map_or(last, |index| index.saturating_add_signed(by).min(last)));
    }

    /// The selected row if there is anything to allow in it, or else the first that waits.
    fn to_allow(&self) -> Option<&Group> {
        self.selected_group().filter(|group| !group.operations.is_empty()).or_else(|| self.to_refuse())
    }

    /// Their bucket, and the requests of that row first, and then those that go with them.
    pub fn operations_to_allow(&self) -> (&str, Vec<&Operation>) {
        let Some(chosen) = self.to_allow() else { return Default::default() };
        let others =
            self.overview.groups.iter().filter(|other| other.id != chosen.id && chosen.goes_with(other));

        let operations = [chosen].into_iter().chain(others).flat_map(|group| &group.operations);
        (&chosen.id.bucket, operations.map(AsRef::as_ref).collect())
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

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, if_none: &str) {
        let (groups, selected) = (&self.overview.groups, self.selected());
        if groups.is_empty() {
            return frame.render_widget(Paragraph::new(paragraph(FAINT, if_none, area.width)), area);
        }

        let name_width = groups.iter().map(|group| group.id.name.len()).max().unwrap_or(0).min(WIDEST_NAME);
        let has_causes =
            area.width >= LEAST_WIDTH_FOR_CAUSES && groups.iter().any(|group| !group.reason.is_empty());
        let cause_width = if has_causes { CAUSE_WIDTH } else { 0 };
        let count_width = groups.iter().map(|group| group.requests).max().unwrap_or(0).to_string().len();
        let [name, cause, count] =
            [name_width + 2, cause_width, count_width].map(|width| Length(width as u16));
        let widths = [name, Fill(1), cause, count, Length(12)];

        let table = LongTable::new(widths, groups.len(), |index| cells(&groups[index], self.at));
        self.window.index = selected.unwrap_or(groups.len() - 1);
        frame.render_stateful_widget(table.cursor_if(selected.is_some()), area, &mut self.window);
    }

    /// The cause of the selected row, where that has no room for it.
    pub fn footnote(&self, width: u16, has_keyboard: bool) -> Line<'static> {
        match self.selected_group() {
            Some(group) if group.id.fate == Fate::Waiting && !has_keyboard => {
                marks::key_hint("ctrl-]", "to answer").into()
            }
            Some(group) if width < LEAST_WIDTH_FOR_CAUSES + 4 || group.reason.len() > CAUSE_WIDTH => {
                span(PLAIN, &group.reason).into()
            }
            _ => Line::default(),
        }
    }

    /// What waits is named last of all to go.
    pub fn title(&self, width: u16) -> Line<'static> {
        let number = |fate| self.overview.requests(fate);
        let counts = [
            (number(Fate::Allowed), "allowed", PLAIN, true),
            (self.overview.under_way, "under way", FAINT, false),
            (number(Fate::Waiting), "waiting", WARNING.bold(), true),
            (number(Fate::Refused), "refused", BAD, true),
            (number(Fate::Failed), "failed", BAD, false),
        ];

        let line = |is_whole: bool| {
            let named = counts.iter().filter(|&&(number, .., is_main)| number > 0 && (is_whole || is_main));
            let counted = named.map(|&(number, word, style, _)| {
                [span(FAINT, " · "), span(style, format!("{number} {word}"))]
            });
            [span(STRONG, "Requests")].into_iter().chain(counted.flatten()).collect()
        };
        fit::first_that_fits([line(true), line(false)], width)
    }
}

fn cells(group: &Group, now: Option<Instant>) -> Vec<Line<'static>> {
    let style = if group.id.fate == Fate::Probe { FAINT } else { PLAIN };
    let outcome = match (group.since.zip(now), group.id.fate) {
        (Some((since, now)), _) => format!("waiting {}", clock_time(now.saturating_duration_since(since))),
        (_, Fate::Allowed) if group.bytes > 0 => marks::size(group.bytes),
        (_, Fate::Allowed | Fate::Waiting) => String::new(),
        (_, Fate::Refused) => "refused".into(),
        (_, Fate::Probe) => "a probe".into(),
        (_, Fate::Failed) => "failed".into(),
    };

    vec![
        vec![mark(group.id.fate), span(style, format!(" {}", group.id.name))].into(),
        vec![span(FAINT, format!("{}/", group.id.bucket)), span(style, place_of(group))].into(),
        span(FAINT, if group.id.fate == Fate::Probe { "" } else { &group.reason }).into(),
        Line::from(span(style, group.requests.to_string())).right_aligned(),
        Line::from(span(style, outcome)).right_aligned(),
    ]
}

fn place_of(group: &Group) -> String {
    match (group.place.as_str(), group.has_several_keys) {
        (place, false) => place.into(),
        (folder, true) => format!("{folder}…"),
    }
}

fn mark(fate: Fate) -> Span<'static> {
    match fate {
        Fate::Allowed => span(GOOD.bold(), "✓"),
        Fate::Waiting => span(WARNING.bold(), "?"),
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
