//! `can` and the stand-in, which share no code, agree wherever `can` is definite.

use crate::support::*;
use aws_sigv4::http_request as sigv4;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::TestRunner;
use r2mint::credential::{Credential, Parent};
use r2mint::policy::{Policy, Vars};
use std::cell::Cell;
use std::time::SystemTime;

/// Each action with its method and its place under the bucket; `KEY` is filled in.
pub const REQUESTS: [(&str, &str, &str); 16] = [
    ("HeadObject", "HEAD", "/KEY"),
    ("GetObject", "GET", "/KEY"),
    ("GetBucketLocation", "GET", "?location="),
    ("ListObjectsV1", "GET", "?prefix=KEY"),
    ("ListObjectsV2", "GET", "?list-type=2&prefix=KEY"),
    ("ListMultipartUploads", "GET", "?uploads="),
    ("ListParts", "GET", "/KEY?uploadId=1"),
    ("PutObject", "PUT", "/KEY"),
    ("DeleteObject", "DELETE", "/KEY"),
    ("DeleteObjects", "POST", "?delete="),
    ("CopyObject", "PUT", "/KEY"),
    ("CreateMultipartUpload", "POST", "/KEY?uploads="),
    ("UploadPart", "PUT", "/KEY?partNumber=1&uploadId=1"),
    ("UploadPartCopy", "PUT", "/KEY?partNumber=1&uploadId=1"),
    ("AbortMultipartUpload", "DELETE", "/KEY?uploadId=1"),
    ("CompleteMultipartUpload", "POST", "/KEY?uploadId=1"),
];

/// Few letters, so that keys often fall just inside or just outside a path.
pub const PATH: &str = "[ab](/|a|é|[+]| b){0,2}";

fn policies() -> impl Strategy<Value = String> {
    let actions = subsequence(REQUESTS.map(|(action, ..)| action).to_vec(), 6..14)
        .prop_map(|names| format!("actions = {names:?}"));
    let scope = select(&["object-read-only", "object-read-write", "admin-read-only"][..])
        .prop_map(|name| format!("scope = {name:?}"));
    (prop_oneof![actions, scope], vec(PATH, 0..4), vec(PATH, 0..3)).prop_map(
        |(operations, prefixes, objects)| {
            let paths = if prefixes.len() + objects.len() == 0 {
                String::new()
            } else {
                format!("prefixes = {prefixes:?}\nobjects = {objects:?}")
            };
            format!("bucket = 'media'\n{operations}\n{paths}")
        },
    )
}

fn send(credential: &Credential, (action, method, place): (&str, &str, &str), key: &str, source: &str) {
    let encoded = |text| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
    let key_in_url = if place.starts_with('/') { encoded(key).replace("%2F", "/") } else { encoded(key) };
    let url = format!("{}/media{}", credential.endpoint(), place.replace("KEY", &key_in_url));
    let body = if action == "DeleteObjects" {
        format!("<Delete><Object><Key>{key}</Key></Object></Delete>")
    } else {
        String::new()
    };
    let source = format!("media/{}", encoded(source));
    let own = action.contains("Copy").then_some(("x-amz-copy-source", source.as_str()));

    let token = Some(credential.session_token().to_owned());
    let keys = aws_credential_types::Credentials::new(
        credential.access_key_id(),
        credential.secret_access_key(),
        token,
        None,
        "test",
    )
    .into();
    let mut settings = sigv4::SigningSettings::default();
    settings.percent_encoding_mode = sigv4::PercentEncodingMode::Single;
    settings.uri_path_normalization_mode = sigv4::UriPathNormalizationMode::Disabled;
    settings.payload_checksum_kind = sigv4::PayloadChecksumKind::XAmzSha256;
    let parameters = aws_sigv4::sign::v4::SigningParams::builder().identity(&keys).region("auto").name("s3");
    let parameters = parameters.time(SystemTime::now()).settings(settings).build().unwrap().into();
    let signable = sigv4::SignableRequest::new(
        method,
        &url,
        own.into_iter(),
        sigv4::SignableBody::Bytes(body.as_bytes()),
    );
    let signed = sigv4::sign(signable.unwrap(), &parameters).unwrap().into_parts().0;

    let request = ureq::http::Request::builder().method(method).uri(&url);
    let request =
        signed.headers().chain(own).fold(request, |request, (name, value)| request.header(name, value));
    let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent();
    if matches!(method, "PUT" | "POST") {
        agent.run(request.body(body).unwrap())
    } else {
        agent.run(request.body(()).unwrap())
    }
    .unwrap();
}

#[test]
fn can_and_the_server_agree() {
    let sandbox = Sandbox::new();
    let parent =
        Parent::new(ACCOUNT_ID, ACCESS_KEY_ID, SECRET).unwrap().with_endpoint(&sandbox.r2.url).unwrap();
    let (allowed, denied) = (Cell::new(0), Cell::new(0));
    let cases = (policies(), select(&REQUESTS[..]), PATH, PATH);
    let outcome = TestRunner::new(seeded(400)).run(&cases, |(policy, request, key, source)| {
        let answer =
            run(sandbox.command(BINARY, &["can", "-", request.0, &key, "--source", &source]), &policy).out;
        let grant = accepting_its_errors(Policy::from_toml(&policy).unwrap()).fill(&Vars::new()).unwrap();
        send(&parent.mint(&grant, SystemTime::now()).unwrap(), request, &key, &source);
        let was_allowed = sandbox.r2.take_requests()[0].was_allowed;
        if !answer.starts_with("unknown") {
            prop_assert!(answer.starts_with(if was_allowed { "allowed" } else { "denied" }), "{answer}");
            if was_allowed { &allowed } else { &denied }.update(|count| count + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(allowed.get() > 50 && denied.get() > 50, "too few definite answers: {allowed:?}, {denied:?}");
}
