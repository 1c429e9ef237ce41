//! Fits text to columns, by whole graphemes and their width on the screen.

use crate::app::tui::prelude::*;
use std::collections::VecDeque;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// The longest start of `text` that fits, and the rest.
pub(crate) fn split(text: &str, width: usize) -> (&str, &str) {
    let mut used = 0;
    let overflow = text.grapheme_indices(true).find(|(_, grapheme)| {
        used += grapheme.width();
        used > width
    });
    text.split_at(overflow.map_or(text.len(), |(at, _)| at))
}

/// The line, cut with `…` if it is too long.
pub(crate) fn line(line: Line<'_>, width: usize) -> Line<'_> {
    if line.width() <= width {
        return line;
    }
    let (mut room, mut spans) = (width.saturating_sub(1), Vec::new());
    for span in line.spans {
        let (start, rest) = split(&span.content, room);
        room = room.saturating_sub(start.width());
        let ending = if rest.is_empty() { "" } else { "…" };
        spans.push(Span::styled(format!("{start}{ending}"), span.style));
        if !rest.is_empty() {
            break;
        }
    }
    Line { spans, ..line }
}

/// The line, with `…` in place of its middle if it is too long.
pub(crate) fn middle(whole: Line<'_>, width: usize) -> Line<'_> {
    if whole.width() <= width {
        return whole;
    }

    let (mut room, mut ending) = (width.saturating_sub(1) / 2, VecDeque::new());
    for span in whole.iter().rev() {
        let end = end_that_fits(&span.content, room);
        room -= end.width().min(room);
        ending.push_front(Span::styled(end.to_owned(), span.style));
        if end.len() < span.content.len() {
            break;
        }
    }

    let mut cut = line(whole, width - ending.iter().map(Span::width).sum::<usize>().min(width));
    cut.extend(ending);
    cut
}

/// As many whole words as fit, and `…` for the rest. A single word loses its middle.
pub(crate) fn words(whole: Span<'_>, width: usize) -> Line<'_> {
    match split(&whole.content, width.saturating_sub(1)).0.rsplit_once(' ') {
        Some((start, _)) if whole.width() > width => span(whole.style, format!("{start} …")).into(),
        _ => middle(whole.into(), width),
    }
}

/// The first line that fits, or else the last.
pub(crate) fn first_that_fits(
    candidates: impl IntoIterator<Item = Line<'static>>,
    width: u16,
) -> Line<'static> {
    let mut last = Line::default();
    for candidate in candidates {
        last = candidate;
        if last.width() <= width.into() {
            break;
        }
    }
    last
}

/// The end of `text`, after `…` if it is too long.
pub(crate) fn tail(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    format!("…{}", end_that_fits(text, width.saturating_sub(1)))
}

fn end_that_fits(text: &str, width: usize) -> &str {
    let mut used = 0;
    let fitting = text.grapheme_indices(true).rev().take_while(|(_, grapheme)| {
        used += grapheme.width();
        used <= width
    });
    &text[fitting.last().map_or(text.len(), |(at, _)| at)..]
}

/// Breaks at spaces, and inside a word only if it is longer than a line.
pub(crate) fn wrap(text: &str, width: u16) -> Vec<String> {
    if text.is_empty() {
        return Vec::new();
    }

    let options = textwrap::Options::new(usize::from(width).max(2))
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(Into::into).collect()
}

/// Breaks a line of code after a space or an `=`, and inside a word only if no line holds it. What follows is indented.
pub(crate) fn fold(line: Line<'static>, width: usize, indent: usize) -> Vec<Line<'static>> {
    if line.width() <= width {
        return vec![line];
    }

    let text = line.to_string();
    let mut spans: VecDeque<_> = line.iter().map(|span| (span.content.as_ref(), span.style)).collect();

    let (mut lines, mut done) = (Vec::new(), 0);
    while done < text.len() {
        let margin = if done == 0 { 0 } else { indent };
        let length = first_row(&text[done..], width.saturating_sub(margin), width.saturating_sub(indent));

        let mut row = Line::from(" ".repeat(margin));
        row.extend(take_bytes(&mut spans, length));
        lines.push(row);
        done += length;
    }
    lines
}

/// The length in bytes of what goes on one row.
fn first_row(text: &str, room: usize, next_room: usize) -> usize {
    const BREAKS: [char; 2] = [' ', '='];

    let (start, rest) = split(text, room);
    if start.is_empty() || rest.is_empty() {
        // A grapheme wider than a whole line would never be placed.
        return text.len();
    }

    let Some(word_start) = start.rfind(BREAKS).map(|at| at + 1) else { return start.len() };
    let (next_row, beyond) = split(&text[word_start..], next_room);
    let fits_next_row = beyond.is_empty() || next_row.contains(BREAKS);
    let is_only_margin = start[..word_start].trim().is_empty();
    if fits_next_row && !is_only_margin { word_start } else { start.len() }
}

fn take_bytes(spans: &mut VecDeque<(&str, Style)>, mut length: usize) -> Vec<Span<'static>> {
    let mut taken = Vec::new();
    while length > 0
        && let Some((text, style)) = spans.pop_front()
    {
        let (start, rest) = text.split_at(length.min(text.len()));
        taken.push(Span::styled(start.to_owned(), style));
        length -= start.len();
        if !rest.is_empty() {
            spans.push_front((rest, style));
        }
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_folds_between_words_and_loses_nothing() {
        let folded = |text: &str| -> Vec<String> {
            let spans: Vec<_> = text.split_inclusive('/').map(|part| Span::raw(part.to_owned())).collect();
            fold(spans.into(), 12, 2).iter().map(Line::to_string).collect()
        };
        assert_eq!(folded("sync to a/b/c/d/ now"), ["sync to ", "  a/b/c/d/ ", "  now"]);
        assert_eq!(folded("REGION='写/真/x'"), ["REGION=", "  '写/真/x'"]);
        assert_eq!(folded("a 0123456789/abcdef"), ["a 0123456789", "  /abcdef"]);
    }

    #[test]
    fn a_name_keeps_both_ends() {
        let name = |end: &'static str| Line::from_iter(["customer-", "uploads-production", end]);

        assert_eq!(middle(name("-eu"), 15).to_string(), "custome…tion-eu");
        assert_eq!(middle(name("-写真"), 8).to_string(), "custo…真");
        assert!((1..40).all(|width| middle(name("-写真"), width).width() <= width));
    }

    #[test]
    fn wide_characters_and_marks_are_never_split() {
        assert_eq!(line(Line::from("写真写真"), 6).to_string(), "写真…");
        assert_eq!(tail("ae\u{301}写真", 6), "ae\u{301}写真");
        assert_eq!(tail("abe\u{301}写真", 6), "…e\u{301}写真");
        assert_eq!(wrap("a bb 写真写真", 5), ["a bb", "写真", "写真"]);
    }
}
