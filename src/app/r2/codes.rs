//! What R2's error codes mean. docs/troubleshooting.md says how well each is known.

pub(crate) struct Code {
    pub name: &'static str,
    /// Other ways in which a client writes it.
    pub spellings: &'static [&'static str],
    /// The statuses that mean the same, where an answer has no body.
    statuses: &'static [u16],
    pub cause: &'static str,
    pub fix: &'static str,
}

const ASK_CAN: &str = "ask r2mint can whether the policy allows it; if it does, verify the policy";

const fn code(name: &'static str, statuses: &'static [u16], cause: &'static str, fix: &'static str) -> Code {
    Code { name, spellings: &[], statuses, cause, fix }
}

pub(crate) const UNAUTHORIZED: Code = code(
    "Unauthorized",
    &[401],
    "the parent is revoked, expired or unknown",
    "check its access key ID and account ID, or make a new R2 API token",
);
/// R2 never says InvalidAccessKeyId.
pub(crate) const AT_AMAZON: Code = code(
    "",
    &[],
    "the answer is Amazon's, not R2's: the client's endpoint is not set",
    "set AWS_ENDPOINT_URL_S3, or the client's own setting, to the credential's endpoint",
);
pub(crate) const CREATE_BUCKET: Code = code(
    "",
    &[],
    "the client tried to make the bucket first, which a credential for objects cannot",
    "set no_check_bucket = true for rclone, or tell another client that the bucket exists",
);
const BUSY: Code =
    code("InternalError", &[500], "R2 is busy or failing; the credential may be fine", "wait, and try again");

/// The most telling first: a client that retries may print several.
pub(crate) const CODES: [Code; 18] = [
    Code {
        spellings: &["signature we calculated does not match"],
        ..code(
            "SignatureDoesNotMatch",
            &[],
            "the token has expired, was signed with the wrong secret, or was not sent",
            "see when the credential ends: with its session token in the message, that is checked",
        )
    },
    Code {
        name: "InvalidAccessKeyId",
        spellings: &["Access Key Id you provided does not exist"],
        ..AT_AMAZON
    },
    code(
        "InvalidArgument",
        &[400],
        "if it names X-Amz-Security-Token, the claims are malformed, or an old token went out beside other keys",
        "unset AWS_SECURITY_TOKEN, and give the client all three values of one mint",
    ),
    code("ExpiredRequest", &[], "the presigned link had expired", "presign it again"),
    code("RequestTimeTooSkewed", &[], "the client's clock is off", "set that clock, for example with NTP"),
    code(
        "NotEntitled",
        &[],
        "the account has no R2 subscription",
        "check the account ID, or enable R2 in Cloudflare's dashboard",
    ),
    code(
        "ObjectLockedByBucketPolicy",
        &[],
        "a bucket lock forbids the overwrite or delete; the credential is fine",
        "use a path that the bucket's lock rules do not cover, or wait for the lock to end",
    ),
    Code {
        spellings: &["not implemented"],
        ..code(
            "NotImplemented",
            &[501],
            "R2 lacks a feature of S3, such as ACLs, tags or signed chunks; the credential is fine",
            "set the client not to send it",
        )
    },
    code(
        "NoSuchBucket",
        &[],
        "there is no such bucket: wrong name, or wrong jurisdiction",
        "check the name, and set the jurisdiction that the bucket was made in",
    ),
    code(
        "NoSuchKey",
        &[],
        "there is no such object; the credential is fine",
        "check the key, which is case-sensitive",
    ),
    code(
        "NotFound",
        &[404],
        "there is no such object, or no such bucket in this jurisdiction",
        "check both names, and the jurisdiction",
    ),
    code(
        "PreconditionFailed",
        &[412],
        "the object exists or has changed, and the request forbade that",
        "write under a new name",
    ),
    Code { name: "SlowDown", spellings: &["TooManyRequests"], statuses: &[429], ..BUSY },
    Code { name: "ServiceUnavailable", statuses: &[503], ..BUSY },
    BUSY,
    Code {
        spellings: &["Access Denied"],
        ..code(
            "AccessDenied",
            &[],
            "the action or the key is outside the token or its parent, or the jurisdiction is wrong",
            ASK_CAN,
        )
    },
    UNAUTHORIZED,
    code(
        "Forbidden",
        &[403],
        "the answer has no body, so the token may have expired, or the request may lie outside it",
        ASK_CAN,
    ),
];

/// By its name, or by a status in digits.
pub(crate) fn find(code: &str) -> Option<&'static Code> {
    CODES
        .iter()
        .find(|known| known.name == code || code.parse().is_ok_and(|status| known.statuses.contains(&status)))
}

/// Whether the answer says that R2 does not know the parent.
pub(crate) fn is_unknown_parent(status: u16, code: &str) -> bool {
    status == 401 || code == "InvalidAccessKeyId"
}
