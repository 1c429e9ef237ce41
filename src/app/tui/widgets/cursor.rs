//! A place in a list. Only the view knows how many rows fit, so it is the view that settles the scrolling.

use std::cell::Cell;
use std::ops::Range;

const NO_ROW: usize = usize::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Cursor {
    pub index: usize,
    first_shown: Cell<usize>,
}

impl Cursor {
    pub fn at(index: usize) -> Self {
        Self { index, ..Self::default() }
    }

    /// On no row, with the first rows in sight.
    pub fn none() -> Self {
        Self::at(NO_ROW)
    }

    pub fn step(&mut self, by: isize, length: usize) {
        self.index = self.index.saturating_add_signed(by).min(length.saturating_sub(1));
    }

    /// Goes to the row, and says whether it was there already.
    pub fn click(&mut self, index: usize, length: usize) -> bool {
        index < length && std::mem::replace(&mut self.index, index) == index
    }

    /// The rows to show, scrolled no more than it takes to see row `index`.
    pub fn window_around(&self, index: usize, length: usize, height: usize) -> Range<usize> {
        let first = self.first_shown.get().min(index).max((index + 1).saturating_sub(height));
        self.first_shown.set(first.min(length.saturating_sub(height)));
        self.first_shown.get()..(self.first_shown.get() + height).min(length)
    }

    /// For a list whose rows are made anew for each frame. This one keeps the scrolling.
    pub fn moved_to(&self, index: usize, length: usize, height: usize) -> Self {
        Self { index, first_shown: self.window_around(index, length, height).start.into() }
    }

    pub fn window(&self, length: usize, height: usize) -> Range<usize> {
        self.window_around(if self.index == NO_ROW { 0 } else { self.index }, length, height)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scroll(Cell<usize>);

impl Scroll {
    pub fn step(&mut self, by: isize) {
        self.0.set(self.0.get().saturating_add_signed(by));
    }

    pub fn window(&self, length: usize, height: usize) -> Range<usize> {
        self.0.set(self.0.get().min(length.saturating_sub(height)));
        self.0.get()..(self.0.get() + height).min(length)
    }
}

/// The place `by` steps from `index` in a ring of `length` places.
pub(crate) fn wrapped(index: usize, by: isize, length: usize) -> usize {
    (index as isize + by).rem_euclid(length as isize) as usize
}
