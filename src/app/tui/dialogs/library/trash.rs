//! What was deleted, replaced or discarded. Only a policy's text is ever shown, since any other may hold a secret.

use super::{TITLE, Tab};
use crate::app::os::files::shortened;
use crate::app::store::library::has_toml_extension;
use crate::app::store::library_change::{LibraryChange, Trashed};
use crate::app::store::trash::{InTrash, MOST_LISTED};
use crate::app::tui::component::Place;
use crate::app::tui::flows::{managing, opening};
use crate::app::tui::key::Key::{BackTab, Ctrl, Enter};
use crate::app::tui::prelude::*;
use crate::app::tui::task::TrashedText;
use crate::app::tui::widgets::boxes::TabBar;
use crate::app::tui::widgets::search::{Details, Search, SearchTable};
use std::path::PathBuf;

#[derive(Default)]
pub(super) struct Trash {
    files: Vec<InTrash>,
    has_been_read: bool,
    /// Indexes into the files.
    rows: Vec<usize>,
    search: Search,
    tab_bar: TabBar,
    /// The view that Tab goes on from, after a click on another.
    clicked: Option<Tab>,
    /// How many changes had been made when it was read.
    read_after: Option<usize>,
    /// The file that was looked into last.
    looked_into: Option<PathBuf>,
    held: Held,
}

#[derive(Default)]
enum Held {
    Policy(Box<(Draft, Document)>),
    UnsavedWork(Box<(Draft, Document)>),
    #[default]
    Other,
}

fn folder_of(file: &InTrash) -> String {
    file.origin.as_deref().and_then(|origin| origin.parent()).map(shortened).unwrap_or_default()
}

impl Trash {
    fn selected(&self) -> Option<&InTrash> {
        self.files.get(*self.rows.get(self.search.cursor.index)?)
    }

    fn find(&mut self) {
        let query = self.search.text().to_lowercase();
        let matches =
            |file: &InTrash| format!("{}/{}", folder_of(file), file.name).to_lowercase().contains(&query);
        self.rows = (0..self.files.len()).filter(|&index| matches(&self.files[index])).collect();
        self.search.cursor.step(0, self.rows.len());
    }

    fn looked(&mut self, text: TrashedText, cx: &mut Context<'_>) {
        let without_secret = |opened: (Draft, Document)| {
            cx.workspace.connection.refuse_secret_in(&opened.0, &opened.1).ok().map(|()| Box::new(opened))
        };
        let held = match text {
            TrashedText::Policy(loaded) => {
                without_secret((Draft::of_all(&loaded.file.policies), Document::of(&loaded)))
                    .map(Held::Policy)
            }
            TrashedText::Draft(work) => work.restore().ok().and_then(without_secret).map(Held::UnsavedWork),
            TrashedText::Other => None,
        };
        self.held = held.unwrap_or_default();
    }

    fn restore(&mut self, _: Key, cx: &mut Context<'_>) {
        let Some(file) = self.selected() else { return };
        let (in_trash, in_library) = (file.path.clone(), cx.workspace.save_folder.join(&file.name));

        match (&self.held, file.origin.clone()) {
            (Held::UnsavedWork(opened), _) => opening::open(Ok(*opened.clone()), Then::nothing(), cx),
            (_, Some(origin)) => managing::restore(Trashed { origin, in_trash }, cx),
            (Held::Policy(_), None) => managing::restore(Trashed { origin: in_library, in_trash }, cx),
            (Held::Other, None) => {
                let origin = if has_toml_extension(file.name.as_ref()) {
                    in_library
                } else {
                    file.name.clone().into()
                };
                managing::ask_where_to_restore(Trashed { origin, in_trash }, None, cx);
            }
        }
    }

    /// What has come into the trash since it was listed stays.
    fn ask_to_erase(&mut self, _: Key, cx: &mut Context<'_>) {
        let Some(selected) = self.selected() else { return };
        let (one, all) =
            (vec![selected.path.clone()], Vec::from_iter(self.files.iter().map(|file| file.path.clone())));
        let (name, files) = (safe(&selected.name), count(all.len(), "file"));
        let text = format!("Delete {name} for good, or empty the trash of its {files}? There is no undo.");

        let erase = |paths| move |cx: &mut Context<'_>| managing::change(LibraryChange::Erase(paths), cx);
        let question = Reader::question("Delete for good", text).refusal("keep it");
        let question = question.answer("delete this one", erase(one)).harmful();
        cx.open(question.answer("empty the trash", erase(all)).harmful());
    }

    fn next_tab(&mut self, key: Key, cx: &mut Context<'_>) {
        cx.close();
        self.clicked.unwrap_or(Tab::Trash).after(key).open(cx);
    }
}

fn details<'a>(file: &InTrash, held: &'a Held) -> Details<'a> {
    let heading = match (held, &file.origin) {
        (Held::UnsavedWork(opened), _) => format!("unsaved changes to {}", opened.1.label()),
        (_, Some(origin)) => format!("it was {}", shortened(origin)),
        (_, None) => safe(&file.name),
    };
    let lines = move |width| match held {
        Held::Policy(opened) | Held::UnsavedWork(opened) => match opened.0.to_policies() {
            Ok(policy) => prose::policy(&policy.summary(), &policy, &policy.to_toml(), width),
            Err(_) => paragraph(FAINT, "The policy was not finished.", width),
        },
        Held::Other => {
            paragraph(FAINT, "It is no valid policy and may hold secrets, so it is not shown.", width)
        }
    };
    Details { heading, footnote: String::new(), lines: Box::new(lines) }
}

impl Component for Trash {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let has_file = self.selected().is_some();
        vec![
            bind(&[Enter], "restore", Self::restore).hinted_if(has_file),
            bind(&[Ctrl('x')], "delete or empty", Self::ask_to_erase).hinted_if(has_file),
            bind(&[Key::Tab], "next view", Self::next_tab).or(&[BackTab]),
            moves(|trash: &mut Self, by| trash.search.cursor.step(by, trash.rows.len())),
        ]
    }

    fn place(&self) -> Place {
        Place::Body
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let cells = |row: usize| {
            let file = &self.files[self.rows[row]];
            vec![
                span(PLAIN, safe(&file.name)).into(),
                span(FAINT, folder_of(file)).into(),
                span(PLAIN, file.bytes.map(marks::size).unwrap_or_default()).into(),
                span(FAINT, file.time.map(|time| view.workspace.clock.ago(time)).unwrap_or_default()).into(),
            ]
        };
        let table = LongTable::new([Fill(1), Fill(1), Length(8), Length(8)], self.rows.len(), cells);
        let (tally, if_empty) = match self.files.len() {
            _ if !self.has_been_read => (String::new(), ""),
            0 => (count(0, "file"), "The trash is empty."),
            MOST_LISTED => (format!("the newest {MOST_LISTED} files"), "Nothing matches."),
            files => (count(files, "file"), "Nothing matches."),
        };

        SearchTable {
            title: TITLE,
            placeholder: "search",
            tally,
            table: table.header(&["NAME", "FROM", "SIZE", "WHEN"], None),
            if_empty: Finding::note(if_empty),
            details: self.selected().map(|file| details(file, &self.held)),
        }
        .draw(frame, area, &mut self.search, view);
        Tab::Trash.draw(frame, area, &mut self.tab_bar);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        let changes = cx.workspace.library_log.changes_made();
        if self.read_after.replace(changes) != Some(changes) {
            cx.start(Task::ReadTrash(Reply::or_show("The trash cannot be read", |files, cx| {
                cx.call(|trash: &mut Self, _| {
                    (trash.files, trash.has_been_read) = (files, true);
                    trash.find();
                });
            })));
        }

        let selected = self.selected().map(|file| file.path.clone());
        if selected != self.looked_into {
            (self.looked_into, self.held) = (selected.clone(), Held::Other);
            selected.into_iter().for_each(|path| cx.start(Task::ReadTrashed(path, Reply::to(Self::looked))));
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.search.query)
    }

    fn text_changed(&mut self) {
        self.search.cursor.index = 0;
        self.find();
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.clicked = Tab::before_click(&self.tab_bar, position);
        self.clicked.map(|_| Key::Tab).or_else(|| self.search.cursor.click(position))
    }
}
