//! Picks a lifetime: a preset, or a typed duration.

use crate::Error;
use crate::app::tui::component::{Component, Context, Keys, Place, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, prose, room};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::{Ttl, spell_out};
use ratatui::layout::Rect;

const HOUR: u64 = 3_600;
const PRESET_SECONDS: [u64; 9] =
    [60, 300, 900, HOUR, 2 * HOUR, 6 * HOUR, 12 * HOUR, 24 * HOUR, 7 * 24 * HOUR];

/// From the shortest to the longest.
pub(crate) fn presets() -> impl DoubleEndedIterator<Item = Ttl> {
    PRESET_SECONDS.into_iter().flat_map(Ttl::from_seconds)
}

pub(crate) struct Lifetimes {
    picker: Picker<Ttl>,
    current: Ttl,
    problem: Option<Error>,
}

impl Lifetimes {
    pub fn new(current: Ttl) -> Self {
        let mut lifetimes: Vec<Ttl> = presets().chain([current]).collect();
        lifetimes.sort();
        lifetimes.dedup();

        let mut picker = Picker::new(lifetimes.into_iter().map(entry).collect());
        picker.select(&current.to_string());
        Self { picker, current, problem: None }
    }
}

fn entry(ttl: Ttl) -> Entry<Ttl> {
    Entry::new(ttl.to_string(), spell_out(ttl.seconds()), ttl)
}

impl Keys for Lifetimes {
    type Command = PickerCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<PickerCommand>> {
        PickerCommand::keys()
    }

    fn run(&mut self, command: PickerCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            PickerCommand::Move => self.picker.step(key),
            PickerCommand::Cancel => cx.close(),
            PickerCommand::Choose => {
                if let Some(edit) = self.pending_edit() {
                    cx.close();
                    cx.edit(edit);
                }
            }
        }
    }
}

impl Component for Lifetimes {
    fn place(&self) -> Place {
        Place::OverPanels
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let inside = canvas.dialog(over, "Lifetime", room(over, 61), 12);
        let note = self.problem.iter().flat_map(|problem| prose::finding(problem.first(), inside.width));

        let clock = view.workspace.clock();
        self.picker.draw(canvas, inside, "or type: 90s, 1h30m, 2 hours", note.collect(), |entry| Row {
            left: vec![span(STRONG, format!("{:6} ", entry.label)), span(PLAIN, &entry.detail)],
            right: vec![span(FAINT, format!("until {}", clock.time(entry.value.after(clock.now))))],
        });
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }

    fn text_changed(&mut self) {
        if self.picker.query().is_empty() {
            self.problem = None;
            self.picker.search(None);
            return self.picker.select(&self.current.to_string());
        }

        // "1" is one second, and must not match the preset "1h".
        let typed = self.picker.query().parse::<Ttl>();
        self.problem = typed.as_ref().err().cloned();
        self.picker.offer_only(typed.ok().map(entry));
    }

    fn pending_edit(&self) -> Option<Edit> {
        Some(Edit::Ttl(self.picker.selected()?.value))
    }
}
