//! JSON as a policy: the API's request body, or a token's claims. The one reader of policies judges it.

mod claims;
mod iam;
mod tree;

use crate::policy::file::read::{Located, read_members};
use crate::policy::file::tree::{Member, Notation, Value};
use crate::policy::file::{Setting, other_files};
use crate::text::quoted;
use crate::{Error, Finding, Result};
use std::collections::HashSet;
use tree::NULL;

pub(super) const JSON: Notation = Notation { name: "JSON", pair: |key, value| format!("\"{key}\": {value}") };

/// No TOML starts so. A comment is an error, but one of JSON's. The AWS CLI prints JSON inside a string.
pub(crate) fn is_json(text: &str) -> bool {
    ["{", "//", "/*", "\"{"].iter().any(|start| text.trim_start().starts_with(start))
}

/// Whether a file that nobody named is meant as a policy, be it a broken one. Most JSON files are not.
pub(crate) fn is_meant_as_policy(text: &str) -> bool {
    let members = tree::of_json(text);
    let has = |key: &&str| match &members {
        Ok(members) => members.iter().any(|member| member.key.eq_ignore_ascii_case(key)),
        Err(_) => text.contains(&format!("\"{key}\"")),
    };

    let parts: [&[&str]; 4] = [
        &["bucket"],
        &["scope", "permission", "actions"],
        &["prefixes", "objects", "paths"],
        &["ttl", "ttlSeconds"],
    ];
    let is_cut_short = members.is_err() && has(&"bucket");
    is_json(text) && (is_cut_short || parts.into_iter().filter(|keys| keys.iter().any(has)).count() >= 2)
}

pub(crate) fn read(source: &str) -> Result<Located> {
    iam::refuse_wrapped(source)?;
    let mut members =
        tree::of_json(source).or_else(|error| refuse_commented_config(source).and(Err(error)))?;
    iam::refuse(&members)?;
    refuse_repeats(&members)?;

    claims::to_settings(&mut members)?;
    settle_nulls(&mut members)?;
    read_members(&members, JSON)
}

/// Taking the comments out of `wrangler.jsonc` would only lead to the next error.
fn refuse_commented_config(source: &str) -> Result<()> {
    let parsed = jsonc_parser::parse_to_ast(source, &Default::default(), &Default::default());
    // What is not even that has its own error.
    let Some(jsonc_parser::ast::Value::Object(top)) = parsed.ok().and_then(|parsed| parsed.value) else {
        return Ok(());
    };
    other_files::refuse(&top.properties.iter().map(|member| member.name.as_str()).collect::<Vec<_>>())
}

/// Parsers differ on which of the two counts.
fn refuse_repeats(members: &[Member]) -> Result<()> {
    let mut seen = HashSet::new();
    match members.iter().find(|member| !seen.insert(&member.key)) {
        Some(again) => {
            Err(Error::new(format!("the member {} is given twice", quoted(&again.key)), "keep one")
                .on_line(again.line))
        }
        None => Ok(()),
    }
}

/// Serialisers write `null` for what is not set. It passes only where leaving it out cannot grant more.
fn settle_nulls(members: &mut Vec<Member>) -> Result<()> {
    let has_actions = members.iter().any(|member| sets(member, Setting::Actions) && !is_null(member));
    members.retain(|member| {
        let is_spare = sets(member, Setting::Description) || (has_actions && sets(member, Setting::Scope));
        !(is_spare && is_null(member))
    });

    let mut lists = path_lists(members);
    if lists.iter().any(|list| holds_a_path(list)) {
        for list in lists.iter_mut().filter(|list| is_null(list)) {
            list.node.value = Value::List(Vec::new());
        }
    }

    let mut findings: Vec<Finding> =
        path_lists(members).into_iter().filter_map(|list| null_error(list)).collect();
    findings.extend(members.iter().filter(|member| !is_path_list(member)).filter_map(null_error));
    findings.sort_by_key(Finding::line);
    Error::unless_empty(findings)
}

fn null_error(member: &Member) -> Option<Finding> {
    // An unknown member has an error of its own.
    let setting = Setting::named(&member.key).filter(|_| is_null(member))?;

    let key = &member.key;
    let finding = match setting {
        Setting::Prefixes | Setting::Objects | Setting::PathsTable => {
            Finding::error(format!("{key} is null and there is no path, which would open the whole bucket"))
                .fix("add a path, or leave the member out if you do mean the whole bucket")
        }
        _ => Finding::error(format!("{key} is null")).fix("give it a value, or leave the member out"),
    };
    Some(finding.on_line(Some(member.line)))
}

/// Those at the top, and those under `paths`.
fn path_lists(members: &mut [Member]) -> Vec<&mut Member> {
    let mut lists = Vec::new();
    for member in members {
        if is_path_list(member) {
            lists.push(member);
        } else if let Value::Table(inner) = &mut member.node.value {
            lists.extend(inner.iter_mut().filter(|member| is_path_list(member)));
        }
    }
    lists
}

fn holds_a_path(list: &Member) -> bool {
    match &list.node.value {
        Value::List(items) => !items.is_empty(),
        other => matches!(other, Value::Text(_)),
    }
}

fn is_path_list(member: &Member) -> bool {
    sets(member, Setting::Prefixes) || sets(member, Setting::Objects)
}

fn sets(member: &Member, setting: Setting) -> bool {
    Setting::named(&member.key) == Some(setting)
}

fn is_null(member: &Member) -> bool {
    matches!(member.node.value, Value::Other(NULL))
}
