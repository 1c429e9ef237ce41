//! `r2mint exec`.

use crate::support::*;
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

const EACH_WAY: [&[&str]; 2] = [&[], &["--gateway"]];

/// Starts a script under `exec`, and returns the first line that it prints.
fn start(sandbox: &Sandbox, flags: &[&str], script: &str) -> (Child, String) {
    let mut command = sandbox
        .command(BINARY, &[&["exec", "example:drop-box"], flags, &["--", "sh", "-c", script]].concat());
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (child, line)
}

#[test]
fn the_child_gets_the_credential_and_nothing_of_the_parent() {
    let sandbox = Sandbox::new().with("CLOUDFLARE_API_TOKEN", API_TOKEN).with("AWS_SECURITY_TOKEN", "stale");
    let sandbox = sandbox.with("A_COPY", &format!("key:{SECRET}")).with("UNRELATED", "kept");
    let seen = sandbox
        .run("exec example:drop-box -- env")
        .ok()
        .prints("UNRELATED=kept")
        .prints("RCLONE_CONFIG_R2_TYPE=s3")
        .prints("S3_ENDPOINT_URL=http");
    assert_eq!(claims_in(&seen.out)["bucket"], "uploads");
    for text in [seen.out, sandbox.run("exec example:drop-box --gateway -- env").ok().out] {
        assert!(![SECRET, API_TOKEN, "stale"].iter().any(|hidden| text.contains(hidden)), "{text}");
    }
}

#[test]
fn exit_codes_arguments_and_signals_pass_through() {
    let sandbox = Sandbox::new();
    for flags in EACH_WAY {
        let exec = |command: &[&str]| {
            sandbox.run_words(&[&["exec", "example:drop-box"], flags, &["--"], command].concat())
        };
        exec(&["sh", "-c", "exit 42"]).exits(42);
        exec(&["echo", "$HOME; --ttl"]).ok().prints("$HOME; --ttl");
        exec(&["no-such-program"]).exits(127).says("cannot run");
        assert_eq!(start(&sandbox, flags, "echo; kill -TERM $$").0.wait().unwrap().signal(), Some(15));
        let (mut child, _) = start(&sandbox, flags, "trap 'exit 7' TERM; echo; while :; do sleep 0.05; done");
        sandbox.shell(&format!("kill -TERM {}", child.id())).ok();
        assert_eq!(child.wait().unwrap().code(), Some(7));
    }
}

#[test]
fn with_no_command_it_opens_the_users_shell() {
    let sandbox = Sandbox::new().with("SHELL", "/bin/sh");
    let ran = sandbox.pipe("exec example:drop-box", "echo $AWS_SESSION_TOKEN; exit 4").exits(4);
    assert_eq!(claims_in(&ran.says("credentials end in 30 minutes, at ").out)["bucket"], "uploads");
    sandbox.pipe("exec example:drop-box --", "echo ran").refuses("no command follows");

    let mut shell = sandbox.in_terminal(BINARY, &["exec", "example:drop-box", "--gateway"]);
    shell.sees("until you leave it");
    shell.send("echo $AWS_ALLOW_HTTP-$((6 * 7))\r").sees("true-42");
    assert_eq!(shell.send("exit 3\r").exit_code(), 3);
}

#[test]
fn a_secret_command_under_the_gateway_gets_none_of_its_variables() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("secret", SECRET);
    let profile = format!(
        "account_id = '{ACCOUNT_ID}'\naccess_key_id = '{ACCESS_KEY_ID}'\nsecret_command = 'env > seen; cat secret'"
    );
    sandbox.write("config/config.toml", format!("version = 1\n[profiles.p]\n{profile}"));

    for flag in ["", "--gateway"] {
        sandbox
            .run(&format!(
                "exec example:drop-box --profile p {flag} -- r2mint mint example:drop-box --profile p"
            ))
            .ok();
        let seen = sandbox.read("seen");
        let left: Vec<_> = seen
            .lines()
            .filter(|line| ["AWS_", "S3_", "RCLONE_", "DUCKDB_"].iter().any(|start| line.starts_with(start)))
            .collect();
        assert_eq!(left, ["AWS_EC2_METADATA_DISABLED=true"]);
    }
}

#[test]
fn flags_alone_make_a_policy() {
    let sandbox = Sandbox::new();
    let flags = "--bucket media --scope object-read-only --prefix photos/";
    let claims = sandbox.run(&format!("exec {flags} -- printenv AWS_SESSION_TOKEN")).claims();
    assert_eq!(claims["paths"]["prefixPaths"][0], "photos/");

    sandbox.run(&format!("show {flags}")).ok().prints("photos/");
    sandbox.run(&format!("verify {flags}")).ok().prints("outside the paths");

    let gate = sandbox.gate(&format!("learn {flags} -o learnt.toml"));
    assert_eq!(gate.status("GET /media/photos/cat.jpg", ""), 200);
    gate.close().ok();
    assert!(sandbox.read("learnt.toml").contains("GetObject"));

    for line in [
        "exec -- echo ran",
        "learn --bucket media -- echo ran",
        "exec --gateway --with example:drop-box -- echo ran",
    ] {
        sandbox.run(line).refuses("no policy to work from");
    }
}

fn with_profile() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.pipe("login prod --store file", [ACCOUNT_ID, ACCESS_KEY_ID, SECRET].join("\n")).ok();
    sandbox.without_parent()
}

#[test]
fn a_mint_or_an_exec_inside_exec_leaves_nothing_of_the_outer_credential() {
    let sandbox = with_profile().with("RCLONE_CONFIG_R2_CHUNK_SIZE", "9M");
    let for_clients = |seen: &str| {
        let is_for_clients = |line: &&str| {
            ["AWS_", "S3_", "RCLONE_", "BOTO_", "DUCKDB_"].iter().any(|start| line.starts_with(start))
                && !line.starts_with("AWS_IGNORE")
        };
        let mut lines: Vec<_> = seen.lines().filter(is_for_clients).map(String::from).collect();
        lines.sort();
        lines
    };
    let names = |lines: &[String]| {
        lines.iter().map(|line| line.split('=').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let alone = for_clients(&sandbox.run("exec example:browse-folder -- env").ok().out);

    let evaluated = "eval \"$(r2mint mint example:user-folder --var user=1)\"; eval \"$(r2mint mint example:browse-folder)\"; env";
    for flags in EACH_WAY {
        for script in [evaluated, "r2mint exec example:browse-folder -- env"] {
            let ran = sandbox
                .run_words(&[&["exec", "example:drop-box"], flags, &["--", "sh", "-c", script]].concat());
            let seen = for_clients(&ran.ok().out);
            assert_eq!(names(&seen), names(&alone), "{flags:?} {script}");

            for line in &seen {
                assert!(!line.contains("TOKEN") || claims_in(line)["bucket"] == "media", "{line}");
                assert!(!line.contains("ENDPOINT") || line.ends_with(&sandbox.r2.url), "{line}");
            }
        }
    }
}

#[test]
fn a_choice_among_amazons_hosts_is_cleared() {
    let sandbox =
        Sandbox::new().with("AWS_USE_FIPS_ENDPOINT", "true").with("AWS_USE_DUALSTACK_ENDPOINT", "true");
    for script in [
        "r2mint exec example:drop-box -- env",
        "r2mint exec example:drop-box --gateway -- env",
        "eval \"$(r2mint mint example:drop-box)\"; env",
    ] {
        assert!(!sandbox.shell(script).ok().prints("AWS_REGION=auto").out.contains("AWS_USE_"), "{script}");
    }
}

#[test]
fn loopback_goes_past_a_proxy_and_no_host_is_lost() {
    let exemptions = |variables: &str| {
        let script = format!(
            "{variables} r2mint exec example:drop-box --gateway -- sh -fc 'echo ${{no_proxy-none}} ${{NO_PROXY-none}}'"
        );
        Sandbox::new().shell(&script).ok().out.trim().replace("127.0.0.1,localhost,.localhost", "ours")
    };

    assert_eq!(exemptions(""), "none none");
    assert_eq!(exemptions("HTTP_PROXY=http://127.0.0.1:9"), "ours ours");
    assert_eq!(exemptions("http_proxy=http://127.0.0.1:9 no_proxy=a NO_PROXY=b"), "ours,a ours,b");
    assert_eq!(exemptions("http_proxy=http://127.0.0.1:9 NO_PROXY=b"), "ours,b ours,b");
    assert_eq!(exemptions("http_proxy=http://127.0.0.1:9 no_proxy='*'"), "* *");
}
