//! `r2mint verify`.

use super::console::{self, Paint, Tone};
use super::options::{POLICY_HELP, PolicyOptions, Route};
use super::{Context, Exit};
use crate::r2::Cancel;
use crate::r2::verify::{self, Probes, Report, Row};
use crate::{Finding, Result, system};
use serde_json::json;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

const EXAMPLES: &str = "\
Examples:
  r2mint verify browse-folder --bucket my-bucket
  r2mint verify drop-box --write

Exits with 1 if a probe fails, and with 3 if the endpoint gives no usable answer.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Verify {
    #[arg(help = POLICY_HELP)]
    policy: PathBuf,
    /// Also try allowed and forbidden writes, on new random keys that are then removed
    #[arg(long)]
    write: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    route: Route,
}

impl Verify {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let chosen = self.options.choose(context, Some(&self.policy))?;
        let grant = chosen.grant()?;
        let minter = context.minter(&self.route, &chosen)?;
        minter.account.refuse_demo("verify")?;

        // The credential goes to no one, so it is not something that is still out there.
        let minted = minter.mint_unrecorded(&grant)?;
        minted.warnings().for_each(|warning| console::report(&warning));
        let credential = minted.credential;

        let (probes, cancel) = (Probes::new(self.write)?, Cancel::default());
        let caught_signal = if self.write { cancel_on_signal(&probes, &cancel)? } else { Arc::default() };
        let outcome = verify::run(&minter.account.parent, &grant, &credential, probes, cancel);
        if let Some(&signal) = caught_signal.get() {
            verify::leftovers(&outcome).iter().for_each(console::report);
            return Ok(Exit(128 + signal));
        }

        let report = outcome?;
        if self.json {
            let row = |row: &Row| json!({ "probe": row.probe, "expected": row.expected, "observed": row.observed, "ok": row.passed });
            console::print_json(&json!({
                "ok": report.passed(),
                "host": report.host,
                "probes": report.rows.iter().map(row).collect::<Vec<_>>(),
                "findings": report.findings.iter().map(console::finding_json).collect::<Vec<_>>(),
                "untested": report.untested,
            }))?;
        } else {
            console::print(&describe(&report))?;
        }
        Ok(Exit::yes_if(report.passed()))
    }
}

/// Lets the run remove its test key first. The result holds the signal, once one has come.
fn cancel_on_signal(probes: &Probes, cancel: &Cancel) -> Result<Arc<OnceLock<u8>>> {
    let caught = Arc::new(OnceLock::new());
    let (first, cancel, name) = (Arc::clone(&caught), cancel.clone(), probes.name.clone());

    system::on_ending_signal(move |signal| {
        if first.set(signal).is_err() {
            console::report(&Finding::warning(format!(
                "a test key that ends in {name} may be left in the bucket"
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
    text.extend(report.untested.iter().map(|what| format!("not tested: {what}\n")));
    let verdict =
        if report.passed() { paint.on(Tone::Good, "passed") } else { paint.on(Tone::Bad, "failed") };
    text + &format!("{verdict} on {}\n", report.host)
}
