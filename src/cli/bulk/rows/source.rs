//! Where rows come from, and whether their writer has paused.

use std::fs::File;
use std::io::{Read, StdinLock};
use std::time::Duration;

pub(in crate::cli::bulk) trait Source: Read {
    /// Whether nothing comes for this long, not even the end.
    fn is_silent_for(&self, _patience: Duration) -> bool {
        false
    }
}

impl Source for File {
    #[cfg(unix)]
    fn is_silent_for(&self, patience: Duration) -> bool {
        is_silent_for(self, patience)
    }
}

impl Source for StdinLock<'static> {
    /// Its own buffer is smaller than a chunk, so it is bypassed and hides nothing.
    #[cfg(unix)]
    fn is_silent_for(&self, patience: Duration) -> bool {
        is_silent_for(self, patience)
    }
}

#[cfg(unix)]
fn is_silent_for(source: &impl std::os::fd::AsFd, patience: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};

    // If it cannot be asked, reading finds out.
    let timeout = patience.try_into().unwrap_or_default();
    poll(&mut [PollFd::new(source, PollFlags::IN)], Some(&timeout)) == Ok(0)
}
