//! Random work on three machines of one account, with wrong clocks, faults of the API and kills.

use super::interruptions::{Fault, run_with};
use crate::stand_in::api::tokens::{ADMIN_WRITE, policy};
use crate::support::*;
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

const FILE: &str = "GET /media/photos/cat.jpg";
const HOLDERS: [&str; 2] = ["ana", "bo"];

#[derive(Clone, Copy, Debug)]
enum Work {
    Mint,
    MintRevocable,
    Serve,
    Revoke,
    Rotate(&'static str),
    ImportFromNext,
    SetClockAhead(i64),
}

struct Minted {
    holder: &'static str,
    text: String,
    /// The machines whose `revoke` covers it.
    known_to: Vec<usize>,
}

struct Account {
    machines: [Sandbox; 3],
    minted: Vec<Minted>,
    jobs: Vec<(usize, &'static str, Served)>,
    /// They were made by hand, and no machine has them.
    bystanders: Vec<String>,
}

impl Account {
    fn new() -> Self {
        let first = Sandbox::new().without_parent().managing_tokens().with("R2MINT_TIMEOUT", "2s");
        let bystanders = first.api().tokens.iter().map(|token| token.id.clone()).collect();
        let machines = ["a", "b", "c"].map(|name| {
            let (machine, value) = (first.colleague(name), format!("cfat_Made-up_{}", name.repeat(42)));
            machine.add_token(&value, false, &[policy(ADMIN_WRITE, None)]);
            machine.pipe("login prod --store file", value).ok();
            machine
        });
        Self { machines, minted: Vec::new(), jobs: Vec::new(), bystanders }
    }

    fn work(&mut self, at: usize, work: Work, holder: &'static str, fault: Option<(Fault, usize)>) {
        let (machine, next) = (&self.machines[at], (at + 1) % 3);
        let run = |line: &str| {
            fault.map_or_else(|| machine.run(line), |(fault, step)| run_with(machine, line, fault, step))
        };
        let mint = format!("mint example:browse-folder --ttl 1h --for {holder}");

        match work {
            Work::Mint => {
                self.minted.push(Minted { holder, text: machine.run(&mint).ok().out, known_to: vec![at] })
            }
            Work::MintRevocable => {
                let ran = run(&format!("{mint} --revocable"));
                self.minted.extend((ran.code == Some(0)).then(|| Minted {
                    holder,
                    text: ran.out,
                    known_to: vec![0, 1, 2],
                }));
            }
            Work::Serve => {
                let served =
                    machine.serve_after("rm -f *.env", &format!("example:browse-folder --for {holder}"));
                self.jobs.push((at, holder, served));
            }
            Work::Revoke if run(&format!("revoke {} --yes", holder.to_uppercase())).code == Some(0) => {
                self.assert_ended(at, holder)
            }
            Work::Revoke => {}
            Work::Rotate(flags) => drop(run(format!("rotate prod --yes {flags}").trim_end())),
            Work::ImportFromNext => {
                machine.pipe("history --import -", self.machines[next].run("history --json").out).ok();
                self.minted
                    .iter_mut()
                    .filter(|one| one.known_to.contains(&next))
                    .for_each(|one| one.known_to.push(at));
            }
            Work::SetClockAhead(seconds) => machine.set_clock_ahead(seconds),
        }
    }

    fn assert_ended(&self, at: usize, holder: &str) {
        for one in self.minted.iter().filter(|one| one.holder == holder && one.known_to.contains(&at)) {
            assert_eq!(self.machines[at].status_of_download(&one.text), 401);
        }
        for (_, _, job) in self.jobs.iter().filter(|job| (job.0, job.1) == (at, holder)) {
            assert_eq!(job.status(FILE, ""), 403);
        }
    }

    fn assert_nothing_is_lost(&self) {
        for machine in &self.machines {
            let unrecorded = machine.shell("R2MINT_HISTORY=off r2mint mint example:browse-folder");
            assert_eq!(machine.status_of_download(&unrecorded.ok().out), 200);
        }
        assert!(self.bystanders.iter().all(|id| self.machines[0].has_token(id)));
    }
}

/// The machine, its work, the holder, and a fault with the request at which it comes.
type Step = (usize, Work, &'static str, Option<(Fault, usize)>);

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let work = prop_oneof![
        1 => Just(Work::Mint),
        5 => Just(Work::MintRevocable),
        2 => Just(Work::Serve),
        6 => Just(Work::Revoke),
        3 => select(&["", "--keep-old", "--hand-over true"][..]).prop_map(Work::Rotate),
        1 => Just(Work::ImportFromNext),
        1 => select(&[0, 0, 40, 600, -600][..]).prop_map(Work::SetClockAhead),
    ];
    let faults = select(&[Fault::Kill, Fault::LostAnswer, Fault::Refusal, Fault::Outage][..]);
    vec((0..3_usize, work, select(&HOLDERS[..]), weighted(0.4, (faults, 0..16_usize))), 20..30)
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(4) })]

    #[test]
    fn an_exit_code_of_0_is_true_and_no_parent_is_lost(steps in steps()) {
        let mut account = Account::new();
        for (at, work, holder, fault) in steps {
            account.work(at, work, holder, fault);
            account.assert_nothing_is_lost();
        }

        // Once the faults are over, everything can be ended.
        account.machines[0].set_clock_ahead(0);
        for machine in &account.machines {
            (0..2).for_each(|_| drop(machine.run("rotate prod --yes --hand-over true").ok()));
        }
        for (at, holder) in (0..3).flat_map(|at| HOLDERS.map(|holder| (at, holder))) {
            let answer = account.machines[at].run(&format!("revoke {holder} --yes --json")).json();
            assert!(answer["outcome"] == "ended" || answer["outcome"] == "none", "{answer}");
            account.assert_ended(at, holder);
        }
    }
}
