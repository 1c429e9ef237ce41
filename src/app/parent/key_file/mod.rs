//! The parent in a file that people already have: an application's `.env` or `.dev.vars`, or `rclone.conf`.
//!
//! No error or remark shows a value.

mod foreign;
mod minted;
mod syntax;
mod table;

use crate::app::os::known_secrets::API_TOKEN;
use crate::app::store::files::{self, shown};
use crate::credential::environment::{Variable, Variables};
use crate::credential::parts::{Keys, Parts};
use crate::error::Remedy;
use crate::secret::Secret;
use crate::{Error, Finding, Result, text};
use std::path::Path;
use syntax::{Assignment, Section};
use table::Table;

pub(super) const BASE_URL: &str = "CLOUDFLARE_BASE_URL";
pub(crate) const ENCRYPTED_RCLONE_MARK: &str = "RCLONE_ENCRYPT_V";
const MOST_REMOTES_NAMED: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct KeyFile {
    pub parts: Parts,
    pub api_token: Option<Secret>,
    pub base_url: Option<Secret>,
}

pub(crate) fn read(path: &Path) -> Result<KeyFile> {
    let read = || parse(&decode(&files::read_bytes(files::open(path)?)?)?);
    read().map_err(|error| error.in_file(&shown(path)))
}

/// Keys and URLs are ASCII, so a byte of a legacy code page is either in a part that does not matter, or refused.
pub(crate) fn decode(bytes: &[u8]) -> Result<zeroize::Zeroizing<String>> {
    text::decode_with(bytes, char::REPLACEMENT_CHARACTER)
}

pub(crate) fn parse(text: &str) -> Result<KeyFile> {
    if text.lines().any(|line| line.starts_with(ENCRYPTED_RCLONE_MARK)) {
        let message = "this is an encrypted rclone.conf";
        return Err(Error::with_remedy(message, "have rclone decrypt it: ", Remedy::GiveOneRemote));
    }

    // A credential may have been merged into the file of its own parent.
    let is_whole = |file: &KeyFile| {
        file.parts.keys.is_some() && (file.parts.account.is_some() || file.parts.endpoint.is_some())
    };
    let apart = minted::left_out(syntax::parse(text)).and_then(|others| find_parent(&others).ok());
    apart.filter(is_whole).map_or_else(|| find_parent(&syntax::parse(text)), Ok)
}

pub(crate) fn holds_keys(text: &str) -> bool {
    parse(text).is_ok_and(|file| file.parts.keys.is_some())
}

/// The values of some variables in a file of any keys, with a warning for each that is set twice.
pub(crate) fn values<const N: usize>(
    text: &str,
    names: [&str; N],
) -> Result<([Option<Variable>; N], Vec<Finding>)> {
    let sections = syntax::parse(text);
    let table = Table::new(sections.iter().flat_map(|section| &section.assignments));

    let mut values = [const { None }; N];
    for (name, value) in names.into_iter().zip(&mut values) {
        *value = table.get(name)?;
    }
    Ok((values, table.take_warnings().collect()))
}

fn find_parent(sections: &[Section]) -> Result<KeyFile> {
    let whole = Table::new(sections.iter().flat_map(|section| &section.assignments));
    if let Some(keys) = Keys::own(&whole)? {
        return under_own_names(keys, &whole);
    }

    match cloudflare_section(sections)? {
        Some((heading, assignments)) => under_other_names(&Table::new(assignments), Some(heading)),
        None => under_other_names(&whole, None),
    }
}

pub(super) fn no_keys() -> Error {
    let help = "it needs R2_ACCOUNT_ID, R2_ACCESS_KEY_ID and R2_SECRET_ACCESS_KEY, \
        or another *_ACCESS_KEY_ID and *_SECRET_ACCESS_KEY beside an R2 URL";
    Error::new("this file sets no parent token", help)
}

fn under_own_names(keys: Keys, table: &Table<'_>) -> Result<KeyFile> {
    let mut parts = Parts::around(Some(keys.clone()), table)?;
    if let Some(name) = foreign::fill_from_urls(&mut parts, table)? {
        parts.remarks.push(Finding::note(format!("the endpoint comes from {name}")));
    }

    // The search looks at other programs' variables, whose repeats are not ours to report.
    let mut file = finish(parts, table)?;
    if let Some(other) = foreign::unused_key_id(&keys, table) {
        let used = &keys.id.name;
        file.parts.remarks.push(Finding::note(format!("{used} and {other} differ, and {used} is used")));
    }
    Ok(file)
}

fn under_other_names(table: &Table<'_>, heading: Option<&str>) -> Result<KeyFile> {
    let mut remarks = Vec::new();
    let pair = foreign::only_pair(table, &mut remarks)?;
    let mut parts = Parts::around(pair.as_ref().map(|pair| pair.keys.clone()), table)?;
    parts.remarks.append(&mut remarks);

    let mut used = Vec::new();
    if let Some(pair) = pair {
        used.extend([pair.keys.id.name, pair.keys.secret.name]);
        used.extend(foreign::fill_by_prefix(&mut parts, &pair.prefix, table)?);
    }
    used.extend(foreign::fill_from_urls(&mut parts, table)?);

    if !used.is_empty() {
        let names = text::join(&used, "and");
        let source = match heading {
            Some(heading) => format!("[{heading}]: {}", names.to_ascii_lowercase()),
            None => names,
        };
        parts.remarks.push(Finding::note(format!("the parent comes from {source}")));
    }
    finish(parts, table)
}

fn finish(mut parts: Parts, table: &Table<'_>) -> Result<KeyFile> {
    // Signing locally needs no API token. An address, though, decides where one is sent.
    let api_token = table.filled(API_TOKEN).unwrap_or_else(|error| {
        parts.pass_over(API_TOKEN, &error);
        None
    });
    let base_url = table.filled(BASE_URL)?;

    parts.remarks.extend(table.take_warnings());
    Ok(KeyFile {
        parts,
        api_token: api_token.map(|token| token.value),
        base_url: base_url.map(|url| url.value),
    })
}

/// The one remote of an `rclone.conf`, or profile of an AWS file, that is R2's. `None` for any other file.
fn cloudflare_section(sections: &[Section]) -> Result<Option<(&str, &[Assignment])>> {
    let has =
        |assignments: &[Assignment], ending: &str| assignments.iter().any(|set| set.name.ends_with(ending));
    let is_cloudflares = |set: &Assignment| {
        let names_provider =
            set.value.as_ref().is_ok_and(|value| value.expose().eq_ignore_ascii_case("cloudflare"));
        (set.name == "PROVIDER" && names_provider) || foreign::names_r2(set)
    };

    let named = || {
        sections.iter().filter_map(|section| Some((section.heading.as_deref()?, &section.assignments[..])))
    };
    let mut found: Vec<_> =
        named().filter(|(_, assignments)| assignments.iter().any(is_cloudflares)).collect();
    let keyless = found.first().map(|&(heading, _)| heading);
    found.retain(|(_, assignments)| has(assignments, "ACCESS_KEY_ID"));
    let is_rclones = named().any(|(_, assignments)| assignments.iter().any(|set| set.name == "TYPE"));

    match (found.as_slice(), keyless) {
        ([only], _) => Ok(Some(*only)),
        ([], _) if !is_rclones => Ok(None),
        ([], Some(heading)) => Err(Error::new(
            format!("the remote [{heading}] holds no keys"),
            "give the file that sets its keys",
        )),
        ([], None) => Err(Error::new(
            "no remote in this file is Cloudflare's",
            "one needs provider = Cloudflare, or an endpoint of R2's",
        )),
        (several, _) => {
            let headings: Vec<String> = several.iter().map(|(heading, _)| format!("[{heading}]")).collect();
            let headings = text::join_some(&headings, MOST_REMOTES_NAMED, "and");
            let message = format!("this file has several of Cloudflare's remotes: {headings}");
            Err(Error::with_remedy(message, "give one alone: ", Remedy::GiveOneRemote))
        }
    }
}
