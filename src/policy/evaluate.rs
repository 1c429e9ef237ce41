//! Would R2 let a credential make this request? Where its behaviour is unknown, so is the answer.

use super::path::{Form, as_written, nfc};
use super::{Action, Category, Grant};
use crate::text::{self, printable};
use std::fmt;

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

/// Putting the reason into words takes most of an answer's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reasons {
    Given,
    LeftEmpty,
}

pub(crate) struct Judge<'a> {
    grant: &'a Grant,
    reasons: Reasons,
}

/// The path that a key matches.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Prefix(&'a str),
    Object,
}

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
        self.judge(Reasons::Given).answer(request)
    }

    /// The answer if R2 takes the token at all, which an unconfirmed action puts in doubt.
    pub(crate) fn evaluate_if_accepted(&self, request: Request<'_>) -> Answer {
        self.judge(Reasons::Given).answer_if_accepted(request)
    }

    pub(crate) fn judge(&self, reasons: Reasons) -> Judge<'_> {
        Judge { grant: self, reasons }
    }
}

impl Judge<'_> {
    pub fn answer(&self, request: Request<'_>) -> Answer {
        let answer = self.answer_if_accepted(request);
        let unconfirmed = self.grant.operations.unconfirmed();
        if answer.verdict != Allowed || unconfirmed.is_empty() {
            return answer;
        }

        let names = text::join(&unconfirmed.names(), "or");
        self.say(
            Unknown,
            format_args!("the policy covers it, but R2 may refuse a whole token that names {names}"),
        )
    }

    fn say(&self, verdict: Verdict, reason: impl fmt::Display) -> Answer {
        Answer {
            verdict,
            reason: if self.reasons == Reasons::Given { reason.to_string() } else { String::new() },
        }
    }

    pub fn answer_if_accepted(&self, request: Request<'_>) -> Answer {
        let operation = self.action(request.action);
        if operation.verdict != Allowed {
            return operation;
        }

        let place = self.place(request);
        if place.verdict != Allowed {
            return place;
        }
        self.say(Allowed, format_args!("{}, and {}", operation.reason, place.reason))
    }

    fn action(&self, action: Action) -> Answer {
        let listed = self.grant.operations.action_set().contains(action);
        let unconfirmed = action.category() == Category::Unconfirmed;
        if listed && !self.grant.operations.kept(self.grant.may_overwrite).contains(action) {
            return self.say(Denied, "a policy that writes and must not overwrite cannot delete, since the two would replace an object");
        }

        match self.grant.operations.scope() {
            None if !listed => {
                self.say(Denied, format_args!("{action} is not among the actions, and none implies it"))
            }
            None if unconfirmed => self.say(
                Unknown,
                format_args!("{action} is listed, but is not known to work in a locally signed token"),
            ),
            None => self.say(Allowed, format_args!("{action} is among the actions")),
            Some(scope) if listed => self.say(Allowed, format_args!("the scope {scope} covers {action}")),
            Some(scope) if action == Action::HeadBucket || (unconfirmed && scope.writes()) => self.say(
                Unknown,
                format_args!("Cloudflare does not say whether the scope {scope} covers {action}"),
            ),
            Some(scope) => self.say(Denied, format_args!("the scope {scope} does not cover {action}")),
        }
    }

    fn place(&self, Request { action, key, source }: Request<'_>) -> Answer {
        if self.grant.is_whole_bucket() {
            return self.say(Allowed, "no path limits the policy");
        }
        match action {
            Action::ListObjectsV1 | Action::ListObjectsV2 => self.listing(key),
            Action::GetBucketLocation | Action::ListMultipartUploads | Action::HeadBucket => {
                self.say(Unknown, format_args!("how paths limit {action} is not known"))
            }
            _ if key.is_empty() => {
                self.say(Unknown, format_args!("{action} is granted on some paths only: name a key"))
            }
            Action::DeleteObjects => match self.key(key) {
                Answer { verdict: Denied, reason } => self.say(
                    Unknown,
                    format_args!("{reason}, but how R2 checks the keys of DeleteObjects is not known"),
                ),
                answer => answer,
            },
            Action::CopyObject | Action::UploadPartCopy => self.copy(key, source),
            _ => self.key(key),
        }
    }

    fn copy(&self, key: &str, source: &str) -> Answer {
        let target = self.key(key);
        if target.verdict != Allowed {
            target
        } else if source.is_empty() {
            self.say(
                Unknown,
                format_args!("{}, but R2 probably checks the copy's source too: name it", target.reason),
            )
        } else if self.key(source).verdict == Allowed {
            self.say(Allowed, format_args!("{}; the source is inside the paths too", target.reason))
        } else {
            self.say(
                Unknown,
                "the source is outside the paths; R2 probably refuses that, but it is not known",
            )
        }
    }

    fn key(&self, key: &str) -> Answer {
        let literal = self.rule_for(key, as_written);
        let shown = quoted_whole(key);

        // R2 stores keys in NFC. Whether it normalises the key, the paths or both before matching is unknown.
        let stored_key = nfc(key);
        let normalised = [self.rule_for(&stored_key, as_written), self.rule_for(&stored_key, nfc)];
        if normalised.iter().any(|rule| rule.is_some() != literal.is_some()) {
            return self
                .say(Unknown, format_args!("{shown} matches or not depending on Unicode normalisation"));
        }

        match literal {
            Some(Rule::Prefix(prefix)) => {
                self.say(Allowed, format_args!("{shown} starts with the prefix {}", quoted_whole(prefix)))
            }
            Some(Rule::Object) => self.say(Allowed, format_args!("{shown} is one of the objects")),
            None => self
                .say(Denied, format_args!("{shown} is under no prefix and equals no object of the policy")),
        }
    }

    fn rule_for(&self, key: &str, form: Form) -> Option<Rule<'_>> {
        let prefix = self.grant.prefixes().find(|prefix| key.starts_with(&*form(prefix)));
        prefix
            .map(Rule::Prefix)
            .or_else(|| self.grant.objects().any(|object| key == form(object)).then_some(Rule::Object))
    }

    fn listing(&self, prefix: &str) -> Answer {
        let grant = self.grant;
        if grant.prefixes.is_empty() {
            return self
                .say(Unknown, "how R2 treats a listing when the policy has only objects is not known");
        }

        let stored_prefix = nfc(prefix);
        let is_inside = grant.prefixes().any(|granted| prefix.starts_with(granted));
        let is_above =
            grant.prefixes().chain(grant.objects()).any(|path| nfc(path).starts_with(&*stored_prefix));
        if is_inside || !is_above {
            return self.key(prefix);
        }
        self.say(
            Unknown,
            "the listing is not inside a granted prefix but overlaps a path: R2 may refuse it or show only those keys",
        )
    }
}

/// It is made printable only if it is printed.
fn quoted_whole(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| write!(f, "\"{}\"", printable(text)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::{Policy, Vars};

    fn verdict(body: &str, action: Action, key: &str, source: &str) -> Verdict {
        let grant = Policy::from_toml(&format!("bucket = 'logs'\n{body}"))
            .unwrap()
            .fill_unchecked(&Vars::new())
            .unwrap();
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
