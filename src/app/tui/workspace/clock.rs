//! The time, as the builder shows it.

use jiff::Timestamp;
use jiff::tz::TimeZone;

const HOUR: i64 = 3_600;
const DAY: i64 = 24 * HOUR;

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    /// Unix seconds.
    pub now: i64,
    zone: TimeZone,
}

impl Clock {
    pub fn new(now: i64, zone: TimeZone) -> Self {
        Self { now, zone }
    }

    /// `14:32 CET`, with the date if it is a day or more away.
    pub fn time(&self, seconds: i64) -> String {
        let is_near = seconds.saturating_sub(self.now) < DAY;
        self.formatted(seconds, if is_near { "%H:%M %Z" } else { "%b %-d %H:%M %Z" })
    }

    /// `5m ago`, in the largest unit only.
    pub fn ago(&self, seconds: i64) -> String {
        match self.now.saturating_sub(seconds) {
            ..60 => "just now".into(),
            past @ ..HOUR => format!("{}m ago", past / 60),
            past @ ..DAY => format!("{}h ago", past / HOUR),
            past => format!("{}d ago", past / DAY),
        }
    }

    pub fn formatted(&self, seconds: i64, format: &str) -> String {
        match Timestamp::from_second(seconds) {
            Ok(time) => time.to_zoned_datetime(self.zone.clone()).strftime(format).to_string(),
            Err(_) => seconds.to_string(),
        }
    }
}
