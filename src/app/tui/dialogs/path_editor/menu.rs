//! The completions, in a box beside the row that is being edited.

use crate::app::tui::completion::MOST_CHOICES;
use crate::app::tui::lister::folder_of;
use crate::app::tui::widgets::list::{self, Row};
use crate::app::tui::widgets::theme::{ACCENT, FAINT, NAME, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Cursor};
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

const MOST_ROWS: u16 = 8;
const LEAST_WIDTH: u16 = 24;
/// The border and the padding, on one side.
const EDGE: u16 = 2;

/// The names stand under the one that is being typed. With too little room below, the box opens upwards.
pub(super) fn draw(
    canvas: &mut Canvas<'_>,
    over: Rect,
    typed: &str,
    choices: &[String],
    cursor: Option<&Cursor>,
) {
    let (field, folder) = (canvas.inline_row, folder_of(typed));
    let name = |index: usize| choices[index].strip_prefix(folder).unwrap_or(&choices[index]);

    let wanted_height = choices.len().min(MOST_ROWS.into()) as u16 + 2;
    let (room_below, room_above) =
        (over.bottom().saturating_sub(field.bottom()), field.y.saturating_sub(over.y));
    let opens_down = room_below >= wanted_height.min(room_above);
    let height = wanted_height.min(if opens_down { room_below } else { room_above });

    let longest = (0..choices.len()).map(|index| name(index).width()).max().unwrap_or(0);
    let width = (longest.min(over.width.into()) as u16 + 2 * EDGE).max(LEAST_WIDTH).min(over.width);
    let name_column = field.x + folder.width().min(field.width.into()) as u16;
    let x = name_column.saturating_sub(EDGE).min(over.right() - width);

    let area = Rect::new(x, if opens_down { field.bottom() } else { field.y - height }, width, height);
    canvas.clear(area);
    let (inside, _) = canvas.boxed(area, ACCENT, Vec::new());

    let unselected = Cursor::none();
    let shown = list::draw(canvas, inside, cursor.unwrap_or(&unselected), choices.len(), |index| Row {
        left: vec![span(if name(index).ends_with('/') { NAME } else { PLAIN }, name(index))],
        right: Vec::new(),
    });

    if shown.len() < choices.len() {
        let more = if choices.len() == MOST_CHOICES { "+" } else { "" };
        canvas.footnote(inside, vec![span(FAINT, format!("{}{more} names", choices.len()))]);
    }
}
