//! The command's terminal, in memory. Only cells come out of it, so nothing that the command prints reaches ours.

use super::typing::{self, Modes};
use crate::app::os::hosting::{Output, Size};
use crate::app::os::known_secrets::Secrets;
use crate::app::tui::message::Input;
use crate::app::tui::news::Picture;
use crate::secret::shape::is_word_char;
use ratatui::layout::Position;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};
use std::num::NonZeroU16;
use std::time::{Duration, Instant};

const SCROLLBACK_ROWS: usize = 1000;

/// At one look. What came before would scroll out of sight anyway.
const MOST_BYTES_READ: usize = 128 << 10;

/// Eight bytes can ask for 65,535 characters, so the time is looked at after each piece.
const PIECE_BYTES: usize = 256;
const LONGEST_LOOK: Duration = Duration::from_millis(200);
const MOST_ANSWER_BYTES: usize = 256;

/// It ends a sequence whose rest was skipped, and takes any colour off.
const AFTER_A_GAP: &[u8] = b"\x18\x1b[m";

pub(super) struct Emulator {
    parser: vt100::Parser<Answers>,
    secrets: Secrets,
    has_changed: bool,
    has_skipped: bool,
}

/// To the questions that a shell or a prompt waits for. None repeats anything that the command chose.
#[derive(Default)]
struct Answers(Vec<u8>);

impl vt100::Callbacks for Answers {
    fn unhandled_csi(
        &mut self,
        screen: &mut vt100::Screen,
        mark: Option<u8>,
        _: Option<u8>,
        numbers: &[&[u16]],
        last: char,
    ) {
        let (row, column) = screen.cursor_position();
        let answer = match (mark, numbers, last) {
            (None, [[6]], 'n') => format!("\x1b[{};{}R", row + 1, column + 1),
            (None, [[5]], 'n') => "\x1b[0n".into(),
            (None, [] | [[0]], 'c') => "\x1b[?1;2c".into(),
            _ => return,
        };

        if self.0.len() < MOST_ANSWER_BYTES {
            self.0.extend(answer.bytes());
        }
    }
}

impl Emulator {
    pub fn new(size: Size, secrets: Secrets) -> Self {
        let (rows, columns) = (cells(size.rows), cells(size.columns));
        let parser = vt100::Parser::new_with_callbacks(rows, columns, SCROLLBACK_ROWS, Answers::default());

        Self { parser, secrets, has_changed: false, has_skipped: false }
    }

    /// Returns what to answer the command.
    pub fn feed(&mut self, output: &Output, has_terminal: bool) -> Vec<u8> {
        let bytes = &output.bytes;
        let last_rows = memchr::memrchr_iter(b'\n', bytes).nth(SCROLLBACK_ROWS).unwrap_or(0);
        let start = last_rows.max(bytes.len().saturating_sub(MOST_BYTES_READ));

        if output.has_gap || start > 0 {
            self.has_skipped = true;
            self.parser.process(AFTER_A_GAP);
        }
        let started = Instant::now();
        for piece in bytes[start..].chunks(PIECE_BYTES) {
            if started.elapsed() > LONGEST_LOOK {
                self.has_skipped = true;
                self.parser.process(AFTER_A_GAP);
                self.show(&bytes[bytes.len() - PIECE_BYTES..], has_terminal);
                break;
            }
            self.show(piece, has_terminal);
        }

        std::mem::take(&mut self.parser.callbacks_mut().0)
    }

    /// Returns what to send the command.
    pub fn typed(&mut self, input: &Input, has_terminal: bool) -> Vec<u8> {
        self.scroll(isize::MAX);

        let screen = self.parser.screen();
        let modes = Modes {
            application_cursor: screen.application_cursor(),
            bracketed_paste: screen.bracketed_paste(),
        };
        let text = typing::encode(input, modes);
        if has_terminal {
            return text.into_bytes();
        }

        // Nothing between a pipe and its reader edits the line, or echoes it.
        let text = text.replace('\r', "\n");
        self.show(text.as_bytes(), has_terminal);
        text.into_bytes()
    }

    pub fn resize(&mut self, size: Size) {
        self.parser.set_size(cells(size.rows), cells(size.columns));
        self.has_changed = true;
    }

    pub fn scroll(&mut self, rows: isize) {
        let before = self.parser.screen().scrollback();

        self.parser.screen_mut().set_scrollback(before.saturating_add_signed(rows.saturating_neg()));
        self.has_changed |= self.parser.screen().scrollback() != before;
    }

    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// `None` if it is as it was last time.
    pub fn new_picture(&mut self) -> Option<Picture> {
        if !std::mem::take(&mut self.has_changed) {
            return None;
        }

        let screen = self.parser.screen();
        let rows: Vec<Vec<&vt100::Cell>> =
            (0..screen.size().0.get()).map(|row| used_cells(screen, row)).collect();
        let mut hidden = self.hidden_cells(&rows).into_iter();
        let (row, column) = screen.cursor_position();

        Some(Picture {
            lines: rows.iter().map(|cells| line(cells, &mut hidden)).collect(),
            cursor: (!screen.hide_cursor() && screen.scrollback() == 0).then(|| Position::new(column, row)),
            rows_back: screen.scrollback(),
            has_skipped: self.has_skipped,
        })
    }

    fn show(&mut self, bytes: &[u8], has_terminal: bool) {
        self.has_changed |= !bytes.is_empty();
        if has_terminal {
            return self.parser.process(bytes);
        }

        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.parser.process(line);
            self.parser.process(if line.ends_with(b"\n") { b"\r" } else { b"" });
        }
    }

    /// The rows are read as one text, since a secret may be wrapped, and drawn in several colours.
    fn hidden_cells(&self, rows: &[Vec<&vt100::Cell>]) -> Vec<bool> {
        let letter =
            |cell: &&vt100::Cell| cell.contents().chars().next().filter(|&c| is_word_char(c)).unwrap_or(' ');
        let text: String = rows.iter().flatten().map(letter).collect();

        let of_word = |word: &str| self.secrets.places_in(word).into_iter().chain([false]);
        text.split(' ').flat_map(of_word).collect()
    }
}

fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count).unwrap_or(NonZeroU16::MIN)
}

fn used_cells(screen: &vt100::Screen, row: u16) -> Vec<&vt100::Cell> {
    let all = (0..screen.size().1.get()).filter_map(|column| screen.cell(row, column));
    let mut cells: Vec<_> = all.filter(|cell| !cell.is_wide_continuation()).collect();

    let is_seen = |cell: &&vt100::Cell| {
        !cell.contents().trim().is_empty() || cell.inverse() || cell.bgcolor() != vt100::Color::Default
    };
    cells.truncate(cells.iter().rposition(is_seen).map_or(0, |last| last + 1));
    cells
}

fn line(cells: &[&vt100::Cell], hidden: &mut impl Iterator<Item = bool>) -> Line<'static> {
    let mut spans: Vec<Span<'static>> = Vec::new();

    for (cell, is_hidden) in cells.iter().zip(hidden) {
        let text = match cell.contents() {
            _ if is_hidden => "•",
            // Tools print other spaces than the usual one, which would be spelled out.
            text if text.trim().is_empty() && !cell.is_wide() => " ",
            text => text,
        };

        match (spans.last_mut(), style(cell)) {
            (Some(last), style) if last.style == style => last.content.to_mut().push_str(text),
            (_, style) => spans.push(Span::styled(text.to_owned(), style)),
        }
    }

    spans.into()
}

fn style(cell: &vt100::Cell) -> Style {
    let colour = |colour| match colour {
        vt100::Color::Default => Color::Reset,
        vt100::Color::Idx(index) => Color::Indexed(index),
        vt100::Color::Rgb(red, green, blue) => Color::Rgb(red, green, blue),
    };
    let marks = [
        (cell.bold(), Modifier::BOLD),
        (cell.dim(), Modifier::DIM),
        (cell.italic(), Modifier::ITALIC),
        (cell.underline(), Modifier::UNDERLINED),
        (cell.inverse(), Modifier::REVERSED),
    ];

    let modifiers = marks.into_iter().filter_map(|(is_on, modifier)| is_on.then_some(modifier)).collect();
    Style::new().fg(colour(cell.fgcolor())).bg(colour(cell.bgcolor())).add_modifier(modifiers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::random;
    use crate::secret::Secret;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    const SECRET: &str = "00112233445566778899aabbccddeeff0123456789abcdeffedcba9876543210";

    fn emulator(rows: u16, columns: u16) -> Emulator {
        Emulator::new(Size { rows, columns }, Secrets::default().and([&Secret::from(SECRET)]))
    }

    fn shown(emulator: &mut Emulator, bytes: &[u8]) -> String {
        emulator.feed(&Output { bytes: bytes.into(), ..Output::default() }, true);

        emulator.new_picture().unwrap_or_default().lines.iter().map(|line| format!("{line}|")).collect()
    }

    #[test]
    fn the_secret_is_hidden_when_it_is_wrapped_coloured_or_half_scrolled_away() {
        let coloured = format!("key={}\x1b[31m{}\r\n{} end", &SECRET[..9], &SECRET[9..30], &SECRET[30..]);

        assert_eq!(shown(&mut emulator(9, 20), coloured.as_bytes()).replace(['•', '|'], ""), "key= end");
        assert_eq!(shown(&mut emulator(1, 25), SECRET.as_bytes()), "•".repeat(14) + "|");
    }

    #[test]
    fn a_few_bytes_that_ask_for_endless_work_are_skipped_and_their_end_is_shown() {
        let flood = format!("{}{}end", "a\x1b[65535b".repeat(14_000), "\r\n".repeat(PIECE_BYTES));
        let mut emulator = emulator(3, 10);

        assert!(shown(&mut emulator, flood.as_bytes()).ends_with("|end|") && emulator.has_skipped);
    }

    #[test]
    fn a_question_gets_a_fixed_answer_and_pipes_get_their_line_ends() {
        let mut emulator = emulator(3, 10);
        let output = Output {
            bytes: b"ab\ncd\x1b[6n\x1b]2;title\x07\x1b[21t\x1b]52;c;?\x07".into(),
            ..Output::default()
        };

        assert_eq!(emulator.feed(&output, false), b"\x1b[2;3R");
    }

    #[test]
    fn no_output_at_any_size_leaves_the_pane() {
        const PIECES: &[&str] = &[
            "\x1b[",
            "\x1b]",
            "\x1bP",
            "\x1b",
            ";",
            "?",
            "0",
            "1",
            "2",
            "9999",
            "1049",
            "6",
            "H",
            "J",
            "K",
            "L",
            "M",
            "P",
            "@",
            "X",
            "S",
            "T",
            "r",
            "h",
            "l",
            "m",
            "n",
            "A",
            "C",
            "7",
            "8",
            "c",
            "写",
            "e\u{301}",
            "\u{200d}",
            "\u{9b}",
            "\r",
            "\n",
            "\t",
            "\x08",
            "\x07",
            "long text",
        ];
        let steps = vec((vec(select(PIECES), 0..40), 1..6_u16, 2..12_u16, -3..3_isize), 1..8);

        let property = |steps: Vec<(Vec<&str>, u16, u16, isize)>| {
            let mut emulator = emulator(4, 8);
            for (pieces, rows, columns, scroll) in steps {
                emulator.resize(Size { rows, columns });
                emulator.scroll(scroll);

                let text = shown(&mut emulator, pieces.concat().as_bytes());
                prop_assert!(!text.contains(char::is_control), "{:?}", text);
                prop_assert_eq!(text.matches('|').count(), usize::from(rows));
            }
            Ok(())
        };
        random::runner(3000).run(&steps, property).unwrap();
    }
}
