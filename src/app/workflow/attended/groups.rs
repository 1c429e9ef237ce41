//! Any number of requests as a few rows: by what became of them, their action, and the part of the bucket.

use crate::app::gateway::waiting::{Refused, Waiting};
use crate::app::gateway::{Class, Exchange, Operation};
use crate::app::workflow::learn::proposals::are_alike;
use crate::app::workflow::learn::used_path::common_folder;
use crate::policy::{Action, Bucket, Grant, PathKind};
use std::sync::Arc;
use std::time::Instant;

/// Past this, the part of the bucket no longer makes a row of its own.
const MOST_GROUPS: usize = 100;

/// Of a row that was refused, so that it can be allowed for the next run.
const MOST_KEYS_KEPT: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Allowed,
    Waiting,
    /// By the gateway, or by R2.
    Refused,
    /// It was refused, and the client is expected to go on.
    Probe,
    Failed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct GroupId {
    pub fate: Fate,
    /// The action, or the shape of a request that is none.
    pub name: String,
    /// The policy's prefix that holds the keys, or else their top folder.
    area: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub id: GroupId,
    /// The one key, or else the folder that holds them all. It may hold any character.
    pub place: String,
    pub has_several_keys: bool,
    pub requests: u64,
    pub bytes: u64,
    /// Why the latest was not served. It may hold any character.
    pub reason: String,
    /// When the first began to wait.
    pub since: Option<Instant>,
    /// What a wider policy could serve: all that wait, or the first that the gateway refused.
    pub operations: Vec<Arc<Operation>>,
}

#[derive(Debug, Default)]
pub(super) struct Groups(Vec<Group>);

impl Group {
    /// It, and the requests like it.
    pub fn as_refused(&self) -> Option<Refused> {
        let kind = if self.has_several_keys { PathKind::Prefix } else { PathKind::Object };

        Some(Refused { action: self.operations.first()?.action, kind, path: self.place.clone() })
    }

    /// Whether allowing this one should allow the other too.
    pub fn goes_with(&self, other: &Self) -> bool {
        let actions = self.operations.first().zip(other.operations.first());

        (self.id.fate, &self.id.area) == (other.id.fate, &other.id.area)
            && actions.is_some_and(|(own, others)| are_alike(own.action, others.action))
    }

    fn take_in(&mut self, keys: &[String]) {
        self.requests += 1;

        for key in keys {
            if *key != self.place {
                self.place.truncate(common_folder(&self.place, key).len());
                self.has_several_keys = true;
            }
        }
    }
}

impl Groups {
    pub fn all(&self) -> &[Group] {
        &self.0
    }

    pub fn add_waiting(&mut self, Waiting { operation, since }: &Waiting, grant: Option<&Grant>) {
        let group = self.group_for(Fate::Waiting, operation.action.name(), &operation.keys, grant);

        if group.since.is_none() {
            (group.since, group.reason) = (Some(*since), lack(operation, grant).to_owned());
        }
        group.operations.push(Arc::clone(operation));
    }

    pub fn add_ended(&mut self, exchange: &Exchange, bucket: &Bucket, grant: Option<&Grant>) {
        let operation = if let Class::Known(operation) = &exchange.class { Some(operation) } else { None };
        let keys = operation.map_or(std::slice::from_ref(&exchange.key), |operation| &operation.keys);
        let is_own_bucket = exchange.bucket == bucket.as_str();
        let fate = fate_of(exchange);

        let elsewhere;
        let keys = if is_own_bucket {
            keys
        } else {
            elsewhere = [format!("{}/{}", exchange.bucket, exchange.key)];
            &elsewhere
        };

        let group = self.group_for(fate, exchange.name(), keys, grant);
        group.bytes += exchange.bytes;
        if fate != Fate::Allowed {
            group.reason = cause(exchange);
        }

        let was_held_back = is_own_bucket && exchange.is_admitted && exchange.policy.is_none();
        let could_be_allowed = was_held_back && matches!(fate, Fate::Refused | Fate::Probe);
        let has_room = || group.operations.iter().map(|kept| kept.keys.len()).sum::<usize>() < MOST_KEYS_KEPT;
        if let Some(operation) = operation.filter(|_| could_be_allowed && has_room()) {
            let keys = operation.keys.iter().take(MOST_KEYS_KEPT).cloned().collect();
            group
                .operations
                .push(Operation { action: operation.action, keys, source: operation.source.clone() }.into());
        }
    }

    fn group_for(&mut self, fate: Fate, name: &str, keys: &[String], grant: Option<&Grant>) -> &mut Group {
        let first = keys.first().map_or("", String::as_str);
        let place_of = |name: &str, area: &str| {
            self.0.iter().position(|Group { id, .. }| id.fate == fate && id.name == name && id.area == area)
        };

        let (mut name, mut area) = (name, area_of(first, grant));
        if self.0.len() >= MOST_GROUPS && place_of(name, area).is_none() {
            // Anyone on this machine can send requests of ever new shapes.
            (name, area) = (if name.parse::<Action>().is_ok() { name } else { "other" }, "");
        }

        let index = place_of(name, area).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(Group {
                id: GroupId { fate, name: name.to_owned(), area: area.to_owned() },
                place: first.to_owned(),
                has_several_keys: false,
                requests: 0,
                bytes: 0,
                reason: String::new(),
                since: None,
                operations: Vec::new(),
            });
        }

        self.0[index].take_in(keys);
        &mut self.0[index]
    }
}

fn area_of<'a>(key: &'a str, grant: Option<&Grant>) -> &'a str {
    let granted = grant.and_then(|grant| grant.prefixes().find(|prefix| key.starts_with(prefix)));
    let top_folder = || key.find('/').map_or(0, |slash| slash + 1);

    &key[..granted.map_or_else(top_folder, str::len)]
}

fn fate_of(exchange: &Exchange) -> Fate {
    match exchange.status {
        401 | 403 if exchange.is_admitted && exchange.probe().is_some() => Fate::Probe,
        401 | 403 => Fate::Refused,
        _ if exchange.got_past_the_policy() => Fate::Allowed,
        _ => Fate::Failed,
    }
}

fn lack(operation: &Operation, grant: Option<&Grant>) -> &'static str {
    match grant {
        None => "not allowed yet",
        Some(grant) if !grant.operations.action_set().contains(operation.action) => "not among the actions",
        Some(_) => "outside the paths",
    }
}

fn cause(exchange: &Exchange) -> String {
    let answer = || format!("{} {}", exchange.status, exchange.code);

    exchange.reason.clone().or_else(|| exchange.broke_off.clone()).unwrap_or_else(answer)
}
