//! Whatever a client does through the gateway ends as it would have ended directly.

use crate::support::faulty::{FAULTS, Faulty, STALLS};
use crate::support::gate::UNSIGNED;
use crate::support::signing::Keys;
use crate::support::wire::{Head, Wire, content};
use crate::support::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use std::io;
use std::net::Shutdown;

#[derive(Clone, Debug)]
struct Step {
    method: &'static str,
    key: u8,
    length: usize,
    waits_to_continue: bool,
    sends_chunks: bool,
    ending: Ending,
    fault: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    KeepsConnection,
    HalfCloses,
    /// In the middle of its upload, or else of the answer.
    HangsUp,
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Answered {
        status: u16,
        etag: String,
        body: Vec<u8>,
    },
    /// In any of the ways that make a client try again.
    Failed,
    GaveUp,
}

struct ScriptedClient<'a> {
    keys: &'a Keys,
    wire: Option<Wire>,
    /// As botocore before 1.44 does, it takes an answer that came in place of `100 Continue` for the next one's too.
    stale_status: Option<u16>,
}

impl ScriptedClient<'_> {
    fn run(keys: &Keys, steps: &[Step]) -> Vec<Outcome> {
        let mut client = ScriptedClient { keys, wire: None, stale_status: None };
        steps.iter().map(|step| client.take(step).unwrap_or(Outcome::Failed)).collect()
    }

    fn take(&mut self, step: &Step) -> io::Result<Outcome> {
        let stale_status = self.stale_status.take().filter(|_| self.wire.is_some());
        let mut wire = self.wire.take().unwrap_or_else(|| Wire::to(&self.keys.host));

        let body = content(step.length, step.length);
        if step.ending == Ending::HangsUp && step.method == "PUT" {
            wire.write(self.head(step, body.len() + 1))?;
            // Whether this is still taken is a race, also directly.
            let _ = wire.write(if step.sends_chunks { b"9\r\nhalf" } else { &body[..] });
            return Ok(Outcome::GaveUp);
        }

        wire.write(self.head(step, body.len()))?;
        let (head, has_sent_all) = self.send_body(&mut wire, step, &body)?;
        if step.ending == Ending::HangsUp {
            return Ok(Outcome::GaveUp);
        }

        let body = if step.method == "HEAD" { Vec::new() } else { wire.read_body(&head)? };
        if step.ending == Ending::KeepsConnection && has_sent_all && !head.closes() {
            self.wire = Some(wire);
        }
        Ok(match stale_status.unwrap_or(head.status()) {
            502 | 504 => Outcome::Failed,
            status => Outcome::Answered { status, etag: head.header("etag").into(), body },
        })
    }

    fn head(&self, step: &Step, length: usize) -> String {
        let mut head =
            self.keys.head(&format!("{} /website/public/{}", step.method, step.key), &[], UNSIGNED);
        head += &format!("x-fault: {}\r\n", step.fault);

        if step.method == "PUT" {
            head += if step.waits_to_continue { "expect: 100-continue\r\n" } else { "" };
            head += &if step.sends_chunks {
                "transfer-encoding: chunked\r\n".into()
            } else {
                format!("content-length: {length}\r\n")
            };
        }
        head + "\r\n"
    }

    /// Returns the answer's head, and whether the whole request went out.
    fn send_body(&mut self, wire: &mut Wire, step: &Step, body: &[u8]) -> io::Result<(Head, bool)> {
        if step.method == "PUT" && step.waits_to_continue {
            let first = wire.read_head()?;
            if first.status() != 100 {
                self.stale_status = Some(first.status());
                return Ok((first, body.is_empty() && !step.sends_chunks));
            }
        }

        match (step.method, step.sends_chunks) {
            ("PUT", true) => wire.write_chunks(body)?,
            ("PUT", false) => wire.write(body)?,
            _ => {}
        }
        if step.ending == Ending::HalfCloses {
            wire.0.get_ref().shutdown(Shutdown::Write)?;
        }

        match wire.read_head() {
            Err(_) if step.ending == Ending::HangsUp => {
                Ok((Head { first_line: String::new(), headers: [].into() }, true))
            }
            answer => Ok((answer?, true)),
        }
    }
}

fn steps() -> impl Strategy<Value = Step> {
    let method = select(&["PUT", "PUT", "PUT", "GET", "GET", "HEAD", "DELETE"][..]);
    let length = select(&[0, 0, 1, 5000, 700_000][..]);
    let ending = prop_oneof![8 => Just(Ending::KeepsConnection), 1 => Just(Ending::HalfCloses), 1 => Just(Ending::HangsUp)];
    let fault = prop_oneof![100 => Just(""), 100 => select(&FAULTS[..]), 1 => select(&STALLS[..])];

    (method, 0..2_u8, length, any::<bool>(), prop::bool::weighted(0.2), ending, fault).prop_map(
        |(method, key, length, waits_to_continue, sends_chunks, ending, fault)| Step {
            method,
            key,
            length,
            waits_to_continue,
            sends_chunks,
            ending,
            fault,
        },
    )
}

#[test]
fn a_scripted_client_and_a_faulty_server_end_alike_both_ways() {
    let [direct, behind] = [Faulty::start(), Faulty::start()];
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &behind.url()).with("R2MINT_TIMEOUT", "1s");
    let gate = sandbox.gate("exec example:publish-site --gateway");
    let direct_keys = Keys { host: direct.address.clone(), ..gate.keys.clone() };

    let property = |steps: Vec<Step>| {
        [&direct, &behind].iter().for_each(|server| server.objects.lock().unwrap().clear());

        let (expected, found) =
            (ScriptedClient::run(&direct_keys, &steps), ScriptedClient::run(&gate.keys, &steps));
        for (index, (expected, found)) in expected.iter().zip(&found).enumerate() {
            prop_assert!(
                expected == found,
                "step {index}: {:.200} directly, but {:.200}",
                format!("{expected:?}"),
                format!("{found:?}")
            );
        }
        prop_assert!(
            *direct.objects.lock().unwrap() == *behind.objects.lock().unwrap(),
            "other objects are stored"
        );
        Ok(())
    };
    TestRunner::new(seeded(120)).run(&vec(steps(), 1..10), property).unwrap();
}
