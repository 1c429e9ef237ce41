//! Minting, and taking the credential to the clipboard, a file, the screen or the way out.

use crate::Result;
use crate::clipboard::Delivery;
use crate::minter::Minted;
use crate::store::files::shortened;
use crate::tui::component::{Context, Next, Request};
use crate::tui::dialogs::notice::Notice;
use crate::tui::dialogs::question::Question;
use crate::tui::key::Key::Char;
use crate::tui::status::Mood;
use crate::tui::task::{SecretFile, Task};
use crate::tui::workspace::{Destination, Export, Held, Order, Update};

pub(super) fn toggle_reveal(cx: &mut Context<'_>) {
    if cx.workspace.current_credential().is_some_and(|held| held.is_revealed) {
        return cx.update(Update::Reveal(false));
    }
    deliver(cx.workspace.export(), Destination::Screen, cx);
}

/// A format is minted afresh.
pub(crate) fn deliver(export: Export, to: Destination, cx: &mut Context<'_>) {
    cx.update(Update::Export(export));

    let shares = export.is_single_value() || to == Destination::Screen;
    if let Some(held) = cx.workspace.current_credential().filter(|_| shares) {
        hand_over(held, export, to, cx);
    } else if let Some(order) = cx.workspace.order() {
        cx.start(Task::Mint(order, export, to));
    }
}

pub(super) fn minted(
    order: Order,
    export: Export,
    to: Destination,
    outcome: Result<Minted>,
    cx: &mut Context<'_>,
) {
    let Minted { credential, doubt, warning } = match outcome {
        Ok(minted) => minted,
        Err(error) => return cx.open(Notice::of_error("Not minted", &error)),
    };
    // The form is free while a reveal waits for the API, and the policy may have moved on.
    if cx.workspace.shown().grant.as_ref() != Some(&order.grant) {
        return cx.say(Mood::Plain, "The policy changed meanwhile.");
    }

    let held = Held { credential, doubt, grant: order.grant, via: order.via, is_revealed: false };
    cx.update(Update::Hold(Box::new(held.clone())));
    hand_over(&held, export, to, cx);

    if let Some(warning) = warning {
        cx.open(Notice::new("Minted, with a warning", vec![warning]));
    }
}

fn hand_over(held: &Held, export: Export, to: Destination, cx: &mut Context<'_>) {
    let mut text = export.render(&held.credential);
    match to {
        Destination::Clipboard => {
            let secrets = cx.workspace.link().account().map(|account| account.secrets()).unwrap_or_default();
            cx.ask(Request::CloseAll);
            cx.start(Task::Copy(text, secrets));
        }
        Destination::File(path) => cx.start(Task::Write(SecretFile { path, text, may_replace: false })),
        Destination::PrintOnExit => {
            if !text.expose().ends_with('\n') {
                text.push('\n');
            }
            cx.ask(Request::CloseAll);
            cx.update(Update::PrintOnExit(Box::new(held.grant.clone()), text));
            report(Some(held), Mood::Good, format!("{} will be printed when you quit", export.noun()), cx);
        }
        Destination::Screen => {
            cx.update(Update::Reveal(true));
            cx.ask(Request::ShowOutput);
            if let Some(doubt) = held.doubt {
                cx.say(Mood::Bad, doubt.brief());
            }
        }
    }
}

fn report(held: Option<&Held>, mood: Mood, how: String, cx: &mut Context<'_>) {
    match held.and_then(|held| held.doubt) {
        Some(doubt) => cx.say(Mood::Bad, format!("{}: {how}", doubt.brief())),
        None => cx.say(mood, how),
    }
}

pub(super) fn copied(outcome: Result<Delivery>, cx: &mut Context<'_>) {
    match outcome {
        Ok(delivery) => {
            // No tick for the terminal, which may have ignored it.
            let mood = if delivery == Delivery::SentToTerminal { Mood::Plain } else { Mood::Good };
            report(cx.workspace.held(), mood, delivery.describe(&cx.workspace.export().noun()), cx);
        }
        Err(error) => cx.open(Notice::of_error("Not copied", &error)),
    }
}

pub(super) fn written(file: SecretFile, outcome: Result<bool>, cx: &mut Context<'_>) {
    let place = shortened(&file.path);
    match outcome {
        Ok(true) => {
            cx.ask(Request::CloseAll);
            report(cx.workspace.held(), Mood::Good, format!("Wrote {place}, readable only by you"), cx);
        }
        Ok(false) => {
            let replace =
                Request::Start(Task::Write(SecretFile { may_replace: true, ..file }), Next::Nothing);
            let question = Question::new("The file exists", format!("{place} already exists. Replace it?"))
                .answer(&[Char('n')], "keep it", [])
                .answer(&[Char('y')], "replace it", [replace]);
            cx.open(question);
        }
        Err(error) => cx.open(Notice::of_error("Not written", &error)),
    }
}
