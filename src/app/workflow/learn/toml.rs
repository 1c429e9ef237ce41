//! A learnt policy as TOML, with comments on what was seen and what may be missing.

use super::paths::{Ground, Paths};
use super::record::{Record, Use};
use crate::policy::Action::{self, *};
use crate::policy::file::Setting;
use crate::policy::file::write::{Content, settings, string};
use crate::policy::{PathKind, Policy, Template};
use crate::text::{count, printable};

const WIDTH: usize = 100;

/// `flaw` says why it is incomplete, if it is.
pub(super) fn write(
    policy: &Policy,
    record: &Record,
    paths: &Paths,
    flaw: Option<&str>,
    left_out: &[String],
) -> String {
    let mut text = String::new();
    text.extend(flaw.map(|flaw| comment(&format!("INCOMPLETE: {flaw}."))));
    let served = count(record.actions.values().sum(), "request");
    text += &comment(&format!("Learnt from one run, with {served}. Another run may need more."));

    for (setting, content) in settings(policy) {
        let items = match (setting, content) {
            (_, None) => continue,
            (Setting::Actions, _) => actions(policy, record),
            (Setting::Prefixes, _) => paths_of_kind(PathKind::Prefix, paths, record),
            (Setting::Objects, _) => paths_of_kind(PathKind::Object, paths, record),
            (_, Some(content)) => {
                text += &single(setting, &content);
                continue;
            }
        };
        text += &format!("{} = [\n{items}]\n", setting.key());
    }
    if let Some(&ground) = paths.get(&(PathKind::Prefix, String::new())) {
        text += &comment(&format!("No path limits it: the WHOLE BUCKET {}.", why(ground)));
    }

    text += "\n";
    text.extend(
        may_be_missing(policy, record, paths).map(|words| comment(&format!("may be missing: {words}"))),
    );
    text.extend(left_out.iter().map(|words| comment(words)));
    text.trim_end().to_owned() + "\n"
}

fn single(setting: Setting, content: &Content) -> String {
    let remark = if setting == Setting::Ttl { " # the ceiling's" } else { "" };
    format!("{} = {}{remark}\n", setting.key(), content.to_toml())
}

fn comment(words: &str) -> String {
    let options = textwrap::Options::new(WIDTH).initial_indent("# ").subsequent_indent("#   ");
    textwrap::fill(&printable(words), options.word_splitter(textwrap::WordSplitter::NoHyphenation)) + "\n"
}

fn item(value: &str, remark: &str) -> String {
    format!("    {}, # {remark}\n", string(value))
}

fn actions(policy: &Policy, record: &Record) -> String {
    let line = |action: Action| match record.actions.get(&action) {
        Some(&times) => item(action.name(), &count(times, "request")),
        None => item(action.name(), "not seen, but a part of every multipart upload"),
    };
    policy.operations.actions().map(line).collect()
}

fn paths_of_kind(wanted: PathKind, paths: &Paths, record: &Record) -> String {
    let line = |((kind, path), &ground): (&(PathKind, String), &Ground)| {
        let keys = record.keys.range(path.clone()..).take_while(|(key, _)| key.starts_with(path)).count();
        let remark = match kind {
            PathKind::Prefix => format!("{}; {} used", why(ground), count(keys, "key")),
            PathKind::Object => why(ground).to_owned(),
        };
        item(&Template::escape(path), &remark)
    };
    paths.iter().filter(|((kind, _), _)| *kind == wanted).map(line).collect()
}

fn why(ground: Ground) -> &'static str {
    match ground {
        Ground::Listed => "was listed",
        Ground::RandomNames => "got keys with random names",
        Ground::SeveralKeys => "stands for its keys",
        Ground::TooManyPaths => "stands for more paths than a token should hold",
        Ground::Key(Use::Missing) => "was looked for, and is not there",
        Ground::Key(Use::Read) => "was read",
        Ground::Key(Use::Changed) => "was written or removed",
    }
}

/// What the same task needs on another day.
fn may_be_missing(policy: &Policy, record: &Record, paths: &Paths) -> impl Iterator<Item = &'static str> {
    let has = |action| policy.operations.action_set().contains(action);
    let (lists, uploads) =
        (has(ListObjectsV1) || has(ListObjectsV2), has(PutObject) || has(CreateMultipartUpload));
    let has_real_object =
        paths.values().any(|ground| matches!(ground, Ground::Key(Use::Read | Use::Changed)));

    let hints = [
        (has(PutObject) && !has(CreateMultipartUpload), "a larger file would need the multipart actions"),
        (has(CreateMultipartUpload) && !has(PutObject), "a small file may need PutObject"),
        (has(CopyObject) && !has(UploadPartCopy), "a larger copy would need the multipart actions"),
        (
            lists && uploads && !has(DeleteObject) && !has(DeleteObjects),
            "nothing was removed, and a sync may have to",
        ),
        (lists && !uploads && !has(GetObject), "nothing was transferred, perhaps since all was up to date"),
        (
            record.was_head_bucket_served,
            "HeadBucket, which restic init and pyarrow's datasets cannot do without",
        ),
        (has_real_object, "an object is that one key, so another name needs a prefix"),
    ];
    hints.into_iter().filter_map(|(applies, words)| applies.then_some(words))
}
