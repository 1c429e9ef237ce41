//! Past mints, any of which opens as a policy.

use super::notice::Notice;
use crate::Result;
use crate::app::store::history::{self, Records};
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::details::Details;
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::theme::{FAINT, GOOD, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, fit, room};
use crate::app::tui::workspace::{Clock, Document, Draft, Workspace};
use crate::text::abbreviate;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};
use unicode_width::UnicodeWidthStr;

/// The newest ones. `r2mint history` lists them all.
const MOST_MINTS: usize = 1000;

pub(crate) struct History {
    picker: Picker<history::Entry>,
}

impl History {
    pub fn new() -> Self {
        Self { picker: Picker::default().searching_details() }
    }

    fn fill(&mut self, records: Records, clock: &Clock) {
        let entry = |past: history::Entry| {
            let label = format!("{} {}", clock.formatted(past.time, "%m-%d %H:%M"), past.title());
            Entry::new(label, past.reach(), past)
        };
        self.picker.set_entries(records.entries.into_iter().take(MOST_MINTS).map(entry).collect());
    }

    fn open_selected(&self, cx: &mut Context<'_>) {
        let Some(entry) = self.picker.selected() else { return };
        match entry.value.to_policy() {
            Ok(policy) => cx.ask(Request::Leave(Next::open(Draft::of(&policy), Document::default()))),
            Err(error) => cx.open(Notice::of_error("This policy cannot be opened", &error)),
        }
    }

    fn history_read(&mut self, outcome: Result<Records>, cx: &mut Context<'_>) {
        match outcome {
            Ok(records) if records.entries.is_empty() => {
                cx.close();
                cx.say(Mood::Plain, "No mint is recorded. Those of demo mode never are.");
            }
            Ok(records) => self.fill(records, cx.workspace.clock()),
            Err(error) => {
                cx.close();
                cx.open(Notice::of_error("The history cannot be read", &error));
            }
        }
    }
}

fn row(entry: &Entry<history::Entry>, name_width: usize, clock: &Clock) -> Row {
    let name = fit::line(entry.label.clone().into(), name_width);
    let gap = " ".repeat(name_width - name.width() + 2);

    let life = if entry.value.expires > clock.now {
        vec![span(GOOD, "● "), span(PLAIN, entry.value.time_left(clock.now))]
    } else {
        vec![span(FAINT, "expired")]
    };
    Row { left: [name.spans, vec![span(STRONG, gap + &entry.detail)]].concat(), right: life }
}

fn draw_details(canvas: &mut Canvas<'_>, pane: Rect, past: &history::Entry, clock: &Clock) {
    let life = if past.expires > clock.now {
        format!("{} left", past.time_left(clock.now))
    } else {
        "expired".into()
    };
    let policy = past.to_policy();

    let details = Details {
        heading: format!("{} · {life}", clock.formatted(past.time, "%Y-%m-%d %H:%M %Z")),
        facts: format!("parent {} · fingerprint {}", abbreviate(&past.parent_key_id), past.fingerprint),
        policy: policy.as_ref(),
        text: &past.policy,
    };
    details.draw(canvas, pane);
}

impl Keys for History {
    type Command = PickerCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<PickerCommand>> {
        PickerCommand::keys()
    }

    fn run(&mut self, command: PickerCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            PickerCommand::Move => self.picker.step(key),
            PickerCommand::Choose => self.open_selected(cx),
            PickerCommand::Cancel => cx.close(),
        }
    }
}

impl Component for History {
    fn place(&self) -> Place {
        Place::OverBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let clock = view.workspace.clock();
        let inside = canvas.dialog(over, "History", room(over, over.width), over.height.into());
        let [list, pane] = Layout::vertical([Fill(3), Fill(2)]).spacing(1).areas(inside);

        let longest = self.picker.entries().iter().map(|entry| entry.label.width()).max().unwrap_or(0);
        let name_width = longest.min(usize::from(list.width) / 2);
        self.picker
            .draw(canvas, list, "search by name or path", Vec::new(), |entry| row(entry, name_width, clock));
        if let Some(entry) = self.picker.selected() {
            draw_details(canvas, pane, &entry.value, clock);
        }
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::ReadHistory(Reply::to(Self::history_read)));
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}
