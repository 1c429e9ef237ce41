//! The file of the keys that clients sign with. It is also the clients' own settings.

use crate::app::gateway::LocalKeys;
use crate::app::os::files::{self, shown};
use crate::app::os::known_secrets::Secrets;
use crate::app::parent::key_file;
use crate::app::store::Store;
use crate::app::workflow::following::Settling;
use crate::app::workflow::write::{Consent, Content, UserFile};
use crate::credential::REGION;
use crate::credential::environment::Variable;
use crate::export::templates::SETTING_VARIABLES;
use crate::secret::Secret;
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const KEY_ID: &str = "AWS_ACCESS_KEY_ID";
const SECRET: &str = "AWS_SECRET_ACCESS_KEY";
const ENDPOINTS: [&str; 2] = [SETTING_VARIABLES[0], "AWS_ENDPOINT_URL"];

const LONGEST_KEY: usize = 128;
const SHORTEST_SECRET: usize = 32;
const FEWEST_DIFFERENT_CHARACTERS: usize = 8;
/// A secret that repeats a shorter run of characters is no stronger than that run.
const SHORTEST_RUN: usize = 16;
const MAKE_NEW_KEYS: &str = "remove the file, and the next start makes one with random keys";

pub(super) struct KeysFile {
    pub path: PathBuf,
    reading: Settling<Result<LocalKeys, String>>,
}

impl KeysFile {
    /// The keys that it holds, or `None` if it is yet to be made.
    pub fn at_start(store: &Store, path: &Path, secrets: &Secrets) -> Result<Option<LocalKeys>> {
        let is_empty = path.metadata().is_ok_and(|found| found.is_file() && found.len() == 0);
        if files::exists(path)? && !is_empty {
            return read(path, secrets).map(Some);
        }

        as_user_file(path).check_unasked(store, "")?;
        Ok(None)
    }

    pub fn following(path: &Path, keys: &LocalKeys) -> Self {
        Self { path: path.to_owned(), reading: Settling::on(Ok(keys.clone())) }
    }

    /// A file that has appeared meanwhile is left as it is, and counts as a change.
    pub fn make(&self, store: &Store, keys: &LocalKeys, endpoint: &str) -> Result<()> {
        let settings = SETTING_VARIABLES.into_iter().zip([endpoint, endpoint, REGION, REGION]);
        let mut variables = vec![(KEY_ID, keys.access_key_id.as_str()), (SECRET, keys.secret.expose())];
        variables.extend(settings.chain([(ENDPOINTS[1], endpoint)]));
        variables.extend(endpoint.starts_with("http://").then_some(("AWS_ALLOW_HTTP", "true")));

        let mut text = Secret::with_capacity(1024);
        for (name, value) in variables {
            [name, "=", value, "\n"].iter().for_each(|part| text.push_str(part));
        }
        as_user_file(&self.path).write(store, text.expose(), &Consent::NotAsked).map(drop)
    }

    /// Reads it again. `Some` once for each change.
    pub fn change(&mut self, secrets: &Secrets) -> Option<Result<LocalKeys>> {
        let reading = read(&self.path, secrets);
        let comparable = reading.clone().map_err(|error| error.to_string());
        self.reading.has_changed_to(comparable).then_some(reading)
    }
}

fn as_user_file(path: &Path) -> UserFile {
    UserFile {
        path: path.to_owned(),
        content: Content::Value,
        is_forced: false,
        policy_in_use: None,
        secrets: Secrets::default(),
    }
}

fn read(path: &Path, secrets: &Secrets) -> Result<LocalKeys> {
    let read = || {
        let file = files::open_ordinary(path)?;
        files::refuse_if_others_may_read(&file, path, files::Access::NotForOthers, "change the keys")?;
        parse(&key_file::decode(&files::read_bytes(file)?)?, secrets)
    };
    read().map_err(|error| error.in_file(&shown(path)))
}

fn parse(text: &str, secrets: &Secrets) -> Result<LocalKeys> {
    if secrets.are_in(text) {
        let message = "it holds the parent's secret or API token, and it is meant for the clients";
        return Err(Error::new(message, "name a file of its own, which the start makes"));
    }

    let [id, secret, for_s3, for_all] = key_file::values(text, [KEY_ID, SECRET, ENDPOINTS[0], ENDPOINTS[1]])?;

    let missing = |name| {
        Error::new(format!("it does not set {name}"), "set it, or name a new file, which the start makes")
    };
    let (id, secret) = (id.ok_or_else(|| missing(KEY_ID))?, secret.ok_or_else(|| missing(SECRET))?);
    check(&id, flaw_of_id)?;
    check(&secret, flaw_of_secret)?;

    // It is the clients' setting, so one that cannot be read keeps nobody out.
    let endpoint = for_s3.or(for_all).and_then(|endpoint| endpoint.text().parse::<http::Uri>().ok());
    Ok(LocalKeys { access_key_id: id.text().to_owned(), secret: secret.value, endpoint })
}

fn check(variable: &Variable, flaw_of: fn(&str) -> Option<&'static str>) -> Result<()> {
    let text = variable.text();
    let flaw = match text.len() {
        0 => Some("is empty"),
        1..=LONGEST_KEY if text.bytes().all(|byte| byte.is_ascii_graphic()) => flaw_of(text),
        1..=LONGEST_KEY => Some("holds a space, or a character that is not ASCII"),
        _ => Some("is over the limit of 128 characters"),
    };

    let Some(flaw) = flaw else { return Ok(()) };
    let error = Error::new(format!("{} {flaw}", variable.name), MAKE_NEW_KEYS);
    Err(variable.line.into_iter().fold(error, Error::on_line))
}

fn flaw_of_id(id: &str) -> Option<&'static str> {
    id.contains(['/', ',']).then_some("holds a slash or a comma, which a signature cannot carry")
}

fn flaw_of_secret(secret: &str) -> Option<&'static str> {
    let different: BTreeSet<char> = secret.chars().collect();
    let repeats_after = |length: usize| secret[length..] == secret[..secret.len() - length];

    if secret.len() < SHORTEST_SECRET {
        Some("is weak: it has fewer than 32 characters")
    } else if different.len() < FEWEST_DIFFERENT_CHARACTERS || (1..SHORTEST_RUN).any(repeats_after) {
        Some("is weak: it repeats a few characters")
    } else if secret.contains("EXAMPLE") {
        Some("is weak: it is a published example")
    } else {
        None
    }
}
