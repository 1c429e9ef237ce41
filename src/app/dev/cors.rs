//! What a web page may ask. Any origin may ask anything until the bucket has rules; on R2 it is none.

use super::answers::{self, Answer, Outcome, malformed_xml, refusal, set};
use super::store::Store;
use crate::app::gateway::body::{self, Body};
use crate::app::r2::xml::Element;
use crate::text::quoted;
use hyper::{HeaderMap, Response, StatusCode};
use rusqlite::params;

const METHODS: [&str; 5] = ["GET", "PUT", "POST", "DELETE", "HEAD"];
const WITHOUT_RULES: &str = "<R><CORSRule><AllowedOrigin>*</AllowedOrigin><AllowedMethod>*</AllowedMethod>\
    <AllowedHeader>*</AllowedHeader><ExposeHeader>*</ExposeHeader></CORSRule></R>";

/// What a browser says of the page that sends a request.
pub(super) struct Page {
    origin: String,
    /// For a preflight, these two are those of the request that is to follow.
    method: String,
    headers: String,
}

impl Page {
    pub fn of(method: &str, headers: &HeaderMap) -> Option<Self> {
        let header = |name| Some(headers.get(name)?.to_str().ok()?.to_owned());
        Some(Self {
            origin: header("origin")?,
            method: header("access-control-request-method").unwrap_or_else(|| method.to_owned()),
            headers: header("access-control-request-headers").unwrap_or_default(),
        })
    }

    /// Adds the headers that let the page read the answer. `false` if no rule allows that.
    pub fn allow(&self, store: &Store, bucket: &str, response: &mut Response<Body>) -> Outcome<bool> {
        let rules =
            Element::parse(&rules_of(store, bucket)?.unwrap_or(WITHOUT_RULES.into())).unwrap_or_default();
        set(response, "vary", "origin");
        let Some(rule) = rules.all("CORSRule").find(|rule| self.is_allowed_by(rule)) else {
            return Ok(false);
        };

        set(response, "access-control-allow-origin", &self.origin);
        set(response, "access-control-allow-methods", &self.method);
        set(response, "access-control-allow-headers", &self.headers);
        set(
            response,
            "access-control-expose-headers",
            Vec::from_iter(rule.all("ExposeHeader").map(|name| name.text.trim())).join(","),
        );
        set(response, "access-control-max-age", rule.text_of("MaxAgeSeconds").unwrap_or("0").trim());
        Ok(true)
    }

    fn is_allowed_by(&self, rule: &Element) -> bool {
        let allows = |element, value: &str| rule.all(element).any(|pattern| fits(pattern.text.trim(), value));
        let mut headers = self.headers.split(',').map(str::trim).filter(|name| !name.is_empty());
        allows("AllowedOrigin", &self.origin)
            && allows("AllowedMethod", &self.method)
            && headers.all(|name| allows("AllowedHeader", name))
    }
}

/// A pattern may have one `*`.
fn fits(pattern: &str, value: &str) -> bool {
    let (pattern, value) = (pattern.to_ascii_lowercase(), value.to_ascii_lowercase());
    match pattern.split_once('*') {
        Some((start, end)) => value.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => pattern == value,
    }
}

pub(super) fn preflight(store: &Store, bucket: &str, page: Option<&Page>) -> Answer {
    let page = page.ok_or_else(|| refusal(400, "InvalidRequest", "OPTIONS needs an Origin header"))?;
    let mut response = answers::empty(StatusCode::NO_CONTENT);
    if page.allow(store, bucket, &mut response)? {
        return Ok(response);
    }

    let (origin, headers) = (quoted(&page.origin), quoted(&page.headers));
    Err(refusal(
        403,
        "AccessDenied",
        format!("no CORS rule of the bucket allows {} from {origin} with the headers {headers}", page.method),
    ))
}

fn rules_of(store: &Store, bucket: &str) -> Outcome<Option<Vec<u8>>> {
    Ok(store.row("SELECT cors FROM buckets WHERE name = ?", [bucket], |row| row.get(0))?.flatten())
}

pub(super) fn get(store: &Store, bucket: &str) -> Answer {
    let xml = rules_of(store, bucket)?
        .ok_or_else(|| refusal(404, "NoSuchCORSConfiguration", "the bucket has no CORS rules"))?;
    Ok(body::response(StatusCode::OK, "application/xml", String::from_utf8_lossy(&xml).into_owned()))
}

pub(super) fn set_rules(store: &Store, bucket: &str, xml: Option<&[u8]>) -> Answer {
    let is_rule = |rule: &Element| {
        rule.text_of("AllowedOrigin").and(rule.text_of("AllowedMethod")).is_some()
            && rule.all("AllowedMethod").all(|method| METHODS.contains(&method.text.trim()))
    };
    let has_rules = |root: Element| root.text_of("CORSRule").is_some() && root.all("CORSRule").all(is_rule);
    if xml.is_some_and(|xml| !Element::parse(xml).is_some_and(has_rules)) {
        return Err(malformed_xml("it needs CORS rules, each with an origin and a method"));
    }

    store.change("UPDATE buckets SET cors = ? WHERE name = ?", params![xml, bucket])?;
    Ok(answers::empty(if xml.is_some() { StatusCode::OK } else { StatusCode::NO_CONTENT }))
}
