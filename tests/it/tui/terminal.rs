//! The terminal is given back whatever happens, and any size is survived.

use crate::support::*;

#[test]
fn it_is_restored_after_a_quit_ctrl_c_and_signals() {
    let sandbox = Sandbox::new();
    for (ending, code) in [(":quit\r", 0), ("p\x03", 0), ("TERM", 143), ("INT", 130)] {
        let mut builder = sandbox.builder("edit");
        assert!(builder.is_raw() && !builder.is_restored());
        if code == 0 {
            builder.press(ending);
        } else {
            builder.signal(ending);
        }
        assert_eq!(builder.exit_code(), code);
        assert!(builder.is_restored() && !builder.is_raw(), "after {ending:?}");
    }
}

#[test]
fn an_error_at_the_start_leaves_it_untouched() {
    let mut builder = Sandbox::new().in_terminal(BINARY, &["edit", "missing"]);
    assert_eq!(builder.exit_code(), 2);
    assert!(builder.is_restored() && !builder.is_raw() && builder.screen().contains("no policy"));
}

#[test]
fn ctrl_z_gives_the_shell_its_terminal_and_fg_takes_it_again() {
    let mut shell = Sandbox::new().in_terminal("sh", &["-mc", "r2mint edit; echo stopped; read line; fg"]);
    shell.sees("╭ Policy");
    shell.press("3ptyped\x1a").sees("stopped");
    assert!(shell.is_restored() && !shell.is_raw());
    shell.press(ENTER).sees("prefix  typed");
    shell.press("-more").sees("typed-more");
    assert!(shell.is_raw() && !shell.is_restored());
}

#[test]
fn it_ends_when_its_terminal_goes_away_without_a_signal() {
    use std::io::Read;
    let sandbox = Sandbox::new();
    let pair = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
    // Opened as a plain file, it is not the controlling terminal, so closing it sends no SIGHUP.
    let device =
        || std::fs::File::options().read(true).write(true).open(pair.master.tty_name().unwrap()).unwrap();
    let mut child =
        sandbox.command(BINARY, &[]).stdin(device()).stdout(device()).stderr(device()).spawn().unwrap();
    pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 64]).unwrap();
    drop(pair);
    assert!(eventually(|| child.try_wait().unwrap().is_some()));
    assert_eq!(child.wait().unwrap().code(), Some(129));
}

#[test]
fn a_signal_ends_it_and_keeps_the_draft_while_the_terminal_reads_nothing() {
    use std::io::{Read, Write};

    for (signal, code) in [("TERM", 143), ("HUP", 129)] {
        let sandbox = Sandbox::new();
        let pair = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
        let device =
            || std::fs::File::options().read(true).write(true).open(pair.master.tty_name().unwrap()).unwrap();
        let mut command = sandbox.command(BINARY, &["edit", "example:drop-box"]);
        let mut child = command.stdin(device()).stdout(device()).stderr(device()).spawn().unwrap();
        pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 64]).unwrap();

        // A longer lifetime, and then whole frames until the terminal is full.
        let mut keyboard = pair.master.take_writer().unwrap();
        write!(keyboard, "4\x1b[C{}", "\x0c".repeat(300)).unwrap();
        let (device, no_wait) = (device(), rustix::event::Timespec::default());
        let room = || [rustix::event::PollFd::new(&device, rustix::event::PollFlags::OUT)];
        assert!(eventually(|| rustix::event::poll(&mut room(), Some(&no_wait)) == Ok(0)));

        sandbox.shell(&format!("kill -{signal} {}", child.id())).ok();
        assert!(eventually(|| child.try_wait().unwrap().is_some()), "it outlives {signal}");
        assert_eq!(child.wait().unwrap().code(), Some(code));

        let mut builder = sandbox.start_screen();
        builder.press(ENTER).sees("for 1 hour");
    }
}

#[test]
fn a_resize_keeps_what_was_typed_and_too_small_says_so() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("pone-").sees("one-");
    builder.resize(40, 10).sees("Too small");
    builder.resize(80, 24).sees("prefix  one-");
    builder.press("two").sees("one-two");
    builder.press(ENTER).press("v").sees("←→ page");
}

#[test]
fn wide_characters_keep_the_columns_straight() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press("3").paste(&format!("写真/e\u{301}/😀/\n{}/", "写".repeat(60))).sees("Added 2 paths");
    let is_straight = |screen: &vt100::Screen| {
        (8..30).all(|row| {
            [0, 76, 77, 119]
                .iter()
                .all(|&column| ["│", "┃"].contains(&screen.cell(row, column).unwrap().contents()))
        })
    };
    assert!(eventually(|| builder.inspect(is_straight)), "{}", builder.screen());
}
