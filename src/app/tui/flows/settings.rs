//! The policy's small parts: its jurisdiction, lifetime, description and values.

use crate::app::tui::dialogs::pick::{Entry, Pick, TypedEntry};
use crate::app::tui::key::Key::Enter;
use crate::app::tui::prelude::*;
use crate::policy::lint::values::check_value;
use crate::policy::{Ttl, spell_out};

const HOUR: u64 = 3_600;
const PRESET_SECONDS: [u64; 9] =
    [60, 300, 900, HOUR, 2 * HOUR, 6 * HOUR, 12 * HOUR, 24 * HOUR, 7 * 24 * HOUR];

pub(crate) fn step_jurisdiction(by: isize, cx: &mut Context<'_>) {
    let (draft, link) = (&cx.workspace.draft, &cx.workspace.connection);
    let next = link.next_jurisdiction(draft.jurisdiction, by);

    cx.say(Mood::Plain, format!("The jurisdiction is now {}.", next.unwrap_or(link.own_jurisdiction())));
    cx.edit(Edit::Bucket(draft.bucket.clone(), next));
}

/// From the shortest to the longest.
fn presets() -> impl DoubleEndedIterator<Item = Ttl> {
    PRESET_SECONDS.into_iter().flat_map(Ttl::from_seconds)
}

pub(crate) fn step_lifetime(by: isize, cx: &mut Context<'_>) {
    let current = cx.workspace.draft.ttl;
    let next = if by > 0 {
        presets().find(|&preset| preset > current)
    } else {
        presets().rfind(|&preset| preset < current)
    };
    next.into_iter().for_each(|ttl| cx.edit(Edit::Ttl(ttl)));
}

pub(crate) fn pick_lifetime(cx: &mut Context<'_>) {
    cx.open(lifetimes(cx.workspace));
}

pub(crate) fn lifetimes(workspace: &Workspace) -> Pick<Ttl> {
    let (current, clock) = (workspace.draft.ttl, workspace.clock.clone());
    let entry = move |ttl: Ttl| {
        let detail = format!("{}, until {}", spell_out(ttl.seconds()), clock.time(ttl.after(clock.now)));
        Entry::new(ttl.to_string(), detail, ttl)
    };
    let all: std::collections::BTreeSet<Ttl> = presets().chain([current]).collect();

    Pick::new("Lifetime", "or type: 90s, 1h30m, 2 hours", all.into_iter().map(&entry).collect())
        .selecting(&current.to_string())
        // "1" is one second, and must not match the preset "1h".
        .or_typed(TypedEntry::Alone, move |typed| typed.parse().map(&entry))
        .previewing(|&ttl| Edit::Ttl(ttl))
        .on(&[Enter], "choose", |&ttl, cx| cx.edit(Edit::Ttl(ttl)))
}

pub(crate) fn describe(cx: &mut Context<'_>) {
    let field = Field::name(&cx.workspace.draft.description);
    let form = Form::default().with("Text", field, "a note for people; it is never signed");
    let edit = |form: &Form| Edit::Description(form.text(0).trim().into());

    let prompt = Prompt::new("Description", form, "confirm", move |form, cx| {
        cx.close();
        cx.edit(edit(form));
        Ok(())
    });
    cx.open(prompt.previewing(edit));
}

/// Asks for the values of the variables in the paths.
pub(crate) fn fill(then: Then, cx: &mut Context<'_>) {
    let (names, draft) = (&cx.workspace.shown.variables, &cx.workspace.draft);
    if names.is_empty() {
        return cx.say(Mood::Plain, "No path has a variable. Write one like users/${user}/.");
    }

    let value = |name: &String| draft.values.get(name).unwrap_or_default();
    let mut form = names.iter().fold(Form::default(), |form, name| {
        form.with(name, Field::plain(value(name)), "one segment of a path")
    });
    form.focus_on(names.iter().position(|name| value(name).is_empty()).unwrap_or(0));
    let edit =
        |form: &Form| Edit::Values(form.texts().map(|(name, value)| (name.into(), value.into())).collect());

    let prompt = Prompt::new("Variables", form, "confirm", move |form, cx| {
        if form.focus_next_empty(form.texts().count()) {
            return Ok(());
        }
        for (name, value) in form.texts() {
            check_value(name, Some(value), cx.workspace.draft.accepted)?;
        }
        cx.close();
        cx.edit(edit(form));
        cx.go_on(then.clone());
        Ok(())
    });
    let note = "These values are used for minting. The saved policy keeps its variables.";
    cx.open(prompt.previewing(edit).note(note));
}

pub(crate) fn toggle_overwriting(cx: &mut Context<'_>) {
    let may_overwrite = !cx.workspace.draft.may_overwrite;
    cx.say(
        Mood::Plain,
        if may_overwrite {
            "Objects may be replaced."
        } else {
            "No object may be replaced. Only the gateway keeps that."
        },
    );
    cx.edit(Edit::Overwrite(may_overwrite));
}

pub(crate) fn add_policy(cx: &mut Context<'_>) {
    cx.edit(Edit::AddTab);
    cx.focus(Panel::Bucket);
}

pub(crate) fn drop_policy(cx: &mut Context<'_>) {
    if cx.workspace.draft.siblings.is_empty() {
        return cx.say(Mood::Plain, "This is the file's only policy.");
    }
    cx.say(Mood::Plain, format!("Dropped policy {}. u undoes that.", cx.workspace.draft.tab + 1));
    cx.edit(Edit::RemoveTab);
}
