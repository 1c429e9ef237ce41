//! What the start screen offers.

use crate::app::store::library::{self, Loaded, Place};
use crate::app::tui::component::Run;
use crate::app::tui::dialogs::library::Tab;
use crate::app::tui::dialogs::{buckets, connect, path_editor, run};
use crate::app::tui::flows::{copying, opening, profiles};
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::{Clock, Reach, Unsaved};
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::policy::{PathKind, PolicyList};
use std::cmp::Reverse;
use std::path::PathBuf;

/// `L` has the rest.
const MOST_RECENT: usize = 5;

/// An example, its title as a task, and the path that is asked for. Without one, the example's path stays.
const TASKS: [(&str, &str, Option<PathKind>); 7] = [
    ("browse-folder", "Let someone read one folder", Some(PathKind::Prefix)),
    ("drop-box", "Let someone upload into one folder", Some(PathKind::Prefix)),
    ("share-one-object", "Let someone download one file", Some(PathKind::Object)),
    ("large-upload", "Let someone upload large files", Some(PathKind::Prefix)),
    ("user-folder", "Give each user a folder", None),
    ("publish-site", "Let a CI job deploy a site", Some(PathKind::Prefix)),
    ("sync-backup", "Let a job back up, without deleting", Some(PathKind::Prefix)),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Unsaved,
    Saved,
    Tasks,
    Account,
}

impl Section {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Unsaved => "Unsaved work",
            Self::Saved => "Recent and saved",
            Self::Tasks => "Start from a task",
            Self::Account => "Your account",
        }
    }
}

pub(super) enum OnEnter {
    Restore { path: PathBuf, is_demo_work: bool },
    Load(Place),
    Guide(Box<Draft>, Option<PathKind>),
    Run(Run),
}

pub(super) struct Choice {
    pub section: Section,
    pub title: String,
    /// At the right edge.
    pub aside: String,
    /// In plain words.
    pub about: String,
    /// With its TOML.
    pub policy: Option<(PolicyList, String)>,
    pub on_enter: OnEnter,
}

impl Choice {
    /// What Enter leads to.
    pub fn next_steps(&self) -> &'static str {
        match self.on_enter {
            OnEnter::Guide(_, Some(PathKind::Object)) => "next: your bucket, the file, and its link",
            OnEnter::Guide(_, Some(PathKind::Prefix)) => "next: your bucket, and the folder",
            OnEnter::Guide(_, None) => "next: your bucket",
            OnEnter::Restore { .. } | OnEnter::Load(_) | OnEnter::Run(_) => "",
        }
    }

    fn command(section: Section, title: &str, about: &str, run: Run) -> Self {
        Self {
            section,
            title: title.into(),
            aside: String::new(),
            about: about.into(),
            policy: None,
            on_enter: OnEnter::Run(run),
        }
    }
}

pub(super) fn all(catalogue: &Catalogue, workspace: &Workspace) -> Vec<Choice> {
    let unsaved = workspace.abandoned.iter().map(|work| unsaved(work, &workspace.clock));
    unsaved.chain(saved(catalogue, &workspace.clock)).chain(tasks()).chain([account(workspace)]).collect()
}

fn unsaved(unsaved: &Unsaved, clock: &Clock) -> Choice {
    let opened = unsaved.opened.as_ref().ok();
    let policy = opened.and_then(|opened| opened.0.to_policies().ok());
    let is_demo_work = opened.is_some_and(|opened| opened.1.is_demo_work);

    Choice {
        section: Section::Unsaved,
        title: format!("{}{}", if opened.is_some() { "Restore " } else { "" }, unsaved.label()),
        aside: unsaved.outline(),
        about: unsaved.about(clock),
        policy: policy.map(|policy| (policy.clone(), policy.to_toml())),
        on_enter: OnEnter::Restore { path: unsaved.path.clone(), is_demo_work },
    }
}

fn saved(catalogue: &Catalogue, clock: &Clock) -> Vec<Choice> {
    let mut recent: Vec<&Known> = catalogue.saved().collect();
    recent.sort_by_key(|known| Reverse(known.saved_at.max(known.minted_at)));

    let title = format!("All {} policies", recent.len());
    let about = "Search, sort and compare them, or ask which can delete a key.";
    let rest = (recent.len() > MOST_RECENT)
        .then(|| Choice::command(Section::Saved, &title, about, |cx| Tab::All.open(cx)));
    recent.into_iter().take(MOST_RECENT).map(|known| saved_policy(known, clock)).chain(rest).collect()
}

fn saved_policy(known: &Known, clock: &Clock) -> Choice {
    let listed = known.listed.clone();
    let (aside, about, policy) = match listed.loaded {
        Ok(Loaded { file, text, .. }) => {
            let verb = if known.minted_at >= known.saved_at { "minted" } else { "saved" };
            let aside = format!("{verb} {}", clock.ago(known.saved_at.max(known.minted_at).unwrap_or(0)));
            (aside, file.policies.summary(), Some((file.policies, text)))
        }
        Err(error) => ("broken".into(), error.first().to_string(), None),
    };
    Choice {
        section: Section::Saved,
        title: safe(&listed.name),
        aside,
        about,
        policy,
        on_enter: OnEnter::Load(listed.place),
    }
}

fn tasks() -> impl Iterator<Item = Choice> {
    let blank = "Pick a bucket, the operations, the paths and a lifetime yourself.";
    let job = "Run your real job. Each request that is not allowed yet waits for you.";
    let run = |cx: &mut Context<'_>| {
        cx.ask(Request::ShowForm);
        cx.then(run::ask_for_command);
    };
    TASKS.into_iter().filter_map(task).chain([
        Choice::command(Section::Tasks, "A blank policy", blank, opening::start_blank),
        Choice::command(Section::Tasks, "Run a job, and allow what it needs", job, run),
    ])
}

fn task((name, title, asks_path): (&str, &str, Option<PathKind>)) -> Option<Choice> {
    // A test holds that each of them is an example that loads.
    let Loaded { file, text, .. } =
        library::examples().find(|example| example.name() == name)?.load().ok()?;

    // The example's bucket and folder are made up, so they must not be minted by a slip.
    let mut draft = Draft { bucket: String::new(), ..Draft::of_all(&file.policies) };
    if asks_path.is_some() {
        draft.reach = Reach::default();
    }

    Some(Choice {
        section: Section::Tasks,
        title: title.into(),
        aside: format!("{} · {}", file.policies.rights_in_brief(), file.policies.longest_ttl()),
        about: format!("For example: {}", file.policies.summary()),
        policy: Some((file.policies, text)),
        on_enter: OnEnter::Guide(Box::new(draft), asks_path),
    })
}

fn account(workspace: &Workspace) -> Choice {
    if !workspace.connection.is_demo() {
        let about = format!("Credentials are signed with the keys of {}.", workspace.connection.label());
        return Choice::command(Section::Account, "Switch to another parent token", &about, profiles::open);
    }
    let about = "Until then, keys and buckets are made up. Make an R2 API token in Cloudflare's dashboard, \
                 and paste its keys or a .env file.";
    Choice::command(Section::Account, "Connect to R2", about, connect::open)
}

/// A task opens its draft, and then asks for what that lacks. One file is shared by a link.
pub(super) fn guide(draft: &Draft, asks_path: Option<PathKind>, cx: &mut Context<'_>) {
    let ask_for_path: Run = match asks_path {
        Some(PathKind::Prefix) => |cx| unless_given(PathKind::Prefix, Then::nothing(), cx),
        Some(PathKind::Object) => |cx| unless_given(PathKind::Object, Then::again(copying::open_link), cx),
        None => |_| {},
    };
    let document = Document { saved: draft.clone(), ..Document::default() };
    let ask_for_bucket = Then::new(move |cx| {
        cx.say(Mood::Plain, if asks_path.is_some() { "First the bucket, then the path." } else { "" });
        buckets::open(Then::again(ask_for_path), cx);
    });
    opening::open(Ok((draft.clone(), document)), ask_for_bucket, cx);
}

/// A pasted address gives the path with the bucket.
fn unless_given(kind: PathKind, then: Then, cx: &mut Context<'_>) {
    if cx.workspace.draft.paths().is_empty() { path_editor::add(kind, then, cx) } else { cx.go_on(then) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_example_is_a_task() {
        assert_eq!(super::tasks().count(), crate::app::store::library::examples().count() + 2);
    }
}
