//! Every command by name, with its key.

use crate::app::tui::commands::{self, Command};
use crate::app::tui::component::Context;
use crate::app::tui::dialogs::pick::{Entry, Pick};
use crate::app::tui::key::Key::{self, Char, Enter};

pub(crate) fn open(cx: &mut Context<'_>) {
    cx.open(palette());
}

fn palette() -> Pick<&'static Command> {
    let entry = |command: &'static Command| {
        let key = command.keys.first().map(Key::to_string).unwrap_or_default();
        Entry { other_names: command.words, ..Entry::new(command.name, key, command) }
    };
    let entries = commands::TABLE.iter().filter(|command| command.keys != [Char(':')]).map(entry).collect();
    Pick::new("Commands", "type a few letters of one", entries)
        .on(&[Enter], "choose", |command, cx| command.start(cx))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(word: &str) -> &'static str {
        palette().typing(word).selected().unwrap().value.word()
    }

    #[test]
    fn the_word_that_messages_name_finds_its_command_first() {
        for command in palette().entries().iter().map(|entry| entry.value) {
            assert_eq!(found(command.word()), command.word());
        }
    }

    #[test]
    fn so_does_the_word_that_people_use() {
        let typed = ["diff", "revert", "share", "share url", "leak", "login", "Expiry", "adobj"];
        assert_eq!(typed.map(found).join(" "), "compare compare note link revoke connect lifetime object");
    }
}
