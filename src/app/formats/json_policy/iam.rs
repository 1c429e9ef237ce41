//! An AWS IAM policy is never converted, since R2 cannot express all that narrows one. It gets advice.

use crate::policy::Action::*;
use crate::policy::iam::{actions_for, without_service};
use crate::policy::{Action, ActionSet, iam};
use crate::text::tree::{self, Member, Node, Value};
use crate::text::words::join_some;
use crate::text::{self, quoted};
use crate::{Error, Finding, Result};

const HELP: &str =
    "write a policy from the advice below: its actions all count on all of its paths, in one bucket";
const MOST_STATEMENTS_EXPLAINED: usize = 20;
const MOST_NAMES_LISTED: usize = 6;
/// Only a bucket's policy has a Principal.
const NARROWING: [&str; 5] = ["Condition", "NotAction", "NotResource", "Principal", "NotPrincipal"];

/// The members under which the AWS CLI prints a bucket's, a role's or a managed policy.
const WRAPPERS: [&str; 4] = ["Policy", "PolicyDocument", "PolicyVersion", "Document"];

pub(super) fn refuse(document: &Node) -> Result<()> {
    match &document.value {
        // The AWS CLI prints a bucket's policy inside a string, whose lines are not the file's.
        Value::Text(inner) => tree::of_json(inner).map_or(Ok(()), |inner| refuse(&inner)).map_err(|error| {
            let advice = error.findings().iter().skip(1).map(|finding| finding.clone().without_line());
            Error::new(error.first().message(), HELP).and(advice)
        }),
        Value::Table(members) => match WRAPPERS.iter().find_map(|wrapper| find(members, wrapper)) {
            Some(inner) => refuse(inner),
            None => refuse_statements(members),
        },
        _ => Ok(()),
    }
}

fn refuse_statements(members: &[Member]) -> Result<()> {
    let statements: Vec<(usize, &[Member])> = match find(members, "Statement") {
        Some(statements) => items(statements).iter().filter_map(statement).collect(),
        None => match find(members, "Effect") {
            Some(effect) => vec![(effect.line, members)],
            None => return Ok(()),
        },
    };

    let mut advice: Vec<Finding> = Vec::new();
    for &(line, members) in statements.iter().take(MOST_STATEMENTS_EXPLAINED) {
        advice.extend(explain(members).into_iter().map(|finding| finding.on_line(Some(line))));
    }
    advice.extend(copying_across(&statements));
    Err(Error::new("this is an AWS IAM policy, which R2 does not take", HELP).and(advice))
}

fn explain(statement: &[Member]) -> Vec<Finding> {
    let names = texts(statement, "Action");
    if !allows(statement) {
        let message = "this statement does not allow, and a credential can deny nothing";
        return vec![Finding::warning(message).fix("leave what it denies out of the actions and paths")];
    }

    let mut findings = Vec::new();
    let (known, foreign): (Vec<&str>, Vec<&str>) =
        names.iter().partition(|name| !actions_meant_by(&[name]).is_empty());
    if !known.is_empty() {
        let actions = actions_meant_by(&known);
        let message = format!(
            "for {}, R2 needs actions = {:?}{}",
            listed(&known),
            actions.names(),
            iam::caveat(actions)
        );
        findings.push(Finding::note(message));
        findings.extend(texts(statement, "Resource").into_iter().take(MOST_NAMES_LISTED).filter_map(place));
    }
    if !foreign.is_empty() {
        findings.push(Finding::warning(format!("R2 has no action for {}", listed(&foreign))));
    }

    for key in NARROWING.into_iter().filter(|key| find(statement, key).is_some()) {
        let message = format!("R2 has nothing like this statement's {key}");
        let help = match key.ends_with("Principal") {
            true => "whoever holds a credential can use it, so give it only to those",
            false => "keep its limit by naming fewer actions or narrower paths",
        };
        findings.push(Finding::warning(message).fix(help));
    }
    findings
}

/// Reading in one statement and writing in another allow a copy too.
fn copying_across(statements: &[(usize, &[Member])]) -> Option<Finding> {
    let allowing = statements.iter().filter(|(_, members)| allows(members));
    let lists: Vec<Vec<&str>> = allowing.map(|(_, members)| texts(members, "Action")).collect();

    let apart = lists.iter().flat_map(|names| actions_meant_by(names).iter()).collect();
    let more = actions_meant_by(&lists.concat()).without(apart);
    (!more.is_empty()).then(|| {
        Finding::note(format!("the statements together also allow {}", text::join(&more.names(), "and")))
    })
}

/// An object's ARN as a bucket and a path. A bucket's own ARN names no path, and would read as all of them.
fn place(arn: &str) -> Option<Finding> {
    let (bucket, path) = arn.split_once(":::")?.1.split_once('/')?;
    let start = path.strip_suffix('*').unwrap_or(path);
    if bucket.contains(['*', '?']) || start.contains(['*', '?']) {
        return Some(Finding::warning(format!("R2 has no wildcard for {}, only prefixes", quoted(arn))));
    }

    // IAM's variables, such as ${aws:username}, become ours.
    let own = quoted(&start.replace("${aws:", "${"));
    let paths = match start {
        "" => "with no paths".to_owned(),
        _ if start == path => format!("and objects = [{own}]"),
        _ => format!("and prefixes = [{own}]"),
    };
    Some(Finding::note(format!("its resource is bucket = {} {paths}", quoted(bucket))))
}

fn allows(statement: &[Member]) -> bool {
    texts(statement, "Effect") == ["Allow"]
}

fn listed(names: &[&str]) -> String {
    let names: Vec<String> = names.iter().map(|name| quoted(name)).collect();
    join_some(&names, MOST_NAMES_LISTED, "and")
}

fn statement(node: &Node) -> Option<(usize, &[Member])> {
    if let Value::Table(members) = &node.value { Some((node.line, members)) } else { None }
}

fn find<'a>(members: &'a [Member], key: &str) -> Option<&'a Node> {
    members.iter().find(|member| member.key.eq_ignore_ascii_case(key)).map(|member| &member.node)
}

/// IAM takes one value wherever it takes a list.
fn items(node: &Node) -> &[Node] {
    if let Value::List(items) = &node.value { items } else { std::slice::from_ref(node) }
}

fn texts<'a>(members: &'a [Member], key: &str) -> Vec<&'a str> {
    find(members, key).map_or(&[][..], items).iter().filter_map(|item| item.value.as_text()).collect()
}

/// The R2 actions that do what an IAM policy means by these names.
///
/// Policies often name an operation, such as `s3:HeadObject`, which IAM accepts and ignores.
fn actions_meant_by(names: &[&str]) -> ActionSet {
    let is_named =
        |operation: &str| names.iter().any(|name| without_service(name).eq_ignore_ascii_case(operation));
    let is_meant =
        |action: &Action| is_named(action.name()) || (*action == ListObjectsV1 && is_named("ListObjects"));

    actions_for(names).union(Action::ALL.iter().copied().filter(is_meant).collect())
}
