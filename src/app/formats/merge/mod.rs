//! Puts our settings into a file of someone else's, and leaves every other byte as it is.
//!
//! It works on bytes, so that a comment in a legacy code page stays what it was.

mod dotenv;
mod fresh;
mod ini;

pub(crate) use fresh::Syntax;

use super::lines::{self, Line, Unreadable};
use fresh::{Entry, Fresh, Place};
use std::ops::Range;
use zeroize::Zeroizing;

pub(crate) struct Merged {
    pub bytes: Zeroizing<Vec<u8>>,
    /// Our section's heading, without its brackets. A `.env` file has none.
    pub section: Option<String>,
    /// What our section held before, or all of a `.env` file's variables.
    pub found: Vec<Found>,
    pub added: Vec<String>,
}

pub(crate) struct Found {
    pub name: String,
    pub line: usize,
    pub value: Zeroizing<String>,
    /// Its lines in the old file, if its value has been changed.
    pub overwritten: Option<Range<usize>>,
}

struct Edit {
    replaced: Range<usize>,
    text: Zeroizing<String>,
}

/// `output` is r2mint's text in that syntax. `remark` is a comment that only some outputs end in.
pub(crate) fn merge(syntax: Syntax, old: &[u8], output: &str, remark: &str) -> Result<Merged, Unreadable> {
    lines::refuse_unless_text(old)?;
    let fresh = Fresh::of(output);
    let place = match syntax {
        Syntax::Dotenv => dotenv::find_place(old, &fresh)?,
        _ => ini::find_place(syntax, old, &fresh)?,
    };
    refuse_many_repeats(&place.entries, &fresh)?;

    let (mut edits, mut found) = (Vec::new(), Vec::new());
    for entry in &place.entries {
        let value = Zeroizing::new(String::from_utf8_lossy(&old[entry.value.clone()]).into_owned());
        let new_value = fresh.value_of(&entry.name).filter(|new| new != &value.as_str());

        let sign = if entry.lacks_sign { "=" } else { "" };
        edits.extend(new_value.map(|new| Edit::new(entry.value.clone(), [sign, new].concat())));
        let overwritten = new_value.map(|_| entry.span.clone());
        found.push(Found { name: entry.name.clone(), line: entry.line, value, overwritten });
    }

    let is_missing = |(name, _): &(&str, &str)| !place.entries.iter().any(|entry| entry.name == *name);
    let missing: Vec<_> = fresh.settings.iter().copied().filter(is_missing).collect();
    if !missing.is_empty() {
        edits.push(addition(old, &place, &fresh, &missing));
    }
    edits.extend(dated_comment(old, &place, &fresh));
    edits.extend(outdated_remark(old, &place, remark).filter(|_| !output.contains(remark)));

    Ok(Merged {
        bytes: apply(old, edits),
        section: fresh.heading.map(str::to_owned),
        found,
        added: missing.iter().map(|(name, _)| (*name).to_owned()).collect(),
    })
}

fn addition(old: &[u8], place: &Place, fresh: &Fresh<'_>, missing: &[(&str, &str)]) -> Edit {
    let (before, line_end) = (&old[..place.insert_at], lines::line_end_of(old));
    let last_line = lines::of(before).last();
    let mut pieces = Vec::new();

    if last_line.as_ref().is_some_and(|line| line.end == before.len()) {
        pieces.push(line_end);
    }
    let last_text = last_line.map(|line| line.text).unwrap_or_default();
    match fresh.heading {
        Some(heading) if place.heading_at.is_none() => {
            pieces.extend((!last_text.trim_ascii().is_empty()).then_some(line_end));
            pieces.extend(["[", heading, "]", line_end]);
        }
        // A shell would join our first line to that one.
        None if last_text.ends_with(b"\\") => pieces.push(line_end),
        _ => {}
    }

    let sign = if fresh.heading.is_some() { " = " } else { "=" };
    for &(name, value) in missing {
        pieces.extend([&place.margin, name, sign, value, line_end]);
    }
    Edit::new(place.insert_at..place.insert_at, pieces.concat())
}

/// A file that r2mint began names the bucket and the expiry above the section, and that must stay true.
fn dated_comment(old: &[u8], place: &Place, fresh: &Fresh<'_>) -> Option<Edit> {
    let (comment, start) = fresh.dated_comment()?;
    let above: Vec<Line<'_>> = lines::of(&old[..place.heading_at?]).collect();

    let mut comments = above.iter().rev().take_while(|line| line.text.starts_with(b"#"));
    let own = comments.find(|line| line.text.starts_with(start.as_bytes()) && line.text.ends_with(b"Z."))?;
    Some(Edit::new(own.start..own.end, comment.to_owned()))
}

fn outdated_remark(old: &[u8], place: &Place, remark: &str) -> Option<Edit> {
    let line = lines::of(old).find(|line| line.start == place.insert_at)?;
    (line.text == remark.as_bytes()).then(|| Edit::new(line.start..line.next, String::new()))
}

impl Edit {
    fn new(replaced: Range<usize>, text: String) -> Self {
        Self { replaced, text: Zeroizing::new(text) }
    }
}

fn apply(old: &[u8], mut edits: Vec<Edit>) -> Zeroizing<Vec<u8>> {
    edits.sort_by_key(|edit| edit.replaced.start);

    // Room for all of it, so that growing leaves no unwiped copy behind.
    let added: usize = edits.iter().map(|edit| edit.text.len()).sum();
    let mut new = Zeroizing::new(Vec::with_capacity(old.len() + added));

    let mut copied = 0;
    for Edit { replaced, text } in &edits {
        new.extend_from_slice(&old[copied..replaced.start]);
        new.extend_from_slice(text.as_bytes());
        copied = replaced.end;
    }
    new.extend_from_slice(&old[copied..]);
    new
}

/// Each repeat of a setting gets a copy of its value, and a token may have 64 KiB.
fn refuse_many_repeats(entries: &[Entry], fresh: &Fresh<'_>) -> Result<(), Unreadable> {
    const MOST_SETTINGS_OF_OURS: usize = 100;

    match entries.iter().filter(|entry| fresh.sets(&entry.name)).nth(MOST_SETTINGS_OF_OURS) {
        Some(entry) => {
            Err(Unreadable { line: entry.line, cause: "the settings to change are repeated over 100 times" })
        }
        None => Ok(()),
    }
}
