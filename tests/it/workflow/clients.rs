//! Real S3 clients do the task of each example policy on the stand-in, and are refused beyond it.

use crate::stand_in::{Conditions, Seen};
use crate::support::*;
use Client::*;

/// A space, a plus and letters beyond ASCII.
const ODD_NAME: &str = "été à Köln+2.txt";
const LARGE_BYTES: usize = 9 << 20;

#[derive(Clone, Copy, Debug)]
enum Client {
    AwsCli,
    Boto3,
    Aws4fetch,
    Rclone,
}

/// A client that holds credentials for one policy, loaded from its own format.
struct Holder<'a> {
    sandbox: &'a Sandbox,
    client: Client,
    bucket: String,
}

impl<'a> Holder<'a> {
    fn of(sandbox: &'a Sandbox, client: Client, policy: &str) -> Self {
        let (format, file) = match client {
            AwsCli => ("aws-profile", ".aws/config"),
            Boto3 => ("python", "snippet.py"),
            Aws4fetch => ("javascript", "client.mjs"),
            Rclone => ("rclone", ".config/rclone/rclone.conf"),
        };
        let mut text = sandbox.run(&format!("mint {policy} --ttl 5m --format {format}")).ok().out;
        let bucket = claims_in(&text)["bucket"].as_str().unwrap().to_owned();
        if let Aws4fetch = client {
            text += &std::fs::read_to_string(fixture("clients/aws4fetch_client.mjs")).unwrap();
            let _ = std::os::unix::fs::symlink(fixture("node_modules"), sandbox.home.join("node_modules"));
        }
        sandbox.write(file, text);
        Self { sandbox, client, bucket }
    }

    /// `get` and `put` use the file named `file`.
    fn run(&self, operation: &str, key: &str) -> Ran {
        let (s3, r2) = (format!("s3://{}/{key}", self.bucket), format!("r2:{}/{key}", self.bucket));
        let script = fixture("clients/boto3_client.py");
        let (program, arguments): (_, &[&str]) = match (self.client, operation) {
            (Boto3, _) => ("python3", &[&script, "snippet.py", operation, key, "file"]),
            (Aws4fetch, _) => ("node", &["client.mjs", operation, key, "file"]),
            (AwsCli, "get") => ("aws", &["s3", "cp", &s3, "file"]),
            (AwsCli, "put") => ("aws", &["s3", "cp", "file", &s3]),
            (AwsCli, "sync") => ("aws", &["s3", "sync", "folder", &s3]),
            (AwsCli, "delete") => ("aws", &["s3", "rm", &s3]),
            (AwsCli, _) => ("aws", &["s3", "ls", &s3]),
            (Rclone, "get") => ("rclone", &["copyto", &r2, "file"]),
            (Rclone, "put") => {
                ("rclone", &["copyto", "--ignore-times", "--s3-upload-cutoff=5M", "file", &r2])
            }
            (Rclone, "sync") => ("rclone", &["sync", "folder", &r2]),
            (Rclone, "delete") => ("rclone", &["deletefile", &r2]),
            (Rclone, _) => ("rclone", &["lsf", &r2]),
        };
        let mut command = self.sandbox.command(program, arguments);
        command.envs([("AWS_PROFILE", "r2"), ("RCLONE_RETRIES", "1"), ("RCLONE_LOW_LEVEL_RETRIES", "1")]);
        if let Boto3 | Rclone = self.client {
            command.env_remove("AWS_PROFILE");
        }
        run(command, "")
    }

    fn stored(&self, key: &str) -> Option<Vec<u8>> {
        std::fs::read(self.sandbox.r2.root.join(&self.bucket).join(key)).ok()
    }

    fn downloads(&self, key: &str) {
        let _ = std::fs::remove_file(self.sandbox.home.join("file"));
        self.run("get", key).ok();
        assert_eq!(Some(self.sandbox.read("file").into_bytes()), self.stored(key));
    }

    fn uploads(&self, key: &str, content: &[u8]) {
        self.sandbox.write("file", content);
        self.run("put", key).ok();
        assert!(self.stored(key).as_deref() == Some(content), "{key} differs");
    }

    /// The client fails, the server refused it, and nothing changed.
    #[track_caller]
    fn is_refused(&self, operation: &str, key: &str) {
        self.sandbox.write("file", "intruder");
        self.sandbox.r2.take_requests();
        let (before, ran) = (self.stored(key), self.run(operation, key));
        assert_ne!(ran.code, Some(0), "{:?} could {operation} {key}", self.client);
        assert!(self.sandbox.r2.take_requests().iter().any(|seen| seen.status == 403), "{ran:?}");
        assert_eq!((self.stored(key), self.sandbox.read("file").as_str()), (before, "intruder"));
    }

    fn is_refused_after_expiry(&self, operation: &str, key: &str) {
        self.sandbox.set_conditions(Conditions { clock_ahead_seconds: 301, ..Conditions::default() });
        self.is_refused(operation, key);
        self.sandbox.set_conditions(Conditions::default());
    }
}

fn does_every_example(client: Client) {
    let sandbox = &Sandbox::new();
    let odd = |folder: &str| format!("{folder}{ODD_NAME}");

    let holder = Holder::of(sandbox, client, "example:share-one-object");
    holder.downloads("2026/annual report.pdf");
    holder.is_refused("get", "2026/budget.xlsx");
    holder.is_refused("put", "2026/annual report.pdf");
    holder.is_refused_after_expiry("get", "2026/annual report.pdf");

    let holder = Holder::of(sandbox, client, "example:browse-folder");
    holder.run("list", "photos/").ok().prints("été à Köln+1.jpg");
    holder.downloads("photos/été à Köln+1.jpg");
    holder.is_refused("list", "photos-private/");
    holder.is_refused("delete", "photos/cat.jpg");
    holder.is_refused_after_expiry("list", "photos/");

    // rclone looks an object up before it uploads, which a drop box forbids.
    if !matches!(client, Rclone) {
        let holder = Holder::of(sandbox, client, "example:drop-box");
        holder.uploads(&odd("inbox/"), b"scan");
        holder.is_refused("put", "users/42/avatar.png");
        holder.is_refused("get", "inbox/scan-001.pdf");
        holder.is_refused_after_expiry("put", "inbox/late");
    }

    let holder = Holder::of(sandbox, client, "example:large-upload");
    sandbox.r2.take_requests();
    holder
        .uploads(&odd("video/raw/"), &(0..LARGE_BYTES).map(|index| (index % 251) as u8).collect::<Vec<_>>());
    assert_eq!(
        sandbox.r2.take_requests().iter().filter(|seen| seen.method == "POST").count(),
        2,
        "it must go in parts"
    );
    holder.is_refused("put", "video/final.mov");
    holder.is_refused("delete", &odd("video/raw/"));
    holder.is_refused_after_expiry("put", "video/raw/late");

    let holder = Holder::of(sandbox, client, "example:user-folder --var user=42");
    holder.uploads(&odd("users/42/"), b"mine");
    holder.downloads(&odd("users/42/"));
    holder.run("delete", &odd("users/42/")).ok();
    assert_eq!(holder.stored(&odd("users/42/")), None);
    holder.is_refused("get", "users/420/avatar.png");
    sandbox.write("file", vec![0; LARGE_BYTES]);
    assert_ne!(holder.run("put", "users/42/large").code, Some(0));
    let was_refused_parts = |seen: &Seen| (seen.method.as_str(), seen.status) == ("POST", 403);
    assert!(sandbox.r2.take_requests().iter().any(was_refused_parts), "multipart is not among its actions");
    holder.is_refused_after_expiry("get", "users/42/avatar.png");

    for (policy, prefix) in [("example:sync-backup", "nightly/"), ("example:publish-site", "public/")] {
        let holder = Holder::of(sandbox, client, policy);
        holder.uploads(&format!("{prefix}index.html"), b"new");
        if let AwsCli | Rclone = client {
            // Every stored file is in the folder too, since rclone's sync would delete the others.
            ["db-01.sql", "index.html", ODD_NAME]
                .iter()
                .for_each(|name| sandbox.write(&format!("folder/{name}"), "synced"));
            holder.run("sync", prefix).ok();
            assert_eq!(holder.stored(&odd(prefix)).unwrap(), b"synced");
        }
        holder.is_refused("put", "elsewhere");
        holder.is_refused_after_expiry("put", &format!("{prefix}late"));
    }
    Holder::of(sandbox, client, "example:sync-backup").is_refused("delete", "nightly/db-01.sql");
}

#[test]
#[ignore = "needs the AWS CLI"]
fn the_aws_cli() {
    does_every_example(AwsCli);
}

#[test]
#[ignore = "needs python3 with boto3"]
fn boto3() {
    does_every_example(Boto3);
}

#[test]
#[ignore = "needs node with aws4fetch"]
fn aws4fetch() {
    does_every_example(Aws4fetch);
}

#[test]
#[ignore = "needs rclone"]
fn rclone() {
    does_every_example(Rclone);
}

#[test]
#[ignore = "needs the AWS CLI, rclone and s5cmd"]
fn exec_serves_each_tool_whatever_the_users_own_setup() {
    let sandbox = Sandbox::new().with("AWS_SECURITY_TOKEN", "stale").with("AWS_PROFILE", "other");
    sandbox.write(".aws/credentials", "[default]\naws_access_key_id = mine\naws_secret_access_key = mine\n");
    sandbox.write(
        ".config/rclone/rclone.conf",
        "[r2]\ntype = s3\naccess_key_id = mine\nsecret_access_key = mine\n",
    );
    for flag in ["", "--gateway"] {
        for tool in
            ["aws s3 ls s3://media/photos/", "rclone lsf r2:media/photos/", "s5cmd ls s3://media/photos/"]
        {
            sandbox.run(&format!("exec example:browse-folder {flag} -- {tool}")).ok().prints("cat.jpg");
        }
    }
}

#[test]
#[ignore = "needs rclone, and rclone 1.75 or later as rclone-current"]
fn rclone_uses_the_policy_though_its_remote_names_a_profile() {
    let sandbox = Sandbox::new();
    let keys = format!("aws_access_key_id = {ACCESS_KEY_ID}\naws_secret_access_key = {SECRET}");
    sandbox.write("wide", format!("[wide]\n{keys}\n"));
    let remote = "[r2]\ntype = s3\nenv_auth = true\nprofile = wide\nshared_credentials_file = wide\n";
    sandbox.write(".config/rclone/rclone.conf", remote);

    for (flag, rclone) in
        ["", "--gateway"].into_iter().flat_map(|flag| [(flag, "rclone"), (flag, "rclone-current")])
    {
        let list = |folder| {
            sandbox.run(&format!("exec example:browse-folder {flag} -- {rclone} lsf r2:media/{folder}/"))
        };
        list("photos").ok().prints("cat.jpg");
        list("photos-private").says("AccessDenied");
    }
}

#[test]
#[ignore = "needs bun, and python3 with obstore"]
fn bun_and_obstore_get_the_credential_and_not_a_stale_one() {
    let sandbox = Sandbox::new().with("S3_ACCESS_KEY_ID", "stale").with("S3_SESSION_TOKEN", "stale");
    sandbox.write("cat.mjs", "console.log(await Bun.s3.file('photos/cat.jpg', { bucket: 'media' }).text())");
    sandbox.run("exec example:browse-folder -- bun cat.mjs").ok().prints("media/photos/cat.jpg");
    let in_a_shell = r#"eval "$(r2mint mint example:browse-folder)"; echo "${S3_ACCESS_KEY_ID-gone}""#;
    sandbox.shell(in_a_shell).ok().prints("gone");

    // The stand-in speaks plain HTTP.
    let (sandbox, script) = (sandbox.with("AWS_ALLOW_HTTP", "true"), fixture("clients/transfer.py"));
    let download = ["python3", &script, "obstore", "down", "back", "media", "photos/"];
    sandbox.run_words(&[&["exec", "example:browse-folder", "--"], &download[..]].concat()).ok();
    assert_eq!(sandbox.read("back/cat.jpg"), "media/photos/cat.jpg");
}

#[test]
#[ignore = "needs the AWS CLI and curl"]
fn a_link_that_is_presigned_for_the_gateway_works_until_it_expires() {
    let script = r#"curl -fsS "$(aws s3 presign 's3://media/photos/été à Köln+1.jpg')"
        link=$(aws s3 presign s3://media/photos/cat.jpg --expires-in 1)
        curl -s "$link&acl"; sleep 2; curl -s "$link" "#;
    let ran = Sandbox::new()
        .run_words(&["exec", "example:browse-folder", "--gateway", "--", "sh", "-ec", script])
        .ok();
    ran.prints("media/photos/été").prints("SignatureDoesNotMatch").prints("ExpiredRequest");
}

#[test]
#[ignore = "needs curl"]
fn curl_uses_presigned_urls() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "through a URL");
    let curl = |method: &str, flags: &str| {
        sandbox.shell(&format!(
            "curl -fsS {flags} \"$(r2mint presign example:publish-site 'public/{ODD_NAME}' --method {method})\""
        ))
    };
    curl("PUT", "-T file").ok();
    curl("GET", "").ok().prints("through a URL");
    curl("HEAD", "-I").ok().prints("content-length: 13");
    curl("GET", "-X DELETE").exits(22).says("403");
    curl("DELETE", "-X DELETE").ok();
    curl("GET", "").exits(22).says("404");
    sandbox.set_conditions(Conditions { clock_ahead_seconds: 700, ..Conditions::default() });
    curl("PUT", "-T file").exits(22).says("403");
}
