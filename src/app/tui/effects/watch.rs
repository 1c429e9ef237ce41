//! Notices that the open policy's file has changed. It looks before every message, so no key acts on an older file.

use crate::Result;
use crate::app::os::files::{self, Stamp};
use crate::app::store::library::{Loaded, Place};
use crate::app::tui::workspace::Document;
use crate::secret::sha256_hex;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Two writes this close may leave the same stamp, on a disk that keeps time coarsely.
const COARSEST_TIME: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Watch(Option<Watched>);

struct Watched {
    path: PathBuf,
    opened_as: String,
    /// A pipe gives its text only once.
    is_a_file: bool,
    /// `None` if it could not be read.
    last_digest: Option<String>,
    stamp: Option<(Stamp, Instant)>,
}

impl Watch {
    /// What the file holds, if that has changed since the last look.
    pub fn look(&mut self, document: &Document) -> Option<Result<Box<Loaded>>> {
        let source = document.source();
        self.0.take_if(|watched| Some((&*watched.path, &*watched.opened_as)) != source);

        let (path, digest) = source?;
        let watched = self.0.get_or_insert_with(|| Watched {
            path: path.to_owned(),
            opened_as: digest.to_owned(),
            is_a_file: !files::is_pipe_or_device(path),
            last_digest: Some(digest.to_owned()),
            stamp: None,
        });
        watched.may_have_changed().then(|| watched.read())?
    }
}

impl Watched {
    fn may_have_changed(&mut self) -> bool {
        let stamp = Stamp::of(&self.path);
        match &self.stamp {
            _ if !self.is_a_file => false,
            Some((known, since)) if *known == stamp => since.elapsed() < COARSEST_TIME,
            _ => {
                self.stamp = Some((stamp, Instant::now()));
                true
            }
        }
    }

    fn read(&mut self) -> Option<Result<Box<Loaded>>> {
        let bytes = files::open_ordinary(&self.path).and_then(files::read_bytes);
        let digest = bytes.as_ref().ok().map(|bytes| sha256_hex(bytes));
        if std::mem::replace(&mut self.last_digest, digest) == self.last_digest {
            return None;
        }

        Some(bytes.and_then(|bytes| Place::File(self.path.clone()).load_from(&bytes)).map(Box::new))
    }
}
