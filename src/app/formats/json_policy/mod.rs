//! JSON as a policy: the API's request body, or a token's claims. The one reader of policies judges it.

mod claims;
mod iam;

use crate::policy::file::Notation;
use crate::policy::file::read::{Located, read_members};
use crate::policy::file::setting::Setting;
use crate::text::quoted;
use crate::text::tree::{self, Member, NULL, Value};
use crate::{Error, Finding, Result};

pub(super) const JSON: Notation = Notation { name: "JSON", pair: |key, value| format!("\"{key}\": {value}") };

/// No TOML starts so. The AWS CLI prints JSON inside a string.
pub(crate) fn is_json(text: &str) -> bool {
    ["{", "//", "/*", "\"{"].iter().any(|start| text.trim_start().starts_with(start))
}

/// Whether a file that nobody named is meant as a policy, be it a broken one. Most JSON files are not.
pub(crate) fn is_meant_as_policy(text: &str) -> bool {
    let document = tree::of_json(text).map(|document| document.value);
    let has = |key: &&str| match &document {
        Ok(Value::Table(members)) => members.iter().any(|member| member.key.eq_ignore_ascii_case(key)),
        _ => text.contains(&format!("\"{key}\"")),
    };

    let parts: [&[&str]; 4] = [
        &["bucket"],
        &["scope", "permission", "actions"],
        &["prefixes", "objects", "paths"],
        &["ttl", "ttlSeconds"],
    ];
    let is_cut_short = document.is_err() && has(&"bucket");
    is_json(text) && (is_cut_short || parts.into_iter().filter(|keys| keys.iter().any(has)).count() >= 2)
}

pub(crate) fn read(source: &str) -> Result<Vec<Located>> {
    let document = tree::of_json(source)?;
    iam::refuse(&document)?;
    if let Some(Member { key, line, .. }) = document.value.repeated_member() {
        return Err(
            Error::new(format!("the member {} is given twice", quoted(key)), "keep one").on_line(*line)
        );
    }
    let Value::Table(mut members) = document.value else {
        return Err(Error::new("this JSON is not an object", "write a policy as {\"bucket\": ...}"));
    };

    claims::to_settings(&mut members)?;
    settle_nulls(&mut members)?;
    read_members(&members, JSON)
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

/// The lists of paths: at the top, and under `paths`.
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
