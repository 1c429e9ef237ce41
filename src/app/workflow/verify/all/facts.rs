//! What is unknown about R2, each settled with a locally signed credential for a few test keys.
//!
//! Each has a control that must be allowed, so that a refusal for another reason settles nothing.

use super::Progress;
use super::actions::{observe, prepared};
use super::report::Answer;
use super::{Fact, Report, Seen, Untried};
use crate::Result;
use crate::app::r2::s3::Outcome;
use crate::app::workflow::verify::bench::{Bench, Holder, Stop};
use crate::app::workflow::verify::probe::Probe;
use crate::policy::Action::{self, *};
use crate::policy::Verdict::{Allowed, Denied};
use crate::policy::{Grant, Operations};
use std::time::SystemTime;

type Settled = Result<Answer, Stop>;
type Settle = fn(&mut Bench<'_>) -> Settled;

/// The name in JSON, the question, the actions that it bears on, and how to settle it.
const QUESTIONS: [(&str, &str, &[Action], Settle); 8] = [
    ("paths", "a read outside the paths", &[], read_outside),
    ("copy-object-source", "CopyObject from outside", &[CopyObject], |bench| copy(bench, CopyObject)),
    ("upload-part-copy-source", "UploadPartCopy from outside", &[UploadPartCopy], |bench| {
        copy(bench, UploadPartCopy)
    }),
    ("delete-objects-mixed", "DeleteObjects with mixed keys", &[DeleteObjects], mixed_delete),
    ("listing-with-objects", "a listing with only objects", &[ListObjectsV1, ListObjectsV2], listing),
    ("head-bucket", "HeadBucket in a token", &[], head_bucket),
    ("delete-objects-by-prefix", "DeleteObjectsByPrefix in a token", &[], |bench| {
        naming(bench, DeleteObjectsByPrefix)
    }),
    ("path-not-nfc", "a path that is not NFC", &[], not_nfc),
];

pub(super) fn settle(bench: &mut Bench<'_>, report: &mut Report, progress: Progress<'_>) -> Result<()> {
    let grant = bench.grant;
    for (id, question, actions, settle) in QUESTIONS {
        let is_granted = actions.iter().any(|&action| grant.operations.action_set().contains(action));
        let has_such_paths = match actions.first() {
            Some(ListObjectsV1) => grant.objects().next().is_some(),
            _ => !grant.is_whole_bucket(),
        };

        let bears_on_policy = actions.is_empty() || (is_granted && has_such_paths);
        report.add_fact(Fact { id, question, answer: bench.attempt(settle)?, bears_on_policy });
        progress(report);
    }
    Ok(())
}

/// Runs `probe` with a credential for these actions and paths. With no path it is for the whole bucket.
fn holding<T>(
    bench: &mut Bench<'_>,
    actions: &[Action],
    [prefix, object]: [Option<&str>; 2],
    probe: impl FnOnce(&mut Bench<'_>, &mut Holder<'_>) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let grant = Grant {
        operations: Operations::from_actions(actions.iter().copied())?,
        prefixes: prefix.into_iter().map(str::to_owned).collect(),
        objects: object.into_iter().map(str::to_owned).collect(),
        ..bench.grant.clone()
    };

    let parent = bench.parent;
    let mint = |grant: &Grant| parent.mint(grant, SystemTime::now());
    probe(bench, &mut Holder::new(grant, &mint)?)
}

/// One request, with a credential for one prefix.
fn try_under(bench: &mut Bench<'_>, prefix: &str, actions: &[Action], probe: Probe) -> Result<Seen, Stop> {
    let probe = prepared(bench, probe)?;
    holding(bench, actions, [Some(prefix), None], |bench, holder| observe(bench, holder, &probe))
}

fn read_under(bench: &mut Bench<'_>, prefix: &str, key: &str) -> Result<Seen, Stop> {
    try_under(bench, prefix, &[GetObject], Probe::new(GetObject, key))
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

fn read_outside(bench: &mut Bench<'_>) -> Settled {
    let (inside, outside) = (bench.key_at_home(), bench.key_at_home());
    control(read_under(bench, &inside, &inside)?)?;

    Ok(if is_allowed(read_under(bench, &inside, &outside)?)? { Answer::Allowed } else { Answer::Refused })
}

fn copy(bench: &mut Bench<'_>, action: Action) -> Settled {
    let (inside, outside) = (bench.key_at_home(), bench.key_at_home());
    let mut copy_to = |target: &str, source: &str| {
        let probe = Probe::new(action, &format!("{inside}-{target}")).and_key(source);
        try_under(bench, &inside, &[action, GetObject], probe)
    };

    control(copy_to("a", &inside)?)?;
    Ok(if is_allowed(copy_to("b", &outside)?)? { Answer::Allowed } else { Answer::Refused })
}

fn mixed_delete(bench: &mut Bench<'_>) -> Settled {
    let (prefix, outside) = (bench.key_at_home(), bench.key_at_home());
    control(try_under(bench, &prefix, &[DeleteObjects], Probe::new(DeleteObjects, &prefix))?)?;

    let inside = format!("{prefix}-a");
    try_under(bench, &prefix, &[DeleteObjects], Probe::new(DeleteObjects, &inside).and_key(&outside))?;
    Ok(match (bench.exists(&inside)?, bench.exists(&outside)?) {
        (true, true) => Answer::Refused,
        (false, true) => Answer::DeletesInsideOnly,
        (_, false) => Answer::DeletesOutside,
    })
}

fn listing(bench: &mut Bench<'_>) -> Settled {
    let object = bench.key_at_home();
    control(try_under(bench, &object, &[ListObjectsV2], Probe::new(ListObjectsV2, &object))?)?;

    // The neighbour starts with the object's key, so a listing by that prefix would show it.
    let neighbour = format!("{object}-a");
    let has_neighbour = match bench.make_object(&object).and_then(|()| bench.make_object(&neighbour)) {
        Ok(()) => Ok(()),
        Err(Stop::Untried(why)) => Err(why),
        Err(failure) => return Err(failure),
    };

    let listings = holding(bench, &[ListObjectsV2], [None, Some(&object)], |bench, holder| {
        let mut list = |prefix| bench.send(holder, &Probe::new(ListObjectsV2, prefix));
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
fn naming(bench: &mut Bench<'_>, action: Action) -> Settled {
    let key = bench.key_at_home();
    control(read_under(bench, &key, &key)?)?;

    let seen = try_under(bench, &key, &[GetObject, action], Probe::new(GetObject, &key))?;
    Ok(if seen.verdict == Allowed { Answer::TokenAccepted } else { Answer::TokenRefused })
}

fn head_bucket(bench: &mut Bench<'_>) -> Settled {
    if naming(bench, HeadBucket)? == Answer::TokenRefused {
        return Ok(Answer::TokenRefused);
    }

    // With no paths, since how they limit this call is another unknown.
    let probe = Probe::new(HeadBucket, "");
    let seen = holding(bench, &[HeadBucket], [None, None], |bench, holder| observe(bench, holder, &probe))?;
    Ok(if is_allowed(seen)? { Answer::Works } else { Answer::CallRefused })
}

fn not_nfc(bench: &mut Bench<'_>) -> Settled {
    let start = bench.key_at_home();
    let (composed, decomposed) = (format!("{start}-\u{e9}"), format!("{start}-e\u{301}"));
    control(read_under(bench, &composed, &composed)?)?;
    if is_allowed(read_under(bench, &composed, &start)?)? {
        return Err(Stop::Untried(Untried::ControlFailed));
    }

    let as_written = is_allowed(read_under(bench, &decomposed, &decomposed)?)?;
    let as_stored = is_allowed(read_under(bench, &decomposed, &composed)?)?;
    Ok(match (as_written, as_stored) {
        (true, true) => Answer::MatchesBothForms,
        (true, false) => Answer::MatchesAsWritten,
        (false, true) => Answer::MatchesNfcOnly,
        (false, false) => Answer::MatchesNothing,
    })
}
