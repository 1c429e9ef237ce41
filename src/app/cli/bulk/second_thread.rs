//! A thread that signs batches while the first one reads and checks the next rows.

use super::batch::Batch;
use crate::credential::sign::TokenSigner;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

/// Enough that neither thread waits for the other to wake.
const MOST_BATCHES: usize = 3;

/// The thread ends when this is dropped.
pub(super) struct SecondThread {
    unsigned: SyncSender<Batch>,
    signed: Receiver<Batch>,
    held: usize,
}

impl SecondThread {
    /// `None` where there is one core, or no thread can be started. The first thread then signs.
    pub fn start(mut signer: TokenSigner) -> Option<Self> {
        if thread::available_parallelism().ok()?.get() < 2 {
            return None;
        }

        let ((unsigned, inbox), (outbox, signed)) =
            (sync_channel::<Batch>(MOST_BATCHES), sync_channel(MOST_BATCHES));
        let work = move || {
            inbox.into_iter().try_for_each(|mut batch| {
                batch.fill_gaps(&mut signer);
                outbox.send(batch)
            })
        };
        thread::Builder::new().spawn(work).ok()?;
        Some(Self { unsigned, signed, held: 0 })
    }

    pub fn give(&mut self, batch: Batch) {
        self.unsigned.send(batch).expect("the thread lives as long as its channels");
        self.held += 1;
    }

    pub fn is_full(&self) -> bool {
        self.held == MOST_BATCHES
    }

    /// Waits for the batch that was given first. `None` if it holds none.
    pub fn take(&mut self) -> Option<Batch> {
        self.held = self.held.checked_sub(1)?;
        Some(self.signed.recv().expect("the thread lives as long as its channels"))
    }
}
