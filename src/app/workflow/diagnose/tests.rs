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
        ("rclone copy r2:ledger/x back\n ERROR : f: Failed to copy: AccessDenied: Access Denied\n\tstatus code: 403".into(), "a download on ledger/x/f got AccessDenied"),
        ("ERROR \"cp a.txt s3://ledger/x/a\": AccessDenied: Access Denied status code: 403".into(), "an upload on ledger/x/a got AccessDenied"),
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
fn an_error_gets_its_own_cause_and_no_other_operation() {
    let host = format!("{}.r2.cloudflarestorage.com", "a".repeat(32));
    for (error, request, cause) in [
        (format!("rclone copy a r2:ledger/data/\nERROR : a: Failed to copy: failed to prepare upload: operation error S3: CreateBucket, {RCLONE}"), "CreateBucket on", "no_check_bucket"),
        (format!("Error executing \"ListObjects\" on \"https://{host}/ledger/?prefix=data%2F\"; AWS HTTP error: AccessDenied (client)"), "ListObjectsV1 on ledger/data/ ", "ListObjectsV1 is not among"),
        (format!("upload failed: a to s3://ledger/data/a {AWS} PutObjectAcl operation"), "PutObjectAcl on", "none of the actions"),
        ("An error occurred (InvalidAccessKeyId) when calling the GetObject operation".into(), "GetObject got", "endpoint is not set"),
        ("GET https://ledger.s3.auto.amazonaws.com/data/a: AccessDenied".into(), "a request got", "endpoint is not set"),
        ("S3Exception: null (Service: S3, Status Code: 401, Request ID: null)\n at DefaultS3Client.headObject(A.java:1)".into(), "HeadObject got 401", "parent is revoked"),
        ("Amazon.S3.AmazonS3Exception: STREAMING-AWS4-HMAC-SHA256-PAYLOAD not implemented".into(), "a request got NotImplemented", "signed chunks"),
        ("AmazonS3Exception: The request signature we calculated does not match the signature you provided.".into(), "a request got Sig", "has not expired"),
        ("An error occurred (InvalidAccessKeyId) when calling the GetObject operation: r2mint gateway: other keys".into(), "GetObject got", "gateway refused it: other keys"),
        ("Unhandled exception. System.Net.Http.HttpRequestException: no route".into(), "", "line 1 is not understood"),
    ] {
        let diagnosis = diagnosed(&format!("{error}\n{}", token(0)));
        assert!(diagnosis.failed_request().unwrap_or_default().starts_with(request), "{diagnosis:?}");
        assert!(format!("{:?}", diagnosis.findings).contains(cause) && !diagnosis.is_fine(), "{diagnosis:?}");
    }
}

#[test]
fn an_error_with_no_token_is_judged_by_the_policy_at_hand() {
    let policy =
        Policy::from_toml("bucket = 'ledger'\nactions = ['ListObjectsV2']\nprefixes = ['users/42/']")
            .unwrap();
    let grants = [policy.fill(&Vars::new()).unwrap()];
    for (action, address, cause, can_be_allowed) in [
        ("PutObject", "ledger/users/42/a", "the open policy does not allow it: PutObject", true),
        ("ListObjectsV2", "ledger/users/42", "add the closing /", false),
        ("ListObjectsV2", "ledger/users/42/", "nothing that the message names lies outside", false),
        ("PutObject", "media/a", "outside the token or its parent", false),
    ] {
        let diagnosis = diagnosed(&format!("aws s3 x s3://{address}\n{AWS} {action} operation"));
        let diagnosis = diagnosis.judged_by("the open policy", &grants);
        assert!(format!("{:?}", diagnosis.findings).contains(cause), "{diagnosis:?}");
        assert_eq!(diagnosis.to_allow.is_some(), can_be_allowed, "{address}");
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
