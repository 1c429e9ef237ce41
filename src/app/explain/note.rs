//! A credential as plain text, for handing to a person.

use crate::app::formats::notation::to_the_minute;
use crate::app::formats::shell;
use crate::credential::Credential;
use crate::policy::{Action, Grant, MAX_PATH_BYTES, PathKind, Request, Verdict};
use crate::text::{count, has_invisible, printable};
use std::fmt::Write;

const TITLE: &str = "Temporary credentials for Cloudflare R2";
const MOST_PLACES_LISTED: usize = 20;

/// The text holds secrets.
pub(super) fn render(credential: &Credential, grant: &Grant, remark: Option<&str>) -> String {
    // Room for all of it, so that growing leaves no unwiped copy behind.
    let mut out = String::with_capacity(
        credential.session_token().len() + (MOST_PLACES_LISTED + 4) * 2 * MAX_PATH_BYTES,
    );
    out.extend(remark.into_iter().flat_map(|remark| ["(", remark, ")\n\n"]));
    write(&mut out, credential, grant).expect("writing to a string cannot fail");
    out
}

/// Whether the text is a note, with no line added.
pub(super) fn is_one(text: &str) -> bool {
    const LATER_STARTS: [&str; 10] = [
        "They work until ",
        "  Under ",
        "  Object ",
        "  and ",
        "  Endpoint ",
        "  Region ",
        "Any S3 client ",
        "  export AWS_",
        "Then try:",
        "  aws s3",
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

    writeln!(out, "Any S3 client takes these three values, and needs all three. In sh, bash or zsh:\n")?;
    writeln!(out, "  export AWS_ACCESS_KEY_ID='{}'", credential.access_key_id())?;
    writeln!(out, "  export AWS_SECRET_ACCESS_KEY='{}'", credential.secret_access_key())?;
    writeln!(out, "  export AWS_SESSION_TOKEN='{}'", credential.session_token())?;

    let mut typeable = places.iter().filter(|(_, path)| !has_invisible(path));
    if let Some(command) = typeable.find_map(|&(kind, path)| command_to_try(grant, kind, path)) {
        writeln!(out, "\nThen try:\n")?;
        writeln!(
            out,
            "  aws {command} --endpoint-url {} --region {}",
            shell::word(credential.endpoint()),
            credential.region()
        )?;
    }
    Ok(())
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

/// One that the grant allows, and never one that deletes. `FILE` is for the reader to fill in.
fn command_to_try(grant: &Grant, kind: PathKind, path: &str) -> Option<String> {
    let key = if kind == PathKind::Prefix { format!("{path}FILE") } else { path.to_owned() };
    let allows =
        |action, key| grant.evaluate_if_accepted(Request::new(action, key)).verdict == Verdict::Allowed;
    let by_key = format!("--bucket {} {}", grant.bucket, shell::word(&format!("--key={key}")));

    if kind == PathKind::Prefix && allows(Action::ListObjectsV2, path) {
        Some(format!("s3 ls {}", address(grant, path)))
    } else if allows(Action::GetObject, &key) && allows(Action::HeadObject, &key) {
        Some(format!("s3 cp {} .", address(grant, &key)))
    } else if allows(Action::GetObject, &key) {
        Some(format!("s3api get-object {by_key} FILE"))
    } else if allows(Action::PutObject, &key) {
        Some(format!("s3 cp FILE {}", address(grant, &key)))
    } else {
        allows(Action::HeadObject, &key).then(|| format!("s3api head-object {by_key}"))
    }
}
