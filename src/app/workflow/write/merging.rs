//! A merge, with the guards on what it overwrites.

use super::UserFile;
use super::keys::{self, LongLived, Tokens};
use super::merge::{self, Found, Merged, Syntax, Unreadable};
use super::plan::{Action, Change, Decision, Old, Plan};
use crate::app::parent::key_file;
use crate::app::store::Store;
use crate::app::store::files::{self, shown};
use crate::credential::Parent;
use crate::error::Remedy;
use crate::export::{DEMO_REMARK, STALE_VARIABLES};
use crate::text::{self, MAX_INPUT_BYTES, section_heading};
use crate::{Error, Finding, Result};
use zeroize::Zeroizing;

/// With one of these, the AWS tools take a profile's keys from elsewhere.
const OTHER_SOURCES: [&str; 6] = [
    "role_arn",
    "credential_process",
    "sso_session",
    "sso_start_url",
    "web_identity_token_file",
    "login_session",
];

impl UserFile {
    pub(super) fn merge(&self, store: &Store, syntax: Syntax, old: Old, text: &str) -> Result<Decision> {
        if keys::is_encrypted(&old.text) {
            return Err(super::refusal(&format!(
                "{} is encrypted, so nothing can be merged into it",
                shown(&self.path)
            )));
        }

        let merged = merge::merge(syntax, &old.bytes, text, &format!("# {DEMO_REMARK}"));
        let merged = merged.map_err(|unreadable| self.not_certain(syntax, unreadable))?;
        if merged.bytes.len() > MAX_INPUT_BYTES {
            return Err(super::refusal(&format!("{} would grow past the limit of 1 MiB", shown(&self.path))));
        }

        let tokens = Tokens::of(values_of(&merged, "session_token"), store);
        self.refuse_other_purpose(syntax, &merged)?;
        self.refuse_losing_key(&merged, &tokens)?;
        self.refuse_changing_parent(&old.bytes, &merged.bytes)?;

        let lost = displaced_lines(&old.bytes, &merged, &tokens);
        let action = Action::Merge {
            section: merged.section.clone(),
            changes: changes(&merged),
            displaces: lost.is_some(),
        };
        let remarks = self.rivals(syntax, &merged).into_iter().chain(self.narrowed_mode()).collect();
        Ok(Decision { plan: Plan { action, digest: old.digest }, bytes: merged.bytes, lost, remarks })
    }

    fn not_certain(&self, syntax: Syntax, Unreadable { line, cause }: Unreadable) -> Error {
        let help = format!(
            "mend that, or write to a file of its own; it cannot be read with certainty as {}, so nothing was changed",
            syntax.file_words()
        );
        Finding::error(cause).fix(help).on_line(line).in_file(&shown(&self.path)).into()
    }

    /// The section would stop being what it is, or our keys would not be the ones that are used.
    fn refuse_other_purpose(&self, syntax: Syntax, merged: &Merged) -> Result<()> {
        for found in &merged.found {
            let problem = match syntax {
                Syntax::Rclone
                    if found.name == "type"
                        && !matches!(found.value.trim_matches(['"', '\'']), "" | "s3") =>
                {
                    "is not an S3 remote".to_owned()
                }
                Syntax::AwsConfig | Syntax::AwsCredentials
                    if OTHER_SOURCES.contains(&found.name.as_str()) =>
                {
                    format!("gets its keys by {}", found.name)
                }
                _ => continue,
            };
            return Err(self.refusal_at(found, merged, &problem));
        }
        Ok(())
    }

    fn refuse_losing_key(&self, merged: &Merged, tokens: &Tokens<'_>) -> Result<()> {
        for found in merged.found.iter().filter(|found| is_lost(found)) {
            let key = if self.secrets.are_in(&found.value) {
                LongLived::Parents
            } else if keys::is_amazons_id(&found.value) {
                LongLived::Amazons
            } else if is_named(found, "secret_access_key") && tokens.is_long_lived(&found.value) {
                LongLived::Other
            } else {
                continue;
            };
            return Err(self.refusal_at(
                found,
                merged,
                &format!("holds {}, which would be lost", key.words()),
            ));
        }
        Ok(())
    }

    fn refusal_at(&self, found: &Found, merged: &Merged, problem: &str) -> Error {
        let error = match &merged.section {
            Some(section) => Error::with_remedy(
                format!("[{section}] {problem}"),
                "nothing was changed; ",
                Remedy::ChooseName,
            ),
            None => super::refusal(&format!("{} {problem}", found.name)),
        };
        error.on_line(found.line).in_file(&shown(&self.path))
    }

    /// A key file may take its parent's account or jurisdiction from a URL that is about to change.
    fn refuse_changing_parent(&self, old: &[u8], new: &[u8]) -> Result<()> {
        let Some(before) = parent_in(old) else { return Ok(()) };
        if parent_in(new).is_some_and(|after| after.is_same_as(&before)) {
            return Ok(());
        }

        let message = format!(
            "{} also sets a parent token, which would no longer be read as it is now",
            shown(&self.path)
        );
        let help =
            "give the parent an R2_ENDPOINT of its own there, or write to another file; nothing was changed";
        Err(Error::new(message, help))
    }

    /// What stays in the user's files, and would win over what was written.
    fn rivals(&self, syntax: Syntax, merged: &Merged) -> Option<Finding> {
        if syntax == Syntax::AwsConfig {
            return self.rival_credentials(merged.section.as_deref()?.trim_start_matches("profile "));
        }

        let is_set =
            |name: &&str| merged.found.iter().any(|found| found.name == *name && !found.value.is_empty());
        let rivals: Vec<&str> = STALE_VARIABLES.into_iter().filter(is_set).collect();
        (!rivals.is_empty()).then(|| {
            let message = format!("some clients prefer {} to these credentials", text::join(&rivals, "and"));
            Finding::warning(message).fix("remove that from the file").in_file(&shown(&self.path))
        })
    }

    fn rival_credentials(&self, profile: &str) -> Option<Finding> {
        // This is only advice, so a file that cannot be read gives none.
        let beside = self.path.with_file_name("credentials");
        let bytes = beside.is_file().then(|| files::read_if_present(&beside).ok()?)??;
        let text = key_file::decode(&bytes).ok()?;

        text.lines().filter_map(section_heading).any(|heading| heading == profile).then(|| {
            let message = format!("keys under [{profile}] in {} win over these", shown(&beside));
            Finding::warning(message).fix_by("remove them, or ", Remedy::ChooseName)
        })
    }

    #[cfg(unix)]
    fn narrowed_mode(&self) -> Option<Finding> {
        let mode = std::os::unix::fs::PermissionsExt::mode(&self.path.metadata().ok()?.permissions()) & 0o777;
        (mode != 0o600).then(|| {
            Finding::note(format!(
                "{} had mode {mode:o}, and now only its owner can read it",
                shown(&self.path)
            ))
        })
    }

    #[cfg(not(unix))]
    fn narrowed_mode(&self) -> Option<Finding> {
        None
    }
}

fn is_lost(found: &Found) -> bool {
    found.overwritten.is_some() && !found.value.is_empty()
}

/// Each syntax has its own case and prefix.
fn is_named(found: &Found, name: &str) -> bool {
    found.name.to_ascii_lowercase().trim_start_matches("aws_") == name
}

fn values_of<'a>(merged: &'a Merged, name: &'a str) -> impl Iterator<Item = &'a str> {
    merged.found.iter().filter(move |found| is_named(found, name)).map(|found| found.value.as_str())
}

/// The lines whose old values r2mint did not write. Only they go to the trash, not the file's other secrets.
fn displaced_lines(old: &[u8], merged: &Merged, tokens: &Tokens<'_>) -> Option<Zeroizing<Vec<u8>>> {
    const PARTS_OF_A_CREDENTIAL: [&str; 5] =
        ["access_key_id", "secret_access_key", "session_token", "security_token", "credential_expiration"];

    let mut secrets =
        merged.found.iter().filter(|found| is_lost(found) && is_named(found, "secret_access_key")).peekable();
    let was_minted = secrets.peek().is_some() && secrets.all(|secret| tokens.vouch_for(&secret.value));
    let is_ours = |found: &Found| {
        was_minted
            && (PARTS_OF_A_CREDENTIAL.iter().any(|part| is_named(found, part))
                || tokens.are_for_host_in(&found.value))
    };

    let displaced = merged.found.iter().filter(|found| is_lost(found) && !is_ours(found));
    let lines: Vec<&[u8]> = displaced.filter_map(|found| Some(&old[found.overwritten.clone()?])).collect();
    (!lines.is_empty()).then(|| lines.concat().into())
}

fn changes(merged: &Merged) -> Vec<Change> {
    let changed = merged.found.iter().filter(|found| found.overwritten.is_some());
    let changed = changed.map(|found| Change { name: found.name.clone(), line: Some(found.line) });
    changed.chain(merged.added.iter().map(|name| Change { name: name.clone(), line: None })).collect()
}

fn parent_in(file: &[u8]) -> Option<Parent> {
    key_file::parse(&key_file::decode(file).ok()?).ok()?.parts.parent().ok()?
}
