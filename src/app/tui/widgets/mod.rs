//! What several parts of the screen draw with.

pub(crate) mod abilities;
pub(crate) mod boxes;
pub(crate) mod changes;
pub(crate) mod field;
pub(crate) mod fit;
pub(crate) mod form;
pub(crate) mod grid;
pub(crate) mod hints;
pub(crate) mod marks;
pub(crate) mod prose;
pub(crate) mod search;
pub(crate) mod syntax;
pub(crate) mod table;
pub(crate) mod theme;
