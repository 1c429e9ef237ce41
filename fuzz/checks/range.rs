//! A range that is served lies within the object, and reads back as its answer names it.

use crate::app::formats::byte_range::within;

pub fn check((size, text): (u64, &str)) {
    if let Some(range) = within(&format!("bytes={text}"), size).filter(|range| !range.is_empty()) {
        assert!(range.end <= size);
        assert_eq!(within(&format!("bytes={}-{}", range.start, range.end - 1), size), Some(range));
    }
}
