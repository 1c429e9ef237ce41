//! The Windows build under Wine, as `scripts/check-systems.sh` sets it up. `probe` is `tests/windows/probe.c`.

use crate::support::gate::Gate;
use crate::support::*;
use serde_json::json;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::channel;

const POLICY: &str = "bucket = 'media'\nactions = ['GetObject']\nprefixes = ['photos/été/']\n";
const EXEC: [&str; 3] = ["exec", "example:browse-folder", "--"];

fn windows_path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

fn windows() -> Sandbox {
    let sandbox = Sandbox::new();
    let config = windows_path(&sandbox.home.join("App Data"));
    let programs = windows_path(&sandbox.home.join("Program Files (x86)"));
    let prefix = std::env::var("WINEPREFIX").expect("run scripts/check-systems.sh");

    let sandbox = sandbox.with("WINEPREFIX", &prefix).with("WINEDEBUG", "-all");
    sandbox.with("R2MINT_CONFIG_DIR", &config).with("WINEPATH", &programs)
}

impl Sandbox {
    fn exe(&self, arguments: &[&str]) -> Command {
        self.command("wine", &[&["r2mint"], arguments].concat())
    }

    fn wine(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        run(self.exe(&line.split(' ').collect::<Vec<_>>()), input)
    }

    fn wine_words(&self, arguments: &[&str]) -> Ran {
        run(self.exe(arguments), "")
    }

    fn probe(&self, what: &str) -> String {
        run(self.command("wine", &["probe", what]), "").out
    }

    fn batch(&self, lines: &str) -> Ran {
        self.write("script.bat", format!("@echo off\n{lines}\n").replace('\n', "\r\n"));
        run(self.command("wine", &["cmd", "/c", "script.bat"]), "")
    }
}

fn assert_signed_by_parent(output: &str) {
    assert_eq!(token_in(output), token_with(&claims_in(output)));
}

/// In a process group of its own, as a terminal's foreground job is.
fn start(mut command: Command) -> (Child, BufReader<ChildStdout>) {
    let mut child = command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let output = BufReader::new(child.stdout.take().unwrap());
    (child, output)
}

fn next_line(output: &mut impl BufRead) -> String {
    output.lines().next().unwrap().unwrap().trim_end().to_owned()
}

/// Wine turns the signal into the console's event.
fn press_ctrl_c(job: &Child) {
    rustix::process::kill_process_group(rustix::process::Pid::from_child(job), rustix::process::Signal::INT)
        .unwrap();
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn it_mints_checks_and_records_at_paths_with_spaces_and_backslashes() {
    let sandbox = windows();
    sandbox.write("my policies/été 1.toml", utf16(&POLICY.replace('\n', "\r\n"), false));
    let whole = windows_path(&sandbox.home.join("my policies/été 1.toml"));

    // Mints within one second are one credential.
    let mut credentials = std::collections::HashSet::new();
    for path in [r"my policies\été 1.toml", r".\my policies/été 1.toml", &whole] {
        let minted = sandbox.wine_words(&["mint", path]).ok();
        assert_eq!(claims_in(&minted.out)["paths"]["prefixPaths"], json!(["photos/été/"]));
        assert_signed_by_parent(&minted.out);
        credentials.insert(minted.out);
    }
    sandbox.wine_words(&["check", r"my policies\"]).ok().prints("1.toml");
    sandbox.wine_words(&["check", r"no\such.toml"]).exits(2);

    let history = sandbox.wine("history --json", "").ok();
    assert_eq!(history.json().as_array().unwrap().len(), credentials.len());
    assert!(sandbox.has("App Data/history.db"));

    for _ in 0..2 {
        sandbox.wine_words(&["mint", "example:drop-box", "-f", "json", "-o", r"out put\keys.json"]).ok();
        assert_eq!(claims_in(&sandbox.read("out put/keys.json"))["bucket"], "uploads");
    }
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn login_keeps_a_secret_in_a_file_or_on_this_machine_only() {
    let sandbox = windows().without_parent();
    let keys = format!("{ACCOUNT_ID}\r\n{ACCESS_KEY_ID}\r\n{SECRET}\r\n");

    for store in ["file", "keychain"] {
        sandbox.wine(&format!("login in-{store} --store {store}"), &keys).ok();
        let minted = sandbox.wine(&format!("mint example:drop-box --profile in-{store}"), "").ok();
        assert_signed_by_parent(&minted.out);
    }
    assert!(sandbox.probe("credentials").contains("local in-keychain"), "{}", sandbox.probe("credentials"));

    sandbox.wine("logout in-keychain", "").ok();
    assert!(!sandbox.probe("credentials").contains("in-keychain"));
    sandbox.wine("login nul --store file", &keys).refuses("device");
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn a_secret_command_keeps_its_quotes() {
    let sandbox = windows().without_parent();
    sandbox.write("Program Files (x86)/get secret.cmd", "@type %1\r\n");
    sandbox.write("my vault/r2.txt", SECRET);

    let command = r#""Program Files (x86)\get secret.cmd" "my vault\r2.txt""#;
    let parent = ["--account", ACCOUNT_ID, "--access-key-id", ACCESS_KEY_ID];
    sandbox.wine_words(&[&["login", "--secret-command", command], &parent[..]].concat()).ok();
    assert_signed_by_parent(&sandbox.wine("mint example:drop-box", "").ok().out);
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn exec_passes_arguments_as_they_are_and_no_parent() {
    let sandbox = windows();
    let words = ["a b", "", r#"say "hi""#, r"C:\dir with space\", "%PATH%", "a&b|c^", "été"];

    let printed = sandbox.wine_words(&[&EXEC[..], &["probe"], &words].concat()).ok().out;
    assert_eq!(printed.lines().collect::<Vec<_>>(), words.map(|word| format!("[{word}]")));

    let variables =
        sandbox.wine("exec example:browse-folder -- cmd /c set", "").ok().prints("AWS_SESSION_TOKEN=").out;
    assert!(!variables.contains(SECRET));
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn exec_finds_a_cmd_file_on_the_path_and_not_in_the_working_folder() {
    let sandbox = windows();
    // As npm installs itself: the file with no extension is for Git's shell.
    sandbox.write("Program Files (x86)/npm", "#!/bin/sh\n");
    sandbox.write("Program Files (x86)/npm.cmd", "@probe %*\r\n");
    sandbox.write("npm.cmd", "@echo planted\r\n");

    let npm = |words: &[&str]| sandbox.wine_words(&[&EXEC[..], words].concat());
    for name in ["npm", "npm.cmd", r"Program Files (x86)\npm"] {
        assert_eq!(npm(&[name, "run", "a b", "x&echo y"]).ok().out, "[run]\r\n[a b]\r\n[x&echo y]\r\n");
    }
    npm(&[r".\npm"]).ok().prints("planted");
    npm(&["npm", "a\necho b"]).exits(126);
    npm(&["no-such-program"]).exits(127);
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn an_exit_code_comes_through_whole() {
    let sandbox = windows();
    for (mode, code) in [("", 0), ("", 3), ("", 256), ("--gateway", 3010), ("--gateway", -1_073_741_510)] {
        let ran = sandbox.batch(&format!(
            "r2mint exec example:browse-folder {mode} -- probe exit {code}\necho [%errorlevel%]"
        ));
        ran.prints(&format!("[{code}]"));
    }
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn exec_waits_for_a_command_that_cleans_up_after_ctrl_c() {
    let sandbox = windows();
    let (mut job, mut output) =
        start(sandbox.exe(&["exec", "example:browse-folder", "--gateway", "--", "probe", "outlast"]));
    assert_eq!(next_line(&mut output), "ready");

    press_ctrl_c(&job);
    assert_eq!(next_line(&mut output), "interrupted");
    assert_eq!(job.wait().unwrap().code(), Some(7));
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn verify_removes_its_test_keys_after_ctrl_c() {
    let sandbox = windows();
    let before = Sandbox::files_under(&sandbox.r2.root.join("website"));
    let ((wrote, has_written), (go_on, may_go_on)) = (channel(), channel::<()>());
    sandbox
        .r2
        .watch(move |seen| seen.method != "PUT" || wrote.send(()).is_err() || may_go_on.recv().is_err());

    let mut verify = sandbox.exe(&["verify", "example:publish-site", "--write"]);
    verify.stderr(Stdio::piped());
    let (mut job, _output) = start(verify);
    has_written.recv().unwrap();
    press_ctrl_c(&job);

    let mut messages = BufReader::new(job.stderr.take().unwrap()).lines();
    assert!(messages.any(|line| line.unwrap().contains("Stopping")));
    drop(go_on);
    assert_eq!(job.wait().unwrap().code(), Some(130));
    assert_eq!(Sandbox::files_under(&sandbox.r2.root.join("website")), before);
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn the_gateway_and_verify_reach_the_server() {
    let sandbox = windows();
    let show = "@echo %AWS_ENDPOINT_URL:~7% %AWS_ACCESS_KEY_ID% %AWS_SECRET_ACCESS_KEY%\r\n@set /p wait=\r\n";
    sandbox.write("show.cmd", show);

    let gate = Gate::of(sandbox.exe(&["exec", "example:publish-site", "--gateway", "--", r".\show.cmd"]));
    assert_eq!(gate.status("PUT /website/public/a.txt", "hello"), 200);
    assert!(gate.send("GET /website/public/a.txt", "").ends_with("hello"));
    assert_eq!(gate.status("PUT /website/private/a.txt", "hello"), 403);
    gate.close();

    sandbox.wine("verify example:publish-site --all --write", "").ok().prints("passed");
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn a_copy_is_kept_from_history_and_cloud_holds_no_pipe_and_is_cleared() {
    let sandbox = windows();
    let copy = |config: &str| {
        sandbox.write("App Data/config.toml", config);
        // Wine itself hands its own standard error to every process.
        sandbox
            .shell("timeout 20 wine probe capture 'r2mint mint example:drop-box --copy' 2> /dev/null")
            .ok()
            .prints("Copied");
    };

    copy("clipboard_clear = false");
    let clipboard = sandbox.probe("clipboard");
    assert_eq!(claims_in(&clipboard)["bucket"], "uploads");
    assert!(clipboard.contains("[ExcludeClipboardContentFromMonitorProcessing]"), "{clipboard}");

    copy("clipboard_clear = 1");
    assert!(eventually(|| sandbox.probe("clipboard").contains("[no text]")));

    // Another program has the clipboard open when the time is up.
    copy("clipboard_clear = 2");
    run(sandbox.command("wine", &["probe", "occupy", "3000"]), "").ok();
    assert!(eventually(|| sandbox.probe("clipboard").contains("[no text]")));
}

/// Windows PowerShell 5.1 pipes é as ?, and reads a program's output in a legacy code page.
#[test]
#[ignore = "needs Wine and the Windows build"]
fn no_character_is_lost_unnoticed_in_a_pipe() {
    let sandbox = windows();
    sandbox.wine("mint -", POLICY.replace('é', "?")).refuses("PowerShell");
    let rows = sandbox.wine("mint example:user-folder --each -", "user\r\nJos?\r\nJosé😀\r\n").exits(2);
    assert!(rows.json_lines()[0]["help"].as_str().unwrap().contains("PowerShell"));
    assert_eq!(rows.json_lines()[1]["vars"]["user"], "José😀");

    let token = sandbox.wine("mint -", POLICY).ok().out;
    let policy = sandbox.wine("inspect --to-policy", &token).ok().out;
    let json = sandbox.wine("show - --json", POLICY).ok().out;
    assert!([&rows.out, &policy, &json].iter().all(|output| output.is_ascii()));
    assert_eq!(sandbox.pipe("mint -", policy).claims()["paths"], claims_in(&token)["paths"]);

    sandbox.write("odd.toml", POLICY.replace('é', "?"));
    sandbox.wine("mint odd.toml", "").ok();
}

#[test]
#[ignore = "needs Wine and the Windows build"]
fn a_co_process_gets_each_answer_before_it_sends_more() {
    let sandbox = windows();
    let (mut job, mut output) = start(sandbox.exe(&["mint", "example:user-folder", "--each", "-"]));

    // Whether that row is a line of totals depends on what follows it.
    for rows in ["user\r\n42\r\n", "total\r\n"] {
        job.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
        assert!(next_line(&mut output).contains("sessionToken"));
    }
    assert!(job.wait().unwrap().success());
}
