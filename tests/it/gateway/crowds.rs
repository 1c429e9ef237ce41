//! Many clients, and stuck ones: none keeps another from being served.

use crate::support::faulty::Faulty;
use crate::support::running::Served;
use crate::support::wire::{Wire, content};
use crate::support::*;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::sync::{Barrier, Mutex};

const SMALL: &str = "GET /website/public/small";
const LARGE: &str = "GET /website/public/large";
/// It leaves room for 40 clients.
const FEW_FILES: &str = "ulimit -n 128";

/// Together, these tests could open more files than the machine allows.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

fn with_crowd(sandbox: Sandbox, limit: &str, test: impl FnOnce(&Served, &Faulty)) {
    let _turn = ONE_AT_A_TIME.lock();
    let own = getrlimit(Resource::Nofile);
    setrlimit(
        Resource::Nofile,
        Rlimit { current: own.maximum.map(|most| most.min(10_000)).or(Some(10_000)), ..own },
    )
    .unwrap();

    let r2 = Faulty::start();
    r2.put("/website/public/small", content(1, 1024));
    r2.put("/website/public/large", content(2, 32 << 20));

    let sandbox = sandbox.with("R2_ENDPOINT", &r2.url());
    let mut served = sandbox.serve_after(limit, "example:publish-site --with example:browse-folder");
    test(&served, &r2);
    served.stop();
}

fn all_at_once(served: &Served, clients: usize, length: usize) {
    let start = Barrier::new(clients);
    let work = |number| {
        let (mut client, path, body) =
            (served.client(), format!("/website/public/{number}"), content(number, length));
        let (put, get) = (served.head(&format!("PUT {path}")), served.head(&format!("GET {path}")));

        start.wait();
        for _ in 0..3 {
            assert_eq!(client.ask(&put, &body).unwrap().0, 200);
            assert!(client.ask(&get, b"").unwrap() == (200, body.clone()));
        }
    };
    std::thread::scope(|scope| (0..clients).for_each(|number| drop(scope.spawn(move || work(number)))));
}

#[test]
fn a_thousand_busy_clients_are_served_under_a_soft_limit_of_256_files() {
    with_crowd(Sandbox::new(), "ulimit -Sn 256", |served, _| {
        all_at_once(served, 1000, 200_000);

        if cfg!(target_os = "linux") {
            assert!(served.mebibytes("VmHWM") < 256.0, "{} MiB", served.mebibytes("VmHWM"));
        }
    });
}

#[test]
fn under_a_hard_limit_they_take_turns() {
    with_crowd(Sandbox::new(), FEW_FILES, |served, _| all_at_once(served, 200, 1000));
}

#[test]
fn clients_with_no_signature_give_way_and_a_known_one_keeps_its_connection() {
    with_crowd(Sandbox::new(), FEW_FILES, |served, _| {
        let mut known = served.client();
        assert_eq!(known.ask(&served.head(SMALL), b"").unwrap().0, 200);

        let starts = ["", "GET /website/pub", "PUT /website/a HTTP/1.1\r\ncontent-length: 99\r\n\r\n"];
        let _strangers: Vec<Wire> = (0..150)
            .map(|number| {
                let mut wire = Wire::to(&served.keys.host);
                wire.write(starts[number % starts.len()]).unwrap();
                wire
            })
            .collect();

        assert_eq!((served.status(SMALL, ""), served.health()), (200, 200));
        assert_eq!(known.ask(&served.head(SMALL), b"").unwrap().0, 200);
    });
}

#[test]
fn idle_clients_and_those_that_stop_reading_give_way() {
    with_crowd(Sandbox::new(), FEW_FILES, |served, _| {
        let rest = |request| {
            let mut wire = Wire::to(&served.keys.host);
            wire.write(served.head(request) + "\r\n").unwrap();
            assert_eq!(wire.read_head().unwrap().status(), 200);
            wire
        };
        let _resting: Vec<Wire> = [SMALL, LARGE].into_iter().cycle().take(80).map(rest).collect();

        assert_eq!(served.status(SMALL, ""), 200);
    });
}

#[test]
fn an_upload_that_r2_stops_reading_is_answered_and_frees_its_connections() {
    with_crowd(Sandbox::new().with("R2MINT_TIMEOUT", "1s"), "ulimit -n 64", |served, _| {
        let (head, body) = (served.head("PUT /website/public/a") + "x-fault: deaf\r\n", content(0, 20 << 20));

        // Each reads only once it has sent all of it, as boto3 does, and there are more of them than fit.
        std::thread::scope(|scope| {
            for _ in 0..20 {
                scope.spawn(|| assert_eq!(served.client().ask(&head, &body).unwrap().0, 504));
            }
        });
        assert_eq!(served.status(SMALL, ""), 200);
    });
}

#[test]
fn the_command_gets_the_limit_that_exec_was_given() {
    for flag in ["", "--gateway"] {
        let script = format!("ulimit -Sn 256; r2mint exec example:drop-box {flag} -- sh -c 'ulimit -Sn'");
        assert_eq!(Sandbox::new().shell(&script).ok().out, "256\n");
    }
}
