//! `r2mint mint`: what is signed, from which parent, and what is refused.

use crate::support::*;
use serde_json::json;

#[test]
fn the_claims_are_exactly_those_specified() {
    let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]);
    let minted = sandbox.run("mint example:user-folder --var user=42 --format json").ok();
    let (claims, output) = (claims_in(&minted.out), minted.json());
    let (host, issued) = (format!("{ACCOUNT_ID}.r2.cloudflarestorage.com"), claims["iat"].as_i64().unwrap());
    let expected = json!({
        "bucket": "uploads",
        "actions": ["HeadObject", "GetObject", "ListObjectsV2", "PutObject", "DeleteObject"],
        "paths": { "prefixPaths": ["users/42/"], "objectPaths": [] },
        "sub": ACCOUNT_ID, "iss": ACCESS_KEY_ID, "aud": host, "iat": issued, "exp": issued + 900,
    });
    assert_eq!(claims, expected);
    let expected = json!({
        "accessKeyId": ACCESS_KEY_ID,
        "secretAccessKey": sha256_hex(&jwt_in(&minted.out)),
        "sessionToken": token_with(&claims),
        "expiration": jiff::Timestamp::from_second(issued + 900).unwrap().to_string(),
        "endpoint": format!("https://{host}"), "region": "auto", "bucket": "uploads",
        "fingerprint": &sha256_hex(&sha256_hex(&jwt_in(&minted.out)))[..12],
    });
    assert_eq!(output, expected);
    assert_eq!(minted.err, "");
}

#[test]
fn a_scope_is_never_signed_beside_actions() {
    let policy = "bucket = 'logs'\nscope = 'object-read-write'\nactions = ['getobject']";
    let claims = Sandbox::new().pipe("mint -", policy).says("only the actions are signed").claims();
    assert_eq!(
        (&claims["actions"], claims.get("scope"), claims.get("paths")),
        (&json!(["GetObject"]), None, None)
    );
}

#[test]
fn flags_override_and_replace() {
    let line =
        "mint example:browse-folder --bucket logs --ttl 1h30m --action PutObject,headobject --object a.txt";
    let claims = Sandbox::new().run(line).claims();
    assert_eq!(claims["bucket"], "logs");
    assert_eq!(claims["actions"], json!(["HeadObject", "PutObject"]));
    assert_eq!(claims["paths"], json!({ "prefixPaths": [], "objectPaths": ["a.txt"] }));
    assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 5400);
}

#[test]
fn a_jurisdiction_picks_among_r2s_hosts_only() {
    let host = |place: &str| format!("{ACCOUNT_ID}{place}.r2.cloudflarestorage.com");
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run("mint example:drop-box --jurisdiction eu").claims()["aud"],
        sandbox.r2.url["http://".len()..]
    );
    let sandbox =
        sandbox.without(&["R2_ACCOUNT_ID"]).with("R2_ENDPOINT", &format!("https://{}/logs", host(".eu")));
    for (flag, place) in [("", ".eu"), ("--jurisdiction fedramp", ".fedramp"), ("--jurisdiction default", "")]
    {
        assert_eq!(sandbox.run(&format!("mint example:drop-box {flag}")).claims()["aud"], host(place));
    }
}

#[test]
fn nothing_that_could_widen_a_credential_is_minted() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("example:user-folder", "user has no value"),
        ("example:user-folder --var user=", "is empty"),
        ("example:user-folder --var user=..", "is . or .."),
        ("example:user-folder --var user=a/b", "holds a /"),
        ("example:user-folder --var user=a\x07", "control character"),
        ("example:user-folder --var user=1 --var user=2", "given twice"),
        ("example:user-folder --var user=1 --var usr=2", "did you mean user?"),
        ("example:drop-box --var user=1", "does not use the variable"),
        ("example:drop-box --prefix=", "a path is empty"),
        ("example:drop-box --action=", "unknown action"),
        ("example:drop-box --scope object-read-only --action PutObject", "does not cover PutObject"),
        ("example:drop-box --ttl 8d", "over 7 days"),
        ("example:drop-box --format jsno", "did you mean json?"),
        ("dropbox", "did you mean example:drop-box?"),
        ("drop-box.toml", "there is no such file"),
        ("--bucket logs", "no policy to work from"),
    ] {
        sandbox.run(&format!("mint {line}")).refuses(cause).says("fix: ");
    }
}

#[test]
fn a_failed_mint_fails_the_shell_that_evaluates_it() {
    let sandbox = Sandbox::new();
    for words in
        ["mint typo", "mint example:drop-box --tll 5m", "--profile mint mint x", "mint x -f evn -o -"]
    {
        let ran = sandbox.shell(&format!("set -e; eval \"$(r2mint {words})\"; echo went on"));
        assert_eq!((ran.code, ran.out.as_str()), (Some(1), ""), "{words}");
    }

    for words in
        ["mint typo -f json", "mint typo -fdotenv", "mint typo -o .env", "mint typo --copy", "show mint"]
    {
        assert_eq!(sandbox.run(words).exits(2).out, "", "{words}");
    }
}

#[test]
#[ignore = "needs fish and PowerShell"]
fn a_failed_mint_fails_fish_and_powershell_too() {
    let sandbox = Sandbox::new();
    for (shell, script) in [
        ("fish", "r2mint mint typo -f fish | source; and echo went on"),
        ("pwsh", "r2mint mint typo --format=powershell | Out-String | Invoke-Expression; echo 'went on'"),
    ] {
        let ran = run(sandbox.command(shell, &["-c", script]), "");
        assert!(ran.code != Some(0) && !ran.out.contains("went on"), "{ran:?}");
    }
}

#[test]
fn a_shell_loses_the_variables_that_would_win_over_the_new_ones() {
    let sandbox = Sandbox::new().with("S3_ACCESS_KEY_ID", "old").with("AWS_ENDPOINT", "http://minio.invalid");
    let ran =
        sandbox.shell(r#"eval "$(r2mint mint example:drop-box)"; echo "$S3_ACCESS_KEY_ID$AWS_ENDPOINT""#);
    assert_eq!((ran.out.as_str(), ran.err.as_str()), ("\n", ""));
}

#[test]
fn a_mixed_up_parent_is_named_and_never_echoed() {
    for (id, secret, cause) in [
        (ACCESS_KEY_ID, API_TOKEN, "looks like an API token value"),
        (SECRET, ACCESS_KEY_ID, "look swapped"),
        (ACCESS_KEY_ID, &SECRET[..63], "63 characters, not 64"),
        (ACCESS_KEY_ID, "", "R2_PARENT_SECRET_ACCESS_KEY is not"),
    ] {
        let sandbox =
            Sandbox::new().with("R2_PARENT_ACCESS_KEY_ID", id).with("R2_PARENT_SECRET_ACCESS_KEY", secret);
        let said =
            sandbox.with("R2_SECRET_ACCESS_KEY", SECRET).run("mint example:drop-box").refuses(cause).err;
        assert!(!said.contains(&SECRET[..16]) && !said.contains(&API_TOKEN[..16]), "{said}");
    }
}

#[test]
fn aws_variables_are_no_parent_and_demo_needs_none() {
    let sandbox = Sandbox::new()
        .without_parent()
        .with("AWS_ACCESS_KEY_ID", ACCESS_KEY_ID)
        .with("AWS_SECRET_ACCESS_KEY", SECRET);
    sandbox.run("mint example:drop-box").refuses("no parent token is set").says("R2_ACCOUNT_ID");
    assert_ne!(sandbox.run("mint example:drop-box --demo").says("demo mode").claims()["iss"], ACCESS_KEY_ID);
    sandbox.run("mint example:drop-box --demo").ok().prints("'https://demo.r2mint.invalid'");
}

#[test]
fn plain_http_is_refused_beyond_loopback() {
    Sandbox::new()
        .with("R2_ENDPOINT", "http://r2.invalid")
        .run("mint example:drop-box")
        .refuses("only on loopback");
}
