//! `--help`, and the man pages that come from it.

use crate::support::*;

pub fn commands(sandbox: &Sandbox) -> Vec<String> {
    let offers = sandbox.pipe("__complete", "r2mint ").ok().out;
    let names = offers.lines().skip(1).map(|line| line.split('\t').next().unwrap().to_owned());
    names.filter(|name| name != "help").collect()
}

#[test]
fn the_top_help_groups_the_commands_and_fits_a_terminal() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").ok().prints("Build a policy:\n  edit ").prints("Set up:\n  dev ").out;

    assert!(help.lines().all(|line| line.chars().count() <= 80) && !help.contains("__"), "{help}");
    assert_eq!([sandbox.run("-h").ok().out, sandbox.run("help").ok().out], [help.clone(), help]);
}

#[test]
fn every_help_ends_with_examples_of_its_command() {
    let sandbox = Sandbox::new();
    let commands = commands(&sandbox);
    assert_eq!(commands.len(), 22);

    for command in commands.iter().map(String::as_str).chain([""]) {
        let help = sandbox.run(&format!("{command} --help")).ok().out;
        assert_eq!(sandbox.run(&format!("help {command}")).ok().out, help);

        let examples = help.split_once("\nExamples:\n").unwrap().1;
        let is_example =
            |line: &str| line.starts_with("  ") && line.contains(format!("r2mint {command}").trim());
        assert!(examples.lines().all(is_example), "{examples}");
    }
}

#[test]
fn a_help_is_short_and_starts_with_what_the_list_of_commands_says() {
    let sandbox = Sandbox::new();
    let list = sandbox.run("--help").ok().out;

    for command in commands(&sandbox) {
        let help = sandbox.run(&format!("{command} --help")).ok().out;
        assert!(list.contains(&format!("  {command:13}{}\n", help.lines().next().unwrap())), "{help}");
        assert_eq!(sandbox.run(&format!("{command} -h")).ok().out, help);
    }
}

#[test]
fn a_help_lists_the_flags_of_the_parent_only_where_they_count() {
    let sandbox = Sandbox::new();
    let listed = |command: &str| {
        let help = sandbox.run(&format!("{command} --help")).ok().out;
        ["--demo ", "--profile <", "--env-file <"].map(|flag| help.contains(&format!("      {flag}")))
    };

    assert_eq!(listed("mint"), [true, true, true]);
    assert_eq!(listed("login"), [false, true, true]);
    assert_eq!(listed("rotate"), [false, true, false]);
    assert_eq!(listed("check"), [false, false, false]);
}

#[test]
#[ignore = "needs man"]
fn each_man_page_renders_with_no_warning_and_has_the_flags_and_examples_of_the_help() {
    let sandbox = Sandbox::new().with("MANWIDTH", "200");
    sandbox.run("__write-man-pages man").ok();
    let commands = commands(&sandbox);
    assert_eq!(Sandbox::files_under(&sandbox.home.join("man")).len(), commands.len() + 1);

    for command in commands.iter().map(String::as_str).chain([""]) {
        let name = format!("r2mint-{command}");
        let page = sandbox.shell(&format!("man --warnings=w -l man/{}.1", name.trim_end_matches('-'))).ok();
        assert_eq!(page.err, "");

        let help = sandbox.run(&format!("{command} -h")).out;
        let flags = help.split([' ', '\n', ',', ';', '.']).filter(|word| word.starts_with("--"));
        let examples = help.split_once("\nExamples:\n").unwrap().1.lines().map(str::trim);
        for text in flags.chain(examples) {
            assert!(page.out.contains(text), "no {text} in {}", page.out);
        }
    }
}
