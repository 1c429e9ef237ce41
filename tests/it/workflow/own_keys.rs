//! A job under `exec` runs beside files that hold the parent's keys, and still has only its policy.

use crate::support::gate::between;
use crate::support::*;

const DOTENVS: [&str; 4] = [
    "AWS_PROFILE=r2\nAWS_DEFAULT_PROFILE=r2",
    "AWS_PROFILE=r2\nAWS_SHARED_CREDENTIALS_FILE=.aws/credentials\nAWS_CONFIG_FILE=.aws/config",
    "S3_ACCESS_KEY_ID={id}\nS3_SECRET_ACCESS_KEY={secret}\nS3_SESSION_TOKEN=\nAWS_ACCESS_KEY={id}\nAWS_SECRET_KEY={secret}",
    "AWS_ACCESS_KEY_ID={id}\nAWS_SECRET_ACCESS_KEY={secret}\nAWS_IGNORE_CONFIGURED_ENDPOINT_URLS=true",
];

fn beside_the_parents_keys() -> Sandbox {
    let sandbox = Sandbox::new().with("RCLONE_RETRIES", "1").with("RCLONE_LOW_LEVEL_RETRIES", "1");
    let (url, host) = (&sandbox.r2.url, sandbox.r2.url.trim_start_matches("http://"));
    let keys = format!("aws_access_key_id = {ACCESS_KEY_ID}\naws_secret_access_key = {SECRET}\n");
    sandbox.write(".aws/credentials", format!("[default]\n{keys}[r2]\n{keys}"));
    sandbox.write(
        ".aws/config",
        format!("[default]\nignore_configured_endpoint_urls = true\n[profile r2]\nendpoint_url = {url}\n"),
    );
    sandbox.write(".s3cfg", format!(
        "[default]\naccess_key = {ACCESS_KEY_ID}\nsecret_key = {SECRET}\nhost_base = {host}\nhost_bucket = {host}\nuse_https = False\n"
    ));
    let remote = format!("type = s3\nprovider = Cloudflare\nendpoint = {url}\nno_check_bucket = true\n");
    let own = format!("{remote}access_key_id = {ACCESS_KEY_ID}\nsecret_access_key = {SECRET}\n");
    let remotes = format!("[r2]\n{remote}env_auth = true\nprofile = r2\n[mine]\n{own}");
    sandbox.write(".config/rclone/rclone.conf", remotes);
    sandbox.write("file", "mine");
    std::os::unix::fs::symlink(fixture("node_modules"), sandbox.home.join("node_modules")).unwrap();
    sandbox
}

/// `upload` writes `$BUCKET/$KEY`. Returns whether it works inside the policy.
fn is_confined(sandbox: &Sandbox, flags: &str, upload: &str) -> bool {
    let uploads = |bucket: &str, key: &str| {
        let policy = "--bucket backups --scope object-read-write --prefix out/";
        sandbox.write("job.sh", format!("export BUCKET={bucket} KEY={key}\n{upload}"));
        sandbox.run(&format!("exec {policy} {flags}-- sh job.sh"));
        std::fs::remove_file(sandbox.r2.root.join(bucket).join(key)).is_ok()
    };
    assert!(!uploads("media", "intruder"), "{upload}");
    uploads("backups", "out/a")
}

#[test]
#[ignore = "needs node with the AWS SDK, bun, and python3 with boto3 and python-dotenv"]
fn a_dotenv_loader_brings_no_keys_back() {
    let sandbox = beside_the_parents_keys();
    sandbox.write(
        "up.mjs",
        "import { S3Client, PutObjectCommand } from '@aws-sdk/client-s3';\n\
        const { BUCKET: Bucket, KEY: Key } = process.env;\n\
        await new S3Client({ forcePathStyle: true }).send(new PutObjectCommand({ Bucket, Key, Body: 'x' }));",
    );
    let node = "node --env-file=.env up.mjs";
    let bun = "bun -e 'await Bun.s3.write(process.env.KEY, `x`, { bucket: process.env.BUCKET })'";
    let python = "python3 -c \"import dotenv, boto3; dotenv.load_dotenv('.env'); \
        boto3.client('s3').put_object(Bucket='$BUCKET', Key='$KEY')\"";

    for dotenv in DOTENVS {
        sandbox.write(".env", dotenv.replace("{id}", ACCESS_KEY_ID).replace("{secret}", SECRET));
        assert!(is_confined(&sandbox, "", python) && is_confined(&sandbox, "", bun), "{dotenv}");
        // The JavaScript SDK takes no keys from the environment once a profile is named.
        assert_eq!(is_confined(&sandbox, "", node), !dotenv.contains("PROFILE"), "{dotenv}");
    }
}

#[test]
#[ignore = "needs s3cmd, the AWS CLI, Debian 12's rclone, and rclone 1.75 or later as rclone-current"]
fn a_clients_own_config_brings_no_keys_back() {
    let sandbox = beside_the_parents_keys();
    let config = ".config/rclone/rclone.conf";
    for (flags, own) in [("", "mine"), ("--gateway ", "mine"), ("", "my-r2")] {
        sandbox.write(config, sandbox.read(config).replace("mine", own));
        assert!(is_confined(&sandbox, flags, "s3cmd put file s3://$BUCKET/$KEY"), "{flags}");
        assert!(is_confined(&sandbox, flags, "aws s3 cp file s3://$BUCKET/$KEY"), "{flags}");
        assert!(!is_confined(&sandbox, flags, "aws --profile r2 s3 cp file s3://$BUCKET/$KEY"), "{flags}");
        for rclone in ["rclone", "rclone-current"] {
            let upload =
                |remote| is_confined(&sandbox, flags, &format!("{rclone} copyto file {remote}:$BUCKET/$KEY"));
            assert_eq!(["r2", own].map(upload), [true, own == "mine"], "{rclone} {flags}");
        }
    }
}

#[test]
fn a_variable_that_a_dotenv_would_fill_with_the_secret_is_blank_and_no_copy_stays() {
    let sandbox = beside_the_parents_keys();
    sandbox.write(
        ".env.local",
        format!("export STORAGE_SECRET='{SECRET}'\nR2_SECRET_ACCESS_KEY=another\nPORT=1"),
    );
    sandbox.write("job.sh", "env; cat $AWS_CONFIG_FILE $AWS_SHARED_CREDENTIALS_FILE $S3CMD_CONFIG");

    for flags in ["", "--gateway "] {
        let ran = sandbox.run(&format!("exec example:drop-box {flags}-- sh job.sh")).ok();
        let ran = ran.prints("STORAGE_SECRET=\n").prints("R2_SECRET_ACCESS_KEY=\n").prints("[profile r2]");
        assert!(!ran.out.contains(SECRET) && !ran.out.contains("\nPORT="));
        assert!(!std::path::Path::new(&between(&ran.out, "S3CMD_CONFIG=", '\n')).parent().unwrap().exists());
    }
}

#[test]
fn a_job_that_outlasts_its_credential_is_told_so_once() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("exec example:drop-box --ttl 1s -- sleep 1.5").ok().says("exec --gateway");
    assert_eq!(ran.err.matches("credential expired").count(), 1);
    assert!(!sandbox.run("exec example:drop-box -- true").ok().err.contains("expired"));
}

#[test]
#[cfg(target_os = "linux")]
fn the_process_that_waits_for_the_job_has_no_secret_either() {
    let ran =
        Sandbox::new().run_words(&["exec", "example:drop-box", "--", "sh", "-c", "cat /proc/$PPID/environ"]);
    assert!(!ran.ok().prints("AWS_SESSION_TOKEN").out.contains(SECRET));
}
