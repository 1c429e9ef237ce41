//! Shows what would end with a credential's parent, and then ends it, or says how to by hand.

mod lines;

use super::ledger::LedgerDialog;
use super::notice::Notice;
use crate::app::formats::notation::abbreviate;
use crate::app::os::Cancel;
use crate::app::store::history::Entry;
use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::flows::minting;
use crate::app::tui::key::Key::{self, Char, Down, Enter, Esc, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::marks::Busy;
use crate::app::tui::widgets::theme::{FAINT, span};
use crate::app::tui::widgets::{Canvas, Scroll, prose, room};
use crate::app::tui::workspace::{Update, Workspace};
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::revoke::{Home, Leak, LeakedParent, Remediation, Rotated, Step, Who};
use crate::text::count;
use crate::{Error, Result};
use ratatui::layout::Rect;

pub(super) struct LeakDialog {
    who: Who,
    stage: Stage,
    scroll: Scroll,
}

enum Stage {
    Finding,
    /// It has expired or been revoked.
    Over(Vec<Entry>),
    Planning(LeakedParent),
    Ready(LeakedParent, Remediation),
    /// With why r2mint could not do it, if it tried.
    ByHand(LeakedParent, Option<Error>),
    Working(LeakedParent, Cancel, Step),
    Done(Rotated),
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Remediation,
    Stop,
    TryAgain,
    Mark,
    Unmark,
    MintAgain,
    Scroll,
    Close,
}

impl LeakDialog {
    pub fn of(who: Who) -> Self {
        Self { who, stage: Stage::Finding, scroll: Scroll::default() }
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.scroll) = (stage, Scroll::default());
    }

    fn find(&self, cx: &mut Context<'_>) {
        cx.start(Task::FindLeak(self.who.clone(), Reply::to(Self::found)));
    }

    /// A token, an entry and a profile each have one parent.
    fn found(&mut self, outcome: Result<Leak>, cx: &mut Context<'_>) {
        match outcome.map(|leak| (leak.parents.into_iter().next(), leak.over)) {
            Ok((Some(parent), _)) => self.plan(parent, cx),
            Ok((None, over)) => self.enter(Stage::Over(over)),
            Err(error) => {
                cx.close();
                cx.open(Notice::of_error("Nothing was changed", &error));
            }
        }
    }

    fn plan(&mut self, parent: LeakedParent, cx: &mut Context<'_>) {
        let connection = cx.workspace.connection();
        if connection.is_demo() && matches!(parent.home, Home::Register(..) | Home::Profile(..)) {
            let help =
                format!("press {} to choose a real parent, and r2mint can do it", Global::Profiles.key());
            return self.enter(Stage::ByHand(parent, Some(Error::new("demo mode uses no network", help))));
        }

        cx.start(Task::PlanCure(
            parent.clone().into(),
            connection.located().into(),
            Reply::to(Self::planned),
        ));
        self.enter(Stage::Planning(parent));
    }

    fn planned(&mut self, outcome: Result<Option<Remediation>>, _: &mut Context<'_>) {
        let Stage::Planning(parent) = &self.stage else { return };

        self.enter(match outcome {
            Ok(Some(remediation)) => Stage::Ready(parent.clone(), remediation),
            Ok(None) => Stage::ByHand(parent.clone(), None),
            Err(error) => Stage::ByHand(parent.clone(), Some(error)),
        });
    }

    fn remediation(&mut self, cx: &mut Context<'_>) {
        let Stage::Ready(parent, remediation) = &self.stage else { return };
        let (stop, first) = (
            Cancel::default(),
            if matches!(remediation, Remediation::Rotate(_)) { Step::Making } else { Step::Deleting },
        );

        let (on_step, on_end) = (Reply::to(Self::stepped), Reply::to(Self::cured));
        cx.start(Task::Remediation { remediation: remediation.clone(), stop: stop.clone(), on_step, on_end });
        self.enter(Stage::Working(parent.clone(), stop, first));
    }

    fn stepped(&mut self, step: Step, _: &mut Context<'_>) {
        if let Stage::Working(_, _, shown) = &mut self.stage {
            *shown = step;
        }
    }

    fn cured(&mut self, outcome: Result<Rotated>, cx: &mut Context<'_>) {
        let Stage::Working(parent, ..) = &self.stage else { return };
        let rotated = match outcome {
            Ok(rotated) => rotated,
            Err(error) => return self.enter(Stage::ByHand(parent.clone(), Some(error))),
        };

        // Or the builder would go on signing with the parent that has just been deleted.
        let in_use =
            rotated.accounts.iter().find(|account| cx.workspace.connection().is_profile(account.label()));
        in_use.into_iter().for_each(|account| cx.update(Update::Connect(account.clone().into())));

        cx.update(Update::ParentChanged(rotated.deleted.as_str().to_owned()));
        if rotated.deleted.as_str() != parent.key_id && !matches!(self.who, Who::Profile(_)) {
            cx.say(
                Mood::Warning,
                "That finished an earlier rotation. This credential is of the newer parent.",
            );
            return self.find(cx);
        }
        self.enter(Stage::Done(rotated));
    }

    fn ask_to_mark(&self, cx: &mut Context<'_>) {
        let Stage::ByHand(parent, _) = &self.stage else { return };
        let (key, number) =
            (abbreviate(&parent.key_id), count(count_credentials(&parent.ending), "live credential"));

        let text = format!(
            "Have you deleted or rolled {key} in the dashboard? Then {number} will count as ended. Cloudflare is not asked."
        );
        let mark = Request::Start(mark_task(&parent.key_id, true), Next::Nothing);
        cx.open(Question::new("Mark it as revoked", text).answer(&[Char('k')], "keep it live", []).answer(
            &[Char('y')],
            "yes, it is gone",
            [mark],
        ));
    }

    fn marked_parent(&self) -> Option<&str> {
        let Stage::Over(entries) = &self.stage else { return None };
        let marks = entries
            .iter()
            .filter_map(|entry| entry.revoked.as_ref())
            .filter(|revocation| revocation.is_marked);

        marks.map(|revocation| &*revocation.parent_key_id).next()
    }

    fn mint_again(&self, cx: &mut Context<'_>) {
        let Stage::Done(Rotated { ended, .. }) = &self.stage else { return };

        if let [only] = ended.as_slice() {
            return minting::again(only, cx);
        }
        cx.ask(Request::CloseAll);
        cx.open(LedgerDialog::searching("revoked"));
        cx.say(Mood::Plain, "ctrl-r mints the selected one again, for the same holder.");
    }
}

fn mark_task(key_id: &str, is_revoked: bool) -> Task {
    let own_key_id = key_id.to_owned();
    let marked = move |outcome: Result<()>, _, cx: &mut Context<'_>| {
        cx.close();
        match outcome {
            Ok(()) => {
                cx.update(Update::ParentChanged(own_key_id));
                cx.say(Mood::Good, if is_revoked { "Marked as revoked." } else { "The mark is taken back." });
            }
            Err(error) => cx.open(Notice::of_error("Nothing was changed", &error)),
        }
    };

    Task::Mark(key_id.to_owned(), is_revoked, Reply::to_flow(marked))
}

impl Keys for LeakDialog {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let scroll = bind(&[Up, Down], Command::Scroll).or(MORE_LIST_KEYS).hint(3, "scroll");
        let close = bind(&[Esc], Command::Close).or(&[Char('q')]);

        // Enter never deletes, since the key before may have been Enter too.
        let mut keys = match &self.stage {
            Stage::Ready(_, Remediation::Delete(..)) => {
                vec![bind(&[Char('d')], Command::Remediation).hint(9, "delete that token")]
            }
            Stage::Ready(_, Remediation::Rotate(_)) => {
                vec![bind(&[Char('d')], Command::Remediation).hint(9, "rotate, and delete that token")]
            }
            Stage::Working(.., step) => {
                return vec![
                    bind(&[Esc], Command::Stop).hint(9, "stop and undo").hinted_if(*step != Step::Deleting),
                    scroll,
                ];
            }
            Stage::ByHand(_, error) => vec![
                bind(&[Char('m')], Command::Mark).hint(9, "mark it as revoked"),
                bind(&[Char('t')], Command::TryAgain).hint(7, "try again").hinted_if(error.is_some()),
            ],
            Stage::Over(_) if self.marked_parent().is_some() => {
                vec![bind(&[Char('u')], Command::Unmark).hint(9, "take the mark back")]
            }
            Stage::Done(rotated) if !rotated.ended.is_empty() => {
                vec![
                    bind(&[Char('a')], Command::MintAgain).hint(9, "mint again"),
                    bind(&[Enter], Command::Close),
                ]
            }
            Stage::Done(_) | Stage::Over(_) => vec![bind(&[Enter], Command::Close)],
            Stage::Finding | Stage::Planning(_) => Vec::new(),
        };

        let is_undecided = matches!(self.stage, Stage::Ready(..) | Stage::Planning(_));
        keys.extend([close.hint(8, if is_undecided { "keep it" } else { "close" }), scroll]);
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match (command, &self.stage) {
            (Command::Remediation, _) => self.remediation(cx),
            (Command::Stop, Stage::Working(_, stop, _)) => stop.cancel(),
            (Command::Stop, _) | (Command::Close, _) => cx.close(),
            (Command::TryAgain, _) => self.find(cx),
            (Command::Mark, _) => self.ask_to_mark(cx),
            (Command::Unmark, _) => {
                self.marked_parent().into_iter().for_each(|key_id| cx.start(mark_task(key_id, false)))
            }
            (Command::MintAgain, _) => self.mint_again(cx),
            (Command::Scroll, _) => self.scroll.step(key.rows()),
        }
    }
}

impl Component for LeakDialog {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        self.find(cx);
    }

    fn shows_its_work(&self) -> bool {
        true
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let lines = lines::of(&self.stage, canvas.veil, view.workspace.clock().now, width);

        let title = if matches!(self.who, Who::Profile(_)) { "Rotate the parent" } else { "Take it back" };
        let inside = canvas.dialog(over, title, width, lines.len());
        prose::draw_scrolled(canvas, inside, lines, &self.scroll);

        let note = match (&self.stage, view.busy) {
            (Stage::Working(.., step), Some(busy)) => Busy { label: step.words(), ..busy }.spans(),
            (_, Some(busy)) => busy.spans(),
            (Stage::Ready(..), None) => vec![span(FAINT, "nothing has changed yet")],
            (_, None) => Vec::new(),
        };
        canvas.footnote(inside, note);
    }
}
