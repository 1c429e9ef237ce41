//! Random credentials, merged into random files. Only our values change, and the real readers see the new ones.

use super::random_files::{self, AWS_SETTINGS, RCLONE_SETTINGS, RandomFile, VARIABLES};
use crate::support::*;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

const FILES_OF_EACH_SYNTAX: usize = 60;
/// The AWS CLI takes a second to start. Its parser reads all of the files.
const FILES_FOR_THE_AWS_CLI: usize = 6;

struct Syntax {
    format: &'static str,
    heading: Option<&'static str>,
    settings: &'static [&'static str],
}

const DOTENV: Syntax = Syntax { format: "dotenv", heading: None, settings: &VARIABLES };
const AWS_CONFIG: Syntax =
    Syntax { format: "aws-profile", heading: Some("profile r2"), settings: &AWS_SETTINGS };
const AWS_CREDENTIALS: Syntax =
    Syntax { format: "aws-credentials", heading: Some("r2"), settings: &AWS_SETTINGS };
const RCLONE: Syntax = Syntax { format: "rclone", heading: Some("r2"), settings: &RCLONE_SETTINGS };

/// A file that has been merged into twice, and a copy of what it was before.
struct Merged {
    file: RandomFile,
    before: String,
    after: String,
    token: String,
}

/// What each setting must be, worked out from the token alone.
fn value_of(name: &str, token: &str, sandbox: &Sandbox) -> String {
    match name.to_lowercase().trim_start_matches("aws_") {
        "access_key_id" => ACCESS_KEY_ID.into(),
        "secret_access_key" => sha256_hex(&jwt_in(token)),
        "session_token" => token.into(),
        "credential_expiration" => {
            jiff::Timestamp::from_second(claims_in(token)["exp"].as_i64().unwrap()).unwrap().to_string()
        }
        "region" | "default_region" => "auto".into(),
        "type" => "s3".into(),
        "provider" => "Cloudflare".into(),
        "no_check_bucket" => "true".into(),
        _ => sandbox.r2.url.clone(),
    }
}

fn merge_random_files(sandbox: &Sandbox, syntax: &Syntax) -> Vec<Merged> {
    let files = syntax
        .heading
        .map_or_else(random_files::dotenv, |heading| random_files::sections(heading, syntax.settings));
    let cases = (files, "[a-z0-9é+]{1,40}/", 60..40_000_u32);
    let mut runner = TestRunner::new(seeded(1));

    let merge_one = |number| {
        let (file, prefix, ttl) = cases.new_tree(&mut runner).unwrap().current();
        let (before, after) = (format!("{number}-before.env"), format!("{number}.env"));
        [&before, &after].iter().for_each(|name| sandbox.write(name, file.text(|_| None)));

        let merge = |ttl| {
            sandbox
                .run(&format!(
                    "mint example:drop-box --prefix {prefix} --ttl {ttl} -f {} -o {after}",
                    syntax.format
                ))
                .ok();
            sandbox.read(&after)
        };
        println!("{}", file.text(|_| None));
        let (first, second) = (merge(ttl), merge(ttl + 100));
        only_ours_changed(sandbox, syntax, &file, &first);

        let renew = |text: String, name: &&str| {
            text.replace(
                &value_of(name, token_in(&first), sandbox),
                &value_of(name, token_in(&second), sandbox),
            )
        };
        assert_eq!(syntax.settings.iter().fold(first.clone(), renew), second);
        assert_ne!(first, second);
        Merged { file, before, after, token: token_in(&second).into() }
    };
    (0..FILES_OF_EACH_SYNTAX).map(merge_one).collect()
}

/// The result is the old file with our values in place, and with the missing lines added in one spot.
fn only_ours_changed(sandbox: &Sandbox, syntax: &Syntax, file: &RandomFile, merged: &str) {
    let value = |name: &str| value_of(name, token_in(merged), sandbox);
    let kept = file.text(|name| Some(value(name)));

    let sign = if syntax.heading.is_some() { " = " } else { "=" };
    let heading = syntax
        .heading
        .map(|heading| format!("[{heading}]"))
        .filter(|heading| !kept.lines().any(|line| line == heading));
    let missing = syntax
        .settings
        .iter()
        .filter(|name| !file.sets(name))
        .map(|name| format!("{name}{sign}{}", value(name)));
    let wanted: Vec<String> = heading.into_iter().chain(missing).collect();

    let is_added_at = |at: usize| {
        let Some((head, tail)) = kept.split_at_checked(at) else { return false };
        let Some(added) = merged.strip_prefix(head).and_then(|rest| rest.strip_suffix(tail)) else {
            return false;
        };
        let has_the_files_line_ends =
            !kept.contains('\n') || added.matches(file.line_end).count() == added.matches('\n').count();

        let lines = added.lines().map(|line| line.trim_start().trim_start_matches("export "));
        has_the_files_line_ends && lines.filter(|line| !line.is_empty()).eq(&wanted)
    };
    assert!((0..=kept.len()).any(is_added_at), "{merged:?} is not {kept:?} with {wanted:?}");
}

/// A reader's settings before the merge, with ours set, are its settings afterwards.
fn judge(sandbox: &Sandbox, syntax: &Syntax, merged: &Merged, mut before: Value, after: &Value) {
    let section = match syntax.heading {
        Some(heading) => &mut before[heading],
        None => &mut before,
    };
    syntax.settings.iter().for_each(|name| section[name] = json!(value_of(name, &merged.token, sandbox)));
    assert_eq!(&before, after, "{}", sandbox.read(&merged.after));
}

fn python_agrees(sandbox: &Sandbox, syntax: &Syntax, all: &[Merged]) {
    let names: Vec<String> = all.iter().map(|merged| format!("{} {}", merged.before, merged.after)).collect();
    let script =
        format!("python3 {} {} {}", fixture("clients/read_settings.py"), syntax.format, names.join(" "));
    let read = sandbox.shell(&script).ok().json();

    for (merged, pair) in all.iter().zip(read.as_array().unwrap().chunks(2)) {
        judge(sandbox, syntax, merged, pair[0].clone(), &pair[1]);
    }
}

#[test]
fn a_merge_changes_only_our_values_and_a_second_one_too() {
    for syntax in [AWS_CONFIG, AWS_CREDENTIALS, RCLONE] {
        let all = merge_random_files(&Sandbox::new(), &syntax);
        let with_ours = all.iter().filter(|merged| merged.file.sets("region")).count();
        assert!((5..FILES_OF_EACH_SYNTAX - 5).contains(&with_ours), "{with_ours}");
    }
}

#[test]
fn a_shell_sees_the_new_values_and_its_old_ones() {
    let sandbox = Sandbox::new();
    let variables = |name: &str| -> Value {
        let listed = sandbox.shell(&format!("set -ae; . ./{name}; env -0")).ok().out;
        listed.split('\0').filter_map(|line| line.split_once('=')).collect()
    };

    let mut all = merge_random_files(&sandbox, &DOTENV);
    all.retain(|merged| merged.file.is_for_shell);
    assert!(all.len() > 10);
    all.iter().for_each(|merged| {
        judge(&sandbox, &DOTENV, merged, variables(&merged.before), &variables(&merged.after))
    });
}

#[test]
#[ignore = "needs python-dotenv"]
fn python_dotenv_sees_the_new_values_and_its_old_ones() {
    let sandbox = Sandbox::new();
    python_agrees(&sandbox, &DOTENV, &merge_random_files(&sandbox, &DOTENV));
}

#[test]
#[ignore = "needs aws and botocore"]
fn aws_sees_the_new_values_and_its_old_ones() {
    for (syntax, variable) in
        [(AWS_CONFIG, "AWS_CONFIG_FILE"), (AWS_CREDENTIALS, "AWS_SHARED_CREDENTIALS_FILE")]
    {
        let sandbox = Sandbox::new();
        let all = merge_random_files(&sandbox, &syntax);
        python_agrees(&sandbox, &syntax, &all);

        for merged in &all[..FILES_FOR_THE_AWS_CLI] {
            let script =
                format!("{variable}={} aws configure get aws_session_token --profile r2", merged.after);
            assert_eq!(sandbox.shell(&script).ok().out.trim(), merged.token);
        }
    }
}

#[test]
#[ignore = "needs rclone and rclone-current"]
fn rclone_sees_the_new_values_and_its_old_ones() {
    let sandbox = Sandbox::new();
    for merged in merge_random_files(&sandbox, &RCLONE) {
        for rclone in ["rclone", "rclone-current"] {
            let dump =
                |name: &str| sandbox.shell(&format!("{rclone} config dump --config {name}")).ok().json();
            judge(&sandbox, &RCLONE, &merged, dump(&merged.before), &dump(&merged.after));
        }
    }
}

#[test]
#[ignore = "needs aws and rclone"]
fn a_merged_file_does_the_job() {
    let sandbox = Sandbox::new();
    sandbox.write(".aws/config", "[default]\nregion = eu-west-1\n");
    sandbox.write(".aws/credentials", "[mine]\naws_security_token = stale\n");
    sandbox.write("rclone.conf", "[here]\ntype = local\n");

    for (output, job) in [
        ("aws-profile -o .aws/config", "aws --profile r2 s3 ls s3://media/photos/"),
        ("aws-credentials --name mine -o .aws/credentials", "aws --profile mine s3 ls s3://media/photos/"),
        ("rclone -o rclone.conf", "rclone --config rclone.conf lsf r2:media/photos/"),
    ] {
        sandbox.shell(&format!("r2mint mint example:browse-folder -f {output} && {job}")).ok().prints(".jpg");
    }
}
