//! Keeps unsaved work on disk a moment after each change, and finds what earlier builders left.

use crate::app::store::Store;
use crate::app::store::drafts::{Abandoned, Slot};
use crate::app::tui::message::Exit;
use crate::app::tui::workspace::{FoundWork, Work, Workspace};
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Long enough that a burst of keys is one write.
const DELAY: Duration = Duration::from_millis(200);
const RETRY_DELAY: Duration = Duration::from_secs(1);

pub(super) struct Autosave<'a> {
    store: &'a Store,
    slot: Option<Slot>,
    written: Option<Work>,
    due: Option<Instant>,
    is_failing: bool,
    /// Held, so that no second builder offers them too.
    abandoned: Vec<Slot>,
    /// Those that have been restored. Each goes once our own slot has been written.
    adopted: Vec<Slot>,
}

impl<'a> Autosave<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self {
            store,
            slot: None,
            written: None,
            due: None,
            is_failing: false,
            abandoned: Vec::new(),
            adopted: Vec::new(),
        }
    }

    pub fn find_abandoned(&mut self) -> Result<Vec<FoundWork>> {
        let mut found = Vec::new();
        for Abandoned { slot, changed_at, work } in self.store.abandoned_drafts()? {
            found.push(FoundWork { path: slot.path().to_owned(), changed_at, work });
            self.abandoned.push(slot);
        }
        Ok(found)
    }

    pub fn adopt(&mut self, path: &Path) {
        self.adopted.extend(self.abandoned.extract_if(.., |slot| slot.path() == path));
        self.due = Some(Instant::now());
    }

    /// Returns its place in the trash.
    pub fn discard(&mut self, path: &Path) -> Result<PathBuf> {
        let slot = self.abandoned.iter().find(|slot| slot.path() == path);
        self.store.move_draft_to_trash(
            slot.ok_or_else(|| Error::new("that draft is gone", "start the builder again"))?,
        )
    }

    /// Returns the outcome of a write that failed after one that worked, or the other way round.
    pub fn follow(&mut self, workspace: &Workspace, may_have_changed: bool) -> Option<Result<()>> {
        if may_have_changed {
            self.due.get_or_insert_with(|| Instant::now() + DELAY);
        }
        self.due.take_if(|due| *due <= Instant::now())?;

        // Work that may hold the secret is never written, and the screen says what is wrong with it.
        let outcome = self.write(workspace.unsaved_work().ok()?);
        if outcome.is_err() {
            self.due = Some(Instant::now() + RETRY_DELAY);
        }

        let was_failing = std::mem::replace(&mut self.is_failing, outcome.is_err());
        (was_failing != self.is_failing).then_some(outcome)
    }

    /// Returns what to tell the operator.
    pub fn finish(&mut self, workspace: &Workspace, exit: Exit) -> Option<String> {
        let work = if exit == Exit::Settled { Ok(None) } else { workspace.unsaved_work() };
        let has_work = matches!(work, Ok(Some(_)));
        match work.and_then(|work| self.write(work)) {
            Ok(()) => has_work
                .then(|| "Your unsaved changes are kept, and will be offered at the next start.".into()),
            Err(error) => {
                Some(format!("Your unsaved changes could not be kept: {}", error.first().message()))
            }
        }
    }

    fn write(&mut self, work: Option<Work>) -> Result<()> {
        match (&work, &mut self.slot) {
            (None, slot) => slot.take().iter().for_each(Slot::remove),
            _ if work == self.written => {}
            (Some(work), Some(slot)) => slot.write(work)?,
            (Some(work), slot) => slot.insert(self.store.new_draft_slot()?).write(work)?,
        }

        self.written = work;
        self.adopted.drain(..).for_each(|slot| slot.remove());
        Ok(())
    }
}
