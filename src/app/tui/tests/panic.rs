//! A panic gives the terminal back. The builder has no way to panic on request, so this test is its own child.

use crate::app::tui::effects::Screen;
use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use std::io::Read;

const IS_CHILD: &str = "R2MINT_TEST_CHILD";

#[test]
fn the_terminal_is_restored_before_a_panic_is_reported() {
    if std::env::var_os(IS_CHILD).is_some() {
        let _screen = Screen::enter().unwrap();
        panic!("on purpose");
    }
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["--no-capture", "the_terminal_is_restored_before_a_panic_is_reported"]);
    command.env(IS_CHILD, "1");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let mut output = String::new();
    pair.master.try_clone_reader().unwrap().read_to_string(&mut output).unwrap();

    assert_eq!(child.wait().unwrap().exit_code(), 101);
    let (before, _) = output.split_once("on purpose").unwrap();
    let resets = ["\x1b[?1049l", "\x1b[?25h", "\x1b[?1000l", "\x1b[?2004l"];
    assert!(resets.iter().all(|reset| before.contains(reset)), "{output:?}");
    assert!(format!("{:?}", pair.master.get_termios().unwrap().local_flags).contains("ICANON"));
}
