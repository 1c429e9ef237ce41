//! Any bytes as the rows of `--each`: no panic, the rows come in the order of their lines, and fill each variable.

use crate::app::formats::rows::{self, Columns, Item};
use crate::policy::Vars;

const NAMES: [&str; 2] = ["a", "b"];

pub fn check(bytes: &[u8]) {
    let mut last_line = 1;
    let _ = rows::read(bytes, &Columns::new(&NAMES, &Vars::new()), &mut |item| {
        let Item::Row(row) = item else { return };
        assert!(row.line >= last_line);
        last_line = row.line;

        if let Ok(values) = row.values {
            assert_eq!(values.len(), NAMES.len());
        }
    });
}
