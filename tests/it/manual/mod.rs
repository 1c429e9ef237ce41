//! The README, the pages of `docs` and the examples of `--help`: their commands run, and their links lead somewhere.
//!
//! `recipes` and `sidecars` run those of their own pages. The scripts run those that build, install and package.

mod links;
mod project;
pub mod recipes;
mod sidecars;

use crate::support::*;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Mutex;

/// What a reader puts in place of the capitals.
const PLACEHOLDERS: [(&str, &str); 6] = [
    ("[POLICY]", "example:browse-folder"),
    ("POLICY", "example:browse-folder"),
    ("--env-file FILE", "--env-file .env"),
    ("--format NAME", "--format json"),
    ("COMMAND", "mint"),
    ("--account ID --access-key-id ID", "--account $R2_ACCOUNT_ID --access-key-id $R2_PARENT_ACCESS_KEY_ID"),
];

/// The commands whose answer is "no", with the word that says so.
const ANSWERED_NO: [(&str, &str); 5] = [
    ("diff uploads example:user-folder", "wider"),
    ("can example:drop-box GetObject", "denied"),
    ("can uploads GetObject", "denied"),
    ("diff example:browse-folder -", "wider"),
    ("diff example:browse-folder example:publish-site", "different"),
];

/// Held by whoever runs `serve` on the port that the manual leaves it.
static USUAL_PORT: Mutex<()> = Mutex::new(());

struct Page {
    path: PathBuf,
    text: String,
}

impl Page {
    fn all() -> Vec<Self> {
        let in_docs = std::fs::read_dir(fixture("../docs")).unwrap().map(|entry| entry.unwrap().path());
        let paths = in_docs.chain(["../CHANGELOG.md", "../README.md"].map(|name| fixture(name).into()));

        paths
            .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
            .map(|path| Self { text: std::fs::read_to_string(&path).unwrap(), path })
            .collect()
    }

    /// The text between the fenced blocks.
    fn prose(&self) -> impl Iterator<Item = &str> {
        self.text.split("```").step_by(2)
    }

    fn blocks(&self, language: &str) -> Vec<&str> {
        let blocks = self.text.split("```").skip(1).step_by(2);
        blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
    }

    fn commands(&self) -> Vec<String> {
        let in_scripts = self.blocks("sh").into_iter().flat_map(str::lines);
        let in_sessions = self.blocks("console").into_iter().flat_map(str::lines);
        let in_prose = self.prose().flat_map(|prose| prose.split('`').skip(1).step_by(2));

        // With no argument, it is only the name of a command.
        let has_arguments =
            |span: &&str| span.split_once("r2mint ").is_some_and(|(_, rest)| rest.contains(' '));

        in_scripts
            .filter(|line| line.contains("r2mint "))
            .chain(in_sessions.filter_map(|line| line.strip_prefix("$ ")))
            .chain(in_prose.filter(has_arguments))
            .map(|line| line.replace("\\|", "|"))
            .collect()
    }
}

fn examples_of_the_help() -> Vec<String> {
    let sandbox = Sandbox::new();
    let commands = crate::cli::help::commands(&sandbox);

    let mut examples = Vec::new();
    for command in commands.iter().map(String::as_str).chain([""]) {
        let help = sandbox.run(&format!("{command} --help")).ok().out;
        examples.extend(help.split_once("\nExamples:\n").unwrap().1.lines().map(String::from));
    }
    examples
}

fn shell_for(line: &str) -> (&'static str, &'static [&'static str]) {
    if line.ends_with("| source") {
        ("fish", &["-c"])
    } else if line.contains("Invoke-Expression") {
        ("pwsh", &["-NoProfile", "-Command"])
    } else if line.contains("${fpath") {
        ("zsh", &["-c"])
    } else {
        ("bash", &["-e", "-o", "pipefail", "-c"])
    }
}

/// Does what a command waits for.
fn attend(terminal: &mut Pty, sandbox: &Sandbox, line: &str) {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["r2mint"] => leave_after(terminal, "Start from a task"),
        ["r2mint", "edit", "--bucket", ..] => {
            leave_after(terminal, "╭ Policy");
            terminal.press("d");
        }
        ["r2mint", "edit", ..] | [.., "r2mint", "edit", _] => leave_after(terminal, "╭ Policy"),
        ["r2mint", "exec", _] => {
            terminal.enter("echo \"signs in $AWS_REGION\"; exit").sees("signs in auto");
        }
        ["r2mint", "serve" | "dev", ..] if !line.contains(" -- ") => {
            terminal.sees("listening on");
            terminal.send("\x03");
        }
        ["r2mint", "revoke" | "rotate", ..] if !line.contains("--yes") && !line.contains("--mark") => {
            terminal.sees("[y/N]");
            terminal.enter("y");
        }
        ["r2mint", "login", ..] => project::answer_login(terminal, line),
        ["r2mint", .., file, "--watch"] => {
            assert!(eventually(|| sandbox.has(file)), "{}", terminal.screen());
            terminal.send("\x03");
        }
        _ => {}
    }
}

fn leave_after(terminal: &mut Pty, words: &str) {
    terminal.sees(words);
    terminal.press("q");
}

fn run_as_a_reader(sandbox: &Sandbox, line: &str) {
    println!("$ {line}");
    let _port = (line.contains("r2mint serve") || line.contains("r2mint dev")).then(|| USUAL_PORT.lock());
    let (shell, flags) = shell_for(line);

    let mut terminal = sandbox.in_terminal(shell, &[flags, &[line]].concat());
    attend(&mut terminal, sandbox, line);
    let code = terminal.exit_code();

    let screen = terminal.screen();
    let no = ANSWERED_NO.iter().find(|(command, _)| line.contains(command));
    assert_eq!(code, u32::from(no.is_some()), "{line}\n{screen}");
    assert!(no.is_none_or(|(_, word)| screen.contains(word)), "{line}\n{screen}");

    // A shell drops the exit code of `$(...)` and `<(...)`.
    assert!(!screen.contains("error:"), "{line}\n{screen}");
}

fn run_all(lines: Vec<String>) {
    let as_typed = |line: &String| {
        let command = line.split(" # ").next().unwrap().trim().to_owned();
        PLACEHOLDERS.iter().fold(command, |command, (capitals, value)| command.replace(capitals, value))
    };

    let distinct: BTreeSet<String> = lines.iter().map(as_typed).collect();
    assert!(distinct.len() > 30, "too few were found: {distinct:?}");
    distinct.iter().for_each(|line| run_as_a_reader(&project::prepared_for(line), line));
}

#[test]
#[ignore = "needs bash, zsh, fish, PowerShell, git, rclone and the AWS CLI"]
fn every_command_of_the_pages_runs() {
    let have_own_tests = ["README.md", "CHANGELOG.md", "recipes.md", "sidecars.md"];
    let pages =
        Page::all().into_iter().filter(|page| !have_own_tests.iter().any(|own| page.path.ends_with(own)));
    run_all(pages.flat_map(|page| page.commands()).collect());
}

#[test]
#[ignore = "needs bash, git, rclone and the AWS CLI"]
fn the_readme_runs_from_top_to_bottom_in_a_fresh_clone() {
    let readme = Page::all().pop().unwrap();
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.r2.put("my-bucket/photos/cat.jpg", b"cat").unwrap();

    let tracked = ["docs", "policies", ".gitignore"].map(|name| fixture(&format!("../{name}"))).join(" ");
    sandbox.shell(&format!("cp -R {tracked} . && git init -q && git add .")).ok();

    // The one file that the reader is told to make.
    assert!(readme.text.contains("Save this one as `policies/uploads.toml`"));
    sandbox.write("policies/uploads.toml", readme.blocks("toml")[0]);

    let commands = readme.commands();
    assert!(commands.len() > 15, "too few were found: {commands:?}");
    commands.iter().for_each(|line| run_as_a_reader(&sandbox, line.split(" # ").next().unwrap().trim()));
}

#[test]
#[ignore = "needs bash, zsh, curl, git, rclone and the AWS CLI"]
fn every_example_of_the_help_runs() {
    run_all(examples_of_the_help());
}

#[test]
fn every_policy_of_the_pages_passes_a_strict_check() {
    let (pages, sandbox) = (Page::all(), Sandbox::new());
    let blocks = pages.iter().flat_map(|page| [page.blocks("toml"), page.blocks("json")].concat());
    let policies: Vec<_> = blocks.filter(|block| block.contains("bucket")).collect();

    assert!(policies.len() >= 4);
    for policy in policies {
        sandbox.pipe("check --strict -", policy).ok();
    }
}
