//! What a caller may do. Where R2's behaviour is unknown, this refuses.

use super::token::{decoded, query_value};
use super::{CALLER, Conditions, mending};
use s3s::access::{S3Access, S3AccessContext};
use s3s::auth::{S3Auth, SecretKey};
use s3s::dto::{DeleteObjectsInput, GetObjectInput, HeadObjectInput, ListObjectsInput, ListObjectsV2Input};
use s3s::{S3Request, S3Result, s3_error};
use serde::Deserialize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

const READS: &str =
    "HeadObject GetObject GetBucketLocation ListObjectsV1 ListObjectsV2 ListMultipartUploads ListParts";
const WRITES: &str = "PutObject DeleteObject DeleteObjects CopyObject \
    CreateMultipartUpload UploadPart UploadPartCopy AbortMultipartUpload CompleteMultipartUpload";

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
    /// `None` for the parent itself.
    claims: Option<Claims>,
    conditions: Conditions,
    was_allowed: AtomicBool,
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

    fn reaches_under(&self, prefix: &str) -> bool {
        self.paths
            .as_ref()
            .is_none_or(|paths| paths.prefix_paths.iter().any(|granted| prefix.starts_with(granted)))
    }

    fn reaches(&self, key: &str) -> bool {
        self.reaches_under(key)
            || self.paths.iter().any(|paths| paths.object_paths.iter().any(|granted| granted == key))
    }

    fn allows(&self, action: &str, request: &S3AccessContext<'_>) -> bool {
        let source = request
            .headers()
            .get("x-amz-copy-source")
            .map(|value| decoded(value.to_str().unwrap_or_default()));
        let may_read_source = source.is_none_or(|source| {
            source
                .trim_start_matches('/')
                .split_once('/')
                .is_some_and(|(bucket, key)| bucket == self.bucket && self.reaches(key))
        });
        let is_inside = match request.s3_path().get_object_key() {
            Some(key) => self.reaches(key),
            // Its keys are in the body, and are checked once that is read.
            None if action == "DeleteObjects" => true,
            None => self.reaches_under(&query_value(request.uri(), "prefix").unwrap_or_default()),
        };
        request.s3_path().get_bucket_name() == Some(&self.bucket)
            && self.grants(action)
            && is_inside
            && may_read_source
    }
}

impl Caller {
    pub fn new(secret: String, claims: Option<Claims>, conditions: Conditions) -> Self {
        Self { secret, claims, conditions, was_allowed: AtomicBool::new(false) }
    }

    pub fn was_allowed(&self) -> bool {
        self.was_allowed.load(Ordering::Relaxed)
    }

    fn decide(&self, is_allowed: bool) -> S3Result<()> {
        self.was_allowed.store(is_allowed, Ordering::Relaxed);
        if is_allowed { Ok(()) } else { Err(s3_error!(AccessDenied, "Access Denied")) }
    }
}

/// Holds the folder of the buckets.
pub struct Rules(pub PathBuf);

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
        let parent_may = match action {
            "ListBuckets" => !caller.conditions.is_object_level,
            _ => is_among(action, READS) || !caller.conditions.is_read_only,
        };
        let token_may = caller.claims.as_ref().is_none_or(|claims| claims.allows(action, request));
        caller.decide(request.credentials().is_some() && parent_may && token_may)?;
        match request.s3_path().get_bucket_name() {
            Some(bucket) if action != "CreateBucket" && !self.0.join(bucket).is_dir() => {
                Err(s3_error!(NoSuchBucket))
            }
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
        let (caller, objects) = (CALLER.get(), &request.input.delete.objects);
        caller.decide(
            caller.claims.iter().all(|claims| objects.iter().all(|object| claims.reaches(&object.key))),
        )
    }
}
