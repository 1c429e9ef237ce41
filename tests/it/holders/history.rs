//! A history that answers an auditor.

use crate::support::*;
use serde_json::{Value, json};

#[test]
fn each_route_records_whom_it_was_for_and_how_it_left() {
    let sandbox = Sandbox::new().with("GITHUB_ENV", "github.env");
    let file = sandbox.home.join("app.env").display().to_string();

    for (line, how, to) in [
        ("mint example:drop-box --for ana", "printed", Value::Null),
        ("mint example:drop-box --for ana --ttl 2m -f dotenv -o app.env", "file", json!(file)),
        ("mint example:drop-box --for ana --ttl 3m -f github", "file", json!("$GITHUB_ENV")),
        ("presign example:browse-folder photos/a --for ana", "link", Value::Null),
        ("exec example:drop-box --for ana --ttl 4m -- /bin/echo hunter2", "command", json!("echo")),
        ("exec example:drop-box --for ana --gateway -- echo hunter2", "gateway", json!("echo")),
    ] {
        sandbox.run(line).ok();
        let entry = &sandbox.run("history --json").json()[0];
        assert_eq!((&entry["for"], &entry["how"], &entry["to"]), (&json!("ana"), &json!(how), &to), "{line}");
    }

    sandbox.serve("example:drop-box --for sidecar").stop();
    assert_eq!(sandbox.history("--for sidecar", "how"), ["gateway"]);
    assert!(!sandbox.history_as_text().contains("hunter2"));
}

#[test]
fn the_holder_is_never_signed() {
    let claims = Sandbox::new().run("mint example:drop-box --for someone-in-particular").claims();
    assert!(!claims.to_string().contains("particular"));
}

#[test]
fn it_says_who_minted_and_in_which_run() {
    let github = [
        ("GITHUB_RUN_ID", "77"),
        ("GITHUB_REPOSITORY", "team/site"),
        ("GITHUB_SERVER_URL", "https://git.example"),
    ];
    let jenkins = [("BUILD_URL", "https://ops:hunter2@ci.example/job/7/?token=hunter2")];

    for (variables, run) in [
        (&github[..], json!("https://git.example/team/site/actions/runs/77")),
        (&jenkins[..], json!("https://ci.example/job/7/")),
        (&[("CI_JOB_URL", SECRET)][..], json!("[hidden]")),
        (&[][..], Value::Null),
    ] {
        let sandbox = variables
            .iter()
            .fold(Sandbox::new().with("USER", "ops"), |sandbox, (name, value)| sandbox.with(name, value));
        sandbox.run("mint example:drop-box").ok();

        let (entry, host) = (&sandbox.run("history --json").json()[0], sandbox.shell("uname -n").out);
        assert_eq!(
            (&entry["user"], &entry["host"], &entry["ciRun"]),
            (&json!("ops"), &json!(host.trim()), &run)
        );
    }
}

#[test]
fn a_bad_holder_is_refused_before_anything_is_minted() {
    let sandbox = Sandbox::new();
    for (holder, cause) in [
        (" ", "is empty"),
        (&"é".repeat(201), "200 characters"),
        ("a\x1b[2J", "control"),
        (SECRET, "secret"),
        (&SECRET[..50], "secret"),
    ] {
        let ran = sandbox.run_words(&["mint", "example:drop-box", "--for", holder]).refuses(cause);
        assert!(!ran.err.contains(&SECRET[..20]) && !ran.err.contains('\x1b'));
    }
    assert!(!sandbox.has("config/history.db"));
}

#[test]
fn filters_narrow_it_together() {
    let sandbox = Sandbox::with_prod();
    sandbox.run("mint example:drop-box --for Ana@example.com").ok();
    sandbox.sql("UPDATE mints SET time = time - 20 * 86400, expires = 1");
    sandbox.write_parent("other.env", NEXT_ACCESS_KEY_ID, NEXT_SECRET);
    sandbox.run("mint example:browse-folder --for ana").ok();
    sandbox.run("mint example:publish-site --for bo --env-file other.env").ok();

    for (flags, names) in [
        ("--for ANA", &["example:browse-folder", "example:drop-box"][..]),
        ("--for ana --active", &["example:browse-folder"]),
        ("--since 7d", &["example:publish-site", "example:browse-folder"]),
        ("--since 30d --parent prod", &["example:browse-folder", "example:drop-box"]),
        ("--since 2001-02-03 --parent 9C8D…7e6f", &["example:publish-site"]),
        (&format!("--parent {ACCESS_KEY_ID} --since 90m"), &["example:browse-folder"]),
        ("--until 7d", &["example:drop-box"]),
        ("--bucket website", &["example:publish-site"]),
        ("--bucket web", &[]),
        ("--since 2999-01-01T00:00:00Z", &[]),
    ] {
        assert_eq!(sandbox.history(flags, "name"), names, "{flags}");
    }

    sandbox.run("history --for nobody").ok().says("No recorded mint matches");
    sandbox.run("history --since yesterday").refuses("30d");
    sandbox.run("history --parent=").refuses("names no parent");
}

#[test]
fn no_cell_of_the_csv_is_a_formula_or_a_number() {
    let sandbox = Sandbox::new();
    for (holder, cell) in [
        ("=HYPERLINK(\"x\")", r#""'=HYPERLINK(""x"")""#),
        ("+1 555", r#""'+1 555""#),
        ("@team", r#""'@team""#),
        ("a;=1+1", r#""a;'=1+1""#),
        ("12e345", r#""'12e345""#),
        ("Ana, \"ops\"", r#""Ana, ""ops""""#),
    ] {
        sandbox.run_words(&["mint", "example:drop-box", "--for", holder]).ok();
        let csv = sandbox.run("history --csv").ok().out;

        assert!(csv.starts_with("time,expiration,active,revoked,for,"));
        assert!(csv.lines().nth(1).unwrap().contains(&format!(",true,,{cell},")), "{csv}");
    }
}

#[test]
fn inspect_leads_from_a_token_to_every_holder_of_it() {
    let sandbox = Sandbox::new();
    let minted = sandbox.run("mint example:drop-box --for ana").ok().out;
    sandbox.pipe("inspect", &minted).ok().prints("For          ana").prints("How          printed");

    // An earlier release could give two holders the same.
    sandbox.pipe("history --import -", sandbox.run("history --json").out.replace(r#""ana""#, r#""bo""#)).ok();
    sandbox
        .pipe("inspect", &minted)
        .ok()
        .prints("For          bo")
        .prints("also fits the entry example:drop-box: for ana");

    let again = format!("mint --again {}", sandbox.history("", "fingerprint")[0].as_str().unwrap());
    sandbox.run(&again).refuses("several holders");
    sandbox.run(&format!("{again} --for ana")).ok();
}

#[test]
fn holders_who_are_served_side_by_side_each_get_their_own_credential_and_no_longer_life() {
    for via in ["local", "api"] {
        let sandbox = Sandbox::new().managing_tokens();
        let mint = format!("r2mint mint example:browse-folder --ttl 10m --via {via} --for h$n > minted$n");
        sandbox.shell(&format!("for n in $(seq 20); do {mint} & done; wait")).ok();

        for number in 1..=20 {
            let minted = sandbox.read(&format!("minted{number}"));
            let found = sandbox.pipe("inspect --json", &minted).ok().json();
            assert_eq!(
                (&found["mint"]["for"], &found["findings"]),
                (&json!(format!("h{number}")), &json!([]))
            );

            let life = found["claims"]["exp"].as_i64().unwrap() - found["claims"]["iat"].as_i64().unwrap();
            assert!(
                (580..=600).contains(&life) && sandbox.status_of_download(&minted) == 200,
                "{via}: {life}"
            );
        }
    }
}

#[test]
fn a_job_behind_the_gateway_is_one_entry_with_its_renewals() {
    let sandbox = Sandbox::new();
    let mut served = sandbox.serve("example:browse-folder --with example:publish-site --ttl 2s --for agent");

    assert!(eventually(|| {
        served.status("GET /media/photos/cat.jpg", "");
        sandbox.history("--active", "renewals")[0].as_u64() >= Some(2)
    }));
    sandbox.run("history --bucket website").prints("running").prints("media/photos/ +1");
    served.stop();
    assert_eq!(sandbox.history("", "active"), [false]);
}

#[test]
fn any_row_of_a_bulk_run_is_traced_and_no_other_token() {
    let sandbox = Sandbox::new();
    let rows: String = (0..300).map(|number| format!("u{number}\n")).collect();
    let minted =
        sandbox.pipe("mint example:user-folder --each - --for onboarding", format!("user\n{rows}")).ok().out;

    for number in [0, 1, 299] {
        let mint = &sandbox.pipe("inspect --json", minted.lines().nth(number).unwrap()).ok().json()["mint"];
        assert_eq!(
            (&mint["for"], &mint["vars"]),
            (&json!("onboarding"), &json!({ "user": format!("u{number}") }))
        );
    }

    let row = claims_in(minted.lines().nth(7).unwrap());
    let later = |by: i64| json!({ "iat": row["iat"].as_i64().unwrap() + by, "exp": row["exp"].as_i64().unwrap() + by });
    for change in [
        later(60),
        later(-60),
        json!({ "bucket": "media" }),
        json!({ "paths": { "prefixPaths": ["users/"], "objectPaths": [] } }),
    ] {
        let mut claims = row.clone();
        claims.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        assert_eq!(
            sandbox.pipe("inspect --json", token_with(&claims)).json()["mint"],
            Value::Null,
            "{change}"
        );
    }
}

#[test]
fn a_mint_is_repeated_for_its_holder_in_its_account() {
    let sandbox = Sandbox::new();
    let first = sandbox.run("mint example:user-folder --var user=42 --for ana").claims();
    let again = format!("mint --again {}", sandbox.history("", "fingerprint")[0].as_str().unwrap());

    // In the same second, it would be the same credential, and so the same entry.
    assert!(eventually(|| jiff::Timestamp::now().as_second() > first["iat"].as_i64().unwrap()));
    assert_eq!(sandbox.run(&again).claims()["paths"], first["paths"]);
    sandbox.run(&format!("{again} --ttl 1m --for bo")).ok();
    assert_eq!(sandbox.history("", "for"), ["bo", "ana", "ana"]);
    assert_eq!(sandbox.history("", "modified"), [true, false, false]);
    assert_eq!(sandbox.history("", "name"), ["example:user-folder"; 3]);

    sandbox.run("mint --again 000000000000").refuses("no policy for the fingerprint");
    sandbox.with("R2_ACCOUNT_ID", &"f".repeat(32)).run(&again).refuses("another account");
}

#[test]
fn a_narrow_terminal_gets_fewer_columns_and_no_wrapped_row() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:browse-folder --for ana@example.com").ok();

    let mut terminal = sandbox.in_terminal("sh", &["-c", "stty cols 80; r2mint history"]);
    terminal.exit_code();
    let screen = terminal.screen();
    assert!(
        screen.contains("ana@example.com") && screen.lines().all(|line| line.trim_end().len() <= 80),
        "{screen}"
    );
}
