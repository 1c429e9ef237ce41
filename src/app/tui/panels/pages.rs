//! What each tab of the preview holds.

use crate::app::mint::minter::Via;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::syntax;
use crate::app::tui::workspace::{Export, Need};
use crate::app::workflow::preview;
use crate::policy::claims;

const MASK: &str = "••••••••";
const OWN_PARENT: &str = "the ID of its own parent";
const MOST_NEEDS_SHOWN: usize = 4;

pub(super) struct Page {
    pub lines: Vec<Line<'static>>,
    /// For the bottom border.
    pub note: &'static str,
}

/// Whether the copy dialog would have a new parent sign, whose ID is not known yet.
fn awaits_own_parent(view: &View<'_>) -> bool {
    view.pending_export.is_some() && view.workspace.recipient.is_revocable
}

pub(super) fn jwt(View { workspace, .. }: &View<'_>, width: usize) -> Page {
    let (shown, clock) = (&workspace.shown, &workspace.clock);
    let mut page = needs(workspace, width);
    let Some(claims) = shown.claims(workspace.connection.outline(), clock.now) else { return page };

    let notes = [("iat", "now".into()), ("exp", format!("in {}", shown.draft.ttl))];
    let header = claims::HEADER.replace(':', ": ").replace(',', ", ");
    page.lines = prose::apart([
        page.lines,
        [syntax::code(header.lines(), width), syntax::claims(&claims, notes, width)].concat(),
    ]);
    page.note = match workspace.via {
        Via::Api => "as asked of the API, which signs",
        Via::Local => "header and claims, as signed",
    };
    page
}

pub(super) fn toml(View { workspace, .. }: &View<'_>, width: usize) -> Page {
    let Some(text) = workspace.text_to_save() else { return needs(workspace, width) };
    let note = match workspace.changed_file() {
        Some(_) => "not the file, which has changed",
        None if workspace.shows_saved_file() => "the file, as saved",
        None => "not saved yet: s writes this",
    };
    Page { lines: syntax::code(text.lines(), width), note }
}

pub(super) fn output(view: &View<'_>, width: usize) -> Page {
    let workspace = view.workspace;
    let Some(grant) = workspace.shown.grant() else { return needs(workspace, width) };
    let export = view.pending_export.unwrap_or(workspace.export);

    if let Some(usable) = workspace.revealed_credential().filter(|_| view.pending_export.is_none()) {
        return Page {
            lines: syntax::code(usable.render(export).expose().lines(), width),
            note: "secrets: esc hides them",
        };
    }

    let mut masked = preview::credential(workspace.connection.outline(), grant, workspace.clock.now, MASK);
    if awaits_own_parent(view) {
        masked.access_key_id = OWN_PARENT.into();
    }
    let link = format!("{}/{}/KEY?X-Amz-Security-Token={MASK}", masked.endpoint, masked.bucket);
    let text = export.render(&masked, grant, &link.into(), None);
    Page { lines: syntax::code(text.expose().lines(), width), note: export.name() }
}

pub(super) fn signer(view: &View<'_>, width: usize) -> Page {
    let language = match view.pending_export {
        Some(Export::Signer(language)) => language,
        _ => view.workspace.language,
    };
    let Some(source) = view.workspace.signer(language) else { return needs(view.workspace, width) };
    Page { lines: syntax::code(source.lines(), width), note: Export::Signer(language).name() }
}

fn needs(workspace: &Workspace, width: usize) -> Page {
    let lines = |need: &Need| {
        labelled(marks::mark(Mood::Warning), PLAIN, &format!("needs {}", need.words()), width as u16)
    };
    Page { lines: workspace.shown.needs.iter().take(MOST_NEEDS_SHOWN).flat_map(lines).collect(), note: "" }
}
