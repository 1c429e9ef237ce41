//! The commands of `docs/recipes.md`, as they stand there.

use crate::support::*;

fn recipe(heading: &str) -> &'static str {
    let section = include_str!("../../docs/recipes.md").split_once(heading).unwrap().1;
    section.split("```").nth(1).unwrap().split_once('\n').unwrap().1
}

fn with_site() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("dist/index.html", "new site");
    sandbox
}

fn site(sandbox: &Sandbox) -> String {
    std::fs::read_to_string(sandbox.r2.root.join("website/public/index.html")).unwrap()
}

#[test]
#[ignore = "needs the AWS CLI"]
fn a_github_actions_step() {
    let steps: Vec<_> =
        recipe("## A GitHub").lines().filter_map(|line| line.strip_prefix("- run: ")).collect();
    let first = with_site().with("GITHUB_ENV", "job");
    first.shell(steps[0]).ok().prints("::add-mask::");

    let job = first.read("job");
    let variables = job.lines().map(|line| line.split_once('=').unwrap());
    let later = variables.fold(first.without_parent(), |later, (name, value)| later.with(name, value));
    later.shell(steps[1]).ok();
    assert_eq!(site(&later), "new site");
}

#[test]
#[ignore = "needs the AWS CLI"]
fn a_container_with_a_watched_file() {
    let script = recipe("## A container").replace("cat /r2/", "cat r2/");
    let docker = &script[script.find("docker").unwrap()..script.find(" s3 ls").unwrap()];
    let script = script.replace(
        docker,
        "env -i PATH=\"$PATH\" AWS_EC2_METADATA_DISABLED=true HOME=\"$HOME\" AWS_CONFIG_FILE=r2/config aws",
    );
    Sandbox::new().shell(&script).ok().prints("db-01.sql");
}

#[test]
#[ignore = "needs rclone 1.75 or later, as rclone-current"]
fn a_long_rclone_job() {
    let sandbox = with_site();
    sandbox.shell(&recipe("## A long rclone").replace("rclone", "rclone-current")).ok();
    assert_eq!(site(&sandbox), "new site");
}
