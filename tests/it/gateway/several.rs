//! Several policies in one file, through the commands that take one.

use crate::support::gate::UNSIGNED;
use crate::support::gate::status_of;
use crate::support::*;

const JOB: &str = "ttl = '15m'

# Reads.
[[policy]]
bucket = 'media'
scope = 'object-read-only'
prefixes = ['photos/']

[[policy]]
bucket = 'backups'
actions = ['PutObject', 'CopyObject', 'DeleteObject', 'DeleteObjects']
prefixes = ['out/']
";

fn with_job() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", JOB);
    sandbox
}

#[test]
fn exec_keeps_each_policy_to_its_own_paths_with_no_flag() {
    let sandbox = with_job();
    let gate = sandbox.gate("exec job.toml");
    let requests = [
        "GET /media/photos/cat.jpg",
        "PUT /backups/out/a",
        "DELETE /media/photos/cat.jpg",
        "GET /backups/out/a",
    ];
    assert_eq!(requests.map(|request| gate.status(request, "")), [200, 200, 403, 403]);
}

#[test]
fn what_r2_might_obey_beyond_the_paths_is_never_sent() {
    let sandbox = with_job();
    let gate = sandbox.gate("exec job.toml");
    let copy = |source| {
        gate.send_raw(&gate.keys.head("PUT /backups/out/a", &[("x-amz-copy-source", source)], UNSIGNED), "")
    };
    let keys =
        "<Delete><Object><Key>out/a</Key></Object><Object><Key>nightly/db-01.sql</Key></Object></Delete>";

    assert_eq!(status_of(&copy("backups/nightly/db-01.sql")), 403);
    assert!(copy("media/photos/cat.jpg").contains("in its own bucket"));
    assert_eq!(gate.status("POST /backups?delete", keys), 403);
    assert!(sandbox.r2.take_requests().is_empty());
}

#[test]
fn every_reader_takes_all_of_the_file_and_one_credential_none() {
    let sandbox = with_job();
    sandbox.run("check job.toml").ok();
    sandbox.run("show job.toml").ok().prints("photos/").prints("out/");
    sandbox.run("can job.toml PutObject s3://backups/out/a").ok();
    sandbox.run("can job.toml PutObject s3://media/photos/a").exits(1);
    sandbox.run("presign job.toml s3://media/photos/cat.jpg").ok().prints("/media/photos/cat.jpg?");
    sandbox.run("verify job.toml").ok();
    for command in ["mint job.toml", "signer job.toml --lang python"] {
        sandbox.run(command).refuses("r2mint exec or r2mint serve");
    }

    sandbox.write("safe.toml", format!("{JOB}overwrite = false"));
    sandbox.run("diff job.toml safe.toml").ok().prints("narrower");
    sandbox.run("diff safe.toml job.toml").exits(1).prints("wider");
}

#[test]
fn serve_takes_keys_that_a_group_may_read_and_outlives_a_hangup() {
    let sandbox = with_job();
    let mut served = sandbox.serve("job.toml");
    served.stop();
    sandbox.set_mode("r2.env", 0o440);

    let mut served = sandbox.serve_after("echo $$ > pid", "job.toml");
    sandbox.shell("kill -HUP $(cat pid)").ok();
    assert_eq!(served.status("GET /media/photos/cat.jpg", ""), 200);
    served.stop();
}

#[test]
fn a_signed_header_that_a_proxy_has_dropped_or_changed_is_named() {
    let sandbox = with_job();
    let gate = sandbox.gate("exec job.toml");
    let head = gate.keys.head("GET /media/photos/cat.jpg", &[("accept-encoding", "identity")], UNSIGNED);

    assert!(gate.send_raw(&head.replace("accept-encoding: identity\r\n", ""), "").contains("did not arrive"));
    assert!(
        gate.send_raw(&head.replace(&gate.keys.host, "127.0.0.1:1"), "").contains("proxy_set_header Host")
    );
}
