use super::*;
use crate::credential::system_time;
use crate::policy::{Policy, Vars};

const NOW: i64 = 1_790_000_000;
const AWS: &str = "An error occurred (AccessDenied) when calling the";
const RCLONE: &str =
    "https response error StatusCode: 403, RequestID: , HostID: , api error AccessDenied: Access Denied";

fn parent() -> Parent {
    Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64)).unwrap()
}

fn token(age: i64) -> String {
    let policy =
        Policy::from_toml("bucket = 'ledger'\nactions = ['GetObject']\nprefixes = ['data/']").unwrap();
    let credential = parent().mint(&policy.fill(&Vars::new()).unwrap(), system_time(NOW - age)).unwrap();

    credential.session_token().to_owned()
}

fn diagnosed(message: &str) -> Diagnosis {
    Diagnosis::of(message, Some(&parent()), NOW).unwrap()
}

#[test]
fn the_request_is_found_in_each_clients_error() {
    for (message, request) in [
        (format!("upload failed: ./a.txt to s3://ledger/x/a b.txt {AWS} PutObject operation: no"), "PutObject on ledger/x/a b.txt got AccessDenied"),
        (format!("$ aws s3 ls s3://ledger/x/\n\n{AWS} ListObjectsV2 operation: no"), "ListObjectsV2 on ledger/x/ got AccessDenied"),
        (format!("{AWS} ListObjects operation, for `s3://ledger/x y/`."), "ListObjectsV1 on ledger/x y/ got AccessDenied"),
        (format!("aws s3api get-object --bucket ledger --key x/a out\n{AWS} GetObject operation"), "GetObject on ledger/x/a got AccessDenied"),
        ("aws s3 cp s3://ledger/a s3://ledger/b\nfatal error: An error occurred (403) when calling the HeadObject operation".into(), "HeadObject on ledger/a got 403"),
        (format!("S3UploadFailedError: Failed to upload a to ledger/x/a: {AWS} PutObject operation"), "PutObject on ledger/x/a got AccessDenied"),
        (format!("  s3.delete_object(Bucket='ledger', Key=\"x/a\")\nClientError: {AWS} DeleteObject operation"), "DeleteObject on ledger/x/a got AccessDenied"),
        (format!("rclone copy d mine:ledger/x\n02:32:22 ERROR : in/f.txt: Failed to copy: operation error S3: PutObject, {RCLONE}"), "PutObject on ledger/x/in/f.txt got AccessDenied"),
        (format!("rclone ls r2:ledger/x\n ERROR : error listing: operation error S3: ListObjectsV2, {RCLONE}"), "ListObjectsV2 on ledger/x/ got AccessDenied"),
        ("rclone copy r2:ledger/x back\n ERROR : f: Failed to copy: AccessDenied: Access Denied\n\tstatus code: 403".into(), "GetObject on ledger/x/f got AccessDenied"),
        ("ERROR \"cp a.txt s3://ledger/x/a\": AccessDenied: Access Denied status code: 403".into(), "PutObject on ledger/x/a got AccessDenied"),
        ("send(new PutObjectCommand({\n Bucket: \"ledger\",\n Key: \"x/a\" }))\nAccessDenied: no\n at file:///app/a.js:1".into(), "PutObject on ledger/x/a got AccessDenied"),
        (format!("{AWS} DeleteObjects\r\n> operation, in s3://ledger/a").replace(' ', "\u{a0}"), "DeleteObjects on ledger/a got AccessDenied"),
        ("403: UnknownError\n '$metadata': { httpStatusCode: 403 }, see https://example.com/docs/a".into(), "a request got 403"),
        ("<Error><Code>SignatureDoesNotMatch</Code><Message>no</Message></Error>".into(), "a request got SignatureDoesNotMatch"),
        ("<Error><Code>EntityTooSmall</Code><Key>x/a</Key></Error>".into(), "a request on x/a got EntityTooSmall"),
    ] {
        let diagnosis = diagnosed(&message);

        assert_eq!(diagnosis.failed_request().as_deref(), Some(request), "{message}");
        assert!(!diagnosis.is_fine() && diagnosis.findings.len() == 1, "{message}");
    }
}

#[test]
fn a_name_or_a_path_is_no_error() {
    for text in ["errors/AccessDenied", "Forbidden.txt\nUnauthorized/", "HTTP 200", "AccessDenied-report"] {
        assert!(!holds_error(text), "{text}");
    }
}

#[test]
fn the_token_tells_the_causes_apart() {
    let on = |action: &str, address: &str| format!("{AWS} {action} operation, on s3://{address}");

    for (error, age, cause, can_be_allowed) in [
        (on("PutObject", "ledger/data/a"), 0, "does not allow it: PutObject is not among the actions", true),
        (on("GetObject", "ledger/other/a"), 0, "is under no prefix", true),
        (on("GetObject", "media/data/a"), 0, "is for the bucket \"media\"", false),
        (on("GetObject", "ledger/data/a"), 0, "its parent is narrower", false),
        (format!("{AWS} PutObject operation"), 0, "not among the actions", true),
        (format!("{AWS} GetObject operation"), 0, "names no key", false),
        ("SignatureDoesNotMatch".into(), 0, "has not expired", false),
        ("SignatureDoesNotMatch".into(), 1000, "expired 1 minute 40 seconds ago", false),
    ] {
        let diagnosis = diagnosed(&format!("Hi!\n{error}\nMy token is {}\nThanks", token(age)));

        assert!(diagnosis.findings[0].message().contains(cause), "{error}: {:?}", diagnosis.findings);
        assert_eq!(diagnosis.to_allow.is_some(), can_be_allowed, "{error}");
    }
}

#[test]
fn a_link_is_judged_by_its_own_end_and_its_key() {
    let link = |key: &str, seconds: u32| {
        let query = format!(
            "X-Amz-Date=20260921T141140Z&X-Amz-Expires={seconds}&X-Amz-Security-Token={}",
            token(100)
        );
        diagnosed(&format!("<https://{}.r2.cloudflarestorage.com/ledger/{key}?{query}>", "a".repeat(32)))
    };

    let sound = link("data/Grand0Lodge%20HoneyJar.png", 160);
    assert!(sound.findings.is_empty() && sound.expires_at == Some(NOW + 60), "{sound:?}");
    assert!(link("data/a", 40).findings[0].message().contains("the link expired 1 minute ago"));
    assert!(link("data/a", 604_801).findings[0].message().contains("7 days"));
    assert!(link("other/a", 900).findings[0].message().contains("is under no prefix"));
}
