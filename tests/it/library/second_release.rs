//! A program that uses every public item that the second release added. It passes there too, so it is only ever
//! added to.

use r2mint::policy::{Action, Change, Comparison, Example, Jurisdiction, Policy, Relation, Vars, compare};
use std::collections::HashSet;

const READS: &str = "bucket = 'uploads'\nactions = ['GetObject']\nprefixes = ['users/${user}/']\nttl = 60";

fn changed(from: &str, to: &str) -> r2mint::Result<Comparison> {
    Ok(compare(&Policy::from_toml(READS)?, &Policy::from_toml(&READS.replace(from, to))?))
}

#[test]
fn there_are_four_relations() -> r2mint::Result<()> {
    let mut seen = HashSet::new();
    for (from, to) in [("60", "60"), ("60", "30"), ("60", "90"), ("GetObject", "PutObject")] {
        let comparison = changed(from, to)?;
        let (name, is_within) = match comparison.relation() {
            Relation::Same => ("same", true),
            Relation::Narrower => ("narrower", true),
            Relation::Wider => ("wider", false),
            Relation::Different => ("different", false),
        };

        assert_eq!((comparison.relation().name(), comparison.is_within()), (name, is_within));
        assert_eq!(comparison.relation().to_string(), name);
        seen.insert(comparison.relation());
    }
    assert_eq!(seen.len(), 4);
    Ok(())
}

#[test]
fn each_change_is_named() -> r2mint::Result<()> {
    let gained = |from, to| Ok::<_, r2mint::Error>(changed(from, to)?.gained().to_vec());

    assert_eq!(gained("GetObject", "PutObject")?, [Change::Action(Action::PutObject)]);
    assert_eq!(changed("GetObject", "PutObject")?.lost(), [Change::Action(Action::GetObject)]);
    assert!(gained("uploads", "other")?.contains(&Change::Bucket("other".parse()?)));
    assert!(
        gained("ttl", "jurisdiction = 'eu'\nttl")?.contains(&Change::Jurisdiction(Some(Jurisdiction::Eu)))
    );
    assert_eq!(gained("prefixes = ['users/${user}/']", "")?, [Change::WholeBucket]);
    assert_eq!(gained("['users/", "['a/', 'users/")?, [Change::Prefix("a/".into())]);
    assert_eq!(gained("ttl", "objects = ['a']\nttl")?, [Change::Object("a".into())]);
    assert!(matches!(gained("60", "90")?[..], [Change::Lifetime(_)]));

    let admin = gained("actions = ['GetObject']", "scope = 'admin-read-write'")?;
    assert!(admin.contains(&Change::ViewSettings) && admin.contains(&Change::ChangeSettings));
    assert!(admin.iter().all(|change| !change.to_string().is_empty()));
    Ok(())
}

#[test]
fn a_widening_comes_with_an_example() -> r2mint::Result<()> {
    let wider = Policy::from_toml(&READS.replace("['GetObject']", "['GetObject', 'PutObject']"))?;
    let comparison = compare(&Policy::from_toml(READS)?, &wider);
    let example: &Example = comparison.example().unwrap();
    let vars: Vars = example.vars(&wider);

    assert_eq!((example.action(), example.is_certain()), (Action::PutObject, true));
    assert!(wider.fill(&vars)?.prefixes().any(|prefix| example.key().starts_with(prefix)));
    assert!(example.to_string().contains("PutObject"));
    assert_eq!(comparison.clone(), comparison);
    Ok(())
}
