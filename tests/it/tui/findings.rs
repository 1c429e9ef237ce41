//! The builder neither mints nor saves a slip. It asks, with the fix first.

use crate::support::*;
use serde_json::json;

const OPEN: &str = "# Mine\nbucket = 'uploads'\nscope = 'object-read-only'\nprefixes = ['app']\n";

fn with_open_prefix() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", OPEN);
    sandbox
}

#[test]
fn enter_takes_the_fix_and_goes_on() {
    let mut builder = with_open_prefix().builder("edit p.toml");
    builder.press("c").sees("Is this path meant?");
    builder.press(ENTER).sees("Copy credentials");

    assert_eq!(claims_in(&builder.press(ENTER).clipboard(1))["paths"]["prefixPaths"], json!(["app/"]));
}

#[test]
fn accepting_saves_a_policy_that_mints_and_lasts_only_as_long_as_its_path() {
    let sandbox = with_open_prefix();
    let mut builder = sandbox.builder("edit p.toml");
    builder.press("s").sees("Is this path meant?");
    builder.answer("accept it").sees("Saved p.toml");
    assert_eq!(sandbox.read("p.toml"), format!("{OPEN}accept = [\"open-prefix\"]\n"));
    sandbox.run("mint p.toml").ok();

    builder.press("3d").enter("pusers/42").press("c").sees("Is this path meant?");
}

#[test]
fn no_key_gets_past_the_question() {
    let sandbox = with_open_prefix();
    let mut builder = sandbox.builder("edit p.toml");
    for key in ["c", ":reveal\r", ":signer\r", ":verify\r", "!", "S"] {
        builder.press(key).sees("Is this path meant?");
        builder.press(ESC).stops_seeing("Is this path meant?");
    }
    assert!(!sandbox.has("config/history.db"));
}

#[test]
fn a_new_policy_names_its_account_where_there_are_profiles_for_several() {
    let other = "1".repeat(32);
    for (accounts, names_it) in [(&[ACCOUNT_ID][..], false), (&[ACCOUNT_ID, &other], true)] {
        let sandbox = Sandbox::new().without_parent();
        for (number, account) in accounts.iter().enumerate() {
            sandbox
                .pipe(
                    &format!("login p{number} --store file"),
                    format!("{account}\n{ACCESS_KEY_ID}\n{SECRET}"),
                )
                .ok();
        }

        sandbox.builder("edit example:drop-box").press("s").enter("mine").sees("Saved");
        assert_eq!(sandbox.read("config/policies/mine.toml").contains(ACCOUNT_ID), names_it);
        if names_it {
            sandbox.builder("edit mine --profile p1").press("c").sees("Another account");
        }
    }
}

#[test]
fn a_save_that_gives_a_name_a_second_file_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/a.json", r#"{"bucket": "uploads", "permission": "object-read-only"}"#);
    sandbox.builder("edit a").press("s").sees("means two files");
}
