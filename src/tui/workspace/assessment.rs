//! What follows from a draft: its policy, its grant, what is missing and what looks wrong.

use super::draft::Draft;
use crate::credential::{Parent, claims};
use crate::policy::lint::{self, Warning};
use crate::policy::{Action, ActionSet, Grant, Policy, Template, Vars, check_value};
use crate::tui::panel::Panel;
use serde_json::{Map, Value};

/// Stands in for a missing bucket. No real one is shown in its place.
const ANY_BUCKET: &str = "bucket";

#[derive(Debug)]
pub(crate) struct Assessment {
    pub draft: Draft,
    /// What would be saved.
    pub policy: Option<Policy>,
    /// What would be signed.
    pub grant: Option<Grant>,
    /// The grant, or else the nearest thing to show while it is unfinished. It is never signed.
    pub sketch: Option<Grant>,
    pub variables: Vec<String>,
    /// Why there is no grant.
    pub needs: Vec<Need>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Bucket,
    Action,
    ValidPath,
    Value(String),
    ShorterPaths,
}

impl Need {
    /// Where it is mended.
    pub fn panel(&self) -> Panel {
        match self {
            Self::Bucket => Panel::Bucket,
            Self::Action => Panel::Operations,
            _ => Panel::Paths,
        }
    }

    /// Goes on from "the policy needs".
    pub fn words(&self) -> String {
        match self {
            Self::Bucket => "a bucket".into(),
            Self::Action => "at least one action".into(),
            Self::ValidPath => "a valid path".into(),
            Self::Value(name) => format!("a value for ${{{name}}}"),
            Self::ShorterPaths => "paths of at most 1,024 bytes once filled".into(),
        }
    }
}

impl Assessment {
    pub(super) fn of(draft: Draft) -> Self {
        let mut needs = Vec::new();
        let outline = outline(&draft, &mut needs);
        let is_policy = needs.is_empty();

        let variables: Vec<String> = outline.iter().flat_map(Policy::variables).map(str::to_owned).collect();
        let values = values_or_names(&draft, &variables, &mut needs);
        let sketch = outline.as_ref().and_then(|policy| policy.fill_with(|name| values.get(name)).ok());
        if outline.is_some() && sketch.is_none() {
            needs.push(Need::ShorterPaths);
        }

        let grant = sketch.clone().filter(|_| needs.is_empty());
        let warnings = warnings(&draft, outline.as_ref(), grant.as_ref());
        Self { draft, policy: outline.filter(|_| is_policy), grant, sketch, variables, needs, warnings }
    }

    /// The claims for the preview, from the same function that makes the signed ones. What is missing is `null`.
    pub fn claims(&self, parent: &Parent, now: i64) -> Option<Map<String, Value>> {
        let json = claims::to_json(parent, self.sketch.as_ref()?, now);
        let mut claims: Map<String, Value> = serde_json::from_slice(&json).ok()?;

        for (name, need) in [("bucket", Need::Bucket), ("actions", Need::Action)] {
            if self.needs.contains(&need) {
                claims[name] = Value::Null;
            }
        }
        Some(claims)
    }
}

/// The draft as a policy, with a stand-in for each part that it still needs.
fn outline(draft: &Draft, needs: &mut Vec<Need>) -> Option<Policy> {
    let mut completed = draft.clone();
    if draft.bucket.is_empty() {
        needs.push(Need::Bucket);
        completed.bucket = ANY_BUCKET.into();
    }
    if draft.actions.is_empty() {
        needs.push(Need::Action);
        completed.actions = ActionSet::of(&[Action::GetBucketLocation]);
    }

    let outline = completed.to_policy().ok();
    if outline.is_none() {
        let has_broken_path = draft.paths.iter().any(|(_, path)| Template::parse(path).is_err());
        needs.push(if has_broken_path { Need::ValidPath } else { Need::Bucket });
    }
    outline
}

/// A variable without a value stands for itself.
fn values_or_names(draft: &Draft, variables: &[String], needs: &mut Vec<Need>) -> Vars {
    let mut values = Vars::new();
    for name in variables {
        match check_value(name, draft.values.get(name)) {
            Ok(value) => values.set(name, value),
            Err(_) => {
                needs.push(Need::Value(name.clone()));
                values.set(name, format!("${{{name}}}"));
            }
        }
    }
    values
}

fn warnings(draft: &Draft, outline: Option<&Policy>, grant: Option<&Grant>) -> Vec<Warning> {
    let paths: Vec<_> = draft.paths.iter().map(|(kind, path)| (*kind, path.as_str())).collect();

    let mut warnings = lint::check_operations(draft.scope, draft.actions, paths.is_empty());
    warnings.extend(lint::check_paths(&paths, &draft.bucket));
    warnings.extend(outline.and_then(|policy| lint::check_token_size(policy.least_token_bytes())));
    warnings.extend(lint::check_ttl(draft.ttl));

    if let (Some(policy), Some(grant)) = (outline, grant) {
        warnings.extend(crate::explain::check_filled(policy, grant, |name| draft.values.get(name)));
    }
    warnings
}
