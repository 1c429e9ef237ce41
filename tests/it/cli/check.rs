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
fn in_a_hidden_folder_only_a_sound_policy_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("all/good.toml", GOOD);
    sandbox.write("all/.old/bad.toml", "bucket = 'logs'");
    sandbox.write("all/.old/good.toml", GOOD);
    sandbox.run("check all").ok().prints("ok: all/.old/good.toml");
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
        sandbox.write("config/policies/mine.toml", GOOD);
        let refused = sandbox.run("mint mine").says("policies");
        assert!(refused.code != Some(0) && refused.has_no_result(), "{link}");
        sandbox.run("list").ok().says("warning: policies");
    }
}

#[test]
fn a_legacy_code_page_passes_only_where_it_cannot_change_the_grant() {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", [b"# \x93caf\xe9\x94\ndescription = 'M\xfcller'\n", GOOD.as_bytes()].concat());
    assert_eq!(sandbox.run("mint p.toml").says("not UTF-8").claims()["paths"]["prefixPaths"][0], "a/");

    let mut builder = sandbox.builder("edit p.toml --ttl 2h");
    assert_eq!(builder.press("sq").exit_code(), 0);
    assert!(sandbox.read("p.toml").starts_with("# \u{fffd}caf\u{fffd}"));
    let in_trash = Sandbox::files_under(&sandbox.home.join("config/trash"));
    assert!(in_trash.values().next().unwrap().starts_with(b"# \x93caf\xe9\x94\n"));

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
fn a_blank_value_is_refused_by_every_command_and_by_the_builder() {
    let sandbox = Sandbox::new();
    for line in [
        "mint example:user-folder",
        "exec example:user-folder",
        "presign example:user-folder users/null/a",
        "can example:user-folder GetObject users/null/a",
        "signer example:user-folder --lang go",
    ] {
        sandbox.run(&format!("{line} --var user=null")).refuses("[blank-value]");
    }

    let mut builder = sandbox.builder("edit example:user-folder --var user=null");
    builder.press("c").sees("Variables");
    builder.press(ENTER).sees("prints for no value");
}
