//! What the builder's own listings have shown is said before a credential leaves.

use crate::support::*;

#[test]
fn a_parent_that_a_listing_found_refused_mints_only_after_a_question() {
    for (status, code) in [(401, "Unauthorized"), (403, "SignatureDoesNotMatch"), (403, "InvalidAccessKeyId")]
    {
        let sandbox = Sandbox::new().with_s3(&Mock::start(move |_| Reply::s3_error(status, code)));
        let mut builder = sandbox.builder("edit example:share-one-object");
        builder.sees("✗ refused");

        for keys in ["c\r", "c\x10", "c\x0f\r", ":reveal\r↓\r", ":link\r\r"] {
            builder.press(keys).sees("╭ R2 refuses this parent");
            builder.press(ENTER).press(ESC).press(ESC).stops_seeing("esc back");
        }
        assert!(!sandbox.has("config/history.db") && !builder.raw().contains("\x1b]52;"));

        builder.enter("c").answer("mint anyway").sees("R2 refuses this parent: env credentials sent");
    }
}

#[test]
fn any_listing_tells_of_it_and_a_later_success_takes_it_back() {
    let keys = bucket::sorted(["a/b"]);
    let refusing_once = || {
        let keys = keys.clone();
        Mock::start(move |request| match request.number {
            0 => Reply::s3_error(401, "Unauthorized"),
            _ => bucket::listing(&keys, request),
        })
    };

    for (line, keys) in [("edit", "\r"), ("edit --bucket files", "W↓\r"), ("edit --bucket files", "p")] {
        Sandbox::new().with_s3(&refusing_once()).builder(line).press(keys).sees("✗ refused");
    }

    let mut builder = Sandbox::new().with_s3(&refusing_once()).builder("edit example:drop-box");
    builder.sees("✗ refused");
    builder.press("b").sees("[ ] a/");
    builder.press(ESC).enter("c").clipboard(1);
    assert!(!builder.screen().contains("refuse"));
}

#[test]
fn a_parent_that_may_only_not_list_is_not_held_back() {
    let sandbox = Sandbox::new().with_s3(&Mock::start(|_| Reply::s3_error(403, "AccessDenied")));
    let mut builder = sandbox.builder("edit example:drop-box");

    builder.sees("Matches are not shown");
    builder.enter("c").clipboard(1);
}

#[test]
fn a_bucket_that_the_parent_does_not_see_gets_a_warning() {
    const WARNING: &str = "not seen by the parent";

    // By the list of buckets, where no path has been listed yet.
    let mut builder = Sandbox::new().builder("edit");
    builder.press(ENTER).sees("5 buckets");
    builder.enter("mdia-typo").sees(WARNING);
    builder.enter("pa/").enter("c").sees("The parent sees no such bucket: env credentials sent");
    builder.press("1").enter("").enter("media").stops_seeing(WARNING);

    // By a listing of it.
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box --bucket uplods");
    builder.sees(WARNING);
    builder.resize(60, 18).press("3").sees("2 Operations   PutObject");
    builder.sees(WARNING);

    sandbox.r2.put("uplods/inbox/a", b"").unwrap();
    builder.press("1").press(ENTER).sees("6 buckets");
    builder.press(ESC).stops_seeing(WARNING);
}
