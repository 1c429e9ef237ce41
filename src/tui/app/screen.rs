//! Shares the screen out among the panels and the dialogs.

use super::App;
use super::jobs::Owner;
use crate::tui::commands::{self, Command};
use crate::tui::component::{Place, View};
use crate::tui::key::{Hint, Key, bind};
use crate::tui::panel::Panel;
use crate::tui::panels::{footer, header, status_line, summary};
use crate::tui::widgets::marks::Busy;
use crate::tui::widgets::{Canvas, fit};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Position, Rect};
use ratatui::text::Line;

/// The three columns of actions, with borders and padding.
const LEAST_WIDTH: u16 = 75;
const LEAST_HEIGHT: u16 = 22;
const SIDE_BY_SIDE_WIDTH: u16 = 120;
/// From here the summary has a box of its own.
const TALL_HEIGHT: u16 = 30;

struct Areas {
    screen: Rect,
    header: Rect,
    body: Rect,
    /// The body without a preview beside it.
    form: Rect,
    panels: Rect,
    summary: Rect,
    preview_beside: Option<Rect>,
    status: Rect,
    footer: Rect,
}

impl Areas {
    fn of(screen: Rect) -> Self {
        let [header, body, status, footer] =
            Layout::vertical([Length(1), Fill(1), Length(1), Length(1)]).areas(screen);
        let [header, status, footer] = [header, status, footer].map(|line| line.inner(Margin::new(1, 0)));

        let spare_width = screen.width.checked_sub(SIDE_BY_SIDE_WIDTH);
        let form_width = spare_width.map_or(screen.width, |spare| LEAST_WIDTH + spare / 2);
        let [form, beside] = Layout::horizontal([Length(form_width), Fill(1)]).areas(body);

        let summary_height = if screen.height >= TALL_HEIGHT { 6 } else { 2 };
        let [panels, summary] = Layout::vertical([Fill(1), Length(summary_height)]).areas(form);

        let preview_beside = spare_width.map(|_| beside);
        Self { screen, header, body, form, panels, summary, preview_beside, status, footer }
    }
}

impl App {
    /// Returns where the terminal's cursor belongs.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let screen = buffer.area;
        let mut canvas = Canvas::new(buffer, self.workspace.link().veil());
        if screen.width < LEAST_WIDTH || screen.height < LEAST_HEIGHT {
            draw_too_small(&mut canvas, screen);
            self.targets = None;
            return None;
        }

        self.draw_all(&mut canvas, &Areas::of(screen));
        let Canvas { targets, cursor, .. } = canvas;
        self.targets = Some(targets);
        cursor
    }

    fn draw_all(&self, canvas: &mut Canvas<'_>, areas: &Areas) {
        let view = View {
            workspace: &self.workspace,
            focus: self.panels.focus(),
            has_dialog: !self.dialogs.is_empty(),
            warning_to_fix: self.panels.warning_to_fix(&self.workspace).filter(|_| self.dialogs.is_empty()),
            pending_export: self.dialogs.iter().find_map(|(_, dialog)| dialog.pending_export()),
            busy: None,
        };

        header::draw(canvas, areas.header, &self.workspace, !self.dialogs.hides_panels());
        if !self.dialogs.hides_panels() {
            self.draw_panels(canvas, areas, &view);
            let is_status_free = self.status.is_none() && !self.is_busy() && self.workspace.held().is_none();
            summary::draw(canvas, areas.summary, &view, is_status_free);
        }

        self.draw_dialogs(canvas, areas, &view);
        footer::draw(canvas, areas.footer, self.hints(areas, &view));
        let two_lines = areas.status.union(areas.footer);
        status_line::draw(canvas, two_lines, self.status.as_ref(), self.unshown_work(), &self.workspace);
    }

    fn draw_panels(&self, canvas: &mut Canvas<'_>, areas: &Areas, view: &View<'_>) {
        let preview = self.panels.get(Panel::Preview);
        match areas.preview_beside {
            Some(beside) => preview.draw(canvas, beside, view),
            None if view.focus == Panel::Preview => return preview.draw(canvas, areas.panels, view),
            None => {}
        }
        self.panels.draw_form(canvas, areas.panels, view);
    }

    fn draw_dialogs(&self, canvas: &mut Canvas<'_>, areas: &Areas, view: &View<'_>) {
        for (owner, dialog) in self.dialogs.iter() {
            let over = match dialog.place() {
                Place::Inline => canvas.inline_row,
                _ if self.dialogs.hides_panels() && dialog.place() != Place::OverScreen => areas.body,
                Place::OverPanels => areas.panels,
                Place::OverForm => areas.form,
                Place::OverBody | Place::Alone => areas.body,
                Place::OverScreen => Rect { height: areas.screen.height - 1, ..areas.screen },
            };
            if !matches!(dialog.place(), Place::Inline | Place::Alone) {
                canvas.fade(over);
            }

            // Only the top one takes clicks and keys.
            canvas.targets.clear();
            canvas.cursor = None;
            dialog.draw(canvas, over, &View { busy: self.jobs.busy(owner), ..*view });
        }
    }

    /// The work under way that no dialog draws.
    fn unshown_work(&self) -> Option<Busy> {
        let mut silent = self.dialogs.iter().filter(|(_, dialog)| !dialog.shows_its_work());
        silent.find_map(|(owner, _)| self.jobs.busy(owner)).or(self.jobs.busy(Owner::App))
    }

    fn hints(&self, areas: &Areas, view: &View<'_>) -> Vec<Hint> {
        if let Some((_, dialog)) = self.dialogs.top() {
            return dialog.hints(&self.workspace);
        }

        let applies = |command| match command {
            Command::Fix => view.warning_to_fix.is_some(),
            Command::Variables => !self.workspace.shown().variables.is_empty(),
            Command::Undo => self.workspace.can_undo(),
            Command::FlipPreview => areas.preview_beside.is_none(),
            Command::Verify => !self.workspace.link().is_demo(),
            _ => true,
        };

        let is_busy = self.jobs.busy(Owner::App).is_some();
        let mut hints = vec![bind(&[Key::Esc], ()).hint(9, "cancel").hinted_if(is_busy)];
        hints.extend(self.panels.get(view.focus).hints(&self.workspace));
        hints.extend(commands::TABLE.iter().map(|entry| entry.binding.to_hint()));

        for hint in &mut hints {
            let entry = hint.keys.first().and_then(|&key| commands::find(key));
            *hint = hint.hinted_if(entry.is_none_or(|entry| applies(entry.binding.command)));
        }
        hints
    }
}

fn draw_too_small(canvas: &mut Canvas<'_>, screen: Rect) {
    let Rect { width, height, .. } = screen;
    let words = if screen.area() < 100 {
        "Too small".to_owned()
    } else {
        format!(
            "Terminal too small: {width}x{height}, and r2mint needs {LEAST_WIDTH}x{LEAST_HEIGHT}. Ctrl-C quits."
        )
    };
    canvas.lines(screen, fit::wrap(&words, width).into_iter().map(Line::from));
}
