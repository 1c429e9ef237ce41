//! The start screen: unsaved work, recent policies, the examples as tasks, and how to connect.

mod choices;

use super::question::Question;
use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::flows::library::Reader;
use crate::app::tui::key::Key::{self, BackTab, Char, Down, Enter, Esc, Tab, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, SPACE, bind};
use crate::app::tui::widgets::theme::{ACCENT, FAINT, GOOD, KEY, PLAIN, STRONG, span};
use crate::app::tui::widgets::{
    Canvas, Cursor, Target, abilities, below, fit, indented, marks, prose, row, syntax, wrapped,
};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::catalogue::Catalogue;
use crate::text::words::join_some;
use choices::{Choice, OnEnter, Section};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect, Size};
use std::sync::Arc;

/// From here the selected policy stands beside the list.
const SIDE_BY_SIDE_WIDTH: u16 = 100;
/// More room would only make emptier boxes.
const LARGEST: Size = Size::new(140, 26);
const LIST_WIDTH: u16 = 50;
const MOST_HOLDERS_NAMED: usize = 2;
const ABOUT_ROWS: u16 = 3;

pub(crate) struct Start {
    choices: Vec<Choice>,
    cursor: Cursor,
    reader: Reader,
    catalogue: Arc<Catalogue>,
    has_moved: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    GoToTasks,
    PreviousSection,
    Open,
    Copy,
    Discard,
    Close,
    Run(Global),
}

/// A row of the list.
enum Line {
    Gap,
    Heading(Section),
    Choice(usize),
}

impl Start {
    pub fn new(workspace: &Workspace) -> Self {
        let mut all = choices::tasks();
        all.push(choices::account(workspace));
        Self {
            choices: all,
            cursor: Cursor::default(),
            reader: Reader::default(),
            catalogue: Arc::default(),
            has_moved: false,
        }
    }

    fn selected(&self) -> &Choice {
        &self.choices[self.cursor.index]
    }

    /// If they come late, the cursor stays on the choice that the operator has moved to.
    fn set_saved(&mut self, saved: Vec<Choice>) {
        let moved_to = self.has_moved.then(|| (self.selected().section, self.selected().title.clone()));

        self.choices.retain(|choice| choice.section != Section::Saved);
        let place = self.choices.partition_point(|choice| choice.section == Section::Unsaved);
        self.choices.splice(place..place, saved);

        let is_it = |choice: &Choice| {
            moved_to
                .as_ref()
                .is_some_and(|(section, title)| (*section, title) == (choice.section, &choice.title))
        };
        self.cursor.index = self.choices.iter().position(is_it).unwrap_or(0);
    }

    /// The same keys then lead to a task, whatever stands above the tasks.
    fn go_to_tasks(&mut self) {
        self.cursor.index =
            self.choices.iter().position(|choice| choice.section == Section::Tasks).unwrap_or(0);
    }

    fn previous_section(&mut self) {
        let is_first_of_section =
            |&index: &usize| index == 0 || self.choices[index - 1].section != self.choices[index].section;
        let starts: Vec<usize> = (0..self.choices.len()).filter(is_first_of_section).collect();

        let own = starts.partition_point(|&start| start <= self.cursor.index) - 1;
        self.cursor.index = starts[wrapped(own, -1, starts.len())];
    }

    fn open(&self, then: Option<Global>, cx: &mut Context<'_>) {
        match &self.selected().on_enter {
            OnEnter::Restore(_, next) => next.iter().for_each(|next| cx.ask(Request::Leave(next.clone()))),
            OnEnter::Load(place) => cx.ask(Request::Leave(Next::Load(place.clone(), then))),
            OnEnter::Guide(draft, asks_path) => cx.ask(Request::Leave(choices::guide(draft, *asks_path))),
            OnEnter::Run(command) => cx.run(*command),
        }
    }

    fn ask_to_discard(&self, cx: &mut Context<'_>) {
        let OnEnter::Restore(path, _) = &self.selected().on_enter else { return };
        let question =
            Question::new("Unsaved work", "Discarded changes go to the trash in the config folder.")
                .answer(&[Char('k')], "keep them", [])
                .answer(&[Char('d')], "discard", [Request::Discard(path.clone())]);
        cx.open(question);
    }

    fn set_unsaved(&mut self, workspace: &Workspace) {
        let listed = self.choices.partition_point(|choice| choice.section == Section::Unsaved);
        if listed != workspace.abandoned().len() {
            let unsaved =
                workspace.abandoned().iter().map(|unsaved| choices::unsaved(unsaved, workspace.clock()));
            self.choices.splice(..listed, unsaved);
            self.cursor.index = self.cursor.index.min(workspace.abandoned().len().saturating_sub(1));
        }
    }

    fn lines(&self, has_gaps: bool) -> Vec<Line> {
        let (mut lines, mut section) = (Vec::new(), None);
        for (index, choice) in self.choices.iter().enumerate() {
            if section.replace(choice.section) != Some(choice.section) {
                lines.extend((has_gaps && index > 0).then_some(Line::Gap));
                lines.push(Line::Heading(choice.section));
            }
            lines.push(Line::Choice(index));
        }
        lines
    }

    fn draw_list(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let height = usize::from(area.height);
        let lines = self.lines(self.lines(true).len() <= height);

        // The heading above the first choice scrolls in with it.
        let is_selected = |line: &Line| matches!(line, Line::Choice(index) if *index == self.cursor.index);
        let in_sight =
            if self.cursor.index == 0 { 0 } else { lines.iter().position(is_selected).unwrap_or(0) };
        let shown = self.cursor.window_around(in_sight, lines.len(), height);
        canvas.scrollbar(area, &shown, lines.len());

        for (place, line) in lines[shown].iter().enumerate() {
            match line {
                Line::Gap => {}
                Line::Heading(section) => {
                    canvas.line(row(area, place), span(STRONG, section.heading()));
                }
                Line::Choice(index) => self.draw_choice(canvas, row(area, place), *index),
            }
        }
    }

    fn draw_choice(&self, canvas: &mut Canvas<'_>, area: Rect, index: usize) {
        let choice = &self.choices[index];
        let aside_style = if matches!(choice.on_enter, OnEnter::Run(_)) { KEY } else { FAINT };
        let left = canvas.right(area, span(aside_style, &choice.aside));
        canvas.name(indented(left, 2), span(PLAIN, &choice.title));

        canvas.hit(area, Target::Item(index));
        if index == self.cursor.index {
            canvas.select(area);
        }
    }

    /// In the border below the list, so that it is in sight however long that is.
    fn draw_live(&self, canvas: &mut Canvas<'_>, inside: Rect) {
        let Some(live) = self.catalogue.live.as_ref().filter(|live| live.count > 0) else { return };

        let with = |words: String| {
            let start = vec![span(GOOD, "● "), span(PLAIN, words), span(FAINT, " · ")];
            [start, marks::key_hint(Global::History, "who holds what")].concat().into()
        };
        let number = format!("{} live", live.count);
        let named = (1..=live.holders.len().min(MOST_HOLDERS_NAMED))
            .rev()
            .map(|most| with(format!("{number}, for {}", join_some(&live.holders, most, "and"))));

        let line = fit::first_that_fits(named.chain([with(number.clone())]), inside.width);
        canvas.hit(Rect { y: inside.bottom(), height: 1, ..inside }, Target::Run(Global::History));
        canvas.footnote(inside, line.spans);
    }

    fn draw_about(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let Choice { about, policy, .. } = self.selected();
        let mut lines = prose::paragraph(STRONG, &canvas.veil.over(about), area.width);
        let Some((policy, text)) = policy else { return canvas.lines(area, lines) };

        lines.push(abilities::chips_of_policy(policy, area.width));
        let rest = below(area, lines.len() as u16 + 1);
        canvas.lines(area, lines);

        let rows = syntax::code(&canvas.veil.over(text), rest.width.into());
        canvas.lines(rest, rows.into_iter().map(syntax::Row::draw));
    }
}

impl Keys for Start {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = vec![bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS).hint(4, "move")];
        let open = bind(&[Enter], Command::Open).or(&[SPACE]);
        match self.selected().on_enter {
            OnEnter::Restore(_, ref next) => keys.extend([
                open.or(&[SPACE, Char('r'), Char('y')]).hint(9, "restore").hinted_if(next.is_some()),
                bind(&[Char('d')], Command::Discard).hint(8, "discard"),
            ]),
            OnEnter::Load(_) => {
                keys.extend([open.hint(9, "open"), bind(&[Char('c')], Command::Copy).hint(8, "copy")])
            }
            _ => keys.push(open.hint(9, "start")),
        }

        keys.extend([
            bind(&[Tab], Command::GoToTasks)
                .hint(5, "tasks")
                .hinted_if(self.selected().section != Section::Tasks),
            bind(&[BackTab], Command::PreviousSection),
            bind(&[Esc], Command::Close).hint(2, "to the form"),
            bind(&[Char('L')], Command::Run(Global::Library)).hint(6, "library"),
            bind(&[Char(':')], Command::Run(Global::Palette)).hint(7, "commands"),
            bind(&[Char('?')], Command::Run(Global::Help)).hint(3, "help"),
            bind(&[Char('q')], Command::Run(Global::Quit)).hint(9, "quit"),
        ]);
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        self.has_moved |= matches!(command, Command::Move | Command::GoToTasks | Command::PreviousSection);

        match command {
            Command::Move => self.cursor.step(key.rows(), self.choices.len()),
            Command::GoToTasks => self.go_to_tasks(),
            Command::PreviousSection => self.previous_section(),
            Command::Open => self.open(None, cx),
            Command::Copy => self.open(Some(Global::Copy), cx),
            Command::Close => cx.close(),
            Command::Run(command) => cx.run(command),
            Command::Discard => self.ask_to_discard(cx),
        }
    }
}

impl Component for Start {
    fn place(&self) -> Place {
        Place::Alone
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, _: &View<'_>) {
        let title = vec![span(STRONG, "Temporary credentials for Cloudflare R2")];
        if area.width < SIDE_BY_SIDE_WIDTH {
            let [list, about] = Layout::vertical([Fill(1), Length(ABOUT_ROWS)]).areas(area);
            let (inside, _) = canvas.boxed(list, ACCENT, title);
            self.draw_list(canvas, inside);
            self.draw_live(canvas, inside);
            return self.draw_about(canvas, indented(about, 1));
        }

        let area = area.centered(Length(LARGEST.width), Length(LARGEST.height));
        let list_width = (LIST_WIDTH + 4).max(area.width * 2 / 5);
        let [list, about] = Layout::horizontal([Length(list_width), Fill(1)]).areas(area);
        let (inside, _) = canvas.boxed(list, ACCENT, title);
        self.draw_list(canvas, below(inside, 1));
        self.draw_live(canvas, inside);

        let (inside, _) = canvas.boxed(about, FAINT, vec![span(STRONG, &self.selected().title)]);
        self.draw_about(canvas, below(inside, 1));
        canvas.footnote(
            inside,
            self.selected().next_steps().map(|words| span(FAINT, words)).into_iter().collect(),
        );
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        self.set_unsaved(cx.workspace);

        // The parent may have changed in a dialog above.
        self.choices.pop();
        self.choices.push(choices::account(cx.workspace));

        if let Some(catalogue) = self.reader.follow(cx) {
            self.set_saved(choices::saved(&catalogue, cx.workspace.clock()));
            self.catalogue = catalogue;
        }
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.choices.len())
    }
}
