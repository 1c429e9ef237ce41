//! Rows for `--each`, as spreadsheets and databases export them. A row that may be misread mints nothing.

use crate::support::*;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

const EACH: &str = "mint example:user-folder --each -";

/// For each line of the output, the user in the signed path, or `!` for an error.
fn users(ran: &Ran) -> Vec<String> {
    let user = |line: &serde_json::Value| match line["sessionToken"].as_str() {
        Some(token) => claims_in(token)["paths"]["prefixPaths"][0]
            .as_str()
            .unwrap()
            .split('/')
            .nth(1)
            .unwrap()
            .to_owned(),
        None => "!".to_owned(),
    };
    ran.json_lines().iter().map(user).collect()
}

#[test]
fn exports_with_one_sensible_reading_are_read() {
    let sandbox = Sandbox::new();
    for input in [
        "Users of the portal\nExported 2026-12-22\nname,user\nAl,007\nBo,42\n",
        "Users,,\n,,\nname,user,team\nAl,007,a\nBo,42,b\n",
        "Users, December 2026\nname,user\nAl,007\nBo,42\n",
        "Exported by,Ann\n\nname,user\nAl,007\nBo,42\n",
        "\"Users; all\"\n[2026]\nname;user\nAl;007\nBo;42\n",
        "#TYPE System.Management.Automation.PSCustomObject\n\"user\"\n\"007\"\n\"42\"\n",
        "name, user\n\"Al, Jr\", 007\nBo, \"42\" \n",
        "name,user\n5\" disk,007\n\"two\nlines\",42\n\x1a",
        " name | user \n------+------\n Al   | 007\n Bo   | 42\n(2 rows)\n\n",
        " user \n------\n 007\n 42\n(2 rows)\n",
        "+------+\n| user |\n+------+\n| 007  |\n| 42   |\n+------+\n2 rows in set (0.00 sec)\n",
        "| name | user |\n|:---|---:|\n| Al | 007 |\n| Bo | 42 |\n",
        "name,user\n----,----\nAl,007\nBo,42\n\n(2 rows affected)\n",
        "name,user\nAl,007\n\u{feff}user,name\n42,Bo\n",
        "[{\"user\": \"007\", \"note\": \"],}\"}, {\"user\": 42, \"tags\": [{\"user\": 1}]}]",
        "\n[\n    {\n        \"user\":  \"007\"\n    },\n    {\n        \"user\":  42\n    }\n]\n",
        "[{\"user\": \"007\"}]\n[]\n[{\"user\": 42},]",
        "{\n  \"user\": \"007\"\n}\n{\n  \"user\": 42\n}\n",
        "// exported\n{\"user\": \"007\"},\n# next\n{\"user\": 42}\n",
        "```json\n[{\"user\": \"007\"}, {\"user\": 42}]\n```\n",
    ] {
        let windows = input.replace('\n', "\r\n");
        for saved in [
            input.into(),
            input.replace('\n', "\r").into(),
            format!("\u{feff}{windows}").into(),
            utf16(&windows, false),
        ] {
            let ran = sandbox.pipe(EACH, saved);
            assert_eq!(
                (users(&ran), ran.code),
                (vec!["007".into(), "42".into()], Some(0)),
                "{input:?} {}",
                ran.err
            );
            assert!(!ran.err.contains("warning"), "{input:?} {}", ran.err);
        }
    }
    sandbox
        .pipe(EACH, "All our users\nuser\n1")
        .ok()
        .says("standard input:2: this line is taken as the header");
}

#[test]
fn a_row_that_does_not_fit_is_an_error_and_never_another_users_credential() {
    let sandbox = Sandbox::new();
    for (input, expected) in [
        ("name,user\n\"Bo,1\nAl,2\n\"Cy\",3\n", &["!"][..]),
        ("name,user\n\"Bo\nsaid \"hi\",1\nAl,2\n", &["!", "2"]),
        ("name,user\n\"Bo\"b,1\nAl,2\n", &["!", "2"]),
        ("name,user\nBo,\"1\"0\nAl,2\"\n", &["!", "!"]),
        ("name,user,age\n1,30\nAl,2,40\n", &["!", "2"]),
        ("user,name\nBo\n2,Al\n", &["!", "2"]),
        ("user\n1\nuser\n2\n", &["1", "!", "2"]),
        ("[{\"user\": 1}, 2, [3], {\"user\": 4}]", &["1", "!", "!", "4"]),
        ("[{\"user\": 1}, {\"user\": \"2}, {\"a\": {\"user\": 3}}]", &["1"]),
        ("[{\"user\": 1}, {\"user\": 2", &["1"]),
        ("[{\"user\": 1}", &["1"]),
        ("name,role\nAl,admin\nBo,user\nCy,guest\n", &[]),
        ("role\nadmin\nuser\nguest\n", &[]),
    ] {
        assert_eq!(users(&sandbox.pipe(EACH, input).exits(2)), expected, "{input:?}");
    }
    sandbox
        .pipe(EACH, "user,name\n1,\"Bo\n2,Al\n3,Cy\"\n")
        .exits(2)
        .says("input:2: quotes join several lines");
}

#[test]
fn totals_are_a_bad_row_at_the_end_and_warned_of_elsewhere() {
    let sandbox = Sandbox::new();
    for input in ["user,n\n1,7\nTotal,7\n", "name,user\nAl,1\n\nGrand Total,7\n,\n", "user,n\n1,7\nTOTAL: 7"]
    {
        assert_eq!(users(&sandbox.pipe(EACH, input).exits(2).says("like totals")), ["1", "!"], "{input:?}");
    }
    let ran = sandbox.pipe(EACH, "user\ntotal\ntotally\n").ok().says("input:2: this row looks like totals");
    assert_eq!(users(&ran), ["total", "totally"]);
}

#[test]
fn a_legacy_code_page_in_json_is_named() {
    let sandbox = Sandbox::new();
    sandbox.pipe(EACH, b"{\"user\": \"jos\xe9\"}\n").exits(2).prints("legacy code page");
    let ran = sandbox.pipe(EACH, b"[{\"user\": 1, \"name\": \"Jos\xe9\"}]").ok();
    assert_eq!(users(&ran), ["1"]);
}

#[test]
fn a_damaged_or_blank_value_is_a_bad_row() {
    let input = "user\n007\n1.23457E+17\n1.23457E+17\nnull\nundefined\njose\u{301}\n??\na@b.example\njosé\n";
    let ran = Sandbox::new().pipe(EACH, input).exits(2).says("input:3: the value").says("6 rows refused");

    let minted: Vec<_> =
        ran.json_lines().iter().filter_map(|line| line["vars"].get("user").cloned()).collect();
    assert_eq!(minted, ["007", "a@b.example", "josé"]);
}

#[test]
fn a_co_process_is_answered_even_where_r2mint_would_like_to_look_ahead() {
    let sandbox = Sandbox::new();
    for (written, answer) in [
        ("user\ntotal\n", "sessionToken"),
        ("[{\"user\": 1}", "sessionToken"),
        ("{\"user\"\n", "error"),
        ("name\n1\n", ""),
    ] {
        let mut command = sandbox.command(BINARY, &EACH.split(' ').collect::<Vec<_>>());
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.as_ref().unwrap().write_all(written.as_bytes()).unwrap();

        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains(answer) && line.is_empty() == answer.is_empty(), "{written:?}: {line}");
        child.wait().unwrap();
    }
}
