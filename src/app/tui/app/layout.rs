//! Shares the screen out.

use crate::app::tui::panels::summary;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect, Size};

pub(super) const LEAST: Size = Size::new(60, 18);
/// Below this the panels fold.
const UNFOLDED: Size = Size::new(80, 24);
const SIDE_BY_SIDE_WIDTH: u16 = 120;
/// The three columns of actions, with borders and padding.
const NARROWEST_FORM: u16 = 75;
const WIDEST_FORM: u16 = 96;
/// From here the plain words have a box of their own.
const TALL_HEIGHT: u16 = 28;

pub(super) struct Areas {
    pub header: Rect,
    /// Between the header and the status line.
    pub body: Rect,
    /// The body without the plain words.
    pub panels: Rect,
    /// The first four panels, or the preview in their place.
    pub form: Rect,
    pub preview_beside: Option<Rect>,
    pub summary: Rect,
    pub status: Rect,
    pub footer: Rect,
    /// All but the footer.
    pub most: Rect,
    pub is_folded: bool,
}

impl Areas {
    /// `None` if the screen is too small.
    pub fn of(screen: Rect, is_zoomed: bool) -> Option<Self> {
        if screen.width < LEAST.width || screen.height < LEAST.height {
            return None;
        }

        let [header, body, status, footer] =
            Layout::vertical([Length(1), Fill(1), Length(1), Length(1)]).areas(screen);
        let [header, status, footer] = [header, status, footer].map(|line| line.inner(Margin::new(1, 0)));

        let summary_height =
            if screen.height >= TALL_HEIGHT { summary::BOXED_HEIGHT } else { summary::BARE_HEIGHT };
        let [panels, summary] = Layout::vertical([Fill(1), Length(summary_height)]).areas(body);

        // Most of any further width goes to the preview, which can fill it.
        let spare_width = screen.width.checked_sub(SIDE_BY_SIDE_WIDTH).filter(|_| !is_zoomed);
        let form_width =
            spare_width.map_or(screen.width, |spare| (NARROWEST_FORM + spare / 3).min(WIDEST_FORM));
        let [form, beside] = Layout::horizontal([Length(form_width), Fill(1)]).areas(panels);

        Some(Self {
            header,
            body,
            panels,
            form,
            preview_beside: spare_width.map(|_| beside),
            summary,
            status,
            footer,
            most: Rect { height: screen.height - 1, ..screen },
            is_folded: is_zoomed || screen.width < UNFOLDED.width || screen.height < UNFOLDED.height,
        })
    }
}
