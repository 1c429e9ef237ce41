//! Any bytes as an exported history: no panic, and a failure imports nothing.

use crate::app::store::history::History;
use crate::app::workflow::ledger::exchange;

pub fn check(bytes: &[u8]) {
    let history = History::in_memory().unwrap();
    let number = exchange::import(&history, bytes).unwrap_or(0);

    let entries = history.newest(u32::MAX).unwrap();
    assert!(entries.len() <= number);
    entries.iter().for_each(|entry| drop((exchange::to_json(entry, 0), entry.reach(), entry.time_left(0))));
}
