//! The two commands that can widen a policy by more than their key shows: a fix, and the whole bucket.

use crate::app::r2::survey::Matches;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Request};
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::key::Key::Char;
use crate::app::tui::panel::Panel;
use crate::app::tui::status::{Mood, Status};
use crate::app::tui::workspace::{Draft, Edit, Update};
use crate::policy::lint::{Field, Fix, Lint};
use crate::policy::{PathKind, Template};
use crate::text::words::join_some;
use crate::text::{count, quoted};

const MOST_GAINS_NAMED: usize = 4;

pub(crate) fn choose_whole_bucket(cx: &mut Context<'_>) {
    cx.ask(Request::Focus(Panel::Paths));
    let draft = cx.workspace.draft();
    if draft.is_whole_bucket() {
        let key = Command::AddPrefix.key();
        return cx.say(Mood::Plain, format!("It is the whole bucket already. {key} narrows it to a prefix."));
    }
    if draft.paths().is_empty() {
        return cx.edit(Edit::WholeBucket);
    }

    let text =
        format!("This drops {}, and opens every key in the bucket.", count(draft.paths().len(), "path"));
    let question = Question::new("The whole bucket", text).answer(&[Char('k')], "keep the paths", []).answer(
        &[Char('W')],
        "open the whole bucket",
        [Request::Update(Update::Edit(Edit::WholeBucket))],
    );
    cx.open(question);
}

/// `index` is among the warnings on the screen. `matches` is what its path is known to match.
pub(crate) fn fix(index: Option<usize>, matches: Option<&Matches>, cx: &mut Context<'_>) {
    let warnings = &cx.workspace.shown().lints;
    let Some(warning) = index.and_then(|index| warnings.get(index)) else {
        let by_hand = warnings.first().map(|warning| format!("This needs you: {}.", warning.help));
        return cx.say(Mood::Plain, by_hand.unwrap_or("There is nothing to fix.".into()));
    };
    let Some(edit) = edit_for(warning, cx.workspace.draft()) else { return cx.run(Command::AddPrefix) };

    if let Some(lost) =
        matches.and_then(|matches| key_lost_with_all_others(&edit, matches, cx.workspace.draft()))
    {
        let words =
            format!("Not fixed: it would match nothing, and now it matches keys such as {}.", quoted(lost));
        return cx.say(Mood::Warning, words);
    }

    let result = result_of(warning, &edit);
    let gained = cx.workspace.gains_of(&edit.applied_to(cx.workspace.draft()));
    let fix = [
        Request::Say(Status::new(Mood::Good, format!("Fixed: {result}."))),
        Request::Update(Update::Edit(edit)),
    ];
    if gained.is_empty() {
        return fix.into_iter().for_each(|request| cx.ask(request));
    }

    let gained: Vec<String> = gained.iter().map(ToString::to_string).collect();
    let gained = join_some(&gained, MOST_GAINS_NAMED, "and");
    let text = format!("Now, {}. The fix grants what the policy does not: {gained}.", warning.message);
    let question = Question::new("This fix widens the policy", text)
        .answer(&[Char('k')], "keep it as it is", [])
        .answer(&[Char('w')], "widen it", fix);
    cx.open(question);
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
