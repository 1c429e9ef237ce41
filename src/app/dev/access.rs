//! Who is calling, and whether R2 would let them. Where that is not known, they are refused, and told so.

use super::account::{ADMIN_READ, ADMIN_WRITE, ApiToken, ITEM_READ, ITEM_WRITE};
use super::answers::{Outcome, invalid, refusal};
use super::store::Store;
use crate::app::formats::notation::abbreviate;
use crate::app::gateway::Operation;
use crate::app::gateway::admission::{Admission, LocalKeys, access_key_id_of};
use crate::app::gateway::refusal::Refusal;
use crate::app::gateway::target::Target;
use crate::app::os;
use crate::app::r2::sigv4::TOKEN_HEADER;
use crate::credential::paste::Wrapping;
use crate::credential::reading::{CLOCK_DRIFT_SECONDS, PATH_LISTS};
use crate::credential::{Parent, Token};
use crate::policy::{Action, Category, Grant, Request, Verdict, spell_out};
use crate::text::quoted;
use hyper::http::request::Parts;
use std::collections::HashMap;
use std::sync::Arc;

const MOST_REMEMBERED: usize = 256;

pub(super) struct Caller {
    account_id: String,
    parent: ApiToken,
    admission: Admission,
    /// `None` for the parent itself.
    session: Option<Session>,
}

struct Session {
    grant: Grant,
    expires: i64,
}

/// Checking a session token takes longer than serving a small object, so each is checked once.
#[derive(Default)]
pub(super) struct Callers(HashMap<[String; 3], Arc<Caller>>);

fn unauthorized(cause: impl AsRef<str>) -> Refusal {
    refusal(401, "Unauthorized", cause)
}

fn malformed(problem: impl std::fmt::Display) -> Refusal {
    invalid(format!("the session token {problem}"))
}

impl Callers {
    /// For after a token may have been deleted.
    pub fn forget(&mut self) {
        self.0.clear();
    }

    /// Returns the caller, and the hash that the request gives for its body.
    pub fn admit(
        &mut self,
        store: &Store,
        account_id: &str,
        head: &Parts,
        target: &Target,
    ) -> Outcome<(Arc<Caller>, String)> {
        let unsigned =
            || unauthorized("the request has no Signature Version 4, in its headers or in its query");
        let header = |name| head.headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let (key_id, host) =
            (access_key_id_of(head, target).ok_or_else(unsigned)?, header("host").unwrap_or_default());
        let session_token = header(TOKEN_HEADER).or_else(|| target.parameter("X-Amz-Security-Token"));

        let identity = [
            key_id.to_owned(),
            host.to_owned(),
            session_token.map(|token| format!("={token}")).unwrap_or_default(),
        ];
        let caller = match self.0.get(&identity) {
            Some(known) => Arc::clone(known),
            None => {
                let caller = Arc::new(Caller::new(store, account_id, key_id, host, session_token)?);
                if self.0.len() >= MOST_REMEMBERED {
                    self.forget();
                }
                Arc::clone(self.0.entry(identity).or_insert(caller))
            }
        };

        let now = os::now();
        refuse_unless_active(&caller.parent)?;
        if let Some(ago) =
            caller.session.as_ref().map(|session| now - session.expires).filter(|&ago| ago >= 0)
        {
            return Err(Refusal::bad_signature(&format!(
                "the session token expired {} ago",
                spell_out(ago.unsigned_abs().max(1))
            )));
        }
        let admitted = caller.admission.admit(head, target, now).map_err(|refused| match refused.code {
            "SignatureDoesNotMatch" if session_token.is_none() => Refusal::bad_signature(
                "the secret is wrong, or it is a temporary one and its session token was not sent",
            ),
            _ => refused,
        })?;
        Ok((caller, admitted.payload))
    }
}

fn refuse_unless_active(parent: &ApiToken) -> Outcome<()> {
    match parent.status() {
        "active" => Ok(()),
        status => Err(unauthorized(format!("the parent {} is {status}", abbreviate(&parent.id)))),
    }
}

impl Caller {
    fn new(
        store: &Store,
        account_id: &str,
        key_id: &str,
        host: &str,
        session_token: Option<&str>,
    ) -> Outcome<Self> {
        let unknown = || {
            unauthorized(format!(
                "the access key ID {} is unknown, or its token was deleted",
                quoted(&abbreviate(key_id))
            ))
        };
        let parent = store.token(key_id)?.ok_or_else(unknown)?;
        refuse_unless_active(&parent)?;

        let (secret, session) = match session_token {
            None => (parent.secret.clone(), None),
            Some(text) => {
                let token = signed_token(text, &parent, account_id)?;
                check_claims(&token, &[("sub", account_id), ("iss", key_id), ("aud", host)])?;
                (
                    token.temporary_secret(),
                    Some(
                        session_of(&token)
                            .map_err(|error| malformed(format_args!("has {}", error.first().message())))?,
                    ),
                )
            }
        };
        let admission = Admission::by(LocalKeys { access_key_id: key_id.to_owned(), secret, endpoint: None });
        Ok(Self { account_id: account_id.to_owned(), parent, admission, session })
    }

    /// `source_bucket` is that of a copy's source.
    pub fn may_do(&self, operation: &Operation, bucket: &str, source_bucket: Option<&str>) -> Outcome<()> {
        let reads = operation.action.category() == Category::Read || operation.action == Action::HeadBucket;
        self.may_reach(bucket, !reads)?;
        source_bucket.map_or(Ok(()), |source| self.may_reach(source, false))?;

        let Some(Session { grant, .. }) = &self.session else { return Ok(()) };
        // Cloudflare's API lists HeadBucket, and its tokens cannot be told from those that are signed locally.
        let has_action = grant.operations.action_set().contains(operation.action);
        if operation.action == Action::HeadBucket && has_action && grant.is_whole_bucket() {
            return Ok(());
        }
        operation.keys.iter().try_for_each(|key| {
            let answer = grant
                .evaluate_if_accepted(Request::new(operation.action, key).with_source(&operation.source));
            match answer.verdict() {
                Verdict::Allowed => Ok(()),
                Verdict::Denied => Err(Refusal::denied(answer.reason())),
                Verdict::Unknown => Err(Refusal::denied(format!(
                    "{}; so this is refused, though R2 may allow it",
                    answer.reason()
                ))),
            }
        })
    }

    fn may_reach(&self, bucket: &str, writes: bool) -> Outcome<()> {
        if let Some(own) =
            self.session.as_ref().map(|session| session.grant.bucket.as_str()).filter(|&own| own != bucket)
        {
            return Err(Refusal::denied(format!(
                "the credential is for the bucket {own}, and not for {}",
                quoted(bucket)
            )));
        }
        let groups = if writes {
            &[ADMIN_WRITE, ITEM_WRITE][..]
        } else {
            &[ADMIN_WRITE, ITEM_WRITE, ADMIN_READ, ITEM_READ]
        };
        match self.parent.has_any(groups, &self.account_id, bucket) {
            true => Ok(()),
            false => Err(Refusal::denied(format!(
                "the parent may not {} this bucket",
                if writes { "write to" } else { "read" }
            ))),
        }
    }

    /// With no bucket, it is about the account's buckets, which no temporary credential reaches.
    pub fn may_administer(&self, bucket: Option<&str>, writes: bool) -> Outcome<()> {
        let has_scope = |Session { grant, .. }: &Session| {
            let is_enough =
                grant.operations.scope().is_some_and(|scope| scope.is_admin() && (scope.writes() || !writes));
            is_enough && grant.is_whole_bucket() && bucket == Some(grant.bucket.as_str())
        };
        let groups = if writes { &[ADMIN_WRITE][..] } else { &[ADMIN_WRITE, ADMIN_READ] };

        match (self.parent.has_any(groups, &self.account_id, ""), self.session.as_ref().is_none_or(has_scope))
        {
            (true, true) => Ok(()),
            (false, _) => Err(Refusal::denied("this needs an admin-level parent")),
            _ if bucket.is_none() => {
                Err(Refusal::denied("a temporary credential cannot list, make or delete buckets"))
            }
            _ => Err(Refusal::denied("a bucket's settings need an admin scope on that whole bucket")),
        }
    }
}

fn signed_token(text: &str, parent: &ApiToken, account_id: &str) -> Outcome<Token> {
    let is_exact = |token: &Token| token.wrapping == Wrapping::Standard && token.is_all_of(text);
    let token = Token::decode(text).ok().filter(is_exact);
    let token = token.ok_or_else(|| malformed("must be the padded standard base64 of jwt/ and a JWT"))?;

    if token.algorithm() != Some("HS256") {
        return Err(malformed("must be signed with HS256"));
    }
    if !Parent::new(account_id, &parent.id, parent.secret.expose())
        .is_ok_and(|parent| token.is_signed_by(&parent))
    {
        return Err(Refusal::bad_signature(
            "the JWT is not signed with the parent's secret access key, taken as text",
        ));
    }
    Ok(token)
}

/// A policy may be loose in these ways, since r2mint signs it properly. A token may not.
fn check_claims(token: &Token, expected: &[(&str, &str)]) -> Outcome<()> {
    if let Some((name, value)) = expected.iter().find(|(name, value)| token.text(name) != Some(value)) {
        return Err(malformed(format_args!("must have the claim {name} = {}", quoted(value))));
    }
    if token.claims.contains_key("scope") && token.claims.contains_key("actions") {
        return Err(malformed("has both scope and actions, which R2 refuses; sign only one"));
    }

    let lacks_a_list =
        token.claims.get("paths").is_some_and(|paths| PATH_LISTS.iter().any(|list| !paths[list].is_array()));
    let doubt = match (token.unknown_claims().first(), token.miscased_name()) {
        (Some(name), _) => format!("has the unknown claim {}", quoted(name)),
        (_, Some((written, proper))) => format!("writes {proper} as {}", quoted(written)),
        _ if lacks_a_list => "lacks one of the lists prefixPaths and objectPaths".into(),
        _ if token.time("iat") > Some(os::now() + CLOCK_DRIFT_SECONDS.cast_signed()) => {
            "is issued in the future".into()
        }
        _ => return Ok(()),
    };
    Err(malformed(format_args!("{doubt}; so it is refused, though R2 may take it")))
}

fn session_of(token: &Token) -> crate::Result<Session> {
    Ok(Session { grant: token.grant(token.operations()?, token.ttl()?)?, expires: token.times()?.1 })
}
