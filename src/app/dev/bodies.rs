//! The files of large bodies, and a body on its way to a client.

use crate::Result;
use crate::app::gateway::body::{Body, Failure, NextFrame};
use crate::app::os::{self, files};
use http_body_util::BodyExt;
use hyper::body::{Bytes, Frame, SizeHint};
use std::collections::{HashMap, HashSet, VecDeque};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll};

const FRAME_BYTES: u64 = 128 * 1024;

#[derive(Clone)]
pub(super) enum Content {
    Inline(Bytes),
    File(Arc<BodyFile>),
}

/// It is removed once nothing reads it, unless the store has a row for it.
pub(super) struct BodyFile {
    pub name: String,
    place: Place,
    is_kept: AtomicBool,
}

enum Place {
    Path(PathBuf),
    /// The system removes it when the process ends, however that ends.
    Unnamed(File),
}

pub(super) struct Files {
    folder: Option<PathBuf>,
    kept: HashMap<String, Arc<BodyFile>>,
    /// These two are the changes of the transaction that is under way.
    pub added: Vec<Arc<BodyFile>>,
    pub removed: Vec<String>,
}

impl Files {
    /// A file that is not among `names` is what a kill has left of an upload.
    pub fn open(folder: Option<PathBuf>, names: HashSet<String>) -> Result<Self> {
        let mut kept = HashMap::new();
        if let Some(folder) = &folder {
            files::create_folder(folder, files::Access::Private)
                .map_err(|error| files::write_failure(folder, &error))?;
            for path in files::entries(folder)? {
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                let is_kept = names.contains(&name) || !crate::secret::shape::is_hex(&name, 32);
                let file = BodyFile { name: name.clone(), place: Place::Path(path), is_kept: is_kept.into() };
                kept.extend(is_kept.then(|| (name, file.into())));
            }
        }
        Ok(Self { folder, kept, added: Vec::new(), removed: Vec::new() })
    }

    /// With a handle to write it by.
    pub fn create(&self) -> io::Result<(Arc<BodyFile>, File)> {
        let name = os::random_hex::<16>().map_err(io::Error::other)?;
        let (writer, place) = match self.folder.as_ref().map(|folder| folder.join(&name)) {
            Some(path) => (File::create_new(&path)?, Place::Path(path)),
            None => tempfile::tempfile().and_then(|file| Ok((file.try_clone()?, Place::Unnamed(file))))?,
        };
        Ok((BodyFile { name, place, is_kept: false.into() }.into(), writer))
    }

    pub fn named(&self, name: &str) -> Option<Arc<BodyFile>> {
        self.kept.get(name).cloned()
    }

    pub fn settle(&mut self, is_committed: bool) {
        for file in self.added.drain(..).filter(|_| is_committed) {
            file.is_kept.store(true, Relaxed);
            self.kept.insert(file.name.clone(), file);
        }
        for name in self.removed.drain(..).filter(|_| is_committed) {
            self.kept.remove(&name).iter().for_each(|file| file.is_kept.store(false, Relaxed));
        }
    }
}

impl Drop for BodyFile {
    fn drop(&mut self) {
        if let (Place::Path(path), false) = (&self.place, *self.is_kept.get_mut()) {
            // A file that cannot be removed now is removed at the next start.
            let _ = std::fs::remove_file(path);
        }
    }
}

/// Reads a range of some pieces, a frame at a time.
struct Download {
    /// With the range that is left of each.
    spans: VecDeque<(Content, Range<u64>)>,
    /// The open file of the first span.
    file: Option<File>,
    bytes_left: u64,
}

/// Each piece comes with its size.
pub(super) fn download(pieces: impl Iterator<Item = (Content, u64)>, range: Range<u64>) -> Body {
    let (mut spans, mut start) = (VecDeque::new(), 0);
    for (content, size) in pieces {
        let own = range.start.saturating_sub(start)..range.end.saturating_sub(start).min(size);
        spans.extend((!own.is_empty()).then_some((content, own)));
        start += size;
    }
    Download { spans, file: None, bytes_left: range.end - range.start }.boxed_unsync()
}

impl Download {
    fn next_frame(&mut self) -> io::Result<Option<Bytes>> {
        let Some((content, range)) = self.spans.front_mut() else { return Ok(None) };
        let bytes = match content {
            Content::Inline(bytes) => bytes.slice(range.start as usize..range.end as usize),
            Content::File(stored) => {
                let mut file: &File = match (&stored.place, &mut self.file) {
                    (Place::Unnamed(file), _) => file,
                    (Place::Path(_), Some(file)) => file,
                    (Place::Path(path), unopened) => unopened.insert(File::open(path)?),
                };
                // Downloads share an unnamed file's position, but only this thread moves it.
                file.seek(SeekFrom::Start(range.start))?;
                let mut frame = vec![0; FRAME_BYTES.min(range.end - range.start) as usize];
                file.read_exact(&mut frame)?;
                frame.into()
            }
        };

        range.start += bytes.len() as u64;
        self.bytes_left -= bytes.len() as u64;
        if range.is_empty() {
            self.spans.pop_front();
            self.file = None;
        }
        Ok(Some(bytes))
    }
}

impl hyper::body::Body for Download {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> NextFrame {
        Poll::Ready(self.next_frame()?.map(|bytes| Ok(Frame::data(bytes))))
    }

    fn is_end_stream(&self) -> bool {
        self.spans.is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.bytes_left)
    }
}
