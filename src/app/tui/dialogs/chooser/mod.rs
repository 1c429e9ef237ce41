//! Chooses what to take from a credential or the policy, and where it goes.

mod outputs;

use super::holder::Holder;
use super::presign::Presign;
use super::write_file::WriteFile;
use crate::app::signer::Language;
use crate::app::store::history::Recipient;
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::flows::objections;
use crate::app::tui::flows::readiness::has_real_parent;
use crate::app::tui::key::Key::{
    self, BackTab, Char, Down, Enter, Esc, Left, PageDown, PageUp, Right, Tab, Up,
};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, bind};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{ACCENT, FAINT, KEY, NAME, span};
use crate::app::tui::widgets::{Canvas, Field, Target, below, indented, marks, room, row};
use crate::app::tui::workspace::{Export, ExportTo, Update, Workspace};
use crate::text::count;
use outputs::Outputs;
use ratatui::layout::Rect;
use ratatui::text::Span;

/// Shorter than any secret.
const LONGEST_WORD: usize = 24;

pub(crate) struct Chooser {
    /// It offers only signers.
    mints_nothing: bool,
    outputs: Outputs,
    /// While it is there, letters go into it.
    search: Option<Field>,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    NextGroup,
    Search,
    EndSearch,
    Send(Way),
    NameHolder,
    ToggleRevocable,
    Cancel,
}

#[derive(Clone, Copy)]
pub(crate) enum Way {
    Copy,
    PrintOnExit,
    WriteFile,
}

impl Chooser {
    pub fn new(selected: Export) -> Self {
        Self { mints_nothing: false, outputs: Outputs::new(Export::all(), selected), search: None }
    }

    /// These need neither a parent nor values.
    pub fn of_signers(language: Language) -> Self {
        Self {
            mints_nothing: true,
            outputs: Outputs::new(Export::signers(), Export::Signer(language)),
            search: None,
        }
    }

    /// Returns what is left for the list.
    fn draw_top(&self, canvas: &mut Canvas<'_>, inside: Rect, recipient: &Recipient) -> Rect {
        let mut rest = inside;
        if !self.mints_nothing {
            draw_questions(canvas, row(rest, 0), recipient);
            rest = below(rest, 1);
        }

        if let Some(search) = &self.search {
            canvas.line(rest, span(ACCENT.bold(), "/ "));
            search.draw(canvas, indented(row(rest, 0), 2), "a tool, a shell or a language", true);
        }
        let has_gap = usize::from(rest.height) > self.outputs.height();
        below(rest, (self.search.is_some() || has_gap).into())
    }
}

fn send(export: Export, way: Way, cx: &mut Context<'_>) {
    match (way, export) {
        (Way::Copy, Export::Link) => cx.open(Presign::new(cx.workspace, ExportTo::Clipboard)),
        (Way::PrintOnExit, Export::Link) => cx.open(Presign::new(cx.workspace, ExportTo::PrintOnExit)),
        (Way::WriteFile, Export::Link) => cx.say(Mood::Plain, "A link is copied, or printed when you quit."),
        (Way::PrintOnExit, Export::Signer(_)) => {
            cx.say(Mood::Plain, "A signer is copied, or written to a file.")
        }
        (Way::Copy, _) => cx.ask(Request::Deliver(export, ExportTo::Clipboard)),
        (Way::PrintOnExit, _) => cx.ask(Request::Deliver(export, ExportTo::PrintOnExit)),
        (Way::WriteFile, _) => cx.open(WriteFile::new(export)),
    }
}

fn toggle_revocable(cx: &mut Context<'_>) {
    let recipient = cx.workspace.recipient();
    if recipient.is_revocable || has_real_parent("Revoking", cx) {
        cx.update(Update::Recipient(Recipient {
            is_revocable: !recipient.is_revocable,
            ..recipient.clone()
        }));
    }
}

fn draw_questions(canvas: &mut Canvas<'_>, area: Rect, recipient: &Recipient) {
    let revocable = match recipient.is_revocable {
        true => span(NAME, " [x] revocable"),
        false => span(FAINT, " [ ] revocable?"),
    };
    let left = canvas.right(area, vec![span(KEY, "r"), revocable]);

    let holder = recipient
        .holder
        .as_ref()
        .map_or(span(FAINT, " for whom?"), |holder| span(NAME, format!(" for {holder}")));
    canvas.line(left, vec![span(KEY, "f"), holder]);

    canvas.hit(area, Target::Key(Char('r')));
    canvas.hit(left, Target::Key(Char('f')));
}

fn footnote(export: Export, workspace: &Workspace) -> Vec<Span<'static>> {
    if let Some(doubt) =
        objections::doubt(workspace.recipient().is_revocable, workspace).filter(|_| !export.is_signer())
    {
        return marks::marked(Mood::Warning, doubt);
    }

    match workspace.shown().lints.len() {
        _ if workspace.connection().is_demo() && !export.is_signer() => {
            vec![span(FAINT, "demo mode: these open nothing")]
        }
        0 if workspace.recipient().is_revocable && !export.is_signer() => {
            vec![span(FAINT, "it gets a parent of its own, made at Cloudflare")]
        }
        0 => Vec::new(),
        warnings => marks::marked(Mood::Warning, &format!("the policy has {}", count(warnings, "warning"))),
    }
}

impl Keys for Chooser {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let is_signer = self.outputs.selected().is_some_and(Export::is_signer);
        let copy = bind(&[Enter], Command::Send(Way::Copy))
            .hint(9, if is_signer { "copy" } else { "mint and copy" });
        if self.search.is_some() {
            return vec![
                bind(&[Up, Down], Command::Move).or(&[PageUp, PageDown]).hint(2, "move"),
                copy,
                bind(&[Esc], Command::EndSearch).or(&[Tab]).hint(8, "keep it, to print or write"),
            ];
        }

        let has_groups = self.outputs.has_groups();
        let mut keys = vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS).hint(2, "move"),
            copy,
            bind(&[Tab], Command::NextGroup)
                .or(&[BackTab, Left, Right, Char('h'), Char('l')])
                .hint(6, "group")
                .hinted_if(has_groups),
            bind(&[Char('/')], Command::Search).hint(8, "search").hinted_if(has_groups),
            bind(&[Char('p')], Command::Send(Way::PrintOnExit))
                .hint(7, "print on exit")
                .hinted_if(!is_signer),
            bind(&[Char('w')], Command::Send(Way::WriteFile)).hint(7, "write"),
            bind(&[Esc], Command::Cancel).or(&[Char('q')]).hint(5, "cancel"),
        ];

        // The dialog shows these itself.
        if !self.mints_nothing {
            keys.extend([
                bind(&[Char('f')], Command::NameHolder),
                bind(&[Char('r')], Command::ToggleRevocable),
            ]);
        }
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Move => self.outputs.step(key.rows()),
            Command::NextGroup => self.outputs.step_group(key.rows() + key.columns()),
            Command::Search => self.search = Some(Field::name("")),
            Command::EndSearch => {
                self.search = None;
                self.text_changed();
            }
            Command::Send(way) => {
                self.outputs.selected().into_iter().for_each(|export| send(export, way, cx))
            }
            Command::NameHolder => cx.open(Holder::new(cx.workspace)),
            Command::ToggleRevocable => toggle_revocable(cx),
            Command::Cancel => cx.cancel(),
        }
    }
}

impl Component for Chooser {
    fn place(&self) -> Place {
        Place::OverPanels
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let (title, top_rows) =
            if self.mints_nothing { ("Generate a signer", 0) } else { ("Copy credentials", 2) };
        let inside =
            canvas.dialog(over, title, room(over, outputs::FULL_WIDTH), self.outputs.height() + top_rows);

        let list = self.draw_top(canvas, inside, view.workspace.recipient());
        self.outputs.draw(canvas, list, view.workspace);

        let note = footnote(self.outputs.selected().unwrap_or_default(), view.workspace);
        let usage = self.outputs.usage_left_out(list, view.workspace).filter(|_| note.is_empty());
        canvas.footnote(inside, usage.map_or(note, |words| vec![span(FAINT, words)]));
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.search.as_mut()
    }

    fn text_changed(&mut self) {
        self.outputs.search(self.search.as_ref().map_or("", Field::text));
    }

    /// Typed quickly enough, `/` and a word arrive as one.
    fn paste(&mut self, text: &str, _: &mut Context<'_>) -> bool {
        let word = text
            .strip_prefix('/')
            .filter(|word| word.len() <= LONGEST_WORD && !word.contains(char::is_control));
        let Some(word) = word.filter(|_| self.search.is_none()) else { return false };

        self.search = Some(Field::name(word));
        self.text_changed();
        true
    }

    fn click(&mut self, item: usize) -> bool {
        self.outputs.click(item)
    }

    fn pending_export(&self) -> Option<Export> {
        self.outputs.selected()
    }
}
