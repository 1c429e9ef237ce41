//! Each error says which input was at fault, and gives advice that a program's author can follow.

use r2mint::ErrorKind;
use r2mint::credential::{Parent, Token};
use r2mint::export::Format;
use r2mint::policy::{Action, Bucket, Jurisdiction, Operations, Paths, Policy, Scope, Ttl, Vars};
use std::time::SystemTime;

const POLICY: &str = "bucket = 'logs'\nactions = ['GetObject']\nprefixes = ['${user}/']";

fn kind<T>(outcome: r2mint::Result<T>) -> Option<ErrorKind> {
    outcome.err().map(|error| error.kind())
}

#[test]
fn every_way_to_a_policy_blames_the_policy() {
    let kinds = [
        kind(Policy::from_toml("bucket = ")),
        kind(Policy::from_toml_bytes(b"\0\0\0")),
        kind("A".parse::<Bucket>()),
        kind("mars".parse::<Jurisdiction>()),
        kind("all".parse::<Scope>()),
        kind("Get".parse::<Action>()),
        kind("soon".parse::<Ttl>()),
        kind("8d".parse::<Ttl>()),
        kind(Operations::from_actions([])),
        kind(Paths::only(&["${"], &[])),
        kind(Paths::only::<&str>(&[], &[])),
    ];
    assert_eq!(kinds, [Some(ErrorKind::Policy); 11]);
}

#[test]
fn the_other_inputs_each_have_a_kind() {
    let policy = Policy::from_toml(POLICY).unwrap();
    let secret = "c".repeat(64);
    let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &secret).unwrap();

    for pairs in [&[][..], &[("user", "a/b")], &[("user", "1"), ("other", "2")]] {
        assert_eq!(kind(policy.fill(&pairs.iter().copied().collect())), Some(ErrorKind::Variable));
    }

    let leaking = policy.fill(&Vars::new().with("user", secret)).unwrap();
    assert_eq!(kind(parent.mint(&leaking, SystemTime::now())), Some(ErrorKind::Grant));
    assert_eq!(kind(Parent::new("a", "b", "c")), Some(ErrorKind::Parent));
    assert_eq!(kind(parent.with_endpoint("ftp://x")), Some(ErrorKind::Parent));
    assert_eq!(kind(Token::decode("no token")), Some(ErrorKind::Token));
    assert_eq!(kind("yaml".parse::<Format>()), Some(ErrorKind::Input));
}

#[test]
fn the_advice_names_no_flag_and_no_command() {
    let policy = Policy::from_toml(&format!("{POLICY}\nttl = '2d'")).unwrap();
    let no_value = policy.fill(&Vars::new()).unwrap_err();
    let api_token = Parent::new(&"a".repeat(32), &"b".repeat(32), &"Zy".repeat(20)).unwrap_err();

    assert_eq!(no_value.findings()[0].help(), Some(r#"give it: Vars::new().with("user", value)"#));
    for advice in [no_value.to_string(), api_token.to_string(), policy.warnings()[0].to_string()] {
        assert!(!advice.contains("--") && !advice.contains("r2mint"), "{advice}");
    }
}
