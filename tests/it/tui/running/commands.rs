//! The command itself: its terminal, its keyboard, and every way in which it can misbehave.

use super::BACK;
use crate::support::*;

fn is_alive(sandbox: &Sandbox, pid_file: &str) -> bool {
    sandbox.process_state(pid_file).is_some_and(|state| state != 'Z')
}

fn started(sandbox: &Sandbox, script: &str) -> Pty {
    sandbox.write("job.sh", script);
    let mut builder = sandbox.builder("edit example:drop-box");

    builder.press("4→").runs("sh job.sh");
    builder
}

#[test]
fn it_has_a_terminal_of_the_panes_size_and_the_keyboard_only_when_given() {
    let sandbox = Sandbox::new();
    let mut builder = started(&sandbox, "stty size; read line; echo \"got $line\"; stty size; cat");

    builder.sees("24 116");
    builder.press("z").sees("z does nothing here");
    builder.resize(80, 24).press("\t").sees("take the keyboard back");
    builder.enter("qaxT").sees("got qaxT");
    builder.sees("13 76");

    builder.send(BACK).sees("tab type into it");
    builder.press("\t").send("\x03").sees("ended by a signal");
}

#[test]
fn with_no_command_it_is_a_shell_and_what_is_typed_after_its_end_is_no_key() {
    let mut builder = Sandbox::new().with("SHELL", "/bin/sh").builder("edit example:drop-box");

    builder.enter("!").sees("tab gives it the keyboard");
    builder.press("\t").enter("stty -icanon; echo $((6*7)); head -c1; exit").sees("42");
    builder.press("x").sees("✓ done");
    builder.enter("qR").sees("did not get those keys");
    builder.press(ESC).sees("1 Bucket");
}

#[test]
fn a_command_that_cannot_start_is_said_and_costs_nothing() {
    let sandbox = Sandbox::new().with("SHELL", "/no/such/shell");
    let mut builder = sandbox.builder("edit example:drop-box");

    builder.press("4→").runs("no-such-program").sees("The command was not found");
    builder.press(ESC).enter("!").sees("cannot run \"/no/such/shell\"");
    builder.press(ESC).sees("wider than saved");
}

#[test]
fn its_escape_sequences_stay_in_its_pane_and_its_secrets_off_the_screen() {
    let sandbox = Sandbox::new();
    sandbox.write(".env", format!("KEY={SECRET}\n"));
    let sequences = r"\033[?1049l\033[2J\033[99;1Hbottom\033]52;c;aGk=\007\033]0;title\007\033[6n\033[c\033[?1000l\033[H\033[31mred\033[m\n";

    let mut builder = started(
        &sandbox,
        &format!("stty -echo; printf '{sequences}'; cat .env; env | grep -c PARENT; echo end"),
    );
    builder.sees("✓ done");
    for words in ["bottom", "red", "KEY=••••", "│ 0 ", "Requests", "wider than saved"] {
        builder.sees(words);
    }

    let raw = builder.raw();
    assert!(
        ["\x1b]", "\x1b[6n", "\x1b[?1049l", "\x1b[?1000l", &SECRET[..16]]
            .iter()
            .all(|bytes| !raw.contains(bytes))
    );
    builder.press("\x07").sees("✓ done");
}

#[test]
fn a_flood_leaves_the_keys_working_and_its_end_can_be_scrolled() {
    let sandbox = Sandbox::new();
    let mut builder = started(&sandbox, "yes flood");
    builder.sees("a flood of output");
    builder.press("\x18").sees("The command was stopped");

    sandbox.write("job.sh", "seq 200000");
    builder.press("\x07").sees("200000");
    builder.sees("✓ done");
    builder.send("\x1b[5~").sees("199980");
    builder.sees("rows back");
}

#[test]
fn leaving_asks_and_then_ends_even_what_ignores_sigterm() {
    let sandbox = Sandbox::new();
    let mut builder =
        started(&sandbox, "trap '' TERM HUP; sleep 600 & echo $! > child; echo $$ > own; echo ready; wait");
    builder.sees("ready");

    builder.press(ESC).sees("The command is running");
    builder.press(ENTER).sees("tab type into it");
    assert!(is_alive(&sandbox, "own"));

    builder.press(ESC).answer("end it").sees("killed");
    builder.sees("1 Bucket");
    builder.sees("wider than saved");
    assert!(eventually(|| !is_alive(&sandbox, "own") && !is_alive(&sandbox, "child")));
}

#[test]
fn what_it_leaves_running_is_ended_and_said() {
    let sandbox = Sandbox::new();
    let builder = started(&sandbox, "trap '' HUP; set -m; sleep 600 & echo $! > child");

    builder.sees("It left a process running");
    assert!(!is_alive(&sandbox, "child"));
}

#[test]
fn the_builders_own_end_takes_the_command_along_and_keeps_the_draft() {
    for signal in [None, Some("TERM")] {
        let sandbox = Sandbox::new();
        let mut builder = started(&sandbox, "trap '' TERM HUP; echo $$ > own; echo ready; exec sleep 600");
        builder.sees("ready");

        match signal {
            Some(name) => builder.signal(name),
            None => drop(builder.send("\x03")),
        }
        builder.exit_code();

        assert!(builder.is_restored() && builder.raw().contains("unsaved changes are kept"));
        assert!(eventually(|| !is_alive(&sandbox, "own")));
    }
}

#[test]
fn commands_are_remembered_unless_they_may_hold_a_secret() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");

    builder.runs("echo first").sees("✓ done");
    builder.press(ESC).runs("RESTIC_PASSWORD=horse cat").sees("not kept for next time");
    builder.press(ESC).answer("end it").sees("1 Bucket");
    builder.press("!").paste(&format!("echo {SECRET}")).sees("holds the parent's secret");

    assert_eq!(sandbox.read("config/commands.jsonl"), "{\"version\":1,\"command\":\"echo first\"}\n");
    assert_eq!(sandbox.mode("config/commands.jsonl"), 0o600);
    assert!(!sandbox.history_as_text().contains("horse"));
    sandbox.builder("edit example:drop-box").press("!").sees("echo first");

    let unrecorded = Sandbox::new().with("R2MINT_HISTORY", "off");
    unrecorded.builder("edit example:drop-box").runs("true").sees("✓ done");
    assert!(!unrecorded.has("config/commands.jsonl"));
}

#[test]
fn the_start_screen_leads_to_a_run_with_no_policy_yet() {
    let mut builder = Sandbox::new().start_screen();

    builder.sees("Run a job, and allow what it needs");
    builder.press("!").sees("It really runs");
    builder.enter("cat").sees("every request waits");
    builder.press("?").sees("refuse all");
}
