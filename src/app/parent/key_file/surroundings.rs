//! What a key file leaves to the environment, and to the wrangler config beside it.

use super::section::Section;
use super::table::Index;
use super::{KeyFile, decode, sections_of};
use crate::app::store::files::{self, shown};
use crate::credential::environment::{JURISDICTION, Process, Variable};
use crate::credential::parts::Parts;
use crate::{Finding, Result};
use std::path::Path;

/// In wrangler's own order.
const WRANGLER_CONFIGS: [&str; 3] = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];

pub(super) fn added_to(mut file: KeyFile, path: Option<&Path>) -> Result<KeyFile> {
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
        let top = Parts::without_keys(prefix, &Index::new(&sections).table(0));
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

    let read = || sections_of(&decode(&files::read_bytes(files::open(&path)?)?)?);
    match read() {
        Ok(sections) => Some((shown(&path), sections)),
        Err(error) => {
            let (name, cause) = (shown(&path), error.first().message());
            remarks.push(Finding::warning(format!("{name} was not searched for a jurisdiction: {cause}")));
            None
        }
    }
}
