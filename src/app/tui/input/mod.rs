//! The one layer between the terminal and the app. It gives keys, pastes and clicks, and nothing in between.

mod burst;
#[cfg(any(not(unix), test))]
pub(crate) mod console;
#[cfg(unix)]
mod decode;
#[cfg(unix)]
mod sequence;
#[cfg(all(unix, test))]
mod tests;

pub(crate) use burst::Bursts;
#[cfg(unix)]
pub(crate) use decode::Decoder;

use super::key::Key;
use crate::secret::Secret;
use ratatui::layout::Position;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Key(Key),
    /// Between the terminal's brackets.
    Paste(Secret),
    /// Text that came faster than anyone types: a paste without brackets.
    Burst(Secret),
    /// The line end after a burst of one line. It confirms a field that took the burst, and does nothing else.
    BurstEnd,
    Click(Position),
    /// With the arrow key that goes the same way.
    Wheel(Position, Key),
}

/// What is known before timing has told typing from pasting.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    /// A character, a line end or a tab.
    Text(char),
    Other(Input),
}
