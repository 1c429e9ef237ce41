//! The clipboard: native on X11 and Wayland, and OSC 52 elsewhere.

use crate::support::*;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

const PASTE: &str = "xclip -selection clipboard -o";

/// A display server, stopped when this is dropped.
struct Display(Child);

impl Drop for Display {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn with_x11() -> (Sandbox, Display) {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("Xvfb", &["-displayfd", "1", "-nolisten", "tcp", "-noreset"]);
    let mut server = Display(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (sandbox.with("DISPLAY", &format!(":{number}")), server)
}

/// The environment and arguments of each process that has this sandbox's home and holds a clipboard.
fn holders(sandbox: &Sandbox) -> Vec<String> {
    let read = |folder: &std::path::Path, name| {
        String::from_utf8_lossy(&std::fs::read(folder.join(name)).unwrap_or_default()).into_owned()
    };
    let processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let holding = processes.filter(|folder| read(folder, "cmdline").contains("__hold-clipboard"));
    let described = holding.map(|folder| read(&folder, "environ") + &read(&folder, "cmdline"));
    described.filter(|text| text.contains(sandbox.home.to_str().unwrap())).collect()
}

#[test]
fn over_ssh_it_is_sent_to_the_terminal_and_never_called_copied() {
    let sandbox = Sandbox::new().with("SSH_CONNECTION", "127.0.0.1 1 127.0.0.1 22");
    let mut mint = sandbox.in_terminal(BINARY, &["mint", "example:drop-box", "--copy"]);
    assert_eq!(mint.exit_code(), 0);
    assert_eq!(claims_in(&mint.clipboard(1))["bucket"], "uploads");
    assert!(
        mint.screen().contains("sent to the terminal") && !mint.screen().to_lowercase().contains("copied")
    );
}

#[test]
#[ignore = "needs tmux"]
fn osc_52_gets_through_tmux_as_it_comes_and_leaves_no_buffer() {
    for settings in ["", "set -g set-clipboard on"] {
        let sandbox = Sandbox::new();
        sandbox.write("tmux.conf", settings);
        let script = "read line; r2mint mint example:drop-box --copy; tmux list-buffers > buffers; echo finished; read line";
        let mut tmux =
            sandbox.in_terminal("tmux", &["-S", "socket", "-f", "tmux.conf", "new-session", script]);
        tmux.sees("[0]");
        tmux.send("\r").sees("finished");
        assert_eq!(claims_in(&tmux.clipboard(1))["bucket"], "uploads");
        assert_eq!((tmux.send("\r").exit_code(), sandbox.read("buffers").as_str()), (0, ""));
    }
}

#[test]
#[ignore = "needs screen"]
fn osc_52_gets_through_gnu_screen_and_prints_nothing() {
    // The second is how it looks from the far side of SSH.
    for setting in ["", "env -u STY"] {
        let sandbox = Sandbox::new().with("SCREENDIR", "sockets");
        sandbox.shell("mkdir -m 700 sockets").ok();
        let script = format!(
            "echo ready; read line; {setting} r2mint mint example:drop-box --copy 2> said; echo finished; read line"
        );
        let mut screen = sandbox.in_terminal("screen", &["-c", "/dev/null", "-q", "sh", "-c", &script]);
        screen.sees("ready");
        screen.send("\r").sees("finished");
        assert_eq!(screen.screen().split_whitespace().collect::<Vec<_>>(), ["ready", "finished"]);
        assert_eq!(claims_in(&screen.clipboard(1))["bucket"], "uploads");
        assert_eq!(screen.send("\r").exit_code(), 0);
    }
}

#[test]
fn a_terminal_that_would_print_the_sequence_is_sent_none() {
    for term in ["linux", "dumb"] {
        let mut mint =
            Sandbox::new().with("TERM", term).in_terminal(BINARY, &["mint", "example:drop-box", "--copy"]);
        assert_eq!(mint.exit_code(), 3);
        assert!(mint.raw().contains("no clipboard") && !mint.raw().contains("]52;"));
    }
}

#[test]
#[ignore = "needs Xvfb and xclip"]
fn on_x11_the_credentials_outlive_the_builder() {
    let (sandbox, _display) = with_x11();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.enter("c").sees("Copied env credentials");
    assert_eq!(builder.press("q").exit_code(), 0);
    sandbox.shell(&format!("{PASTE} | r2mint inspect")).ok().prints("valid");
    sandbox.shell(&format!("{PASTE} -t TARGETS")).prints("x-kde-passwordManagerHint");
    let holders = holders(&sandbox);
    assert!(holders.len() == 1 && !holders[0].contains(SECRET) && !holders[0].contains("and0L"));
}

#[test]
#[ignore = "needs Xvfb and xclip"]
fn the_clipboard_is_cleared_only_if_it_is_still_ours() {
    let (sandbox, _display) = with_x11();
    sandbox.write("config/config.toml", "clipboard_clear = '2s'");
    assert_eq!(sandbox.run("mint example:drop-box --copy").ok().says("clears in 2s").out, "");
    assert!(eventually(|| holders(&sandbox).is_empty()));
    assert!(!sandbox.shell(PASTE).out.contains("and0L"));

    sandbox.run("mint example:drop-box --copy").ok();
    sandbox.shell("echo theirs | xclip -selection clipboard > /dev/null 2>&1").ok();
    assert!(eventually(|| holders(&sandbox).is_empty()));
    sandbox.shell(PASTE).prints("theirs");
}

#[test]
#[ignore = "needs sway and wl-paste"]
fn on_wayland_the_credentials_outlive_r2mint() {
    use std::os::unix::fs::MetadataExt;
    use std::os::unix::process::CommandExt;
    let runtime = tempfile::tempdir().unwrap();
    let sandbox = Sandbox::new()
        .with("XDG_RUNTIME_DIR", runtime.path().to_str().unwrap())
        .with("WAYLAND_DISPLAY", "wayland-1");
    let mut sway = sandbox.command("sway", &["--config", "/dev/null", "--unsupported-gpu"]);
    sway.envs([("WLR_BACKENDS", "headless"), ("WLR_RENDERER", "pixman"), ("WLR_LIBINPUT_NO_DEVICES", "1")]);
    // sway refuses to run as root.
    if runtime.path().metadata().unwrap().uid() == 0 {
        const NOBODY: u32 = 65_534;
        std::os::unix::fs::chown(runtime.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        sway.uid(NOBODY).gid(NOBODY).current_dir(runtime.path());
    }
    let _display = Display(sway.stderr(Stdio::null()).spawn().unwrap());
    assert!(eventually(|| runtime.path().join("wayland-1").exists()));
    sandbox.run("mint example:drop-box --copy").ok().says("Copied");
    sandbox.shell("wl-paste | r2mint inspect").ok().prints("valid");
}
