//! Checksums, against a server that is stricter about them than the stand-in.

use crate::support::gate::{UNSIGNED, between, status_of};
use crate::support::signing::Keys;
use crate::support::wire::{Client, Wire};
use crate::support::*;
use base64::Engine;
use std::net::TcpListener;

const SET_ANEW: [&str; 6] =
    ["host", "authorization", "content-length", "x-amz-date", "x-amz-security-token", "x-amz-content-sha256"];

/// MinIO knows nothing of R2's tokens, so this signs each request anew, and changes nothing else.
fn in_front_of(minio: Keys) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());

    let pass_on = move |mut wire: Wire| {
        let request = wire.read_head()?;
        let body = wire.read_body(&request)?;

        let kept = request.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let kept: Vec<_> = kept.filter(|(name, _)| !SET_ANEW.contains(name)).collect();
        let head = minio.head(
            &[request.word(0), request.word(1)].join(" "),
            &kept,
            request.header("x-amz-content-sha256"),
        );

        let (answer, body) = Wire::to(&minio.host).ask(&head, &body)?;
        let headers =
            format!("etag: {}\r\ncontent-length: {}\r\nconnection: close", answer.header("etag"), body.len());
        wire.write([format!("{}\r\n{headers}\r\n\r\n", answer.first_line).into_bytes(), body].concat())
    };
    std::thread::spawn(move || {
        listener.incoming().flatten().for_each(|stream| drop(pass_on(Wire::over(stream))))
    });
    url
}

fn crc32(text: &str) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(text.as_bytes());
    base64::engine::general_purpose::STANDARD.encode(crc.sum().to_be_bytes())
}

#[test]
#[ignore = "needs minio"]
fn a_multipart_upload_with_signed_trailers_completes() {
    let sandbox = Sandbox::new();
    let (_minio, keys) = sandbox.start_minio();
    let make_bucket = || Client::of(&keys.host).ask(&keys.head("PUT /website", &[], UNSIGNED), b"");
    assert!(eventually(|| make_bucket().is_ok_and(|(status, _)| status == 200)));

    let sandbox = sandbox.with("R2_ENDPOINT", &in_front_of(keys));
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let begin =
        gate.keys.head("POST /website/public/a?uploads", &[("x-amz-checksum-algorithm", "CRC32")], UNSIGNED);
    let upload = between(&gate.send_raw(&begin, ""), "<UploadId>", '<');

    let (parts, mut listed) = (["a".repeat((5 << 20) + 7), "end".into()], String::new());
    for (part, number) in parts.iter().zip(1..) {
        let chunks: Vec<&str> =
            part.as_bytes().chunks(128 << 10).map(|chunk| str::from_utf8(chunk).unwrap()).collect();
        let (request, sum) =
            (format!("PUT /website/public/a?partNumber={number}&uploadId={upload}"), crc32(part));
        let (headers, trailer) =
            ([("x-amz-sdk-checksum-algorithm", "CRC32")], format!("x-amz-checksum-crc32:{sum}"));

        let (head, body) = gate.keys.signed_chunks(&request, &headers, &chunks, Some(&trailer));
        let answer = gate.send_raw(&head, body);
        assert_eq!(status_of(&answer), 200, "{answer}");

        let etag = between(&answer, "etag: ", '\r');
        listed += &format!(
            "<Part><PartNumber>{number}</PartNumber><ETag>{etag}</ETag><ChecksumCRC32>{sum}</ChecksumCRC32></Part>"
        );
    }

    let listed = format!("<CompleteMultipartUpload>{listed}</CompleteMultipartUpload>");
    let completed = gate.send(&format!("POST /website/public/a?uploadId={upload}"), &listed);
    assert!(completed.contains("<ChecksumCRC32>"), "{completed}");
    assert!(gate.send("GET /website/public/a", "").ends_with(&parts.concat()));
}
