//! `r2mint show`.

use super::console::{self, Paint, Tone};
use super::context::{Context, Exit};
use super::options::{Chosen, POLICY_HELP, PolicyOptions};
use crate::app::formats::notation::printable_json;
use crate::app::os;
use crate::app::parent::{Account, Located};
use crate::app::store::library::Place;
use crate::app::workflow::preview::{self, GrantPreview};
use crate::credential::Parent;
use crate::policy::Grant;
use crate::{Finding, Result, text};
use serde_json::{Value, json};
use std::path::PathBuf;

const MORE_HELP: &str = "\
It mints nothing and needs no parent.

Examples:
  r2mint show example:drop-box
  r2mint show example:user-folder --var user=42 --json";

const SOME_ACCOUNT: &str = "<account ID>";
const SOME_KEY: &str = "<parent access key ID>";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Show {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: PolicyOptions,
}

impl Show {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let all = self.options.choose_all(context, self.policy.as_deref(), &[])?;
        let (parent, mut texts, mut objects) = (parent_outline(context)?, Vec::new(), Vec::new());

        for chosen in &all {
            context.refuse_secrets_in(&chosen.policy, &chosen.vars)?;

            let grant = sketch(chosen).map_err(|error| error.in_file(&chosen.label()))?;
            let claims = claims_of(&grant.for_signing()?, parent.clone())?;
            chosen.report_findings();

            texts.push(describe(chosen, &grant, claims.clone()));
            objects.push(to_json(chosen, &grant, claims));
        }

        match &objects[..] {
            _ if !self.json => console::print(&texts.join("\n"))?,
            [only] => console::print_json(only)?,
            several => console::print_json(&json!({ "policies": several }))?,
        }
        Ok(Exit::YES)
    }
}

/// The grant, in which a variable without a value stands for itself.
fn sketch(Chosen { policy, vars, .. }: &Chosen) -> Result<Grant> {
    vars.check_against(policy)?;

    let GrantPreview { grant, unfilled } = GrantPreview::of(policy, vars);
    match unfilled.into_iter().find(|(name, _)| vars.get(name).is_some()) {
        Some((_, unfit_value)) => Err(unfit_value),
        None => grant,
    }
}

/// Right in all but its secret, for which no keychain or command is asked. A parent that a flag names must exist.
fn parent_outline(context: &Context) -> Result<Option<Parent>> {
    match context.locate_account() {
        Ok(Located::Ready(account)) => Ok(Some(account.parent)),
        Ok(Located::Locked(name, profile)) => profile.outline(&name).map(Some),
        Ok(Located::Nowhere) => Ok(None),
        Err(error) if context.parent.flags().is_empty() => {
            console::report(&Finding::warning(format!(
                "the parent is not used: {}",
                console::one_line(error.first())
            )));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

fn claims_of(grant: &Grant, parent: Option<Parent>) -> Result<Value> {
    let is_known = parent.is_some();
    let parent = parent.map_or_else(Account::made_up_parent, Ok)?;

    let mut claims = preview::claims(&parent, grant, os::now())?;
    if !is_known {
        let host =
            parent.endpoint_for(grant.jurisdiction).origin.host().replace(parent.account_id(), SOME_ACCOUNT);
        for (claim, text) in [("sub", SOME_ACCOUNT), ("iss", SOME_KEY), ("aud", &host)] {
            claims[claim] = text.into();
        }
    }
    Ok(claims.into())
}

fn origin(chosen: &Chosen) -> String {
    let Some(loaded) = &chosen.loaded else { return chosen.label() };
    let place = match &loaded.place {
        Place::Example { name, .. } => format!("the built-in example {name}"),
        other => other.label(),
    };
    let place = match loaded.file.policies.len() {
        1 => place,
        all => format!("{place}, policy {} of {all}", chosen.index + 1),
    };
    if chosen.is_modified() { format!("{place}, changed by flags") } else { place }
}

fn describe(chosen: &Chosen, grant: &Grant, claims: Value) -> String {
    let variable = |name: &str| match chosen.vars.get(name) {
        Some(value) => format!("{name} = {}", text::quoted(value)),
        None => format!("{name} (no value yet)"),
    };
    let variables: Vec<String> = chosen.policy.variables().into_iter().map(variable).collect();
    let facts = [
        ("From", origin(chosen)),
        ("Description", text::safe(&chosen.policy.description)),
        ("Account", chosen.policy.account().map(ToString::to_string).unwrap_or_default()),
        ("Accepts", chosen.policy.accepted().join(", ")),
        ("Variables", variables.join(", ")),
    ];

    let paint = Paint::for_results();
    let mut text = format!("{}\n\n", console::wrapped(&grant.summary().to_string()));
    for (name, value) in facts.into_iter().filter(|(_, value)| !value.is_empty()) {
        text += &format!("{}{value}\n", paint.on(Tone::Strong, &format!("{name:13}")));
    }
    format!("{text}\n{}\n", printable_json(&format!("{claims:#}")))
}

fn to_json(chosen: &Chosen, grant: &Grant, claims: Value) -> Value {
    json!({
        "summary": grant.summary().to_string(),
        "from": chosen.label(),
        "description": text::safe(&chosen.policy.description),
        "variables": chosen.policy.variables(),
        "account": chosen.policy.account().map(|account| account.as_str()),
        "accept": chosen.policy.accepted(),
        "overwrite": grant.may_overwrite,
        "ttlSeconds": grant.ttl.seconds(),
        "claims": claims,
    })
}
