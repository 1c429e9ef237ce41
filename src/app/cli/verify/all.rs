//! The report of `verify --all`, for a person and as JSON.

use crate::app::cli::console::{self, Paint};
use crate::app::parent::minter::Via;
use crate::app::workflow::verify::all::{Cell, Fact, Report, Row, Seen, Untried};
use crate::credential::R2_DOMAIN;
use crate::policy::{Grant, Verdict};
use crate::text;
use serde_json::{Value, json};

const TWIN: &str = "The policy has no prefix with room for test keys, so writes were tried with its operations on \
    test keys of their own.";

pub(super) fn describe(report: &Report) -> String {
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
    let twin = report.writes_used_twin.then(|| TWIN.to_owned());
    let lines = findings.chain(untried(report)).chain(twin);

    let remarks: String = lines.map(|line| console::wrapped(&line) + "\n").collect();
    parts.push(remarks + &super::verdict(report.passed(), &report.host));
    parts.join("\n")
}

fn row_cells(row: &Row) -> [String; 6] {
    let pair = |cell: &Cell| [word(cell.expected, "unknown").to_owned(), seen_words(cell)];
    let [inside, seen_inside] = pair(&row.inside);
    let [outside, seen_outside] = row.outside.as_ref().map_or(["-", "-"].map(String::from), pair);

    let was_tried = row.inside.seen.is_ok() || row.outside.as_ref().is_some_and(|cell| cell.seen.is_ok());
    [mark(row.differs(), was_tried), row.action.to_string(), inside, seen_inside, outside, seen_outside]
}

fn fact_cells(fact: &Fact) -> [String; 3] {
    let fails = fact.bears_on_policy && fact.answer.is_ok_and(|answer| answer.leaks());
    let answer = match fact.answer {
        Ok(answer) => answer.words().to_owned(),
        Err(why) => format!("open: {}", why.words()),
    };
    [mark(fails, fact.answer.is_ok_and(|answer| !answer.leaks())), fact.question.to_owned(), answer]
}

fn mark(fails: bool, is_fine: bool) -> String {
    match (fails, is_fine) {
        (true, _) => "FAIL".to_owned(),
        (false, true) => "ok".to_owned(),
        (false, false) => String::new(),
    }
}

fn word(verdict: Verdict, otherwise: &'static str) -> &'static str {
    match verdict {
        Verdict::Allowed => "allowed",
        Verdict::Denied => "refused",
        Verdict::Unknown => otherwise,
    }
}

/// In capitals where it differs, so that the cell stands out with no colour.
fn seen_words(cell: &Cell) -> String {
    let words = match &cell.seen {
        Ok(seen) if seen.verdict == Verdict::Unknown => format!("error {}", seen.status),
        Ok(seen) => word(seen.verdict, "").to_owned(),
        Err(_) => "not tried".to_owned(),
    };
    if cell.differs() { words.to_uppercase() } else { words }
}

fn untried(report: &Report) -> Vec<String> {
    let mut groups: Vec<(Untried, Vec<&str>)> = Vec::new();
    for (action, _, cell) in report.cells() {
        let Err(why) = cell.seen else { continue };
        match groups.iter_mut().find(|(known, _)| *known == why) {
            Some((_, actions)) => actions.push(action.name()),
            None => groups.push((why, vec![action.name()])),
        }
    }

    let line = |(why, mut actions): (Untried, Vec<&str>)| {
        actions.dedup();
        format!("not tried: {}: {}", text::join_some(&actions, 2, "and"), why.words())
    };
    groups.into_iter().map(line).collect()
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
