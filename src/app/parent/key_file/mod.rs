//! The parent in a file that people already have: an application's `.env` or `.dev.vars`, or `rclone.conf`.
//!
//! No error or remark shows a value.

mod candidates;
mod foreign;
mod hints;
mod table;

pub(crate) use hints::Hints;

use crate::app::formats::sections::{self, Section, TOP};
use crate::app::formats::{dotenv, encrypted};
use crate::app::os::files::{self, shown};
use crate::app::os::known_secrets::API_TOKEN;
use crate::credential::environment::{JURISDICTION, Process, Variable, Variables};
use crate::credential::parts::Parts;
use crate::export::templates::{CREDENTIAL_VARIABLES, SETTING_VARIABLES};
use crate::secret::Secret;
use crate::text::decode::decode_lossy;
use crate::{Error, Finding, Result};
use std::path::Path;
use table::Table;

pub(super) const BASE_URL: &str = "CLOUDFLARE_BASE_URL";
/// In wrangler's own order.
const WRANGLER_CONFIGS: [&str; 3] = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];

#[derive(Debug, Default)]
pub(crate) struct KeyFile {
    pub parts: Parts,
    pub api_token: Option<Secret>,
    pub base_url: Option<Secret>,
    pub hints: Hints,
    /// What the environment or wrangler's config says of the account, for a file that names none.
    pub account_elsewhere: Option<Parts>,
}

impl KeyFile {
    /// Takes the account from outside the file, if it lacks one.
    pub fn complete(&mut self) {
        if let Some(elsewhere) = self.account_elsewhere.take() {
            self.parts.fill_from(elsewhere);
        }
    }
}

pub(crate) fn read(path: &Path) -> Result<KeyFile> {
    let read = || with_surroundings(parse(&decode(&files::read_bytes(files::open(path)?)?)?)?, Some(path));
    read().map_err(|error| error.in_file(&shown(path)))
}

/// For text that was piped or pasted, and so has no folder.
pub(crate) fn read_text(text: &str) -> Result<KeyFile> {
    with_surroundings(parse(text)?, None)
}

/// A byte that is not understood is an error only in a value that is needed.
pub(crate) fn decode(bytes: &[u8]) -> Result<zeroize::Zeroizing<String>> {
    decode_lossy(bytes).map(|(text, _)| text).or_else(|error| encrypted::refuse(bytes).and(Err(error)))
}

/// What the text itself holds.
pub(crate) fn parse(text: &str) -> Result<KeyFile> {
    let mut sections = sections::read(text)?;
    let whole = find_parent(&sections);

    // A credential may have been merged into the file of its own parent, whose endpoint it may then share.
    sections.iter_mut().for_each(remove_temporary_credential);
    let file = match find_parent(&sections).ok().filter(|file| file.parts.keys.is_some()) {
        Some(apart) if apart.parts.has_account() || apart.parts.endpoint.is_some() => apart,
        Some(apart) => whole.unwrap_or(apart),
        None => whole?,
    };
    if file.parts.keys.is_none() {
        encrypted::refuse(text.as_bytes())?;
    }
    Ok(file)
}

pub(crate) fn holds_keys(text: &str) -> bool {
    parse(text).is_ok_and(|file| file.parts.keys.is_some())
}

/// Whether the text has names with its values, and so is no list of bare keys.
pub(crate) fn has_names(text: &str) -> bool {
    let assigns = |line: &str| {
        let mut assignments =
            dotenv::statements(line.as_bytes()).into_iter().filter_map(|one| one.assignment);
        assignments.any(|set| set.value.is_ok_and(|value| value.has_sign))
    };
    sections::is_json(text)
        || text.split(['\r', '\n']).any(|line| assigns(line.trim_start_matches([' ', '-'])))
}

/// The values of some variables in a `.env` file. One that is set twice is an error.
pub(crate) fn values<const N: usize>(text: &str, names: [&str; N]) -> Result<[Option<Variable>; N]> {
    let sections = sections::of_dotenv(text);
    let mut values = [const { None }; N];
    for (name, value) in names.into_iter().zip(&mut values) {
        *value = Table { sections: &sections, index: TOP }.get(name)?;
    }
    Ok(values)
}

pub(super) fn no_keys() -> Error {
    let help = "it needs R2_ACCOUNT_ID, R2_ACCESS_KEY_ID and R2_SECRET_ACCESS_KEY, \
                or another *_ACCESS_KEY_ID and *_SECRET_ACCESS_KEY beside an R2 URL";
    Error::new("this file sets no parent token", help)
}

fn remove_temporary_credential(section: &mut Section) {
    let variables = [CREDENTIAL_VARIABLES, SETTING_VARIABLES].concat();
    let sets = |name: &str| section.text_of(name).is_some_and(|text| !text.is_empty());

    if section.heading.is_some() && (sets("SESSION_TOKEN") || sets("AWS_SESSION_TOKEN")) {
        section.assignments.clear();
    } else if variables.iter().all(|name| sets(name)) {
        section.assignments.retain(|name, _| !variables.contains(&name.as_str()));
    }
}

fn find_parent(sections: &[Section]) -> Result<KeyFile> {
    let (table, mut parts) = candidates::choose(sections)?;
    let nearest = |name| table.outwards().find_map(|table| table.filled(name).transpose()).transpose();

    // Signing locally needs no API token. An address, though, decides where one is sent.
    let api_token = nearest(API_TOKEN).unwrap_or_else(|error| {
        parts.ignore(API_TOKEN, &error);
        None
    });
    let base_url = nearest(BASE_URL)?;

    let mut hints = Hints::default();
    hints.add_bindings(sections, "the key file");
    hints.add_stray_names(sections, table.index, &parts);
    Ok(KeyFile {
        parts,
        api_token: api_token.map(|token| token.value),
        base_url: base_url.map(|url| url.value),
        hints,
        account_elsewhere: None,
    })
}

/// Adds what the file leaves to the environment, and to the wrangler config beside it.
fn with_surroundings(mut file: KeyFile, path: Option<&Path>) -> Result<KeyFile> {
    let Some(keys) = file.parts.keys.clone() else { return Ok(file) };
    let prefix = keys.prefix_elsewhere();

    let wrangler = path.and_then(|path| wrangler_config_beside(path, &mut file.parts.remarks));
    if let Some((label, sections)) = &wrangler {
        file.hints.add_bindings(sections, label);
    }

    if !file.parts.has_account() {
        file.account_elsewhere = account_in(Parts::without_keys(prefix, &Process)?, "the environment");
    }
    if let Some((label, sections)) =
        wrangler.filter(|_| !file.parts.has_account() && file.account_elsewhere.is_none())
    {
        let top = Parts::without_keys(prefix, &Table { sections: &sections, index: TOP });
        file.account_elsewhere = account_in(top.map_err(|error| error.in_file(&label))?, &label);
    }

    // The file decides, but the operator may think that the environment does.
    let is_unread = file.account_elsewhere.as_ref().is_none_or(|elsewhere| elsewhere.jurisdiction.is_none());
    if let Some(named) =
        Process::value(JURISDICTION).filter(|_| is_unread && file.parts.jurisdiction.is_none())
        && let Ok(jurisdiction) = named.expose().parse()
    {
        file.hints.add_variable(&format!("the environment's {JURISDICTION}"), jurisdiction);
    }
    Ok(file)
}

/// The parts, if they name an account, with a note that says where from.
fn account_in(mut parts: Parts, source: &str) -> Option<Parts> {
    // A test server in the environment serves every parent, and belongs to none.
    parts.test_endpoint = None;
    parts.endpoint.take_if(|url| Parts::account_of(url).is_none());

    let name = parts.account.as_ref().or(parts.endpoint.as_ref())?.name.clone();
    parts.remarks.retain(|remark| !remark.is_warning());
    parts.remarks.push(Finding::note(format!("the account comes from {name} in {source}")));

    // A line of another file would be taken for one of the key file's.
    parts.account = parts.account.map(|account| Variable { line: None, ..account });
    Some(parts)
}

/// Its name, and its sections.
fn wrangler_config_beside(key_file: &Path, remarks: &mut Vec<Finding>) -> Option<(String, Vec<Section>)> {
    let path =
        WRANGLER_CONFIGS.iter().map(|name| key_file.with_file_name(name)).find(|path| path.is_file())?;
    if path == key_file {
        return None;
    }

    let read = || sections::read(&decode(&files::read_bytes(files::open(&path)?)?)?);
    match read() {
        Ok(sections) => Some((shown(&path), sections)),
        Err(error) => {
            let (name, cause) = (shown(&path), error.first().message());
            remarks.push(Finding::warning(format!("{name} was not searched for a jurisdiction: {cause}")));
            None
        }
    }
}
