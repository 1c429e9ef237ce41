//! The start screen: unsaved work, recent policies, the examples as tasks, and how to connect.

mod choices;

use crate::app::tui::component::Place;
use crate::app::tui::flows::managing::CatalogueWatch;
use crate::app::tui::flows::{copying, opening};
use crate::app::tui::key::Key::{Char, Ctrl, Down, End, Enter, Home, PageDown, PageUp, Up};
use crate::app::tui::message::Effect;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::scrollbar;
use crate::app::workflow::catalogue::Catalogue;
use crate::text::words::join_some;
use choices::{Choice, OnEnter, Section};
use ratatui::layout::Constraint::{Max, Min};
use ratatui::widgets::{List, ListState, Padding};
use std::sync::Arc;

/// From here the selected choice is described beside the list.
const SIDE_BY_SIDE_WIDTH: u16 = 104;
/// Each task fits whole.
const LIST_WIDTH: u16 = 60;
const LEAST_ABOUT_HEIGHT: u16 = 5;
const MOST_HOLDERS_NAMED: usize = 2;
const TITLE: &str = "Temporary credentials for Cloudflare R2";

pub(crate) fn open(cx: &mut Context<'_>) {
    cx.open(Start::default());
}

#[derive(Default)]
struct Start {
    choices: Vec<Choice>,
    selected: usize,
    has_moved: bool,
    watch: CatalogueWatch,
    catalogue: Arc<Catalogue>,
    /// The number of drafts and the parent that the choices were made for.
    made_for: Option<(usize, String)>,
    list: ListState,
    /// Where the last frame drew the list, and the choice in each of its rows.
    area: Rect,
    rows: Vec<Option<usize>>,
}

impl Start {
    /// The cursor stays on a choice that the operator has moved to. Otherwise it is on the first that is safe to take.
    fn make_choices(&mut self, workspace: &Workspace) {
        let moved_to = self.choices.get(self.selected).filter(|_| self.has_moved);
        let moved_to = moved_to.map(|choice| (choice.section, choice.title.clone()));
        self.choices = choices::all(&self.catalogue, workspace);

        let is_it = |choice: &Choice| moved_to == Some((choice.section, choice.title.clone()));
        let is_safe = |choice: &Choice| {
            workspace.connection.is_demo()
                || !matches!(choice.on_enter, OnEnter::Restore { is_demo_work: true, .. })
        };
        self.selected =
            self.choices.iter().position(is_it).or(self.choices.iter().position(is_safe)).unwrap_or(0);
    }

    fn go_to(&mut self, index: usize) {
        (self.selected, self.has_moved) = (index.min(self.choices.len() - 1), true);
    }

    /// The same keys then lead to a task, whatever stands above the tasks.
    fn go_to_tasks(&mut self, _: Key, _: &mut Context<'_>) {
        self.go_to(self.choices.iter().position(|choice| choice.section == Section::Tasks).unwrap_or(0));
    }

    fn open(&mut self, key: Key, cx: &mut Context<'_>) {
        match &self.choices[self.selected].on_enter {
            OnEnter::Restore { path, .. } => {
                let unsaved = cx.workspace.abandoned.iter().filter(|unsaved| unsaved.path == *path);
                unsaved.for_each(|unsaved| opening::restore(unsaved, cx));
            }
            OnEnter::Load(place) if key == Enter => opening::load(place.clone(), Then::nothing(), cx),
            OnEnter::Load(place) => opening::load(place.clone(), Then::again(copying::open), cx),
            OnEnter::Guide(draft, asks_path) => choices::guide(draft, *asks_path, cx),
            OnEnter::Run(run) => run(cx),
        }
    }

    fn ask_to_discard(&mut self, _: Key, cx: &mut Context<'_>) {
        let OnEnter::Restore { path, .. } = &self.choices[self.selected].on_enter else { return };
        let discard = Effect::Discard(path.clone());
        let question =
            Reader::question("Unsaved work", "Discarded changes go to the trash in the config folder.");
        cx.open(
            question.refusal("keep them").answer("discard", |cx| cx.ask(Request::Effect(discard))).harmful(),
        );
    }

    /// A heading for each section, its choices, and a blank row between two if there is room.
    fn lay_out(&mut self, height: u16) {
        let sections: Vec<&[Choice]> =
            self.choices.chunk_by(|one, other| one.section == other.section).collect();
        let has_gaps = self.choices.len() + 2 * sections.len() <= height.into();

        let (mut rows, mut indexes) = (Vec::new(), 0..);
        for section in sections {
            rows.extend(std::iter::repeat_n(None, 1 + usize::from(has_gaps)));
            rows.extend(indexes.by_ref().take(section.len()).map(Some));
        }
        self.rows = rows;
    }

    fn draw_list(&mut self, frame: &mut Frame<'_>, area: Rect) {
        self.area = boxes::draw(frame, area, pane(span(FOCUS, TITLE), true), self.live());
        self.lay_out(self.area.height);

        let line = |(row, index): (usize, &Option<usize>)| match (*index, self.rows.get(row + 1)) {
            (Some(index), _) => self.line_of(index),
            (None, Some(&Some(next))) => span(STRONG, self.choices[next].section.heading()).into(),
            (None, _) => Line::default(),
        };
        let list = List::new(self.rows.iter().enumerate().map(line)).scroll_padding(1);

        self.list.select(self.rows.iter().position(|&index| index == Some(self.selected)));
        frame.render_stateful_widget(list, self.area, &mut self.list);
        scrollbar(self.area, self.list.offset(), self.rows.len(), frame.buffer_mut());
    }

    fn line_of(&self, index: usize) -> Line<'static> {
        let Choice { title, aside, .. } = &self.choices[index];
        let (marker, style) = if index == self.selected { ("› ", FOCUS) } else { ("  ", PLAIN) };
        let aside = fit::line(span(FAINT, aside).into(), usize::from(self.area.width) / 2);

        let room = usize::from(self.area.width) - aside.width();
        let mut line = fit::middle(span(style, format!("{marker}{title}")).into(), room - 1);
        line.push_span(" ".repeat(room.saturating_sub(line.width())));
        line.into_iter().chain(aside).collect()
    }

    /// In the border below the list, so that it is in sight however long that is.
    fn live(&self) -> Line<'static> {
        let Some(live) = self.catalogue.live.as_ref().filter(|live| live.count > 0) else {
            return Line::default();
        };
        let holders = if live.holders.is_empty() {
            String::new()
        } else {
            format!(", for {}", join_some(&live.holders, MOST_HOLDERS_NAMED, "and"))
        };
        vec![span(GOOD, "● "), span(PLAIN, format!("{} live{holders}", live.count))].into()
    }

    fn draw_about(&self, frame: &mut Frame<'_>, area: Rect) {
        let choice = &self.choices[self.selected];
        let padding = Padding::new(1, 1, (area.height > 16).into(), 0);
        let block = pane(span(STRONG, &choice.title), false).padding(padding);
        let inside = boxes::draw(frame, area, block, span(FAINT, choice.next_steps()).into());

        let lines = match &choice.policy {
            Some((policy, text)) => prose::policy(&choice.about, policy, text, inside.width),
            None => paragraph(PLAIN, &choice.about, inside.width),
        };
        frame.render_widget(Paragraph::new(lines), inside);
    }
}

impl Component for Start {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let Some(selected) = self.choices.get(self.selected) else { return Vec::new() };
        let mut keys = match selected.on_enter {
            OnEnter::Restore { .. } => vec![
                bind(&[Enter], "restore", Self::open),
                bind(&[Ctrl('x')], "discard", Self::ask_to_discard),
            ],
            OnEnter::Load(_) => {
                vec![bind(&[Enter], "open", Self::open), bind(&[Char('c')], "copy", Self::open)]
            }
            _ => vec![bind(&[Enter], "start", Self::open)],
        };

        let step = |start: &mut Self, key: Key, _: &mut Context<'_>| {
            start.go_to(start.selected.saturating_add_signed(key.rows()))
        };
        keys.extend([
            bind(&[Up, Down], "move", step).or(&[Char('j'), Char('k'), PageUp, PageDown, Home, End]),
            bind(&[Key::Tab], "tasks", Self::go_to_tasks).hinted_if(selected.section != Section::Tasks),
        ]);
        keys
    }

    fn place(&self) -> Place {
        Place::Start
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &View<'_>) {
        let [list, about] = if area.width >= SIDE_BY_SIDE_WIDTH {
            Layout::horizontal([Length(LIST_WIDTH.max(area.width / 3)), Fill(1)]).areas(area)
        } else {
            self.lay_out(0);
            Layout::vertical([Max(self.rows.len() as u16 + 2), Min(LEAST_ABOUT_HEIGHT)]).areas(area)
        };
        self.draw_list(frame, list);
        self.draw_about(frame, about);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some(catalogue) = self.watch.follow(cx) {
            (self.catalogue, self.made_for) = (catalogue, None);
        }
        let wanted = Some((cx.workspace.abandoned.len(), cx.workspace.connection.label().to_owned()));
        if self.made_for != wanted {
            self.made_for = wanted;
            self.make_choices(cx.workspace);
        }
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        let row = self.area.rows().position(|row| row.contains(position))? + self.list.offset();
        let (index, before) = ((*self.rows.get(row)?)?, self.selected);
        self.go_to(index);
        (index == before).then_some(Enter)
    }
}
