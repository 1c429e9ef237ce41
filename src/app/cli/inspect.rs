//! `r2mint inspect`.

use super::console::{self, Paint, Tone};
use super::{Context, Exit, prompt};
use crate::app::explain::inspect::{Inspection, Signature};
use crate::app::os;
use crate::app::os::known_secrets::{self, Secrets};
use crate::app::parent::Account;
use crate::app::store::files;
use crate::credential::environment::Process;
use crate::credential::{Token, Undecoded};
use crate::policy::spell_out;
use crate::secret::{Secret, shape};
use crate::text::{powershell, printable_json, rfc3339};
use crate::{Error, Finding, Result};
use serde_json::{Map, Value, json};
use std::io::IsTerminal;

const VARIABLE: &str = "AWS_SESSION_TOKEN";

const MORE_HELP: &str = "\
It takes a session token, a bare JWT, a presigned URL, or a block in any output
format, and exits with 1 if R2 would refuse the token.

Examples:
  r2mint inspect                         # explain $AWS_SESSION_TOKEN
  r2mint mint drop-box | r2mint inspect
  r2mint inspect --to-policy < token.txt > policy.toml";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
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
        let token = match Token::find(read_input()?.expose()) {
            Ok(token) => token,
            Err(Undecoded::Damaged(error)) if !self.to_policy => return self.report_damage(error.first()),
            Err(undecoded) => return Err(undecoded.into()),
        };

        let account = account_at_hand(context)?;
        let inspection = token.inspect(account.as_ref().map(|account| &account.parent), os::now());
        // Someone else's signer may have put a secret into a claim.
        let secrets = account.as_ref().map_or_else(known_secrets::in_environment, Account::secrets);
        if self.to_policy {
            return print_policy(&token, &inspection, &secrets);
        }

        let output = if self.json {
            printable_json(&format!("{:#}\n", to_json(&token, &inspection))).into_owned()
        } else {
            describe(&token, &inspection)
        };
        console::print(&secrets.hide(&output))?;
        Ok(Exit::yes_if(inspection.findings.iter().all(Finding::is_warning)))
    }

    /// A token that is cut short is one that R2 would refuse, wherever the cut is.
    fn report_damage(&self, damage: &Finding) -> Result<Exit> {
        if self.json {
            console::print_json(&json!({
                "ok": false,
                "summary": null,
                "expiration": null,
                "secondsLeft": null,
                "signature": "unchecked",
                "fingerprint": null,
                "header": {},
                "claims": {},
                "findings": [console::finding_json(damage)],
            }))?;
        } else {
            console::print(&format!("{}\n", Paint::for_results().finding(damage)))?;
        }
        Ok(Exit::NO)
    }
}

fn print_policy(token: &Token, inspection: &Inspection, secrets: &Secrets) -> Result<Exit> {
    let policy = token.to_policy()?;
    // With a part of it hidden, the policy would grant another path.
    secrets.refuse_in(policy.paths.written())?;
    console::print(&powershell::pipeable_toml(&policy.to_toml()))?;

    if inspection.signature != Signature::Valid {
        console::report(&Finding::note(format!("signature {}", signature_words(inspection.signature))));
    }
    Ok(Exit::yes_if(!matches!(inspection.signature, Signature::Invalid | Signature::CutShort)))
}

fn read_input() -> Result<Secret> {
    // An empty pipe is a command that failed. The variable's token would pass for its output.
    if files::is_input_redirected() {
        let text = files::read_standard_input()?;
        if text.trim().is_empty() {
            let help = format!("check the command that feeds it; with no pipe, {VARIABLE} is inspected");
            return Err(Error::new("the input is empty", help).in_file("standard input"));
        }
        return Ok(text.as_str().into());
    }

    if let Some(token) = Process::value(VARIABLE) {
        console::report(&Finding::note(format!("this is the token in {VARIABLE}")));
        return Ok(token);
    }
    if std::io::stdin().is_terminal() {
        return prompt::masked("Paste the session token");
    }
    Err(Error::new("there is no token to inspect", format!("pipe one in, or set {VARIABLE}")))
}

/// A parent that was asked for by a flag must work. Any other is a bonus.
fn account_at_hand(context: &Context) -> Result<Option<Account>> {
    match context.find_account() {
        Err(error) if context.parent.profile.is_none() && context.parent.env_file.is_none() => {
            console::report(&Finding::warning(format!(
                "the parent is not used: {}",
                console::one_line(error.first())
            )));
            Ok(None)
        }
        found => found,
    }
}

fn signature_words(signature: Signature) -> &'static str {
    match signature {
        Signature::Valid => "valid",
        Signature::Invalid => "does not match",
        Signature::CutShort => "not checked: it is cut short",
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
    fact("Header", &printable_json(&shown(&token.header).to_string()));
    text += &format!("\n{}\n", printable_json(&format!("{:#}", shown(&token.claims))));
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
            Signature::CutShort | Signature::NoParent | Signature::OtherParent => "unchecked",
        },
        "fingerprint": token.fingerprint(),
        "header": shown(&token.header),
        "claims": shown(&token.claims),
        "findings": inspection.findings.iter().map(console::finding_json).collect::<Vec<_>>(),
    })
}

/// Paths are shown as they are signed, since a key may well be a hash. No other claim has a use for one.
fn shown(members: &Map<String, Value>) -> Value {
    let show = |(name, value): (&String, &Value)| {
        let is_hidden = !matches!(name.as_str(), "paths" | "bucket") && shape::is_in(&value.to_string());
        (name.clone(), if is_hidden { shape::HIDDEN.into() } else { value.clone() })
    };
    Value::Object(members.iter().map(show).collect())
}
