//! What a write must not cost, beyond the cases that both front ends share.

use super::{mints_recorded, trash};
use crate::support::*;
use std::process::Stdio;

fn parent_lines(prefix: &str) -> String {
    format!(
        "{prefix}_ACCOUNT_ID={ACCOUNT_ID}\n{prefix}_ACCESS_KEY_ID={ACCESS_KEY_ID}\n{prefix}_SECRET_ACCESS_KEY={SECRET}\n"
    )
}

#[test]
fn a_key_file_still_gives_its_parent_after_any_merge() {
    let remote = format!(
        "[mine]\ntype = s3\nprovider = Cloudflare\naccess_key_id = {ACCESS_KEY_ID}\nsecret_access_key = {SECRET}\n\
         endpoint = https://{ACCOUNT_ID}.r2.cloudflarestorage.com\n"
    );
    for (before, format) in
        [(parent_lines("R2"), "dotenv"), (parent_lines("STORAGE"), "dotenv"), (remote, "rclone")]
    {
        let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
        sandbox.write("keys", &before);

        for parent in ["--demo", "--env-file keys --jurisdiction eu", "--env-file keys"] {
            sandbox.run(&format!("mint example:drop-box {parent} -f {format} -o keys")).ok();
            let minted = sandbox.run("mint example:drop-box --env-file keys");
            assert!(
                sandbox.read("keys").starts_with(&before) && !minted.err.contains("warning"),
                "{minted:?}"
            );
            assert_eq!(minted.claims()["aud"], format!("{ACCOUNT_ID}.r2.cloudflarestorage.com"));
        }
        assert_eq!(trash(&sandbox), [""; 0]);
    }
}

#[test]
fn a_merge_may_not_take_a_parents_only_address() {
    let sandbox = Sandbox::new();
    let before = parent_lines("R2").replace(
        &format!("R2_ACCOUNT_ID={ACCOUNT_ID}"),
        &format!("S3_ENDPOINT_URL=https://{ACCOUNT_ID}.eu.r2.cloudflarestorage.com"),
    );
    sandbox.write(".env", &before);

    sandbox.run("mint example:drop-box --demo -f dotenv -o .env").refuses("also sets a parent token");
    assert_eq!(sandbox.read(".env"), before);
}

#[test]
fn earlier_output_in_any_format_is_replaced_without_a_word() {
    let formats = "env fish powershell dotenv json credential-process aws-profile aws-credentials rclone duckdb python javascript note env";
    let (sandbox, _api) = Sandbox::new().with("R2MINT_HISTORY", "off").with_granting_api();

    for format in formats.split(' ') {
        for flags in ["--demo", "--via api", "--ttl 1m", "--ttl 2m"] {
            sandbox.run(&format!("mint example:browse-folder {flags} -f {format} -o keys")).ok();
            assert_eq!(trash(&sandbox), [""; 0], "{format} {flags}");
        }
    }
}

#[test]
fn our_own_comments_stay_true_in_a_file_that_has_grown() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:drop-box --demo -f rclone -o rclone.conf").ok();
    sandbox.write("rclone.conf", sandbox.read("rclone.conf") + "[here]\ntype = local\n");

    sandbox.run("mint example:browse-folder -f rclone -o rclone.conf").ok();
    let text = sandbox.read("rclone.conf");
    assert!(
        text.starts_with("# For rclone.conf. Bucket media,")
            && text.ends_with("true\n[here]\ntype = local\n"),
        "{text}"
    );
}

#[test]
fn a_link_a_code_page_and_a_byte_order_mark_stay() {
    let sandbox = Sandbox::new();
    sandbox.write("real/app", b"\xef\xbb\xbfAWS_REGION=auto\n# caf\xe9\n");
    sandbox.shell("ln -s real/app .env && ln -s real/new new.env").ok();

    sandbox.run("mint example:drop-box -f dotenv -o .env").ok().says("others cannot read it");
    sandbox.run("mint example:drop-box -f dotenv -o new.env").ok();
    let bytes = std::fs::read(sandbox.home.join("real/app")).unwrap();
    assert!(
        bytes.starts_with(b"\xef\xbb\xbfAWS_REGION=auto\nAWS_ACCESS_KEY_ID=")
            && bytes.ends_with(b"# caf\xe9\n")
    );
    assert!(sandbox.home.join(".env").is_symlink() && sandbox.has("real/new"));
}

#[test]
fn what_cannot_be_checked_is_left_alone() {
    let sandbox = Sandbox::new();
    let repeats = "AWS_REGION=x\n".repeat(101).into_bytes();
    for (bytes, cause) in [
        (utf16("A=1\n", false), "UTF-16"),
        (vec![b'#'; (1 << 20) + 1], "over 1 MiB"),
        (repeats, "over 100 times"),
    ] {
        sandbox.write(".env", &bytes);
        sandbox.run("mint example:drop-box -f dotenv -o .env").refuses(cause);
        assert_eq!(std::fs::read(sandbox.home.join(".env")).unwrap(), bytes);
    }

    sandbox.write("wide", utf16(&parent_lines("R2"), true));
    sandbox.run("mint example:drop-box --demo -f env -o wide").refuses("the parent's secret");
    assert_eq!(mints_recorded(&sandbox), 0);
}

#[test]
fn a_key_is_not_missed_behind_many_temporary_ones() {
    let sandbox = Sandbox::new();
    let temporary = sandbox.run("mint example:drop-box -f json").ok().out;
    let before = format!("{}secret {}\n", temporary.repeat(100), "0f1e".repeat(16));
    sandbox.write("keys", &before);

    sandbox.run("mint example:drop-box -o keys").refuses("more keys than can be checked");
    assert_eq!(sandbox.read("keys"), before);
}

#[test]
fn no_other_name_leads_to_a_store_or_to_the_policy() {
    let sandbox = Sandbox::new();
    sandbox.write("p.json", r#"{"bucket": "logs", "permission": "object-read-only"}"#);
    sandbox.shell("ln -s config/history.db link && ln -s config folder && ln -s p.json alias").ok();

    for path in ["link", "folder/config.toml", "./config/new/../drafts/1.json", "config/trash/x"] {
        sandbox.run(&format!("mint example:drop-box -o {path}")).refuses("r2mint's own files");
    }
    sandbox.run("mint p.json -o alias").refuses("would replace the policy");
    sandbox.builder("edit p.json").enter("c\x0falias").sees("would replace the policy");
    sandbox.builder("edit example:drop-box").enter("Sconfig/config").sees("r2mint's own files");
}

#[test]
fn without_a_trash_nothing_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("config/trash", "not a folder");
    sandbox.write("work/notes", "mine");

    sandbox.run("mint example:drop-box -o work/notes --force").exits(3).says("cannot be kept");
    assert_eq!(Sandbox::files_under(&sandbox.home.join("work")), [("notes".into(), b"mine".to_vec())].into());
}

#[test]
fn an_edited_signer_goes_to_the_trash() {
    let sandbox = Sandbox::new();
    for (policy, file) in [
        ("example:drop-box", "s.py"),
        ("example:user-folder", "s.py"),
        ("example:drop-box", "s.ts"),
        ("example:user-folder", "s.ts"),
    ] {
        sandbox.run(&format!("signer {policy} -o {file}")).ok();
    }
    assert_eq!(trash(&sandbox), [""; 0]);

    let edited = sandbox.read("s.py") + "print('mine')\n";
    sandbox.write("s.py", &edited);
    sandbox.run("signer example:drop-box -o s.py").ok().says("in the trash");
    assert_eq!(trash(&sandbox), [edited]);
}

#[test]
fn the_next_write_removes_what_a_killed_one_left() {
    let sandbox = Sandbox::new();
    for name in [".r2mint-aB3xY9.tmp", ".r2mint-notes-of-mine.tmp"] {
        sandbox.write(&format!("work/{name}"), "half");
    }

    sandbox.run("mint example:drop-box -o work/keys").ok();
    let names: Vec<_> = Sandbox::files_under(&sandbox.home.join("work")).into_keys().collect();
    assert_eq!(names, [".r2mint-notes-of-mine.tmp", "keys"]);
}

#[test]
fn writers_at_the_same_time_lose_no_section() {
    let sandbox = Sandbox::new();
    sandbox
        .shell(
            "for n in $(seq 16); do r2mint mint example:drop-box -f rclone --name job$n -o shared.conf & done; wait",
        )
        .ok();
    assert_eq!(sandbox.read("shared.conf").lines().filter(|line| line.starts_with("[job")).count(), 16);
}

#[test]
fn a_watch_keeps_what_is_added_meanwhile_and_waits_out_a_broken_file() {
    let sandbox = Sandbox::new();
    sandbox.write(".env", "A=1\n");
    let arguments = ["mint", "example:drop-box", "--ttl=6s", "-f", "dotenv", "-o", ".env", "--watch"];
    let log = std::fs::File::create(sandbox.home.join("log")).unwrap();
    let mut watcher = sandbox.command(BINARY, &arguments).stdout(Stdio::null()).stderr(log).spawn().unwrap();
    assert!(eventually(|| sandbox.read(".env").contains("and0L")));

    let first = sandbox.read(".env");
    sandbox.write(".env", format!("{first}B=\"half"));
    let has_warned = eventually(|| sandbox.read("log").contains("never closed; trying on"));
    sandbox.write(".env", format!("{first}B=\"whole\"\n"));
    let is_renewed = eventually(|| !sandbox.read(".env").starts_with(&first));

    sandbox.shell(&format!("kill {}", watcher.id())).ok();
    assert_eq!((has_warned, is_renewed, watcher.wait().unwrap().code()), (true, true, Some(0)));
    assert!(sandbox.read(".env").starts_with("A=1\n") && sandbox.read(".env").ends_with("B=\"whole\"\n"));
    assert_eq!(trash(&sandbox), [""; 0]);
}

#[test]
fn the_builder_asks_again_if_the_file_has_changed_since_it_asked() {
    let sandbox = Sandbox::new();
    sandbox.write("taken", "old");
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.enter("c\x0ftaken").sees("already exists");

    sandbox.write("taken", "newer");
    builder.answer("overwrite it").sees("changed meanwhile");
    assert_eq!(sandbox.read("taken"), "newer");
    builder.answer("overwrite it").sees("The old text is in");
    assert_eq!(trash(&sandbox), ["newer"]);
}

#[test]
fn saving_under_the_same_name_asks_and_keeps_the_original() {
    let sandbox = Sandbox::new();
    let original = "bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['a/']\n";
    sandbox.write("policies/mine.toml", original);

    let mut builder = sandbox.builder("edit mine");
    builder.enter("pwider/").enter("S").sees("policies/mine.toml already exists");
    assert_eq!(sandbox.read("policies/mine.toml"), original);
    builder.answer("overwrite it").sees("Saved");

    builder.enter("pmore/").press("s").sees("Saved");
    assert_eq!(trash(&sandbox), [original]);
}
