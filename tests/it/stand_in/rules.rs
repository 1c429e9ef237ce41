//! What a caller may do. Where R2's behaviour is unknown, the conditions decide.

use super::api::tokens::Token;
use super::token::{decoded, query_value};
use super::unknowns::{MixedDelete, NewerActions, ObjectListing, Unknowns};
use super::uploads::Uploads;
use super::{CALLER, Conditions, mending};
use s3s::access::{S3Access, S3AccessContext};
use s3s::auth::{S3Auth, SecretKey};
use s3s::dto::{DeleteObjectsInput, GetObjectInput, HeadObjectInput, ListObjectsInput, ListObjectsV2Input};
use s3s::{S3Request, S3Result, s3_error};
use serde::Deserialize;
use std::path::PathBuf;
use std::sync::Mutex;
use unicode_normalization::UnicodeNormalization;

const READS: &str =
    "HeadObject GetObject GetBucketLocation ListObjectsV1 ListObjectsV2 ListMultipartUploads ListParts";
const WRITES: &str = "PutObject DeleteObject DeleteObjects CopyObject \
    CreateMultipartUpload UploadPart UploadPartCopy AbortMultipartUpload CompleteMultipartUpload";
const NEWER: &str = "HeadBucket DeleteObjectsByPrefix";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claims {
    bucket: String,
    pub scope: Option<String>,
    pub actions: Option<Vec<String>>,
    paths: Option<Paths>,
    pub sub: String,
    pub iss: String,
    pub aud: String,
    pub iat: i64,
    pub exp: i64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct Paths {
    prefix_paths: Vec<String>,
    object_paths: Vec<String>,
}

pub struct Caller {
    secret: String,
    parent: Token,
    /// `None` for the parent itself.
    claims: Option<Claims>,
    conditions: Conditions,
    decision: Mutex<Decision>,
}

#[derive(Clone, Default)]
pub struct Decision {
    pub action: String,
    pub was_allowed: bool,
    /// The keys of DeleteObjects, and those of them that get an error of their own.
    pub listed_keys: Vec<String>,
    pub refused_keys: Vec<String>,
}

fn is_among(action: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == action)
}

impl Claims {
    fn grants(&self, action: &str) -> bool {
        match self.scope.as_deref() {
            Some("object-read-only" | "admin-read-only") => is_among(action, READS),
            Some("object-read-write" | "admin-read-write") => {
                is_among(action, READS) || is_among(action, WRITES)
            }
            Some(_) => false,
            None => self.actions.iter().flatten().any(|granted| granted == action),
        }
    }

    pub fn names_newer_action(&self) -> bool {
        self.actions.iter().flatten().any(|action| is_among(action, NEWER))
    }

    fn has_only_objects(&self) -> bool {
        self.paths.as_ref().is_some_and(|paths| paths.prefix_paths.is_empty())
    }

    fn reaches_under(&self, prefix: &str, unknowns: Unknowns) -> bool {
        let prefix = form(prefix, unknowns.normalises_keys);
        let covers = |granted: &String| prefix.starts_with(&form(granted, unknowns.normalises_paths));
        self.paths.as_ref().is_none_or(|paths| paths.prefix_paths.iter().any(covers))
    }

    fn reaches(&self, key: &str, unknowns: Unknowns) -> bool {
        let equals = |granted: &String| {
            form(key, unknowns.normalises_keys) == form(granted, unknowns.normalises_paths)
        };
        self.reaches_under(key, unknowns)
            || self.paths.iter().any(|paths| paths.object_paths.iter().any(equals))
    }

    fn may_list(&self, prefix: &str, unknowns: Unknowns) -> bool {
        match unknowns.object_listing {
            ObjectListing::OwnObjects | ObjectListing::Everything if self.has_only_objects() => true,
            ObjectListing::ByObjectAsPrefix => self.reaches(prefix, unknowns),
            _ => self.reaches_under(prefix, unknowns),
        }
    }

    fn may_copy(&self, source: &str, unknowns: Unknowns) -> bool {
        let (bucket, key) = source.trim_start_matches('/').split_once('/').unwrap_or_default();
        bucket == self.bucket && (unknowns.copies_from_anywhere || self.reaches(key, unknowns))
    }

    fn allows(&self, action: &str, request: &S3AccessContext<'_>, unknowns: Unknowns) -> bool {
        let source =
            request.headers().get("x-amz-copy-source").map(|value| value.to_str().unwrap_or_default());
        let is_ignored = unknowns.newer_actions == NewerActions::Ignored && is_among(action, NEWER);

        let is_inside = match request.s3_path().get_object_key() {
            Some(key) => self.reaches(key, unknowns),
            // Its keys are in the body, and are checked once that is read.
            None if action == "DeleteObjects" => true,
            None => self.may_list(&query_value(request.uri(), "prefix").unwrap_or_default(), unknowns),
        };
        request.s3_path().get_bucket_name() == Some(&self.bucket)
            && self.grants(action)
            && !is_ignored
            && is_inside
            && source.is_none_or(|source| self.may_copy(&decoded(source), unknowns))
    }
}

fn form(text: &str, is_normalised: bool) -> String {
    if is_normalised { text.nfc().collect() } else { text.to_owned() }
}

impl Caller {
    pub fn new(secret: String, parent: Token, claims: Option<Claims>, conditions: Conditions) -> Self {
        let claims = claims.filter(|_| !conditions.enforces_nothing);
        Self { secret, parent, claims, conditions, decision: Mutex::default() }
    }

    pub fn decision(&self) -> Decision {
        self.decision.lock().unwrap().clone()
    }

    pub fn is_shown(&self, key: &str) -> bool {
        self.conditions.unknowns.object_listing != ObjectListing::OwnObjects || self.reaches(key)
    }

    fn reaches(&self, key: &str) -> bool {
        self.claims.iter().all(|claims| claims.reaches(key, self.conditions.unknowns))
    }

    fn decide(&self, is_allowed: bool) -> S3Result<()> {
        self.decision.lock().unwrap().was_allowed = is_allowed;
        if is_allowed { Ok(()) } else { Err(s3_error!(AccessDenied, "Access Denied")) }
    }
}

/// Holds the folder of the buckets.
pub struct Rules(pub PathBuf, pub Uploads);

#[async_trait::async_trait]
impl S3Auth for Rules {
    async fn get_secret_key(&self, _access_key: &str) -> S3Result<SecretKey> {
        Ok(CALLER.get().secret.as_str().into())
    }
}

#[async_trait::async_trait]
impl S3Access for Rules {
    async fn check(&self, request: &mut S3AccessContext<'_>) -> S3Result<()> {
        let caller = CALLER.get();
        let action = match request.s3_op().name() {
            "ListObjects" => "ListObjectsV1",
            name => name,
        };
        caller.decision.lock().unwrap().action = action.to_owned();

        let parent_may = match action {
            "ListBuckets" => !caller.conditions.is_object_level,
            _ => is_among(action, READS) || !caller.conditions.is_read_only,
        };
        let is_read = is_among(action, READS) || is_among(action, "HeadBucket ListBuckets");
        let parent_may = parent_may && caller.parent.may(is_read, request.s3_path().get_bucket_name());
        let token_may = caller
            .claims
            .as_ref()
            .is_none_or(|claims| claims.allows(action, request, caller.conditions.unknowns));
        caller.decide(request.credentials().is_some() && parent_may && token_may)?;

        let upload_id = query_value(request.uri(), "uploadId");
        match request.s3_path().get_bucket_name() {
            Some(bucket) if action != "CreateBucket" && !self.0.join(bucket).is_dir() => {
                Err(s3_error!(NoSuchBucket))
            }
            _ if upload_id.is_some_and(|id| !self.1.is_open(&id)) => Err(s3_error!(NoSuchUpload)),
            _ => Ok(()),
        }
    }

    async fn get_object(&self, request: &mut S3Request<GetObjectInput>) -> S3Result<()> {
        let path = self.0.join(&request.input.bucket).join(&request.input.key);
        mending::shorten_suffix(&mut request.input.range, &path);
        mending::refuse_folder(&path)
    }

    async fn head_object(&self, request: &mut S3Request<HeadObjectInput>) -> S3Result<()> {
        mending::refuse_folder(&self.0.join(&request.input.bucket).join(&request.input.key))
    }

    async fn list_objects(&self, request: &mut S3Request<ListObjectsInput>) -> S3Result<()> {
        request.input.delimiter.take_if(|delimiter| delimiter.is_empty());
        Ok(())
    }

    async fn list_objects_v2(&self, request: &mut S3Request<ListObjectsV2Input>) -> S3Result<()> {
        request.input.delimiter.take_if(|delimiter| delimiter.is_empty());
        Ok(())
    }

    async fn delete_objects(&self, request: &mut S3Request<DeleteObjectsInput>) -> S3Result<()> {
        let (caller, objects) = (CALLER.get(), &mut request.input.delete.objects);
        let keys: Vec<String> = objects.iter().map(|object| object.key.clone()).collect();
        let outside: Vec<String> = keys.iter().filter(|key| !caller.reaches(key)).cloned().collect();
        caller.decision.lock().unwrap().listed_keys = keys;

        match caller.conditions.unknowns.mixed_delete {
            MixedDelete::Refused => return caller.decide(outside.is_empty()),
            MixedDelete::Everything => return Ok(()),
            MixedDelete::InsideOnly => caller.decision.lock().unwrap().refused_keys.clone_from(&outside),
            MixedDelete::InsideOnlySilently => {}
        }
        objects.retain(|object| !outside.contains(&object.key));
        Ok(())
    }
}
