//! What runs long follows its parent, and `serve` and `--watch` follow a narrowed policy.

use crate::stand_in::Conditions;
use crate::support::faulty::Faulty;
use crate::support::gate::UNSIGNED;
use crate::support::signing::Keys;
use crate::support::wire::{Client, Wire, content};
use crate::support::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

const INDEX: &str = "GET /website/public/index.html";
const WIDE: &str =
    "bucket = 'media'\nscope = 'object-read-only'\nprefixes = ['photos/', 'photos-${kind}/']\n";
const NARROW: &str = "bucket = 'media'\nscope = 'object-read-only'\nprefixes = ['photos/']\n";
const PASSPORT: &str = "GET /media/photos-private/passport.jpg";

fn set(sandbox: &Sandbox, change: fn(&mut Conditions)) {
    change(&mut sandbox.r2.conditions.lock().unwrap());
}

fn log_in(sandbox: &Sandbox, id: &str, secret: &str) {
    sandbox.write_parent("parent.env", id, secret);
    sandbox.run("login prod --env-file parent.env --store file").ok();
}

fn with_profile() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    log_in(&sandbox, ACCESS_KEY_ID, SECRET);
    sandbox
}

fn with_secret_command() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    let profile = format!(
        "account_id = '{ACCOUNT_ID}'\naccess_key_id = '{ACCESS_KEY_ID}'\nsecret_command = 'echo >> calls; cat vault'"
    );
    sandbox
        .write("config/config.toml", format!("version = 1\ndefault_profile = 'p'\n[profiles.p]\n{profile}"));
    sandbox.write("vault", SECRET);
    sandbox
}

/// Clients that never try again, from before the change until well after it.
fn no_request_fails(keys: &Keys, change: impl FnOnce()) {
    let (rounds, is_over) = (AtomicUsize::new(0), AtomicBool::new(false));
    let work = |number: usize, length| {
        let (mut client, body) = (Client::of(&keys.host), content(number, length));
        let head = |method| keys.head(&format!("{method} /website/public/{number}"), &[], UNSIGNED);

        while !is_over.load(SeqCst) {
            assert_eq!(client.ask(&head("PUT"), &body).unwrap().0, 200);
            assert_eq!(client.ask(&head("HEAD"), b"").unwrap().0, 200);
            assert!(client.ask(&head("GET"), b"").unwrap() == (200, body.clone()));
            rounds.fetch_add(1, SeqCst);
        }
    };

    std::thread::scope(|scope| {
        for (number, length) in [0, 10, 10, 50_000, 50_000, 1 << 20].into_iter().enumerate() {
            scope.spawn(move || work(number, length));
        }
        let goes_on = || {
            let start = rounds.load(SeqCst);
            eventually(|| rounds.load(SeqCst) > start + 20)
        };

        let has_gone_on = goes_on() && {
            change();
            goes_on()
        };
        is_over.store(true, SeqCst);
        assert!(has_gone_on);
    });
}

#[test]
fn a_rotation_under_a_busy_server_fails_no_request() {
    let sandbox = with_profile().managing_tokens();
    sandbox.api().delay = std::time::Duration::from_millis(700);
    let mut served = sandbox.serve("example:publish-site");

    no_request_fails(&served.keys.clone(), || drop(sandbox.run("rotate prod --yes").ok()));
    assert!(!sandbox.has_token(ACCESS_KEY_ID));
    assert!(served.stop().contains("the parent has changed"));
}

#[test]
fn a_new_login_under_a_busy_job_fails_no_request() {
    let sandbox = with_profile();
    let gate = sandbox.gate("exec example:publish-site --gateway");

    no_request_fails(&gate.keys, || {
        set(&sandbox, |r2| r2.knows_next_parent = true);
        log_in(&sandbox, NEXT_ACCESS_KEY_ID, NEXT_SECRET);
        set(&sandbox, |r2| r2.is_revoked = true);
    });
    assert!(!gate.close().ok().says("the parent has changed").err.contains(NEXT_SECRET));
    sandbox.run("history --json").prints(NEXT_ACCESS_KEY_ID);
}

#[test]
fn nor_does_a_new_key_file_whose_token_r2_takes_only_after_a_while() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write_parent("parent.env", ACCESS_KEY_ID, SECRET);
    let served = sandbox.serve("example:publish-site --env-file parent.env");

    no_request_fails(&served.keys, || {
        sandbox.write_parent("parent.env", NEXT_ACCESS_KEY_ID, NEXT_SECRET);
        set(&sandbox, |r2| r2.is_revoked = true);

        let is_refused_probe = |seen: &crate::stand_in::Seen| seen.status == 401 && seen.path == "/website";
        assert!(eventually(|| sandbox.r2.take_requests().iter().any(is_refused_probe)));
        set(&sandbox, |r2| r2.knows_next_parent = true);
    });
    assert_eq!(served.health(), 200);
}

#[test]
fn nor_does_a_rolled_secret_that_only_a_command_knows() {
    let sandbox = with_secret_command();
    let served = sandbox.serve("example:publish-site --with example:browse-folder");

    no_request_fails(&served.keys, || {
        sandbox.write("vault", NEXT_SECRET);
        set(&sandbox, |r2| r2.is_rolled = true);
    });
    assert_eq!((served.status("GET /media/photos/cat.jpg", ""), sandbox.read("calls").len()), (200, 2));
}

#[test]
fn a_refused_parent_is_reported_and_its_command_is_not_run_for_each_request() {
    let sandbox = with_secret_command();
    let gate = sandbox.gate("exec example:publish-site --gateway --trace");

    set(&sandbox, |r2| r2.is_revoked = true);
    (0..50).for_each(|_| assert_eq!(gate.status(INDEX, ""), 401));

    let said = gate.close().says("401 Unauthorized: the parent is revoked").err;
    assert_eq!(said.matches("warning: R2 refuses the parent").count(), 1);
    assert!((2..10).contains(&sandbox.read("calls").len()));
}

#[test]
fn a_renewal_runs_the_secret_command_again_and_does_not_depend_on_its_answer() {
    let sandbox = with_secret_command();
    let served = sandbox.serve("example:publish-site --ttl 3s");

    // Reading it now waits, as for a prompt.
    sandbox.shell("rm vault; mkfifo vault").ok();
    let mints = || 1 + sandbox.history("", "renewals")[0].as_u64().unwrap();
    let serves_until = |condition: &dyn Fn() -> bool| {
        assert!(eventually(|| {
            std::thread::sleep(std::time::Duration::from_millis(50));
            assert_eq!(served.status(INDEX, ""), 200);
            condition()
        }));
    };

    serves_until(&|| sandbox.read("calls").len() == 2);
    let before = mints();
    serves_until(&|| mints() > before + 2);

    sandbox.write("vault", NEXT_SECRET);
    served.hears("the parent has changed");
    set(&sandbox, |r2| r2.is_rolled = true);
    assert_eq!((served.status(INDEX, ""), sandbox.read("calls").len()), (200, 2));
}

#[test]
fn an_upload_too_large_to_keep_is_told_to_come_again() {
    let r2 = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let sandbox =
        Sandbox::new().without_parent().with("R2_ENDPOINT", &format!("http://{}", r2.local_addr().unwrap()));
    sandbox.write_parent("parent.env", ACCESS_KEY_ID, SECRET);
    let served = sandbox.serve("example:publish-site --env-file parent.env");

    std::thread::scope(|scope| {
        let upload =
            scope.spawn(|| served.client().ask(&served.head("PUT /website/public/a"), &content(0, 20 << 20)));

        let mut server = Wire::over(r2.accept().unwrap().0);
        let request = server.read_head().unwrap();
        server.read_body(&request).unwrap();
        sandbox.write_parent("parent.env", NEXT_ACCESS_KEY_ID, NEXT_SECRET);
        server.write("HTTP/1.1 401 No\r\ncontent-length: 0\r\n\r\n").unwrap();

        let mut server = Wire::over(r2.accept().unwrap().0);
        assert_eq!(server.read_head().unwrap().word(1), "/website?location=");
        server.write("HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n").unwrap();
        assert_eq!(upload.join().unwrap().unwrap().0, 503);
    });
}

#[test]
fn a_parent_that_is_broken_gone_or_elsewhere_is_reported_and_not_used() {
    let elsewhere = Mock::start(|_| Reply::new(200, ""));
    let sandbox = Sandbox::new().without_parent();
    sandbox.write_parent("parent.env", ACCESS_KEY_ID, SECRET);
    let mut served = sandbox.serve("example:publish-site --env-file parent.env");
    sandbox.write_parent("next.env", NEXT_ACCESS_KEY_ID, NEXT_SECRET);

    for change in [
        "echo broken > parent.env".to_owned(),
        format!("sed s/{ACCOUNT_ID}/{ACCESS_KEY_ID}/ next.env > parent.env"),
        "rm parent.env".to_owned(),
        format!("(cat next.env; echo R2_ENDPOINT={}) > parent.env", elsewhere.url),
    ] {
        sandbox.shell(&change).ok();
        assert_eq!([served.status(INDEX, ""), served.status(INDEX, "")], [200, 200]);
    }
    assert_eq!(
        (served.stop().matches("the last parent stays in use").count(), elsewhere.received().len()),
        (4, 0)
    );
}

#[test]
fn a_watched_file_gets_the_new_parent() {
    let sandbox = with_profile();
    let mut watch = sandbox.start("exec r2mint mint example:drop-box -o keys --watch");
    let issuer = || claims_in(&sandbox.read("keys"))["iss"].clone();
    watch.hears("is written");
    assert_eq!(issuer(), ACCESS_KEY_ID);

    log_in(&sandbox, NEXT_ACCESS_KEY_ID, NEXT_SECRET);
    assert!(eventually(|| issuer() == NEXT_ACCESS_KEY_ID));
    watch.stop();
}

#[test]
fn serve_takes_a_narrower_policy_and_reports_any_other_once() {
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", WIDE);
    let mut served = sandbox.serve("own.toml --var kind=private --ttl 5m");
    assert_eq!(served.status(PASSPORT, ""), 200);

    sandbox.write("own.toml", NARROW);
    served.hears("own has become narrower");

    for (text, words, photo, health) in [
        (Some(WIDE), "own has become wider", 200, 200),
        (Some("bucket = "), "own cannot be read (own.toml:1", 503, 503),
        (None, "its file is gone", 503, 503),
        (Some(NARROW), "own is sound again", 200, 200),
        (Some(&NARROW.replace("media", "uploads")), "own has become different", 403, 503),
    ] {
        text.map_or_else(|| drop(sandbox.shell("rm own.toml")), |text| sandbox.write("own.toml", text));
        served.hears(words);
        assert_ne!(served.status(PASSPORT, ""), 200);
        assert_eq!(served.status("GET /media/photos/cat.jpg", ""), photo, "{words}");
        assert_eq!(served.health(), health, "{words}");
    }
    assert_eq!(served.stop().matches("warning").count(), 4);
}

#[test]
fn what_a_file_no_longer_grants_ends_whatever_else_has_changed() {
    let policy = |prefixes: &str, ttl: u32| {
        format!("bucket = 'uploads'\nscope = 'object-read-only'\nprefixes = [{prefixes}]\nttl = {ttl}")
    };
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", policy("'inbox/', 'users/42/'", 900));
    let served = sandbox.serve("own.toml");

    sandbox.write("own.toml", policy("'inbox/', 'users/420/'", 901));
    served.hears("only what both");
    let keys = ["inbox/scan-001.pdf", "users/42/avatar.png", "users/420/avatar.png"];
    assert_eq!(keys.map(|key| served.status(&format!("GET /uploads/{key}"), "")), [200, 403, 403]);
}

#[test]
fn a_narrowing_ends_only_the_transfers_that_it_forbids() {
    let r2 = Faulty::start();
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &r2.url());
    sandbox.write("own.toml", WIDE);
    let served = sandbox.serve("own.toml --var kind=private");

    let downloads = ["/media/photos/a", "/media/photos-private/a"].map(|path| {
        r2.put(path, content(0, 64 << 20));
        let mut wire = Wire::to(&served.keys.host);
        wire.write(served.head(&format!("GET {path}")) + "\r\n").unwrap();
        (wire.read_head().unwrap(), wire)
    });

    sandbox.write("own.toml", NARROW);
    served.hears("narrower");
    assert_eq!(downloads.map(|(head, mut wire)| wire.read_body(&head).is_ok()), [true, false]);
}

#[test]
fn a_watch_takes_a_narrower_policy_and_exec_keeps_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", WIDE);
    let gate = sandbox.gate("exec own.toml --var kind=private --gateway");
    let mut watch = sandbox.start("exec r2mint mint own.toml --var kind=private -o keys --watch");
    let prefixes = || claims_in(&sandbox.read("keys"))["paths"]["prefixPaths"].as_array().unwrap().len();
    watch.hears("is written");

    sandbox.write("own.toml", NARROW);
    assert!(eventually(|| prefixes() == 1));
    assert_eq!(gate.status(PASSPORT, ""), 200);

    sandbox.write("own.toml", WIDE);
    watch.hears("wider");
    sandbox.shell("rm keys").ok();
    assert!(eventually(|| sandbox.has("keys")) && prefixes() == 1);
    watch.stop();
}

#[test]
fn after_a_failed_renewal_the_last_credential_serves_while_it_is_good() {
    let api = Mock::start(
        |request| if request.number == 0 { Reply::granted("opaque") } else { Reply::new(401, "{}") },
    );
    let r2 = Mock::start(|_| Reply::new(200, ""));
    let sandbox = Sandbox::new().with_api(&api).with_s3(&r2);
    let gate = sandbox.gate("exec example:browse-folder --gateway --via=api --ttl=8");
    let status = || gate.status("GET /media/photos/cat.jpg", "");

    assert!(eventually(|| status() == 200 && api.received().len() > 1));
    assert!(eventually(|| status() == 503));
    assert!(api.received().len() < 10, "the API was asked at every request");
}
