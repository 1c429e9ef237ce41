//! What each tab of the preview holds.

use crate::app::mint::minter::Via;
use crate::app::tui::commands::Command;
use crate::app::tui::component::View;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::syntax::{self, Row};
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{fit, marks};
use crate::app::tui::workspace::{Export, Workspace};
use crate::app::workflow::preview;
use crate::policy::Policy;
use crate::policy::claims;
use ratatui::text::{Line, Span};

const MASK: &str = "••••••••";
const OWN_PARENT: &str = "the ID of its own parent";
const MOST_NEEDS_SHOWN: usize = 4;

pub(super) struct Page {
    pub rows: Vec<Row>,
    /// For the bottom border.
    pub note: Vec<Span<'static>>,
}

/// Whether the copy dialog would have a new parent sign, whose ID is not known yet.
fn awaits_own_parent(view: &View<'_>) -> bool {
    view.pending_export.is_some() && view.workspace.recipient().is_revocable
}

pub(super) fn jwt(view: &View<'_>, width: usize) -> Page {
    let workspace = view.workspace;
    let mut rows = needs(workspace, width);
    let Some(mut claims) = workspace.shown().claims(workspace.connection().outline(), workspace.clock().now)
    else {
        return Page { rows, note: Vec::new() };
    };

    if awaits_own_parent(view) {
        claims["iss"] = OWN_PARENT.into();
    }

    rows.push(Row::Source(claims::HEADER.replace(':', ": ").replace(',', ", ")));
    rows.extend(syntax::claims(&claims, &workspace.clock().time(workspace.clock().now), width));

    let note = match workspace.via() {
        Via::Api => "as asked of the API, which signs",
        Via::Local => "header and claims, as signed",
    };
    Page { rows, note: vec![span(FAINT, note)] }
}

pub(super) fn toml(workspace: &Workspace, width: usize) -> Page {
    let rows = match workspace.text_to_save() {
        Some(text) => syntax::code(&workspace.connection().veil().over(text), width),
        None => needs(workspace, width),
    };

    let note = match workspace.changed_file() {
        Some(_) => "not the file, which has changed",
        None if workspace.shows_saved_file() => "the file, as saved",
        None => "not saved yet: s writes this",
    };
    Page { rows, note: vec![span(FAINT, note)] }
}

/// The settings alone, for the little room beside another tab.
pub(super) fn toml_in_brief(workspace: &Workspace, width: usize) -> Vec<Row> {
    syntax::code(&workspace.shown().policy().map(Policy::to_toml).unwrap_or_default(), width)
}

pub(super) fn output(view: &View<'_>, width: usize) -> Page {
    let workspace = view.workspace;
    let Some(grant) = workspace.shown().grant() else {
        return Page { rows: needs(workspace, width), note: Vec::new() };
    };

    let mut masked =
        preview::credential(workspace.connection().outline(), grant, workspace.clock().now, MASK);
    if awaits_own_parent(view) {
        masked.access_key_id = OWN_PARENT.into();
    }
    let revealed = workspace.revealed_credential().filter(|_| !awaits_own_parent(view));

    let export = view.pending_export.unwrap_or(workspace.export());
    let mut note = vec![span(STRONG, export.name())];
    if !view.has_dialog {
        note.push(span(PLAIN, "  "));
        note.extend(marks::key_hint(
            Command::Reveal,
            if revealed.is_some() { "hide" } else { "mint and reveal" },
        ));
    }

    let text = match revealed.filter(|_| export != Export::Link) {
        Some(usable) => usable.render(export),
        None => {
            let link = format!("{}/{}/KEY?X-Amz-Security-Token={MASK}", masked.endpoint, masked.bucket);
            export.render(&masked, grant, &link.into(), None)
        }
    };
    Page { rows: syntax::code(text.expose(), width), note }
}

pub(super) fn signer(view: &View<'_>, width: usize) -> Page {
    let language = match view.pending_export {
        Some(Export::Signer(language)) => language,
        _ => view.workspace.language(),
    };
    let Some(source) = view.workspace.signer(language) else {
        return Page { rows: needs(view.workspace, width), note: Vec::new() };
    };

    let mut note = vec![span(STRONG, Export::Signer(language).name())];
    if !view.has_dialog {
        note.push(span(PLAIN, "  "));
        note.extend(marks::key_hint(Command::Signer, "copy or write"));
    }
    Page { rows: syntax::code(&view.workspace.connection().veil().over(&source), width), note }
}

fn needs(workspace: &Workspace, width: usize) -> Vec<Row> {
    let mut lines = Vec::new();
    for need in workspace.shown().needs.iter().take(MOST_NEEDS_SHOWN) {
        let line = marks::marked(Mood::Warning, &format!("needs {}", need.words()));
        lines.extend(fit::fold(line.into(), width, 2));
    }

    lines.extend((!lines.is_empty()).then(Line::default));
    lines.into_iter().map(Row::Drawn).collect()
}
