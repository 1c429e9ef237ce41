//! The dialogs that ask: forms and questions.

use super::canvas::{Canvas, below, indented, row};
use super::readers::{finding, paragraph};
use super::theme::{BAD, FAINT, GOOD, KEY, PLAIN, SELECTED, STRONG, span};
use crate::policy::{Action, Request, Verdict};
use crate::store::files::shortened;
use crate::tui::state::{Form, Purpose, Question, State, Target};
use ratatui::layout::Rect;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

const WIDTH: u16 = 65;
const NOTE_ROWS: usize = 3;
const CONNECT_PLACEHOLDERS: [&str; 6] = [
    "32 hex characters, or the dashboard's URL",
    "32 hex characters",
    "64 hex characters, or the token's value",
    "optional: for minting through the API",
    "optional: a name to keep it under",
    "optional: fetches the secret, as op or pass do",
];

pub(super) fn form(canvas: &mut Canvas<'_, '_>, over: Rect, form: &Form, state: &State) {
    let (title, placeholder) = match form.purpose {
        Purpose::Description => ("Description", "a note for people; it is never signed".into()),
        Purpose::Variables => ("Variables", "one segment of a path".into()),
        Purpose::SaveAs => ("Save as", state.suggested_name().to_owned()),
        Purpose::WriteFile => ("Write a file", state.suggested_file()),
        Purpose::Import => ("Import a token", "paste a session token or a whole block".into()),
        Purpose::Connect => ("Connect a parent token", String::new()),
        Purpose::Try(_) => ("Try a request", "an object's key, or a listing's prefix".into()),
    };
    let note =
        form.problem.as_ref().map_or_else(|| note(form, state), |problem| finding(problem.first(), WIDTH));
    let tried = if let Purpose::Try(action) = form.purpose { Some(action) } else { None };
    // Rows are kept free for the note, so that the box does not jump as it changes.
    let note_rows = if form.purpose == Purpose::Description { 0 } else { 1 + note.len().max(NOTE_ROWS) };
    let field_rows = form.shown_fields().min(usize::from(over.height).saturating_sub(note_rows + 4).max(1));
    let mut inside = canvas.dialog(over, title, WIDTH, usize::from(tried.is_some()) + field_rows + note_rows);
    let label_width = form.fields.iter().map(|(label, _)| label.width()).max().unwrap_or(0).min(24) + 2;
    if let Some(action) = tried {
        canvas.line(
            inside,
            vec![
                span(PLAIN, format!("{:label_width$}", "Action")),
                span(STRONG, action.name()),
                span(FAINT, "  ↑↓"),
            ],
        );
        inside = below(inside, 1);
    }
    for (place, index) in form.focus.window(form.shown_fields(), field_rows).enumerate() {
        let (area, (label, field), has_focus) =
            (row(inside, place), &form.fields[index], index == form.focus.index);
        canvas.line(
            Rect { width: label_width as u16 - 1, ..area },
            span(if has_focus { KEY } else { PLAIN }, label),
        );
        let placeholder =
            if form.purpose == Purpose::Connect { CONNECT_PLACEHOLDERS[index] } else { &placeholder };
        canvas.field(indented(area, label_width), field, placeholder, has_focus);
        canvas.hit(area, Target::Row(index));
    }
    canvas.lines(below(inside, field_rows as u16 + 1), note);
}

fn note(form: &Form, state: &State) -> Vec<Line<'static>> {
    let words = match form.purpose {
        Purpose::Description => String::new(),
        Purpose::Variables => {
            "These values are used for minting. The saved policy keeps its variables.".into()
        }
        Purpose::SaveAs => format!("Saves to {}", shortened(&state.save_path(form.text(0).trim()))),
        Purpose::WriteFile => format!(
            "Mints and writes the {} to a file that only you can read (0600). Keep it out of git.",
            state.exported()
        ),
        Purpose::Import if form.text(0).is_empty() => {
            "Opens the policy that the token grants. Its signature is not checked.".into()
        }
        Purpose::Import => {
            return match state.imported_policy(form.text(0)) {
                Ok(policy) => paragraph(PLAIN, &policy.summary().to_string(), WIDTH),
                Err(error) => finding(error.first(), WIDTH),
            };
        }
        Purpose::Connect => {
            let keeping = if state.lacks_keychain {
                "There is no keychain here, so saving asks to use a 0600 file."
            } else {
                "A profile keeps its secret in the keychain."
            };
            format!(
                "Paste each part, or a whole block of R2_* variables. With no profile name it is forgotten when you quit. {keeping}"
            )
        }
        Purpose::Try(action) => return trial(form, action, state),
    };
    paragraph(FAINT, &words, WIDTH)
}

fn trial(form: &Form, action: Action, state: &State) -> Vec<Line<'static>> {
    let Some(grant) = &state.assessment.grant else { return Vec::new() };
    let answer = grant.evaluate(Request { action, key: form.text(0), source: form.text(1) });
    let (style, mark) = match answer.verdict {
        Verdict::Allowed => (GOOD.bold(), "✓"),
        Verdict::Denied => (BAD.bold(), "✗"),
        Verdict::Unknown => (STRONG, "?"),
    };
    let verdict = Line::from(span(style, format!("{mark} {}", answer.verdict.word())));
    std::iter::once(verdict)
        .chain(paragraph(PLAIN, &format!("because {}", answer.reason), WIDTH))
        .take(6)
        .collect()
}

pub(super) fn question(canvas: &mut Canvas<'_, '_>, over: Rect, question: &Question) {
    let text = paragraph(PLAIN, &question.text, WIDTH - 8);
    let inside = canvas.dialog(over, question.title, WIDTH - 8, text.len() + 2);
    canvas.lines(Rect { height: inside.height - 2, ..inside }, text);
    let buttons = question.asked.buttons().iter().enumerate().flat_map(|(index, &(key, words))| {
        let (key_style, style) =
            if index == question.cursor.index { (SELECTED.bold(), SELECTED) } else { (KEY, PLAIN) };
        let button = vec![span(key_style, format!(" {key}")), span(style, format!(" {words} "))];
        [(button, Some(Target::Key(key))), (vec![span(PLAIN, "  ")], None)]
    });
    canvas.buttons(row(inside, usize::from(inside.height) - 1), buttons);
}
