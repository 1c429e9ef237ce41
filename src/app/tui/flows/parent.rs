//! Fetching the parent's secret, and changing the parent or the route.

use crate::app::formats::notation::abbreviate;
use crate::app::mint::minter::Via;
use crate::app::parent::Account;
use crate::app::store::config::SecretHome;
use crate::app::tui::prelude::*;
use crate::app::tui::task::Connected;
use crate::app::tui::workspace::Connection;

/// A command may prompt, so it waits until the secret is needed.
pub(crate) fn unlock_unless_it_prompts(cx: &mut Context<'_>) {
    if let Connection::Locked { profile, .. } = &cx.workspace.connection
        && !matches!(profile.secret, SecretHome::Command(_))
    {
        unlock(Then::nothing(), cx);
    }
}

pub(crate) fn unlock(then: Then, cx: &mut Context<'_>) {
    match &cx.workspace.connection {
        Connection::Locked { name, profile, .. } => {
            cx.ask(Request::Start(Task::Unlock(name.clone(), profile.clone(), when_connected()), then));
        }
        Connection::Ready { .. } => cx.go_on(then),
    }
}

pub(crate) fn when_connected() -> Reply<Result<Connected>> {
    Reply::or_show("The parent is not ready", |(account, remarks): Connected, cx| {
        use_parent(account, cx);
        cx.remark(&remarks);
    })
}

pub(crate) fn use_parent(account: Box<Account>, cx: &mut Context<'_>) {
    if !cx.workspace.connection.waits_for(&account) {
        let (label, id) = (account.label(), abbreviate(account.parent.account_id()));
        cx.ask(Request::CloseAll);
        // No tick: only the endpoint can say that keys are right.
        cx.say(Mood::Plain, format!("Now minting from {label}, account {id}."));
    }
    cx.update(Update::Connect(account));
}

pub(crate) fn switch_route(cx: &mut Context<'_>) {
    let (via, words) = match cx.workspace.via {
        Via::Api => (Via::Local, "Minting by signing locally."),
        Via::Local => (Via::Api, "Minting through Cloudflare's API, which needs an admin-level API token."),
    };
    cx.update(Update::Via(via));
    cx.say(Mood::Plain, words);
}
