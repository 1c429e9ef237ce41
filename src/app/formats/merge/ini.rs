//! The two AWS files, as Python's configparser reads them, and `rclone.conf`, as rclone does.
//!
//! In the AWS files a line that is indented more than a setting goes on with it, even if it looks like a heading.

use super::fresh::{Entry, Fresh, Place, Syntax};
use crate::app::formats::lines::{self, Line, Unreadable};
use std::ops::Range;

struct Reader<'a> {
    syntax: Syntax,
    fresh: &'a Fresh<'a>,
    place: Place,
    has_section: bool,
    is_in_ours: bool,
    /// The indent of the section's last setting.
    indent: Option<usize>,
}

pub(super) fn find_place(syntax: Syntax, file: &[u8], fresh: &Fresh<'_>) -> Result<Place, Unreadable> {
    let place = Place { entries: Vec::new(), insert_at: file.len(), margin: String::new(), heading_at: None };
    let mut reader = Reader { syntax, fresh, place, has_section: false, is_in_ours: false, indent: None };

    for line in lines::of(file) {
        match line.text.trim_ascii() {
            [] | [b'#' | b';', ..] => {}
            _ if reader.is_aws() && reader.indent.is_some_and(|above| line.indent() > above) => {
                reader.go_on(&line)?
            }
            [b'[', heading @ ..] => reader.open_section(&line, heading)?,
            _ => reader.read_setting(&line)?,
        }
    }
    Ok(reader.place)
}

impl Reader<'_> {
    fn is_aws(&self) -> bool {
        self.syntax != Syntax::Rclone
    }

    fn go_on(&mut self, line: &Line<'_>) -> Result<(), Unreadable> {
        let Some(above) = self.place.entries.last().filter(|_| self.is_in_ours) else { return Ok(()) };
        if self.fresh.sets(&above.name) {
            return Err(
                line.doubt("its indent makes this line a part of the setting above, which is to change")
            );
        }

        self.place.insert_at = line.next;
        Ok(())
    }

    /// `heading` is what follows the opening bracket.
    fn open_section(&mut self, line: &Line<'_>, heading: &[u8]) -> Result<(), Unreadable> {
        let end = heading.iter().position(|&byte| byte == b']');
        let (name, after) = heading.split_at(end.ok_or(line.doubt("this heading has no closing bracket"))?);
        let is_ours = self.is_ours(&String::from_utf8_lossy(name));

        let is_clear =
            if self.is_aws() { !is_ours || !after[1..].contains(&b']') } else { after.ends_with(b"]") };
        if !is_clear {
            return Err(line.doubt("readers disagree on what follows this heading"));
        }
        if is_ours && self.place.heading_at.is_some() {
            return Err(line.doubt("the section to change is here a second time"));
        }

        // Under a setting that is indented less, this heading would stop being one.
        if self.is_in_ours && self.place.entries.is_empty() {
            self.place.margin = margin_of(line);
        }
        if is_ours {
            (self.place.heading_at, self.place.insert_at) = (Some(line.start), line.next);
        }
        (self.has_section, self.is_in_ours, self.indent) = (true, is_ours, None);
        Ok(())
    }

    fn is_ours(&self, name: &str) -> bool {
        let wanted = self.fresh.heading.unwrap_or_default();
        match self.syntax {
            Syntax::AwsConfig => profile_in(name).is_some_and(|found| Some(found) == profile_in(wanted)),
            Syntax::Rclone => name.trim() == wanted,
            Syntax::AwsCredentials | Syntax::Dotenv => name == wanted,
        }
    }

    fn read_setting(&mut self, line: &Line<'_>) -> Result<(), Unreadable> {
        let sign =
            line.text.iter().position(|byte| b"=:".contains(byte)).filter(|&sign| sign > line.indent());
        let sign = sign.ok_or(line.doubt("this line is no [section], no name = value and no comment"))?;
        if !self.has_section {
            return Err(line.doubt("this setting comes before the first [section]"));
        }

        self.indent = Some(line.indent());
        if !self.is_in_ours {
            return Ok(());
        }

        let name = String::from_utf8_lossy(line.text[..sign].trim_ascii());
        let name =
            if self.is_aws() { name.to_ascii_lowercase() } else { name.trim_matches(['"', '`']).to_owned() };
        let value = self.value_after(line, sign);

        self.place.entries.push(Entry {
            name,
            line: line.number,
            span: line.start..line.next,
            value,
            lacks_sign: false,
        });
        (self.place.insert_at, self.place.margin) = (line.next, margin_of(line));
        Ok(())
    }

    /// Neither reader knows a comment after a value, and only rclone knows quotes.
    fn value_after(&self, line: &Line<'_>, sign: usize) -> Range<usize> {
        let padded = line.text[sign + 1..].trim_ascii_start();
        let (start, value) = (line.end - padded.len(), padded.trim_ascii_end());

        let surrounds = |quote: &&[u8]| value.strip_prefix(*quote).is_some_and(|rest| rest.ends_with(quote));
        let quotes: [&[u8]; 2] = [b"\"\"\"", b"`"];
        let quote = quotes.into_iter().find(surrounds).filter(|_| !self.is_aws()).unwrap_or_default();
        start + quote.len()..start + value.len() - quote.len()
    }
}

/// The profile that a heading of `~/.aws/config` stands for.
fn profile_in(heading: &str) -> Option<&str> {
    match heading.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["profile", name] if heading.starts_with("profile") => Some(name.trim_matches(['"', '\''])),
        _ => (heading == "default").then_some(heading),
    }
}

fn margin_of(line: &Line<'_>) -> String {
    String::from_utf8_lossy(&line.text[..line.indent()]).into_owned()
}
