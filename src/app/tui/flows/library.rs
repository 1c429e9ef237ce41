//! Reading the library, and changing it.

use crate::Result;
use crate::app::store::library_change::{LibraryChange, LibraryChanged};
use crate::app::tui::component::Context;
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::workspace::Update;
use crate::app::workflow::catalogue::Catalogue;
use std::sync::Arc;

/// A component's hold on the catalogue. It shows the last one at once, and has it read anew behind that.
#[derive(Default)]
pub(crate) struct Reader {
    /// How many changes had been made in the library, and to parents, when it was asked for.
    asked_after: Option<(usize, usize)>,
    catalogue: Option<Arc<Catalogue>>,
}

impl Reader {
    /// Returns the catalogue if it is new to this reader.
    pub fn follow(&mut self, cx: &mut Context<'_>) -> Option<Arc<Catalogue>> {
        let changes = (cx.workspace.library_log().changes_made(), cx.workspace.parents_changed());
        if self.asked_after.replace(changes) != Some(changes) {
            let read = |catalogue, _, cx: &mut Context<'_>| cx.update(Update::Catalogue(catalogue));
            cx.start(Task::ReadCatalogue(Reply::to_flow(read)));
        }

        let newest = cx.workspace.catalogue()?;
        let is_known =
            self.catalogue.replace(newest.clone()).is_some_and(|known| Arc::ptr_eq(&known, newest));
        (!is_known).then(|| newest.clone())
    }
}

pub(crate) fn change(change: LibraryChange) -> Task {
    let changed = |outcome: Result<LibraryChanged>, _, cx: &mut Context<'_>| match outcome {
        Ok(changed) => cx.update(Update::Library(changed)),
        Err(error) => cx.open(Notice::of_error("Nothing was changed", &error)),
    };
    Task::ChangeLibrary(change, Reply::to_flow(changed))
}
