//! What the app needs of several policies, and of what they share.

use crate::Result;
use crate::policy::compare::of_lists;
use crate::policy::{
    ActionSet, Grant, Operations, Paths, Policy, PolicyList, Relation, Scope, Template, Ttl, Vars,
};

impl PolicyList {
    pub(crate) fn try_map(&self, change: impl FnMut(&Policy) -> Result<Policy>) -> Result<Self> {
        Self::new(self.iter().map(change).collect::<Result<Vec<_>>>()?)
    }

    /// The first that there is.
    pub(crate) fn description(&self) -> &str {
        self.iter().map(Policy::description).find(|text| !text.is_empty()).unwrap_or_default()
    }

    pub(crate) fn buckets(&self) -> Vec<&str> {
        distinct(self.iter().map(|policy| policy.bucket.as_str()))
    }

    pub(crate) fn variables(&self) -> Vec<&str> {
        distinct(self.iter().flat_map(Policy::variables))
    }

    pub(crate) fn written(&self) -> impl Iterator<Item = &str> + Clone {
        self.iter().flat_map(|policy| policy.paths.written())
    }

    pub(crate) fn longest_ttl(&self) -> Ttl {
        self.iter().map(Policy::ttl).max().unwrap_or_default()
    }

    /// `read write`, for all of them together.
    pub(crate) fn rights_in_brief(&self) -> String {
        let is_admin = |policy: &&Policy| policy.operations.scope().is_some_and(Scope::is_admin);
        let admin = self.iter().filter(is_admin).max_by_key(|policy| policy.operations.actions().count());
        let all = Operations::from_actions(self.iter().flat_map(|policy| policy.operations.actions()));
        admin.map(Policy::operations).or(all.ok()).map(Operations::in_brief).unwrap_or_default()
    }

    pub(crate) fn summary(&self) -> String {
        match &self[..] {
            [only] => only.summary().to_string(),
            several => Vec::from_iter(several.iter().map(|policy| policy.summary().can)).join(" "),
        }
    }

    /// It grants the same, with those joined that have the same paths or the same actions.
    pub(crate) fn joined(&self) -> Result<Self> {
        let mut kept: Vec<Policy> = Vec::new();
        for policy in self.iter() {
            let (mut policy, mut place) = (policy.clone(), kept.len());
            while let Some(index) = kept.iter().position(|other| other.can_join(&policy)) {
                policy = kept.remove(index).united_with(&policy)?;
                place = place.min(index);
            }
            kept.insert(place, policy);
        }
        Self::new(kept)
    }
}

impl Policy {
    fn can_join(&self, other: &Self) -> bool {
        let terms =
            |policy: &Self| (policy.jurisdiction, policy.account.clone(), policy.ttl, policy.may_overwrite);
        if self.bucket != other.bucket || terms(self) != terms(other) {
            return false;
        }
        let Ok(both) = self.united_with(other) else { return false };
        let apart = [self.clone(), other.clone()];
        both.refuse_oversize_token().is_ok() && of_lists(&apart, &[both]).relation() == Relation::Same
    }

    /// Every action of either, on every path of either. A scope stays for as long as it covers them.
    pub(crate) fn united_with(&self, other: &Self) -> Result<Self> {
        let operations = match (self.operations, other.operations) {
            (own, more) if own.action_set().has_all(more.action_set()) => own,
            (own, more) => Operations::from_actions(own.actions().chain(more.actions()))?,
        };
        let accepted = self.accepted.with(other.accepted.iter());
        let may_overwrite = self.may_overwrite && other.may_overwrite;
        Ok(Self {
            operations,
            paths: self.paths.united_with(&other.paths)?,
            accepted,
            may_overwrite,
            ..self.clone()
        })
    }

    /// The values that it has no variable for are left out.
    pub(crate) fn own_values(&self, vars: &Vars) -> Vars {
        let used = self.variables();
        vars.iter().filter(|(name, _)| used.contains(name)).collect()
    }
}

impl Paths {
    /// A path that one of the other side covers goes.
    fn united_with(&self, other: &Self) -> Result<Self> {
        if self.is_whole_bucket() || other.is_whole_bucket() {
            return Ok(Self::whole_bucket());
        }
        // A last `$` may be the start of the other's variable.
        let lies_under = |path: &Template, prefixes: &[Template]| {
            let is_above = |prefix: &&Template| path != *prefix && !prefix.as_str().ends_with('$');
            prefixes.iter().filter(is_above).any(|prefix| path.as_str().starts_with(prefix.as_str()))
        };
        let of_both = |own: &[Template], more: &[Template]| -> Vec<Template> {
            let added = more.iter().filter(|path| !own.contains(path) && !lies_under(path, &self.prefixes));
            own.iter().filter(|path| !lies_under(path, &other.prefixes)).chain(added).cloned().collect()
        };
        Self::listed(of_both(&self.prefixes, &other.prefixes), of_both(&self.objects, &other.objects))
    }
}

impl Grant {
    /// What the credential behind a gateway allows. The gateway keeps the rest.
    pub(crate) fn for_signing(&self) -> Result<Self> {
        let kept = self.operations.kept(self.may_overwrite);
        let operations = if kept == self.operations.action_set() {
            self.operations
        } else {
            Operations::from_actions(kept.iter())?
        };
        Ok(Self { operations, may_overwrite: true, ..self.clone() })
    }

    /// What both allow, if that is anything.
    pub(crate) fn shared_with(&self, other: &Self) -> Option<Self> {
        let has_other_account =
            self.account.is_some() && other.account.is_some() && self.account != other.account;
        if (&self.bucket, self.jurisdiction) != (&other.bucket, other.jurisdiction) || has_other_account {
            return None;
        }

        let (mut prefixes, mut objects) = (Vec::new(), Vec::new());
        for (own, limit) in [(other, self), (self, other)] {
            prefixes.extend(own.prefixes().filter(|path| limit.covers_prefix(path)));
            objects.extend(
                own.objects()
                    .filter(|&key| limit.covers_prefix(key) || limit.objects().any(|named| named == key)),
            );
        }
        let has_paths = !prefixes.is_empty() || !objects.is_empty();
        let [prefixes, objects] = [prefixes, objects]
            .map(|paths| distinct(paths.into_iter()).into_iter().map(Into::into).collect());

        (has_paths || (self.is_whole_bucket() && other.is_whole_bucket())).then_some(Self {
            account: self.account.clone().or(other.account.clone()),
            operations: self.operations_shared_with(other)?,
            prefixes,
            objects,
            ttl: self.ttl.min(other.ttl),
            may_overwrite: self.may_overwrite && other.may_overwrite,
            ..self.clone()
        })
    }

    /// A scope stays where it can, since the API takes nothing else.
    fn operations_shared_with(&self, other: &Self) -> Option<Operations> {
        let kept = |grant: &Self| grant.operations.kept(grant.may_overwrite);
        let actions: ActionSet = kept(self).intersection(kept(other));
        let scopes = self.operations.scope().zip(other.operations.scope());

        match scopes
            .map(|(own, others)| (own.is_admin() && others.is_admin(), own.writes() && others.writes()))
        {
            _ if self.operations == other.operations => Some(self.operations),
            Some((false, false)) => Some(Operations::from_scope(Scope::ObjectReadOnly)),
            Some((false, true)) => Some(Operations::from_scope(Scope::ObjectReadWrite)),
            Some((true, _)) => Some(Operations::from_scope(Scope::AdminReadOnly)),
            None => Operations::from_actions(actions.iter()).ok(),
        }
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
