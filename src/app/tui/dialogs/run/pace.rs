//! How many bytes the requests of each of the last seconds carried.

use crate::app::tui::prelude::*;
use ratatui::widgets::{Clear, Sparkline};
use std::collections::VecDeque;

const SECONDS_KEPT: usize = 12;
const SECONDS_AVERAGED: usize = 5;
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
}

/// Bars, and the bytes a second. It draws nothing while nothing moves.
impl Widget for &Pace {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        if self.seconds.iter().all(|&bytes| bytes == 0) {
            return;
        }
        let latest: u64 = self.seconds.iter().rev().take(SECONDS_AVERAGED).sum();
        let average = latest / self.seconds.len().min(SECONDS_AVERAGED) as u64;
        let rate = span(PLAIN, format!(" {}/s ", marks::size(average)));

        let widths = [Fill(1), Length(self.seconds.len() as u16), Length(rate.width() as u16)];
        let [_, bars, words] = Layout::horizontal(widths).areas(area);
        Clear.render(bars.union(words), buffer);
        Sparkline::default().data(self.seconds.iter().copied()).style(ACCENT).render(bars, buffer);
        rate.render(words, buffer);
    }
}
