//! Any pasted message: no panic, and what is found in it has its stated shape.
#![no_main]

// Diagnosis is no part of the library, so its files are built in here.
#[allow(dead_code, reason = "the program uses the rest")]
#[path = "../../src/app/workflow/diagnose"]
mod diagnose {
    pub mod complaint;
    pub mod link;
    pub mod place;
}

#[allow(dead_code, reason = "the program uses the rest")]
#[path = "../../src/policy"]
mod policy {
    pub mod address;

    pub use r2mint::policy::Bucket;
    pub const MAX_PATH_BYTES: usize = 1024;

    /// Those that the reader treats apart. The library's list of them all is private.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Action {
        HeadObject,
        GetObject,
        PutObject,
        DeleteObject,
        CopyObject,
        UploadPartCopy,
        ListObjectsV1,
        ListObjectsV2,
    }

    impl Action {
        pub const ALL: &[Self] = &[Self::GetObject, Self::CopyObject, Self::ListObjectsV2];

        pub fn name(self) -> &'static str {
            match self {
                Self::GetObject => "GetObject",
                Self::CopyObject => "CopyObject",
                _ => "ListObjectsV2",
            }
        }
    }
}

mod secret {
    pub mod shape {
        pub fn is_hex(text: &str, length: usize) -> bool {
            text.len() == length && text.bytes().all(|byte| byte.is_ascii_hexdigit())
        }
    }
}

use diagnose::complaint::Complaint;
use diagnose::link::Link;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(link) = Link::find(text) {
        assert_eq!(link.expires_at().is_some(), link.signed_at.is_some() && link.lifetime.is_some());
    }

    let Some(complaint) = Complaint::find(text) else { return };
    assert!(
        (1..=40).contains(&complaint.code.len())
            && complaint.code.bytes().all(|byte| byte.is_ascii_alphanumeric())
    );

    if let Some(place) = complaint.place {
        assert!(place.key.len() <= policy::MAX_PATH_BYTES);
        assert!(place.bucket.is_empty() || place.bucket.parse::<policy::Bucket>().is_ok());
    }
});
