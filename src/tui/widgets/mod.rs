//! The parts that panels and dialogs are made of. They hold state and do no drawing.

mod browser;
mod cursor;
mod field;
pub(super) mod fit;
mod picker;
pub(super) mod syntax;
pub(super) mod theme;

pub(super) use browser::Browser;
pub(super) use cursor::{Cursor, Scroll};
pub(super) use field::Field;
pub(super) use picker::{Entry, Picker};
