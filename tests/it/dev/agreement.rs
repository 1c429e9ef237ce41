//! The local R2 beside two servers with which it shares no code: the tests' own stand-in, and MinIO.

use super::{Answer, Caller, Keys, Local, between};
use crate::cli::agreement::{PATH, REQUESTS};
use crate::support::*;
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use md5::{Digest, Md5};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};
use std::cell::Cell;

fn encoded(key: &str) -> String {
    utf8_percent_encode(key, NON_ALPHANUMERIC).to_string().replace("%2F", "/")
}

/// `changes` are laid over sound claims.
fn holder_of(parent: &Caller, account_id: &str, changes: &Value) -> Caller {
    let (keys, now) = (&parent.keys, jiff::Timestamp::now().as_second());
    let mut claims = json!({ "bucket": "media", "sub": account_id, "iss": keys.id, "aud": keys.host, "iat": now - 99, "exp": now + 99 });
    claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let secret = claims
        .as_object_mut()
        .unwrap()
        .remove("signedWith")
        .map_or(keys.secret.clone(), |other| other.to_string());

    let message = [json!({ "alg": "HS256", "typ": "JWT" }), claims]
        .map(|part| URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".");
    let signature =
        Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes()).unwrap().chain_update(&message).finalize();
    parent.holding(
        &STANDARD.encode(format!("jwt/{message}.{}", URL_SAFE_NO_PAD.encode(signature.into_bytes()))),
    )
}

fn claims() -> impl Strategy<Value = Value> {
    let operations = prop_oneof![
        subsequence(REQUESTS.map(|(action, ..)| action).to_vec(), 6..14)
            .prop_map(|names| json!({ "actions": names })),
        select(&["object-read-only", "object-read-write", "admin-read-only"][..])
            .prop_map(|name| json!({ "scope": name })),
    ];
    let now = jiff::Timestamp::now().as_second();
    let slips = select(vec![
        json!({ "scope": "object-read-write", "actions": ["GetObject"] }),
        json!({ "aud": "elsewhere" }),
        json!({ "sub": "f".repeat(32) }),
        json!({ "bucket": "uploads" }),
        json!({ "exp": now - 1 }),
        json!({ "jti": "unknown" }),
        json!({ "paths": { "prefixPaths": ["a"] } }),
        json!({ "signedWith": "another secret" }),
    ]);

    (operations, vec(PATH, 0..4), vec(PATH, 0..3), prop::option::weighted(0.2, slips)).prop_map(
        |(mut claims, prefixes, objects, slip)| {
            if prefixes.len() + objects.len() > 0 {
                claims["paths"] = json!({ "prefixPaths": prefixes, "objectPaths": objects });
            }
            claims
                .as_object_mut()
                .unwrap()
                .extend(slip.iter().flat_map(|slip| slip.as_object().unwrap().clone()));
            claims
        },
    )
}

#[test]
fn it_and_the_stand_in_agree_on_random_tokens_and_requests() {
    let sandbox = Sandbox::new();
    let local = Local::start(&sandbox, "");
    let keys = Keys::from_line(&format!(
        "{} {ACCESS_KEY_ID} {SECRET}",
        sandbox.r2.url.trim_start_matches("http://")
    ));
    let (stand_in, account_id) =
        (Caller { keys, session_token: None }, between(&sandbox.read("local.env"), "R2_ACCOUNT_ID=", '\n'));
    let (allowed, refused) = (Cell::new(0), Cell::new(0));

    let outcome = TestRunner::new(seeded(600)).run(
        &(claims(), select(&REQUESTS[..]), PATH, PATH),
        |(claims, (action, method, place), key, source)| {
            let (request, source) = (
                format!("{method} /media{}", place.replace("KEY", &encoded(&key))),
                format!("media/{}", encoded(&source)),
            );
            let headers =
                Vec::from_iter(action.contains("Copy").then_some(("x-amz-copy-source", source.as_str())));
            let body = if action == "DeleteObjects" {
                format!("<Delete><Object><Key>{key}</Key></Object></Delete>")
            } else {
                String::new()
            };

            let ours = holder_of(&local.parent, &account_id, &claims).send(&request, &headers, &body);
            let theirs = holder_of(&stand_in, ACCOUNT_ID, &claims).send(&request, &headers, &body);
            let reason = ours.head.header("x-r2mint-reason");
            let is_refused = ours.head.status() == 403 || reason.starts_with("the session token");

            match sandbox.r2.take_requests()[0].was_allowed {
                // Where R2's behaviour is unknown, only the local R2 must grant less.
                true => prop_assert!(!is_refused || reason.contains("R2 may allow it"), "{reason}"),
                false => prop_assert_eq!(ours.outcome(), theirs.outcome(), "{}", reason),
            }
            if is_refused { &refused } else { &allowed }.update(|count| count + 1);
            Ok(())
        },
    );
    outcome.unwrap();
    assert!(allowed.get() > 80 && refused.get() > 80, "{allowed:?} {refused:?}");
}

#[derive(Clone, Debug)]
enum Step {
    Put(String, usize, Option<(&'static str, &'static str)>),
    Read(&'static str, String, Option<(&'static str, &'static str)>),
    Copy(String, String, &'static str),
    Delete(String),
    DeleteMany(Vec<String>),
    InParts(String, usize, bool),
    List { is_v2: bool, prefix: &'static str, by_folder: bool, most: usize },
}

/// MinIO cannot keep `x` beside `x/y`, and keeps keys as they come, so these have neither kind.
fn steps() -> impl Strategy<Value = Vec<Step>> {
    let key = || "(d/|d/e/|é/)?[ab+]( c)?".prop_map(|key| encoded(&key));
    let header = |all: &'static [(&str, &str)]| prop::option::of(select(all));
    let writing =
        header(&[("if-none-match", "*"), ("x-amz-meta-owner", "ana"), ("cache-control", "no-store")]);
    let reading = header(&[
        ("range", "bytes=1-4"),
        ("range", "bytes=-3"),
        ("range", "bytes=99999-"),
        ("if-match", "\"0\""),
        ("if-none-match", "\"0\""),
    ]);
    let listing =
        (any::<bool>(), select(&["", "d", "d/", "d/e/a", "%C3%A9/"][..]), any::<bool>(), 1..5_usize);

    let step = prop_oneof![
        8 => (key(), select(&[1, 9, 70_000, 150_000][..]), writing).prop_map(|(key, size, header)| Step::Put(key, size, header)),
        8 => (select(&["GET", "HEAD"][..]), key(), reading).prop_map(|(method, key, header)| Step::Read(method, key, header)),
        3 => (key(), key(), select(&["COPY", "REPLACE"][..])).prop_map(|(to, from, directive)| Step::Copy(to, from, directive)),
        2 => key().prop_map(Step::Delete),
        1 => vec("[ab]", 1..3).prop_map(Step::DeleteMany),
        1 => (key(), 1..3_usize, any::<bool>()).prop_map(|(key, parts, completes)| Step::InParts(key, parts, completes)),
        4 => listing.prop_map(|(is_v2, prefix, by_folder, most)| Step::List { is_v2, prefix, by_folder, most }),
    ];
    vec(step, 40..80)
}

/// What a client can see of the step.
fn take(caller: &Caller, bucket: &str, step: &Step) -> Vec<String> {
    let seen = |answer: Answer| {
        let names = ["etag", "content-range", "x-amz-meta-owner", "cache-control"];
        let mut seen = vec![answer.outcome()];
        if answer.head.status() < 300 {
            seen.extend(
                names
                    .map(|name| answer.head.header(name).to_owned())
                    .into_iter()
                    .chain([format!("{:?}", Md5::digest(&answer.body))]),
            );
        }
        seen
    };

    match step {
        Step::Put(key, size, header) => {
            seen(caller.send(&format!("PUT /{bucket}/{key}"), header.as_slice(), wire::content(*size, *size)))
        }
        Step::Read(method, key, header) => {
            seen(caller.send(&format!("{method} /{bucket}/{key}"), header.as_slice(), ""))
        }
        Step::Copy(to, from, _) if to == from => Vec::new(),
        Step::Copy(to, from, directive) => {
            let headers = [
                ("x-amz-copy-source", &*format!("{bucket}/{from}")),
                ("x-amz-metadata-directive", directive),
                ("x-amz-meta-owner", "bo"),
            ];
            vec![caller.send(&format!("PUT /{bucket}/{to}"), &headers, "").outcome()]
        }
        Step::Delete(key) => vec![caller.ask(&format!("DELETE /{bucket}/{key}")).outcome()],
        Step::DeleteMany(keys) => {
            let xml = format!(
                "<Delete>{}</Delete>",
                String::from_iter(keys.iter().map(|key| format!("<Object><Key>{key}</Key></Object>")))
            );
            vec![
                caller
                    .send(
                        &format!("POST /{bucket}?delete"),
                        &[("content-md5", &STANDARD.encode(Md5::digest(&xml)))],
                        xml,
                    )
                    .outcome(),
            ]
        }
        Step::InParts(key, parts, completes) => {
            in_parts(caller, &format!("/{bucket}/{key}"), *parts, *completes)
        }
        Step::List { is_v2, prefix, by_folder, most } => {
            let query = format!(
                "prefix={prefix}&max-keys={most}{}{}",
                if *by_folder { "&delimiter=/" } else { "" },
                if *is_v2 { "&list-type=2" } else { "" }
            );
            all_pages(
                caller,
                &format!("GET /{bucket}?{query}"),
                if *is_v2 {
                    ("NextContinuationToken", "continuation-token")
                } else {
                    ("NextMarker", "marker")
                },
            )
        }
    }
}

fn in_parts(caller: &Caller, path: &str, parts: usize, completes: bool) -> Vec<String> {
    let upload =
        format!("{path}?uploadId={}", caller.ask(&format!("POST {path}?uploads")).all("UploadId").concat());
    let listed = String::from_iter((1..=parts).map(|number| {
        let sent = caller.send(
            &format!("PUT {upload}&partNumber={number}"),
            &[],
            wire::content(number, if number < parts { 5 << 20 } else { 7 }),
        );
        format!("<Part><PartNumber>{number}</PartNumber><ETag>{}</ETag></Part>", sent.head.header("etag"))
    }));

    let sizes = caller.ask(&format!("GET {upload}")).all("Size");
    let ending = match completes {
        true => caller.send(
            &format!("POST {upload}"),
            &[],
            format!("<CompleteMultipartUpload>{listed}</CompleteMultipartUpload>"),
        ),
        false => caller.ask(&format!("DELETE {upload}")),
    };
    [sizes, vec![listed, ending.outcome(), caller.ask(&format!("GET {upload}")).outcome()]].concat()
}

fn all_pages(caller: &Caller, request: &str, (element, parameter): (&str, &str)) -> Vec<String> {
    let (mut page, mut seen) = (caller.ask(request).is("200"), Vec::new());
    loop {
        let folders = page
            .text()
            .split("<CommonPrefixes><Prefix>")
            .skip(1)
            .map(|rest| rest.split('<').next().unwrap().to_owned())
            .collect();
        seen.extend([page.all("Key"), page.all("Size"), folders].concat());
        if page.all("IsTruncated") != ["true"] {
            return seen;
        }
        page =
            caller.ask(&format!("{request}&{parameter}={}", encoded(&page.all(element).concat()))).is("200");
    }
}

#[test]
#[ignore = "needs minio"]
fn it_and_minio_end_the_same_after_random_operations() {
    let sandbox = Sandbox::new();
    let (_minio, keys) = sandbox.start_minio();
    let minio = Caller { keys, session_token: None };
    assert!(eventually(|| minio.ask("PUT /ready").outcome() == "200"));

    let (local, buckets) = (Local::start(&sandbox, "--dir local"), Cell::new(0));
    let outcome =
        TestRunner::new(ProptestConfig { max_shrink_iters: 0, ..seeded(12) }).run(&steps(), |steps| {
            let bucket = format!("bucket-{}", buckets.replace(buckets.get() + 1));
            [&local.parent, &minio]
                .iter()
                .for_each(|server| drop(server.ask(&format!("PUT /{bucket}")).is("200")));

            for step in
                steps.iter().chain([&Step::List { is_v2: true, prefix: "", by_folder: false, most: 1000 }])
            {
                let [mut ours, mut theirs] =
                    [&local.parent, &minio].map(|server| take(server, &bucket, step));
                // The copy of a multipart object gets a plain ETag here, and keeps its own on MinIO.
                if matches!(step, Step::Read(..))
                    && theirs.get(1).is_some_and(|etag| etag.contains('-'))
                    && !ours[1].contains('-')
                {
                    (ours[1], theirs[1]) = Default::default();
                }
                prop_assert_eq!(ours, theirs, "{:?}", step);
            }
            Ok(())
        });
    outcome.unwrap();
}
