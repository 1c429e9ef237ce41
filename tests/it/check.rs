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
