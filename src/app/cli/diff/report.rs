//! A comparison in plain words, and as JSON.

use crate::app::cli::console::{self, Paint, Tone};
use crate::app::explain::comparison::{THE_NEW_ONE, example};
use crate::policy::lint::Accepted;
use crate::policy::{Change, Comparison, Policy, PolicyList, spell_out};
use crate::text::{join, printable};
use serde_json::{Map, Value, json};

/// What is said of one policy, in a terminal or in Markdown. No text in it holds a line end.
pub(super) struct Entry {
    pub name: String,
    /// One word, such as `wider` or `new`.
    pub verdict: &'static str,
    pub passes: bool,
    pub lines: Vec<Line>,
    pub sentences: Vec<String>,
}

pub(super) struct Line {
    pub is_gain: bool,
    /// Such as `+ gains`.
    pub lead: &'static str,
    pub words: String,
}

impl Entry {
    pub fn painted_verdict(&self, paint: Paint) -> String {
        paint.on(if self.passes { Tone::Good } else { Tone::Bad }, self.verdict)
    }

    pub fn painted_lines(&self, paint: Paint) -> String {
        let painted = |Line { is_gain, lead, words }: &Line| {
            format!("  {} {words}\n", paint.on(if *is_gain { Tone::Bad } else { Tone::Good }, lead))
        };
        self.lines.iter().map(painted).collect()
    }
}

pub(super) fn entry(name: &str, comparison: &Comparison, old: &PolicyList, new: &PolicyList) -> Entry {
    let gain = |change| Line { is_gain: true, lead: "+ gains", words: words(change, old) };
    let loss = |change| Line { is_gain: false, lead: "- loses", words: words(change, new) };

    let mut lines: Vec<Line> = comparison.gained().iter().map(gain).collect();
    lines.extend(comparison.lost().iter().map(loss));
    lines.extend(newly_accepted(old, new).into_iter().map(accept_line));

    Entry {
        name: name.to_owned(),
        verdict: comparison.relation().name(),
        passes: comparison.is_within(),
        lines,
        sentences: example(comparison, old, new, THE_NEW_ONE).into_iter().collect(),
    }
}

fn newly_accepted(old: &PolicyList, new: &PolicyList) -> Vec<&'static str> {
    let accepted = |policies: &PolicyList| -> Accepted {
        policies.iter().flat_map(|policy| policy.accepted.iter()).collect()
    };
    accepted(new).names().into_iter().filter(|name| !accepted(old).names().contains(name)).collect()
}

pub(super) fn accept_line(name: &str) -> Line {
    Line { is_gain: true, lead: "+ accepts", words: name.to_owned() }
}

pub(super) fn describe(comparison: &Comparison, old: &PolicyList, new: &PolicyList) -> String {
    let (entry, paint) = (entry("", comparison, old, new), Paint::for_results());
    let sentences: String =
        entry.sentences.iter().map(|one| format!("\n{}\n", console::wrapped(one))).collect();
    format!("{}\n{}{sentences}", entry.painted_verdict(paint), entry.painted_lines(paint))
}

/// `other` is the policy that lacks it. A path is given whole: a reviewer must see where it ends.
pub(super) fn words(change: &Change, other: &[Policy]) -> String {
    match change {
        Change::Action(action) => format!("{action}: {}", action.explanation()),
        Change::Prefix(path) => format!("the prefix \"{}\"", printable(path)),
        Change::Object(path) => format!("the object \"{}\"", printable(path)),
        Change::Lifetime(_) if other.len() == 1 => {
            format!("{change}, against {}", spell_out(other[0].ttl.seconds()))
        }
        Change::Access { bucket, actions, paths } => {
            let actions: Vec<&str> = actions.iter().map(|action| action.name()).collect();
            let paths: Vec<String> = paths.iter().map(|path| words(path, other)).collect();
            format!("{} on {} in {bucket}", join(&actions, "and"), join(&paths, "and"))
        }
        _ => change.to_string(),
    }
}

pub(super) fn to_json(comparison: &Comparison, old: &PolicyList, new: &PolicyList) -> Value {
    let changes = |changes: &[Change]| changes.iter().map(change_json).collect::<Vec<_>>();
    let example = comparison.example().map(|example| {
        let vars = example.vars(&new[0]);
        let vars: Map<String, Value> = vars.iter().map(|(name, value)| (name.into(), value.into())).collect();
        json!({ "action": example.action().name(), "key": example.key(), "vars": vars, "certain": example.is_certain() })
    });

    json!({
        "relation": comparison.relation().name(),
        "ok": comparison.is_within(),
        "gained": changes(comparison.gained()),
        "lost": changes(comparison.lost()),
        "accepts": newly_accepted(old, new),
        "example": example,
    })
}

pub(super) fn change_json(change: &Change) -> Value {
    let (kind, value) = match change {
        Change::Bucket(bucket) => ("bucket", json!(bucket.as_str())),
        Change::Jurisdiction(place) => ("jurisdiction", json!(place.map(|place| place.name()))),
        Change::Account(account) => ("account", json!(account.as_ref().map(|id| id.as_str()))),
        Change::Accept(name) => ("accept", json!(name)),
        Change::Action(action) => ("action", json!(action.name())),
        Change::ViewSettings => ("settings", json!("view")),
        Change::ChangeSettings => ("settings", json!("change")),
        Change::Overwrite => ("overwrite", Value::Null),
        Change::Access { bucket, actions, paths } => {
            let actions: Vec<&str> = actions.iter().map(|action| action.name()).collect();
            let paths: Vec<Value> = paths.iter().map(change_json).collect();
            ("access", json!({ "bucket": bucket.as_str(), "actions": actions, "paths": paths }))
        }
        Change::WholeBucket => ("wholeBucket", Value::Null),
        Change::Prefix(path) => ("prefix", json!(path)),
        Change::Object(path) => ("object", json!(path)),
        Change::Lifetime(ttl) => ("ttlSeconds", json!(ttl.seconds())),
    };
    json!({ "kind": kind, "value": value, "text": change.to_string() })
}
