//! What has been done to saved policies, so that a delete can be undone for as long as the builder runs.

use super::document::Document;
use super::draft::Draft;
use crate::app::store::files::shortened;
use crate::app::store::library::Place;
use crate::app::store::shelf::{Done, Trashed};
use crate::app::tui::status::{Mood, Status};
use std::path::{Path, PathBuf, absolute};

#[derive(Default)]
pub(crate) struct Shelf {
    deleted: Vec<Trashed>,
    last_touched: Option<PathBuf>,
    chores_done: usize,
    /// What the open document's file held when it was deleted.
    saved_before_delete: Option<Draft>,
}

impl Shelf {
    /// The open document follows its file.
    pub(super) fn record(&mut self, done: Done, document: &mut Document) -> Status {
        self.chores_done += 1;
        let words = match &done {
            Done::Renamed { to, .. } => format!("Renamed to {}", shortened(to)),
            Done::Duplicated(to) => format!("Copied to {}", shortened(to)),
            Done::Deleted(trashed) => {
                format!("Moved {} to the trash. ctrl-u undoes it.", shortened(&trashed.origin))
            }
            Done::Restored(path) => format!("Restored {}", shortened(path)),
        };

        self.last_touched = match done {
            Done::Renamed { from, to } => {
                if is_open(&from, document) {
                    (document.name, document.path) = (Place::File(to.clone()).name(), Some(to.clone()));
                }
                Some(to)
            }
            Done::Duplicated(to) => Some(to),
            Done::Deleted(trashed) => {
                // All of the draft now counts as unsaved, so quitting asks.
                if is_open(&trashed.origin, document) {
                    self.saved_before_delete = Some(std::mem::take(&mut document.saved));
                }
                self.deleted.push(trashed);
                None
            }
            Done::Restored(path) => {
                self.deleted.pop();
                if let Some(saved) = self.saved_before_delete.take_if(|_| is_open(&path, document)) {
                    document.saved = saved;
                }
                Some(path)
            }
        };
        Status::new(Mood::Good, words)
    }

    pub fn last_deleted(&self) -> Option<&Trashed> {
        self.deleted.last()
    }

    pub fn last_touched(&self) -> Option<&Path> {
        self.last_touched.as_deref()
    }

    pub fn chores_done(&self) -> usize {
        self.chores_done
    }
}

fn is_open(path: &Path, document: &Document) -> bool {
    // At worst the document keeps its old path, and a save writes that file again.
    let full = |path: &Path| absolute(path).unwrap_or_else(|_| path.to_owned());
    document.path.as_deref().is_some_and(|own| full(own) == full(path))
}
