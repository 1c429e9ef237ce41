//! The made-up buckets of demo mode.

use crate::r2::listing::{Item, Subject};

const OBJECTS: [(&str, &str, u64); 16] = [
    ("backups", "nightly/db-01.sql.gz", 48_200_000),
    ("backups", "nightly/db-02.sql.gz", 48_900_000),
    ("media", "photos/cat.jpg", 2_400_000),
    ("media", "photos/harbour.jpg", 3_100_000),
    ("media", "photos-private/passport.jpg", 900_000),
    ("media", "video/raw/take-1.mov", 1_800_000_000),
    ("reports", "2026/annual report.pdf", 5_600_000),
    ("reports", "2026/budget.xlsx", 88_000),
    ("uploads", "inbox/scan-001.pdf", 410_000),
    ("uploads", "shared/manifest.json", 1_200),
    ("uploads", "users/42/avatar.png", 52_000),
    ("uploads", "users/420/avatar.png", 61_000),
    ("uploads", "users/7/notes.txt", 300),
    ("website", "public/index.html", 7_400),
    ("website", "public/style.css", 3_900),
    ("website", "robots.txt", 64),
];

pub(crate) fn list(subject: &Subject) -> Vec<Item> {
    let item = |&(name, key, size): &(&str, &str, u64)| match subject {
        Subject::Buckets => Some(Item { key: name.to_owned(), size: None }),
        Subject::Folder { bucket, prefix } => {
            match key.strip_prefix(prefix).filter(|_| name == bucket)?.find('/') {
                Some(slash) => Some(Item { key: key[..=prefix.len() + slash].to_owned(), size: None }),
                None => Some(Item { key: key.to_owned(), size: Some(size) }),
            }
        }
    };
    let mut items: Vec<Item> = OBJECTS.iter().filter_map(item).collect();
    items.dedup();
    items
}
