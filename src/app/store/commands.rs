//! The commands that were run in the builder: one JSON object a line, and never one that may hold a secret.

use super::Store;
use crate::app::extend::secret::looks_secret;
use crate::app::formats::lines::filled_lines;
use crate::app::os::files::{self, Access};
use crate::app::os::known_secrets::Secrets;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

const FILE: &str = "commands.jsonl";
const VERSION: u32 = 1;
const MOST_COMMANDS: usize = 50;

/// In lower case. Each announces a secret whose own looks may say nothing.
const TELLING_WORDS: [&str; 17] = [
    "pass",
    "pwd=",
    "secret",
    "token",
    "credential",
    "auth",
    "bearer",
    "signature",
    "key=",
    "_key",
    "api-key",
    "access-key",
    "-c-key",
    "private",
    "apikey",
    "key_id",
    "cookie",
];

/// So many letters and digits, of both kinds, are more likely random than a name.
const LENGTH_OF_RANDOM_WORD: usize = 16;

#[derive(Serialize, Deserialize)]
struct Entry {
    version: u32,
    command: String,
}

impl Store {
    /// The newest first.
    pub fn commands(&self) -> Result<Vec<String>> {
        // Without a home, none can have been kept.
        let Ok(path) = self.path(FILE) else { return Ok(Vec::new()) };
        let bytes = files::read_if_present(&path)?.unwrap_or_default();

        Ok(filled_lines(&bytes).into_iter().rev().filter_map(command_in).take(MOST_COMMANDS).collect())
    }

    /// `false` if it was left out, since it may hold a secret.
    pub fn keep_command(&self, command: &str, secrets: &Secrets) -> Result<bool> {
        if secrets.are_in(command) || may_hold_a_secret(command) {
            return Ok(false);
        }
        if self.is_demo || !self.config()?.records_history()? {
            return Ok(true);
        }

        let path = self.path(FILE)?;
        let _lock = files::lock(&path)?;
        let old = files::read_if_present(&path)?.unwrap_or_default();
        if old.len() > MAX_INPUT_BYTES {
            return Err(
                Error::new("it is over the limit of 1 MiB", "move it aside").in_file(&files::shown(&path))
            );
        }

        files::write(&path, &with_newest(&old, command), Access::Private).map(|()| true)
    }
}

/// A line that cannot be read may be a newer r2mint's, so it stays.
fn with_newest(old: &[u8], command: &str) -> Vec<u8> {
    let newest = serde_json::to_vec(&Entry { version: VERSION, command: command.into() })
        .expect("a text is always JSON");
    let (mut kept, mut commands) = (vec![newest.as_slice()], 1);

    for line in filled_lines(old).into_iter().rev() {
        match command_in(line) {
            Some(earlier) if earlier == command || commands == MOST_COMMANDS => continue,
            Some(_) => commands += 1,
            None => {}
        }
        kept.push(line);
    }

    kept.into_iter().rev().flat_map(|line| [line, b"\n"]).flatten().copied().collect()
}

fn command_in(line: &[u8]) -> Option<String> {
    let entry = serde_json::from_slice::<Entry>(line).ok().filter(|entry| entry.version == VERSION)?;

    // What is run must be what is shown, on one line.
    Some(entry.command).filter(|command| !command.trim().is_empty() && !command.contains(char::is_control))
}

/// It errs towards yes: all that is lost is a line of the history. A space in front asks for that, as in a shell.
fn may_hold_a_secret(command: &str) -> bool {
    let lower = command.to_ascii_lowercase();
    let words: Vec<&str> = command.split_whitespace().collect();

    let has_login_in_address =
        words.iter().any(|word| word.split_once('@').is_some_and(|(before, _)| before.contains(':')));
    let has_login_flag = words
        .iter()
        .any(|word| matches!(*word, "-u" | "--user" | "-U") || (word.starts_with("-p") && word.len() > 2));

    command.starts_with(' ')
        || looks_secret(command)
        || TELLING_WORDS.iter().any(|word| lower.contains(word))
        || has_login_in_address
        || has_login_flag
        || command.split(|c: char| !c.is_ascii_alphanumeric()).any(looks_random)
}

fn looks_random(word: &str) -> bool {
    let has = |is_of_kind: fn(&u8) -> bool| word.as_bytes().iter().any(is_of_kind);

    word.len() >= LENGTH_OF_RANDOM_WORD && has(u8::is_ascii_digit) && has(u8::is_ascii_alphabetic)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_that_may_hold_a_secret_is_told_from_a_usual_one() {
        for command in [
            " ./job.sh",
            "RESTIC_PASSWORD=horse restic backup .",
            "AWS_ACCESS_KEY_ID=made-up aws s3 ls",
            "psql postgres://ann:horse@db/app",
            "curl -u ann:horse localhost",
            "mysqldump -phorse app",
            "./job --api-key horse",
            "./job made0up1word2of3letters",
        ] {
            assert!(may_hold_a_secret(command), "{command}");
        }

        for command in [
            "aws s3 sync dist s3://website/public/v2/",
            "aws s3api get-object --bucket b --key a out",
            "mkdir -p a",
        ] {
            assert!(!may_hold_a_secret(command), "{command}");
        }
    }

    #[test]
    fn each_command_is_kept_once_and_what_cannot_be_read_stays() {
        let newer = br#"{"version":2,"command":"later"}"#.to_vec();
        let all =
            (0..60).chain([58]).fold(newer.clone(), |old, number| with_newest(&old, &number.to_string()));
        let commands: Vec<String> = filled_lines(&all).into_iter().rev().filter_map(command_in).collect();

        assert!(all.starts_with(&newer) && commands.len() == MOST_COMMANDS);
        assert_eq!(commands[..3], ["58", "59", "57"]);
    }
}
