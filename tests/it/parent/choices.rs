//! What r2mint chooses on the operator's behalf is said, and a conflict is an error.

use crate::support::*;

const OTHER_ID: &str = "11111111111111111111111111111111";
const POLICY: &str = "bucket = 'mine'\nscope = 'object-read-only'";

fn with_default_profile() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.pipe("login prod --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}\n")).ok();
    sandbox
}

#[test]
fn blank_keys_never_hand_the_job_to_a_profile() {
    for names in [&["R2_ACCESS_KEY_ID", "R2_SECRET_ACCESS_KEY"][..], &["R2_PARENT_SECRET_ACCESS_KEY"]] {
        let sandbox = names.iter().fold(with_default_profile(), |sandbox, name| sandbox.with(name, " "));
        let ran = sandbox.run("mint example:drop-box").refuses("set but empty");
        assert!(names.iter().all(|name| ran.err.contains(name)), "{}", ran.err);
        sandbox.run("mint example:drop-box --profile prod").ok();
    }
}

#[test]
fn a_default_profile_beside_variables_of_another_account_or_host_is_refused() {
    let eu = format!("https://{ACCOUNT_ID}.eu.r2.cloudflarestorage.com");
    for (name, value) in [
        ("R2_ACCOUNT_ID", OTHER_ID),
        ("CLOUDFLARE_ACCOUNT_ID", OTHER_ID),
        ("CF_ACCOUNT_ID", OTHER_ID),
        ("R2_BUCKET_JURISDICTION", "eu"),
        ("R2_ENDPOINT", &eu),
        ("R2_JURISDICTION", "eu"),
    ] {
        with_default_profile()
            .with(name, value)
            .run("mint example:drop-box")
            .refuses(name)
            .says("--profile prod");
    }
    with_default_profile().with("R2_BUCKET_JURISDICTION", "europe").pipe("mint -", POLICY).refuses("europe");

    let unsurprising = with_default_profile().with("R2_ACCOUNT_ID", ACCOUNT_ID);
    assert_eq!(unsurprising.pipe("mint -", POLICY).ok().err, "");
}

#[test]
fn the_parents_own_names_win_over_an_applications_keys() {
    let sandbox = Sandbox::new().with("R2_ACCESS_KEY_ID", OTHER_ID).with("R2_SECRET_ACCESS_KEY", SECRET);
    let ran = sandbox.run("mint example:drop-box").says("R2_PARENT_ACCESS_KEY_ID is used");
    assert_eq!(ran.claims()["iss"], ACCESS_KEY_ID);
}

#[test]
fn two_accounts_two_hosts_or_two_parents_are_an_error() {
    let [host, eu] = ["", ".eu"].map(|place| format!("https://{ACCOUNT_ID}{place}.r2.cloudflarestorage.com"));
    for variables in [
        &[("CLOUDFLARE_ACCOUNT_ID", OTHER_ID)][..],
        &[("R2_BUCKET_JURISDICTION", "europe")],
        &[("R2_JURISDICTION", "eu"), ("R2_BUCKET_JURISDICTION", "us")],
        &[("R2_JURISDICTION", "eu"), ("R2_ENDPOINT", &host)],
        &[("R2_ENDPOINT", &host), ("R2_ENDPOINT_URL", &eu)],
        &[("R2_TEST_ENDPOINT", "http://r2.invalid")],
    ] {
        let sandbox =
            variables.iter().fold(Sandbox::new(), |sandbox, (name, value)| sandbox.with(name, value));
        sandbox.pipe("mint -", POLICY).refuses(variables.last().unwrap().0);
    }

    for flags in ["--demo --profile prod", "--profile prod --env-file none", "--demo --env-file none"] {
        with_default_profile().pipe(&format!("mint - {flags}"), POLICY).refuses("each choose a parent");
    }
}

#[test]
fn the_environment_may_name_a_jurisdiction() {
    let host = format!("{ACCOUNT_ID}.eu.r2.cloudflarestorage.com");
    for (name, value) in [("R2_JURISDICTION", "EU"), ("R2_ENDPOINT_URL", &host)] {
        let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]).with(name, value);
        assert_eq!(sandbox.run("mint example:drop-box").claims()["aud"], host);
    }

    let (sandbox, api) = Sandbox::new().with("R2_JURISDICTION", "eu").with_granting_api();
    sandbox.run("mint example:drop-box --via api").ok();
    assert_eq!(api.received()[0].headers["cf-r2-jurisdiction"], "eu");
}

#[test]
fn a_command_that_changes_profiles_refuses_a_flag_that_points_elsewhere() {
    let sandbox = with_default_profile();
    sandbox.write("keys.env", "");
    let before = Sandbox::files_under(&sandbox.home);
    for (line, cause) in [
        ("logout --demo", "--demo"),
        ("logout --env-file keys.env", "--env-file"),
        ("logout prod --profile test", "two profiles"),
        ("login prod --demo --store file", "--demo"),
        ("login prod --profile test --store file", "two profiles"),
        ("profiles --set-default prod --demo", "--demo"),
    ] {
        sandbox.pipe(line, format!("{ACCOUNT_ID}\n{OTHER_ID}\n{SECRET}\n")).refuses(cause);
    }
    assert_eq!(Sandbox::files_under(&sandbox.home), before);
}

#[test]
fn a_flag_that_is_not_used_is_named() {
    let sandbox = with_default_profile();
    for (line, flag) in [
        ("history --demo", "--demo"),
        ("profiles --profile prod", "--profile"),
        ("list --env-file none", "--env-file"),
        ("check example:drop-box --demo", "--demo"),
        ("can example:drop-box PutObject inbox/a --source b", "--source"),
    ] {
        sandbox.run(line).ok().says("warning: ").says(flag);
    }
}

#[test]
fn a_temporary_credential_is_no_parent() {
    const CAUSE: &str = "this is a temporary credential";
    let minter = Sandbox::new();
    let minted = minter.run("mint example:drop-box -f json").ok().json();
    let (secret, token) =
        (minted["secretAccessKey"].as_str().unwrap(), minted["sessionToken"].as_str().unwrap());

    for (name, value) in [("AWS_SESSION_TOKEN", token), ("R2_PARENT_SESSION_TOKEN", "opaque")] {
        let sandbox = Sandbox::new().with("R2_PARENT_SECRET_ACCESS_KEY", secret).with(name, value);
        sandbox.run("mint example:drop-box").refuses(CAUSE).says(name);
    }
    Sandbox::new().with("R2_PARENT_SECRET_ACCESS_KEY", token).run("mint example:drop-box").refuses(CAUSE);
    Sandbox::new().with("AWS_SESSION_TOKEN", token).run("mint example:drop-box").ok();

    for format in ["env", "dotenv", "fish", "powershell", "rclone", "aws-profile"] {
        let elsewhere = Sandbox::new();
        elsewhere.write("keys", minter.run(&format!("mint example:drop-box -f {format}")).ok().out);
        elsewhere.run("mint example:drop-box --env-file keys").refuses(CAUSE);
        elsewhere.run("login --store file --env-file keys").refuses(CAUSE);
    }

    minter.pipe("login --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{secret}\n")).refuses(CAUSE);
    minter
        .with("R2_PARENT_SECRET_ACCESS_KEY", secret)
        .run("mint example:drop-box")
        .refuses(CAUSE)
        .says("history");
}

#[test]
fn the_global_api_key_is_named() {
    let key = format!("cfk_{}", "Ab3".repeat(16));
    Sandbox::new()
        .with("R2_PARENT_SECRET_ACCESS_KEY", &key)
        .run("mint example:drop-box")
        .refuses("Global API Key");
}

#[test]
fn a_host_that_is_neither_r2_nor_loopback_must_be_named_as_a_test_server() {
    let slip = format!("https://{ACCOUNT_ID}.r2.cloudflarestorage.invalid");
    for sandbox in [Sandbox::new(), with_default_profile()] {
        let sandbox = sandbox.with("R2_ENDPOINT", &slip);
        sandbox
            .run("exec example:drop-box -- true")
            .refuses("not one of R2's hosts")
            .says("R2_TEST_ENDPOINT");

        let minted = sandbox.with_test_server("http://r2.invalid:9000").run("mint example:drop-box -f json");
        assert_eq!(minted.ok().json()["endpoint"], "http://r2.invalid:9000");
    }

    // A profile that an earlier release saved with such a host.
    let sandbox = with_default_profile().without(&["R2_ENDPOINT"]);
    sandbox
        .write("config/config.toml", sandbox.read("config/config.toml") + "endpoint = 'https://r2.invalid'");
    sandbox.run("profiles").ok().prints("r2.invalid");
    sandbox.run("mint example:drop-box").refuses("R2_TEST_ENDPOINT");
    assert_eq!(
        sandbox.with_test_server("https://r2.invalid").pipe("mint -", POLICY).claims()["aud"],
        "r2.invalid"
    );
}

#[test]
fn a_piped_login_loses_no_other_account_and_no_api_token() {
    let (sandbox, api) = Sandbox::new().without_parent().with_granting_api();
    let sandbox = sandbox.without(&["CLOUDFLARE_API_TOKEN"]);
    let login = |flags: &str, lines: &[&str]| sandbox.pipe(&format!("login prod {flags}"), lines.join("\n"));
    login("--store file", &[ACCOUNT_ID, ACCESS_KEY_ID, SECRET, API_TOKEN]).ok();

    let before = Sandbox::files_under(&sandbox.home);
    login("--store file", &[OTHER_ID, ACCESS_KEY_ID, NEXT_SECRET]).refuses("another account").says("--force");
    sandbox.write("print", format!("#!/bin/sh\necho {NEXT_SECRET}"));
    sandbox.set_mode("print", 0o755);
    login("--secret-command ./print", &[ACCOUNT_ID, ACCESS_KEY_ID]).refuses("API token");
    assert!(before.iter().all(|(name, bytes)| sandbox.read(name).as_bytes() == bytes));

    login("--store file", &[ACCOUNT_ID, NEXT_ACCESS_KEY_ID, NEXT_SECRET]).ok();
    sandbox.pipe("mint - --via api", POLICY).ok();
    assert_eq!(api.received()[0].headers["authorization"], format!("Bearer {API_TOKEN}"));

    login("--store file --force", &[OTHER_ID, ACCESS_KEY_ID, NEXT_SECRET]).ok();
    assert_eq!(sandbox.read("config/secrets/prod").trim(), NEXT_SECRET);
}
