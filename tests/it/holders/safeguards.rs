//! A profile's colour and limits.

use crate::support::*;

fn limited(settings: &str) -> Sandbox {
    let sandbox = Sandbox::with_prod();
    sandbox.write("config/config.toml", sandbox.read("config/config.toml") + settings + "\n");
    sandbox
}

#[test]
fn every_route_obeys_the_limits() {
    let routes = [
        "mint {}",
        "mint {} --via api",
        "mint {} --revocable",
        "mint {} -o app.env -f dotenv --watch",
        "mint {} --each - --prefix public/${user}/",
        "exec {} -- touch ran",
        "exec {} --gateway -- touch ran",
        "learn {} -- touch ran",
        "serve {} --keys r2.env --listen 127.0.0.1:0",
        "presign {} public/a --method PUT",
        "verify {}",
    ];

    for (setting, beyond) in
        [("read_only = true", "PutObject"), ("max_ttl = '5m'", "a lifetime of 10 minutes")]
    {
        let sandbox = limited(setting);
        for route in routes {
            sandbox
                .pipe(&route.replace("{}", "example:publish-site"), "user\n1\n")
                .refuses("prod is limited")
                .says(beyond);
        }
        assert!(
            !sandbox.has("ran") && !sandbox.has("config/history.db") && sandbox.r2.take_requests().is_empty()
        );
    }
}

#[test]
fn what_is_within_them_is_minted_as_it_was_written() {
    let sandbox = limited("read_only = true\nmax_ttl = 600");
    for flags in
        ["--scope object-read-only", "--scope admin-read-only", "--action GetObject,HeadBucket,ListParts"]
    {
        let claims = sandbox.run(&format!("mint --bucket media {flags} --ttl 10m")).claims();
        assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 600);
    }
    sandbox.run("presign example:publish-site public/index.html").ok();

    for flags in
        ["--scope admin-read-write", "--action DeleteObjectsByPrefix", "--action AbortMultipartUpload"]
    {
        sandbox.run(&format!("mint --bucket media {flags} --ttl 1m")).refuses("read-only");
    }
    sandbox.run("mint --bucket media --action GetObject --ttl 601").refuses("up to 10m");
    sandbox.run("verify example:browse-folder --ttl 1m --write").refuses("no test key is written");
}

#[test]
fn a_new_login_keeps_them() {
    let sandbox = limited("color = 'Red'\nmax_ttl = '1h'\nread_only = true");
    sandbox.run("login prod --env-file parent.env --store file --default").ok();

    sandbox.run("profiles").prints("read-only, up to 1h");
    assert_eq!(sandbox.run("profiles --json").json()[0]["color"], "red");
}

#[test]
fn a_limit_that_cannot_be_read_refuses_the_profile() {
    for (setting, help) in [
        ("read_only = 'yes'", "must be a boolean"),
        ("readonly = true", "`read_only`"),
        ("max_ttl = 0", "to 7 days"),
        ("max_ttl = '1 month'", "to 7 days"),
        ("color = 'pink'", "magenta"),
    ] {
        limited(setting).run("mint example:browse-folder").refuses(help);
    }
}

#[test]
fn a_limit_that_is_set_under_a_server_stops_its_renewals() {
    let sandbox = limited("");
    let served = sandbox.serve("example:publish-site --ttl 2s");
    assert_eq!(served.status("PUT /website/public/a", "a"), 200);

    sandbox.write("config/config.toml", sandbox.read("config/config.toml") + "read_only = true\n");
    assert!(eventually(|| served.status("PUT /website/public/a", "a") != 200));
    served.hears("prod is limited");
}

#[test]
fn the_builder_shows_the_colour_and_refuses_to_pass_a_limit() {
    let sandbox = limited("color = 'red'\nread_only = true");
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.sees("over limit");
    let column = builder.screen().find("prod").unwrap() as u16;
    assert_eq!(builder.inspect(|screen| screen.cell(0, column).unwrap().fgcolor()), vt100::Color::Idx(196));

    for key in ["c", ":reveal\r", ":verify\r", "!"] {
        builder.press(key).sees("prod is limited (read-only)");
        builder.press(ENTER).stops_seeing("prod is limited");
    }
    assert!(!sandbox.has("config/history.db"));
}
