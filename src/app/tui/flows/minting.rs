//! Minting, and taking the credential to the clipboard, a file, the screen or the way out.

use super::{objections, writing};
use crate::app::os::clipboard::Delivery;
use crate::app::r2::link::Presigned;
use crate::app::signer::Language;
use crate::app::store::history::Entry;
use crate::app::store::history::{Destination, Recipient};
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{CheckedOutput, Minted, Task};
use crate::app::tui::workspace::{
    Document, Draft, Export, ExportTo, FileChoice, Order, Update, Usable, Workspace,
};
use crate::app::workflow::ledger::check_same_account;
use crate::app::workflow::write::Consent;
use crate::policy::Policy;
use crate::{Finding, Result};

pub(crate) fn recall_last_choice(cx: &mut Context<'_>) {
    let recalled = |name: Option<String>, _, cx: &mut Context<'_>| {
        let chosen = Export::all().into_iter().filter(|export| Some(export.name()) == name.as_deref());
        chosen.for_each(|export| cx.update(Update::Export(export)));
    };
    cx.start(Task::ReadLastOutput(Reply::to_flow(recalled)));
}

/// If it cannot be written, all that is lost is where the next builder's copy dialog opens.
fn remember(export: Export, cx: &mut Context<'_>) {
    if export != cx.workspace.last_choice() && !export.is_signer() {
        cx.start(Task::KeepLastOutput(export, Reply::to_flow(|_, _, _| {})));
    }
    cx.update(Update::Export(export));
}

pub(crate) fn toggle_reveal(cx: &mut Context<'_>) {
    if cx.workspace.revealed_credential().is_some() {
        return cx.update(Update::Reveal(false));
    }
    deliver(cx.workspace.export(), ExportTo::Screen, cx);
}

/// A format is minted afresh, and for a file only once it is agreed what becomes of that.
pub(crate) fn deliver(export: Export, to: ExportTo, cx: &mut Context<'_>) {
    if !objections::is_file_as_opened(
        Some(if export.is_signer() { Command::Signer } else { Command::Copy }),
        cx,
    ) {
        return;
    }
    let is_revocable = recipient_for(&to, cx.workspace).is_revocable;
    if !export.is_signer() && !objections::may_sign(is_revocable, Request::Deliver(export, to.clone()), cx) {
        return;
    }

    if to != ExportTo::Screen {
        remember(export, cx);
    }
    if let ExportTo::File(choice @ FileChoice { consent: Consent::NotAsked, .. }) = to {
        return writing::plan(export, choice, cx);
    }
    if let Export::Signer(language) = export {
        return deliver_signer(language, to, cx);
    }

    let shared = match to {
        ExportTo::Screen => cx.workspace.current_credential(),
        _ => cx.workspace.credential_to_share().filter(|_| export.is_single_value()),
    };
    if let Some(usable) = shared {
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
    cx.update(Update::Departed(destination));

    let recorded = |outcome: Result<Option<Finding>>, _, cx: &mut Context<'_>| {
        cx.remark(outcome.unwrap_or_else(|error| Some(error.first().clone())).as_slice())
    };
    cx.start(Task::RecordAgain(order, usable.credential().clone().into(), Reply::to_flow(recorded)));
}

fn deliver_signer(language: Language, to: ExportTo, cx: &mut Context<'_>) {
    let Some(source) = cx.workspace.signer(language) else { return };
    if let Some(Err(error)) = cx.workspace.shown().policy().map(Policy::refuse_oversize_token) {
        return cx.open(Notice::of_error("No signer can mint this", &error));
    }

    send(
        CheckedOutput { text: source.into(), export: Export::Signer(language), doubt: None, warning: None },
        to,
        cx,
    );
}

/// Opens the policy of a past mint, and then the copy dialog for the same holder.
pub(crate) fn again(entry: &Entry, cx: &mut Context<'_>) {
    let opened = entry.to_mint_again().and_then(|policy| {
        check_same_account(entry, cx.workspace.connection().outline())?;

        let (draft, name) = (Draft::of(&policy), if entry.modified { "" } else { &entry.name });
        let document = Document {
            name: name.into(),
            is_from_history: true,
            saved: draft.clone(),
            ..Document::default()
        };
        cx.workspace.connection().refuse_secret_in(&draft, &document).map(|()| Box::new((draft, document)))
    });

    let recipient = Recipient { holder: entry.holder.clone(), is_revocable: entry.revocable };
    match opened {
        Ok(opened) => cx.ask(Request::Leave(Next::Open(opened, Some(Next::CopyFor(recipient).into())))),
        Err(error) => cx.open(Notice::of_error("This cannot be minted again", &error)),
    }
}

pub(crate) fn deliver_link(link: Presigned, to: ExportTo, cx: &mut Context<'_>) {
    if objections::is_file_as_opened(Some(Command::CopyLink), cx)
        && objections::may_sign(
            cx.workspace.recipient().is_revocable,
            Request::DeliverLink(link.clone(), to.clone()),
            cx,
        )
        && let Some(order) = cx.workspace.order()
    {
        remember(Export::Link, cx);
        mint(Box::new(Order { link: Some(link), ..*order }), Export::Link, to, cx);
    }
}

fn mint(mut order: Box<Order>, export: Export, to: ExportTo, cx: &mut Context<'_>) {
    order.issuer.destination = Some(to.destination(export));
    order.issuer.recipient = recipient_for(&to, cx.workspace);

    cx.start(Task::Mint(order, Reply::to_flow(move |outcome, _, cx| minted(export, to, outcome, cx))));
}

/// Revealing goes through no dialog that would show for whom it is.
fn recipient_for(to: &ExportTo, workspace: &Workspace) -> Recipient {
    if *to == ExportTo::Screen { Recipient::default() } else { workspace.recipient().clone() }
}

fn minted(export: Export, to: ExportTo, outcome: Result<Minted>, cx: &mut Context<'_>) {
    let (issued, remarks) = match outcome {
        Ok(minted) => minted,
        Err(error) => return cx.open(Notice::of_error("Not minted", &error)),
    };

    // The next one is for someone else, unless it is another value of this one.
    if !export.is_single_value() && to != ExportTo::Screen {
        cx.update(Update::Recipient(Recipient::default()));
    }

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
            cx.ask(Request::ShowOutput);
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

    let secrets = cx.workspace.connection().account().map(|account| account.secrets()).unwrap_or_default();
    cx.start(Task::Copy(
        output.clone(),
        secrets,
        Reply::to_flow(move |outcome, _, cx| copied(&output, outcome, cx)),
    ));
}

pub(super) fn report(output: &CheckedOutput, mood: Mood, how: String, cx: &mut Context<'_>) {
    match output.doubt.map(|doubt| doubt.brief()).or(output.warning) {
        Some(doubt) => cx.say(Mood::Warning, format!("{doubt}: {how}")),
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
