//! Any announcement, body and trailer: what goes on holds the body, and is as long as it was said to be.

use crate::app::gateway::trailer::Framer;
use hyper::body::Bytes;
use std::collections::VecDeque;

pub fn check(input: (u8, &[u8], &str)) {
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
}
