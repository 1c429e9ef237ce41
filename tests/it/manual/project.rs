//! A reader's folder, with the files and programs that the manual takes for granted.

use crate::support::*;

const OWN_POLICIES: [&str; 6] = [
    "backup.toml",
    "policies/backup.toml",
    "policies/browse-folder.toml",
    "policies/uploads.toml",
    "policies/user-folder.toml",
    "policies/x.toml",
];

/// What must have happened before a command that holds these words.
const EARLIER_STEPS: [(&str, &str); 17] = [
    ("base/policies", "mkdir base && cp -R policies base"),
    (
        "git show",
        "git init -qb main && git add . && git -c user.name=t -c user.email=t@example.com commit -qm c",
    ),
    ("--profile prod", "r2mint login prod --env-file .env --store file"),
    ("--set-default prod", "r2mint login prod --env-file .env --store file"),
    ("logout prod", "r2mint login prod --env-file .env --store file"),
    ("--check signer.ts", "r2mint signer example:user-folder -o signer.ts"),
    ("--check src/", "r2mint signer example:user-folder -o src/signer.ts"),
    ("nightly.toml --add", "r2mint learn everything.toml -o nightly.toml -- ./backup.sh"),
    ("rotate prod", "r2mint login prod --env-file .env --store file"),
    ("r2mint revoke", "r2mint mint example:drop-box --for ana@example.com --revocable > leaked.txt"),
    (
        "3f9a1c0be27d",
        r#"R2MINT_CONFIG_DIR=other r2mint mint example:drop-box --revocable && R2MINT_CONFIG_DIR=other r2mint history --json |
        sed 's/"fingerprint": "[^"]*"/"fingerprint": "3f9a1c0be27d"/' | r2mint history --import -"#,
    ),
    ("--import laptop.json", "r2mint history --json > laptop.json"),
    ("--bucket uploads -- ./job.sh", "printf '#!/bin/sh\\nr2mint verify example:drop-box' > job.sh"),
    ("token-value.txt", "echo $CLOUDFLARE_API_TOKEN > token-value.txt"),
    ("token.txt", "r2mint mint example:drop-box > token.txt"),
    ("completions fish", "mkdir -p .config/fish/completions"),
    ("${fpath", "mkdir functions && echo 'fpath=(~/functions $fpath)' > .zshenv"),
];

fn write_policies(sandbox: &Sandbox) {
    for name in OWN_POLICIES {
        let example = if name.contains("user-folder") { "user-folder" } else { "browse-folder" };
        sandbox.write(name, std::fs::read(fixture(&format!("../policies/{example}.toml"))).unwrap());
    }
    sandbox.write("everything.toml", "bucket = 'backups'\nscope = 'object-read-write'\n");
}

fn write_keys(sandbox: &Sandbox) {
    let variables = format!(
        "R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={SECRET}\n"
    );
    sandbox.write(".env", &variables);
    sandbox.write(".dev.vars", &variables);
    sandbox.write("secret.txt", SECRET);

    let endpoint = format!("https://{ACCOUNT_ID}.r2.cloudflarestorage.com");
    let keys = format!("access_key_id = {ACCESS_KEY_ID}\nsecret_access_key = {SECRET}");
    let remote = format!("[r2]\ntype = s3\nprovider = Cloudflare\n{keys}\nendpoint = {endpoint}\n");
    sandbox.write(".config/rclone/rclone.conf", remote);
}

fn write_programs(sandbox: &Sandbox) {
    for (name, script) in [
        ("bin/op", "cat ~/secret.txt"),
        ("bin/gh", "grep -c R2_"),
        ("job.sh", "aws s3 cp s3://media/photos/cat.jpg . && aws s3 cp cat.jpg s3://uploads/inbox/"),
        ("backup.sh", "aws s3 cp scan.pdf s3://backups/nightly/"),
    ] {
        sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
        sandbox.set_mode(name, 0o755);
    }
}

pub fn prepared_for(line: &str) -> Sandbox {
    let sandbox = Sandbox::new().managing_tokens().with("SHELL", "/bin/sh");
    let path = format!("{}/bin:{}", sandbox.home.display(), sandbox.variables["PATH"]);
    let sandbox = sandbox.with("PATH", &path);

    write_policies(&sandbox);
    write_keys(&sandbox);
    write_programs(&sandbox);
    sandbox.write("users.csv", "user\n42\n43\n");
    sandbox.write(
        "requests.jsonl",
        r#"{"action":"GetObject","bucket":"backups","key":"nightly/a","status":200}"#,
    );
    for name in ["dist/index.html", "dist/about.html", "src/main.ts", "scan.pdf"] {
        sandbox.write(name, name);
    }
    sandbox.r2.put("my-bucket/photos/cat.jpg", b"cat").unwrap();

    for (_, step) in EARLIER_STEPS.iter().filter(|(words, _)| line.contains(words)) {
        sandbox.shell(step).ok();
    }

    if line == "r2mint inspect" {
        let minted = sandbox.run("mint example:drop-box").ok().out;
        return sandbox.with("AWS_SESSION_TOKEN", token_in(&minted));
    }
    sandbox
}

/// There is no keychain here, so `login` asks before it writes a secret to a file.
pub fn answer_login(terminal: &mut Pty, line: &str) {
    let consent = ("0600", "y");
    let [account, key, secret] =
        [("Account ID", ACCOUNT_ID), ("Access key", ACCESS_KEY_ID), ("Secret access", SECRET)];

    let dialogue = if line.contains("--store file") {
        vec![]
    } else if line.contains("--env-file") {
        vec![consent]
    } else if line.contains("--secret-command") {
        vec![account, key]
    } else {
        vec![consent, account, key, secret, ("optional", "")]
    };

    for (question, answer) in dialogue {
        terminal.sees(question);
        terminal.enter(answer);
    }
}
