//! Keeps unsaved work on disk a moment after each change, and finds what an earlier builder left.

use crate::Result;
use crate::app::store::Store;
use crate::app::store::drafts::Slot;
use crate::app::tui::message::Exit;
use crate::app::tui::workspace::{Work, Workspace};
use std::time::{Duration, Instant};

/// Long enough that a burst of keys is one write.
const DELAY: Duration = Duration::from_millis(200);

pub(super) struct Autosave<'a> {
    store: &'a Store,
    slot: Option<Slot>,
    written: Option<Work>,
    due: Option<Instant>,
    /// Held, so that no second builder offers it too.
    abandoned: Option<Slot>,
}

impl<'a> Autosave<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, slot: None, written: None, due: None, abandoned: None }
    }

    pub fn find_abandoned(&mut self) -> Option<Box<Work>> {
        let (slot, work) = self.store.abandoned_draft()?;
        self.abandoned = Some(slot);
        Some(work)
    }

    /// If the work was restored, it is safe in our own slot before the old one goes.
    pub fn forget_abandoned(&mut self, workspace: &Workspace) {
        if self.write(workspace.unsaved_work()).is_ok() {
            self.abandoned.take().into_iter().for_each(Slot::discard);
        }
    }

    pub fn follow(&mut self, workspace: &Workspace, may_have_changed: bool) {
        if may_have_changed {
            self.due.get_or_insert_with(|| Instant::now() + DELAY);
        }
        if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            // A failure is reported on the way out, if the work is still unsaved then.
            let _ = self.write(workspace.unsaved_work());
        }
    }

    /// Returns what to tell the operator.
    pub fn finish(&mut self, workspace: &Workspace, exit: Exit) -> Option<String> {
        let work = if exit == Exit::Settled { Ok(None) } else { workspace.unsaved_work() };
        let has_work = matches!(work, Ok(Some(_)));
        match self.write(work) {
            Ok(()) => has_work
                .then(|| "Your unsaved changes are kept, and will be offered at the next start.".into()),
            Err(error) => {
                Some(format!("Your unsaved changes could not be kept: {}", error.first().message()))
            }
        }
    }

    fn write(&mut self, work: Result<Option<Work>>) -> Result<()> {
        let work = work?;
        match (&work, &mut self.slot) {
            _ if work == self.written => {}
            (None, slot) => slot.take().into_iter().for_each(Slot::discard),
            (Some(work), Some(slot)) => slot.write(work)?,
            (Some(work), slot) => slot.insert(self.store.new_draft_slot()?).write(work)?,
        }
        self.written = work;
        Ok(())
    }
}
