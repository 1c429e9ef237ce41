//! What was deleted, replaced or discarded. Only a policy's text is ever shown, since any other may hold a secret.

use super::naming::Naming;
use super::tabs::{self, Tab};
use crate::Result;
use crate::app::os::files::shortened;
use crate::app::store::library::has_toml_extension;
use crate::app::store::library_change::{LibraryChange, LibraryChanged, Trashed};
use crate::app::store::trash::{InTrash, MOST_LISTED};
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::flows::library::change;
use crate::app::tui::key::Key::{self, Char, Ctrl, Enter};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::{Task, TrashedText};
use crate::app::tui::widgets::details::{self, Details};
use crate::app::tui::widgets::list::Row;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, marks, prose};
use crate::app::tui::workspace::{Clock, Document, Draft, Update, Workspace};
use crate::text::{count, safe};
use ratatui::layout::Rect;
use std::path::PathBuf;

pub(super) struct Trash {
    picker: Picker<InTrash>,
    /// How many changes had been made when it was read.
    read_after: Option<usize>,
    /// The file that was looked into last.
    looked_into: Option<PathBuf>,
    held: Held,
}

enum Held {
    Policy(Box<(Draft, Document)>),
    UnsavedWork(Box<(Draft, Document)>),
    Other,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Pick(PickerCommand),
    NextTab,
    Erase,
}

impl Trash {
    pub fn new() -> Self {
        Self {
            picker: Picker::default().searching_details(),
            read_after: None,
            looked_into: None,
            held: Held::Other,
        }
    }

    fn selected(&self) -> Option<&InTrash> {
        self.picker.selected().map(|entry| &entry.value)
    }

    fn trash_read(&mut self, outcome: Result<Vec<InTrash>>, cx: &mut Context<'_>) {
        let entry = |file: InTrash| {
            let folder = file.origin.as_deref().and_then(|origin| origin.parent()).map(shortened);
            Entry::new(safe(&file.name), folder.unwrap_or_default(), file)
        };

        match outcome {
            Ok(files) => self.picker.set_entries_in_place(files.into_iter().map(entry).collect()),
            Err(error) => cx.open(Notice::of_error("The trash cannot be read", &error)),
        }
    }

    fn looked(&mut self, text: TrashedText, cx: &mut Context<'_>) {
        let without_secret = |opened: (Draft, Document)| {
            cx.workspace.connection().refuse_secret_in(&opened.0, &opened.1).ok().map(|()| Box::new(opened))
        };

        let held = match text {
            TrashedText::Policy(loaded) => {
                without_secret((Draft::of(&loaded.file.policy), Document::of(&loaded))).map(Held::Policy)
            }
            TrashedText::Draft(work) => work.restore().ok().and_then(without_secret).map(Held::UnsavedWork),
            TrashedText::Other => None,
        };
        self.held = held.unwrap_or(Held::Other);
    }

    fn restore(&self, cx: &mut Context<'_>) {
        let Some(file) = self.selected() else { return };
        if let Held::UnsavedWork(opened) = &self.held {
            return cx.ask(Request::Leave(Next::Open(opened.clone(), None)));
        }

        let is_policy = matches!(self.held, Held::Policy(_));
        let in_library = || cx.workspace.save_folder().join(&file.name);
        let Some(origin) = file.origin.clone().or_else(|| is_policy.then(in_library)) else {
            let suggested =
                if has_toml_extension(file.name.as_ref()) { in_library() } else { file.name.clone().into() };
            return cx.open(Naming::to_restore(file.path.clone(), &suggested, None));
        };

        let trashed = Trashed { origin, in_trash: file.path.clone() };
        let asked = trashed.clone();
        let restored = move |outcome: Result<LibraryChanged>, _, cx: &mut Context<'_>| match outcome {
            Ok(changed) => cx.update(Update::Library(changed)),
            Err(problem) => cx.open(Naming::to_restore(asked.in_trash, &asked.origin, Some(problem))),
        };
        cx.start(Task::ChangeLibrary(LibraryChange::Restore(trashed), Reply::to_flow(restored)));
    }

    /// What has come into the trash since it was listed stays.
    fn ask_to_erase(&self, cx: &mut Context<'_>) {
        let Some(selected) = self.picker.selected() else { return };
        let all: Vec<PathBuf> = self.picker.entries().iter().map(|entry| entry.value.path.clone()).collect();
        let erase = |paths| [Request::Start(change(LibraryChange::Erase(paths)), Next::Nothing)];

        let text = format!(
            "Delete {} for good, or empty the trash of its {}? That cannot be undone.",
            selected.label,
            count(all.len(), "file")
        );
        let question = Question::new("Delete for good", text)
            .answer(&[Char('k')], "keep", [])
            .answer(&[Char('d')], "delete this one", erase(vec![selected.value.path.clone()]))
            .answer(&[Char('A')], "empty the trash", erase(all));
        cx.open(question);
    }

    fn draw_details(&self, canvas: &mut Canvas<'_>, pane: Rect, file: &InTrash) {
        let (heading, opened) = match (&self.held, &file.origin) {
            (Held::UnsavedWork(opened), _) => {
                (format!("unsaved changes to {}", opened.1.label()), Some(opened))
            }
            (held, origin) => {
                let heading = origin
                    .as_deref()
                    .map_or(safe(&file.name), |origin| format!("it was {}", shortened(origin)));
                (heading, if let Held::Policy(opened) = held { Some(opened) } else { None })
            }
        };

        let Some(policy) = opened.and_then(|opened| opened.0.to_policy().ok()) else {
            let why = if opened.is_some() {
                "The policy was not finished."
            } else {
                "It is no valid policy and may hold secrets, so it is not shown."
            };
            return canvas.lines(
                pane,
                [vec![span(PLAIN, heading).into()], prose::paragraph(FAINT, why, pane.width)].concat(),
            );
        };
        Details { heading, facts: String::new(), policy: Ok(&policy), text: &policy.to_toml() }
            .draw(canvas, pane);
    }
}

fn row(entry: &Entry<InTrash>, clock: &Clock) -> Row {
    let size = entry.value.bytes.map(marks::size).unwrap_or_default();
    let when = entry.value.time.map(|time| clock.ago(time)).unwrap_or_default();

    Row {
        left: vec![span(STRONG, &entry.label), span(FAINT, format!("  {}", entry.detail))],
        right: vec![span(PLAIN, size), span(FAINT, format!("{when:>10}"))],
    }
}

impl Keys for Trash {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let has_file = self.selected().is_some();
        let mut keys = vec![
            bind(&[Enter], Command::Pick(PickerCommand::Choose)).hint(9, "restore").hinted_if(has_file),
            bind(&[Ctrl('x')], Command::Erase).hint(8, "delete or empty").hinted_if(has_file),
            bind(&[Key::Tab], Command::NextTab).or(tabs::OTHER_KEYS).hint(7, "policies"),
        ];

        let is_for_enter = |key: &Binding<Command>| key.takes(Enter);
        keys.extend(PickerCommand::keys_as(Command::Pick).into_iter().filter(|key| !is_for_enter(key)));
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Pick(PickerCommand::Move) => self.picker.step(key),
            Command::Pick(PickerCommand::Choose) => self.restore(cx),
            Command::Pick(PickerCommand::Cancel) => cx.close(),
            Command::Erase => self.ask_to_erase(cx),
            Command::NextTab => {
                cx.close();
                cx.ask(Tab::Trash.after(key).open());
            }
        }
    }
}

impl Component for Trash {
    fn place(&self) -> Place {
        Place::FillingBody
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let inside = Tab::Trash.draw_frame(canvas, over);
        let [list, pane] = details::split(canvas, inside);
        self.picker.draw(canvas, list, "search", Vec::new(), |entry| row(entry, view.workspace.clock()));

        let tally = match self.picker.entries().len() {
            0 => "the trash is empty".into(),
            MOST_LISTED => format!("the newest {MOST_LISTED} files"),
            files => count(files, "file"),
        };
        canvas.footnote(inside, vec![span(FAINT, tally)]);
        self.selected().into_iter().for_each(|file| self.draw_details(canvas, pane, file));
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        let changes = cx.workspace.library_log().changes_made();
        if self.read_after.replace(changes) != Some(changes) {
            cx.start(Task::ReadTrash(Reply::to(Self::trash_read)));
        }

        let selected = self.selected().map(|file| file.path.clone());
        if selected != self.looked_into {
            (self.looked_into, self.held) = (selected.clone(), Held::Other);
            selected.into_iter().for_each(|path| cx.start(Task::ReadTrashed(path, Reply::to(Self::looked))));
        }
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }
}
