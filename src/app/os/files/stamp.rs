//! Whether a file may have changed, told without reading it.

use std::path::Path;
use std::time::SystemTime;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    /// It is missing, or cannot be looked at.
    Unseen,
    Seen {
        identity: Identity,
        length: u64,
        modified: Option<SystemTime>,
        /// Unlike `modified`, a program cannot set it back.
        status_changed: (i64, i64),
    },
}

/// Which file it is, whatever its name. Windows does not say, so there all are alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Identity {
    device: u64,
    number: u64,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        path.metadata().map_or(Self::Unseen, |found| Self::Seen {
            identity: Identity::of(&found),
            length: found.len(),
            modified: found.modified().ok(),
            status_changed: status_changed(&found),
        })
    }
}

#[cfg(unix)]
fn status_changed(found: &std::fs::Metadata) -> (i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (found.ctime(), found.ctime_nsec())
}

#[cfg(windows)]
fn status_changed(_: &std::fs::Metadata) -> (i64, i64) {
    (0, 0)
}

impl Identity {
    #[cfg(unix)]
    pub fn of(found: &std::fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self { device: found.dev(), number: found.ino() }
    }

    #[cfg(windows)]
    pub fn of(_: &std::fs::Metadata) -> Self {
        Self::default()
    }
}
