//! Results go to standard output, everything else to standard error.

use crate::app::formats::notation::printable_json;
use crate::error::Severity;
use crate::text::printable;
use crate::{Error, Finding, Result};
use std::io::{self, IsTerminal, Write};
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy)]
pub(super) enum Tone {
    Good,
    Bad,
    Strong,
}

/// Whether a stream takes colour.
#[derive(Clone, Copy)]
pub(super) struct Paint(bool);

impl Paint {
    pub fn for_results() -> Self {
        Self::of(&io::stdout())
    }

    fn of(stream: &impl IsTerminal) -> Self {
        let is_unwanted = crate::app::os::variable("NO_COLOR").is_some()
            || std::env::var_os("TERM").map_or(cfg!(windows), |name| name == "dumb");
        Self(stream.is_terminal() && !is_unwanted)
    }

    pub fn on(self, tone: Tone, text: &str) -> String {
        let code = match tone {
            Tone::Good => "1;32",
            Tone::Bad => "1;31",
            Tone::Strong => "1",
        };
        if self.0 { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_owned() }
    }

    pub fn finding(self, finding: &Finding) -> String {
        let label = match finding.severity() {
            Severity::Error => self.on(Tone::Bad, "error:"),
            Severity::Warning => self.on(Tone::Strong, "warning:"),
            Severity::Note => "note:".to_owned(),
        };
        let help = help(finding)
            .map_or_else(String::new, |help| format!("\n  {} {help}", self.on(Tone::Good, "fix:")));
        format!("{label} {}{help}", finding.headline())
    }

    /// Columns under a header. The cells may be anyone's text.
    pub fn table<const N: usize>(self, header: [&str; N], rows: &[[String; N]]) -> String {
        self.table_that_fits(header, rows, &[])
    }

    /// On a narrow terminal, the `spare` columns go, in that order. A pipe gets them all.
    pub fn table_that_fits<const N: usize>(
        self,
        header: [&str; N],
        rows: &[[String; N]],
        spare: &[&str],
    ) -> String {
        let shown = rows.iter().map(|row| row.each_ref().map(|cell| printable(cell)));
        let rows: Vec<_> = std::iter::once(header.map(Into::into)).chain(shown).collect();
        let widths: [usize; N] =
            std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));

        let mut kept: Vec<usize> = (0..N).collect();
        for name in spare {
            let width = kept.iter().map(|&column| widths[column] + 2).sum::<usize>() - 2;
            if terminal_width().is_some_and(|room| width > room) {
                kept.retain(|&column| header[column] != *name);
            }
        }

        let mut table = String::new();
        for (index, row) in rows.iter().enumerate() {
            let padded = kept
                .iter()
                .map(|&column| (&row[column], widths[column]))
                .map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width() + 2)));
            let line = padded.collect::<String>();
            table +=
                &if index == 0 { self.on(Tone::Strong, line.trim_end()) } else { line.trim_end().to_owned() };
            table.push('\n');
        }
        table
    }
}

/// `false` if the reader has gone, which ends a command quietly.
pub(super) fn write_results(bytes: &[u8]) -> Result<bool> {
    write_to(&mut io::stdout().lock(), bytes)
}

pub(super) fn write_to(output: &mut impl Write, bytes: &[u8]) -> Result<bool> {
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => {
            Err(Error::outside(format!("cannot write the output: {error}"), "check the free space"))
        }
    }
}

/// `None` unless the results go to a terminal that knows its size.
fn terminal_width() -> Option<usize> {
    let (columns, _) = io::stdout().is_terminal().then(crossterm::terminal::size)?.ok()?;
    (columns >= 20).then_some(columns.into())
}

/// Sentences broken between words for a terminal, and left on one line for a pipe.
pub(super) fn wrapped(sentences: &str) -> String {
    indented(sentences, "")
}

/// Like [`wrapped`], with `indent` before each line.
pub(super) fn indented(sentences: &str, indent: &str) -> String {
    const EASY_WIDTH: usize = 100;

    match terminal_width() {
        Some(columns) => {
            let options = textwrap::Options::new(columns.min(EASY_WIDTH))
                .initial_indent(indent)
                .subsequent_indent(indent);
            textwrap::fill(
                sentences,
                options.break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation),
            )
        }
        None => format!("{indent}{sentences}"),
    }
}

pub(super) fn print(text: &str) -> Result<()> {
    write_results(text.as_bytes()).map(drop)
}

pub(super) fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&printable_json(&format!("{value:#}\n")))
}

pub(super) fn say(line: &str) {
    // With standard error gone, there is nobody to tell.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// The same for whole sentences, which a narrow terminal would break inside a word or an ID.
pub(super) fn explain(sentences: &str) {
    say(&wrapped(sentences));
}

pub(super) fn report(finding: &Finding) {
    say(&worded(finding));
}

/// As it is shown on standard error.
pub(super) fn worded(finding: &Finding) -> String {
    Paint::of(&io::stderr()).finding(finding)
}

pub(super) fn help(finding: &Finding) -> Option<String> {
    finding.help_in(super::remedy::words)
}

/// For a finding that is quoted inside another.
pub(super) fn one_line(finding: &Finding) -> String {
    finding.line_in("; ", super::remedy::words)
}

pub(super) fn finding_json(finding: &Finding) -> serde_json::Value {
    serde_json::json!({
        "severity": if finding.is_warning() { "warning" } else { "error" },
        "name": finding.name(),
        "line": finding.line(),
        "message": finding.message(),
        "help": help(finding),
    })
}
