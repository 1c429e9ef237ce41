//! Chooses what to take from a credential or the policy, and where it goes.

use super::holder::Holder;
use super::presign::Presign;
use super::write_file::WriteFile;
use crate::app::signer::Language;
use crate::app::store::history::Recipient;
use crate::app::tui::component::{Component, Context, Keys, Place, Request, View};
use crate::app::tui::flows::objections;
use crate::app::tui::flows::readiness::has_real_parent;
use crate::app::tui::key::Key::{self, Char, Down, Enter, Esc, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, bind};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::list::{self, Row};
use crate::app::tui::widgets::theme::{FAINT, KEY, NAME, STRONG, span};
use crate::app::tui::widgets::{Canvas, Cursor, Target, below, marks, room, row};
use crate::app::tui::workspace::{Destination, Export, Update, Workspace};
use crate::text::count;
use ratatui::layout::Rect;
use ratatui::text::Span;

pub(crate) struct Chooser {
    title: &'static str,
    exports: Vec<Export>,
    cursor: Cursor,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Move,
    Copy,
    PrintOnExit,
    WriteFile,
    NameHolder,
    ToggleRevocable,
    Cancel,
}

impl Chooser {
    pub fn new(selected: Export) -> Self {
        Self::among("Copy credentials", Export::all(), selected)
    }

    /// These need neither a parent nor values.
    pub fn of_signers(language: Language) -> Self {
        Self::among("Generate a signer", Export::signers(), Export::Signer(language))
    }

    fn among(title: &'static str, exports: Vec<Export>, selected: Export) -> Self {
        let index = exports.iter().position(|&export| export == selected);
        Self { title, exports, cursor: Cursor::at(index.unwrap_or(0)) }
    }

    fn mints(&self) -> bool {
        !self.exports.iter().all(|export| export.is_signer())
    }

    fn selected(&self) -> Export {
        self.exports[self.cursor.index]
    }
}

fn usage(export: Export, workspace: &Workspace) -> &'static str {
    match export {
        Export::Whole(format) => format.usage(),
        Export::Link => "a URL for one object",
        Export::Signer(Language::Python) => "source that mints it, for a server",
        Export::Signer(_) => "for a Worker, Node, Bun or Deno",
        _ if workspace.credential_to_share().is_some() => "alone, from the last mint",
        _ => "alone",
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
    if let Some(doubt) = objections::doubt(workspace).filter(|_| !export.is_signer()) {
        return marks::marked(Mood::Warning, doubt);
    }

    match workspace.shown().warnings.len() {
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
        let (print, is_signer) = (bind(&[Char('p')], Command::PrintOnExit), self.selected().is_signer());
        let mut keys = vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS).hint(2, "move"),
            bind(&[Enter], Command::Copy).hint(9, if is_signer { "copy" } else { "mint and copy" }),
            if is_signer { print } else { print.hint(7, "print on exit") },
            bind(&[Char('w')], Command::WriteFile).hint(7, "write a file"),
            bind(&[Esc], Command::Cancel).or(&[Char('q')]).hint(8, "cancel"),
        ];

        // The dialog shows these itself.
        if self.mints() {
            keys.extend([
                bind(&[Char('f')], Command::NameHolder),
                bind(&[Char('r')], Command::ToggleRevocable),
            ]);
        }
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        let is_link = self.selected() == Export::Link;
        match command {
            Command::Move => self.cursor.step(key.rows(), self.exports.len()),
            Command::Copy if is_link => cx.open(Presign::new(cx.workspace, Destination::Clipboard)),
            Command::PrintOnExit if is_link => cx.open(Presign::new(cx.workspace, Destination::PrintOnExit)),
            Command::WriteFile if is_link => {
                cx.say(Mood::Plain, "A link is copied, or printed when you quit.")
            }
            Command::PrintOnExit if self.selected().is_signer() => {
                cx.say(Mood::Plain, "A signer is copied, or written to a file.")
            }
            Command::Copy => cx.ask(Request::Deliver(self.selected(), Destination::Clipboard)),
            Command::PrintOnExit => cx.ask(Request::Deliver(self.selected(), Destination::PrintOnExit)),
            Command::WriteFile => cx.open(WriteFile::new(self.selected())),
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
        let question_rows = u16::from(self.mints());
        let inside =
            canvas.dialog(over, self.title, room(over, 57), self.exports.len() + usize::from(question_rows));
        if self.mints() {
            draw_questions(canvas, row(inside, 0), view.workspace.recipient());
        }

        list::draw(canvas, below(inside, question_rows), &self.cursor, self.exports.len(), |index| {
            let export = self.exports[index];
            let name = span(STRONG, format!("{:21}", export.name()));
            Row { left: vec![name, span(FAINT, usage(export, view.workspace))], right: Vec::new() }
        });
        canvas.footnote(inside, footnote(self.selected(), view.workspace));
    }

    fn click(&mut self, item: usize) -> bool {
        self.cursor.click(item, self.exports.len())
    }

    fn pending_export(&self) -> Option<Export> {
        Some(self.selected())
    }
}
