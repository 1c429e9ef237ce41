//! R2's own habits, and what random operations are unlikely to meet.

use super::{Caller, Local, UNSIGNED};
use crate::support::*;

fn start() -> (Sandbox, Local) {
    let sandbox = Sandbox::new();
    let local = Local::start(&sandbox, "--bucket logs");
    (sandbox, local)
}

#[test]
fn any_key_is_a_key_and_is_stored_in_nfc() {
    let (_sandbox, Local { parent, running: _running }) = start();
    let long = "k".repeat(1024);
    for key in ["x", "x/y", "x/", "/", "a//b", "../up", "%00%0D%26", "e%CC%81", &long] {
        parent.send(&format!("PUT /logs/{key}"), &[], key).is("200");
    }

    assert_eq!(parent.ask("GET /logs/%C3%A9").text(), "e%CC%81");
    let listed = parent.ask("GET /logs?encoding-type=url").all("Key");
    assert_eq!(listed, ["%00%0D%26", "../up", "/", "a//b", &long, "x", "x/", "x/y", "%C3%A9"]);
    parent.ask(&format!("PUT /logs/{long}k")).is("400 InvalidObjectName");
}

#[test]
fn of_writers_who_must_not_overwrite_exactly_one_wins() {
    let (_sandbox, Local { parent, running: _running }) = start();
    let write = |number| {
        parent.send("PUT /logs/lock", &[("if-none-match", "*")], wire::content(number, 200_000)).outcome()
    };

    let outcomes: Vec<String> = std::thread::scope(|scope| {
        let writers = Vec::from_iter((0..16).map(|number| scope.spawn(move || write(number))));
        writers.into_iter().map(|writer| writer.join().unwrap()).collect()
    });
    let winners = Vec::from_iter((0..16).filter(|&number| outcomes[number] == "200"));
    assert!(
        winners.len() == 1 && parent.ask("GET /logs/lock").body == wire::content(winners[0], 200_000),
        "{outcomes:?}"
    );
}

/// Returns the request that completes the upload, and its body.
fn upload_parts(caller: &Caller, sizes: &[usize]) -> (String, String) {
    let id = caller.ask("POST /logs/big?uploads").all("UploadId").concat();
    let parts = sizes.iter().zip(1..).map(|(&size, number)| {
        let sent = caller.send(
            &format!("PUT /logs/big?partNumber={number}&uploadId={id}"),
            &[],
            wire::content(number, size),
        );
        format!(
            "<Part><PartNumber>{number}</PartNumber><ETag>{}</ETag></Part>",
            sent.is("200").head.header("etag")
        )
    });
    (
        format!("POST /logs/big?uploadId={id}"),
        format!("<CompleteMultipartUpload>{}</CompleteMultipartUpload>", parts.collect::<String>()),
    )
}

#[test]
fn parts_must_have_one_size_and_a_failed_condition_ends_the_upload() {
    const PART: usize = 5 << 20;
    let (_sandbox, Local { parent, running: _running }) = start();

    for (sizes, outcome) in
        [(&[9, 9][..], "400 EntityTooSmall"), (&[PART, PART + 1], "400 InvalidPart"), (&[PART, 9], "200")]
    {
        let (request, list) = upload_parts(&parent, sizes);
        parent.send(&request.replace("big", "other"), &[], &list).is("404 NoSuchUpload");
        parent.send(&request, &[], list).is(outcome);
    }
    let across = parent.send("GET /logs/big", &[("range", &format!("bytes={}-", PART - 2))], "").is("206");
    assert_eq!(across.body, [&wire::content(1, PART)[PART - 2..], &wire::content(2, 9)].concat());
    assert_eq!(parent.ask("GET /logs/big?partNumber=2").body, wire::content(2, 9));
    assert_eq!(parent.ask("GET /logs?uploads&max-uploads=1").all("IsTruncated"), ["true"]);

    let (request, list) = upload_parts(&parent, &[9]);
    parent.send(&request, &[("if-none-match", "*")], &list).is("412 PreconditionFailed");
    parent.send(&request, &[], list).is("404 NoSuchUpload");
}

#[test]
fn a_body_that_fails_a_hash_is_not_stored() {
    let (_sandbox, Local { parent, running: _running }) = start();
    let trailer = [
        ("x-amz-trailer", "x-amz-checksum-crc32"),
        ("x-amz-decoded-content-length", "9"),
        ("content-encoding", "aws-chunked"),
    ];
    let chunked = parent.head("PUT /logs/a", &trailer, "STREAMING-UNSIGNED-PAYLOAD-TRAILER");
    let chunks = |sum| format!("4\r\n1234\r\n5\r\n56789\r\n0\r\nx-amz-checksum-crc32:{sum}\r\n\r\n");

    parent.send_raw(&chunked, chunks("AAAAAA==")).is("400 BadDigest");
    parent.send("PUT /logs/a", &[("x-amz-checksum-crc32", "AAAAAA==")], "x").is("400 BadDigest");
    parent.send("PUT /logs/a", &[("content-md5", "1B2M2Y8AsgTpgAmY7PhCfg==")], "x").is("400 BadDigest");
    parent
        .send_raw(&parent.head("PUT /logs/a", &[], &sha256_hex("y")), "x")
        .is("400 XAmzContentSHA256Mismatch");
    parent.ask("GET /logs/a").is("404 NoSuchKey");

    parent.send_raw(&chunked, chunks("y/Q5Jg==")).is("200");
    let read = parent.send("GET /logs/a", &[("x-amz-checksum-mode", "ENABLED")], "");
    assert_eq!(
        [&read.text(), read.head.header("x-amz-checksum-crc32"), read.head.header("content-encoding")],
        ["123456789", "y/Q5Jg==", ""]
    );
}

#[test]
fn what_it_does_not_do_is_never_a_success() {
    let (_sandbox, Local { parent, running: _running }) = start();
    for request in [
        "PUT /logs?lifecycle",
        "PUT /logs?policy",
        "GET /logs/a?acl",
        "PUT /logs/a?tagging",
        "GET /logs/a?versionId=7",
    ] {
        parent.ask(request).is("501 NotImplemented");
    }
    for header in [
        ("x-amz-tagging", "a=b"),
        ("x-amz-storage-class", "STANDARD_IA"),
        ("x-amz-server-side-encryption-customer-key", "k"),
    ] {
        parent.send("PUT /logs/a", &[header], "x").is("501 NotImplemented");
    }
    let (head, body) = parent.keys.signed_chunks("PUT /logs/a", &[], &["x"], None);
    parent.send_raw(&head, body).is("501 NotImplemented").because("--gateway");

    let mut wire = wire::Wire::to(&parent.keys.host);
    wire.write(parent.head("POST /logs?delete", &[], UNSIGNED) + "content-length: 99000000\r\n\r\n").unwrap();
    assert!(wire.read_head().unwrap().header("x-r2mint-reason").contains("8 MiB"));
    parent.send("GET /logs/a", &[("x-long", &"x".repeat(40_000))], "").is("431");
}

#[test]
fn any_origin_is_allowed_until_the_bucket_has_rules() {
    let (_sandbox, Local { parent, running: _running }) = start();
    let preflight = |origin: &str, method: &str| {
        let asked = format!(
            "origin: {origin}\r\naccess-control-request-method: {method}\r\naccess-control-request-headers: X-Amz-Date"
        );
        let answer = parent
            .send_raw(&format!("OPTIONS /logs/a HTTP/1.1\r\nhost: {}\r\n{asked}\r\n", parent.keys.host), "");
        answer.head.header("access-control-allow-origin") == origin
    };
    assert!(preflight("https://other.test", "DELETE"));

    let rule = "<AllowedOrigin>https://*.app.test</AllowedOrigin><AllowedMethod>PUT</AllowedMethod><AllowedHeader>x-amz-*</AllowedHeader>";
    parent.send("PUT /logs?cors", &[], "<CORSConfiguration/>").is("400 MalformedXML");
    parent
        .send(
            "PUT /logs?cors",
            &[],
            format!("<CORSConfiguration><CORSRule>{rule}</CORSRule></CORSConfiguration>"),
        )
        .is("200");
    assert!(
        preflight("https://www.app.test", "PUT")
            && !preflight("https://www.app.test", "DELETE")
            && !preflight("https://other.test", "PUT")
    );
}
