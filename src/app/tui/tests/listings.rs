//! Made-up buckets.

use crate::app::r2::listing::{Item, Page, Subject, Wanted};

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

/// The time of the first object. The others follow some hours apart.
const FIRST_CHANGE: i64 = 1_788_000_000;

pub(crate) fn list(subject: &Subject) -> Page {
    match subject {
        Subject::Buckets => without_repeats(OBJECTS.iter().map(|(bucket, ..)| Item::without_size(bucket))),
        Subject::Folder { bucket, prefix } => {
            page(bucket, Wanted { prefix, by_folder: true, most: OBJECTS.len() })
        }
    }
}

pub(crate) fn page(bucket: &str, wanted: Wanted<'_>) -> Page {
    let item = |(&(own_bucket, key, size), number): (&(&str, &str, u64), i64)| {
        let rest = key.strip_prefix(wanted.prefix).filter(|_| own_bucket == bucket)?;
        Some(match rest.find('/').filter(|_| wanted.by_folder) {
            Some(slash) => Item::without_size(&key[..=wanted.prefix.len() + slash]),
            None => Item {
                key: key.to_owned(),
                size: Some(size),
                modified: Some(FIRST_CHANGE + number * 100_000),
            },
        })
    };
    without_repeats(OBJECTS.iter().zip(0..).filter_map(item))
}

fn without_repeats(items: impl Iterator<Item = Item>) -> Page {
    let mut items: Vec<Item> = items.collect();
    items.dedup();
    Page { items, next: None }
}
