//! What spans several dialogs and jobs. A flow keeps no state: what comes next travels with the request.

pub(crate) mod minting;
pub(crate) mod opening;
pub(crate) mod parent;
mod readiness;
pub(crate) mod saving;
pub(crate) mod widening;

use super::commands::Command;
use super::component::Request;
use super::component::{Context, Next};
use super::dialogs::browser::Browser;
use super::dialogs::chooser::Chooser;
use super::dialogs::connect::Connect;
use super::dialogs::description::Description;
use super::dialogs::help::Help;
use super::dialogs::history::History;
use super::dialogs::import::Import;
use super::dialogs::library::Library;
use super::dialogs::lifetimes::Lifetimes;
use super::dialogs::palette::Palette;
use super::dialogs::presign::Presign;
use super::dialogs::profiles::Profiles;
use super::dialogs::start::Start;
use super::dialogs::trial::Trial;
use super::dialogs::variables::Variables;
use super::dialogs::verify::Verify;
use super::panel::Panel;
use super::status::Mood;
use super::task::Answer;
use super::workspace::{Destination, Document, Draft, Export, Update};
use crate::app::explain::Output;
use readiness::{can_mint, has_account, has_bucket, has_grant, has_policy, has_real_parent};

/// The commands that need no panel. Each guard says why if it fails, or takes a detour and runs the command again.
pub(crate) fn run(command: Command, cx: &mut Context<'_>) {
    match command {
        Command::Undo => cx.update(Update::Undo),
        Command::Redo => cx.update(Update::Redo),
        Command::WholeBucket => widening::choose_whole_bucket(cx),
        Command::PickBucket => opening::ask_bucket(None, cx),
        Command::PickLifetime => cx.open(Lifetimes::new(cx.workspace.draft().ttl)),
        Command::Describe => cx.open(Description::new(cx.workspace)),
        Command::Variables if cx.workspace.shown().variables.is_empty() => {
            cx.say(Mood::Plain, "No path has a variable. Write one like users/${user}/.");
        }
        Command::Variables => cx.open(Variables::new(cx.workspace, Next::Nothing)),
        Command::Browse if has_bucket(cx) && has_account(command, cx) => {
            cx.ask(Request::Focus(Panel::Paths));
            cx.open(Browser::new(String::new()));
        }

        Command::Copy if can_mint(command, cx) => cx.open(Chooser::new(cx.workspace.export())),
        Command::CopyNote if can_mint(command, cx) => cx.open(Chooser::new(Export::Whole(Output::Note))),
        Command::CopyLink if can_mint(command, cx) => {
            cx.open(Presign::new(cx.workspace, Destination::Clipboard))
        }
        Command::Signer if has_policy(command, cx) => cx.open(Chooser::of_signers(cx.workspace.language())),
        Command::Reveal if can_mint(command, cx) => minting::toggle_reveal(cx),
        Command::Try if has_grant(command, cx) => cx.open(Trial::new(cx.workspace)),
        Command::Verify if has_real_parent("Verifying", cx) && can_mint(command, cx) => {
            cx.open(Verify::default())
        }
        Command::SwitchRoute if has_real_parent("The API", cx) => parent::switch_route(cx),
        Command::Connect => cx.open(Connect::new()),
        Command::Profiles => cx.open(Profiles::default()),

        Command::Save => saving::save(Next::Nothing, cx),
        Command::SaveAs => saving::save_as(Next::Nothing, cx),
        Command::Library => cx.open(Library::new()),
        Command::History => cx.open(History::new()),
        Command::Import => cx.open(Import::new("")),
        Command::New => opening::leave(Next::open(Draft::default(), Document::default()), cx),

        Command::Start => cx.open(Start::new(cx.workspace, None)),
        Command::Palette => cx.open(Palette::new()),
        Command::Help => cx.open(Help::default()),
        Command::Quit => opening::leave(Next::Quit, cx),
        _ => {}
    }
}

/// Returns the answer if it is not a flow's, but for the component that asked.
pub(crate) fn answer(answer: Answer, next: Next, cx: &mut Context<'_>) -> Option<Answer> {
    match answer {
        Answer::Saved(save, outcome) => saving::saved(save, outcome, next, cx),
        Answer::Minted(export, to, outcome) => minting::minted(export, to, outcome, cx),
        Answer::Loaded(outcome) => opening::loaded(outcome, next, cx),
        Answer::Copied(output, outcome) => minting::copied(&output, outcome, cx),
        Answer::Written(file, outcome) => minting::written(file, outcome, cx),
        Answer::Connected(outcome) => parent::connected(outcome, next, cx),
        other => return Some(other),
    }
    None
}
