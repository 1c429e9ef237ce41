//! The gateway behind the run screen, spoken to byte by byte.

use crate::support::gate::{UNSIGNED, answer, status_of};
use crate::support::signing::Keys;
use crate::support::*;
use serde_json::json;
use std::io::{Read, Write};
use std::net::TcpStream;

struct Job {
    sandbox: Sandbox,
    builder: Pty,
    keys: Keys,
}

impl Job {
    fn under(sandbox: Sandbox, line: &str) -> Self {
        sandbox.write("job.sh", "echo ${AWS_ENDPOINT_URL#http://} $AWS_ACCESS_KEY_ID $AWS_SECRET_ACCESS_KEY > new; mv new keys; cat");
        let mut builder = sandbox.builder(line);

        builder.runs("sh job.sh");
        assert!(eventually(|| sandbox.has("keys")), "{}", builder.screen());
        Self { keys: Keys::from_line(&sandbox.read("keys")), sandbox, builder }
    }

    fn sends(&self, request: &str, headers: &[(&str, &str)]) -> TcpStream {
        let mut stream = TcpStream::connect(&self.keys.host).unwrap();
        write!(
            stream,
            "{}content-length: 0\r\nconnection: close\r\n\r\n",
            self.keys.head(request, headers, UNSIGNED)
        )
        .unwrap();

        stream
    }

    fn status(&self, request: &str) -> u16 {
        status(self.sends(request, &[]))
    }

    fn mints(&self) -> usize {
        self.sandbox.history("", "fingerprint").iter().filter(|fingerprint| **fingerprint != "-").count()
    }
}

fn status(stream: TcpStream) -> u16 {
    status_of(&answer(stream).unwrap())
}

#[test]
fn from_a_bucket_alone_nothing_is_minted_until_a_request_is_allowed() {
    let mut job = Job::under(Sandbox::new(), "edit --bucket uploads");
    let waiting = job.sends("GET /uploads/users/42/avatar.png", &[]);

    job.builder.sees("1 waiting");
    assert!(job.mints() == 0 && job.sandbox.r2.take_requests().is_empty());

    job.builder.sees("+ gains GetObject on users/42/avatar.png");
    job.builder.press(ENTER).sees("1 allowed");
    assert!(status(waiting) == 200 && eventually(|| job.mints() == 1));

    job.builder.enter("smine").sees("Saved");
    let claims = job.sandbox.run("mint mine").claims();
    assert_eq!(
        (&claims["actions"], &claims["paths"]["objectPaths"]),
        (&json!(["GetObject"]), &json!(["users/42/avatar.png"]))
    );
    assert_eq!(job.status("GET /uploads/users/42/avatar.png"), 200);
}

#[test]
fn allowing_shows_what_the_old_paths_gain_and_undoing_it_counts_at_once() {
    let mut job = Job::under(Sandbox::new(), "edit example:drop-box");
    let waiting = job.sends("DELETE /uploads/tmp/a", &[]);

    job.builder.sees("not among the actions");
    job.builder.sees("gains DeleteObject on tmp/a in uploads");
    job.builder.press("→→").sees("DeleteObject, also on inbox/…");
    job.builder.press(ENTER).sees("Wider: + DeleteObject and tmp/a");
    assert_eq!(status(waiting), 204);

    job.builder.sees("1 allowed");
    job.builder.press("u").sees("Undone");
    job.sandbox.r2.take_requests();
    let waiting = job.sends("DELETE /uploads/inbox/scan-001.pdf", &[]);
    job.builder.sees("1 waiting");
    job.builder.press("x");

    assert!(answer(waiting).unwrap().contains("the operator refused it"));
    assert!(job.sandbox.r2.take_requests().is_empty());
}

#[test]
fn many_wait_as_one_row_and_one_answer_serves_them_all() {
    let mut job = Job::under(Sandbox::new(), "edit --bucket uploads");
    let many = |job: &Job, method| -> Vec<_> {
        (0..300).map(|number| job.sends(&format!("{method} /uploads/out/{number}"), &[])).collect()
    };

    let waiting = many(&job, "PUT");
    job.builder.sees("300 waiting");
    assert_eq!(job.builder.screen().matches("? PutObject").count(), 1);
    job.builder.allows().sees("300 allowed");
    assert!(waiting.into_iter().all(|stream| status(stream) == 200));

    let waiting = many(&job, "DELETE");
    job.builder.sees("300 waiting");
    job.builder.press("x").sees("300 refused");
    assert!(waiting.into_iter().all(|stream| status(stream) == 403));
    assert!(job.status("DELETE /uploads/out/later") == 403 && eventually(|| job.mints() == 1));

    job.builder.press("X").sees("refused without asking");
    assert_eq!(job.status("GET /uploads/other"), 403);

    // The form counts what the job has written.
    job.builder.press(ESC).answer("end it").sees("300 objects");
}

#[test]
fn a_request_that_nobody_answers_is_refused_and_can_be_allowed_afterwards() {
    let mut job = Job::under(Sandbox::new().with("R2MINT_TIMEOUT", "1s"), "edit example:drop-box");

    assert!(
        answer(job.sends("PUT /uploads/late/a", &[])).unwrap().contains("nobody allowed it within 1 second")
    );
    job.builder.sees("1 refused");
    job.builder.allows();
    assert_eq!(job.status("PUT /uploads/late/a"), 200);
}

#[test]
fn a_request_that_its_client_has_given_up_is_never_sent() {
    let mut job = Job::under(Sandbox::new(), "edit example:drop-box");
    let waiting = job.sends("DELETE /uploads/inbox/scan-001.pdf", &[]);

    job.builder.sees("1 waiting");
    job.builder.sees("enter allow");
    drop(waiting);
    job.builder.press(ENTER).sees("the client gave up waiting");

    assert!(job.sandbox.r2.take_requests().iter().all(|seen| seen.method != "DELETE"));
}

#[test]
fn undoing_breaks_off_a_transfer_that_is_under_way() {
    let sandbox = Sandbox::new();
    sandbox.r2.put("uploads/large", &vec![b'x'; 40 << 20]).unwrap();
    let mut job = Job::under(sandbox, "edit example:drop-box");

    let mut download = job.sends("GET /uploads/large", &[]);
    job.builder.allows().sees("1 under way");
    download.read_exact(&mut [0; 1000]).unwrap();

    job.builder.press("u").sees("Undone");
    assert!(download.read_to_end(&mut Vec::new()).is_err());
}

#[test]
fn probes_and_other_buckets_are_refused_unasked_but_a_vital_probe_waits() {
    let job = Job::under(Sandbox::new(), "edit example:drop-box");

    for request in
        ["HEAD /uploads", "GET /uploads?location=", "PUT /uploads", "GET /", "GET /media/photos/cat.jpg"]
    {
        assert_eq!(job.status(request), 403, "{request}");
    }
    job.builder.sees("a probe");

    let _waiting = job.sends("HEAD /uploads", &[("user-agent", "aws-sdk-cpp/1.11")]);
    job.builder.sees("1 waiting");
}

#[test]
fn the_whole_bucket_takes_more_than_enter() {
    let mut job = Job::under(Sandbox::new(), "edit example:drop-box");
    let waiting = job.sends("GET /uploads?list-type=2", &[]);

    job.builder.allows().sees("open every key");
    job.builder.press(ENTER).stops_seeing("open every key");
    job.builder.allows().answer("open the whole bucket").sees("every key in uploads");
    assert_eq!(status(waiting), 200);
}

#[test]
fn tightening_covers_every_run_and_keeps_the_variables() {
    let mut job = Job::under(Sandbox::new(), "edit example:user-folder --var user=42");
    job.builder.press("T").sees("No request has been served yet");
    assert_eq!(job.status("GET /uploads/users/42/avatar.png"), 200);

    job.builder.press(ESC).answer("end it").sees("1 Bucket");
    assert!(TcpStream::connect(&job.keys.host).is_err());
    std::fs::remove_file(job.sandbox.home.join("keys")).unwrap();
    job.builder.press("!").sees("sh job.sh");
    job.builder.press("↓").press(ENTER);
    assert!(eventually(|| job.sandbox.has("keys")));
    job.keys = Keys::from_line(&job.sandbox.read("keys"));
    assert_eq!(job.status("PUT /uploads/users/42/b"), 200);

    job.builder.sees("1 allowed");
    job.builder.press("T").sees("- loses");
    job.builder.sees("still running");
    job.builder.press(ENTER).sees("Tightened");

    let _waiting = job.sends("DELETE /uploads/users/42/b", &[]);
    job.builder.sees("1 waiting");
    job.builder.enter("stight").sees("Saved");
    let can = |request: &str| job.sandbox.run(&format!("can tight --var user=7 {request}")).code;
    let requests = ["GetObject users/7/avatar.png", "PutObject users/7/b", "PutObject users/7/avatar.png"];
    assert_eq!(requests.map(can), [Some(0), Some(0), Some(1)]);
}

#[test]
fn a_key_that_holds_the_secret_is_neither_shown_nor_allowed() {
    let job = Job::under(Sandbox::new(), "edit example:drop-box");
    let _waiting = job.sends(&format!("PUT /uploads/{SECRET}"), &[]);

    job.builder.sees("1 waiting");
    job.builder.sees("No change can serve that");
    assert!(!job.builder.raw().contains(&SECRET[20..40]));
}

#[test]
fn a_request_over_the_profiles_limit_cannot_be_allowed_and_the_job_goes_on() {
    let sandbox = Sandbox::with_prod();
    sandbox.write("config/config.toml", sandbox.read("config/config.toml") + "read_only = true\n");
    let mut job = Job::under(sandbox, "edit example:browse-folder");

    let upload = job.sends("PUT /media/photos/new.jpg", &[]);
    job.builder.sees("enter allow");
    job.builder.press(ENTER).sees("Not taken: the profile prod is limited");

    job.builder.press("x");
    assert_eq!((status(upload), job.status("GET /media/photos/cat.jpg")), (403, 200));
}

#[test]
fn the_line_for_next_time_names_the_file_and_the_parent_that_were_used() {
    let sandbox = Sandbox::with_prod();
    sandbox.write("job.toml", "bucket = 'uploads'\nactions = ['PutObject']\nprefixes = ['inbox/']");
    sandbox.write("policies/job.toml", "bucket = 'uploads'\nscope = 'object-read-write'");
    let mut job = Job::under(sandbox, "edit job.toml --env-file parent.env");
    assert_eq!(job.status("PUT /uploads/inbox/a"), 200);

    job.builder.press("\t\x04").sees("r2mint exec job.toml --env-file parent.env -- sh job.sh");
    job.builder.press("S").enter("\x15kept").sees("r2mint exec kept --env-file parent.env -- sh job.sh");
}
