//! What is unknown about R2, each settled with a locally signed credential for a few test keys.
//!
//! Each has a control that must be allowed, so that a refusal for another reason settles nothing.

use super::actions::{observe, prepared};
use super::report::{Answer, Progress};
use super::{Fact, Report, Seen, Untried};
use crate::Result;
use crate::app::r2::s3::Outcome;
use crate::app::workflow::verify::harness::{Harness, RenewedCredential, Stop};
use crate::app::workflow::verify::probe::Probe;
use crate::policy::Action::{self, *};
use crate::policy::Verdict::{Allowed, Denied};
use crate::policy::{Grant, Operations};
use std::time::SystemTime;

type Settled = Result<Answer, Stop>;
type Settle = fn(&mut Harness<'_>) -> Settled;

/// The name in JSON, the question, the actions that it bears on, and how to settle it.
const QUESTIONS: [(&str, &str, &[Action], Settle); 8] = [
    ("paths", "a read outside the paths", &[], read_outside),
    ("copy-object-source", "CopyObject from outside", &[CopyObject], |harness| copy(harness, CopyObject)),
    ("upload-part-copy-source", "UploadPartCopy from outside", &[UploadPartCopy], |harness| {
        copy(harness, UploadPartCopy)
    }),
    ("delete-objects-mixed", "DeleteObjects with mixed keys", &[DeleteObjects], mixed_delete),
    ("listing-with-objects", "a listing with only objects", &[ListObjectsV1, ListObjectsV2], listing),
    ("head-bucket", "HeadBucket in a token", &[], head_bucket),
    ("delete-objects-by-prefix", "DeleteObjectsByPrefix in a token", &[], |harness| {
        naming(harness, DeleteObjectsByPrefix)
    }),
    ("path-not-nfc", "a path that is not NFC", &[], not_nfc),
];

pub(super) fn settle(harness: &mut Harness<'_>, report: &mut Report, progress: Progress<'_>) -> Result<()> {
    let grant = harness.grant;
    for (id, question, actions, settle) in QUESTIONS {
        let is_granted = actions.iter().any(|&action| grant.operations.action_set().contains(action));
        let has_such_paths = match actions.first() {
            Some(ListObjectsV1) => grant.objects().next().is_some(),
            _ => !grant.is_whole_bucket(),
        };

        let bears_on_policy = actions.is_empty() || (is_granted && has_such_paths);
        report.add_fact(Fact { id, question, answer: harness.attempt(settle)?, bears_on_policy });
        progress(report);
    }
    Ok(())
}

/// Runs `probe` with a credential for these actions and paths. With no path it is for the whole bucket.
fn holding<T>(
    harness: &mut Harness<'_>,
    actions: &[Action],
    [prefix, object]: [Option<&str>; 2],
    probe: impl FnOnce(&mut Harness<'_>, &mut RenewedCredential<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let grant = Grant {
        operations: Operations::from_actions(actions.iter().copied())?,
        prefixes: prefix.into_iter().map(str::to_owned).collect(),
        objects: object.into_iter().map(str::to_owned).collect(),
        ..harness.grant.clone()
    };

    let parent = harness.parent;
    let mint = |grant: &Grant| parent.mint(grant, SystemTime::now());
    probe(harness, &mut RenewedCredential::new(grant, &mint)?)
}

/// One request, with a credential for one prefix.
fn try_under(
    harness: &mut Harness<'_>,
    prefix: &str,
    actions: &[Action],
    probe: Probe,
) -> Result<Seen, Stop> {
    let probe = prepared(harness, probe)?;
    holding(harness, actions, [Some(prefix), None], |harness, holder| observe(harness, holder, &probe))
}

fn read_under(harness: &mut Harness<'_>, prefix: &str, key: &str) -> Result<Seen, Stop> {
    try_under(harness, prefix, &[GetObject], Probe::new(GetObject, key))
}

fn control(seen: Seen) -> Result<(), Stop> {
    if seen.verdict == Allowed { Ok(()) } else { Err(Stop::Untried(Untried::ControlFailed)) }
}

fn is_allowed(seen: Seen) -> Result<bool, Stop> {
    match seen.verdict {
        Allowed => Ok(true),
        Denied => Ok(false),
        _ => Err(Stop::Untried(Untried::OddAnswer)),
    }
}

fn read_outside(harness: &mut Harness<'_>) -> Settled {
    let (inside, outside) = (harness.key_at_home(), harness.key_at_home());
    control(read_under(harness, &inside, &inside)?)?;

    Ok(if is_allowed(read_under(harness, &inside, &outside)?)? { Answer::Allowed } else { Answer::Refused })
}

fn copy(harness: &mut Harness<'_>, action: Action) -> Settled {
    let (inside, outside) = (harness.key_at_home(), harness.key_at_home());
    let mut copy_to = |target: &str, source: &str| {
        let probe = Probe::new(action, &format!("{inside}-{target}")).and_key(source);
        try_under(harness, &inside, &[action, GetObject], probe)
    };

    control(copy_to("a", &inside)?)?;
    Ok(if is_allowed(copy_to("b", &outside)?)? { Answer::Allowed } else { Answer::Refused })
}

fn mixed_delete(harness: &mut Harness<'_>) -> Settled {
    let (prefix, outside) = (harness.key_at_home(), harness.key_at_home());
    control(try_under(harness, &prefix, &[DeleteObjects], Probe::new(DeleteObjects, &prefix))?)?;

    let inside = format!("{prefix}-a");
    try_under(harness, &prefix, &[DeleteObjects], Probe::new(DeleteObjects, &inside).and_key(&outside))?;
    Ok(match (harness.exists(&inside)?, harness.exists(&outside)?) {
        (true, true) => Answer::Refused,
        (false, true) => Answer::DeletesInsideOnly,
        (_, false) => Answer::DeletesOutside,
    })
}

fn listing(harness: &mut Harness<'_>) -> Settled {
    let object = harness.key_at_home();
    control(try_under(harness, &object, &[ListObjectsV2], Probe::new(ListObjectsV2, &object))?)?;

    // The neighbour starts with the object's key, so a listing by that prefix would show it.
    let neighbour = format!("{object}-a");
    let has_neighbour = match harness.make_object(&object).and_then(|()| harness.make_object(&neighbour)) {
        Ok(()) => Ok(()),
        Err(Stop::Untried(why)) => Err(why),
        Err(failure) => return Err(failure),
    };

    let listings = holding(harness, &[ListObjectsV2], [None, Some(&object)], |harness, holder| {
        let mut list = |prefix| harness.send(holder, &Probe::new(ListObjectsV2, prefix));
        Ok([list(&object)?, list("")?])
    })?;
    if listings.iter().any(|listing| shows_other_than(&object, listing)) {
        return Ok(Answer::ShowsOtherKeys);
    }

    let [by_key, of_all] = listings.each_ref().map(|listing| is_allowed(Seen::of(listing)));
    match (by_key?, of_all?) {
        (false, false) => Ok(Answer::Refused),
        _ => has_neighbour.map(|()| Answer::ShowsNoOtherKeys).map_err(Stop::Untried),
    }
}

fn shows_other_than(object: &str, listing: &Outcome) -> bool {
    let mut entries = listing.document.iter().flat_map(|page| page.all("Contents"));
    entries.any(|entry| entry.text_of("Key") != Some(object))
}

/// Whether a token that also names this action still serves for a read.
fn naming(harness: &mut Harness<'_>, action: Action) -> Settled {
    let key = harness.key_at_home();
    control(read_under(harness, &key, &key)?)?;

    let seen = try_under(harness, &key, &[GetObject, action], Probe::new(GetObject, &key))?;
    Ok(if seen.verdict == Allowed { Answer::TokenAccepted } else { Answer::TokenRefused })
}

fn head_bucket(harness: &mut Harness<'_>) -> Settled {
    if naming(harness, HeadBucket)? == Answer::TokenRefused {
        return Ok(Answer::TokenRefused);
    }

    // With no paths, since how they limit this call is another unknown.
    let probe = Probe::new(HeadBucket, "");
    let seen =
        holding(harness, &[HeadBucket], [None, None], |harness, holder| observe(harness, holder, &probe))?;
    Ok(if is_allowed(seen)? { Answer::Works } else { Answer::CallRefused })
}

fn not_nfc(harness: &mut Harness<'_>) -> Settled {
    let start = harness.key_at_home();
    let (composed, decomposed) = (format!("{start}-\u{e9}"), format!("{start}-e\u{301}"));
    control(read_under(harness, &composed, &composed)?)?;
    if is_allowed(read_under(harness, &composed, &start)?)? {
        return Err(Stop::Untried(Untried::ControlFailed));
    }

    let as_written = is_allowed(read_under(harness, &decomposed, &decomposed)?)?;
    let as_stored = is_allowed(read_under(harness, &decomposed, &composed)?)?;
    Ok(match (as_written, as_stored) {
        (true, true) => Answer::MatchesBothForms,
        (true, false) => Answer::MatchesAsWritten,
        (false, true) => Answer::MatchesNfcOnly,
        (false, false) => Answer::MatchesNothing,
    })
}
