//! `r2mint can`.

use super::console::{self, Paint, Tone};
use super::options::{ACTIONS, POLICY_HELP, PolicyOptions};
use super::{Context, Exit};
use crate::policy::{Request, Verdict};
use crate::{Result, text};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  r2mint can drop-box PutObject inbox/scan.pdf
  r2mint can user-folder ListObjectsV2 users/42/ --var user=42

The first word is allowed, denied or unknown. Only allowed exits with 0.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Can {
    #[arg(help = POLICY_HELP)]
    policy: PathBuf,
    /// An S3 action, such as GetObject
    #[arg(value_parser = ACTIONS, hide_possible_values = true)]
    action: String,
    /// The object's key, or a listing's prefix
    key: Option<String>,
    /// The key that a copy reads
    #[arg(long, value_name = "KEY")]
    source: Option<String>,
    #[command(flatten)]
    options: PolicyOptions,
}

impl Can {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let grant = self.options.choose(context, Some(&self.policy))?.grant()?;
        let (key, source) = (self.key.unwrap_or_default(), self.source.unwrap_or_default());
        let answer = grant.evaluate(Request { action: self.action.parse()?, key: &key, source: &source });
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
