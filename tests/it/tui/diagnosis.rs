//! A colleague's whole message, in the builder and in `inspect`.

use crate::support::*;
use serde_json::json;

const READING: &str =
    "# mine\nbucket = 'uploads'\nactions = ['HeadObject', 'GetObject']\nprefixes = ['users/${user}/']\n";
const DENIED: &str = "An error occurred (AccessDenied) when calling the PutObject operation: Access Denied";

fn with_a_mint() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("policies/reader.toml", READING);

    let note = sandbox.run("mint reader --var user=42 -f note").ok().out;
    (sandbox, note)
}

fn message(note: &str) -> String {
    let quoted: String = note.lines().map(|line| format!("> {line}\n")).collect();

    format!("Hi, this fails:\n\n$ aws s3 cp a s3://uploads/users/42/a\n{DENIED}\n\nYou wrote:\n{quoted}")
}

#[test]
fn one_key_leads_from_a_message_to_its_policy_with_the_fix() {
    let (sandbox, note) = with_a_mint();
    let mut builder = sandbox.start_screen();

    builder.paste(&message(&note)).sees("PutObject on uploads/users/42/a got AccessDenied");
    for words in [
        "PutObject is not among",
        "signed by this parent",
        "here, as reader",
        "policies/reader.toml, user=42",
    ] {
        builder.sees(words);
    }

    builder.press(ENTER).sees("+ gains PutObject on users/${user}/…");
    builder.press(ENTER).press("s").sees("Saved policies/reader.toml");
    assert!(sandbox.read("policies/reader.toml").starts_with("# mine"));
    sandbox.run("can reader PutObject users/7/a --var user=7").ok();

    sandbox
        .pipe("inspect", message(&note))
        .exits(1)
        .prints("allows that request, so a new credential from it would serve");
}

#[test]
fn inspect_gives_the_same_answer() {
    let (sandbox, note) = with_a_mint();

    let ran = sandbox.pipe("inspect", message(&note)).exits(1).prints("PutObject is not among the actions");
    ran.prints("Minted       here, as reader").prints("Policy       policies/reader.toml, user=42");

    let answer = sandbox.pipe("inspect --json", message(&note)).exits(1).json();
    assert_eq!(
        answer["request"],
        json!({ "code": "AccessDenied", "action": "PutObject", "operation": "PutObject", "bucket": "uploads", "key": "users/42/a" })
    );
    assert_eq!(
        (&answer["policy"]["vars"], &answer["mint"]["name"]),
        (&json!({ "user": "42" }), &json!("reader"))
    );

    // The note's own addresses are not the request's.
    sandbox.pipe("inspect", format!("{note}\n{DENIED}")).exits(1).prints("PutObject got AccessDenied");
    sandbox.pipe("inspect", &note).ok().prints("Policy       policies/reader.toml");

    std::fs::remove_file(sandbox.home.join("config/history.db")).unwrap();
    assert!(
        !sandbox.pipe("inspect", &note).ok().prints("policies/reader.toml, user=42").out.contains("Minted")
    );
}

#[test]
fn an_error_with_no_token_is_explained_and_can_mend_the_open_policy() {
    let sandbox = Sandbox::new();
    let xml = "<Error><Code>SignatureDoesNotMatch</Code><Message>no</Message></Error>";
    sandbox
        .pipe("inspect", xml)
        .exits(1)
        .prints("has expired, was signed with the wrong secret, or was not sent");
    sandbox.pipe("inspect", "hello").refuses("no session token");

    let mut builder = sandbox.builder("edit example:drop-box");
    builder.paste(xml).sees("none in the message");
    builder
        .press(ESC)
        .paste(&format!("upload failed: a to s3://uploads/out/a {DENIED}"))
        .sees("fix the open policy");
    builder.enter("").sees("on out/a");
}

#[test]
fn a_dead_token_is_not_said_to_grant_anything() {
    let (sandbox, note) = with_a_mint();
    let mut claims = claims_in(&note);
    (claims["iat"], claims["exp"]) = (json!(1_700_000_000), json!(1_700_000_900));

    let other_parent = Sandbox::new().with("R2_PARENT_SECRET_ACCESS_KEY", NEXT_SECRET);
    let forged = other_parent.run("mint example:drop-box").ok().out;

    for (text, cause) in
        [(token_with(&claims), "SignatureDoesNotMatch"), (forged, "does not match the parent's secret")]
    {
        let mut builder = sandbox.builder("edit");
        builder.paste(&text).sees(cause);
        assert!(!builder.screen().contains("The holder can"), "{}", builder.screen());

        builder.press(ESC).command("import").paste(&text).sees(cause);
    }
}

#[test]
fn a_link_fails_by_its_own_end_and_by_its_key() {
    let sandbox = Sandbox::new();
    let link = sandbox.run("presign example:browse-folder photos/Grand0Lodge.png").ok().out;
    sandbox.pipe("inspect", &link).ok().prints("photos/Grand0Lodge.png");

    let date = &link.split_once("X-Amz-Date=").unwrap().1[..16];
    let expired =
        sandbox.pipe("inspect", link.replace(date, "20250101T000000Z")).exits(1).prints("the link expired");
    assert!(!expired.out.contains(" left"));
    sandbox.pipe("inspect", link.replacen("photos/Grand0", "other/", 1)).exits(1).prints("under no prefix");
}

#[test]
fn an_address_is_understood_where_a_key_is_asked_for() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:browse-folder");

    builder.command("try").paste("s3://media/photos/x").sees("✓ allowed");
    builder.press("\x15").paste("s3://ledger/photos/x").sees("is in the bucket \"ledger\"");

    for address in [
        "s3://media/photos/x",
        "r2:media/photos/x",
        &format!("https://{ACCOUNT_ID}.r2.cloudflarestorage.com/media/photos/a%20b"),
    ] {
        sandbox.run(&format!("can example:browse-folder GetObject {address}")).ok();
    }
    sandbox.run("can example:browse-folder GetObject https://example.com/photos/x").exits(1);
    sandbox.run("presign example:browse-folder s3://media/photos/x").ok().prints("/media/photos/x?");
    sandbox.run("presign example:browse-folder s3://ledger/photos/x").exits(1).says("is in the bucket");
    sandbox
        .run("can example:browse-folder GetObject s3://media/other/x")
        .exits(1)
        .prints("\"other/x\" is under no prefix");
}

#[test]
fn no_fix_breaks_what_is_known_to_match() {
    let sandbox = Sandbox::new();
    let policy =
        |prefix: &str| format!("bucket = 'backups'\nactions = ['GetObject']\nprefixes = ['{prefix}']");

    for prefix in ["events/dt=2026-01-0", "logs/2026-"] {
        assert!(!sandbox.pipe("check -", policy(prefix)).out.contains("write \""));
        sandbox.write("mine.toml", policy(prefix));
        sandbox.builder("edit mine.toml").command("fix").sees("nothing to fix");
    }

    sandbox.write("mine.toml", policy("nightly/db"));
    let mut builder = sandbox.builder("edit mine.toml");
    builder.sees("also catches");
    builder.command("fix").sees("Not fixed: it would match nothing");
}

#[test]
#[ignore = "needs the AWS CLI, python3 with boto3, both rclones, curl, and node with the AWS SDK"]
fn real_clients_errors_are_understood() {
    let (sandbox, note) = with_a_mint();
    sandbox.write("d/a", "a");
    let sdk = format!(
        "import {{ S3Client, PutObjectCommand }} from '{}/dist-cjs/index.js';",
        fixture("node_modules/@aws-sdk/client-s3")
    );
    sandbox.write("put.mjs", format!("{sdk}\nawait new S3Client({{ forcePathStyle: true }}).send(new PutObjectCommand({{ Bucket: 'uploads', Key: 'users/42/a', Body: 'a' }}));"));

    for command in [
        "aws s3 cp d/a s3://uploads/users/42/a",
        r#"python3 -c "import boto3; boto3.client('s3').upload_file('d/a', 'uploads', 'users/42/a')""#,
        "rclone copy d r2:uploads/users/42/ --no-check-dest --retries 1",
        "rclone-current copy d r2:uploads/users/42/ --no-check-dest --retries 1",
        "cat put.mjs; node put.mjs",
    ] {
        let ran = sandbox.run_words(&["exec", "reader", "--var", "user=42", "--", "sh", "-c", command]);
        let message = format!("I ran\n$ {command}\n{}{}\nwith {}", ran.out, ran.err, token_in(&note));

        let answer = sandbox.pipe("inspect --json", &message).exits(1).json();
        assert_eq!(
            (&answer["request"]["action"], &answer["request"]["key"]),
            // The old rclone names no operation.
            (&json!((!command.starts_with("rclone ")).then_some("PutObject")), &json!("users/42/a")),
            "{message}"
        );
    }

    let link = sandbox.run("presign reader --var user=42 users/42/avatar.png").ok().out;
    let xml = sandbox.shell(&format!("curl -s '{}'", link.trim().replace("avatar", "other"))).out;
    sandbox
        .pipe("inspect", format!("{link}\n{xml}"))
        .exits(1)
        .prints("SignatureDoesNotMatch")
        .prints("a link must stay as it was made");
}
