//! Adding, editing, pasting and deleting paths, and filling their variables.

use crate::policy::{PathKind, Template, check_value};
use crate::text::{count, lines};
use crate::tui::keymap::{self, Command};
use crate::tui::state::{Dialog, Form, Mood, Panel, PathEditor, Purpose, State};
use crate::tui::widgets::Field;

/// Far more than fit in a session token.
const MAX_PATHS: usize = 20_000;

impl State {
    pub(super) fn open_path_editor(&mut self, kind: PathKind) {
        self.focus(Panel::Paths);
        self.dialogs.push(Dialog::Path(PathEditor { kind, index: None, field: Field::default() }));
    }

    pub(super) fn edit_selected_path(&mut self) {
        let index = self.path_cursor.index;
        let Some((kind, path)) = self.draft.paths.get(index) else {
            return self.open_path_editor(PathKind::Prefix);
        };
        self.dialogs.push(Dialog::Path(PathEditor {
            kind: *kind,
            index: Some(index),
            field: Field::plain(path),
        }));
    }

    pub(super) fn confirm_path(&mut self, editor: &PathEditor) {
        if editor.field.text().is_empty() {
            return self.say(Mood::Bad, "A path cannot be empty. Type one, or press Esc.");
        }
        match Template::parse(editor.field.text()) {
            Ok(_) => {
                self.dialogs.pop();
                self.put_paths(editor.index, [(editor.kind, editor.field.text().to_owned())]);
            }
            Err(error) => self.fail("Not a valid path", &error),
        }
    }

    /// Adds paths as one step. The first replaces the one at `index`.
    pub(super) fn put_paths(
        &mut self,
        mut index: Option<usize>,
        paths: impl IntoIterator<Item = (PathKind, String)>,
    ) {
        let mut last = self.path_cursor.index;
        self.edit(|draft| {
            paths.into_iter().for_each(|(kind, path)| last = draft.put_path(index.take(), kind, path))
        });
        self.path_cursor.index = last;
    }

    /// A line each. Outside the editor, a line is a prefix only if it ends in `/`, which is the narrower reading.
    pub(super) fn paste_paths(&mut self, pasted: &str) {
        let editor =
            if let Some(Dialog::Path(editor)) = self.dialogs.last() { Some(editor.clone()) } else { None };
        let (before, after) = editor.as_ref().map_or(("", ""), |editor| editor.field.halves());
        let text = [before, pasted, after].concat();
        let mut paths = Vec::new();
        for (index, line) in lines(&text).into_iter().enumerate().filter(|(_, line)| !line.trim().is_empty())
        {
            if let Err(error) = Template::parse(line) {
                return self.fail("Nothing was pasted", &error.on_line(index + 1));
            }
            let guessed = if line.ends_with('/') { PathKind::Prefix } else { PathKind::Object };
            paths.push((editor.as_ref().map_or(guessed, |editor| editor.kind), line.to_owned()));
        }
        if self.draft.paths.len() + paths.len() > MAX_PATHS {
            return self.say(Mood::Bad, "That is far more paths than a session token can hold.");
        }
        if !paths.is_empty() {
            self.say(Mood::Good, format!("Added {}.", count(paths.len(), "path")));
            self.dialogs.clear();
            self.put_paths(editor.and_then(|editor| editor.index), paths);
        }
    }

    pub(super) fn delete_selected_path(&mut self) {
        let index = self.path_cursor.index;
        if index < self.draft.paths.len() {
            self.edit(|draft| drop(draft.paths.remove(index)));
            self.warn_if_whole_bucket();
        }
    }

    pub(super) fn warn_if_whole_bucket(&mut self) {
        if self.draft.paths.is_empty() {
            let hint = if self.redo.is_empty() {
                format!(" {} undoes it.", keymap::key_for(Command::Undo))
            } else {
                String::new()
            };
            self.say(
                Mood::Bad,
                format!("That was the last path: the policy now covers the whole bucket.{hint}"),
            );
        }
    }

    pub(super) fn open_variables(&mut self) {
        if self.assessment.variables.is_empty() {
            return self.say(Mood::Plain, "No path has a variable. Write one like users/${user}/.");
        }
        let field = |name: &String| (name.clone(), Field::plain(self.vars.get(name).unwrap_or_default()));
        let mut form = Form::new(Purpose::Variables, self.assessment.variables.iter().map(field));
        form.focus.index = form.fields.iter().position(|(_, field)| field.text().is_empty()).unwrap_or(0);
        self.dialogs.push(Dialog::Form(form));
    }

    pub(super) fn confirm_variables(&mut self, form: &Form) -> crate::Result<()> {
        form.fields.iter().try_for_each(|(name, field)| check_value(name, Some(field.text())).map(drop))?;
        form.fields.iter().for_each(|(name, field)| self.vars.set(name, field.text()));
        self.dialogs.pop();
        self.resume();
        Ok(())
    }
}
