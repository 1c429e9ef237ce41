use super::chunks::{CHUNK_KIND, Decoder, Flaw};
use super::classify::{Class, Operation, classify};
use super::target::Target;
use crate::app::r2::encoding::encoded_query;
use crate::app::r2::sigv4::{EMPTY_HASH, Signer};
use crate::policy::Action::{self, *};
use crate::policy::random;
use crate::secret::sha256_hex;
use hyper::body::Bytes;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

fn signer() -> Signer {
    Signer::new("made-up", "20260101T000000Z", "auto")
}

fn framed(chunks: &[Vec<u8>]) -> Vec<u8> {
    let (mut body, mut previous) = (Vec::new(), "seed".to_owned());
    for chunk in chunks.iter().chain([&Vec::new()]) {
        previous = signer().sign(CHUNK_KIND, &[&previous, EMPTY_HASH, &sha256_hex(chunk)]);
        body.extend(
            [format!("{:x};chunk-signature={previous}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat(),
        );
    }
    body
}

/// What went on to the server, and how it ended.
fn decoded(mut decoder: Decoder, body: &[u8], read_size: usize) -> (Vec<u8>, Result<(), Flaw>) {
    let mut sent = Vec::new();
    for read in body.chunks(read_size) {
        let mut input = Bytes::copy_from_slice(read);
        loop {
            match decoder.next_piece(&mut input) {
                Ok(Some(piece)) => sent.extend(piece),
                Ok(None) => break,
                Err(flaw) => return (sent, Err(flaw)),
            }
        }
    }
    let ending = decoder.finish().map(|(last, _)| sent.extend(last));
    (sent, ending)
}

fn chunk_lists() -> impl Strategy<Value = Vec<Vec<u8>>> {
    vec(vec(select(&b"a0;\r\n\xff"[..]), 1..40), 0..5)
}

#[test]
fn chunks_decode_to_their_bytes_however_they_arrive() {
    let property = |(chunks, read_size): (Vec<Vec<u8>>, usize)| {
        let decoder = Decoder::new(signer(), "seed", chunks.concat().len() as u64, false);
        prop_assert_eq!(decoded(decoder, &framed(&chunks), read_size), (chunks.concat(), Ok(())));
        Ok(())
    };
    random::runner(300).run(&(chunk_lists(), 1..200_usize), property).unwrap();
}

#[test]
fn a_damaged_body_is_whole_and_right_or_else_never_whole() {
    let property = |(chunks, at, damage, read_size): (Vec<Vec<u8>>, Index, u8, usize)| {
        let (content, mut body) = (chunks.concat(), framed(&chunks));
        let at = at.index(body.len());
        match damage {
            0 => body.truncate(at),
            1 => drop(body.remove(at)),
            2 => body.insert(at, b'1'),
            _ => body[at] ^= 1,
        }

        match decoded(Decoder::new(signer(), "seed", content.len() as u64, false), &body, read_size) {
            (sent, Ok(())) => prop_assert_eq!(sent, content),
            (sent, Err(_)) => prop_assert!(sent.len() < content.len() || content.is_empty()),
        }
        Ok(())
    };
    random::runner(2000).run(&(chunk_lists(), any::<Index>(), 0..5_u8, 1..200_usize), property).unwrap();
}

#[test]
fn a_wrong_length_or_order_and_an_endless_line_are_refused() {
    let chunks = [b"one".to_vec(), b"two".to_vec()];
    let ending = |length, body: &[u8]| decoded(Decoder::new(signer(), "seed", length, false), body, 64).1;

    assert_eq!(ending(5, &framed(&chunks)), Err(Flaw::Length));
    assert_eq!(ending(7, &framed(&chunks)), Err(Flaw::Length));
    assert_eq!(ending(3, &framed(&chunks)[89..]), Err(Flaw::Signature));
    assert_eq!(ending(3, &[b'0'; 5000]), Err(Flaw::Framing));
}

/// The figures are those of the worked example in S3's documentation, with its made-up key.
#[test]
fn a_signed_trailer_is_checked() {
    let ending = |checksum: &str| {
        let signer = Signer::new("wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY", "20130524T000000Z", "us-east-1");
        let seed = "106e2a8a18243abcf37539882f36619c00e2dfc72633413f02d3b74544bfeb8e";
        let body = [
            "10000;chunk-signature=b474d8862b1487a5145d686f57f013e54db672cee1c953b3010fb58501ef5aa2",
            &"a".repeat(65536),
            "400;chunk-signature=1c1344b170168f8e65b41376b44b20fe354e373826ccbbe2c1d40a8cae51e5c7",
            &"a".repeat(1024),
            "0;chunk-signature=2ca2aba2005185cf7159c6277faf83795951dd77a3a99e6e65d5c9f85863f992",
            &format!("x-amz-checksum-crc32c:{checksum}"),
            "x-amz-trailer-signature:d81f82fc3505edab99d459891051a732e8730629a2e4a59689829ca17fe2e435",
            "\r\n",
        ];
        let (sent, ending) =
            decoded(Decoder::new(signer, seed, 66560, true), body.join("\r\n").as_bytes(), 1000);
        (sent.len() == 66560, ending)
    };
    assert_eq!(ending("sOO8/Q=="), (true, Ok(())));
    assert_eq!(ending("AAAAAA=="), (false, Err(Flaw::Signature)));
}

/// A request for each action, with `KEY` for its key, and whether it has a copy's source.
const REQUESTS: [(Action, &str, &str, bool); 17] = [
    (HeadObject, "HEAD", "KEY", false),
    (GetObject, "GET", "KEY?x-id=GetObject&response-content-type=a", false),
    (GetBucketLocation, "GET", "?location", false),
    (ListObjectsV1, "GET", "?prefix=KEY&delimiter=", false),
    (ListObjectsV2, "GET", "?list-type=2&prefix=KEY", false),
    (ListMultipartUploads, "GET", "?uploads&prefix=KEY", false),
    (ListParts, "GET", "KEY?uploadId=1", false),
    (PutObject, "PUT", "KEY", false),
    (DeleteObject, "DELETE", "KEY", false),
    (DeleteObjects, "POST", "?delete=", false),
    (CopyObject, "PUT", "KEY", true),
    (CreateMultipartUpload, "POST", "KEY?uploads", false),
    (UploadPart, "PUT", "KEY?partNumber=1&uploadId=1", false),
    (UploadPartCopy, "PUT", "KEY?partNumber=1&uploadId=1", true),
    (AbortMultipartUpload, "DELETE", "KEY?uploadId=1", false),
    (CompleteMultipartUpload, "POST", "KEY?uploadId=1", false),
    (HeadBucket, "HEAD", "", false),
];

fn target(address: &str, is_virtual: bool) -> Target {
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    let (host, start) = if is_virtual { ("logs.localhost:9", "/") } else { ("127.0.0.1:9", "/logs/") };
    Target::parse(host, None, &format!("{start}{path}"), query).unwrap()
}

#[test]
fn every_action_is_named_with_any_key_and_nothing_else_is() {
    let strangers =
        select(&["acl", "tagging", "versions", "cors", "attributes", "x-amz-copy-source=a", "Prefix"][..]);
    let property = |((action, method, address, copies), key, is_virtual, stranger): (
        (_, _, &str, bool),
        String,
        _,
        &str,
    )| {
        let encoded =
            percent_encoding::utf8_percent_encode(&key, percent_encoding::NON_ALPHANUMERIC).to_string();
        let (has_key, address) = (address.contains("KEY"), address.replace("KEY", &encoded));
        let header = format!("/logs/{encoded}?versionId=1");
        let sources = if copies { vec![header.as_bytes()] } else { Vec::new() };

        let [key, source] = [has_key, copies].map(|has| if has { key.clone() } else { String::new() });
        let target = target(&address, is_virtual);
        prop_assert_eq!(
            classify(method, &target, &sources),
            Class::Known(Operation { action, keys: vec![key], source })
        );

        // What is sent on reads as what was classified.
        let mut sent_on =
            Target::parse("r2", None, &target.path(), &encoded_query(target.query.iter())).unwrap();
        prop_assert_eq!(classify(method, &sent_on, &sources), classify(method, &target, &sources));

        sent_on.query.extend(self::target(&format!("?{stranger}"), false).query);
        // R2 deletes the object, whatever else the query asks for.
        match classify(method, &sent_on, &sources) {
            Class::Known(read) => {
                prop_assert_eq!((method, stranger, read.action), ("DELETE", "tagging", action))
            }
            other => prop_assert!(matches!(other, Class::Unknown(_) | Class::Unsafe(..))),
        }
        Ok(())
    };
    let keys = "(?s)([/%+?&=# .]|\\PC|\\n){1,12}";
    random::runner(1000).run(&(select(&REQUESTS[..]), keys, any::<bool>(), strangers), property).unwrap();
}

#[test]
fn what_could_be_read_in_two_ways_has_no_action() {
    for (method, address, source) in [
        ("GET", "?prefix=a/&prefix=b/", ""),
        ("GET", "?list-type=3", ""),
        ("PUT", "a?partNumber=1", ""),
        ("PUT", "a", "other/b"),
        ("GET", "a", "logs/b"),
        ("POST", "", ""),
        ("DELETE", "", ""),
        ("PATCH", "a", ""),
    ] {
        let sources: Vec<_> = [source.as_bytes()].into_iter().filter(|source| !source.is_empty()).collect();
        let class = classify(method, &target(address, false), &sources);
        assert!(matches!(class, Class::Unknown(_) | Class::Unsafe(..)), "{method} {address} is {class:?}");
    }
    assert_eq!(Target::parse("localhost", None, "/logs/%ff", ""), None);
}
