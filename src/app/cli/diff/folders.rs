//! The review of a folder in plain words, and as JSON.

use super::report::{self, Entry, Line};
use crate::app::cli::console::{self, Paint};
use crate::app::os::files::shown;
use crate::app::workflow::folder_review::{Origin, Outcome, Review};
use crate::policy::{Change, PathKind, Policy, Scope, spell_out};
use crate::text;
use serde_json::{Value, json};

const VERDICT_WIDTH: usize = "different".len();

pub(super) fn describe(entries: &[Entry]) -> String {
    let paint = Paint::for_results();
    let one = |entry: &Entry| {
        let gap = " ".repeat(VERDICT_WIDTH - entry.verdict.len());
        let sentences: String =
            entry.sentences.iter().map(|sentence| console::indented(sentence, "  ") + "\n").collect();
        format!(
            "{}{gap} {}\n{}{sentences}",
            entry.painted_verdict(paint),
            entry.name,
            entry.painted_lines(paint)
        )
    };
    format!("{}\n{}.\n", entries.iter().map(one).collect::<String>(), conclusion(entries))
}

pub(super) fn conclusion(entries: &[Entry]) -> String {
    match entries.iter().filter(|entry| !entry.passes).count() {
        0 => "No policy grants more than before".to_owned(),
        1 => "1 change needs a review".to_owned(),
        several => format!("{several} changes need a review"),
    }
}

pub(super) fn entry(review: &Review) -> Entry {
    let file = shown(&review.file);
    let (policy, remarks) = match &review.outcome {
        Outcome::Compared { comparison, old, new } => return report::entry(&file, comparison, old, new),
        Outcome::New { policy, origin } => (Some(policy), origin_in_words(origin).into_iter().collect()),
        Outcome::Broken(error) => (None, error.findings().iter().map(console::one_line).collect()),
        Outcome::Removed => (None, Vec::new()),
    };

    Entry {
        name: file,
        verdict: verdict(&review.outcome),
        passes: review.outcome.passes(),
        lines: policy.iter().flat_map(|policies| policies.iter()).flat_map(all_that_it_grants).collect(),
        sentences: remarks.into_iter().chain(policy.map(|policy| text::safe(&policy.summary()))).collect(),
    }
}

fn verdict(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Compared { comparison, .. } => comparison.relation().name(),
        Outcome::New { .. } => "new",
        Outcome::Broken(_) => "broken",
        Outcome::Removed => "removed",
    }
}

fn origin_in_words(origin: &Origin) -> Option<String> {
    match origin {
        Origin::Unknown => None,
        Origin::Fixed => Some("The old file was broken, so there is nothing to compare it with.".to_owned()),
        Origin::Renamed(name) => {
            Some(format!("It grants the same as {}, which is removed.", text::safe(name)))
        }
    }
}

fn all_that_it_grants(policy: &Policy) -> Vec<Line> {
    let operations = match policy.operations.scope() {
        Some(scope) => format!("the scope {scope}"),
        None => text::join(&policy.operations.action_set().names(), "and"),
    };
    let jurisdiction = policy.jurisdiction.map(|place| format!(", in the jurisdiction {place}"));

    let mut lines = vec![("+ grants", operations)];
    lines.extend(paths(policy).iter().map(|path| ("+     on", report::words(path, &[]))));
    lines.push(("+     in", format!("the bucket {}{}", policy.bucket, jurisdiction.unwrap_or_default())));
    lines.extend((!policy.may_overwrite).then(|| ("+    but", "no overwriting".to_owned())));
    lines.push(("+    for", spell_out(policy.ttl.seconds())));

    let granted = lines.into_iter().map(|(lead, words)| Line { is_gain: true, lead, words });
    granted.chain(policy.accepted().into_iter().map(report::accept_line)).collect()
}

fn paths(policy: &Policy) -> Vec<Change> {
    let listed = policy.paths.iter().map(|(kind, path)| match kind {
        PathKind::Prefix => Change::Prefix(path.as_str().to_owned()),
        PathKind::Object => Change::Object(path.as_str().to_owned()),
    });
    listed.chain(policy.paths.is_whole_bucket().then_some(Change::WholeBucket)).collect()
}

pub(super) fn to_json(reviews: &[Review]) -> Value {
    let policies: Vec<Value> = reviews.iter().map(review_json).collect();
    json!({ "ok": reviews.iter().all(|review| review.outcome.passes()), "policies": policies })
}

fn review_json(Review { name, file, outcome }: &Review) -> Value {
    let mut members = json!({
        "name": text::safe(name),
        "file": shown(file),
        "relation": verdict(outcome),
        "ok": outcome.passes(),
        "gained": [],
        "lost": [],
        "accepts": [],
        "example": null,
        "findings": [],
    });

    match outcome {
        Outcome::Compared { comparison, old, new } => {
            let mut compared = report::to_json(comparison, old, new);
            ["gained", "lost", "accepts", "example"]
                .into_iter()
                .for_each(|key| members[key] = compared[key].take());
        }
        Outcome::New { policy, .. } => {
            members["gained"] =
                policy.iter().flat_map(as_gains).map(|gain| report::change_json(&gain)).collect();
            members["accepts"] = policy.iter().flat_map(Policy::accepted).collect();
        }
        Outcome::Broken(error) => {
            members["findings"] = error.findings().iter().map(console::finding_json).collect()
        }
        Outcome::Removed => {}
    }
    members
}

fn as_gains(policy: &Policy) -> Vec<Change> {
    let mut gains = vec![Change::Bucket(policy.bucket.clone())];
    gains.extend(policy.jurisdiction.map(|place| Change::Jurisdiction(Some(place))));
    gains.extend(policy.operations.actions().map(Change::Action));

    match policy.operations.scope() {
        Some(Scope::AdminReadOnly) => gains.push(Change::ViewSettings),
        Some(Scope::AdminReadWrite) => gains.extend([Change::ViewSettings, Change::ChangeSettings]),
        _ => {}
    }
    gains.extend(paths(policy));
    gains.push(Change::Lifetime(policy.ttl));
    gains
}
