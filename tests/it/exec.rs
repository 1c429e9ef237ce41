//! `r2mint exec`.

use crate::support::*;
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

const BOTH_WAYS: [&[&str]; 2] = [&[], &["--refresh"]];

/// Starts a script under `exec`, and returns the first line that it prints.
fn start(sandbox: &Sandbox, flags: &[&str], script: &str) -> (Child, String) {
    let mut command =
        sandbox.command(BINARY, &[&["exec", "drop-box"], flags, &["--", "sh", "-c", script]].concat());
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
        .run("exec drop-box -- env")
        .ok()
        .prints("UNRELATED=kept")
        .prints("RCLONE_CONFIG_R2_TYPE=s3")
        .prints("S3_ENDPOINT_URL=http");
    assert_eq!(claims_in(&seen.out)["bucket"], "uploads");
    for text in [seen.out, sandbox.run("exec drop-box --refresh -- env").ok().out] {
        assert!(![SECRET, API_TOKEN, "stale"].iter().any(|hidden| text.contains(hidden)), "{text}");
    }
}

#[test]
fn exit_codes_arguments_and_signals_pass_through() {
    let sandbox = Sandbox::new();
    for flags in BOTH_WAYS {
        let exec =
            |command: &[&str]| sandbox.run_words(&[&["exec", "drop-box"], flags, &["--"], command].concat());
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
fn refresh_serves_new_credentials_to_the_bearer_alone_while_the_child_lives() {
    let script = "echo $AWS_CONTAINER_CREDENTIALS_FULL_URI $AWS_CONTAINER_AUTHORIZATION_TOKEN$AWS_ACCESS_KEY_ID; read end";
    let sandbox = Sandbox::new().with("AWS_ACCESS_KEY_ID", "stale");
    let (mut child, line) = start(&sandbox, &["--refresh", "--ttl", "2"], script);
    let (url, bearer) = line.split_once(' ').unwrap();
    assert!(url.starts_with("http://127.0.0.1:") && bearer.len() == 64, "{line}");
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let fetch = |bearer: &str| {
        agent
            .get(url)
            .header("Authorization", bearer)
            .call()
            .and_then(|mut reply| reply.body_mut().read_to_string())
    };
    assert!(matches!(fetch("wrong"), Err(ureq::Error::StatusCode(401))));
    let expiry = || claims_in(&fetch(bearer).unwrap())["exp"].as_i64().unwrap();
    let first = expiry();
    assert!(eventually(|| expiry() > first));
    child.wait().unwrap();
    assert!(fetch(bearer).is_err());
}
