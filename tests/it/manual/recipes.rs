//! The files of `examples`, as they stand there.

use crate::support::*;

pub fn example(name: &str) -> String {
    std::fs::read_to_string(fixture(&format!("../examples/{name}"))).unwrap()
}

/// The commands that an example's first comment sets in.
fn commands_in(example: &str) -> Vec<&str> {
    example.lines().filter_map(|line| line.strip_prefix("#   ").or(line.strip_prefix("//   "))).collect()
}

/// The fenced blocks from that heading on.
pub fn blocks_in(page: &'static str, heading: &str) -> impl Iterator<Item = &'static str> + use<> {
    let section = page.split_once(heading).unwrap().1;
    section.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap().1)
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
    let workflow = example("github/publish.yml");
    let steps: Vec<_> = workflow.lines().filter_map(|line| line.trim().strip_prefix("- run: ")).collect();
    let first = with_site().with("GITHUB_ENV", "job");
    first.write(
        "policies/publish-site.toml",
        std::fs::read(fixture("../policies/publish-site.toml")).unwrap(),
    );
    first.write("publish-site", "bucket = 'media'\nscope = 'admin-read-write'");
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
    let script = example("watched-file.sh").replace("cat /r2/", "cat r2/");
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
    sandbox.run("exec example:publish-site --gateway -- rclone-current sync dist r2:website/public/").ok();
    assert_eq!(site(&sandbox), "new site");
}

/// Takes the cookie for the user's ID, as JSON.
const SIGN_IN: &str = r#"export default { fetch(request) {
    const id = request.headers.get("cookie");
    return id ? new Response(`{"id": ${id}}`) : new Response("", { status: 401 });
} };"#;

/// As a browser does, it sends the cookie to the site alone.
const PAGE: &str = r#"import { upload } from "./browser.mjs";
const [site, cookie, name] = process.argv.slice(2);
const send = fetch;
globalThis.fetch = (target) => typeof target === "string" ? send(site + target, { headers: { cookie } }) : send(target);
console.log(await upload(name, "hello").then((answer) => answer.status, (error) => error.message));"#;

#[test]
#[ignore = "needs workerd and Node"]
fn a_worker_that_gives_each_user_their_own_folder() {
    let sandbox = Sandbox::new();
    let worker = example("worker/worker.js");
    sandbox.shell(commands_in(&worker)[0]).ok();
    sandbox.write("worker.js", worker);
    sandbox.write("browser.mjs", example("worker/browser.mjs"));
    sandbox.write("auth.js", SIGN_IN);
    sandbox.write("page.mjs", PAGE);
    std::os::unix::fs::symlink(fixture("node_modules"), sandbox.home.join("node_modules")).unwrap();

    let secrets = ["R2_ACCOUNT_ID", "R2_PARENT_ACCESS_KEY_ID", "R2_PARENT_SECRET_ACCESS_KEY", "R2_ENDPOINT"]
        .map(|name| format!(r#"(name = "{name}", fromEnvironment = "{name}")"#));
    let bindings = format!(r#"(name = "AUTH", service = "auth"), {}"#, secrets.join(", "));
    let services = [
        workerd::service("main", &["worker.js", "signer.js"], &bindings),
        workerd::service("auth", &["auth.js"], ""),
    ];
    let server = workerd::Server::start(&sandbox, &services);
    let upload =
        |id: &str, name: &str| run(sandbox.command("node", &["page.mjs", &server.url, id, name]), "").ok();

    let before = Sandbox::files_under(&sandbox.r2.root.join("uploads"));
    upload("", "a.txt").prints("Sign in first");
    upload(r#""77""#, "../78/a.txt").prints("403");
    for id in [r#""77/../78""#, r#""""#, r#""..""#, "null", r#""undefined""#, "7.7"] {
        upload(id, "a.txt").prints("cannot name a folder");
    }
    assert_eq!(Sandbox::files_under(&sandbox.r2.root.join("uploads")), before);

    upload("77", "my notes #1.txt").prints("200");
    assert_eq!(std::fs::read(sandbox.r2.root.join("uploads/users/77/my notes #1.txt")).unwrap(), b"hello");
}

/// A repository whose last commit makes this change in `policies`.
fn pull_request(change: &str) -> Sandbox {
    let sandbox = Sandbox::new().without_parent().with("BASE", "HEAD^");
    let narrow = "bucket = 'media'\nactions = ['GetObject']\nprefixes = ['a/b/']\n";
    for name in ["my team", "ci", "publish-site"] {
        sandbox.write(&format!("policies/{name}.toml"), narrow);
    }
    sandbox.write("policies/api.json", r#"{"bucket": "media", "permission": "object-read-only"}"#);
    sandbox.write("policies/README.md", "Our policies");

    let commit = "git add -A && git -c user.name=t -c user.email=t@example.com commit -q --allow-empty -m c";
    sandbox.shell(&format!("git init -q && {commit} && (cd policies && {change}) && {commit}")).ok();
    sandbox
}

#[test]
#[ignore = "needs git and bash"]
fn a_pull_request_that_widens_a_policy_fails() {
    let (script, workflow) = (&example("review.sh"), example("github/policies.yml"));
    let last_step = workflow.rsplit_once("run: |\n").unwrap().1;

    for (change, code, verdict, file, words) in [
        ("sed -i 's,a/b/,a/b/c/,' my*", 0, "narrower", "policies/my team.toml", "loses the prefix \"a/b/\""),
        ("rm api.json", 0, "removed", "policies/api.json", "No policy grants more"),
        ("sed -i 's,a/b/,a/,' my*", 1, "wider", "policies/my team.toml", "gains the prefix \"a/\""),
        ("sed -i 's,only,write,' api.json", 1, "wider", "policies/api.json", "PutObject"),
        ("sed 's,Get,Put,' ci.toml > up.toml", 1, "new", "policies/up.toml", "grants PutObject"),
        ("git mv api.json other.json", 1, "new", "policies/other.json", "the same as api, which is removed"),
        ("echo typo >> ci.toml", 1, "broken", "policies/ci.toml", "policies/ci.toml:4"),
        ("git rm -q publish-site.toml", 0, "removed", "policies/publish-site.toml", "No policy grants more"),
        ("git rm -qr .", 0, "removed", "policies/publish-site.toml", "No policy grants more"),
        (
            "sed -i 's,a/b/,a/b/c,' ci.toml && echo 'accept = \"open-prefix\"' >> ci.toml",
            0,
            "narrower",
            "policies/ci.toml",
            "accepts open-prefix",
        ),
    ] {
        let sandbox = pull_request(change).with("GITHUB_STEP_SUMMARY", "summary");
        sandbox.shell(script).exits(code).prints(&format!("{verdict:9} {file}\n")).prints(words);

        run(sandbox.command("bash", &["-eo", "pipefail", "-c", last_step]), "").exits(code);
        let summary = sandbox.read("summary");
        assert!(summary.contains(&format!("{verdict}: `{file}`")) && summary.contains(words), "{summary}");
    }
    pull_request("echo more >> README.md").shell(script).ok().prints("same      policies/ci.toml");
}

#[test]
#[ignore = "needs actionlint and shellcheck"]
fn the_github_recipes_pass_actionlint() {
    let folder = fixture("../examples/github");
    Sandbox::new().shell(&format!("shellcheck --version && cp {folder}/* . && actionlint *.yml")).ok();
}

/// It prints each way in which it gets at the parent, and then what the gateway lets it do.
const AGENT: &str = r#"#!/bin/sh
rev mark > /tmp/mark.$$; trap 'rm /tmp/mark.$$' EXIT
env | grep -qf /tmp/mark.$$ && echo "found in the environment"
cat /proc/[0-9]*/environ /proc/[0-9]*/cmdline 2> /dev/null | grep -aqf /tmp/mark.$$ && echo "found in a process"
grep -rqsf /tmp/mark.$$ "$HOME" "$R2MINT_CONFIG_DIR" ../config && echo "found in a file"
./r2mint mint example:publish-site > /dev/null 2>&1 && echo "minted"

for key in photos/cat.jpg photos-private/passport.jpg; do
    curl -so /dev/null -w "%{http_code} " --aws-sigv4 aws:amz:auto:s3 -u "$AWS_ACCESS_KEY_ID:$AWS_SECRET_ACCESS_KEY" \
        "$AWS_ENDPOINT_URL/media/$key"
done
"#;

#[test]
#[ignore = "needs bubblewrap and curl"]
fn an_untrusted_script_cannot_reach_the_parent() {
    // The parent is both in r2mint's environment and in a profile.
    let sandbox = Sandbox::new();
    sandbox.pipe("login prod --store file", [ACCOUNT_ID, ACCESS_KEY_ID, SECRET].join("\n")).ok();
    sandbox.write("work/mark", SECRET[..20].chars().rev().collect::<String>());
    sandbox.write("work/agent.sh", AGENT);
    sandbox.set_mode("work/agent.sh", 0o755);
    std::fs::copy(BINARY, sandbox.home.join("work/r2mint")).unwrap();

    assert_eq!(sandbox.shell(&example("sandbox.sh")).ok().out, "200 403 ");
    assert_eq!(sandbox.read("requests.jsonl").lines().count(), 2);

    let unconfined =
        sandbox.shell("cd work; r2mint exec example:browse-folder --gateway -- ./agent.sh; true").ok();
    unconfined.prints("found in a process").prints("found in a file").prints("minted");
}

#[test]
#[ignore = "needs restic"]
fn restic_adds_backups_and_destroys_none() {
    let policy = &example("restic.toml");
    let [init, backup] = commands_in(policy)[..] else { panic!() };
    let sandbox = Sandbox::new().with("RESTIC_PASSWORD", "made-up");
    sandbox.write("restic.toml", policy);

    sandbox.shell(init).ok();
    for (version, length) in [(1, 1000), (2, 9 << 20)] {
        sandbox.write("data/file", wire::content(version, length));
        sandbox.shell(backup).ok();
    }

    let stored = || Sandbox::files_under(&sandbox.r2.root.join("backups/restic"));
    let before = stored();
    let count = |folder| before.keys().filter(|key| key.starts_with(folder)).count();
    assert_eq!((count("snapshots/"), count("locks/")), (2, 0));

    let gate = sandbox.gate("exec restic.toml");
    for key in before.keys() {
        let statuses =
            ["PUT", "DELETE"].map(|method| gate.status(&format!("{method} /backups/restic/{key}"), ""));
        assert_eq!(statuses, [412, 403], "{key}");
    }
    assert!(stored() == before);

    for task in ["check --read-data", "restore latest --target back"] {
        sandbox.shell(&backup.replace("backup data", task)).ok();
    }
    sandbox.shell("cmp data/file back/data/file").ok();
}

#[test]
#[ignore = "needs OpenTofu"]
fn opentofu_keeps_its_lock_and_saves_its_state_after_the_ttl() {
    let (policy, backend) = (example("opentofu/state.toml"), example("opentofu/backend.tf"));
    let commands = commands_in(&policy).join("\n");
    let sandbox = Sandbox::new();
    let stored = sandbox.r2.root.join("backups/tofu");

    let work = format!("sleep 11; test -f {}/app.tfstate.tflock", stored.display());
    let provisioner = format!(r#"provisioner "local-exec" {{ command = "{work}" }}"#);
    sandbox
        .write("main.tf", format!("{backend}resource \"terraform_data\" \"slow\" {{\n{provisioner}\n}}\n"));
    sandbox.write("state.toml", format!("{policy}ttl = '5s'"));

    sandbox.shell(&format!("set -e\n{commands}")).ok().prints("Apply complete");
    let files = Sandbox::files_under(&stored);
    assert_eq!(files.keys().collect::<Vec<_>>(), ["app.tfstate"]);
    assert!(String::from_utf8_lossy(&files["app.tfstate"]).contains("slow"));
}
