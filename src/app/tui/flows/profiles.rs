//! The saved parents: switching to one, its settings, and rotating or removing it.

use super::{parent, revoking};
use crate::app::formats::notation::abbreviate;
use crate::app::parent::Account;
use crate::app::store::config::{Color, Config, Profile, Safeguards};
use crate::app::tui::dialogs::connect;
use crate::app::tui::dialogs::pick::{Entry, Pick};
use crate::app::tui::key::Key::{Ctrl, Enter};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::theme::{self};
use crate::app::workflow::revoke::Who;

const NO_YES: [&str; 2] = ["no", "yes"];

#[derive(Clone)]
enum Choice {
    Saved(Box<Saved>),
    Connect,
    Demo,
}

#[derive(Clone)]
struct Saved {
    name: String,
    profile: Profile,
    is_default: bool,
}

pub(crate) fn open(cx: &mut Context<'_>) {
    cx.start(Task::ReadConfig(Reply::or_show("The config cannot be read", |config, cx| {
        let pick = Pick::new("Profiles", "search", entries(config))
            .selecting(cx.workspace.connection.label())
            .on(&[Enter], "switch", switch_to)
            .on(&[Ctrl('s')], "settings", if_saved(edit))
            .on(&[Ctrl('n')], "rotate", if_saved(|saved, cx| revoking::open(Who::Profile(saved.name), cx)))
            .on(&[Ctrl('x')], "remove", if_saved(ask_to_remove));
        cx.open(pick);
    })));
}

fn entries(config: Config) -> Vec<Entry<Choice>> {
    let entry = |(name, profile): (String, Profile)| {
        let (limits, is_default) =
            (profile.safeguards.limits_in_brief(), config.default_profile.as_ref() == Some(&name));
        let about = if limits.is_empty() { profile.secret.name() } else { &limits };
        let default = if is_default { "default · " } else { "" };
        let detail = format!("{default}{} · {about}", abbreviate(&safe(&profile.account_id)));

        let style = profile.safeguards.color.map_or(PLAIN, theme::of_profile);
        Entry {
            style,
            ..Entry::new(name.clone(), detail, Choice::Saved(Box::new(Saved { name, profile, is_default })))
        }
    };
    let others = [
        Entry::new("(connect)", "type or paste a parent", Choice::Connect),
        Entry::new("(demo)", "made-up keys", Choice::Demo),
    ];
    config.profiles.clone().into_iter().map(entry).chain(others).collect()
}

fn if_saved(act: fn(Saved, &mut Context<'_>)) -> impl Fn(&Choice, &mut Context<'_>) {
    move |choice, cx| match choice {
        Choice::Saved(saved) => act(*saved.clone(), cx),
        Choice::Connect | Choice::Demo => cx.say(Mood::Plain, "That is no saved profile."),
    }
}

/// The parent changes only once the new one's secret is in hand.
fn switch_to(choice: &Choice, cx: &mut Context<'_>) {
    match choice {
        Choice::Saved(saved) => {
            cx.start(Task::Unlock(saved.name.clone(), saved.profile.clone(), parent::when_connected()))
        }
        Choice::Connect => connect::open(cx),
        Choice::Demo => {
            cx.go_on(parent::when_connected().with(Account::demo().map(|demo| (demo.into(), Vec::new()))))
        }
    }
}

fn edit(Saved { name, profile, is_default }: Saved, cx: &mut Context<'_>) {
    let Safeguards { color, max_ttl, is_read_only } = profile.safeguards;
    let colors = ["none"].into_iter().chain(Color::ALL.map(Color::name)).collect();
    let form = Form::default()
        .with_choice("Colour", colors, color.map_or("none", Color::name))
        .with(
            "Longest lifetime",
            Field::name(&max_ttl.map(|ttl| ttl.to_string()).unwrap_or_default()),
            "no limit; or such as 1h",
        )
        .with_choice("Read-only", NO_YES.into(), NO_YES[usize::from(is_read_only)])
        .with_choice("Default", NO_YES.into(), NO_YES[usize::from(is_default)]);

    let prompt = Prompt::new(format!("The profile {name}"), form, "save", move |form, cx| {
        let safeguards = Safeguards {
            color: Color::named(form.text(0)).ok(),
            max_ttl: Some(form.text(1).trim())
                .filter(|typed| !typed.is_empty())
                .map(str::parse)
                .transpose()?,
            is_read_only: form.text(2) == "yes",
        };
        let changed = name.clone();
        let reply = Reply::or_show("Nothing was changed", move |warning: Option<Finding>, cx| {
            cx.close();
            cx.say(Mood::Good, format!("Saved the settings of {changed}."));
            cx.remark(warning.as_slice());
            cx.update(Update::Safeguards(changed, safeguards));
        });
        cx.start(Task::SetProfile {
            name: name.clone(),
            safeguards,
            is_default: form.text(3) == "yes",
            reply,
        });
        Ok(())
    });
    cx.open(prompt.note(
        "The limits hold for every command that mints from this profile. Scripts use the default one.",
    ));
}

fn ask_to_remove(Saved { name, .. }: Saved, cx: &mut Context<'_>) {
    let warning = format!(
        "This forgets the profile {name} and its stored secret. Its token stays valid until it is revoked."
    );
    let removed = format!("Removed the profile {name}. Its token stays valid until it is revoked.");
    let reply = Reply::or_show("Nothing was changed", |left_behind: Vec<Finding>, cx| {
        cx.say(Mood::Good, removed);
        cx.remark(&left_behind);
    });
    let task = Task::RemoveProfile(name.clone(), reply);
    ask_for_name("Remove the profile", name, warning, Then::new(|cx| cx.start(task)), cx);
}

/// What loses a parent takes its name, typed.
pub(super) fn ask_for_name(title: &str, name: String, warning: String, then: Then, cx: &mut Context<'_>) {
    let form = Form::default().with("Name", Field::name(""), &format!("type {name} to go on"));
    let prompt = Prompt::new(title, form, "confirm", move |form, cx| {
        if form.text(0).trim() != name {
            return Err(Error::new("that is not its name", format!("type {name}, or press Esc")));
        }
        cx.close();
        cx.go_on(then.clone());
        Ok(())
    });
    cx.open(prompt.noting(move |_, _, width| labelled(marks::mark(Mood::Warning), STRONG, &warning, width)));
}
