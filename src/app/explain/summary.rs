//! A policy in plain words.

use crate::policy::{
    Action, ActionSet, DELETING, Grant, Operations, Policy, Request, Scope, Verdict, WRITING, spell_out,
};
use crate::text::{self, printable};
use Action::*;
use unicode_normalization::is_nfc;

/// Something that a holder may want to do, and each set of actions that does it.
struct Ability {
    verb: &'static str,
    ways: &'static [&'static [Action]],
}

const DOWNLOAD: Ability = Ability { verb: "download", ways: &[&[GetObject]] };
const LOOK_UP: Ability = Ability { verb: "look up", ways: &[&[HeadObject]] };
const LIST: Ability = Ability { verb: "list", ways: &[&[ListObjectsV2], &[ListObjectsV1]] };
const UPLOAD: Ability = Ability {
    verb: "upload",
    ways: &[&[PutObject], &[CreateMultipartUpload, UploadPart, CompleteMultipartUpload]],
};
const COPY: Ability = Ability {
    verb: "copy",
    ways: &[&[CopyObject], &[CreateMultipartUpload, UploadPartCopy, CompleteMultipartUpload]],
};
/// Half of a multipart set still changes an upload that someone else starts or ends.
const TAKE_PART: Ability = Ability {
    verb: "take part in uploads of",
    ways: &[&[CreateMultipartUpload], &[UploadPart], &[UploadPartCopy], &[CompleteMultipartUpload]],
};
const OVERWRITE: Ability =
    Ability { verb: "overwrite", ways: &[&[PutObject], &[CopyObject], &[CompleteMultipartUpload]] };
const DELETE: Ability =
    Ability { verb: "delete", ways: &[&[DeleteObject], &[DeleteObjects], &[DeleteObjectsByPrefix]] };

/// What the holder can do, and what they cannot or may not be able to.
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

impl Operations {
    /// `read write delete`, for a table.
    pub(crate) fn in_brief(self) -> String {
        let has_any = |actions: &[Action]| self.action_set().has_any(actions);

        let words = [
            ("read", has_any(&[GetObject])),
            ("list", has_any(&[ListObjectsV1, ListObjectsV2]) && !has_any(&[GetObject])),
            ("write", has_any(WRITING)),
            ("delete", has_any(DELETING)),
        ];
        let granted: Vec<&str> = words.into_iter().filter_map(|(word, has)| has.then_some(word)).collect();

        match self.scope() {
            Some(Scope::AdminReadWrite) => "admin write".into(),
            Some(Scope::AdminReadOnly) => "admin read".into(),
            _ if granted.is_empty() => self.action_set().names().join(" "),
            _ => granted.join(" "),
        }
    }
}

impl Policy {
    /// A variable is spoken of by its name.
    pub(crate) fn summary(&self) -> Summary {
        self.as_written().summary()
    }
}

impl Grant {
    pub(crate) fn summary(&self) -> Summary {
        self.summary_lasting(self.ttl.seconds())
    }

    /// Every verb comes from the evaluator, so the words cannot disagree with `can`.
    pub(crate) fn summary_lasting(&self, seconds: u64) -> Summary {
        let verdicts = self.verdicts();
        let verbs = |wanted: Verdict| -> Vec<&str> {
            verdicts.iter().filter(|(_, verdict)| *verdict == wanted).map(|&(verb, _)| verb).collect()
        };
        let (allowed, unknown, denied) =
            (verbs(Verdict::Allowed), verbs(Verdict::Unknown), verbs(Verdict::Denied));

        let mut rest = Vec::new();
        let doing = if !allowed.is_empty() {
            if !unknown.is_empty() {
                rest.push(format!("May be able to {}.", text::join(&unknown, "or")));
            }
            format!("can {}", text::join(&allowed, "and"))
        } else if !unknown.is_empty() {
            format!("may be able to {}", text::join(&unknown, "and"))
        } else {
            format!("is granted only {} on", text::join(&self.operations.action_set().names(), "and"))
        };
        if !denied.is_empty() {
            rest.push(format!("Cannot {}.", text::join(&denied, "or")));
        }

        let admin = match self.operations.scope() {
            Some(Scope::AdminReadOnly) => ", and view its settings and data catalog,",
            Some(Scope::AdminReadWrite) => ", and change its settings and data catalog,",
            _ => "",
        };
        let keys = keys(&self.prefixes().collect::<Vec<_>>(), &self.objects().collect::<Vec<_>>());
        let (bucket, time) = (&self.bucket, spell_out(seconds));
        Summary {
            can: format!("The holder {doing} {keys} in {bucket}{admin} for {time}."),
            cannot: rest.join(" "),
        }
    }

    /// The four main abilities always, and a lesser one only where it adds something.
    pub(crate) fn verdicts(&self) -> Vec<(&'static str, Verdict)> {
        let judge = |ability: &Ability| (ability.verb, self.best_way(ability));
        let is_denied = |(_, verdict): &(&str, Verdict)| *verdict == Verdict::Denied;
        let lesser = |abilities: &[Ability]| abilities.iter().map(judge).find(|judged| !is_denied(judged));

        let (download, upload) = (judge(&DOWNLOAD), judge(&UPLOAD));
        let mut verdicts = vec![download];
        if is_denied(&download) {
            verdicts.extend(lesser(&[LOOK_UP]));
        }
        verdicts.extend([judge(&LIST), upload]);
        if is_denied(&upload) {
            verdicts.extend(lesser(&[COPY, TAKE_PART]));
        }
        let is_add_only = !self.may_overwrite && !is_denied(&upload);
        verdicts.extend(lesser(&[OVERWRITE]).filter(|_| self.may_overwrite));
        verdicts.extend(is_add_only.then_some((OVERWRITE.verb, Verdict::Denied)));
        verdicts.push(judge(&DELETE));
        verdicts
    }

    /// A key that the grant's paths reach.
    pub(crate) fn typical_key(&self) -> &str {
        // R2 stores keys in NFC, so a path in another form is one about which less is known.
        let paths = || self.prefixes().chain(self.objects());
        paths().find(|path| is_nfc(path)).or(paths().next()).unwrap_or("key")
    }

    fn best_way(&self, ability: &Ability) -> Verdict {
        let key = self.typical_key();

        let verdict = |&action: &Action| self.evaluate(Request { action, key, source: key }).verdict;
        let ways = ability.ways.iter().filter_map(|actions| actions.iter().map(verdict).min());
        ways.max().unwrap_or(Verdict::Denied)
    }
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
    use super::*;
    use crate::policy::{Vars, random};
    use proptest::prelude::*;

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
    fn what_r2_is_not_known_to_do_is_not_promised() {
        assert!(words("scope = 'object-read-only'\nobjects = ['a']").ends_with(
            "can download a in uploads for 15 minutes. May be able to list. Cannot upload or delete."
        ));
        assert!(
            words("actions = ['GetObject', 'HeadBucket']").starts_with("The holder may be able to download")
        );
    }

    #[test]
    fn the_words_agree_with_the_evaluator() {
        let single_steps: [(&str, &[Action]); 3] = [
            ("download", &[GetObject]),
            ("list", &[ListObjectsV1, ListObjectsV2]),
            ("delete", &[DeleteObject, DeleteObjects, DeleteObjectsByPrefix]),
        ];
        let outcome = random::runner(1500).run(&random::policies(&["a", "b", "/", "\u{e9}"]), |policy| {
            let grant = policy.fill_unchecked(&Vars::new()).unwrap();
            let keys: Vec<&str> = grant.prefixes().chain(grant.objects()).chain(["other"]).collect();
            let best = |action| {
                let verdict = |key: &&str| grant.evaluate(Request { action, key, source: key }).verdict;
                keys.iter().map(verdict).max().unwrap()
            };

            let summary = grant.summary();
            let denied = summary.cannot.split_once("Cannot").unwrap_or_default().1;
            let said = |verb: &str| match summary.can.replace("uploads of", "").contains(verb) {
                true if summary.can.starts_with("The holder can") => Verdict::Allowed,
                _ if denied.contains(verb) => Verdict::Denied,
                _ => Verdict::Unknown,
            };

            for (verb, actions) in single_steps {
                prop_assert_eq!(said(verb), actions.iter().copied().map(best).max().unwrap(), "{}", summary);
            }
            let in_parts = [CreateMultipartUpload, UploadPart, CompleteMultipartUpload].map(best);
            prop_assert_eq!(said("upload"), best(PutObject).max(in_parts.into_iter().min().unwrap()));
            Ok(())
        });
        outcome.unwrap();
    }

    #[test]
    fn a_copy_counts_as_overwriting() {
        assert!(words("actions = ['CopyObject']").starts_with("The holder can copy and overwrite every key"));
    }
}
