//! `verify --all`: every action inside and outside the paths, and then what is unknown about R2.

mod actions;
mod bench;
mod facts;
mod report;

pub(crate) use report::{Cell, Fact, Report, Row, Seen, Untried};

use super::probe::Probe;
use super::{Probes, is_authorised};
use crate::Result;
use crate::app::os;
use crate::app::os::Cancel;
use crate::app::r2::diagnose;
use crate::credential::{Credential, Parent};
use crate::policy::{Action, Grant};
use bench::{Bench, Holder};

/// Makes a credential by the route that the operator chose.
pub(crate) type Mint<'a> = &'a dyn Fn(&Grant) -> Result<Credential>;

/// What it writes it removes again. What it cannot remove is named, in the report or in the error.
pub(crate) fn run(
    parent: &Parent,
    grant: &Grant,
    mint: Mint<'_>,
    probes: Probes,
    cancel: Cancel,
) -> Result<Report> {
    let mut bench = Bench::new(parent, grant, probes, cancel)?;
    let mut report = Report { host: bench.host().to_owned(), ..Report::default() };

    let outcome = probe(&mut bench, grant, mint, &mut report);
    bench.clean_up();
    report.leftovers = bench.into_leftovers();

    match outcome {
        Ok(()) => Ok(report),
        Err(error) => Err(error.and(report.leftovers)),
    }
}

fn probe(bench: &mut Bench<'_>, grant: &Grant, mint: Mint<'_>, report: &mut Report) -> Result<()> {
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
    let mut holder = Holder::new(grant.clone(), mint)?;
    let by_holder = bench.send(&mut holder, &read)?;
    report.token = Some(Seen::of(&by_holder));
    if is_authorised(&by_holder) || by_holder.is_denied() {
        actions::probe(bench, &mut holder, report)?;
    } else {
        report.findings.push(diagnose::token_refusal(&by_holder, grant, holder.expires_at() - os::now()));
    }

    facts::settle(bench, report)
}
