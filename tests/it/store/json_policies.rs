//! JSON wherever a policy is taken, and advice for those who come from IAM.

use crate::support::*;
use serde_json::json;

const BODY: &str = r#"{
  "bucket": "uploads",
  "parentAccessKeyId": "made-up",
  "permission": "object-read-only",
  "ttlSeconds": 600,
  "prefixes": ["users/${user}/"]
}"#;

const IAM: &str = r#"{
  "Version": "2012-10-17",
  "Statement": [
    {"Effect": "Allow", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::media/home/${aws:username}/*"},
    {"Effect": "Allow", "Action": ["s3:PutObject", "s3:PutObjectAcl"], "Resource": ["arn:aws:s3:::media/a.txt"]},
    {"Effect": "Allow", "Action": "s3:ListBucket", "Resource": "arn:aws:s3:::media", "Condition": {"StringLike": {"s3:prefix": ["home/*"]}}},
    {"Effect": "Deny", "Action": "s3:DeleteObject", "Resource": "*"}
  ]
}"#;

#[test]
fn a_request_body_mints_from_a_file_a_pipe_or_a_name() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/body.json", BODY);
    sandbox.write("wide.json", utf16(&BODY.replace('\n', "\r\n"), false));

    for policy in ["policies/body.json", "body", "wide.json", "-"] {
        let claims = sandbox.pipe(&format!("mint {policy} --var user=42"), BODY).claims();
        assert_eq!(claims["paths"], json!({ "prefixPaths": ["users/42/"], "objectPaths": [] }));
        assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 600);
        assert_eq!((&claims["scope"], &claims["iss"]), (&json!("object-read-only"), &json!(ACCESS_KEY_ID)));
    }
    sandbox.run("can body GetObject users/1/a --var user=1").ok();
}

#[test]
fn the_claims_of_a_token_mint_the_same_again() {
    let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]);
    let first = sandbox.run("mint example:sync-backup --jurisdiction eu --ttl 7m --object a").claims();
    let again = sandbox.pipe("mint -", first.to_string()).claims();

    for claim in ["bucket", "actions", "paths", "aud"] {
        assert_eq!(first[claim], again[claim]);
    }
    assert_eq!(again["exp"].as_i64().unwrap() - again["iat"].as_i64().unwrap(), 420);
}

#[test]
fn json_may_have_comments_and_trailing_commas() {
    Sandbox::new().pipe("mint - --var user=1", format!("// Uploads\n{}", BODY.replace("]", "],"))).ok();
}

#[test]
fn json_is_as_strict_as_toml() {
    let sandbox = Sandbox::new();
    for (third_line, cause) in [
        (r#""prefixes": []"#, "hold no path"),
        (r#""paths": {}"#, "hold no path"),
        (r#""paths": {"prefixPaths": [], "objectPaths": []}"#, "hold no path"),
        (r#""objects": [""]"#, "a path is empty"),
        (r#""actions": []"#, "list of actions is empty"),
        (r#""prefixes": null"#, "would open the whole bucket"),
        (r#""paths": null"#, "would open the whole bucket"),
        (r#""paths": {"prefixPaths": null, "objectPaths": []}"#, "would open the whole bucket"),
        (r#""paths": null, "prefixes": ["a/"]"#, "paths is null"),
        (r#""prefixes": ["a/", null]"#, "found a JSON null"),
        (r#""prefixes": [["a/"]]"#, "found a JSON array"),
        (r#""actions": null"#, "actions is null"),
        (r#""ttlSeconds": null"#, "ttlSeconds is null"),
        (r#""ttlSeconds": 1.5"#, "whole seconds"),
        (r#""ttlSeconds": -1"#, "whole seconds"),
        (r#""prefixes": ["a/"], "prefixes": ["b/"]"#, "given twice"),
        (r#""prefixes": ["a/"], "pre\u0066ixes": null"#, "given twice"),
        (r#""paths": {"objectPaths": ["a"], "objectPaths": null}"#, "given twice"),
        (r#""permission": "admin-read-write""#, "two spellings"),
        (r#""iat": 1, "exp": 9, "ttlSeconds": 5"#, "two spellings"),
        (r#""prefix": "a/""#, "did you mean prefixes?"),
        (r#""prefix": null"#, "unknown key"),
        (r#""nbf": 1"#, "unknown key"),
        (r#""exp": 1800000000"#, "exp alone"),
        (r#""iat": 1800000000000, "exp": 1800000900000"#, "ends at 7 days"),
        (r#""aud": ["a"]"#, "one string"),
        (r#""objects": ["\ud800"]"#, "invalid JSON"),
        (r#""objects": ["a" "b"]"#, "invalid JSON"),
        (r#""objects": ["C:\data"]"#, "invalid JSON"),
        (r#""objects": [“a”]"#, "curly quotes"),
        (r#""objects": ["a"]} {"#, "invalid JSON"),
    ] {
        sandbox.write(
            "p.json",
            format!("{{\"bucket\": \"logs\",\n\"scope\": \"object-read-only\",\n{third_line}}}"),
        );
        sandbox.run("mint p.json").refuses(cause).says("p.json:3: ").says("fix: ");
    }

    sandbox.pipe("mint -", &BODY[..BODY.find(",\n  \"prefixes").unwrap()]).refuses("unterminated object");
    sandbox.pipe("mint -", r#"{"scope": "object-read-only"}"#).refuses(r#"add "bucket": "name""#);
    sandbox.pipe("mint -", format!(r#"{{"objects": {}{}}}"#, "[".repeat(9000), "]".repeat(9000))).exits(2);
}

#[test]
fn a_null_that_limits_nothing_passes() {
    let text = r#"{"bucket": "logs", "permission": null, "actions": ["GetObject"], "ttlSeconds": 60.0,
        "paths": {"prefixPaths": ["a/"], "objectPaths": null}}"#;
    let claims = Sandbox::new().pipe("mint -", text).claims();
    assert_eq!(claims["paths"], json!({ "prefixPaths": ["a/"], "objectPaths": [] }));
}

#[test]
fn a_folder_may_hold_other_json() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/body.json", BODY);
    sandbox.write("policies/package.json", r#"{"name": "x", "config": {"bucket": "b", "scope": "s"}}"#);
    sandbox.run("check policies").ok().prints("ok: policies/body.json");
    assert!(!sandbox.run("list").ok().prints("body").out.contains("package"));

    sandbox.write("policies/broken.json", BODY.replace("600,", "600"));
    sandbox.run("check policies").exits(1).prints("broken.json:5");
}

#[test]
fn iams_names_are_answered_with_r2s() {
    let sandbox = Sandbox::new();
    sandbox
        .pipe("mint -", "bucket = 'logs'\nactions = ['s3:GetObject', 's3:PutObject', 'ListBucket']")
        .refuses("HeadObject and GetObject")
        .says("PutObject, CreateMultipartUpload, UploadPart and CompleteMultipartUpload, and with reading also CopyObject")
        .says("ListObjectsV1, ListObjectsV2 and HeadBucket (HeadBucket is not known");
    sandbox
        .run("mint example:drop-box --action s3:DeleteObject,s3:ListMultipartUploadParts")
        .refuses("DeleteObject and DeleteObjects")
        .says("takes ListParts");
    assert!(
        !sandbox.run("can example:drop-box s3:PutObject a").refuses("UploadPart").err.contains("CopyObject")
    );
}

#[test]
fn an_iam_policy_gets_advice_and_never_mints() {
    let run = Sandbox::new()
        .pipe("mint -", IAM)
        .refuses("AWS IAM policy")
        .says(r#"input:4: for "s3:GetObject", R2 needs actions = ["HeadObject", "GetObject"]"#)
        .says(r#"bucket = "media" and prefixes = ["home/${username}/"]"#)
        .says(r#"objects = ["a.txt"]"#)
        .says(r#"no action for "s3:PutObjectAcl""#)
        .says("input:6: R2 has nothing like this statement's Condition")
        .says("input:7: this statement does not allow")
        .says("together also allow CopyObject and UploadPartCopy");
    assert!(!run.err.contains("DeleteObject") && !run.err.contains("no paths"));
}

#[test]
fn the_builder_saves_toml_beside_the_json_and_asks_before_replacing() {
    let sandbox = Sandbox::new();
    sandbox.write("api/body.json", BODY);
    let mut builder = sandbox.builder("edit api/body.json");
    builder.sees("Opened from JSON. s saves it as api/body.toml");
    builder.press("s").sees("Saved api/body.toml");
    assert_eq!(sandbox.read("api/body.json"), BODY);
    assert!(sandbox.read("api/body.toml").contains("prefixes = [\"users/${user}/\"]\nttl = \"10m\""));

    sandbox.builder("edit api/body.json").press("s").sees("api/body.toml already exists");
}

#[test]
fn a_policy_that_is_pasted_into_the_builder_is_not_taken_for_paths() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("3").paste(IAM).sees("AWS IAM policy");
    builder.press(ENTER).sees("R2 needs actions");
    builder.press(ESC).stops_seeing("AWS IAM");

    builder.paste(BODY).sees("users/${user}/ in uploads for 10 minutes");
    builder.press(ENTER).sees("object-read-only");
    builder.stops_seeing("inbox/");
}

#[test]
fn an_iam_policy_is_seen_inside_the_aws_clis_output() {
    let document: serde_json::Value = serde_json::from_str(IAM).unwrap();
    for output in [
        serde_json::json!({ "Policy": document.to_string() }),
        serde_json::json!(document.to_string()),
        serde_json::json!({ "RoleName": "a", "PolicyDocument": document }),
        serde_json::json!({ "PolicyVersion": { "Document": document, "VersionId": "v1" } }),
    ] {
        Sandbox::new()
            .pipe("mint -", format!("{output:#}"))
            .refuses("AWS IAM policy")
            .says(r#": for "s3:GetObject", R2 needs actions = ["HeadObject", "GetObject"]"#);
    }
}

#[test]
fn an_operations_name_in_an_iam_policy_is_mapped() {
    let statement = r#"{"Effect": "Allow", "Principal": "*", "Action": ["s3:HeadObject", "s3:ListObjectsV2", "s3:UploadPart"]}"#;
    let run = Sandbox::new()
        .pipe("mint -", statement)
        .refuses(r#"actions = ["HeadObject", "ListObjectsV2", "UploadPart"]"#)
        .says("Principal");
    assert!(!run.err.contains("no action for"));
}

#[test]
fn another_programs_file_gets_one_error_that_says_what_it_is() {
    let sandbox = Sandbox::new();
    for (name, content, kind) in [
        (
            "wrangler.toml",
            "name = 'a'\nmain = 'a.js'\n[[r2_buckets]]\nbucket_name = 'logs'",
            "is wrangler's config",
        ),
        ("wrangler.json", r#"{"name": "a", "compatibility_date": "2026-01-01"}"#, "is wrangler's config"),
        ("wrangler.jsonc", "// ours\n{\"name\": \"a\", \"r2_buckets\": [],}", "is wrangler's config"),
        ("Cargo.toml", "[package]\nname = 'a'\n[dependencies]", "is a Cargo manifest"),
        (
            "package.json",
            r#"{"name": "a", "version": "1.0.0", "scripts": {}}"#,
            "is an npm package's manifest",
        ),
        ("config.toml", "version = 1\n[profiles.prod]", "is r2mint's config"),
        ("fly.toml", "app = 'a'\nprimary_region = 'ams'\n[build]", "is not a policy"),
    ] {
        sandbox.write(name, content);
        sandbox.run(&format!("check {name}")).exits(1).prints(kind).says("1 error and");
    }
    sandbox
        .pipe("check -", "buckett = 'logs'\nscop = 'a'\nprefixs = []")
        .exits(1)
        .prints("did you mean bucket?");
}
