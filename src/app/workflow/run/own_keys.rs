//! The user's own keys, in files that a job reads by itself: its `.env`, and rclone's config.

use crate::app::formats::encrypted;
use crate::app::formats::sections::{self, Section};
use crate::app::os::known_secrets::SECRET_VARIABLES;
use crate::app::os::{self, files};
use crate::app::parent::Account;
use etcetera::BaseStrategy;
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

#[derive(Default)]
pub(super) struct OwnKeys {
    /// A dotenv loader would fill these with a lasting secret.
    pub variables: Vec<String>,
    /// rclone's remotes for this account.
    pub remotes: Vec<String>,
    /// There may be such a remote that no variable can reach.
    pub has_other_remotes: bool,
}

impl OwnKeys {
    pub fn of(account: &Account) -> Self {
        let mut own = Self { variables: in_dotenv_files(account), ..Self::default() };
        for text in rclone_configs().iter().map(|path| text_of(path)) {
            own.has_other_remotes |= encrypted::refuse(text.as_bytes()).is_err();
            let remotes = sections::of_dotenv(&text).into_iter().filter(|remote| reaches(remote, account));
            for name in remotes.filter_map(|remote| remote.heading) {
                // A shell drops a variable with any other character in its name.
                if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
                    own.remotes.push(name);
                } else {
                    own.has_other_remotes = true;
                }
            }
        }
        own
    }
}

/// What cannot be read reaches no client either, and a pipe's text can be read only once.
pub(super) fn text_of(path: &Path) -> Zeroizing<String> {
    let bytes = files::open_ordinary(path).and_then(files::read_bytes).unwrap_or_default();
    Zeroizing::new(String::from_utf8_lossy(&bytes).into_owned())
}

/// Loaders read `.env` and such as `.env.local` in the working folder, and Python's also looks above it.
fn in_dotenv_files(account: &Account) -> Vec<String> {
    let folder = std::env::current_dir().unwrap_or_default();
    let mut paths = files::entries(&folder).unwrap_or_default();
    paths.retain(|path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".env.")));
    paths.extend(folder.ancestors().map(|above| above.join(".env")));

    let (secrets, mut names) = (account.secrets(), Vec::new());
    for text in paths.iter().map(|path| text_of(path)) {
        for statement in crate::app::formats::dotenv::statements(text.as_bytes()) {
            let holds_secret = text.get(statement.span).is_some_and(|written| secrets.are_in(written));
            let name = statement.assignment.map(|assignment| assignment.name);
            names.extend(name.filter(|name| holds_secret || SECRET_VARIABLES.contains(&name.as_str())));
        }
    }
    names
}

fn rclone_configs() -> Vec<PathBuf> {
    if let Some(chosen) = os::variable("RCLONE_CONFIG") {
        return vec![chosen.into()];
    }
    let folders = etcetera::choose_base_strategy().into_iter();
    let usual = folders.flat_map(|folders| {
        let home = folders.home_dir();
        let config = "rclone/rclone.conf";
        [folders.config_dir().join(config), home.join(".config").join(config), home.join(".rclone.conf")]
    });
    usual.collect()
}

fn reaches(remote: &Section, account: &Account) -> bool {
    let parent = &account.parent;
    let endpoint = remote.text_of("ENDPOINT").unwrap_or_default();
    remote.text_of("ACCESS_KEY_ID") == Some(parent.access_key_id())
        || endpoint.contains(parent.account_id())
        || endpoint.trim_end_matches('/') == parent.endpoint_for(None).origin.url()
}
