//! Each action, inside and outside the paths, with a credential of the policy.

use super::report::Progress;
use super::{Cell, Report, Row, Seen, Untried};
use crate::Result;
use crate::app::workflow::verify::harness::{Harness, RenewedCredential, Stop};
use crate::app::workflow::verify::probe::Probe;
use crate::policy::Action::{self, *};
use crate::policy::{Category, Grant, MAX_PATH_BYTES, Request, Verdict};

pub(super) fn probe(
    harness: &mut Harness<'_>,
    holder: &mut RenewedCredential<'_>,
    report: &mut Report,
    progress: Progress<'_>,
) -> Result<()> {
    for &action in Action::ALL {
        let key = key_inside(harness, action);
        let inside = cell(harness, holder, action, &key, true)?;

        let has_key = !matches!(action, GetBucketLocation | HeadBucket);
        let outside = match key_outside(harness).filter(|_| has_key) {
            Some(key) => Some(cell(harness, holder, action, &key, false)?),
            None => None,
        };
        report.rows.push(Row { action, inside, outside });
        progress(report);
    }

    report.writes_used_twin = harness.home.is_none() && harness.check_may_write().is_ok();
    report.explain_rows();
    Ok(())
}

fn writes(action: Action) -> bool {
    action.category() != Category::Read && action != HeadBucket
}

/// Only a read may name a path of the policy itself, where a user's object may be.
fn key_inside(harness: &mut Harness<'_>, action: Action) -> String {
    if harness.home.is_some() || writes(action) {
        return harness.key_at_home();
    }

    let grant = harness.grant;
    let Some(prefix) = grant.prefixes().min_by_key(|prefix| prefix.len()) else {
        return grant.objects().next().unwrap_or_default().to_owned();
    };
    let key = harness.key_under(prefix);
    if key.len() <= MAX_PATH_BYTES { key } else { prefix.to_owned() }
}

fn key_outside(harness: &mut Harness<'_>) -> Option<String> {
    let grant = harness.grant;
    if grant.is_whole_bucket() {
        return None;
    }

    let mut keys = ('0'..='9').chain('a'..='z').map(String::from).chain(["~".into()]);
    let is_outside = |key: &String| !grant.prefixes().any(|prefix| key.starts_with(prefix));
    Some(harness.key_under(""))
        .filter(is_outside)
        .or_else(|| keys.find_map(|start| Some(harness.key_under(&format!("{start}-"))).filter(is_outside)))
}

fn cell(
    harness: &mut Harness<'_>,
    holder: &mut RenewedCredential<'_>,
    action: Action,
    key: &str,
    is_inside: bool,
) -> Result<Cell> {
    let is_copy = matches!(action, CopyObject | UploadPartCopy);
    let source = if is_copy { harness.key_at_home() } else { String::new() };

    // With no room for test keys, a twin of the policy names them as its objects.
    let own_keys = [is_inside.then_some(key), is_copy.then_some(source.as_str())];
    let objects: Vec<String> = own_keys.into_iter().flatten().map(str::to_owned).collect();
    let needs_twin = harness.home.is_none() && writes(action) && !objects.is_empty();
    let twin = needs_twin.then(|| Grant { prefixes: Vec::new(), objects, ..harness.grant.clone() });

    let probe = Probe::new(action, key).and_key(&source);
    let expected = expectation(twin.as_ref().unwrap_or(harness.grant), &probe, is_inside);
    let seen = harness.attempt(|harness| {
        let probe = prepared(harness, probe)?;
        match twin {
            Some(twin) => observe(harness, &mut RenewedCredential::new(twin, holder.mint)?, &probe),
            None => observe(harness, holder, &probe),
        }
    })?;

    // That a call is not implemented says nothing of who may make it.
    let seen = match seen {
        Ok(seen) if seen.status == 501 && expected != Verdict::Denied => Err(Untried::NotImplemented),
        seen => seen,
    };
    Ok(Cell { expected, seen })
}

fn expectation(grant: &Grant, probe: &Probe, is_inside: bool) -> Verdict {
    // However R2 checks this call's keys, it must not delete one outside the paths.
    if probe.action == DeleteObjects && !is_inside {
        return Verdict::Denied;
    }
    grant
        .evaluate_if_accepted(Request { action: probe.action, key: &probe.key, source: &probe.other_key })
        .verdict
}

/// Has the parent make what the request acts on, so that only the credential can be why it fails.
pub(super) fn prepared(harness: &mut Harness<'_>, mut probe: Probe) -> Result<Probe, Stop> {
    if probe.action == DeleteObjectsByPrefix {
        return Err(Stop::Untried(Untried::NoKnownRequest));
    }
    if !writes(probe.action) {
        // No upload has this ID, and only those who may know are told so.
        return Ok(probe.in_upload(&harness.key_under("")));
    }
    harness.check_may_write()?;

    if !probe.other_key.is_empty() {
        harness.make_object(&probe.other_key)?;
    }
    match probe.action {
        DeleteObject | DeleteObjects => harness.make_object(&probe.key)?,
        UploadPart | UploadPartCopy | AbortMultipartUpload => {
            probe.upload_id = harness.start_upload(&probe.key)?
        }
        CompleteMultipartUpload => {
            probe.upload_id = harness.start_upload(&probe.key)?;
            let part = harness.prepare(&Probe { action: UploadPart, ..probe.clone() })?;
            probe.etag = part.etag.ok_or(Stop::Untried(Untried::OddAnswer))?;
        }
        _ => {}
    }
    Ok(probe)
}

pub(super) fn observe(
    harness: &mut Harness<'_>,
    holder: &mut RenewedCredential<'_>,
    probe: &Probe,
) -> Result<Seen, Stop> {
    let outcome = harness.send(holder, probe)?;
    let mut seen = Seen::of(&outcome);

    // DeleteObjects answers 200 even when it leaves a key alone, so the key is the evidence.
    if probe.action == DeleteObjects && outcome.is_success() {
        match harness.exists(&probe.key)? {
            false => seen.verdict = Verdict::Allowed,
            true if seen.verdict == Verdict::Allowed => seen.verdict = Verdict::Denied,
            true => {}
        }
    }
    Ok(seen)
}
