//! Buckets, folders and objects for the builder's pickers, listed with the parent's own keys.

use super::call::{Call, Signer};
use super::diagnose;
use super::s3::Client;
use super::xml::Element;
use crate::app::os::Cancel;
use crate::credential::Parent;
use crate::policy::Jurisdiction;
use crate::{Error, Finding, Result};
use std::collections::HashSet;

/// A bucket, a folder (a key that ends in `/` and has no size) or an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub key: String,
    pub size: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Complete,
    /// The parent may not list this, which is normal for an object-level one.
    Denied,
    /// There is more than is worth holding: [`MAX_PAGES`] were read.
    Truncated,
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
    pub has_more: bool,
}

pub(crate) const MAX_PAGES: usize = 200;

/// Hands over each page as it arrives.
pub(crate) fn list(
    parent: &Parent,
    jurisdiction: Option<Jurisdiction>,
    subject: &Subject,
    cancel: Cancel,
    mut on_page: impl FnMut(Vec<Item>),
) -> Result<End> {
    let client = Client::new(&parent.endpoint_for(jurisdiction).origin, cancel)?;
    let (first, root_name) = match subject {
        Subject::Buckets => (Call::new("GET", "", ""), "ListAllMyBucketsResult"),
        Subject::Folder { bucket, prefix } => {
            let call = Call::new("GET", bucket, "").query("list-type", "2").query("delimiter", "/");
            (call.query("prefix", prefix), "ListBucketResult")
        }
    };
    let odd = |what: &str| {
        Error::outside(format!("{} sent {what}", client.origin.host()), "check the endpoint, then try again")
    };
    let (mut call, mut seen_tokens) = (first.clone(), HashSet::new());
    for _ in 0..MAX_PAGES {
        let outcome = client.send(Signer::Parent(parent), &call)?;
        if outcome.is_denied() {
            return Ok(End::Denied);
        }
        if !outcome.is_success() {
            return Err(diagnose::parent_refusal(&outcome, client.origin.host()).into());
        }
        let page = outcome.document.filter(|root| root.name == root_name);
        let page = page.ok_or_else(|| odd("a listing that is damaged or cut off"))?;
        on_page(items(&page));
        if !is_truncated(&page) {
            return Ok(End::Complete);
        }
        let token =
            page.text_of("NextContinuationToken").filter(|token| seen_tokens.insert(token.to_string()));
        call = first.clone().query("continuation-token", token.ok_or_else(|| odd("pages that never end"))?);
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
) -> Result<Page> {
    let mut call = Call::new("GET", bucket, "").query("list-type", "2");
    if wanted.by_folder {
        call = call.query("delimiter", "/");
    }
    call = call.query("max-keys", &wanted.most.to_string()).query("prefix", wanted.prefix);

    let client = Client::new(&parent.endpoint_for(jurisdiction).origin, cancel)?;
    let outcome = client.send(Signer::Parent(parent), &call)?;
    if !outcome.is_success() {
        return Err(diagnose::parent_refusal(&outcome, client.origin.host()).into());
    }

    let page = outcome.document.filter(|root| root.name == "ListBucketResult");
    let page = page.ok_or_else(|| Error::outside("the listing is damaged or cut off", "try again"))?;
    Ok(Page { items: items(&page), has_more: is_truncated(&page) })
}

fn is_truncated(page: &Element) -> bool {
    page.text_of("IsTruncated").map(str::trim) == Some("true")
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
    let named = |element: &Element, name, size| Some(Item { key: element.text_of(name)?.to_owned(), size });
    let buckets =
        page.all("Buckets").flat_map(|list| list.all("Bucket")).map(|bucket| named(bucket, "Name", None));
    let folders = page.all("CommonPrefixes").map(|folder| named(folder, "Prefix", None));
    let size =
        |object: &Element| object.text_of("Size").and_then(|size| size.trim().parse().ok()).unwrap_or(0);
    let objects = page.all("Contents").map(|object| named(object, "Key", Some(size(object))));
    buckets.chain(folders).chain(objects).flatten().filter(|item| !item.key.is_empty()).collect()
}
