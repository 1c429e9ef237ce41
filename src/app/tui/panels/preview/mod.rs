//! The Preview panel: the decoded JWT, the TOML that would be saved, the signer, and the chosen output.

mod pages;

use crate::app::tui::commands::Command as Global;
use crate::app::tui::component::{Component, Context, Keys, View};
use crate::app::tui::key::Key::{self, Char, Down, Enter, Esc, Left, Right, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, SPACE, bind};
use crate::app::tui::panel::Panel;
use crate::app::tui::widgets::syntax::Row;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Scroll, Target, below, indented, wrapped};
use crate::app::tui::workspace::Workspace;
use pages::Page;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

/// Of a column: with the first, few lines fold.
const EASY_WIDTH: u16 = 72;
const LEAST_WIDTH: u16 = 46;
/// Of a tab, beside its paths.
const USUAL_ROWS: usize = 16;
const LEAST_EXTRA_ROWS: u16 = 8;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Jwt,
    Toml,
    Signer,
    Output,
}

const TABS: [Tab; 4] = [Tab::Jwt, Tab::Toml, Tab::Signer, Tab::Output];

impl Tab {
    fn name(self) -> &'static str {
        match self {
            Self::Jwt => "JWT",
            Self::Toml => "TOML",
            Self::Output => "Output",
            Self::Signer => "Signer",
        }
    }

    fn page(self, view: &View<'_>, width: u16) -> Page {
        match self {
            Self::Jwt => pages::jwt(view, width.into()),
            Self::Toml => pages::toml(view.workspace, width.into()),
            Self::Output => pages::output(view, width.into()),
            Self::Signer => pages::signer(view, width.into()),
        }
    }
}

#[derive(Default)]
pub(super) struct Preview {
    tab: Tab,
    scroll: Scroll,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    NextTab,
    Scroll,
    Run(Global),
}

impl Preview {
    pub fn show_output(&mut self) {
        self.show(Tab::Output);
    }

    pub fn rewind(&mut self) {
        self.show(self.tab);
    }

    pub fn scroll(&mut self, rows: isize) {
        self.scroll.step(rows);
    }

    fn show(&mut self, tab: Tab) {
        *self = Self { tab, scroll: Scroll::default() };
    }
}

impl Keys for Preview {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        vec![
            bind(&[Left, Right], Command::NextTab).or(&[Char('h'), Char('l')]).hint(8, "tab"),
            bind(&[Up, Down], Command::Scroll).or(MORE_LIST_KEYS).hint(3, "scroll"),
            bind(&[Char('r')], Command::Run(Global::Reveal)).or(&[SPACE]).hint(5, "reveal"),
            bind(&[Char('v')], Command::Run(Global::FlipPreview)).or(&[Esc]).hint(7, "form"),
            bind(&[Enter], Command::Run(if self.tab == Tab::Signer { Global::Signer } else { Global::Copy })),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::NextTab => self.show(TABS[wrapped(self.tab as usize, key.columns(), TABS.len())]),
            Command::Scroll => self.scroll(key.rows()),
            Command::Run(command) => cx.run(command),
        }
    }
}

impl Component for Preview {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let (inside, top) = canvas.panel(area, Panel::Preview, view.focus);
        let tab = match view.pending_export {
            Some(export) if export.is_signer() => Tab::Signer,
            Some(_) => Tab::Output,
            None => self.tab,
        };
        draw_tabs(canvas, indented(top, 2), tab);

        // Room that the tab leaves free goes to the others: below it, or else beside it.
        let likely_rows = USUAL_ROWS + view.workspace.draft().paths().len();
        let has_room_below = likely_rows + usize::from(LEAST_EXTRA_ROWS) < inside.height.into();
        let is_split = inside.width >= if has_room_below { 2 * EASY_WIDTH } else { 2 * LEAST_WIDTH };
        let [half, beside] = Layout::horizontal([Fill(1), Fill(1)]).spacing(3).areas(inside);
        let own = if is_split { half } else { inside };

        let Page { mut rows, note } = tab.page(view, own.width);
        let shown = self.scroll.window(rows.len(), own.height.into());
        canvas.scrollbar(inside, &shown, rows.len());
        let under = below(own, shown.len() as u16 + 1);
        canvas.lines(own, rows.drain(shown).map(Row::draw));

        let free = if is_split { beside } else { under };
        let others = TABS.into_iter().filter(|&other| other != tab && other != Tab::Signer);
        let left = others.fold(free, |spare, other| draw_extra(canvas, spare, other, view));

        // The note stays with its own tab.
        if is_split || left == free {
            canvas.footnote(inside, note);
        } else {
            canvas.right(Rect { y: under.y - 1, height: 1, ..under }, note);
        }
    }

    fn click(&mut self, item: usize) -> bool {
        self.show(TABS.get(item).copied().unwrap_or(self.tab));
        false
    }
}

/// Returns the room that is still free.
fn draw_extra(canvas: &mut Canvas<'_>, area: Rect, tab: Tab, view: &View<'_>) -> Rect {
    // An unfinished policy would only have its needs repeated.
    let shown = view.workspace.shown();
    if area.height < LEAST_EXTRA_ROWS
        || shown.policy().is_none()
        || (tab == Tab::Output && shown.grant().is_none())
    {
        return area;
    }

    let rule = "─".repeat(usize::from(area.width).saturating_sub(tab.name().len() + 4));
    let heading = canvas.line(area, span(FAINT, format!("── {} {rule}", tab.name())));
    canvas.hit(heading, Target::Item(tab as usize));

    let mut rows = match tab {
        Tab::Toml => pages::toml_in_brief(view.workspace, area.width.into()),
        _ => tab.page(view, area.width).rows,
    };
    let room = usize::from(area.height) - 1;
    if rows.len() > room {
        rows.truncate(room - 1);
        rows.push(Row::Drawn(span(FAINT, "…").into()));
    }

    let rest = below(area, rows.len() as u16 + 2);
    canvas.lines(below(area, 1), rows.into_iter().map(Row::draw));
    rest
}

fn draw_tabs(canvas: &mut Canvas<'_>, area: Rect, shown: Tab) {
    let mut buttons = vec![(vec![span(PLAIN, " ")], None)];
    for (index, tab) in TABS.into_iter().enumerate() {
        let label = span(if tab == shown { STRONG.underlined() } else { FAINT }, tab.name());
        let gap = span(FAINT, if index + 1 == TABS.len() { " " } else { " · " });
        buttons.extend([(vec![label], Some(Target::Item(index))), (vec![gap], None)]);
    }
    canvas.buttons(area, buttons);
}
