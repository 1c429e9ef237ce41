//! What can stand under the cursor. No keychain, command or network is asked, and what cannot be read offers nothing.

use crate::app::formats::shell::OpenLine;
use crate::app::os::{files, known_secrets};
use crate::app::store::Store;
use crate::app::store::library::Place;
use crate::policy::Policy;
use crate::text;
use clap::{Arg, Command};
use clap_complete::engine::{self, ArgValueCompleter, CompletionCandidate, PathCompleter, ValueCompleter};
use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};

/// Each word with its purpose.
pub(super) fn after(line: &OpenLine, mut program: Command, store: &Store) -> Vec<(String, String)> {
    // fish includes the variables that are set for the command.
    let words = line.finished.iter().skip_while(|word| word.contains('=')).chain([&line.current]);
    let words: Vec<OsString> = words.map(Into::into).collect();

    program.build();
    let program = program.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(|argument| with_own_values(argument, &name, line, store))
    });
    let mut program = program.mut_args(|argument| with_own_values(argument, "", line, store));
    let (last, here) = (words.len() - 1, std::env::current_dir().ok());
    let candidates = engine::complete(&mut program, words, last, here.as_deref()).unwrap_or_default();

    // Names and descriptions are anyone's text. Flags would crowd out the values, so they wait for a dash.
    let secrets = known_secrets::in_environment();
    let offer = |candidate: CompletionCandidate| {
        let word = candidate.get_value().to_str()?.to_owned();
        let is_fit = text::safe(&word) == word && !secrets.are_in(&word) && !candidate.is_hide_set();
        let purpose = candidate.get_help().map(ToString::to_string).unwrap_or_default();
        (is_fit && word.starts_with('-') == line.current.starts_with('-'))
            .then(|| (word, text::safe(&secrets.hide(&purpose))))
    };
    candidates.into_iter().filter_map(offer).collect()
}

/// An argument is recognised by its field's name in the command's struct.
fn with_own_values(argument: Arg, command: &str, line: &OpenLine, store: &Store) -> Arg {
    let values: fn(&Store, &[String], &OsStr) -> Vec<CompletionCandidate> =
        match (command, argument.get_id().as_str()) {
            (_, "policy" | "with" | "ceiling" | "old" | "new" | "paths") => policies,
            (_, "profile" | "set_default" | "parent") | ("login" | "logout" | "rotate", "name") => profiles,
            (_, "vars") => variables,
            (_, "key" | "source") => paths,
            _ => return argument,
        };
    let (store, words) = (store.clone(), line.finished.clone());
    argument.add(ArgValueCompleter::new(move |typed: &OsStr| {
        let mut fitting = values(&store, &words, typed);
        fitting.retain(|one| one.get_value().as_encoded_bytes().starts_with(typed.as_encoded_bytes()));
        fitting
    }))
}

fn policies(store: &Store, _: &[String], typed: &OsStr) -> Vec<CompletionCandidate> {
    let usable = store.policies().into_iter().filter(|listed| !listed.has_namesake);
    let named = usable.filter_map(|listed| {
        Some(
            CompletionCandidate::new(listed.name)
                .help(Some(listed.loaded.ok()?.file.policies.description().to_owned().into())),
        )
    });
    named.chain(if typed.is_empty() { Vec::new() } else { PathCompleter::file().complete(typed) }).collect()
}

fn profiles(store: &Store, _: &[String], _: &OsStr) -> Vec<CompletionCandidate> {
    store.config().into_iter().flat_map(|config| config.profiles.into_keys()).map(Into::into).collect()
}

/// The policy's variables that have no value yet.
fn variables(store: &Store, words: &[String], _: &OsStr) -> Vec<CompletionCandidate> {
    let policies = named_policies(store, words);
    let starts: BTreeSet<String> =
        policies.iter().flat_map(Policy::variables).map(|name| format!("{name}=")).collect();
    let is_given =
        |start: &String| words.iter().any(|word| word.trim_start_matches("--var=").starts_with(start));
    starts.into_iter().filter(|start| !is_given(start)).map(Into::into).collect()
}

/// The policy's paths, each up to its first variable.
fn paths(store: &Store, words: &[String], _: &OsStr) -> Vec<CompletionCandidate> {
    let policies = named_policies(store, words);
    let written = policies.iter().flat_map(|policy| policy.paths.written());
    written
        .filter_map(|path| path.split("${").next())
        .filter(|start| !start.is_empty())
        .map(Into::into)
        .collect()
}

fn named_policies(store: &Store, words: &[String]) -> Vec<Policy> {
    let names = words
        .iter()
        .skip(2)
        .map(|word| word.trim_start_matches("--with="))
        .filter(|word| !word.starts_with('-'));
    let places = names.filter_map(|name| store.find_policy(&files::expand_home(name)).ok());
    // Reading a pipe would hang the shell.
    let is_at_rest = |place: &Place| !matches!(place, Place::File(path) if !path.is_file());
    places
        .filter(is_at_rest)
        .flat_map(|place| place.load())
        .flat_map(|loaded| loaded.file.policies.to_vec())
        .collect()
}
