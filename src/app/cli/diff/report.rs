//! A comparison in plain words, and as JSON.

use crate::app::cli::console::{self, Paint, Tone};
use crate::app::explain::comparison::{THE_NEW_ONE, example};
use crate::policy::{Change, Comparison, Policy, spell_out};
use crate::text::printable;
use serde_json::{Map, Value, json};

pub(super) fn describe(comparison: &Comparison, old: &Policy, new: &Policy) -> String {
    let paint = Paint::for_results();
    let tone = if comparison.is_within() { Tone::Good } else { Tone::Bad };
    let mut text = paint.on(tone, comparison.relation().name()) + "\n";

    for change in comparison.gained() {
        text += &format!("  {} {}\n", paint.on(Tone::Bad, "+ gains"), words(change, old));
    }
    for change in comparison.lost() {
        text += &format!("  {} {}\n", paint.on(Tone::Good, "- loses"), words(change, new));
    }

    if let Some(sentence) = example(comparison, old, new, THE_NEW_ONE) {
        text += &format!("\n{}\n", console::wrapped(&sentence));
    }
    text
}

/// `other` is the policy that lacks it. A path is given whole: a reviewer must see where it ends.
fn words(change: &Change, other: &Policy) -> String {
    match change {
        Change::Action(action) => format!("{action}: {}", action.explanation()),
        Change::Prefix(path) => format!("the prefix \"{}\"", printable(path)),
        Change::Object(path) => format!("the object \"{}\"", printable(path)),
        Change::Lifetime(_) => format!("{change}, against {}", spell_out(other.ttl.seconds())),
        _ => change.to_string(),
    }
}

pub(super) fn to_json(comparison: &Comparison, new: &Policy) -> Value {
    let changes = |changes: &[Change]| changes.iter().map(change_json).collect::<Vec<_>>();
    let example = comparison.example().map(|example| {
        let vars = example.vars(new);
        let vars: Map<String, Value> = vars.iter().map(|(name, value)| (name.into(), value.into())).collect();
        json!({ "action": example.action().name(), "key": example.key(), "vars": vars, "certain": example.is_certain() })
    });

    json!({
        "relation": comparison.relation().name(),
        "ok": comparison.is_within(),
        "gained": changes(comparison.gained()),
        "lost": changes(comparison.lost()),
        "example": example,
    })
}

fn change_json(change: &Change) -> Value {
    let (kind, value) = match change {
        Change::Bucket(bucket) => ("bucket", json!(bucket.as_str())),
        Change::Jurisdiction(place) => ("jurisdiction", json!(place.map(|place| place.name()))),
        Change::Action(action) => ("action", json!(action.name())),
        Change::ViewSettings => ("settings", json!("view")),
        Change::ChangeSettings => ("settings", json!("change")),
        Change::WholeBucket => ("wholeBucket", Value::Null),
        Change::Prefix(path) => ("prefix", json!(path)),
        Change::Object(path) => ("object", json!(path)),
        Change::Lifetime(ttl) => ("ttlSeconds", json!(ttl.seconds())),
    };
    json!({ "kind": kind, "value": value, "text": change.to_string() })
}
