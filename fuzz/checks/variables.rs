//! A filled path is never empty or too long, and a value never adds a folder. The input is PATH|VALUE.

use crate::policy::{Operations, Paths, Policy, Scope, Vars};

pub fn check(text: &str) {
    let (path, value) = text.split_once('|').unwrap_or((text, ""));
    let Ok(paths) = Paths::only(&[path], &[]) else { return };
    let policy = Policy::new("logs".parse().unwrap(), Operations::from_scope(Scope::ObjectReadOnly), paths);
    assert!(policy.warnings().iter().all(|warning| !warning.to_string().contains(char::is_control)));
    let vars = policy.variables().into_iter().fold(Vars::new(), |vars, name| vars.with(name, value));
    if let Ok(grant) = policy.fill(&vars) {
        let filled = grant.prefixes().next().unwrap();
        assert!((1..=1024).contains(&filled.len()));
        assert_eq!(filled.matches('/').count(), path.matches('/').count());
    }
}
