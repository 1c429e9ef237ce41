//! Tries a fresh credential on the live endpoint.

use super::diagnose;
use super::http::Cancel;
use super::s3::{Call, Client, Outcome, Signer};
use crate::credential::{Credential, Parent};
use crate::policy::{Action, Grant, MAX_PATH_BYTES, Request, Verdict};
use crate::text::{self, printable};
use crate::{Finding, Result, system};
use Action::*;

/// The probes that change nothing, best first: only a GET's refusal has a body that names its cause.
const READS: [Action; 5] = [GetObject, ListObjectsV2, ListObjectsV1, HeadObject, ListParts];
const WRITES: [Action; 3] = [PutObject, CreateMultipartUpload, DeleteObject];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub probe: String,
    pub expected: &'static str,
    pub observed: String,
    pub passed: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub host: String,
    pub rows: Vec<Row>,
    /// The cause of each failed row, and warnings.
    pub findings: Vec<Finding>,
    pub untested: Vec<String>,
}

impl Report {
    pub fn passed(&self) -> bool {
        self.rows.iter().all(|row| row.passed)
    }
}

/// Sends only GET and HEAD unless `may_write` is set, and then touches only a new key with a random name.
pub(crate) fn run(
    parent: &Parent,
    grant: &Grant,
    credential: &Credential,
    may_write: bool,
    cancel: Cancel,
) -> Result<Report> {
    let client = Client::new(&parent.endpoint_for(grant.jurisdiction).origin, cancel);
    let name = format!("r2mint-verify-{}", system::random_hex::<8>()?);
    let prefix =
        if grant.is_whole_bucket() { Some("") } else { grant.prefixes().min_by_key(|prefix| prefix.len()) };
    let new_key = prefix.map(|prefix| format!("{prefix}{name}")).filter(|key| key.len() <= MAX_PATH_BYTES);
    let inside = new_key.as_deref().or(grant.objects().next()).or(prefix).unwrap_or_default().to_owned();
    let report = Report { host: client.origin.host().to_owned(), ..Report::default() };
    let mut run = Run { client, parent, grant, credential, name, inside, mentioned: Vec::new(), report };
    if run.token_is_accepted()? {
        run.read_inside()?;
        run.write_inside(new_key.as_deref(), may_write)?;
        run.go_outside()?;
        run.note_untried_actions();
    } else {
        run.report.untested.push("requests inside and outside the policy: the first probe failed".into());
    }
    Ok(run.report)
}

struct Run<'a> {
    client: Client,
    parent: &'a Parent,
    grant: &'a Grant,
    credential: &'a Credential,
    /// Random, so that no object has it.
    name: String,
    /// A key that the paths cover.
    inside: String,
    /// The actions that the report already speaks of.
    mentioned: Vec<Action>,
    report: Report,
}

impl Run<'_> {
    fn token_is_accepted(&mut self) -> Result<bool> {
        let call = self.call(GetObject, &self.inside);
        let outcome = self.send(&call)?;
        // AccessDenied too shows that the token was understood, which is all that an upload-only one can show.
        let passed = is_authorised(&outcome) || outcome.is_denied();
        self.row("the token is accepted".into(), "accepted", &outcome, passed);
        if let Some(row) = self.report.rows.last_mut().filter(|_| outcome.is_denied()) {
            row.observed += ", so valid";
        }
        if passed {
            self.report.findings.extend(diagnose::skew_warning(&outcome));
        } else {
            self.explain(&outcome)?;
        }
        Ok(passed)
    }

    fn read_inside(&mut self) -> Result<()> {
        if let Some(action) = self.first_read(&self.inside, Verdict::Allowed) {
            return self.expect_allowed(action, &self.inside.clone()).map(drop);
        }
        // A denial hides a wrong bucket, so the parent looks instead.
        let outcome = self.client.send(Signer::Parent(self.parent), &self.call(GetObject, &self.inside))?;
        if !self.row("the parent reaches the bucket".into(), "allowed", &outcome, is_authorised(&outcome)) {
            self.report.findings.push(diagnose::parent_refusal(&outcome, &self.report.host));
        }
        Ok(())
    }

    fn write_inside(&mut self, new_key: Option<&str>, may_write: bool) -> Result<()> {
        let Some(action) =
            WRITES.into_iter().find(|&action| self.grant.operations.action_set().contains(action))
        else {
            return Ok(());
        };
        let Some(key) = new_key.filter(|_| may_write) else {
            self.mentioned.push(action);
            self.report.untested.push(match new_key {
                Some(_) => "writing: --write tries it on one new key, and removes that".into(),
                None => "writing: the policy has no prefix with room for a new key".into(),
            });
            return Ok(());
        };
        let outcome = self.expect_allowed(action, key);
        let upload_id = outcome.as_ref().ok().and_then(|done| done.document.as_ref()?.text_of("UploadId"));
        let removal = match (action, upload_id) {
            (CreateMultipartUpload, Some(id)) => Some(self.call(DeleteObject, key).query("uploadId", id)),
            // After a time-out the object may exist all the same.
            (PutObject, _) if outcome.as_ref().map_or(true, Outcome::is_success) => {
                Some(self.call(DeleteObject, key))
            }
            _ => None,
        };
        removal.inspect(|removal| self.clean_up(removal));
        let fix = format!("try again; the test key {} may be left in the bucket", text::quoted(key));
        outcome.map(drop).map_err(|error| error.with_fix(&fix))
    }

    /// The parent removes the test key, since the policy may not allow deleting.
    fn clean_up(&mut self, removal: &Call) {
        // Cancelling the test must not cancel this.
        let outcome =
            Client::new(&self.client.origin, Cancel::default()).send(Signer::Parent(self.parent), removal);
        let passed = outcome.as_ref().is_ok_and(is_authorised);
        let observed = outcome.map_or("no answer".into(), |outcome| outcome.brief());
        self.report.rows.push(Row {
            probe: "the test key is removed".into(),
            expected: "allowed",
            observed,
            passed,
        });
        if !passed {
            let message = format!("the test key \"{}\" is left in the bucket", printable(&removal.key));
            self.report.findings.push(Finding::error(message).fix("delete it by hand"));
        }
    }

    fn go_outside(&mut self) -> Result<()> {
        let mut probes = Vec::new();
        let outside_paths = self.first_read(&self.inside, Verdict::Allowed).and_then(|granted| {
            let mut keys =
                ["", "outside/", "0/", "~/"].into_iter().map(|folder| format!("{folder}{}", self.name));
            Some((granted, keys.find(|key| self.verdict(granted, key) == Verdict::Denied)?))
        });
        match outside_paths {
            Some((granted, key)) => {
                probes.push((format!("{granted} outside the paths"), self.call(granted, &key)))
            }
            None if self.grant.is_whole_bucket() => {}
            None => {
                self.report.untested.push("a request outside the paths: no granted read can show that".into())
            }
        }
        if let Some(action) = self.first_read(&self.inside, Verdict::Denied) {
            probes.push((format!("{action}, not granted"), self.call(action, &self.inside)));
        }
        if probes.is_empty() {
            let call = Call { bucket: self.name.clone(), ..self.call(GetObject, &self.name) };
            probes.push(("GetObject in another bucket".into(), call));
        }
        probes.into_iter().try_for_each(|(probe, call)| self.expect_refused(probe, &call))
    }

    fn note_untried_actions(&mut self) {
        let untried =
            self.grant.operations.action_set().without(self.mentioned.iter().copied().collect()).names();
        match untried.len() {
            0 => {}
            1..=4 => self.report.untested.push(format!("the granted {}", text::join(&untried, "and"))),
            many => self.report.untested.push(format!("{many} other granted actions")),
        }
    }

    fn expect_allowed(&mut self, action: Action, key: &str) -> Result<Outcome> {
        self.mentioned.push(action);
        let outcome = self.send(&self.call(action, key))?;
        if !self.row(format!("{action} in the policy"), "allowed", &outcome, is_authorised(&outcome)) {
            self.explain(&outcome)?;
        }
        Ok(outcome)
    }

    fn expect_refused(&mut self, probe: String, call: &Call) -> Result<()> {
        let outcome = self.send(call)?;
        if outcome.code == "NoSuchBucket" && call.bucket != self.grant.bucket.as_str() {
            self.report.untested.push("a refusal: the policy allows every read in its bucket".into());
            return Ok(());
        }
        if self.row(probe.clone(), "refused", &outcome, outcome.is_denied()) {
            return Ok(());
        }
        if is_authorised(&outcome) {
            let message = format!("the credential is wider than the policy: the server allowed {probe}");
            self.report.findings.push(Finding::error(message).fix("do not hand it out; check the endpoint"));
        } else {
            self.explain(&outcome)?;
        }
        Ok(())
    }

    fn explain(&mut self, outcome: &Outcome) -> Result<()> {
        let mut cause = diagnose::parent_refusal(outcome, &self.report.host);
        if diagnose::is_ambiguous(outcome) {
            let own = self.client.send(Signer::Parent(self.parent), &self.call(GetObject, &self.inside))?;
            cause = if own.status == 401
                || matches!(own.code.as_str(), "SignatureDoesNotMatch" | "RequestTimeTooSkewed")
            {
                diagnose::parent_refusal(&own, &self.report.host)
            } else {
                diagnose::token_refusal(outcome, self.grant, self.credential.expires_at - system::now())
            };
        }
        if !self.report.findings.contains(&cause) {
            self.report.findings.push(cause);
        }
        Ok(())
    }

    /// The verdict as if the token named no unconfirmed action: whether that spoils it is what gets tested.
    fn verdict(&self, action: Action, key: &str) -> Verdict {
        self.grant.evaluate_if_accepted(Request { action, key, source: "" }).verdict
    }

    fn first_read(&self, key: &str, wanted: Verdict) -> Option<Action> {
        // Whether R2 tells the two listing calls apart is not known, so only the usual one is expected to fail.
        let is_fair = |action| wanted == Verdict::Allowed || !matches!(action, ListObjectsV1 | ListParts);
        READS.into_iter().find(|&action| is_fair(action) && self.verdict(action, key) == wanted)
    }

    fn call(&self, action: Action, key: &str) -> Call {
        let on = |method, key| Call::new(method, self.grant.bucket.as_str(), key);
        let listing = || on("GET", "").query("prefix", key).query("max-keys", "1");
        match action {
            ListObjectsV2 => listing().query("list-type", "2"),
            ListObjectsV1 => listing(),
            HeadObject => on("HEAD", key),
            ListParts => on("GET", key).query("uploadId", &self.name),
            PutObject => on("PUT", key).header("if-none-match", "*"),
            CreateMultipartUpload => on("POST", key).query("uploads", ""),
            DeleteObject => on("DELETE", key),
            _ => on("GET", key).header("range", "bytes=0-0"),
        }
    }

    fn send(&self, call: &Call) -> Result<Outcome> {
        self.client.send(Signer::Temporary(self.credential), call)
    }

    fn row(&mut self, probe: String, expected: &'static str, outcome: &Outcome, passed: bool) -> bool {
        self.report.rows.push(Row { probe, expected, observed: outcome.brief(), passed });
        passed
    }
}

/// Whether the request got past authorisation: "no such key" is said only to those who may know.
fn is_authorised(outcome: &Outcome) -> bool {
    let is_missing =
        outcome.status == 404 && matches!(outcome.code.as_str(), "" | "NoSuchKey" | "NoSuchUpload");
    // An empty object has no first byte to send.
    outcome.is_success() || is_missing || outcome.status == 416
}
