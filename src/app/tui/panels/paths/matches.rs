//! What each path matches in the bucket. One path is listed at a time, and only while it is in sight.

use crate::app::r2::listing::Failure;
use crate::app::r2::survey::Matches;
use crate::app::tui::component::Context;
use crate::app::tui::reply::Reply;
use crate::app::tui::task::{BucketPath, Task};
use crate::app::tui::widgets::marks;
use crate::app::tui::workspace::contents::{FilledPath, Heard, Source};
use crate::app::tui::workspace::{Draft, Update, Workspace};
use crate::policy::{PathKind, Template};
use crate::text::count;
use crate::text::words::join_some;

const MOST_NEIGHBOURS_NAMED: usize = 2;
const WHOLE_BUCKET: FilledPath = (PathKind::Prefix, String::new());

/// The last question, with the age of the contents that it was for.
#[derive(Default)]
pub(super) struct Surveys(Option<(Source, usize, FilledPath)>);

/// `None` while a variable has no value.
fn filled(path: &(PathKind, String), draft: &Draft) -> Option<FilledPath> {
    let template = Template::parse(&path.1).ok()?;
    Some((path.0, template.fill(|name| draft.values.get(name)).ok()?))
}

impl Surveys {
    /// Asks about the first of these rows that is not known yet.
    pub fn follow(&mut self, rows: impl Iterator<Item = usize>, cx: &mut Context<'_>) {
        let (workspace, draft, contents) = (cx.workspace, cx.workspace.draft(), cx.workspace.contents());
        if contents.why_no_matches().is_some() {
            self.0 = None;
            return;
        }

        // Nothing half typed is sent anywhere.
        let Some(account) = workspace.lister().filter(|_| workspace.pending_edit().is_none()) else { return };
        if self.is_waiting(workspace) {
            return;
        }

        let paths = rows.filter_map(|index| filled(draft.paths().get(index)?, draft));
        let mut wanted = paths.chain(draft.is_whole_bucket().then_some(WHOLE_BUCKET));
        let Some((kind, path)) = wanted.find(|path| contents.matches(path).is_none()) else { return };

        let asked = (workspace.source().clone(), contents.age(), (kind, path.clone()));
        self.0 = Some(asked.clone());

        let place = BucketPath { jurisdiction: draft.jurisdiction, bucket: draft.bucket.clone(), kind, path };
        let answered = move |outcome: Result<Matches, Failure>, _, cx: &mut Context<'_>| {
            let (source, age, path) = asked;
            cx.update(Update::Listed(source, Heard::Survey { age, path, outcome }.into()));
        };
        cx.start(Task::Survey(Box::new(account.clone()), place, Reply::to_flow(answered)));
    }

    fn is_waiting(&self, workspace: &Workspace) -> bool {
        let contents = workspace.contents();
        self.0.as_ref().is_some_and(|(source, age, path)| {
            (source, *age) == (workspace.source(), contents.age()) && contents.matches(path).is_none()
        })
    }
}

/// `None` until its listing has come.
pub(super) fn of<'a>(path: &(PathKind, String), workspace: &'a Workspace) -> Option<&'a Matches> {
    workspace.contents().matches(&filled(path, &workspace.shown().draft)?)
}

pub(super) fn of_whole_bucket(workspace: &Workspace) -> Option<&Matches> {
    workspace.contents().matches(&WHOLE_BUCKET)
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
