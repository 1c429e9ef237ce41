//! Edits one path, in its row of the form.

use super::browser;
use crate::app::tui::completion::{Completion, MOST_CHOICES, Typed};
use crate::app::tui::component::Place;
use crate::app::tui::flows::addresses::{self, Landing};
use crate::app::tui::key::Key::{BackTab, Down, Enter, Right, Tab, Up};
use crate::app::tui::lister::folder_of;
use crate::app::tui::prelude::*;
use crate::policy::{PathKind, Template};
use crate::text::decode::lines;
use ratatui::layout::Margin;
use ratatui::widgets::Clear;
use unicode_width::UnicodeWidthStr;

/// Far more than fit in a session token.
const MAX_PATHS: usize = 20_000;
const MOST_MENU_ROWS: usize = 8;
const LEAST_MENU_WIDTH: usize = 24;

pub(crate) fn add_prefix(cx: &mut Context<'_>) {
    add(PathKind::Prefix, Then::nothing(), cx);
}

pub(crate) fn add_object(cx: &mut Context<'_>) {
    add(PathKind::Object, Then::nothing(), cx);
}

pub(crate) fn add(kind: PathKind, then: Then, cx: &mut Context<'_>) {
    cx.focus(Panel::Paths);
    cx.open(PathEditor { then, ..PathEditor::new(kind, None, "") });
}

pub(crate) struct PathEditor {
    kind: PathKind,
    /// `None` for a new path.
    replaced: Option<usize>,
    field: Field,
    /// A key from an address, which gets a closing `/` as a prefix and loses it again as an object.
    pasted_key: Option<String>,
    completion: Completion,
    menu: Cursor,
    /// What was typed, while the arrows run through the choices and the field holds the selected one.
    typed: Option<Field>,
    then: Then,
}

impl PathEditor {
    pub fn new(kind: PathKind, replaced: Option<usize>, text: &str) -> Self {
        Self {
            kind,
            replaced,
            field: Field::plain(text),
            pasted_key: None,
            completion: Completion::default(),
            menu: Cursor::default(),
            typed: None,
            then: Then::nothing(),
        }
    }

    pub fn with_pasted_key(key: &str, kind: PathKind, replaced: Option<usize>) -> Self {
        let kind = if key.ends_with('/') { PathKind::Prefix } else { kind };
        Self { pasted_key: Some(key.to_owned()), ..Self::new(kind, replaced, &spelt_as(kind, key)) }
    }

    fn switch_kind(&mut self, _: Key, _: &mut Context<'_>) {
        let other = if self.kind == PathKind::Prefix { PathKind::Object } else { PathKind::Prefix };
        if let Some(key) =
            self.pasted_key.as_ref().filter(|key| self.field.text() == spelt_as(self.kind, key))
        {
            self.field = Field::plain(&spelt_as(other, key));
        }
        (self.kind, self.typed) = (other, None);
    }

    /// After typed text, an address is part of a key, as in an archive of the web.
    fn is_untouched(&self, workspace: &Workspace) -> bool {
        let opened_with = self.replaced.and_then(|place| workspace.draft.paths().get(place));
        self.field.text().is_empty() || opened_with.is_some_and(|(_, path)| path == self.field.text())
    }

    /// Enter confirms only what the field holds, so the selected choice is put there at once. `None` puts back what was typed.
    fn choose(&mut self, row: Option<usize>) {
        let typed = self.typed.take().unwrap_or(self.field.clone());
        match row.and_then(|row| Some((row, self.completion.choices().get(row)?))) {
            Some((row, choice)) => {
                (self.menu.index, self.field, self.typed) = (row, Field::plain(choice), Some(typed))
            }
            None => self.field = typed,
        }
    }

    fn step(&mut self, key: Key, _: &mut Context<'_>) {
        self.choose(match self.typed {
            Some(_) => self.menu.index.checked_add_signed(key.rows()),
            None if key == Down => Some(0),
            None => self.completion.choices().len().checked_sub(1),
        });
    }

    fn complete(&mut self, _: Key, _: &mut Context<'_>) {
        if self.typed.take().is_none() {
            self.completion.take(&mut self.field);
        }
    }

    fn edit(&self) -> Edit {
        Edit::put_path(self.replaced, self.kind, self.field.text())
    }

    fn confirm(&mut self, _: Key, cx: &mut Context<'_>) {
        if self.field.text().is_empty() {
            return cx.say(Mood::Bad, "A path cannot be empty. Type one, or press Esc.");
        }
        if let Err(error) = Template::parse(self.field.text()) {
            return cx.open(Reader::of_error("Not a valid path", &error));
        }
        cx.close();
        cx.edit(self.edit());
        cx.go_on(self.then.clone());
    }

    fn browse(&mut self, _: Key, cx: &mut Context<'_>) {
        let then = self.then.clone();
        cx.close();
        cx.then(|cx| browser::open_and(then, cx));
    }

    /// The names stand under the one that is being typed. With too little room below, the box opens upwards.
    fn draw_menu(&mut self, frame: &mut Frame<'_>, field: Rect) {
        let (choices, screen) = (self.completion.choices(), frame.area().inner(Margin::new(0, 2)));
        let folder = folder_of(self.typed.as_ref().unwrap_or(&self.field).text());
        let name = |index: usize| choices[index].strip_prefix(folder).unwrap_or(&choices[index]);

        let longest = (0..choices.len()).map(|index| name(index).width()).max().unwrap_or(0);
        let width = (longest + 6).clamp(LEAST_MENU_WIDTH, screen.width.into()) as u16;
        let x = (field.x + folder.width().min(field.width.into()) as u16)
            .saturating_sub(4)
            .min(screen.right() - width);
        let height = choices.len().min(MOST_MENU_ROWS) as u16 + 2;
        let below = Rect::new(x, field.bottom(), width, height).intersection(screen);
        let above = Rect::new(x, field.y.saturating_sub(height), width, height.min(field.y));
        let area = if below.height >= height.min(5) { below } else { above };

        let more = if choices.len() == MOST_CHOICES { "+" } else { "" };
        let is_cut = choices.len() + 2 > area.height.into();
        let tally = if is_cut { format!("{}{more} names", choices.len()) } else { String::new() };
        let inside = boxes::draw(frame, area, pane("", true), span(FAINT, tally).into());

        let table = LongTable::new([Fill(1)], choices.len(), |index| vec![span(PLAIN, name(index)).into()]);
        frame.render_stateful_widget(table.cursor_if(self.typed.is_some()), inside, &mut self.menu);
    }
}

fn spelt_as(kind: PathKind, key: &str) -> String {
    if kind == PathKind::Prefix && !key.ends_with('/') { format!("{key}/") } else { key.to_owned() }
}

impl Component for PathEditor {
    fn keys(&self, _: &Workspace) -> Vec<Binding<Self>> {
        let choices = self.completion.choices().len();
        let mut keys = vec![match self.field.text() {
            "" if self.replaced.is_none() => bind(&[Enter], "browse the bucket", Self::browse),
            _ => bind(&[Enter], "done", Self::confirm),
        }];
        keys.extend((choices > 0).then(|| bind(&[Right], "complete", Self::complete)));
        keys.push(bind(&[Up, Down], "choose", Self::step).hinted_if(choices > 1));
        keys.push(bind(&[Tab], "prefix or object", Self::switch_kind).or(&[BackTab]));
        keys
    }

    fn place(&self) -> Place {
        Place::Inline
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, view: &View<'_>) {
        let placeholder = match self.kind {
            PathKind::Prefix => "photos/ or users/${user}/",
            PathKind::Object => "reports/2026.pdf",
        };
        frame.render_widget(Clear, area);
        let rest = self.field.draw(frame, area, placeholder, view.has_keyboard);

        let offer = if self.typed.is_none() { self.completion.offer(&self.field) } else { Span::default() };
        let is_first_in_sight = (1..=rest.width.into()).contains(&offer.width());
        frame.render_widget(offer, rest);

        if self.completion.choices().len() > usize::from(is_first_in_sight) {
            self.draw_menu(frame, area);
        } else if self.completion.is_waiting(view.workspace) && !is_first_in_sight && rest.width > 40 {
            frame.render_widget(Line::from(span(FAINT, "listing…")).right_aligned(), rest);
        }
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        // The cursor has left the end of the choice, which so counts as typed.
        self.typed.take_if(|_| !self.field.halves().1.is_empty());
        if self.typed.is_none() {
            self.menu.index = 0;
            self.completion.follow(&self.field, Typed::Path { kind: self.kind, replaced: self.replaced }, cx);
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.field)
    }

    fn text_changed(&mut self) {
        self.typed = None;
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.choose(Some(self.menu.row_at(position)?));
        self.typed = None;
        None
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
        Err(error) => cx.open(Reader::of_error("Nothing was pasted", &error)),
    }
}

fn read_paths(text: &str, kind: Option<PathKind>, workspace: &Workspace) -> Result<Vec<(PathKind, String)>> {
    let mut paths = Vec::new();
    for (index, line) in lines(text).into_iter().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        Template::parse(line).map_err(|error| error.on_line(index + 1))?;
        paths.push((kind.unwrap_or(guessed_kind(line)), line.to_owned()));
    }

    if workspace.draft.paths().len() + paths.len() > MAX_PATHS {
        return Err(Error::new("that is far more paths than a session token can hold", "use fewer"));
    }
    Ok(paths)
}
