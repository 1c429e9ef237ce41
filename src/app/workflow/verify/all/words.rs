//! The report in words that every front end uses. `to_write` is how that front end allows test keys.

use super::report::{Cell, Fact, Report, Row, Untried};
use crate::policy::Verdict;
use crate::text::words::join_some;

const TWIN: &str = "The policy has no prefix with room for test keys, so writes were tried with its operations on \
    test keys of their own.";

pub(crate) fn word(verdict: Verdict, otherwise: &'static str) -> &'static str {
    match verdict {
        Verdict::Allowed => "allowed",
        Verdict::Denied => "refused",
        Verdict::Unknown => otherwise,
    }
}

impl Report {
    /// What was not tried, or not as the policy has it.
    pub fn caveats(&self, to_write: &str) -> Vec<String> {
        let mut groups: Vec<(Untried, Vec<&str>)> = Vec::new();
        for (action, _, cell) in self.cells() {
            let Err(why) = cell.seen else { continue };
            match groups.iter_mut().find(|(known, _)| *known == why) {
                Some((_, actions)) => actions.push(action.name()),
                None => groups.push((why, vec![action.name()])),
            }
        }

        let line = |(why, mut actions): (Untried, Vec<&str>)| {
            actions.dedup();
            format!("not tried: {}: {}", join_some(&actions, 2, "and"), why.words(to_write))
        };
        groups.into_iter().map(line).chain(self.writes_used_twin.then(|| TWIN.to_owned())).collect()
    }
}

impl Row {
    /// `None` if it was not tried.
    pub fn has_passed(&self) -> Option<bool> {
        let was_tried =
            self.inside.seen.is_ok() || self.outside.as_ref().is_some_and(|cell| cell.seen.is_ok());

        if self.differs() { Some(false) } else { was_tried.then_some(true) }
    }
}

impl Cell {
    /// In capitals where it differs, so that the cell stands out with no colour.
    pub fn seen_words(&self) -> String {
        let words = match &self.seen {
            Ok(seen) if seen.verdict == Verdict::Unknown => format!("error {}", seen.status),
            Ok(seen) => word(seen.verdict, "").to_owned(),
            Err(_) => "not tried".to_owned(),
        };

        if self.differs() { words.to_uppercase() } else { words }
    }
}

impl Fact {
    /// `None` if it is open, or leaks only for other policies.
    pub fn has_passed(&self) -> Option<bool> {
        let leaks = self.answer.ok()?.leaks();

        (self.bears_on_policy || !leaks).then_some(!leaks)
    }

    pub fn answer_words(&self, to_write: &str) -> String {
        match self.answer {
            Ok(answer) => answer.words().to_owned(),
            Err(why) => format!("open: {}", why.words(to_write)),
        }
    }
}
