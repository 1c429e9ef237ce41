//! Bodies through the gateway: a failure on either side is never a short success on the other.

use crate::support::gate::{Gate, UNSIGNED, answer, between, status_of};
use crate::support::*;
use std::io::{Read, Write};

const PUT: &str = "PUT /website/public/new";
const CRC32_OF_A: &str = "x-amz-checksum-crc32:6Le+Qw==";

fn stored(sandbox: &Sandbox) -> Option<String> {
    std::fs::read_to_string(sandbox.r2.root.join("website/public/new")).ok()
}

fn signed_chunks(gate: &Gate, chunks: &[&str]) -> (String, String) {
    gate.keys.signed_chunks(PUT, &[], chunks, None)
}

#[test]
fn signed_chunks_are_checked_and_unframed() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let (head, body) = signed_chunks(&gate, &["first, ", "second"]);
    let (empty_head, empty_body) = signed_chunks(&gate, &[]);

    let without_end = &body[..body.rfind("0;chunk").unwrap()];
    for (head, damaged, cause) in [
        (&head, body.replace("first", "First"), "SignatureDoesNotMatch"),
        (&head, body.replace("second", "Second"), "SignatureDoesNotMatch"),
        (&head, without_end.to_owned(), "IncompleteBody"),
        (&empty_head, format!("0;chunk-signature={}\r\n\r\n", "0".repeat(64)), "SignatureDoesNotMatch"),
    ] {
        let answer = gate.send_raw(head, damaged);
        assert!(answer.contains(cause), "{answer}");
        assert_eq!(stored(&sandbox), None);
    }

    for (head, body, content) in [(head, body, "first, second"), (empty_head, empty_body, "")] {
        assert_eq!(status_of(&gate.send_raw(&head, body)), 200);
        assert_eq!(stored(&sandbox).unwrap(), content);
    }
}

#[test]
fn a_signed_trailer_is_checked_and_goes_on_unsigned() {
    let mock = Mock::start(|_| Reply::new(200, ""));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let send = |chunks: &[&str], trailer| {
        let (head, body) = gate.keys.signed_chunks(PUT, &[], chunks, Some(trailer));
        gate.send_raw(&head, body)
    };

    assert_eq!(status_of(&send(&["a"], CRC32_OF_A)), 200);
    let sent = &mock.received()[0];
    assert_eq!(sent.body, format!("1\r\na\r\n0\r\n{CRC32_OF_A}\r\n\r\n"));
    assert_eq!(sent.headers["x-amz-content-sha256"], "STREAMING-UNSIGNED-PAYLOAD-TRAILER");

    // This server would take them all.
    for chunks in [&["b"][..], &["a", "a"], &[]] {
        assert!(send(chunks, CRC32_OF_A).contains("BadDigest"));
    }
    assert!(send(&["a"], "x-amz-meta-a:b").contains("must be one checksum"));
    assert!(mock.received()[1..].iter().all(|sent| !sent.body.contains("0\r\nx-amz")));
}

#[test]
fn each_checksum_reaches_the_store() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway");

    for (chunks, trailer) in [(&["a"][..], CRC32_OF_A), (&[], "x-amz-checksum-crc32c:AAAAAA==")] {
        let (head, body) = gate.keys.signed_chunks(PUT, &[], chunks, Some(trailer));
        let answer = gate.send_raw(&head, body);
        assert!(status_of(&answer) == 200 && answer.contains(&trailer.replace(':', ": ")), "{answer}");
        assert_eq!(stored(&sandbox).unwrap(), chunks.concat());
    }
}

#[test]
fn chunks_with_an_unsigned_trailer_go_on_unchanged() {
    let mock = Mock::start(|_| Reply::new(200, ""));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("exec example:publish-site --gateway");

    let headers = [("x-amz-trailer", "x-amz-checksum-crc32"), ("content-encoding", "aws-chunked")];
    let body = "1\r\na\r\n0\r\nx-amz-checksum-crc32:6Le+Qw==\r\n\r\n";
    gate.send_raw(&gate.keys.head(PUT, &headers, "STREAMING-UNSIGNED-PAYLOAD-TRAILER"), body);

    let sent = &mock.received()[0];
    assert_eq!((sent.body.as_str(), &*sent.headers["content-encoding"]), (body, "aws-chunked"));
    assert_eq!(sent.headers["x-amz-content-sha256"], "STREAMING-UNSIGNED-PAYLOAD-TRAILER");
}

#[test]
fn a_client_that_waits_to_continue_is_told_to_and_a_refused_one_hears_why() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let waiting = |request| {
        gate.open(&(gate.keys.head(request, &[], UNSIGNED) + "expect: 100-continue\r\ncontent-length: 2\r\n"))
    };

    let (mut stream, mut first) = (waiting(PUT), [0; 25]);
    stream.read_exact(&mut first).unwrap();
    assert_eq!(&first, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream.write_all(b"ok").unwrap();
    assert_eq!((status_of(&answer(stream).unwrap()), stored(&sandbox).unwrap()), (200, "ok".into()));

    assert_eq!(status_of(&answer(waiting("PUT /other/a")).unwrap()), 403);
    // One that does not wait has sent all of it before it reads.
    assert!(gate.send("PUT /other/a", &"x".repeat(20 << 20)).contains("no policy names"));
}

#[test]
fn an_answer_that_follows_no_continue_closes_its_connection() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway");

    let mut stream = gate.connect();
    let head = gate.keys.head(PUT, &[], UNSIGNED);
    write!(stream, "{head}expect: 100-continue\r\ncontent-length: 0\r\n\r\n").unwrap();

    let mut first = [0; 1024];
    let count = stream.read(&mut first).unwrap();
    let answer = String::from_utf8_lossy(&first[..count]);
    assert!(status_of(&answer) == 200 && answer.contains("connection: close"), "{answer}");
    assert_eq!(stored(&sandbox).unwrap(), "");
}

#[test]
fn an_upload_that_r2_refuses_before_its_end_gets_that_refusal() {
    let sandbox = Sandbox::new();
    let (gate, body) = (sandbox.gate("exec example:drop-box --gateway"), "x".repeat(20 << 20));
    for _ in 0..20 {
        assert_eq!(gate.status("PUT /uploads/outside", &body), 403);
    }
}

#[test]
fn a_client_that_hangs_up_leaves_no_object() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let files = || Sandbox::files_under(&sandbox.r2.root).len();

    let in_chunks = [("x-amz-decoded-content-length", "9"), ("x-amz-trailer", "x-amz-checksum-crc32")];
    let in_chunks = gate.keys.head(PUT, &in_chunks, "STREAMING-UNSIGNED-PAYLOAD-TRAILER");
    for (head, start) in [
        (gate.keys.head(PUT, &[], UNSIGNED) + "content-length: 9\r\n", "half"),
        (in_chunks + "transfer-encoding: chunked\r\n", "9\r\n4\r\nhalf\r\n\r\n"),
    ] {
        let (before, mut stream) = (files(), gate.open(&head));
        stream.write_all(start.as_bytes()).unwrap();
        // The stand-in's temporary file comes and goes.
        assert!(eventually(|| files() > before));
        drop(stream);
        assert!(eventually(|| files() == before));
        assert_eq!(stored(&sandbox), None);
    }
}

#[test]
fn an_answer_that_stalls_or_breaks_off_is_a_failure() {
    let mock = Mock::start(|request| match request.target.rsplit('/').next().unwrap() {
        "silent" => Reply::Stall,
        "dropped" => Reply::Raw("", false),
        "error" => Reply::Raw("HTTP/1.1 404 No\r\nContent-Length: 99\r\n\r\n<Error>", false),
        "short" => Reply::CutOff,
        name => Reply::Raw(
            "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nhalf\r\n",
            name == "stalled",
        ),
    });
    let sandbox = Sandbox::new().with_s3(&mock).with("R2MINT_TIMEOUT", "1s");
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let head = |name| gate.keys.head(&format!("GET /website/public/{name}"), &[], UNSIGNED);

    for (name, status) in [("silent", 504), ("dropped", 502), ("error", 502)] {
        let answer = gate.send_raw(&head(name), "");
        assert!(status_of(&answer) == status && answer.ends_with("</Error>"), "{answer}");
    }
    // HTTP/1.0 has no chunks, so there the end of the connection alone must say it.
    for (name, version) in [("short", "1.1"), ("cut", "1.1"), ("stalled", "1.1"), ("cut", "1.0")] {
        let outcome = answer(gate.open(&head(name).replace("HTTP/1.1", &format!("HTTP/{version}"))));
        assert_eq!(outcome.unwrap_err().kind(), std::io::ErrorKind::ConnectionReset, "{name}");
    }
}

#[test]
fn a_head_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let head = gate.keys.head(PUT, &[("x-amz-meta-a", &"a".repeat(40_000))], UNSIGNED);
    assert_eq!((status_of(&gate.send_raw(&head, "")), stored(&sandbox)), (431, None));
}

#[test]
fn a_transfer_and_a_multipart_upload_span_renewals() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:publish-site --gateway --ttl 3s");
    let mints = || 1 + sandbox.history("", "renewals")[0].as_u64().unwrap();

    let upload = between(&gate.send("POST /website/public/new?uploads", ""), "<UploadId>", '<');
    let part = gate.keys.head(&format!("{PUT}?partNumber=1&uploadId={upload}"), &[], UNSIGNED);
    let mut stream = gate.open(&(part + "content-length: 10\r\n"));
    stream.write_all(b"01234").unwrap();

    // By the fourth, the part's own credential has expired.
    assert!(eventually(|| gate.status("HEAD /website/public/index.html", "") == 200 && mints() >= 4));
    stream.write_all(b"56789").unwrap();
    let etag = between(&answer(stream).unwrap(), "etag: ", '\r');

    let parts = format!(
        "<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>{etag}</ETag></Part></CompleteMultipartUpload>"
    );
    assert_eq!(gate.status(&format!("POST /website/public/new?uploadId={upload}"), &parts), 200);
    assert_eq!(stored(&sandbox).unwrap(), "0123456789");
}
