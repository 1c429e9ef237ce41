//! The two commands that can widen a policy by more than their key shows: a fix, and the whole bucket.

use crate::app::r2::survey::Matches;
use crate::app::tui::dialogs::path_editor;
use crate::app::tui::panels::matches;
use crate::app::tui::prelude::*;
use crate::policy::lint::{Field, Fix, Lint};
use crate::policy::{PathKind, Template};
use crate::text::quoted;
use crate::text::words::join_some;

const MOST_GAINS_NAMED: usize = 4;

pub(crate) fn choose_whole_bucket(cx: &mut Context<'_>) {
    cx.focus(Panel::Paths);
    let text = match &cx.workspace.draft {
        draft if draft.is_whole_bucket() => {
            return cx.say(Mood::Plain, "It is the whole bucket already. p narrows it to a prefix.");
        }
        draft if draft.paths().is_empty() => "This opens every key in the bucket.".into(),
        draft => {
            format!("This drops {}, and opens every key in the bucket.", count(draft.paths().len(), "path"))
        }
    };
    let question = Reader::question("The whole bucket", text).refusal("keep it as it is");
    cx.open(question.answer("open the whole bucket", |cx| cx.edit(Edit::WholeBucket)).harmful());
}

pub(crate) fn first_to_fix(workspace: &Workspace) -> Option<usize> {
    workspace.shown.lints.iter().position(|lint| lint.fix.is_some())
}

/// `index` is among the warnings on the screen.
pub(crate) fn fix(index: Option<usize>, cx: &mut Context<'_>) {
    let warnings = &cx.workspace.shown.lints;
    let Some(warning) = index.and_then(|index| warnings.get(index)) else {
        let by_hand = warnings.first().map(|warning| format!("This needs you: {}.", warning.help));
        return cx.say(Mood::Plain, by_hand.unwrap_or("There is nothing to fix.".into()));
    };
    let Some(edit) = edit_for(warning, &cx.workspace.draft) else { return path_editor::add_prefix(cx) };
    let matches =
        if let Field::Path(place) = warning.field { matches::at(place, cx.workspace) } else { None };

    if let Some(lost) =
        matches.and_then(|matches| key_lost_with_all_others(&edit, matches, &cx.workspace.draft))
    {
        let words =
            format!("Not fixed: it would match nothing, and now it matches keys such as {}.", quoted(lost));
        return cx.say(Mood::Warning, words);
    }

    let result = result_of(warning, &edit);
    let gained = edit.applied_to(&cx.workspace.draft).gains_over(&cx.workspace.draft);
    let fix = move |cx: &mut Context<'_>| {
        cx.say(Mood::Good, format!("Fixed: {result}."));
        cx.edit(edit);
    };
    if gained.is_empty() {
        return fix(cx);
    }

    let gained: Vec<String> = gained.iter().map(ToString::to_string).collect();
    let gained = join_some(&gained, MOST_GAINS_NAMED, "and");
    let text = format!("Now, {}. The fix grants what the policy does not: {gained}.", warning.message);
    let question = Reader::question("This fix widens the policy", text).refusal("keep it as it is");
    cx.open(question.answer("widen it", fix).harmful());
}

/// One of the keys that the path matches now, if the edit would leave it with none of them.
fn key_lost_with_all_others<'a>(edit: &Edit, matches: &'a Matches, draft: &Draft) -> Option<&'a str> {
    let Edit::PutPaths { paths, .. } = edit else { return None };
    let (kind, path) = paths.first()?;
    let path = Template::parse(path).and_then(|path| path.fill(|name| draft.values.get(name))).ok()?;

    let is_kept = |key: &str| if *kind == PathKind::Prefix { key.starts_with(&path) } else { key == path };
    let is_any_kept = matches.sample.iter().any(|item| is_kept(&item.key))
        || matches.folder.as_deref().is_some_and(is_kept);

    matches.sample.first().filter(|_| !is_any_kept).map(|item| item.key.as_str())
}

fn result_of(warning: &Lint, edit: &Edit) -> String {
    match (&warning.fix, edit) {
        (Some(Fix::ReplacePath(kind, path)), _) => format!("it is now the {} {}", kind.name(), quoted(path)),
        (Some(Fix::AddActions(actions)), _) => format!("added {}", actions.names().join(", ")),
        (_, Edit::Scope(scope)) => format!("the scope is now {scope}"),
        (_, Edit::Ttl(ttl)) => format!("it now lasts {ttl}"),
        _ => "removed the path that another covers".into(),
    }
}

/// `None` for the fix that needs the operator to type a path.
pub(super) fn edit_for(warning: &Lint, draft: &Draft) -> Option<Edit> {
    let path_index = if let Field::Path(index) = warning.field { Some(index) } else { None };

    Some(match warning.fix.clone()? {
        Fix::AddPrefix => return None,
        Fix::ReplacePath(kind, path) => Edit::put_path(path_index, kind, path),
        Fix::RemovePath => Edit::RemovePaths(vec![path_index?]),
        Fix::AddActions(actions) => Edit::Actions(draft.actions.union(actions)),
        Fix::SetScope(scope) => Edit::Scope(scope),
        Fix::SetTtl(ttl) => Edit::Ttl(ttl),
    })
}
