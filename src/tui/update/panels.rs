//! The keys of the form: moving about, operations, lifetime, fixes and undo.

use super::pickers::TTL_PRESETS;
use super::wrapped;
use crate::policy::lint::{Field as Part, Fix, Warning};
use crate::policy::{ActionSet, Category, Jurisdiction, PathKind, Scope, Ttl};
use crate::tui::keymap::{self, Command};
use crate::tui::state::{
    Dialog, Form, GridCell, Mood, PANELS, Panel, Purpose, State, TABS, Tab, grid_column,
};
use crate::tui::widgets::{Field, Scroll};

impl State {
    pub(super) fn run_in_panel(&mut self, command: Command, key: &str) {
        match (command, self.panel) {
            (Command::GoToPanel, _) => self.focus(PANELS[key.parse::<usize>().unwrap_or(1) - 1]),
            (Command::NextPanel, panel) => {
                let by = keymap::direction(key).1;
                self.focus(PANELS[wrapped(panel as usize, by, PANELS.len())]);
            }
            (Command::FlipPreview, Panel::Preview) => self.focus(self.form_panel),
            (Command::FlipPreview, _) => self.focus(Panel::Preview),
            (Command::Move, _) => self.move_within_panel(keymap::direction(key)),
            (Command::Confirm, Panel::Bucket) => self.open_bucket_picker(),
            (Command::Confirm | Command::Toggle, Panel::Lifetime) => self.open_lifetime_picker(),
            (Command::Confirm, Panel::Paths) => self.edit_selected_path(),
            (Command::Confirm, Panel::Preview) => self.open_chooser(),
            (Command::Toggle, Panel::Operations) => self.toggle_operation(),
            (Command::Toggle, Panel::Preview) => self.toggle_reveal(),
            (Command::SwitchMode, _) => self.switch_mode(),
            (Command::ToggleCategory, Panel::Operations) if self.draft.scope.is_none() => {
                self.toggle_category()
            }
            (Command::ToggleCategory, _) => {
                self.say(Mood::Plain, "Categories are in Operations, among the single actions.")
            }
            (Command::NextJurisdiction, _) => self.step_jurisdiction(1),
            (Command::AddPrefix, _) => self.open_path_editor(PathKind::Prefix),
            (Command::AddObject, _) => self.open_path_editor(PathKind::Object),
            (Command::Delete, Panel::Paths) => self.delete_selected_path(),
            (Command::Delete, _) => {
                self.focus(Panel::Paths);
                self.say(Mood::Plain, "Select the path to delete, then press the key again.");
            }
            (Command::Fix, _) => self.fix(),
            (Command::Undo | Command::Redo, _) => self.step_history(command == Command::Undo),
            (Command::Variables, _) => self.open_variables(),
            (Command::Describe, _) => {
                let field = Field::plain(&self.draft.description);
                self.dialogs.push(Dialog::Form(Form::new(Purpose::Description, [("Description", field)])));
            }
            _ => {}
        }
    }

    pub(super) fn focus(&mut self, panel: Panel) {
        self.panel = panel;
        if panel != Panel::Preview {
            self.form_panel = panel;
        }
    }

    pub(super) fn show_tab(&mut self, tab: Tab) {
        (self.tab, self.preview_scroll) = (tab, Scroll::default());
    }

    fn move_within_panel(&mut self, (across, down): (isize, isize)) {
        match self.panel {
            Panel::Bucket if across != 0 => self.step_jurisdiction(across),
            Panel::Bucket => {}
            Panel::Operations if self.draft.scope.is_some() => self.scope_cursor.step(down, Scope::ALL.len()),
            Panel::Operations => {
                let column = self.grid_cursor.0.saturating_add_signed(across).min(2);
                self.grid_cursor = (
                    column,
                    self.grid_cursor.1.saturating_add_signed(down).min(grid_column(column).len() - 1),
                );
            }
            Panel::Paths => self.path_cursor.step(down, self.draft.paths.len()),
            Panel::Lifetime => self.step_lifetime(across > 0 || down < 0),
            Panel::Preview if across != 0 => {
                self.show_tab(TABS[wrapped(self.tab as usize, across, TABS.len())].0);
            }
            Panel::Preview => self.preview_scroll.step(down),
        }
    }

    pub(super) fn step_jurisdiction(&mut self, by: isize) {
        // Naming the default only says something when the endpoint has another.
        let endpoint_is_default =
            self.link.outline().endpoint().jurisdiction().is_none_or(|own| own == Jurisdiction::Default);
        let named = Jurisdiction::ALL
            .into_iter()
            .filter(|&place| place != Jurisdiction::Default || !endpoint_is_default);
        let choices: Vec<_> = std::iter::once(None).chain(named.map(Some)).collect();
        let at = choices.iter().position(|&choice| choice == self.draft.jurisdiction).unwrap_or(0);
        self.edit(|draft| draft.jurisdiction = choices[wrapped(at, by, choices.len())]);
    }

    fn step_lifetime(&mut self, longer: bool) {
        let (mut presets, now) = (TTL_PRESETS.into_iter(), self.draft.ttl.seconds());
        let next =
            if longer { presets.find(|&preset| preset > now) } else { presets.rfind(|&preset| preset < now) };
        if let Some(ttl) = next.and_then(|seconds| Ttl::from_seconds(seconds).ok()) {
            self.edit(|draft| draft.ttl = ttl);
        }
    }

    pub fn grid_cell(&self) -> GridCell {
        grid_column(self.grid_cursor.0)[self.grid_cursor.1]
    }

    fn toggle_operation(&mut self) {
        let scope = Scope::ALL[self.scope_cursor.index];
        match self.grid_cell() {
            _ if self.draft.scope.is_some() => self.edit(|draft| draft.set_scope(scope)),
            GridCell::Heading(_) => self.toggle_category(),
            GridCell::Action(action) => self.toggle_actions(ActionSet::of(&[action])),
        }
    }

    fn toggle_category(&mut self) {
        let category = match self.grid_cell() {
            GridCell::Heading(category) => category,
            GridCell::Action(action) => action.category(),
        };
        self.toggle_actions(category.actions());
    }

    fn toggle_actions(&mut self, actions: ActionSet) {
        let chosen = self.draft.actions;
        self.edit(|draft| {
            draft.actions =
                if chosen.has_all(actions) { chosen.without(actions) } else { chosen.union(actions) }
        });
    }

    fn switch_mode(&mut self) {
        self.focus(Panel::Operations);
        if let Some(scope) = self.draft.scope {
            self.edit(|draft| draft.scope = None);
            return self.say(Mood::Plain, format!("Single actions, starting from those of {scope}."));
        }
        let only_reads =
            Category::Read.actions().has_all(self.draft.actions.without(Category::Unconfirmed.actions()));
        let scope = if only_reads { Scope::ObjectReadOnly } else { Scope::ObjectReadWrite };
        let added = scope.actions().without(self.draft.actions).iter().count();
        self.edit(|draft| draft.set_scope(scope));
        self.scope_cursor.index = scope as usize;
        if added > 0 {
            let more = crate::text::count(added, "more action");
            self.say(
                Mood::Bad,
                format!("{scope} grants {more} than you had. {} undoes it.", keymap::key_for(Command::Undo)),
            );
        }
    }

    /// The warning that the fix key acts on: the one in focus, or else the first that has a fix.
    pub fn warning_to_fix(&self) -> Option<&Warning> {
        let fixable = || self.assessment.warnings.iter().filter(|warning| warning.fix.is_some());
        let in_focus = |warning: &&Warning| match (warning.field, self.panel) {
            (Part::Path(index), Panel::Paths) => index == self.path_cursor.index,
            (Part::Paths, Panel::Paths)
            | (Part::Operations, Panel::Operations)
            | (Part::Ttl, Panel::Lifetime) => true,
            _ => false,
        };
        fixable().find(in_focus).or_else(|| fixable().next()).filter(|_| self.dialogs.is_empty())
    }

    fn fix(&mut self) {
        let Some(Warning { field, help, fix: Some(fix), .. }) = self.warning_to_fix().cloned() else {
            let by_hand =
                self.assessment.warnings.first().map(|warning| format!("This needs you: {}.", warning.help));
            return self.say(Mood::Plain, by_hand.unwrap_or("There is nothing to fix.".into()));
        };
        let index = if let Part::Path(index) = field { Some(index) } else { None };
        match fix {
            Fix::AddPrefix => return self.open_path_editor(PathKind::Prefix),
            Fix::ReplacePath(kind, path) => self.put_paths(index, [(kind, path)]),
            Fix::SetValue(name, value) => self.vars.set(name, value),
            Fix::RemovePath => self.edit(|draft| drop(index.map(|index| draft.paths.remove(index)))),
            Fix::AddActions(actions) => self.edit(|draft| draft.actions = draft.actions.union(actions)),
            Fix::SetTtl(ttl) => self.edit(|draft| draft.ttl = ttl),
            Fix::SetScope(scope) => {
                self.edit(|draft| draft.set_scope(scope));
                self.scope_cursor.index = scope as usize;
            }
        }
        self.say(Mood::Good, format!("Fixed: {}.", help.split(';').next().unwrap_or_default()));
    }

    fn step_history(&mut self, is_undo: bool) {
        let (from, to, verb) = if is_undo {
            (&mut self.undo, &mut self.redo, "undo")
        } else {
            (&mut self.redo, &mut self.undo, "redo")
        };
        let Some(draft) = from.pop() else {
            return self.say(Mood::Plain, format!("There is nothing to {verb}."));
        };
        let had_paths = !self.draft.paths.is_empty();
        to.push(std::mem::replace(&mut self.draft, draft));
        self.say(Mood::Plain, if is_undo { "Undone." } else { "Redone." });
        if had_paths {
            self.warn_if_whole_bucket();
        }
    }
}
