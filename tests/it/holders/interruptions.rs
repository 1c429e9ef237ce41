//! A kill or a failure at each step leaves every profile a working parent, and no token without a record.

use crate::stand_in::api::failure;
use crate::support::*;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};

const MINT: &str = "mint example:browse-folder --revocable --for bo";
const REVOKE: &str = "revoke ana --yes";
const ROTATE: &str = "rotate prod --yes";

/// Two profiles share the parent, and `ana` has a revocable credential.
fn account() -> Sandbox {
    let sandbox = Sandbox::with_prod();
    sandbox.run("login reader --env-file parent.env --store file").ok();
    sandbox.run("mint example:browse-folder --revocable --for ana").ok();

    sandbox.r2.take_requests();
    sandbox
}

#[track_caller]
fn assert_nothing_is_lost(sandbox: &Sandbox, case: &str) {
    for profile in ["prod", "reader"] {
        let minted = sandbox.run(&format!("mint example:browse-folder --profile {profile}"));
        assert_eq!(sandbox.status_of_download(&minted.ok().out), 200, "{case}: {profile}");
    }

    let register = sandbox.register();
    assert!(sandbox.made_tokens().iter().all(|token| register.contains(token.name())), "{case}: {register}");
}

/// The same command again does its job, and leaves only tokens that something depends on.
#[track_caller]
fn assert_next_run_settles(sandbox: &Sandbox, line: &str, case: &str) {
    assert_nothing_is_lost(sandbox, case);
    let next = sandbox.run(line);
    assert_eq!(next.code, Some(0), "{case}: {next:?}");
    assert_nothing_is_lost(sandbox, case);

    let in_use = sandbox.run("profiles --json").out + &sandbox.run("history --active --json").out;
    assert!(sandbox.made_tokens().iter().all(|token| in_use.contains(&token.id)), "{case}");
    assert_eq!(sandbox.has_token(ACCESS_KEY_ID), line != ROTATE, "{case}");
    assert_eq!(sandbox.history("--active --for ana", "for").is_empty(), line == REVOKE, "{case}");
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// Once the request has taken effect, and before its answer arrives.
    Kill,
    LostAnswer,
    Refusal,
    /// This request and all after it.
    Outage,
}

pub fn run_with(sandbox: &Sandbox, line: &str, fault: Fault, step: usize) -> Ran {
    let child: Arc<Mutex<Option<Child>>> = Arc::default();
    let (victim, mut requests, mut calls) = (Arc::clone(&child), 0.., 0..);

    sandbox.r2.watch(move |_| match (fault, requests.next().unwrap().cmp(&step)) {
        (Fault::Kill, order) if order.is_eq() => victim.lock().unwrap().as_mut().unwrap().kill().is_err(),
        (Fault::LostAnswer, order) => order.is_ne(),
        (Fault::Outage, order) => order.is_lt(),
        _ => true,
    });
    if matches!(fault, Fault::Refusal) {
        let refuse = move |_: &_| (calls.next() == Some(step)).then(|| failure(400, 1, "No"));
        sandbox.api().interceptor = Some(Box::new(refuse));
    }

    let mut command = sandbox.command(BINARY, &line.split(' ').collect::<Vec<_>>());
    let mut slot = child.lock().unwrap();
    *slot = Some(
        command
            .stdin(Stdio::null())
            .stdout(std::fs::File::create(sandbox.home.join("out")).unwrap())
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    drop(slot);
    assert!(eventually(|| child.lock().unwrap().as_mut().unwrap().try_wait().unwrap().is_some()));

    sandbox.r2.watch(|_| true);
    sandbox.api().interceptor = None;

    let code = child.lock().unwrap().as_mut().unwrap().wait().unwrap().code();
    Ran { code, out: sandbox.read("out"), err: String::new() }
}

fn at_each_request(line: &str) {
    let sandbox = account();
    sandbox.run(line).ok();
    // R2 is asked the same several times in a row, and the first of those stands for them all.
    let mut steps = Vec::from_iter(sandbox.r2.take_requests().into_iter().enumerate());
    steps.dedup_by_key(|(_, seen)| (seen.method.clone(), seen.path.clone(), seen.status));
    let steps = &steps;
    assert!(steps.len() >= 3);

    std::thread::scope(|scope| {
        for fault in [Fault::Kill, Fault::LostAnswer, Fault::Refusal, Fault::Outage] {
            scope.spawn(move || {
                for &(step, _) in steps {
                    let sandbox = account();
                    run_with(&sandbox, line, fault, step);
                    assert_next_run_settles(&sandbox, line, &format!("{fault:?} at request {step}"));
                }
            });
        }
    });
}

#[test]
fn a_revocable_mint_survives_a_fault_at_each_request() {
    at_each_request(MINT);
}

#[test]
fn a_revocation_survives_a_fault_at_each_request() {
    at_each_request(REVOKE);
}

#[test]
fn a_rotation_survives_a_fault_at_each_request() {
    at_each_request(ROTATE);
}

/// Each is a moment at which what is on the disk changes.
fn at_each_write(line: &str) {
    let sandbox = account();
    sandbox.shell(&format!("strace -o trace -e trace=renameat,fsync,unlink r2mint {line}")).ok();
    let trace = sandbox.read("trace");
    assert!(trace.contains("fsync("));

    std::thread::scope(|scope| {
        for (call, fault) in ["renameat", "fsync", "unlink"]
            .into_iter()
            .flat_map(|call| [(call, "signal=KILL"), (call, "error=EIO")])
        {
            let steps = trace.matches(&format!("{call}(")).count();
            scope.spawn(move || {
                for number in 1..=steps {
                    let (sandbox, injection) =
                        (account(), format!("-e trace={call} -e inject={call}:{fault}:when={number}"));
                    assert!(
                        !sandbox
                            .shell(&format!("strace -o trace {injection} r2mint {line}"))
                            .err
                            .contains("panicked")
                    );
                    assert_next_run_settles(&sandbox, line, &injection);
                }
            });
        }
    });
}

#[test]
#[ignore = "needs strace"]
fn each_survives_a_kill_or_a_failure_at_each_write() {
    [MINT, REVOKE, ROTATE].into_iter().for_each(at_each_write);
}
