//! The parent in a file that people already have: an application's `.env` or `.dev.vars`, or `rclone.conf`.
//!
//! No error or remark shows a value.

mod assignment;
mod candidates;
mod foreign;
mod hints;
mod json;
mod minted;
mod section;
mod surroundings;
mod syntax;
mod table;

pub(crate) use hints::Hints;

use crate::app::os::known_secrets::API_TOKEN;
use crate::app::store::files::{self, shown};
use crate::credential::environment::{Variable, Variables};
use crate::credential::parts::Parts;
use crate::credential::sealed;
use crate::secret::Secret;
use crate::{Error, Result, text};
use section::{Section, outwards};
use std::path::Path;
use table::Index;

pub(super) const BASE_URL: &str = "CLOUDFLARE_BASE_URL";
pub(crate) const ENCRYPTED_RCLONE_MARK: &str = "RCLONE_ENCRYPT_V";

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
    let read = || {
        let bytes = files::read_bytes(files::open(path)?)?;
        sealed::refuse_sealed_file(&bytes)?;
        surroundings::added_to(parse(&decode(&bytes)?)?, Some(path))
    };
    read().map_err(|error| error.in_file(&shown(path)))
}

/// For text that was piped or pasted, and so has no folder.
pub(crate) fn read_text(text: &str) -> Result<KeyFile> {
    surroundings::added_to(parse(text)?, None)
}

/// Keys and URLs are ASCII, so a byte of a legacy code page is either in a part that does not matter, or refused.
pub(crate) fn decode(bytes: &[u8]) -> Result<zeroize::Zeroizing<String>> {
    text::decode_with(bytes, char::REPLACEMENT_CHARACTER)
}

/// What the text itself holds.
pub(crate) fn parse(text: &str) -> Result<KeyFile> {
    if text.lines().any(|line| line.starts_with(ENCRYPTED_RCLONE_MARK)) {
        let message = "this is an encrypted rclone.conf";
        return Err(Error::with_remedy(message, "have rclone decrypt it: ", candidates::ONE_REMOTE));
    }

    // A credential may have been merged into the file of its own parent.
    let apart = minted::left_out(sections_of(text)?).and_then(|others| find_parent(&others).ok());
    match apart.filter(|file| file.parts.keys.is_some()) {
        Some(file) if file.parts.has_account() || file.parts.endpoint.is_some() => Ok(file),
        Some(file) => find_parent(&sections_of(text)?).or(Ok(file)),
        None => find_parent(&sections_of(text)?),
    }
}

pub(crate) fn holds_keys(text: &str) -> bool {
    parse(text).is_ok_and(|file| file.parts.keys.is_some())
}

/// Whether the text has names with its values, and so is no list of bare keys.
pub(crate) fn has_names(text: &str) -> bool {
    // A URL has a colon too, but no space after it.
    let is_assignment = |line: &str| matches!(assignment::split(line), Some((_, Ok(written))) if line.contains('=') || written.starts_with(' '));
    json::is_json(text) || text.split(['\r', '\n']).any(is_assignment)
}

/// The values of some variables in a file of any keys. One that is set twice is an error.
pub(crate) fn values<const N: usize>(text: &str, names: [&str; N]) -> Result<[Option<Variable>; N]> {
    let assignments = syntax::parse(text).into_iter().flat_map(|section| section.assignments).collect();
    let whole = [Section { assignments, ..Section::default() }];
    let index = Index::new(&whole);
    let table = index.table(0);

    let mut values = [const { None }; N];
    for (name, value) in names.into_iter().zip(&mut values) {
        *value = table.get(name)?;
    }
    Error::unless_empty(table.take_repeats().collect()).map(|()| values)
}

pub(super) fn no_keys() -> Error {
    let help = "it needs R2_ACCOUNT_ID, R2_ACCESS_KEY_ID and R2_SECRET_ACCESS_KEY, \
        or another *_ACCESS_KEY_ID and *_SECRET_ACCESS_KEY beside an R2 URL";
    Error::new("this file sets no parent token", help)
}

fn sections_of(text: &str) -> Result<Vec<Section>> {
    if json::is_json(text) { json::parse(text) } else { Ok(syntax::parse(text)) }
}

fn find_parent(sections: &[Section]) -> Result<KeyFile> {
    let index = Index::new(sections);
    let (section, mut parts) = candidates::choose(&index)?;

    let tables: Vec<_> = outwards(sections, section).map(|section| index.table(section)).collect();
    let nearest = |name| tables.iter().find_map(|table| table.filled(name).transpose()).transpose();

    // Signing locally needs no API token. An address, though, decides where one is sent.
    let api_token = nearest(API_TOKEN).unwrap_or_else(|error| {
        parts.pass_over(API_TOKEN, &error);
        None
    });
    let base_url = nearest(BASE_URL)?;
    parts.remarks.extend(tables.iter().flat_map(|table| table.take_repeats()));

    let mut hints = Hints::default();
    hints.add_bindings(sections, "the key file");
    hints.add_stray_names(sections, section, &parts);

    Ok(KeyFile {
        parts,
        api_token: api_token.map(|token| token.value),
        base_url: base_url.map(|url| url.value),
        hints,
        account_elsewhere: None,
    })
}
