//! `r2mint inspect`.

use crate::support::*;
use serde_json::json;

#[test]
fn it_reads_every_format_a_bare_jwt_and_a_mailed_token() {
    let sandbox = Sandbox::new();
    let formats =
        "env fish powershell dotenv json credential-process aws-profile rclone duckdb python javascript";
    let mut inputs: Vec<String> =
        formats.split(' ').map(|name| sandbox.run(&format!("mint drop-box -f {name}")).ok().out).collect();
    let wrapped: Vec<_> = token_in(&inputs[0]).as_bytes().chunks(72).map(String::from_utf8_lossy).collect();
    inputs.extend([format!("Hello,\n\n> {}\n\nRegards", wrapped.join("\r\n> ")), jwt_in(&inputs[0])]);
    for input in inputs {
        let found = sandbox.pipe("inspect --json", &input).ok().json();
        assert_eq!(
            (&found["signature"], &found["claims"]["bucket"]),
            (&json!("valid"), &json!("uploads")),
            "{input}"
        );
    }
}

#[test]
fn it_says_when_the_signature_was_not_checked() {
    let sandbox = Sandbox::new();
    let token = token_in(&sandbox.run("mint drop-box").out).to_owned();
    let sandbox = sandbox.with("AWS_SESSION_TOKEN", &token);
    sandbox.run("inspect").ok().prints("can upload and overwrite keys starting with inbox/").prints("left)");
    sandbox.run("inspect --demo").ok().prints("not checked: the token names another parent");
    let sandbox = sandbox.with("R2_PARENT_SECRET_ACCESS_KEY", &"0".repeat(64));
    sandbox.run("inspect").exits(1).prints("does not match");
    sandbox.without_parent().run("inspect").ok().prints("not checked: no parent");
}

#[test]
fn it_names_what_r2_would_refuse() {
    let sandbox = Sandbox::new();
    let good = sandbox.run("mint drop-box").claims();
    let changed = |name: &str, value| {
        let mut claims = good.clone();
        claims[name] = value;
        token_with(&claims)
    };
    let padded = (1..4)
        .map(|length| changed("bucket", json!("abc".to_owned() + &"d".repeat(length))))
        .find(|token| token.ends_with('='));
    let whole = token_with(&good);
    for (token, cause) in [
        (changed("exp", json!(good["iat"].as_i64().unwrap() - 60)), "expired"),
        (changed("scope", json!("object-read-write")), "both scope and actions"),
        (changed("aud", json!("https://example.com/")), "wrong aud"),
        (changed("paths", json!({ "prefixPaths": [], "objectPaths": [] })), "whole bucket"),
        (padded.unwrap().replace('=', ""), "base64url"),
        (whole[..whole.len() - 12].to_owned(), "cut short"),
    ] {
        sandbox.pipe("inspect", token).exits(1).prints(cause).prints("fix: ");
    }
    sandbox.pipe("inspect", &whole[..120]).refuses("cut short");
    sandbox.pipe("inspect", "hello").refuses("no session token");
}

#[test]
fn to_policy_mints_the_same_grant_again() {
    let sandbox = Sandbox::new();
    let first = sandbox.run("mint user-folder --var user=${x}").ok().out;
    let policy = sandbox.pipe("inspect --to-policy", &first).ok().prints("users/$${x}/").out;
    assert_eq!(sandbox.pipe("mint -", policy).claims()["paths"], claims_in(&first)["paths"]);
}
