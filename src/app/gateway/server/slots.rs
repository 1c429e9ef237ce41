//! Who has a connection. When all are taken, those who make no use of theirs give way.

use crate::app::os::locked;
use std::collections::HashMap;
use std::io;
use std::ops::Deref;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};
use tokio::net::TcpStream;
use tokio::sync::Notify;

const MOST_SLOTS: usize = 2048;
/// For the history, the log, name lookups and the like.
const SPARE_FILES: usize = 48;

/// The time that a new client has for its first signed request, if others are waiting.
pub(super) const STRANGERS_TIME: Duration = Duration::from_millis(500);
/// The time for which a known client may send and take nothing, if others are waiting.
const RESTING_TIME: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub(super) struct Slots {
    files_for_each: usize,
    capacity: AtomicUsize,
    taken: Mutex<HashMap<u64, Arc<Slot>>>,
    next_number: AtomicU64,
    freed: Notify,
    /// A client is waiting, and only known ones can make room.
    is_crowded: AtomicBool,
}

/// What is known of one connection.
pub(crate) struct Slot {
    arrived: Instant,
    last_moved_millis: AtomicU64,
    is_known: AtomicBool,
    is_waiting_for_us: AtomicBool,
    dismissal: Notify,
    /// Only peeked at, to see whether the client has hung up.
    second_handle: OnceLock<std::net::TcpStream>,
}

/// Dropping it frees the slot.
pub(super) struct Taken {
    slot: Arc<Slot>,
    number: u64,
    slots: Arc<Slots>,
}

impl Slots {
    pub fn new(files_for_each: usize) -> Self {
        let (capacity, taken, next_number, freed, is_crowded) = Default::default();
        Self { files_for_each, capacity, taken, next_number, freed, is_crowded }
    }

    pub fn fit_into(&self, files: usize) {
        let capacity = files.saturating_sub(SPARE_FILES) / self.files_for_each;
        self.capacity.store(capacity.clamp(1, MOST_SLOTS), Relaxed);
    }

    pub fn taken(&self) -> usize {
        locked(&self.taken).len()
    }

    /// While it is, each answer closes its connection, so that busy clients take turns.
    pub fn is_crowded(&self) -> bool {
        self.is_crowded.load(Relaxed)
    }

    pub async fn take(self: &Arc<Self>) -> Taken {
        while self.taken() >= self.capacity.load(Relaxed) {
            self.make_room();
            // With no slot freed, one may have been unused for long enough by then.
            let _ = tokio::time::timeout(POLL_INTERVAL, self.freed.notified()).await;
        }
        self.is_crowded.store(false, Relaxed);

        let (last_moved_millis, is_known, is_waiting_for_us, dismissal, second_handle) = Default::default();
        let slot = Arc::new(Slot {
            arrived: Instant::now(),
            last_moved_millis,
            is_known,
            is_waiting_for_us,
            dismissal,
            second_handle,
        });
        let number = self.next_number.fetch_add(1, Relaxed);

        locked(&self.taken).insert(number, Arc::clone(&slot));
        Taken { slot, number, slots: Arc::clone(self) }
    }

    /// No known client gives way while a stranger has a slot.
    fn make_room(&self) {
        let all = locked(&self.taken);
        let first_stranger = all.values().filter(|slot| !slot.is_known()).min_by_key(|slot| slot.arrived);
        self.is_crowded.store(first_stranger.is_none(), Relaxed);

        let longest_resting =
            || all.values().filter(|slot| slot.is_unused()).min_by_key(|slot| slot.last_moved());
        if let Some(slot) = first_stranger.or_else(longest_resting).filter(|slot| slot.is_unused()) {
            slot.dismissal.notify_one();
        }
    }
}

impl Slot {
    /// Its client has shown that it holds the keys.
    pub fn trust(&self) {
        self.is_known.store(true, Relaxed);
    }

    /// From now on, [`has_hung_up`](Self::has_hung_up) can tell. It takes one more file.
    pub(super) fn watch_for_hang_up(&self, stream: TcpStream) -> io::Result<TcpStream> {
        let stream = stream.into_std()?;
        let second_handle = stream.try_clone()?;

        second_handle.set_nonblocking(true)?;
        self.second_handle.get_or_init(|| second_handle);
        TcpStream::from_std(stream)
    }

    /// It cannot tell behind a body that has not been read.
    pub fn has_hung_up(&self) -> bool {
        match self.second_handle.get().map(|second_handle| second_handle.peek(&mut [0])) {
            Some(Ok(bytes)) => bytes == 0,
            Some(Err(error)) => {
                !matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
            }
            None => false,
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.is_known.load(Relaxed)
    }

    pub(super) fn note_progress(&self) {
        self.last_moved_millis.store(self.arrived.elapsed().as_millis() as u64, Relaxed);
    }

    /// A client that waits for its answer is not resting. Each request must earn the trust anew.
    pub(super) async fn waits_for<T>(&self, answer: impl Future<Output = T>) -> T {
        self.is_known.store(false, Relaxed);
        self.is_waiting_for_us.store(true, Relaxed);
        let answer = answer.await;

        self.note_progress();
        self.is_waiting_for_us.store(false, Relaxed);
        answer
    }

    /// A request that was waiting to be read by then saves the slot.
    pub(super) async fn dismissed(&self) {
        self.dismissal.notified().await;
        while !self.is_unused() {
            self.dismissal.notified().await;
        }
    }

    fn is_unused(&self) -> bool {
        if self.is_known() {
            !self.is_waiting_for_us.load(Relaxed) && self.last_moved().elapsed() >= RESTING_TIME
        } else {
            self.arrived.elapsed() >= STRANGERS_TIME
        }
    }

    fn last_moved(&self) -> Instant {
        self.arrived + Duration::from_millis(self.last_moved_millis.load(Relaxed))
    }
}

impl Deref for Taken {
    type Target = Slot;

    fn deref(&self) -> &Slot {
        &self.slot
    }
}

impl Drop for Taken {
    fn drop(&mut self) {
        locked(&self.slots.taken).remove(&self.number);
        self.slots.freed.notify_one();
    }
}
