//! What each command does.

use super::App;
use super::jobs::Owner;
use crate::app::explain::Output;
use crate::app::store::history::Recipient;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::browser::Browser;
use crate::app::tui::dialogs::chooser::Chooser;
use crate::app::tui::dialogs::compare::Compare;
use crate::app::tui::dialogs::connect::Connect;
use crate::app::tui::dialogs::description::Description;
use crate::app::tui::dialogs::help::Help;
use crate::app::tui::dialogs::import::Import;
use crate::app::tui::dialogs::ledger::LedgerDialog;
use crate::app::tui::dialogs::library::Tab;
use crate::app::tui::dialogs::lifetimes::Lifetimes;
use crate::app::tui::dialogs::palette::Palette;
use crate::app::tui::dialogs::presign::Presign;
use crate::app::tui::dialogs::profiles::Profiles;
use crate::app::tui::dialogs::run::Prompt;
use crate::app::tui::dialogs::start::Start;
use crate::app::tui::dialogs::trial::Trial;
use crate::app::tui::dialogs::variables::Variables;
use crate::app::tui::dialogs::verify::Verify;
use crate::app::tui::flows::objections::is_file_as_opened;
use crate::app::tui::flows::readiness::{
    can_mint, has_account, has_bucket, has_grant, has_policy, has_real_parent,
};
use crate::app::tui::flows::{editing, minting, opening, parent, proving, saving, widening};
use crate::app::tui::key::Key;
use crate::app::tui::message::{Effect, Exit};
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::workspace::{Document, Draft, Export, ExportTo, Update};
use crate::app::workflow::who_can::Verb;
use crate::policy::PathKind;

impl App {
    /// `key` matters only to the commands that have several.
    pub(super) fn run(&mut self, command: Command, key: Option<Key>) {
        if self.dialogs.hides_policy() && command.needs_policy_in_sight() {
            self.close_from(0);
        }

        let mut context = Context::new(&self.workspace);
        let (cx, panels) = (&mut context, &mut self.panels);
        match command {
            Command::Interrupt => self.exit = Some(Exit::Interrupted),
            Command::Suspend => self.effects.push(Effect::Suspend { whole_job: true }),
            Command::Repaint => self.effects.push(Effect::Repaint),
            Command::Back if panels.is_zoomed() && self.jobs.busy(Owner::App).is_none() => {
                panels.toggle_zoom(cx)
            }
            Command::Back => return self.cancel_work_of(Owner::App),

            Command::GoToPanel => panels.focus_by_number(key),
            Command::NextPanel => panels.step_focus(key.map_or(1, Key::rows)),
            Command::FlipPreview => panels.flip_preview(),
            Command::Zoom => panels.toggle_zoom(cx),
            Command::NextJurisdiction => panels.next_jurisdiction(cx),
            Command::SwitchMode => panels.switch_mode(cx),
            Command::ToggleCategory => panels.toggle_category(cx),
            Command::AddPrefix => panels.add_path(PathKind::Prefix, cx),
            Command::AddObject => panels.add_path(PathKind::Object, cx),
            Command::DeletePath => panels.delete_path(cx),
            Command::Fix => panels.fix(cx),

            Command::Undo => cx.update(Update::Undo),
            Command::Redo => cx.update(Update::Redo),
            Command::WholeBucket => widening::choose_whole_bucket(cx),
            Command::PickBucket => opening::ask_bucket(None, cx),
            Command::PickLifetime => cx.open(Lifetimes::new(cx.workspace.draft().ttl)),
            Command::Describe => cx.open(Description::new(cx.workspace)),
            Command::Editor => editing::open_editor(cx),
            Command::Variables if cx.workspace.shown().variables.is_empty() => {
                cx.say(Mood::Plain, "No path has a variable. Write one like users/${user}/.");
            }
            Command::Variables => cx.open(Variables::new(cx.workspace, Next::Nothing)),
            Command::Browse if has_bucket(cx) && has_account(command, cx) => {
                cx.ask(Request::Focus(Panel::Paths));
                cx.open(Browser::new(cx.workspace));
            }

            Command::Copy if can_mint(command, cx) => cx.open(Chooser::new(cx.workspace.last_choice())),
            Command::CopyNote if can_mint(command, cx) => cx.open(Chooser::new(Export::Whole(Output::Note))),
            Command::CopyLink if can_mint(command, cx) => {
                // Only the copy dialog shows for whom a credential is.
                cx.update(Update::Recipient(Recipient::default()));
                cx.open(Presign::new(cx.workspace, ExportTo::Clipboard))
            }
            Command::Signer if has_policy(command, cx) => {
                cx.open(Chooser::of_signers(cx.workspace.language()))
            }
            Command::Reveal if can_mint(command, cx) => minting::toggle_reveal(cx),
            Command::Try if has_grant(command, cx) => cx.open(Trial::new(cx.workspace)),
            Command::Verify if has_real_parent("Verifying", cx) && can_mint(command, cx) => {
                cx.open(Verify::default())
            }
            Command::RunJob if proving::can_run(cx) => cx.open(Prompt::default()),
            Command::Tighten if has_grant(command, cx) => proving::tighten(None, cx),
            Command::Compare if is_file_as_opened(None, cx) => cx.open(Compare::with_saved(cx.workspace)),
            Command::SwitchRoute if has_real_parent("The API", cx) => parent::switch_route(cx),
            Command::Connect => cx.open(Connect::new()),
            Command::Profiles | Command::Rotate => cx.open(Profiles::default()),

            Command::Save => saving::save(Next::Nothing, cx),
            Command::SaveAs => saving::save_as(Next::Nothing, cx),
            Command::Library => cx.ask(Tab::All.open()),
            Command::WhoCan => cx.ask(Tab::WhoCan(Verb::Delete).open()),
            Command::Trash => cx.ask(Tab::Trash.open()),
            Command::History | Command::Revoke => cx.open(LedgerDialog::searching("")),
            Command::Import => cx.open(Import::new("")),
            Command::New => opening::leave(Next::open(Draft::default(), Document::default()), cx),

            Command::Start => cx.open(Start::new(cx.workspace)),
            Command::Palette => cx.open(Palette::new()),
            Command::Help => cx.open(Help::default()),
            Command::Quit => opening::leave(Next::Quit, cx),

            // The guard has said why not, or has taken a detour and runs the command again.
            Command::Browse
            | Command::Copy
            | Command::CopyNote
            | Command::CopyLink
            | Command::Signer
            | Command::Reveal
            | Command::Try
            | Command::Verify
            | Command::RunJob
            | Command::Tighten
            | Command::Compare
            | Command::SwitchRoute => {}
            // The panel in focus has no use for the key.
            Command::InPanel => {}
        }
        self.carry_out(Owner::App, context.into_requests());
    }
}
