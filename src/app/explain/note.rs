//! A credential as plain text, for handing to a person.

use crate::app::formats::notation::to_the_minute;
use crate::app::formats::shell;
use crate::credential::Credential;
use crate::policy::{Action, Grant, MAX_PATH_BYTES, PathKind, Request, Verdict};
use crate::text::{count, has_invisible, printable};
use std::fmt::Write;

const TITLE: &str = "Temporary credentials for Cloudflare R2";
const MOST_PLACES_LISTED: usize = 20;
const AWS: &str = "With the AWS CLI, from https://aws.amazon.com/cli/:";
const RCLONE: &str = "Or with rclone, from https://rclone.org/downloads/:";

/// The text holds secrets.
pub(super) fn render(credential: &Credential, grant: &Grant, remark: Option<&str>) -> String {
    // Room for all of it, so that growing leaves no unwiped copy behind.
    let mut out = String::with_capacity(
        2 * credential.session_token().len() + (MOST_PLACES_LISTED + 10) * 2 * MAX_PATH_BYTES,
    );
    out.extend(remark.into_iter().flat_map(|remark| ["(", remark, ")\n\n"]));
    write(&mut out, credential, grant).expect("writing to a string cannot fail");
    out
}

/// Whether the text is a note, with no line added.
pub(super) fn is_one(text: &str) -> bool {
    const LATER_STARTS: [&str; 17] = [
        "They work until ",
        "  Under ",
        "  Object ",
        "  and ",
        "  Endpoint ",
        "  Region ",
        "Any S3 client ",
        "On macOS ",
        "On Windows,",
        "  export AWS_",
        "  $env:AWS_",
        "Then ",
        AWS,
        RCLONE,
        "  # to ",
        "  aws s3",
        "  rclone ",
    ];

    let mut lines =
        text.lines().filter(|line| !line.is_empty()).skip_while(|line| line.starts_with("(demo: "));
    let (title, summary) = (lines.next(), lines.next());
    title == Some(TITLE)
        && summary.is_some()
        && text.contains("export AWS_SESSION_TOKEN=")
        && lines.all(|line| LATER_STARTS.iter().any(|start| line.starts_with(start)))
}

fn write(out: &mut String, credential: &Credential, grant: &Grant) -> std::fmt::Result {
    writeln!(out, "{TITLE}\n")?;
    writeln!(out, "{}", grant.summary())?;
    writeln!(
        out,
        "They work until {} UTC. Keep them as you would a password.\n",
        to_the_minute(credential.expires_at)
    )?;

    let places = places(grant);
    for &(kind, path) in places.iter().take(MOST_PLACES_LISTED) {
        let label = if kind == PathKind::Prefix { "Under" } else { "Object" };
        writeln!(out, "  {label:10}{}", address(grant, &printable(path)))?;
    }
    if places.len() > MOST_PLACES_LISTED {
        writeln!(out, "  and {}", count(places.len() - MOST_PLACES_LISTED, "more path"))?;
    }
    writeln!(out, "  Endpoint  {}", credential.endpoint())?;
    writeln!(out, "  Region    {}\n", credential.region())?;

    let typeable = places.iter().filter(|(_, path)| !has_invisible(path));
    let mut uses = typeable.map(|&(kind, path)| (path, uses_of(grant, kind, path)));
    let (path, uses) = uses.find(|(_, uses)| !uses.is_empty()).unwrap_or_default();

    write_values(out, credential, means_the_same_in_powershell(path))?;
    write_commands(out, credential, &uses)
}

fn write_values(out: &mut String, credential: &Credential, with_windows: bool) -> std::fmt::Result {
    let values = [
        ("AWS_ACCESS_KEY_ID", credential.access_key_id()),
        ("AWS_SECRET_ACCESS_KEY", credential.secret_access_key()),
        ("AWS_SESSION_TOKEN", credential.session_token()),
    ];
    let systems = [("On macOS or Linux, open Terminal", "export "), ("On Windows, open PowerShell", "$env:")];

    writeln!(out, "Any S3 client takes the three values below, and needs all three.")?;
    for (system, assignment) in &systems[..=usize::from(with_windows)] {
        writeln!(out, "\n{system} and paste:\n")?;
        for (name, value) in values {
            writeln!(out, "  {assignment}{name}='{value}'")?;
        }
    }
    Ok(())
}

fn write_commands(out: &mut String, credential: &Credential, uses: &[Use]) -> std::fmt::Result {
    let (endpoint, region) = (shell::word(credential.endpoint()), credential.region());
    if uses.is_empty() {
        return Ok(());
    }

    writeln!(
        out,
        "\nThen paste a command into the same window. Put a file's name in place of FILE.\n\n{AWS}\n"
    )?;
    for Use { verb, aws, .. } in uses {
        writeln!(out, "  # to {verb}\n  aws {aws} --endpoint-url {endpoint} --region {region}")?;
    }

    let remote = format!(
        "--s3-provider Cloudflare --s3-env-auth --s3-no-check-bucket --s3-endpoint {endpoint} --s3-region {region}"
    );
    let with_rclone: Vec<_> = uses.iter().filter_map(|one| Some((one.verb, one.rclone.as_ref()?))).collect();
    if !with_rclone.is_empty() {
        writeln!(out, "\n{RCLONE}\n")?;
    }
    with_rclone
        .iter()
        .try_for_each(|(verb, command)| writeln!(out, "  # to {verb}\n  rclone {command} {remote}"))
}

/// Only plain single quotes do. PowerShell also ends them at a typographic one.
fn means_the_same_in_powershell(path: &str) -> bool {
    let word = shell::word(path);
    (word == path || word == format!("'{path}'")) && !path.contains(['"', ',', '‘', '’', '‚', '‛'])
}

/// The whole bucket is the empty prefix.
fn places(grant: &Grant) -> Vec<(PathKind, &str)> {
    if grant.is_whole_bucket() {
        return vec![(PathKind::Prefix, "")];
    }

    let prefixes = grant.prefixes().map(|path| (PathKind::Prefix, path));
    prefixes.chain(grant.objects().map(|path| (PathKind::Object, path))).collect()
}

fn address(grant: &Grant, path: &str) -> String {
    shell::word(&format!("s3://{}/{path}", grant.bucket))
}

/// Something that the holder can do, and each tool's arguments for it.
struct Use {
    verb: &'static str,
    aws: String,
    rclone: Option<String>,
}

/// Those that the grant allows, and never one that deletes. `FILE` is for the reader to fill in.
fn uses_of(grant: &Grant, kind: PathKind, path: &str) -> Vec<Use> {
    let key = if kind == PathKind::Prefix { format!("{path}FILE") } else { path.to_owned() };
    let allows =
        |action, key| grant.evaluate_if_accepted(Request::new(action, key)).verdict == Verdict::Allowed;
    let remote = |path| shell::word(&format!(":s3:{}/{path}", grant.bucket));
    let (object, by_key) =
        (address(grant, &key), format!("--bucket {} {}", grant.bucket, shell::word(&format!("--key={key}"))));

    let mut uses = Vec::new();
    let mut add = |verb, aws, rclone| uses.push(Use { verb, aws, rclone });
    if kind == PathKind::Prefix && allows(Action::ListObjectsV2, path) {
        add("list", format!("s3 ls {}", address(grant, path)), Some(format!("lsf {}", remote(path))));
    }
    match (allows(Action::GetObject, &key), allows(Action::HeadObject, &key)) {
        (true, true) => {
            add("download", format!("s3 cp {object} ."), Some(format!("copy {} .", remote(&key))))
        }
        (true, false) => add("download", format!("s3api get-object {by_key} FILE"), None),
        (false, true) => add("look up", format!("s3api head-object {by_key}"), None),
        (false, false) => {}
    }
    if allows(Action::PutObject, &key) {
        let rclone = format!("copyto FILE {} --no-check-dest --s3-no-head", remote(&key));
        add("upload", format!("s3 cp FILE {object}"), Some(rclone));
    }
    uses
}
