//! Reads the terminal on a thread of its own, so that a slow frame cannot make typed keys look like a paste.

#[cfg(not(unix))]
mod console;
#[cfg(unix)]
mod tty;

#[cfg(not(unix))]
use console::{Source, Waker};
#[cfg(unix)]
use tty::{Source, Waker};

use crate::app::tui::input::Bursts;
use crate::app::tui::message::{Exit, Message};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const LENT_POLL: Duration = Duration::from_millis(10);

pub(super) struct Keyboard {
    turn: Arc<Turn>,
    waker: Waker,
}

#[derive(Default)]
struct Turn {
    is_lent: AtomicBool,
    reading: Mutex<()>,
}

impl Keyboard {
    pub fn start(sender: Sender<Message>) -> io::Result<Self> {
        let (mut source, waker) = Source::open(&sender)?;
        let turn = Arc::new(Turn::default());

        let shared = Arc::clone(&turn);
        std::thread::spawn(move || {
            let mut bursts = Bursts::default();
            while read_once(&mut source, &mut bursts, &shared, &sender).is_ok() {}

            // The builder may have ended.
            let _ = sender.send(Message::Ended(Exit::HANG_UP));
        });
        Ok(Self { turn, waker })
    }

    /// Leaves the keys to the shell, or to a command that may prompt.
    pub fn lend<T>(&self, borrower: impl FnOnce() -> T) -> T {
        self.turn.is_lent.store(true, Ordering::SeqCst);
        self.waker.wake();

        let outcome = {
            let _not_reading = self.turn.reading.lock();
            borrower()
        };
        self.turn.is_lent.store(false, Ordering::SeqCst);
        outcome
    }
}

fn read_once(
    source: &mut Source,
    bursts: &mut Bursts,
    turn: &Turn,
    sender: &Sender<Message>,
) -> io::Result<()> {
    if turn.is_lent.load(Ordering::SeqCst) {
        std::thread::sleep(LENT_POLL);
        return Ok(());
    }

    let _reading = turn.reading.lock();
    let mut inputs = Vec::new();
    match source.read(bursts.timeout())? {
        Some(pieces) => {
            let now = Instant::now();
            pieces.into_iter().for_each(|piece| bursts.push(piece, now, &mut inputs));
        }
        None => bursts.release(&mut inputs),
    }

    let sent = inputs.into_iter().try_for_each(|input| sender.send(Message::Input(input)).map_err(drop));
    sent.map_err(|()| io::ErrorKind::BrokenPipe.into())
}
