//! What `check` finds in a sound policy file, each with its line.

use crate::app::store::json_policy;
use crate::policy::file::read::read_located;
use crate::policy::lint::{self, Field};
use crate::policy::{MAX_TOKEN_BYTES, Policy, token_too_large};
use crate::{Finding, Result};
use std::collections::HashMap;

/// A policy, and where its parts stand in the file.
#[derive(Clone, Debug)]
pub(crate) struct PolicyFile {
    pub policy: Policy,
    /// Said when the file has both a scope and actions.
    pub note: Option<String>,
    lines: HashMap<Field, usize>,
}

impl PolicyFile {
    /// TOML or JSON, whatever the file is called.
    pub fn read(source: &str) -> Result<Self> {
        let read = if json_policy::is_json(source) { json_policy::read } else { read_located };
        let (policy, note, lines) = read(source)?;
        Ok(Self { policy, note, lines })
    }

    /// What would stop every mint, although the file is sound.
    pub fn oversize_error(&self) -> Option<Finding> {
        let error = self.policy.refuse_oversize_token().err()?;
        Some(error.first().clone().on_line(self.lines.get(&Field::Paths).copied()))
    }

    pub fn warnings(&self) -> Vec<Finding> {
        let line_of = |field| self.lines.get(&field).or(self.lines.get(&Field::Operations)).copied();
        lint::check(&self.policy)
            .iter()
            .map(|warning| warning.finding().on_line(line_of(warning.field)))
            .collect()
    }
}

impl Policy {
    /// Fails if no values could make the token fit.
    pub(crate) fn refuse_oversize_token(&self) -> Result<()> {
        if self.least_token_bytes() > MAX_TOKEN_BYTES { Err(token_too_large()) } else { Ok(()) }
    }
}
