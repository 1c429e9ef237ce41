//! What listings have shown, kept for as long as the builder runs so that nothing is asked twice.

mod folder;

pub(crate) use folder::{Folder, ItemId, Order};

use super::{Connection, Draft, Workspace};
use crate::app::parent::Account;
use crate::app::r2::listing::{Cause, Failure, Page};
use crate::app::r2::survey::Matches;
use crate::policy::{Jurisdiction, PathKind};
use crate::{Error, Result};
use std::collections::{HashMap, HashSet, VecDeque};

/// Past this, the folders that were listed first are forgotten.
const MOST_ITEMS: usize = 400_000;

pub(crate) type FilledPath = (PathKind, String);

/// Whose bucket, and which.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    reader: Reader,
    bucket: String,
}

/// A parent at one of its hosts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Reader {
    access_key_id: String,
    endpoint: String,
    jurisdiction: Jurisdiction,
}

/// An answer carries the age of the contents that it was asked for, so none from before a refresh is taken.
pub(crate) enum Heard {
    Listing {
        age: usize,
        folder: String,
        number: usize,
        outcome: Result<Page, Failure>,
    },
    Survey {
        age: usize,
        path: FilledPath,
        outcome: Result<Matches, Failure>,
    },
    /// All that the parent's account has.
    Buckets(HashSet<String>),
    ParentRefused(Error),
    Browsed(Trail),
    /// The bucket may have changed.
    Outdated,
    /// What has failed is to be tried again.
    Retry,
}

/// Where the browser was.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trail {
    pub folder: String,
    /// The key under the cursor, by folder.
    pub selected: HashMap<String, String>,
    pub order: Order,
}

/// What has been listed of one bucket.
#[derive(Default)]
pub(crate) struct Contents {
    age: usize,
    folders: HashMap<String, Folder>,
    matches: HashMap<FilledPath, Matches>,
    /// After one refusal, nothing is listed unasked.
    refusal: Option<Failure>,
    survey_failure: Option<Failure>,
    pub trail: Trail,
}

#[derive(Default)]
pub(super) struct Listings {
    by_source: HashMap<Source, Contents>,
    unlisted: Contents,
    buckets: HashMap<Reader, HashSet<String>>,
    /// By access key ID.
    refusals: HashMap<String, Error>,
    oldest_first: VecDeque<(Source, String)>,
}

impl Workspace {
    /// Who lists the bucket. `None` while there is none, or what is shown could be the secret.
    pub fn lister(&self) -> Option<&Account> {
        self.connection.account().filter(|_| !self.shown.draft.bucket.is_empty() && !self.shown.is_veiled())
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// What listings have shown of the bucket on the screen.
    pub fn contents(&self) -> &Contents {
        self.listings.of(&self.source)
    }

    /// Why R2 has refused the parent's own keys, unless it has taken them since.
    pub fn parent_refusal(&self) -> Option<&Error> {
        self.listings.refusal_of(&self.source)
    }

    pub fn is_refusal_overruled(&self) -> bool {
        self.is_refusal_overruled
    }

    /// Whether a listing has shown that the parent's account has no such bucket.
    pub fn lacks_bucket(&self) -> bool {
        self.listings.lacks(&self.source)
    }
}

impl Source {
    pub(super) fn of(connection: &Connection, draft: &Draft) -> Self {
        let parent = connection.outline();
        let reader = Reader {
            access_key_id: parent.access_key_id().to_owned(),
            endpoint: parent.endpoint().origin.url().to_owned(),
            jurisdiction: draft.jurisdiction.unwrap_or(connection.own_jurisdiction()),
        };
        Self { reader, bucket: draft.bucket.clone() }
    }
}

impl Contents {
    /// How often they have been forgotten.
    pub fn age(&self) -> usize {
        self.age
    }

    /// `None` until its first page, or a failure, has come.
    pub fn folder(&self, prefix: &str) -> Option<&Folder> {
        self.folders.get(prefix)
    }

    pub fn matches(&self, path: &FilledPath) -> Option<&Matches> {
        self.matches.get(path)
    }

    pub fn refusal(&self) -> Option<&Failure> {
        self.refusal.as_ref()
    }

    pub fn why_no_matches(&self) -> Option<&str> {
        self.refusal.as_ref().or(self.survey_failure.as_ref()).map(|failure| failure.error.first().message())
    }

    fn is_not_found(&self) -> bool {
        self.refusal.as_ref().is_some_and(|refusal| refusal.cause == Cause::NoSuchBucket)
    }

    fn forget_failures(&mut self) {
        (self.refusal, self.survey_failure) = (None, None);
        self.folders.values_mut().for_each(Folder::forget_failure);
    }
}

impl Listings {
    pub fn of(&self, source: &Source) -> &Contents {
        self.by_source.get(source).unwrap_or(&self.unlisted)
    }

    pub fn refusal_of(&self, source: &Source) -> Option<&Error> {
        self.refusals.get(&source.reader.access_key_id)
    }

    pub fn lacks(&self, source: &Source) -> bool {
        let is_unlisted = self.buckets.get(&source.reader).is_some_and(|all| !all.contains(&source.bucket));
        !source.bucket.is_empty() && (is_unlisted || self.of(source).is_not_found())
    }

    /// The same key ID may have come with a better secret.
    pub fn forget_failures(&mut self) {
        self.refusals.clear();
        self.by_source.values_mut().for_each(Contents::forget_failures);
    }

    pub fn hear(&mut self, source: Source, heard: Heard) {
        let contents = self.by_source.entry(source.clone()).or_default();

        match heard {
            Heard::Listing { age, .. } | Heard::Survey { age, .. } if age != contents.age => {}
            Heard::Listing { folder, number, outcome, .. } => {
                self.note_outcome(&source, outcome.as_ref().err());
                self.add_page(source, folder, number, outcome);
            }
            Heard::Survey { path, outcome: Ok(matches), .. } => {
                contents.matches.insert(path, matches);
                self.note_outcome(&source, None);
            }
            Heard::Survey { outcome: Err(failure), .. } => {
                contents.survey_failure = Some(failure.clone());
                self.note_outcome(&source, Some(&failure));
            }
            Heard::Buckets(names) => self.set_buckets(source.reader, names),
            Heard::ParentRefused(error) => drop(self.refusals.insert(source.reader.access_key_id, error)),
            Heard::Browsed(trail) => contents.trail = trail,
            Heard::Retry => contents.forget_failures(),
            Heard::Outdated => {
                let trail = std::mem::take(&mut contents.trail);
                *contents = Contents { age: contents.age + 1, trail, ..Contents::default() };
                self.oldest_first.retain(|(own, _)| *own != source);
            }
        }
    }

    /// A bucket that was missing may have been made since.
    fn set_buckets(&mut self, reader: Reader, names: HashSet<String>) {
        for (source, contents) in &mut self.by_source {
            if source.reader == reader && names.contains(&source.bucket) && contents.is_not_found() {
                contents.forget_failures();
            }
        }

        self.refusals.remove(&reader.access_key_id);
        self.buckets.insert(reader, names);
    }

    /// Any answer also says whether the parent is taken, and whether the bucket is there.
    fn note_outcome(&mut self, source: &Source, failure: Option<&Failure>) {
        let Some(failure) = failure else {
            self.refusals.remove(&source.reader.access_key_id);
            if let Some(all) = self.buckets.get_mut(&source.reader) {
                all.insert(source.bucket.clone());
            }
            return;
        };

        if failure.cause == Cause::ParentRefused {
            self.refusals.insert(source.reader.access_key_id.clone(), failure.error.clone());
        }
        if failure.cause != Cause::Other {
            self.by_source.entry(source.clone()).or_default().refusal = Some(failure.clone());
        }
    }

    fn add_page(&mut self, source: Source, prefix: String, number: usize, outcome: Result<Page, Failure>) {
        let folders = &mut self.by_source.entry(source.clone()).or_default().folders;
        let folder = folders.entry(prefix.clone()).or_insert_with(|| Folder::new(prefix.clone()));
        folder.add(number, outcome);

        let newest = (source, prefix);
        self.oldest_first.retain(|own| *own != newest);
        self.oldest_first.push_back(newest);
        self.forget_oldest();
    }

    fn forget_oldest(&mut self) {
        let all = self.by_source.values().flat_map(|contents| contents.folders.values());
        let mut items: usize = all.map(Folder::len).sum();

        while items > MOST_ITEMS
            && self.oldest_first.len() > 1
            && let Some((source, prefix)) = self.oldest_first.pop_front()
        {
            let forgotten =
                self.by_source.get_mut(&source).and_then(|contents| contents.folders.remove(&prefix));
            items -= forgotten.map_or(0, |folder| folder.len());
        }
    }
}
