//! The parent's secret and API token appear nowhere, whatever is run and however it fails.

use crate::stand_in::Conditions;
use crate::support::*;

const CONSENTED_FILE: &str = "config/secrets/saved";

#[track_caller]
fn assert_clean(place: &str, text: &str) {
    assert!(!text.is_empty(), "{place} is empty, so it shows nothing about secrets");
    for secret in [SECRET, API_TOKEN] {
        let found = (0..secret.len() - 12).find(|&start| text.contains(&secret[start..start + 12]));
        assert_eq!(found, None, "a part of a secret is in {place}:\n{text}");
    }
}

fn assert_files_clean(sandbox: &Sandbox) {
    for (name, bytes) in Sandbox::files_under(&sandbox.home) {
        if name != CONSENTED_FILE && !name.starts_with("given/") {
            assert_clean(&name, &(name.clone() + &String::from_utf8_lossy(&bytes)));
        }
    }
}

#[test]
fn no_command_shows_or_stores_them() {
    let echoing = Mock::start(|request| {
        let said = format!("{SECRET} {}", request.headers["authorization"]);
        Reply::new(400, format!(r#"{{"errors":[{{"message":"{said}"}}]}}"#))
    });
    let sandbox = Sandbox::new().with_api(&echoing).with("COPIED", SECRET);
    let keys = format!(
        "R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={SECRET}\nCLOUDFLARE_API_TOKEN={API_TOKEN}\n"
    );
    sandbox.write("given/keys.env", &keys);
    sandbox.write("given/broken.env", format!("R2_SECRET_ACCESS_KEY=\"{SECRET}"));
    sandbox.write(
        "given/key.toml",
        format!("secret = '{SECRET}'\n{SECRET} = 1\nbucket = '{SECRET}'\nttl = '{API_TOKEN}'"),
    );
    sandbox.write(
        "given/path.toml",
        format!("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['a{SECRET}']"),
    );
    sandbox.write("given/rows.csv", format!("user\n{SECRET}\n{API_TOKEN}\n"));
    let lines = "login saved --store file --env-file given/keys.env | profiles | profiles --json | list | list --json
        | mint example:drop-box | mint example:drop-box --profile saved -f json | mint example:drop-box --via api | mint example:drop-box --profile SECRET
        | mint example:drop-box --env-file given/broken.env | mint given/keys.env | mint given/key.toml | mint given/path.toml
        | mint SECRET | mint example:drop-box SECRET | mint example:drop-box --secret=SECRET | mint example:drop-box --ttl TOKEN | mint example:drop-box --via SECRET
        | mint example:user-folder --var user=SECRET | mint example:user-folder --var user=TOKEN | mint example:user-folder --var SECRET
        | mint example:user-folder --each given/rows.csv | mint example:user-folder --each given/keys.env
        | check given | check given --json | can given/path.toml GetObject aSECRET | presign example:browse-folder photos/SECRET
        | presign example:browse-folder SECRET | presign example:browse-folder photos/a | verify example:drop-box --write | verify example:drop-box --via api
        | exec example:drop-box -- env | exec example:drop-box --gateway --profile saved -- env | exec example:drop-box -- SECRET
        | inspect | inspect SECRET | login x --account SECRET --store file | login SECRET | logout SECRET
        | history | history --json | completions bash | --help";
    for is_revoked in [false, true] {
        sandbox.set_conditions(Conditions { is_revoked, ..Conditions::default() });
        for line in lines.split('|') {
            let ran = sandbox.pipe(&line.replace("SECRET", SECRET).replace("TOKEN", API_TOKEN), &keys);
            assert!(matches!(ran.code, Some(0..=3 | 127)), "{line} ended with {:?}", ran.code);
            assert_clean(line, &(ran.out + &ran.err));
        }
    }
    assert!(sandbox.read(CONSENTED_FILE).contains(SECRET));
    assert!(sandbox.history_as_text().contains("example:drop-box"));
    sandbox.run("exec example:drop-box --profile saved -- env").ok().prints("AWS_SESSION_TOKEN=and0L");
    sandbox.run("mint example:drop-box --via api").exits(3).says("[hidden] Bearer [hidden]");
    assert_files_clean(&sandbox);
}

#[test]
fn the_builder_never_shows_or_stores_them_nor_hands_them_to_a_child() {
    let (sandbox, _api) = Sandbox::new().with_granting_api();
    sandbox.write("bin/tmux", "#!/bin/sh\n{ echo \"$@\"; env; } > \"$HOME/child\"\n");
    sandbox.set_mode("bin/tmux", 0o755);
    let path = format!("{}/bin:{}", sandbox.home.display(), sandbox.variables["PATH"]);
    let sandbox = sandbox.with("PATH", &path).with("TMUX", "stand-in");
    let mut builder = sandbox.builder("edit example:drop-box");
    for opener in ["3", "p", ":describe\r", "S", "L", ":try\r", "1\r"] {
        builder.press(opener).paste(&format!("a{SECRET}")).sees("it was not taken");
        builder.press(ESC).stops_seeing("it was not taken");
    }
    builder.press("3").command("connect").enter(SECRET).enter(API_TOKEN).sees("is not an ID");
    builder.press(ESC).stops_seeing("is not an ID");
    builder.command("connect").enter(SECRET).enter(SECRET).paste(SECRET).press(ENTER).sees("wrong length");
    builder.press(ESC).command("import").paste(SECRET).sees("no session token");
    builder.press(ESC).command("reveal").answer("mint and show").sees("and0L");
    builder.command("verify").sees("passed");
    builder.press(ESC).enter("c\x0f").command("route").enter("c").clipboard(1);
    builder.enter("S").sees("Saved");
    assert_eq!(builder.press("4→\x03").exit_code(), 0);
    assert_clean("the screen", &builder.raw());
    assert!(sandbox.read("child").contains("load-buffer"));
    assert_files_clean(&sandbox);
}

#[test]
fn debug_output_hides_them() {
    let parent = r2mint::credential::Parent::new(ACCOUNT_ID, ACCESS_KEY_ID, SECRET).unwrap();
    let policy = r2mint::policy::Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'").unwrap();
    let credential =
        parent.mint(&policy.fill(&Default::default()).unwrap(), std::time::SystemTime::now()).unwrap();
    let shown = format!("{parent:?} {credential:?}");
    assert_clean("Debug", &shown);
    assert!(shown.contains(ACCESS_KEY_ID) && shown.contains("[hidden]"), "{shown}");
    assert!(!shown.contains("and0L") && !shown.contains(credential.secret_access_key()));
}

#[test]
fn the_api_token_is_refused_in_a_path_wherever_it_is_kept() {
    let ids = format!("--account {ACCOUNT_ID} --access-key-id {ACCESS_KEY_ID} --store file");
    let logins = [
        format!("echo {SECRET} | r2mint login {ids} --api-token-command 'cat given/token'"),
        format!("r2mint login {ids} --convert-token < given/token"),
        format!("{{ echo {SECRET}; cat given/token; }} | r2mint login {ids}"),
    ];
    let mut sandboxes = Vec::from(logins.map(|login| {
        let sandbox = Sandbox::new().without_parent();
        sandbox.write("given/token", API_TOKEN);
        sandbox.shell(&login).ok();
        sandbox
    }));
    let in_environment = Sandbox::new().without_parent().with("CLOUDFLARE_API_TOKEN", API_TOKEN);
    in_environment.shell(&format!("echo {SECRET} | r2mint login {ids}")).ok();
    sandboxes.push(in_environment);

    for sandbox in sandboxes {
        for line in [
            "mint example:user-folder --var user=TOKEN",
            "presign example:browse-folder photos/a-TOKEN-b.jpg",
        ] {
            let ran = sandbox.run(&line.replace("TOKEN", API_TOKEN)).refuses("which the holder could read");
            assert_clean(line, &ran.err);
        }
        assert!(!sandbox.has("config/history.db"));

        let rows =
            sandbox.pipe("mint example:user-folder --each -", format!("user\n{API_TOKEN}\n42\n")).exits(2);
        let minted: Vec<bool> = rows.json_lines().iter().map(|row| row["sessionToken"].is_string()).collect();
        assert_eq!(minted, [false, true]);
    }
}

#[test]
fn the_secret_is_refused_in_capitals_cut_short_or_as_a_bucket() {
    let sandbox = Sandbox::new();
    for flag in [
        format!("--prefix {}/", SECRET.to_uppercase()),
        format!("--prefix {}/", &SECRET[1..]),
        format!("--bucket {}", &SECRET[..63]),
    ] {
        sandbox.run(&format!("mint example:drop-box {flag}")).refuses("which the holder could read");
    }
}

#[test]
fn a_commit_hash_or_a_long_name_is_no_secret() {
    let sandbox = Sandbox::new();
    for name in ["9fceb02d0ae598e95dc970b74767f19372d61af8", "QuarterlyReportForTheDirectorsDecember2026"] {
        sandbox.run(&format!("can example:drop-box PutObject inbox/{name}/a")).ok().prints(name);
        sandbox
            .run(&format!("mint example:drop-box --prefix builds/{name}"))
            .refuses(&format!("builds/{name}/"));
    }
}
