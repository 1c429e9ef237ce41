//! Fetching the parent's secret, and changing the parent or the route.

use crate::Result;
use crate::app::formats::notation::abbreviate;
use crate::app::mint::minter::Via;
use crate::app::parent::Account;
use crate::app::store::config::{Profile, SecretHome};
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{Connected, Login, Task};
use crate::app::tui::workspace::{Connection, Update};

/// A command may prompt, so it waits until the secret is needed.
pub(crate) fn unlock_unless_it_prompts(cx: &mut Context<'_>) {
    if matches!(cx.workspace.connection(), Connection::Locked { profile, .. } if !matches!(profile.secret, SecretHome::Command(_)))
    {
        cx.ask(Request::Unlock(Next::Nothing));
    }
}

pub(crate) fn unlock(next: Next, cx: &mut Context<'_>) {
    match cx.workspace.connection() {
        Connection::Locked { name, profile, .. } => unlock_profile(name.clone(), profile.clone(), next, cx),
        Connection::Ready { .. } => cx.ask(Request::GoOn(next)),
    }
}

pub(crate) fn unlock_profile(name: String, profile: Profile, next: Next, cx: &mut Context<'_>) {
    cx.ask(Request::Start(Task::Unlock(name, profile, Reply::to_flow(connected)), next));
}

pub(crate) fn save_profile(login: Box<Login>, cx: &mut Context<'_>) {
    cx.start(Task::SaveProfile(login, Reply::to_flow(connected)));
}

fn connected(outcome: Result<Connected>, next: Next, cx: &mut Context<'_>) {
    match outcome {
        Ok((account, remarks)) => {
            use_parent(account, cx);
            cx.remark(&remarks);
            cx.ask(Request::GoOn(next));
        }
        Err(error) => cx.open(Notice::of_error("The parent is not ready", &error)),
    }
}

pub(crate) fn use_parent(account: Box<Account>, cx: &mut Context<'_>) {
    if !cx.workspace.connection().waits_for(&account) {
        let (label, id) = (account.label(), abbreviate(account.parent.account_id()));
        cx.ask(Request::CloseAll);
        // No tick: only the endpoint can say that keys are right.
        cx.say(Mood::Plain, format!("Now minting from {label}, account {id}."));
    }
    cx.update(Update::Connect(account));
}

pub(crate) fn switch_route(cx: &mut Context<'_>) {
    let (via, words) = match cx.workspace.via() {
        Via::Api => (Via::Local, "Minting by signing locally."),
        Via::Local => (Via::Api, "Minting through Cloudflare's API, which needs an admin-level API token."),
    };
    cx.update(Update::Via(via));
    cx.say(Mood::Plain, words);
}
