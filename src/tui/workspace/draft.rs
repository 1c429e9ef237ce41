//! A policy in the making: unlike a `Policy`, it may be unfinished.

use crate::Result;
use crate::policy::{
    ActionSet, Jurisdiction, Operations, PathKind, Paths, Policy, Scope, Template, Ttl, Vars,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Draft {
    pub description: String,
    /// Empty until one is picked.
    pub bucket: String,
    pub jurisdiction: Option<Jurisdiction>,
    /// `None` when single actions are chosen.
    pub scope: Option<Scope>,
    /// The chosen actions, or those that the scope covers.
    pub actions: ActionSet,
    /// The prefixes, then the objects.
    pub paths: Vec<(PathKind, String)>,
    pub ttl: Ttl,
    /// For minting. They are no part of the saved policy.
    pub values: Vars,
}

impl Default for Draft {
    fn default() -> Self {
        let scope = Scope::ObjectReadOnly;
        Self {
            description: String::new(),
            bucket: String::new(),
            jurisdiction: None,
            scope: Some(scope),
            actions: scope.actions(),
            paths: Vec::new(),
            ttl: Ttl::default(),
            values: Vars::new(),
        }
    }
}

impl Draft {
    pub fn of(policy: &Policy) -> Self {
        Self {
            description: policy.description.clone(),
            bucket: policy.bucket.to_string(),
            jurisdiction: policy.jurisdiction,
            scope: policy.operations.scope(),
            actions: policy.operations.action_set(),
            paths: policy.paths.iter().map(|(kind, path)| (kind, path.as_str().to_owned())).collect(),
            ttl: policy.ttl,
            values: Vars::new(),
        }
    }

    pub fn to_policy(&self) -> Result<Policy> {
        let operations = match self.scope {
            Some(scope) => Operations::from_scope(scope),
            None => Operations::from_actions(self.actions.iter())?,
        };

        Ok(Policy {
            description: self.description.clone(),
            bucket: self.bucket.parse()?,
            jurisdiction: self.jurisdiction,
            operations,
            paths: self.to_paths()?,
            ttl: self.ttl,
        })
    }

    fn to_paths(&self) -> Result<Paths> {
        if self.paths.is_empty() {
            return Ok(Paths::whole_bucket());
        }

        let of_kind = |wanted| {
            let paths = self.paths.iter().filter(move |(kind, _)| *kind == wanted);
            paths.map(|(_, path)| Template::parse(path)).collect::<Result<_>>()
        };
        Paths::listed(of_kind(PathKind::Prefix)?, of_kind(PathKind::Object)?)
    }

    /// Whether saving would write the same policy.
    pub fn is_saved_as(&self, saved: &Self) -> bool {
        let Self { description, bucket, jurisdiction, scope, actions, paths, ttl, values: _ } = saved;
        (&self.description, &self.bucket, &self.paths) == (description, bucket, paths)
            && (self.jurisdiction, self.scope, self.actions, self.ttl)
                == (*jurisdiction, *scope, *actions, *ttl)
    }

    /// All that the operator chose the words of.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let paths = self.paths.iter().map(|(_, path)| path.as_str());
        let values = self.values.iter().map(|(_, value)| value);
        paths.chain(values).chain([self.description.as_str(), self.bucket.as_str()])
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        const PER_TEXT: usize = 64;
        self.texts().map(|text| text.len() + PER_TEXT).sum()
    }

    /// The first takes the place of the path at `replaced`. Returns where the last one stands.
    pub fn put_paths(
        &mut self,
        mut replaced: Option<usize>,
        paths: impl Iterator<Item = (PathKind, String)>,
    ) -> usize {
        let mut place = 0;
        for (kind, path) in paths {
            let replaced = replaced.take().filter(|&index| index < self.paths.len());
            let own_place = replaced.filter(|&index| self.paths.remove(index).0 == kind);

            place = own_place.unwrap_or(self.paths.partition_point(|(other, _)| *other <= kind));
            self.paths.insert(place, (kind, path));
        }
        place
    }

    pub fn remove_path(&mut self, index: usize) {
        if index < self.paths.len() {
            self.paths.remove(index);
        }
    }
}
