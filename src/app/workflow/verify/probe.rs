//! The S3 request that stands for each action.

use crate::app::r2::call::Call;
use crate::app::r2::encoding::PATH;
use crate::app::r2::s3::Outcome;
use crate::policy::Action::{self, *};
use base64::Engine;
use md5::{Digest, Md5};
use percent_encoding::utf8_percent_encode;
use quick_xml::escape::escape;

/// Not empty, since a part cannot be copied from nothing.
const CONTENT: &str = "r2mint verify";

#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub action: Action,
    /// The object's key, or a listing's prefix.
    pub key: String,
    /// What a copy reads, or a second key for DeleteObjects.
    pub other_key: String,
    pub upload_id: String,
    /// The ETag of the upload's only part.
    pub etag: String,
    /// In place of the grant's.
    pub other_bucket: Option<String>,
}

impl Probe {
    pub fn new(action: Action, key: &str) -> Self {
        let empty = String::new;
        Self {
            action,
            key: key.to_owned(),
            other_key: empty(),
            upload_id: empty(),
            etag: empty(),
            other_bucket: None,
        }
    }

    pub fn and_key(self, other_key: &str) -> Self {
        Self { other_key: other_key.to_owned(), ..self }
    }

    pub fn in_upload(self, upload_id: &str) -> Self {
        Self { upload_id: upload_id.to_owned(), ..self }
    }

    pub fn in_bucket(self, bucket: &str) -> Self {
        Self { other_bucket: Some(bucket.to_owned()), ..self }
    }

    pub fn call(&self, bucket: &str) -> Call {
        let bucket = self.other_bucket.as_deref().unwrap_or(bucket);
        let on_key = |method| Call::new(method, bucket, &self.key);
        let on_bucket = |method| Call::new(method, bucket, "");
        let listing = || on_bucket("GET").query("prefix", &self.key);
        let in_upload = |method| on_key(method).query("uploadId", &self.upload_id);
        let part = || in_upload("PUT").query("partNumber", "1");
        let source = format!("/{bucket}/{}", utf8_percent_encode(&self.other_key, PATH));

        match self.action {
            HeadObject => on_key("HEAD"),
            GetObject => on_key("GET").header("range", "bytes=0-0"),
            GetBucketLocation => on_bucket("GET").query("location", ""),
            ListObjectsV1 => listing().query("max-keys", "2"),
            ListObjectsV2 => listing().query("max-keys", "2").query("list-type", "2"),
            ListMultipartUploads => listing().query("uploads", ""),
            ListParts => in_upload("GET"),
            PutObject => on_key("PUT").header("if-none-match", "*").body(CONTENT),
            DeleteObject => on_key("DELETE"),
            DeleteObjects => self.delete_objects(on_bucket("POST")),
            CopyObject => on_key("PUT").header("x-amz-copy-source", &source),
            CreateMultipartUpload => on_key("POST").query("uploads", ""),
            UploadPart => part().body(CONTENT),
            UploadPartCopy => part().header("x-amz-copy-source", &source),
            AbortMultipartUpload => in_upload("DELETE"),
            CompleteMultipartUpload => in_upload("POST").body(&self.part_list()),
            // No request is documented for the second, and a guess might delete. It is never sent.
            HeadBucket | DeleteObjectsByPrefix => on_bucket("HEAD"),
        }
    }

    fn delete_objects(&self, call: Call) -> Call {
        let keys = [&self.key, &self.other_key].into_iter().filter(|key| !key.is_empty());
        let objects: String =
            keys.map(|key| format!("<Object><Key>{}</Key></Object>", escape(key))).collect();
        let body = format!("<Delete>{objects}</Delete>");

        let checksum = base64::engine::general_purpose::STANDARD.encode(Md5::digest(&body));
        call.query("delete", "").header("content-md5", &checksum).body(&body)
    }

    fn part_list(&self) -> String {
        let part = format!("<Part><PartNumber>1</PartNumber><ETag>{}</ETag></Part>", escape(&self.etag));
        format!("<CompleteMultipartUpload>{part}</CompleteMultipartUpload>")
    }
}

/// Whether the request got past authorisation: "no such key" is said only to those who may know.
pub(super) fn is_authorised(outcome: &Outcome) -> bool {
    let is_missing =
        outcome.status == 404 && matches!(outcome.code.as_str(), "" | "NoSuchKey" | "NoSuchUpload");
    // An empty object has no first byte to send.
    let is_empty = outcome.status == 416;
    // The key is new, so what is in the way is our own first attempt.
    let was_written_before = outcome.status == 412 && outcome.was_retried;

    outcome.is_success() || is_missing || is_empty || was_written_before
}
