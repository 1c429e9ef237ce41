//! The Preview panel: the decoded JWT, the TOML that would be saved, and the chosen output.

use super::canvas::{Canvas, indented};
use super::syntax::Row;
use super::theme::{self, FAINT, KEY, PLAIN, STRONG, span};
use super::{fit, syntax};
use crate::credential::{Credential, claims};
use crate::minter::Via;
use crate::store::library::text_to_save;
use crate::tui::keymap::{self, Command};
use crate::tui::state::{Dialog, Export, Mood, Panel, State, TABS, Tab, Target};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

const MASK: &str = "••••••••";
const MOST_MISSING_SHOWN: usize = 4;

pub(super) fn draw(canvas: &mut Canvas<'_, '_>, area: Rect, state: &State) {
    let (inside, top) = canvas.panel(area, Panel::Preview, "Preview", state);
    // The chooser previews the format that it is on.
    let choosing = if let Some(Dialog::Chooser(cursor)) = state.dialogs.first() {
        Some(Export::all()[cursor.index])
    } else {
        None
    };
    let shown_tab = if choosing.is_some() { Tab::Output } else { state.tab };
    let tabs = TABS.into_iter().flat_map(|(tab, name)| {
        let label = span(if tab == shown_tab { KEY.underlined() } else { FAINT }, name);
        let gap = span(FAINT, if tab == Tab::Output { " " } else { " · " });
        [(vec![label], Some(Target::Tab(tab))), (vec![gap], None)]
    });
    canvas.buttons(indented(top, 2), std::iter::once((vec![span(PLAIN, " ")], None)).chain(tabs));
    let width = inside.width.into();
    let (content, note) = match shown_tab {
        Tab::Jwt => jwt(state, width),
        Tab::Toml => toml(state, width),
        Tab::Output => output(state, choosing.unwrap_or(state.export), width),
    };
    let is_saveable = shown_tab == Tab::Toml && state.assessment.policy.is_some();
    let needs = if is_saveable { Vec::new() } else { missing(state, inside.width) };
    let mut rows: Vec<Row> = needs.into_iter().map(Row::Drawn).chain(content).collect();
    let shown = state.preview_scroll.window(rows.len(), inside.height.into());
    canvas.scrollbar(inside, &shown, rows.len());
    canvas.lines(inside, rows.drain(shown).map(Row::draw));
    canvas.footnote(inside, note);
}

/// The rows, and a note for the bottom border.
type Page = (Vec<Row>, Vec<Span<'static>>);

fn missing(state: &State, width: u16) -> Vec<Line<'static>> {
    let needs = state.assessment.missing.iter().take(MOST_MISSING_SHOWN);
    let line = |(_, what): &(_, String)| {
        fit::fold(theme::marked(Mood::Bad, &format!("needs {what}")).into(), width.into(), 2)
    };
    let mut lines: Vec<_> = needs.flat_map(line).collect();
    lines.extend((!lines.is_empty()).then(Line::default));
    lines
}

fn jwt(state: &State, width: usize) -> Page {
    let Some(claims) = state.assessment.claims(state.link.outline(), state.now) else {
        return Page::default();
    };
    let header = Row::Source(claims::HEADER.replace(':', ": ").replace(',', ", "));
    let note = if state.via == Via::Api {
        "as asked of the API, which signs"
    } else {
        "header and claims, as signed"
    };
    (std::iter::once(header).chain(syntax::claims(&claims, width)).collect(), vec![span(FAINT, note)])
}

fn toml(state: &State, width: usize) -> Page {
    let text =
        state.assessment.policy.as_ref().map(|policy| text_to_save(policy, state.document.text.as_deref()));
    (syntax::code(&text.unwrap_or_default(), width), vec![span(FAINT, "the file, as saved")])
}

fn output(state: &State, export: Export, width: usize) -> Page {
    let Some(grant) = &state.assessment.grant else { return Page::default() };
    let parent = state.link.outline();
    let masked = Credential {
        access_key_id: parent.access_key_id().to_owned(),
        secret_access_key: MASK.into(),
        session_token: MASK.into(),
        expires_at: grant.ttl.after(state.now),
        endpoint: parent.endpoint_for(grant.jurisdiction).origin.url().to_owned(),
        bucket: grant.bucket.to_string(),
    };
    let revealed = state.current_credential().filter(|held| held.is_revealed).map(|held| &held.credential);
    let mut note = vec![span(STRONG, export.name())];
    if state.dialogs.is_empty() {
        let verb = if revealed.is_some() { " hide" } else { " mint and reveal" };
        note.extend([span(KEY, format!("  {}", keymap::key_for(Command::Reveal))), span(PLAIN, verb)]);
    }
    (syntax::code(export.render(revealed.unwrap_or(&masked)).expose(), width), note)
}
