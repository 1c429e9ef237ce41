//! `r2mint mint --each`.

use crate::support::*;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

const EACH: &str = "mint example:user-folder --each -";

fn prefix(line: &Value) -> Value {
    claims_in(line["sessionToken"].as_str().unwrap())["paths"]["prefixPaths"][0].clone()
}

#[test]
fn rows_as_spreadsheets_and_programs_write_them() {
    let sandbox = Sandbox::new();
    let inputs = [
        "user\n007\nZoë\n",
        "\u{feff}Name,USER\r\n\"Bond, \"\"J\"\"\",007\r\n,\r\n\r\n\"two\nlines\",Zoë",
        "user;\"a,b,c\"\r007;1,5\r;\rZoë;\r",
        "```csv\nuser\n007\nZoë\n```\n",
        "sep=;\nid; User \n1;007\n2;Zoë\n",
        "{\"user\": \"007\", \"other\": [1]}\n\n{\"USER\": \"Zo\\u00eb\"}\n",
    ];
    for input in inputs.map(Into::into).into_iter().chain([utf16("id\tuser\r\n1\t007\r\n2\tZoë\r\n", false)])
    {
        let lines = sandbox.pipe(EACH, &input).ok().json_lines();
        assert_eq!(lines.iter().map(prefix).collect::<Vec<_>>(), ["users/007/", "users/Zoë/"], "{input:?}");
        assert_eq!(lines[1]["vars"], json!({ "user": "Zoë" }));
        let keys: Vec<_> = lines[0].as_object().unwrap().keys().collect();
        assert_eq!(
            keys,
            [
                "accessKeyId",
                "secretAccessKey",
                "sessionToken",
                "expiration",
                "endpoint",
                "region",
                "bucket",
                "vars"
            ]
        );
    }
}

#[test]
fn a_bad_row_is_an_error_line_and_the_rest_go_on() {
    let sandbox = Sandbox::new();
    let csv = [&b",x"[..], b"..,x", b"a/b,x", b"Smith,John,x", b" 42,x", b"caf\xe9,x"]
        .map(|bad| [b"user,note\n1,x\n", bad, b"\n3,\xe9\n"].concat());
    let bad_json = [
        "{}",
        "{\"user\": null}",
        "{\"user\": 1.5}",
        "{\"user\": \"a\", \"user\": \"b\"}",
        "{\"user\"",
        "[]",
        &format!("{{\"a\":{}", "[".repeat(999)),
    ];
    for input in csv
        .into_iter()
        .chain(bad_json.map(|bad| format!("\n{{\"user\": 1}}\n{bad}\n{{\"user\": 3}}").into_bytes()))
    {
        let lines = sandbox.pipe(EACH, &input).exits(2).says("1 row refused").json_lines();
        assert_eq!(
            (&lines[1]["row"], &lines[1]["line"], lines[1].get("sessionToken")),
            (&json!(2), &json!(3), None)
        );
        assert!(lines[1]["error"].is_string());
        assert_eq!([prefix(&lines[0]), prefix(&lines[2])], ["users/1/", "users/3/"]);
    }
    sandbox.pipe(EACH, "user\n\"open\nb\n").exits(2).prints("a quote opens here");
}

#[test]
fn a_run_that_cannot_work_is_refused_before_any_row() {
    let sandbox = Sandbox::new();
    sandbox.pipe(EACH, "name\n42\n").refuses("standard input:1: no column or key is named user");
    sandbox.pipe(EACH, "user,User\n1,2\n").refuses("given twice");
    sandbox.pipe("mint example:drop-box --each -", "user\n42\n").refuses("no variable for the rows");
    sandbox.pipe("mint example:user-folder --each - --format env", "user\n42\n").refuses("JSON Lines");
}

#[test]
fn a_var_is_the_same_for_every_row() {
    let sandbox = Sandbox::new();
    let line = "mint example:drop-box --prefix ${team}/${user}/ --var team=red --each -";
    assert_eq!(prefix(&sandbox.pipe(line, "user\n1").ok().json()), "red/1/");
    assert_eq!(sandbox.run("history --json").json()[0]["prefixes"], json!(["red/${user}/"]));
    sandbox.pipe(line, "user,team\n1,blue").refuses("both here and by --var");
}

#[test]
fn a_co_process_is_answered_line_by_line_with_the_current_time() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(BINARY, &EACH.split(' ').collect::<Vec<_>>());
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut expiry = || {
        writeln!(input, "{{\"user\": \"a\"}}").unwrap();
        claims_in(&answers.next().unwrap().unwrap())["exp"].as_i64().unwrap()
    };
    let (first, mut last) = (expiry(), 0);
    assert!(eventually(|| {
        last = expiry();
        last > first
    }));
    child.kill().unwrap();
    child.wait().unwrap();
    let history = sandbox.run("history --json").json();
    let recorded: jiff::Timestamp = history[0]["expiration"].as_str().unwrap().parse().unwrap();
    assert!(recorded.as_second() >= last, "a killed run must still cover its credentials: {history}");
}

/// Enough for many batches, so that both threads sign. Every seventh is bad, and they differ in length.
fn many_users() -> Vec<String> {
    let user = |row: usize| match row % 7 {
        3 => ["a/b", SECRET, ".."][row % 3].to_owned(),
        _ => format!("{}é{row}", "x".repeat(row % 61)),
    };
    (0..3000).map(user).collect()
}

#[test]
fn a_long_run_keeps_its_order_its_checks_and_its_signatures() {
    let (sandbox, users) = (Sandbox::new(), many_users());
    sandbox.write("rows.csv", format!("user\n{}", users.join("\n")));

    for script in ["rows.csv", "- < rows.csv", "rows.csv | (sleep 0.1; cat)"] {
        let ran = sandbox
            .shell(&format!("r2mint mint example:user-folder --each {script}"))
            .says("429 rows refused");
        assert!(!ran.out.contains(SECRET));
        let lines = ran.json_lines();
        assert_eq!(lines.len(), users.len());

        for (row, (line, user)) in lines.iter().zip(&users).enumerate() {
            let Some(token) = line["sessionToken"].as_str() else {
                assert_eq!((row % 7, &line["row"]), (3, &json!(row + 1)));
                continue;
            };
            assert_eq!(
                (prefix(line), &line["vars"]["user"]),
                (json!(format!("users/{user}/")), &json!(user))
            );
            assert_eq!(token, token_with(&claims_in(token)));
            assert_eq!(line["secretAccessKey"], sha256_hex(&jwt_in(token)));

            let expiration: jiff::Timestamp = line["expiration"].as_str().unwrap().parse().unwrap();
            assert_eq!(claims_in(token)["exp"], expiration.as_second());
        }
    }
    assert_eq!(sandbox.run("history --json").json()[0]["count"], 3000 - 429);
}

#[test]
fn after_a_flood_of_rows_a_single_one_is_still_answered() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(BINARY, &EACH.split(' ').collect::<Vec<_>>());
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());

    input.write_all(format!("user\n{}", "42\n".repeat(3000)).as_bytes()).unwrap();
    assert_eq!(output.by_ref().take(3000).count(), 3000);
    input.write_all(b"last\n").unwrap();
    assert_eq!(prefix(&serde_json::from_str(&output.next().unwrap().unwrap()).unwrap()), "users/last/");

    // A reader that leaves in the middle of a flood ends the run, and quietly.
    input.write_all("42\n".repeat(10_000).as_bytes()).unwrap();
    assert_eq!(output.take(2000).count(), 2000);
    assert!(child.wait().unwrap().success());
}

#[test]
fn progress_shows_on_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", "user\n1\n2\n..\n");
    sandbox
        .in_terminal("sh", &["-c", "r2mint mint example:user-folder --each rows.csv > out"])
        .sees("2 minted, 1 refused");
}

#[test]
fn through_the_api_it_stops_at_the_first_outside_failure() {
    let api = Mock::start(
        |request| if request.number < 2 { Reply::granted("opaque") } else { Reply::new(403, "{}") },
    );
    let lines = Sandbox::new()
        .with_api(&api)
        .pipe(&format!("{EACH} --via api"), "user\n1\n2\n3\n4\n")
        .exits(3)
        .json_lines();
    assert_eq!((lines.len(), api.received().len()), (3, 3));
    assert_eq!((&lines[1]["sessionToken"], &lines[2]["row"]), (&json!("opaque"), &json!(3)));
}
