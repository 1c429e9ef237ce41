//! Asks for those pages of a folder that the workspace still lacks.

use super::component::Context;
use super::task::{Listing, Task};
use super::then::Reply;
use super::workspace::contents::{Folder, Heard, Source};
use super::workspace::{Update, Workspace};
use crate::Result;
use crate::app::r2::listing::{End, Failure, MAX_PAGES, Page, Pages, Subject};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// It has one question open at a time. A new one replaces the last.
#[derive(Default)]
pub(crate) struct Lister(Option<Asked>);

#[derive(Clone)]
struct Asked {
    source: Source,
    age: usize,
    folder: String,
    /// How many pages there will be once it is answered, at most.
    until: usize,
}

impl Lister {
    /// All of it, while the screen says that it waits.
    pub fn want_all(&mut self, folder: &str, cx: &mut Context<'_>) {
        self.want(folder, MAX_PAGES, Task::List, cx);
    }

    /// One more page, unseen, and not after a refusal.
    pub fn want_page(&mut self, folder: &str, cx: &mut Context<'_>) {
        let contents = cx.workspace.contents();
        if contents.refusal().is_none() {
            self.want(folder, contents.folder(folder).map_or(0, Folder::pages) + 1, Task::Peek, cx);
        }
    }

    /// The folder whose answer is still to come.
    pub fn awaited(&self, workspace: &Workspace) -> Option<&str> {
        let (asked, contents) = (self.0.as_ref()?, workspace.contents());
        let is_current = (&asked.source, asked.age) == (workspace.source(), contents.age());
        let is_answered = |known: &Folder| known.end().is_some() || known.pages() >= asked.until;

        (is_current && !contents.folder(&asked.folder).is_some_and(is_answered)).then_some(&asked.folder)
    }

    fn want(&mut self, folder: &str, until: usize, task: fn(Listing) -> Task, cx: &mut Context<'_>) {
        let (workspace, known) = (cx.workspace, cx.workspace.contents().folder(folder));
        let Some(account) = workspace.lister() else { return };
        if self.awaited(workspace) == Some(folder) {
            return;
        }
        if known.is_some_and(|known| known.end().is_some()) {
            // A failure may be forgotten, and then it is asked for anew.
            self.0.take_if(|asked| asked.folder == folder);
            return;
        }

        let asked = Asked {
            source: workspace.source().clone(),
            age: workspace.contents().age(),
            folder: folder.into(),
            until,
        };
        let first = known.map_or(0, Folder::pages);
        let (on_page, on_end) = asked.replies(first);
        self.0 = Some(asked);

        let draft = &workspace.shown.draft;
        cx.start(task(Listing {
            account: Box::new(account.clone()),
            jurisdiction: draft.jurisdiction,
            subject: Subject::Folder { bucket: draft.bucket.clone(), prefix: folder.into() },
            pages: Pages { from: known.and_then(Folder::next_token).map(str::to_owned), most: until - first },
            on_page,
            on_end,
        }));
    }
}

impl Asked {
    fn replies(&self, first: usize) -> (Reply<Page>, Reply<Result<End, Failure>>) {
        let (asked, next_number) = (self.clone(), Arc::new(AtomicUsize::new(first)));
        let hear = move |outcome: Result<Page, Failure>, cx: &mut Context<'_>| {
            let (Self { source, age, folder, .. }, number) =
                (asked, next_number.fetch_add(1, Ordering::Relaxed));
            cx.update(Update::Listed(source, Heard::Listing { age, folder, number, outcome }.into()));
        };

        let hear_page = hear.clone();
        let ended = move |outcome: Result<End, Failure>, cx: &mut Context<'_>| {
            if let Err(failure) = outcome {
                hear(Err(failure), cx);
            }
        };
        (Reply::new(move |page, cx| hear_page(Ok(page), cx)), Reply::new(ended))
    }
}

/// `a/` for `a/b/` and for `a/c`. The top of the bucket has none.
pub(crate) fn folder_above(key: &str) -> Option<&str> {
    (!key.is_empty()).then(|| folder_of(key.strip_suffix('/').unwrap_or(key)))
}

/// The text up to its last `/`.
pub(crate) fn folder_of(text: &str) -> &str {
    &text[..text.rfind('/').map_or(0, |slash| slash + 1)]
}
