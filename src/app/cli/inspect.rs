//! `r2mint inspect`.

use super::console::{self, Paint, Tone};
use super::context::{Context, Exit};
use super::prompt;
use crate::app::explain::inspect::{Inspection, Signature};
use crate::app::extend::secret::looks_secret;
use crate::app::formats::notation::printable_json;
use crate::app::formats::powershell;
use crate::app::os;
use crate::app::os::files;
use crate::app::os::known_secrets::{self, Secrets};
use crate::app::parent::Account;
use crate::app::store::history::Entry;
use crate::app::workflow::diagnose::{ClientError, Diagnosis, Saved};
use crate::app::workflow::ledger::exchange;
use crate::credential::Token;
use crate::credential::environment::Process;
use crate::credential::paste::Undecoded;
use crate::policy::{Action, spell_out};
use crate::secret::{Secret, shape};
use crate::text::{rfc3339, safe};
use crate::{Error, Finding, Result};
use serde_json::{Map, Value, json};
use std::io::IsTerminal;

const VARIABLE: &str = "AWS_SESSION_TOKEN";

const MORE_HELP: &str = "\
It takes a session token, a bare JWT, a presigned URL, a block in any output
format, or a whole message with one of those or with a client's error. It exits
with 1 if R2 would refuse the token or the link, or if there is such an error.

Examples:
  r2mint inspect                         # explain $AWS_SESSION_TOKEN
  r2mint mint example:drop-box | r2mint inspect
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
        let (message, now) = (read_input()?, os::now());

        // Only a token is worth fetching the parent's secret for.
        let token = Token::find(message.expose());
        let account = if token.is_ok() { account_at_hand(context)? } else { None };
        let parent = account.as_ref().map(|account| &account.parent);

        // Someone else's signer may have put a secret into a claim.
        let secrets = account.as_ref().map_or_else(known_secrets::in_environment, Account::secrets);
        if self.to_policy {
            let token = token?;
            return print_policy(&token, &token.inspect(parent, now), &secrets);
        }

        let diagnosis = match Diagnosis::of(message.expose(), parent, now) {
            Ok(diagnosis) => diagnosis.traced(&context.store),
            Err(Undecoded::Damaged(error)) => return self.report_damage(error.first()),
            Err(undecoded) => return Err(undecoded.into()),
        };

        let output = if self.json {
            printable_json(&format!("{:#}\n", to_json(&diagnosis, now))).into_owned()
        } else {
            describe(&diagnosis, now)
        };
        console::print(&secrets.hide(&output))?;
        Ok(Exit::yes_if(diagnosis.is_fine()))
    }

    /// A token that is cut short is one that R2 would refuse, wherever the cut is.
    fn report_damage(&self, damage: &Finding) -> Result<Exit> {
        if self.json {
            console::print_json(&to_json(
                &Diagnosis { findings: vec![damage.clone()], ..Diagnosis::default() },
                0,
            ))?;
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
    policy.check()?;
    console::print(&powershell::pipeable_toml(&policy.to_toml()))?;

    if inspection.signature != Signature::Valid {
        console::report(&Finding::note(format!("signature {}", inspection.signature.words())));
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
        Err(error) if context.parent.flags().is_empty() => {
            console::report(&Finding::warning(format!(
                "the parent is not used: {}",
                console::one_line(error.first())
            )));
            Ok(None)
        }
        found => found,
    }
}

fn describe(diagnosis: &Diagnosis, now: i64) -> String {
    let paint = Paint::for_results();
    let summary = diagnosis.token.as_ref().and_then(|(_, inspection)| inspection.summary.as_ref());
    let mut text = summary.map_or_else(String::new, |summary| format!("{summary}\n\n"));

    for (name, value) in facts(diagnosis, now) {
        text += &format!("{}{value}\n", paint.on(Tone::Strong, &format!("{name:13}")));
    }

    // Whoever pasted an error wants its cause, and --json has the claims.
    if let Some((token, _)) = diagnosis.token.as_ref().filter(|_| diagnosis.complaint.is_none()) {
        text += &format!(
            "{}{}\n",
            paint.on(Tone::Strong, "Header       "),
            printable_json(&shown(&token.header).to_string())
        );
        text += &format!("\n{}\n", printable_json(&format!("{:#}", shown(&token.claims))));
    }

    text.extend(diagnosis.findings.iter().map(|finding| format!("\n{}\n", paint.finding(finding))));
    text
}

fn facts(diagnosis: &Diagnosis, now: i64) -> Vec<(&'static str, String)> {
    let (token, origin) = (diagnosis.token.as_ref(), &diagnosis.origin);
    let mint = origin.mint.as_ref();
    let expiry = |expires: i64| {
        let when = if expires > now { "left" } else { "ago" };
        format!("{} ({} {when})", rfc3339(expires), spell_out(expires.abs_diff(now)))
    };

    let all = [
        ("Issued", token.and_then(|(token, _)| token.time("iat")).map(rfc3339)),
        ("Expires", diagnosis.expires_at.map(expiry)),
        ("Signature", diagnosis.signature_words().map(Into::into)),
        ("Fingerprint", token.map(|(token, _)| token.fingerprint())),
        (
            "Minted",
            mint.zip(origin.title())
                .map(|(mint, title)| safe(&format!("here, as {title}, at {}", rfc3339(mint.time)))),
        ),
        ("For", mint.and_then(|mint| mint.holder.as_deref()).map(safe)),
        ("By", mint.and_then(|mint| mint.by.as_ref()).map(|operator| safe(&operator.words()))),
        ("How", mint.and_then(Entry::ways_out).map(|ways| safe(&ways))),
        ("Policy", origin.saved.as_ref().map(Saved::words)),
        ("Request", diagnosis.failed_request()),
    ];
    all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

fn to_json(diagnosis: &Diagnosis, now: i64) -> Value {
    let (token, inspection) = diagnosis.token.as_ref().map(|(token, inspection)| (token, inspection)).unzip();
    let members = |of: fn(&Token) -> &Map<String, Value>| token.map_or(json!({}), |token| shown(of(token)));

    let mint = diagnosis.origin.mint.as_ref().map(|mint| {
        let mut entry = exchange::to_json(mint, now);
        entry["vars"] = diagnosis.origin.row.iter().collect();
        entry
    });
    let policy = diagnosis.origin.saved.as_ref().map(|saved| {
        let vars: Map<String, Value> = saved.values.iter().map(|(name, value)| (name.into(), value.into())).collect();
        json!({ "name": saved.loaded.place.name(), "place": saved.loaded.place.label(), "vars": vars, "same": saved.grants_the_same })
    });
    let request = diagnosis.complaint.as_ref().map(|complaint @ ClientError { code, place, .. }| {
        let bucket = place.as_ref().map(|place| &place.bucket).filter(|bucket| !bucket.is_empty());
        json!({ "code": code, "action": complaint.action().map(Action::name), "operation": complaint.operation, "bucket": bucket, "key": place.as_ref().map(|place| shape::hide(&place.key)) })
    });

    json!({
        "ok": diagnosis.is_fine(),
        "summary": inspection.and_then(|inspection| inspection.summary.as_ref()).map(ToString::to_string),
        "expiration": diagnosis.expires_at.map(rfc3339),
        "secondsLeft": diagnosis.expires_at.map(|expires| expires.saturating_sub(now)),
        "signature": match inspection.map(|inspection| inspection.signature) {
            Some(Signature::Valid) => "valid",
            Some(Signature::Invalid) => "invalid",
            Some(Signature::CutShort | Signature::NoParent | Signature::OtherParent) | None => "unchecked",
        },
        "fingerprint": token.map(Token::fingerprint),
        "header": members(|token| &token.header),
        "claims": members(|token| &token.claims),
        "findings": diagnosis.findings.iter().map(console::finding_json).collect::<Vec<_>>(),
        "mint": mint,
        "policy": policy,
        "request": request,
    })
}

/// Paths are shown as they are signed, since a key may well be a hash. No other claim has a use for one.
fn shown(members: &Map<String, Value>) -> Value {
    let show = |(name, value): (&String, &Value)| {
        let is_hidden = !matches!(name.as_str(), "paths" | "bucket") && looks_secret(&value.to_string());
        (name.clone(), if is_hidden { shape::HIDDEN.into() } else { value.clone() })
    };
    Value::Object(members.iter().map(show).collect())
}
