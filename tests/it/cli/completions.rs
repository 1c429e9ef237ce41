//! What Tab offers, and what the real shells make of it.

use crate::support::*;

const HOSTILE: &str = "z $(touch ran) `touch ran` it's \"a\" *:b;";

fn with_policies() -> Sandbox {
    let sandbox = Sandbox::new();
    let policy = "bucket = 'logs'\nactions = ['GetObject']\nprefixes = ['teams/${team}/${year}/']\n";
    sandbox.write("policies/team-logs.toml", format!("description = \"Logs\\u001b[2J\\n\"\n{policy}"));
    sandbox.write(&format!("policies/{HOSTILE}.toml"), policy);
    sandbox.write("config/policies/mine.toml", policy);
    sandbox.write("some folder/rows one.csv", "");

    sandbox.pipe("login staging --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}")).ok();
    sandbox
}

fn offers(sandbox: &Sandbox, line: &str) -> String {
    let answer = sandbox.pipe("__complete", format!("r2mint {line}")).ok();
    assert_eq!(answer.err, "");
    answer.out.lines().map(|line| line.split('\t').next().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_place_offers_what_it_takes() {
    let sandbox = with_policies();
    sandbox.write("user list.toml", "");

    for (line, expected) in [
        ("l", "offers learn list login logout"),
        ("--profile staging _", "offers"),
        ("help di", "offers diff"),
        ("mint --c", "offers --copy"),
        ("mint --ttl 5m --copy m", "offers mine"),
        ("mint user", "offers user list.toml"),
        ("mint example:u", "offers example:user-folder"),
        ("diff mine example:dr", "offers example:drop-box"),
        ("check mine mine example:sy", "offers example:sync-backup"),
        ("learn example:pu", "offers example:publish-site"),
        ("exec mine --gateway --with te", "offers team-logs"),
        ("exec mine -- aws --p", "command"),
        ("mint -f j", "offers json javascript"),
        ("mint -fgi", "offers -fgithub"),
        ("mint --scope admin-read-o", "offers admin-read-only"),
        ("mint --action=GetObject,Put", "offers --action=GetObject,PutObject"),
        ("mint --via ", "offers local api"),
        ("signer --lang p", "offers python"),
        ("mint --each so", "offers some folder/"),
        ("mint --bucket ", "offers"),
        ("mint team-logs --var ", "offers team= year="),
        ("mint ./policies/team-logs.toml --var=team=a --var ", "offers year="),
        ("exec example:user-folder --gateway --with mine --var ", "offers team= user= year="),
        ("can example:drop-box Put", "offers PutObject"),
        ("can team-logs GetObject ", "offers teams/"),
        ("logout ", "offers staging"),
        ("profiles --set-default ", "offers staging"),
    ] {
        assert_eq!(offers(&sandbox, line), expected, "{line}");
    }
}

#[test]
fn nothing_hangs_runs_or_shows_that_should_not() {
    let sandbox = with_policies();
    sandbox.shell("mkfifo pipe policies/pipe.toml policies/pipe.json").ok();
    sandbox.write("policies/x\u{1b}[2J.toml", sandbox.read("config/policies/mine.toml"));
    sandbox.write(
        "policies/leak.toml",
        format!("bucket = 'abc'\nscope = 'object-read-only'\nobjects = '{SECRET}'"),
    );
    sandbox.write("config/config.toml", "broken");

    for line in ["mint pipe --var ", "mint - --var ", "mint --profile ", "presign leak ", "'\\"] {
        assert_eq!(offers(&sandbox, line), "offers", "{line}");
    }
    let all = sandbox.pipe("__complete", "r2mint mint ").ok().prints("team-logs\tLogs").out;
    assert!(!all.contains(['\u{1b}', '\r']) && all.lines().skip(1).all(|line| line.contains('\t')), "{all}");
}

#[test]
fn powershell_and_elvish_get_the_commands_and_flags() {
    for shell in ["powershell", "elvish"] {
        let script =
            Sandbox::new().run(&format!("completions {shell}")).ok().prints("presign").prints("--gateway");
        assert!(!script.prints("--version").out.contains("__complete"));
    }
}

/// Types each start and a Tab, and has the shell print the words that it would pass on.
fn completes(shell: &str, arguments: &[&str], setup: &str) {
    let sandbox = with_policies();
    sandbox.write("words", "#!/bin/sh\nprintf '<%s>' \"$@\"; echo\n");
    sandbox.set_mode("words", 0o755);

    let mut terminal = sandbox.in_terminal(shell, arguments);
    terminal.send(&format!("{setup}; echo lo''aded\r")).sees("loaded");

    let hostile = format!("<mint><{HOSTILE}>");
    for (number, (typed, expected)) in [
        ("pres\t", "<presign>"),
        ("mint team\t--cop\t", "<mint><team-logs><--copy>"),
        ("mint mi\t", "<mint><mine>"),
        ("mint ex\tbrow\t", "<mint><example:browse-folder>"),
        ("mint --profile \t", "<mint><--profile><staging>"),
        ("mint --format cred\t", "<mint><--format><credential-process>"),
        ("mint --format=duck\t", "<mint><--format=duckdb>"),
        ("mint --action GetObject,Put\t", "<mint><--action><GetObject,PutObject>"),
        ("mint example:user-folder --var \t42", "<mint><example:user-folder><--var><user=42>"),
        ("mint team-logs --var team=a --var \t1", "<mint><team-logs><--var><team=a><--var><year=1>"),
        ("mint policies/te\t", "<mint><policies/team-logs.toml>"),
        ("mint --each som\t\t", "<mint><--each><some folder/rows one.csv>"),
        ("mint --each=som\t\t", "<mint><--each=some folder/rows one.csv>"),
        ("mint --bucket som\t", "<mint><--bucket><som>"),
        ("exec mine -- mkfif\t", "<exec><mine><--><mkfifo>"),
        ("mint z\t", &hostile),
        ("mint 'z\t", &hostile),
        ("mint \"z \t", &hostile),
    ]
    .into_iter()
    .enumerate()
    {
        // Ctrl-A, to put the printer in front.
        terminal.send(&format!("r2mint {typed}\x01./words {number} \r"));
        terminal.sees(&format!("<{number}><r2mint>{expected}\n"));
    }
    assert!(!sandbox.has("ran"));
}

#[test]
#[ignore = "needs bash"]
fn in_bash() {
    completes("bash", &["--norc"], "source <(r2mint completions bash)");
}

#[test]
#[ignore = "needs bash-completion"]
fn in_bash_with_its_completion_package() {
    let install =
        "mkdir completions; r2mint completions bash > completions/r2mint; BASH_COMPLETION_USER_DIR=.";
    completes("bash", &["--norc"], &format!("{install}; source /usr/share/bash-completion/bash_completion"));
}

#[test]
#[ignore = "needs zsh"]
fn in_zsh() {
    let start = "bindkey -e; autoload compinit; compinit -u";
    completes("zsh", &["-f"], &format!("{start}; source <(r2mint completions zsh)"));
    completes("zsh", &["-f"], &format!("r2mint completions zsh > _r2mint; fpath=($PWD $fpath); {start}"));
}

#[test]
#[ignore = "needs fish"]
fn in_fish() {
    completes("fish", &["--no-config"], "r2mint completions fish | source");
}
