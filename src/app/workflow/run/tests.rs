use super::*;
use crate::app::mint::following::FollowedParent;
use crate::app::mint::minter::{Issuer, Minter, Via};
use crate::app::os::Cancel;
use crate::app::parent::{self, Account};
use crate::app::store::Store;
use crate::app::workflow::supply::Supply;
use crate::credential::Parent;
use crate::policy::{Policy, Vars};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

fn supply(ttl: u64) -> Supply {
    let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64)).unwrap();
    // No request here is signed, so none is passed on.
    let parent = parent.with_endpoint("http://127.0.0.1:9").unwrap();
    let account = Account::new(parent, parent::Source::Typed, None).unwrap();
    let parent = FollowedParent::fixed(&Store::default(), account.clone(), Via::Local);
    let issuer = Issuer {
        account,
        via: Via::Local,
        policy_name: String::new(),
        is_policy_modified: false,
        recipient: Default::default(),
        destination: None,
    };

    let policy =
        Policy::from_toml(&format!("bucket = 'logs'\nactions = ['GetObject']\nttl = {ttl}")).unwrap();
    let minter = Minter::new(issuer, &Store::default(), false, Cancel::default()).unwrap();
    Supply { name: "test".into(), minter, parent, grants: vec![policy.fill(&Vars::new()).unwrap()] }
}

fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", line]);
    command
}

fn listener() -> (Listener, Receiver<String>) {
    let (sender, events) = channel();
    let listener: Listener = Arc::new(move |event| {
        let words = match event {
            Event::Remark(remark) => remark.to_string(),
            Event::Request(exchange) => format!("{} {}", exchange.key, exchange.status),
            Event::Ended => "ended".into(),
        };
        sender.send(words).unwrap();
    });
    (listener, events)
}

#[test]
fn one_process_runs_several_jobs_in_turn_and_each_stops_whole() {
    for round in 0..3 {
        let (listener, events) = listener();
        let offer = vec![supply(900)];
        let job = Job::behind_gateway(shell("exec sleep 600"), offer, listener).unwrap();
        let (_, endpoint) = job.command.get_envs().find(|(name, _)| *name == "AWS_ENDPOINT_URL").unwrap();
        let address = endpoint.unwrap().to_str().unwrap().replace("http://", "");
        let running = job.start().unwrap();

        let mut client = TcpStream::connect(address).unwrap();
        write!(client, "GET /logs/{round} HTTP/1.1\r\nhost: 127.0.0.1\r\n\r\n").unwrap();
        assert_eq!(events.recv().unwrap(), format!("{round} 403"));

        drop(running);
        // Both end only once every thread has let go of the listener, and the connection is closed.
        assert_eq!(events.iter().collect::<Vec<_>>(), ["ended"]);
        let _ = client.read_to_end(&mut Vec::new());
    }
}

#[test]
fn a_job_that_ends_by_itself_gives_its_status() {
    let (listener, events) = listener();
    let offer = vec![supply(900)];
    let job = Job::behind_gateway(shell("exit 7"), offer, listener).unwrap();

    assert_eq!(job.start().unwrap().wait().unwrap().code(), Some(7));
    assert_eq!(events.iter().last().unwrap(), "ended");
}

#[test]
fn a_stopped_renewal_mints_no_more() {
    let supplied = supply(1).start(&listener().0).unwrap();
    let renewal = supplied.0.renewals().unwrap()[0].clone();
    drop(supplied);

    while renewal.current().is_ok() {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert_eq!(renewal.current().err().unwrap().first().message(), "cancelled");
}
