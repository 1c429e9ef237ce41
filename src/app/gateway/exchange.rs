//! What became of one request, for `--trace` and `learn`. It holds no signature and no token.

use super::classify::Class;
use crate::text::{count, printable};
use std::fmt;

#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub class: Class,
    pub bucket: String,
    /// As the address names it.
    pub key: String,
    /// Whether it was signed with the gateway's keys.
    pub is_admitted: bool,
    /// The policy under which it went out, where there was a choice.
    pub policy: Option<String>,
    pub status: u16,
    /// S3's error code, if there is one.
    pub code: String,
    /// Why it was refused.
    pub reason: Option<String>,
}

impl Exchange {
    pub(super) fn of(method: &str) -> Self {
        Self {
            class: Class::Unknown(method.to_owned()),
            bucket: String::new(),
            key: String::new(),
            is_admitted: false,
            policy: None,
            status: 0,
            code: String::new(),
            reason: None,
        }
    }

    pub fn name(&self) -> &str {
        match &self.class {
            Class::Known(operation) => operation.action.name(),
            Class::CreateBucket => "CreateBucket",
            Class::Unknown(_) if self.bucket.is_empty() && self.is_admitted => "ListBuckets",
            Class::Unknown(shape) => shape,
        }
    }

    /// `GetObject logs/a.txt`. It may hold any character.
    pub fn request(&self) -> String {
        let (name, bucket) = (self.name(), &self.bucket);
        let Class::Known(operation) = &self.class else { return format!("{name} {bucket}/{}", self.key) };

        let mut words = format!("{name} {bucket}/{}", operation.keys.first().unwrap_or(&self.key));
        if operation.keys.len() > 1 {
            words += &format!(" and {}", count(operation.keys.len() - 1, "more key"));
        }
        if !operation.source.is_empty() {
            words += &format!(" from {}", operation.source);
        }
        words
    }
}

/// One line, fit for a terminal.
impl fmt::Display for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = format!("{} {}", self.request(), self.status);
        line.extend((!self.code.is_empty()).then(|| format!(" {}", self.code)));
        line.extend(self.policy.as_ref().map(|policy| format!(" under {policy}")));
        line.extend(self.reason.as_ref().map(|reason| format!(": {reason}")));
        f.write_str(&printable(&line))
    }
}
