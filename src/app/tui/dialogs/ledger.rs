//! Who holds what: past mints, any of which can be reopened, minted again or taken back.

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
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::ledger::search::{self, Found};
use crate::app::workflow::revoke::Who;
use crate::credential::Token;

/// From here there is room for what each reaches, and for all of its rights.
const ROOMY_WIDTH: u16 = 104;
const USUAL_WIDTH: u16 = 76;
const PLACEHOLDER: &str = "search, or paste a token";

pub(crate) fn open(cx: &mut Context<'_>) {
    cx.open(LedgerDialog::searching(""));
}

pub(crate) struct LedgerDialog {
    search: Search,
    asked: search::Search,
    /// `None` until the first answer.
    found: Option<Found>,
    is_stale: bool,
    /// The rows are those of earlier words, so their selection means nothing.
    has_new_words: bool,
    /// How many parents had been changed when it was read.
    read_after: Option<usize>,
}

impl LedgerDialog {
    pub fn searching(query: &str) -> Self {
        let search = Search { query: Field::name(query), cursor: Cursor::default() };
        Self {
            search,
            asked: Default::default(),
            found: None,
            is_stale: true,
            has_new_words: true,
            read_after: None,
        }
    }

    fn rows(&self) -> &[Entry] {
        self.found.as_ref().map_or(&[], |found| &found.entries)
    }

    fn selected(&self) -> Option<&Entry> {
        self.rows().get(self.search.cursor.index)
    }

    fn ask_anew(&mut self, token: Option<Box<Token>>) {
        (self.asked.token, self.is_stale, self.has_new_words) = (token, true, true);
    }

    fn find(&mut self, is_thorough: bool, cx: &mut Context<'_>) {
        let asked =
            search::Search { words: self.search.text().to_owned(), is_thorough, ..self.asked.clone() };
        cx.start(Task::SearchLedger(asked.into(), Reply::to(Self::show)));
    }

    /// A revocation moves its entry down. The selection goes with it, so the same keys cannot end another.
    fn show(&mut self, outcome: Result<Found>, cx: &mut Context<'_>) {
        let found = match outcome {
            Ok(found) => found,
            Err(error) => {
                cx.close();
                return cx.open(Reader::of_error("The history cannot be read", &error));
            }
        };
        if found.is_unfinished {
            self.find(true, cx);
        }

        let is_new = std::mem::take(&mut self.has_new_words) || self.rows().is_empty();
        let selected = self.selected().map(Entry::identity);
        let place = found.entries.iter().position(|entry| Some(entry.identity()) == selected);
        // It may no longer match the search, and then no row is selected until the operator moves.
        self.search.cursor.index = if is_new { 0 } else { place.unwrap_or(usize::from(u16::MAX)) };
        self.found = Some(found);
    }

    fn team_read(&mut self, outcome: Result<(Vec<Entry>, Vec<Finding>)>, cx: &mut Context<'_>) {
        let (entries, remarks) = outcome.unwrap_or_else(|error| (Vec::new(), error.findings().to_vec()));
        self.is_stale |= entries != self.asked.of_the_team;
        self.asked.of_the_team = entries;
        cx.remark(&remarks);
    }

    fn take_back(&mut self, _: Key, cx: &mut Context<'_>) {
        match (self.selected(), &self.asked.token) {
            (Some(entry), _) => revoking::open(Who::Entry(entry.clone().into()), cx),
            (None, Some(token)) => revoking::open(Who::Tokens(vec![Ok(Token::clone(token))]), cx),
            (None, None) => {}
        }
    }
}

fn read_team(may_prompt: bool, cx: &mut Context<'_>) {
    let in_use = cx.workspace.connection.located().into();
    cx.start(Task::ReadTeam { in_use, may_prompt, reply: Reply::to(LedgerDialog::team_read) });
}

fn reopen(entry: &Entry, cx: &mut Context<'_>) {
    let opened = entry.to_policies().map(|policies| (Draft::of_all(&policies), Document::default()));
    opening::open(opened, Then::nothing(), cx);
}

fn table(rows: &[Entry], width: u16, now: i64) -> LongTable<'_> {
    let (rights_width, reach_width, parent_width) = match width {
        ROOMY_WIDTH.. => (17, Fill(3), 9),
        USUAL_WIDTH.. => (17, Length(0), 9),
        _ => (10, Length(0), 0),
    };
    let cells = move |row: usize| {
        let entry = &rows[row];
        let (usual, strong) = if entry.is_live(now) { (PLAIN, STRONG) } else { (FAINT, FAINT) };
        let rights = entry.to_policies().map_or("unknown".into(), |policies| policies.rights_in_brief());
        let rights = abilities::in_brief(&rights, rights_width);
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
        let grants = match entry.to_policies() {
            Ok(policies) => {
                let can = Vec::from_iter(policies.iter().map(|policy| policy.summary().can));
                prose::policy(&can.join(" "), &policies, &entry.policy, width)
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
            moves(|dialog: &mut Self, by| dialog.search.cursor.step(by, dialog.rows().len())),
            bind(&[Ctrl('g')], "ask Cloudflare", |_: &mut Self, _, cx| read_team(true, cx)),
        ]
    }

    fn place(&self) -> Place {
        Place::Body
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let (Some(found), clock) = (&self.found, &view.workspace.clock) else { return };
        let selected = found.entries.get(self.search.cursor.index);
        let (placeholder, if_empty) = match &self.asked.token {
            Some(token) => (
                format!("the pasted token, {}", token.fingerprint()),
                "It was not minted here, or not recorded. If it has leaked, ctrl-x still shows what to do.",
            ),
            None if self.search.text().is_empty() => {
                let in_demo = "Nothing has been minted in this demo. :profiles leads to your real history.";
                (
                    PLACEHOLDER.into(),
                    if view.workspace.connection.is_demo() { in_demo } else { "No mint is recorded." },
                )
            }
            None => (PLACEHOLDER.into(), if found.is_unfinished { "Searching…" } else { "Nothing matches." }),
        };
        let live = count_credentials(found.entries.iter().filter(|entry| entry.is_live(clock.now)));
        let more = if found.is_cut_short || found.is_unfinished { "+" } else { "" };
        let tally = match self.search.text().is_empty() && self.asked.token.is_none() {
            true => format!("{live}{more} live"),
            false => format!("{}{more} found", found.entries.len()),
        };

        SearchTable {
            title: "Who holds what",
            placeholder: &placeholder,
            tally,
            table: table(&found.entries, SearchTable::width_in(area), clock.now),
            if_empty: Finding::note(if_empty),
            details: selected.map(|entry| details(entry, clock)),
        }
        .draw(frame, area, &mut self.search, view);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        let changes = cx.workspace.parents_changed;
        if self.read_after.replace(changes) != Some(changes) {
            self.asked.of_the_team.clear();
            self.is_stale = true;
            read_team(false, cx);
        }
        if std::mem::take(&mut self.is_stale) {
            self.find(false, cx);
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    fn text_changed(&mut self) {
        self.ask_anew(None);
    }

    /// A token is never put into the field.
    fn paste(&mut self, text: &str, _: &mut Context<'_>) -> bool {
        let Ok(token) = Token::decode(text) else { return false };
        self.search.query.clear();
        self.ask_anew(Some(token.into()));
        true
    }

    fn takes_secrets(&self) -> bool {
        true
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.search.cursor.click(position)
    }
}
