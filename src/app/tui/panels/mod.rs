//! The form and the preview: which part has the focus, and what keys do there.

mod form;
pub(crate) mod header;
pub(crate) mod matches;
mod operations;
mod pages;
mod paths;
mod preview;
pub(crate) mod status_line;
pub(crate) mod summary;

use super::dialogs::{buckets, path_editor};
use super::flows::{settings, widening};
use super::key::Key::{BackTab, Char, Down, Enter, Esc, Left, Right, Tab, Up};
use super::widgets::table::wrapped;
use crate::app::tui::dialogs::buckets::Buckets;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::TabBar;
use crate::policy::lint;
use operations::Operations;
use paths::Paths;
use preview::Preview;
use std::ops::RangeInclusive;

const SIDE_BY_SIDE_WIDTH: u16 = 120;
/// It holds the three columns of operations.
const FORM_WIDTH: u16 = 77;
/// Beside a preview that has the focus.
const NARROW_FORM_WIDTH: u16 = 50;
/// Below the form, on a narrow screen.
const PREVIEW_ROWS: RangeInclusive<u16> = 6..=20;

const LETTERS: [Key; 26] = run_of(b'a');
const DIGITS: [Key; 10] = run_of(b'0');
const NUMBERS: [Key; 5] = run_of(b'1');

const fn run_of<const N: usize>(first: u8) -> [Key; N] {
    let (mut keys, mut index) = ([Key::Esc; N], 0);
    while index < N {
        keys[index] = Key::Char((first + index as u8) as char);
        index += 1;
    }
    keys
}

#[derive(Default)]
pub(crate) struct Panels {
    focus: Panel,
    /// Where leaving the preview leads.
    form_focus: Panel,
    operations: Operations,
    paths: Paths,
    preview: Preview,
    tab_bar: TabBar,
    /// The first tab that the bar has room for, and one that has been clicked.
    first_tab: usize,
    clicked_tab: Option<usize>,
    /// Where the last frame drew the form, and each panel.
    area: Rect,
    areas: [Rect; 5],
}

impl Panels {
    pub fn new(draft: &Draft) -> Self {
        let focus = if draft.bucket.is_empty() { Panel::Bucket } else { Panel::Paths };
        Self { focus, form_focus: focus, operations: Operations::on(draft.scope), ..Self::default() }
    }

    pub fn focus(&self) -> Panel {
        self.focus
    }

    pub fn set_focus(&mut self, panel: Panel) {
        self.focus = panel;
        if panel != Panel::Preview {
            self.form_focus = panel;
        }
    }

    pub fn flip(&mut self, _: &mut Context<'_>) {
        self.set_focus(if self.focus == Panel::Preview { self.form_focus } else { Panel::Preview });
    }

    pub fn show_output(&mut self, _: &mut Context<'_>) {
        self.set_focus(Panel::Preview);
        self.preview.show_output();
    }

    pub fn area(&self) -> Rect {
        self.area
    }

    pub fn editor_row(&self) -> Rect {
        self.paths.editor_row
    }

    /// What looks like a field is one, for a paste too.
    pub fn open_field(&mut self, cx: &mut Context<'_>) {
        match self.focus {
            Panel::Bucket => buckets::open(Then::nothing(), cx),
            Panel::Lifetime => settings::pick_lifetime(cx),
            Panel::Operations | Panel::Paths | Panel::Preview => {}
        }
    }

    /// Lets the cursor follow an edit that is about to be made to `draft`.
    pub fn follow_edit(&mut self, edit: &Edit, draft: &Draft) {
        if let Edit::PutPaths { replaced, paths } = edit {
            self.paths.cursor.index = draft.clone().put_paths(*replaced, paths.iter().cloned());
        }
    }

    /// The wheel moves within the lists only: elsewhere it would change the policy.
    pub fn scroll(&mut self, position: Position, rows: isize) {
        match self.panel_at(position) {
            Some(Panel::Preview) => self.preview.scroll(3 * rows),
            Some(Panel::Paths) => self.paths.cursor.step(rows, usize::MAX),
            _ => {}
        }
    }

    /// Of those that act anywhere: the ones to show if there is room, and the ones that always stay.
    pub fn keys_in_the_footer(&self, workspace: &Workspace) -> (String, &'static str) {
        match self.focus {
            // Letters are typed there.
            Panel::Bucket => ("!LH".into(), ":?"),
            _ => (format!("cs!LH{}v", if workspace.can_undo() { "u" } else { "" }), ":?q"),
        }
    }

    /// The keys of one part. Whatever changes the policy is among these, and so acts only there.
    pub fn keys_of(&self, panel: Panel, workspace: &Workspace) -> Vec<Binding<Self>> {
        match panel {
            Panel::Bucket => vec![
                bind(&LETTERS, "search", |_, key, cx| {
                    cx.open(Buckets::new(&key.to_string(), Then::nothing(), cx.workspace))
                }),
                bind(&[Enter], "pick", |form: &mut Self, _, cx| form.open_field(cx)),
                bind(&[Left, Right], "jurisdiction", |_, key, cx| {
                    settings::step_jurisdiction(key.columns(), cx)
                }),
            ],
            Panel::Operations => within(Operations::keys(), |form| &mut form.operations),
            Panel::Paths => within(self.paths.keys(workspace), |form| &mut form.paths),
            Panel::Lifetime => vec![
                bind(&DIGITS, "type one", |_, key, cx| {
                    cx.open(settings::lifetimes(cx.workspace).typing(&key.to_string()))
                }),
                bind(&[Left, Right], "presets", |_, key, cx| settings::step_lifetime(key.columns(), cx)),
                bind(&[Enter], "", |form: &mut Self, _, cx| form.open_field(cx)),
            ],
            Panel::Preview => {
                let back = bind(&[Esc], "", |form: &mut Self, _, cx| form.flip(cx));
                within(Preview::keys(), |form| &mut form.preview).into_iter().chain([back]).collect()
            }
        }
    }

    /// The finding that `f` fixes: one of the part in focus, as an index.
    fn to_fix(&self, workspace: &Workspace) -> Option<usize> {
        let is_in_focus = |field| match field {
            lint::Field::Path(index) => self.focus == Panel::Paths && index == self.paths.cursor.index,
            lint::Field::Paths => self.focus == Panel::Paths,
            lint::Field::Operations => self.focus == Panel::Operations,
            lint::Field::Ttl => self.focus == Panel::Lifetime,
        };
        workspace.shown.lints.iter().position(|lint| lint.fix.is_some() && is_in_focus(lint.field))
    }

    fn panel_at(&self, position: Position) -> Option<Panel> {
        Panel::ALL.into_iter().find(|&panel| self.areas[panel as usize].contains(position))
    }
}

fn within<Part: 'static>(
    keys: Vec<Binding<Part>>,
    part: fn(&mut Panels) -> &mut Part,
) -> Vec<Binding<Panels>> {
    keys.into_iter().map(|binding| binding.within(part)).collect()
}

impl Component for Panels {
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        let fix = self
            .to_fix(workspace)
            .map(|index| bind(&[Char('f')], "fix", move |_, _, cx| widening::fix(Some(index), cx)));
        let moving = [
            bind(&[Tab], "next", |form: &mut Self, key, _| {
                form.set_focus(Panel::ALL[wrapped(form.focus as usize, key.rows(), Panel::ALL.len())]);
            })
            .or(&[BackTab]),
            bind(&[Up, Down], "", |form: &mut Self, key, _| {
                let next = (form.focus as usize).saturating_add_signed(key.rows());
                form.set_focus(Panel::ALL[next.min(Panel::Lifetime as usize)]);
            }),
            bind(&NUMBERS, "", |_, key, cx| {
                cx.focus(Panel::ALL[NUMBERS.iter().position(|&number| number == key).unwrap_or(0)]);
            }),
        ];
        let next_tab = |_: &mut Self, key, cx: &mut Context<'_>| {
            let (by, draft) = (if key == Char(']') { 1 } else { -1 }, &cx.workspace.draft);
            cx.update(Update::Tab(wrapped(draft.tab, by, draft.siblings.len() + 1)));
        };
        let tabs = (!workspace.draft.siblings.is_empty())
            .then(|| bind(&[Char(']')], "next policy", next_tab).or(&[Char('[')]));
        fix.into_iter().chain(tabs).chain(self.keys_of(self.focus, workspace)).chain(moving).collect()
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let is_on_preview = self.focus == Panel::Preview;
        let layout = match area.width.checked_sub(SIDE_BY_SIDE_WIDTH) {
            None if is_on_preview => Layout::vertical([Length(0), Fill(1)]),
            None => {
                let free = area.height.saturating_sub(self.least_height(view.workspace));
                let rows = if free < *PREVIEW_ROWS.start() { 0 } else { free.min(*PREVIEW_ROWS.end()) };
                Layout::vertical([Fill(1), Length(rows)])
            }
            Some(spare) if is_on_preview && view.has_keyboard => {
                Layout::horizontal([Length(NARROW_FORM_WIDTH + spare / 2), Fill(1)])
            }
            Some(spare) => Layout::horizontal([Length(FORM_WIDTH + spare / 3), Fill(1)]),
        };
        let [form, preview] = layout.areas(area);
        self.area = if area.width < SIDE_BY_SIDE_WIDTH { area } else { form };
        (self.areas, self.tab_bar) = ([Rect::ZERO; 5], TabBar::default());

        if !form.is_empty() {
            self.draw_form(frame, form, view);
        }
        if !preview.is_empty() {
            self.areas[Panel::Preview as usize] = preview;
            self.preview.draw(frame, preview, view, is_on_preview);
        }
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        self.clicked_tab.take().into_iter().for_each(|tab| cx.update(Update::Tab(tab)));
        self.paths.follow(cx);
        if self.focus != Panel::Preview && cx.workspace.revealed_credential().is_some() {
            cx.update(Update::Reveal(false));
        }
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        if self.focus == Panel::Paths {
            path_editor::paste_paths(text, None, None, cx);
        }
        self.focus == Panel::Paths
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.clicked_tab = self.tab_bar.tab_at(position).map(|place| self.first_tab + place);
        let panel = self.panel_at(position)?;
        let had_focus = self.focus == panel;
        self.set_focus(panel);

        match panel {
            Panel::Bucket | Panel::Lifetime => Some(Enter),
            Panel::Operations => self.operations.click(position),
            Panel::Paths => self.paths.click(position).filter(|&key| had_focus || key != Enter),
            Panel::Preview => self.preview.click(position),
        }
    }
}
