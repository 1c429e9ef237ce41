//! Reading the library, and changing it.

use crate::app::os::files::{expand_home, shortened};
use crate::app::store::library::{Listed, Place, has_json_extension, save_path};
use crate::app::store::library_change::{LibraryChange, LibraryChanged, Trashed};
use crate::app::tui::prelude::*;
use crate::app::workflow::catalogue::Catalogue;
use crate::text;
use std::path::{PathBuf, is_separator};
use std::sync::Arc;

const BUILT_IN: &str = "An example is built in. Duplicate it to have one of your own.";

/// A component's hold on the catalogue. It shows the last one at once, and has it read anew behind that.
#[derive(Default)]
pub(crate) struct CatalogueWatch {
    /// How many changes had been made in the library, and to parents, when it was asked for.
    asked_after: Option<(usize, usize)>,
    catalogue: Option<Arc<Catalogue>>,
}

impl CatalogueWatch {
    /// Returns the catalogue if it is new to this watch.
    pub fn follow(&mut self, cx: &mut Context<'_>) -> Option<Arc<Catalogue>> {
        let changes = (cx.workspace.library_log.changes_made(), cx.workspace.parents_changed);
        if self.asked_after.replace(changes) != Some(changes) {
            cx.start(Task::ReadCatalogue(Reply::new(|catalogue, cx| {
                cx.update(Update::Catalogue(catalogue))
            })));
        }

        let newest = cx.workspace.catalogue()?;
        let is_known =
            self.catalogue.replace(newest.clone()).is_some_and(|known| Arc::ptr_eq(&known, newest));
        (!is_known).then(|| newest.clone())
    }
}

pub(crate) fn change(change: LibraryChange, cx: &mut Context<'_>) {
    let reply = Reply::or_show("Nothing was changed", |changed, cx| cx.update(Update::Library(changed)));
    cx.start(Task::ChangeLibrary(change, reply));
}

/// The same from a prompt, which stays open to show a failure.
fn change_from_prompt(change: LibraryChange, cx: &mut Context<'_>) {
    let changed = |prompt: &mut Prompt, outcome: Result<LibraryChanged>, cx: &mut Context<'_>| match outcome {
        Ok(changed) => {
            cx.close();
            cx.update(Update::Library(changed));
        }
        Err(error) => prompt.form.problem = Some(error),
    };
    cx.start(Task::ChangeLibrary(change, Reply::to(changed)));
}

pub(crate) fn delete(listed: &Listed, cx: &mut Context<'_>) {
    match &listed.place {
        Place::File(path) => change(LibraryChange::Delete(path.clone()), cx),
        _ => cx.say(Mood::Plain, BUILT_IN),
    }
}

pub(crate) fn undo_delete(cx: &mut Context<'_>) {
    if let Some(trashed) = cx.workspace.library_log.last_deleted() {
        change(LibraryChange::Restore(trashed.clone()), cx);
    }
}

pub(crate) fn rename(listed: &Listed, cx: &mut Context<'_>) {
    let Place::File(from) = listed.place.clone() else { return cx.say(Mood::Plain, BUILT_IN) };
    let note = "Moves it to {}. A script that uses the old name needs the new one.";
    let change = move |to| LibraryChange::Rename { from: from.clone(), to };
    ask_for_name("Rename", &listed.place, note, change, cx);
}

pub(crate) fn duplicate(listed: &Listed, cx: &mut Context<'_>) {
    let from = listed.place.clone();
    let change = move |to| LibraryChange::Duplicate { from: from.clone(), to };
    ask_for_name("Duplicate", &listed.place, "Copies it to {}", change, cx);
}

/// `note` has `{}` for the new path.
fn ask_for_name(
    verb: &str,
    original: &Place,
    note: &'static str,
    change: impl Fn(PathBuf) -> LibraryChange + 'static,
    cx: &mut Context<'_>,
) {
    let (title, place, noted) = (format!("{verb} {}", original.name()), original.clone(), original.clone());
    let form = Form::default().with("New name", Field::name(""), &original.name());

    let prompt = Prompt::new(title, form, "confirm", move |form, cx| {
        if form.text(0).contains(is_separator) || text::has_invisible(form.text(0)) {
            return Err(Error::new("that is not a name", "type a name such as user-uploads, with no folder"));
        }
        change_from_prompt(change(new_path(&place, form, cx.workspace)), cx);
        Ok(())
    });
    cx.open(prompt.noting(move |form, workspace, width| {
        paragraph(FAINT, &note.replace("{}", &shortened(&new_path(&noted, form, workspace))), width)
    }));
}

/// Beside the original, unless that is an example. The bytes stay as they are, so the extension does too.
fn new_path(original: &Place, form: &Form, workspace: &Workspace) -> PathBuf {
    let name =
        Some(form.text(0).trim().to_owned()).filter(|typed| !typed.is_empty()).unwrap_or(original.name());
    let Place::File(path) = original else { return save_path(&workspace.save_folder, &name) };

    let folder = path.parent().unwrap_or(&workspace.save_folder);
    if has_json_extension(path) {
        folder.join(format!("{}.json", name.trim_end_matches(".json")))
    } else {
        save_path(folder, &name)
    }
}

pub(crate) fn restore(trashed: Trashed, cx: &mut Context<'_>) {
    let asked = trashed.clone();
    let restored = move |outcome: Result<LibraryChanged>, cx: &mut Context<'_>| match outcome {
        Ok(changed) => cx.update(Update::Library(changed)),
        Err(problem) => ask_where_to_restore(asked, Some(problem), cx),
    };
    cx.start(Task::ChangeLibrary(LibraryChange::Restore(trashed), Reply::new(restored)));
}

/// For a file whose old place is taken, or is not known.
pub(crate) fn ask_where_to_restore(
    Trashed { origin, in_trash }: Trashed,
    problem: Option<Error>,
    cx: &mut Context<'_>,
) {
    let mut form = Form::default().with("File", Field::name(&shortened(&origin)), "a path");
    form.problem = problem;

    let prompt = Prompt::new("Restore to", form, "restore", move |form, cx| {
        let typed = form.text(0).trim();
        if typed.is_empty() || typed.ends_with(is_separator) || text::has_invisible(typed) {
            return Err(Error::new("that is not a name", "type the path of a new file"));
        }
        let trashed = Trashed { origin: expand_home(typed), in_trash: in_trash.clone() };
        change_from_prompt(LibraryChange::Restore(trashed), cx);
        Ok(())
    });
    cx.open(prompt.note("No file is ever replaced."));
}
