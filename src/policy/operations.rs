//! Scopes, and the choice between a scope and single actions.

use super::{Action, ActionSet, Category, iam};
use crate::{Error, ErrorKind, Result, text};
use std::cell::LazyCell;
use std::{fmt, str::FromStr};

/// One of R2's four preset permissions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scope {
    /// Read and list objects.
    ObjectReadOnly,
    /// Read, write and list objects.
    ObjectReadWrite,
    /// Also view the bucket's configuration and read the data catalog.
    AdminReadOnly,
    /// Also edit the bucket's configuration and write the data catalog.
    AdminReadWrite,
}

impl Scope {
    pub(crate) const ALL: [Self; 4] =
        [Self::ObjectReadOnly, Self::ObjectReadWrite, Self::AdminReadOnly, Self::AdminReadWrite];

    /// The name as Cloudflare writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::ObjectReadOnly => "object-read-only",
            Self::ObjectReadWrite => "object-read-write",
            Self::AdminReadOnly => "admin-read-only",
            Self::AdminReadWrite => "admin-read-write",
        }
    }

    pub(crate) fn writes(self) -> bool {
        matches!(self, Self::ObjectReadWrite | Self::AdminReadWrite)
    }

    pub(crate) fn is_admin(self) -> bool {
        matches!(self, Self::AdminReadOnly | Self::AdminReadWrite)
    }

    /// Our reading of Cloudflare's descriptions: it publishes no action-by-action table.
    pub(crate) fn actions(self) -> ActionSet {
        let read = Category::Read.actions();
        if self.writes() {
            read.union(Category::Write.actions()).union(Category::Multipart.actions())
        } else {
            read
        }
    }
}

impl FromStr for Scope {
    type Err = Error;

    /// Reads a name in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|scope| scope.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let help = text::did_you_mean(name, &Self::ALL.map(Self::name));
            Error::new(format!("unknown scope {}", text::quoted(name)), help).of_kind(ErrorKind::Policy)
        })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A scope, or at least one action. Never both: R2 refuses a token that has both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operations {
    scope: Option<Scope>,
    actions: ActionSet,
}

impl Operations {
    /// Everything that a scope grants.
    pub fn from_scope(scope: Scope) -> Self {
        Self { scope: Some(scope), actions: scope.actions() }
    }

    /// Just these actions. None at all is an error.
    pub fn from_actions(actions: impl IntoIterator<Item = Action>) -> Result<Self> {
        let actions: ActionSet = actions.into_iter().collect();
        if actions.is_empty() {
            let error =
                Error::new("the list of actions is empty", "name at least one action, or use a scope");
            return Err(error.of_kind(ErrorKind::Policy));
        }
        Ok(Self { scope: None, actions })
    }

    /// A scope written beside actions: the actions alone count, and must lie within it.
    pub(crate) fn narrowed(scope: Option<Scope>, actions: Self) -> Result<Self> {
        let Some(scope) = scope else { return Ok(actions) };
        let beyond = actions.actions.without(scope.actions());
        if beyond.is_empty() {
            return Ok(actions);
        }
        Err(Error::new(
            format!("the scope {scope} does not cover {}", text::join(&beyond.names(), "or")),
            "drop the scope to sign these actions, or drop the actions that it does not cover",
        ))
    }

    /// The scope, if one was chosen.
    pub fn scope(self) -> Option<Scope> {
        self.scope
    }

    /// The chosen actions, or those that the scope is taken to cover.
    pub fn actions(self) -> impl Iterator<Item = Action> {
        self.actions.iter()
    }

    /// The chosen actions that are not known to work in a locally signed token.
    pub(crate) fn unconfirmed(self) -> ActionSet {
        self.actions.intersection(Category::Unconfirmed.actions())
    }

    /// What is left where no object may be replaced: whoever writes may not delete, or the two would do that.
    pub(crate) fn kept(self, may_overwrite: bool) -> ActionSet {
        let actions = self.action_set();
        if may_overwrite || !actions.has_any(super::WRITING) {
            actions
        } else {
            actions.without(ActionSet::of(super::DELETING))
        }
    }

    pub(crate) fn action_set(self) -> ActionSet {
        self.actions
    }
}

impl Action {
    /// Reads the names of one list. What one of IAM's names takes on R2 depends on the others.
    pub(crate) fn reader_of(list: &[&str]) -> impl Fn(&str) -> Result<Self> {
        let list_reads = LazyCell::new(|| iam::actions_for(list).contains(Self::GetObject));

        move |name| {
            let known = Self::ALL.iter().copied().find(|action| action.name().eq_ignore_ascii_case(name));
            known.ok_or_else(|| {
                let help = iam::advice(name, *list_reads).unwrap_or_else(|| nearest_action(name));
                Error::new(format!("unknown action {}", text::quoted(name)), help)
            })
        }
    }
}

impl FromStr for Action {
    type Err = Error;

    /// Reads a name in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        Self::reader_of(&[])(name).map_err(|error| error.of_kind(ErrorKind::Policy))
    }
}

pub(super) fn nearest_action(name: &str) -> String {
    let bare = iam::without_service(name);
    if ["listobjects", "list"].contains(&bare.to_ascii_lowercase().as_str()) {
        return "did you mean ListObjectsV2?".to_owned();
    }
    if name.parse::<Scope>().is_ok() {
        return "that is a scope: give it as the scope".to_owned();
    }

    let nearest =
        text::did_you_mean(bare, &Action::ALL.iter().map(|action| action.name()).collect::<Vec<_>>());
    if bare == name {
        nearest
    } else {
        format!("R2's actions have no s3: in front, nor all that IAM has; {nearest}")
    }
}
