//! The views of the library, which Tab runs through.

use super::Library;
use super::trash::Trash;
use crate::app::tui::component::Request;
use crate::app::tui::key::Key;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Target, indented, room, wrapped};
use crate::app::workflow::who_can::Verb;
use ratatui::layout::Rect;

const TITLE: &str = "Library";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tab {
    All,
    WhoCan(Verb),
    Trash,
}

const TABS: [(Tab, &str); 5] = [
    (Tab::All, "all"),
    (Tab::WhoCan(Verb::Delete), "who can delete"),
    (Tab::WhoCan(Verb::Write), "write"),
    (Tab::WhoCan(Verb::Read), "read"),
    (Tab::Trash, "trash"),
];

impl Tab {
    /// The one that Tab or Shift-Tab leads to, or a click, which comes as Alt with its number.
    pub fn after(self, key: Key) -> Self {
        let own = TABS.iter().position(|&(tab, _)| tab == self).unwrap_or(0);
        let place = CLICKS.iter().position(|&click| click == key);
        TABS[place.unwrap_or(wrapped(own, key.rows(), TABS.len()))].0
    }

    pub fn open(self) -> Request {
        match self {
            Self::Trash => Request::open(Trash::new()),
            Self::All | Self::WhoCan(_) => Request::open(Library::new(self)),
        }
    }

    /// The dialog's box, with the views in its top border. Returns its inside.
    pub fn draw_frame(self, canvas: &mut Canvas<'_>, over: Rect) -> Rect {
        let inside = canvas.dialog(over, TITLE, room(over, over.width), over.height.into());

        let mut buttons = vec![(vec![span(PLAIN, " ")], None)];
        for (&click, (tab, name)) in CLICKS.iter().zip(TABS) {
            let label = span(if tab == self { STRONG.underlined() } else { FAINT }, name);
            let gap = span(FAINT, if tab == Self::Trash { " " } else { " · " });
            buttons.extend([(vec![label], Some(Target::Key(click))), (vec![gap], None)]);
        }

        canvas.buttons(indented(Rect { y: inside.y - 1, height: 1, ..inside }, TITLE.len() + 2), buttons);
        inside
    }
}

/// What leads to another view besides Tab.
pub(super) const OTHER_KEYS: &[Key] =
    &[Key::BackTab, Key::Alt('1'), Key::Alt('2'), Key::Alt('3'), Key::Alt('4'), Key::Alt('5')];
const CLICKS: &[Key] = OTHER_KEYS.split_at(1).1;
