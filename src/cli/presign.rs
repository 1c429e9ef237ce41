//! `r2mint presign`.

use super::options::{self, POLICY_HELP, PolicyOptions, Route};
use super::{Context, Exit, console};
use crate::policy::{Action, Grant, MAX_PATH_BYTES, Operations, Request, Verdict};
use crate::{Error, Finding, Result, r2};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  r2mint presign browse-folder photos/cat.jpg --ttl 10m
  curl -T scan.pdf \"$(r2mint presign drop-box inbox/scan.pdf --method PUT)\"

The URL's token allows just this action on this key. A request that the policy
does not allow is refused with exit code 1.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Presign {
    #[arg(help = POLICY_HELP)]
    policy: PathBuf,
    /// The object's key
    key: String,
    /// The HTTP method that the URL is for
    #[arg(long, value_enum, default_value = "GET", ignore_case = true)]
    method: Method,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    route: Route,
}

#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "UPPER")]
enum Method {
    Get,
    Head,
    Put,
    Delete,
}

impl Presign {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let (method, action) = match self.method {
            Method::Get => ("GET", Action::GetObject),
            Method::Head => ("HEAD", Action::HeadObject),
            Method::Put => ("PUT", Action::PutObject),
            Method::Delete => ("DELETE", Action::DeleteObject),
        };
        check_key(&self.key)?;
        let chosen = self.options.choose(context, Some(&self.policy))?;
        let grant = chosen.grant()?;
        let answer = grant.evaluate_if_accepted(Request { action, key: &self.key, source: "" });
        if answer.verdict != Verdict::Allowed {
            chosen.say_where_from();
            let refusal =
                Finding::error(format!("the policy does not allow this {method}: {}", answer.reason));
            console::report(&refusal.fix("choose a key and a method that it covers, or another policy"));
            return Ok(Exit::NO);
        }
        // The URL carries the session token, from which anyone can derive the secret. With the whole
        // policy in it, the URL's holder would hold the whole policy.
        let operations = Operations::from_actions([action])?;
        let narrowed = Grant { operations, prefixes: Vec::new(), objects: vec![self.key.clone()], ..grant };
        let credential = options::mint(&context.minter(&self.route, &chosen)?, &narrowed)?;
        let mut url = r2::presign(&credential, method, &self.key, narrowed.ttl.seconds())?;
        url.push('\n');
        console::print(url.expose())?;
        Ok(Exit::YES)
    }
}

fn check_key(key: &str) -> Result<()> {
    if !(1..=MAX_PATH_BYTES).contains(&key.len()) {
        return Err(Error::new(
            format!("the key has {} bytes", key.len()),
            "name one object, in 1 to 1,024 bytes",
        ));
    }
    if key.split('/').any(|segment| matches!(segment, "." | "..")) {
        let message = "the key has a . or .. segment, which HTTP clients rewrite into another key";
        return Err(Error::new(message, "name the key without it"));
    }
    Ok(())
}
