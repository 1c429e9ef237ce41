//! The command that fetches a profile's secret: its prompts, its environment, and how often it runs.

use crate::support::*;

fn with_command(script: &str) -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("vault", SECRET);
    sandbox.write("fetch", script);
    sandbox.write(
        "config/config.toml",
        format!(
            "default_profile = 'prod'\n[profiles.prod]\naccount_id = '{ACCOUNT_ID}'\n\
             access_key_id = '{ACCESS_KEY_ID}'\nsecret_command = 'sh fetch'"
        ),
    );
    sandbox
}

#[test]
fn a_prompt_shows_before_it_is_answered() {
    for prompt in ["PIN:", "Enter your passphrase", "Code? ", "Kennwort für Tresor»"] {
        let sandbox = with_command(&format!("printf '{prompt}' >&2; read answer; cat vault"));
        let mut mint = sandbox.in_terminal(BINARY, &["mint", "example:drop-box"]);
        mint.sees(prompt.trim());
        assert_eq!(mint.enter("1234").exit_code(), 0);
    }
}

#[test]
fn a_secret_that_trickles_out_on_standard_error_is_hidden() {
    let script = "for piece in $(fold -w 8 vault); do printf $piece >&2; sleep 0.05; done; echo ' done' >&2; cat vault";
    let minted = with_command(script).run("mint example:drop-box").ok().says("[hidden] done");
    assert!(!minted.err.contains(&SECRET[..16]), "{}", minted.err);
}

#[test]
fn a_command_that_needs_itself_is_stopped() {
    // The count keeps a broken r2mint from forking for ever.
    let script =
        "echo >> calls; [ $(wc -l < calls) -lt 5 ] && r2mint mint example:drop-box > /dev/null && cat vault";
    let sandbox = with_command(script);
    sandbox.run("mint example:drop-box").exits(3).says("endless recursion");
    assert_eq!(sandbox.read("calls"), "\n");
}

#[test]
fn a_command_inherits_no_minted_variable_and_keeps_the_operators_own() {
    let sandbox = with_command("env > seen; cat vault");
    for script in [
        "r2mint exec example:drop-box -- r2mint mint example:drop-box",
        "r2mint exec example:drop-box --gateway -- r2mint mint example:drop-box",
        "eval \"$(r2mint mint example:drop-box)\"; r2mint mint example:drop-box",
    ] {
        sandbox.shell(script).ok();
        let seen = sandbox.read("seen");
        let is_for_clients =
            |line: &&str| ["AWS_", "S3_", "RCLONE_", "BOTO_"].iter().any(|start| line.starts_with(start));
        assert_eq!(
            seen.lines().filter(is_for_clients).collect::<Vec<_>>(),
            ["AWS_EC2_METADATA_DISABLED=true"],
            "{script}"
        );
    }

    let own = [
        "AWS_ACCESS_KEY_ID=ASIAMADEUP",
        "AWS_SESSION_TOKEN=made-up",
        "AWS_REGION=eu-west-1",
        "AWS_PROFILE=work",
    ];
    sandbox.shell(&format!("{} r2mint mint example:drop-box", own.join(" "))).ok();
    assert!(own.iter().all(|variable| sandbox.read("seen").contains(variable)));
}

#[test]
fn a_lifetime_that_would_run_the_command_for_every_request_is_warned_of() {
    let sandbox = with_command("cat vault");
    sandbox.run("mint example:drop-box -f credential-process --ttl 15m").ok().says("add --ttl 1h");
    assert!(
        !sandbox.run("mint example:drop-box -f credential-process --ttl 1h").ok().err.contains("warning")
    );
}

#[test]
#[ignore = "needs boto3"]
fn the_documented_profile_runs_the_command_once_for_a_job() {
    let manual = std::fs::read_to_string(fixture("../docs/clients.md")).unwrap();
    let line = manual.lines().find(|line| line.starts_with("credential_process = ")).unwrap();
    let sandbox = with_command("echo >> calls; cat vault");
    sandbox.write(".aws/config", format!("[profile r2]\n{line}\n"));

    // Signing a link asks for the credentials as a request does, and needs no server.
    let job = "import boto3
s3 = boto3.Session(profile_name='r2').client('s3', endpoint_url='http://127.0.0.1:9', region_name='auto')
for key in 'abcdefghij': s3.generate_presigned_url('get_object', {'Bucket': 'media', 'Key': key})";
    run(sandbox.command("unshare", &["-rn", "python3", "-c", job]), "").ok();
    assert_eq!(sandbox.read("calls"), "\n");
}
