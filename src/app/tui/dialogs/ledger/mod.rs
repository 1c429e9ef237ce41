//! Who holds what: past mints, any of which can be reopened, minted again or taken back.

mod search;
mod table;

pub(super) use table::time_left;

use super::leak::LeakDialog;
use super::notice::Notice;
use crate::Result;
use crate::app::formats::notation::abbreviate;
use crate::app::store::history::Entry;
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::flows::minting;
use crate::app::tui::key::Key::{self, Ctrl, Down, Enter, Esc, PageDown, PageUp, Up};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::prose::paragraph;
use crate::app::tui::widgets::theme::{ACCENT, FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, Field, below, indented, list, room, row};
use crate::app::tui::workspace::{Clock, Document, Draft, Workspace};
use crate::app::workflow::ledger::{Ledger, count_credentials};
use crate::app::workflow::revoke::Who;
use crate::credential::Token;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use search::Searchable;
use table::Columns;

const MOST_DETAIL_ROWS: u16 = 5;

pub(crate) struct LedgerDialog {
    /// `None` until it has been read.
    all: Option<Searchable>,
    live_count: usize,
    query: Field,
    /// It stands in for the query until something is typed.
    pasted: Option<Box<Token>>,
    /// Indexes into the entries.
    rows: Vec<usize>,
    cursor: Cursor,
    /// How many parents had been changed when it was read.
    read_after: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    Reopen,
    MintAgain,
    Leaked,
    Close,
}

impl LedgerDialog {
    pub fn searching(query: &str) -> Self {
        let (query, cursor) = (Field::name(query), Cursor::default());
        Self { all: None, live_count: 0, query, pasted: None, rows: Vec::new(), cursor, read_after: None }
    }

    fn selected(&self) -> Option<&Entry> {
        self.all.as_ref()?.ledger.entries.get(*self.rows.get(self.cursor.index)?)
    }

    fn search(&mut self) {
        let Some(all) = &self.all else { return };

        self.rows =
            self.pasted.as_ref().map_or_else(|| all.matching(self.query.text()), |token| all.of_token(token));
        self.cursor.index = 0;
    }

    fn ledger_read(&mut self, outcome: Result<Box<Ledger>>, cx: &mut Context<'_>) {
        match outcome {
            Ok(ledger) if ledger.entries.is_empty() && ledger.remarks.is_empty() => {
                cx.close();
                cx.say(Mood::Plain, "No mint is recorded. Those of demo mode never are.");
            }
            Ok(ledger) => {
                let now = cx.workspace.clock().now;
                cx.remark(&ledger.remarks);

                self.live_count = count_credentials(ledger.live(now));
                self.all = Some(Searchable::new(*ledger, now));

                // A revocation has it read anew, and the operator goes on from the same place.
                let place = self.cursor.index;
                self.search();
                self.cursor.step(place as isize, self.rows.len());
            }
            Err(error) => {
                cx.close();
                cx.open(Notice::of_error("The history cannot be read", &error));
            }
        }
    }

    fn draw_query(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let total = self.all.as_ref().map_or(0, |all| all.ledger.entries.len());
        let tally = match self.rows.len() {
            found if found < total => format!("{found} of {total}"),
            _ => format!("{} live", self.live_count),
        };
        let area = canvas.right(area, span(FAINT, tally));

        let placeholder = match &self.pasted {
            Some(token) => format!("the pasted token, {}", token.fingerprint()),
            None => "search, or paste a token".into(),
        };
        canvas.line(area, span(ACCENT.bold(), "› "));
        self.query.draw(canvas, indented(area, 2), &placeholder, true);
    }

    fn draw_table(&self, canvas: &mut Canvas<'_>, area: Rect, now: i64) {
        let Some(all) = &self.all else { return };
        if self.rows.is_empty() {
            let words = match self.pasted {
                Some(_) => {
                    "It was not minted here, or not recorded. If it has leaked, ctrl-x still shows what to do."
                }
                None => "Nothing matches.",
            };
            return canvas.lines(area, paragraph(FAINT, words, area.width));
        }

        let (columns, veil) = (Columns::within(area.width), canvas.veil);
        let header = columns.header(veil);
        let rest = canvas.right(row(area, 0), header.right);
        canvas.line(rest, header.left);

        list::draw(canvas, below(area, 1), &self.cursor, self.rows.len(), |index| {
            let entry = &all.ledger.entries[self.rows[index]];
            columns.row(entry, &all.rights(entry), now, veil)
        });
    }
}

fn draw_details(canvas: &mut Canvas<'_>, pane: Rect, entry: &Entry, clock: &Clock) {
    let minted = [format!("Minted {}", clock.formatted(entry.time, "%Y-%m-%d %H:%M %Z")), entry.handover()];
    let grants = entry
        .to_policy()
        .map_or_else(|error| error.first().message().to_owned(), |policy| policy.summary().can);

    // Before they are wrapped, which could cut a secret into parts that pass.
    let mut lines = paragraph(PLAIN, &canvas.veil.over(minted.join(", ").trim_end_matches(", ")), pane.width);
    let sentence = paragraph(STRONG, &canvas.veil.over(&grants), pane.width);
    if lines.len() + sentence.len() <= pane.height.into() {
        lines.extend(sentence);
    } else {
        lines.push(span(STRONG, entry.reach()).into());
    }
    canvas.lines(pane, lines);
}

fn identity(entry: &Entry) -> String {
    let marked = entry.revoked.as_ref().filter(|revocation| revocation.is_marked).map(|_| ", marked");
    format!(
        "fingerprint {} · parent {}{}",
        entry.fingerprint,
        abbreviate(&entry.parent_key_id),
        marked.unwrap_or_default()
    )
}

fn reopen(entry: &Entry, cx: &mut Context<'_>) {
    match entry.to_policy() {
        Ok(policy) => cx.ask(Request::Leave(Next::open(Draft::of(&policy), Document::default()))),
        Err(error) => cx.open(Notice::of_error("This policy cannot be opened", &error)),
    }
}

impl Keys for LedgerDialog {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        vec![
            bind(&[Enter], Command::Reopen).hint(7, "reopen"),
            bind(&[Ctrl('r')], Command::MintAgain).hint(8, "mint again"),
            bind(&[Ctrl('x')], Command::Leaked).hint(9, "it has leaked"),
            bind(&[Up, Down], Command::Move).or(&[PageUp, PageDown, Ctrl('p'), Ctrl('n')]).hint(2, "move"),
            bind(&[Esc], Command::Close).hint(4, "close"),
        ]
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match (command, self.selected(), &self.pasted) {
            (Command::Move, ..) => self.cursor.step(key.rows(), self.rows.len()),
            (Command::Close, ..) => cx.close(),
            (Command::Reopen, Some(entry), _) => reopen(entry, cx),
            (Command::MintAgain, Some(entry), _) => minting::again(entry, cx),
            (Command::Leaked, Some(entry), _) => cx.open(LeakDialog::of(Who::Entry(entry.clone().into()))),
            (Command::Leaked, None, Some(token)) => cx.open(LeakDialog::of(Who::Token(token.clone()))),
            (Command::Reopen | Command::MintAgain | Command::Leaked, None, _) => {}
        }
    }
}

impl Component for LedgerDialog {
    fn place(&self) -> Place {
        Place::FillingBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let clock = view.workspace.clock();
        let inside = canvas.dialog(over, "Who holds what", room(over, over.width), over.height.into());
        let detail_rows = (inside.height / 4).clamp(3, MOST_DETAIL_ROWS);
        let [query, table, details] =
            Layout::vertical([Length(1), Fill(1), Length(detail_rows)]).spacing(1).areas(inside);

        self.draw_query(canvas, query);
        self.draw_table(canvas, table, clock.now);
        if let Some(entry) = self.selected() {
            draw_details(canvas, details, entry, clock);
            canvas.footnote(inside, vec![span(FAINT, identity(entry))]);
        }
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        let changes = cx.workspace.parents_changed();
        if self.read_after.replace(changes) != Some(changes) {
            cx.start(Task::ReadLedger(Reply::to(Self::ledger_read)));
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.query)
    }

    fn text_changed(&mut self) {
        self.pasted = None;
        self.search();
    }

    /// A token is never put into the field.
    fn paste(&mut self, text: &str, _: &mut Context<'_>) -> bool {
        let Ok(token) = Token::decode(text) else { return false };

        self.query.clear();
        self.pasted = Some(token.into());
        self.search();
        true
    }

    fn takes_secrets(&self) -> bool {
        true
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.rows.len())
    }
}
