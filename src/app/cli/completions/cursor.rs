//! What the word under the cursor is for, by the same definitions that parse it.

use super::line::Line;
use clap::{Arg, Command};

pub(super) struct Cursor<'a> {
    pub command: &'a Command,
    pub wanted: Wanted<'a>,
    /// The values that stand before the cursor.
    pub given: Vec<(&'a Arg, &'a str)>,
    pub word: &'a str,
}

#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Subcommand,
    Flag,
    /// The text is what the word has before the value, such as `--format=`.
    Value(&'a Arg, &'a str),
    /// All after the `--` of `exec` or `learn`.
    OtherProgram,
}

impl<'a> Cursor<'a> {
    pub fn in_line(program: &'a Command, line: &'a Line) -> Self {
        let mut cursor =
            Self { command: program, wanted: Wanted::Flag, given: Vec::new(), word: &line.current };
        let (mut waiting, mut has_no_more_flags) = (None, false);

        // fish includes the variables that are set for the command.
        let words = line.finished.iter().skip_while(|word| word.contains('=')).skip(1);
        for word in words {
            if let Some(flag) = waiting.take() {
                cursor.given.push((flag, word));
            } else if has_no_more_flags || !is_flag(word) {
                cursor.take_positional(word);
            } else if word == "--" {
                has_no_more_flags = true;
            } else {
                match cursor.flag_with_value(word) {
                    Some((flag, None)) => waiting = Some(flag),
                    Some((flag, Some(value))) => cursor.given.push((flag, value)),
                    None => {}
                }
            }
        }

        cursor.wanted = match waiting {
            Some(flag) => Wanted::Value(flag, ""),
            None => cursor.wanted_by_word(has_no_more_flags),
        };
        cursor
    }

    fn wanted_by_word(&self, has_no_more_flags: bool) -> Wanted<'a> {
        if has_no_more_flags && self.command.get_positionals().any(Arg::is_last_set) {
            return Wanted::OtherProgram;
        }

        if self.word.starts_with('-') && !has_no_more_flags {
            return match self.flag_with_value(self.word) {
                Some((flag, Some(value))) => Wanted::Value(flag, &self.word[..self.word.len() - value.len()]),
                _ => Wanted::Flag,
            };
        }

        match self.next_positional() {
            Some(positional) => Wanted::Value(positional, ""),
            None if self.command.has_subcommands() => Wanted::Subcommand,
            None => Wanted::Flag,
        }
    }

    fn take_positional(&mut self, word: &'a str) {
        match self.command.find_subcommand(word) {
            Some(command) => self.command = command,
            None => self.given.extend(self.next_positional().map(|positional| (positional, word))),
        }
    }

    fn next_positional(&self) -> Option<&'a Arg> {
        self.command
            .get_positionals()
            .find(|positional| !positional.is_last_set() && self.has_room_for(positional))
    }

    pub fn has_room_for(&self, argument: &Arg) -> bool {
        let repeats = matches!(argument.get_action(), clap::ArgAction::Append);
        repeats || self.given.iter().all(|(given, _)| given.get_id() != argument.get_id())
    }

    /// If the word is a flag that takes a value: that flag, and the value if it is in the same word.
    fn flag_with_value(&self, word: &'a str) -> Option<(&'a Arg, Option<&'a str>)> {
        let mut flags = self.command.get_opts();
        if let Some(long) = word.strip_prefix("--") {
            let (name, value) =
                long.split_once('=').map_or((long, None), |(name, value)| (name, Some(value)));
            return Some((flags.find(|flag| flag.get_long() == Some(name))?, value));
        }

        let letter = word.chars().nth(1)?;
        let flag = flags.find(|flag| flag.get_short() == Some(letter))?;

        let rest = &word[1 + letter.len_utf8()..];
        Some((flag, (!rest.is_empty()).then(|| rest.strip_prefix('=').unwrap_or(rest))))
    }
}

fn is_flag(word: &str) -> bool {
    word.starts_with('-') && word != "-"
}
