//! The run screen: a command in its terminal, over its requests. The gateway serves whatever policy is on the screen.

mod asking;
mod ending;
mod keys;
mod pace;
mod repeating;
mod requests;
mod view;

pub(crate) use asking::ask_for_command;

use crate::app::gateway::Operation;
use crate::app::gateway::waiting::WaitingRoom;
use crate::app::mint::minter::Issuer;
use crate::app::os::hosting::Size;
use crate::app::tui::component::Place;
use crate::app::tui::flows::proving;
use crate::app::tui::message::Input;
use crate::app::tui::news::{News, Picture, Steering};
use crate::app::tui::prelude::*;
use crate::app::workflow::attended::{Finish, Monitor, RunOrder};
use crate::policy::Grant;
use pace::Pace;
use requests::Requests;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

struct Run {
    /// Empty for a shell.
    line: String,
    issuer: Issuer,
    monitor: Arc<Monitor>,
    phase: Phase,
    /// With the size that the command knows. `None` until the first frame has measured the pane.
    steering: Option<(Sender<Steering>, Size)>,
    /// The size that the last frame had for it, and where it showed its output.
    terminal: ratatui::layout::Size,
    pane: Rect,
    picture: Picture,
    requests: Requests,
    pace: Pace,
    /// For what is waiting, or else for the next run.
    offer: Option<(Occasion, Reader)>,
    elapsed: Duration,
    keyboard: Keyboard,
    refuses_all: bool,
}

/// The bucket, the requests, the draft, and the line that repeats the run.
type Occasion = (String, Vec<Operation>, Draft, String);

enum Phase {
    Running,
    /// With what follows once the command has ended.
    Stopping(Then),
    Ended(Finish),
    Failed(Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyboard {
    Ours,
    /// If the command ends in the middle of a line, the rest of that line must not act as our keys.
    Lent {
        is_mid_line: bool,
    },
}

impl Run {
    /// `None` without a parent.
    fn new(line: &str, workspace: &Workspace) -> Option<Self> {
        let room = WaitingRoom::new(workspace.draft.jurisdiction);

        Some(Self {
            line: line.to_owned(),
            issuer: workspace.issuer()?,
            monitor: Monitor::new(room, workspace.learner.clone()).into(),
            phase: Phase::Running,
            steering: None,
            terminal: Default::default(),
            pane: Rect::ZERO,
            offer: None,
            picture: Picture::default(),
            requests: Requests::default(),
            pace: Pace::default(),
            elapsed: Duration::ZERO,
            keyboard: Keyboard::Ours,
            refuses_all: false,
        })
    }

    fn is_live(&self) -> bool {
        matches!(self.phase, Phase::Running | Phase::Stopping(_))
    }

    /// What is on the screen, if that is still of this run's parent, and no dialog is only trying it out.
    fn grants_to_serve<'a>(
        &self,
        workspace: &'a Workspace,
    ) -> impl Iterator<Item = &'a Grant> + Clone + use<'a> {
        let own = &self.issuer.account.parent;
        let has_same_parent =
            workspace.connection.account().is_some_and(|account| account.parent.is_same_as(own));
        let is_settled = workspace.via == self.issuer.via && workspace.pending_edit().is_none();

        workspace.shown.grants().filter(move |_| has_same_parent && is_settled)
    }

    fn start(&mut self, size: Size, cx: &mut Context<'_>) {
        let (sender, steering) = mpsc::channel();
        self.steering = Some((sender, size));

        let (issuer, line, monitor) =
            (self.issuer.clone(), self.line.trim().to_owned(), Arc::clone(&self.monitor));
        let order = Box::new(RunOrder { issuer, line, monitor, size });
        cx.start(Task::Run {
            order,
            steering,
            on_news: Reply::to(Self::heard),
            on_end: Reply::to(Self::not_started),
        });
    }

    /// The thread is gone only if nothing could start, and then there is nothing to steer.
    fn steer(&self, steering: Steering) {
        if let Some((sender, _)) = &self.steering {
            let _ = sender.send(steering);
        }
    }

    fn command_kept(&mut self, outcome: Result<bool>, cx: &mut Context<'_>) {
        match outcome {
            Ok(true) => {}
            Ok(false) if cx.workspace.connection.is_demo() => {}
            Ok(false) => {
                cx.say(Mood::Plain, "This command is not kept for next time, since it may hold a secret.")
            }
            Err(error) => cx.say(Mood::Warning, format!("This command is not kept: {}", error.first())),
        }
    }

    fn heard(&mut self, news: News, cx: &mut Context<'_>) {
        cx.remark(&news.overview.remarks);
        if news.has_lost_input {
            cx.say(Mood::Warning, "The command is not reading, so some keys were dropped.");
        }

        self.picture = news.picture.unwrap_or_else(|| std::mem::take(&mut self.picture));
        self.elapsed = news.elapsed;
        self.pace.note(news.elapsed.as_secs(), news.overview.bytes());
        self.requests.show(news.overview, news.at);

        news.finish.into_iter().for_each(|finish| self.ended(finish, cx));
    }

    fn not_started(&mut self, outcome: Result<()>, cx: &mut Context<'_>) {
        outcome.err().into_iter().for_each(|error| self.ended(Err(error), cx));
    }

    fn ended(&mut self, finish: Result<Finish>, cx: &mut Context<'_>) {
        let then = if let Phase::Stopping(then) = &self.phase { then.clone() } else { Then::nothing() };
        if self.keyboard == (Keyboard::Lent { is_mid_line: false }) {
            self.keyboard = Keyboard::Ours;
        }

        match &finish {
            Ok(finish) => cx.ask(Request::Say(ending::status(finish, self.requests.overview()))),
            Err(error) => cx.say(Mood::Bad, error.first().message()),
        }
        cx.update(Update::RunEnded);
        self.phase = finish.map_or_else(Phase::Failed, Phase::Ended);
        self.end_and(then, cx);
    }

    /// The command is ended first, if it runs.
    fn end_and(&mut self, then: Then, cx: &mut Context<'_>) {
        if self.is_live() && self.steering.is_some() {
            self.phase = Phase::Stopping(then);
            return self.steer(Steering::Stop);
        }
        cx.go_on(then);
    }

    fn run_again(&mut self, cx: &mut Context<'_>) {
        match Self::new(&self.line, cx.workspace) {
            Some(mut again) => {
                again.terminal = self.terminal;
                *self = again;
                cx.say(Mood::Plain, "");
            }
            None => cx.say(Mood::Warning, "It needs a parent first."),
        }
    }

    /// The offer stays as it is, with the operator's choice in it, until the requests or the policy change.
    fn follow_offer(&mut self, workspace: &Workspace) {
        let (bucket, requests) = self.requests.operations_to_allow();
        let is_done = self.doubt().is_none() && workspace.learner.has_heard() && !self.line.is_empty();
        let exec_line = repeating::exec_line(self.line.trim(), workspace);
        let is_current = |(own_bucket, own, draft, own_line): &Occasion| {
            let has_its_requests = own_bucket == bucket && own.iter().eq(requests.iter().copied());
            has_its_requests && (draft, own_line) == (&workspace.draft, &exec_line)
        };

        if requests.is_empty() && !is_done {
            self.offer = None;
        } else if !self.offer.as_ref().is_some_and(|(occasion, _)| is_current(occasion)) {
            let offer = match requests[..] {
                [] => proving::offer_for_next_time(&exec_line, workspace),
                _ => proving::offer(bucket, &requests, false, |_| true, workspace),
            };
            let requests = requests.into_iter().cloned().collect();
            self.offer = Some(((bucket.to_owned(), requests, workspace.draft.clone(), exec_line), offer));
        }
    }
}

/// The command takes a moment to end, and by then the policy may be another.
impl Drop for Run {
    fn drop(&mut self) {
        self.monitor.room.serve(std::iter::empty());
    }
}

impl Component for Run {
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        self.bindings(workspace)
    }

    fn place(&self) -> Place {
        Place::Run
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        if !self.line.is_empty() {
            let secrets = self.issuer.account.secrets();
            cx.start(Task::KeepCommand(self.line.clone(), secrets, Reply::to(Self::command_kept)));
        }
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        self.monitor.room.serve(self.grants_to_serve(cx.workspace));

        self.follow_offer(cx.workspace);

        let (columns, rows) = (self.terminal.width, self.terminal.height);
        let size = Size { rows, columns };
        match &mut self.steering {
            None if rows > 0 => self.start(size, cx),
            Some((_, known)) if *known != size => {
                *known = size;
                self.steer(Steering::Resize(size));
            }
            None | Some(_) => {}
        }
    }

    fn intercept(&mut self, input: &Input, cx: &mut Context<'_>) -> bool {
        self.take_for_the_command(input, cx)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        self.draw_panes(frame, area, view.workspace);
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.requests.click(position);
        self.offer.as_mut().and_then(|(_, offer)| offer.click(position));
        (self.pane.contains(position) && self.is_live() && self.keyboard == Keyboard::Ours)
            .then_some(Key::Tab)
    }
}
