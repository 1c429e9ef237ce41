//! `login`, `profiles` and `logout`.

use crate::support::*;
use serde_json::json;

fn three_lines(secret: &str) -> String {
    format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{secret}\n")
}

#[test]
fn without_a_keychain_a_file_needs_consent() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.pipe("login prod", three_lines(SECRET)).exits(3).says("no keychain").says("--store file");
    assert!(!sandbox.has("config"));

    sandbox.pipe("login prod --store file", three_lines(SECRET)).ok();
    assert_eq!((sandbox.mode("config/secrets/prod"), sandbox.mode("config/secrets")), (0o600, 0o700));
    assert!(sandbox.read("config/config.toml").starts_with("version = 1"));
    sandbox.run("verify example:browse-folder").ok();
    sandbox.run("profiles").ok().prints("prod (default)");

    sandbox.set_mode("config/secrets/prod", 0o644);
    sandbox.run("mint example:drop-box").refuses("chmod 600");
    sandbox.run("logout").ok();
    assert!(!sandbox.has("config/secrets/prod"));
    sandbox.run("mint example:drop-box --profile prod").refuses("no profile named");
}

#[test]
fn login_asks_masked_and_converts_a_token_value_after_asking() {
    let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
    let mut login = sandbox.in_terminal(BINARY, &["login", "eu"]);
    let url = format!("https://{ACCOUNT_ID}.eu.r2.cloudflarestorage.com/logs");
    for (question, answer) in [
        ("0600", "y"),
        ("Account ID", &url),
        ("Access key", ACCESS_KEY_ID),
        ("Secret access", API_TOKEN),
        ("optional", ""),
        ("Convert it", "y"),
    ] {
        login.sees(question);
        login.enter(answer);
    }
    assert_eq!(login.exit_code(), 0);
    assert!(!login.raw().contains(&API_TOKEN[..8]) && !login.is_raw());
    assert_eq!(sandbox.read("config/secrets/eu"), sha256_hex(API_TOKEN));
    assert_eq!(
        sandbox.run("mint example:drop-box").claims()["aud"],
        format!("{ACCOUNT_ID}.eu.r2.cloudflarestorage.com")
    );
    sandbox.pipe("login other --store file", three_lines(API_TOKEN)).refuses("--convert-token");
}

#[test]
fn a_secret_can_come_from_a_command() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("vault", format!("{SECRET}\nnotes, as pass keeps them\n"));
    let login = |command: &str| {
        sandbox.run_words(&[
            "login",
            "--account",
            ACCOUNT_ID,
            "--access-key-id",
            ACCESS_KEY_ID,
            "--secret-command",
            command,
        ])
    };
    login(&format!("echo {SECRET}")).refuses("holds the secret itself");
    login("cat vault").ok();
    sandbox.pipe("verify -", "bucket = 'media'\nscope = 'object-read-only'").ok();
    assert!(!sandbox.has("config/secrets"));
    sandbox.shell("rm vault").ok();
    sandbox
        .run("mint example:drop-box")
        .exits(3)
        .says("No such file")
        .says("profile default: the secret command failed");
}

#[test]
fn parents_are_taken_in_the_stated_order() {
    let sandbox = Sandbox::new();
    let [first, second, in_file] = ["1", "2", "3"].map(|digit| digit.repeat(32));
    let variables = |id: &str| {
        format!("R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={id}\nR2_SECRET_ACCESS_KEY={SECRET}\n")
    };
    sandbox.pipe("login first --store file", variables(&first)).ok();
    sandbox.pipe("login second --store file", variables(&second)).ok();
    sandbox.write("keys.env", variables(&in_file));
    let issuer = |sandbox: &Sandbox, flags: &str| {
        sandbox.run(&format!("mint example:drop-box {flags}")).claims()["iss"].clone()
    };
    assert!(issuer(&sandbox, "--demo").as_str().unwrap().starts_with("de30"));
    assert_eq!(issuer(&sandbox, "--profile second"), second);
    assert_eq!(issuer(&sandbox, "--env-file keys.env"), in_file);
    assert_eq!(issuer(&sandbox, ""), ACCESS_KEY_ID);
    let sandbox = sandbox.without_parent();
    assert_eq!(issuer(&sandbox, ""), first);
    sandbox.run("profiles --set-default second").ok();
    assert_eq!(issuer(&sandbox, ""), second);
    sandbox.run("logout second").ok();
    sandbox.run("mint example:drop-box").refuses("no parent token");
}

#[test]
fn processes_that_change_the_config_at_once_all_succeed() {
    let sandbox = Sandbox::new();
    sandbox.write("config/config.toml", "# mine\nclipboard_clear = \"30s\"\n");
    sandbox.write("keys", three_lines(SECRET));
    sandbox.shell("for i in $(seq 12); do r2mint login p$i --store file < keys & done; wait").ok();
    assert_eq!(sandbox.run("profiles --json").json().as_array().unwrap().len(), 12);
    assert!(sandbox.read("config/config.toml").starts_with("# mine\nclipboard_clear = \"30s\"\n"));
}

#[test]
fn comments_spellings_and_line_ends_outlast_every_change() {
    let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
    let config = format!(
        "# top\nversion = 1 # format\n# usual\ndefault_profile = 'prod' # for now\n\n\
         # production\n[profiles.prod] # careful\n# whose\nAccount_ID = '{ACCOUNT_ID}' # finance\n\
         access_key_id = '{}' # rolled in May\n# vault\nsecret_command = 'false' # slow\n\n\
         # staging\n[profiles.stage]\naccount_id = '{ACCOUNT_ID}'\naccess_key_id = '{ACCESS_KEY_ID}' # shared\n\
         secret_command = 'false'\n# end\n",
        "1".repeat(32)
    );
    sandbox.write("config/config.toml", config.replace('\n', "\r\n"));
    let comments = || config.lines().filter_map(|line| Some(&line[line.find('#')?..]));

    sandbox.pipe("login prod --store file", three_lines(SECRET)).ok();
    let kept = format!(
        "# whose\r\nAccount_ID = '{ACCOUNT_ID}' # finance\r\naccess_key_id = \"{ACCESS_KEY_ID}\" # rolled"
    );
    assert!(sandbox.read("config/config.toml").contains(&kept));

    for change in ["profiles", "profiles --set-default stage", "logout stage", "logout prod"] {
        sandbox.run(change).ok();
        let text = sandbox.read("config/config.toml");
        assert!(comments().all(|comment| text.contains(&format!("{comment}\r\n"))), "{change}: {text}");
    }
}

#[test]
fn a_profile_is_saved_into_any_toml_layout() {
    let fields = [("account_id", ACCOUNT_ID), ("access_key_id", ACCOUNT_ID), ("secret_command", "false")];
    let inline = fields.map(|(key, value)| format!("{key} = '{value}'")).join(", ");
    let dotted = fields.map(|(key, value)| format!("profiles.prod.{key} = '{value}'\n")).concat();
    for config in [
        format!("profiles = {{ prod = {{ {inline} }} }}"),
        format!("[profiles]\nprod = {{ {inline} }}"),
        dotted,
    ] {
        let sandbox = Sandbox::new().without_parent();
        sandbox.write("config/config.toml", [b"# caf\xe9\n", config.as_bytes()].concat());
        for name in ["prod", "second"] {
            sandbox.pipe(&format!("login {name} --store file"), three_lines(SECRET)).ok();
            assert_eq!(
                sandbox.run(&format!("mint example:drop-box --profile {name}")).claims()["iss"],
                ACCESS_KEY_ID
            );
        }
        assert!(sandbox.read("config/config.toml").contains("# caf\u{fffd}\n"));
        let in_trash = Sandbox::files_under(&sandbox.home.join("config/trash"));
        assert!(in_trash.values().next().unwrap().starts_with(b"# caf\xe9\n"));
    }
}

#[test]
fn a_config_that_cannot_be_looked_at_is_not_taken_for_none() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.shell("ln -s config config").ok();
    for command in ["profiles", "history", "mint example:drop-box --demo"] {
        sandbox.run(command).exits(3).says("cannot be read");
    }
}

#[test]
fn a_broken_or_newer_config_is_named_and_left_alone() {
    let sandbox = Sandbox::new();
    for (config, cause) in
        [("version = 2\nnew = 1", "newer r2mint"), ("\nhistroy = false", "config.toml:2: unknown key")]
    {
        sandbox.write("config/config.toml", config);
        sandbox.pipe("login --store file", three_lines(SECRET)).refuses(cause);
        sandbox.run("mint example:drop-box").refuses(cause);
        assert_eq!(sandbox.read("config/config.toml"), config);
    }
    sandbox.write("config/config.toml", "default_profile = 'gone'");
    sandbox.run("profiles").ok().says("no profile named \"gone\"");
    sandbox.run("login ../escape").refuses("cannot name a profile");
}

#[test]
#[ignore = "needs gnome-keyring, dbus-run-session and secret-tool"]
fn the_secret_lives_in_a_real_secret_service() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("keys", three_lines(SECRET));
    let script = "set -e
        echo made-up | gnome-keyring-daemon --unlock --components=secrets > /dev/null
        r2mint login prod < keys
        rm keys
        secret-tool search service r2mint > stored 2>&1
        r2mint verify example:browse-folder --json > verified
        r2mint profiles --json > listed
        r2mint logout prod
        secret-tool search service r2mint > left 2>&1";
    run(sandbox.command("dbus-run-session", &["--", "sh", "-c", script]), "").ok().says("is in the keychain");
    assert!(sandbox.read("stored").contains(SECRET) && !sandbox.read("left").contains(SECRET));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&sandbox.read("listed")).unwrap()[0]["secret"],
        json!("keychain")
    );
    assert!(sandbox.read("verified").contains("\"ok\": true") && !sandbox.has("config/secrets"));
}
