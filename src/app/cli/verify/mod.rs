//! `r2mint verify`.

mod all;

use super::console::{self, Paint};
use super::context::{Context, Exit};
use super::minting::ViaOption;
use super::options::{POLICY_HELP, PolicyOptions};
use super::remedy;
use crate::app::os;
use crate::app::os::Cancel;
use crate::app::workflow::verify::quick::{self, Report, Row};
use crate::app::workflow::verify::{self, Probes, Trial};
use crate::{Finding, Result};
use all::verdict;
use serde_json::{Value, json};
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

const MORE_HELP: &str = "\
Exits with 1 if a probe fails, and with 3 if the endpoint gives no usable answer.

Examples:
  r2mint verify example:browse-folder --bucket my-bucket
  r2mint verify example:drop-box --write
  r2mint verify example:user-folder --var user=42 --all --write --json > report.json";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Verify {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// Probe every action inside and outside the paths, and what is unknown about R2
    #[arg(long)]
    all: bool,
    /// Also try allowed and forbidden writes, on new random keys that are then removed
    #[arg(long)]
    write: bool,
    /// Print JSON; with --all it holds no secret, account, bucket or key
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
}

impl Verify {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let all = self.options.choose_all(context, self.policy.as_deref(), &[])?;
        let grants: Vec<_> = all.iter().map(|chosen| chosen.grant()?.for_signing()).collect::<Result<_>>()?;
        let minting = self.minting.leaving(None);
        let account = context.account(&minting)?;

        let (probes, cancel) = (Probes::new(self.write)?, Cancel::default());
        let caught_signal = if self.write { cancel_on_signal(&probes, &cancel)? } else { Arc::default() };

        let (mut exit, mut documents) = (Exit::YES, Vec::new());
        for (chosen, grant) in all.iter().zip(&grants).take_while(|_| caught_signal.get().is_none()) {
            if all.len() > 1 {
                console::say(&format!("Policy {} of {}, for {}:", chosen.index + 1, all.len(), grant.bucket));
            }
            let minter = context.minter_of(account.clone(), &minting, chosen)?;
            let remark = &mut |warning| console::report(&warning);
            let trial =
                Trial { minter: &minter, grant, probes: probes.clone(), cancel: cancel.clone(), remark };

            let own = if self.all {
                self.probe_all(trial, &caught_signal, &mut documents)
            } else {
                self.probe_some(trial, &caught_signal, &mut documents)
            };
            exit = Exit(exit.0.max(own?.0));
        }

        match &documents[..] {
            _ if documents.len() < all.len() => {}
            [only] => console::print_json(only)?,
            several => console::print_json(&json!({ "ok": exit == Exit::YES, "policies": several }))?,
        }
        Ok(exit)
    }

    /// With `--json`, the report goes to `documents`, so that a file's policies are printed as one.
    fn probe_all(
        &self,
        trial: Trial<'_>,
        caught_signal: &CaughtSignal,
        documents: &mut Vec<Value>,
    ) -> Result<Exit> {
        if std::io::stderr().is_terminal() {
            console::say("Probing each action, one request at a time...");
        }

        let (grant, via) = (trial.grant, trial.minter.via());
        let mut so_far = None;
        let outcome = verify::all::run(trial, &mut |report| so_far = Some(report.clone()));
        if let Some(&signal) = caught_signal.get() {
            return Ok(stopped(signal, verify::all::leftovers(&outcome)));
        }
        if let Some(so_far) = so_far.filter(|_| outcome.is_err() && !self.json) {
            console::say(&all::seen_so_far(&so_far));
        }

        let report = outcome?;
        if self.json {
            // These name hosts and keys, so they stay out of the report.
            report.findings.iter().chain(&report.leftovers).for_each(console::report);
            documents.push(all::to_json(&report, grant, via, self.write));
        } else {
            console::print(&all::describe(&report))?;
        }
        Ok(Exit::yes_if(report.passed()))
    }

    fn probe_some(
        &self,
        trial: Trial<'_>,
        caught_signal: &CaughtSignal,
        documents: &mut Vec<Value>,
    ) -> Result<Exit> {
        let outcome = quick::run(trial);
        if let Some(&signal) = caught_signal.get() {
            return Ok(stopped(signal, quick::leftovers(&outcome)));
        }

        let report = outcome?;
        if self.json {
            let row = |row: &Row| json!({ "probe": row.probe, "expected": row.expected, "observed": row.observed, "ok": row.passed });
            documents.push(json!({
                "ok": report.passed(),
                "host": report.host,
                "probes": report.rows.iter().map(row).collect::<Vec<_>>(),
                "findings": report.findings.iter().map(console::finding_json).collect::<Vec<_>>(),
                "untested": untested(&report).collect::<Vec<_>>(),
            }));
        } else {
            console::print(&describe(&report))?;
        }
        Ok(Exit::yes_if(report.passed()))
    }
}

/// Holds the signal, once one has come.
type CaughtSignal = Arc<OnceLock<u8>>;

fn stopped(signal: u8, leftovers: &[Finding]) -> Exit {
    leftovers.iter().for_each(console::report);
    Exit(128 + signal)
}

/// Lets the run remove its test keys first.
fn cancel_on_signal(probes: &Probes, cancel: &Cancel) -> Result<CaughtSignal> {
    let caught = Arc::new(OnceLock::new());
    let (first, cancel, name) = (Arc::clone(&caught), cancel.clone(), probes.name.clone());

    os::on_ending_signal(move |signal| {
        if first.set(signal).is_err() {
            console::report(&Finding::warning(format!(
                "a test key or upload whose name holds {name} may be left in the bucket"
            )));
            std::process::exit(128 + i32::from(signal));
        }
        cancel.cancel();
        console::say("Stopping once the test key is removed. Ctrl-C again stops at once.");
    })?;
    Ok(caught)
}

fn describe(report: &Report) -> String {
    let paint = Paint::for_results();
    let cells = |row: &Row| {
        [if row.passed { "ok" } else { "FAIL" }, &row.probe, row.expected, &row.observed].map(str::to_owned)
    };
    let rows: Vec<_> = report.rows.iter().map(cells).collect();
    let mut text = paint.table(["", "PROBE", "EXPECTED", "OBSERVED"], &rows) + "\n";
    text.extend(report.findings.iter().map(|finding| paint.finding(finding) + "\n"));
    text.extend(untested(report).map(|what| format!("not tested: {what}\n")));
    text + &verdict(report.passed(), &report.host)
}

fn untested(report: &Report) -> impl Iterator<Item = String> {
    report.untested.iter().map(|what| what.line_in(": ", remedy::words))
}
