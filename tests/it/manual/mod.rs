//! The README, the pages of `docs` and the examples of `--help`: their commands run and print what is shown, and their links lead somewhere.
//!
//! `recipes` and `sidecars` run the files of `examples`. The scripts run those that build, install and package.

mod links;
mod project;
pub mod recipes;
mod sidecars;

use crate::support::*;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Mutex;

/// What a reader puts in place of the capitals.
const PLACEHOLDERS: [(&str, &str); 4] = [
    ("[POLICY]", "example:browse-folder"),
    ("POLICY", "example:browse-folder"),
    ("COMMAND", "mint"),
    ("--account ID --access-key-id ID", "--account $R2_ACCOUNT_ID --access-key-id $R2_PARENT_ACCESS_KEY_ID"),
];

/// The commands that are meant to fail, with their exit code and the word that says why.
const FAILING: [(&str, u32, &str); 7] = [
    ("can example:drop-box GetObject", 1, "denied"),
    ("can uploads PutObject users/420/", 1, "denied"),
    ("diff example:browse-folder -", 1, "wider"),
    ("diff example:browse-folder example:publish-site", 1, "different"),
    ("An error occurred", 1, "SignatureDoesNotMatch"),
    ("--prefix app", 2, "open-prefix"),
    ("s3://media/photos-private/", 255, "AccessDenied"),
];

/// Held by whoever runs `serve` on the port that the manual leaves it.
static USUAL_PORT: Mutex<()> = Mutex::new(());

struct Page {
    path: PathBuf,
    text: String,
}

/// A command, and what the manual shows as its output.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    line: String,
    shown: String,
}

impl Step {
    fn new(line: &str, shown: &str) -> Self {
        let command = line.split(" # ").next().unwrap().trim().replace("\\|", "|");
        let line =
            PLACEHOLDERS.iter().fold(command, |command, (capitals, value)| command.replace(capitals, value));
        Self { line, shown: shown.to_owned() }
    }

    /// The shown words must come in their order. Times, IDs and words with an ellipsis differ from run to run.
    fn expect_in(&self, output: &str) {
        let varies =
            |word: &&str| word.contains('…') || word.len() > 3 && word.contains(|c: char| c.is_ascii_digit());
        let output: String = output.split_whitespace().collect();

        let mut rest = output.as_str();
        for word in self.shown.split_whitespace().filter(|word| !varies(word)) {
            rest = rest.split_once(word).unwrap_or_else(|| panic!("{}: no {word:?} in {rest}", self.line)).1;
        }
    }
}

impl Page {
    fn named(name: &str) -> Self {
        Self::all().into_iter().find(|page| page.path.ends_with(name)).unwrap()
    }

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

    /// Those with their output come first, in their order.
    fn steps(&self) -> Vec<Step> {
        let in_sessions = self.blocks("console").into_iter().flat_map(|block| block[2..].split("\n$ "));
        let with_output = |step: &str| {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            Step::new(line, shown)
        };

        let in_scripts = self.blocks("sh").into_iter().flat_map(str::lines);
        let in_prose = self.prose().flat_map(|prose| prose.split('`').skip(1).step_by(2));
        // With no argument, it is only the name of a command.
        let has_arguments =
            |span: &&str| span.split_once("r2mint ").is_some_and(|(_, rest)| rest.contains(' '));
        let others = in_scripts.filter(|line| line.contains("r2mint ")).chain(in_prose.filter(has_arguments));

        in_sessions.map(with_output).chain(others.map(|line| Step::new(line, ""))).collect()
    }
}

fn examples_of_the_help() -> Vec<Step> {
    let sandbox = Sandbox::new();
    let commands = crate::cli::help::commands(&sandbox);

    let mut examples = Vec::new();
    for command in commands.iter().map(String::as_str).chain([""]) {
        let help = sandbox.run(&format!("{command} --help")).ok().out;
        examples.extend(help.split_once("\nExamples:\n").unwrap().1.lines().map(|line| Step::new(line, "")));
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

fn run_as_a_reader(sandbox: &Sandbox, step: &Step) {
    let line = step.line.as_str();
    println!("$ {line}");
    let _port = (line.contains("r2mint serve") || line.contains("r2mint dev")).then(|| USUAL_PORT.lock());
    let (shell, flags) = shell_for(line);

    let mut terminal = sandbox.in_terminal(shell, &[flags, &[line]].concat());
    attend(&mut terminal, sandbox, line);
    let code = terminal.exit_code();

    let screen = terminal.screen();
    match FAILING.iter().find(|(command, ..)| line.contains(command)) {
        Some((_, expected, word)) => assert!(code == *expected && screen.contains(word), "{line}\n{screen}"),
        // A shell drops the exit code of `$(...)` and `<(...)`.
        None => assert!(code == 0 && !screen.contains("error:"), "{line}\n{screen}"),
    }
    step.expect_in(&without_colours(&terminal.raw()));
}

fn run_all(steps: Vec<Step>) {
    let distinct = BTreeSet::from_iter(steps);
    assert!(distinct.len() > 30, "only {} were found", distinct.len());
    distinct.iter().for_each(|step| run_as_a_reader(&project::prepared_for(&step.line), step));
}

#[test]
#[ignore = "needs bash, zsh, fish, PowerShell, git, rclone and the AWS CLI"]
fn every_command_of_the_pages_runs() {
    let run_elsewhere = ["CHANGELOG.md", "guide.md", "performance.md"];
    let is_for_looking_up = |page: &Page| !run_elsewhere.iter().any(|name| page.path.ends_with(name));
    run_all(Page::all().iter().filter(|page| is_for_looking_up(page)).flat_map(Page::steps).collect());
}

#[test]
#[ignore = "needs bash and the AWS CLI"]
fn the_guide_runs_from_top_to_bottom_on_the_local_r2() {
    let guide = Page::named("guide.md");
    let steps = guide.steps();
    let (on_local_r2, on_own_account): (Vec<_>, Vec<_>) =
        steps[1..].iter().partition(|step| !step.line.contains("prod"));

    let (_port, first) = (USUAL_PORT.lock(), Sandbox::new());
    let server = first.in_terminal("sh", &["-c", &format!("exec {}", steps[0].line)]);
    server.sees("listening on");
    steps[0].expect_in(&server.screen());

    let screen = server.screen();
    let pasted = screen.lines().filter_map(|line| line.strip_prefix("export ")?.trim().split_once('='));
    let second =
        pasted.fold(Sandbox::new().without_parent(), |second, (name, value)| second.with(name, value));

    // The one file that the reader is told to make.
    assert!(guide.text.contains("Save this one as `policies/uploads.toml`"));
    second.write("policies/uploads.toml", guide.blocks("toml")[0]);

    assert!(on_local_r2.len() > 10 && on_own_account.len() == 2);
    on_local_r2.into_iter().for_each(|step| run_as_a_reader(&second, step));
    on_own_account.into_iter().for_each(|step| run_as_a_reader(&project::prepared_for(&step.line), step));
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

fn without_colours(output: &str) -> String {
    let mut parts = output.split("\x1b[");
    let first = parts.next().unwrap();
    let rest =
        parts.map(|part| part.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |(_, text)| text));
    std::iter::once(first).chain(rest).collect()
}
