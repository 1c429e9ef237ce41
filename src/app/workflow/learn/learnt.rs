//! A policy made of the actions and paths that were used.

use super::ceiling::Ceiling;
use super::spelling::{Spelling, SpeltPath};
use super::used_path::UsedPath;
use crate::policy::lint::values::is_about_values;
use crate::policy::{ActionSet, Operations, PathKind, Paths, Policy, Vars, WRITING};
use crate::{Error, Finding, Result};

/// A policy that is within its ceiling.
pub(crate) struct Learnt {
    pub policy: Policy,
    /// With them, it serves what was seen.
    pub values: Vars,
    /// What may not serve the next run, or grants more than was used.
    pub advice: Vec<Finding>,
    pub(super) paths: Vec<SpeltPath>,
}

pub(super) fn withheld() -> Error {
    let message = "the learnt policy cannot be shown to be within the ceiling, so it is withheld";

    Error::new(message, "write it from a trace of the requests")
}

impl Learnt {
    pub(super) fn of(
        actions: ActionSet,
        used: Vec<UsedPath>,
        ceiling: &Ceiling,
        spelling: Spelling,
    ) -> Result<Self> {
        let spelt = spelling.spell(used, ceiling);
        let of_kind = |wanted| -> Vec<&str> {
            spelt
                .paths
                .iter()
                .filter(|path| path.used.kind() == wanted)
                .map(|path| path.written.as_str())
                .collect()
        };

        let paths = match (of_kind(PathKind::Prefix).as_slice(), of_kind(PathKind::Object).as_slice()) {
            ([""], _) => Paths::whole_bucket(),
            // Only the bucket itself was asked about, and a policy cannot do without paths.
            ([], []) => ceiling.grant.to_policy()?.paths,
            (prefixes, objects) => Paths::only(prefixes, objects)?,
        };
        let operations = Operations::from_actions(actions.iter())?;
        let may_overwrite = ceiling.policy.may_overwrite || !actions.has_any(WRITING);
        let mut policy =
            Policy { description: String::new(), may_overwrite, operations, paths, ..ceiling.policy.clone() };

        // What the ceiling accepts of its own paths says nothing of these.
        let has_variables = !policy.variables().is_empty();
        policy.accepted =
            policy.accepted.iter().filter(|&kind| has_variables && is_about_values(kind)).collect();
        let policy = policy.accepting_its_paths();

        if !ceiling.holds(&policy)? {
            return Err(withheld());
        }
        Ok(Self { policy, values: spelt.values, advice: spelt.advice, paths: spelt.paths })
    }
}
