//! How many bytes the requests of each of the last seconds carried.

use std::collections::VecDeque;

const SECONDS_KEPT: usize = 12;
const SECONDS_AVERAGED: usize = 5;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

#[derive(Default)]
pub(super) struct Pace {
    /// Whole seconds, the newest last.
    seconds: VecDeque<u64>,
    counted_until: u64,
    counted_bytes: u64,
}

impl Pace {
    pub fn note(&mut self, second: u64, all_bytes: u64) {
        for _ in self.counted_until.max(second.saturating_sub(SECONDS_KEPT as u64))..second {
            self.seconds.push_back(all_bytes.saturating_sub(self.counted_bytes));
            self.counted_bytes = all_bytes;
        }

        self.counted_until = second;
        self.seconds.drain(..self.seconds.len().saturating_sub(SECONDS_KEPT));
    }

    /// The bars, and the bytes a second. `None` while nothing moves.
    pub fn lately(&self) -> Option<(String, u64)> {
        let most = self.seconds.iter().copied().max().filter(|&most| most > 0)?;
        let bars = self
            .seconds
            .iter()
            .map(|bytes| BARS[(bytes.saturating_mul(BARS.len() as u64 - 1) / most) as usize]);
        let latest: u64 = self.seconds.iter().rev().take(SECONDS_AVERAGED).sum();

        Some((bars.collect(), latest / self.seconds.len().min(SECONDS_AVERAGED) as u64))
    }
}
