//! Any text as a file of keys, in any syntax: no panic, no endless chain of sections, and no error that a terminal obeys.

use crate::app::formats::sections;
use crate::app::parent::key_file;

pub fn check(text: &str) {
    let all = sections::read(text).unwrap_or_default();
    for index in 0..all.len() {
        assert!(sections::outwards(&all, index).nth(10_000).is_none());
    }

    if let Err(error) = key_file::parse(text).and_then(|mut found| found.parts.parent()) {
        assert!(error.findings().iter().all(|found| !found.to_string().contains(char::is_control)));
    }
}
