//! Tries a fresh credential on the live endpoint.

pub(crate) mod all;
mod cleanup;
mod probe;
mod writes;

use crate::app::os;
use crate::app::os::Cancel;
use crate::app::r2::call::{Call, Signer};
use crate::app::r2::diagnose;
use crate::app::r2::s3::{Client, Outcome};
use crate::credential::{Credential, Parent};
use crate::policy::{Action, Grant, MAX_PATH_BYTES, Request, Verdict};
use crate::{Error, Finding, Result, text};
use Action::*;
use probe::Probe;

/// The probes that change nothing, best first: only a GET's refusal has a body that names its cause.
const READS: [Action; 5] = [GetObject, ListObjectsV2, ListObjectsV1, HeadObject, ListParts];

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
    /// What was not tried. The help says why, or how it could be.
    pub untested: Vec<Finding>,
    /// Those of the findings that name what is, or may be, left in the bucket.
    pub leftovers: Vec<Finding>,
}

impl Report {
    pub fn passed(&self) -> bool {
        self.rows.iter().all(|row| row.passed)
    }
}

/// Which probes a run may send.
#[derive(Clone, Debug)]
pub(crate) struct Probes {
    /// Random, so that no object has it. Every key that is written holds it.
    pub name: String,
    /// Without this, only GET and HEAD are sent.
    pub may_write: bool,
}

impl Probes {
    pub fn new(may_write: bool) -> Result<Self> {
        Ok(Self { name: format!("r2mint-verify-{}", os::random_hex::<8>()?), may_write })
    }
}

/// What it writes it removes again. What it cannot remove is named, in the report or in the error.
pub(crate) fn run(
    parent: &Parent,
    grant: &Grant,
    credential: &Credential,
    probes: Probes,
    cancel: Cancel,
) -> Result<Report> {
    let Probes { name, may_write } = probes;
    let prefix =
        if grant.is_whole_bucket() { Some("") } else { grant.prefixes().min_by_key(|prefix| prefix.len()) };
    let new_key = prefix.map(|prefix| format!("{prefix}{name}")).filter(|key| key.len() <= MAX_PATH_BYTES);
    let inside = new_key.as_deref().or(grant.objects().next()).or(prefix).unwrap_or_default().to_owned();

    let client = Client::new(&parent.endpoint_for(grant.jurisdiction).origin, cancel)?;
    let report = Report { host: client.origin.host().to_owned(), ..Report::default() };
    let mut run = Run {
        client,
        parent,
        grant,
        credential,
        name,
        inside,
        new_key,
        may_write,
        mentioned: Vec::new(),
        report,
    };

    match run.probe() {
        Ok(()) => {
            run.report.findings.extend_from_slice(&run.report.leftovers);
            Ok(run.report)
        }
        Err(error) => Err(error.and(run.report.leftovers)),
    }
}

/// What must be said even of a run that was called off.
pub(crate) fn leftovers(outcome: &Result<Report>) -> &[Finding] {
    outcome.as_ref().map_or_else(leftovers_beside, |report| &report.leftovers)
}

pub(crate) fn leftovers_beside(error: &Error) -> &[Finding] {
    &error.findings()[1..]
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
    /// The same, unless the paths have no room for a key that ends in `name`.
    new_key: Option<String>,
    may_write: bool,
    /// The actions that the report already speaks of.
    mentioned: Vec<Action>,
    report: Report,
}

impl Run<'_> {
    fn probe(&mut self) -> Result<()> {
        // Its answer serves every row that is about this request.
        let first_get = self.send(&self.call(GetObject, &self.inside))?;
        if !self.token_is_accepted(&first_get)? {
            self.pass_over("requests inside and outside the policy", "the first probe failed");
            return Ok(());
        }

        self.read_inside(&first_get)?;
        self.write_inside()?;
        self.read_beyond(&first_get)?;
        self.write_beyond()?;
        self.note_untried_actions();
        Ok(())
    }

    fn token_is_accepted(&mut self, outcome: &Outcome) -> Result<bool> {
        // AccessDenied too shows that the token was understood, which is all that an upload-only one can show.
        let passed = is_authorised(outcome) || outcome.is_denied();
        self.row("the token is accepted".into(), "accepted", outcome, passed);
        if let Some(row) = self.report.rows.last_mut().filter(|_| outcome.is_denied()) {
            row.observed += ", so valid";
        }

        if passed {
            self.report.findings.extend(diagnose::skew_warning(outcome));
        } else {
            self.explain(outcome)?;
        }
        Ok(passed)
    }

    fn read_inside(&mut self, first_get: &Outcome) -> Result<()> {
        match self.first_read(&self.inside, Verdict::Allowed) {
            Some(GetObject) => return self.expect_allowed(GetObject, first_get),
            Some(action) => {
                return self.expect_allowed(action, &self.send(&self.call(action, &self.inside))?);
            }
            None => {}
        }

        // A denial hides a wrong bucket, so the parent looks instead.
        let outcome = self.client.send(Signer::Parent(self.parent), &self.call(GetObject, &self.inside))?;
        if !self.row("the parent reaches the bucket".into(), "allowed", &outcome, is_authorised(&outcome)) {
            self.report.findings.push(diagnose::parent_refusal(&outcome, &self.report.host));
        }
        Ok(())
    }

    fn read_beyond(&mut self, first_get: &Outcome) -> Result<()> {
        let rows_before = self.report.rows.len();

        let granted = self.first_read(&self.inside, Verdict::Allowed);
        match granted.and_then(|action| Some((action, self.key_outside(action)?))) {
            Some((action, key)) => {
                let outcome = self.send(&self.call(action, &key))?;
                self.expect_refused(format!("{action} outside the paths"), &outcome)?;
            }
            None if self.grant.is_whole_bucket() => {}
            None if self.may_write && self.granted_write().is_some() => {}
            None => self.pass_over("a request outside the paths", "no granted read can show that"),
        }

        match self.first_read(&self.inside, Verdict::Denied) {
            Some(GetObject) => self.expect_refused("GetObject, not granted".into(), first_get),
            Some(action) => {
                let outcome = self.send(&self.call(action, &self.inside))?;
                self.expect_refused(format!("{action}, not granted"), &outcome)
            }
            None if self.report.rows.len() == rows_before => self.read_another_bucket(),
            None => Ok(()),
        }
    }

    fn read_another_bucket(&mut self) -> Result<()> {
        let outcome = self.send(&Call { bucket: self.name.clone(), ..self.call(GetObject, &self.name) })?;
        if outcome.code == "NoSuchBucket" {
            self.pass_over("a refusal", "the policy allows every read in its bucket");
            return Ok(());
        }
        self.expect_refused("GetObject in another bucket".into(), &outcome)
    }

    /// A new key on which the policy refuses the action.
    fn key_outside(&self, action: Action) -> Option<String> {
        let mut keys =
            ["", "outside/", "0/", "~/"].into_iter().map(|folder| format!("{folder}{}", self.name));
        keys.find(|key| self.verdict(action, key) == Verdict::Denied)
    }

    fn pass_over(&mut self, what: &str, why: &str) {
        self.report.untested.push(Finding::note(what).fix(why));
    }

    fn note_untried_actions(&mut self) {
        let untried =
            self.grant.operations.action_set().without(self.mentioned.iter().copied().collect()).names();
        match untried.len() {
            0 => {}
            1..=4 => self
                .report
                .untested
                .push(Finding::note(format!("the granted {}", text::join(&untried, "and")))),
            many => self.report.untested.push(Finding::note(format!("{many} other granted actions"))),
        }
    }

    fn expect_allowed(&mut self, action: Action, outcome: &Outcome) -> Result<()> {
        self.mentioned.push(action);
        if !self.row(format!("{action} in the policy"), "allowed", outcome, is_authorised(outcome)) {
            self.explain(outcome)?;
        }
        Ok(())
    }

    fn expect_refused(&mut self, probe: String, outcome: &Outcome) -> Result<()> {
        if self.row(probe.clone(), "refused", outcome, outcome.is_denied()) {
            return Ok(());
        }
        if !is_authorised(outcome) {
            return self.explain(outcome);
        }

        let message = format!("the credential is wider than the policy: the server allowed {probe}");
        self.report.findings.push(Finding::error(message).fix("do not hand it out; check the endpoint"));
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
                diagnose::token_refusal(outcome, self.grant, self.credential.expires_at - os::now())
            };
        }
        if !self.report.findings.contains(&cause) {
            self.report.findings.push(cause);
        }
        Ok(())
    }

    /// The verdict as if the token named no unconfirmed action: whether that spoils it is what gets tested.
    fn verdict(&self, action: Action, key: &str) -> Verdict {
        self.grant.evaluate_if_accepted(Request::new(action, key)).verdict
    }

    fn first_read(&self, key: &str, wanted: Verdict) -> Option<Action> {
        // Whether R2 tells the two listing calls apart is not known, so only the usual one is expected to fail.
        let is_fair = |action| wanted == Verdict::Allowed || !matches!(action, ListObjectsV1 | ListParts);
        READS.into_iter().find(|&action| is_fair(action) && self.verdict(action, key) == wanted)
    }

    fn call(&self, action: Action, key: &str) -> Call {
        Probe::new(action, key).in_upload(&self.name).call(self.grant.bucket.as_str())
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
    let is_empty = outcome.status == 416;
    // The key is new, so what is in the way is our own first attempt.
    let was_written_before = outcome.status == 412 && outcome.was_retried;

    outcome.is_success() || is_missing || is_empty || was_written_before
}
