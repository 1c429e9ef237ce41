//! What the terminal sends, as keys, pastes and clicks.

pub(crate) mod console;

use super::key::Key;
use crate::secret::Secret;
use ratatui::layout::Position;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Key(Key),
    Paste(Secret),
    Click(Position),
    /// With the arrow key that goes the same way.
    Wheel(Position, Key),
}
