//! `check` gives one answer: by folder and by name, and the same as `mint`.

use crate::support::*;

const GOOD: &str = "bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['a/']\n";

#[test]
fn linked_folders_are_followed_and_a_loop_ends() {
    let sandbox = Sandbox::new();
    sandbox.write("all/good.toml", GOOD);
    sandbox.write("elsewhere/bad.toml", "bucket = 'logs'");
    sandbox.shell("ln -s ../elsewhere all/team && ln -s . all/loop").ok();
    sandbox.run("check all/team/bad.toml").exits(1);
    assert_eq!(sandbox.run("check all --json").exits(1).json().as_array().unwrap().len(), 2);
}

#[test]
fn what_a_folders_check_leaves_out_is_said() {
    let sandbox = Sandbox::new();
    sandbox.write("all/good.toml", GOOD);
    sandbox.write("all/.old/bad.toml", "bucket = 'logs'");
    sandbox.run("check all").ok().says("only when named: all/.old");
    sandbox.run("check all/.old").exits(1);

    sandbox.shell("mkfifo all/pipe.toml").ok();
    sandbox.run("check all").exits(1).prints("all/pipe.toml: this is not an ordinary file");
}

#[test]
fn a_name_that_is_also_a_folder_checks_what_mint_would_sign() {
    let sandbox = Sandbox::new();
    sandbox.write("backup/good.toml", GOOD);
    sandbox.write("policies/backup.toml", "bucket = 'logs'");
    sandbox.run("mint backup").exits(2);
    sandbox.run("check backup").exits(1).says("both are checked").prints("policies/backup.toml");
}

#[test]
fn a_policy_folder_that_cannot_be_read_hides_no_policy() {
    for link in ["ln -s policies policies", "ln -s not-mounted policies"] {
        let sandbox = Sandbox::new();
        sandbox.shell(link).ok();
        let refused = sandbox.run("mint drop-box").says("policies");
        assert!(refused.code != Some(0) && refused.out.is_empty(), "{link}");
        sandbox.run("list").ok().says("warning: policies");
    }
}

#[test]
fn a_legacy_code_page_passes_only_where_it_cannot_change_the_grant() {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", [b"# \x93caf\xe9\x94\ndescription = 'M\xfcller'\n", GOOD.as_bytes()].concat());
    assert_eq!(sandbox.run("mint p.toml").claims()["paths"]["prefixPaths"][0], "a/");

    let mut builder = sandbox.builder("edit p.toml --ttl 2h");
    assert_eq!(builder.press("sq").exit_code(), 0);
    assert!(sandbox.read("p.toml").starts_with("# “café”\ndescription = 'Müller'\n"));

    sandbox.write("p.toml", [GOOD.as_bytes(), b"objects = ['caf\xe9']"].concat());
    sandbox.run("mint p.toml").refuses("p.toml:4: this is not UTF-8");
}

#[test]
fn check_and_mint_agree_to_the_byte_on_a_token_that_is_too_large() {
    let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]);
    let paths: Vec<String> = (0..36).map(|index| format!("'{index:01000}'")).collect();
    let mut verdicts = Vec::new();
    for padding in 412..428 {
        let objects = format!("objects = [{}, '{}']", paths.join(","), "x".repeat(padding));
        sandbox.write("p.toml", format!("bucket = 'logs'\nscope = 'object-read-only'\n{objects}"));
        verdicts.push((sandbox.run("check p.toml").code, sandbox.run("mint p.toml").code));
    }
    verdicts.dedup();
    assert_eq!(verdicts, [(Some(0), Some(0)), (Some(1), Some(2))]);
    sandbox.run("check p.toml").prints("error: p.toml:3: the session token would be over the limit");
}

#[test]
fn a_slip_in_a_path_fails_a_strict_check_and_still_mints() {
    let sandbox = Sandbox::new();
    for (key, path, meant) in [
        ("prefixes", "https://files.example.com/home/", "home/"),
        ("prefixes", "arn:aws:s3:::logs/home/", "home/"),
        ("prefixes", "logs/home/", "home/"),
        ("prefixes", "Q1%20reports/", "Q1 reports/"),
        ("prefixes", "./dist/", "dist/"),
        ("prefixes", "u/<user>/", "u/${user}/"),
        ("objects", "reports/", "reports/"),
    ] {
        sandbox.write("p.toml", format!("bucket = 'logs'\nscope = 'object-read-only'\n{key} = '{path}'"));
        sandbox.run("check --strict p.toml").exits(1).prints(&format!("\"{meant}\"\n"));
        assert!(
            sandbox.run("mint p.toml").says("warning: p.toml:3").claims()["paths"].to_string().contains(path)
        );
    }
}

#[test]
fn a_damaged_value_is_warned_of_and_the_builder_mends_it() {
    let sandbox = Sandbox::new();
    for line in [
        "mint user-folder",
        "exec user-folder",
        "presign user-folder users/null/a",
        "can user-folder GetObject users/null/a",
    ] {
        let command = if line.starts_with("exec") { "-- true" } else { "" };
        sandbox.run(&format!("{line} --var user=null {command}")).ok().says("the value \"null\" of user");
    }

    let mut builder = sandbox.builder("edit user-folder --var user=4\u{200b}2");
    builder.sees("invisible");
    builder.press("f").sees("\"users/42/\"");
}
