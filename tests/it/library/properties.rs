//! Properties of the library, on seeded random input.

use crate::support::{ACCESS_KEY_ID, ACCOUNT_ID, SECRET, accepting_its_errors, seeded};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use r2mint::credential::{Parent, Token};
use r2mint::export::Format;
use r2mint::policy::{Action, Jurisdiction, Operations, Paths, Policy, Scope, Ttl, Vars};
use std::time::SystemTime;

fn operations() -> impl Strategy<Value = Operations> {
    let mut all: Vec<Action> = Operations::from_scope(Scope::AdminReadWrite).actions().collect();
    all.extend([Action::HeadBucket, Action::DeleteObjectsByPrefix]);
    let scopes = [Scope::ObjectReadOnly, Scope::ObjectReadWrite, Scope::AdminReadOnly, Scope::AdminReadWrite];
    prop_oneof![
        select(scopes.to_vec()).prop_map(Operations::from_scope),
        subsequence(all, 1..18).prop_map(|actions| Operations::from_actions(actions).unwrap()),
    ]
}

/// Policies without variables, whose paths hold anything else.
fn policies() -> impl Strategy<Value = Policy> {
    let path = || "(?s)(.|[/$\"'\\\\{}#=\\x00-\\x1f]|[$][{]){1,12}".prop_map(|key| key.replace("${", "$${"));
    let place =
        proptest::option::of(select(&[Jurisdiction::Eu, Jurisdiction::Us, Jurisdiction::FedrampHigh][..]));
    (
        "[a-z0-9][a-z0-9-]{1,9}[a-z]",
        operations(),
        vec(path(), 0..4),
        vec(path(), 0..4),
        1..=604_800_u64,
        place,
    )
        .prop_map(|(bucket, operations, prefixes, objects, ttl, place)| {
            let paths = if prefixes.len() + objects.len() == 0 {
                Paths::whole_bucket()
            } else {
                Paths::only(&prefixes, &objects).unwrap()
            };
            let policy = Policy::new(bucket.parse().unwrap(), operations, paths)
                .with_ttl(Ttl::from_seconds(ttl).unwrap());
            accepting_its_errors(place.into_iter().fold(policy, Policy::with_jurisdiction))
        })
}

fn grants_no_more(changed: &Policy, original: &Policy) -> bool {
    let (new, old) = (changed.paths(), original.paths());
    let paths_fit = !new.is_whole_bucket()
        && new.prefixes().all(|path| old.prefixes().any(|known| known == path))
        && new.objects().all(|path| old.objects().any(|known| known == path));
    (changed.bucket(), changed.jurisdiction(), changed.operations())
        == (original.bucket(), original.jurisdiction(), original.operations())
        && changed.ttl() <= original.ttl()
        && (paths_fit || old.is_whole_bucket())
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_policy_survives_toml(policy in policies(), description in "(?s).{0,20}") {
        let policy = policy.with_description(description);
        prop_assert_eq!(Policy::from_toml(&policy.to_toml()), Ok(policy));
    }

    #[test]
    fn a_policy_survives_a_token(policy in policies(), format in select(&[Format::Env, Format::Json, Format::Rclone, Format::Dotenv][..])) {
        let parent = Parent::new(ACCOUNT_ID, ACCESS_KEY_ID, SECRET).unwrap();
        let credential = parent.mint(&policy.fill(&Vars::new()).unwrap(), SystemTime::now()).unwrap();
        let token = Token::decode(&format.render(&credential)).unwrap();
        prop_assert!(token.is_signed_by(&parent));
        prop_assert_eq!(token.to_policy(), Ok(policy));
    }

    #[test]
    fn a_mutated_file_is_refused_or_grants_no_more(policy in policies(), which: Index, at: Index, mutation in 0..6) {
        let text = policy.to_toml().replace("[\n    ", "[").replace(",\n    ", ", ").replace(",\n]", "]");
        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let line = which.get_mut(&mut lines);
        let (key, value) = line.split_once(" = ").unwrap();
        let (before, after) = key.split_at(at.index(key.len()));
        *line = match mutation {
            0 => format!("{before}{} = {value}", &after[1..]),
            1 => format!("{before}x{after} = {value}"),
            2 => format!("{key} = []"),
            3 => format!("{key} = \"\""),
            4 => format!("{key} = [\"\"]"),
            _ => format!("{key} ="),
        };
        if let Ok(changed) = Policy::from_toml(&lines.join("\n")) {
            prop_assert!(grants_no_more(&changed, &policy), "{changed:?}");
        }
    }

    #[test]
    fn a_value_never_leaves_its_folder(value in "(?s)[./a \\x00-\\x1f$\\\\{}]{0,4}") {
        let policy = Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = ['u/${v}/']").unwrap();
        if let Ok(grant) = policy.fill(&Vars::new().with("v", &value)) {
            let segments: Vec<&str> = grant.prefixes().flat_map(|prefix| prefix.split('/')).collect();
            prop_assert_eq!(segments, ["u", &value, ""]);
            prop_assert!(!["", ".", ".."].contains(&value.as_str()));
        }
    }

    #[test]
    fn a_ttl_reads_back_as_it_is_written(seconds in 1..=604_800_u64) {
        let ttl = Ttl::from_seconds(seconds).unwrap();
        prop_assert_eq!(ttl.to_string().parse(), Ok(ttl));
    }
}
