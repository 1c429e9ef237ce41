//! The table of commands, in two columns.

use crate::app::tui::commands::{Group, TABLE};
use crate::app::tui::component::{Component, Context, Keys, Place, View};
use crate::app::tui::key::{Binding, Key};
use crate::app::tui::widgets::prose::{self, ReaderCommand};
use crate::app::tui::widgets::theme::{KEY, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Scroll, indented, room};
use crate::app::tui::workspace::Workspace;
use ratatui::layout::Rect;
use ratatui::text::Line;

type Section = (&'static str, &'static [Group]);

const COLUMNS: [[Section; 2]; 2] = [
    [("Move about", &[Group::Move, Group::Anywhere]), ("Mint", &[Group::Mint])],
    [("Edit", &[Group::Edit]), ("Files", &[Group::Files])],
];
const COLUMN_WIDTH: usize = 39;

#[derive(Default)]
pub(crate) struct Help {
    scroll: Scroll,
}

impl Keys for Help {
    type Command = ReaderCommand;

    fn keys(&self, _: &Workspace) -> Vec<Binding<ReaderCommand>> {
        ReaderCommand::keys_as(|command| command)
    }

    fn run(&mut self, command: ReaderCommand, key: Key, cx: &mut Context<'_>) {
        match command {
            ReaderCommand::Scroll => self.scroll.step(key.rows()),
            ReaderCommand::Close => cx.close(),
        }
    }
}

impl Component for Help {
    fn place(&self) -> Place {
        Place::OverScreen
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, _: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let mut columns = if width < prose::WIDTH {
            vec![column(&COLUMNS.concat())]
        } else {
            COLUMNS.iter().map(|sections| column(sections)).collect()
        };

        // The gaps go before anything has to scroll.
        for lines in columns.iter_mut().filter(|lines| lines.len() + 2 > over.height.into()) {
            lines.retain(|line| line.width() > 0);
        }

        let length = columns.iter().map(Vec::len).max().unwrap_or(0);
        let inside = canvas.dialog(over, "Help", width, length);
        let shown = self.scroll.window(length, inside.height.into());
        canvas.scrollbar(inside, &shown, length);

        for (index, lines) in columns.into_iter().enumerate() {
            canvas.lines(indented(inside, index * COLUMN_WIDTH), lines.into_iter().skip(shown.start));
        }
    }
}

fn column(sections: &[Section]) -> Vec<Line<'static>> {
    let entries = |groups: &'static [Group]| {
        TABLE.iter().filter(move |entry| groups.contains(&entry.group) && entry.is_in_help)
    };
    let labels = sections.iter().flat_map(|(_, groups)| entries(groups)).map(|entry| entry.binding.label());
    let key_width = labels.map(|label| label.chars().count()).max().unwrap_or(0) + 2;

    let mut lines = Vec::new();
    for &(title, groups) in sections {
        lines.extend((!lines.is_empty()).then(Line::default));
        lines.push(span(STRONG.underlined(), title).into());
        for entry in entries(groups) {
            let key = span(KEY, format!("{:key_width$}", entry.binding.label()));
            lines.push(vec![key, span(PLAIN, entry.name)].into());
        }
    }
    lines
}
