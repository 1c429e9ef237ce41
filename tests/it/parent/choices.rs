//! What r2mint chooses on the operator's behalf is refused or said.

use crate::support::*;

const OTHER_ID: &str = "11111111111111111111111111111111";
const POLICY: &str = "bucket = 'mine'\nscope = 'object-read-only'";

fn with_default_profile() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.pipe("login prod --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}\n")).ok();
    sandbox
}

#[test]
fn a_built_in_example_is_named_with_its_bucket() {
    let sandbox = Sandbox::new();
    for line in
        ["mint drop-box", "exec drop-box -- true", "verify drop-box", "can drop-box PutObject inbox/a"]
    {
        sandbox.run(line).ok().says("drop-box is a built-in example").says("uploads");
    }
    sandbox.run("presign drop-box inbox/a").exits(1).says("built-in");
    sandbox.pipe("mint user-folder --bucket mine --each -", "user\n1").ok().says("built-in").says("mine");

    sandbox.write("policies/drop-box.toml", POLICY);
    assert_eq!(sandbox.run("mint drop-box").ok().err, "");
}

#[test]
fn a_name_that_could_mean_two_files_says_which() {
    let sandbox = Sandbox::new();
    sandbox.write("drop-box.toml", POLICY);
    sandbox.run("mint drop-box").ok().says("and not ./drop-box.toml");

    sandbox.write("policies/mine.toml", POLICY);
    sandbox.write("config/policies/mine.toml", POLICY);
    sandbox.run("mint mine").ok().says("mine means policies/mine.toml here, and not");
}

#[test]
fn blank_keys_never_hand_the_job_to_a_profile() {
    for names in [&["R2_ACCESS_KEY_ID", "R2_SECRET_ACCESS_KEY"][..], &["R2_PARENT_SECRET_ACCESS_KEY"]] {
        let sandbox = names.iter().fold(with_default_profile(), |sandbox, name| sandbox.with(name, " "));
        let ran = sandbox.run("mint drop-box").refuses("set but empty");
        assert!(names.iter().all(|name| ran.err.contains(name)), "{}", ran.err);
        sandbox.run("mint drop-box --profile prod").ok();
    }
}

#[test]
fn a_default_profile_beside_half_set_variables_is_said() {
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
            .run("mint drop-box")
            .ok()
            .says(name)
            .says("default profile prod");
    }
    let unsurprising = with_default_profile().with("CLOUDFLARE_ACCOUNT_ID", ACCOUNT_ID);
    assert_eq!(unsurprising.pipe("mint -", POLICY).ok().err, "");
}

#[test]
fn one_of_two_values_is_said() {
    let sandbox = Sandbox::new()
        .with("R2_ACCESS_KEY_ID", OTHER_ID)
        .with("R2_SECRET_ACCESS_KEY", SECRET)
        .with("CLOUDFLARE_ACCOUNT_ID", OTHER_ID);
    let ran =
        sandbox.run("mint drop-box").says("R2_PARENT_ACCESS_KEY_ID is used").says("R2_ACCOUNT_ID is used");
    assert_eq!(ran.claims()["iss"], ACCESS_KEY_ID);
}

#[test]
fn the_environment_may_name_a_jurisdiction() {
    let host = format!("{ACCOUNT_ID}.eu.r2.cloudflarestorage.com");
    for (name, value) in [("R2_JURISDICTION", "EU"), ("R2_ENDPOINT_URL", &host)] {
        let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]).with(name, value);
        assert_eq!(sandbox.run("mint drop-box").claims()["aud"], host);
    }

    let (sandbox, api) = Sandbox::new().with("R2_JURISDICTION", "eu").with_granting_api();
    sandbox.run("mint drop-box --via api").ok();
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
        ("check drop-box --demo", "--demo"),
        ("can drop-box PutObject inbox/a --source b", "--source"),
        ("mint drop-box --demo --profile prod", "not --profile"),
        ("mint drop-box --profile prod --env-file none", "not --env-file"),
    ] {
        sandbox.run(line).ok().says("warning: ").says(flag);
    }
}

#[test]
fn a_temporary_credential_is_no_parent() {
    const CAUSE: &str = "this is a temporary credential";
    let minter = Sandbox::new();
    let minted = minter.run("mint drop-box -f json").ok().json();
    let (secret, token) =
        (minted["secretAccessKey"].as_str().unwrap(), minted["sessionToken"].as_str().unwrap());

    for (name, value) in [("AWS_SESSION_TOKEN", token), ("R2_PARENT_SESSION_TOKEN", "opaque")] {
        let sandbox = Sandbox::new().with("R2_PARENT_SECRET_ACCESS_KEY", secret).with(name, value);
        sandbox.run("mint drop-box").refuses(CAUSE).says(name);
    }
    Sandbox::new().with("R2_PARENT_SECRET_ACCESS_KEY", token).run("mint drop-box").refuses(CAUSE);
    Sandbox::new().with("AWS_SESSION_TOKEN", token).run("mint drop-box").ok();

    for format in ["env", "dotenv", "fish", "powershell", "rclone", "aws-profile"] {
        let elsewhere = Sandbox::new();
        elsewhere.write("keys", minter.run(&format!("mint drop-box -f {format}")).ok().out);
        elsewhere.run("mint drop-box --env-file keys").refuses(CAUSE);
        elsewhere.run("login --store file --env-file keys").refuses(CAUSE);
    }

    minter.pipe("login --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{secret}\n")).refuses(CAUSE);
    minter.with("R2_PARENT_SECRET_ACCESS_KEY", secret).run("mint drop-box").refuses(CAUSE).says("history");
}

#[test]
fn the_global_api_key_is_named() {
    let key = format!("cfk_{}", "Ab3".repeat(16));
    Sandbox::new().with("R2_PARENT_SECRET_ACCESS_KEY", &key).run("mint drop-box").refuses("Global API Key");
}

#[test]
fn an_endpoint_that_is_neither_r2_nor_loopback_is_warned_of() {
    let sandbox = Sandbox::new().with("R2_ENDPOINT", "https://r2.invalid");
    sandbox.run("mint drop-box").ok().says("warning: the endpoint r2.invalid is not R2's");

    let sandbox = Sandbox::new().without_parent();
    let keys = format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}\n");
    sandbox.pipe("login --store file --endpoint https://r2.invalid", keys).ok().says("is not R2's");
    sandbox.run("mint drop-box").ok().says("is not R2's");
}
