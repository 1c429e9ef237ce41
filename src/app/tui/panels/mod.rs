//! The five panels, the lines around them, and which panel has the focus.

mod bucket;
pub(crate) mod footer;
pub(crate) mod header;
mod lifetime;
mod operations;
mod paths;
mod preview;
pub(crate) mod status_line;
pub(crate) mod summary;
mod warnings;

use super::component::{Component, Context, View};
use super::flows::widening;
use super::key::Key;
use super::panel::Panel;
use super::status::Mood;
use super::widgets::{Canvas, wrapped};
use super::workspace::{Draft, Edit, Workspace};
use crate::policy::PathKind;
use crate::policy::lint::Field;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

/// From here the bucket and the lifetime have boxes of their own.
const BOXED_FORM: u16 = 24;
/// From here the paths can spare the rows to explain every action.
const TALL_FORM: u16 = 41;

#[derive(Default)]
pub(crate) struct Panels {
    focus: Panel,
    /// Where leaving the preview leads.
    form_focus: Panel,
    /// Whichever panel has the focus then takes all the room.
    is_zoomed: bool,
    bucket: bucket::Bucket,
    operations: operations::Operations,
    paths: paths::Paths,
    lifetime: lifetime::Lifetime,
    preview: preview::Preview,
}

impl Panels {
    pub fn focus(&self) -> Panel {
        self.focus
    }

    pub fn set_focus(&mut self, panel: Panel) {
        self.focus = panel;
        if panel != Panel::Preview {
            self.form_focus = panel;
        }
    }

    pub fn get(&self, panel: Panel) -> &dyn Component {
        match panel {
            Panel::Bucket => &self.bucket,
            Panel::Operations => &self.operations,
            Panel::Paths => &self.paths,
            Panel::Lifetime => &self.lifetime,
            Panel::Preview => &self.preview,
        }
    }

    pub fn get_mut(&mut self, panel: Panel) -> &mut dyn Component {
        match panel {
            Panel::Bucket => &mut self.bucket,
            Panel::Operations => &mut self.operations,
            Panel::Paths => &mut self.paths,
            Panel::Lifetime => &mut self.lifetime,
            Panel::Preview => &mut self.preview,
        }
    }

    pub fn focus_by_number(&mut self, key: Option<Key>) {
        let Some(Key::Char(digit)) = key else { return };
        let has_number = |panel: &Panel| digit.to_digit(10) == Some(panel.number() as u32);
        self.set_focus(Panel::ALL.into_iter().find(has_number).unwrap_or(self.focus));
    }

    pub fn step_focus(&mut self, by: isize) {
        self.set_focus(Panel::ALL[wrapped(self.focus as usize, by, Panel::ALL.len())]);
    }

    pub fn flip_preview(&mut self) {
        self.set_focus(if self.focus == Panel::Preview { self.form_focus } else { Panel::Preview });
    }

    pub fn is_zoomed(&self) -> bool {
        self.is_zoomed
    }

    pub fn toggle_zoom(&mut self, cx: &mut Context<'_>) {
        if !self.is_zoomed && matches!(self.focus, Panel::Bucket | Panel::Lifetime) {
            return cx.say(
                Mood::Plain,
                "This panel has no more to show. Operations, Paths and Preview can be zoomed.",
            );
        }
        self.is_zoomed = !self.is_zoomed;
    }

    pub fn next_jurisdiction(&self, cx: &mut Context<'_>) {
        bucket::step_jurisdiction(1, cx);
    }

    pub fn switch_mode(&mut self, cx: &mut Context<'_>) {
        self.operations.switch_mode(cx);
    }

    pub fn toggle_category(&mut self, cx: &mut Context<'_>) {
        self.operations.toggle_category(self.focus, cx);
    }

    pub fn add_path(&self, kind: PathKind, cx: &mut Context<'_>) {
        paths::add(kind, cx);
    }

    pub fn delete_path(&mut self, cx: &mut Context<'_>) {
        self.paths.delete_selected(self.focus, cx);
    }

    pub fn fix(&self, cx: &mut Context<'_>) {
        let (workspace, index) = (cx.workspace, self.warning_to_fix(cx.workspace));
        let field = index.and_then(|index| workspace.shown().lints.get(index)).map(|warning| warning.field);
        let matches = if let Some(Field::Path(path)) = field {
            paths::Paths::matches_of(path, workspace)
        } else {
            None
        };

        widening::fix(index, matches, cx);
    }

    /// The warning that the fix key acts on, as an index.
    pub fn warning_to_fix(&self, workspace: &Workspace) -> Option<usize> {
        warnings::to_fix(workspace, self.focus, self.paths.selected(workspace))
    }

    /// Lets the cursors follow an edit that is about to be made to `draft`.
    pub fn follow_edit(&mut self, edit: &Edit, draft: &Draft) {
        self.paths.follow_edit(edit, draft);
        self.operations.follow_edit(edit);
    }

    pub fn rewind(&mut self) {
        self.operations = Default::default();
        self.paths = Default::default();
        self.preview.rewind();
    }

    pub fn show_output(&mut self) {
        self.set_focus(Panel::Preview);
        self.preview.show_output();
    }

    /// The wheel moves within the lists only: elsewhere it would change the policy.
    pub fn scroll(&mut self, panel: Panel, key: Key, cx: &mut Context<'_>) {
        match panel {
            Panel::Preview => self.preview.scroll(3 * key.rows()),
            Panel::Paths => {
                self.set_focus(panel);
                self.get_mut(panel).press(key, cx);
            }
            Panel::Bucket | Panel::Operations | Panel::Lifetime => {}
        }
    }

    /// A panel that gets one row draws itself folded.
    pub fn draw_form(&self, canvas: &mut Canvas<'_>, area: Rect, is_folded: bool, view: &View<'_>) {
        let (line, boxed) = (Length(1), Length(3));
        let heights = match self.form_focus {
            _ if !is_folded && area.height >= TALL_FORM => {
                [boxed, Length(operations::TALL_HEIGHT), Fill(1), boxed]
            }
            _ if !is_folded && area.height >= BOXED_FORM => {
                [boxed, Length(operations::HEIGHT), Fill(1), boxed]
            }
            _ if !is_folded => [line, Length(operations::HEIGHT), Fill(1), line],
            Panel::Bucket => [boxed, line, Fill(1), line],
            Panel::Operations => [line, Fill(1), line, line],
            Panel::Paths | Panel::Preview => [line, line, Fill(1), line],
            Panel::Lifetime => [line, line, Fill(1), boxed],
        };

        for (panel, area) in Panel::ALL.into_iter().zip(Layout::vertical(heights).areas::<4>(area)) {
            self.get(panel).draw(canvas, area, view);
        }
    }
}
