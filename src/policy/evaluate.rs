//! Would R2 let a credential make this request? Where its behaviour is unknown, so is the answer.

use super::path::{Form, as_written, nfc};
use super::{Action, Category, Grant};
use crate::text::{self, printable};

/// What R2 would do with a request. The order is by how much it grants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// It would refuse it.
    Denied,
    /// Neither Cloudflare's documents nor any report say. A guard must not count this as either of the others.
    Unknown,
    /// It would serve it, if the parent token may do it too.
    Allowed,
}

impl Verdict {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Allowed => "allowed",
            Self::Denied => "denied",
            Self::Unknown => "unknown",
        }
    }

    fn because(self, reason: impl Into<String>) -> Answer {
        Answer { verdict: self, reason: reason.into() }
    }
}

/// A verdict with the rule that decides it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub(crate) verdict: Verdict,
    pub(crate) reason: String,
}

impl Answer {
    /// Allowed, denied, or not known.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The rule in plain words, which may name the key. The wording may change between releases.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

/// One S3 request in the grant's bucket.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub(crate) action: Action,
    pub(crate) key: &'a str,
    /// Empty if there is none.
    pub(crate) source: &'a str,
}

impl<'a> Request<'a> {
    /// `key` is the object's key, or a listing's prefix. It is empty for a request about the bucket itself.
    pub fn new(action: Action, key: &'a str) -> Self {
        Self { action, key, source: "" }
    }

    /// Sets the key that a copy reads.
    #[must_use]
    pub fn with_source(self, source: &'a str) -> Self {
        Self { source, ..self }
    }
}

use Verdict::{Allowed, Denied, Unknown};

impl Grant {
    /// May a credential for this grant make that request? It needs no network, and is what `r2mint can` asks.
    ///
    /// ```
    /// use r2mint::policy::{Action, Policy, Request, Vars, Verdict};
    ///
    /// let policy = Policy::from_toml("bucket = 'logs'\nactions = ['GetObject']\nprefixes = ['2026/']")?;
    /// let grant = policy.fill(&Vars::new())?;
    ///
    /// assert_eq!(grant.evaluate(Request::new(Action::GetObject, "2026/a.log")).verdict(), Verdict::Allowed);
    /// assert_eq!(grant.evaluate(Request::new(Action::GetObject, "2025/a.log")).verdict(), Verdict::Denied);
    /// # Ok::<(), r2mint::Error>(())
    /// ```
    pub fn evaluate(&self, request: Request<'_>) -> Answer {
        let answer = self.evaluate_if_accepted(request);
        let unconfirmed = self.operations.unconfirmed();
        if answer.verdict != Allowed || unconfirmed.is_empty() {
            return answer;
        }

        let names = text::join(&unconfirmed.names(), "or");
        Unknown.because(format!("the policy covers it, but R2 may refuse a whole token that names {names}"))
    }

    /// Whether the paths reach the key, whatever the action.
    pub(crate) fn reach_of(&self, key: &str) -> Verdict {
        if self.is_whole_bucket() { Allowed } else { self.judge_key(key).verdict }
    }

    /// The answer if R2 takes the token at all, which an unconfirmed action puts in doubt.
    pub(crate) fn evaluate_if_accepted(&self, request: Request<'_>) -> Answer {
        let operation = self.judge_action(request.action);
        if operation.verdict != Allowed {
            return operation;
        }

        let place = self.judge_place(request);
        if place.verdict != Allowed {
            return place;
        }
        Allowed.because(format!("{}, and {}", operation.reason, place.reason))
    }

    fn judge_action(&self, action: Action) -> Answer {
        let listed = self.operations.action_set().contains(action);
        let unconfirmed = action.category() == Category::Unconfirmed;
        match self.operations.scope() {
            None if !listed => {
                Denied.because(format!("{action} is not among the actions, and none implies it"))
            }
            None if unconfirmed => Unknown
                .because(format!("{action} is listed, but is not known to work in a locally signed token")),
            None => Allowed.because(format!("{action} is among the actions")),
            Some(scope) if listed => Allowed.because(format!("the scope {scope} covers {action}")),
            Some(scope) if action == Action::HeadBucket || (unconfirmed && scope.writes()) => {
                Unknown.because(format!("Cloudflare does not say whether the scope {scope} covers {action}"))
            }
            Some(scope) => Denied.because(format!("the scope {scope} does not cover {action}")),
        }
    }

    fn judge_place(&self, Request { action, key, source }: Request<'_>) -> Answer {
        if self.is_whole_bucket() {
            return Allowed.because("no path limits the policy");
        }
        match action {
            Action::ListObjectsV1 | Action::ListObjectsV2 => self.judge_listing(key),
            Action::GetBucketLocation | Action::ListMultipartUploads | Action::HeadBucket => {
                Unknown.because(format!("how paths limit {action} is not known"))
            }
            _ if key.is_empty() => {
                Unknown.because(format!("{action} is granted on some paths only: name a key"))
            }
            Action::DeleteObjects => match self.judge_key(key) {
                Answer { verdict: Denied, reason } => Unknown
                    .because(format!("{reason}, but how R2 checks the keys of DeleteObjects is not known")),
                answer => answer,
            },
            Action::CopyObject | Action::UploadPartCopy => self.judge_copy(key, source),
            _ => self.judge_key(key),
        }
    }

    fn judge_copy(&self, key: &str, source: &str) -> Answer {
        let target = self.judge_key(key);
        if target.verdict != Allowed {
            target
        } else if source.is_empty() {
            Unknown
                .because(format!("{}, but R2 probably checks the copy's source too: name it", target.reason))
        } else if self.judge_key(source).verdict == Allowed {
            Allowed.because(format!("{}; the source is inside the paths too", target.reason))
        } else {
            Unknown.because("the source is outside the paths; R2 probably refuses that, but it is not known")
        }
    }

    fn judge_key(&self, key: &str) -> Answer {
        let shown = printable(key);
        let literal = self.rule_for(key, as_written);

        // R2 stores keys in NFC. Whether it normalises the key, the paths or both before matching is unknown.
        let stored_key = nfc(key);
        let normalised = [self.rule_for(&stored_key, as_written), self.rule_for(&stored_key, nfc)];
        if normalised.iter().any(|rule| rule.is_some() != literal.is_some()) {
            return Unknown.because(format!("\"{shown}\" matches or not depending on Unicode normalisation"));
        }

        match literal {
            Some(rule) => Allowed.because(format!("\"{shown}\" {rule}")),
            None => {
                Denied.because(format!("\"{shown}\" is under no prefix and equals no object of the policy"))
            }
        }
    }

    fn rule_for(&self, key: &str, form: Form) -> Option<String> {
        if let Some(prefix) = self.prefixes().find(|prefix| key.starts_with(&*form(prefix))) {
            return Some(format!("starts with the prefix \"{}\"", printable(prefix)));
        }
        self.objects().any(|object| key == form(object)).then(|| "is one of the objects".to_owned())
    }

    fn judge_listing(&self, prefix: &str) -> Answer {
        if self.prefixes.is_empty() {
            return Unknown.because("how R2 treats a listing when the policy has only objects is not known");
        }

        let stored_prefix = nfc(prefix);
        let is_inside = self.prefixes().any(|granted| prefix.starts_with(granted));
        let is_above =
            self.prefixes().chain(self.objects()).any(|path| nfc(path).starts_with(&*stored_prefix));
        if is_inside || !is_above {
            return self.judge_key(prefix);
        }
        Unknown.because(
            "the listing is not inside a granted prefix but overlaps a path: R2 may refuse it or show only those keys",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::{Policy, Vars};

    fn verdict(body: &str, action: Action, key: &str, source: &str) -> Verdict {
        let grant =
            Policy::from_toml(&format!("bucket = 'logs'\n{body}")).unwrap().fill(&Vars::new()).unwrap();
        grant.evaluate(Request { action, key, source }).verdict
    }

    #[test]
    fn paths_decide_as_far_as_r2_is_known() {
        let policy = "scope = 'object-read-write'\nprefixes = ['a/b', 'caf\u{e9}/']\nobjects = ['x.txt']";
        for (action, key, source, expected) in [
            (Action::GetObject, "a/bc/d", "", Allowed),
            (Action::GetObject, "x.txt", "", Allowed),
            (Action::GetObject, "x.txt2", "", Denied),
            (Action::GetObject, "A/b", "", Denied),
            (Action::GetObject, "", "", Unknown),
            (Action::GetObject, "cafe\u{301}/x", "", Unknown),
            (Action::ListObjectsV2, "a/b/", "", Allowed),
            (Action::ListObjectsV2, "z/", "", Denied),
            (Action::ListObjectsV2, "a/", "", Unknown),
            (Action::ListObjectsV2, "", "", Unknown),
            (Action::ListObjectsV2, "x.txt", "", Unknown),
            (Action::CopyObject, "a/b1", "x.txt", Allowed),
            (Action::CopyObject, "a/b1", "z", Unknown),
            (Action::CopyObject, "z", "x.txt", Denied),
            (Action::DeleteObjects, "z", "", Unknown),
            (Action::HeadBucket, "", "", Unknown),
        ] {
            assert_eq!(verdict(policy, action, key, source), expected, "{action} {key}");
        }
    }

    #[test]
    fn no_action_implies_another() {
        assert_eq!(verdict("actions = ['GetObject', 'PutObject']", Action::CopyObject, "a", "b"), Denied);
        assert_eq!(verdict("scope = 'object-read-only'", Action::DeleteObjectsByPrefix, "a", ""), Denied);
    }

    #[test]
    fn an_unconfirmed_action_puts_the_whole_token_in_doubt() {
        assert_eq!(verdict("actions = ['GetObject', 'HeadBucket']", Action::GetObject, "a", ""), Unknown);
    }
}
