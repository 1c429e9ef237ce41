//! A well-signed body with any stretch replaced: it comes out right, or else never whole.

use crate::app::gateway::chunks::{CHUNK_KIND, Decoder, Flaw, TRAILER_KIND};
use crate::app::r2::sigv4::{EMPTY_HASH, Signer, hex};
use hyper::body::Bytes;
use sha2::{Digest, Sha256};

fn framed(signer: &Signer, content: &[u8], chunk_size: usize, has_trailer: bool) -> Vec<u8> {
    let (mut body, mut previous) = (Vec::new(), "seed".to_owned());
    for chunk in content.chunks(chunk_size).chain([&[][..]]) {
        previous = signer.sign(CHUNK_KIND, &[&previous, EMPTY_HASH, &hex(&Sha256::digest(chunk))]);
        let header = format!("{:x};chunk-signature={previous}\r\n", chunk.len());
        body.extend([header.as_bytes(), chunk, b"\r\n"].concat());
    }

    if has_trailer {
        let signature = signer.sign(TRAILER_KIND, &[&previous, &hex(&Sha256::digest("a:b\n"))]);
        body.extend(format!("a:b\r\nx-amz-trailer-signature:{signature}\r\n\r\n").bytes());
    }
    body
}

fn decode(mut decoder: Decoder, body: &[u8], read_size: usize, sent: &mut Vec<u8>) -> Result<(), Flaw> {
    for read in body.chunks(read_size) {
        let mut input = Bytes::copy_from_slice(read);
        while let Some(piece) = decoder.next_piece(&mut input)? {
            sent.extend(piece);
        }
    }
    sent.extend(decoder.finish()?.0);
    Ok(())
}

pub fn check(input: ([u8; 3], u16, bool, Vec<u8>, Vec<u8>)) {
    let (sizes, at, has_trailer, content, inserted) = input;
    let [chunk_size, read_size, removed] = sizes.map(usize::from);
    let signer = Signer::new("made-up", "20260101T000000Z", "auto");

    let sound = framed(&signer, &content, chunk_size + 1, has_trailer);
    let (mut body, start) = (sound.clone(), sound.len().min(at.into()));
    body.splice(start..sound.len().min(start + removed), inserted.clone());

    let (decoder, mut sent) = (Decoder::new(signer, "seed", content.len() as u64, has_trailer), Vec::new());
    match decode(decoder, &body, read_size + 1, &mut sent) {
        Ok(()) => assert_eq!(sent, content),
        Err(_) => assert!(body != sound && (sent.len() < content.len() || content.is_empty())),
    }

    // With no signatures the content may change, but never its length.
    let unsigned = format!("{:x}\r\n", content.len());
    let mut body = [unsigned.as_bytes(), &content, b"\r\n0\r\na:b\r\n\r\n"].concat();
    let start = body.len().min(at.into());
    body.splice(start..body.len().min(start + removed), inserted);

    let mut sent = Vec::new();
    let outcome = decode(Decoder::of_unsigned_chunks(content.len() as u64), &body, read_size + 1, &mut sent);
    assert!(sent.len() <= content.len() && (outcome.is_err() || sent.len() == content.len()));
}
