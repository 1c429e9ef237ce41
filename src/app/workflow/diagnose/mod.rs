//! One answer to a whole message, which may hold a token or a link, a client's error, or both.

mod causes;
pub(crate) mod client_error;
pub(crate) mod link;
mod origin;
mod place;
#[cfg(test)]
mod tests;

pub(crate) use client_error::ClientError;
pub(crate) use origin::{Origin, Saved};

use crate::Finding;
use crate::app::explain::inspect::{Inspection, Signature};
use crate::app::gateway::Operation;
use crate::app::os;
use crate::app::os::files::shortened;
use crate::app::store::Store;
use crate::app::store::library::Place;
use crate::credential::paste::Undecoded;
use crate::credential::{Parent, Token};
use crate::policy::Grant;
use crate::text::{self, safe};
use link::Link;

const MOST_LIVE_JUDGED: u32 = 1000;
const MOST_LIVE_NAMED: usize = 5;

#[derive(Debug, Default)]
pub(crate) struct Diagnosis {
    /// `None` if the message holds none.
    pub token: Option<(Token, Inspection)>,
    pub origin: Origin,
    pub complaint: Option<ClientError>,
    /// Of the token or its link, whichever ends first. Unix seconds.
    pub expires_at: Option<i64>,
    /// Why the request failed, and then what there is to say about the token.
    pub findings: Vec<Finding>,
    /// What a wider policy would serve.
    pub to_allow: Option<Operation>,
}

/// Whether there is a client's error to explain, even with no token.
pub(crate) fn holds_error(message: &str) -> bool {
    text::tidy(message).is_ok_and(|text| ClientError::find(&text).is_some())
}

impl Diagnosis {
    /// The message alone, with the `parent` that is at hand.
    pub fn of(message: &str, parent: Option<&Parent>, now: i64) -> Result<Self, Undecoded> {
        let text = text::tidy(message).map_err(Undecoded::NoToken)?;
        let (complaint, link) = (ClientError::find(&text), Link::find(&text));
        let link_expires_at = link.as_ref().and_then(Link::expires_at);

        let unknown_error = client_error::line_of_other_error(&text).filter(|_| complaint.is_none());
        let token = match Token::find(&text) {
            Ok(token) => Some(token),
            Err(Undecoded::NoToken(_))
                if complaint.is_some()
                    || unknown_error.is_some()
                    || link_expires_at.is_some_and(|end| end <= now) =>
            {
                None
            }
            Err(undecoded) => return Err(undecoded),
        };
        let inspection = token.as_ref().map(|token| token.inspect(parent, now));
        let grant = token.as_ref().and_then(grant_of);

        let about_token = inspection.iter().flat_map(|inspection| inspection.findings.iter().cloned());
        let about_link = link.iter().flat_map(|link| causes::of_link(link, grant.as_ref(), now));
        let mut all: Vec<_> = about_link.chain(about_token.map(|finding| (finding, None))).collect();

        // A link that is at fault explains the error beside it.
        let is_sound = all.iter().all(|(finding, _)| finding.is_warning());
        let unexplained = complaint.as_ref().filter(|_| is_sound || link.is_none());
        all.splice(
            ..0,
            unexplained.and_then(|complaint| causes::of_complaint(complaint, grant.as_ref(), is_sound)),
        );

        all.extend(unknown_error.map(|line| {
            let message =
                format!("the error on line {line} is not understood: it names no code or status of S3's");
            (
                Finding::error(message)
                    .fix("run the job under r2mint exec --trace, which names each request and its cause"),
                None,
            )
        }));

        Ok(Self {
            expires_at: token.iter().filter_map(|token| token.time("exp")).chain(link_expires_at).min(),
            token: token.zip(inspection),
            origin: Origin::default(),
            complaint,
            to_allow: all.iter().find_map(|(_, request)| request.clone()),
            findings: all.into_iter().map(|(finding, _)| finding).collect(),
        })
    }

    /// With no token in the message, a denial is held against these, which the findings call `name`.
    pub fn judged_by(mut self, name: &str, grants: &[Grant]) -> Self {
        let Some(complaint) = self.tokenless_denial() else { return self };
        let refusals =
            in_its_bucket(grants, complaint).map(|grant| causes::refusal_by(name, grant, complaint));
        let refusals: Vec<_> = refusals.collect();
        if refusals.iter().any(Option::is_none) {
            self.findings.push(Finding::note(format!("nothing that the message names lies outside {name}")));
        } else if let Some((finding, request)) =
            refusals.into_iter().flatten().min_by_key(|(_, request)| request.is_some())
        {
            (self.findings[0], self.to_allow) = (finding, request);
        }
        self
    }

    fn tokenless_denial(&self) -> Option<&ClientError> {
        let is_open =
            |complaint: &&ClientError| complaint.is_denial() && causes::evident(complaint).is_none();
        self.complaint.as_ref().filter(|_| self.token.is_none()).filter(is_open)
    }

    /// The message does not say whose credential failed, so each live one for that bucket is a candidate.
    fn with_live_credentials(mut self, store: &Store) -> Self {
        let Some(complaint) = self.tokenless_denial() else { return self };
        // An error needs no history.
        let Ok(live) = store.history_to_read().and_then(|history| history.live(os::now(), MOST_LIVE_JUDGED))
        else {
            return self;
        };

        let notes = live.iter().filter_map(|entry| {
            let grant = [entry.to_policy().ok()?.fill_with(|_| None).ok()?];
            let holder = entry.holder.as_ref().map(|holder| format!(" for {}", safe(holder)));
            let name = format!("the live credential {}{}", entry.title(), holder.unwrap_or_default());
            let (refusal, _) =
                causes::refusal_by(&name, in_its_bucket(&grant, complaint).next()?, complaint)?;
            Some(Finding::note(refusal.headline()))
        });
        let mut notes: Vec<Finding> = notes.collect();
        notes.dedup();
        self.findings.extend(notes.into_iter().take(MOST_LIVE_NAMED));
        self
    }

    /// Adds the mint and the saved policy. The claims of a token that its parent did not sign lead nowhere.
    pub fn traced(mut self, store: &Store) -> Self {
        let Some((token, inspection)) = &self.token else { return self.with_live_credentials(store) };
        let Some(grant) = grant_of(token).filter(|_| inspection.signature != Signature::Invalid) else {
            return self;
        };
        self.origin = Origin::of(store, token, &grant, &mut self.findings);

        let saved =
            self.origin.saved.as_ref().and_then(|saved| Some((saved.loaded.place.label(), saved.grant()?)));
        if let Some((name, saved)) = saved
            && self.to_allow.take_if(|request| request.is_covered_by(&saved)).is_some()
        {
            self.findings.push(Finding::note(format!(
                "{name} allows that request, so a new credential from it would serve"
            )));
        }

        self
    }

    /// `None` with no token.
    pub fn signature_words(&self) -> Option<&'static str> {
        let (_, inspection) = self.token.as_ref()?;
        let has_own_parent = self.origin.mint.as_ref().is_some_and(|mint| mint.revocable);

        Some(if has_own_parent {
            "by a parent of its own, so it can be revoked alone"
        } else {
            inspection.signature.words()
        })
    }

    /// Nothing failed, and R2 would take the token.
    pub fn is_fine(&self) -> bool {
        self.findings.iter().all(Finding::is_warning)
    }

    /// `PutObject on uploads/a.txt`, as far as the error says.
    pub fn failed_request(&self) -> Option<String> {
        let ClientError { code, operation, task, place, .. } = self.complaint.as_ref()?;
        let action = operation.as_deref().or(task.map(|task| task.words)).unwrap_or("a request");
        let place = place.as_ref().map(|place| match place.bucket.as_str() {
            "" => format!(" on {}", place.key),
            bucket => format!(" on {bucket}/{}", place.key),
        });

        Some(safe(&format!("{action}{} got {code}", place.unwrap_or_default())))
    }
}

impl Saved {
    /// Its file, with the values, and whether it still is what the token has.
    pub fn words(&self) -> String {
        let values: String = self.values.iter().map(|(name, value)| format!(", {name}={value}")).collect();
        let difference = if self.grants_the_same { "" } else { "; it differs from the token" };

        let name = match &self.loaded.place {
            Place::File(path) => shortened(path),
            other => other.label(),
        };

        safe(&format!("{name}{values}{difference}"))
    }
}

fn in_its_bucket<'a>(grants: &'a [Grant], complaint: &'a ClientError) -> impl Iterator<Item = &'a Grant> {
    let bucket = complaint.place.as_ref().map(|place| place.bucket.as_str()).unwrap_or_default();
    grants.iter().filter(move |grant| bucket.is_empty() || grant.bucket.as_str() == bucket)
}

/// Its lifetime has no part in what it allows.
fn grant_of(token: &Token) -> Option<Grant> {
    token.operations().and_then(|operations| token.grant(operations, token.ttl().unwrap_or_default())).ok()
}
