//! The words that every widget, panel, dialog and flow is written in.

pub(crate) use super::component::{Binding, Component, Context, Request, View, bind, moves};
pub(crate) use super::dialogs::prompt::Prompt;
pub(crate) use super::dialogs::reader::Reader;
pub(crate) use super::key::Key;
pub(crate) use super::panel::Panel;
pub(crate) use super::status::Mood;
pub(crate) use super::task::Task;
pub(crate) use super::then::{Reply, Then};
pub(crate) use super::widgets::boxes::pane;
pub(crate) use super::widgets::field::Field;
pub(crate) use super::widgets::form::Form;
pub(crate) use super::widgets::prose::{labelled, paragraph};
pub(crate) use super::widgets::table::{Cursor, LongTable};
pub(crate) use super::widgets::theme::{ACCENT, BAD, FAINT, FOCUS, GOOD, PLAIN, STRONG, WARNING, span};
pub(crate) use super::widgets::{boxes, fit, marks, prose};
pub(crate) use super::workspace::{Document, Draft, Edit, Update, Workspace};
pub(crate) use crate::policy::Policy;
pub(crate) use crate::text::{count, safe};
pub(crate) use crate::{Error, Finding, Result};
pub(crate) use ratatui::Frame;
pub(crate) use ratatui::buffer::Buffer;
pub(crate) use ratatui::layout::Constraint::{Fill, Length};
pub(crate) use ratatui::layout::{Layout, Position, Rect};
pub(crate) use ratatui::style::Style;
pub(crate) use ratatui::text::{Line, Span};
pub(crate) use ratatui::widgets::{Paragraph, StatefulWidget, Widget};
