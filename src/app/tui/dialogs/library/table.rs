//! The columns of the library.

use super::rows::{Column, Row};
use crate::app::store::library::Place;
use crate::app::tui::veil::Veil;
use crate::app::tui::widgets::abilities;
use crate::app::tui::widgets::table::{self, GAP};
use crate::app::tui::widgets::theme::{BAD, FAINT, GOOD, PLAIN, STRONG, WARNING_CHIP, span};
use crate::app::tui::workspace::Clock;
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::policy::{Policy, Verdict};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

const HEADINGS: [&str; 7] = ["NAME", "BUCKET", "RIGHTS", "PATHS", "TTL", "USED", "LIVE"];
/// `read write delete`, or `r w delete`.
const ALL_RIGHTS: usize = 17;
const SOME_RIGHTS: usize = 10;
const LIFETIME: usize = 5;
const USED: usize = 8;
const LIVE: usize = 5;
/// Below this there is no room for the paths and the last use.
const FULL_WIDTH: usize = 70;
const ROOMY_WIDTH: usize = 100;

/// The widest name and bucket, so that neither takes more than it needs.
#[derive(Clone, Copy, Default)]
pub(super) struct Widest {
    name: usize,
    bucket: usize,
}

pub(super) struct Columns {
    widths: [usize; 7],
}

impl Widest {
    pub fn in_catalogue(catalogue: &Catalogue) -> Self {
        let widest = |width: fn(&Known) -> usize| catalogue.policies.iter().map(width).max().unwrap_or(0);
        Self {
            // With room for an answer's mark, and for the arrow in the heading.
            name: widest(|known| shown_name(known).width()) + 2,
            bucket: widest(|known| known.policy().map_or(0, |policy| policy.bucket.as_str().len())).max(7),
        }
    }
}

impl Columns {
    pub fn within(width: u16, widest: Widest) -> Self {
        let width = usize::from(width);
        let rights = if width >= ROOMY_WIDTH { ALL_RIGHTS } else { SOME_RIGHTS };

        if width < FULL_WIDTH {
            let free = width.saturating_sub(rights + LIFETIME + LIVE + 4 * GAP);
            let bucket = widest.bucket.min(free / 3);
            return Self { widths: [free - bucket, bucket, rights, 0, LIFETIME, 0, LIVE] };
        }

        let free = width - (rights + LIFETIME + USED + LIVE + 6 * GAP);
        let (name, bucket) = (widest.name.min(free * 9 / 20), widest.bucket.min(free / 4));
        Self { widths: [name, bucket, rights, free - name - bucket, LIFETIME, USED, LIVE] }
    }

    pub fn has(&self, column: Column) -> bool {
        self.widths[column as usize] > 0
    }

    pub fn header(&self, sorted_by: Column, veil: &Veil) -> Vec<Span<'static>> {
        let heading = |column: Column| match HEADINGS[column as usize] {
            name if column == sorted_by => span(STRONG, format!("{name}▾")).into(),
            name => span(FAINT, name).into(),
        };
        table::cells(Column::ALL.map(heading), self.widths, veil)
    }

    pub fn row(&self, row: &Row, catalogue: &Catalogue, clock: &Clock, veil: &Veil) -> Vec<Span<'static>> {
        let known = &catalogue.policies[row.index];
        let of_policy = |cell: fn(&Policy) -> Line<'static>| known.policy().map(cell).unwrap_or_default();

        let rights = match known.policy() {
            Some(_) => abilities::in_brief(&known.rights, self.widths[Column::Rights as usize]),
            None => span(BAD, "broken").into(),
        };
        let live = match known.live {
            _ if catalogue.live.is_none() => vec![span(FAINT, "?")],
            0 => Vec::new(),
            live @ ..1000 => vec![span(GOOD, "● "), span(PLAIN, live.to_string())],
            _ => vec![span(GOOD, "● "), span(PLAIN, "1k+")],
        };

        let cells = [
            name(known, row),
            of_policy(|policy| span(PLAIN, policy.bucket.as_str()).into()),
            rights,
            of_policy(paths),
            of_policy(|policy| span(PLAIN, policy.ttl.to_string()).into()),
            span(FAINT, last_use(known, clock)).into(),
            live.into(),
        ];
        table::cells(cells, self.widths, veil)
    }
}

fn name(known: &Known, row: &Row) -> Line<'static> {
    let mark = row.verdict.map(|verdict| match verdict {
        Verdict::Allowed => span(STRONG, "✓"),
        Verdict::Unknown | Verdict::Denied => span(WARNING_CHIP, "?"),
    });
    let is_saved = matches!(known.listed.place, Place::File(_));

    let name = span(if is_saved { STRONG } else { PLAIN.italic() }, shown_name(known));
    mark.into_iter().flat_map(|mark| [mark, span(PLAIN, " ")]).chain([name]).collect()
}

/// An example is told by its italics, so its mark would only take room.
fn shown_name(known: &Known) -> &str {
    match known.listed.place {
        Place::Example { name, .. } => name,
        _ => &known.listed.name,
    }
}

fn paths(policy: &Policy) -> Line<'static> {
    let mut paths = policy.paths.written();
    match (paths.next(), policy.paths.prefixes.len() + policy.paths.objects.len()) {
        (None, _) => span(BAD.bold(), "EVERY KEY").into(),
        (Some(only), 1) => span(PLAIN, only).into(),
        (Some(first), all) => vec![span(PLAIN, first), span(FAINT, format!(" +{}", all - 1))].into(),
    }
}

fn last_use(known: &Known, clock: &Clock) -> String {
    match known.last_used() {
        _ if known.listed.has_namesake => "2 files".into(),
        Some(time) => clock.ago(time),
        None if matches!(known.listed.place, Place::File(_)) => String::new(),
        None => "example".into(),
    }
}
