//! `r2mint verify`.

use super::console::{self, Paint, Tone};
use super::options::{self, POLICY_HELP, PolicyOptions, Route};
use super::{Context, Exit};
use crate::Result;
use crate::r2::Cancel;
use crate::r2::verify::{self, Report, Row};
use serde_json::json;
use std::path::PathBuf;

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
    /// Also write one new, randomly named key, and remove it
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
        let credential = options::mint(&minter, &grant)?;
        let report = verify::run(&minter.account.parent, &grant, &credential, self.write, Cancel::default())?;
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
