//! A long run with all that can go wrong. `scripts/soak.sh` sets its length.

use crate::support::faulty::{FAULTS, Faulty, STALLS};
use crate::support::running::Served;
use crate::support::wire::{Client, Wire, content};
use crate::support::*;
use std::collections::VecDeque;
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const CLIENTS: usize = 16;
const LENGTHS: [usize; 7] = [0, 1, 900, 20_000, 20_000, 300_000, 2_000_000];
/// Each client checks and deletes its oldest object beyond these, so that the store stays small.
const OBJECTS_KEPT: usize = 20;
const MEMORY_SLACK_MEBIBYTES: f64 = 8.0;

struct Worker<'a> {
    served: &'a Served,
    r2: &'a Faulty,
    client: Client,
    /// It decides each choice, so that a run can be repeated.
    number: usize,
    acknowledged: VecDeque<(String, Vec<u8>)>,
    tally: Tally,
}

#[derive(Debug, Default)]
struct Tally {
    acknowledged: usize,
    failed_by_fault: usize,
    aborted: usize,
}

impl Worker<'_> {
    fn step(&mut self) {
        self.number += CLIENTS;
        let choice = self.number.wrapping_mul(0x9e37_79b9) >> 8;
        let (path, body) = (
            format!("/website/public/{}", self.number),
            content(self.number, LENGTHS[choice % LENGTHS.len()]),
        );

        match choice % 1000 {
            0 => self.upload(path, body, STALLS[choice / 1000 % STALLS.len()]),
            1..200 => self.upload(path, body, FAULTS[choice / 1000 % FAULTS.len()]),
            200..300 => self.abort(&path, &body),
            300..400 => self.download_with(FAULTS[choice / 1000 % FAULTS.len()]),
            _ => self.upload(path, body, ""),
        }
        if self.acknowledged.len() > OBJECTS_KEPT {
            self.retire_oldest();
        }
    }

    fn upload(&mut self, path: String, body: Vec<u8>, fault: &str) {
        match self.client.ask(&self.head("PUT", &path, fault), &body) {
            Ok((200, _)) => {
                self.tally.acknowledged += 1;
                self.acknowledged.push_back((path, body));
            }
            outcome => {
                assert!(!fault.is_empty(), "a sound request failed: {outcome:?}\n{}", self.served.said());
                let stored = self.r2.objects.lock().unwrap().remove(&path);
                assert!(stored.is_none_or(|stored| *stored == body), "{path} is stored in part");
                self.tally.failed_by_fault += 1;
            }
        }
    }

    fn download_with(&mut self, fault: &str) {
        let Some((path, body)) = self.acknowledged.back() else { return };
        match self.client.ask(&self.head("GET", path, fault), b"") {
            Ok((200, found)) => assert!(found == *body, "{path} came back otherwise"),
            _ => self.tally.failed_by_fault += 1,
        }
    }

    /// In an upload, or in the download of the last object.
    fn abort(&mut self, path: &str, body: &[u8]) {
        let start = match self.acknowledged.back().filter(|_| self.tally.aborted.is_multiple_of(2)) {
            Some((last, _)) => (self.head("GET", last, "dribble") + "\r\n").into_bytes(),
            None => [
                format!(
                    "{}content-length: {}\r\n\r\n",
                    self.head("PUT", &format!("{path}-aborted"), ""),
                    body.len() + 1
                )
                .as_bytes(),
                body,
            ]
            .concat(),
        };
        Wire::to(&self.served.keys.host).write(start).unwrap();
        self.tally.aborted += 1;
    }

    fn retire_oldest(&mut self) {
        let (path, body) = self.acknowledged.pop_front().unwrap();
        assert!(*self.r2.get(&path).unwrap() == body, "{path} is damaged");
        assert!(
            self.client.ask(&self.head("GET", &path, ""), b"").unwrap() == (200, body),
            "{path} came back otherwise"
        );
        assert_eq!(self.client.ask(&self.head("DELETE", &path, ""), b"").unwrap().0, 200);
    }

    fn head(&self, method: &str, path: &str, fault: &str) -> String {
        let keys = signing::Keys { time: std::time::SystemTime::now(), ..self.served.keys.clone() };
        keys.head(&format!("{method} {path}"), &[], gate::UNSIGNED) + &format!("x-fault: {fault}\r\n")
    }
}

/// With every client gone, once the connections to R2 have been let go too.
fn at_rest(served: &Served, files_at_start: usize) -> (usize, f64) {
    assert!(
        eventually(|| served.open_files() == files_at_start),
        "{} files, not {files_at_start}",
        served.open_files()
    );
    (served.open_files(), served.mebibytes("VmRSS"))
}

#[test]
#[ignore = "needs Linux, and root in a namespace to count the server's files"]
fn every_acknowledged_object_is_intact_and_nothing_leaks() {
    let length =
        Duration::from_secs(std::env::var("SOAK_SECONDS").map_or(30, |seconds| seconds.parse().unwrap()));
    let warming_up = (length / 3).min(Duration::from_secs(60));

    let r2 = Faulty::start();
    let sandbox = Sandbox::new().without_parent().with("R2_ENDPOINT", &r2.url()).with("R2MINT_TIMEOUT", "1s");
    sandbox.write_parent("parent.env", ACCESS_KEY_ID, SECRET);
    let mut served =
        sandbox.serve("example:publish-site --env-file parent.env --ttl 5s --log requests.jsonl");
    let files_at_start = served.open_files();

    let (pause, is_over) = (RwLock::new(()), AtomicBool::new(false));
    let work = |number| {
        let (acknowledged, tally) = Default::default();
        let mut worker =
            Worker { served: &served, r2: &r2, client: served.client(), number, acknowledged, tally };
        while !is_over.load(Ordering::SeqCst) {
            let _at_work = pause.read().unwrap();
            (0..50).for_each(|_| worker.step());
            worker.client = served.client();
        }
        while !worker.acknowledged.is_empty() {
            worker.retire_oldest();
        }
        worker.tally
    };

    let (early, tallies) = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..CLIENTS).map(|number| scope.spawn(move || work(number))).collect();
        let conductor = scope.spawn(|| {
            std::thread::sleep(warming_up);
            let early = pause.write().map(|_paused| at_rest(&served, files_at_start)).unwrap();

            let end = Instant::now() + length - warming_up;
            std::thread::sleep((length - warming_up) / 2);
            sandbox.write_parent("parent.env", NEXT_ACCESS_KEY_ID, NEXT_SECRET);
            r2.revoked.lock().unwrap().push(ACCESS_KEY_ID);

            std::thread::sleep(end - Instant::now());
            early
        });

        let early = conductor.join();
        is_over.store(true, Ordering::SeqCst);
        (early.unwrap(), workers.into_iter().map(|worker| worker.join().unwrap()).collect::<Vec<_>>())
    });

    let late = at_rest(&served, files_at_start);
    let sum = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
    let total = Tally {
        acknowledged: sum(|one| one.acknowledged),
        failed_by_fault: sum(|one| one.failed_by_fault),
        aborted: sum(|one| one.aborted),
    };
    println!(
        "{length:?}: {total:?}; (files, MiB) {early:.1?} after {warming_up:?}, and {late:.1?} at the end"
    );

    assert!(total.acknowledged > 0 && total.failed_by_fault > 0 && total.aborted > 0);
    assert_eq!(r2.objects.lock().unwrap().keys().next(), None, "an aborted upload was stored");
    assert!(late.1 <= early.1 + MEMORY_SLACK_MEBIBYTES, "memory has grown");
    assert!(served.stop().contains("the parent has changed"));
}
