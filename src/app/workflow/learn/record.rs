//! What a command's requests needed, and which of them are not learnt.

use crate::app::gateway::{Class, Exchange, Operation};
use crate::policy::{Action, Grant, Verdict};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Of each kind that is left out, one request is kept as an example.
const MOST_KINDS_LEFT_OUT: usize = 50;

pub(crate) struct Record {
    pub(super) ceiling: Grant,
    /// With the number of requests.
    pub(super) actions: HashMap<Action, usize>,
    pub(super) listings: BTreeSet<String>,
    pub(super) keys: BTreeMap<String, Use>,
    pub(super) was_head_bucket_served: bool,
    /// By cause and name: the first such request, and their number.
    pub(super) left_out: BTreeMap<(Cause, String), (String, usize)>,
}

/// Of two uses of one key, the later in this list counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    /// It is not there, and a client takes that answer otherwise than a refusal.
    Missing,
    Read,
    Changed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    Refused,
    Failed,
    /// It was served, but is none of R2's actions.
    Unnamed,
    /// It was served, though the ceiling cannot be shown to allow it.
    BeyondCeiling,
    Probe,
}

impl Record {
    pub fn under(ceiling: Grant) -> Self {
        Self {
            ceiling,
            actions: HashMap::new(),
            listings: BTreeSet::new(),
            keys: BTreeMap::new(),
            was_head_bucket_served: false,
            left_out: BTreeMap::new(),
        }
    }

    pub fn note(&mut self, exchange: &Exchange) {
        self.was_head_bucket_served |= exchange.name() == Action::HeadBucket.name() && exchange.status == 200;
        match self.needed(exchange) {
            Ok(operation) => self.learn(operation, exchange.status),
            Err(cause) => self.leave_out(cause, exchange),
        }
    }

    fn needed<'a>(&self, exchange: &'a Exchange) -> Result<&'a Operation, Cause> {
        if exchange.is_admitted && is_probe(exchange) {
            return Err(Cause::Probe);
        }
        match exchange.status {
            401 | 403 => return Err(Cause::Refused),
            404 if exchange.code == "NoSuchBucket" => return Err(Cause::Failed),
            // The request got past the policy, and the object's own state decided.
            200..300 | 304 | 404 | 409 | 412 | 416 => {}
            _ => return Err(Cause::Failed),
        }

        let Class::Known(operation) = &exchange.class else { return Err(Cause::Unnamed) };
        // `can` does not know how paths limit this listing, but the same prefix can be granted all the same.
        let is_own_listing = operation.action == Action::ListMultipartUploads
            && self.ceiling.operations.action_set().contains(operation.action)
            && operation.keys.iter().all(|prefix| self.ceiling.covers_prefix(prefix));

        let is_within = is_own_listing || operation.judged_by(&self.ceiling).verdict == Verdict::Allowed;
        if is_within { Ok(operation) } else { Err(Cause::BeyondCeiling) }
    }

    fn learn(&mut self, operation: &Operation, status: u16) {
        use Action::*;

        *self.actions.entry(operation.action).or_default() += 1;

        let key_use = match operation.action {
            ListObjectsV1 | ListObjectsV2 | ListMultipartUploads => {
                return self.listings.extend(operation.keys.iter().cloned());
            }
            _ if status == 404 => Use::Missing,
            HeadObject | GetObject | ListParts => Use::Read,
            _ => Use::Changed,
        };

        let source = Some((&operation.source, Use::Read)).filter(|(source, _)| !source.is_empty());
        for (key, key_use) in operation.keys.iter().map(|key| (key, key_use)).chain(source) {
            let known = self.keys.entry(key.clone()).or_insert(key_use);
            *known = key_use.max(*known);
        }
    }

    fn leave_out(&mut self, cause: Cause, exchange: &Exchange) {
        let is_full = self.left_out.len() >= MOST_KINDS_LEFT_OUT;
        let name = if is_full { String::new() } else { format!("{} {}", exchange.name(), exchange.bucket) };
        self.left_out.entry((cause, name)).or_insert_with(|| (exchange.to_string(), 0)).1 += 1;
    }
}

/// What clients try only to find their way, and go on without.
fn is_probe(exchange: &Exchange) -> bool {
    match &exchange.class {
        Class::Known(operation) => matches!(operation.action, Action::HeadBucket | Action::GetBucketLocation),
        Class::CreateBucket => true,
        Class::Unknown(_) => exchange.bucket.is_empty(),
    }
}

impl Grant {
    /// Whether every key that starts with it is within the paths.
    pub(super) fn covers_prefix(&self, prefix: &str) -> bool {
        self.is_whole_bucket() || self.prefixes().any(|granted| prefix.starts_with(granted))
    }
}
