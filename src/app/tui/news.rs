//! What passes between the run screen and the thread that hosts its command.

use super::message::Input;
use crate::Result;
use crate::app::os::hosting::Size;
use crate::app::workflow::attended::{Finish, Overview};
use ratatui::layout::Position;
use ratatui::text::Line;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) enum Steering {
    Type(Input),
    Resize(Size),
    /// So many rows towards the newest output.
    Scroll(isize),
    Stop,
}

pub(crate) struct News {
    /// `None` if it is as it was.
    pub picture: Option<Picture>,
    pub overview: Overview,
    pub at: Instant,
    pub elapsed: Duration,
    /// Once, when all has ended.
    pub finish: Option<Result<Finish>>,
    /// Keys were dropped, since the command reads none.
    pub has_lost_input: bool,
    /// No more is sent until this has been dropped, so news cannot pile up in front of a key.
    pub _receipt: Arc<()>,
}

/// The command's terminal: text and colours, with no control character and no secret.
#[derive(Clone, Debug, Default)]
pub(crate) struct Picture {
    pub lines: Vec<Line<'static>>,
    pub cursor: Option<Position>,
    /// How far it has been scrolled.
    pub rows_back: usize,
    /// More came than could be shown.
    pub has_skipped: bool,
}
