//! `r2mint inspect`.

use crate::support::*;
use serde_json::json;

#[test]
fn it_reads_every_format_a_bare_jwt_and_a_mailed_token() {
    let sandbox = Sandbox::new();
    let formats =
        "env fish powershell dotenv json credential-process aws-profile rclone duckdb python javascript";
    let mut inputs: Vec<String> = formats
        .split(' ')
        .map(|name| sandbox.run(&format!("mint example:drop-box -f {name}")).ok().out)
        .collect();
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
    let token = token_in(&sandbox.run("mint example:drop-box").out).to_owned();
    let sandbox = sandbox.with("AWS_SESSION_TOKEN", &token);
    let ran = sandbox.shell("r2mint inspect < /dev/null").ok().says("the token in AWS_SESSION_TOKEN");
    ran.prints("can upload and overwrite keys starting with inbox/").prints("left)");
    sandbox.pipe("inspect --demo", &token).ok().prints("not checked: the token names another parent");
    let sandbox = sandbox.with("R2_PARENT_SECRET_ACCESS_KEY", &"0".repeat(64));
    sandbox.pipe("inspect", &token).exits(1).prints("does not match");
    sandbox.without_parent().pipe("inspect", &token).ok().prints("not checked: no parent");
}

#[test]
fn it_names_what_r2_would_refuse() {
    let sandbox = Sandbox::new();
    let good = sandbox.run("mint example:drop-box").claims();
    let changed = |name: &str, value| {
        let mut claims = good.clone();
        claims[name] = value;
        token_with(&claims)
    };
    let padded = (1..4)
        .map(|length| changed("bucket", json!("abc".to_owned() + &"d".repeat(length))))
        .find(|token| token.ends_with('='));
    for (token, cause) in [
        (changed("exp", json!(good["iat"].as_i64().unwrap() - 60)), "expired"),
        (changed("scope", json!("object-read-write")), "both scope and actions"),
        (changed("aud", json!("https://example.com/")), "wrong aud"),
        (changed("paths", json!({ "prefixPaths": [], "objectPaths": [] })), "whole bucket"),
        (padded.unwrap().replace('=', ""), "base64url"),
        (changed("actions", json!(["putobject"])), "sign PutObject"),
        (changed("iss", json!("1".repeat(32))), "iss is not the access key ID of the parent"),
        (changed("exp", json!(good["exp"].as_i64().unwrap() * 1000)), "over 7 days away"),
        (changed("paths", json!(null)), "paths must hold"),
        (changed("paths", json!({ "prefixPaths": null, "objectPaths": null })), "whole bucket"),
        (token_from(&good.to_string().replacen('{', r#"{"bucket":"other","#, 1)), "given twice"),
    ] {
        sandbox.pipe("inspect", token).exits(1).prints(cause).prints("fix: ");
    }
    let (no_key, account) = (changed("iss", json!("my-app")), changed("iss", json!(ACCOUNT_ID)));
    let sandbox = sandbox.without_parent();
    sandbox.pipe("inspect", no_key).exits(1).prints("iss is not an access key ID");
    sandbox.pipe("inspect", account).exits(1).prints("iss is the account ID");
    sandbox.pipe("inspect", "hello").refuses("no session token");
}

#[test]
fn to_policy_mints_the_same_grant_again() {
    let sandbox = Sandbox::new();
    let first = sandbox.run("mint example:user-folder --var user=${x} --accept placeholder").ok().out;
    let policy = sandbox.pipe("inspect --to-policy", &first).ok().prints("users/$${x}/").out;
    assert_eq!(sandbox.pipe("mint -", policy).claims()["paths"], claims_in(&first)["paths"]);
}

#[test]
fn an_empty_pipe_does_not_give_way_to_the_variable() {
    let sandbox = Sandbox::new();
    let token = token_in(&sandbox.run("mint example:drop-box").out).to_owned();
    let sandbox = sandbox.with("AWS_SESSION_TOKEN", &token);
    for script in ["true | r2mint inspect", "echo | r2mint inspect --json", ": > f; r2mint inspect < f"] {
        sandbox.shell(script).refuses("the input is empty");
    }
    sandbox.in_terminal(BINARY, &["inspect"]).sees("inbox/");
}

#[test]
fn a_cut_token_is_a_no_wherever_it_is_cut() {
    let sandbox = Sandbox::new();
    let whole = token_in(&sandbox.run("mint example:drop-box").out).to_owned();
    for length in [24, 120, 121, 250, whole.len() - 60, whole.len() - 12] {
        let ran = sandbox.pipe("inspect", &whole[..length]).exits(1).prints("cut short");
        assert!(!ran.out.contains("does not match"), "{}", ran.out);
        assert_eq!(sandbox.pipe("inspect --json", &whole[..length]).exits(1).json()["ok"], false);
    }
}

#[test]
fn other_signers_habits_are_read_as_what_they_are() {
    let sandbox = Sandbox::new();
    let mut claims = sandbox.run("mint example:drop-box --ttl 7d").claims();
    claims["paths"]["objectPaths"] = json!(null);
    claims["iat"] = json!(claims["iat"].as_i64().unwrap() - 60);
    sandbox.pipe("inspect", token_with(&claims)).ok().prints("starting with inbox/").prints("is null");
    sandbox.pipe("inspect --to-policy", token_with(&claims)).ok().prints("ttl = \"7d\"").prints("inbox/");

    claims["exp"] = json!(claims["iat"].as_i64().unwrap() + 3600);
    claims["iat"] = json!(0);
    sandbox.pipe("inspect", token_with(&claims)).ok().prints("for 5");
}

#[test]
fn a_secret_in_a_claim_is_hidden_and_never_becomes_a_policy() {
    let sandbox = Sandbox::new().with("CLOUDFLARE_API_TOKEN", API_TOKEN);
    let mut claims = sandbox.run("mint example:drop-box").claims();
    claims["paths"]["prefixPaths"] = json!([format!("{API_TOKEN}/"), SECRET.to_uppercase()]);
    sandbox.pipe("inspect --to-policy", token_with(&claims)).refuses("a path holds the parent's secret");

    claims["key"] = json!("9".repeat(64));
    for line in ["inspect", "inspect --json"] {
        let shown = sandbox.pipe(line, token_with(&claims)).ok().prints("[hidden]").out.to_lowercase();
        for secret in [API_TOKEN, SECRET, &"9".repeat(64)] {
            assert!(!shown.contains(&secret.to_lowercase()), "{shown}");
        }
    }
}

#[test]
fn a_demo_token_is_named_as_one() {
    let sandbox = Sandbox::new();
    let minted = sandbox.run("mint example:drop-box --demo").ok().out;
    sandbox.pipe("inspect", &minted).ok().prints("a demo token");
}

#[test]
fn a_value_is_found_whole_where_it_holds_the_text_that_follows_it() {
    let sandbox = Sandbox::new().with("R2MINT_HISTORY", "off");
    let policy = "bucket = 'backups'\nactions = ['GetObject']\nobjects = ['dumps/${name}.sql']\n";
    sandbox.write("policies/dump.toml", policy);

    let token = sandbox.run("mint dump --var name=db.sqlite").ok().out;
    let ran = sandbox.pipe("inspect", token).ok().prints("name=db.sqlite");
    assert!(!ran.out.contains("differs"), "{}", ran.out);
}
