//! The open multipart uploads, which s3s-fs cannot list.

use std::sync::{Arc, Mutex};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Upload {
    pub bucket: String,
    pub key: String,
    pub id: String,
}

#[derive(Clone, Default)]
pub struct Uploads(Arc<Mutex<Vec<Upload>>>);

impl Uploads {
    pub fn all(&self) -> Vec<Upload> {
        self.0.lock().unwrap().clone()
    }

    pub fn is_open(&self, id: &str) -> bool {
        self.all().iter().any(|upload| upload.id == id)
    }

    /// Takes the answer to CreateMultipartUpload.
    pub fn open(&self, xml: &str) {
        let text_of = |name: &str| {
            let rest = xml.split_once(&format!("<{name}>")).map_or("", |(_, rest)| rest);
            rest.split('<').next().unwrap_or_default().to_owned()
        };
        let upload = Upload { bucket: text_of("Bucket"), key: text_of("Key"), id: text_of("UploadId") };
        self.0.lock().unwrap().push(upload);
    }

    pub fn close(&self, id: &str) {
        self.0.lock().unwrap().retain(|upload| upload.id != id);
    }

    pub fn listing(&self, bucket: &str, prefix: &str) -> String {
        let shown =
            self.all().into_iter().filter(|upload| upload.bucket == bucket && upload.key.starts_with(prefix));
        let entries: String = shown
            .map(|Upload { key, id, .. }| {
                format!("<Upload><Key>{key}</Key><UploadId>{id}</UploadId></Upload>")
            })
            .collect();
        format!("<ListMultipartUploadsResult>{entries}</ListMultipartUploadsResult>")
    }
}
