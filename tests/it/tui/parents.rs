//! Connecting a parent in the builder, and keeping its secret off the screen while it is locked.

use crate::support::*;

fn block(secret: &str) -> String {
    format!("R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={secret}")
}

/// The default profile's secret comes from a command, so it is not fetched until it is needed.
fn locked() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("vault", SECRET);
    let profile = format!(
        "account_id = '{ACCOUNT_ID}'\naccess_key_id = '{ACCESS_KEY_ID}'\nsecret_command = 'cat vault'"
    );
    sandbox.write("config/config.toml", format!("default_profile = 'op'\n[profiles.op]\n{profile}"));
    sandbox
}

#[test]
fn a_wrong_secret_is_refused_and_not_saved() {
    let sandbox = Sandbox::new().without_parent();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.command("connect").paste(&block(&"5e".repeat(32))).enter("prod").sees("wrong secret");
    builder.press(ESC).sees("DEMO");
    assert!(!sandbox.has("config/config.toml"));
}

#[test]
fn keys_that_cannot_be_checked_are_used_only_on_request() {
    let foreign = Mock::start(|_| Reply::new(200, "<html>"));
    let mut builder = Sandbox::new().without_parent().with_s3(&foreign).builder("edit example:drop-box");
    builder.command("connect").paste(&block(SECRET)).press(ENTER).sees("could not be checked");
    builder.answer("use them unchecked").sees("Now minting from");
    assert!(!builder.screen().contains("✓ Now"));
}

#[test]
fn a_pasted_endpoint_or_block_under_other_names_is_used() {
    let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
    let url = sandbox.r2.url.clone();
    let block = format!(
        "R2_ACCOUNT_ID={ACCOUNT_ID}\nS3_ENDPOINT={url}\nS3_ACCESS_KEY_ID={ACCESS_KEY_ID}\nS3_SECRET_ACCESS_KEY={SECRET}"
    );

    // On the main screen, it opens the dialog.
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.paste(&block).sees(&url);
    builder.press(ENTER).sees("Now minting from");
    assert!(builder.enter("c").clipboard(1).contains(&url));

    builder.command("connect").press("\t\t").paste(&url).sees(&format!("Endpoint           {url}"));
    builder.paste("OTHER=1").sees("sets no parent token");
    assert!(!builder.raw().contains(&SECRET[..8]));
}

#[test]
fn a_path_that_holds_the_secret_is_hidden_while_the_profile_is_locked_and_after() {
    let sandbox = locked();
    let policy =
        format!("# {SECRET}\nbucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['a/{SECRET}/', 'b/']");
    sandbox.write("policies/leaky.toml", policy);

    let mut builder = sandbox.builder("edit leaky");
    builder.sees("prefix  a/[hidden]/");
    builder.press("5l3").enter("").press("\x02\x02\x02").press(ESC).press("Lleaky").sees("# ••••");
    builder.press(ESC).press("c").sees("secret taken out of it first");

    let copied = builder.press("d").enter("c").clipboard(1);
    assert_eq!(claims_in(&copied)["paths"]["prefixPaths"], serde_json::json!(["b/"]));
    builder.press("s").sees("holds the parent's secret");
    builder.press("\x03").exit_code();

    assert!([&SECRET[..12], &SECRET[52..]].iter().all(|part| !builder.raw().contains(part)));
    assert!(Sandbox::files_under(&sandbox.home.join("config/drafts")).is_empty());
}

#[test]
fn a_hash_in_a_key_is_shown_and_minted_once_the_secret_is_known() {
    let (sandbox, hash) = (locked(), sha256_hex("content"));
    let mut builder = sandbox.builder(&format!("edit example:drop-box --object {hash}"));
    builder.sees("object  [hidden]");
    assert_eq!(claims_in(&builder.enter("c").clipboard(1))["paths"]["objectPaths"][0], hash);
    builder.sees(&format!("object  {}", &hash[..12]));
}

#[test]
fn a_profile_gets_a_colour_and_limits_and_is_removed_by_its_name() {
    let sandbox = Sandbox::with_prod();
    let mut builder = sandbox.builder("edit example:drop-box");

    builder.command("profiles").enter("\x13→\t10m\t→").sees("Saved the settings of prod");
    builder.sees("over limit");
    assert!(sandbox.read("config/config.toml").contains("color = \"red\""));
    sandbox.run("mint example:browse-folder").exits(2).says("10m");

    builder.command("profiles").enter("\x18").sees("that is not its name");
    builder.enter("prod").sees("Removed the profile prod");
    assert!(!sandbox.read("config/config.toml").contains("prod") && !sandbox.has("config/secrets/prod"));
}
