//! What follows from a draft: its policy, its grant, what is missing and what looks wrong.

use super::{Draft, Panel};
use crate::credential::{Parent, claims};
use crate::policy::lint::{self, Warning};
use crate::policy::{Action, ActionSet, Grant, Policy, Template, Vars, check_value};
use serde_json::{Map, Value};

/// Stands in for a missing bucket. No real one is shown in its place.
const ANY_BUCKET: &str = "bucket";

#[derive(Debug)]
pub(in crate::tui) struct Assessment {
    pub draft: Draft,
    pub vars: Vars,
    /// What would be saved.
    pub policy: Option<Policy>,
    /// What would be signed.
    pub grant: Option<Grant>,
    /// The grant, or else the nearest thing to show while it is unfinished. It is never signed.
    pub sketch: Option<Grant>,
    pub variables: Vec<String>,
    /// Why there is no grant, each with the panel that mends it.
    pub missing: Vec<(Panel, String)>,
    pub warnings: Vec<Warning>,
}

impl Assessment {
    pub fn of(draft: &Draft, vars: &Vars) -> Self {
        let (mut missing, mut completed) = (Vec::new(), draft.clone());
        if draft.bucket.is_empty() {
            missing.push((Panel::Bucket, "a bucket".to_owned()));
            completed.bucket = ANY_BUCKET.into();
        }
        if draft.actions.is_empty() {
            missing.push((Panel::Operations, "at least one action".to_owned()));
            completed.actions = ActionSet::of(&[Action::GetBucketLocation]);
        }
        let outline = completed.to_policy().ok();
        if outline.is_none() {
            let is_broken = |(_, path): &&(_, String)| Template::parse(path).is_err();
            missing.extend(
                draft.paths.iter().find(is_broken).map(|_| (Panel::Paths, "a valid path".to_owned())),
            );
        }
        let is_whole = missing.is_empty();
        let variables: Vec<String> = outline.iter().flat_map(Policy::variables).map(str::to_owned).collect();
        let mut shown = Vars::new();
        for name in &variables {
            let value = check_value(name, vars.get(name)).ok();
            missing.extend(value.is_none().then(|| (Panel::Paths, format!("a value for ${{{name}}}"))));
            shown.set(name, value.map_or_else(|| format!("${{{name}}}"), str::to_owned));
        }
        let sketch = outline.as_ref().and_then(|policy| policy.fill_with(|name| shown.get(name)).ok());
        if outline.is_some() && sketch.is_none() {
            missing.push((Panel::Paths, "paths of at most 1,024 bytes once filled".to_owned()));
        }

        let mut warnings = warnings(draft, outline.as_ref());
        if let (Some(policy), Some(grant), true) = (&outline, &sketch, missing.is_empty()) {
            warnings.extend(lint::check_filled(policy, grant, |name| vars.get(name)));
        }
        Self {
            warnings,
            grant: sketch.clone().filter(|_| missing.is_empty()),
            policy: outline.filter(|_| is_whole),
            draft: draft.clone(),
            vars: vars.clone(),
            sketch,
            variables,
            missing,
        }
    }

    /// The claims for the preview, from the same function that makes the signed ones.
    pub fn claims(&self, parent: &Parent, now: i64) -> Option<Map<String, Value>> {
        let mut claims: Map<String, Value> =
            serde_json::from_slice(&claims::to_json(parent, self.sketch.as_ref()?, now)).ok()?;
        for (name, is_missing) in
            [("bucket", self.draft.bucket.is_empty()), ("actions", self.draft.actions.is_empty())]
        {
            if is_missing {
                claims[name] = Value::Null;
            }
        }
        Some(claims)
    }
}

fn warnings(draft: &Draft, outline: Option<&Policy>) -> Vec<Warning> {
    let paths: Vec<_> = draft.paths.iter().map(|(kind, path)| (*kind, path.as_str())).collect();
    let mut warnings = lint::check_operations(draft.scope, draft.actions, paths.is_empty());
    warnings.extend(lint::check_paths(&paths, &draft.bucket));
    warnings.extend(outline.and_then(|policy| lint::check_token_size(policy.least_token_bytes())));
    warnings.extend(lint::check_ttl(draft.ttl));
    warnings
}
