//! Who holds what: past mints, any of which can be reopened, minted again or taken back.

mod search;

use crate::app::formats::notation::abbreviate;
use crate::app::store::history::Entry;
use crate::app::store::library::EXAMPLE_MARK;
use crate::app::tui::component::Place;
use crate::app::tui::flows::{minting, opening, revoking};
use crate::app::tui::key::Key::{Ctrl, Enter};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::abilities;
use crate::app::tui::widgets::search::{Details, Search, SearchTable};
use crate::app::tui::workspace::Clock;
use crate::app::workflow::ledger::{Ledger, count_credentials};
use crate::app::workflow::revoke::Who;
use crate::credential::Token;
use search::Searchable;

/// From here there is room for what each reaches, and for all of its rights.
const ROOMY_WIDTH: u16 = 104;
const USUAL_WIDTH: u16 = 76;

pub(crate) fn open(cx: &mut Context<'_>) {
    cx.open(LedgerDialog::searching(""));
}

pub(crate) struct LedgerDialog {
    /// `None` until it has been read.
    all: Option<Searchable>,
    live_count: usize,
    search: Search,
    /// It stands in for the query until something is typed.
    pasted: Option<Box<Token>>,
    /// Indexes into the entries.
    rows: Vec<usize>,
    /// How many parents had been changed when it was read.
    read_after: Option<usize>,
}

impl LedgerDialog {
    pub fn searching(query: &str) -> Self {
        let search = Search { query: Field::name(query), cursor: Cursor::default() };
        Self { all: None, live_count: 0, search, pasted: None, rows: Vec::new(), read_after: None }
    }

    fn entry_at(&self, row: usize) -> Option<&Entry> {
        self.all.as_ref()?.ledger.entries.get(*self.rows.get(row)?)
    }

    fn selected(&self) -> Option<&Entry> {
        self.entry_at(self.search.cursor.index)
    }

    fn find(&mut self) {
        let Some(all) = &self.all else { return };
        let of_token = self.pasted.as_ref().map(|token| all.of_token(token));
        self.rows = of_token.unwrap_or_else(|| all.matching(self.search.text()));
        self.search.cursor.index = 0;
    }

    fn ledger_read(&mut self, outcome: Result<Box<Ledger>>, cx: &mut Context<'_>) {
        match outcome {
            Ok(ledger) if ledger.entries.is_empty() && ledger.remarks.is_empty() => {
                cx.close();
                cx.say(Mood::Plain, "No mint is recorded. Those of demo mode never are.");
            }
            Ok(ledger) => {
                cx.remark(&ledger.remarks);
                self.show(*ledger, cx.workspace.clock.now);
            }
            Err(error) => {
                cx.close();
                cx.open(Reader::of_error("The history cannot be read", &error));
            }
        }
    }

    /// A revocation moves its entry down. The selection goes with it, so the same keys cannot end another.
    fn show(&mut self, ledger: Ledger, now: i64) {
        let identity = |entry: &Entry| (entry.fingerprint.clone(), entry.holder.clone());
        let selected = self.selected().map(identity);
        self.live_count = count_credentials(ledger.live(now));
        self.all = Some(Searchable::new(ledger, now));
        self.find();

        if selected.is_some() {
            let is_it = |&row: &usize| self.entry_at(row).map(identity) == selected;
            // It may no longer match the search, and then no row is selected until the operator moves.
            self.search.cursor.index = (0..self.rows.len()).find(is_it).unwrap_or(self.rows.len());
        }
    }

    fn take_back(&mut self, _: Key, cx: &mut Context<'_>) {
        match (self.selected(), &self.pasted) {
            (Some(entry), _) => revoking::open(Who::Entry(entry.clone().into()), cx),
            (None, Some(token)) => revoking::open(Who::Token(token.clone()), cx),
            (None, None) => {}
        }
    }
}

fn reopen(entry: &Entry, cx: &mut Context<'_>) {
    let opened = entry.to_policy().map(|policy| (Draft::of(&policy), Document::default()));
    opening::open(opened, Then::nothing(), cx);
}

fn table<'a>(all: &'a Searchable, rows: &'a [usize], width: u16, now: i64) -> LongTable<'a> {
    let (rights_width, reach_width, parent_width) = match width {
        ROOMY_WIDTH.. => (17, Fill(3), 9),
        USUAL_WIDTH.. => (17, Length(0), 9),
        _ => (10, Length(0), 0),
    };
    let cells = move |row: usize| {
        let entry = &all.ledger.entries[rows[row]];
        let (usual, strong) = if entry.is_live(now) { (PLAIN, STRONG) } else { (FAINT, FAINT) };
        let rights = abilities::in_brief(&all.rights(entry), rights_width);
        // As in the library, italics tell an example, since its mark would leave no room for its name.
        let title = entry.title();
        let policy =
            title.strip_prefix(EXAMPLE_MARK).map_or(span(usual, &title), |name| span(usual.italic(), name));

        vec![
            entry.holder.as_ref().map_or(span(FAINT, "-"), |holder| span(strong, holder)).into(),
            policy.into(),
            if entry.is_live(now) { rights } else { span(FAINT, rights.to_string()).into() },
            span(usual, entry.reach()).into(),
            span(usual, entry.parent_label()).into(),
            time_left(entry, now).right_aligned(),
        ]
    };
    let widths = [Fill(2), Fill(2), Length(rights_width), reach_width, Length(parent_width), Length(10)];
    LongTable::new(widths, rows.len(), cells)
        .header(&["HOLDER", "POLICY", "RIGHTS", "REACHES", "PARENT", "      LEFT"], None)
}

fn time_left(entry: &Entry, now: i64) -> Line<'static> {
    match entry.time_left(now) {
        left if entry.is_live(now) => vec![span(PLAIN, left), span(GOOD, " ●")].into(),
        state => span(if entry.revoked.is_some() { PLAIN } else { FAINT }, state).into(),
    }
}

fn details<'a>(entry: &'a Entry, clock: &'a Clock) -> Details<'a> {
    let is_marked = entry.revoked.as_ref().is_some_and(|revocation| revocation.is_marked);
    let (parent, marked) = (abbreviate(&entry.parent_key_id), if is_marked { ", marked" } else { "" });

    let lines = move |width| {
        let minted =
            [format!("Minted {}", clock.formatted(entry.time, "%Y-%m-%d %H:%M %Z")), entry.handover()];
        let grants = match entry.to_policy() {
            Ok(policy) => {
                prose::policy(&policy.summary().can, std::slice::from_ref(&policy), &entry.policy, width)
            }
            Err(error) => prose::finding(error.first(), width),
        };
        [paragraph(FAINT, minted.join(", ").trim_end_matches(", "), width), grants].concat()
    };
    let footnote = format!("fingerprint {} · parent {parent}{marked}", entry.fingerprint);
    Details { heading: entry.title(), footnote, lines: Box::new(lines) }
}

impl Component for LedgerDialog {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let on_selected = |keys, words, act: fn(&Entry, &mut Context<'_>)| {
            bind(keys, words, move |dialog: &mut Self, _, cx| {
                dialog.selected().into_iter().for_each(|entry| act(entry, cx))
            })
        };
        vec![
            bind(&[Ctrl('x')], "revoke", Self::take_back),
            on_selected(&[Ctrl('n')], "mint again", minting::again),
            on_selected(&[Enter], "reopen", reopen),
            moves(|dialog: &mut Self, by| dialog.search.cursor.step(by, dialog.rows.len())),
        ]
    }

    fn place(&self) -> Place {
        Place::Body
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let (Some(all), clock) = (&self.all, &view.workspace.clock) else { return };
        let selected = self.rows.get(self.search.cursor.index).map(|&index| &all.ledger.entries[index]);
        let (placeholder, if_empty) = match &self.pasted {
            Some(token) => (
                format!("the pasted token, {}", token.fingerprint()),
                "It was not minted here, or not recorded. If it has leaked, ctrl-x still shows what to do.",
            ),
            None => ("search, or paste a token".into(), "Nothing matches."),
        };
        let tally = match (self.rows.len(), all.ledger.entries.len()) {
            (found, total) if found < total => format!("{found} of {total}"),
            _ => format!("{} live", self.live_count),
        };

        SearchTable {
            title: "Who holds what",
            placeholder: &placeholder,
            tally,
            table: table(all, &self.rows, SearchTable::width_in(area), clock.now),
            if_empty: Finding::note(if_empty),
            details: selected.map(|entry| details(entry, clock)),
        }
        .draw(frame, area, &mut self.search, view);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        let changes = cx.workspace.parents_changed;
        if self.read_after.replace(changes) != Some(changes) {
            cx.start(Task::ReadLedger(Reply::to(Self::ledger_read)));
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    fn text_changed(&mut self) {
        self.pasted = None;
        self.find();
    }

    /// A token is never put into the field.
    fn paste(&mut self, text: &str, _: &mut Context<'_>) -> bool {
        let Ok(token) = Token::decode(text) else { return false };
        self.search.query.clear();
        self.pasted = Some(token.into());
        self.find();
        true
    }

    fn takes_secrets(&self) -> bool {
        true
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.search.cursor.click(position)
    }
}
