//! The time, as the builder shows it.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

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

    /// `14:32 CET`, after `tomorrow` or the date unless that is today.
    pub fn time(&self, seconds: i64) -> String {
        let today = self.local(self.now).map(|now| now.date());
        let format = match self.local(seconds).map(|then| then.date()) {
            day if day == today => "%H:%M %Z",
            Some(day) if day.yesterday().ok() == today => "tomorrow %H:%M %Z",
            _ => "%b %-d %H:%M %Z",
        };
        self.formatted(seconds, format)
    }

    /// `Dec 24`, or the year alone if that is another.
    pub fn day(&self, seconds: i64) -> String {
        let year_of = |seconds| self.local(seconds).map(|time| time.date().year());
        self.formatted(seconds, if year_of(seconds) == year_of(self.now) { "%b %e" } else { "%Y" })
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
        self.local(seconds).map_or_else(|| seconds.to_string(), |time| time.strftime(format).to_string())
    }

    /// `None` if no calendar holds it.
    fn local(&self, seconds: i64) -> Option<ZonedDateTime> {
        Some(Timestamp::from_second(seconds).ok()?.to_zoned_datetime(self.zone.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_names_its_day_by_the_local_calendar() {
        // 22:30 on 1 January there.
        let clock = Clock::new(20 * HOUR + 1_800, TimeZone::posix("EET-2").unwrap());
        let after = |hours| clock.time(clock.now + hours * HOUR);

        assert_eq!([after(1), after(4)], ["23:30 EET", "tomorrow 02:30 EET"]);
        assert_eq!([after(25), after(26)], ["tomorrow 23:30 EET", "Jan 3 00:30 EET"]);
    }
}
