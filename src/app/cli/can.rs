//! `r2mint can`.

use super::console::{self, Paint, Tone};
use super::context::{Context, Exit};
use super::options::{ACTIONS, Chosen, POLICY_HELP, PolicyOptions};
use crate::app::explain::asking;
use crate::app::explain::possibility::refuse_oversize_key;
use crate::policy::{Action, Verdict};
use crate::{Finding, Result, text};
use std::path::PathBuf;

const MORE_HELP: &str = "\
The first word is allowed, denied or unknown. Only allowed exits with 0.

Examples:
  r2mint can example:drop-box PutObject inbox/scan.pdf
  r2mint can example:user-folder ListObjectsV2 users/42/ --var user=42";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
// Neither changes the answer.
#[command(mut_arg("ttl", |flag| flag.hide(true)), mut_arg("jurisdiction", |flag| flag.hide(true)))]
pub(super) struct Can {
    #[arg(help = POLICY_HELP)]
    policy: PathBuf,
    /// An S3 action, such as GetObject
    #[arg(value_parser = ACTIONS, hide_possible_values = true)]
    action: String,
    /// The object's key, a listing's prefix, or an address such as s3://BUCKET/KEY
    key: Option<String>,
    /// The key that a copy reads
    #[arg(long, value_name = "KEY")]
    source: Option<String>,
    #[command(flatten)]
    options: PolicyOptions,
}

impl Can {
    pub fn run(self, context: &Context) -> Result<Exit> {
        context.warn_of_unused_flags("can");
        let all = self.options.choose_all(context, Some(&self.policy), &[])?;
        // A policy with an error can still be asked what it would allow.
        let fill = |chosen: &Chosen| {
            chosen.policy.fill_unchecked(&chosen.vars).map_err(|error| error.in_file(&chosen.label()))
        };
        let grants: Vec<_> = all.iter().map(fill).collect::<Result<_>>()?;
        let action = self.action.parse()?;
        let (key, source) = (self.key.unwrap_or_default(), self.source.unwrap_or_default());
        [&key, &source].into_iter().try_for_each(|key| refuse_oversize_key(key))?;

        for error in all.iter().filter_map(|chosen| chosen.check().err()) {
            error.findings().iter().for_each(console::report);
        }
        if !source.is_empty() && !matches!(action, Action::CopyObject | Action::UploadPartCopy) {
            console::report(&Finding::warning(format!("{action} copies nothing, so --source is not used")));
        }

        let answer = asking::answer_of_any(&grants, action, &key, &source);
        let tone = match answer.verdict {
            Verdict::Allowed => Tone::Good,
            Verdict::Denied => Tone::Bad,
            Verdict::Unknown => Tone::Strong,
        };
        let word = Paint::for_results().on(tone, answer.verdict.word());
        console::print(&format!("{word} because {}\n", text::safe(&answer.reason)))?;
        Ok(Exit::yes_if(answer.verdict == Verdict::Allowed))
    }
}
