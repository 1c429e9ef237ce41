//! A merge, with the guards on what it overwrites.

use super::keys::{self, LongLived, Tokens};
use super::kind::Old;
use super::plan::{Action, Change, Decision, Plan};
use super::rivals;
use super::rivals::not_certain;
use super::user_file::{UserFile, refusal};
use crate::app::formats::merge::{self, Found, Merged, Syntax};
use crate::app::os::files::shown;
use crate::app::parent::key_file;
use crate::app::store::Store;
use crate::credential::Parent;
use crate::error::Remedy;
use crate::export::templates::DEMO_REMARK;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Result};
use zeroize::Zeroizing;

impl UserFile {
    pub(super) fn merge(&self, store: &Store, syntax: Syntax, old: Old, text: &str) -> Result<Decision> {
        let merged = merge::merge(syntax, &old.bytes, text, &format!("# {DEMO_REMARK}"));
        let merged = merged.map_err(|unreadable| not_certain(&self.path, syntax, unreadable))?;
        if merged.bytes.len() > MAX_INPUT_BYTES {
            return Err(refusal(&format!("{} would grow past the limit of 1 MiB", shown(&self.path))));
        }

        let tokens = Tokens::of(values_of(&merged, "session_token"), store);
        self.refuse_losing_key(&merged, &tokens)?;
        self.refuse_rivals(syntax, &merged, text)?;
        self.refuse_changing_parent(&old.bytes, &merged.bytes)?;

        let lost = displaced_lines(&old.bytes, &merged, &tokens);
        let action = Action::Merge {
            section: merged.section.clone(),
            changes: changes(&merged),
            displaces: lost.is_some(),
        };
        Ok(Decision {
            plan: Plan { action, git_objection: None, digest: old.digest },
            bytes: merged.bytes,
            lost,
        })
    }

    fn refuse_rivals(&self, syntax: Syntax, merged: &Merged, output: &str) -> Result<()> {
        let first =
            merged.found.iter().find_map(|found| Some((found, rivals::problem_with(found, syntax, output)?)));
        let Some((found, problem)) = first else { return Ok(()) };

        let error = self.refusal_at(found, merged, &problem);
        Err(match syntax {
            Syntax::Dotenv => {
                error.with_fix("remove that line, or write to another file; nothing was changed")
            }
            _ => error,
        })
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
                Remedy::new(Remedy::CHOOSE_NAME),
            ),
            None => refusal(&format!("{} {problem}", found.name)),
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
