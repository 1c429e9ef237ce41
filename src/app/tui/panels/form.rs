//! The form as one list. The part in focus opens out, and so do the others where there is room.

use super::operations::Shape;
use super::{Panels, matches};
use crate::app::explain::summary::client_hint;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::theme::PLACEHOLDER;
use crate::app::tui::workspace::Assessment;
use crate::policy::Jurisdiction;
use crate::policy::lint::{Field, Kind, Lint};
use ratatui::layout::Margin;
use ratatui::widgets::{Block, Padding};
use unicode_width::UnicodeWidthStr;

const LABEL_WIDTH: u16 = 13;
const MOST_ROWS: usize = 100;
const MOST_FINDINGS: usize = 2;
const LEAST_SAMPLE_HEIGHT: u16 = 4;

impl Panels {
    pub(super) fn draw_form(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let (workspace, shown) = (view.workspace, &view.workspace.shown);
        let block = pane(
            span(STRONG, if shown.tabs.is_empty() { "Policy" } else { "" }),
            self.focus != Panel::Preview,
        );
        let inside = boxes::draw(frame, area, block, self.footnote(view));

        self.draw_tabs(frame, area.inner(Margin::new(1, 0)), shown);

        let notes =
            [0, 1, 2, 3].map(|part| self.notes(Panel::ALL[part], workspace, inside.width - LABEL_WIDTH - 2));
        let least = 4 + notes.iter().map(Vec::len).sum::<usize>() as u16;
        let more_paths = self.paths.height(workspace) - 1;
        let (grid, spacing) = self.share_out(inside, least, more_paths);
        let grid_height = grid.map_or(0, |(_, height)| height);
        let more_paths =
            more_paths.min(inside.height.saturating_sub(least + grid_height + 3 * spacing).into()) as u16;

        let extra = [0, grid_height, more_paths, 0];
        let heights = (0..4).map(|part| Length(1 + extra[part] + notes[part].len() as u16));
        let parts: [Rect; 4] = Layout::vertical(heights).spacing(spacing).areas(inside);
        self.areas[..4].copy_from_slice(&parts);

        for ((panel, area), notes) in Panel::ALL.into_iter().zip(parts).zip(notes) {
            let has_focus = self.focus == panel;
            let [own, below] = Layout::vertical([Fill(1), Length(notes.len() as u16)]).areas(area);
            let columns = Layout::horizontal([Length(LABEL_WIDTH), Fill(1)]);
            let ([label, value], [_, below]) = (columns.areas(own), columns.areas(below));

            let name = span(if has_focus { FOCUS } else { PLAIN }, format!("{panel:?}"));
            frame.render_widget(Line::from(vec![span(FAINT, format!("{} ", panel.number())), name]), label);
            frame.render_widget(Paragraph::new(notes).block(Block::new().padding(Padding::left(2))), below);

            let has_cursor = has_focus && view.has_keyboard;
            match (panel, grid) {
                (Panel::Paths, _) => self.paths.draw(frame, value, workspace, has_cursor),
                (Panel::Operations, Some((shape, _))) => {
                    frame.render_widget(Setting::of(panel, workspace, false), value);
                    let [_, rest] = Layout::vertical([Length(1), Fill(1)]).areas(own);
                    self.operations.draw(frame, rest, shape, &shown.draft, has_cursor);
                }
                _ => frame.render_widget(Setting::of(panel, workspace, has_cursor), value),
            }
        }

        let [_, free] = Layout::vertical([Length(parts[3].bottom() + 1 - inside.y), Fill(1)]).areas(inside);
        if free.height >= LEAST_SAMPLE_HEIGHT {
            matches::draw_sample(frame, free, self.paths.cursor.index, workspace);
        }
    }

    /// Each by its bucket and its rights. They scroll, so that the one on the form is in sight.
    fn draw_tabs(&mut self, frame: &mut Frame<'_>, top: Rect, shown: &Assessment) {
        let name = |tab: &Assessment| match tab.policy() {
            Some(policy) => format!("{} {}", policy.bucket, policy.operations.in_brief()),
            None => "unfinished".into(),
        };
        let names: Vec<String> = shown.tabs.iter().map(name).collect();
        let fits = |first: &usize| {
            names[*first..=shown.draft.tab].iter().map(|name| name.len() + 3).sum::<usize>()
                <= top.width.into()
        };

        self.first_tab = (0..shown.draft.tab).find(fits).unwrap_or(shown.draft.tab);
        let mut used = 0;
        let in_sight = names[self.first_tab..].iter().map(String::as_str).take_while(|name| {
            used += name.len() + 3;
            used <= usize::from(top.width)
        });
        self.tab_bar.draw(frame, top, &Vec::from_iter(in_sight), shown.draft.tab - self.first_tab);
    }

    /// With the box, and with only the part in focus opened out.
    pub(super) fn least_height(&self, workspace: &Workspace) -> u16 {
        let opened = match (self.focus, workspace.pending_edit()) {
            (Panel::Operations, _) | (_, Some(Edit::PutPaths { .. })) => Shape::Two.height(),
            _ => 0,
        };
        let notes = workspace.shown.lints.len().min(MOST_FINDINGS) + usize::from(workspace.lacks_bucket());
        5 + opened + (notes + self.paths.height(workspace)).min(MOST_ROWS) as u16
    }

    /// The grid of operations with its height, if it is open, and the gap between two parts.
    fn share_out(&self, inside: Rect, least: u16, more_paths: usize) -> (Option<(Shape, u16)>, u16) {
        const GAPS: u16 = 3;
        let spare = inside.height.saturating_sub(least);
        let beside_paths = spare.saturating_sub(more_paths.min(MOST_ROWS) as u16);

        let usual = Shape::within(inside.width);
        let grid = match Shape::explained_within(inside.width) {
            Some(tall) if tall.height() + GAPS <= beside_paths => Some((tall, tall.height())),
            _ if usual.height() <= beside_paths && usual == Shape::Three => Some((usual, usual.height())),
            _ if self.form_focus == Panel::Operations && self.focus != Panel::Preview => {
                Some((usual, usual.height().min(spare)))
            }
            _ => None,
        };
        (grid, u16::from(grid.map_or(0, |(_, height)| height) + GAPS <= beside_paths))
    }

    /// What is wrong with a part. The finding that `f` fixes comes first.
    fn notes(&self, panel: Panel, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
        if panel == Panel::Bucket && workspace.lacks_bucket() {
            return vec![marks::marked(Mood::Warning, "not seen by the parent").into()];
        }
        let to_fix = self.to_fix(workspace).filter(|_| workspace.pending_edit().is_none());
        let is_own = |(_, lint): &(usize, &Lint)| match lint.field {
            Field::Operations => panel == Panel::Operations,
            Field::Paths | Field::Path(_) => panel == Panel::Paths,
            Field::Ttl => panel == Panel::Lifetime,
        };
        let mut lints: Vec<_> = workspace.shown.lints.iter().enumerate().filter(is_own).collect();
        lints.sort_by_key(|(index, _)| Some(*index) != to_fix);

        let line = |(index, lint): (usize, &Lint)| {
            let words = match lint.field {
                Field::Path(path) if lint.kind == Kind::OpenPrefix => matches::neighbours(path, workspace),
                _ => lint.brief.clone(),
            };
            let mood = if lint.kind.is_error() { Mood::Bad } else { Mood::Warning };
            let key = if Some(index) == to_fix { marks::key_hint("  f", "fix") } else { Vec::new() };
            let room = usize::from(width).saturating_sub(key.iter().map(Span::width).sum());
            fit::line(vec![marks::mark(mood), span(PLAIN, words)].into(), room)
                .into_iter()
                .chain(key)
                .collect()
        };
        lints.into_iter().take(MOST_FINDINGS).map(line).collect()
    }

    /// About the operations while they have the focus, and otherwise the description.
    fn footnote(&self, view: &View<'_>) -> Line<'static> {
        let draft = &view.workspace.shown.draft;
        match (self.focus == Panel::Operations, client_hint(draft.actions)) {
            (true, Some(hint)) => vec![span(STRONG, "tip "), span(PLAIN, hint)].into(),
            (true, None) => self.operations.explanation(),
            (false, _) => span(FAINT, safe(&draft.description)).into(),
        }
    }
}

/// A part's value, with an aside at the right edge if there is room.
struct Setting {
    value: Span<'static>,
    aside: String,
    has_cursor: bool,
}

impl Setting {
    fn of(panel: Panel, workspace: &Workspace, has_cursor: bool) -> Self {
        let (draft, clock) = (&workspace.shown.draft, &workspace.clock);
        let (value, aside) = match panel {
            Panel::Bucket => {
                let place = draft.jurisdiction.unwrap_or(workspace.connection.own_jurisdiction());
                let is_worth_saying = draft.jurisdiction.is_some() || place != Jurisdiction::Default;
                let aside = is_worth_saying.then(|| format!("jurisdiction {place}"));
                (draft.bucket.clone(), aside.unwrap_or_default())
            }
            Panel::Operations => (
                draft.scope.map_or_else(|| draft.actions.names().join(", "), |scope| scope.name().into()),
                count(draft.actions.iter().count(), "action")
                    + if draft.may_overwrite { "" } else { ", no overwriting" },
            ),
            _ => (draft.ttl.to_string(), format!("until {}", clock.time(draft.ttl.after(clock.now)))),
        };

        let placeholder = if panel == Panel::Bucket { "type its name" } else { "none ticked" };
        let value = if value.is_empty() { span(PLACEHOLDER, placeholder) } else { span(STRONG, value) };
        Self { value, aside, has_cursor }
    }
}

impl Widget for Setting {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let widths = [Length(1), Fill(1), Length(self.aside.width() as u16)];
        let [marker, value, aside] = Layout::horizontal(widths).spacing(1).areas(Rect { height: 1, ..area });

        span(FOCUS, if self.has_cursor { "›" } else { "" }).render(marker, buffer);
        fit::words(self.value, value.width.into()).render(value, buffer);
        span(FAINT, self.aside).render(aside, buffer);
    }
}
