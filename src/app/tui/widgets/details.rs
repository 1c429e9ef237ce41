//! The pane that describes the selected one of a list of policies.

use super::canvas::Canvas;
use super::theme::{FAINT, PLAIN, STRONG, span};
use super::{abilities, fit, prose, syntax};
use crate::Error;
use crate::policy::Policy;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

const LIST_WIDTH: u16 = 28;
const LEAST_WIDTH_FOR_CHIPS: u16 = 56;
const MOST_FINDINGS: usize = 5;
/// More than any pane shows of a line.
const LONGEST_LINE: usize = 200;

pub(crate) struct Details<'a> {
    pub heading: String,
    pub facts: String,
    pub policy: Result<&'a Policy, &'a Error>,
    /// The policy's TOML.
    pub text: &'a str,
}

/// The list, and the pane.
pub(crate) fn split(area: Rect) -> [Rect; 2] {
    Layout::horizontal([
        Constraint::Length(LIST_WIDTH.min(area.width * 2 / 5).max(area.width / 4)),
        Constraint::Fill(1),
    ])
    .spacing(3)
    .areas(area)
}

impl Details<'_> {
    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let mut lines = vec![Line::from(span(PLAIN, fit::tail(&self.heading, area.width.into())))];
        lines.extend(prose::paragraph(FAINT, &self.facts, area.width));

        lines.extend(match self.policy {
            Ok(policy) => in_plain_words(policy, area.width),
            Err(error) => {
                prose::findings(&error.findings()[..error.findings().len().min(MOST_FINDINGS)], area.width)
            }
        });

        lines.push(Line::default());
        let text = canvas.veil.over(self.text);
        let source = text.lines().take(area.height.into());
        lines.extend(source.map(|line| syntax::highlight(fit::split(line, LONGEST_LINE).0)));
        canvas.lines(area, lines);
    }
}

fn in_plain_words(policy: &Policy, width: u16) -> Vec<Line<'static>> {
    let mut lines = prose::paragraph(STRONG, &policy.summary().to_string(), width);
    lines.extend((width >= LEAST_WIDTH_FOR_CHIPS).then(|| abilities::chips_of_policy(policy, width)));
    lines
}
