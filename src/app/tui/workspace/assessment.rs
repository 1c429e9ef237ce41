//! What follows from a draft: its policy, its grant, what is missing and what looks wrong.

use super::connection::Connection;
use super::draft::Draft;
use super::outline::Outline;
use crate::Error;
use crate::app::tui::panel::Panel;
use crate::app::workflow::preview::{self, GrantPreview};
use crate::credential::Parent;
use crate::policy::lint::{self, Lint};
use crate::policy::{Grant, Policy, PolicyList};
use serde_json::{Map, Value};

#[derive(Debug)]
pub(crate) struct Assessment {
    /// With whatever could be the parent's secret hidden.
    pub draft: Draft,
    pub(super) outline: Option<Outline>,
    /// The grant, or else the nearest thing to show while it is unfinished. Only [`Self::grant`] is signed.
    pub sketch: Option<Grant>,
    pub variables: Vec<String>,
    /// Why there is no grant.
    pub needs: Vec<Need>,
    /// The errors and warnings that it does not accept.
    pub lints: Vec<Lint>,
    /// Why the parent or its profile would refuse to mint it.
    pub over_limit: Option<Error>,
    /// The assessment of each tab, if there are several.
    pub tabs: Vec<Assessment>,
    /// What would be saved, once every tab is finished.
    pub policies: Option<PolicyList>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// Something looks like a secret, and only the real one can tell.
    Unlock,
    NoSecret,
    Bucket,
    Action,
    Path,
    ValidPath,
    Value(String),
    ShorterPaths,
}

impl Need {
    /// Where it is fixed.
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
            Self::Unlock => "its hidden part checked against the parent's secret".into(),
            Self::NoSecret => "the parent's secret taken out of it".into(),
            Self::Bucket => "a bucket".into(),
            Self::Path => "a path".into(),
            Self::Action => "at least one action".into(),
            Self::ValidPath => "a valid path".into(),
            Self::Value(name) => format!("a value for ${{{name}}}"),
            Self::ShorterPaths => "paths of at most 1,024 bytes once filled".into(),
        }
    }
}

impl Assessment {
    pub(super) fn of(draft: Draft, connection: &Connection) -> Self {
        let tabs = if draft.siblings.is_empty() { Vec::new() } else { draft.tabs() };
        let tabs: Vec<Self> = tabs.into_iter().map(|tab| Self::of(tab, connection)).collect();
        let veiled = draft.veiled(connection.veil());
        let is_veiled = veiled.is_some();
        let draft = veiled.unwrap_or(draft);

        let outline = Outline::of(&draft);
        let mut needs = Vec::new();
        needs.extend(is_veiled.then(|| if connection.is_locked() { Need::Unlock } else { Need::NoSecret }));
        needs.extend(missing_parts(outline.as_ref()));

        let policy = outline.as_ref().map(|outline| &outline.policy);
        let mut variables: Vec<String> =
            policy.iter().flat_map(|policy| policy.variables()).map(str::to_owned).collect();
        for name in tabs.iter().flat_map(|tab| &tab.variables) {
            variables.extend((!variables.contains(name)).then(|| name.clone()));
        }
        let sketch = policy.and_then(|policy| sketch(policy, &draft, &mut needs));

        let grant = sketch.as_ref().filter(|_| needs.is_empty());
        // A fix would write the veil into the policy.
        let lints = if is_veiled { Vec::new() } else { lints(&draft, policy, grant) };
        let over_limit = policy.and_then(|policy| connection.check_limits(policy).err());
        let over_limit = over_limit.or_else(|| tabs.iter().find_map(|tab| tab.over_limit.clone()));

        let mut whole =
            Self { draft, outline, sketch, variables, needs, lints, over_limit, tabs, policies: None };
        let policies: Option<Vec<Policy>> = whole.each().iter().map(|tab| tab.policy().cloned()).collect();
        whole.policies = policies.and_then(|policies| PolicyList::new(policies).ok());
        whole
    }

    /// Its tabs, or else itself.
    pub fn each(&self) -> &[Self] {
        if self.tabs.is_empty() { std::slice::from_ref(self) } else { &self.tabs }
    }

    /// The grants of the tabs that are finished.
    pub fn grants(&self) -> impl Iterator<Item = &Grant> + Clone {
        self.each().iter().filter_map(Self::grant)
    }

    pub fn needs_gateway(&self) -> bool {
        !self.tabs.is_empty() || !self.draft.may_overwrite
    }

    /// What would be signed.
    pub fn grant(&self) -> Option<&Grant> {
        self.sketch.as_ref().filter(|_| self.needs.is_empty() && self.first_error().is_none())
    }

    pub fn first_error(&self) -> Option<&Lint> {
        self.lints.iter().find(|lint| lint.kind.is_error())
    }

    /// The policy in the form.
    pub fn policy(&self) -> Option<&Policy> {
        let outline = self.outline.as_ref().filter(|outline| outline.is_whole() && !self.is_veiled())?;
        Some(&outline.policy)
    }

    pub fn is_veiled(&self) -> bool {
        matches!(self.needs.first(), Some(Need::Unlock | Need::NoSecret))
    }

    /// The claims for the preview. What is missing is `null`.
    pub fn claims(&self, parent: &Parent, now: i64) -> Option<Map<String, Value>> {
        let mut claims = preview::claims(parent, self.sketch.as_ref()?, now).ok()?;

        for (name, need) in [("bucket", Need::Bucket), ("actions", Need::Action), ("paths", Need::Path)] {
            if self.needs.contains(&need) {
                claims[name] = Value::Null;
            }
        }
        Some(claims)
    }
}

fn missing_parts(outline: Option<&Outline>) -> Vec<Need> {
    let Some(outline) = outline else { return vec![Need::ValidPath] };

    let parts = [
        (outline.lacks_bucket, Need::Bucket),
        (outline.lacks_action, Need::Action),
        (outline.lacks_path, Need::Path),
    ];
    parts.into_iter().filter_map(|(is_missing, need)| is_missing.then_some(need)).collect()
}

fn sketch(policy: &Policy, draft: &Draft, needs: &mut Vec<Need>) -> Option<Grant> {
    let GrantPreview { grant, unfilled } = GrantPreview::of(policy, &draft.values);
    needs.extend(unfilled.into_iter().map(|(name, _)| Need::Value(name)));
    needs.extend(grant.is_err().then_some(Need::ShorterPaths));
    grant.ok()
}

fn lints(draft: &Draft, outline: Option<&Policy>, grant: Option<&Grant>) -> Vec<Lint> {
    let token_bytes = grant.map(Grant::token_bytes).or(outline.map(Policy::least_token_bytes));

    let mut lints = lint::check_operations(draft.scope, draft.actions, draft.is_whole_bucket());
    lints.extend(draft.path_lints(draft.accepted));
    lints.extend(token_bytes.and_then(lint::check_token_size));
    lints.extend(lint::check_ttl(draft.ttl));
    lints.retain(|lint| !draft.accepted.contains(lint.kind));
    lints
}
