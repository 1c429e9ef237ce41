//! What each path matches in the bucket. One path is listed at a time, and only while it is in sight.

use crate::Result;
use crate::app::r2::survey::Matches;
use crate::app::tui::component::Context;
use crate::app::tui::reply::Reply;
use crate::app::tui::task::{BucketPath, Task};
use crate::app::tui::widgets::marks;
use crate::app::tui::workspace::{Draft, Workspace};
use crate::policy::{Jurisdiction, PathKind, Template};
use crate::text::{count, join_some};
use std::collections::HashMap;

const MOST_NEIGHBOURS_NAMED: usize = 2;

type FilledPath = (PathKind, String);

/// Whose bucket, which, and since when.
#[derive(PartialEq, Eq)]
struct Source {
    access_key_id: String,
    endpoint: String,
    jurisdiction: Option<Jurisdiction>,
    bucket: String,
    runs_ended: usize,
}

impl Source {
    fn of(workspace: &Workspace) -> Self {
        let (parent, draft) = (workspace.connection().outline(), &workspace.shown().draft);
        Self {
            access_key_id: parent.access_key_id().to_owned(),
            endpoint: parent.endpoint().origin.url().to_owned(),
            jurisdiction: draft.jurisdiction,
            bucket: draft.bucket.clone(),
            runs_ended: workspace.runs_ended(),
        }
    }
}

#[derive(Default)]
pub(super) struct Surveys {
    source: Option<Source>,
    known: HashMap<FilledPath, Matches>,
    asked: Option<FilledPath>,
    /// After one failure, this bucket is left alone.
    failure: Option<String>,
}

/// `None` while a variable has no value.
fn filled(path: &(PathKind, String), draft: &Draft) -> Option<FilledPath> {
    let template = Template::parse(&path.1).ok()?;
    Some((path.0, template.fill(|name| draft.values.get(name)).ok()?))
}

impl Surveys {
    /// Asks about the first of these rows that is not known yet.
    pub fn follow(
        &mut self,
        reply: Reply<Result<Matches>>,
        rows: impl Iterator<Item = usize>,
        cx: &mut Context<'_>,
    ) {
        let (workspace, draft) = (cx.workspace, cx.workspace.draft());
        // Nothing half typed, and nothing that could be the secret, is sent anywhere.
        let is_settled = workspace.pending_edit().is_none() && !workspace.shown().is_veiled();
        let Some(account) =
            workspace.connection().account().filter(|_| is_settled && !draft.bucket.is_empty())
        else {
            return;
        };

        let source = Some(Source::of(workspace));
        if self.source != source {
            *self = Self { source, ..Self::default() };
        }
        if self.asked.is_some() || self.failure.is_some() {
            return;
        }

        let mut paths = rows.filter_map(|index| filled(draft.paths().get(index)?, draft));
        self.asked = paths.find(|path| !self.known.contains_key(path));
        if let Some((kind, path)) = self.asked.clone() {
            let place =
                BucketPath { jurisdiction: draft.jurisdiction, bucket: draft.bucket.clone(), kind, path };
            cx.start(Task::Survey(Box::new(account.clone()), place, reply));
        }
    }

    /// A newer question replaces the job of an older one, so the answer is to `asked`, if that still stands.
    pub fn answered(&mut self, outcome: Result<Matches>) {
        match (self.asked.take(), outcome) {
            (Some(path), Ok(matches)) => drop(self.known.insert(path, matches)),
            (Some(_), Err(error)) => self.failure = Some(error.first().message().to_owned()),
            (None, _) => {}
        }
    }

    fn is_current(&self, workspace: &Workspace) -> bool {
        self.source == Some(Source::of(workspace))
    }

    pub fn of(&self, path: &(PathKind, String), workspace: &Workspace) -> Option<&Matches> {
        self.known.get(&filled(path, &workspace.shown().draft)?).filter(|_| self.is_current(workspace))
    }

    pub fn failure(&self, workspace: &Workspace) -> Option<&str> {
        self.failure.as_deref().filter(|_| self.is_current(workspace))
    }
}

/// `318 objects, 1.2 GB`.
pub(super) fn in_words(matches: &Matches) -> String {
    match matches.objects {
        _ if matches.has_more && matches.objects >= 1000 => "1,000+ objects".into(),
        objects if matches.has_more => format!("{objects}+ objects"),
        0 => "matches nothing yet".into(),
        objects => format!("{}, {}", count(objects, "object"), marks::size(matches.bytes)),
    }
}

pub(super) fn neighbours_in_words(matches: &Matches) -> Option<String> {
    let names = join_some(&matches.neighbours, MOST_NEIGHBOURS_NAMED, "and");
    (!names.is_empty()).then(|| format!("also catches {names}"))
}
