//! The copy dialog: what to take from a credential or the policy, for whom, and where it goes.

use crate::app::explain::Output;
use crate::app::signer::Language;
use crate::app::store::history::Recipient;
use crate::app::tui::flows::{copying, minting, objections, writing};
use crate::app::tui::key::Key::{BackTab, Ctrl, Down, Enter, Left, PageDown, PageUp, Right, Tab, Up};
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::boxes::popup;
use crate::app::tui::widgets::grid::{Grid, GridState};
use crate::app::tui::widgets::hints::Buttons;
use crate::app::tui::widgets::search::Search;
use crate::app::tui::workspace::{Export, ExportTo};

const WIDTH: u16 = 72;
const NAME_WIDTH: usize = 20;
const LEAST_COLUMN_WIDTH: u16 = 18;
/// The holder, the search and a blank line above the outputs, and what will happen below.
const OTHER_ROWS: u16 = 4;

pub(crate) struct Chooser {
    all: Vec<Export>,
    /// The outputs that the search finds, the best first.
    found: Vec<Export>,
    search: Search,
    grid: GridState,
    /// In each column of the last frame.
    rows: usize,
    settings: Buttons,
}

impl Chooser {
    pub fn new(all: Vec<Export>, selected: Export) -> Self {
        let mut search = Search::default();
        search.cursor.index = all.iter().position(|&export| export == selected).unwrap_or(0);
        Self {
            found: all.clone(),
            rows: all.len(),
            all,
            search,
            grid: GridState::default(),
            settings: Buttons::default(),
        }
    }

    fn selected(&self) -> Option<Export> {
        self.found.get(self.search.cursor.index).copied()
    }

    /// Signers need neither a parent nor values.
    fn mints_nothing(&self) -> bool {
        self.all.iter().all(|export| export.is_signer())
    }

    fn send(&mut self, key: Key, cx: &mut Context<'_>) {
        let Some(export) = self.selected() else { return };
        let to = if key == Enter { ExportTo::Clipboard } else { ExportTo::PrintOnExit };

        match (key, export) {
            (Ctrl('o'), Export::Link) => cx.say(Mood::Plain, "A link is copied, or printed when you quit."),
            (Ctrl('p'), Export::Signer(_)) => {
                cx.say(Mood::Plain, "A signer is copied, or written to a file.")
            }
            (Ctrl('o'), _) => writing::ask_for_file(export, cx),
            (_, Export::Link) => copying::ask_for_object(to, cx),
            _ => minting::deliver(export, to, cx),
        }
    }

    fn draw_settings(&mut self, frame: &mut Frame<'_>, area: Rect, recipient: &Recipient) {
        let holder = recipient.holder.as_ref().map(|holder| span(STRONG, format!("for {holder}")));
        let holder = holder.unwrap_or(span(FAINT, "for whom?"));
        let revocable = if recipient.is_revocable {
            span(GOOD.bold(), "✓ revocable")
        } else {
            span(FAINT, "· revocable")
        };
        let [left, right] = Layout::horizontal([Fill(1), Length(18)]).spacing(2).areas(area);

        frame.render_widget(fit::line(vec![span(FOCUS, "ctrl-f "), holder].into(), left.width.into()), left);
        frame.render_widget(Line::from(vec![span(FOCUS, "ctrl-r "), revocable]), right);
        self.settings = Buttons(vec![(left, Ctrl('f')), (right, Ctrl('r'))]);
    }

    /// One column with each output's use where all fit, and otherwise several of names.
    fn draw_outputs(&mut self, frame: &mut Frame<'_>, area: Rect) {
        let most_columns = usize::from(area.width / LEAST_COLUMN_WIDTH).max(1);
        let columns = self.found.len().div_ceil(usize::from(area.height).max(1)).clamp(1, most_columns);
        self.rows = self.found.len().div_ceil(columns).max(1);

        let line = |&export: &Export| match columns {
            1 => Line::from(vec![
                span(PLAIN, format!("{:NAME_WIDTH$}", export.name())),
                span(FAINT, usage(export)),
            ]),
            _ => span(PLAIN, export.name()).into(),
        };
        let index = self.search.cursor.index;
        let grid = Grid {
            columns: self
                .found
                .chunks(self.rows)
                .map(|outputs| (Fill(1), outputs.iter().map(line).collect()))
                .collect(),
            selected: Some((index / self.rows, index % self.rows)),
        };
        frame.render_stateful_widget(grid, area, &mut self.grid);
    }

    /// What Enter will do, and with which parent.
    fn outlook(&self, workspace: &Workspace) -> String {
        let Some(export) = self.selected() else { return "Nothing matches.".into() };
        let parent = workspace.connection.label();

        let what = match workspace.credential_to_share() {
            _ if export.is_signer() => "Mints nothing".into(),
            Some(_) if export != Export::Link => format!("The same credential, from {parent}"),
            _ if workspace.recipient.is_revocable => format!("Has {parent} make a parent for it"),
            _ => format!("Mints from {parent}"),
        };
        format!("{what}: {}", usage(export))
    }
}

fn usage(export: Export) -> &'static str {
    match export {
        Export::Whole(format) => format.usage(),
        Export::Link => "a URL for one object",
        Export::Signer(Language::Python | Language::Go) => "source that mints it, for a server",
        Export::Signer(_) => "for a Worker, Node, Bun or Deno",
        Export::AccessKeyId | Export::SecretAccessKey | Export::SessionToken | Export::Endpoint => {
            "this value alone"
        }
    }
}

fn footnote(workspace: &Workspace) -> Line<'static> {
    let warning = |words: &str| marks::marked(Mood::Warning, words).into();
    match (objections::doubt(workspace.recipient.is_revocable, workspace), workspace.shown.lints.len()) {
        (Some(doubt), _) => warning(doubt),
        _ if workspace.connection.is_demo() => span(FAINT, "demo mode: these open nothing").into(),
        _ if workspace.document.is_demo_work => warning("this policy was begun in demo mode"),
        (None, 0) => Line::default(),
        (None, warnings) => warning(&format!("the policy has {}", count(warnings, "warning"))),
    }
}

impl Component for Chooser {
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        let is_signer = self.selected().is_some_and(Export::is_signer);
        let mints = !is_signer && workspace.credential_to_share().is_none();
        let step = |chooser: &mut Self, key: Key, _: &mut Context<'_>| {
            let by = key.rows() + key.columns() * chooser.rows as isize;
            chooser.search.cursor.step(by, chooser.found.len());
        };

        let mut keys = vec![
            bind(&[Enter], if mints { "mint and copy" } else { "copy" }, Self::send),
            bind(&[Ctrl('o')], "write a file", Self::send),
            bind(&[Ctrl('p')], "print on exit", Self::send).hinted_if(!is_signer),
            bind(&[Up, Down], "", step).or(&[PageUp, PageDown, Tab, BackTab]),
        ];
        keys.extend((self.rows < self.found.len()).then(|| bind(&[Left, Right], "", step)));
        // The dialog shows these itself.
        if !self.mints_nothing() {
            keys.push(bind(&[Ctrl('f')], "", |_, _, cx| copying::ask_for_holder(cx)));
            keys.push(bind(&[Ctrl('r')], "", |_, _, cx| copying::toggle_revocable(cx)));
        }
        keys
    }

    fn draw(&mut self, frame: &mut Frame<'_>, over: Rect, view: &View<'_>) {
        let (title, note) = match self.mints_nothing() {
            true => ("Generate a signer", Line::default()),
            false => ("Copy credentials", footnote(view.workspace)),
        };
        // As tall as it takes to show all of the outputs, in as few columns as the room allows.
        let room = usize::from(over.height.saturating_sub(OTHER_ROWS + 2)).max(1);
        let rows = self.all.len().div_ceil(self.all.len().div_ceil(room)) + usize::from(OTHER_ROWS);
        let inside = popup(frame, over, title, (boxes::room(over, WIDTH), rows + 1), note);

        let gap = Length((usize::from(inside.height) > rows).into());
        let [settings, query, _, outputs, _, outlook] = Layout::vertical([
            Length(1),
            Length(1),
            Length((inside.height > 10).into()),
            Fill(1),
            gap,
            Length(1),
        ])
        .areas(inside);
        if !self.mints_nothing() {
            self.draw_settings(frame, settings, &view.workspace.recipient);
        }
        self.search.draw_query(frame, query, ["a tool, a shell or a language", ""], view);
        self.draw_outputs(frame, outputs);
        let words = span(STRONG, self.outlook(view.workspace));
        frame.render_widget(fit::line(words.into(), outlook.width.into()), outlook);
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    /// A name that starts with the text comes first.
    fn text_changed(&mut self) {
        let query = self.search.text().to_lowercase();
        let has_words = |&export: &Export| {
            let is_for_a_person = matches!(export, Export::Whole(Output::Note) | Export::Link);
            let more = if is_for_a_person { "share send contractor handover email" } else { "" };
            let words = [export.name(), usage(export), more].join(" ").to_lowercase();
            query.split_whitespace().all(|word| words.contains(word))
        };

        self.found = self.all.iter().copied().filter(has_words).collect();
        self.found.sort_by_key(|export| export.name().to_lowercase().find(&query).map_or(2, |at| at.min(1)));
        self.search.cursor.index = 0;
    }

    fn needs_real_enter(&self) -> bool {
        true
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        let Some((column, row)) = self.grid.cell_at(position) else { return self.settings.key_at(position) };
        let index = Some(column * self.rows + row).filter(|&index| index < self.found.len())?;
        (std::mem::replace(&mut self.search.cursor.index, index) == index).then_some(Enter)
    }

    fn pending_export(&self) -> Option<Export> {
        // With no row the preview keeps its place, so that the dialog does not jump.
        self.selected().or(self.all.first().copied())
    }
}
