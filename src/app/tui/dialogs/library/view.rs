//! Draws the library: the search or the question, the table, and the selected policy.

use super::Library;
use super::table::Columns;
use super::tabs::Tab;
use crate::app::formats::notation::sentence;
use crate::app::tui::key::Key;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::details::{self, Details};
use crate::app::tui::widgets::list::{self, Row};
use crate::app::tui::widgets::theme::{ACCENT, FAINT, KEY, PLAIN, span};
use crate::app::tui::widgets::{Canvas, Target, below, indented, marks, prose, row};
use crate::app::tui::workspace::Workspace;
use crate::app::workflow::catalogue::Known;
use crate::policy::Verdict;
use crate::policy::evaluate::Reasons;
use crate::text::{count, safe};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

/// The footer has no room for them on a usual screen.
fn keys_for_files() -> Vec<Span<'static>> {
    let keys = [("ctrl-r", " rename  "), ("ctrl-d", " duplicate  "), ("ctrl-x", " delete")];
    keys.into_iter().flat_map(|(key, words)| [span(KEY, key), span(FAINT, words)]).collect()
}

impl Library {
    pub(super) fn draw_all(&self, canvas: &mut Canvas<'_>, over: Rect, workspace: &Workspace) {
        let inside = self.tab.draw_frame(canvas, over);
        let [table, pane] = details::split(canvas, inside);

        self.draw_query(canvas, row(table, 0));
        let note = self.note(table.width);
        let table = list::note_below(canvas, below(table, 1), note);
        self.draw_table(canvas, table, workspace);

        if let Some(known) = self.selected() {
            self.draw_details(canvas, pane, known, workspace);
        }

        let is_sort_in_sight = Columns::within(table.width, self.widest).has(self.sorted_by);
        let sort = vec![span(FAINT, format!("sorted by {}", self.sorted_by.words()))];
        canvas.footnote(inside, if is_sort_in_sight { keys_for_files() } else { sort });
    }

    fn draw_query(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let area = canvas.right(area, span(FAINT, self.tally()));
        let (prompt, placeholder) = match self.tab {
            Tab::WhoCan(verb) => {
                (format!("who can {} › ", verb.word()), "any key; or type one, or a folder/")
            }
            Tab::All | Tab::Trash => ("› ".into(), "a name, a bucket, a path or an action"),
        };

        let taken = canvas.line(area, span(ACCENT.bold(), prompt));
        self.query().draw(canvas, indented(area, taken.width.into()), placeholder, true);
    }

    fn tally(&self) -> String {
        let Some(catalogue) = &self.catalogue else { return "reading…".into() };
        let all = if self.tab == Tab::All { catalogue.policies.len() } else { self.found.asked };
        let found = self.found.rows.len();

        match self.found.rows.iter().filter(|row| row.verdict == Some(Verdict::Unknown)).count() {
            0 if self.tab == Tab::All && found == all => all.to_string(),
            0 => format!("{found} of {all}"),
            unknown => format!("{} of {all}, {unknown} unknown", found - unknown),
        }
    }

    fn note(&self, width: u16) -> Vec<Line<'static>> {
        self.problem.as_ref().map(|problem| prose::finding(problem.first(), width)).unwrap_or_default()
    }

    fn draw_table(&self, canvas: &mut Canvas<'_>, area: Rect, workspace: &Workspace) {
        let Some(catalogue) = &self.catalogue else { return };
        if self.found.rows.is_empty() {
            let words = match self.tab {
                _ if self.problem.is_some() => String::new(),
                Tab::WhoCan(_) => sentence(&self.found.why_empty),
                Tab::All | Tab::Trash => "Nothing matches.".into(),
            };
            return canvas.lines(below(area, 1), prose::paragraph(PLAIN, &words, area.width));
        }

        let (columns, veil) = (Columns::within(area.width, self.widest), canvas.veil);
        canvas.line(area, columns.header(self.sorted_by, veil));
        canvas.hit(row(area, 0), Target::Key(Key::Ctrl('s')));

        list::draw(canvas, below(area, 1), &self.cursor, self.found.rows.len(), |place| Row {
            left: columns.row(&self.found.rows[place], catalogue, workspace.clock(), veil),
            right: Vec::new(),
        });
    }

    fn draw_details(&self, canvas: &mut Canvas<'_>, mut pane: Rect, known: &Known, workspace: &Workspace) {
        if let Some(possibility) =
            self.found.question.as_ref().map(|question| question.put_to(&known.listed, Reasons::Given))
        {
            let mood = if possibility.verdict == Verdict::Allowed { Mood::Plain } else { Mood::Warning };
            let words =
                safe(&canvas.veil.over(&format!("{}: {}", possibility.verdict.word(), possibility.words())));

            let lines = prose::labelled(marks::mark(mood), PLAIN, &words, pane.width);
            let rest = below(pane, lines.len() as u16);
            prose::draw_clipped(canvas, pane, lines);
            pane = rest;
        }

        let clock = workspace.clock();
        let facts = [
            known.policy().map(|policy| safe(&policy.description)).filter(|words| !words.is_empty()),
            known.minted_at.map(|time| format!("minted {}", clock.ago(time))),
            (known.live > 0).then(|| count(known.live, "live credential")),
            known.listed.has_namesake.then(|| "another file has its name too".into()),
        ];

        let loaded = super::checked(&known.listed, workspace);
        let details = Details {
            heading: known.listed.place.label(),
            facts: facts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            policy: loaded.as_ref().map(|loaded| &loaded.file.policy),
            text: loaded.as_ref().map_or("", |loaded| &loaded.text),
        };
        details.draw(canvas, pane);
    }
}
