//! `list --can`: which policies allow a request.

use crate::support::*;
use serde_json::json;

/// Copies of two examples. The examples themselves are never among the answers.
fn with_two_policies() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    for name in ["policies/publish-site.toml", "policies/user-folder.toml"] {
        sandbox.write(name, std::fs::read(fixture(&format!("../{name}"))).unwrap());
    }
    sandbox
}

fn answers(sandbox: &Sandbox, question: &str) -> Vec<String> {
    let found = sandbox.run(&format!("list --json --can {question}")).ok().json();
    let words = |one: &serde_json::Value| {
        format!("{} {}", one["name"].as_str().unwrap(), one["answer"].as_str().unwrap())
    };

    found.as_array().unwrap().iter().map(words).collect()
}

#[test]
fn a_variable_stands_for_any_value_and_the_value_is_named() {
    let sandbox = with_two_policies();
    sandbox.write(
        "policies/twice.toml",
        "bucket = 'logs'\nactions = ['DeleteObject']\nobjects = ['users/${id}/${id}.png']",
    );

    assert_eq!(
        answers(&sandbox, "DeleteObject users/42/a.png"),
        ["user-folder allowed", "publish-site unknown"]
    );
    assert_eq!(
        answers(&sandbox, "deleteobject users/42/42.png"),
        ["twice allowed", "user-folder allowed", "publish-site unknown"]
    );
    assert_eq!(answers(&sandbox, "DeleteObject s3://logs/users/42/42.png"), ["twice allowed"]);

    sandbox.run("list --can DeleteObject users/42/a.png").ok().prints("with user = \"42\"");
    assert_eq!(
        sandbox.run("list --can DeleteObject --json users/42/a").json()[0]["vars"],
        json!({ "user": "42" })
    );
    sandbox.run("can user-folder DeleteObject users/42/a.png --var user=42").ok();
}

#[test]
fn with_no_key_any_key_counts() {
    assert_eq!(
        answers(&with_two_policies(), "DeleteObject"),
        ["publish-site allowed", "user-folder allowed"]
    );
}

#[test]
fn the_list_is_empty_only_if_every_policy_is_ruled_out() {
    let sandbox = with_two_policies();
    assert_eq!(sandbox.run("list --can PutObject secrets/key").ok().says("none of the 2 policies").out, "");
    assert_eq!(answers(&sandbox, "DeleteObject secrets/key"), ["publish-site unknown"]);

    sandbox.write("policies/a-broken.toml", "bucket = ");
    assert_eq!(answers(&sandbox, "DeleteObject public/a"), ["publish-site allowed", "a-broken unknown"]);
}

#[test]
fn a_bad_question_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("list --can DeleteObjekt").refuses("did you mean DeleteObject");
    sandbox.run(&format!("list --can GetObject {}", "a".repeat(1025))).refuses("over 1,024 bytes");
    sandbox.run("list users/42/").refuses("--can");
}
