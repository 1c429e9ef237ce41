//! Shares the screen out, and has each component draw itself in its place.

use super::App;
use super::jobs::Owner;
use crate::app::tui::commands;
use crate::app::tui::component::{AnyKeys, Place};
use crate::app::tui::key::{Hint, Key::Esc};
use crate::app::tui::panels::header::Header;
use crate::app::tui::panels::status_line::StatusLine;
use crate::app::tui::panels::summary;
use crate::app::tui::prelude::*;
use crate::app::tui::status::Status;
use crate::app::tui::widgets::hints::{Buttons, Hints};
use crate::app::tui::widgets::theme;
use ratatui::layout::{Margin, Size};
use ratatui::widgets::{Clear, Wrap};

const LEAST: Size = Size::new(60, 18);

impl App {
    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let screen = frame.area();
        if screen.width < LEAST.width || screen.height < LEAST.height {
            let words = format!("Too small: {}, and r2mint needs {LEAST}. Ctrl-C quits.", screen.as_size());
            frame.render_widget(Paragraph::new(words).wrap(Wrap { trim: true }), screen);
            self.footer = None;
            return;
        }

        let [header, body, bottom] = Layout::vertical([Length(1), Fill(1), Length(2)]).areas(screen);
        let margin = Margin::new(1, 0);
        let shows_policy = self.screen() != Some(Place::Start);

        frame.render_widget(Header { workspace: &self.workspace, shows_policy }, header.inner(margin));
        self.draw_body(frame, body);
        self.draw_bottom(frame, bottom.inner(margin));
        self.workspace.connection.veil().cover(frame.buffer_mut());
    }

    fn draw_body(&mut self, frame: &mut Frame<'_>, body: Rect) {
        let pending_export = self.dialogs.iter().find_map(|(_, dialog)| dialog.pending_export());
        let view = View { workspace: &self.workspace, has_keyboard: self.dialogs.is_empty(), pending_export };

        let plain_words = summary::lines(&self.workspace, body, self.screen() == Some(Place::Run));
        let [words, panels] = Layout::vertical([Length(plain_words.len() as u16), Fill(1)]).areas(body);
        frame.render_widget(Paragraph::new(plain_words), words.inner(Margin::new(1, 0)));

        // What lies under a dialog that covers the form is not drawn.
        let covers_form = |place| !matches!(place, Place::Inline | Place::Popup);
        let lowest = self.dialogs.iter().rposition(|(_, dialog)| covers_form(dialog.place()));
        if lowest.is_none() {
            self.form.draw(frame, panels, &view);
        }

        // The plain words and the preview stay in sight while they follow what the dialog would do.
        let is_followed =
            lowest.is_none() && (pending_export.is_some() || self.workspace.pending_edit().is_some());
        let front = self.front();
        let mut behind = if is_followed { self.form.area() } else { panels };

        for (owner, dialog) in &mut self.dialogs[lowest.unwrap_or(0)..] {
            let area = match dialog.place() {
                Place::Inline => self.form.editor_row(),
                Place::Panels | Place::Run => panels,
                Place::Body | Place::Start => {
                    frame.render_widget(Clear, body);
                    behind = body;
                    body
                }
                Place::Popup => {
                    frame.buffer_mut().set_style(behind, theme::BACKDROP);
                    if is_followed { behind } else { body }
                }
            };
            dialog.draw(frame, area, &View { has_keyboard: *owner == front, ..view });
        }
    }

    /// The status line comes last, since a long message covers the footer until the next key.
    fn draw_bottom(&mut self, frame: &mut Frame<'_>, area: Rect) {
        let [_, footer] = Layout::vertical([Length(1); 2]).areas(area);
        let hints = self.hints();
        frame.render_stateful_widget(hints, footer, self.footer.insert(Buttons::default()));

        let busy = self.jobs.busy(|_| true);
        let at_risk = (self.is_draft_at_risk && busy.is_none())
            .then(|| Status::new(Mood::Bad, "Unsaved changes are not being kept. Trying again."));
        let status = self.status.as_ref().or(at_risk.as_ref());
        frame.render_widget(StatusLine { status, busy, workspace: &self.workspace }, area);
    }

    fn hints(&self) -> Hints {
        let back =
            |words: &'static str| Vec::from_iter((!words.is_empty()).then_some(Hint { keys: &[Esc], words }));
        let is_busy = self.jobs.busy(|owner| owner == Owner::App).is_some();

        match self.dialogs.last() {
            _ if is_busy && self.is_free() => Hints { first: back("cancel"), last: Vec::new() },
            Some((_, dialog)) if self.is_free() => Hints {
                first: [dialog.hints(&self.workspace), commands::hints("LH")].concat(),
                last: commands::hints(":?q"),
            },
            Some((_, dialog)) => {
                let (own, first): (Vec<_>, _) =
                    dialog.hints(&self.workspace).into_iter().partition(|hint| hint.keys == [Esc]);
                Hints { first, last: back(own.first().map_or("back", |hint| hint.words)) }
            }
            None => {
                let (anywhere, last) = self.form.keys_in_the_footer(&self.workspace);
                let own = self.form.hints(&self.workspace);
                Hints { first: [own, commands::hints(&anywhere)].concat(), last: commands::hints(last) }
            }
        }
    }
}
