//! The policy file format.

pub(crate) mod other_files;
pub(crate) mod read;
pub(crate) mod tree;
pub(crate) mod write;

pub(crate) use read::{decode, read};
pub(crate) use write::write;

pub(crate) const VERSION: i64 = 1;

/// What a key sets, whichever way it is spelled. In the order in which a file is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Setting {
    Version,
    Description,
    Bucket,
    Jurisdiction,
    Scope,
    Actions,
    Prefixes,
    Objects,
    Ttl,
    PathsTable,
}

/// Our spelling first, then Cloudflare's.
const SPELLINGS: [(&str, Setting); 14] = [
    ("version", Setting::Version),
    ("description", Setting::Description),
    ("bucket", Setting::Bucket),
    ("jurisdiction", Setting::Jurisdiction),
    ("scope", Setting::Scope),
    ("actions", Setting::Actions),
    ("prefixes", Setting::Prefixes),
    ("objects", Setting::Objects),
    ("ttl", Setting::Ttl),
    ("permission", Setting::Scope),
    ("prefixPaths", Setting::Prefixes),
    ("objectPaths", Setting::Objects),
    ("ttlSeconds", Setting::Ttl),
    ("paths", Setting::PathsTable),
];

impl Setting {
    pub(crate) fn named(key: &str) -> Option<Self> {
        SPELLINGS.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(key)).map(|&(_, setting)| setting)
    }

    pub(crate) fn key(self) -> &'static str {
        SPELLINGS.iter().find(|&&(_, setting)| setting == self).map_or("", |&(spelling, _)| spelling)
    }
}
