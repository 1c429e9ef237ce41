//! A review as Markdown. Whatever comes from a policy or a file's name stands in code, where nothing is markup.

use super::folders::conclusion;
use super::report::Entry;
use crate::text::count;

/// GitHub takes 65,536 characters in a comment.
const MOST_BYTES: usize = 60_000;
/// So that one long policy leaves room for the others.
const MOST_BYTES_OF_ONE: usize = 8_000;

/// What needs a review comes first. What is the same is only counted.
pub(super) fn summary(entries: &[Entry]) -> String {
    let (same, mut changed): (Vec<&Entry>, Vec<&Entry>) =
        entries.iter().partition(|entry| entry.verdict == "same");
    changed.sort_by_key(|entry| entry.passes);

    let mut text = format!("## {}\n", conclusion(entries));
    for (number, entry) in changed.iter().enumerate() {
        let section = section(entry);
        if text.len() + section.len() > MOST_BYTES {
            let left = count(changed.len() - number, "more change");
            text +=
                &format!("\n**Not shown, for length: {left}.** Run `r2mint diff` without `--markdown`.\n");
            break;
        }
        text += &section;
    }

    if !same.is_empty() {
        text += &format!("\nThe same as before: {}.\n", count(same.len(), "file"));
    }
    text
}

fn section(entry: &Entry) -> String {
    let mark = if entry.passes { "✅" } else { "❌" };
    let heading = format!("\n### {mark} {}: {}\n", entry.verdict, code_span(&entry.name));

    let changes = entry.lines.iter().map(|line| format!("{} {}", line.lead, line.words));
    let sentences =
        entry.sentences.iter().flat_map(|sentence| sentence.lines()).map(|line| format!("# {line}"));
    let lines: Vec<String> = changes.chain(sentences).collect();
    if lines.is_empty() {
        return heading;
    }

    let body = shortened(&lines);
    let fence = backticks_beyond(&body, 3);
    format!("{heading}\n{fence}diff\n{body}{fence}\n")
}

fn shortened(lines: &[String]) -> String {
    let mut body = String::new();
    for (number, line) in lines.iter().enumerate() {
        if body.len() + line.len() > MOST_BYTES_OF_ONE {
            return body
                + &format!("! Not shown, for length: {}\n", count(lines.len() - number, "more line"));
        }
        body.extend([line, "\n"]);
    }
    body
}

fn code_span(text: &str) -> String {
    let marks = backticks_beyond(text, 1);
    // Markdown drops one space from each end, which keeps a backtick apart from the marks.
    let space = if text.contains('`') { " " } else { "" };
    format!("{marks}{space}{text}{space}{marks}")
}

/// More backticks than the text has in a row, so that it cannot close them.
fn backticks_beyond(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}
