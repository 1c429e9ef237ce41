//! The Windows console, which sends events and not bytes, and never brackets a paste.

use crate::app::tui::input::{Piece, console};
use crate::app::tui::message::Message;
use crossterm::event::{self, Event};
use std::io;
use std::sync::mpsc::Sender;
use std::time::Duration;

/// A wait cannot be cut short here, so each is brief.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub(super) struct Source(Sender<Message>);

pub(super) struct Waker;

impl Waker {
    pub fn wake(&self) {}
}

impl Source {
    pub fn open(sender: &Sender<Message>) -> io::Result<(Self, Waker)> {
        Ok((Self(sender.clone()), Waker))
    }

    /// `None` after a silence of `timeout`.
    pub fn read(&mut self, timeout: Option<Duration>) -> io::Result<Option<Vec<Piece>>> {
        if !event::poll(timeout.unwrap_or(LONGEST_WAIT))? {
            return Ok(None);
        }

        let event = event::read()?;
        if matches!(event, Event::Resize(..)) {
            // The builder may have ended.
            let _ = self.0.send(Message::Resized);
        }
        Ok(Some(console::piece_of(event).into_iter().collect()))
    }
}
