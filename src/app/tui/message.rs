//! What the app hears from outside, and what it asks of it.

use super::key::Key;
use super::task::Task;
use super::then::Then;
use super::workspace::{FoundWork, Work};
use crate::Result;
use crate::app::store::config::Config;
use crate::app::store::library::Loaded;
use crate::secret::Secret;
use ratatui::layout::Position;
use std::path::PathBuf;

pub(crate) type JobId = u64;

pub(crate) enum Message {
    Started {
        abandoned: Result<Vec<FoundWork>>,
        config: Result<Config>,
    },
    /// Whether the draft is being kept on disk. It comes when that changes.
    Autosaved(Result<()>),
    /// An abandoned draft, and its place in the trash.
    Discarded(PathBuf, Result<PathBuf>),
    /// What the open policy's file holds now.
    FileChanged(Result<Box<Loaded>>),
    Input(Input),
    Resized,
    /// From a job that goes on.
    Progress(JobId, Then),
    Finished(JobId, Then),
    #[cfg(unix)]
    AskedToSuspend,
    Ended(Exit),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Key(Key),
    /// Between the terminal's brackets.
    Paste(Secret),
    /// Characters that were waiting together: a paste without brackets.
    Burst(Secret),
    /// The line end after a burst of one line. It confirms a field that took the burst, and does nothing else.
    BurstEnd,
    Click(Position),
    /// With the arrow key that goes the same way.
    Wheel(Position, Key),
}

pub(crate) enum Effect {
    Start(JobId, Task),
    Cancel(JobId),
    /// The abandoned draft at this path is open now.
    Adopt(PathBuf),
    Discard(PathBuf),
    KeepInTrash(Box<Work>),
    /// Ctrl-Z stops the whole job, as the terminal would. A signal sent to us stops only us.
    Suspend {
        whole_job: bool,
    },
    Repaint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The operator has saved, or chosen not to.
    Settled,
    /// Ctrl-C, which asks nothing, so unsaved work is kept.
    Interrupted,
    Signal(u8),
}

impl Exit {
    pub const HANG_UP: Self = Self::Signal(1);
}
