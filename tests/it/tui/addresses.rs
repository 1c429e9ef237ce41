//! A pasted address fills the bucket and the path.

use crate::support::*;
use serde_json::{Value, json};

fn minted(builder: &mut Pty) -> Value {
    let claims = claims_in(&builder.enter("c").clipboard(1));
    json!([claims["bucket"], claims["paths"]["prefixPaths"], claims["paths"]["objectPaths"]])
}

#[test]
fn each_way_of_writing_one_fills_the_bucket_and_the_path() {
    let sandbox = Sandbox::new();
    let folder = json!(["media", ["my photos/"], []]);

    for (address, expected) in [
        ("s3://media/my photos/".to_owned(), &folder),
        ("'r2:media/my photos/'\n".into(), &folder),
        ("arn:aws:s3:::media/my photos/*".into(), &folder),
        (format!("https://{ACCOUNT_ID}.r2.cloudflarestorage.com/media/my%20photos/"), &folder),
        (format!("https://media.{ACCOUNT_ID}.r2.cloudflarestorage.com/my%20photos/?x=1"), &folder),
        (format!("{}/media/my%20photos/", sandbox.r2.url), &folder),
        ("s3://media/a/\r\ns3://media/b.txt\ns3://media/c".into(), &json!(["media", ["a/"], ["b.txt", "c"]])),
    ] {
        let mut builder = sandbox.start_screen();
        builder.paste(&address).sees("in media.");
        assert_eq!(minted(&mut builder), *expected, "{address}");
    }
}

#[test]
fn a_name_that_could_be_a_folder_or_an_object_waits_in_the_editor() {
    for (keys, expected) in
        [("", json!(["media", ["photos/"], []])), ("\t", json!(["media", [], ["photos"]]))]
    {
        let mut builder = Sandbox::new().builder("edit");
        builder.send("r2:media/photos\r").sees("Tab switches");
        assert_eq!(minted(builder.enter(keys)), expected);
    }
}

#[test]
fn another_bucket_is_asked_about_and_gets_none_of_the_old_paths() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.paste("s3://media/photos/").sees("That address is in media");
    builder.press(ENTER).stops_seeing("photos/");

    builder.press("p").paste("s3://media/photos/").answer("switch").press(ENTER).sees("prefix  photos/");
    assert_eq!(minted(&mut builder), json!(["media", ["photos/"], []]));
    builder.press("uu").sees("\"bucket\": \"uploads\"");
    builder.sees("[\"inbox/\"]");
}

#[test]
fn a_bucket_alone_never_opens_the_whole_bucket() {
    for address in ["s3://media", "s3://media/", "r2:media", "s3://media/*"] {
        let mut builder = Sandbox::new().builder("edit example:drop-box");
        builder
            .command("whole")
            .answer("open the whole bucket")
            .paste(address)
            .answer("switch")
            .sees("names only the bucket media");
        builder.press("c").sees("needs a path first");
    }
}

#[test]
fn its_host_gives_the_jurisdiction_and_another_account_is_named() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    builder.paste(&format!("https://{}.eu.r2.cloudflarestorage.com/uploads/a/", "f".repeat(32)));
    builder.sees("(jurisdiction eu)");
    builder.answer("switch").sees("in the account ffff…ffff");
    builder.press("5l").sees("jurisdiction = \"eu\"");
}

#[test]
fn it_answers_both_questions_of_a_task() {
    let mut builder = Sandbox::new().start_screen();
    builder.press(ENTER).paste("s3://media/photos/").sees("Added 1 path");
    assert_eq!(minted(&mut builder), json!(["media", ["photos/"], []]));
}

#[test]
fn addresses_that_disagree_or_hold_the_secret_change_nothing() {
    let mut builder = Sandbox::new().builder("edit example:drop-box");
    for (text, cause) in [
        ("s3://uploads/a/\ns3://media/b/".to_owned(), "in another bucket than the first"),
        ("s3://uploads/a/\nb/".into(), "this line is no address"),
        ("s3://uploads/a/\n".repeat(2001), "more addresses than"),
        (format!("s3://uploads/{SECRET}/"), "holds the parent's secret"),
    ] {
        builder.paste(&text).sees(cause);
        builder.press(ESC);
    }
    assert_eq!(builder.press("q").exit_code(), 0);
}
