//! Mending what a warning is about.

use crate::policy::lint::{Field, Fix, Warning};
use crate::tui::commands::Command;
use crate::tui::component::Context;
use crate::tui::status::Mood;
use crate::tui::workspace::{Draft, Edit};

/// `index` is among the warnings on the screen.
pub(crate) fn fix(index: Option<usize>, cx: &mut Context<'_>) {
    let warnings = &cx.workspace.shown().warnings;
    let Some(warning) = index.and_then(|index| warnings.get(index)) else {
        let by_hand = warnings.first().map(|warning| format!("This needs you: {}.", warning.help));
        return cx.say(Mood::Plain, by_hand.unwrap_or("There is nothing to fix.".into()));
    };
    let Some(edit) = edit_for(warning, cx.workspace.draft()) else { return cx.run(Command::AddPrefix) };

    cx.say(Mood::Good, format!("Fixed: {}.", warning.help.split(';').next().unwrap_or_default()));
    cx.edit(edit);
}

/// `None` for the fix that needs the operator to type a path.
fn edit_for(warning: &Warning, draft: &Draft) -> Option<Edit> {
    let path_index = if let Field::Path(index) = warning.field { Some(index) } else { None };

    Some(match warning.fix.clone()? {
        Fix::AddPrefix => return None,
        Fix::ReplacePath(kind, path) => Edit::put_path(path_index, kind, path),
        Fix::RemovePath => Edit::RemovePath(path_index?),
        Fix::SetValue(name, value) => Edit::Values(vec![(name, value)]),
        Fix::AddActions(actions) => Edit::Actions(draft.actions.union(actions)),
        Fix::SetScope(scope) => Edit::Scope(scope),
        Fix::SetTtl(ttl) => Edit::Ttl(ttl),
    })
}
