//! `r2mint inspect`.

use super::console::{self, Paint, Tone};
use super::{Context, Exit, prompt};
use crate::credential::environment::{filled, process_variable};
use crate::credential::inspect::{Inspection, Signature};
use crate::credential::{Parent, Token};
use crate::policy::spell_out;
use crate::secret::Secret;
use crate::store::files;
use crate::text::{printable_json, rfc3339};
use crate::{Error, Finding, Result, system};
use serde_json::{Value, json};
use std::io::IsTerminal;

const EXAMPLES: &str = "\
Examples:
  r2mint inspect                          explain $AWS_SESSION_TOKEN
  r2mint mint drop-box | r2mint inspect
  r2mint inspect --to-policy < token.txt > policy.toml

It takes a session token, a bare JWT, a presigned URL, or a block in any output
format, and exits with 1 if R2 would refuse the token.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Inspect {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print the policy that grants the same, as TOML
    #[arg(long, conflicts_with = "json")]
    to_policy: bool,
}

impl Inspect {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let token = Token::decode(read_input()?.expose())?;
        let parent = parent_at_hand(context)?;
        let inspection = token.inspect(parent.as_ref(), system::now());
        let output = if self.to_policy {
            token.to_policy()?.to_toml()
        } else if self.json {
            printable_json(&format!("{:#}\n", to_json(&token, &inspection))).into_owned()
        } else {
            describe(&token, &inspection)
        };
        // Someone else's signer may have put the secret into a claim.
        console::print(
            &parent.iter().fold(output, |text, parent| text.replace(parent.secret().expose(), "[hidden]")),
        )?;
        if self.to_policy {
            if inspection.signature != Signature::Valid {
                console::say(&format!("note: signature {}", signature_words(inspection.signature)));
            }
            return Ok(Exit::yes_if(inspection.signature != Signature::Invalid));
        }
        Ok(Exit::yes_if(inspection.findings.iter().all(Finding::is_warning)))
    }
}

fn read_input() -> Result<Secret> {
    let is_terminal = std::io::stdin().is_terminal();
    let piped =
        (!is_terminal).then(files::read_standard_input).transpose()?.filter(|text| !text.trim().is_empty());
    match piped
        .map(|text| Secret::from(text.as_str()))
        .or_else(|| filled(&process_variable, "AWS_SESSION_TOKEN"))
    {
        Some(text) => Ok(text),
        None if is_terminal => prompt::masked("Paste the session token"),
        None => Err(Error::new("there is no token to inspect", "pipe one in, or set AWS_SESSION_TOKEN")),
    }
}

/// A parent that was asked for by a flag must work. Any other is a bonus.
fn parent_at_hand(context: &Context) -> Result<Option<Parent>> {
    match context.store.account(&context.parent) {
        Err(error) if context.parent.profile.is_none() && context.parent.env_file.is_none() => {
            console::report(&Finding::warning(format!("the parent is not used: {}", error.first())));
            Ok(None)
        }
        found => Ok(found?.map(|account| account.parent)),
    }
}

fn signature_words(signature: Signature) -> &'static str {
    match signature {
        Signature::Valid => "valid",
        Signature::Invalid => "does not match",
        Signature::NoParent => "not checked: no parent token is at hand",
        Signature::OtherParent => "not checked: the token names another parent than the one at hand",
    }
}

fn describe(token: &Token, inspection: &Inspection) -> String {
    let paint = Paint::for_results();
    let mut text = inspection.summary.as_ref().map_or_else(String::new, |summary| format!("{summary}\n\n"));
    let mut fact = |name: &str, value: &str| {
        text += &format!("{}{value}\n", paint.on(Tone::Strong, &format!("{name:13}")))
    };
    token.time("iat").inspect(|&issued| fact("Issued", &rfc3339(issued)));
    if let Some((expires, left)) = token.time("exp").zip(inspection.seconds_left) {
        let when = format!("{} {}", spell_out(left.unsigned_abs()), if left > 0 { "left" } else { "ago" });
        fact("Expires", &format!("{} ({when})", rfc3339(expires)));
    }
    fact("Signature", signature_words(inspection.signature));
    fact("Fingerprint", &token.fingerprint());
    fact("Header", &printable_json(&Value::from(token.header.clone()).to_string()));
    text += &format!("\n{}\n", printable_json(&format!("{:#}", Value::from(token.claims.clone()))));
    text.extend(inspection.findings.iter().map(|finding| format!("\n{}\n", paint.finding(finding))));
    text
}

fn to_json(token: &Token, inspection: &Inspection) -> Value {
    json!({
        "ok": inspection.findings.iter().all(Finding::is_warning),
        "summary": inspection.summary.as_ref().map(ToString::to_string),
        "expiration": token.time("exp").map(rfc3339),
        "secondsLeft": inspection.seconds_left,
        "signature": match inspection.signature {
            Signature::Valid => "valid",
            Signature::Invalid => "invalid",
            Signature::NoParent | Signature::OtherParent => "unchecked",
        },
        "fingerprint": token.fingerprint(),
        "header": token.header,
        "claims": token.claims,
        "findings": inspection.findings.iter().map(console::finding_json).collect::<Vec<_>>(),
    })
}
