//! The library's columns, and the details of the selected policy.

use super::rows::{Found, Row, first_path};
use super::{Library, TITLE, Tab, checked};
use crate::app::formats::notation::sentence;
use crate::app::store::library::{Loaded, Place};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::abilities;
use crate::app::tui::widgets::search::{Details, SearchTable};
use crate::app::tui::workspace::Clock;
use crate::app::workflow::catalogue::{Catalogue, Known};
use crate::policy::evaluate::Reasons;
use crate::policy::{PolicyList, Verdict};

const HEADINGS: [&str; 7] = ["NAME", "BUCKET", "RIGHTS", "PATHS", "TTL", "USED", "LIVE"];
/// Below this there is no room for the paths and the last use.
const FULL_WIDTH: u16 = 76;
const ROOMY_WIDTH: u16 = 106;
const MOST_FINDINGS: usize = 5;

impl Library {
    pub(super) fn draw_table(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let catalogue = self.catalogue.clone().unwrap_or_default();
        let (found, workspace) = (&self.found, view.workspace);
        let selected = found.rows.get(self.search.cursor.index).map(|row| &catalogue.policies[row.index]);

        let (placeholder, if_empty) = match self.tab {
            _ if self.catalogue.is_none() => ("", "Reading…".into()),
            Tab::WhoCan(_) => ("any key; or type one, or a folder/", sentence(&found.why_empty)),
            Tab::All | Tab::Trash => ("a name, a bucket, a path or an action", "Nothing matches.".into()),
        };
        let all = if self.tab == Tab::All { catalogue.policies.len() } else { found.asked };
        let tally = match found.rows.iter().filter(|row| row.verdict == Some(Verdict::Unknown)).count() {
            0 => format!("{} of {all}", found.rows.len()),
            unknown => format!("{} of {all}, {unknown} unknown", found.rows.len() - unknown),
        };

        let table = table(&found.rows, &catalogue, SearchTable::width_in(area), &workspace.clock);
        SearchTable {
            title: TITLE,
            placeholder,
            tally,
            table: table.header(&HEADINGS, Some(self.sorted_by as usize)),
            if_empty: self
                .problem
                .as_ref()
                .map_or(Finding::note(if_empty), |problem| problem.first().clone()),
            details: selected.map(|known| details(known, found, workspace)),
        }
        .draw(frame, area, &mut self.search, view);
    }
}

fn table<'a>(rows: &'a [Row], catalogue: &'a Catalogue, width: u16, clock: &'a Clock) -> LongTable<'a> {
    let rights_width = if width >= ROOMY_WIDTH { 17 } else { 10 };
    let (paths_width, used_width) = if width >= FULL_WIDTH { (Fill(4), 8) } else { (Length(0), 0) };

    let cells = move |place: usize| {
        let known = &catalogue.policies[rows[place].index];
        let of_policy =
            |cell: fn(&PolicyList) -> Line<'static>| known.policies().map(cell).unwrap_or_default();
        let live = match known.live {
            _ if catalogue.live.is_none() => vec![span(FAINT, "?")],
            0 => Vec::new(),
            live @ ..1000 => vec![span(GOOD, "● "), span(PLAIN, live.to_string())],
            _ => vec![span(GOOD, "● "), span(PLAIN, "1k+")],
        };

        vec![
            name(known, &rows[place]),
            of_policy(|policy| span(PLAIN, policy.buckets().join(", ")).into()),
            known
                .policies()
                .map_or(span(BAD, "broken").into(), |_| abilities::in_brief(&known.rights, rights_width)),
            of_policy(paths),
            of_policy(|policy| span(PLAIN, policy.longest_ttl().to_string()).into()),
            span(FAINT, last_use(known, clock)).into(),
            live.into(),
        ]
    };
    let widths =
        [Fill(7), Fill(3), Length(rights_width), paths_width, Length(5), Length(used_width), Length(5)];
    LongTable::new(widths, rows.len(), cells)
}

/// An example is told by its italics, so its mark would only take room.
fn name(known: &Known, row: &Row) -> Line<'static> {
    let mark = match row.verdict {
        Some(Verdict::Allowed) => span(STRONG, "✓ "),
        Some(Verdict::Unknown | Verdict::Denied) => span(WARNING.bold(), "? "),
        None => Span::default(),
    };
    let name = match known.listed.place {
        Place::Example { name, .. } => span(PLAIN.italic(), name),
        _ => span(PLAIN, &known.listed.name),
    };
    vec![mark, name].into()
}

fn paths(policies: &PolicyList) -> Line<'static> {
    match (first_path(policies), policies.written().count()) {
        (None, _) => span(BAD.bold(), "EVERY KEY").into(),
        (Some(only), 1) => span(PLAIN, only).into(),
        (Some(first), all) => vec![span(PLAIN, first), span(FAINT, format!(" +{}", all - 1))].into(),
    }
}

fn last_use(known: &Known, clock: &Clock) -> String {
    match known.minted_at {
        _ if known.listed.has_namesake => "2 files".into(),
        Some(time) => clock.ago(time),
        None if matches!(known.listed.place, Place::File(_)) => "-".into(),
        None => "example".into(),
    }
}

fn details<'a>(known: &'a Known, found: &'a Found, workspace: &'a Workspace) -> Details<'a> {
    let facts = [
        known.policies().map(|policies| safe(policies.description())).filter(|words| !words.is_empty()),
        known.minted_at.map(|time| format!("minted {}", workspace.clock.ago(time))),
        (known.live > 0).then(|| count(known.live, "live credential")),
        known.listed.has_namesake.then(|| "another file has its name too".into()),
    ];

    let lines = move |width| {
        let answer = found.question.iter().flat_map(|question| {
            let answer = question.put_to(&known.listed, Reasons::Given);
            let mood = if answer.verdict == Verdict::Allowed { Mood::Plain } else { Mood::Warning };
            let words = format!("{}: {}", answer.verdict.word(), answer.words());
            labelled(marks::mark(mood), STRONG, &safe(&words), width)
        });
        let policy = match checked(&known.listed, workspace) {
            Ok(Loaded { file, text, .. }) => {
                prose::policy(&file.policies.summary(), &file.policies, text, width)
            }
            Err(error) => {
                prose::findings(&error.findings()[..error.findings().len().min(MOST_FINDINGS)], width)
            }
        };
        answer.chain(policy).collect()
    };
    let footnote = facts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    Details { heading: known.listed.place.label(), footnote, lines: Box::new(lines) }
}
