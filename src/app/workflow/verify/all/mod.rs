//! `verify --all`: every action inside and outside the paths, and then what is unknown about R2.

mod actions;
mod facts;
mod report;
mod words;

pub(crate) use report::{Cell, Fact, Report, Row, Seen, Untried};
pub(crate) use words::word;

use super::Trial;
use super::harness::{Harness, RenewedCredential};
use super::probe::{Probe, is_authorised};
use crate::app::os;
use crate::app::r2::diagnose;
use crate::policy::Action;
use crate::{Finding, Result};
use report::Progress;

pub(crate) fn run(trial: Trial<'_>, progress: Progress<'_>) -> Result<Report> {
    let (report, leftovers) = trial.run(|harness, holder| {
        let mut report = Report { host: harness.host().to_owned(), ..Report::default() };
        probe(harness, holder, &mut report, progress).map(|()| report)
    })?;
    Ok(Report { leftovers, ..report })
}

/// What had to be left in the bucket, however the run ended.
pub(crate) fn leftovers(outcome: &Result<Report>) -> &[Finding] {
    outcome.as_ref().map_or_else(super::leftovers_beside, |report| &report.leftovers)
}

fn probe(
    harness: &mut Harness<'_>,
    holder: &mut RenewedCredential<'_>,
    report: &mut Report,
    progress: Progress<'_>,
) -> Result<()> {
    let read = Probe::new(Action::GetObject, &harness.key_at_home());

    // Without the parent, every refusal would prove nothing.
    let by_parent = harness.as_parent(&read)?;
    report.parent = Some(Seen::of(&by_parent));
    if !is_authorised(&by_parent) {
        report.findings.push(diagnose::parent_refusal(&by_parent, harness.host()));
        return Ok(());
    }
    report.findings.extend(diagnose::skew_warning(&by_parent));

    // AccessDenied too shows that the token was understood.
    let by_holder = harness.send(holder, &read)?;
    report.token = Some(Seen::of(&by_holder));
    if is_authorised(&by_holder) || by_holder.is_denied() {
        actions::probe(harness, holder, report, progress)?;
    } else {
        report.findings.push(diagnose::token_refusal(
            &by_holder,
            harness.grant,
            holder.expires_at() - os::now(),
        ));
    }

    facts::settle(harness, report, progress)
}
