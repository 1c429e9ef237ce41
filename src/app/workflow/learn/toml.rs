//! A learnt policy as TOML, with comments on what was seen and what may be missing.

use super::Lesson;
use super::learnt::{Learnt, withheld};
use super::record::BucketRecord;
use super::spelling::SpeltPath;
use super::used_path::{PathReason, Use};
use crate::Result;
use crate::app::os::known_secrets::Secrets;
use crate::policy::file::setting::Setting;
use crate::policy::file::write::{Content, TABLE_HEADER, settings, shared_settings, string};
use crate::policy::{Action, PathKind, Policy, PolicyList};
use crate::text::{count, printable};

const WIDTH: usize = 100;

fn write(policies: &[Policy], lesson: &Lesson, left_out: &[String]) -> String {
    let mut text = String::new();
    text.extend(lesson.flaw.iter().map(|flaw| comment(&format!("INCOMPLETE: {flaw}."))));
    let served =
        count(lesson.record.buckets.values().flat_map(|used| used.actions.values()).sum(), "request");
    text += &comment(&format!("Learnt from one run, with {served}. Another run may need more."));

    let mut shared = Vec::new();
    if policies.len() > 1 {
        text += &comment(
            "It takes several policies to grant only what was used, so run it with r2mint exec or serve.",
        );
        shared = shared_settings(policies);
        text.extend(shared.iter().filter_map(|(setting, content)| Some(single(*setting, content.as_ref()?))));
    }
    for (policy, learnt) in policies.iter().zip(&lesson.learnt) {
        text.extend((policies.len() > 1).then(|| format!("\n{TABLE_HEADER}\n")));
        let own = settings(policy).into_iter().filter(|setting| !shared.contains(setting));
        text += &table(own, learnt, &lesson.record.buckets[policy.bucket.as_str()]);
    }

    text += "\n";
    text.extend(lesson.may_be_missing().iter().map(|words| comment(&format!("may be missing: {words}"))));
    text.extend(left_out.iter().map(|words| comment(words)));
    text.extend(lesson.advice.iter().map(|advice| comment(&format!("mind: {advice}"))));
    text.trim_end().to_owned() + "\n"
}

fn table(
    settings: impl Iterator<Item = (Setting, Option<Content>)>,
    learnt: &Learnt,
    record: &BucketRecord,
) -> String {
    let mut text = String::new();
    for (setting, content) in settings {
        let items = match (setting, content) {
            (_, None) => continue,
            (Setting::Actions, _) => actions(&learnt.policy, record),
            (Setting::Prefixes, _) if !learnt.paths.is_empty() => paths_of_kind(PathKind::Prefix, learnt),
            (Setting::Objects, _) if !learnt.paths.is_empty() => paths_of_kind(PathKind::Object, learnt),
            (_, Some(content)) => {
                text += &single(setting, &content);
                continue;
            }
        };
        text += &format!("{} = [\n{items}]\n", setting.key());
    }

    if let Some(whole) = learnt.paths.iter().find(|path| path.written.is_empty()) {
        text += &comment(&format!("No path limits it: the WHOLE BUCKET {}.", why(whole.used.reason)));
    }
    text
}

fn single(setting: Setting, content: &Content) -> String {
    let remark = match setting {
        Setting::Ttl => " # the ceiling's",
        Setting::Accept => " # the job used its paths so",
        _ => "",
    };
    format!("{} = {}{remark}\n", setting.key(), content.to_toml())
}

fn comment(words: &str) -> String {
    let options = textwrap::Options::new(WIDTH).initial_indent("# ").subsequent_indent("#   ");
    textwrap::fill(&printable(words), options.word_splitter(textwrap::WordSplitter::NoHyphenation)) + "\n"
}

fn item(value: &str, remark: &str) -> String {
    format!("    {}, # {remark}\n", string(value))
}

fn actions(policy: &Policy, record: &BucketRecord) -> String {
    let line = |action: Action| match record.actions.get(&action) {
        Some(&times) => item(action.name(), &count(times, "request")),
        None => item(action.name(), "not seen, but a part of every multipart upload"),
    };

    policy.operations.actions().map(line).collect()
}

fn paths_of_kind(wanted: PathKind, learnt: &Learnt) -> String {
    let line = |SpeltPath { used, written }: &SpeltPath| item(written, why(used.reason));
    learnt.paths.iter().filter(|path| path.used.kind() == wanted).map(line).collect()
}

fn why(reason: PathReason) -> &'static str {
    match reason {
        PathReason::Listed => "was listed",
        PathReason::RandomNames => "got keys with random names",
        PathReason::SeveralKeys => "stands for its keys",
        PathReason::AboveDates => "stands for every date",
        PathReason::TooManyPaths => "stands for more paths than a token should hold",
        PathReason::Key(Use::Missing) => "was looked for, and is not there",
        PathReason::Key(Use::Read) => "was read",
        PathReason::Key(Use::Changed) => "was written or removed",
    }
}

impl Lesson {
    /// `None` if nothing was learnt. `source` is the program or the log that the description names.
    pub fn to_toml(&self, source: &str, secrets: &Secrets) -> Result<Option<String>> {
        let Some(policies) = self.policies() else { return Ok(None) };
        secrets.refuse_in(
            self.learnt.iter().flat_map(|learnt| &learnt.paths).map(|path| path.used.text.as_str()),
        )?;

        let policies = policies
            .map(|policy| policy.clone().with_description(format!("Learnt from {}", printable(source))));
        let left_out: Vec<_> = self.left_out(secrets).map(|(_, words)| words).collect();
        let text = secrets.hide(&write(&policies, self, &left_out));

        // The text is what will be minted, so it is read back.
        if PolicyList::from_toml(&text)? == policies { Ok(Some(text)) } else { Err(withheld()) }
    }
}
