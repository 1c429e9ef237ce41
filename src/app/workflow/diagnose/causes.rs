//! Why a request failed: by the token where there is one, and else by what R2's answer is known to mean.

use super::client_error::ClientError;
use super::link::Link;
use super::place::Place;
use crate::Finding;
use crate::app::gateway::Operation;
use crate::app::r2::codes;
use crate::policy::{Action, Grant, MAX_TTL_SECONDS, Verdict, spell_out};
use crate::text::{quoted, safe};

const WIDEN: &str = "allow it in the policy, and mint again; or have the client stay within the token";
const PRESIGN_AGAIN: &str = "presign it again";

/// With the request that a wider policy would serve, if there is one.
pub(super) type Cause = (Finding, Option<Operation>);

/// What the error says by itself, whichever credential it was that failed.
pub(super) fn evident(complaint: &ClientError) -> Option<Finding> {
    let known =
        |code: &codes::Code| Finding::error(format!("{}: {}", complaint.code, code.cause)).fix(code.fix);
    match (&complaint.gateway_message, complaint.operation.as_deref()) {
        (Some(message), _) => Some(Finding::error(format!("r2mint's gateway refused it: {}", safe(message)))),
        _ if complaint.names_amazon || complaint.code == "InvalidAccessKeyId" => {
            Some(known(&codes::AT_AMAZON))
        }
        _ if !complaint.is_denial() => None,
        (_, Some("CreateBucket")) => Some(known(&codes::CREATE_BUCKET)),
        (_, Some(operation)) if complaint.action().is_none() => {
            let message =
                format!("{}: {operation} is none of the actions that a policy can name", complaint.code);
            Some(
                Finding::error(message)
                    .fix("set the client not to send it; only an admin scope reaches a bucket's settings"),
            )
        }
        _ => None,
    }
}

/// `grant` is the token's. `is_sound` if R2 would take that token.
pub(super) fn of_complaint(complaint: &ClientError, grant: Option<&Grant>, is_sound: bool) -> Option<Cause> {
    if let Some(finding) = evident(complaint) {
        return Some((finding, None));
    }
    let outside =
        grant.filter(|_| complaint.is_denial()).and_then(|grant| refusal_by("the token", grant, complaint));
    if outside.is_some() {
        return outside;
    }

    let is_about_the_token = matches!(
        complaint.code.as_str(),
        "SignatureDoesNotMatch" | "InvalidArgument" | "Forbidden" | "403" | "400"
    );
    let (problem, help) = match (grant, complaint.code.as_str()) {
        // What is wrong with the token has been said.
        (Some(_), _) if is_about_the_token && !is_sound => return None,
        (Some(_), _) if complaint.is_denial() => unexplained_denial(complaint),
        (Some(_), "SignatureDoesNotMatch") => (
            "this token has not expired, so the client sent another or none, or signed with the wrong secret",
            "give the client all three values of one mint, and unset AWS_SECURITY_TOKEN; a link must stay as it was made",
        ),
        (_, code) => codes::find(code).map_or(
            (
                "not understood: it is none of the answers that are known to come from a credential",
                "look it up in R2's error list",
            ),
            |known| (known.cause, known.fix),
        ),
    };
    Some((Finding::error(format!("{}: {problem}", complaint.code)).fix(help), None))
}

/// Why `grant`, which the message calls `name`, does not allow what failed. `None` if it may.
pub(super) fn refusal_by(name: &str, grant: &Grant, complaint: &ClientError) -> Option<Cause> {
    let (actions, place) = (complaint.possible_actions(), complaint.place.as_ref());
    let usual = outside_of(name, grant, actions.first().copied(), place)?;
    // Where the client may have used any of several, it takes all of them to be sure.
    actions.iter().all(|&action| outside_of(name, grant, Some(action), place).is_some()).then_some(usual)
}

pub(super) fn of_link(link: &Link, grant: Option<&Grant>, now: i64) -> Vec<Cause> {
    let mut causes = Vec::new();

    match (link.lifetime, link.expires_at()) {
        (Some(seconds), _) if !(1..=MAX_TTL_SECONDS).contains(&seconds) => {
            causes.push((
                Finding::error("the link's X-Amz-Expires is not from 1 second to 7 days").fix(PRESIGN_AGAIN),
                None,
            ));
        }
        (_, Some(end)) if end <= now => {
            let message =
                format!("the link expired {} ago; R2 answers ExpiredRequest", spell_out(now.abs_diff(end)));
            causes.push((Finding::error(message).fix(PRESIGN_AGAIN), None));
        }
        (_, Some(_)) => {}
        (_, None) => causes.push((
            Finding::warning("when the link itself ends cannot be read").fix("copy it again, on one line"),
            None,
        )),
    }

    // A link does not say which method it was signed for.
    let outside = grant
        .zip(link.place.as_ref())
        .filter(|(_, place)| !place.key.is_empty())
        .and_then(|(grant, place)| outside_of("the token", grant, None, Some(place)));
    causes.extend(outside);
    causes
}

/// `None` unless what is known of the request lies outside the grant.
fn outside_of(name: &str, grant: &Grant, action: Option<Action>, place: Option<&Place>) -> Option<Cause> {
    if let Some(place) =
        place.filter(|place| !place.bucket.is_empty() && place.bucket != grant.bucket.as_str())
    {
        let message = format!(
            "the request is for the bucket {}, and {name} is for {}",
            quoted(&place.bucket),
            grant.bucket
        );
        return Some((
            Finding::error(message).fix("a credential reaches one bucket, so mint one for that"),
            None,
        ));
    }

    // What is not known is taken from inside the grant, so that only the rest can be at fault.
    let on_one_key = [Action::GetObject, Action::PutObject, Action::HeadObject, Action::DeleteObject];
    let granted = on_one_key.into_iter().find(|&action| grant.operations.action_set().contains(action));
    let inside = Place {
        key: grant.prefixes().chain(grant.objects()).next().unwrap_or_default().into(),
        ..Place::default()
    };

    let request = operation(action.or(granted)?, place.unwrap_or(&inside));
    let answer = request.judged_by(grant);
    if request.is_covered_by(grant) || (place.is_none() && answer.verdict != Verdict::Denied) {
        return None;
    }

    // The folder's name without its slash would also open every folder that starts alike.
    let folder =
        Operation { keys: request.keys.iter().map(|key| format!("{key}/")).collect(), ..request.clone() };
    let looks_for_a_folder =
        matches!(request.action, Action::ListObjectsV1 | Action::ListObjectsV2 | Action::HeadObject);
    if let Some(place) = place.filter(|_| looks_for_a_folder && folder.is_covered_by(grant)) {
        let message = format!(
            "{name} allows {}, but the request is for {}",
            quoted(&folder.keys[0]),
            quoted(&place.key)
        );
        return Some((Finding::error(message).fix("add the closing / to the command"), None));
    }

    let verdict = if answer.verdict == Verdict::Denied { "does not allow" } else { "may not allow" };
    let message =
        format!("{name} {verdict} {}: {}", if action.is_some() { "it" } else { "that key" }, answer.reason);
    Some((Finding::error(message).fix(WIDEN), Some(request)))
}

fn operation(action: Action, place: &Place) -> Operation {
    let copies = matches!(action, Action::CopyObject | Action::UploadPartCopy);
    let source = if copies && place.source.is_empty() { &place.key } else { &place.source };

    Operation { action, keys: vec![place.key.clone()], source: source.clone() }
}

fn unexplained_denial(complaint: &ClientError) -> (&'static str, &'static str) {
    match (complaint.action(), &complaint.place) {
        (Some(_), Some(_)) => (
            "the token allows this request, so its parent is narrower, the jurisdiction is wrong, or the client used other keys",
            "verify the policy, which tells these apart",
        ),
        (_, None) => (
            "the message names no key, which may lie outside the token's paths",
            "ask for the command that failed, and add it",
        ),
        (None, Some(_)) => (
            "the key is inside the token's paths, but the message names no action",
            "ask for the command that failed, and add it",
        ),
    }
}
