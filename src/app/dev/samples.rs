//! The buckets of the example policies, with a few objects in each.

use super::answers::Outcome;
use super::bodies::Content;
use super::objects;
use super::store::{Headers, Piece, Store, now_in_milliseconds};
use crate::app::r2::sigv4::hex;
use md5::{Digest, Md5};

/// Each object's text is its own path, on this many lines.
const OBJECTS: [(&str, &str, usize); 16] = [
    ("backups", "nightly/db-01.sql", 1_900),
    ("backups", "nightly/db-02.sql", 2_000),
    ("media", "photos/cat.jpg", 1),
    ("media", "photos/harbour.jpg", 1_300),
    ("media", "photos-private/passport.jpg", 270),
    ("media", "video/raw/take-1.mov", 2_200),
    ("reports", "2026/annual report.pdf", 1_800),
    ("reports", "2026/budget.xlsx", 350),
    ("uploads", "inbox/scan-001.pdf", 1_500),
    ("uploads", "shared/manifest.json", 40),
    ("uploads", "users/42/avatar.png", 180),
    ("uploads", "users/420/avatar.png", 210),
    ("uploads", "users/7/notes.txt", 1),
    ("website", "public/index.html", 280),
    ("website", "public/style.css", 150),
    ("website", "robots.txt", 1),
];

pub(super) fn add(store: &mut Store) -> Outcome<()> {
    store.atomically(|store| {
        for (bucket, key, lines) in OBJECTS {
            let text = format!("{bucket}/{key}\n").repeat(lines);
            let (size, etag, modified) = (text.len() as u64, hex(&Md5::digest(&text)), now_in_milliseconds());
            let piece = Piece {
                number: 1,
                size,
                etag,
                modified,
                checksums: Headers::new(),
                content: Content::Inline(text.into()),
            };

            store.create_bucket(bucket)?;
            objects::add(store, bucket, key, &piece, [("content-type".into(), "text/plain".into())].into())?;
        }
        Ok(())
    })
}
