//! A policy to TOML.

use super::setting::{Setting, VERSION};
use crate::policy::Policy;
use crate::text;
use std::fmt::Write;

/// A longer list gets a line for each item.
const MAX_INLINE_LIST: usize = 64;

/// A setting's value, before it is laid out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Number(i64),
    Boolean(bool),
    Text(String),
    List(Vec<String>),
}

/// Every setting in file order, with `None` for those that the policy leaves out.
pub(crate) fn settings(policy: &Policy) -> [(Setting, Option<Content>); 12] {
    let text = |text: &str| (!text.is_empty()).then(|| Content::Text(text.to_owned()));
    let list = |items: Vec<&str>| {
        (!items.is_empty()).then(|| Content::List(items.into_iter().map(Into::into).collect()))
    };
    let scope = policy.operations.scope();
    [
        (Setting::Version, Some(Content::Number(VERSION))),
        (Setting::Description, text(&policy.description)),
        (Setting::Account, policy.account.as_ref().and_then(|account| text(account.as_str()))),
        (Setting::Bucket, text(policy.bucket.as_str())),
        (Setting::Jurisdiction, policy.jurisdiction.and_then(|jurisdiction| text(jurisdiction.name()))),
        (Setting::Scope, scope.and_then(|scope| text(scope.name()))),
        (Setting::Actions, list(policy.operations.action_set().names()).filter(|_| scope.is_none())),
        (Setting::Prefixes, list(policy.paths.prefixes().collect())),
        (Setting::Objects, list(policy.paths.objects().collect())),
        (Setting::Overwrite, (!policy.may_overwrite).then_some(Content::Boolean(false))),
        (Setting::Ttl, text(&policy.ttl.to_string())),
        (Setting::Accept, list(policy.accepted.names())),
    ]
}

pub(crate) const TABLE_HEADER: &str = "[[policy]]";

pub(crate) fn write(policies: &[Policy]) -> String {
    let shared = shared_settings(policies);
    let top = lines_of(shared.clone());
    if policies.len() == 1 {
        return top;
    }
    let own = |policy| lines_of(settings(policy).into_iter().filter(|setting| !shared.contains(setting)));
    policies.iter().fold(top, |text, policy| format!("{text}\n{TABLE_HEADER}\n{}", own(policy)))
}

/// Those that stand at the top. With one policy, that is all of them.
pub(crate) fn shared_settings(policies: &[Policy]) -> Vec<(Setting, Option<Content>)> {
    let all: Vec<_> = policies.iter().map(settings).collect();
    let is_shared = |setting: &(Setting, Option<Content>)| {
        let serves_all =
            matches!(setting.0, Setting::Version | Setting::Description | Setting::Account | Setting::Ttl);
        policies.len() == 1 || (serves_all && all.iter().all(|own| own.contains(setting)))
    };
    settings(&policies[0]).into_iter().filter(is_shared).collect()
}

pub(crate) fn lines_of(settings: impl IntoIterator<Item = (Setting, Option<Content>)>) -> String {
    let line = |(setting, content): (Setting, Option<Content>)| {
        Some(format!("{} = {}\n", setting.key(), content?.to_toml()))
    };
    settings.into_iter().filter_map(line).collect()
}

impl Content {
    pub fn to_toml(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Boolean(value) => value.to_string(),
            Self::Text(text) => string(text),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(|item| string(item)).collect();
                if items.iter().map(|item| item.len() + 2).sum::<usize>() <= MAX_INLINE_LIST {
                    format!("[{}]", items.join(", "))
                } else {
                    format!("[\n    {},\n]", items.join(",\n    "))
                }
            }
        }
    }
}

/// Escapes more than TOML demands, so that a reviewer sees every character and `cat` is safe.
pub(crate) fn string(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
        return ["\"", text, "\""].concat();
    }

    let mut written = String::from('"');
    for (c, visible) in text::visible_chars(text) {
        let _ = match c {
            '"' | '\\' => write!(written, "\\{c}"),
            _ if visible => write!(written, "{c}"),
            '\0'..='\u{ffff}' => write!(written, "\\u{:04X}", u32::from(c)),
            _ => write!(written, "\\U{:08X}", u32::from(c)),
        };
    }
    written + "\""
}
