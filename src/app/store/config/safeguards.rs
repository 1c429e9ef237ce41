//! What a profile does against slips: a colour to be known by, and limits on what it mints.

use crate::policy::{
    Action, ActionSet, Bucket, Category, Change, Grant, Operations, Paths, Policy, Scope, Ttl, compare,
};
use crate::text::words::join_some;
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

    pub fn named(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|color| color.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::new(
                "this profile's color is unknown",
                text::did_you_mean(name, &Self::ALL.map(Self::name)),
            )
        })
    }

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

    pub fn check(self, profile_name: &str, policy: &Policy) -> Result<()> {
        self.check_parts(profile_name, &policy.bucket, policy.operations, policy.ttl)
    }

    pub fn check_grant(self, profile_name: &str, grant: &Grant) -> Result<()> {
        self.check_parts(profile_name, &grant.bucket, grant.operations, grant.ttl)
    }

    /// The limits say nothing about paths, so those are left out of the comparison.
    fn check_parts(
        self,
        profile_name: &str,
        bucket: &Bucket,
        operations: Operations,
        ttl: Ttl,
    ) -> Result<()> {
        if self.max_ttl.is_none() && !self.is_read_only {
            return Ok(());
        }

        let allowed = match operations.scope() {
            _ if !self.is_read_only => operations,
            Some(_) => Operations::from_scope(Scope::AdminReadOnly),
            None => Operations::from_actions(reading_actions().iter())?,
        };
        let policy = |operations, ttl| Policy {
            ttl,
            ..Policy::new(bucket.clone(), operations, Paths::whole_bucket())
        };
        let comparison = compare(&policy(allowed, self.max_ttl.unwrap_or(ttl)), &policy(operations, ttl));
        if comparison.is_within() {
            return Ok(());
        }

        let beyond: Vec<String> = comparison.gained().iter().map(Change::to_string).collect();
        let (limits, beyond) = (self.limits_in_brief(), join_some(&beyond, MOST_CHANGES_NAMED, "and"));
        Err(Error::new(
            format!("the profile {profile_name} is limited ({limits}), and this has {beyond}"),
            "narrow the policy, use another profile, or change its read_only or max_ttl",
        ))
    }
}
