//! A policy in the making: unlike a `Policy`, it may be unfinished.

use crate::Result;
use crate::app::store::examples::is_an_examples_description;
use crate::app::tui::veil::Veil;
use crate::policy::lint::{self, Accepted, Kind, Lint};
use crate::policy::{
    AccountId, ActionSet, Jurisdiction, Operations, PathKind, Paths, Policy, Scope, Template, Ttl, Vars,
};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Draft {
    pub description: String,
    pub account: Option<AccountId>,
    /// Empty until one is picked.
    pub bucket: String,
    pub jurisdiction: Option<Jurisdiction>,
    /// `None` when single actions are chosen.
    pub scope: Option<Scope>,
    /// The chosen actions, or those that the scope covers.
    pub actions: ActionSet,
    pub reach: Reach,
    pub ttl: Ttl,
    pub accepted: Accepted,
    pub may_overwrite: bool,
    /// The file's other policies, and how many of them come before this one.
    pub siblings: Vec<Draft>,
    pub tab: usize,
    /// For minting. They are no part of the saved policy.
    pub values: Vars,
    /// What it was last made from in the operator's editor. A save keeps the comments of this, or else of the file.
    pub text: Option<Arc<str>>,
}

/// Unlike a file's, an empty list here is unfinished, so that no deletion can open the bucket.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// The prefixes, then the objects.
    Paths(Vec<(PathKind, String)>),
    WholeBucket,
}

impl Default for Reach {
    fn default() -> Self {
        Self::Paths(Vec::new())
    }
}

impl Default for Draft {
    fn default() -> Self {
        let scope = Scope::ObjectReadOnly;
        Self {
            description: String::new(),
            account: None,
            bucket: String::new(),
            jurisdiction: None,
            scope: Some(scope),
            actions: scope.actions(),
            reach: Reach::default(),
            ttl: Ttl::default(),
            accepted: Accepted::default(),
            may_overwrite: true,
            siblings: Vec::new(),
            tab: 0,
            text: None,
            values: Vars::new(),
        }
    }
}

impl Draft {
    pub fn of(policy: &Policy) -> Self {
        let paths = policy.paths.iter().map(|(kind, path)| (kind, path.as_str().to_owned()));
        let reach =
            if policy.paths.is_whole_bucket() { Reach::WholeBucket } else { Reach::Paths(paths.collect()) };

        Self {
            description: policy.description.clone(),
            account: policy.account.clone(),
            bucket: policy.bucket.to_string(),
            jurisdiction: policy.jurisdiction,
            scope: policy.operations.scope(),
            actions: policy.operations.action_set(),
            reach,
            ttl: policy.ttl,
            accepted: policy.accepted,
            may_overwrite: policy.may_overwrite,
            ..Self::default()
        }
    }

    pub fn to_policy(&self) -> Result<Policy> {
        let operations = match self.scope {
            Some(scope) => Operations::from_scope(scope),
            None => Operations::from_actions(self.actions.iter())?,
        };

        Ok(Policy {
            description: self.description.clone(),
            account: self.account.clone(),
            bucket: self.bucket.parse()?,
            jurisdiction: self.jurisdiction,
            operations,
            paths: self.to_paths()?,
            ttl: self.ttl,
            accepted: self.accepted,
            may_overwrite: self.may_overwrite,
        })
    }

    fn to_paths(&self) -> Result<Paths> {
        let Reach::Paths(paths) = &self.reach else { return Ok(Paths::whole_bucket()) };

        let of_kind = |wanted| {
            let paths = paths.iter().filter(move |(kind, _)| *kind == wanted);
            paths.map(|(_, path)| Template::parse(path)).collect::<Result<_>>()
        };
        Paths::listed(of_kind(PathKind::Prefix)?, of_kind(PathKind::Object)?)
    }

    /// Whether saving would write the same file.
    pub fn is_saved_as(&self, saved: &Self) -> bool {
        self.is_same_policy_as(saved) && self.text == saved.text
    }

    /// Whichever tab each shows.
    pub fn is_same_policy_as(&self, other: &Self) -> bool {
        let bare = |draft: &Self| Self { values: Vars::new(), text: None, ..draft.clone() }.tabs();
        bare(self) == bare(other)
    }

    /// Drops a description that came from an example, if the change from `before` has made it untrue.
    pub fn keep_description_true(&mut self, before: &Self) {
        let is_untrue =
            |draft: &Self| draft.to_policy().is_ok_and(|policy| policy.has_outgrown_its_description());

        let is_inherited =
            self.description == before.description && is_an_examples_description(&self.description);
        if is_inherited && is_untrue(self) && !is_untrue(before) {
            self.description.clear();
        }
    }

    pub fn path_lints(&self, accepted: Accepted) -> Vec<Lint> {
        let paths: Vec<_> = self.paths().iter().map(|(kind, path)| (*kind, path.as_str())).collect();
        lint::check_paths(&paths, &self.bucket, accepted)
    }

    /// Forgets what was accepted of paths that have gone since `before`, or the next such slip would pass unasked.
    pub fn drop_spent_accepts(&mut self, before: &Self) {
        if self.accepted == Accepted::default() {
            return;
        }

        let kinds =
            |draft: &Self| draft.path_lints(Accepted::default()).iter().map(|lint| lint.kind).collect();
        let [had, has]: [Accepted; 2] = [kinds(before), kinds(self)];
        let is_spent = |kind: &Kind| had.contains(*kind) && !has.contains(*kind);
        self.accepted = self.accepted.iter().filter(|kind| !is_spent(kind)).collect();
    }

    /// All that the operator chose the words of.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let of_tabs = std::iter::once(self).chain(&self.siblings).flat_map(|tab| {
            tab.paths()
                .iter()
                .map(|(_, path)| path.as_str())
                .chain([tab.description.as_str(), tab.bucket.as_str()])
        });
        of_tabs.chain(self.values.iter().map(|(_, value)| value))
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        const PER_TEXT: usize = 64;
        self.texts().chain(self.text.as_deref()).map(|text| text.len() + PER_TEXT).sum()
    }

    pub fn paths(&self) -> &[(PathKind, String)] {
        if let Reach::Paths(paths) = &self.reach { paths } else { &[] }
    }

    pub fn is_whole_bucket(&self) -> bool {
        self.reach == Reach::WholeBucket
    }

    /// The first takes the place of the path at `replaced`. Returns where the last one stands.
    pub fn put_paths(
        &mut self,
        mut replaced: Option<usize>,
        new: impl Iterator<Item = (PathKind, String)>,
    ) -> usize {
        let mut place = 0;
        for (kind, path) in new {
            let mut paths =
                if let Reach::Paths(paths) = &mut self.reach { std::mem::take(paths) } else { Vec::new() };

            let replaced = replaced.take().filter(|&index| index < paths.len());
            let own_place = replaced.filter(|&index| paths.remove(index).0 == kind);
            place = own_place.unwrap_or(paths.partition_point(|(other, _)| *other <= kind));

            paths.insert(place, (kind, path));
            self.reach = Reach::Paths(paths);
        }
        place
    }

    /// `places` are in rising order.
    pub fn remove_paths(&mut self, places: &[usize]) {
        if let Reach::Paths(paths) = &mut self.reach {
            let mut all_places = 0..;
            paths.retain(|_| all_places.next().is_some_and(|place| places.binary_search(&place).is_err()));
        }
    }

    pub fn places_of(&self, is_wanted: impl Fn(&(PathKind, String)) -> bool) -> Vec<usize> {
        (0..self.paths().len()).filter(|&place| is_wanted(&self.paths()[place])).collect()
    }

    /// A copy that is fit for the screen, and for nothing else. `None` if there is nothing to hide.
    pub fn veiled(&self, veil: &Veil) -> Option<Self> {
        if !self.texts().any(|text| veil.hides(text)) {
            return None;
        }

        let mut copy = self.clone();
        copy.description = veil.over(&self.description);
        if veil.hides(&self.bucket) {
            copy.bucket.clear();
        }
        if let Reach::Paths(paths) = &mut copy.reach {
            paths.iter_mut().for_each(|(_, path)| *path = veil.over(path));
        }
        self.values.iter().for_each(|(name, value)| copy.values.set(name, veil.over(value)));
        Some(copy)
    }
}
