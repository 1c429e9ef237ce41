//! `overwrite = false`: a write goes on only if it cannot replace an object. Which deletes go on, the evaluator says.

use super::classify::Class;
use super::refusal::Refusal;
use crate::policy::Action::*;
use hyper::Method;
use hyper::header::{HeaderValue, IF_MATCH, IF_MODIFIED_SINCE, IF_NONE_MATCH, IF_UNMODIFIED_SINCE};
use hyper::http::request::Parts;

const IF_TARGET_IS_ABSENT: &str = "cf-copy-destination-if-none-match";
pub(super) const EXISTS: &str = "the object exists, and this gateway lets none be replaced";

pub(super) fn enforce(class: &Class, head: &mut Parts) -> Result<(), Refusal> {
    let action = match class {
        Class::Known(operation) => operation.action,
        Class::CreateBucket => return Ok(()),
        Class::Unknown(_) if matches!(head.method, Method::GET | Method::HEAD) => return Ok(()),
        Class::Unknown(_) | Class::Unsafe(..) => return Err(refusal("this write is none of R2's actions")),
    };

    match action {
        PutObject | CompleteMultipartUpload => only_if_absent(head),
        CopyObject => copy_only_if_absent(head),
        HeadObject | GetObject | HeadBucket | GetBucketLocation => Ok(()),
        ListObjectsV1 | ListObjectsV2 | ListMultipartUploads | ListParts => Ok(()),
        // Parts are no object until they are joined.
        CreateMultipartUpload | UploadPart | UploadPartCopy | AbortMultipartUpload => Ok(()),
        DeleteObject | DeleteObjects => Ok(()),
        DeleteObjectsByPrefix => Err(refusal(&format!("{action} cannot be limited to new objects"))),
    }
}

fn only_if_absent(head: &mut Parts) -> Result<(), Refusal> {
    // How R2 ranks two conditions is not known.
    let others = [IF_MATCH, IF_MODIFIED_SINCE, IF_UNMODIFIED_SINCE];
    if let Some(other) = others.iter().find(|name| head.headers.contains_key(*name)) {
        return Err(refusal(&format!("{other} is about an object that exists")));
    }

    head.headers.insert(IF_NONE_MATCH, HeaderValue::from_static("*"));
    Ok(())
}

/// The usual conditions of a copy are about its source, so R2 has its own for the target.
fn copy_only_if_absent(head: &mut Parts) -> Result<(), Refusal> {
    if let Some(other) = head
        .headers
        .keys()
        .find(|name| name.as_str().starts_with("cf-copy-destination-") && *name != IF_TARGET_IS_ABSENT)
    {
        return Err(refusal(&format!("{other} is about an object that exists")));
    }
    head.headers.insert(IF_TARGET_IS_ABSENT, HeaderValue::from_static("*"));
    only_if_absent(head)
}

fn refusal(cause: &str) -> Refusal {
    Refusal::denied(format!("{cause}, and this gateway lets no object be replaced"))
}
