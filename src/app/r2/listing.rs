//! Buckets, folders and objects for the builder's pickers, listed with the parent's own keys.

use super::call::{Call, Signer};
use super::diagnose;
use super::s3::{Client, Outcome};
use super::xml::Element;
use crate::app::os::Cancel;
use crate::credential::Parent;
use crate::policy::Jurisdiction;
use crate::{Error, Finding, Result};
use jiff::Timestamp;
use std::collections::HashSet;

/// A bucket, a folder (a key that ends in `/` and has no size) or an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub key: String,
    pub size: Option<u64>,
    /// Unix seconds.
    pub modified: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Complete,
    /// As many pages were read as were asked for, and there are more.
    Truncated,
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub cause: Cause,
    pub error: Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Nothing that these keys sign will work.
    ParentRefused,
    NoSuchBucket,
    /// The parent may not list this, which is normal for an object-level one.
    Denied,
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Buckets,
    Folder { bucket: String, prefix: String },
}

/// One page of keys that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wanted<'a> {
    pub prefix: &'a str,
    /// Whether all that lies below the next `/` counts as one folder.
    pub by_folder: bool,
    pub most: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Page {
    pub items: Vec<Item>,
    /// The token that leads to the next one.
    pub next: Option<String>,
}

/// Which pages are wanted.
#[derive(Clone, Debug)]
pub(crate) struct Pages {
    /// `None` for the first.
    pub from: Option<String>,
    pub most: usize,
}

/// More is not worth holding.
pub(crate) const MAX_PAGES: usize = 200;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { cause: Cause::Other, error }
    }
}

/// Hands over each page as it arrives.
pub(crate) fn list(
    parent: &Parent,
    jurisdiction: Option<Jurisdiction>,
    subject: &Subject,
    Pages { mut from, most }: Pages,
    cancel: Cancel,
    mut on_page: impl FnMut(Page),
) -> Result<End, Failure> {
    let client = Client::new(&parent.endpoint_for(jurisdiction).origin, cancel)?;
    let (first, root_name) = match subject {
        Subject::Buckets => (Call::new("GET", "", ""), "ListAllMyBucketsResult"),
        Subject::Folder { bucket, prefix } => {
            let call = Call::new("GET", bucket, "").query("list-type", "2").query("delimiter", "/");
            (call.query("prefix", prefix), "ListBucketResult")
        }
    };

    let mut seen_tokens: HashSet<String> = from.iter().cloned().collect();
    for _ in 0..most {
        let call = from.iter().fold(first.clone(), |call, token| call.query("continuation-token", token));
        let page = fetch(&client, parent, &call, root_name)?;

        from.clone_from(&page.next);
        if from.as_ref().is_some_and(|token| token.is_empty() || !seen_tokens.insert(token.clone())) {
            return Err(odd(&client, "pages that never end"));
        }

        on_page(page);
        if from.is_none() {
            return Ok(End::Complete);
        }
    }
    Ok(End::Truncated)
}

/// One page, and no more.
pub(crate) fn page(
    parent: &Parent,
    jurisdiction: Option<Jurisdiction>,
    bucket: &str,
    wanted: Wanted<'_>,
    cancel: Cancel,
) -> Result<Page, Failure> {
    let mut call = Call::new("GET", bucket, "").query("list-type", "2");
    if wanted.by_folder {
        call = call.query("delimiter", "/");
    }
    call = call.query("max-keys", &wanted.most.to_string()).query("prefix", wanted.prefix);

    let client = Client::new(&parent.endpoint_for(jurisdiction).origin, cancel)?;
    fetch(&client, parent, &call, "ListBucketResult")
}

fn fetch(client: &Client, parent: &Parent, call: &Call, root_name: &str) -> Result<Page, Failure> {
    let outcome = client.send(Signer::Parent(parent), call)?;
    if !outcome.is_success() {
        let error = diagnose::parent_refusal(&outcome, client.origin.host()).into();
        return Err(Failure { cause: cause_of(&outcome), error });
    }

    let page = outcome.document.filter(|root| root.name == root_name);
    let page = page.ok_or_else(|| odd(client, "a listing that is damaged or cut off"))?;

    let has_more = page.text_of("IsTruncated").map(str::trim) == Some("true");
    let next = has_more.then(|| page.text_of("NextContinuationToken").unwrap_or_default().to_owned());
    Ok(Page { items: items(&page), next })
}

fn cause_of(refusal: &Outcome) -> Cause {
    match (refusal.status, refusal.code.as_str()) {
        (401, _) | (_, "InvalidAccessKeyId" | "SignatureDoesNotMatch" | "NotEntitled") => {
            Cause::ParentRefused
        }
        (_, "NoSuchBucket") => Cause::NoSuchBucket,
        _ if refusal.is_denied() => Cause::Denied,
        _ => Cause::Other,
    }
}

fn odd(client: &Client, what: &str) -> Failure {
    Error::outside(format!("{} sent {what}", client.origin.host()), "check the endpoint, then try again")
        .into()
}

/// Why the endpoint refuses the parent's keys, if it does. An error if that could not be learnt.
pub(crate) fn check_parent(parent: &Parent, cancel: Cancel) -> Result<Option<Finding>> {
    let client = Client::new(&parent.endpoint().origin, cancel)?;
    let outcome = client.send(Signer::Parent(parent), &Call::new("GET", "", ""))?;

    // An object-level parent may not list buckets, but is told so only once its signature is accepted.
    if outcome.is_success() || outcome.is_denied() {
        return Ok(None);
    }

    let refusal = diagnose::parent_refusal(&outcome, client.origin.host());
    if matches!(outcome.status, 401 | 403) { Ok(Some(refusal)) } else { Err(refusal.into()) }
}

fn items(page: &Element) -> Vec<Item> {
    let named = |element: &Element, name| Some(Item::without_size(element.text_of(name)?));
    let buckets = page.all("Buckets").flat_map(|list| list.all("Bucket")).map(|bucket| named(bucket, "Name"));
    let folders = page.all("CommonPrefixes").map(|folder| named(folder, "Prefix"));
    let objects = page.all("Contents").map(object);

    buckets.chain(folders).chain(objects).flatten().filter(|item| !item.key.is_empty()).collect()
}

/// Its size and its time are only shown, so one that cannot be read does not cost the key.
fn object(element: &Element) -> Option<Item> {
    let size = element.text_of("Size").and_then(|size| size.trim().parse().ok());
    let time = element.text_of("LastModified").and_then(|time| time.trim().parse::<Timestamp>().ok());

    let key = element.text_of("Key")?.to_owned();
    Some(Item { key, size: Some(size.unwrap_or(0)), modified: time.map(|time| time.as_second()) })
}

impl Item {
    pub fn without_size(key: &str) -> Self {
        Self { key: key.to_owned(), size: None, modified: None }
    }

    pub fn is_folder(&self) -> bool {
        self.size.is_none()
    }
}
