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
    pub bucket: String,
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

        Some(Refused {
            bucket: self.id.bucket.clone(),
            action: self.operations.first()?.action,
            kind,
            path: self.place.clone(),
        })
    }

    /// Whether allowing this one should allow the other too.
    pub fn goes_with(&self, other: &Self) -> bool {
        let actions = self.operations.first().zip(other.operations.first());

        (self.id.fate, &self.id.bucket, &self.id.area) == (other.id.fate, &other.id.bucket, &other.id.area)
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

    pub fn add_waiting(&mut self, Waiting { bucket, operation, since }: &Waiting, grants: &[Grant]) {
        let group = self.group_for(Fate::Waiting, operation.action.name(), bucket, &operation.keys, grants);

        if group.since.is_none() {
            (group.since, group.reason) = (Some(*since), lack(operation, bucket, grants).to_owned());
        }
        group.operations.push(Arc::clone(operation));
    }

    pub fn add_ended(&mut self, exchange: &Exchange, grants: &[Grant]) {
        let operation = if let Class::Known(operation) = &exchange.class { Some(operation) } else { None };
        let keys = operation.map_or(std::slice::from_ref(&exchange.key), |operation| &operation.keys);

        let fate = fate_of(exchange);

        let group = self.group_for(fate, exchange.name(), &exchange.bucket, keys, grants);
        group.bytes += exchange.bytes;
        if fate != Fate::Allowed {
            group.reason = cause(exchange);
        }

        let was_held_back =
            exchange.bucket.parse::<Bucket>().is_ok() && exchange.is_admitted && exchange.policy.is_none();
        let could_be_allowed = was_held_back && matches!(fate, Fate::Refused | Fate::Probe);
        let has_room = || group.operations.iter().map(|kept| kept.keys.len()).sum::<usize>() < MOST_KEYS_KEPT;
        if let Some(operation) = operation.filter(|_| could_be_allowed && has_room()) {
            let keys = operation.keys.iter().take(MOST_KEYS_KEPT).cloned().collect();
            group
                .operations
                .push(Operation { action: operation.action, keys, source: operation.source.clone() }.into());
        }
    }

    fn group_for(
        &mut self,
        fate: Fate,
        name: &str,
        mut bucket: &str,
        keys: &[String],
        grants: &[Grant],
    ) -> &mut Group {
        let first = keys.first().map_or("", String::as_str);
        let place_of = |name: &str, bucket: &str, area: &str| {
            self.0.iter().position(|Group { id, .. }| {
                id.fate == fate && id.name == name && id.bucket == bucket && id.area == area
            })
        };

        let (mut name, mut area) = (name, area_of(first, bucket, grants));
        if self.0.len() >= MOST_GROUPS && place_of(name, bucket, area).is_none() {
            // Anyone on this machine can send requests of ever new shapes.
            (name, area) = (if name.parse::<Action>().is_ok() { name } else { "other" }, "");
            bucket = if grants.iter().any(|grant| grant.bucket.as_str() == bucket) { bucket } else { "" };
        }

        let index = place_of(name, bucket, area).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(Group {
                id: GroupId { fate, name: name.to_owned(), bucket: bucket.to_owned(), area: area.to_owned() },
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

fn area_of<'a>(key: &'a str, bucket: &str, grants: &[Grant]) -> &'a str {
    let granted = grants
        .iter()
        .filter(|grant| grant.bucket.as_str() == bucket)
        .flat_map(Grant::prefixes)
        .find(|prefix| key.starts_with(prefix));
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

fn lack(operation: &Operation, bucket: &str, grants: &[Grant]) -> &'static str {
    let own = || grants.iter().filter(|grant| grant.bucket.as_str() == bucket);
    match own().any(|grant| grant.operations.action_set().contains(operation.action)) {
        _ if grants.is_empty() => "not allowed yet",
        _ if own().next().is_none() => "another bucket",
        false => "not among the actions",
        true => "outside the paths",
    }
}

fn cause(exchange: &Exchange) -> String {
    let answer = || format!("{} {}", exchange.status, exchange.code);

    exchange.reason.clone().or_else(|| exchange.broke_off.clone()).unwrap_or_else(answer)
}
