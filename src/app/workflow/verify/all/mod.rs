//! `verify --all`: every action inside and outside the paths, and then what is unknown about R2.

mod actions;
mod facts;
mod report;
mod words;

pub(crate) use report::{Cell, Fact, Report, Row, Seen, Untried};
pub(crate) use words::word;

use super::bench::{Bench, Holder};
use super::probe::Probe;
use super::{Trial, is_authorised};
use crate::app::os;
use crate::app::r2::diagnose;
use crate::policy::Action;
use crate::{Finding, Result};

/// Hears of all that has been seen so far, after each probe.
pub(crate) type Progress<'a> = &'a mut dyn FnMut(&Report);

pub(crate) fn run(trial: Trial<'_>, progress: Progress<'_>) -> Result<Report> {
    let (report, leftovers) = trial.run(|bench, holder| {
        let mut report = Report { host: bench.host().to_owned(), ..Report::default() };
        probe(bench, holder, &mut report, progress).map(|()| report)
    })?;
    Ok(Report { leftovers, ..report })
}

/// What had to be left in the bucket, however the run ended.
pub(crate) fn leftovers(outcome: &Result<Report>) -> &[Finding] {
    outcome.as_ref().map_or_else(super::leftovers_beside, |report| &report.leftovers)
}

fn probe(
    bench: &mut Bench<'_>,
    holder: &mut Holder<'_>,
    report: &mut Report,
    progress: Progress<'_>,
) -> Result<()> {
    let read = Probe::new(Action::GetObject, &bench.key_at_home());

    // Without the parent, every refusal would prove nothing.
    let by_parent = bench.as_parent(&read)?;
    report.parent = Some(Seen::of(&by_parent));
    if !is_authorised(&by_parent) {
        report.findings.push(diagnose::parent_refusal(&by_parent, bench.host()));
        return Ok(());
    }
    report.findings.extend(diagnose::skew_warning(&by_parent));

    // AccessDenied too shows that the token was understood.
    let by_holder = bench.send(holder, &read)?;
    report.token = Some(Seen::of(&by_holder));
    if is_authorised(&by_holder) || by_holder.is_denied() {
        actions::probe(bench, holder, report, progress)?;
    } else {
        report.findings.push(diagnose::token_refusal(
            &by_holder,
            bench.grant,
            holder.expires_at() - os::now(),
        ));
    }

    facts::settle(bench, report, progress)
}
