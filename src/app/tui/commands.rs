//! The one table of the builder's commands. The keys that act anywhere, the palette and the help all read it.

use super::component::{Context, Request, Run};
use super::dialogs::library::{self, Tab};
use super::dialogs::{browser, buckets, connect, ledger, path_editor, run, start};
use super::flows::{
    compare, copying, editing, help, import, minting, opening, palette, parent, profiles, proving, saving,
    settings, trial, verify, widening,
};
use super::key::Hint;
use super::key::Key::{self, Char};
use super::panels::Panels;
use super::then::Then;
use super::workspace::Update;

pub(crate) struct Command {
    /// Most have none, and are found in the palette.
    pub keys: &'static [Key],
    pub name: &'static str,
    /// What people call it. The first stands for it in the footer, and after a `:` in messages.
    pub words: &'static str,
    run: Run,
    /// Whether it acts on the policy, which the start screen hides.
    needs_form: bool,
}

const fn on_policy(keys: &'static [Key], name: &'static str, words: &'static str, run: Run) -> Command {
    Command { keys, name, words, run, needs_form: true }
}

const fn anywhere(keys: &'static [Key], name: &'static str, words: &'static str, run: Run) -> Command {
    Command { keys, name, words, run, needs_form: false }
}

pub(crate) const TABLE: &[Command] = &[
    on_policy(&[Char('c')], "copy, print or write", "copy export clipboard mint yank env", copying::open),
    on_policy(&[Char('s')], "save", "save write", |cx| saving::save(Then::nothing(), cx)),
    on_policy(&[Char('S')], "save under a new name", "as", |cx| saving::save_as(Then::nothing(), cx)),
    on_policy(&[Char('p')], "add a prefix", "prefix folder directory path", path_editor::add_prefix),
    on_policy(&[Char('o')], "add an object", "object file key path", path_editor::add_object),
    on_policy(&[Char('b')], "browse the bucket", "browse explore tree ls", browser::open),
    on_policy(&[Char('!')], "run a command under it", "run job exec shell learn", run::ask_for_command),
    anywhere(&[Char('L')], "library of policies", "library open list search rename", |cx| Tab::All.open(cx)),
    anywhere(&[Char('H')], "who holds what", "holders history ledger audit live", ledger::open),
    on_policy(&[Char('E')], "edit as text, in $EDITOR", "editor vim nano toml source", editing::open_editor),
    on_policy(&[Char('u')], "undo", "undo", |cx| cx.update(Update::Undo)),
    on_policy(&[Char('U')], "redo", "redo", |cx| cx.update(Update::Redo)),
    on_policy(&[Char('v')], "to the preview and back", "preview jwt claims", |cx| cx.call(Panels::flip)),
    anywhere(&[Char(':')], "find a command", "commands", palette::open),
    anywhere(&[Char('?')], "help on keys", "help", |cx| cx.call(help::of_form)),
    anywhere(&[Char('q')], "quit", "quit exit", opening::quit),
    on_policy(&[], "pick a bucket", "bucket jurisdiction region", |cx| buckets::open(Then::nothing(), cx)),
    on_policy(&[], "set the lifetime (TTL)", "lifetime expiry expire duration time", settings::pick_lifetime),
    on_policy(&[], "the whole bucket", "whole all everything", widening::choose_whole_bucket),
    on_policy(&[], "forbid or allow overwriting", "overwrite replace append", settings::toggle_overwriting),
    on_policy(&[], "one more policy in this file", "another second tab add", settings::add_policy),
    on_policy(&[], "drop this policy from the file", "drop remove tab", settings::drop_policy),
    on_policy(&[], "fill ${variables}", "variables values vars", |cx| settings::fill(Then::nothing(), cx)),
    on_policy(&[], "edit the description", "describe comment title", settings::describe),
    on_policy(&[], "fix a finding", "fix", |cx| widening::fix(widening::first_to_fix(cx.workspace), cx)),
    on_policy(&[], "tighten to what was used", "tighten narrow shrink", proving::tighten_to_all_runs),
    on_policy(&[], "copy a note for a person", "note share send contractor handover", copying::open_at_note),
    on_policy(&[], "copy a presigned link", "link share url download", copying::open_link),
    on_policy(&[], "generate a signer", "signer code typescript python golang", copying::open_signers),
    on_policy(&[], "mint and show the secrets", "reveal token", minting::ask_to_reveal),
    on_policy(&[], "try a request", "try can test simulate", trial::open),
    on_policy(&[], "verify on the endpoint", "verify test check prove", verify::open),
    on_policy(&[], "mint locally or by API", "route api", parent::switch_route),
    on_policy(&[], "compare (diff), or revert", "compare changes discard reload", compare::with_saved),
    anywhere(&[], "connect a parent token", "connect login keys", connect::open),
    anywhere(&[], "switch or edit a profile", "profiles account parent colour logout", profiles::open),
    anywhere(&[], "revoke what has leaked", "revoke leak stolen cancel", ledger::open),
    anywhere(&[], "rotate a parent", "rotate leak roll replace", profiles::open),
    anywhere(&[], "who can delete, write or read a key", "who which access audit", library::open_who_can),
    anywhere(&[], "the trash", "trash restore undelete empty bin", |cx| Tab::Trash.open(cx)),
    anywhere(&[], "read a token, an error or a policy", "import inspect paste decode diagnose", import::open),
    anywhere(&[], "new policy", "new blank", opening::start_blank),
    on_policy(&[], "the start screen", "start home tasks drafts", start::open),
];

pub(crate) fn find(key: Key) -> Option<&'static Command> {
    TABLE.iter().find(|command| command.keys.contains(&key))
}

impl Command {
    pub fn start(&self, cx: &mut Context<'_>) {
        if self.needs_form {
            cx.ask(Request::ShowForm);
        }
        cx.then(self.run);
    }

    pub fn word(&self) -> &'static str {
        self.words.split(' ').next().unwrap_or_default()
    }
}

/// The footer's hints for the commands with these keys.
pub(crate) fn hints(keys: &str) -> Vec<Hint> {
    let commands = keys.chars().filter_map(|key| find(Char(key)));
    commands.map(|command| Hint { keys: command.keys, words: command.word() }).collect()
}
