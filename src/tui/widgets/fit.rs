//! Fits text to columns, by whole graphemes and their width on the screen.

use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// Whether each byte is one column. Most text is, and measuring by grapheme takes far longer.
pub(crate) fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

/// The longest start of `text` that fits, and the rest.
pub(crate) fn split(text: &str, width: usize) -> (&str, &str) {
    // The character after the cut counts, since it could be a mark on the one before.
    if text.get(..text.len().min(width.saturating_add(1))).is_some_and(is_plain) {
        return text.split_at(width.min(text.len()));
    }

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
        spans.push(Span::styled(
            if rest.is_empty() { start.to_owned() } else { format!("{start}…") },
            span.style,
        ));
        if !rest.is_empty() {
            break;
        }
    }
    Line { spans, ..line }
}

/// Or else the last.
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
    let mut used = 1;
    let fitting = text.grapheme_indices(true).rev().take_while(|(_, grapheme)| {
        used += grapheme.width();
        used <= width
    });
    format!("…{}", &text[fitting.last().map_or(text.len(), |(at, _)| at)..])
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

/// Breaks a line of code at a space near its end, or else where it is full, and indents what follows.
pub(crate) fn fold(line: Line<'static>, width: usize, indent: usize) -> Vec<Line<'static>> {
    if line.width() <= width {
        return vec![line];
    }
    let (mut lines, mut current, mut room) = (Vec::new(), Line::default(), width);
    for span in &line.spans {
        let mut rest = span.content.as_ref();
        loop {
            let (start, after) = split(rest, room);
            // A grapheme wider than a whole line would never be placed.
            let is_stuck = start.is_empty() && room >= width - indent;
            let space = start
                .rfind(' ')
                .filter(|at| !after.is_empty() && !after.starts_with(' ') && start.len() - at < 14);
            let (start, after) =
                rest.split_at(if is_stuck { rest.len() } else { space.map_or(start.len(), |at| at + 1) });
            current.push_span(Span::styled(start.to_owned(), span.style));
            (room, rest) = (room.saturating_sub(start.width()), after);
            if rest.is_empty() {
                break;
            }
            lines.push(std::mem::replace(&mut current, Line::from(" ".repeat(indent))));
            room = width - indent;
        }
    }
    lines.push(current);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_and_marks_are_never_split() {
        assert_eq!(line(Line::from("写真写真"), 6).to_string(), "写真…");
        assert_eq!(tail("ae\u{301}写真", 6), "ae\u{301}写真");
        assert_eq!(tail("abe\u{301}写真", 6), "…e\u{301}写真");
        assert_eq!(wrap("a bb 写真写真", 5), ["a bb", "写真", "写真"]);
    }
}
