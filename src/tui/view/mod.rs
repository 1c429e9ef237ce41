//! Draws the state. It changes nothing but how far lists are scrolled.

mod bars;
mod canvas;
mod forms;
mod lists;
mod operations;
mod panels;
mod paths;
mod preview;
mod readers;

use super::state::{Dialog, Panel, State, Target};
use super::widgets::{fit, syntax, theme};
use canvas::Canvas;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

/// The three columns of actions, with borders and padding.
const FORM_WIDTH: u16 = 75;
const MIN_HEIGHT: u16 = 22;
const SIDE_BY_SIDE_WIDTH: u16 = 120;
/// From here the summary has a box of its own.
const TALL_HEIGHT: u16 = 30;

/// Returns what the mouse can hit.
pub(super) fn draw(frame: &mut Frame<'_>, state: &State) -> Vec<(Rect, Target)> {
    let screen = frame.area();
    let canvas = &mut Canvas::new(frame);
    if screen.width < FORM_WIDTH || screen.height < MIN_HEIGHT {
        let size = format!("{}x{}", screen.width, screen.height);
        let words =
            format!("Terminal too small: {size}, and r2mint needs {FORM_WIDTH}x{MIN_HEIGHT}. Ctrl-C quits.");
        let lines = fit::wrap(if screen.area() < 100 { "Too small" } else { &words }, screen.width);
        canvas.lines(screen, lines.into_iter().map(Line::from));
        return Vec::new();
    }
    let [header, body, status, footer] =
        Layout::vertical([Length(1), Fill(1), Length(1), Length(1)]).areas(screen);
    bars::header(canvas, header, state);
    let is_wide = screen.width >= SIDE_BY_SIDE_WIDTH;
    let form_width =
        if is_wide { FORM_WIDTH + (screen.width - SIDE_BY_SIDE_WIDTH) / 2 } else { screen.width };
    let [form, beside] = Layout::horizontal([Length(form_width), Fill(1)]).areas(body);
    let summary_height = if screen.height >= TALL_HEIGHT { 6 } else { 2 };
    let [panels, summary] = Layout::vertical([Fill(1), Length(summary_height)]).areas(form);
    if is_wide {
        preview::draw(canvas, beside, state);
    }
    if is_wide || state.panel != Panel::Preview {
        draw_form(canvas, panels, state);
    } else {
        preview::draw(canvas, panels, state);
    }
    bars::summary(canvas, summary, state);
    for (index, dialog) in state.dialogs.iter().enumerate() {
        canvas.is_on_top = index + 1 == state.dialogs.len();
        // The summary stays in sight below the browser, to show what each added path does.
        draw_dialog(
            canvas,
            if matches!(dialog, Dialog::Browser(_)) { panels } else { form },
            body,
            dialog,
            state,
        );
    }
    bars::status(canvas, status, state);
    bars::footer(canvas, footer, state, is_wide);
    std::mem::take(&mut canvas.targets)
}

fn draw_form(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let [top, operations, paths] =
        Layout::vertical([Length(3), Length(operations::HEIGHT), Fill(1)]).areas(area);
    let [bucket, lifetime] = Layout::horizontal([Fill(1), Length(panels::LIFETIME_WIDTH)]).areas(top);
    panels::bucket(canvas, bucket, state);
    panels::lifetime(canvas, lifetime, state);
    operations::draw(canvas, operations, state);
    canvas.is_on_top = state.dialogs.len() == 1;
    paths::draw(canvas, paths, state);
}

/// Most dialogs lie over the `form` alone, so that the preview beside it stays in sight.
fn draw_dialog(canvas: &mut Canvas<'_, '_>, form: Rect, body: Rect, dialog: &Dialog, state: &State) {
    if !matches!(dialog, Dialog::Path(_)) {
        canvas.fade(form);
    }
    canvas.targets.clear();
    match dialog {
        Dialog::Path(_) => {}
        Dialog::Pick(pick) => lists::pick(canvas, form, body, pick, state),
        Dialog::Chooser(cursor) => lists::chooser(canvas, form, cursor, state),
        Dialog::Browser(browser) => lists::browser(canvas, form, browser, state),
        Dialog::Form(fields) => forms::form(canvas, form, fields, state),
        Dialog::Question(question) => forms::question(canvas, form, question),
        Dialog::Report(report, scroll) => readers::report(canvas, form, report.as_ref(), scroll, state),
        Dialog::Notice(title, findings, scroll) => readers::notice(canvas, form, title, findings, scroll),
        Dialog::Help(scroll) => readers::help(canvas, Rect { y: 0, height: body.height + 2, ..body }, scroll),
    }
}
