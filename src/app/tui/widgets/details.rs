//! The pane that describes the selected one of a list of policies.

use super::canvas::Canvas;
use super::theme::{FAINT, PLAIN, STRONG, span};
use super::{abilities, fit, prose, syntax};
use crate::Error;
use crate::app::tui::veil::Veil;
use crate::policy::Policy;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

/// From here the pane stands beside the list.
const SIDE_BY_SIDE_WIDTH: u16 = 160;
const PANE_WIDTH: u16 = 64;
/// From here a pane below the list has room for the TOML.
const TALL: u16 = 28;
const LEAST_WIDTH_FOR_CHIPS: u16 = 56;
const LEAST_SOURCE_ROWS: usize = 6;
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

/// The list and the pane, with a rule drawn between them.
pub(crate) fn split(canvas: &mut Canvas<'_>, area: Rect) -> [Rect; 2] {
    if area.width >= SIDE_BY_SIDE_WIDTH {
        let [list, rule, pane] =
            Layout::horizontal([Fill(1), Length(1), Length(PANE_WIDTH)]).spacing(1).areas(area);
        canvas.upright_rule(rule);
        return [list, pane];
    }

    let height = if area.height >= TALL { area.height * 2 / 5 } else { (area.height / 4).clamp(3, 5) };
    let [list, rule, pane] = Layout::vertical([Fill(1), Length(1), Length(height)]).areas(area);
    canvas.line(rule, span(FAINT, "─".repeat(rule.width.into())));
    [list, pane]
}

impl Details<'_> {
    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        // Before they are cut or wrapped, which could leave parts of a secret that pass.
        let [heading, facts] = [&self.heading, &self.facts].map(|text| canvas.veil.over(text));

        let heading = span(PLAIN, fit::tail(&heading, area.width.into()));
        let mut lines = vec![Line::from(vec![heading, span(FAINT, format!("  {facts}"))])];

        lines.extend(match self.policy {
            Ok(policy) => in_plain_words(policy, canvas.veil, area.width),
            Err(error) => {
                prose::findings(&error.findings()[..error.findings().len().min(MOST_FINDINGS)], area.width)
            }
        });

        if usize::from(area.height) < lines.len() + LEAST_SOURCE_ROWS {
            return prose::draw_clipped(canvas, area, lines);
        }

        lines.push(Line::default());
        let text = canvas.veil.over(self.text);
        let source = text.lines().take(area.height.into());
        lines.extend(source.map(|line| syntax::highlight(fit::split(line, LONGEST_LINE).0)));
        canvas.lines(area, lines);
    }
}

fn in_plain_words(policy: &Policy, veil: &Veil, width: u16) -> Vec<Line<'static>> {
    let mut lines = prose::paragraph(STRONG, &veil.over(&policy.summary().to_string()), width);
    lines.extend((width >= LEAST_WIDTH_FOR_CHIPS).then(|| abilities::chips_of_policy(policy, width)));
    lines
}
