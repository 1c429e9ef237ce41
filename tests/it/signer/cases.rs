//! Seeded policies, parents and values, each with what r2mint makes of it.

use crate::library::isolation;
use crate::support::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use r2mint::credential::Parent;
use r2mint::export::Format;
use r2mint::policy::{Action, Jurisdiction, Operations, Paths, Policy, Scope, Ttl, Vars};
use serde_json::{Map, Value, json};
use std::time::{Duration, SystemTime};

const RANDOM_POLICIES: usize = 40;
const CASES_OF_EACH: usize = 40;
/// Stands for half of a surrogate pair, which no Rust string holds.
const SURROGATE: &str = "<surrogate>";

/// What ends a string, a comment or a line in one of the languages, or is a directive in a comment.
#[rustfmt::skip]
const TEXTS: &[&str] = &[
    "a", "dir/", "\"", "'", "\"\"\"", "`", "\\", "\\u0041", "\\N{DASH}", "$${x}", "{x}", "%s", "*/", "//", "#", "\n", "\r",
    "\t", "\0", "\u{8}", "\u{c}", "\u{1b}", "\u{7f}", "\u{85}", "\u{2028}", "\u{2029}", "\u{202e}", "\u{feff}", "é", "e\u{301}",
    "写真", "😀", "</script>", " coding: utf-7 ", " @ts-nocheck ", " type: ignore ", "\n// END POLICY\n", "\n# BEGIN POLICY\n",
    " +build ignore ", "\n//go:build ignore\n", "<&>",
];
const VARIABLES: &[&str] = &["${user}", "${org-id}", "${__proto__}", "${constructor}", "${class}"];

/// What programs print for no value.
#[rustfmt::skip]
const BLANKS: &[&str] = &[
    "undefined", "UNDEFINED", "null", "NULL", "(null)", "<null>", "None", "none", "nil", "<nil>", "NaN", "nan", "<NA>", "\\N",
    "[object Object]", "[object Promise]", "[object Undefined]", "<no value>", "%!s(<nil>)", "%!d(MISSING)",
    "00000000-0000-0000-0000-000000000000",
];
const NEAR_BLANKS: &[&str] = &["Nan", "Nil", "nullable", "anone", "[object", "0", "n\u{130}l", "%!"];

/// On both sides of each rule for values.
#[rustfmt::skip]
const ODD_VALUES: &[&str] = &[
    "2.0", "12e34", "1e17", "1E+17", "1.23457E+17", "1,2e3", "1.2e-3", "1.2e++3", "#REF!", "#NAME?", "#REF!x", "##", "###",
    "=\"007\"", "=7", "Jos?", "??", "Jos\u{fffd}", "JosÃ©", "Ã©é", "æ¼¢", "Ã©æ¼¢", "CAFÉ» é", " a", "a ", "a b", "a\u{3000}b",
    "a\u{3000}", "a\u{200d}", "👩\u{200d}💻", "\u{3000}\u{200d}", "❤\u{fe0f}", "*", "a*", "${user}", "$user", "$5", "US$a", ":user",
    "10:30", "{user}", "{{ user.id }}", "{}", "{0}", "{1}", "#{user}", "$(user)", "%(user)s", "<user id>", "%USER%", "%40", "{user>",
    "{e3b0c442-98fc-1c14-9afb-f4c8996fb924}", "'a'", "'", "“a”", "O'Brien", "auth0|17", "CORP\\ann", "cfk_reports",
    "josé", "jose\u{301}", "x\u{301}", "Ọlọ\u{301}run", "é\u{323}", "\u{212b}", "\u{1100}\u{1161}", "가\u{11a8}", "각\u{11a8}",
    "か\u{3099}", "が", "க\u{bbe}", "க\u{bc6}\u{bbe}", "क\u{93c}", "\u{958}", "น\u{e49}\u{e33}", "a\u{310}\u{301}", "q\u{301}\u{323}",
];
/// Letters and marks, which join in some orders and not in others.
const LETTERS_AND_MARKS: &str =
    "[aeqséọαᾳω가க\u{1100}\u{1161}\u{11a8}\u{bc6}\u{bbe}\u{300}-\u{345}\u{5b0}-\u{5b4}]{1,4}";

pub struct Suite {
    pub policies: Vec<Policy>,
    /// Those with an error that they do not accept.
    refused_policies: Vec<Policy>,
    cases: Vec<Value>,
    expected: Vec<Value>,
}

fn policies() -> impl Strategy<Value = Policy> {
    let mut actions: Vec<Action> = Operations::from_scope(Scope::AdminReadWrite).actions().collect();
    actions.extend([Action::HeadBucket, Action::DeleteObjectsByPrefix]);
    let operations = prop_oneof![
        select(&[Scope::ObjectReadOnly, Scope::AdminReadWrite][..]).prop_map(Operations::from_scope),
        subsequence(actions, 1..18).prop_map(|actions| Operations::from_actions(actions).unwrap()),
    ];

    let paths = || {
        vec(
            vec(prop_oneof![3 => select(TEXTS), 1 => select(VARIABLES)], 1..7).prop_map(|all| all.concat()),
            0..4,
        )
    };
    let places = proptest::option::of(select(
        &[Jurisdiction::Default, Jurisdiction::Eu, Jurisdiction::FedrampHigh][..],
    ));

    (operations, paths(), paths(), 1..=604_800_u64, places, vec(select(TEXTS), 0..40)).prop_map(
        |(operations, prefixes, objects, ttl, place, description)| {
            let paths = Paths::only(&prefixes, &objects).unwrap_or_else(|_| Paths::whole_bucket());
            let policy = Policy::new("some-bucket".parse().unwrap(), operations, paths)
                .with_ttl(Ttl::from_seconds(ttl).unwrap())
                .with_description(description.concat());
            accepting_its_errors(place.into_iter().fold(policy, Policy::with_jurisdiction))
        },
    )
}

fn marked_token() -> String {
    format!("cfat_{}", "Ab3".repeat(16))
}

fn hostile_values() -> Vec<Value> {
    let mut texts: Vec<String> =
        ["", ".", "..", "...", "..\n", " .", "a/b", "／", "%2F", SURROGATE].map(Into::into).into();
    texts.extend(TEXTS.iter().map(|text| text.to_string()));
    texts.extend(
        (0..=0xa0)
            .chain(0x2000..=0x200f)
            .chain([0x1680, 0x180e, 0x202f, 0x205f, 0x3000])
            .map(|code| char::from_u32(code).unwrap().into()),
    );
    texts.extend([1017, 1018, 1024, 1025].map(|bytes| "x".repeat(bytes)));
    texts.extend([508, 509].map(|count| "é".repeat(count) + "x"));
    texts.extend([254, 255].map(|count| "😀".repeat(count)));

    let secrets =
        [SECRET, &SECRET.to_uppercase(), &SECRET[..48], &SECRET[..47], &SECRET[16..], &SECRET[17..]];
    texts.extend(
        secrets
            .into_iter()
            .chain([API_TOKEN, &API_TOKEN[1..], &marked_token()])
            .map(|secret| format!("x-{secret}-y")),
    );

    texts.extend(BLANKS.iter().chain(NEAR_BLANKS).chain(ODD_VALUES).map(|text| text.to_string()));
    texts.extend([35, 36].map(|length| format!("x-cfoat_{}", "a".repeat(length))));

    let numbers = [42, 0, -1_001_234_567_890, (1_i64 << 53) - 1].map(Value::from);
    let others = [json!(1.5), json!(1e21), json!(true), json!(null), json!(["42"]), json!({ "id": "42" })];
    texts.into_iter().map(Value::from).chain(numbers).chain(others).collect()
}

fn parent(secret: &str) -> Value {
    json!({ "accountId": ACCOUNT_ID, "accessKeyId": ACCESS_KEY_ID, "secretAccessKey": secret })
}

fn odd_parents() -> Vec<Value> {
    let r2 = |account: &str, place: &str| format!("{account}{place}.r2.cloudflarestorage.com");
    let mut endpoints = vec![
        r2(ACCOUNT_ID, ""),
        format!(" HTTPS://{}:443/some-bucket/\n", r2(ACCOUNT_ID, ".EU")),
        format!("https://{}:8443", r2(ACCOUNT_ID, "")),
        format!("http://{}", r2(ACCOUNT_ID, "")),
        r2(ACCESS_KEY_ID, ""),
        r2("some-bucket.", ACCOUNT_ID),
    ];
    endpoints.extend([".default", ".us", ".mars", ".eu.us"].map(|place| r2(ACCOUNT_ID, place)));
    #[rustfmt::skip]
    endpoints.extend([
        "http://127.0.0.1:9000/", "http://localhost:80", "http://[::1]:9000", "https://s3.example:443", "http://s3.example",
        "http://127.0.0.1.example", "http://127.0.0.256", "http://127.1", "http://localhost@s3.example", "https://s3.example?a",
        "https://s3.example/a/b", "https://s3.example:0", "https://s3.example:65536", "https://pub-1.r2.dev", "https://a\"b",
        "ftp://s3.example", "", " \n",
    ].map(String::from));

    let changes = [
        ("accountId", json!(ACCOUNT_ID.to_uppercase())),
        ("accountId", json!(ACCESS_KEY_ID)),
        ("accountId", json!(format!("{}\"", &ACCOUNT_ID[1..]))),
        ("accessKeyId", json!(ACCESS_KEY_ID.to_uppercase())),
        ("accessKeyId", json!(null)),
        ("secretAccessKey", json!(format!("{SECRET}\r\n"))),
        ("secretAccessKey", json!(SECRET.to_uppercase())),
        ("secretAccessKey", json!(API_TOKEN)),
        ("secretAccessKey", json!("")),
        ("endpoint", json!(null)),
    ];
    let changed = |(name, value): (&str, Value)| {
        let mut changed = parent(SECRET);
        changed[name] = value;
        changed
    };
    changes
        .into_iter()
        .chain(endpoints.iter().flat_map(|url| ["endpoint", "testEndpoint"].map(|name| (name, json!(url)))))
        .map(changed)
        .collect()
}

impl Suite {
    pub fn new() -> Self {
        let mut suite = Self {
            policies: Vec::new(),
            refused_policies: Vec::new(),
            cases: Vec::new(),
            expected: Vec::new(),
        };
        let usual = parent(SECRET);

        suite.add_policy("prefixes = ['users/${user}/']");
        for value in hostile_values() {
            for secret in [SECRET, &sha256_hex(API_TOKEN), &sha256_hex(&marked_token())] {
                suite.add_case(&parent(secret), json!({ "user": value }));
            }
        }
        for values in [
            json!({}),
            json!({ "user": "1", "admin": "1" }),
            json!({ "User": "1" }),
            json!(["1"]),
            json!("1"),
        ] {
            suite.add_case(&usual, values);
        }

        // A secret may also come in two halves.
        suite.add_policy("objects = ['${a}${b}']\naccept = 'shared-segment'");
        suite.add_case(&usual, json!({ "a": SECRET[..32], "b": SECRET[32..] }));

        // Across the limit of the token's size, a byte at a time.
        suite.add_policy(&format!("objects = [{}'${{b}}']", "'${a}', ".repeat(36)));
        (400..460).for_each(|length| {
            suite.add_case(&usual, json!({ "a": "a".repeat(1000), "b": "b".repeat(length) }))
        });

        let accounts = [ACCOUNT_ID, ACCESS_KEY_ID].map(|account| format!("account = '{account}'"));
        for setting in ["", "jurisdiction = 'us'", "jurisdiction = 'default'", &accounts[0], &accounts[1]] {
            suite.add_policy(setting);
            suite.add_case(&usual, json!({ "user": "1" }));
            odd_parents().iter().for_each(|parent| suite.add_case(parent, json!({})));
        }

        suite
            .add_policy("prefixes = ['${user}/']\naccept = ['wildcard', 'quoted', 'not-nfc', 'outer-space']");
        ODD_VALUES.iter().for_each(|value| suite.add_case(&usual, json!({ "user": value })));

        suite.add_random();
        suite.add_random_slips();
        suite
    }

    fn add_random(&mut self) {
        let mut runner = TestRunner::new(seeded(1));
        let texts = vec(select(TEXTS), 1..3).prop_map(|texts| Value::from(texts.concat()));
        let value = prop_oneof![8 => "[\\PC&&\\p{Age:13.0}]{1,9}".prop_map(Value::from), 1 => texts, 1 => select(hostile_values())];

        for _ in 0..RANDOM_POLICIES {
            let policy = policies().new_tree(&mut runner).unwrap().current();
            self.policies.push(policy.clone());
            for _ in 0..CASES_OF_EACH {
                let draw = |name: &str| (name.to_owned(), value.new_tree(&mut runner).unwrap().current());
                let values: Map<String, Value> = policy.variables().into_iter().map(draw).collect();
                self.add_case(&parent(SECRET), values.into());
            }
        }
    }

    /// The policies and values of the library's own property, and every way to spell a letter with marks.
    fn add_random_slips(&mut self) {
        let mut runner = TestRunner::new(seeded(1));
        for _ in 0..RANDOM_POLICIES {
            let policy = isolation::policies().new_tree(&mut runner).unwrap().current();
            if policy.check().is_err() {
                self.refused_policies.push(policy);
                continue;
            }

            self.policies.push(policy.clone());
            for _ in 0..CASES_OF_EACH / 2 {
                let mut draw = || json!(select(isolation::VALUES).new_tree(&mut runner).unwrap().current());
                let values: Map<_, _> =
                    policy.variables().into_iter().map(|name| (name.into(), draw())).collect();
                self.add_case(&parent(SECRET), values.into());
            }
        }

        self.add_policy("prefixes = ['${user}/']");
        for _ in 0..2000 {
            let value = LETTERS_AND_MARKS.new_tree(&mut runner).unwrap().current();
            self.add_case(&parent(SECRET), json!({ "user": value }));
        }
    }

    fn add_policy(&mut self, lines: &str) {
        self.policies.push(
            Policy::from_toml(&format!("bucket = 'logs'\nscope = 'object-read-only'\n{lines}")).unwrap(),
        );
    }

    /// For the last policy.
    fn add_case(&mut self, parent: &Value, values: Value) {
        let now = 1_700_000_000 + self.cases.len() as u64 * 100_003;
        let outcome = minted(self.policies.last().unwrap(), parent, &values, now);
        self.expected.push(outcome.unwrap_or_else(|name| json!({ "refused": name })));
        self.cases.push(
            json!({ "signer": self.policies.len() - 1, "parent": parent, "values": values, "now": now }),
        );
    }

    pub fn cases_json(&self) -> String {
        json!(self.cases).to_string().replace(SURROGATE, r"\ud800")
    }

    #[track_caller]
    pub fn judge(&self, ran: Ran) {
        let ran = ran.ok();
        let printed = ran.out.lines().chain(ran.err.lines()).find_map(|line| line.split_once("results: "));
        let results: Vec<Value> = serde_json::from_str(printed.expect("no results").1).unwrap();
        assert_eq!(results.len(), self.cases.len());

        for ((mut result, expected), case) in results.into_iter().zip(&self.expected).zip(&self.cases) {
            if let Some(message) = result.as_object_mut().unwrap().shift_remove("message") {
                assert!(
                    [&SECRET[20..40], &API_TOKEN[9..]].iter().all(|part| !message.to_string().contains(part))
                );
            }
            assert_eq!(result.to_string(), expected.to_string(), "{case}");
        }
    }
}

/// What r2mint gives, or the exception that stands for its refusal.
fn minted(policy: &Policy, keys: &Value, values: &Value, now: u64) -> Result<Value, &'static str> {
    let [account, id, secret] =
        ["accountId", "accessKeyId", "secretAccessKey"].map(|name| keys[name].as_str().unwrap_or(""));
    let mut parent = Parent::new(account, id, secret);
    // The command takes a blank R2_ENDPOINT as unset.
    if let Some(url) = keys["endpoint"].as_str().filter(|url| !url.trim().is_empty()) {
        parent = parent.and_then(|parent| parent.with_endpoint(url));
    }
    if let Some(url) = keys["testEndpoint"].as_str().filter(|url| !url.trim().is_empty()) {
        parent = parent.and_then(|parent| parent.with_test_endpoint(url));
    }
    let parent = parent.map_err(|_| "BadParentError")?;
    if policy.account().is_some_and(|account| account.as_str() != parent.account_id()) {
        return Err("BadParentError");
    }

    let mut vars = Vars::new();
    for (name, value) in values.as_object().ok_or("BadValueError")? {
        let text = match value {
            Value::String(text) if text != SURROGATE => text.clone(),
            Value::Number(number) if number.is_i64() => number.to_string(),
            _ => return Err("BadValueError"),
        };
        vars = vars.with(name, text);
    }

    let now = SystemTime::UNIX_EPOCH + Duration::from_secs(now);
    let credential =
        policy.fill(&vars).and_then(|grant| parent.mint(&grant, now)).map_err(|_| "BadValueError")?;
    let mut members: Value = serde_json::from_str(&Format::Json.render(&credential)).unwrap();
    // It names an entry of the history, which a signer does not keep.
    members.as_object_mut().unwrap().shift_remove("fingerprint");
    Ok(members)
}

#[test]
fn a_policy_that_the_library_refuses_gets_no_signer_and_no_bulk_run() {
    let (suite, sandbox) = (Suite::new(), Sandbox::new());
    sandbox.write("rows", r#"{"x": "1", "y": "2"}"#);

    assert!(suite.refused_policies.len() > 10);
    for policy in &suite.refused_policies {
        let name = policy.check().unwrap_err().findings()[0].name().unwrap();
        for line in ["ts", "js", "py", "go"].map(|language| format!("signer - --lang {language}")) {
            sandbox.pipe(&line, policy.to_toml()).refuses(name);
        }
        sandbox.pipe("mint - --each rows", policy.to_toml()).refuses(name);
    }
}

#[test]
fn a_bulk_run_refuses_the_rows_that_the_library_and_the_signers_refuse() {
    let (suite, sandbox) = (Suite::new(), Sandbox::new().without(&["R2_ENDPOINT"]));

    for (number, policy) in
        suite.policies.iter().enumerate().filter(|(_, policy)| !policy.variables().is_empty())
    {
        // A row may have other members and another letter case, and no Rust string holds a surrogate.
        let is_a_row = |case: &Value| {
            let names = case["values"].as_object().map(|values| values.keys().map(String::as_str).collect());
            case["signer"] == number
                && case["parent"] == parent(SECRET)
                && names == Some(policy.variables())
                && !case.to_string().contains(SURROGATE)
        };
        let cases: Vec<_> =
            suite.cases.iter().zip(&suite.expected).filter(|(case, _)| is_a_row(case)).collect();
        sandbox
            .write("rows", cases.iter().map(|(case, _)| format!("{}\n", case["values"])).collect::<String>());

        let lines = sandbox.pipe("mint - --each rows", policy.to_toml()).json_lines();
        assert_eq!(lines.len(), cases.len());
        for (line, (case, expected)) in lines.iter().zip(cases) {
            assert_eq!(line.get("error").is_some(), expected.get("refused").is_some(), "{case}: {line}");
        }
    }
}

#[test]
fn the_suite_has_many_of_each_outcome_and_crosses_the_size_limit() {
    let suite = Suite::new();
    let refused_as = |name: Value| suite.expected.iter().filter(|outcome| outcome["refused"] == name).count();
    let counts = [json!(null), json!("BadValueError"), json!("BadParentError")].map(refused_as);
    assert!(counts[0] > 1000 && counts[1] > 400 && counts[2] > 50, "{counts:?}");

    let lengths = suite.expected.iter().filter_map(|outcome| Some(outcome["sessionToken"].as_str()?.len()));
    assert_eq!(lengths.max(), Some(64 * 1024));
    let last_large = suite.cases.iter().rposition(|case| case["signer"] == 2).unwrap();
    assert_eq!(suite.expected[last_large]["refused"], "BadValueError");
}
