//! The clipboard, and Windows.

mod clipboard;
mod windows;
