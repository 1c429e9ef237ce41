//! What typing and clicks go to in a dialog.

use super::Field;

/// A form or a picker. A dialog that hands one out needs no code of its own for either.
pub(crate) trait Controls {
    fn field(&mut self) -> Option<&mut Field>;

    fn text_changed(&mut self);

    /// `true` has the click count as Enter too.
    fn click(&mut self, item: usize) -> bool;
}
