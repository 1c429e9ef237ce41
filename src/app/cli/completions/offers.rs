//! What can stand under the cursor. No keychain, command or network is asked, and what cannot be read offers nothing.

use super::cursor::{Cursor, Wanted};
use crate::app::os::known_secrets;
use crate::app::store::library::{self, Place};
use crate::app::store::{Store, files};
use crate::policy::Policy;
use crate::text;
use clap::builder::StyledStr;
use clap::{Arg, ValueHint};
use std::path::Path;

/// The arguments that take a policy, by their names in the commands' structs.
const POLICY_ARGUMENTS: [&str; 6] = ["policy", "with", "ceiling", "old", "new", "paths"];

pub(super) struct Offer {
    pub word: String,
    pub purpose: String,
}

/// What the shell completes by itself, if no offer fits.
pub(super) enum Otherwise {
    Nothing,
    Files,
    Command,
}

impl Offer {
    fn new(word: impl Into<String>, purpose: impl Into<String>) -> Self {
        Self { word: word.into(), purpose: purpose.into() }
    }

    fn with_help(word: impl Into<String>, help: Option<&StyledStr>) -> Self {
        Self::new(word, help.map(ToString::to_string).unwrap_or_default())
    }
}

pub(super) fn at(cursor: &Cursor<'_>, store: &Store) -> (Vec<Offer>, Otherwise) {
    let (mut offers, otherwise) = match cursor.wanted {
        Wanted::OtherProgram => (Vec::new(), Otherwise::Command),
        Wanted::Subcommand => (subcommands(cursor), Otherwise::Nothing),
        Wanted::Flag => (flags(cursor), Otherwise::Nothing),
        Wanted::Value(argument, flag) => {
            let takes_path = argument.get_value_hint() == ValueHint::AnyPath;
            (
                values(cursor, store, argument, flag),
                if takes_path { Otherwise::Files } else { Otherwise::Nothing },
            )
        }
    };

    // Names and descriptions are anyone's text.
    let secrets = known_secrets::in_environment();
    offers.retain(|Offer { word, .. }| {
        word.starts_with(cursor.word) && text::safe(word) == *word && !secrets.are_in(word)
    });
    for offer in &mut offers {
        offer.purpose = text::safe(&secrets.hide(&offer.purpose));
    }
    (offers, otherwise)
}

fn subcommands(cursor: &Cursor<'_>) -> Vec<Offer> {
    let shown = cursor.command.get_subcommands().filter(|command| !command.is_hide_set());
    shown.map(|command| Offer::with_help(command.get_name(), command.get_about())).collect()
}

fn flags(cursor: &Cursor<'_>) -> Vec<Offer> {
    let open = cursor.command.get_arguments().filter(|flag| !flag.is_hide_set() && cursor.has_room_for(flag));
    open.filter_map(|flag| Some(Offer::with_help(format!("--{}", flag.get_long()?), flag.get_help())))
        .collect()
}

fn values(cursor: &Cursor<'_>, store: &Store, argument: &Arg, flag: &str) -> Vec<Offer> {
    // In a list such as GetObject,Put only the last item is open.
    let last_comma = argument.get_value_delimiter().and_then(|comma| cursor.word.rfind(comma));
    let (settled, open) = cursor.word.split_at(last_comma.map_or(flag.len(), |at| at + 1));

    let mut offers = match (cursor.command.get_name(), argument.get_id().as_str()) {
        (_, id) if POLICY_ARGUMENTS.contains(&id) => policies(store, open),
        (_, "profile" | "set_default" | "parent") | ("login" | "logout" | "rotate", "name") => {
            profiles(store)
        }
        (_, "vars") => variables(cursor, store),
        (_, "key" | "source") => paths(cursor, store),
        _ => possible_values(argument),
    };
    for offer in &mut offers {
        offer.word.insert_str(0, settled);
    }
    offers
}

fn possible_values(argument: &Arg) -> Vec<Offer> {
    let values = argument.get_possible_values();
    values.iter().map(|value| Offer::with_help(value.get_name(), value.get_help())).collect()
}

fn policies(store: &Store, typed: &str) -> Vec<Offer> {
    let usable =
        store.policies().into_iter().filter(|listed| !listed.has_namesake && listed.name.starts_with(typed));
    let mut offers: Vec<Offer> = usable
        .filter_map(|listed| Some(Offer::new(listed.name, listed.loaded.ok()?.file.policy.description)))
        .collect();

    // Or one name would be taken at once, though a file that starts alike was meant.
    if !offers.is_empty() && !typed.is_empty() {
        offers.extend(
            files::entries(Path::new(".")).into_iter().flatten().filter_map(|path| nearby_file(&path)),
        );
    }
    offers.retain(|offer| !offer.word.starts_with('-'));
    offers
}

fn nearby_file(path: &Path) -> Option<Offer> {
    let name = path.file_name()?.to_str()?;
    if path.is_dir() {
        return Some(Offer::new(format!("{name}/"), ""));
    }
    (library::has_toml_extension(path) || library::has_json_extension(path)).then(|| Offer::new(name, ""))
}

fn profiles(store: &Store) -> Vec<Offer> {
    let names = store.config().into_iter().flat_map(|config| config.profiles.into_keys());
    names.map(|name| Offer::new(name, "")).collect()
}

/// Those that have no value yet.
fn variables(cursor: &Cursor<'_>, store: &Store) -> Vec<Offer> {
    let policies = named_policies(cursor, store);
    let mut starts: Vec<String> =
        policies.iter().flat_map(Policy::variables).map(|name| format!("{name}=")).collect();
    starts.sort();
    starts.dedup();

    let values = || cursor.given.iter().filter(|(argument, _)| argument.get_id() == "vars");
    starts.retain(|start| !values().any(|(_, value)| value.starts_with(start)));
    starts.into_iter().map(|start| Offer::new(start, "")).collect()
}

/// Each up to its first variable.
fn paths(cursor: &Cursor<'_>, store: &Store) -> Vec<Offer> {
    let policies = named_policies(cursor, store);
    let written = policies.iter().flat_map(|policy| policy.paths.written());

    let starts = written.filter_map(|path| path.split("${").next()).filter(|start| !start.is_empty());
    starts.map(|start| Offer::new(start, "")).collect()
}

fn named_policies(cursor: &Cursor<'_>, store: &Store) -> Vec<Policy> {
    let named =
        cursor.given.iter().filter(|(argument, _)| POLICY_ARGUMENTS.contains(&argument.get_id().as_str()));
    let places = named.filter_map(|(_, name)| store.find_policy(&files::expand_home(name)).ok());

    // Reading a pipe would hang the shell.
    let is_at_rest = |place: &Place| match place {
        Place::File(path) => path.is_file(),
        Place::Example { .. } => true,
        Place::StandardInput => false,
    };
    places.filter(is_at_rest).filter_map(|place| Some(place.load().ok()?.file.policy)).collect()
}
