//! AWS IAM's names. They are permissions, and R2's are operations, so one name often needs several.

use super::Action::{self, *};
use super::ActionSet;
use crate::text;

const SERVICE: &str = "s3:";

const TABLE: [(&str, &[Action]); 8] = [
    ("GetObject", &[GetObject, HeadObject]),
    ("PutObject", &[PutObject, CreateMultipartUpload, UploadPart, CompleteMultipartUpload]),
    ("DeleteObject", &[DeleteObject, DeleteObjects]),
    ("ListBucket", &[ListObjectsV1, ListObjectsV2, HeadBucket]),
    ("AbortMultipartUpload", &[AbortMultipartUpload]),
    ("ListMultipartUploadParts", &[ListParts]),
    ("ListBucketMultipartUploads", &[ListMultipartUploads]),
    ("GetBucketLocation", &[GetBucketLocation]),
];

/// IAM has no name for these: they come with reading and writing together.
const COPYING: [Action; 2] = [CopyObject, UploadPartCopy];

/// The R2 actions that do what these names allow together. A name may have IAM's wildcards.
pub(crate) fn actions_for(names: &[&str]) -> ActionSet {
    let rows = TABLE.iter().filter(|(known, _)| names.iter().any(|name| stands_for(name, known)));
    let actions: ActionSet = rows.flat_map(|(_, actions)| actions.iter().copied()).collect();

    if actions.contains(GetObject) && actions.contains(PutObject) {
        return actions.union(ActionSet::of(&COPYING));
    }
    actions
}

/// What to write for one of IAM's names. `None` if it is not one of them.
pub(crate) fn advice(name: &str, list_reads: bool) -> Option<String> {
    let own = actions_for(&[name]);
    if own.is_empty() {
        return None;
    }

    let mut advice = format!("that is IAM's name; on R2 it takes {}", text::join(&own.names(), "and"));
    let brings_copying = own.contains(PutObject) && !own.contains(CopyObject);
    if brings_copying && list_reads {
        advice += ", and with reading also CopyObject and UploadPartCopy";
    }
    Some(advice + caveat(own))
}

pub(crate) fn caveat(actions: ActionSet) -> &'static str {
    if actions.contains(HeadBucket) {
        " (HeadBucket is not known to work in a locally signed token)"
    } else {
        ""
    }
}

pub(crate) fn without_service(name: &str) -> &str {
    match name.split_at_checked(SERVICE.len()) {
        Some((service, rest)) if service.eq_ignore_ascii_case(SERVICE) => rest,
        _ => name,
    }
}

fn stands_for(name: &str, known: &str) -> bool {
    let (pattern, known) = (without_service(name).to_ascii_lowercase(), known.to_ascii_lowercase());
    let Some((start, wild)) = pattern.split_once('*') else { return pattern == known };
    let (middle, end) = wild.rsplit_once('*').unwrap_or(("", wild));

    let between = known.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    let after_each =
        |rest| middle.split('*').try_fold(rest, |rest: &str, part| Some(rest.split_once(part)?.1));
    between.and_then(after_each).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_and_any_case_are_read_as_iam_reads_them() {
        assert_eq!(actions_for(&["S3:getobject*"]).names(), ["HeadObject", "GetObject"]);
        assert_eq!(actions_for(&["s3:*Multi*Parts"]).names(), ["ListParts"]);
        assert_eq!(actions_for(&["s3:*"]).iter().count(), Action::ALL.len() - 1);
        assert!(actions_for(&["ec2:*", "s3:PutObjectAcl", "s3:é*", ""]).is_empty());
    }

    #[test]
    fn copying_needs_both_reading_and_writing() {
        assert!(!actions_for(&["s3:PutObject"]).contains(CopyObject));
        assert!(actions_for(&["s3:PutObject", "s3:GetObject"]).contains(UploadPartCopy));
    }
}
