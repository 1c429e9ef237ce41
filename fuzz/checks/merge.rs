//! Any bytes as a file to merge into: no panic, no other line lost, and a second merge changes nothing.

use crate::app::formats::merge::{Syntax, merge};

const OUTPUTS: [(Syntax, &str); 4] = [
    (Syntax::Dotenv, "A=new\nB=new\n"),
    (Syntax::AwsConfig, "[profile r]\na = new\nb = new\n"),
    (Syntax::AwsCredentials, "[r]\na = new\nb = new\n"),
    (Syntax::Rclone, "[r]\na = new\nb = new\n"),
];
/// No text file has this line.
const REMARK: &str = "\0";

pub fn check(old: &[u8]) {
    for (syntax, output) in OUTPUTS {
        let Ok(first) = merge(syntax, old, output, REMARK) else { continue };

        let overwritten: Vec<_> = first.found.iter().filter_map(|found| found.overwritten.clone()).collect();
        let mut kept =
            old.iter().enumerate().filter(|(at, _)| !overwritten.iter().any(|span| span.contains(at)));
        let mut new = first.bytes.iter();
        assert!(kept.all(|(_, byte)| new.any(|same| same == byte)));

        match merge(syntax, &first.bytes, output, REMARK) {
            Ok(second) => assert_eq!(*second.bytes, *first.bytes),
            // A quote in an overwritten value may have been the other half of one elsewhere.
            Err(_) => assert!(!overwritten.is_empty()),
        }
    }
}
