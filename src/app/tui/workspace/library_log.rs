//! What has been done to saved policies, so that a delete can be undone for as long as the builder runs.

use super::document::Document;
use super::draft::Draft;
use crate::app::os::files::shortened;
use crate::app::store::library::Place;
use crate::app::store::library_change::{LibraryChanged, Trashed};
use crate::app::tui::status::{Mood, Status};
use crate::text::count;
use std::path::{Path, PathBuf, absolute};

#[derive(Default)]
pub(crate) struct LibraryLog {
    deleted: Vec<Trashed>,
    last_touched: Option<PathBuf>,
    changes_made: usize,
    /// What the open document's file held when it was deleted.
    saved_before_delete: Option<Draft>,
}

impl LibraryLog {
    /// The open document follows its file.
    pub(super) fn record(&mut self, done: LibraryChanged, document: &mut Document) -> Status {
        self.changes_made += 1;
        let words = match &done {
            LibraryChanged::Renamed { to, .. } => format!("Renamed to {}", shortened(to)),
            LibraryChanged::Duplicated(to) => format!("Copied to {}", shortened(to)),
            LibraryChanged::Deleted(trashed) => {
                format!("Moved {} to the trash. ctrl-y undoes it.", shortened(&trashed.origin))
            }
            LibraryChanged::Restored(trashed) => format!("Restored {}", shortened(&trashed.origin)),
            LibraryChanged::Erased(paths, None) => {
                format!("Deleted {} for good.", count(paths.len(), "file"))
            }
            LibraryChanged::Erased(paths, Some(failure)) => {
                format!("Deleted only {}: {failure}", count(paths.len(), "file"))
            }
        };
        let mood = if matches!(done, LibraryChanged::Erased(_, Some(_))) { Mood::Bad } else { Mood::Good };

        self.last_touched = match done {
            LibraryChanged::Renamed { from, to } => {
                if is_open(&from, document) {
                    (document.name, document.path) = (Place::File(to.clone()).full_name(), Some(to.clone()));
                }
                Some(to)
            }
            LibraryChanged::Duplicated(to) => Some(to),
            LibraryChanged::Deleted(trashed) => {
                // All of the draft now counts as unsaved, so quitting asks.
                if is_open(&trashed.origin, document) {
                    self.saved_before_delete = Some(std::mem::take(&mut document.saved));
                }
                self.deleted.push(trashed);
                None
            }
            LibraryChanged::Restored(Trashed { origin, in_trash }) => {
                let was_deleted_here =
                    self.deleted.extract_if(.., |own| own.in_trash == in_trash).count() > 0;
                if let Some(saved) =
                    self.saved_before_delete.take_if(|_| was_deleted_here && is_open(&origin, document))
                {
                    document.saved = saved;
                }
                Some(origin)
            }
            LibraryChanged::Erased(paths, _) => {
                self.deleted.retain(|own| !paths.contains(&own.in_trash));
                None
            }
        };
        Status::new(mood, words)
    }

    pub fn last_deleted(&self) -> Option<&Trashed> {
        self.deleted.last()
    }

    pub fn last_touched(&self) -> Option<&Path> {
        self.last_touched.as_deref()
    }

    pub fn changes_made(&self) -> usize {
        self.changes_made
    }
}

fn is_open(path: &Path, document: &Document) -> bool {
    // At worst the document keeps its old path, and a save writes that file again.
    let full = |path: &Path| absolute(path).unwrap_or_else(|_| path.to_owned());
    document.path.as_deref().is_some_and(|own| full(own) == full(path))
}
