//! A row of keys with their words, as many as fit. A click on one presses it.

use crate::app::tui::key::Hint;
use crate::app::tui::prelude::*;

const GAP: u16 = 2;

pub(crate) struct Hints {
    /// Short of room, these go, the last one first.
    pub first: Vec<Hint>,
    /// The hints that stay when the footer is too narrow for all.
    pub last: Vec<Hint>,
}

/// Where each key was drawn.
#[derive(Default)]
pub(crate) struct Buttons(pub Vec<(Rect, Key)>);

impl Buttons {
    pub fn key_at(&self, position: Position) -> Option<Key> {
        self.0.iter().find(|(area, _)| area.contains(position)).map(|&(_, key)| key)
    }
}

impl StatefulWidget for Hints {
    type State = Buttons;

    fn render(self, area: Rect, buffer: &mut Buffer, buttons: &mut Buttons) {
        let line = |hint: &Hint| Line::from(marks::key_hint(&hint.label(), hint.words));
        let width = |hint: &Hint| line(hint).width() as u16;

        let mut used: u16 = self.last.iter().map(|hint| width(hint) + GAP).sum();
        let fitting = self.first.iter().filter(|hint| !hint.words.is_empty()).take_while(|hint| {
            used += width(hint) + GAP;
            used <= area.width + GAP
        });
        let shown: Vec<&Hint> = fitting.chain(&self.last).collect();

        let places =
            Layout::horizontal(shown.iter().map(|hint| Length(width(hint)))).spacing(GAP).split(area);
        buttons.0 = places.iter().zip(&shown).map(|(&place, hint)| (place, hint.keys[0])).collect();
        places.iter().zip(shown).for_each(|(&place, hint)| line(hint).render(place, buffer));
    }
}
