//! The run screen's keys, and the keyboard while the command has it.

use super::{Keyboard, Phase, Run};
use crate::app::tui::flows::{compare, help, objections, opening, proving, saving};
use crate::app::tui::key::Key::{
    Char, Ctrl, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crate::app::tui::message::Input;
use crate::app::tui::news::Steering;
use crate::app::tui::prelude::*;
use crate::app::tui::veil::SECRET_REFUSED;
use crate::app::workflow::attended::Fate;
use crate::text::decode::MAX_INPUT_BYTES;

const ROWS_FOR_THE_WHEEL: isize = 3;

impl Run {
    pub(super) fn bindings(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        if self.keyboard != Keyboard::Ours {
            let take_keyboard = bind(&[Ctrl(']')], "take the keyboard back", |run: &mut Self, _, _| {
                run.keyboard = Keyboard::Ours
            });
            return vec![take_keyboard, bind(&[Esc], "", |_, _, _| {})];
        }
        let (is_live, is_waiting) = (self.is_live(), self.requests.overview().requests(Fate::Waiting) > 0);
        let (has_offer, has_heard) = (self.offer.is_some(), workspace.learner.has_heard());
        let other_offer = |run: &mut Self, key: Key, _: &mut Context<'_>| {
            run.offer.iter_mut().for_each(|(_, offer)| offer.step(key.columns()))
        };

        vec![
            bind(&[Enter], if is_live { "allow" } else { "choose" }, Self::allow).hinted_if(has_offer),
            bind(&[Left, Right], "another way", other_offer).hinted_if(has_offer),
            bind(&[Char('x')], "refuse", Self::refuse).hinted_if(is_waiting),
            bind(
                &[Char('X')],
                if self.refuses_all { "ask again" } else { "refuse all" },
                Self::toggle_refusing_all,
            )
            .hinted_if(is_waiting || (self.refuses_all && is_live)),
            bind(&[Tab], "type into it", Self::lend_keyboard).hinted_if(is_live),
            bind(&[Ctrl('x')], "stop it", |run: &mut Self, _, cx| run.end_and(Then::nothing(), cx))
                .hinted_if(is_live),
            bind(&[Char('T')], "tighten", |run: &mut Self, _, cx| proving::tighten(run.doubt(), cx))
                .hinted_if(has_heard),
            bind(&[Char('s')], "save", |_, _, cx| saving::save(Then::nothing(), cx))
                .hinted_if(workspace.shown.policies.is_some()),
            bind(&[Ctrl('g')], "run again", Self::ask_to_run_again),
            bind(&[Char('u')], "undo", |_, _, cx| cx.update(Update::Undo)).hinted_if(workspace.can_undo()),
            bind(&[Char('?')], "help", |run: &mut Self, _, cx| {
                help::of_dialog("In a run", &run.bindings(cx.workspace), cx)
            }),
            bind(&[Char('U')], "redo", |_, _, cx| cx.update(Update::Redo)),
            bind(&[Char('S')], "save as", |_, _, cx| saving::save_as(Then::nothing(), cx)),
            bind(&[Ctrl('d')], "compare", |_, _, cx| compare::with_saved(cx)),
            bind(&[Up, Down], "move", |run: &mut Self, key, _| run.requests.step(key.rows())).or(&[
                Char('k'),
                Char('j'),
                Home,
                End,
            ]),
            bind(&[PageUp], "earlier output", Self::scroll_output).or(&[PageDown]),
            bind(&[Char('q')], "quit", |run: &mut Self, _, cx| {
                run.ask_to_end("quit", Then::new(opening::quit), cx)
            }),
            bind(&[Esc], "back", |run: &mut Self, _, cx| {
                run.ask_to_end("go back", Then::new(|cx| cx.ask(Request::ShowForm)), cx)
            }),
        ]
    }

    fn scroll_output(&mut self, key: Key, _: &mut Context<'_>) {
        let page = self.pane.height.saturating_sub(1).max(1) as isize;
        self.steer(Steering::Scroll(page * key.rows().signum()));
    }

    fn lend_keyboard(&mut self, _: Key, cx: &mut Context<'_>) {
        if !self.is_live() {
            return cx.say(Mood::Plain, "The command has ended. ctrl-g runs it again.");
        }
        self.keyboard = Keyboard::Lent { is_mid_line: false };
    }

    fn ask_to_run_again(&mut self, _: Key, cx: &mut Context<'_>) {
        if objections::is_file_as_opened(Then::nothing(), cx) {
            self.ask_to_end("run again", Then::new(|cx| cx.call(Self::run_again)), cx);
        }
    }

    fn ask_to_end(&mut self, what_follows: &str, then: Then, cx: &mut Context<'_>) {
        if !matches!(self.phase, Phase::Running) {
            return self.end_and(then, cx);
        }
        let text = "Ending it also ends what it has started, and closes its gateway.";
        let question = Reader::question("The command is running", text);
        let end = |cx: &mut Context<'_>| cx.call(|run: &mut Self, cx| run.end_and(then, cx));
        cx.open(
            question.refusal("keep it running").answer(format!("end it, and {what_follows}"), end).harmful(),
        );
    }

    /// `false` if the input is for the screen.
    pub(super) fn take_for_the_command(&mut self, input: &Input, cx: &mut Context<'_>) -> bool {
        let text = match input {
            Input::Wheel(position, key) if self.pane.contains(*position) => {
                self.steer(Steering::Scroll(ROWS_FOR_THE_WHEEL * key.rows()));
                return true;
            }
            _ if self.keyboard == Keyboard::Ours => return false,
            Input::Click(_) | Input::Wheel(..) => return false,
            Input::Key(Ctrl(']')) => return false,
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
        } else if cx.workspace.connection.secret_is_in(text) {
            cx.say(Mood::Bad, SECRET_REFUSED);
        } else {
            self.keyboard = Keyboard::Lent { is_mid_line: !ends_line };
            self.steer(Steering::Type(input.clone()));
        }

        true
    }

    fn allow(&mut self, _: Key, cx: &mut Context<'_>) {
        match self.offer.take() {
            Some((_, offer)) => cx.go_on(offer.selected()),
            None => cx.say(Mood::Plain, "No request is waiting."),
        }
    }

    fn refuse(&mut self, _: Key, cx: &mut Context<'_>) {
        match self.requests.to_refuse().and_then(|group| group.as_refused()) {
            Some(refused) => self.monitor.room.refuse(refused),
            None => cx.say(Mood::Plain, "No request is waiting."),
        }
    }

    fn toggle_refusing_all(&mut self, _: Key, cx: &mut Context<'_>) {
        if !matches!(self.phase, Phase::Running) {
            return cx.say(Mood::Plain, "The command has ended.");
        }

        self.refuses_all = !self.refuses_all;
        self.monitor.room.set_refusing_all(self.refuses_all);

        let fate = if self.refuses_all { "is refused without asking" } else { "waits for you again" };
        cx.say(Mood::Plain, format!("What the policy does not allow {fate}."));
    }

    /// Why this run may not have shown all that the job needs.
    pub(super) fn doubt(&self) -> Option<&'static str> {
        match &self.phase {
            Phase::Running | Phase::Stopping(_) => Some("the command is still running"),
            Phase::Ended(finish) if finish.status.success() && !finish.was_stopped => None,
            Phase::Ended(_) | Phase::Failed(_) => Some("the command did not run to its end"),
        }
    }
}
