//! What the start screen offers.

use crate::app::store::library::{self, Loaded};
use crate::app::tui::commands::Command;
use crate::app::tui::component::Next;
use crate::app::tui::workspace::{Clock, Document, Draft, Reach, Unsaved, Workspace};
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::policy::Policy;
use crate::text::safe;
use std::cmp::Reverse;
use std::path::PathBuf;

/// `L` has the rest.
const MOST_RECENT: usize = 5;

/// An example, its title as a task, and the command that then asks for a path. Without one, the example's path stays.
const TASKS: [(&str, &str, Option<Command>); 7] = [
    ("browse-folder", "Let someone read one folder", Some(Command::AddPrefix)),
    ("drop-box", "Let someone upload into one folder", Some(Command::AddPrefix)),
    ("share-one-object", "Let someone download one file", Some(Command::AddObject)),
    ("large-upload", "Let someone upload large files", Some(Command::AddPrefix)),
    ("user-folder", "Give each user a folder of their own", None),
    ("publish-site", "Let a CI job deploy a site", Some(Command::AddPrefix)),
    ("sync-backup", "Let a job back up, without deleting", Some(Command::AddPrefix)),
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
    /// The draft's file, and how to open it, if it can be.
    Restore(PathBuf, Option<Next>),
    Load(library::Place),
    Guide(Box<Draft>, Option<Command>),
    Run(Command),
}

pub(super) struct Choice {
    pub section: Section,
    pub title: String,
    /// At the right edge.
    pub aside: String,
    /// In plain words.
    pub about: String,
    /// With its TOML.
    pub policy: Option<(Policy, String)>,
    pub on_enter: OnEnter,
}

impl Choice {
    /// What Enter leads to.
    pub fn next_steps(&self) -> Option<&'static str> {
        match self.on_enter {
            OnEnter::Guide(_, Some(Command::AddObject)) => Some("next: your bucket, and the file"),
            OnEnter::Guide(_, Some(_)) => Some("next: your bucket, and the folder"),
            OnEnter::Guide(_, None) => Some("next: your bucket"),
            OnEnter::Restore(..) | OnEnter::Load(_) | OnEnter::Run(_) => None,
        }
    }

    fn command(section: Section, title: &str, about: &str, command: Command) -> Self {
        Self {
            section,
            title: title.into(),
            aside: command.key(),
            about: about.into(),
            policy: None,
            on_enter: OnEnter::Run(command),
        }
    }
}

pub(super) fn unsaved(unsaved: &Unsaved, clock: &Clock) -> Choice {
    let policy = unsaved.opened.as_ref().ok().and_then(|opened| opened.0.to_policy().ok());
    let verb = if unsaved.opened.is_ok() { "Restore " } else { "" };

    Choice {
        section: Section::Unsaved,
        title: format!("{verb}{}", unsaved.label()),
        aside: unsaved.outline(),
        about: unsaved.about(clock),
        policy: policy.map(|policy| (policy.clone(), policy.to_toml())),
        on_enter: OnEnter::Restore(unsaved.path.clone(), Next::restore(unsaved)),
    }
}

pub(super) fn saved(catalogue: &Catalogue, clock: &Clock) -> Vec<Choice> {
    let mut recent: Vec<&Known> = catalogue.saved().collect();
    recent.sort_by_key(|known| Reverse(known.last_used()));

    let total = recent.len();
    let mut choices: Vec<Choice> =
        recent.into_iter().take(MOST_RECENT).map(|one| saved_policy(one, clock)).collect();

    if total > MOST_RECENT {
        let about = "Search, sort and compare them, or ask which can delete a key.";
        choices.push(Choice::command(
            Section::Saved,
            &format!("All {total} policies"),
            about,
            Command::Library,
        ));
    }
    choices
}

fn saved_policy(known: &Known, clock: &Clock) -> Choice {
    let (listed, last_used) = (known.listed.clone(), known.last_used().unwrap_or(0));
    let was_minted = known.minted_at >= known.saved_at;

    let (aside, about, policy) = match listed.loaded {
        Ok(Loaded { file, text, .. }) => {
            let verb = if was_minted { "minted" } else { "saved" };
            (
                format!("{verb} {}", clock.ago(last_used)),
                file.policy.summary().to_string(),
                Some((file.policy, text)),
            )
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

pub(super) fn tasks() -> Vec<Choice> {
    let mut choices: Vec<Choice> = TASKS.into_iter().filter_map(task).collect();
    let about = "Pick a bucket, the operations, the paths and a lifetime yourself.";
    choices.push(Choice::command(Section::Tasks, "A blank policy", about, Command::New));

    let about = "Pick a bucket, and run your real job. Each request that is not allowed yet waits for you.";
    choices.push(Choice::command(
        Section::Tasks,
        "Run a job, and allow what it needs",
        about,
        Command::RunJob,
    ));
    choices
}

fn task((name, title, asks_path): (&str, &str, Option<Command>)) -> Option<Choice> {
    // A test holds that each of them is an example that loads.
    let Loaded { file, text, .. } =
        library::examples().find(|example| example.name() == name)?.load().ok()?;

    // The example's bucket and folder are made up, so they must not be minted by a slip.
    let mut draft = Draft { bucket: String::new(), ..Draft::of(&file.policy) };
    if asks_path.is_some() {
        draft.reach = Reach::default();
    }

    Some(Choice {
        section: Section::Tasks,
        title: title.into(),
        aside: String::new(),
        about: format!("For example: {}", file.policy.summary()),
        policy: Some((file.policy, text)),
        on_enter: OnEnter::Guide(Box::new(draft), asks_path),
    })
}

pub(super) fn account(workspace: &Workspace) -> Choice {
    if !workspace.connection().is_demo() {
        let about = format!("Credentials are signed with the keys of {}.", workspace.connection().label());
        return Choice::command(
            Section::Account,
            "Switch to another parent token",
            &about,
            Command::Profiles,
        );
    }

    let about = "Until then, keys and buckets are made up. Make an R2 API token in Cloudflare's dashboard, \
                 and paste its keys or a .env file.";
    Choice::command(Section::Account, "Connect to R2", about, Command::Connect)
}

/// A task opens its draft, and then asks for what that lacks.
pub(super) fn guide(draft: &Draft, asks_path: Option<Command>) -> Next {
    let document = Document { saved: draft.clone(), ..Document::default() };
    Next::Open(Box::new((draft.clone(), document)), Some(Box::new(Next::AskBucket(asks_path))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_example_is_a_task() {
        assert_eq!(super::tasks().len(), crate::app::store::library::examples().count() + 2);
    }
}
