//! Files of other programs that are given as a policy by mistake. One error says so, in place of one for each key.

use super::setting::{SPELLINGS, Setting};
use crate::{Error, Result, text};

/// What a file is, and the keys at its top of which one gives it away. The more telling come first.
const KINDS: [(&str, &[&str]); 7] = [
    ("wrangler's config", &["compatibility_date", "r2_buckets", "workers_dev", "pages_build_output_dir"]),
    ("r2mint's config", &["profiles", "default_profile"]),
    ("a file of keys", &["R2_SECRET_ACCESS_KEY", "R2_PARENT_SECRET_ACCESS_KEY", "AWS_SECRET_ACCESS_KEY"]),
    ("a Cargo manifest", &["package", "workspace"]),
    ("a Python project's config", &["build-system", "project", "tool"]),
    ("an npm package's manifest", &["dependencies", "devDependencies", "scripts"]),
    ("a bucket's CORS rules", &["CORSRules", "AllowedOrigins"]),
];
/// With fewer keys than this, an error for each is as clear.
const MANY_KEYS: usize = 3;

/// `keys` are those at the top of the file.
pub(crate) fn refuse(keys: &[&str]) -> Result<()> {
    // Many files have a version and a description.
    let telling = |key: &&str| !matches!(Setting::named(key), Some(Setting::Version | Setting::Description));
    let keys: Vec<&str> = keys.iter().copied().filter(telling).collect();
    if keys.iter().any(|key| Setting::named(key).is_some()) {
        return Ok(());
    }

    let has_one_of =
        |marks: &[&str]| keys.iter().any(|key| marks.iter().any(|mark| mark.eq_ignore_ascii_case(key)));
    let is_a_slip = |key: &&str| text::nearest(key, SPELLINGS.map(|(spelling, _)| spelling)).is_some();
    let message = match KINDS.into_iter().find(|(_, marks)| has_one_of(marks)) {
        Some((kind, _)) => format!("this is {kind}, not a policy"),
        None if keys.len() >= MANY_KEYS && !keys.iter().any(is_a_slip) => "this is not a policy".to_owned(),
        None => return Ok(()),
    };
    Err(Error::new(message, "a policy is a file of its own, with a bucket, and a scope or actions"))
}
