//! `r2mint mint`: what is signed, from which parent, and what is refused.

use crate::support::*;
use serde_json::json;

#[test]
fn the_claims_are_exactly_those_specified() {
    let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]);
    let minted = sandbox.run("mint user-folder --var user=42 --format json").ok();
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
    });
    assert_eq!(output, expected);
    assert_eq!(minted.says("built-in").err.lines().count(), 1);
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
    let line = "mint browse-folder --bucket logs --ttl 1h30m --action PutObject,headobject --object a.txt";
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
        sandbox.run("mint drop-box --jurisdiction eu").claims()["aud"],
        sandbox.r2.url["http://".len()..]
    );
    let sandbox =
        sandbox.without(&["R2_ACCOUNT_ID"]).with("R2_ENDPOINT", &format!("https://{}/logs", host(".eu")));
    for (flag, place) in [("", ".eu"), ("--jurisdiction fedramp", ".fedramp"), ("--jurisdiction default", "")]
    {
        assert_eq!(sandbox.run(&format!("mint drop-box {flag}")).claims()["aud"], host(place));
    }
}

#[test]
fn nothing_that_could_widen_a_credential_is_minted() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("user-folder", "user has no value"),
        ("user-folder --var user=", "is empty"),
        ("user-folder --var user=..", "is . or .."),
        ("user-folder --var user=a/b", "holds a /"),
        ("user-folder --var user=a\x07", "control character"),
        ("user-folder --var user=1 --var user=2", "given twice"),
        ("user-folder --var user=1 --var usr=2", "did you mean user?"),
        ("drop-box --var user=1", "does not use the variable"),
        ("drop-box --prefix=", "a path is empty"),
        ("drop-box --action=", "unknown action"),
        ("drop-box --scope object-read-only --action PutObject", "does not cover PutObject"),
        ("drop-box --ttl 8d", "over 7 days"),
        ("drop-box --format jsno", "did you mean json?"),
        ("dropbox", "did you mean drop-box?"),
        ("drop-box.toml", "there is no such file"),
        ("--bucket logs", "no policy to work from"),
    ] {
        sandbox.run(&format!("mint {line}")).refuses(cause).says("fix: ");
    }
}

#[test]
fn a_name_is_looked_up_in_the_project_then_the_config_folder_then_the_examples() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("mint drop-box").claims()["bucket"], "uploads");
    for (file, bucket) in
        [("config/policies/drop-box.toml", "from-config"), ("policies/drop-box.TOML", "from-project")]
    {
        sandbox.write(file, format!("bucket = '{bucket}'\nscope = 'object-read-only'"));
        assert_eq!(sandbox.run("mint drop-box").claims()["bucket"], bucket);
    }
    sandbox.write("policies/drop-box.TOML", "bucket = ");
    sandbox.run("mint drop-box").refuses("policies/drop-box.TOML:1");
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
        let said = sandbox.with("R2_SECRET_ACCESS_KEY", SECRET).run("mint drop-box").refuses(cause).err;
        assert!(!said.contains(&SECRET[..16]) && !said.contains(&API_TOKEN[..16]), "{said}");
    }
}

#[test]
fn aws_variables_are_no_parent_and_demo_needs_none() {
    let sandbox = Sandbox::new()
        .without_parent()
        .with("AWS_ACCESS_KEY_ID", ACCESS_KEY_ID)
        .with("AWS_SECRET_ACCESS_KEY", SECRET);
    sandbox.run("mint drop-box").refuses("no parent token is set").says("R2_ACCOUNT_ID");
    assert_ne!(sandbox.run("mint drop-box --demo").says("demo mode").claims()["iss"], ACCESS_KEY_ID);
    sandbox.run("verify drop-box --demo").refuses("never uses the network");
}

#[test]
fn plain_http_is_refused_beyond_loopback() {
    Sandbox::new().with("R2_ENDPOINT", "http://r2.invalid").run("mint drop-box").refuses("only on loopback");
}
