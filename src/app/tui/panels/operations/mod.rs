//! The Operations panel: four scopes, or the grid of single actions.

mod grid;

use super::warnings;
use crate::app::explain::summary::client_hint;
use crate::app::tui::commands;
use crate::app::tui::component::{Component, Context, Keys, Request, View};
use crate::app::tui::key::Key::{self, Char, Down, Enter, Left, Right, Up};
use crate::app::tui::key::{Binding, MORE_LIST_KEYS, SPACE, bind};
use crate::app::tui::panel::Panel;
use crate::app::tui::status::Mood;
use crate::app::tui::widgets::theme::{FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Target, abilities, below, indented, prose, row};
use crate::app::tui::workspace::{Edit, Workspace};
use crate::policy::lint::Field;
use crate::policy::{Action, ActionSet, Category, Scope};
use grid::Grid;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

pub(super) const HEIGHT: u16 = 11;
/// With a row for each action.
pub(super) const TALL_HEIGHT: u16 = grid::ONE_COLUMN_HEIGHT + 2;

#[derive(Default)]
pub(super) struct Operations {
    /// `None` while it rests on the chosen scope.
    scope_cursor: Option<Scope>,
    grid: Grid,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Move,
    Toggle,
    ToggleCategory,
    SwitchMode,
}

impl Operations {
    pub fn follow_edit(&mut self, edit: &Edit) {
        if matches!(edit, Edit::Scope(_) | Edit::Actions(_) | Edit::Replace(_) | Edit::Rewrite(_)) {
            self.scope_cursor = None;
        }
    }

    pub fn toggle_category(&self, focus: Panel, cx: &mut Context<'_>) {
        if focus != Panel::Operations || cx.workspace.draft().scope.is_some() {
            return cx.say(Mood::Plain, "Categories are in Operations, among the single actions.");
        }
        toggle(self.grid.selected_category().actions(), cx);
    }

    pub fn switch_mode(&self, cx: &mut Context<'_>) {
        let draft = cx.workspace.draft();
        cx.ask(Request::Focus(Panel::Operations));
        if let Some(scope) = draft.scope {
            cx.say(Mood::Plain, format!("Single actions, starting from those of {scope}."));
            return cx.edit(Edit::Actions(draft.actions));
        }

        let confirmed = draft.actions.without(Category::Unconfirmed.actions());
        let only_reads = Category::Read.actions().has_all(confirmed);
        let scope = if only_reads { Scope::ObjectReadOnly } else { Scope::ObjectReadWrite };
        cx.say(Mood::Plain, format!("Now the scope {scope}."));
        cx.edit(Edit::Scope(scope));
    }
}

fn toggle(actions: ActionSet, cx: &mut Context<'_>) {
    let chosen = cx.workspace.draft().actions;
    cx.edit(Edit::Actions(if chosen.has_all(actions) {
        chosen.without(actions)
    } else {
        chosen.union(actions)
    }));
}

impl Keys for Operations {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = vec![
            bind(&[Up, Down], Command::Move).or(MORE_LIST_KEYS),
            bind(&[Left, Right, Char('h'), Char('l')], Command::Move),
        ];

        let toggle = bind(&[SPACE], Command::Toggle).or(&[Enter]);
        let switch = bind(&[Char('m')], Command::SwitchMode);
        if workspace.draft().scope.is_some() {
            keys.extend([toggle.hint(8, "choose"), switch.hint(8, "actions")]);
        } else {
            let category = bind(&[Char('a')], Command::ToggleCategory).hint(6, "category");
            keys.extend([toggle.hint(8, "toggle"), category, switch.hint(6, "scopes")]);
        }
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        let scope = cx.workspace.draft().scope.map(|chosen| self.scope_cursor.unwrap_or(chosen));
        match (command, scope) {
            (Command::Move, Some(scope)) => {
                let index = (scope as usize).saturating_add_signed(key.rows()).min(Scope::ALL.len() - 1);
                self.scope_cursor = Some(Scope::ALL[index]);
            }
            (Command::Move, None) => self.grid.step(key),
            (Command::Toggle, Some(scope)) => cx.edit(Edit::Scope(scope)),
            (Command::Toggle, None) => toggle(self.grid.selected_actions(), cx),
            (Command::ToggleCategory, _) => self.toggle_category(Panel::Operations, cx),
            (Command::SwitchMode, _) => self.switch_mode(cx),
        }
    }
}

impl Component for Operations {
    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, view: &View<'_>) {
        let draft = &view.workspace.shown().draft;
        let (inside, top) = canvas.panel(area, Panel::Operations, view.focus);
        if area.height == 1 {
            let words =
                draft.scope.map_or_else(|| draft.actions.names().join(", "), |scope| scope.name().into());
            canvas.line(inside, span(PLAIN, words));
            return warnings::draw_mark(canvas, inside, |field| field == Field::Operations, view);
        }

        let modes = [mode("scope", draft.scope.is_some()), mode("actions", draft.scope.is_none())];
        canvas.buttons(indented(top, 2), modes);

        let has_focus = view.focus == Panel::Operations && !view.has_dialog;
        match draft.scope {
            Some(chosen) => {
                let cursor = has_focus.then(|| self.scope_cursor.unwrap_or(chosen));
                draw_scopes(canvas, inside, chosen, cursor);
            }
            None => self.grid.draw(canvas, inside, draft.actions, has_focus),
        }

        let tip = client_hint(draft.actions).map(|hint| vec![span(STRONG, "tip "), span(PLAIN, hint)]);
        canvas.footnote(inside, warnings::line(Field::Operations, view).or(tip).unwrap_or_default());
    }

    /// Only one of the two lists is drawn, and the edit that follows uses only its cursor.
    fn click(&mut self, item: usize) -> bool {
        self.scope_cursor = Scope::ALL.get(item).copied();
        self.grid.click(item);
        true
    }
}

fn mode(name: &str, is_on: bool) -> (Vec<Span<'static>>, Option<Target>) {
    let words = span(if is_on { STRONG } else { FAINT }, format!(" {name} "));
    let target = Target::Run(commands::Command::SwitchMode);
    (vec![span(PLAIN, " "), radio(is_on), words], (!is_on).then_some(target))
}

fn radio(is_on: bool) -> Span<'static> {
    if is_on { span(STRONG, "(•)") } else { span(FAINT, "( )") }
}

fn draw_scopes(canvas: &mut Canvas<'_>, area: Rect, chosen: Scope, cursor: Option<Scope>) {
    for (index, scope) in Scope::ALL.into_iter().enumerate() {
        let area = row(area, index);
        let name = span(if scope == chosen { STRONG } else { PLAIN }, format!(" {scope:19}"));
        canvas.line(area, vec![radio(scope == chosen), name, span(FAINT, scope.explanation())]);

        canvas.hit(area, Target::Item(index));
        if cursor == Some(scope) {
            canvas.select(area);
        }
    }

    let covered = cursor.unwrap_or(chosen).actions();
    let lines = if area.height >= grid::ONE_COLUMN_HEIGHT {
        full_coverage(covered)
    } else {
        coverage(covered, area.width)
    };
    let rest = below(area, Scope::ALL.len() as u16);
    let gap = u16::from(lines.len() < rest.height.into());
    canvas.lines(below(rest, gap), lines);
}

/// The actions of a scope, by category.
fn coverage(covered: ActionSet, width: u16) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for category in [Category::Read, Category::Write, Category::Multipart] {
        let name = format!("{:10}", category.name());
        lines.extend(if covered.has_all(category.actions()) {
            let label =
                vec![span(abilities::style_of(category.actions()), "✓"), span(PLAIN, format!(" {name}"))];
            prose::labelled(label, FAINT, &category.actions().names().join(" "), width)
        } else {
            prose::labelled(span(FAINT, format!("✗ {name}")), FAINT, "not covered", width)
        });
    }
    lines
}

/// The same, an action a row.
fn full_coverage(covered: ActionSet) -> Vec<Line<'static>> {
    let line = |action: Action| {
        let name = format!(" {action:width$}", width = grid::EXPLANATION_START - 2);
        let (mark, style) = if covered.contains(action) {
            (span(abilities::style_of(ActionSet::of(&[action])), "✓"), PLAIN)
        } else {
            (span(FAINT, "✗"), FAINT)
        };
        Line::from(vec![mark, span(style, name), span(FAINT, action.explanation())])
    };
    Scope::ObjectReadWrite.actions().iter().map(line).collect()
}
