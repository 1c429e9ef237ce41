//! What `exec` and `learn` run a command with.

mod aws_config;
pub(super) mod environment;
pub(super) mod process;
pub(super) mod refresh;

use super::options::{Chosen, ViaOption};
use super::{Context, console};
use crate::Result;
use crate::app::gateway::{self, Observer};
use crate::app::parent::Account;
use crate::app::parent::renewal::Renewal;
use std::process::Command;

/// Mints the first credential of each policy, starts the gateway, and points the command at it.
pub(super) fn put_behind_gateway(
    command: &mut Command,
    context: &Context,
    account: &Account,
    via: &ViaOption,
    policies: &[Chosen],
    observer: Observer,
) -> Result<()> {
    let minting = |chosen: &Chosen| {
        let minter = context.minter_of(account.clone(), via, chosen)?;
        let name = chosen.loaded.as_ref().map_or_else(|| chosen.label(), |loaded| loaded.place.name());
        gateway::ServedPolicy::new(name, Renewal::start(minter, chosen.grant()?, console::report)?)
    };
    let routes = policies.iter().map(minting).collect::<Result<_>>()?;

    environment::give_gateway(command, &gateway::start(routes, observer)?);
    Ok(())
}

pub(super) fn tracer(is_wanted: bool, account: &Account) -> Observer {
    let secrets = account.secrets();
    Box::new(move |exchange| {
        if is_wanted {
            console::say(&format!("trace: {}", secrets.hide(&exchange.to_string())));
        }
    })
}
