//! A few changes to choose from, each with all that it gains and loses. Taking one is an edit like any other.

use super::question::Question;
use crate::Finding;
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::status::{Mood, Status};
use crate::app::tui::widgets::changes::Changes;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, Scroll, Target, prose, room, row};
use crate::app::tui::workspace::{Draft, Edit, Update, Workspace};
use crate::app::workflow::learn::proposals::{Proposal, reaches_no_key};
use ratatui::layout::Rect;
use ratatui::text::Line;

const MOST_SHARED_PATHS_NAMED: usize = 6;

pub(crate) struct Proposals {
    title: &'static str,
    intro: String,
    choices: Vec<Choice>,
    notes: Vec<Finding>,
    /// What the status line says once one is taken.
    done: &'static str,
    cursor: Cursor,
    scroll: Scroll,
}

struct Choice {
    label: &'static str,
    draft: Draft,
    changes: Changes,
    opens_the_bucket: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    Scroll,
    Take,
    Close,
}

impl Proposals {
    pub fn to_allow(asked: String, proposals: Vec<Proposal>, workspace: &Workspace) -> Self {
        let intro = workspace.connection().veil().over(&asked).into_owned();

        Self::new("Allow", intro, "Allowed.", proposals, workspace)
    }

    pub fn to_tighten(proposals: Vec<Proposal>, notes: Vec<Finding>, workspace: &Workspace) -> Self {
        let is_tight = proposals.first().map(|first| &first.policy) == workspace.shown().policy();
        let intro = if is_tight { "This is already the smallest policy" } else { "The smallest policy" };
        let intro = format!("{intro} that serves the runs so far");

        Self { notes, ..Self::new("Tighten", intro, "Tightened to what was used.", proposals, workspace) }
    }

    fn new(
        title: &'static str,
        intro: String,
        done: &'static str,
        proposals: Vec<Proposal>,
        workspace: &Workspace,
    ) -> Self {
        let old = workspace.shown().policy();
        let choice = |Proposal { label, policy, values }| {
            let was_open = old.is_some_and(|old| old.paths.is_whole_bucket() && !reaches_no_key(old));

            Choice {
                label,
                changes: Changes::between(
                    old.filter(|old| !reaches_no_key(old)),
                    &policy,
                    MOST_SHARED_PATHS_NAMED,
                ),
                opens_the_bucket: policy.paths.is_whole_bucket() && !was_open && !reaches_no_key(&policy),
                draft: Draft { values, ..Draft::of(&policy) },
            }
        };

        let choices = proposals.into_iter().map(choice).collect();
        Self {
            title,
            intro,
            choices,
            notes: Vec::new(),
            done,
            cursor: Cursor::default(),
            scroll: Scroll::default(),
        }
    }

    fn take(&self, cx: &mut Context<'_>) {
        let Some(Choice { draft, changes, opens_the_bucket, .. }) = self.choices.get(self.cursor.index)
        else {
            return;
        };

        // Nothing could be minted any more, so the job's other requests would fail too.
        if let Ok(Err(error)) =
            draft.to_policy().map(|policy| cx.workspace.connection().check_limits(&policy))
        {
            return cx.say(Mood::Bad, format!("Not taken: {}.", error.first().message()));
        }
        cx.close();

        if draft == cx.workspace.draft() {
            return cx.say(Mood::Plain, "The policy stays as it is.");
        }

        // The workspace says what is wider, but only of a policy that was whole before.
        let done = match changes.gained.first().filter(|_| cx.workspace.shown().policy().is_none()) {
            Some(gained) => format!("Allowed {gained}"),
            None => self.done.to_owned(),
        };
        let edit = [
            Request::Say(Status::new(Mood::Good, done)),
            Request::Update(Update::Edit(Edit::Replace(Box::new(draft.clone())))),
        ];
        if !opens_the_bucket {
            return edit.into_iter().for_each(|request| cx.ask(request));
        }

        let question = Question::new(
            "The whole bucket",
            "No path would limit the policy: it would open every key in the bucket.",
        );
        cx.open(question.answer(&[Char('k')], "keep it as it is", []).answer(
            &[Char('W')],
            "open the whole bucket",
            edit,
        ));
    }

    /// Each line with the choice that it names. Short of room, only the selected one is shown with its changes.
    fn lines(&self, shows_all: bool, width: u16) -> Vec<(Line<'static>, Option<usize>)> {
        let plain = |lines: Vec<Line<'static>>| lines.into_iter().map(|line| (line, None));
        let mut intro = prose::paragraph(STRONG, &self.intro, width);
        intro.truncate(2);

        let mut lines: Vec<_> = plain(intro).collect();
        for (index, choice) in self.choices.iter().enumerate() {
            lines.extend((shows_all || index == 0).then(|| (Line::default(), None)));
            lines.push((span(PLAIN, choice.label).into(), Some(index)));

            if shows_all || index == self.cursor.index {
                lines.extend(plain(choice.changes.lines("  ", width)));
            }
        }

        lines.extend((!self.notes.is_empty()).then(|| (Line::default(), None)));
        lines.extend(plain(prose::findings(&self.notes, width)));
        lines
    }
}

impl Keys for Proposals {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let has_choice = self.choices.len() > 1;

        vec![
            bind(&[Enter], Command::Take).hint(9, "take it"),
            bind(&[Up, Down], if has_choice { Command::Move } else { Command::Scroll })
                .or(&[Char('k'), Char('j'), Tab, BackTab])
                .hint(6, if has_choice { "choose" } else { "scroll" }),
            bind(&[PageDown], Command::Scroll).or(&[PageUp, Home, End]),
            bind(&[Esc], Command::Close).hint(9, "back"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Move => {
                self.cursor.step(key.rows(), self.choices.len());
                self.scroll = Scroll::default();
            }
            Command::Scroll => self.scroll.step(key.rows()),
            Command::Take => self.take(cx),
            Command::Close => cx.close(),
        }
    }
}

impl Component for Proposals {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let whole = self.lines(true, width);
        let mut lines = if whole.len() + 2 <= over.height.into() { whole } else { self.lines(false, width) };

        let inside = canvas.dialog(over, self.title, width, lines.len());
        let shown = self.scroll.window(lines.len(), inside.height.into());
        canvas.scrollbar(inside, &shown, lines.len());
        if shown.end < lines.len() {
            canvas.footnote(inside, vec![span(FAINT, "there is more: pagedown")]);
        }

        for (place, (line, choice)) in lines.drain(shown).enumerate() {
            canvas.line(row(inside, place), line);
            let Some(index) = choice else { continue };

            canvas.hit(row(inside, place), Target::Item(index));
            if index == self.cursor.index {
                canvas.select(row(inside, place));
            }
        }
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.choices.len())
    }
}
