//! A policy in plain words.

use super::{Action, ActionSet, Operations, Scope, Ttl, spell_out};
use crate::text::{self, printable};
use Action::*;

/// What the holder can do, and what they cannot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Summary {
    pub can: String,
    pub cannot: String,
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(format!("{} {}", self.can, self.cannot).trim_end())
    }
}

impl super::Grant {
    pub(crate) fn summary(&self) -> Summary {
        let (prefixes, objects): (Vec<_>, Vec<_>) = (self.prefixes().collect(), self.objects().collect());
        describe(self.bucket.as_str(), self.operations, &prefixes, &objects, self.ttl)
    }
}

impl super::Policy {
    pub(crate) fn summary(&self) -> Summary {
        let (prefixes, objects): (Vec<_>, Vec<_>) =
            (self.paths.prefixes().collect(), self.paths.objects().collect());
        describe(self.bucket.as_str(), self.operations, &prefixes, &objects, self.ttl)
    }
}

fn describe(bucket: &str, operations: Operations, prefixes: &[&str], objects: &[&str], ttl: Ttl) -> Summary {
    let actions = operations.action_set();
    let (mut can, mut cannot) = (Vec::new(), Vec::new());
    let abilities: [(&str, &[Action]); 4] = [
        ("download", &[GetObject]),
        ("list", &[ListObjectsV1, ListObjectsV2]),
        ("upload", &[PutObject, CreateMultipartUpload, UploadPart, UploadPartCopy, CompleteMultipartUpload]),
        ("delete", &[DeleteObject, DeleteObjects, DeleteObjectsByPrefix]),
    ];
    for (verb, any_of) in abilities {
        match (verb, actions.has_any(any_of)) {
            ("upload", true) if uploads(actions) => can.extend(["upload", "overwrite"]),
            ("upload", true) => can.push("take part in uploads of"),
            ("upload", false) if actions.contains(CopyObject) => can.extend(["copy", "overwrite"]),
            ("download", false) if actions.contains(HeadObject) => {
                can.push("look up");
                cannot.push(verb);
            }
            (_, true) => can.push(verb),
            (_, false) => cannot.push(verb),
        }
    }
    let doing = if can.is_empty() {
        format!("call {} on", text::join(&actions.names(), "and"))
    } else {
        text::join(&can, "and")
    };
    let admin = match operations.scope() {
        Some(Scope::AdminReadOnly) => ", and view its settings and data catalog,",
        Some(Scope::AdminReadWrite) => ", and change its settings and data catalog,",
        _ => "",
    };
    let (keys, time) = (keys(prefixes, objects), spell_out(ttl.seconds()));
    Summary {
        can: format!("The holder can {doing} {keys} in {bucket}{admin} for {time}."),
        cannot: if cannot.is_empty() {
            String::new()
        } else {
            format!("Cannot {}.", text::join(&cannot, "or"))
        },
    }
}

fn uploads(actions: ActionSet) -> bool {
    actions.has_any(&[PutObject, CopyObject, CompleteMultipartUpload])
}

fn keys(prefixes: &[&str], objects: &[&str]) -> String {
    // Long paths are counted, not named, so that the sentence stays readable.
    let named = |paths: &[&str], conjunction| {
        let fits = paths.len() <= 2 && paths.iter().map(|path| path.len()).sum::<usize>() <= 48;
        fits.then(|| text::join(&paths.iter().map(|path| printable(path)).collect::<Vec<_>>(), conjunction))
    };
    let mut parts = Vec::new();
    if !prefixes.is_empty() {
        parts.push(match (named(prefixes, "or"), prefixes.len()) {
            (Some(names), _) => format!("keys starting with {names}"),
            (None, 1) => "keys under 1 prefix".to_owned(),
            (None, many) => format!("keys under {many} prefixes"),
        });
    }
    if !objects.is_empty() {
        // After a prefix, a bare name would read as one more prefix.
        let label = match (prefixes.len(), objects.len()) {
            (0, _) => "",
            (_, 1) => "the object ",
            _ => "the objects ",
        };
        let names = named(objects, "and").map(|names| format!("{label}{names}"));
        parts.push(names.unwrap_or_else(|| text::count(objects.len(), "named object")));
    }
    if parts.is_empty() { "every key".to_owned() } else { parts.join(" and ") }
}

/// A surprise that these actions hold for the common clients. Not a warning: the policy may be just right.
pub(crate) fn client_hint(actions: ActionSet) -> Option<&'static str> {
    let lacks = |has: Action, needs: Action| actions.contains(has) && !actions.contains(needs);
    [
        (lacks(GetObject, HeadObject), "aws, rclone and s5cmd need HeadObject too to download"),
        (lacks(PutObject, CreateMultipartUpload), "large uploads need the Multipart actions too"),
        (lacks(CreateMultipartUpload, PutObject), "clients send small files with PutObject"),
        (lacks(PutObject, HeadObject), "rclone needs HeadObject too to upload"),
        (lacks(DeleteObject, DeleteObjects), "s5cmd deletes with DeleteObjects, even one key"),
        (lacks(ListObjectsV1, ListObjectsV2), "most clients list with ListObjectsV2"),
    ]
    .into_iter()
    .find_map(|(applies, hint)| applies.then_some(hint))
}

#[cfg(test)]
mod tests {
    use crate::policy::Policy;

    fn words(body: &str) -> String {
        Policy::from_toml(&format!("bucket = 'uploads'\n{body}")).unwrap().summary().to_string()
    }

    #[test]
    fn says_what_the_holder_can_and_cannot_do() {
        assert_eq!(
            words("actions = ['PutObject']\nprefixes = ['users/42']"),
            "The holder can upload and overwrite keys starting with users/42 in uploads for 15 minutes. \
             Cannot download, list or delete."
        );
        assert_eq!(
            words("scope = 'admin-read-write'\nttl = '90m'"),
            "The holder can download, list, upload, overwrite and delete every key in uploads, \
             and change its settings and data catalog, for 1 hour 30 minutes."
        );
    }

    #[test]
    fn a_copy_counts_as_overwriting() {
        assert!(words("actions = ['CopyObject']").starts_with("The holder can copy and overwrite every key"));
    }
}
