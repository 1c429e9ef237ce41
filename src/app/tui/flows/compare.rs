//! The policy on the screen beside its saved file, or any policy beside another.

use super::objections;
use crate::app::store::library::Listed;
use crate::app::tui::dialogs::library;
use crate::app::tui::dialogs::pick::{Entry, Pick};
use crate::app::tui::key::Key::Enter;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::changes;
use crate::app::tui::workspace::Need;
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::policy::PolicyList;
use std::sync::Arc;

/// A policy with the name that it is called by.
type Named = (String, PolicyList);

pub(crate) fn with_saved(cx: &mut Context<'_>) {
    if !objections::is_file_as_opened(Then::nothing(), cx) {
        return;
    }
    let Some(saved) = cx.workspace.saved_policies() else { return pick_other(None, cx) };
    let document = &cx.workspace.document;
    let label =
        format!("{}, {}", document.label(), if document.is_on_disk() { "as saved" } else { "as opened" });

    let reader = comparison(None, (label, saved.clone()));
    cx.open(if cx.workspace.is_modified() { reader.answer("revert to saved", revert) } else { reader });
}

pub(crate) fn listed_with_another(listed: &Listed, cx: &mut Context<'_>) {
    match named(listed, cx.workspace) {
        Ok(subject) => pick_other(Some(subject), cx),
        Err(error) => cx.open(Reader::of_error("This policy cannot be read", &error)),
    }
}

fn named(listed: &Listed, workspace: &Workspace) -> Result<Named> {
    Ok((safe(&listed.name), library::checked(listed, workspace)?.file.policies.clone()))
}

/// With no `subject`, that is the policy on the screen.
fn pick_other(subject: Option<Named>, cx: &mut Context<'_>) {
    cx.start(Task::ReadCatalogue(Reply::new(move |catalogue: Arc<Catalogue>, cx| {
        let entry = |(place, known): (usize, &Known)| {
            let bucket = known.policies().map_or("broken".into(), |policies| policies.buckets().join(", "));
            Entry::new(safe(&known.listed.name), bucket, place)
        };
        let entries = catalogue.policies.iter().enumerate().map(entry).collect();

        let pick = Pick::new("Compare with", "a saved policy or an example", entries);
        cx.open(pick.on(&[Enter], "choose", move |&place, cx| {
            match named(&catalogue.policies[place].listed, cx.workspace) {
                Ok(other) => cx.open(comparison(subject.clone(), other)),
                Err(error) => cx.open(Reader::of_error("This policy cannot be read", &error)),
            }
        }));
    })));
}

fn comparison(subject: Option<Named>, (label, old): Named) -> Reader {
    let again = subject.clone();
    let lines = move |workspace: &Workspace, width| match (&subject, &workspace.shown.policies) {
        (Some((name, new)), _) => changes::comparison(Some(name), &old, new, &label, width),
        (None, Some(new)) => changes::comparison(None, &old, new, &label, width),
        (None, None) => {
            let need = workspace.shown.needs.first().map(Need::words).unwrap_or_default();
            let words = format!("The policy needs {need} before it can be compared with {label}.");
            paragraph(PLAIN, &words, width)
        }
    };
    Reader::new("Compare")
        .with(lines)
        .refusal("close")
        .answer("compare with another policy", |cx| pick_other(again, cx))
}

fn revert(cx: &mut Context<'_>) {
    let saved = Draft { values: cx.workspace.draft.values.clone(), ..cx.workspace.document.saved.clone() };
    cx.say(Mood::Good, "Back to the saved policy. u undoes that.");
    cx.edit(Edit::Rewrite(Box::new(saved)));
}
