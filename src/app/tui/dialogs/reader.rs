//! Text to read, with any answers below it: a question, an error, a report.
//!
//! An answer takes the arrows and Enter, so nothing that is typed can give one.

use crate::app::tui::key::Key::{
    BackTab, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::{Scrolled, popup};
use ratatui::layout::Constraint::Max;

const WIDTH: u16 = 71;
const QUESTION_WIDTH: u16 = 60;

/// Lines for a width.
type Lines = Box<dyn Fn(&Workspace, u16) -> Vec<Line<'static>>>;

struct Answer {
    words: String,
    style: Style,
    /// Shown while it is selected.
    detail: Option<Lines>,
    then: Then,
}

pub(crate) struct Reader {
    pub title: String,
    width: u16,
    text: Vec<Lines>,
    answers: Vec<Answer>,
    footnote: Line<'static>,
    /// In place of closing.
    on_esc: Option<(&'static str, Then)>,
    task: Option<Task>,
    cursor: Cursor,
    first_row: usize,
}

impl Reader {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            width: WIDTH,
            text: Vec::new(),
            answers: Vec::new(),
            footnote: Line::default(),
            on_esc: None,
            task: None,
            cursor: Cursor::default(),
            first_row: 0,
        }
    }

    /// Its first answer is selected, so that must be the one that loses nothing.
    pub fn question(title: &str, text: impl Into<String>) -> Self {
        Self { width: QUESTION_WIDTH, ..Self::new(title).saying(PLAIN, text) }
    }

    pub fn of_error(title: &str, error: &Error) -> Self {
        Self::new(title).with_findings(error.findings().to_vec())
    }

    pub fn with(mut self, lines: impl Fn(&Workspace, u16) -> Vec<Line<'static>> + 'static) -> Self {
        self.text.push(Box::new(lines));
        self
    }

    pub fn saying(self, style: Style, text: impl Into<String>) -> Self {
        let text = text.into();
        self.with(move |_, width| paragraph(style, &text, width))
    }

    pub fn with_findings(self, findings: Vec<Finding>) -> Self {
        self.with(move |_, width| prose::findings(&findings, width))
    }

    /// The dialog closes before an answer's step is taken.
    pub fn answer(
        mut self,
        words: impl Into<String>,
        then: impl FnOnce(&mut Context<'_>) + Send + 'static,
    ) -> Self {
        self.answers.push(Answer { words: words.into(), style: PLAIN, detail: None, then: Then::new(then) });
        self
    }

    /// An answer that does nothing.
    pub fn refusal(self, words: &str) -> Self {
        self.answer(words, |_| {})
    }

    /// The last answer deletes or widens.
    pub fn harmful(mut self) -> Self {
        self.answers.last_mut().into_iter().for_each(|last| last.style = BAD);
        self
    }

    /// About the last answer.
    pub fn detail(mut self, lines: impl Fn(&Workspace, u16) -> Vec<Line<'static>> + 'static) -> Self {
        if let Some(last) = self.answers.last_mut() {
            last.detail = Some(Box::new(lines));
        }
        self
    }

    pub fn footnote(self, footnote: impl Into<Line<'static>>) -> Self {
        Self { footnote: footnote.into(), ..self }
    }

    pub fn on_esc(self, words: &'static str, then: Then) -> Self {
        Self { on_esc: Some((words, then)), ..self }
    }

    /// It starts the task as it opens, and closing it ends that.
    pub fn waiting_for(self, task: Task) -> Self {
        Self { task: Some(task), ..self }
    }

    /// For a task's reply: takes the place of the reader that waits for it.
    pub fn replace(self, cx: &mut Context<'_>) {
        cx.call(|shown: &mut Self, cx| {
            *shown = self;
            shown.opened(cx);
        });
    }

    /// Keeps the text of the one that it replaces, below its own.
    pub fn replace_above(mut self, cx: &mut Context<'_>) {
        cx.call(|shown: &mut Self, _| {
            self.text.append(&mut shown.text);
            *shown = self;
        });
    }

    pub fn scrolled_to_end(self) -> Self {
        Self { first_row: usize::MAX, ..self }
    }

    pub fn step(&mut self, by: isize) {
        self.cursor.step(by, self.answers.len());
        if self.has_details() {
            self.first_row = 0;
        }
    }

    pub fn selected(&self) -> Then {
        self.answers.get(self.cursor.index).map(|answer| answer.then.clone()).unwrap_or_default()
    }

    fn has_details(&self) -> bool {
        self.answers.iter().any(|answer| answer.detail.is_some())
    }

    /// The text, and the details of the selected answer.
    fn lines(&self, workspace: &Workspace, width: u16) -> [Vec<Line<'static>>; 2] {
        let detail = self.answers.get(self.cursor.index).and_then(|answer| answer.detail.as_ref());
        let text = prose::apart(self.text.iter().map(|lines| lines(workspace, width)));
        [text, detail.map(|lines| lines(workspace, width)).unwrap_or_default()]
    }

    pub fn height(&self, workspace: &Workspace, width: u16) -> usize {
        let [text, detail] = self.lines(workspace, width);
        let below = [self.answers.len(), detail.len()].into_iter().filter(|&rows| rows > 0);
        text.len().max(1) + below.map(|rows| rows + 1).sum::<usize>()
    }

    /// Without a box. The answers always stay in sight: what scrolls is their details, or else the text.
    pub fn draw_inside(&mut self, frame: &mut Frame<'_>, area: Rect, workspace: &Workspace) {
        let [text, detail] = self.lines(workspace, area.width);
        let answers = self.answers.len() as u16;
        let gap = u16::from(answers > 0 && area.height > answers + 3);

        let list = if self.has_details() {
            let heights = [Max(text.len().min(2) as u16), Length(answers), Fill(1)];
            let [above, list, below] = Layout::vertical(heights).spacing(gap).areas(area);
            frame.render_widget(prose::clipped(text, above.height), above);
            frame.render_stateful_widget(Scrolled(detail), below, &mut self.first_row);
            list
        } else {
            let [above, list] = Layout::vertical([Fill(1), Length(answers)]).spacing(gap).areas(area);
            frame.render_stateful_widget(Scrolled(text), above, &mut self.first_row);
            list
        };

        let cells = |index: usize| vec![span(self.answers[index].style, &self.answers[index].words).into()];
        let table = LongTable::new([Fill(1)], answers.into(), cells);
        frame.render_stateful_widget(table, list, &mut self.cursor);
    }
}

impl Component for Reader {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let choose = |reader: &mut Self, _, cx: &mut Context<'_>| {
            cx.close();
            cx.go_on(reader.selected());
        };
        let scroll = |reader: &mut Self, key: Key, _: &mut Context<'_>| {
            reader.first_row = reader.first_row.saturating_add_signed(key.rows());
        };

        let mut keys = match self.answers.len() {
            0 if self.on_esc.is_some() => Vec::new(),
            0 => vec![bind(&[Enter], "", choose)],
            1 => vec![bind(&[Enter], "choose", choose)],
            _ => vec![
                bind(&[Up, Down], "move", |reader: &mut Self, key, _| {
                    reader.step(key.rows() + key.columns())
                })
                .or(&[Left, Right, Tab, BackTab]),
                bind(&[Enter], "choose", choose),
            ],
        };
        let scrolling = bind(&[PageDown], "scroll", scroll).or(&[PageUp, Up, Down, Home, End]);
        keys.push(scrolling.hinted_if(self.width == WIDTH));
        if let Some((words, then)) = self.on_esc.clone() {
            keys.push(bind(&[Esc], words, move |_, _, cx| cx.go_on(then.clone())));
        }
        keys
    }

    fn draw(&mut self, frame: &mut Frame<'_>, over: Rect, view: &View<'_>) {
        let width = boxes::room(over, self.width);
        let height = self.height(view.workspace, width);
        let inside = popup(frame, over, &self.title, (width, height), self.footnote.clone());
        self.draw_inside(frame, inside, view.workspace);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        self.task.take().into_iter().for_each(|task| cx.start(task));
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.cursor.index = self.cursor.row_at(position)?;
        (!self.has_details()).then_some(Enter)
    }
}
