//! The text of each format.
//!
//! Nothing needs escaping, because no value can hold a quote, a space, `$`, a backslash or a line break:
//! keys and tokens are hex or base64 (the API's are checked on arrival), and hosts and buckets are validated.

use super::Format;
use crate::credential::{Credential, REGION};
use crate::policy::Vars;
use crate::text::rfc3339;
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt::Write;
use zeroize::Zeroizing;

/// Left over from earlier work, each of these would beat or redirect the variables that we set.
pub(crate) const STALE_VARIABLES: [&str; 4] =
    ["AWS_SECURITY_TOKEN", "AWS_PROFILE", "AWS_DEFAULT_PROFILE", "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS"];
pub(crate) const DEMO_REMARK: &str = "demo: the parent is made up, so these open nothing";

/// What an output says besides the credential.
#[derive(Clone, Copy, Default)]
pub(crate) struct Labels<'a> {
    /// Of the profile, the remote or the secret. It holds only letters, digits, `_` and `-`.
    pub name: Option<&'a str>,
    pub is_demo: bool,
}

pub(crate) const CREDENTIAL_VARIABLES: [&str; 4] =
    ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_CREDENTIAL_EXPIRATION"];
pub(crate) const SETTING_VARIABLES: [&str; 4] =
    ["AWS_ENDPOINT_URL_S3", "S3_ENDPOINT_URL", "AWS_REGION", "AWS_DEFAULT_REGION"];

/// What the AWS tools and s5cmd read.
pub(crate) fn variables<'a>(credential: &'a Credential, expiration: &'a str) -> Vec<(&'static str, &'a str)> {
    let keys =
        [credential.access_key_id(), credential.secret_access_key(), credential.session_token(), expiration];
    let settings = [credential.endpoint(), credential.endpoint(), REGION, REGION];
    CREDENTIAL_VARIABLES.into_iter().zip(keys).chain(SETTING_VARIABLES.into_iter().zip(settings)).collect()
}

pub(crate) const RCLONE_SETTINGS: [&str; 8] = [
    "type",
    "provider",
    "access_key_id",
    "secret_access_key",
    "session_token",
    "endpoint",
    "region",
    "no_check_bucket",
];

/// An rclone remote, by the names in its config file.
pub(crate) fn rclone_settings(credential: &Credential) -> Vec<(&'static str, &str)> {
    let Credential { access_key_id, secret_access_key, session_token, endpoint, .. } = credential;
    let (secret, token) = (secret_access_key.expose(), session_token.expose());
    let values = ["s3", "Cloudflare", access_key_id, secret, token, endpoint, REGION, "true"];
    RCLONE_SETTINGS.into_iter().zip(values).collect()
}

/// A profile, by the names in both of the AWS files.
fn aws_settings(credential: &Credential) -> [(&'static str, &str); 5] {
    [
        ("aws_access_key_id", credential.access_key_id()),
        ("aws_secret_access_key", credential.secret_access_key()),
        ("aws_session_token", credential.session_token()),
        ("endpoint_url", credential.endpoint()),
        ("region", REGION),
    ]
}

/// The format `json`, which is also a line of a bulk run.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Json<'a> {
    access_key_id: &'a str,
    secret_access_key: &'a str,
    session_token: &'a str,
    expiration: String,
    endpoint: &'a str,
    region: &'a str,
    bucket: &'a str,
    /// The history has none for a row of a bulk run.
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    demo: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    vars: Option<&'a BTreeMap<String, String>>,
}

impl<'a> Json<'a> {
    pub fn of(credential: &'a Credential, is_demo: bool, vars: Option<&'a Vars>) -> Self {
        // A preview has one mask for both secrets, and no fingerprint yet.
        let is_masked = credential.secret_access_key() == credential.session_token();
        let fingerprint =
            || if is_masked { credential.session_token().to_owned() } else { credential.fingerprint() };
        Self {
            access_key_id: credential.access_key_id(),
            secret_access_key: credential.secret_access_key(),
            session_token: credential.session_token(),
            expiration: rfc3339(credential.expires_at),
            endpoint: credential.endpoint(),
            region: REGION,
            bucket: credential.bucket(),
            fingerprint: vars.is_none().then(fingerprint),
            demo: is_demo,
            vars: vars.map(|vars| &vars.0),
        }
    }
}

pub(crate) fn render(format: Format, credential: &Credential, labels: Labels<'_>) -> String {
    // Room for all of it, so that growing leaves no unwiped copy behind.
    let mut out = String::with_capacity(credential.session_token().len() + 4096);
    write(&mut out, format, credential, labels).expect("writing to a string cannot fail");

    // Last, where it cannot swallow anything if the lines are joined.
    if let Some(mark) = comment_mark(format).filter(|_| labels.is_demo) {
        out.extend([mark, " ", DEMO_REMARK, "\n"]);
    }
    out
}

fn comment_mark(format: Format) -> Option<&'static str> {
    match format {
        Format::Json | Format::CredentialProcess => None,
        Format::Duckdb => Some("--"),
        Format::Javascript => Some("//"),
        _ => Some("#"),
    }
}

fn write_settings(out: &mut String, settings: &[(&str, &str)]) -> std::fmt::Result {
    settings.iter().try_for_each(|(name, value)| writeln!(out, "{name} = {value}"))
}

/// Lines that clear some variables and set others. A format that no shell runs has none.
pub(crate) fn write_for_shell(
    out: &mut String,
    format: Format,
    cleared: &[&str],
    set: &[(&str, &str)],
) -> std::fmt::Result {
    match format {
        Format::Env => {
            writeln!(out, "unset {}", cleared.join(" "))?;
            set.iter().try_for_each(|(name, value)| writeln!(out, "export {name}='{value}'"))
        }
        Format::Fish => {
            writeln!(out, "set -e {};", cleared.join(" "))?;
            set.iter().try_for_each(|(name, value)| writeln!(out, "set -gx {name} '{value}';"))?;
            // `set -gx` passes on the status of `set -e`, which fails when there is nothing to erase.
            writeln!(out, "true;")
        }
        Format::Powershell => {
            cleared
                .iter()
                .try_for_each(|name| writeln!(out, "Remove-Item Env:{name} -ErrorAction Ignore"))?;
            set.iter().try_for_each(|(name, value)| writeln!(out, "$env:{name} = '{value}'"))
        }
        _ => Ok(()),
    }
}

fn write(out: &mut String, format: Format, credential: &Credential, labels: Labels<'_>) -> std::fmt::Result {
    let name = labels.name.unwrap_or("r2");
    let (id, secret, token) =
        (credential.access_key_id(), credential.secret_access_key(), credential.session_token());
    let (endpoint, bucket, expiration) =
        (credential.endpoint(), credential.bucket(), rfc3339(credential.expires_at));
    let variables = variables(credential, &expiration);
    match format {
        Format::Env | Format::Fish | Format::Powershell => {
            write_for_shell(out, format, &STALE_VARIABLES, &variables)
        }
        // Unquoted, because `docker --env-file` would keep the quotes.
        Format::Dotenv => variables.iter().try_for_each(|(name, value)| writeln!(out, "{name}={value}")),
        Format::Json => {
            let mut json = Zeroizing::new(Vec::with_capacity(out.capacity()));
            serde_json::to_writer_pretty(&mut *json, &Json::of(credential, labels.is_demo, None))
                .map_err(|_| std::fmt::Error)?;
            writeln!(out, "{}", String::from_utf8_lossy(&json))
        }
        Format::CredentialProcess => writeln!(
            out,
            r#"{{
  "Version": 1,
  "AccessKeyId": "{id}",
  "SecretAccessKey": "{secret}",
  "SessionToken": "{token}",
  "Expiration": "{expiration}"
}}"#
        ),
        Format::AwsProfile => {
            writeln!(out, "# For ~/.aws/config. Bucket {bucket}, until {expiration}.")?;
            writeln!(
                out,
                "# Keys under [{name}] in ~/.aws/credentials would win over these: \
                 remove them, or mint with another --name.\n[profile {name}]"
            )?;
            write_settings(out, &aws_settings(credential))
        }
        Format::AwsCredentials => {
            writeln!(out, "# For ~/.aws/credentials. Bucket {bucket}, until {expiration}.\n[{name}]")?;
            write_settings(out, &aws_settings(credential))
        }
        Format::Rclone => {
            writeln!(out, "# For rclone.conf. Bucket {bucket}, until {expiration}.\n[{name}]")?;
            write_settings(out, &rclone_settings(credential))
        }
        Format::Duckdb => {
            let (scheme, host) = endpoint.split_once("://").unwrap_or_default();
            let name = labels.name.map_or_else(|| format!("r2_{bucket}"), str::to_owned).replace('-', "_");
            let use_ssl = scheme == "https";
            writeln!(
                out,
                "-- Works until {expiration}.
CREATE OR REPLACE SECRET \"{name}\" (
    TYPE r2,
    KEY_ID '{id}',
    SECRET '{secret}',
    SESSION_TOKEN '{token}',
    ENDPOINT '{host}',
    REGION '{REGION}',
    URL_STYLE 'path',
    USE_SSL {use_ssl},
    SCOPE 'r2://{bucket}/'
);"
            )
        }
        Format::Python => writeln!(
            out,
            r#"import boto3
from botocore.config import Config

# Works until {expiration}.
s3 = boto3.client(
    "s3",
    aws_access_key_id="{id}",
    aws_secret_access_key="{secret}",
    aws_session_token="{token}",
    endpoint_url="{endpoint}",
    region_name="{REGION}",
    config=Config(s3={{"addressing_style": "path"}}),
)
bucket = "{bucket}""#
        ),
        Format::Javascript => writeln!(
            out,
            r#"import {{ AwsClient }} from "aws4fetch";

// Works until {expiration}.
const r2 = new AwsClient({{
  accessKeyId: "{id}",
  secretAccessKey: "{secret}",
  sessionToken: "{token}",
  service: "s3",
  region: "{REGION}",
}});
const bucketUrl = "{endpoint}/{bucket}";"#
        ),
    }
}

impl Format {
    /// The credential in this format, ending in a newline. The text holds secrets.
    pub fn render(self, credential: &Credential) -> String {
        render(self, credential, Labels::default())
    }
}
