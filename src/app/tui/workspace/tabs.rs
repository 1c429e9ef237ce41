//! A draft of several policies. The one on the form is the draft itself, and it carries the others.

use super::Draft;
use super::outline::Outline;
use crate::Result;
use crate::app::workflow::learn::proposals::reaches_no_key;
use crate::policy::compare::lists::gains_of_lists;
use crate::policy::{Change, Policy, PolicyList};

impl Draft {
    pub fn of_all(policies: &[Policy]) -> Self {
        Self::default().with_tabs(policies.iter().map(Self::of).collect(), 0)
    }

    /// Each as a draft of its own, with the values that they share.
    pub fn tabs(&self) -> Vec<Self> {
        let mut tabs = self.siblings.clone();
        tabs.insert(self.tab, Self { siblings: Vec::new(), tab: 0, text: None, ..self.clone() });
        tabs.iter_mut().for_each(|tab| tab.values.clone_from(&self.values));
        tabs
    }

    /// These in place of its own, with the one at `tab` on the form. Its values and its text stay.
    pub fn with_tabs(&self, mut tabs: Vec<Self>, tab: usize) -> Self {
        let tab = tab.min(tabs.len().saturating_sub(1));
        let shown = if tabs.is_empty() { Self::default() } else { tabs.remove(tab) };
        tabs.iter_mut().for_each(|sibling| sibling.values = Default::default());
        Self { siblings: tabs, tab, values: self.values.clone(), text: self.text.clone(), ..shown }
    }

    /// It has the terms of the one on the form, and nothing else yet.
    pub fn with_new_tab(&self) -> Self {
        let Self { description, account, jurisdiction, ttl, .. } = self.clone();
        let new = Self { description, account, jurisdiction, ttl, ..Self::default() };
        self.with_tabs([self.tabs(), vec![new]].concat(), usize::MAX)
    }

    pub fn without_its_tab(&self) -> Self {
        self.with_tabs(self.siblings.clone(), self.tab)
    }

    pub fn to_policies(&self) -> Result<PolicyList> {
        PolicyList::new(self.tabs().iter().map(Self::to_policy).collect::<Result<Vec<_>>>()?)
    }

    /// Whether more of its policies reach every key.
    pub fn opens_a_bucket_beyond(&self, old: &Self) -> bool {
        let is_open = |tab: &&Self| {
            tab.is_whole_bucket() && !tab.to_policy().is_ok_and(|policy| reaches_no_key(&policy))
        };
        self.tabs().iter().filter(is_open).count() > old.tabs().iter().filter(is_open).count()
    }

    /// What it grants beyond `old`.
    pub fn gains_over(&self, old: &Self) -> Vec<Change> {
        if self.siblings.is_empty() && old.siblings.is_empty() {
            // With a path that is not valid, nothing can be minted.
            return Outline::of(self)
                .zip(Outline::of(old))
                .map(|(new, old)| new.gains_over(&old))
                .unwrap_or_default();
        }
        let finished = |draft: &Self| Vec::from_iter(draft.tabs().iter().flat_map(Self::to_policy));
        gains_of_lists(&finished(old), &finished(self))
    }
}
