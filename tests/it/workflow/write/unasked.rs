//! No file is replaced or committed unasked, and none loses its owner.

use super::{mints_recorded, trash};
use crate::support::*;
use std::os::unix::fs::MetadataExt;

const MINT: &str = "mint example:drop-box";
const EACH: &str = "mint example:user-folder --each users.csv -o out.jsonl";

#[test]
fn with_no_format_the_file_decides() {
    for (path, before, after) in [
        (".env", "DB_PASSWORD=x\n", "DB_PASSWORD=x\nAWS_ACCESS_KEY_ID="),
        ("new.env", "", "AWS_ACCESS_KEY_ID="),
        (".aws/config", "[default]\n", "[default]\n\n[profile r2]\n"),
        (".aws/credentials", "", "# For ~/.aws/credentials"),
        ("rclone.conf", "[a]\ntype = drive\n", "[a]\ntype = drive\n\n[r2]\n"),
        (".envrc", "", "unset "),
        ("keys", "", "unset "),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(path, before);
        for _ in 0..2 {
            sandbox.run(&format!("{MINT} -o {path}")).ok();
            assert!(sandbox.read(path).starts_with(after), "{}", sandbox.read(path));
        }
        assert!(trash(&sandbox).is_empty());
    }

    let sandbox = Sandbox::new();
    sandbox.run(&format!("{MINT} -f json -o keys")).ok();
    sandbox.run(&format!("{MINT} -o keys")).ok();
    assert!(sandbox.read("keys").starts_with('{'));
}

#[test]
fn other_text_is_replaced_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.write("users.csv", "user\n42\n");
    sandbox.write("log", r#"{"action":"PutObject","bucket":"uploads","key":"inbox/a","status":200}"#);

    for (line, file) in [
        (MINT, "NOTES.md"),
        ("mint example:user-folder --each users.csv", "rows.txt"),
        ("signer example:drop-box", "mine.ts"),
        ("learn example:drop-box --from log", "mine.toml"),
    ] {
        let (before, mints) = (format!("# Mine\n{file}"), mints_recorded(&sandbox));
        sandbox.write(file, &before);
        sandbox.run(&format!("{line} -o {file}")).refuses("would be replaced").says("--force");
        assert_eq!((sandbox.read(file), mints_recorded(&sandbox)), (before.clone(), mints));

        sandbox.run(&format!("{line} -o {file} --force")).ok().says("in the trash");
        assert!(trash(&sandbox).contains(&before));
    }
}

#[test]
#[ignore = "needs git"]
fn a_file_that_git_tracks_gets_no_credential_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("app/.env", "A=1\n");
    sandbox.write("app/gone.env", "A=1\n");
    sandbox.shell("git init -q . && git add app && rm app/gone.env && ln -s app/.env link.env").ok();

    for file in ["app/.env", "app/gone.env", "link.env"] {
        sandbox.run(&format!("{MINT} -o {file}")).refuses("git tracks").says("--force");
    }
    assert_eq!((sandbox.read("app/.env"), mints_recorded(&sandbox)), ("A=1\n".into(), 0));

    let mut builder = sandbox.builder("edit example:drop-box");
    builder.press("cdotenv\x0f").enter("app/.env").sees("git tracks app/.env");
    builder.answer("write it anyway").sees("Merged into");

    sandbox.run(&format!("{MINT} -o app/.env --force")).ok();
    sandbox.run(&format!("{MINT} -o app/local.env")).ok();
    sandbox.shell("r2mint signer example:drop-box -o s.py && git add s.py && r2mint signer example:drop-box -o s.py").ok();
}

#[test]
fn in_a_checkout_where_git_cannot_answer_only_a_new_file_is_written() {
    let sandbox = Sandbox::new().with("PATH", "/nowhere");
    sandbox.write(".git/HEAD", "");
    sandbox.write(".env", "A=1\n");

    sandbox.run(&format!("{MINT} -o .env")).refuses("git cannot tell");
    (0..2).for_each(|_| drop(sandbox.run(&format!("{MINT} -o new.env")).ok()));
}

#[test]
fn only_the_rights_of_others_are_taken_away() {
    for (before, after) in [(0o640, 0o640), (0o664, 0o660), (0o604, 0o600)] {
        let sandbox = Sandbox::new();
        sandbox.write(".env", "A=1\n");
        sandbox.set_mode(".env", before);
        // Only root can hand the file to another owner.
        let _ = std::os::unix::fs::chown(sandbox.home.join(".env"), Some(1234), Some(33));
        let owners = || sandbox.home.join(".env").metadata().map(|found| (found.uid(), found.gid())).unwrap();
        let owners_before = owners();

        for _ in 0..2 {
            sandbox.run(&format!("{MINT} -o .env")).ok();
            assert_eq!((sandbox.mode(".env"), owners()), (after, owners_before));
        }
    }
}

#[test]
#[ignore = "needs unshare"]
fn a_file_that_is_a_mount_is_refused_before_the_mint() {
    let sandbox = Sandbox::new();
    sandbox.write("host.env", "A=1\n");
    sandbox.write(".env", "");

    let script = format!("mount --bind host.env .env && r2mint {MINT} -o .env");
    sandbox.shell(&format!("unshare -rm sh -c '{script}'")).refuses("mount its folder");
    assert_eq!(mints_recorded(&sandbox), 0);
}

#[test]
fn standard_output_works_by_its_path_and_a_pipe_is_refused_before_the_mint() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo pipe").ok();
    for path in ["pipe", "/dev/stderr", "/dev/null", "/dev/fd/1"] {
        sandbox.run(&format!("{MINT} -o {path}")).refuses("a pipe or a device");
    }
    assert_eq!(mints_recorded(&sandbox), 0);
    assert_eq!(sandbox.run(&format!("{MINT} -o /dev/stdout")).claims()["bucket"], "uploads");
}

#[test]
fn a_bulk_run_writes_a_private_file_and_renews_one_of_any_size() {
    let sandbox = Sandbox::new();
    sandbox.write("users.csv", (0..3000).fold("user\n..\n".to_owned(), |rows, id| format!("{rows}{id}\n")));
    for _ in 0..2 {
        sandbox.run(EACH).refuses("1 row refused");
        assert_eq!((sandbox.read("out.jsonl").lines().count(), sandbox.mode("out.jsonl")), (3001, 0o600));
    }

    let before = sandbox.read("out.jsonl");
    sandbox.write("users.csv", "name\n1\n");
    sandbox.run(EACH).exits(2);
    assert!(before.len() > 1 << 20 && sandbox.read("out.jsonl") == before && trash(&sandbox).is_empty());
}

#[test]
fn a_setting_that_would_win_or_send_the_credential_elsewhere_is_refused_with_its_line() {
    for (path, other, text, cause) in [
        (".env", ".env", "A=1\nAWS_PROFILE=work\n", ".env:2: AWS_PROFILE would win"),
        (".env", ".env", "S3_ACCESS_KEY_ID=a\n", ".env:1: S3_ACCESS_KEY_ID would win"),
        (".env", ".env", "A=1\nAWS_ENDPOINT=http://minio:9000\n", ".env:2: AWS_ENDPOINT names another host"),
        (".env", ".env", "S3_ENDPOINT='https://s3.example'\n", ".env:1: S3_ENDPOINT names another host"),
        (".aws/config", ".aws/credentials", "[r2]\naws_access_key_id = x\n", "credentials:2: [r2] has keys"),
        (".aws/config", ".aws/config", "[profile r2]\nservices = minio\n", "gets its host by services"),
        (
            ".aws/credentials",
            ".aws/config",
            "[profile r2]\nrole_arn = a\n",
            "config:2: [profile r2] gets its keys",
        ),
        (".aws/credentials", ".aws/config", "[profile r2]\nservices = a\n", "gets its host by services"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(other, text);
        let ran = sandbox.run(&format!("{MINT} -o {path} --force")).refuses(cause);
        assert_eq!((sandbox.read(other).as_str(), mints_recorded(&sandbox)), (text, 0));

        if path != ".env" {
            ran.says("--name");
            sandbox.run(&format!("{MINT} -o {path} --name job")).ok();
        }
    }

    let sandbox = Sandbox::new();
    sandbox.write(".env", format!("S3_ENDPOINT={}/\nAWS_PROFILE=\n", sandbox.r2.url));
    sandbox.run(&format!("{MINT} -o .env")).ok();
}
