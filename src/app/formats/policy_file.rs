//! What `check` finds in a sound policy file, each with its line.

use crate::app::formats::json_policy;
use crate::policy::file::read::read_located;
use crate::policy::file::{Notation, TOML};
use crate::policy::lint::{self, Field, Lint};
use crate::policy::{MAX_TOKEN_BYTES, Policy, PolicyList, token_too_large};
use crate::text::decode::UNDECODED;
use crate::{Finding, Result};
use std::collections::HashMap;

/// A file's policies, and where their parts stand.
#[derive(Clone, Debug)]
pub(crate) struct PolicyFile {
    pub policies: PolicyList,
    /// Said when a policy has both a scope and actions, or the file a byte that was not understood.
    pub note: Option<String>,
    /// For each policy.
    lines: Vec<HashMap<Field, usize>>,
    notation: Notation,
}

impl PolicyFile {
    /// TOML or JSON, whatever the file is called.
    pub fn read(source: &str) -> Result<Self> {
        let (located, notation) = match json_policy::is_json(source) {
            true => (json_policy::read(source)?, json_policy::JSON),
            false => (read_located(source)?, TOML),
        };
        let (policies, notes, lines): (Vec<_>, Vec<_>, _) = located.into_iter().collect();

        let undecoded = "some bytes in its comments or description are not UTF-8, as in a legacy code page";
        let note = notes
            .into_iter()
            .flatten()
            .next()
            .or_else(|| source.contains(UNDECODED).then(|| undecoded.to_owned()));
        Ok(Self { policies: PolicyList::new(policies)?, note, lines, notation })
    }

    /// What would stop every mint, and the errors and warnings that a policy does not accept.
    pub fn findings(&self) -> Vec<Finding> {
        let of_one = |(index, policy): (usize, &Policy)| {
            let line = self.lines[index].get(&Field::Paths).copied();
            let oversize =
                policy.refuse_oversize_token().err().map(|error| error.first().clone().on_line(line));
            oversize.into_iter().chain(self.findings_of(index, policy))
        };
        self.policies.iter().enumerate().flat_map(of_one).collect()
    }

    /// Those of a policy that has the paths of the one at `index`, and so their lines.
    pub fn findings_of(&self, index: usize, policy: &Policy) -> Vec<Finding> {
        let lines = &self.lines[index];
        let line_of = |field| lines.get(&field).or(lines.get(&Field::Operations)).copied();
        let placed = |lint: &Lint| lint.finding(policy.accepted, self.notation).on_line(line_of(lint.field));
        lint::check(policy).iter().map(placed).collect()
    }
}

impl Policy {
    /// Fails if no values could make the token fit.
    pub(crate) fn refuse_oversize_token(&self) -> Result<()> {
        if self.least_token_bytes() > MAX_TOKEN_BYTES { Err(token_too_large()) } else { Ok(()) }
    }
}
