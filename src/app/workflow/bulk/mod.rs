//! A credential for each row of an input, minted on every core, in order and in constant memory.
//!
//! One thread reads the rows. The others each take a batch and mint it, and the caller's thread gets the answers.

mod batch;
mod read_ahead;

pub(crate) use batch::Bulk;

use crate::app::formats::rows::{self, Columns};
use crate::app::mint::minter::Via;
use crate::app::os;
use crate::app::store::history::Entry;
use crate::policy::{Policy, Vars};
use crate::{Error, Finding, Result};
use batch::{Answers, Queue};
use std::io::Read;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

const ROWS_IN_A_BATCH: usize = 256;
/// The API allows 1,200 requests in five minutes, which is one in 250 ms.
const API_INTERVAL: Duration = Duration::from_millis(260);
/// While the run lasts, its entry claims this much more life than its credentials have. It is written again
/// before any credential would outlive it, so a run that is killed still leaves a safe answer.
const EXPIRY_LEAD_SECONDS: i64 = 10;

#[derive(Default)]
pub(crate) struct Progress {
    pub minted: usize,
    pub refused: usize,
    pub first_refusal: Option<Error>,
    /// Each kind once, in the order in which they came up.
    pub remarks: Vec<Finding>,
    last_expiry: i64,
    /// The run's one entry in the history.
    entry: Option<Entry>,
}

/// The variables that the rows must fill: those that have no fixed value.
pub(crate) fn columns(policy: &Policy, fixed: &Vars) -> Result<Columns> {
    fixed.check_for(policy)?;

    let mut names = policy.variables();
    names.retain(|name| fixed.get(name).is_none());
    if names.is_empty() {
        let message =
            "the policy has no variable for the rows to fill, so every row would get the same access";
        return Err(Error::new(message, "put one in a path, as in users/${user}/"));
    }
    Ok(Columns::new(&names, fixed))
}

impl Bulk {
    /// `write` gets each batch's lines once they are in the history. It returns whether anyone still reads them.
    pub fn run(
        self,
        source: Box<dyn Read + Send>,
        progress: &mut Progress,
        mut write: impl FnMut(&str, &Progress) -> Result<bool>,
    ) -> Result<()> {
        // Checked once here, or every row would get the same refusal.
        self.minter.account.safeguards.check(self.minter.account.label(), &self.policy)?;
        let (recorded, grant) = (self.policy.partly_filled(&self.columns.fixed)?, self.policy.as_written());
        self.minter.check_parent(&grant)?;

        let (run, bulk) = (Some(os::random_hex::<8>()?), Arc::new(self));
        let batches = bulk.start_threads(source)?;
        let mut answer_all = || {
            for batch in &batches {
                let mut answers = batch.recv().expect("a thread answers each batch that it has taken");
                if let Some(first) = answers.first.as_ref().filter(|_| progress.entry.is_none()) {
                    progress.entry =
                        Some(Entry { run: run.clone(), expires: 0, ..bulk.minter.entry(&recorded, first) });
                }
                progress.add(&mut answers);
                if progress.entry.as_ref().is_some_and(|entry| entry.expires < progress.last_expiry) {
                    // The parent may have been rotated since the last time.
                    bulk.minter.check_parent(&grant)?;
                    progress.record(&bulk, EXPIRY_LEAD_SECONDS)?;
                }

                if !write(answers.lines.expose(), progress)? {
                    break;
                }
                answers.failure.map_or(Ok(()), Err)?;
            }
            Ok(())
        };

        let outcome = answer_all();
        outcome.and(progress.record(&bulk, 0))
    }

    /// Nobody waits for the threads, since the reader's may wait for input that never comes.
    fn start_threads(self: &Arc<Self>, source: Box<dyn Read + Send>) -> Result<Receiver<Receiver<Answers>>> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let threads = if self.minter.via() == Via::Api { 1 } else { cores };
        let ((mut found, items), (in_order, batches)) = (read_ahead::channel(), sync_channel(threads));

        let bulk = Arc::clone(self);
        os::spawn(move || {
            if let Err(error) = rows::read(source, &bulk.columns, &mut |item| found.send(Ok(item))) {
                found.send(Err(error));
            }
        })?;

        let queue = Arc::new(Mutex::new(Queue { items, rows_taken: 0 }));
        for _ in 0..threads {
            let (bulk, queue, in_order) = (Arc::clone(self), Arc::clone(&queue), in_order.clone());
            os::spawn(move || while bulk.mint_next_batch(&queue, &in_order).is_some() {})?;
        }
        Ok(batches)
    }

    /// `None` once there is no more to do.
    fn mint_next_batch(&self, queue: &Mutex<Queue>, in_order: &SyncSender<Receiver<Answers>>) -> Option<()> {
        let is_by_api = self.minter.via() == Via::Api;
        let (answer, answered) = sync_channel(1);

        // Its place in the output is taken under the same lock as its rows.
        let mut queue = queue.lock().ok()?;
        let batch = queue.take(if is_by_api { 1 } else { ROWS_IN_A_BATCH })?;
        in_order.send(answered).ok()?;
        drop(queue);

        let (started, answers) = (Instant::now(), self.answer(batch));
        let goes_on = answers.failure.is_none();
        answer.send(answers).ok()?;
        if is_by_api {
            thread::sleep(API_INTERVAL.saturating_sub(started.elapsed()));
        }
        goes_on.then_some(())
    }
}

impl Progress {
    fn add(&mut self, answers: &mut Answers) {
        self.minted += answers.minted;
        self.refused += answers.refusals.len();
        self.last_expiry = self.last_expiry.max(answers.last_expiry);
        self.first_refusal = self.first_refusal.take().or(answers.refusals.drain(..).next());
        answers.remarks.drain(..).for_each(|remark| self.remark(remark));
    }

    fn record(&mut self, bulk: &Bulk, lead_seconds: i64) -> Result<()> {
        let Some(entry) = &mut self.entry else { return Ok(()) };
        (entry.expires, entry.count) = (self.last_expiry.saturating_add(lead_seconds), self.minted as u64);
        bulk.minter.record(entry)?.into_iter().for_each(|warning| self.remark(warning));
        Ok(())
    }

    fn remark(&mut self, remark: Finding) {
        if self.remarks.iter().all(|earlier| earlier.message() != remark.message()) {
            self.remarks.push(remark);
        }
    }
}
