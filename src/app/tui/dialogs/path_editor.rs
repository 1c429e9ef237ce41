//! Edits one path, in its row of the Paths panel.

use super::notice::Notice;
use crate::app::tui::component::{Component, Context, Keys, Place, View};
use crate::app::tui::key::Key::{self, BackTab, Enter, Esc, Tab};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::{Canvas, Field};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::{PathKind, Template};
use crate::text::{count, lines};
use crate::{Error, Result};
use ratatui::layout::Rect;

/// Far more than fit in a session token.
const MAX_PATHS: usize = 20_000;

pub(crate) struct PathEditor {
    kind: PathKind,
    /// `None` for a new path.
    replaced: Option<usize>,
    field: Field,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Confirm,
    SwitchKind,
    Cancel,
}

impl PathEditor {
    pub fn new(kind: PathKind, replaced: Option<usize>, text: &str) -> Self {
        Self { kind, replaced, field: Field::plain(text) }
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

impl Keys for PathEditor {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        vec![
            bind(&[Enter], Command::Confirm).hint(9, "done"),
            bind(&[Tab], Command::SwitchKind).or(&[BackTab]).hint(5, "prefix or object"),
            bind(&[Esc], Command::Cancel).hint(9, "cancel"),
        ]
    }

    fn run(&mut self, command: Command, _: Key, cx: &mut Context<'_>) {
        match (command, self.kind) {
            (Command::Confirm, _) => self.confirm(cx),
            (Command::SwitchKind, PathKind::Prefix) => self.kind = PathKind::Object,
            (Command::SwitchKind, PathKind::Object) => self.kind = PathKind::Prefix,
            (Command::Cancel, _) => cx.close(),
        }
    }
}

impl Component for PathEditor {
    fn place(&self) -> Place {
        Place::Inline
    }

    fn draw(&self, canvas: &mut Canvas<'_>, _: Rect, _: &View<'_>) {
        let area = canvas.inline_row;
        let placeholder = match self.kind {
            PathKind::Prefix => "photos/ or users/${user}/",
            PathKind::Object => "reports/2026.pdf",
        };
        self.field.draw(canvas, area, placeholder, true);
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.field)
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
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

/// Adds a path for each line, as one step. With no `kind`, only a line that ends in `/` is a prefix, which is the
/// narrower reading.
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

        let guessed = if line.ends_with('/') { PathKind::Prefix } else { PathKind::Object };
        paths.push((kind.unwrap_or(guessed), line.to_owned()));
    }

    if workspace.draft().paths().len() + paths.len() > MAX_PATHS {
        return Err(Error::new("that is far more paths than a session token can hold", "use fewer"));
    }
    Ok(paths)
}
