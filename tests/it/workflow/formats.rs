//! Each format is loaded by its real consumer. Those for the four S3 clients are in `clients`.

use crate::support::*;
use serde_json::json;

const LIST: &str = "aws s3 ls s3://media/photos/";

fn with_stale_variables() -> Sandbox {
    Sandbox::new().with("AWS_SECURITY_TOKEN", "stale").with("AWS_PROFILE", "stale")
}

#[test]
fn every_format_but_the_fixed_protocol_carries_endpoint_and_region() {
    let sandbox = Sandbox::new();
    for format in "env fish powershell dotenv json aws-profile rclone duckdb python javascript".split(' ') {
        sandbox
            .run(&format!("mint example:drop-box -f {format}"))
            .ok()
            .prints(&sandbox.r2.url["http://".len()..])
            .prints("auto");
    }
    sandbox.run("mint example:drop-box -f powershell").prints("Remove-Item Env:AWS_SECURITY_TOKEN");
    assert_eq!(sandbox.run("mint example:drop-box -f credential-process").json()["Version"], 1);
}

#[test]
fn env_loads_in_sh_and_clears_stale_variables() {
    let seen = with_stale_variables()
        .shell("set -e; eval \"$(r2mint mint example:drop-box)\"; env")
        .ok()
        .prints("AWS_SESSION_TOKEN=and0L");
    assert!(!seen.out.contains("stale"));
}

#[test]
#[ignore = "needs bash, zsh, fish and the AWS CLI"]
fn shells_load_their_formats() {
    for sandbox in [Sandbox::new(), with_stale_variables()] {
        for (shell, load) in [
            ("bash", "eval \"$(r2mint mint example:browse-folder)\""),
            ("zsh", "eval \"$(r2mint mint example:browse-folder)\""),
            ("fish", "r2mint mint example:browse-folder -f fish | source"),
        ] {
            run(sandbox.command(shell, &["-c", &format!("{load} && {LIST}")]), "").ok().prints("cat.jpg");
        }
    }
}

#[test]
#[ignore = "needs PowerShell and the AWS CLI"]
fn powershell_loads_its_format() {
    let load = "r2mint mint example:browse-folder -f powershell | Out-String | Invoke-Expression";
    let script = format!("$ErrorActionPreference = 'Stop'; {load}; {LIST}; env");

    for sandbox in [Sandbox::new(), with_stale_variables()] {
        let seen = run(sandbox.command("pwsh", &["-NoProfile", "-Command", &script]), "");
        assert!(!seen.ok().prints("cat.jpg").out.contains("stale"));
    }
}

#[test]
#[ignore = "needs python-dotenv and the AWS CLI"]
fn dotenv_loads() {
    Sandbox::new()
        .shell(&format!("r2mint mint example:browse-folder -f dotenv > .env && dotenv run -- {LIST}"))
        .ok()
        .prints("cat.jpg");
}

#[test]
#[ignore = "needs the AWS CLI"]
fn credential_process_works_in_an_aws_profile() {
    let sandbox = Sandbox::new();
    let process = "r2mint mint example:browse-folder --format credential-process";
    sandbox.write(
        ".aws/config",
        format!(
            "[profile r2]\ncredential_process = {process}\nendpoint_url = {}\nregion = auto\n",
            sandbox.r2.url
        ),
    );
    sandbox.shell(&format!("{LIST} --profile r2")).ok().prints("cat.jpg");
}

#[test]
#[ignore = "needs python3 with duckdb and its httpfs wheel"]
fn duckdb_reads_inside_the_policy_only() {
    let sandbox = Sandbox::new();
    let secret = sandbox.run("mint example:browse-folder -f duckdb").ok().out;
    let read = |key: &str| {
        let query = format!("{secret}SELECT content FROM read_text('r2://media/{key}');");
        run(sandbox.command("python3", &[&fixture("clients/duckdb_query.py")]), query)
    };
    read("photos/cat.jpg").ok().prints("media/photos/cat.jpg");
    read("photos-private/passport.jpg").exits(1).says("403");
}

#[test]
#[ignore = "needs node with jose"]
fn jose_verifies_every_example_and_finds_exactly_the_specified_claims() {
    let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]);
    let parts = "CreateMultipartUpload UploadPart AbortMultipartUpload CompleteMultipartUpload";
    let examples = [
        ("example:browse-folder", "media", "object-read-only".to_owned(), "photos/", 7200),
        ("example:drop-box", "uploads", "PutObject".into(), "inbox/", 1800),
        (
            "example:large-upload",
            "media",
            format!("HeadObject ListParts PutObject {parts}"),
            "video/raw/",
            21_600,
        ),
        ("example:publish-site", "website", "object-read-write".into(), "public/", 600),
        (
            "example:share-one-object",
            "reports",
            "HeadObject GetObject".into(),
            "2026/annual report.pdf",
            3600,
        ),
        (
            "example:sync-backup",
            "backups",
            format!("HeadObject ListObjectsV2 PutObject CopyObject {parts}"),
            "nightly/",
            3600,
        ),
        (
            "example:user-folder --var user=Zoë",
            "uploads",
            "HeadObject GetObject ListObjectsV2 PutObject DeleteObject".into(),
            "users/Zoë/",
            900,
        ),
    ];
    assert_eq!(sandbox.run("list --json").json().as_array().unwrap().len(), examples.len());
    for (policy, bucket, operations, path, ttl) in examples {
        let minted = sandbox.run(&format!("mint {policy} -f json")).ok();
        let found =
            run(sandbox.command("node", &[&fixture("clients/jose_verify.mjs")]), &minted.out).ok().json();
        let issued = found["claims"]["iat"].as_i64().unwrap();
        let (prefixes, objects): (Vec<_>, Vec<_>) = [path].into_iter().partition(|path| path.ends_with('/'));
        let mut claims = json!({
            "bucket": bucket, "paths": { "prefixPaths": prefixes, "objectPaths": objects }, "iat": issued, "exp": issued + ttl,
            "sub": ACCOUNT_ID, "iss": ACCESS_KEY_ID, "aud": format!("{ACCOUNT_ID}.r2.cloudflarestorage.com"),
        });
        if operations.contains('-') {
            claims["scope"] = json!(operations);
        } else {
            claims["actions"] = operations.split(' ').collect();
        }
        let expected = json!({
            "header": { "alg": "HS256", "typ": "JWT" }, "claims": claims,
            "secretAccessKey": minted.json()["secretAccessKey"], "sessionToken": minted.json()["sessionToken"],
        });
        assert_eq!(found, expected);
    }
}
