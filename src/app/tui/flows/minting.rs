//! Minting, and taking the credential to the clipboard, a file, the screen or the way out.

use super::writing;
use crate::Result;
use crate::app::os::clipboard::Delivery;
use crate::app::r2::link::Presigned;
use crate::app::signer::Language;
use crate::app::tui::component::{Context, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{CheckedOutput, Minted, Task};
use crate::app::tui::workspace::{Destination, Export, FileChoice, Order, Update, Usable};
use crate::app::workflow::write::Consent;
use crate::policy::Policy;

pub(crate) fn toggle_reveal(cx: &mut Context<'_>) {
    if cx.workspace.revealed_credential().is_some() {
        return cx.update(Update::Reveal(false));
    }
    deliver(cx.workspace.export(), Destination::Screen, cx);
}

/// A format is minted afresh, and for a file only once it is agreed what becomes of that.
pub(crate) fn deliver(export: Export, to: Destination, cx: &mut Context<'_>) {
    cx.update(Update::Export(export));
    if let Destination::File(choice @ FileChoice { consent: Consent::NotAsked, .. }) = to {
        return writing::plan(export, choice, cx);
    }
    if let Export::Signer(language) = export {
        return deliver_signer(language, to, cx);
    }

    let shares = export.is_single_value() || to == Destination::Screen;
    if let Some(usable) = cx.workspace.current_credential().filter(|_| shares) {
        hand_over(usable, export, to, cx);
    } else if let Some(order) = cx.workspace.order() {
        mint(order, export, to, cx);
    }
}

fn deliver_signer(language: Language, to: Destination, cx: &mut Context<'_>) {
    let Some(source) = cx.workspace.signer(language) else { return };
    if let Some(Err(error)) = cx.workspace.shown().policy().map(Policy::refuse_oversize_token) {
        return cx.open(Notice::of_error("No signer can mint this", &error));
    }

    send(CheckedOutput { text: source.into(), export: Export::Signer(language), doubt: None }, to, cx);
}

pub(crate) fn deliver_link(link: Presigned, to: Destination, cx: &mut Context<'_>) {
    if let Some(order) = cx.workspace.order() {
        mint(Box::new(Order { link: Some(link), ..*order }), Export::Link, to, cx);
    }
}

fn mint(mut order: Box<Order>, export: Export, to: Destination, cx: &mut Context<'_>) {
    order.issuer.departure = Some(to.departure(export));
    cx.start(Task::Mint(order, Reply::to_flow(move |outcome, _, cx| minted(export, to, outcome, cx))));
}

fn minted(export: Export, to: Destination, outcome: Result<Minted>, cx: &mut Context<'_>) {
    let (issued, remarks) = match outcome {
        Ok(minted) => minted,
        Err(error) => return cx.open(Notice::of_error("Not minted", &error)),
    };

    match cx.workspace.check(&issued) {
        Ok(usable) if export == Export::Link => hand_over(usable, export, to, cx),
        Ok(usable) => {
            cx.update(Update::Hold(usable.keep()));
            hand_over(usable, export, to, cx);
        }
        Err(stale) => cx.say(Mood::Warning, format!("Not handed over: {} meanwhile.", stale.reason())),
    }

    if !remarks.is_empty() {
        cx.open(Notice::new("Minted, with a warning", remarks));
    }
}

fn hand_over(usable: Usable<'_>, export: Export, to: Destination, cx: &mut Context<'_>) {
    let output =
        CheckedOutput { text: usable.render_named(export, to.name()), export, doubt: usable.doubt() };
    match to {
        Destination::Clipboard | Destination::File(_) => send(output, to, cx),
        Destination::PrintOnExit => {
            cx.ask(Request::CloseAll);
            cx.update(Update::PrintOnExit(usable.keep(), export));
            report(&output, Mood::Good, format!("{} will be printed when you quit", export.noun()), cx);
        }
        Destination::Screen => {
            cx.update(Update::Reveal(true));
            cx.ask(Request::ShowOutput);
            if let Some(doubt) = usable.doubt() {
                cx.say(Mood::Warning, doubt.brief());
            }
        }
    }
}

/// To a file, or else to the clipboard.
fn send(output: CheckedOutput, to: Destination, cx: &mut Context<'_>) {
    cx.ask(Request::CloseAll);
    if let Destination::File(choice) = to {
        return writing::write(output, choice, cx);
    }

    let secrets = cx.workspace.connection().account().map(|account| account.secrets()).unwrap_or_default();
    cx.start(Task::Copy(
        output.clone(),
        secrets,
        Reply::to_flow(move |outcome, _, cx| copied(&output, outcome, cx)),
    ));
}

pub(super) fn report(output: &CheckedOutput, mood: Mood, how: String, cx: &mut Context<'_>) {
    match output.doubt {
        Some(doubt) => cx.say(Mood::Warning, format!("{}: {how}", doubt.brief())),
        None if cx.workspace.connection().is_demo() && !output.export.is_signer() => {
            cx.say(Mood::Warning, format!("Demo, opens nothing: {how}"))
        }
        None => cx.say(mood, how),
    }
}

fn copied(output: &CheckedOutput, outcome: Result<Delivery>, cx: &mut Context<'_>) {
    match outcome {
        Ok(delivery) => {
            // No tick for the terminal, which may have ignored it.
            let mood = if delivery == Delivery::SentToTerminal { Mood::Plain } else { Mood::Good };
            report(output, mood, delivery.describe(&output.export.noun()), cx);
        }
        Err(error) => cx.open(Notice::of_error("Not copied", &error)),
    }
}
