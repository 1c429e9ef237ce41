//! The preview: the decoded JWT, the TOML that would be saved, the chosen output, and the signer.

use super::pages::{self, Page};
use crate::app::tui::flows::copying;
use crate::app::tui::key::Key::{Char, Enter, Left, Right};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::{Scrolled, TabBar};
use crate::app::tui::widgets::table::wrapped;
use ratatui::layout::Margin;
use ratatui::widgets::{Block, Borders};

const TABS: [&str; 4] = ["JWT", "TOML", "Output", "Signer"];
const PAGES: [fn(&View<'_>, usize) -> Page; 4] = [pages::jwt, pages::toml, pages::output, pages::signer];
const OUTPUT: usize = 2;
const SIGNER: usize = 3;
const LEAST_EXTRA_ROWS: u16 = 6;

#[derive(Default)]
pub(super) struct Preview {
    tab: usize,
    tab_bar: TabBar,
    first_row: usize,
}

impl Preview {
    pub fn keys() -> Vec<Binding<Self>> {
        let next_tab = |preview: &mut Self, key: Key, _: &mut Context<'_>| {
            preview.show(wrapped(preview.tab, key.columns(), TABS.len()))
        };
        let open = |preview: &mut Self, _, cx: &mut Context<'_>| match preview.tab {
            SIGNER => copying::open_signers(cx),
            _ => copying::open(cx),
        };
        vec![
            bind(&[Left, Right], "page", next_tab).or(&[Char('h'), Char('l')]),
            bind(&[Enter], "", open),
            bind(&[Char('j'), Char('k')], "", |preview: &mut Self, key, _| preview.scroll(key.rows())),
            moves(Self::scroll),
        ]
    }

    pub fn show_output(&mut self) {
        self.show(OUTPUT);
    }

    fn show(&mut self, tab: usize) {
        (self.tab, self.first_row) = (tab, 0);
    }

    pub fn scroll(&mut self, rows: isize) {
        self.first_row = self.first_row.saturating_add_signed(rows);
    }

    pub fn click(&mut self, position: Position) -> Option<Key> {
        self.show(self.tab_bar.tab_at(position)?);
        None
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>, has_focus: bool) {
        let tab =
            view.pending_export.map_or(self.tab, |export| if export.is_signer() { SIGNER } else { OUTPUT });
        let block = pane(Line::from(vec![span(FAINT, "5")]), has_focus);
        let Page { lines, note } = PAGES[tab](view, block.inner(area).width.into());

        let inside = boxes::draw(frame, area, block, span(FAINT, note).into());
        self.tab_bar.draw(frame, area.inner(Margin::new(4, 0)), &TABS, tab);
        let [_, mut free] =
            Layout::vertical([Length(lines.len().min(area.height.into()) as u16 + 1), Fill(1)]).areas(inside);
        frame.render_stateful_widget(Scrolled(lines), inside, &mut self.first_row);

        // Room that the tab leaves free goes to the others. An unfinished policy would only have its needs repeated.
        for other in (0..SIGNER).filter(|&other| other != tab && view.workspace.shown.grant().is_some()) {
            if free.height >= LEAST_EXTRA_ROWS {
                let lines = PAGES[other](view, free.width.into()).lines;
                let rule =
                    Block::new().borders(Borders::TOP).border_style(FAINT).title(format!("{} ", TABS[other]));
                let [_, rest] =
                    Layout::vertical([Length(lines.len().min(area.height.into()) as u16 + 2), Fill(1)])
                        .areas(free);
                frame.render_widget(prose::clipped(lines, free.height - 1).block(rule), free);
                free = rest;
            }
        }
    }
}
