//! Real clients, a browser and an app's own tests, on the local R2.

use super::{Local, under_dev};
use crate::support::*;

/// Small files with awkward names, and one that goes in parts.
fn with_folder() -> Sandbox {
    let sandbox = Sandbox::new().with("RESTIC_PASSWORD", "made-up");
    sandbox.write("job.toml", "bucket = 'backups'\nscope = 'object-read-write'\nprefixes = ['jobs/']\n");
    sandbox.write("exists.toml", "bucket = 'backups'\nactions = ['HeadBucket']\n");
    for (name, size) in [("a b+c.txt", 9), ("été/empty", 0), ("large", 17 << 20)] {
        sandbox.write(&format!("folder/{name}"), wire::content(size, size));
    }
    sandbox
}

#[test]
#[ignore = "needs the AWS CLI, rclone, restic, boto3 and the JavaScript SDK"]
fn each_client_brings_a_folder_back_whole() {
    let script =
        |program: String| format!("{program} up folder backups jobs/ && {program} down back backups jobs/");
    let restic = "restic -r s3:$AWS_ENDPOINT_URL/backups/jobs";

    for (flags, job) in [
        ("", "aws s3 sync folder s3://backups/jobs/a && aws s3 mv --recursive s3://backups/jobs/a s3://backups/jobs/b && aws s3 sync s3://backups/jobs/b back".into()),
        ("", "rclone sync folder r2:backups/jobs/a --s3-upload-cutoff 5M && rclone copy r2:backups/jobs/a back".into()),
        ("", script(format!("python3 {} boto3", fixture("clients/transfer.py")))),
        ("", script(format!("node {}", fixture("clients/transfer.mjs")))),
        // It signs its chunks over plain HTTP, which R2 refuses, so it goes through the gateway.
        ("--with exists.toml", format!("{restic} init && cd folder && {restic} backup . && {restic} restore latest --target ../back")),
    ] {
        let sandbox = with_folder();
        sandbox.write("job.sh", &job);
        under_dev(&sandbox, &format!("r2mint exec job.toml {flags} -- sh job.sh && diff -r folder back")).ok();
    }
}

#[test]
#[ignore = "needs python3 with duckdb and cloudflare, and curl"]
fn duckdb_cloudflares_sdk_and_a_link_work_and_are_refused() {
    let sandbox = Sandbox::new();
    let query = |key: &str| {
        let sql = format!("echo \"SELECT content FROM read_text('r2://media/{key}');\"");
        under_dev(
            &sandbox,
            &format!(
                "(r2mint mint example:browse-folder -f duckdb; {sql}) | python3 {}",
                fixture("clients/duckdb_query.py")
            ),
        )
    };
    query("photos/cat.jpg").ok().prints("media/photos/cat.jpg");
    query("photos-private/passport.jpg").exits(1).says("403 AccessDenied for");

    let arguments = r#"{"bucket": "media", "permission": "object-read-only", "ttl_seconds": 60, "prefixes": ["photos/"]}"#;
    under_dev(&sandbox, &format!("echo '{arguments}' | python3 {}", fixture("clients/cloudflare_sdk.py")))
        .ok();
    let groups =
        r#"{"name": "mine", "policies": [{"effect": "allow", "resources": {}, "permission_groups": []}]}"#;
    under_dev(&sandbox, &format!("echo '{groups}' | python3 {}", fixture("clients/cloudflare_tokens.py")))
        .ok();

    under_dev(&sandbox, "curl -sf \"$(r2mint presign example:browse-folder photos/cat.jpg)\"")
        .ok()
        .prints("media/photos/cat.jpg");
}

#[test]
#[ignore = "needs node with aws4fetch and jose"]
fn the_example_of_an_apps_tests_passes() {
    let sandbox = Sandbox::new();
    let (example, modules) = (fixture("../examples/app-tests"), fixture("node_modules"));
    sandbox.shell(&format!("cp {example}/* . && ln -s {modules} node_modules")).ok();

    let steps = sandbox.read("mint.test.mjs");
    let steps = steps.lines().filter_map(|line| line.strip_prefix("//   r2mint "));
    let output: String = steps.map(|step| sandbox.run(step).ok().out).collect();
    assert!(output.contains("pass 2"), "{output}");
    sandbox.shell("docker-compose config --quiet").ok();
}

#[test]
#[ignore = "needs chromium, and aws4fetch"]
fn a_page_uploads_into_its_users_folder_and_is_refused_in_anothers() {
    let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
    let local = Local::start(&sandbox, "");
    let credential =
        sandbox.run("mint example:user-folder --var user=42 -f json --env-file local.env").ok().out;

    let library = std::fs::read_to_string(fixture("node_modules/aws4fetch/dist/aws4fetch.umd.js")).unwrap();
    let page = format!(
        "<body><script>{library}</script><script>
        const credential = {credential}, client = new aws4fetch.AwsClient({{ ...credential, service: 's3' }});
        const upload = (user) => client.fetch(`${{credential.endpoint}}/uploads/users/${{user}}/new.txt`, {{ method: 'PUT', body: 'from a page' }});
        Promise.all([upload(42), upload(7)]).then((answers) => document.body.textContent = 'answers: ' + answers.map((answer) => answer.status));
        </script>"
    );
    let site = Mock::start(move |_| Reply::new(200, page.clone()).header("content-type", "text/html"));

    let flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --virtual-time-budget=20000 --dump-dom";
    sandbox.shell(&format!("chromium {flags} {}", site.url)).ok().prints("answers: 200,403");
    assert_eq!(local.parent.ask("GET /uploads/users/42/new.txt").text(), "from a page");
}

#[test]
#[ignore = "needs curl"]
fn a_newcomer_gets_from_the_first_screen_to_an_allowed_job() {
    let sandbox = Sandbox::new().without_parent();
    let mut builder = sandbox.start_screen();

    builder.press("!").sees("curl");
    builder.press(ENTER).sees("waiting");
    builder.press(ENTER).sees("✓ done");
    builder.sees("website/robots.txt");
    builder.sees("r2mint exec NAME --demo --gateway -- sh -c");
    assert!(
        sandbox.r2.take_requests().is_empty()
            && !sandbox.has("config/history.db")
            && !sandbox.has("config/commands.jsonl")
    );
}
