//! What a profile does against slips: a colour to be known by, and limits on what it mints.

use crate::policy::{
    Action, ActionSet, Category, Change, Grant, Operations, Paths, Policy, Scope, Ttl, compare,
};
use crate::{Error, Result, text};

const MOST_CHANGES_NAMED: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Safeguards {
    pub color: Option<Color>,
    pub max_ttl: Option<Ttl>,
    pub is_read_only: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Color {
    Red,
    Yellow,
    Green,
    Cyan,
    Blue,
    Magenta,
}

impl Color {
    pub const ALL: [Self; 6] = [Self::Red, Self::Yellow, Self::Green, Self::Cyan, Self::Blue, Self::Magenta];

    pub fn name(self) -> &'static str {
        match self {
            Self::Red => "red",
            Self::Yellow => "yellow",
            Self::Green => "green",
            Self::Cyan => "cyan",
            Self::Blue => "blue",
            Self::Magenta => "magenta",
        }
    }
}

/// The actions that change nothing.
pub(crate) fn reading_actions() -> ActionSet {
    Category::Read.actions().union(ActionSet::of(&[Action::HeadBucket]))
}

impl Safeguards {
    /// `read-only, up to 1h`. Empty if there are none.
    pub fn limits_in_brief(self) -> String {
        let read_only = self.is_read_only.then(|| "read-only".to_owned());
        let lifetime = self.max_ttl.map(|ttl| format!("up to {ttl}"));

        read_only.into_iter().chain(lifetime).collect::<Vec<_>>().join(", ")
    }

    /// What a policy grants beyond the limits. They say nothing about its place.
    pub fn exceeded_by(self, policy: &Policy) -> Vec<Change> {
        let mut ceiling = Policy { paths: Paths::whole_bucket(), ..policy.clone() };
        ceiling.ttl = self.max_ttl.unwrap_or(policy.ttl);

        if self.is_read_only {
            let reading = Operations::from_actions(reading_actions().iter()).ok();
            let by_actions = reading.filter(|_| policy.operations.scope().is_none());
            ceiling.operations = by_actions.unwrap_or(Operations::from_scope(Scope::AdminReadOnly));
        }
        compare(&ceiling, policy).gained().to_vec()
    }

    pub fn check_grant(self, profile_name: &str, grant: &Grant) -> Result<()> {
        if self.max_ttl.is_none() && !self.is_read_only {
            return Ok(());
        }

        let policy = Policy::new(grant.bucket.clone(), grant.operations, Paths::whole_bucket());
        self.check(profile_name, &Policy { ttl: grant.ttl, ..policy })
    }

    pub fn check(self, profile_name: &str, policy: &Policy) -> Result<()> {
        let beyond: Vec<String> = self.exceeded_by(policy).iter().map(Change::to_string).collect();
        if beyond.is_empty() {
            return Ok(());
        }

        let (limits, beyond) = (self.limits_in_brief(), text::join_some(&beyond, MOST_CHANGES_NAMED, "and"));
        Err(Error::new(
            format!("the profile {profile_name} is limited ({limits}), and this has {beyond}"),
            "narrow the policy, use another profile, or change read_only or max_ttl in config.toml",
        ))
    }
}
