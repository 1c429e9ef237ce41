//! `mint --revocable`: the parent that is made, and what is cleared away.

use super::{OTHER_VALUE, USERS_VALUE};
use crate::stand_in::api::tokens::{ADMIN_READ, ADMIN_WRITE, ITEM_READ, ITEM_WRITE, groups, policy};
use crate::stand_in::api::{failure, success};
use crate::support::*;
use serde_json::{Value, json};
use std::time::Duration;

const MINT: &str = "mint example:browse-folder --revocable --for ana";

#[test]
fn the_parent_has_the_least_rights_that_serve_and_expires_with_the_credential() {
    let sandbox = Sandbox::new().managing_tokens();
    for (operations, rule) in [
        ("--scope object-read-only", policy(ITEM_READ, Some("media"))),
        ("--action GetObject,HeadBucket", policy(ITEM_READ, Some("media"))),
        ("--action GetObject,DeleteObject", policy(ITEM_WRITE, Some("media"))),
        ("--action AbortMultipartUpload", policy(ITEM_WRITE, Some("media"))),
        ("--scope admin-read-only", policy(ADMIN_READ, None)),
        ("--scope admin-read-write", policy(ADMIN_WRITE, None)),
    ] {
        let minted =
            sandbox.run(&format!("mint --bucket media {operations} --revocable -f json")).ok().json();
        let token = sandbox.made_tokens().pop().unwrap();

        assert_eq!(token.details["policies"], json!([rule]), "{operations}");
        assert_eq!(
            (&token.details["expires_on"], &json!(token.id)),
            (&minted["expiration"], &minted["accessKeyId"])
        );
    }
}

#[test]
fn a_jurisdiction_is_part_of_the_bucket_that_it_is_limited_to() {
    let sandbox = Sandbox::new().managing_tokens().with("R2MINT_TIMEOUT", "1s");

    // The stand-in has no jurisdictions, and so never takes this parent.
    sandbox.run(&format!("{MINT} --jurisdiction eu")).ok().says("may not work yet");
    assert!(sandbox.made_tokens()[0].details.to_string().contains(&format!("{ACCOUNT_ID}_eu_media")));
}

#[test]
fn it_works_at_once_though_r2_refuses_a_new_token_and_its_secret_is_kept_nowhere() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.api().delay = Duration::from_secs(1);

    let minted = sandbox.run(MINT).ok();
    assert_eq!(sandbox.status_of_download(&minted.out), 200);
    assert!(sandbox.r2.take_requests().iter().any(|seen| seen.status == 401));

    let files = Sandbox::files_under(&sandbox.home)
        .into_values()
        .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let all: String = files.chain([minted.out, minted.err]).collect();
    assert!(
        !all.contains(&sandbox.made_tokens()[0].secret) && !all.contains("cfat_") && !all.contains(API_TOKEN)
    );
    assert_eq!(sandbox.mode("config/history.db"), 0o600);
    assert!(sandbox.made_tokens()[0].name().starts_with("Held by ana (r2mint "));
}

#[test]
fn what_cannot_be_revocable_makes_no_token() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.write(
        "mine.env",
        "AWS_ACCESS_KEY_ID=AKIAIOSFODNN7EXAMPLE\nAWS_SECRET_ACCESS_KEY=made-up-but-long-enough-to-be-a-key\n",
    );

    for (flags, cause) in [
        ("--via api", "--via local"),
        ("--each -", "cannot be used with"),
        ("-o app.env --watch", "cannot be used with"),
        ("-f dotenv -o mine.env", "mine.env"),
        (&format!("--prefix {SECRET}/"), "secret"),
    ] {
        sandbox.run(&format!("{MINT} {flags}")).refuses(cause);
    }
    assert_eq!(sandbox.calls("POST"), 0);

    sandbox
        .without(&["CLOUDFLARE_API_TOKEN"])
        .run(MINT)
        .refuses("needs an API token")
        .says("can give itself any other");
}

#[test]
fn each_refusal_gets_its_cause() {
    let with_bearer = |value: &str, is_users| {
        let sandbox = Sandbox::new().with("CLOUDFLARE_API_TOKEN", value);
        sandbox.add_token(value, is_users, &[policy(ADMIN_WRITE, None)]);
        sandbox.run(MINT).exits(3)
    };
    with_bearer(OTHER_VALUE, false).says("lacks the permission \"Account API Tokens Write\"");
    with_bearer(USERS_VALUE, true).says("is a user's token");
    Sandbox::new().with("CLOUDFLARE_API_TOKEN", OTHER_VALUE).run(MINT).exits(3).says("wrong, revoked");
    Sandbox::new().with("CLOUDFLARE_API_TOKEN", "cut-short").run(MINT).exits(3).says("is malformed");

    for (member, value, cause) in [
        ("expires_on", json!("2020-01-01T00:00:00Z"), "the API token is expired"),
        ("status", json!("disabled"), "the API token is disabled"),
        ("condition", json!({ "request_ip": { "in": ["192.0.2.0/24"] } }), "address filter"),
    ] {
        let sandbox = Sandbox::new().managing_tokens();
        sandbox.api().tokens[1].details[member] = value;
        sandbox.run(MINT).exits(3).says(cause);
    }

    let sandbox = Sandbox::new().managing_tokens();
    sandbox.answer_api("POST", failure(429, 971, "Please wait"));
    sandbox.run(MINT).exits(3).says("1,200 requests in five minutes");

    sandbox.api().interceptor = None;
    (0..498)
        .for_each(|number| drop(sandbox.add_token(&format!("{number}"), false, &[policy(ITEM_READ, None)])));
    sandbox.run(MINT).exits(3).says("the limit is 500 tokens for an account, and there are 500");
    assert_eq!(sandbox.register(), "");
}

#[test]
fn an_answer_that_cannot_be_read_or_trusted_gives_no_credential_and_deletes_no_other_token() {
    let made = |more: Value| {
        let mut result = json!({ "id": ACCESS_KEY_ID, "value": OTHER_VALUE });
        result.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        success(result)
    };

    for answer in [
        (200, "<html>".into()),
        (200, "{}".into()),
        (500, failure(500, 1, "Oops").1),
        success(json!({ "id": "../../zones", "value": OTHER_VALUE })),
        made(json!({ "value": null })),
        made(json!({ "name": "Uploads and backups" })),
        made(json!({ "policies": [policy(ADMIN_WRITE, None)] })),
    ] {
        let sandbox = Sandbox::new().managing_tokens();
        sandbox.answer_api("POST", answer.clone());

        let ran = sandbox.run(MINT).exits(3);
        assert!(ran.has_no_result() && !ran.err.contains(OTHER_VALUE), "{answer:?}");
        assert_eq!((sandbox.calls("POST"), sandbox.calls("DELETE")), (1, 0), "{answer:?}");
    }
}

#[test]
fn a_token_whose_answer_was_lost_is_found_on_a_later_page_and_deleted() {
    let sandbox = Sandbox::new().managing_tokens();
    (0..120)
        .for_each(|number| drop(sandbox.add_token(&format!("{number}"), false, &[policy(ITEM_READ, None)])));
    sandbox.api().longest_page = 20;

    sandbox.r2.watch(|seen| seen.method != "POST");
    sandbox.run(MINT).exits(3);
    assert_eq!((sandbox.calls("DELETE"), sandbox.api().tokens.len()), (1, 122));
    assert!(sandbox.made_tokens().is_empty());
}

#[test]
fn only_its_own_expired_tokens_are_cleared_away() {
    let sandbox = Sandbox::new().managing_tokens();
    let [expired, renamed, prolonged, early, live] =
        [(); 5].map(|()| sandbox.run(MINT).claims()["iss"].as_str().unwrap().to_owned());
    let foreign = sandbox.add_token(OTHER_VALUE, false, &[policy(ITEM_READ, None)]);
    sandbox.change_token(&foreign, "name", json!("One credential for media (r2mint 000000000000)"));

    let past = json!("2020-01-01T00:00:00Z");
    [&expired, &renamed, &foreign].iter().for_each(|id| sandbox.change_token(id, "expires_on", past.clone()));
    sandbox.change_token(&renamed, "name", json!("Now mine"));
    sandbox.change_token(&prolonged, "expires_on", json!("2999-01-01T00:00:00Z"));

    // By our clock, all but the last have expired.
    sandbox.sql("UPDATE tokens SET token = json_set(token, '$.expires', 1577836800) WHERE rowid <= 4");

    sandbox.run(MINT).ok();
    assert!(!sandbox.has_token(&expired) && !sandbox.register().contains(&expired));
    for id in [renamed, prolonged, early, live] {
        assert!(sandbox.has_token(&id) && sandbox.register().contains(&id));
    }
    assert_eq!(sandbox.calls("DELETE"), 1);
}

#[test]
fn mints_side_by_side_leave_each_others_tokens_alone() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.api().delay = Duration::from_millis(500);
    sandbox.shell(&format!("for i in $(seq 8); do r2mint {MINT} > minted$i & sleep 0.1; done; wait")).ok();

    assert!(
        (1..=8).all(|number| sandbox.status_of_download(&sandbox.read(&format!("minted{number}"))) == 200)
    );
    assert_eq!(sandbox.calls("DELETE"), 0);
}

#[test]
fn a_group_with_no_scopes_is_given_for_the_bucket_or_not_at_all() {
    for (scopes, code) in [(json!([]), 0), (json!(["com.cloudflare.api.account"]), 3)] {
        let sandbox = Sandbox::new().managing_tokens();
        let mut listed = groups();
        listed.as_array_mut().unwrap().iter_mut().for_each(|group| group["scopes"] = scopes.clone());
        sandbox.api().interceptor =
            Some(Box::new(move |call| call.uri.path().ends_with("groups").then(|| success(listed.clone()))));

        sandbox.run(MINT).exits(code);
        assert!(
            sandbox
                .made_tokens()
                .iter()
                .all(|token| token.details["policies"] == json!([policy(ITEM_READ, Some("media"))]))
        );
    }
}

#[test]
fn a_clock_that_is_ahead_gives_no_longer_life() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.set_clock_ahead(600);
    sandbox.run(&format!("{MINT} --ttl 1m")).refuses("ahead of Cloudflare's");

    sandbox.set_clock_ahead(40);
    let end = sandbox.run(&format!("{MINT} --ttl 1m")).claims()["exp"].as_i64().unwrap();
    assert!(end <= jiff::Timestamp::now().as_second() - 40 + 60);
}

#[test]
fn the_tokens_in_doubt_after_an_outage_cost_one_listing() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.answer_api("POST", (502, "{}".into()));
    (0..20).for_each(|_| drop(sandbox.run(MINT).exits(3)));
    sandbox.api().interceptor = None;
    sandbox.api().calls.clear();

    sandbox.run(MINT).ok();
    assert_eq!((sandbox.calls("GET"), sandbox.calls("POST")), (2, 1));
}

#[test]
fn a_link_can_be_revocable_too() {
    let sandbox = Sandbox::new().managing_tokens();
    let link = sandbox.run("presign example:publish-site public/index.html --revocable --for ana").ok().out;
    assert_eq!(sandbox.made_tokens()[0].details["policies"], json!([policy(ITEM_READ, Some("website"))]));

    sandbox.pipe("revoke - --yes", link).ok();
    assert!(sandbox.made_tokens().is_empty());
}
