//! Where rows come from, and whether their writer has paused.

use std::fs::File;
use std::io::Read;
use std::time::Duration;

#[cfg(unix)]
pub(in crate::app::cli::bulk) use polled::standard_input;
#[cfg(windows)]
pub(in crate::app::cli::bulk) use relayed::standard_input;

pub(in crate::app::cli::bulk) trait Source: Read {
    /// Whether nothing comes for this long, not even the end.
    fn is_silent_for(&mut self, _patience: Duration) -> bool {
        false
    }

    /// Whether the next read is known not to wait.
    fn is_ready(&mut self) -> bool {
        false
    }
}

impl Source for File {
    #[cfg(unix)]
    fn is_ready(&mut self) -> bool {
        polled::is_ready(self)
    }

    #[cfg(unix)]
    fn is_silent_for(&mut self, patience: Duration) -> bool {
        polled::is_silent_for(self, patience)
    }
}

#[cfg(unix)]
mod polled {
    use super::{Duration, Source};
    use rustix::event::{PollFd, PollFlags, poll};
    use std::io::StdinLock;

    pub(in crate::app::cli::bulk) fn standard_input() -> impl Source {
        std::io::stdin().lock()
    }

    impl Source for StdinLock<'static> {
        /// Its own buffer is smaller than a chunk, so it is bypassed and hides nothing.
        fn is_silent_for(&mut self, patience: Duration) -> bool {
            is_silent_for(self, patience)
        }

        fn is_ready(&mut self) -> bool {
            is_ready(self)
        }
    }

    /// macOS cannot poll a terminal, and says so with another flag.
    pub(super) fn is_ready(source: &impl std::os::fd::AsFd) -> bool {
        let mut asked = [PollFd::new(source, PollFlags::IN)];
        poll(&mut asked, Some(&Default::default())).is_ok() && asked[0].revents().contains(PollFlags::IN)
    }

    pub(super) fn is_silent_for(source: &impl std::os::fd::AsFd, patience: Duration) -> bool {
        // If it cannot be asked, reading finds out.
        let timeout = patience.try_into().unwrap_or_default();
        poll(&mut [PollFd::new(source, PollFlags::IN)], Some(&timeout)) == Ok(0)
    }
}

/// Windows cannot poll a pipe, so a thread reads ahead.
#[cfg(windows)]
mod relayed {
    use super::{Duration, Read, Source};
    use std::collections::VecDeque;
    use std::io::{self, BufRead};
    use std::sync::mpsc::{self, Receiver, RecvTimeoutError};

    struct Relayed {
        chunks: Receiver<io::Result<Vec<u8>>>,
        /// What came while we only wanted to know if anything would.
        early: Option<io::Result<Vec<u8>>>,
        unread: VecDeque<u8>,
    }

    pub(in crate::app::cli::bulk) fn standard_input() -> impl Source {
        let (sender, chunks) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let mut input = io::stdin().lock();
            loop {
                let chunk = input.fill_buf().map(<[u8]>::to_vec);
                let length = chunk.as_ref().map_or(0, Vec::len);
                input.consume(length);
                if sender.send(chunk).is_err() || length == 0 {
                    return;
                }
            }
        });
        Relayed { chunks, early: None, unread: VecDeque::new() }
    }

    impl Read for Relayed {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.unread.is_empty() {
                // The thread leaves only after it has sent the end or a failure.
                let chunk = self.early.take().or_else(|| self.chunks.recv().ok());
                self.unread = chunk.transpose()?.unwrap_or_default().into();
            }
            self.unread.read(buffer)
        }
    }

    impl Source for Relayed {
        fn is_silent_for(&mut self, patience: Duration) -> bool {
            if self.early.is_some() || !self.unread.is_empty() {
                return false;
            }

            match self.chunks.recv_timeout(patience) {
                Ok(chunk) => self.early = Some(chunk),
                Err(RecvTimeoutError::Disconnected) => {}
                Err(RecvTimeoutError::Timeout) => return true,
            }
            false
        }
    }
}
