//! Edits one path, in its row of the Paths panel.

mod menu;

use super::notice::Notice;
use crate::app::tui::commands::Command as Global;
use crate::app::tui::completion::{Completion, Typed};
use crate::app::tui::component::{Component, Context, Keys, Place, View};
use crate::app::tui::flows::addresses::{self, Landing};
use crate::app::tui::key::Key::{self, BackTab, Ctrl, Down, Enter, Esc, Tab, Up};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{FAINT, span};
use crate::app::tui::widgets::{Canvas, Cursor, Field};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::{PathKind, Template};
use crate::text::count;
use crate::text::decode::lines;
use crate::{Error, Result};
use ratatui::layout::Rect;

/// Far more than fit in a session token.
const MAX_PATHS: usize = 20_000;
const ROOM_TO_SAY_WAITING: u16 = 12;

pub(crate) struct PathEditor {
    kind: PathKind,
    /// `None` for a new path.
    replaced: Option<usize>,
    field: Field,
    /// A key from an address, which gets a closing `/` as a prefix and loses it again as an object.
    pasted_key: Option<String>,
    completion: Completion,
    /// While the arrows run through the choices, the field holds the selected one, and this what was typed.
    choosing: Option<(Cursor, Field)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Confirm,
    Complete,
    Choose,
    Browse,
    SwitchKind,
    Cancel,
}

impl PathEditor {
    pub fn new(kind: PathKind, replaced: Option<usize>, text: &str) -> Self {
        let (field, completion) = (Field::plain(text), Completion::default());
        Self { kind, replaced, field, pasted_key: None, completion, choosing: None }
    }

    pub fn with_pasted_key(key: &str, kind: PathKind, replaced: Option<usize>) -> Self {
        let kind = if key.ends_with('/') { PathKind::Prefix } else { kind };
        Self { pasted_key: Some(key.to_owned()), ..Self::new(kind, replaced, &spelt_as(kind, key)) }
    }

    fn switch_kind(&mut self) {
        let other = if self.kind == PathKind::Prefix { PathKind::Object } else { PathKind::Prefix };
        if let Some(key) =
            self.pasted_key.as_ref().filter(|key| self.field.text() == spelt_as(self.kind, key))
        {
            self.field = Field::plain(&spelt_as(other, key));
        }
        (self.kind, self.choosing) = (other, None);
    }

    /// After typed text, an address is part of a key, as in an archive of the web.
    fn is_untouched(&self, workspace: &Workspace) -> bool {
        let opened_with = self.replaced.and_then(|place| workspace.draft().paths().get(place));
        self.field.text().is_empty() || opened_with.is_some_and(|(_, path)| path == self.field.text())
    }

    /// Enter confirms only what the field holds, so the selected choice is put there at once. `None` puts back what was typed.
    fn choose(&mut self, row: Option<usize>) {
        let (mut cursor, typed) = self.choosing.take().unwrap_or((Cursor::default(), self.field.clone()));

        match row.and_then(|row| Some((row, self.completion.choices().get(row)?))) {
            Some((row, choice)) => {
                (cursor.index, self.field) = (row, Field::plain(choice));
                self.choosing = Some((cursor, typed));
            }
            None => self.field = typed,
        }
    }

    fn step(&mut self, by: isize) {
        let last = self.completion.choices().len().saturating_sub(1);
        self.choose(match &self.choosing {
            Some((cursor, _)) => cursor.index.checked_add_signed(by),
            None => Some(if by > 0 { 0 } else { last }),
        });
    }

    fn edit(&self) -> Edit {
        Edit::put_path(self.replaced, self.kind, self.field.text())
    }

    fn confirm(&self, cx: &mut Context<'_>) {
        if self.field.text().is_empty() {
            return cx.say(Mood::Bad, "A path cannot be empty. Type one, or press Esc.");
        }
        if let Err(error) = Template::parse(self.field.text()) {
            return cx.open(Notice::of_error("Not a valid path", &error));
        }

        cx.close();
        cx.edit(self.edit());
    }
}

fn spelt_as(kind: PathKind, key: &str) -> String {
    if kind == PathKind::Prefix && !key.ends_with('/') { format!("{key}/") } else { key.to_owned() }
}

impl Keys for PathEditor {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = vec![match self.field.text() {
            "" if self.replaced.is_none() => bind(&[Enter], Command::Browse).hint(9, "browse the bucket"),
            _ => bind(&[Enter], Command::Confirm).hint(9, "done"),
        }];

        keys.extend(self.completion.key(Command::Complete));
        keys.extend([
            bind(&[Up, Down], Command::Choose)
                .or(&[Ctrl('p'), Ctrl('n')])
                .hint(6, "choose")
                .hinted_if(self.completion.choices().len() > 1),
            bind(&[Tab], Command::SwitchKind).or(&[BackTab]).hint(5, "prefix or object"),
            bind(&[Esc], Command::Cancel).hint(7, "cancel"),
        ]);
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Confirm => self.confirm(cx),
            Command::Complete if self.choosing.is_some() => self.choosing = None,
            Command::Complete => self.completion.take(&mut self.field),
            Command::Choose => self.step(key.rows()),
            Command::Browse => {
                cx.close();
                cx.run(Global::Browse);
            }
            Command::SwitchKind => self.switch_kind(),
            Command::Cancel => cx.close(),
        }
    }
}

impl Component for PathEditor {
    fn place(&self) -> Place {
        Place::Inline
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let area = canvas.inline_row;
        let placeholder = match self.kind {
            PathKind::Prefix => "photos/ or users/${user}/",
            PathKind::Object => "reports/2026.pdf",
        };
        self.field.draw(canvas, area, placeholder, true);

        let choices = self.completion.choices();
        match &self.choosing {
            Some((cursor, typed)) => menu::draw(canvas, over, typed.text(), choices, Some(cursor)),
            None if choices.is_empty() && self.completion.is_waiting(view.workspace) => {
                let free = area.right().saturating_sub(canvas.cursor.map_or(area.x, |cursor| cursor.x));
                if free > ROOM_TO_SAY_WAITING && !self.field.text().is_empty() {
                    canvas.right(area, span(FAINT, "listing…"));
                }
            }
            None => {
                let is_first_in_sight = self.completion.draw_rest(canvas, area, &self.field);
                if choices.len() > usize::from(is_first_in_sight) {
                    menu::draw(canvas, over, self.field.text(), choices, None);
                }
            }
        }
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        // The cursor has left the end of the choice, which so counts as typed.
        self.choosing.take_if(|_| !self.field.halves().1.is_empty());

        if self.choosing.is_none() {
            self.completion.follow(&self.field, Typed::Path { kind: self.kind, replaced: self.replaced }, cx);
        }
    }

    fn text_changed(&mut self) {
        self.choosing = None;
    }

    fn click(&mut self, item: usize) -> bool {
        self.choose(Some(item));
        self.choosing = None;
        false
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.field)
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        if self.is_untouched(cx.workspace) && addresses::is_address(text, cx.workspace) {
            addresses::take(text, Landing::Editor { kind: self.kind, replaced: self.replaced }, cx);
            return true;
        }
        if !text.contains(['\r', '\n']) {
            return false;
        }

        let (before, after) = self.field.halves();
        paste_paths(&[before, text, after].concat(), Some(self.kind), self.replaced, cx);
        true
    }

    fn pending_edit(&self) -> Option<Edit> {
        Some(self.edit())
    }
}

/// Only a path that ends in `/` is a prefix, which is the narrower reading.
pub(crate) fn guessed_kind(path: &str) -> PathKind {
    if path.ends_with('/') { PathKind::Prefix } else { PathKind::Object }
}

/// Adds a path for each line, as one step. With no `kind`, that of each is guessed.
pub(crate) fn paste_paths(text: &str, kind: Option<PathKind>, replaced: Option<usize>, cx: &mut Context<'_>) {
    match read_paths(text, kind, cx.workspace) {
        Ok(paths) if paths.is_empty() => {}
        Ok(paths) => {
            cx.close();
            cx.say(Mood::Good, format!("Added {}.", count(paths.len(), "path")));
            cx.edit(Edit::PutPaths { replaced, paths });
        }
        Err(error) => cx.open(Notice::of_error("Nothing was pasted", &error)),
    }
}

fn read_paths(text: &str, kind: Option<PathKind>, workspace: &Workspace) -> Result<Vec<(PathKind, String)>> {
    let mut paths = Vec::new();
    for (index, line) in lines(text).into_iter().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        Template::parse(line).map_err(|error| error.on_line(index + 1))?;

        paths.push((kind.unwrap_or(guessed_kind(line)), line.to_owned()));
    }

    if workspace.draft().paths().len() + paths.len() > MAX_PATHS {
        return Err(Error::new("that is far more paths than a session token can hold", "use fewer"));
    }
    Ok(paths)
}
