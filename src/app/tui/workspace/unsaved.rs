//! The unsaved work that earlier builders left, as it is offered.

use super::clock::Clock;
use super::connection::Connection;
use super::document::Document;
use super::draft::Draft;
use super::work::Work;
use crate::Result;
use crate::app::os::files::{shortened, shown};
use crate::text::count;
use std::path::PathBuf;

/// Unsaved work, as it was found on disk.
pub(crate) struct FoundWork {
    pub path: PathBuf,
    pub changed_at: Option<i64>,
    pub work: Result<Work>,
}

pub(crate) struct Unsaved {
    pub path: PathBuf,
    changed_at: Option<i64>,
    pub opened: Result<Box<(Draft, Document)>>,
}

impl Unsaved {
    pub fn of(FoundWork { path, changed_at, work }: FoundWork, connection: &Connection) -> Self {
        let opened = work.and_then(|work| {
            let (draft, document) = work.restore()?;
            connection.refuse_secret_in(&draft, &document)?;
            Ok(Box::new((draft, document)))
        });
        Self { path, changed_at, opened }
    }

    pub fn label(&self) -> String {
        match &self.opened {
            Ok(opened) => opened.1.label(),
            Err(_) => shown(self.path.file_name().unwrap_or_default().as_ref()),
        }
    }

    /// A few words that tell it from the others.
    pub fn outline(&self) -> String {
        let Ok((draft, _)) = self.opened.as_deref() else { return "cannot be opened".into() };

        let bucket = if draft.bucket.is_empty() { "no bucket yet" } else { &draft.bucket };
        let reach = if draft.is_whole_bucket() {
            "the whole bucket".into()
        } else {
            count(draft.paths().len(), "path")
        };
        format!("{bucket}, {reach}")
    }

    pub fn about(&self, clock: &Clock) -> String {
        let when = self.changed_at.map(|time| format!(" {}", clock.ago(time))).unwrap_or_default();
        match &self.opened {
            Ok(_) => format!(
                "The builder ended{when} with these changes unsaved. They stay until you restore or discard them."
            ),
            Err(error) => {
                format!("This draft cannot be opened: {}. It is {}", error.first(), shortened(&self.path))
            }
        }
    }
}
