//! One finding about a policy, with its place and its fix.

use super::kind::{Accepted, Kind};
use crate::Finding;
use crate::error::Remedy;
use crate::policy::file::Notation;
use crate::policy::{ActionSet, PathKind, Scope, Ttl};

pub(crate) struct Slip {
    pub kind: Kind,
    /// A few words that fit beside the path.
    pub brief: String,
    /// Goes on from "the prefix ...".
    pub problem: String,
    /// What was probably meant, where that can be told.
    pub better: Option<String>,
    /// The kind of path that was probably meant, if it is not the written one.
    pub better_as: Option<PathKind>,
    /// What to do where no rewrite is offered.
    pub advice: &'static str,
}

/// The part of a policy that a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Operations,
    /// The paths as a whole.
    Paths,
    /// One path, counted through the prefixes and then the objects.
    Path(usize),
    Ttl,
}

/// A change that the builder makes with one key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fix {
    ReplacePath(PathKind, String),
    RemovePath,
    AddPrefix,
    SetScope(Scope),
    AddActions(ActionSet),
    SetTtl(Ttl),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lint {
    pub field: Field,
    pub kind: Kind,
    /// A few words that fit beside the field.
    pub brief: String,
    pub message: String,
    pub help: String,
    pub fix: Option<Fix>,
}

impl Lint {
    /// `accepted` and `notation` are the policy's, so that the help can give its exact `accept` line.
    pub fn finding(&self, accepted: Accepted, notation: Notation) -> Finding {
        if self.kind.is_error() {
            return named(Finding::error(&self.message), self.kind, &self.help, accepted, notation);
        }

        let warning = Finding::warning(&self.message).named(self.kind.name());
        if self.kind == Kind::LongTtl {
            return warning.fix_by(&format!("{}; ", self.help), Remedy::new(Remedy::OUTLIVE_TTL));
        }
        warning.fix(&self.help)
    }
}

/// The error with its name and its fix, and then with the way to accept it, if there is one.
pub(super) fn named(
    error: Finding,
    kind: Kind,
    help: &str,
    accepted: Accepted,
    notation: Notation,
) -> Finding {
    let error = error.named(kind.name());
    if !kind.can_be_accepted() {
        return error.fix(help);
    }

    let names = format!("[\"{}\"]", accepted.with([kind]).names().join("\", \""));
    let remedy = Remedy::about(Remedy::ACCEPT, (notation.pair)("accept", &names));
    error.fix_by(&format!("{help}. If it is meant, "), remedy)
}

impl Slip {
    pub fn new(kind: Kind, brief: &str, problem: &str) -> Self {
        let advice = "name a folder such as \"photos/\", or one exact key";
        Self { kind, brief: brief.into(), problem: problem.into(), better: None, better_as: None, advice }
    }

    pub fn meaning(self, better: Option<impl Into<String>>) -> Self {
        Self { better: better.map(Into::into), ..self }
    }

    pub(super) fn meant_as_prefix(self) -> Self {
        Self { better_as: Some(PathKind::Prefix), ..self }
    }

    pub fn advising(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }
}
