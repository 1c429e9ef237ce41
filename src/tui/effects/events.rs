//! Keys, signals and the answers of workers, on one channel.

use crate::tui::input::console;
use crate::tui::message::{Exit, Message};
use crossterm::event::{self, Event};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// crossterm spins through the last millisecond of each poll, so polls are long where one can be cut short.
const POLL: Duration = Duration::from_millis(if cfg!(unix) { 2000 } else { 100 });
const LENT_POLL: Duration = Duration::from_millis(10);

pub(crate) struct Events {
    sender: Sender<Message>,
    receiver: Receiver<Message>,
    keyboard: Arc<Keyboard>,
}

#[derive(Default)]
struct Keyboard {
    is_lent: AtomicBool,
    reading: Mutex<()>,
}

impl Events {
    pub fn listen() -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let signalled = sender.clone();
        watch_signals(move |message| drop(signalled.send(message)))?;
        Ok(Self { sender, receiver, keyboard: Arc::default() })
    }

    pub fn sender(&self) -> Sender<Message> {
        self.sender.clone()
    }

    /// Keys are read on a thread of their own, because crossterm never returns once the terminal has hung up.
    pub fn start_reading_keys(&self) {
        let (sender, keyboard) = (self.sender.clone(), Arc::clone(&self.keyboard));
        std::thread::spawn(move || {
            while let Ok(event) = keyboard.next() {
                if event.and_then(message_of).is_some_and(|message| sender.send(message).is_err()) {
                    return;
                }
            }
            let _ = sender.send(Message::Ended(Exit::HANG_UP));
        });
    }

    /// Leaves the keys to a command that may prompt.
    pub fn lend_keyboard<T>(&self, borrower: impl FnOnce() -> T) -> T {
        self.keyboard.is_lent.store(true, Ordering::SeqCst);
        // To crossterm this is a resize, which ends its poll.
        #[cfg(unix)]
        let _ = signal_hook::low_level::raise(signal_hook::consts::SIGWINCH);
        let outcome = {
            let _not_reading = self.keyboard.reading.lock();
            borrower()
        };
        self.keyboard.is_lent.store(false, Ordering::SeqCst);
        outcome
    }

    /// The next message and those queued behind it, or none after `patience`.
    pub fn wait(&self, patience: Duration, most: usize) -> impl Iterator<Item = Message> {
        self.receiver.recv_timeout(patience).into_iter().chain(self.receiver.try_iter()).take(most)
    }
}

impl Keyboard {
    fn next(&self) -> io::Result<Option<Event>> {
        if self.is_lent.load(Ordering::SeqCst) {
            std::thread::sleep(LENT_POLL);
            return Ok(None);
        }
        let _reading = self.reading.lock();
        event::poll(POLL)?.then(event::read).transpose()
    }
}

fn message_of(event: Event) -> Option<Message> {
    match event {
        Event::Resize(..) => Some(Message::Resized),
        other => console::input_of(other).map(Message::Input),
    }
}

/// For a prompt outside the builder, which has only the terminal to put right.
pub(crate) fn exit_on_signal(restore: fn()) {
    let _ = watch_signals(move |message| {
        if let Message::Ended(Exit::Signal(number)) = message {
            restore();
            std::process::exit(128 + i32::from(number));
        }
    });
}

#[cfg(unix)]
fn watch_signals(deliver: impl Fn(Message) + Send + 'static) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            deliver(if signal == SIGTSTP {
                Message::AskedToSuspend
            } else {
                Message::Ended(Exit::Signal(signal as u8))
            });
        }
    });
    Ok(())
}

#[cfg(not(unix))]
fn watch_signals(_deliver: impl Fn(Message) + Send + 'static) -> io::Result<()> {
    Ok(())
}
