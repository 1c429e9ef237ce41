//! The run screen's keys, and the keyboard while the command has it.

use super::{Keyboard, Phase, Run, Then};
use crate::Finding;
use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Context, Keys, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::flows::objections::is_file_as_opened;
use crate::app::tui::flows::proving;
use crate::app::tui::input::Input;
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::news::Steering;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::veil::SECRET_REFUSED;
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::attended::Fate;
use crate::text::decode::MAX_INPUT_BYTES;

/// Windows and some terminals report the second for the first.
const TAKE_BACK: [Key; 2] = [Ctrl(']'), Ctrl('5')];

const ROWS_FOR_THE_WHEEL: isize = 3;

const HELP: [&str; 10] = [
    "a       allow the selected row",
    "x       refuse it, and later requests like it",
    "X       refuse all without asking, or ask again",
    "T       tighten the policy to what was used",
    "u U D   undo, redo, compare",
    "s S     save, save as",
    "tab     type into the command, until ctrl-]",
    "pageup  scroll its output",
    "K R     stop the command, run it again",
    "esc q   back to the form, quit",
];

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Allow,
    Refuse,
    RefuseAll,
    Tighten,
    Move,
    ScrollOutput,
    LendKeyboard,
    TakeKeyboard,
    End(Then),
    Help,
    Global(Global),
}

impl Keys for Run {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let take_keyboard = bind(&[Ctrl(']')], Command::TakeKeyboard).or(&TAKE_BACK);
        if self.keyboard != Keyboard::Ours {
            return vec![take_keyboard.hint(9, "take the keyboard back")];
        }

        let (is_live, is_waiting) = (self.is_live(), self.requests.overview().requests(Fate::Waiting) > 0);
        let global = |keys, command| bind(keys, Command::Global(command));
        let refuse_all = bind(&[Char('X')], Command::RefuseAll);

        vec![
            bind(&[Char('a')], Command::Allow).hint(9, "allow").hinted_if(self.requests.to_allow().is_some()),
            bind(&[Char('x')], Command::Refuse).hint(9, "refuse").hinted_if(is_waiting),
            if self.refuses_all {
                refuse_all.hint(8, "ask again").hinted_if(is_live)
            } else {
                refuse_all.hint(6, "refuse all").hinted_if(is_waiting)
            },
            bind(&[Char('T')], Command::Tighten)
                .hint(if is_live { 4 } else { 8 }, "tighten")
                .hinted_if(workspace.learner().has_heard()),
            bind(&[Char('R')], Command::End(Then::RunAgain)).hint(if is_live { 2 } else { 8 }, "run again"),
            global(&[Char('s')], Global::Save)
                .or(&[Ctrl('s')])
                .hint(if is_live { 1 } else { 8 }, "save")
                .hinted_if(workspace.shown().policy().is_some()),
            global(&[Char('u')], Global::Undo).hint(5, "undo").hinted_if(workspace.can_undo()),
            bind(&[Tab], Command::LendKeyboard).hint(7, "type into it").hinted_if(is_live),
            bind(&[Char('K')], Command::End(Then::Stay)).hint(5, "stop it").hinted_if(is_live),
            bind(&[Up, Down], Command::Move).or(&[Char('k'), Char('j'), Home, End]).hint(1, "move"),
            bind(&[PageUp], Command::ScrollOutput).or(&[PageDown]).hint(2, "earlier output"),
            bind(&[Esc], Command::End(Then::Close)).hint(9, "back"),
            bind(&[Char('q')], Command::End(Then::Quit)).hint(3, "quit"),
            global(&[Char('U')], Global::Redo).or(&[Ctrl('r')]),
            global(&[Char('S')], Global::SaveAs),
            global(&[Char('D')], Global::Compare),
            bind(&[Char('?')], Command::Help).hint(4, "keys"),
            take_keyboard,
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Allow => self.allow(cx),
            Command::Refuse => self.refuse(cx),
            Command::RefuseAll => self.toggle_refusing_all(cx),
            Command::Tighten => proving::tighten(self.doubt(), cx),
            Command::Move => self.requests.step(key.rows()),
            Command::ScrollOutput => {
                let page = self.pane.get().height.saturating_sub(1).max(1) as isize;
                self.steer(Steering::Scroll(page * key.rows().signum()));
            }
            Command::LendKeyboard if self.is_live() => self.keyboard = Keyboard::Lent { is_mid_line: false },
            Command::LendKeyboard => cx.say(Mood::Plain, "The command has ended. R runs it again."),
            Command::TakeKeyboard => self.keyboard = Keyboard::Ours,
            Command::End(Then::RunAgain) if !is_file_as_opened(None, cx) => {}
            Command::End(then) if then != Then::Stay && matches!(self.phase, Phase::Running) => {
                ask_before_ending(then, cx)
            }
            Command::End(then) => self.end_and(then, cx),
            Command::Help => cx.open(Notice::new("Keys of a run", HELP.map(Finding::note).into())),
            Command::Global(command) => cx.run(command),
        }
    }
}

impl Run {
    /// `false` if the input is for the screen.
    pub(super) fn take_for_the_command(&mut self, input: &Input, cx: &mut Context<'_>) -> bool {
        let text = match input {
            Input::Wheel(position, key) if self.pane.get().contains(*position) => {
                self.steer(Steering::Scroll(ROWS_FOR_THE_WHEEL * key.rows()));
                return true;
            }
            _ if self.keyboard == Keyboard::Ours => return false,
            Input::Click(_) | Input::Wheel(..) => return false,
            Input::Key(key) if TAKE_BACK.contains(key) => return false,
            Input::Paste(text) | Input::Burst(text) => text.expose(),
            Input::Key(_) | Input::BurstEnd => "",
        };
        let ends_line = matches!(input, Input::BurstEnd | Input::Key(Enter | Esc | Ctrl('c' | 'd')))
            || text.ends_with(['\r', '\n']);

        if !self.is_live() {
            self.keyboard = if ends_line { Keyboard::Ours } else { self.keyboard };
            cx.say(Mood::Warning, "The command has ended, so it did not get those keys.");
        } else if text.len() > MAX_INPUT_BYTES {
            cx.say(Mood::Bad, "That paste is over the limit of 1 MiB.");
        } else if cx.workspace.connection().secret_is_in(text) {
            cx.say(Mood::Bad, SECRET_REFUSED);
        } else {
            self.keyboard = Keyboard::Lent { is_mid_line: !ends_line };
            self.steer(Steering::Type(input.clone()));
        }

        true
    }

    fn allow(&self, cx: &mut Context<'_>) {
        let (room, draft) = (&self.monitor.room, cx.workspace.draft());
        if (room.bucket.as_str(), room.jurisdiction) != (draft.bucket.as_str(), draft.jurisdiction) {
            return cx.say(
                Mood::Warning,
                format!("This run is in the bucket {}, and the policy no longer is.", room.bucket),
            );
        }

        match self.requests.operations_to_allow().as_slice() {
            [] => cx.say(Mood::Plain, "No request is waiting."),
            requests => proving::allow(requests, cx),
        }
    }

    fn refuse(&self, cx: &mut Context<'_>) {
        match self.requests.to_refuse().and_then(|group| group.as_refused()) {
            Some(refused) => self.monitor.room.refuse(refused),
            None => cx.say(Mood::Plain, "No request is waiting."),
        }
    }

    fn toggle_refusing_all(&mut self, cx: &mut Context<'_>) {
        if !matches!(self.phase, Phase::Running) {
            return cx.say(Mood::Plain, "The command has ended.");
        }

        self.refuses_all = !self.refuses_all;
        self.monitor.room.set_refusing_all(self.refuses_all);

        let fate = if self.refuses_all { "is refused without asking" } else { "waits for you again" };
        cx.say(Mood::Plain, format!("What the policy does not allow {fate}."));
    }

    /// Why this run may not have shown all that the job needs.
    fn doubt(&self) -> Option<&'static str> {
        match &self.phase {
            Phase::Running | Phase::Stopping(_) => Some("the command is still running"),
            Phase::Ended(finish) if finish.status.success() && !finish.was_stopped => None,
            Phase::Ended(_) | Phase::Failed(_) => Some("the command did not run to its end"),
        }
    }
}

fn ask_before_ending(then: Then, cx: &mut Context<'_>) {
    let end = Request::Answer(Reply::to(Run::end_and).with(then));
    let words = match then {
        Then::RunAgain => "end it, and run again",
        Then::Quit => "end it, and quit",
        Then::Close | Then::Stay => "end it, and go back",
    };

    let question = Question::new(
        "The command is running",
        "Ending it also ends what it has started, and closes its gateway.",
    );
    cx.open(question.answer(&[Char('k')], "keep it running", []).answer(&[Char('e')], words, [end]));
}
