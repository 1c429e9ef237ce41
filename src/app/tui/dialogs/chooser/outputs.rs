//! The outputs in their groups. The group under the cursor is open, and each of the others is one line.

use crate::app::explain::Output;
use crate::app::signer::Language;
use crate::app::tui::widgets::list::{self, Row};
use crate::app::tui::widgets::theme::{ACCENT, FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, fit, wrapped};
use crate::app::tui::workspace::{Export, Workspace};
use crate::export::Format;
use ratatui::layout::Rect;

pub(super) const FULL_WIDTH: u16 = 70;
const GROUP_WIDTH: usize = 15;
const NAME_WIDTH: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Person,
    Shell,
    Tool,
    Code,
    Values,
}

pub(super) struct Outputs {
    /// In the order of their groups.
    all: Vec<Export>,
    /// Those that the search finds.
    found: Vec<Export>,
    is_searched: bool,
    selected: Export,
    scroll: Cursor,
}

/// One line of the list.
enum Line {
    Output(Export),
    /// With its first output.
    Closed(Export),
}

impl Group {
    fn of(export: Export) -> Self {
        match export {
            Export::Whole(Output::Note | Output::Github) | Export::Link => Self::Person,
            Export::Whole(Output::Format(Format::Env | Format::Fish | Format::Powershell)) => Self::Shell,
            Export::Whole(Output::Format(Format::Python | Format::Javascript)) | Export::Signer(_) => {
                Self::Code
            }
            Export::Whole(Output::Format(_)) => Self::Tool,
            Export::AccessKeyId | Export::SecretAccessKey | Export::SessionToken | Export::Endpoint => {
                Self::Values
            }
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Person => "For a person",
            Self::Shell => "For a shell",
            Self::Tool => "A tool's file",
            Self::Code => "Code",
            Self::Values => "Single values",
        }
    }
}

impl Outputs {
    pub fn new(mut all: Vec<Export>, selected: Export) -> Self {
        all.sort_by_key(|&export| Group::of(export));
        Self { found: all.clone(), all, is_searched: false, selected, scroll: Cursor::default() }
    }

    /// `None` while the search finds nothing.
    pub fn selected(&self) -> Option<Export> {
        self.found.contains(&self.selected).then_some(self.selected)
    }

    /// With its largest group open.
    pub fn height(&self) -> usize {
        let groups = self.all.chunk_by(|&one, &other| Group::of(one) == Group::of(other));
        groups.clone().count() - 1 + groups.map(<[Export]>::len).max().unwrap_or(0)
    }

    pub fn has_groups(&self) -> bool {
        self.all.iter().any(|&export| Group::of(export) != Group::of(self.selected))
    }

    pub fn step(&mut self, by: isize) {
        let place = self.found.iter().position(|&export| export == self.selected).unwrap_or(0);
        let next = place.saturating_add_signed(by).min(self.found.len().saturating_sub(1));
        self.selected = self.found.get(next).copied().unwrap_or(self.selected);
    }

    pub fn step_group(&mut self, by: isize) {
        let mut firsts = self.all.clone();
        firsts.dedup_by_key(|export| Group::of(*export));

        let own = firsts.iter().position(|&first| Group::of(first) == Group::of(self.selected)).unwrap_or(0);
        self.selected = firsts[wrapped(own, by, firsts.len())];
    }

    /// A name that starts with the text comes first. With no text, the selected one stays.
    pub fn search(&mut self, query: &str) {
        let query = query.trim().to_lowercase();
        let has_words = |&export: &Export| {
            let words = [export.name(), usage(export), Group::of(export).name(), other_names(export)]
                .join(" ")
                .to_lowercase();
            query.split_whitespace().all(|word| words.contains(word))
        };

        self.is_searched = !query.is_empty();
        self.found = self.all.iter().copied().filter(has_words).collect();
        self.found.sort_by_key(|export| {
            let name = export.name().to_lowercase();
            (!name.starts_with(&query), !name.contains(&query))
        });
        self.selected = self.found.first().copied().filter(|_| self.is_searched).unwrap_or(self.selected);
    }

    /// `true` if that output was selected already.
    pub fn click(&mut self, row: usize) -> bool {
        match self.lines().get(row) {
            Some(&(Line::Output(export) | Line::Closed(export))) => {
                std::mem::replace(&mut self.selected, export) == export
            }
            None => false,
        }
    }

    /// What the selected one is for, if its row has no room to say so.
    pub fn usage_left_out(&self, area: Rect, workspace: &Workspace) -> Option<&'static str> {
        self.selected().filter(|_| !self.has_room_for_usage(area)).map(|export| usage_now(export, workspace))
    }

    fn has_room_for_usage(&self, area: Rect) -> bool {
        area.width >= FULL_WIDTH || !self.has_groups()
    }

    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, workspace: &Workspace) {
        if self.found.is_empty() {
            canvas.line(area, span(FAINT, "Nothing matches."));
        }

        let lines = self.lines();
        let is_selected = |line: &Line| matches!(line, Line::Output(export) if *export == self.selected);
        let cursor = self.scroll.moved_to(
            lines.iter().position(is_selected).unwrap_or(0),
            lines.len(),
            area.height.into(),
        );

        let group_width = if self.has_groups() { GROUP_WIDTH } else { 0 };
        list::draw(canvas, area, &cursor, lines.len(), |place| {
            let (Line::Output(export) | Line::Closed(export)) = lines[place];
            let follows_its_like = matches!(lines[..place].last(), Some(Line::Output(above)) if Group::of(*above) == Group::of(export));
            let group = if follows_its_like || group_width == 0 { "" } else { Group::of(export).name() };

            let cells = match lines[place] {
                Line::Closed(_) => vec![
                    span(STRONG, format!("{group:group_width$}")),
                    span(FAINT, self.names_beside(export)),
                ],
                Line::Output(_) => vec![
                    span(ACCENT.bold(), format!("{group:group_width$}")),
                    span(PLAIN, format!("{:NAME_WIDTH$}", export.name())),
                    span(
                        FAINT,
                        if self.has_room_for_usage(area) { usage_now(export, workspace) } else { "" },
                    ),
                ],
            };
            Row { left: fit::line(cells.into(), area.width.into()).spans, right: Vec::new() }
        });
    }

    fn lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for group in self.found.chunk_by(|&one, &other| Group::of(one) == Group::of(other)) {
            if self.is_searched || group.contains(&self.selected) {
                lines.extend(group.iter().copied().map(Line::Output));
            } else {
                lines.push(Line::Closed(group[0]));
            }
        }
        lines
    }

    fn names_beside(&self, first: Export) -> String {
        if Group::of(first) == Group::Values {
            return "key ID, secret, token, endpoint".into();
        }

        let in_group = self.all.iter().filter(|&&export| Group::of(export) == Group::of(first));
        let mut names: Vec<&str> =
            in_group.map(|export| if export.is_signer() { "signers" } else { export.name() }).collect();

        names.dedup();
        names.join(", ")
    }
}

fn usage(export: Export) -> &'static str {
    match export {
        Export::Whole(format) => format.usage(),
        Export::Link => "a URL for one object",
        Export::Signer(Language::Python | Language::Go) => "source that mints it, for a server",
        Export::Signer(_) => "for a Worker, Node, Bun or Deno",
        Export::AccessKeyId | Export::SecretAccessKey | Export::SessionToken | Export::Endpoint => "alone",
    }
}

fn usage_now(export: Export, workspace: &Workspace) -> &'static str {
    let is_shared = export.is_single_value() && workspace.credential_to_share().is_some();
    if is_shared { "alone, from the last mint" } else { usage(export) }
}

fn other_names(export: Export) -> &'static str {
    if Group::of(export) == Group::Person { "share send contractor hand-over handover email" } else { "" }
}
