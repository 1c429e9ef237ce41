//! What a policy gains and loses beside another, as lines.

use super::prose::labelled;
use super::theme::{BAD, FAINT, GOOD, PLAIN, span};
use crate::app::explain::comparison::beyond;
use crate::policy::Policy;
use ratatui::text::Line;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Changes {
    pub gained: Vec<String>,
    pub lost: Vec<String>,
}

impl Changes {
    /// With no `old`, all of the new one is gained.
    pub fn between(old: Option<&Policy>, new: &Policy, most_shared_paths: usize) -> Self {
        Self {
            gained: beyond(old, new, most_shared_paths),
            lost: old.map(|old| beyond(Some(new), old, most_shared_paths)).unwrap_or_default(),
        }
    }

    pub fn lines(&self, margin: &str, width: u16) -> Vec<Line<'static>> {
        if *self == Self::default() {
            return vec![span(FAINT, format!("{margin}nothing is gained or lost")).into()];
        }

        let gained = self.gained.iter().map(|words| (span(BAD.bold(), format!("{margin}+ gains ")), words));
        let lost = self.lost.iter().map(|words| (span(GOOD.bold(), format!("{margin}- loses ")), words));

        gained.chain(lost).flat_map(|(mark, words)| labelled(mark, PLAIN, words, width)).collect()
    }
}
