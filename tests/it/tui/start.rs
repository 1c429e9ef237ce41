//! The start screen and the palette, and how few keys the usual jobs take from there.

use crate::support::*;
use serde_json::json;

/// More saved policies than the start screen lists, so that they stand in the way as they would in use.
fn well_used() -> Sandbox {
    let sandbox = Sandbox::new();
    for number in 1..=8 {
        let policy = format!("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['{number}/']");
        sandbox.write(&format!("policies/team-{number}.toml"), policy);

        let file = std::fs::File::open(sandbox.home.join(format!("policies/team-{number}.toml"))).unwrap();
        file.set_modified(std::time::SystemTime::now() - std::time::Duration::from_secs(number * 86_400))
            .unwrap();
    }
    sandbox
}

#[test]
fn one_folder_is_read_for_an_hour_and_copied_in_8_keys() {
    let mut builder = well_used().start_screen();
    builder.enter("\t").name("media").press(ENTER).name("photos/").press(ENTER).press("4←").enter("c");

    let claims = claims_in(&builder.clipboard(1));
    assert_eq!(
        (&claims["scope"], &claims["paths"]["prefixPaths"]),
        (&json!("object-read-only"), &json!(["photos/"]))
    );
    assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 3600);
    assert_eq!(builder.keys_pressed(), 8);
}

#[test]
fn tab_and_enter_start_the_first_task_whatever_stands_above_it() {
    let with_unsaved_work = well_used();
    with_unsaved_work.builder("edit example:drop-box").enter("pkept/").press("\x03").exit_code();

    for sandbox in [Sandbox::new(), Sandbox::new().without_parent(), with_unsaved_work] {
        sandbox.start_screen().enter("\t").sees("First the bucket, then the path");
    }
}

#[test]
fn an_upload_only_folder_is_saved_in_7_keys() {
    let sandbox = well_used();
    let mut builder = sandbox.start_screen();
    builder.enter("\tj").name("uploads").press(ENTER).name("scans/").press(ENTER);
    builder.press("s").name("scans").press(ENTER).sees("Saved policies/scans.toml");

    let claims = sandbox.run("mint scans").claims();
    assert_eq!(
        (&claims["actions"], &claims["paths"]["prefixPaths"]),
        (&json!(["PutObject"]), &json!(["scans/"]))
    );
    assert_eq!(builder.keys_pressed(), 7);
}

#[test]
fn the_last_used_policy_is_copied_in_2_keys_and_any_other_in_4() {
    let sandbox = well_used();
    sandbox.run("mint team-7").ok();

    let mut builder = sandbox.start_screen();
    builder.sees("minted just now");
    assert_eq!(claims_in(&builder.enter("c").clipboard(1))["paths"]["prefixPaths"], json!(["7/"]));
    assert_eq!(builder.keys_pressed(), 2);

    let mut builder = sandbox.start_screen();
    builder.sees("All 8 policies");
    builder.press("L").name("team-8").press(ENTER).enter("c");
    assert_eq!(claims_in(&builder.clipboard(1))["paths"]["prefixPaths"], json!(["8/"]));
    assert_eq!(builder.keys_pressed(), 4);
}

#[test]
fn words_that_came_from_an_example_go_once_they_are_untrue() {
    const DESCRIPTION: &str = "List and download one folder";
    let sandbox = Sandbox::new();

    // They stay while only names change, also in a file that is opened again.
    let mut builder = sandbox.start_screen();
    builder.enter("").enter("media").enter("video/").enter("stask").sees("Saved");
    assert!(sandbox.read("config/policies/task.toml").contains(DESCRIPTION));

    for (line, keys) in [
        ("task", "2j "),
        ("task", "pmore/\r"),
        ("example:browse-folder", "W↓\r"),
        ("example:browse-folder --scope object-read-write", ""),
    ] {
        sandbox.builder(&format!("edit {line}")).press(keys).enter("S./changed").sees("Saved");
        let saved = sandbox.read("changed.toml");
        assert!(!saved.to_lowercase().contains("list and download"), "{saved}");
        std::fs::remove_file(sandbox.home.join("changed.toml")).unwrap();
    }

    let mut builder = sandbox.builder("edit task");
    builder.press("2j 3").stops_seeing(DESCRIPTION);
    builder.press("u3").sees(DESCRIPTION);
    builder.command("describe").enter("\x15My own words").press("2j s").sees("Saved");
    assert!(sandbox.read("config/policies/task.toml").contains("My own words"));
}

#[test]
fn a_task_that_is_left_half_way_mints_nothing_of_the_example() {
    let mut builder = Sandbox::new().start_screen();
    builder.press(ENTER).press(ESC).command("copy").sees("needs a bucket first");
    builder.enter("").enter("media").press("c").sees("needs a path first");
}

#[test]
fn learnt_keys_work_on_it_and_a_dialog_returns_to_it() {
    let mut builder = Sandbox::new().without_parent().start_screen();
    builder.press("\x1b[F").sees("Make an R2 API");
    builder.sees("│ token in Cloudflare's dashboard");
    builder.paste(&format!(
        "R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={SECRET}"
    ));
    builder.press(ENTER).sees("Switch to another parent");
    builder.press("L").press(ESC).enter("pa/").sees("prefix  a/");
    builder.command("start").enter("").sees("unsaved changes");
}

#[test]
fn unsaved_work_stays_on_offer_until_it_is_restored_or_discarded() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.enter("pkept/").press("\x03").exit_code();

    let mut builder = sandbox.start_screen();
    builder.sees("Restore example drop-box");
    assert_eq!(builder.enter("\x18").press("q").exit_code(), 0);

    let mut builder = sandbox.start_screen();
    builder.sees("uploads, 2 paths");
    builder.press("\x18").answer("discard").stops_seeing("Unsaved work");
    builder.sees("Start from a task");
    assert!(Sandbox::files_under(&sandbox.home.join("config/drafts")).is_empty());
}

#[test]
fn the_palette_finds_a_command_by_a_fuzzy_name_and_shows_its_key() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.press(":adobj").stops_seeing("add a prefix");
    assert!(eventually(|| builder
        .screen()
        .lines()
        .any(|line| line.contains("add an object") && line.contains(" o │"))));
    builder.enter("").enter("a.txt").sees("object  a.txt");
    builder.enter(":ttl").enter("2h").sees("for 2 hours");
    assert!(builder.enter(":note").press(ENTER).clipboard(1).starts_with("Temporary credentials"));
}

#[test]
fn the_expiry_shows_in_local_time() {
    let builder = Sandbox::new().with("TZ", "MADEUP-5:45").builder("edit example:drop-box");
    let shows_local_expiry = || {
        let screen = builder.screen();
        let Some((_, claim)) = screen.split_once("\"exp\": ") else { return false };
        let local = claim[..10].parse::<i64>().unwrap() + (5 * 60 + 45) * 60;
        // Late in the day, "tomorrow" comes before the time.
        screen.contains(&format!(" {:02}:{:02} MADEUP", local / 3600 % 24, local / 60 % 60))
    };
    assert!(eventually(shows_local_expiry), "{}", builder.screen());
}
