//! Any bytes as a log of requests: no panic, and no line counts twice.

use crate::app::workflow::request_log;

pub fn check(bytes: &[u8]) {
    let mut requests = 0;
    let Ok(unread) = request_log::read(bytes, |_| requests += 1) else { return };
    assert!(requests + unread.lines <= bytes.split(|byte| b"\r\n".contains(byte)).count());
}
