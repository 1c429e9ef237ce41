//! A name means one file.

use crate::support::*;

fn policy(bucket: &str) -> String {
    format!("bucket = '{bucket}'\nscope = 'object-read-only'")
}

fn in_folder(sandbox: &Sandbox, folder: &str, line: &str) -> Ran {
    sandbox.shell(&format!("mkdir -p {folder} && cd {folder} && r2mint {line}"))
}

#[test]
fn an_example_answers_only_to_its_own_name() {
    let sandbox = Sandbox::new();
    for command in ["mint", "show", "check", "signer --lang go"] {
        sandbox.run(&format!("{command} drop-box")).refuses("write example:drop-box");
    }
    sandbox.run("mint example:dropbox").refuses("did you mean example:drop-box?");

    sandbox.write("policies/drop-box.toml", policy("mine"));
    assert_eq!(sandbox.run("mint drop-box").claims()["bucket"], "mine");
    assert_eq!(sandbox.run("mint example:drop-box").claims()["bucket"], "uploads");
}

#[test]
fn the_nearest_folder_counts_up_to_the_root_of_the_checkout_and_no_further() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/ci.toml", policy("above"));
    in_folder(&sandbox, "app/src", "mint ci").refuses("no policy named");

    sandbox.write("app/.git", "");
    in_folder(&sandbox, "app/src", "mint ci").refuses("no policy named");

    sandbox.write("app/policies/ci.toml", policy("root"));
    assert_eq!(in_folder(&sandbox, "app/src/deep", "mint ci").claims()["bucket"], "root");
    in_folder(&sandbox, "app/src", "signer ci --lang py").ok().prints("../policies/ci.toml");

    sandbox.write("app/src/policies/ci.toml", policy("nearest"));
    assert_eq!(in_folder(&sandbox, "app/src/deep", "mint ci").claims()["bucket"], "nearest");
}

#[test]
fn two_files_of_one_name_are_an_error_and_each_works_by_its_path() {
    let json = r#"{"bucket": "other", "permission": "object-read-only"}"#.to_owned();
    for (other, text) in
        [("config/policies/ci.toml", policy("other")), ("policies/ci.json", json), ("./ci", policy("other"))]
    {
        let sandbox = Sandbox::new();
        sandbox.write("policies/ci.toml", policy("mine"));
        sandbox.write(other, text);

        sandbox.run("mint ci -f credential-process").refuses("means two files: policies/ci.toml and ");
        assert_eq!(sandbox.run(&format!("mint {other}")).claims()["bucket"], "other");
    }
}

#[test]
fn a_link_a_script_or_other_json_of_that_name_is_no_second_policy() {
    let sandbox = Sandbox::new();
    sandbox.write("config/policies/ci.toml", policy("mine"));
    sandbox.write("policies/ci.json", r#"{"name": "x"}"#);
    sandbox.write("ci", "#!/bin/sh");
    sandbox.shell("ln -s ../config/policies/ci.toml policies/ci.toml").ok();

    assert_eq!(sandbox.run("mint ci").claims()["bucket"], "mine");
}

#[test]
fn a_file_in_the_working_folder_needs_a_path_and_one_in_a_subfolder_has_it_in_its_name() {
    let sandbox = Sandbox::new();
    sandbox.write("ci", policy("here"));
    sandbox.run("mint ci").refuses("write ./ci");

    sandbox.write("policies/prod/backup.toml", policy("prod"));
    sandbox.run("list").ok().prints("prod/backup");
    sandbox.run("mint backup").refuses("no policy named");
    assert_eq!(sandbox.run("mint prod/backup").claims()["bucket"], "prod");
    assert_eq!(sandbox.run("history --json").json()[0]["name"], "prod/backup");
}
