//! Has each component draw itself in its place.

use super::App;
use super::jobs::Owner;
use super::layout::{Areas, LEAST};
use crate::app::tui::commands::{self, Command};
use crate::app::tui::component::{Place, View};
use crate::app::tui::key::{Hint, Key, bind};
use crate::app::tui::panel::Panel;
use crate::app::tui::panels::{footer, header, status_line, summary};
use crate::app::tui::status::{Mood, Status};
use crate::app::tui::widgets::marks::Busy;
use crate::app::tui::widgets::{Canvas, fit};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

impl App {
    /// Returns where the terminal's cursor belongs.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let screen = buffer.area;
        let mut canvas = Canvas::new(buffer, self.workspace.connection().veil());
        let Some(areas) = Areas::of(screen, self.panels.is_zoomed()) else {
            draw_too_small(&mut canvas, screen);
            self.targets = None;
            return None;
        };

        self.draw_all(&mut canvas, &areas);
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

        header::draw(canvas, areas.header, &self.workspace, !self.dialogs.hides_policy());

        let filling = self.dialogs.filling().map(|(_, place)| place);
        if !self.dialogs.hides_panels() && filling.is_none() {
            self.draw_panels(canvas, areas, &view);
        }
        if !self.dialogs.hides_policy() && filling != Some(Place::FillingBody) {
            summary::draw(canvas, areas.summary, &view, self.dialogs.hides_panels());
        }

        self.draw_dialogs(canvas, areas, &view);
        footer::draw(canvas, areas.footer, self.hints(areas, &view));
        let two_lines = areas.status.union(areas.footer);
        let busy = self.unshown_work();
        let at_risk = (self.is_draft_at_risk && busy.is_none())
            .then(|| Status::new(Mood::Bad, "Unsaved changes are not being kept. Trying again."));
        status_line::draw(
            canvas,
            two_lines,
            self.status.as_ref().or(at_risk.as_ref()),
            busy,
            &self.workspace,
        );
    }

    fn draw_panels(&self, canvas: &mut Canvas<'_>, areas: &Areas, view: &View<'_>) {
        let preview = self.panels.get(Panel::Preview);
        match areas.preview_beside {
            Some(beside) => preview.draw(canvas, beside, view),
            None if view.focus == Panel::Preview => return preview.draw(canvas, areas.form, view),
            None => {}
        }
        self.panels.draw_form(canvas, areas.form, areas.is_folded, view);
    }

    fn draw_dialogs(&self, canvas: &mut Canvas<'_>, areas: &Areas, view: &View<'_>) {
        let mut covered = if self.dialogs.hides_panels() { areas.body } else { areas.form };
        let filling = self.dialogs.filling();

        for (owner, dialog) in self.dialogs.iter().skip(filling.map_or(0, |(depth, _)| depth)) {
            let over = match dialog.place() {
                Place::Inline => areas.form,
                Place::FillingPanels if !self.dialogs.hides_panels() => areas.panels,
                Place::OverScreen => areas.most,
                Place::Instead => areas.panels,
                Place::OverForm if !areas.is_folded && covered == areas.form => areas.form,
                Place::OverPanels if !self.dialogs.hides_panels() => areas.form,
                _ => areas.body,
            };
            match dialog.place() {
                Place::Inline | Place::Alone | Place::Instead => {}
                Place::FillingPanels | Place::FillingBody => covered = over,
                Place::OverPanels | Place::OverForm | Place::OverBody | Place::OverScreen => {
                    covered = covered.union(over);
                    canvas.fade(covered);
                }
            }

            // The preview stays lit only while it follows what the dialog would do.
            let is_followed = view.pending_export.is_some() || self.workspace.pending_edit().is_some();
            if let Some(preview) = areas
                .preview_beside
                .filter(|_| !is_followed && !self.dialogs.hides_panels() && filling.is_none())
            {
                canvas.fade(preview);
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
            Command::Zoom => {
                self.panels.is_zoomed() || !matches!(view.focus, Panel::Bucket | Panel::Lifetime)
            }
            Command::Tighten => self.workspace.learner().has_heard(),
            Command::Compare if self.workspace.changed_file().is_some() => true,
            Command::Compare => self.workspace.is_modified() && self.workspace.saved_policy().is_some(),
            Command::Verify => !self.workspace.connection().is_demo(),
            _ => true,
        };

        let is_busy = self.jobs.busy(Owner::App).is_some();
        let mut hints = vec![bind(&[Key::Esc], ()).hint(9, "cancel").hinted_if(is_busy)];
        hints.push(bind(&[Key::Char('z')], ()).hint(9, "zoom out").hinted_if(self.panels.is_zoomed()));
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
        format!("Terminal too small: {width}x{height}, and r2mint needs {LEAST}. Ctrl-C quits.")
    };
    canvas.lines(screen, fit::wrap(&words, width).into_iter().map(Line::from));
}
