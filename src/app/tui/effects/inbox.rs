//! Keys, signals and the answers of slow jobs, in the order in which they are to act.

use crate::app::tui::message::{JobId, Message};
use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

/// After this, keys act on what there is.
const LONGEST_HOLD: Duration = Duration::from_secs(1);

pub(super) struct Inbox {
    receiver: Receiver<Message>,
    sender: Sender<Message>,
    /// The job that keys wait for, and until when.
    awaited: Option<(JobId, Instant)>,
    held: VecDeque<Message>,
}

impl Inbox {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { receiver, sender, awaited: None, held: VecDeque::new() }
    }

    pub fn sender(&self) -> Sender<Message> {
        self.sender.clone()
    }

    pub fn put(&self, message: Message) {
        // We hold the receiver, so this cannot fail.
        let _ = self.sender.send(message);
    }

    /// Keys that are typed ahead are meant for the job's answer. Frames do not wait for it.
    pub fn hold_keys_for(&mut self, job: JobId) {
        self.awaited = Some((job, Instant::now() + LONGEST_HOLD));
    }

    /// `None` after a silence of `timeout`.
    pub fn next(&mut self, timeout: Duration) -> Option<Message> {
        loop {
            self.awaited.take_if(|(_, until)| *until <= Instant::now());
            if self.awaited.is_none() && !self.held.is_empty() {
                return self.held.pop_front();
            }

            match self.receiver.recv_timeout(timeout).ok()? {
                key @ Message::Input(_) if self.awaited.is_some() => self.held.push_back(key),
                message => {
                    self.awaited
                        .take_if(|(job, _)| matches!(message, Message::Finished(own, _) if own == *job));
                    return Some(message);
                }
            }
        }
    }
}
