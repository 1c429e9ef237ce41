//! The open dialogs, from the bottom to the top.

use super::jobs::{DialogId, Owner};
use crate::app::tui::component::{Component, Place};

#[derive(Default)]
pub(super) struct Stack {
    open: Vec<(DialogId, Box<dyn Component>)>,
    opened: DialogId,
}

impl Stack {
    pub fn push(&mut self, dialog: Box<dyn Component>) -> Owner {
        self.opened += 1;
        self.open.push((self.opened, dialog));
        Owner::Dialog(self.opened)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Owner, &dyn Component)> {
        self.open.iter().map(|(id, dialog)| (Owner::Dialog(*id), dialog.as_ref()))
    }

    pub fn top(&self) -> Option<(Owner, &dyn Component)> {
        self.iter().next_back()
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub fn depth_of(&self, owner: Owner) -> Option<usize> {
        self.iter().position(|(own, _)| own == owner)
    }

    pub fn get_mut(&mut self, owner: Owner) -> Option<&mut dyn Component> {
        let depth = self.depth_of(owner)?;
        Some(self.open[depth].1.as_mut())
    }

    /// Returns those that were closed.
    pub fn close_from(&mut self, depth: usize) -> Vec<Owner> {
        self.open.drain(depth..).map(|(id, _)| Owner::Dialog(id)).collect()
    }

    /// The place of the bottom one, if that stands in place of the panels.
    pub fn screen(&self) -> Option<Place> {
        self.open
            .first()
            .map(|(_, dialog)| dialog.place())
            .filter(|place| matches!(place, Place::Alone | Place::Instead))
    }

    /// The depth and the place of the topmost one that covers all below it.
    pub fn filling(&self) -> Option<(usize, Place)> {
        let mut places = self.open.iter().map(|(_, dialog)| dialog.place()).enumerate();
        places.rfind(|(_, place)| matches!(place, Place::FillingPanels | Place::FillingBody))
    }

    pub fn hides_panels(&self) -> bool {
        self.screen().is_some()
    }

    /// Whether nothing of the policy is in sight, as on the start screen.
    pub fn hides_policy(&self) -> bool {
        self.screen() == Some(Place::Alone)
    }

    /// The depth at which the ordinary dialogs begin.
    pub fn base(&self) -> usize {
        self.hides_panels().into()
    }

    /// Whether the builder's own keys work.
    pub fn is_free(&self) -> bool {
        self.open.len() == usize::from(self.hides_policy())
    }
}
