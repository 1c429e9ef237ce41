//! What `check` finds in a sound policy file, each with its line.

use crate::app::formats::json_policy;
use crate::policy::file::read::read_located;
use crate::policy::file::{Notation, TOML};
use crate::policy::lint::{self, Field, Lint};
use crate::policy::{MAX_TOKEN_BYTES, Policy, token_too_large};
use crate::text::decode::UNDECODED;
use crate::{Finding, Result};
use std::collections::HashMap;

/// A policy, and where its parts stand in the file.
#[derive(Clone, Debug)]
pub(crate) struct PolicyFile {
    pub policy: Policy,
    /// Said when the file has both a scope and actions, or a byte that was not understood.
    pub note: Option<String>,
    lines: HashMap<Field, usize>,
    notation: Notation,
}

impl PolicyFile {
    /// TOML or JSON, whatever the file is called.
    pub fn read(source: &str) -> Result<Self> {
        let ((policy, note, lines), notation) = match json_policy::is_json(source) {
            true => (json_policy::read(source)?, json_policy::JSON),
            false => (read_located(source)?, TOML),
        };
        let undecoded = "some bytes in its comments or description are not UTF-8, as in a legacy code page";
        let note = note.or_else(|| source.contains(UNDECODED).then(|| undecoded.to_owned()));
        Ok(Self { policy, note, lines, notation })
    }

    /// What would stop every mint, although the file is sound.
    pub fn oversize_error(&self) -> Option<Finding> {
        let error = self.policy.refuse_oversize_token().err()?;
        Some(error.first().clone().on_line(self.lines.get(&Field::Paths).copied()))
    }

    /// The errors and warnings that it does not accept.
    pub fn findings(&self) -> Vec<Finding> {
        self.findings_of(&self.policy)
    }

    /// Those of a policy that has this file's paths, and so their lines.
    pub fn findings_of(&self, policy: &Policy) -> Vec<Finding> {
        let line_of = |field| self.lines.get(&field).or(self.lines.get(&Field::Operations)).copied();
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
