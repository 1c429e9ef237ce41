//! The report of `verify --all`, for a person and as JSON.

use crate::app::cli::console::{self, Paint, Tone};
use crate::app::mint::minter::Via;
use crate::app::workflow::verify::all::{Cell, Fact, Report, Row, Seen, Untried, word};
use crate::credential::R2_DOMAIN;
use crate::policy::Grant;
use serde_json::{Value, json};

const TO_WRITE: &str = "--write";

pub(super) fn describe(report: &Report) -> String {
    format!("{}{}", seen_so_far(report), super::verdict(report.passed(), &report.host))
}

/// With no verdict, so that it also serves a run that broke off.
pub(super) fn seen_so_far(report: &Report) -> String {
    let paint = Paint::for_results();
    let mut parts = Vec::new();

    if !report.rows.is_empty() {
        let rows: Vec<_> = report.rows.iter().map(row_cells).collect();
        let header = ["", "ACTION", "INSIDE", "SEEN", "OUTSIDE", "SEEN"];
        parts.push(format!(
            "Expected inside and outside the paths, and seen:\n{}",
            paint.table(header, &rows)
        ));
    }
    if !report.facts.is_empty() {
        let facts: Vec<_> = report.facts.iter().map(fact_cells).collect();
        parts.push(paint.table(["", "QUESTION", "ANSWER"], &facts));
    }

    let findings = report.findings.iter().chain(&report.leftovers).map(|finding| paint.finding(finding));
    let lines = findings.chain(report.caveats(TO_WRITE));

    let remarks: String = lines.map(|line| console::wrapped(&line) + "\n").collect();
    parts.push(remarks);
    parts.join("\n")
}

fn row_cells(row: &Row) -> [String; 6] {
    let pair = |cell: &Cell| [word(cell.expected, "unknown").to_owned(), cell.seen_words()];
    let [inside, seen_inside] = pair(&row.inside);
    let [outside, seen_outside] = row.outside.as_ref().map_or(["-", "-"].map(String::from), pair);

    [mark(row.has_passed()), row.action.to_string(), inside, seen_inside, outside, seen_outside]
}

fn fact_cells(fact: &Fact) -> [String; 3] {
    [mark(fact.has_passed()), fact.question.to_owned(), fact.answer_words(TO_WRITE)]
}

fn mark(has_passed: Option<bool>) -> String {
    has_passed.map_or("", |has_passed| if has_passed { "ok" } else { "FAIL" }).to_owned()
}

/// Made of numbers and r2mint's own words, so that it can go into a bug report.
pub(super) fn to_json(report: &Report, grant: &Grant, via: Via, may_write: bool) -> Value {
    let probes = report.cells().map(|(action, is_inside, cell)| {
        json!({
            "action": action.name(),
            "place": if is_inside { "inside" } else { "outside" },
            "expected": word(cell.expected, "unknown"),
            "seen": cell.seen.as_ref().ok().map(seen_json),
            "untried": cell.seen.as_ref().err().map(|why| why.id()),
            "ok": !cell.differs(),
        })
    });
    let facts = report.facts.iter().map(|fact| {
        json!({
            "id": fact.id,
            "answer": fact.answer.ok().map(|answer| answer.id()),
            "untried": fact.answer.err().map(Untried::id),
        })
    });

    json!({
        "ok": report.passed(),
        "r2mint": env!("CARGO_PKG_VERSION"),
        "isR2": report.host.ends_with(R2_DOMAIN),
        "via": via.name(),
        "write": may_write,
        "policy": {
            "scope": grant.operations.scope().map(|scope| scope.name()),
            "actions": grant.operations.action_set().names(),
            "prefixCount": grant.prefixes().count(),
            "objectCount": grant.objects().count(),
            "ttlSeconds": grant.ttl.seconds(),
        },
        "parent": report.parent.as_ref().map(seen_json),
        "token": report.token.as_ref().map(seen_json),
        "probes": probes.collect::<Vec<_>>(),
        "facts": facts.collect::<Vec<_>>(),
        "leftoverCount": report.leftovers.len(),
    })
}

fn seen_json(seen: &Seen) -> Value {
    json!({ "answer": word(seen.verdict, "error"), "status": seen.status, "code": seen.code })
}

pub(super) fn verdict(passed: bool, host: &str) -> String {
    let paint = Paint::for_results();
    let word = if passed { paint.on(Tone::Good, "passed") } else { paint.on(Tone::Bad, "failed") };
    format!("{word} on {host}\n")
}
