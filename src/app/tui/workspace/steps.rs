//! Undo and redo. Each step is a whole draft.

use super::draft::Draft;

const MAX_BYTES: usize = 32 << 20;
const MAX_STEPS: usize = 200;

#[derive(Default)]
pub(super) struct Steps {
    earlier: Vec<Draft>,
    later: Vec<Draft>,
}

impl Steps {
    pub fn record(&mut self, before: Draft) {
        self.earlier.push(before);
        self.later.clear();

        let mut bytes = 0;
        let fits = |draft: &&Draft| {
            bytes += draft.bytes();
            bytes <= MAX_BYTES
        };
        let kept = self.earlier.iter().rev().take(MAX_STEPS).take_while(fits).count();

        // The last step always stays.
        self.earlier.drain(..self.earlier.len() - kept.max(1));
    }

    pub fn undo(&mut self, current: &Draft) -> Option<Draft> {
        let draft = self.earlier.pop()?;
        self.later.push(current.clone());
        Some(draft)
    }

    pub fn redo(&mut self, current: &Draft) -> Option<Draft> {
        let draft = self.later.pop()?;
        self.earlier.push(current.clone());
        Some(draft)
    }

    pub fn can_undo(&self) -> bool {
        !self.earlier.is_empty()
    }
}
