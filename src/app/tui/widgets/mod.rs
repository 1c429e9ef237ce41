//! What several panels and dialogs draw with.

pub(crate) mod abilities;
mod canvas;
pub(crate) mod changes;
mod controls;
mod cursor;
pub(crate) mod details;
mod field;
pub(crate) mod fit;
mod form;
pub(crate) mod list;
pub(crate) mod marks;
mod picker;
pub(crate) mod prose;
pub(crate) mod syntax;
pub(crate) mod table;
pub(crate) mod theme;

pub(crate) use canvas::{Canvas, Target, below, indented, room, row};
pub(crate) use controls::Controls;
pub(crate) use cursor::{Cursor, Scroll, wrapped};
pub(crate) use field::Field;
pub(crate) use form::{Form, FormCommand};
pub(crate) use picker::{Entry, Picker, PickerCommand, fuzzy_scorer};
