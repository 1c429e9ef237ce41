//! A policy in the making: unlike a `Policy`, it may be unfinished.

use crate::Result;
use crate::policy::{ActionSet, Jurisdiction, Operations, PathKind, Paths, Policy, Scope, Template, Ttl};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::tui) struct Draft {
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
        }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        const PER_PATH: usize = 64;
        self.description.len() + self.paths.iter().map(|(_, path)| path.len() + PER_PATH).sum::<usize>()
    }

    pub fn to_policy(&self) -> Result<Policy> {
        let of_kind = |wanted| {
            let paths = self.paths.iter().filter(move |(kind, _)| *kind == wanted);
            paths.map(|(_, path)| Template::parse(path)).collect::<Result<_>>()
        };
        Ok(Policy {
            description: self.description.clone(),
            bucket: self.bucket.parse()?,
            jurisdiction: self.jurisdiction,
            operations: match self.scope {
                Some(scope) => Operations::from_scope(scope),
                None => Operations::from_actions(self.actions.iter())?,
            },
            paths: if self.paths.is_empty() {
                Paths::whole_bucket()
            } else {
                Paths::listed(of_kind(PathKind::Prefix)?, of_kind(PathKind::Object)?)?
            },
            ttl: self.ttl,
        })
    }

    pub fn set_scope(&mut self, scope: Scope) {
        (self.scope, self.actions) = (Some(scope), scope.actions());
    }

    /// Adds a path, or replaces the one at `index`, and returns where it stands.
    pub fn put_path(&mut self, index: Option<usize>, kind: PathKind, path: String) -> usize {
        let same_kind = index.filter(|&index| self.paths.remove(index).0 == kind);
        let place = same_kind.unwrap_or(self.paths.partition_point(|(other, _)| *other <= kind));
        self.paths.insert(place, (kind, path));
        place
    }
}
