//! The keys of a policy file. A change to the format starts here.

pub(crate) const VERSION: i64 = 1;

/// Lets a message speak in the notation of the file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notation {
    pub name: &'static str,
    /// Writes a key with its value.
    pub pair: fn(&str, &str) -> String,
}

pub(crate) const TOML: Notation = Notation { name: "TOML", pair: |key, value| format!("{key} = {value}") };

/// What a key sets, whichever way it is spelled. In the order in which a file is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Setting {
    Version,
    Description,
    Account,
    Bucket,
    Jurisdiction,
    Scope,
    Actions,
    Prefixes,
    Objects,
    Overwrite,
    Ttl,
    Accept,
    PathsTable,
    Policies,
}

/// Our spelling first, then Cloudflare's.
pub(super) const SPELLINGS: [(&str, Setting); 18] = [
    ("version", Setting::Version),
    ("description", Setting::Description),
    ("account", Setting::Account),
    ("bucket", Setting::Bucket),
    ("jurisdiction", Setting::Jurisdiction),
    ("scope", Setting::Scope),
    ("actions", Setting::Actions),
    ("prefixes", Setting::Prefixes),
    ("objects", Setting::Objects),
    ("overwrite", Setting::Overwrite),
    ("policy", Setting::Policies),
    ("ttl", Setting::Ttl),
    ("accept", Setting::Accept),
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

    /// A policy that has any key of a part takes none of that part from the top of its file.
    pub(super) fn part(self) -> Self {
        match self {
            Self::Actions => Self::Scope,
            Self::Objects | Self::PathsTable => Self::Prefixes,
            other => other,
        }
    }

    pub(crate) fn key(self) -> &'static str {
        SPELLINGS.iter().find(|&&(_, setting)| setting == self).map_or("", |&(spelling, _)| spelling)
    }
}
