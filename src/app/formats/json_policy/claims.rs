//! The members that a token or a request has and a policy has not: the parent, the host and the times.

use crate::credential::Endpoint;
use crate::credential::reading::ttl_between;
use crate::policy::Jurisdiction;
use crate::policy::file::setting::Setting;
use crate::text::tree::{Member, Node, Value};
use crate::{Error, Result};

/// They say whose credential it is, and limit nothing.
const OF_THE_PARENT: [&str; 3] = ["sub", "iss", "parentAccessKeyId"];

/// Takes them out, and puts the settings that they stand for in their place.
pub(super) fn to_settings(members: &mut Vec<Member>) -> Result<()> {
    for key in OF_THE_PARENT {
        take(members, key).iter().try_for_each(|member| text(member).map(drop))?;
    }

    if let Some(aud) = take(members, "aud") {
        let endpoint = Endpoint::parse(text(&aud)?).map_err(|error| error.on_line(aud.line))?;
        if let Some(place) = endpoint.jurisdiction().filter(|&place| place != Jurisdiction::Default) {
            put(members, &aud, Setting::Jurisdiction, place.name().to_owned())?;
        }
    }

    match (take(members, "iat"), take(members, "exp")) {
        (None, None) => Ok(()),
        (Some(iat), Some(exp)) => {
            let ttl = ttl_between(seconds(&iat)?, seconds(&exp)?).map_err(|error| {
                error.with_fix("fix the times, or write \"ttlSeconds\" in their place").on_line(exp.line)
            })?;
            put(members, &exp, Setting::Ttl, ttl.to_string())
        }
        (Some(alone), None) | (None, Some(alone)) => {
            let message = format!("{} alone does not tell the lifetime", alone.key);
            Err(Error::new(message, "give both iat and exp, or \"ttlSeconds\" in their place")
                .on_line(alone.line))
        }
    }
}

fn take(members: &mut Vec<Member>, key: &str) -> Option<Member> {
    let index = members.iter().position(|member| member.key == key)?;
    Some(members.remove(index))
}

fn put(members: &mut Vec<Member>, claim: &Member, setting: Setting, text: String) -> Result<()> {
    if let Some(rival) = members.iter().find(|member| Setting::named(&member.key) == Some(setting)) {
        let message = format!("{} and {} are two spellings of one thing", claim.key, rival.key);
        return Err(Error::new(message, "keep one").on_line(claim.line));
    }

    let node = Node { line: claim.line, value: Value::Text(text) };
    members.push(Member { key: setting.key().to_owned(), line: claim.line, node });
    Ok(())
}

fn text(member: &Member) -> Result<&str> {
    member.node.value.as_text().ok_or_else(|| wrong_type(member, "one string"))
}

fn seconds(member: &Member) -> Result<i64> {
    member.node.value.as_integer().ok_or_else(|| wrong_type(member, "whole Unix seconds"))
}

fn wrong_type(member: &Member, wanted: &str) -> Error {
    Error::new(format!("{} must be {wanted}", member.key), "fix it, or leave the member out")
        .on_line(member.line)
}
