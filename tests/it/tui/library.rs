//! The library: its table and its questions, and that managing it loses nothing.

use crate::support::*;

const POLICY: &str = "# mine\r\nbucket = 'logs'\r\nscope = 'object-read-only'\r\nprefixes = ['a/']\r\n";
const RENAME: &str = "\x13";
const DUPLICATE: &str = "\x0e";
const DELETE: &str = "\x18";
const UNDO: &str = "\x19";
const SORT: &str = "\x14";

fn with_policies(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| sandbox.write(&format!("policies/{name}.toml"), POLICY));
    sandbox
}

#[test]
fn a_rename_overwrites_nothing_and_the_open_policy_follows_it() {
    let sandbox = with_policies(&["mine", "taken"]);
    let mut builder = sandbox.builder("edit mine");
    builder.press("L").press(RENAME).enter("taken").sees("already exists");
    builder.enter("\x15../out").sees("that is not a name");
    builder.enter("\x15ours").sees("Renamed to policies/ours.toml");
    assert!(!sandbox.has("policies/mine.toml") && sandbox.read("policies/ours.toml") == POLICY);

    builder.press(ESC).press("4→s").sees("Saved policies/ours.toml");
    assert!(!sandbox.has("policies/mine.toml") && sandbox.read("policies/taken.toml") == POLICY);
}

#[test]
fn a_file_or_an_example_is_duplicated_byte_for_byte() {
    let sandbox = with_policies(&["mine"]);
    let mut builder = sandbox.builder("edit");
    builder.press("L").press(DUPLICATE).enter("twin").sees("Copied to policies/twin.toml");
    assert_eq!(sandbox.read("policies/twin.toml"), POLICY);

    builder.press("example:drop-box").press(DELETE).sees("An example is built in");
    builder.press(DUPLICATE).enter("inbox").sees("Copied to policies/inbox.toml");
    assert_eq!(sandbox.read("policies/inbox.toml"), include_str!("../../../policies/drop-box.toml"));
    builder.press(ENTER).sees("Opened policies/inbox.toml");
}

#[test]
fn deletes_are_undone_in_turn_also_after_the_library_was_closed() {
    let sandbox = with_policies(&["one", "two"]);
    sandbox.set_mode("policies/one.toml", 0o640);
    let mut builder = sandbox.builder("edit one");
    builder.press("L").press(DELETE).press(DELETE).sees("Moved policies/two.toml to the trash");
    assert_eq!(Sandbox::files_under(&sandbox.home.join("policies")).len(), 0);

    builder.press(ESC).press("q").sees("unsaved changes");
    sandbox.write("policies/two.toml", "a newer file");
    builder.press(ESC).press("L").press(UNDO).sees("already exists");
    assert_eq!(sandbox.read("policies/two.toml"), "a newer file");

    std::fs::remove_file(sandbox.home.join("policies/two.toml")).unwrap();
    builder.press(ESC).press(UNDO).press(UNDO).sees("Restored policies/one.toml");
    assert_eq!(
        (sandbox.read("policies/one.toml").as_str(), sandbox.mode("policies/one.toml")),
        (POLICY, 0o640)
    );
    assert_eq!(builder.press(ESC).press("q").exit_code(), 0);
}

/// The names in the table, from the top.
#[track_caller]
fn lists(builder: &Pty, expected: &[&str]) {
    let names = || -> Vec<String> {
        let screen = builder.screen();
        let rows = screen.lines().skip_while(|line| !line.contains("NAME")).skip(1);
        let first_words =
            rows.map_while(|line| line.split([' ', '┃', '│', '›', '✓', '?']).find(|word| !word.is_empty()));
        first_words.take(expected.len() + 1).map(str::to_owned).collect()
    };

    let is_right = || names().iter().take(expected.len()).eq(expected);
    assert!(eventually(is_right), "not {expected:?}:\n{}", builder.screen());
}

fn with_three_policies() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("alpha", "bucket = 'zebra'\nactions = ['GetObject']\nprefixes = ['tenants/${id}/']\nttl = '3d'"),
        (
            "beta",
            "bucket = 'apple'\nscope = 'object-read-write'\nprefixes = ['tenants/${id}/files/']\nttl = '5d'",
        ),
        ("gamma", "bucket = 'mango'\nscope = 'admin-read-write'\nttl = '1m'"),
    ] {
        sandbox.write(&format!("policies/{name}.toml"), text);
    }
    sandbox
}

#[test]
fn the_table_has_each_policys_facts_and_sorts_by_each() {
    let sandbox = with_three_policies();
    let old = std::time::SystemTime::now() - std::time::Duration::from_secs(86_400);
    for name in ["beta", "gamma"] {
        std::fs::File::open(sandbox.home.join(format!("policies/{name}.toml")))
            .unwrap()
            .set_modified(old)
            .unwrap();
    }
    for id in [1, 2] {
        sandbox.run(&format!("mint alpha --var id={id}")).ok();
    }

    let mut builder = sandbox.builder("edit");
    lists(builder.press("L"), &["alpha", "beta", "gamma", "browse-folder"]);
    let row = builder
        .screen()
        .lines()
        .find(|line| line.contains("zebra  "))
        .unwrap()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert_eq!(row, "│ › alpha zebra read tenants/${id}/ 3d just now ● 2 │");

    let by_each: [&[&str]; 6] = [
        &["beta", "sync-backup"],
        &["gamma", "beta"],
        &["gamma", "share-one-object"],
        &["beta", "alpha"],
        &["alpha", "beta"],
        &["alpha"],
    ];
    for (heading, first) in
        ["BUCKET▾", "RIGHTS▾", "PATHS▾", "TTL▾", "USED▾", "LIVE▾"].into_iter().zip(by_each)
    {
        builder.press(SORT).sees(heading);
        lists(&builder, first);
    }
}

#[test]
fn a_search_finds_a_bucket_a_path_an_action_or_a_loose_name() {
    let mut builder = with_three_policies().builder("edit");
    builder.press("L");

    for (query, found) in [
        ("ZEBRA", &["alpha"][..]),
        ("tenants/", &["alpha", "beta"]),
        ("deleteobjects tenants", &["beta"]),
        ("admin", &["gamma"]),
        ("gma", &["gamma"]),
    ] {
        builder.press("\x15").press(query).sees(&format!("/ {query} "));
        builder.sees(&format!("{} of 10", found.len()));
        lists(&builder, found);
    }
}

#[test]
fn who_can_delete_this_key_is_answered_in_2_keys() {
    let sandbox = with_three_policies();
    let mut builder = sandbox.start_screen();

    builder.press("L\t").name("tenants/7/files/a").sees("with id = \"7\"");
    assert_eq!(builder.keys_pressed(), 2);
    builder.sees("2 of 3");
    lists(&builder, &["beta", "gamma"]);

    lists(builder.press("\t\t"), &["alpha", "beta", "gamma"]);
    builder.press("\x01s3://zebra/").sees("1 of 3");
    builder.press(ENTER).sees("Opened policies/alpha.toml");
}

#[test]
fn a_policy_that_cannot_be_read_is_not_ruled_out() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/half.toml", "bucket = ");

    let mut builder = sandbox.builder("edit");
    builder.enter(":who can").press("secret").sees("0 of 1, 1 unknown");
    builder.paste(&"a".repeat(1025)).sees("over 1,024 bytes");
}

#[test]
fn two_policies_are_compared() {
    let mut builder = with_three_policies().builder("edit example:drop-box");
    builder.press("Lbeta\x04").enter("alpha").sees("beta is different from alpha");
    builder.press(ESC).sees("/ beta");
    assert_eq!(builder.press(ESC).press("q").exit_code(), 0);
}

#[test]
fn the_search_and_the_place_stay_after_a_delete() {
    let sandbox = with_policies(&["keep", "old-1", "old-2", "old-3"]);
    let mut builder = sandbox.builder("edit");

    builder.press("Lold-").press(DOWN).press(DELETE).press(DELETE).sees("Moved policies/old-3.toml");
    builder.sees("/ old-");
    lists(&builder, &["old-1"]);

    builder.press(UNDO).sees("Restored policies/old-3.toml");
    builder.press(DELETE).press(DELETE).press(DELETE).sees("Nothing matches");
    assert_eq!(
        Vec::from_iter(Sandbox::files_under(&sandbox.home.join("policies")).into_keys()),
        ["keep.toml"]
    );
}

#[test]
fn keys_that_are_typed_ahead_wait_for_a_large_library() {
    let sandbox = Sandbox::new();
    (0..300).for_each(|number| sandbox.write(&format!("policies/team-{number}.toml"), POLICY));

    sandbox.builder("edit").enter("Lteam-299").sees("Opened policies/team-299.toml");
}

#[test]
fn a_file_of_several_policies_is_sorted_by_all_of_them() {
    let sandbox = Sandbox::new();
    let second = "bucket = 'logs'\nscope = 'admin-read-write'\nttl = '7d'";
    sandbox.write("policies/two.toml", format!("[[policy]]\n{POLICY}[[policy]]\n{second}"));
    let mut builder = sandbox.builder("edit");
    lists(builder.press("L"), &["two", "browse-folder"]);

    for heading in ["BUCKET", "RIGHTS", "PATHS", "TTL"] {
        builder.press(SORT).sees(&format!("{heading}▾"));
        assert_eq!(builder.screen().contains("› two"), heading != "BUCKET", "{}", builder.screen());
    }
}
