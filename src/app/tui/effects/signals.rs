//! Signals, as messages.

use crate::app::tui::message::{Exit, Message};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Default)]
pub(super) struct Signals {
    are_for_a_child: Arc<AtomicBool>,
    /// Set as Ctrl-C arrives. The watching thread may learn of it only when the child has died of it.
    is_interrupted: Arc<AtomicBool>,
}

/// While it lives, Ctrl-C and Ctrl-Z are meant for the program that has the terminal.
pub(super) struct LeftToChild(Signals);

impl Signals {
    pub fn leave_to_child(&self) -> LeftToChild {
        self.are_for_a_child.store(true, Ordering::SeqCst);
        LeftToChild(self.clone())
    }

    fn are_for_a_child(&self) -> bool {
        self.are_for_a_child.load(Ordering::SeqCst)
    }

    #[cfg(unix)]
    pub fn watch(deliver: impl Fn(Message) + Send + 'static) -> io::Result<Self> {
        use super::terminal;
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

        let signals = Self::default();
        for signal in [SIGINT, SIGQUIT] {
            signal_hook::flag::register(signal, Arc::clone(&signals.is_interrupted))?;
        }
        let mut caught = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;

        let shared = signals.clone();
        std::thread::spawn(move || {
            for signal in &mut caught {
                match signal {
                    // The child has stopped, and the shell gets the terminal back only once we have too.
                    SIGTSTP if shared.are_for_a_child() => terminal::stop(false),
                    SIGTSTP => deliver(Message::AskedToSuspend),
                    SIGINT | SIGQUIT if shared.are_for_a_child() => {}
                    SIGINT | SIGQUIT if !shared.is_interrupted.load(Ordering::SeqCst) => {}
                    _ => {
                        deliver(Message::Ended(Exit::Signal(signal as u8)));
                        std::thread::spawn(terminal::keep_unblocked);
                    }
                }
            }
        });
        Ok(signals)
    }

    /// In raw mode Ctrl-C is a key, but Ctrl-Break is not.
    #[cfg(windows)]
    pub fn watch(deliver: impl Fn(Message) + Send + 'static) -> io::Result<Self> {
        let signals = Self::default();

        let shared = signals.clone();
        let on_signal = move |signal| {
            if !shared.are_for_a_child() {
                deliver(Message::Ended(Exit::Signal(signal)));
            }
        };
        crate::app::os::on_ending_signal(on_signal).map_err(io::Error::other)?;
        Ok(signals)
    }
}

impl Drop for LeftToChild {
    fn drop(&mut self) {
        self.0.is_interrupted.store(false, Ordering::SeqCst);
        self.0.are_for_a_child.store(false, Ordering::SeqCst);
    }
}
