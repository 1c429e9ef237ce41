//! What the command line replaces in a policy, or builds one from.

use crate::policy::lint::{Accepted, Kind};
use crate::policy::{Action, Operations, Paths, Policy, Scope};
use crate::{Error, Result};
use std::str::FromStr;

/// Each as it was typed. What is missing or empty stays as the policy has it.
pub(crate) struct Overrides<'a> {
    pub bucket: Option<&'a str>,
    pub jurisdiction: Option<&'a str>,
    pub scope: Option<&'a str>,
    pub actions: &'a [String],
    pub prefixes: &'a [String],
    pub objects: &'a [String],
    pub ttl: Option<&'a str>,
    pub accepted: &'a [String],
}

impl Overrides<'_> {
    pub fn replaces_more_than_ttl(&self) -> bool {
        [self.bucket, self.jurisdiction, self.scope].iter().any(|flag| flag.is_some())
            || [self.actions, self.prefixes, self.objects].iter().any(|flag| !flag.is_empty())
    }

    pub fn apply(&self, base: Option<&Policy>) -> Result<Policy> {
        let (bucket, operations) = (parsed("--bucket", self.bucket)?, self.operations()?);
        let bucket = bucket.or(base.map(|base| base.bucket.clone()));
        let Some((bucket, operations)) = bucket.zip(operations.or(base.map(Policy::operations))) else {
            let help = "name one (r2mint list shows them), or give --bucket with --scope or --action";
            return Err(Error::new("there is no policy to work from", help));
        };
        let keeps_paths = self.prefixes.is_empty() && self.objects.is_empty();
        let paths = if keeps_paths {
            base.map_or(Paths::whole_bucket(), |base| base.paths.clone())
        } else {
            Paths::only(self.prefixes, self.objects).map_err(|error| error.in_file("--prefix or --object"))?
        };
        // What a policy accepts of its own paths was never said of others.
        let kept = base.map(|base| base.accepted).unwrap_or_default().iter();
        let accepted = self.accepted()?.with(kept.filter(|kind| keeps_paths || !kind.is_error()));

        let mut policy = Policy {
            account: base.and_then(|base| base.account.clone()),
            accepted,
            may_overwrite: base.is_none_or(Policy::may_overwrite),
            description: base.map_or_else(String::new, |base| base.description.clone()),
            bucket,
            jurisdiction: parsed("--jurisdiction", self.jurisdiction)?
                .or(base.and_then(Policy::jurisdiction)),
            operations,
            paths,
            ttl: parsed("--ttl", self.ttl)?.or(base.map(Policy::ttl)).unwrap_or_default(),
        };

        let was_true = |base: &Policy| !base.has_outgrown_its_description();
        if self.replaces_more_than_ttl()
            && base.is_some_and(was_true)
            && policy.has_outgrown_its_description()
        {
            policy.description.clear();
        }
        Ok(policy)
    }

    fn accepted(&self) -> Result<Accepted> {
        let kinds: Result<Accepted> = self.accepted.iter().map(|name| name.trim().parse::<Kind>()).collect();
        kinds.map_err(|error| error.in_file("--accept"))
    }

    fn operations(&self) -> Result<Option<Operations>> {
        let scope: Option<Scope> = parsed("--scope", self.scope)?;
        if self.actions.is_empty() {
            return Ok(scope.map(Operations::from_scope));
        }

        let names: Vec<&str> = self.actions.iter().map(|name| name.trim()).collect();
        let (mut actions, mut findings) = (Vec::new(), Vec::new());
        for outcome in names.iter().copied().map(Action::reader_of(&names)) {
            match outcome {
                Ok(action) => actions.push(action),
                Err(error) => findings.push(error.first().clone().in_file("--action")),
            }
        }
        Error::unless_empty(findings)?;

        Operations::narrowed(scope, Operations::from_actions(actions)?).map(Some)
    }
}

fn parsed<T: FromStr<Err = Error>>(flag: &str, value: Option<&str>) -> Result<Option<T>> {
    value.map(str::parse).transpose().map_err(|error: Error| error.in_file(flag))
}
