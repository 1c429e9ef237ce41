//! `--log` and `--trace`: what they say, and that no transfer waits for them.

use crate::support::faulty::Faulty;
use crate::support::gate::UNSIGNED;
use crate::support::wire::{Client, Wire, content};
use crate::support::*;
use serde_json::{Value, json};

const CAT: &str = "GET /media/photos/cat.jpg";

fn entries(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_request_gets_a_line_that_leads_to_its_mint() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "{\"earlier\":true}");
    let gate = sandbox.gate("exec example:publish-site --gateway --with example:browse-folder --log log");

    gate.send("PUT /website/public/%0A%22%1B%C2%9B", "12345");
    gate.send(CAT, "");
    gate.send(
        "POST /website?delete",
        "<Delete><Object><Key>public/a</Key></Object><Object><Key>public/b</Key></Object></Delete>",
    );
    gate.send(&format!("GET /media/{SECRET}"), "");
    gate.send_raw(&format!("GET /media/{} HTTP/1.1\r\nhost: a\r\n", "a".repeat(9000)), "");
    let secret = gate.keys.secret.clone();
    gate.close().ok();

    let text = sandbox.read("log");
    assert!(
        ![SECRET, &secret, "and0L", "\x1b", "\u{9b}"].iter().any(|hidden| text.contains(hidden)),
        "{text}"
    );
    let [_, put, get, delete, refused, unsigned] = &entries(&text)[..] else { panic!("{text}") };

    let core = |entry: &Value| {
        json!(["action", "bucket", "key", "status", "bytes", "policy"].map(|name| &entry[name]))
    };
    assert_eq!(
        core(put),
        json!(["PutObject", "website", "public/\n\"\x1b\u{9b}", 200, 5, "example:publish-site"])
    );
    assert_eq!(core(get), json!(["GetObject", "media", "photos/cat.jpg", 200, 20, "example:browse-folder"]));
    assert_eq!(core(unsigned), json!(["GET", "media", "(9000 bytes)", 403, 0, null]));
    assert_eq!(
        (&delete["keys"], &refused["code"]),
        (&json!(["public/a", "public/b"]), &json!("AccessDenied"))
    );

    assert!(get["time"].as_str().unwrap().parse::<jiff::Timestamp>().is_ok() && !text.contains("brokeOff"));
    sandbox.run("history --json").prints(get["fingerprint"].as_str().unwrap());
}

#[test]
fn a_transfer_that_breaks_off_says_how() {
    let r2 = Faulty::start();
    r2.put("/website/public/a", content(0, 64 << 20));
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &r2.url()).with("R2MINT_TIMEOUT", "1s");
    let gate = sandbox.gate("exec example:publish-site --gateway --trace --log log");

    let get = gate.keys.head("GET /website/public/a", &[], UNSIGNED);
    let is_logged = |count| eventually(|| sandbox.read("log").lines().count() == count);
    for fault in ["cut", "freeze"] {
        assert!(Client::of(&gate.address).ask(&format!("{get}x-fault: {fault}\r\n"), b"").is_err());
    }

    let mut not_reading = Wire::to(&gate.address);
    not_reading.write(format!("{get}\r\n")).unwrap();
    assert!(is_logged(3));

    let put = gate.keys.head("PUT /website/public/b", &[], UNSIGNED);
    Wire::to(&gate.address).write(put + "content-length: 9\r\n\r\nhalf").unwrap();
    assert!(is_logged(4));

    let endings: Vec<_> =
        entries(&sandbox.read("log")).iter().map(|entry| entry["brokeOff"].clone()).collect();
    let expected = [
        "R2's answer broke off",
        "nothing was sent or answered for 1 second",
        "the connection to the client ended",
        "the client's body broke off",
    ];
    assert_eq!(endings, expected);
    gate.close().says("GetObject website/public/a 200, broken off after 67108864 bytes: R2's answer");
}

#[test]
fn transfers_go_on_while_nobody_reads_the_trace_and_no_line_is_lost() {
    let r2 = Faulty::start();
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &r2.url());
    let gate = sandbox.gate("exec example:publish-site --gateway --trace --log -");

    // Far more than a pipe holds.
    let head = gate.keys.head(&format!("PUT /website/public/{}", "a.".repeat(500)), &[], UNSIGNED);
    let mut client = Client::of(&gate.address);
    (0..300).for_each(|_| assert_eq!(client.ask(&head, b"").unwrap().0, 200));

    assert_eq!(gate.close().ok().err.matches("PutObject").count(), 600);
}

#[test]
#[cfg(target_os = "linux")]
fn a_log_that_cannot_be_written_is_reported_once() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:browse-folder --log /dev/full");
    (0..5).for_each(|_| assert_eq!(served.status(CAT, ""), 200));

    let said = served.stop();
    assert!(
        said.matches("cannot write the log").count() == 1 && said.contains("5 lines were not written"),
        "{said}"
    );
}

#[test]
fn a_log_that_nobody_reads_is_reported_and_keeps_no_stop_waiting() {
    let r2 = Faulty::start();
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &r2.url());
    let mut served = sandbox.serve_after("mkfifo log", "example:publish-site --log log");

    let request = format!("PUT /website/public/{}", "a.".repeat(500));
    assert!(eventually(
        || served.status(&request, "") == 200 && served.said().contains("takes no more lines")
    ));
    assert!(served.stop().contains("not written to the log"));
}

#[test]
fn a_log_that_is_moved_away_is_made_anew() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:browse-folder --log log");

    served.status(CAT, "");
    assert!(eventually(|| !sandbox.read("log").is_empty()));
    sandbox.shell("mv log log.1").ok();
    served.status(CAT, "");
    served.stop();

    assert_eq!(
        (entries(&sandbox.read("log.1")).len(), entries(&sandbox.read("log")).len(), sandbox.mode("log")),
        (1, 1, 0o600)
    );
}
