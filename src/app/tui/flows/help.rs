//! The help, which is made of the bindings.

use crate::app::tui::commands;
use crate::app::tui::key::Hint;
use crate::app::tui::key::Key::{Char, Ctrl};
use crate::app::tui::panels::Panels;
use crate::app::tui::prelude::*;

const COLUMN_WIDTH: usize = 34;
const KEY_WIDTH: usize = 7;

pub(crate) fn of_form(form: &mut Panels, cx: &mut Context<'_>) {
    let commands = commands::TABLE.iter().filter(|command| !command.keys.is_empty());
    let mut anywhere: Vec<Hint> =
        commands.map(|command| Hint { keys: command.keys, words: command.name }).collect();
    anywhere.push(Hint { keys: &[Char('1'), Char('5')], words: "go to a part; so does tab" });
    anywhere.push(Hint { keys: &[Ctrl('c')], words: "quit at once" });

    let of_part =
        |panel: Panel| section(&format!("On {panel:?}"), &hints_of(&form.keys_of(panel, cx.workspace)));
    let columns = [section("Anywhere", &anywhere), Panel::ALL.into_iter().flat_map(of_part).collect()];

    let reader = Reader::new("Help").with(move |_, width| side_by_side(columns.clone(), width));
    cx.open(reader.footnote(span(FAINT, "all else is under :")));
}

pub(crate) fn of_dialog<C>(title: &str, bindings: &[Binding<C>], cx: &mut Context<'_>) {
    let lines = section(title, &hints_of(bindings));
    cx.open(Reader::new("Help").with(move |_, _| lines.clone()));
}

fn hints_of<C>(bindings: &[Binding<C>]) -> Vec<Hint> {
    bindings.iter().map(|binding| binding.hint).collect()
}

fn section(title: &str, hints: &[Hint]) -> Vec<Line<'static>> {
    let line = |hint: &Hint| {
        vec![span(FOCUS, format!("{:KEY_WIDTH$} ", hint.label())), span(PLAIN, hint.words)].into()
    };
    let named = hints.iter().filter(|hint| !hint.words.is_empty());
    [span(STRONG, title).into()].into_iter().chain(named.map(line)).collect()
}

fn side_by_side([mut left, right]: [Vec<Line<'static>>; 2], width: u16) -> Vec<Line<'static>> {
    if usize::from(width) < 2 * COLUMN_WIDTH {
        return prose::apart([left, right]);
    }
    left.resize(left.len().max(right.len()), Line::default());
    for (line, beside) in left.iter_mut().zip(right) {
        line.push_span(" ".repeat((COLUMN_WIDTH + 4).saturating_sub(line.width())));
        line.extend(beside);
    }
    left
}
