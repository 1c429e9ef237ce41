//! What became of one request, for the trace, the log and `learn`. It holds no signature and no token.

use super::classify::Class;
use crate::policy::MAX_PATH_BYTES;
use crate::text::{count, printable};
use std::fmt;
use std::sync::Arc;

/// Hears of each request once it has ended. Every transfer waits while it runs.
pub(crate) type Observer = Arc<dyn Fn(&Exchange) + Send + Sync>;

#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub class: Class,
    pub bucket: String,
    /// The key in the request's address. A listing has its prefix in `class`.
    pub key: String,
    /// Whether it was signed with the gateway's keys.
    pub is_admitted: bool,
    /// The library that sent a probe, if its habits are known.
    pub client: &'static str,
    /// The policy under which it went out.
    pub policy: Option<String>,
    /// Whether several policies name its bucket.
    pub had_choice: bool,
    /// The fingerprint of the credential that signed the request.
    pub fingerprint: Option<String>,
    /// 0 if it ended with no answer.
    pub status: u16,
    /// The size of the request's body and the answer's, together.
    pub bytes: u64,
    /// How the transfer broke off, if it did.
    pub broke_off: Option<String>,
    /// S3's error code, if there is one.
    pub code: String,
    /// Why it was refused.
    pub reason: Option<String>,
}

impl Exchange {
    pub fn of(method: &str) -> Self {
        Self {
            class: Class::Unknown(method.to_owned()),
            bucket: String::new(),
            key: String::new(),
            is_admitted: false,
            client: "",
            policy: None,
            had_choice: false,
            fingerprint: None,
            status: 0,
            bytes: 0,
            broke_off: None,
            code: String::new(),
            reason: None,
        }
    }

    /// No name of R2's is so long, and anyone may send one. Half of it could be half of a secret.
    pub(super) fn leave_out_long_names(&mut self) {
        let shape = if let Class::Unknown(shape) | Class::Unsafe(shape, _) = &mut self.class {
            Some(shape)
        } else {
            None
        };
        for name in [&mut self.bucket, &mut self.key].into_iter().chain(shape) {
            if name.len() > MAX_PATH_BYTES {
                *name = format!("({} bytes)", name.len());
            }
        }
    }

    /// Whether it succeeded, or the object's own state decided.
    pub fn got_past_the_policy(&self) -> bool {
        matches!(self.status, 200..300 | 304 | 404 | 409 | 412 | 416) && self.code != "NoSuchBucket"
    }

    pub fn name(&self) -> &str {
        match &self.class {
            Class::Known(operation) => operation.action.name(),
            Class::CreateBucket => "CreateBucket",
            Class::Unknown(_) if self.bucket.is_empty() && self.is_admitted => "ListBuckets",
            Class::Unknown(shape) | Class::Unsafe(shape, _) => shape,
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
        let mut line = self.request();
        line.extend((self.status != 0).then(|| format!(" {}", self.status)));
        line.extend((!self.code.is_empty()).then(|| format!(" {}", self.code)));
        line.extend(
            self.policy.as_ref().filter(|_| self.had_choice).map(|policy| format!(" under {policy}")),
        );
        line.extend(self.reason.as_ref().map(|reason| format!(": {reason}")));
        line.extend(
            self.broke_off
                .as_ref()
                .map(|how| format!(", broken off after {}: {how}", count(self.bytes as usize, "byte"))),
        );
        f.write_str(&printable(&line))
    }
}
