//! Lines that a thread of their own writes out, so that a reader who pauses holds nobody up.

use crate::{Error, Result};
use std::io::{self, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const MOST_WAITING_BYTES: usize = 16 << 20;
/// A pipe takes so much in one piece, so another writer's output never splits a line.
const PIECE_BYTES: usize = 4096;
/// Waking this thread for each line would cost more than the request did.
const GATHERING_TIME: Duration = Duration::from_millis(2);
/// A write that takes longer has stalled.
const STALLING_TIME: Duration = Duration::from_secs(5);

pub(crate) enum Trouble {
    /// Said once, until a write succeeds again.
    Failed(io::Error),
    /// Likewise. Lines wait for as long as there is room.
    Stalled,
    /// Writing works again, and this many lines are missing.
    Lost(usize),
}

/// Its thread ends once every clone is gone and the last line is out.
#[derive(Clone)]
pub(crate) struct Outlet {
    lines: Sender<String>,
    shared: Arc<Shared>,
}

struct Shared {
    waiting_bytes: AtomicUsize,
    waiting_lines: AtomicUsize,
    lost_lines: AtomicUsize,
    writer: Mutex<Writer>,
    on_trouble: Box<dyn Fn(Trouble) + Send + Sync>,
}

#[derive(Default)]
struct Writer {
    busy_since: Option<Instant>,
    has_complained: bool,
}

impl Outlet {
    /// Only [`Trouble::Stalled`] reaches `on_trouble` on a caller's thread.
    pub fn start(
        sink: impl Write + Send + 'static,
        on_trouble: impl Fn(Trouble) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (waiting_bytes, waiting_lines, lost_lines, writer) = Default::default();
        let shared = Arc::new(Shared {
            waiting_bytes,
            waiting_lines,
            lost_lines,
            writer,
            on_trouble: Box::new(on_trouble),
        });

        let ((lines, received), for_thread) = (channel(), Arc::clone(&shared));
        let started = std::thread::Builder::new().spawn(move || for_thread.write_out(&received, sink));
        started.map_err(|error| Error::outside(format!("cannot start a thread: {error}"), "try again"))?;
        Ok(Self { lines, shared })
    }

    /// It never waits.
    pub fn say(&self, mut line: String) {
        let shared = &self.shared;
        line.push('\n');

        let is_full = shared.waiting_bytes.load(SeqCst) + line.len() > MOST_WAITING_BYTES;
        if is_full || shared.has_stalled_for(STALLING_TIME) {
            shared.complain(Trouble::Stalled);
        }
        if is_full {
            shared.lost_lines.fetch_add(1, SeqCst);
            return;
        }

        shared.waiting_bytes.fetch_add(line.len(), SeqCst);
        shared.waiting_lines.fetch_add(1, SeqCst);
        // The thread lives for as long as this sender does.
        let _ = self.lines.send(line);
    }

    /// Waits until all is written, or until nothing has been for that long. Returns the number of missing lines.
    pub fn flush(&self, patience: Duration) -> usize {
        let (shared, start) = (&self.shared, Instant::now());
        let is_in_vain = || start.elapsed() >= patience && shared.has_stalled_for(patience);

        while shared.waiting_lines.load(SeqCst) > 0 && !is_in_vain() {
            std::thread::sleep(Duration::from_millis(1));
        }
        shared.waiting_lines.load(SeqCst) + shared.lost_lines.load(SeqCst)
    }
}

impl Shared {
    fn write_out(&self, lines: &Receiver<String>, mut sink: impl Write) {
        let mut left_over = None;
        while let Some(mut piece) = left_over.take().or_else(|| lines.recv().ok()) {
            let mut count = 1;
            for line in lines.try_iter() {
                if piece.len() + line.len() > PIECE_BYTES {
                    left_over = Some(line);
                    break;
                }
                piece += &line;
                count += 1;
            }

            self.writer().busy_since = Some(Instant::now());
            let outcome = sink.write_all(piece.as_bytes());
            self.note(outcome, count);
            self.writer().busy_since = None;

            self.waiting_bytes.fetch_sub(piece.len(), SeqCst);
            self.waiting_lines.fetch_sub(count, SeqCst);
            if left_over.is_none() {
                std::thread::sleep(GATHERING_TIME);
            }
        }
    }

    fn note(&self, outcome: io::Result<()>, lines: usize) {
        match outcome {
            Err(error) => {
                self.lost_lines.fetch_add(lines, SeqCst);
                self.complain(Trouble::Failed(error));
            }
            // A reader that is merely slow is said to be so once, and not at every line.
            Ok(()) if self.waiting_lines.load(SeqCst) > lines => {}
            Ok(()) => {
                self.writer().has_complained = false;
                match self.lost_lines.swap(0, SeqCst) {
                    0 => {}
                    lost => (self.on_trouble)(Trouble::Lost(lost)),
                }
            }
        }
    }

    fn complain(&self, trouble: Trouble) {
        let had_complained = std::mem::replace(&mut self.writer().has_complained, true);
        if !had_complained {
            (self.on_trouble)(trouble);
        }
    }

    fn has_stalled_for(&self, time: Duration) -> bool {
        self.writer().busy_since.is_some_and(|since| since.elapsed() >= time)
    }

    fn writer(&self) -> MutexGuard<'_, Writer> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn with_no_reader_it_keeps_what_fits_and_counts_the_rest() {
        let ((mut reader, writer), (sender, troubles)) = (io::pipe().unwrap(), channel());
        let outlet = Outlet::start(writer, move |trouble| sender.send(trouble).unwrap()).unwrap();

        (0..20_000).for_each(|number| outlet.say(format!("{number:1000}")));
        drop(outlet);
        let mut text = String::new();
        reader.read_to_string(&mut text).unwrap();

        let [Trouble::Stalled, Trouble::Lost(lost)] = troubles.iter().collect::<Vec<_>>()[..] else {
            panic!("other troubles")
        };
        assert!(lost > 0 && text.lines().count() + lost == 20_000 && text.lines().is_sorted());
    }
}
