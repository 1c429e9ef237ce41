//! What each path matches in the bucket. One path is listed at a time, and only while it is in sight.

use crate::app::r2::listing::{Failure, Item};
use crate::app::r2::survey::Matches;
use crate::app::tui::lister::folder_of;
use crate::app::tui::prelude::*;
use crate::app::tui::task::BucketPath;
use crate::app::tui::workspace::contents::{FilledPath, Heard, Source};
use crate::policy::{PathKind, Template};
use crate::text::quoted;
use crate::text::words::join_some;
use ratatui::widgets::{Block, Borders, Row, Table};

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
        let (workspace, draft, contents) = (cx.workspace, &cx.workspace.draft, cx.workspace.contents());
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
        let answered = move |outcome: Result<Matches, Failure>, cx: &mut Context<'_>| {
            let (source, age, path) = asked;
            cx.update(Update::Listed(source, Heard::Survey { age, path, outcome }.into()));
        };
        cx.start(Task::Survey(Box::new(account.clone()), place, Reply::new(answered)));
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
    workspace.contents().matches(&filled(path, &workspace.shown.draft)?)
}

pub(super) fn of_whole_bucket(workspace: &Workspace) -> Option<&Matches> {
    workspace.contents().matches(&WHOLE_BUCKET).filter(|found| found.objects > 0)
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

/// What the open prefix at this place catches beside the folder of its name. Only real names are given.
pub(super) fn neighbours(place: usize, workspace: &Workspace) -> String {
    let draft = &workspace.shown.draft;
    let path = draft.paths().get(place).and_then(|path| filled(path, draft)).unwrap_or(WHOLE_BUCKET);

    // While it is being typed, only the completion's listing is there.
    let folder = workspace.contents().folder(folder_of(&path.1));
    let listed = folder.into_iter().flat_map(|folder| folder.starting_with(&path.1));
    let listed =
        listed.map(|item| item.key.clone()).filter(|key| key.trim_end_matches('/') != path.1).take(100);
    let found = workspace.contents().matches(&path);
    let names = found.map_or_else(|| listed.collect(), |found| found.neighbours.clone());

    match join_some(&names, MOST_NEIGHBOURS_NAMED, "and") {
        names if names.is_empty() => "with no closing /, it matches longer names too".into(),
        names => format!("also catches {names}"),
    }
}

/// Rows that the form leaves free show what the path at this place reaches.
pub(super) fn draw_sample(frame: &mut Frame<'_>, area: Rect, place: usize, workspace: &Workspace) {
    let Some(path) = workspace.draft.paths().get(place) else { return };
    if let Some(failure) = workspace.contents().why_no_matches() {
        let lines = paragraph(FAINT, &format!("Matches are not shown: {failure}."), area.width);
        return frame.render_widget(Paragraph::new(lines), area);
    }
    let Some(found) = of(path, workspace).filter(|found| !found.sample.is_empty()) else { return };

    let title = span(FAINT, format!("Now in the bucket for {} ", quoted(&path.1)));
    let rule = Block::new().borders(Borders::TOP).border_style(FAINT).title(title);
    let row = |item: &Item| {
        let size = Line::from(marks::size(item.size.unwrap_or(0))).right_aligned();
        Row::new([fit::middle(span(FAINT, &item.key).into(), usize::from(area.width) - 10), size])
    };
    let table = Table::new(found.sample.iter().map(row), [Fill(1), Length(9)]);
    frame.render_widget(table.style(FAINT).block(rule), area);
}

/// `None` until its listing has come.
pub(crate) fn at(place: usize, workspace: &Workspace) -> Option<&Matches> {
    of(workspace.draft.paths().get(place)?, workspace)
}
