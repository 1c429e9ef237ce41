//! A program that uses every public item of the first release. It passes there too, so it is only ever added to.

use r2mint::credential::{Credential, Parent, Token};
use r2mint::export::Format;
use r2mint::policy::{Action, Bucket, Grant, Jurisdiction, Operations, Paths, Policy, Scope, Ttl, Vars};
use r2mint::{Error, Finding};
use std::time::{Duration, SystemTime};

const POLICY: &str = "description = 'Mine'
bucket = 'uploads'
jurisdiction = 'eu'
actions = ['PutObject']
prefixes = ['users/${user}/']
objects = ['a.txt']
ttl = 60";

const _: fn() -> r2mint::Result<Parent> = Parent::from_env;
const _: fn() -> std::process::ExitCode = r2mint::run_program;

fn parent() -> r2mint::Result<Parent> {
    Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64))
}

fn at(seconds: u64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
}

fn grant() -> r2mint::Result<Grant> {
    Policy::from_toml(POLICY)?.fill(&Vars::new().with("user", "42"))
}

#[test]
fn a_policy_is_built_written_and_read() -> r2mint::Result<()> {
    let bucket: Bucket = "uploads".parse()?;
    let paths = Paths::only(&["users/${user}/"], &["a.txt"])?;
    let policy = Policy::new(bucket, Operations::from_actions([Action::PutObject])?, paths)
        .with_description("Mine")
        .with_jurisdiction(Jurisdiction::Eu)
        .with_ttl(Ttl::from_seconds(60)?);

    assert_eq!(policy, Policy::from_toml(POLICY)?);
    assert_eq!(policy, Policy::from_toml_bytes(policy.to_toml().as_bytes())?);
    assert_eq!((policy.description(), policy.bucket().as_str()), ("Mine", "uploads"));
    assert_eq!((policy.jurisdiction(), policy.ttl().seconds()), (Some(Jurisdiction::Eu), 60));
    assert_eq!(policy.operations().actions().collect::<Vec<_>>(), [Action::PutObject]);
    assert_eq!((policy.variables(), policy.warnings().len()), (vec!["user"], 0));

    let paths = policy.paths();
    assert_eq!(paths.prefixes().chain(paths.objects()).collect::<Vec<_>>(), ["users/${user}/", "a.txt"]);
    assert!(Paths::whole_bucket().is_whole_bucket() && !paths.is_whole_bucket());
    Ok(())
}

#[test]
fn names_are_parsed_and_printed() -> r2mint::Result<()> {
    let scope: Scope = "object-read-only".parse()?;
    assert_eq!(Operations::from_scope(scope).scope(), Some(Scope::ObjectReadOnly));
    assert_eq!(scope.to_string(), scope.name());

    assert_eq!("GetObject".parse::<Action>()?.to_string(), Action::GetObject.name());
    assert_eq!("fedramp-high".parse::<Jurisdiction>()?.to_string(), Jurisdiction::FedrampHigh.name());
    assert_eq!("env".parse::<Format>()?.to_string(), Format::default().name());
    assert_eq!("15m".parse::<Ttl>()?.to_string(), Ttl::default().to_string());
    Ok(())
}

#[test]
fn a_credential_is_minted_and_decoded() -> r2mint::Result<()> {
    let (parent, grant) = (parent()?, grant()?);
    assert_eq!(grant.prefixes().chain(grant.objects()).collect::<Vec<_>>(), ["users/42/", "a.txt"]);
    assert!(!grant.is_whole_bucket());

    let credential: Credential = parent.mint(&grant, at(1_800_000_000))?;
    let endpoint = format!("https://{}.eu.r2.cloudflarestorage.com", parent.account_id());
    assert_eq!((credential.access_key_id(), credential.endpoint()), (parent.access_key_id(), &*endpoint));
    assert_eq!((credential.region(), credential.bucket()), ("auto", "uploads"));
    assert!(Format::Json.render(&credential).contains(credential.session_token()));

    // The secret is the token's hash, so the token is the first release's, byte for byte.
    assert_eq!(
        credential.secret_access_key(),
        "6778d2a803c58834b053aee573b78595f5afcb2554f2964eb48fd0d7df2ed98e"
    );

    let token = Token::decode(credential.session_token())?;
    assert!(token.is_signed_by(&parent));
    assert_eq!([token.expiration(), Some(credential.expiration())], [Some(at(1_800_000_060)); 2]);
    assert_eq!(token.to_policy()?.paths().prefixes().collect::<Vec<_>>(), ["users/42/"]);

    let local = parent.with_endpoint("http://127.0.0.1:9")?.mint(&grant, at(1_800_000_000))?;
    assert_eq!(local.endpoint(), "http://127.0.0.1:9");
    Ok(())
}

#[test]
fn an_error_has_findings() {
    let error: Error = Policy::from_toml(&POLICY.replace("PutObject", "PutObjct")).unwrap_err();
    let finding: Finding = error.findings()[0].clone();
    assert_eq!((finding.is_warning(), finding.line()), (false, Some(4)));
    assert!(finding.message().contains("PutObjct") && finding.help().unwrap().contains("PutObject"));

    let boxed: Box<dyn std::error::Error + Send + Sync> = Error::from(finding.clone()).into();
    assert!(boxed.to_string().contains(&finding.to_string()));
}
