//! Lines that a thread of their own writes out, so that a reader who pauses holds nobody up.

use super::locked;
use crate::Result;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::mem::replace;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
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
    /// Said once too. Lines wait for as long as there is room.
    Stalled,
    /// Writing works again, and this many lines are missing.
    Lost(usize),
}

/// Its thread ends once every clone is gone and the last line is out.
#[derive(Clone)]
pub(crate) struct LogWriter {
    /// Wakes the thread. The lines wait beside it, since their limit is in bytes.
    wake: SyncSender<()>,
    queue: Arc<Mutex<Queue>>,
    on_trouble: Arc<dyn Fn(Trouble) + Send + Sync>,
}

#[derive(Default)]
struct Queue {
    lines: VecDeque<String>,
    bytes: usize,
    lost: usize,
    /// When the write that is under way began, and how many lines it has.
    writing: Option<(Instant, usize)>,
    has_complained: bool,
}

impl LogWriter {
    /// Only [`Trouble::Stalled`] reaches `on_trouble` on a caller's thread.
    pub fn start(
        mut sink: impl Write + Send + 'static,
        on_trouble: impl Fn(Trouble) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (wake, woken) = sync_channel(1);
        let writer = Self { wake, queue: Arc::default(), on_trouble: Arc::new(on_trouble) };

        let (queue, on_trouble) = (Arc::clone(&writer.queue), Arc::clone(&writer.on_trouble));
        super::spawn(move || {
            let next_piece = || locked(&queue).next_piece();
            for () in woken {
                while let Some(piece) = next_piece() {
                    let outcome = sink.write_all(piece.as_bytes());
                    let trouble = locked(&queue).note(outcome);
                    trouble.into_iter().for_each(&*on_trouble);
                }
                std::thread::sleep(GATHERING_TIME);
            }
        })?;
        Ok(writer)
    }

    /// Queues the line, and never waits.
    pub fn say(&self, line: String) {
        let mut queue = locked(&self.queue);
        let is_full = queue.bytes + line.len() > MOST_WAITING_BYTES;
        if is_full {
            queue.lost += 1;
        } else {
            queue.bytes += line.len();
            queue.lines.push_back(line);
        }
        let is_news =
            (is_full || queue.has_stalled_for(STALLING_TIME)) && !replace(&mut queue.has_complained, true);
        drop(queue);

        // If it is full, the thread is about to wake.
        let _ = self.wake.try_send(());
        if is_news {
            (self.on_trouble)(Trouble::Stalled);
        }
    }

    /// Waits until all is written, or until nothing has been for that long. Returns the number of missing lines.
    pub fn flush(&self, timeout: Duration) -> usize {
        let start = Instant::now();
        loop {
            let queue = locked(&self.queue);
            let waiting = queue.lines.len() + queue.writing.map_or(0, |(_, lines)| lines);
            if waiting == 0 || (start.elapsed() >= timeout && queue.has_stalled_for(timeout)) {
                return waiting + queue.lost;
            }
            drop(queue);
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Queue {
    fn next_piece(&mut self) -> Option<String> {
        let (mut piece, mut count) = (String::new(), 0);
        while let Some(line) =
            self.lines.pop_front_if(|line| count == 0 || piece.len() + line.len() < PIECE_BYTES)
        {
            piece.extend([&line, "\n"]);
            (self.bytes, count) = (self.bytes - line.len(), count + 1);
        }
        self.writing = (count > 0).then(|| (Instant::now(), count));
        self.writing.map(|_| piece)
    }

    fn note(&mut self, outcome: io::Result<()>) -> Option<Trouble> {
        match outcome {
            Err(error) => {
                self.lost += self.writing.map_or(0, |(_, lines)| lines);
                (!replace(&mut self.has_complained, true)).then_some(Trouble::Failed(error))
            }
            // A reader that is merely slow is said to be so once, and not at every line.
            Ok(()) if !self.lines.is_empty() => None,
            Ok(()) => {
                self.has_complained = false;
                (self.lost > 0).then(|| Trouble::Lost(replace(&mut self.lost, 0)))
            }
        }
    }

    fn has_stalled_for(&self, time: Duration) -> bool {
        self.writing.is_some_and(|(since, _)| since.elapsed() >= time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;
    use std::sync::mpsc::channel;

    #[test]
    fn with_no_reader_it_keeps_what_fits_and_counts_the_rest() {
        let ((mut reader, writer), (sender, troubles)) = (io::pipe().unwrap(), channel());
        let writer = LogWriter::start(writer, move |trouble| sender.send(trouble).unwrap()).unwrap();

        (0..20_000).for_each(|number| writer.say(format!("{number:1000}")));
        drop(writer);
        let mut text = String::new();
        reader.read_to_string(&mut text).unwrap();

        let [Trouble::Stalled, Trouble::Lost(lost)] = troubles.iter().collect::<Vec<_>>()[..] else {
            panic!("other troubles")
        };
        assert!(lost > 0 && text.lines().count() + lost == 20_000 && text.lines().is_sorted());
    }
}
