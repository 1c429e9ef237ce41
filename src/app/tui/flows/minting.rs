//! Minting, and taking the credential to the clipboard, a file, the screen or the way out.

use super::{copying, objections, opening, readiness, writing};
use crate::app::os::clipboard::Delivery;
use crate::app::r2::link::Presigned;
use crate::app::signer::Language;
use crate::app::store::history::{Destination, Entry, Recipient};
use crate::app::tui::panels::Panels;
use crate::app::tui::prelude::*;
use crate::app::tui::task::{CheckedOutput, Minted};
use crate::app::tui::workspace::{Export, ExportTo, FileChoice, Order, Usable};
use crate::app::workflow::ledger::check_same_account;
use crate::app::workflow::write::Consent;

pub(crate) fn recall_last_choice(cx: &mut Context<'_>) {
    let recalled = |name: Option<String>, cx: &mut Context<'_>| {
        let chosen = Export::all().into_iter().filter(|export| Some(export.name()) == name.as_deref());
        chosen.for_each(|export| cx.update(Update::Export(export)));
    };
    cx.start(Task::ReadLastOutput(Reply::new(recalled)));
}

/// If it cannot be written, all that is lost is where the next builder's copy dialog opens.
fn remember(export: Export, cx: &mut Context<'_>) {
    if export != cx.workspace.last_choice && !export.is_signer() {
        cx.start(Task::KeepLastOutput(export, Reply::new(|_, _| {})));
    }
    cx.update(Update::Export(export));
}

pub(super) fn by_whom(workspace: &Workspace) -> String {
    let holder = workspace.recipient.holder.as_ref().map(|holder| format!(", for {holder}"));
    format!("It is minted from {}{}.", workspace.connection.label(), holder.unwrap_or_default())
}

pub(crate) fn ask_to_reveal(cx: &mut Context<'_>) {
    if readiness::can_mint(ask_to_reveal, cx) {
        let whose = by_whom(cx.workspace);
        let text =
            format!("A credential's secrets will be on the screen until you leave the preview. {whose}");
        let reveal = |cx: &mut Context<'_>| deliver(cx.workspace.export, ExportTo::Screen, cx);
        let question = Reader::question("Show the secrets", text).refusal("keep them hidden");
        cx.open(question.answer("mint and show", reveal));
    }
}

/// For a file, it mints only once it is agreed what becomes of that. Each format for one holder is the same credential.
pub(crate) fn deliver(export: Export, to: ExportTo, cx: &mut Context<'_>) {
    let reopen = Then::again(if export.is_signer() { copying::open_signers } else { copying::open });
    let place = to.clone();
    let again = Then::new(move |cx| deliver(export, place, cx));
    if !objections::is_file_as_opened(reopen, cx)
        || !(export.is_signer() || objections::may_sign(cx.workspace.recipient.is_revocable, again, cx))
    {
        return;
    }
    remember(export, cx);

    if let ExportTo::File(choice @ FileChoice { consent: Consent::NotAsked, .. }) = to {
        writing::plan(export, choice, cx);
    } else if let Export::Signer(language) = export {
        deliver_signer(language, to, cx);
    } else if let Some(usable) = cx.workspace.credential_to_share() {
        record_again(usable, to.destination(export), cx);
        hand_over(usable, export, to, cx);
    } else if let Some(order) = cx.workspace.order() {
        mint(order, export, to, cx);
    }
}

fn record_again(usable: Usable<'_>, destination: Destination, cx: &mut Context<'_>) {
    if cx.workspace.has_held_left_by(&destination) {
        return;
    }

    let mut order = Box::new(usable.order().clone());
    order.issuer.destination = Some(destination.clone());
    cx.update(Update::HandedOver(destination));

    let recorded = |outcome: Result<Option<Finding>>, cx: &mut Context<'_>| {
        cx.remark(outcome.unwrap_or_else(|error| Some(error.first().clone())).as_slice())
    };
    cx.start(Task::RecordAgain(order, usable.credential().clone().into(), Reply::new(recorded)));
}

fn deliver_signer(language: Language, to: ExportTo, cx: &mut Context<'_>) {
    let Some(source) = cx.workspace.signer(language) else { return };
    if let Some(Err(error)) = cx.workspace.shown.policy().map(Policy::refuse_oversize_token) {
        return cx.open(Reader::of_error("No signer can mint this", &error));
    }

    let export = Export::Signer(language);
    send(CheckedOutput { text: source.into(), export, doubt: None, warning: None }, to, cx);
}

/// Opens the policy of a past mint, and then the copy dialog for the same holder.
pub(crate) fn again(entry: &Entry, cx: &mut Context<'_>) {
    let opened = entry.to_mint_again().and_then(|policy| {
        check_same_account(entry, cx.workspace.connection.outline())?;
        let (draft, name) = (Draft::of(&policy), if entry.modified { "" } else { &entry.name });
        let document = Document { name: name.into(), is_from_history: true, ..Document::default() };
        Ok((draft.clone(), Document { saved: draft, ..document }))
    });
    let recipient = Recipient { holder: entry.holder.clone(), is_revocable: entry.revocable };
    let copy = Then::new(|cx| {
        cx.update(Update::Recipient(recipient));
        cx.then(copying::open);
    });
    opening::open(opened, copy, cx);
}

pub(crate) fn deliver_link(link: Presigned, to: ExportTo, cx: &mut Context<'_>) {
    let asked = (link.clone(), to.clone());
    let again = Then::new(|cx| deliver_link(asked.0, asked.1, cx));

    if objections::is_file_as_opened(Then::again(copying::open_link), cx)
        && objections::may_sign(cx.workspace.recipient.is_revocable, again, cx)
        && let Some(order) = cx.workspace.order()
    {
        remember(Export::Link, cx);
        mint(Box::new(Order { link: Some(link), ..*order }), Export::Link, to, cx);
    }
}

fn mint(mut order: Box<Order>, export: Export, to: ExportTo, cx: &mut Context<'_>) {
    order.issuer.destination = Some(to.destination(export));
    order.issuer.recipient = cx.workspace.recipient.clone();

    let reply = Reply::or_show("Not minted", move |outcome, cx| minted(export, to, outcome, cx));
    cx.start(Task::Mint(order, reply));
}

fn minted(export: Export, to: ExportTo, (issued, remarks): Minted, cx: &mut Context<'_>) {
    match cx.workspace.check(&issued) {
        Ok(usable) if export == Export::Link => hand_over(usable, export, to, cx),
        Ok(usable) => {
            cx.update(Update::Hold(usable.keep()));
            hand_over(usable, export, to, cx);
        }
        Err(stale) => cx.say(Mood::Warning, format!("Not handed over: {} meanwhile.", stale.reason())),
    }

    if !remarks.is_empty() {
        cx.open(Reader::new("Minted, with a warning").with_findings(remarks));
    }
}

fn hand_over(usable: Usable<'_>, export: Export, to: ExportTo, cx: &mut Context<'_>) {
    let warning = objections::doubt(usable.order().issuer.recipient.is_revocable, cx.workspace);
    let output = CheckedOutput {
        text: usable.render_named(export, to.name()),
        export,
        doubt: usable.doubt(),
        warning,
    };

    match to {
        ExportTo::Clipboard | ExportTo::File(_) => send(output, to, cx),
        ExportTo::PrintOnExit => {
            cx.ask(Request::CloseAll);
            cx.update(Update::PrintOnExit(usable.keep(), export));
            report(&output, Mood::Good, format!("{} will be printed when you quit", export.noun()), cx);
        }
        ExportTo::Screen => {
            cx.update(Update::Reveal(true));
            cx.call(Panels::show_output);
            if let Some(doubt) = usable.doubt() {
                cx.say(Mood::Warning, doubt.brief());
            }
        }
    }
}

/// To a file, or else to the clipboard.
fn send(output: CheckedOutput, to: ExportTo, cx: &mut Context<'_>) {
    cx.ask(Request::CloseAll);
    if let ExportTo::File(choice) = to {
        return writing::write(output, choice, cx);
    }

    let secrets = cx.workspace.connection.account().map(|account| account.secrets()).unwrap_or_default();
    let sent = output.clone();
    cx.start(Task::Copy(sent, secrets, Reply::new(move |outcome, cx| copied(&output, outcome, cx))));
}

pub(super) fn report(output: &CheckedOutput, mood: Mood, how: String, cx: &mut Context<'_>) {
    match output.doubt.map(|doubt| doubt.brief()).or(output.warning) {
        Some(doubt) => cx.say(Mood::Warning, format!("{doubt}: {how}")),
        None if cx.workspace.connection.is_demo() && !output.export.is_signer() => {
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
        Err(error) => cx.open(Reader::of_error("Not copied", &error)),
    }
}
