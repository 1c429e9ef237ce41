//! Real clients through the gateway: jobs that outlast their TTL, and policies learnt from them.

use crate::support::*;

const CEILING: &str = "bucket = 'backups'\nscope = 'object-read-write'\nttl = '1h'";
const LARGE_BYTES: usize = 9 << 20;

/// Shell lines that copy `folder` up to `$TO` in the bucket, and from there down into `back`.
struct Client {
    /// It makes the starting state, with HeadBucket too, which `restic init` 0.14 cannot do without.
    prepare: String,
    up: String,
    down: String,
}

impl Client {
    fn new(up: &str, down: &str) -> Self {
        Self { prepare: String::new(), up: up.into(), down: down.into() }
    }

    fn restic() -> Self {
        let restic = "restic --no-cache -r s3:$AWS_ENDPOINT_URL/backups/$TO";
        Self {
            prepare: format!("{restic} init"),
            up: format!("{restic} backup folder"),
            down: format!("{restic} restore latest --target restored; mv restored/folder back"),
        }
    }

    fn prepare(&self, sandbox: &Sandbox) {
        let actions = "HeadBucket,ListObjectsV2,HeadObject,GetObject,PutObject";
        exec(sandbox, &format!("exec ceiling.toml --gateway --action {actions}"), &self.prepare).ok();
    }

    fn script(program: &str) -> Self {
        Self::new(&format!("{program} up folder backups $TO"), &format!("{program} down back backups $TO"))
    }

    fn python(name: &str) -> Self {
        Self::script(&format!("python3 '{}' {name}", fixture("clients/transfer.py")))
    }

    fn javascript(runtime: &str) -> Self {
        Self::script(&format!("{runtime} '{}'", fixture("clients/transfer.mjs")))
    }

    /// Slowly, so that one process spans several credentials.
    fn rclone(program: &str) -> Self {
        let up =
            format!("{program} sync folder r2:backups/$TO --s3-upload-cutoff 5M --bwlimit ${{LIMIT:-off}}");
        Self::new(&up, &format!("{program} copy r2:backups/$TO back"))
    }
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new().with("TO", "jobs/one/").with("RESTIC_PASSWORD", "made-up");
    let sandbox = sandbox.with("RCLONE_RETRIES", "1").with("RCLONE_LOW_LEVEL_RETRIES", "1");
    sandbox.write("ceiling.toml", CEILING);

    let noise = (0..LARGE_BYTES as u64)
        .map(|index| (index.wrapping_mul(index).wrapping_mul(0x9e37_79b9) >> 24) as u8);
    sandbox.write("folder/large.bin", noise.collect::<Vec<_>>());
    sandbox.write("folder/été à Köln+2 (100%&more).txt", "small");
    sandbox.write("folder/inner/page.html", "<p>");
    sandbox.write("folder/inner/empty", "");
    sandbox
}

fn exec(sandbox: &Sandbox, flags: &str, script: &str) -> Ran {
    sandbox.run_words(&[&flags.split(' ').collect::<Vec<_>>()[..], &["--", "sh", "-ec", script]].concat())
}

fn assert_came_back(sandbox: &Sandbox) {
    let [sent, back] = ["folder", "back"].map(|name| Sandbox::files_under(&sandbox.home.join(name)));
    assert!(sent == back, "{:?} came back", back.keys());
    std::fs::remove_dir_all(sandbox.home.join("back")).unwrap();
}

fn outlasts_its_ttl(client: &Client) {
    let sandbox = sandbox().with("LIMIT", "800k");
    client.prepare(&sandbox);
    let job = format!("sleep 16 & {}; wait; {}", client.up, client.down);

    exec(&sandbox, "exec ceiling.toml --gateway --ttl 5s --trace", &job).ok();
    assert_came_back(&sandbox);
    assert!(
        sandbox.history("", "renewals").iter().filter_map(|number| number.as_u64()).sum::<u64>() > 0,
        "nothing was renewed"
    );
}

/// Uploading and downloading are learnt apart, and each is then run again from the same state.
fn is_learnt(client: &Client) {
    let sandbox = sandbox();
    let stored = sandbox.r2.root.join("backups/jobs");
    let learn = |task: &str, file: &str| {
        exec(&sandbox, &format!("learn ceiling.toml --trace -o {file}"), task).ok();
        assert!(!sandbox.read(file).contains("INCOMPLETE"), "{}", sandbox.read(file));
    };
    let under = |file: &str, task: &str| exec(&sandbox, &format!("exec {file} --gateway --trace"), task);

    client.prepare(&sandbox);
    learn(&client.up, "up.toml");
    std::fs::remove_dir_all(&stored).unwrap();
    client.prepare(&sandbox);
    under("up.toml", &client.up).ok();

    learn(&client.down, "down.toml");
    assert_came_back(&sandbox);
    under("down.toml", &client.down).ok();
    assert_came_back(&sandbox);

    let before = Sandbox::files_under(&stored);
    sandbox.r2.take_requests();
    let outside = under("up.toml", &format!("TO=jobs/other/; {}", client.up));
    assert!(sandbox.r2.take_requests().iter().any(|seen| seen.status == 403), "{outside:?}");
    assert!(before == Sandbox::files_under(&stored), "a key outside the learnt policy was written");
    sandbox.run("can down.toml GetObject nightly/db-01.sql").exits(1).prints("denied");
}

macro_rules! clients {
    ($($name:ident, $needs:literal, $client:expr;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            #[ignore = $needs]
            fn outlasts_a_ttl_of_five_seconds() {
                outlasts_its_ttl(&$client);
            }

            #[test]
            #[ignore = $needs]
            fn runs_again_under_what_was_learnt_and_no_further() {
                is_learnt(&$client);
            }
        }
    )*};
}

const S3CMD: &str = "s3cmd --no-ssl --host ${AWS_ENDPOINT_URL#http://} --host-bucket= --region auto";

clients! {
    aws_cli, "needs the AWS CLI", Client::new("aws s3 sync folder s3://backups/$TO", "aws s3 sync s3://backups/$TO back");
    debians_rclone, "needs Debian 12's rclone", Client::rclone("rclone");
    current_rclone, "needs rclone 1.75 or later, as rclone-current", Client::rclone("rclone-current");
    s5cmd, "needs s5cmd", Client::new("s5cmd sync folder/ s3://backups/$TO", "s5cmd cp \"s3://backups/$TO*\" back/");
    s3cmd, "needs s3cmd", Client::new(
        &format!("{S3CMD} --multipart-chunk-size-mb 5 sync folder/ s3://backups/$TO"),
        &format!("mkdir back; {S3CMD} sync s3://backups/$TO back/"),
    );
    restic, "needs restic", Client::restic();
    boto3, "needs python3 with boto3", Client::python("boto3");
    debians_boto3, "needs Debian 12's python3-boto3", Client::script(&format!("/usr/bin/python3 '{}' boto3", fixture("clients/transfer.py")));
    obstore, "needs python3 with obstore", Client::python("obstore");
    pyarrow, "needs python3 with pyarrow", Client::python("pyarrow");
    duckdb, "needs python3 with duckdb", Client::python("duckdb");
    javascript_sdk, "needs node with the AWS SDK", Client::javascript("node");
    bun, "needs bun", Client::javascript("bun");
}

#[test]
#[ignore = "needs the AWS CLI"]
fn a_sync_learns_its_folder_with_no_read_and_no_delete() {
    let sandbox = sandbox();
    std::fs::remove_file(sandbox.home.join("folder/large.bin")).unwrap();

    let ran = sandbox.run("learn ceiling.toml -- aws s3 sync folder s3://backups/site/v2/").ok();
    let ran = ran.says("upload:").prints("a larger file would need the multipart actions");
    let claims = sandbox.pipe("mint -", &ran.out).claims();
    assert_eq!(claims["actions"], serde_json::json!(["ListObjectsV2", "PutObject"]));
    assert_eq!(claims["paths"], serde_json::json!({ "prefixPaths": ["site/v2/"], "objectPaths": [] }));
}

const DATASET: &str = "import os, pyarrow, pyarrow.fs, pyarrow.parquet
s3 = pyarrow.fs.S3FileSystem(endpoint_override=os.environ['AWS_ENDPOINT_URL'])
table = pyarrow.table({'kind': ['a', 'b'], 'n': [1, 2]})
pyarrow.parquet.write_to_dataset(table, 'backups/lake', partition_cols=['kind'], filesystem=s3)";

#[test]
#[ignore = "needs python3 with pyarrow"]
fn the_probe_that_a_dataset_needs_is_learnt() {
    let multipart = "CreateMultipartUpload,UploadPart,CompleteMultipartUpload,AbortMultipartUpload";
    let r2 = Mock::start(with_folder_markers);
    let sandbox = sandbox().with_s3(&r2);
    sandbox.write("dataset.py", DATASET);

    let ceiling =
        format!("--bucket backups --action HeadBucket,HeadObject,ListObjectsV2,PutObject,{multipart}");
    exec(&sandbox, &format!("learn {ceiling} -o learnt.toml"), "python3 dataset.py").ok();
    exec(&sandbox, "exec learnt.toml --gateway", "python3 dataset.py").ok();

    let without_the_probe = format!("exec learnt.toml --gateway --action HeadObject,PutObject,{multipart}");
    exec(&sandbox, &without_the_probe, "python3 dataset.py").exits(1).says("HeadBucket");
}

/// The stand-in has no folder markers. This takes everything, except a HeadBucket that the token does not name.
fn with_folder_markers(request: &Received) -> Reply {
    let actions = claims_in(&request.headers["x-amz-security-token"])["actions"].to_string();
    let is_on_bucket = request.target.trim_end_matches('/') == "/backups";

    match request.method.as_str() {
        "HEAD" if is_on_bucket => Reply::new(if actions.contains("HeadBucket") { 200 } else { 403 }, ""),
        "HEAD" => Reply::new(404, ""),
        "POST" if request.query("uploadId").is_none() => {
            Reply::new(200, "<Started><UploadId>1</UploadId></Started>")
        }
        "POST" => {
            Reply::new(200, "<CompleteMultipartUploadResult><ETag>1</ETag></CompleteMultipartUploadResult>")
        }
        _ => Reply::new(200, "").header("ETag", "1"),
    }
}

const EMPTY_THEN_FULL: &str = "import boto3, io, os
s3 = boto3.client('s3', endpoint_url=os.environ['AWS_ENDPOINT_URL'])
for body in [b'', b'precious']:
    s3.put_object(Bucket='website', Key='public/a', Body=io.BytesIO(body))";

#[test]
#[ignore = "needs the AWS CLI, and Debian 12's python3-boto3"]
fn a_file_after_an_empty_one_is_not_taken_for_stored_when_it_is_not() {
    let r2 = Mock::start(|request| Reply::new(if request.body.is_empty() { 200 } else { 503 }, ""));
    let sandbox = Sandbox::new().with_s3(&r2).with("AWS_MAX_ATTEMPTS", "1");
    sandbox.write(".aws/config", "[default]\ns3 =\n  max_concurrent_requests = 1\n");
    sandbox.write("folder/a", "");
    sandbox.write("folder/b", "precious");
    sandbox.write("put.py", EMPTY_THEN_FULL);

    for client in ["aws s3 mv --recursive folder s3://website/public/", "/usr/bin/python3 put.py"] {
        exec(&sandbox, "exec example:publish-site --gateway", client).exits(1).says("(503)");
    }
    assert_eq!((sandbox.has("folder/a"), sandbox.read("folder/b").as_str()), (false, "precious"));
}

#[test]
#[ignore = "needs rclone, and rclone 1.75 or later as rclone-current"]
fn the_backup_example_serves_a_file_of_which_only_the_time_has_changed() {
    for rclone in ["rclone", "rclone-current"] {
        let copy = format!("{rclone} copy folder/inner r2:backups/nightly/");
        let script = format!("{copy}; touch -d 2020-01-01 folder/inner/*; {copy}");
        exec(&sandbox(), "exec example:sync-backup --gateway --trace", &script)
            .ok()
            .says("CopyObject backups/nightly/page.html");
    }
}

#[test]
#[ignore = "needs rclone"]
fn rclone_takes_a_narrower_mint_inside_exec() {
    let sandbox = sandbox().with("FILE", "r2:backups/nightly/db-01.sql");
    sandbox.pipe("login prod --store file", [ACCOUNT_ID, ACCESS_KEY_ID, SECRET].join("\n")).ok();

    let script = r#"eval "$(r2mint mint ceiling.toml --scope object-read-only)"; rclone cat $FILE; rclone deletefile $FILE"#;
    for flags in ["", " --gateway"] {
        exec(&sandbox, &format!("exec ceiling.toml{flags}"), script).prints("db-01.sql").says("AccessDenied");
    }
}

#[test]
#[ignore = "needs node with the AWS SDK"]
fn the_javascript_sdk_works_where_fips_was_asked_for() {
    let by_config = sandbox();
    by_config.write(".aws/config", "[default]\nuse_fips_endpoint = true\nuse_dualstack_endpoint = true\n");

    for sandbox in [sandbox().with("AWS_USE_FIPS_ENDPOINT", "true"), by_config] {
        exec(&sandbox, "exec ceiling.toml --gateway", &Client::javascript("node").up).ok();
    }
}

#[test]
#[ignore = "needs python3 with boto3 and python-dotenv"]
fn a_job_that_loads_a_dotenv_with_the_parents_keys_stays_inside_the_policy() {
    let sandbox = sandbox();
    sandbox.write(".env", format!("AWS_ACCESS_KEY_ID={ACCESS_KEY_ID}\nAWS_SECRET_ACCESS_KEY={SECRET}\n"));
    let job = "import boto3, dotenv, sys
dotenv.load_dotenv('.env')
boto3.client('s3').put_object(Bucket='backups', Key=sys.argv[1], Body=b'')";
    sandbox.write("job.py", job);

    let exec = "exec --bucket backups --action PutObject --prefix in/ --gateway -- python3 job.py";
    sandbox.run(&format!("{exec} in/a")).ok();
    sandbox.run(&format!("{exec} out/a")).exits(1).says("AccessDenied");
}
