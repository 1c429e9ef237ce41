//! One table, which `mint -o` and the builder must both follow.

use super::{mints_recorded, trash};
use crate::support::*;
use End::*;

const POLICY: &str = "bucket = 'ledger'\nscope = 'object-read-write'\nprefixes = ['data/']\n";
/// In the order of the builder's list.
const FORMATS: [&str; 9] = [
    "env",
    "fish",
    "powershell",
    "dotenv",
    "json",
    "credential-process",
    "aws-profile",
    "aws-credentials",
    "rclone",
];

#[derive(Clone, Copy, Debug)]
enum End {
    Created,
    Renewed,
    /// With the lines that go to the trash.
    Merged(&'static str),
    Replaced,
    Refused(&'static str),
}

/// The format and any name, the path, what the file holds, and what becomes of it.
type Case = (&'static str, &'static str, &'static str, End);

const ENV_FILES: &[Case] = &[
    ("dotenv", ".env", "", Created),
    ("dotenv", ".env", "MAIL_KEY=x", Merged("")),
    ("dotenv", "settings", "# ours\r\nexport MAIL_KEY='x'\r\n", Merged("")),
    ("dotenv", ".env", "AWS_REGION=us-east-1 # near\nA=1\n", Merged("AWS_REGION=us-east-1 # near\n")),
    ("dotenv", ".env", "AWS_SECRET_ACCESS_KEY=changeme\n", Merged("AWS_SECRET_ACCESS_KEY=changeme\n")),
    (
        "dotenv",
        ".env",
        "R2_ACCOUNT_ID={ACCOUNT}\nR2_ACCESS_KEY_ID={ID}\nR2_SECRET_ACCESS_KEY={SECRET}\n",
        Merged(""),
    ),
    ("dotenv", ".env", "A=1\n{dotenv}B=2\n", Merged("")),
    ("dotenv", ".env", "{dotenv}", Renewed),
    ("dotenv", ".env", "{env}", Renewed),
    ("dotenv", ".env", "AWS_SECRET_ACCESS_KEY={SECRET}\n", Refused("the parent's secret")),
    ("dotenv", ".env", "AWS_SECRET_ACCESS_KEY={OTHER}\n", Refused("a long-lived key")),
    ("dotenv", ".env", "AWS_SECRET_ACCESS_KEY={OTHER}\n{dotenv}", Refused("a long-lived key")),
    ("dotenv", ".env", "AWS_SECRET_ACCESS_KEY={OTHER}\nAWS_SESSION_TOKEN=old\n", Refused("a long-lived key")),
    ("dotenv", ".env", "AWS_ACCESS_KEY_ID={AKIA}\n", Refused("Amazon's")),
    ("dotenv", ".env", "A=ENC[AES256_GCM,data:x]\n", Refused("encrypted")),
    ("dotenv", ".env", "A=1\nB=\"open\n", Refused(".env:2: a quote")),
    ("dotenv", ".env", "A=1\nsource other\n", Refused("not NAME=value")),
    ("dotenv", ".env", "AWS_REGION=x B=2\n", Refused("one plain value")),
    ("dotenv", ".env", "B=2 AWS_REGION=x\n", Refused("a second variable")),
    ("dotenv", ".env", "A=it's\nAWS_REGION=x\nB=it's\n", Refused("to a shell")),
    ("dotenv", ".env", "A='C:\\'\nAWS_REGION='x'\n", Refused("a backslash")),
    ("dotenv", ".env", "A=1\rB=2\r", Refused("carriage return")),
];

const FILES_WITH_SECTIONS: &[Case] = &[
    ("aws-profile", ".aws/config", "[default]\nregion = eu-west-1\n", Merged("")),
    ("aws-profile job", ".aws/config", "{aws-profile}", Merged("")),
    ("aws-profile default", ".aws/config", "[default]\nregion = eu-west-1\n", Merged("region = eu-west-1\n")),
    ("aws-profile", ".aws/config", "[profile r2]\nrole_arn = arn:x\n", Refused("by role_arn")),
    ("aws-profile", ".aws/config", "[profile r2]\n[profile  r2]\n", Refused("a second time")),
    ("aws-profile", ".aws/config", "[profile r2]\nregion = a\n  b\n", Refused("its indent")),
    ("aws-profile", ".aws/credentials", "", Refused("aws-credentials")),
    ("aws-profile default", ".aws/credentials", "[default]\n{AMAZON}", Refused("aws-credentials")),
    ("aws-profile default", "elsewhere", "[default]\n{AMAZON}", Refused("Amazon's")),
    ("aws-credentials", ".aws/credentials", "[default]\n{AMAZON}", Merged("")),
    ("aws-credentials default", ".aws/credentials", "[default]\n{AMAZON}", Refused("Amazon's")),
    (
        "aws-credentials",
        ".aws/credentials",
        "[r2]\naws_secret_access_key = {OTHER}\n",
        Refused("a long-lived key"),
    ),
    ("aws-credentials", ".aws/config", "[default]\n", Refused("aws-profile")),
    ("rclone", "rclone.conf", "[drive]\ntype = drive\ntoken = {\"a\":1}\n", Merged("")),
    ("rclone", "rclone.conf", "{rclone}", Renewed),
    ("rclone", "rclone.conf", "[r2]\ntype = crypt\npassword = x\n", Refused("not an S3 remote")),
    ("rclone", "rclone.conf", "[r2]\ntype = s3\nsecret_access_key = {OTHER}\n", Refused("a long-lived key")),
    ("rclone", "rclone.conf", "# Encrypted\n\nRCLONE_ENCRYPT_V0:\nabcd", Refused("encrypted")),
    ("rclone", "rclone.conf", "[a]\ntype = s3\nwhat\n", Refused("rclone.conf:3")),
    ("rclone", "any", "[profile work]\n", Refused("aws-profile")),
];

const OTHER_FILES: &[Case] = &[
    ("json", "notes.md", "Dear diary\nsha256 {OTHER}\n", Replaced),
    ("dotenv", "notes", "Dear diary\n", Replaced),
    ("env", ".env", "MAIL_KEY=x\n", Replaced),
    ("json", "keys.json", "{json}\nmy remark\n", Replaced),
    ("env", ".env", "R2_SECRET_ACCESS_KEY={SECRET}\n", Refused("the parent's secret")),
    ("env", ".env", "STORAGE_SECRET={OTHER}\n", Refused("a long-lived key")),
    ("json", "keys.csv", "{ID},{OTHER}\n", Refused("a long-lived key")),
    ("json", ".env", "CF_API_TOKEN=Other_made-up_token_0123456789abcdefghij\n", Refused("a long-lived key")),
    ("json", ".aws/credentials", "[default]\n{AMAZON}", Refused("Amazon's")),
    ("json", "rclone.conf", "RCLONE_ENCRYPT_V0:\nabcd", Refused("encrypted")),
    ("json", "rw.toml", POLICY, Refused("replace the policy")),
    ("dotenv", "config/config.toml", "version = 1\n", Refused("r2mint's own")),
    ("json", "config/secrets/../secrets/prod", "x", Refused("r2mint's own")),
];

fn prepare(path: &str, before: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("rw.toml", POLICY);

    let mut text = before.replace(
        "{AMAZON}",
        "aws_access_key_id = {AKIA}\naws_secret_access_key = made/up+by/the+test/0123456789/abcdefghi\n",
    );
    let values = [
        ("AKIA", "AKIAMADEUPMADEUP0000"),
        ("ACCOUNT", ACCOUNT_ID),
        ("ID", ACCESS_KEY_ID),
        ("SECRET", SECRET),
        ("OTHER", &"0f1e".repeat(16)),
    ];
    for (name, value) in values {
        text = text.replace(&format!("{{{name}}}"), value);
    }
    for format in FORMATS.iter().filter(|format| before.contains(&format!("{{{format}}}"))) {
        let earlier =
            sandbox.shell(&format!("R2MINT_HISTORY=off r2mint mint example:drop-box -f {format}")).ok().out;
        text = text.replace(&format!("{{{format}}}"), &earlier);
    }

    sandbox.write(path, &text);
    sandbox.set_mode(path, 0o640);
    (sandbox, text)
}

fn by_command(sandbox: &Sandbox, format: &str, name: &str, path: &str, end: End) {
    let name = if name.is_empty() { String::new() } else { format!("--name {name}") };
    let line = format!("mint rw.toml -f {format} {name} -o {path}");
    if let Replaced = end {
        sandbox.run(&line).refuses("would be replaced");
    }

    // No refusal gives way to it.
    let force = if let Replaced | Refused(_) = end { "--force" } else { "" };
    let ran = sandbox.run(&format!("{line} {force}"));

    match end {
        Refused(cause) => drop(ran.refuses(cause)),
        Replaced => drop(ran.ok().says("in the trash")),
        Merged(displaced) => assert_eq!(ran.ok().err.contains("in the trash"), !displaced.is_empty()),
        Created | Renewed => assert_eq!(ran.ok().err, ""),
    }
}

fn by_builder(sandbox: &Sandbox, format: &str, name: &str, path: &str, end: End) {
    let before = sandbox.read(path);
    let mut builder = sandbox.builder("edit rw.toml");
    let down = "↓".repeat(FORMATS.iter().position(|known| *known == format).unwrap());
    builder.press(&format!("c{down}\x0f")).enter(&format!("{path}\t{name}"));

    let (question, answer) = match end {
        Created => return builder.sees("Wrote"),
        Refused(cause) => {
            builder.sees("Not written");
            let words: Vec<_> =
                builder.screen().split(|c: char| c.is_whitespace() || c == '│').map(str::to_owned).collect();
            return assert!(
                cause.split(' ').all(|part| words.iter().any(|word| word.contains(part))),
                "{}",
                builder.screen()
            );
        }
        Merged(_) => ("Merge into the file", "merge"),
        Renewed => ("only what r2mint", "overwrite it"),
        Replaced => ("All of its text", "overwrite it"),
    };
    builder.sees(question);
    assert_eq!((sandbox.read(path), mints_recorded(sandbox)), (before, 0));
    builder.answer(answer).sees("which others cannot read");
}

fn check(cases: &[Case]) {
    for &(output, path, before, end) in cases {
        for front_end in [by_command, by_builder] {
            println!("{output} into {path}, which holds {before:?}");
            let (sandbox, before) = prepare(path, before);
            let (format, name) = output.split_once(' ').unwrap_or((output, ""));
            front_end(&sandbox, format, name, path, end);
            judge(&sandbox, &before, path, end);
        }
    }
}

fn judge(sandbox: &Sandbox, before: &str, path: &str, end: End) {
    let (after, trash) = (sandbox.read(path), trash(sandbox).concat());
    if let Refused(_) = end {
        return assert_eq!((after.as_str(), trash.as_str(), mints_recorded(sandbox)), (before, "", 0));
    }

    let newest = &after[after.rfind("and0L").unwrap()..];
    assert_eq!(
        (claims_in(newest)["bucket"].as_str(), sandbox.mode(path), mints_recorded(sandbox)),
        (Some("ledger"), 0o640, 1)
    );
    match end {
        Merged(displaced) => {
            assert_eq!(trash, displaced);
            let mut others =
                before.lines().filter(|line| !displaced.contains(line) && !line.starts_with("AWS_"));
            assert!(others.all(|line| after.contains(line)), "{after}");
        }
        Replaced => assert_eq!(trash, before),
        _ => assert_eq!(trash, ""),
    }
}

#[test]
fn both_agree_on_env_files() {
    check(ENV_FILES);
}

#[test]
fn both_agree_on_aws_and_rclone_files() {
    check(FILES_WITH_SECTIONS);
}

#[test]
fn both_agree_on_all_other_files() {
    check(OTHER_FILES);
}
