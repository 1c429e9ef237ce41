//! `r2mint serve`: its keys, what it refuses to start with, its health and its stop.

use crate::stand_in::Conditions;
use crate::support::faulty::Faulty;
use crate::support::running::Served;
use crate::support::wire::{Wire, content};
use crate::support::*;

const CAT: &str = "GET /media/photos/cat.jpg";
const STRONG: &str = "made-up-7Qm2Xv9Lp4Rt8Wz1Kc6Yb3Nd5Hf0";

fn write_keys(sandbox: &Sandbox, text: &str) {
    sandbox.write("r2.env", text);
    sandbox.set_mode("r2.env", 0o600);
}

fn keys_with(secret: &str) -> String {
    format!("AWS_ACCESS_KEY_ID=client\nAWS_SECRET_ACCESS_KEY={secret}\n")
}

#[test]
fn the_keys_are_made_once_and_last() {
    let sandbox = Sandbox::new();
    let mut first = sandbox.serve("example:browse-folder");
    let (text, endpoint) = (sandbox.read("r2.env"), format!("http://{}", first.keys.host));

    assert_eq!((first.status(CAT, ""), sandbox.mode("r2.env")), (200, 0o600));
    for line in [
        format!("AWS_ENDPOINT_URL={endpoint}\n"),
        format!("AWS_ENDPOINT_URL_S3={endpoint}\n"),
        "AWS_REGION=auto\n".into(),
    ] {
        assert!(text.contains(&line), "{text}");
    }
    assert!(
        !text.contains(ACCESS_KEY_ID)
            && !text.contains("and0L")
            && !first.stop().contains(&first.keys.secret)
    );

    // Its earlier port is taken, so it gets another.
    let _taken = std::net::TcpListener::bind(&first.keys.host);
    let second = sandbox.serve("example:browse-folder");
    assert_eq!(second.status(CAT, ""), 200);
    second.hears(&format!("clients are sent to {endpoint}"));
    assert_eq!(sandbox.read("r2.env"), text);
}

#[test]
fn any_change_to_the_file_cuts_the_old_keys_off() {
    let changes: [fn(&Sandbox); 5] = [
        |sandbox| write_keys(sandbox, &keys_with(STRONG)),
        |sandbox| write_keys(sandbox, "broken"),
        |sandbox| sandbox.set_mode("r2.env", 0o644),
        |sandbox| drop(sandbox.shell("rm r2.env").ok()),
        |sandbox| drop(sandbox.shell("rm r2.env; mkfifo -m 600 r2.env").ok()),
    ];
    for change in changes {
        let sandbox = Sandbox::new();
        let mut served = sandbox.serve("example:browse-folder");

        change(&sandbox);
        // One that is under way at that moment breaks off.
        assert!(eventually(|| served
            .client()
            .ask(&served.head(CAT), b"")
            .is_ok_and(|(status, _)| status == 403)));

        sandbox.shell("rm -f r2.env").ok();
        write_keys(&sandbox, &keys_with(STRONG));
        served.keys = sandbox.keys_in("r2.env", &served.keys.host);
        assert!(eventually(|| served.status(CAT, "") == 200));
    }
}

#[test]
fn a_transfer_ends_with_its_keys() {
    let r2 = Faulty::start();
    r2.put("/website/public/large", content(0, 64 << 20));
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &r2.url());
    let served = sandbox.serve("example:publish-site --log -");

    let [mut upload, mut download] = [(); 2].map(|()| Wire::to(&served.keys.host));
    upload
        .write(served.head("PUT /website/public/new") + "expect: 100-continue\r\ncontent-length: 8\r\n\r\n")
        .unwrap();
    download.write(served.head("GET /website/public/large") + "\r\n").unwrap();
    let (_, answer) = (upload.read_head().unwrap(), download.read_head().unwrap());

    sandbox.shell("rm r2.env").ok();
    served.hears("every client is cut off");
    upload.write("too late").unwrap();

    assert_eq!((upload.read_head().unwrap().status(), r2.get("/website/public/new")), (403, None));
    assert!(download.read_body(&answer).is_err());
    served.hears(r#""brokeOff":"its keys were withdrawn""#);
    assert!(!sandbox.has("r2.env"));
}

#[test]
fn a_connection_is_kept_only_for_as_long_as_its_requests_are_signed() {
    let sandbox = Sandbox::new();
    let served = sandbox.serve("example:browse-folder");

    let mut wire = Wire::to(&served.keys.host);
    let heads = [served.head(CAT), served.head(CAT).replace("cat", "dog")];
    assert_eq!(heads.map(|head| wire.ask(&head, b"").unwrap().0.closes()), [false, true]);
}

#[test]
fn a_bucket_may_stand_before_the_host_that_the_file_names() {
    let sandbox = Sandbox::new();
    write_keys(&sandbox, &(keys_with(STRONG) + "AWS_ENDPOINT_URL=http://r2.internal:9020\n"));
    let served = sandbox.serve("example:browse-folder");

    for (host, request) in [("media.r2.internal:9020", "GET /photos/cat.jpg"), ("r2.internal:9020", CAT)] {
        let head =
            signing::Keys { host: host.into(), ..served.keys.clone() }.head(request, &[], gate::UNSIGNED);
        assert_eq!(served.client().ask(&head, b"").unwrap(), (200, b"media/photos/cat.jpg".into()));
    }
}

#[test]
fn a_file_of_unsound_keys_is_refused_and_left_as_it_is() {
    let sandbox = Sandbox::new();
    for (text, cause) in [
        (keys_with("minioadmin"), "r2.env:2: AWS_SECRET_ACCESS_KEY is weak"),
        (keys_with(&"ab".repeat(32)), "weak"),
        (keys_with(&"password123".repeat(4)), "weak"),
        (keys_with("wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"), "published example"),
        (keys_with(&STRONG.repeat(4)), "limit"),
        (keys_with(SECRET), "the parent's secret"),
        (keys_with(STRONG) + &format!("ANOTHER={SECRET}"), "the parent's secret"),
        (keys_with(STRONG) + &keys_with(&STRONG.to_lowercase()), "twice"),
        (keys_with(STRONG).replace("client", "a/b"), "slash"),
        ("MAIL_KEY=mine\n".into(), "does not set AWS_ACCESS_KEY_ID"),
    ] {
        write_keys(&sandbox, &text);
        let said =
            sandbox.run("serve example:browse-folder --keys r2.env --listen 127.0.0.1:0").refuses(cause).err;
        assert!(sandbox.read("r2.env") == text && !said.contains(STRONG) && !said.contains(SECRET));
    }

    write_keys(&sandbox, &keys_with(STRONG));
    sandbox.set_mode("r2.env", 0o644);
    sandbox.run("serve example:browse-folder --keys r2.env --listen 127.0.0.1:0").refuses("chmod 600");
}

#[test]
fn bad_input_is_refused_with_nothing_made_or_minted() {
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", "bucket = 'media'\nscope = 'object-read-only'\n");
    let taken = sandbox.r2.url.trim_start_matches("http://");

    for (flags, cause) in [
        (format!("--keys r2.env --listen {taken}").as_str(), "the port is in use"),
        ("--keys r2.env --listen 0.0.0.0:0", "beyond loopback"),
        ("--keys r2.env --listen [::]:0", "beyond loopback"),
        ("--keys r2.env --listen 9020", "not an IP address and a port"),
        ("--keys r2.env --tls-cert a.pem", "--tls-key"),
        ("--keys r2.env --tls-cert own.toml --tls-key own.toml", "no certificate"),
        ("--keys r2.env --tls-cert a.pem --tls-key a.pem", "no such file"),
        ("--keys r2.env --tls-cert a.pem --tls-key a.pem --plain-http", "cannot be used with"),
        ("--keys r2.env --log r2.env", "in use for something else"),
        ("--keys r2.env --log ./own.toml", "in use for something else"),
        ("--keys config/config.toml", "own files"),
        ("--keys /dev/null", "not an ordinary file"),
        ("--keys -", "name a file"),
        ("", "--keys"),
    ] {
        sandbox.run(&format!("serve own.toml {flags}")).refuses(cause);
    }
    sandbox.run("serve own.toml --keys r2.env --log own.toml/log").exits(3).says("cannot write");
    assert_eq!(Sandbox::files_under(&sandbox.home).len(), 1);
}

#[test]
fn health_follows_the_parent_also_with_no_requests() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:browse-folder --log -");
    assert_eq!((served.health(), sandbox.r2.take_requests().len()), (200, 0));

    sandbox.set_conditions(Conditions { is_revoked: true, ..Conditions::default() });
    assert_eq!([served.status(CAT, ""), served.status(CAT, ""), served.health()], [401, 401, 503]);

    sandbox.set_conditions(Conditions::default());
    assert!(eventually(|| served.health() == 200));

    let said = served.stop();
    assert_eq!(
        (said.matches("R2 refuses the parent").count(), said.matches("\"action\"").count()),
        (1, 2),
        "{said}"
    );
}

#[test]
fn health_fails_while_no_credential_can_be_minted() {
    let api = Mock::start(
        |request| if request.number == 0 { Reply::granted("opaque") } else { Reply::new(401, "{}") },
    );
    let sandbox = Sandbox::new().with_api(&api);
    let served = sandbox.serve("example:browse-folder --via api --ttl 3s");

    assert!(eventually(|| served.health() == 503));
    assert_eq!(served.status(CAT, ""), 503);
}

/// The gateway waits for its five bytes.
fn begun_upload(served: &Served) -> Wire {
    let mut upload = Wire::to(&served.keys.host);
    let head = served.head("PUT /website/public/new");
    upload.write(head + "expect: 100-continue\r\ncontent-length: 5\r\n\r\n").unwrap();

    assert_eq!(upload.read_head().unwrap().status(), 100);
    upload
}

#[test]
fn a_stop_lets_a_transfer_finish_and_waits_for_nobody_else() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:publish-site --log requests.jsonl");

    let (mut idle, mut stranger) = (served.client(), Wire::to(&served.keys.host));
    assert_eq!(idle.ask(&served.head("HEAD /website/public/index.html"), b"").unwrap().0, 200);
    stranger.write("GET /web").unwrap();

    let mut upload = begun_upload(&served);

    served.terminate();
    served.hears("stopping");
    assert!(std::net::TcpStream::connect(&served.keys.host).is_err());

    upload.write("whole").unwrap();
    assert_eq!(upload.read_head().unwrap().status(), 200);
    served.exits(0);
    assert!(sandbox.read("requests.jsonl").contains("public/new"));
}

#[test]
fn a_second_signal_stops_at_once() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:publish-site --log -");

    let _upload = begun_upload(&served);

    served.terminate();
    served.hears("stopping").terminate();
    let said = served.exits(1);
    assert!(said.contains("1 connection broke off") && said.contains(r#""status":null"#), "{said}");
}
