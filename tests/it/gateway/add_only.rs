//! `--no-overwrite`.

use crate::support::gate::{Gate, UNSIGNED, between, status_of};
use crate::support::*;

const OLD: &str = "/backups/nightly/db-01.sql";

fn multipart(gate: &Gate, path: &str) -> u16 {
    let upload = between(&gate.send(&format!("POST {path}?uploads"), ""), "<UploadId>", '<');
    let etag =
        between(&gate.send(&format!("PUT {path}?partNumber=1&uploadId={upload}"), "part"), "etag: ", '\r');

    let parts = format!("<Part><PartNumber>1</PartNumber><ETag>{etag}</ETag></Part>");
    gate.status(
        &format!("POST {path}?uploadId={upload}"),
        &format!("<CompleteMultipartUpload>{parts}</CompleteMultipartUpload>"),
    )
}

#[test]
fn objects_are_added_and_no_request_replaces_one() {
    let sandbox = Sandbox::new();
    let gate =
        sandbox.gate("exec --bucket backups --scope admin-read-write --gateway --no-overwrite --trace");

    assert_eq!(
        [gate.status("PUT /backups/nightly/new", "new"), multipart(&gate, "/backups/nightly/large")],
        [200, 200]
    );
    assert_eq!([gate.status(&format!("PUT {OLD}"), "spoilt"), multipart(&gate, OLD)], [412, 412]);

    for (request, headers, status) in [
        (format!("PUT {OLD}"), &[("if-none-match", "\"other\"")][..], 412),
        (format!("PUT {OLD}"), &[("if-match", "*")], 403),
        (format!("PUT {OLD}"), &[("x-amz-copy-source", "backups/nightly/new")], 412),
        (format!("PUT {OLD}"), &[("x-amz-copy-source", "media/photos/cat.jpg")], 403),
        (format!("PUT {OLD}?x-amz-copy-source=backups%2Fnightly%2Fnew"), &[], 403),
        (format!("PUT {OLD}?anything"), &[], 403),
        (format!("PUT {OLD}?partNumber=1"), &[], 403),
        ("POST /backups".into(), &[], 403),
        ("PUT /backups?lifecycle".into(), &[], 403),
    ] {
        let answer = gate.send_raw(&gate.keys.head(&request, headers, UNSIGNED), "");
        assert_eq!(status_of(&answer), status, "{request} {headers:?}");
    }

    let shedding = gate.keys.head(&format!("PUT {OLD}"), &[], UNSIGNED) + "connection: if-none-match\r\n";
    assert_eq!(status_of(&gate.send_raw(&shedding, "spoilt")), 412);

    assert!(gate.send(&format!("GET {OLD}"), "").ends_with(&OLD[1..]));
    gate.close().says("412 PreconditionFailed: the object exists");
}

#[test]
fn deleting_is_left_to_the_policy() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:sync-backup --no-overwrite");

    let statuses = ["PUT", "DELETE", "HEAD"].map(|method| served.status(&format!("{method} {OLD}"), ""));
    assert_eq!(statuses, [412, 403, 200]);
    assert!(!served.stop().contains("warning"));
    sandbox
        .run("exec example:sync-backup --no-overwrite -- printenv AWS_ENDPOINT_URL")
        .ok()
        .prints("127.0.0.1");
}
