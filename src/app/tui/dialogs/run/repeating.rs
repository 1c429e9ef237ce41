//! The `r2mint exec` line that repeats a run, with the same policy, values, parent and route.

use crate::app::formats::shell;
use crate::app::mint::minter::Via;
use crate::app::parent::Source;
use crate::app::signer::Provenance;
use crate::app::tui::workspace::Workspace;

/// A word in capitals stands for what has not been saved yet.
pub(super) fn exec_line(command: &str, workspace: &Workspace) -> String {
    let mut words = vec![policy_argument(workspace)];

    let variables =
        workspace.shown.policies.as_ref().map(|policies| policies.variables()).unwrap_or_default();
    for (name, value) in workspace.draft.values.iter().filter(|(name, _)| variables.contains(name)) {
        words.extend(["--var".into(), format!("{name}={value}")]);
    }

    // A run has unlocked its parent.
    match workspace.connection.account().map(|account| &account.source) {
        Some(Source::Demo) => words.push("--demo".into()),
        Some(Source::Profile(name)) => words.extend(["--profile".into(), name.clone()]),
        Some(Source::EnvFile(path)) => words.extend(["--env-file".into(), Provenance::path_argument(path)]),
        Some(Source::Typed) | None => words.extend(["--profile".into(), "PROFILE".into()]),
        Some(Source::Environment) => {}
    }
    if workspace.via == Via::Api {
        words.extend(["--via".into(), "api".into()]);
    }
    // Only the gateway sets this variable.
    if command.replace("AWS_ENDPOINT_URL_S3", "").contains("AWS_ENDPOINT_URL") {
        words.push("--gateway".into());
    }

    let arguments: Vec<String> = words.iter().map(|word| shell::word(word)).collect();
    let is_plain = command.chars().all(|c| c.is_alphanumeric() || " /:._-,@".contains(c));
    let command = if is_plain { command.to_owned() } else { format!("sh -c {}", shell::word(command)) };
    format!("r2mint exec {} -- {command}", arguments.join(" "))
}

/// Only a file of the library goes by its name. That of any other may mean another policy.
fn policy_argument(workspace: &Workspace) -> String {
    let document = &workspace.document;
    let in_library = workspace.save_folder.join(&document.name).with_added_extension("toml");

    match document.path.as_ref().filter(|_| document.is_on_disk()) {
        Some(path) if *path == in_library => document.name.clone(),
        Some(path) => Provenance::path_argument(path),
        None => "NAME".into(),
    }
}
