//! Any announcement, body and trailer: what goes on holds the body, and is as long as it was said to be.
#![no_main]

// The gateway is no part of the library, so its files are built in here.
#[path = "../../src/app/gateway/trailer.rs"]
mod trailer;

mod chunks {
    #[derive(Debug)]
    pub enum Flaw {
        Trailer,
        Checksum,
    }
}

use hyper::body::Bytes;
use std::collections::VecDeque;
use trailer::Framer;

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8], &str)| {
    let (cut, content, text) = input;
    let (announced, lines) = text.split_once('\n').unwrap_or((text, ""));
    let lines: Vec<String> = lines.lines().map(|line| format!("x-amz-checksum-{line}")).collect();

    let announced = format!("x-amz-checksum-{announced}");
    let Ok(mut framer) = Framer::new(announced.as_bytes(), content.len() as u64) else { return };
    let (length, mut sent) = (framer.framed_length(), VecDeque::new());

    let (first, last) = content.split_at(content.len().min(cut.into()));
    framer.push(Bytes::copy_from_slice(first), &mut sent);
    let Ok(rest) = framer.finish(Bytes::copy_from_slice(last), &lines) else { return };

    let sent: Vec<u8> = sent.into_iter().chain(rest).flatten().collect();
    let chunk = [format!("{:x}\r\n", content.len()).as_bytes(), content, b"\r\n"].concat();
    assert!(content.is_empty() || sent.starts_with(&chunk));
    assert!(length.is_none_or(|length| length == sent.len() as u64));
});
