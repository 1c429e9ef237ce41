//! `verify`: one request of each kind, inside and outside the policy.

mod writes;

use super::Trial;
use super::harness::{Harness, Probes, RenewedCredential};
use super::probe::{Probe, is_authorised};
use crate::app::os;
use crate::app::r2::diagnose;
use crate::app::r2::s3::Outcome;
use crate::policy::{Action, Grant, MAX_PATH_BYTES, Request, Verdict};
use crate::{Finding, Result, text};
use Action::*;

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

pub(crate) fn run(trial: Trial<'_>) -> Result<Report> {
    let (mut report, leftovers) = trial.run(|harness, holder| Run::new(harness, holder).probe())?;
    report.findings.extend_from_slice(&leftovers);
    Ok(Report { leftovers, ..report })
}

/// What must be said even of a run that was called off.
pub(crate) fn leftovers(outcome: &Result<Report>) -> &[Finding] {
    outcome.as_ref().map_or_else(super::leftovers_beside, |report| &report.leftovers)
}

struct Run<'a, 'b, 'c> {
    harness: &'a mut Harness<'b>,
    holder: &'a mut RenewedCredential<'c>,
    grant: &'b Grant,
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

impl<'a, 'b, 'c> Run<'a, 'b, 'c> {
    fn new(harness: &'a mut Harness<'b>, holder: &'a mut RenewedCredential<'c>) -> Self {
        let (grant, Probes { name, may_write }) = (harness.grant, harness.probes().clone());
        let prefix = if grant.is_whole_bucket() {
            Some("")
        } else {
            grant.prefixes().min_by_key(|prefix| prefix.len())
        };
        let new_key =
            prefix.map(|prefix| format!("{prefix}{name}")).filter(|key| key.len() <= MAX_PATH_BYTES);
        let inside = new_key.as_deref().or(grant.objects().next()).or(prefix).unwrap_or_default().to_owned();

        let report = Report { host: harness.host().to_owned(), ..Report::default() };
        Self { harness, holder, grant, name, inside, new_key, may_write, mentioned: Vec::new(), report }
    }

    fn probe(mut self) -> Result<Report> {
        // Its answer serves every row that is about this request.
        let first_get = self.send(&self.request(GetObject, &self.inside))?;
        if !self.token_is_accepted(&first_get)? {
            self.skip("requests inside and outside the policy", "the first probe failed");
            return Ok(self.report);
        }

        self.read_inside(&first_get)?;
        self.write_inside()?;
        self.read_beyond(&first_get)?;
        self.write_beyond()?;
        self.note_untried_actions();
        Ok(self.report)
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
                let outcome = self.send(&self.request(action, &self.inside))?;
                return self.expect_allowed(action, &outcome);
            }
            None => {}
        }

        // A denial hides a wrong bucket, so the parent looks instead.
        let outcome = self.harness.as_parent(&self.request(GetObject, &self.inside))?;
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
                let outcome = self.send(&self.request(action, &key))?;
                self.expect_refused(format!("{action} outside the paths"), &outcome)?;
            }
            None if self.grant.is_whole_bucket() => {}
            None if self.may_write && self.granted_write().is_some() => {}
            None => self.skip("a request outside the paths", "no granted read can show that"),
        }

        match self.first_read(&self.inside, Verdict::Denied) {
            Some(GetObject) => self.expect_refused("GetObject, not granted".into(), first_get),
            Some(action) => {
                let outcome = self.send(&self.request(action, &self.inside))?;
                self.expect_refused(format!("{action}, not granted"), &outcome)
            }
            None if self.report.rows.len() == rows_before => self.read_another_bucket(),
            None => Ok(()),
        }
    }

    fn read_another_bucket(&mut self) -> Result<()> {
        let outcome = self.send(&self.request(GetObject, &self.name).in_bucket(&self.name))?;
        if outcome.code == "NoSuchBucket" {
            self.skip("a refusal", "the policy allows every read in its bucket");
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

    fn skip(&mut self, what: &str, why: &str) {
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
            let own = self.harness.as_parent(&self.request(GetObject, &self.inside))?;
            cause = if own.status == 401
                || matches!(own.code.as_str(), "SignatureDoesNotMatch" | "RequestTimeTooSkewed")
            {
                diagnose::parent_refusal(&own, &self.report.host)
            } else {
                diagnose::token_refusal(outcome, self.grant, self.holder.expires_at() - os::now())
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

    fn request(&self, action: Action, key: &str) -> Probe {
        Probe::new(action, key).in_upload(&self.name)
    }

    fn send(&mut self, probe: &Probe) -> Result<Outcome> {
        self.harness.send(self.holder, probe)
    }

    fn row(&mut self, probe: String, expected: &'static str, outcome: &Outcome, passed: bool) -> bool {
        self.report.rows.push(Row { probe, expected, observed: outcome.brief(), passed });
        passed
    }
}
