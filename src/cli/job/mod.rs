//! What `exec` and `learn` run a command with.

mod aws_config;
pub(super) mod environment;
pub(super) mod process;
pub(super) mod refresh;

use super::options::{Chosen, Route};
use super::{Context, console};
use crate::Result;
use crate::gateway::{self, Observer};
use crate::renewal::Renewal;
use crate::store::Account;

/// Mints the first credential of each policy.
pub(super) fn routes(
    context: &Context,
    account: &Account,
    via: &Route,
    policies: &[Chosen],
) -> Result<Vec<gateway::Route>> {
    let route = |chosen: &Chosen| {
        let minter = context.minter_of(account.clone(), via, chosen)?;
        let name = chosen.loaded.as_ref().map_or_else(|| chosen.label(), |loaded| loaded.place.name());
        gateway::Route::new(name, Renewal::start(minter, chosen.grant()?, console::report)?)
    };
    policies.iter().map(route).collect()
}

pub(super) fn tracer(is_wanted: bool, account: &Account) -> Observer {
    let secrets = account.secrets();
    Box::new(move |exchange| {
        if is_wanted {
            console::say(&format!("trace: {}", secrets.hide(&exchange.to_string())));
        }
    })
}
