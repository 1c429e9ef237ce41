//! Where requests go: one of R2's hosts, or a test server.

use crate::policy::{Bucket, Jurisdiction};
use crate::{Error, Result};
use std::net::{IpAddr, Ipv6Addr};

const R2_DOMAIN: &str = ".r2.cloudflarestorage.com";
const EXAMPLE: &str = "write it as https://<account ID>.r2.cloudflarestorage.com";

/// A scheme, host and port that secrets may be sent to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    /// Lower case, with the port only if it is not the default, and no closing slash.
    url: String,
    pub is_loopback: bool,
}

impl Origin {
    /// Splits a URL into its origin and its path. No message repeats the URL, which may hold a password.
    pub fn parse(url: &str) -> Result<(Self, &str)> {
        let refuse = |problem: &str| Err(Error::new(format!("the URL {problem}"), EXAMPLE));
        let url = url.trim();
        let (scheme, rest) = url.split_once("://").unwrap_or(("https", url));
        let scheme = scheme.to_ascii_lowercase();
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let (host, port) = match authority.rsplit_once(':') {
            Some((host, port)) if !port.contains(']') => (host.to_ascii_lowercase(), Some(port)),
            _ => (authority.to_ascii_lowercase(), None),
        };
        let default_port = match scheme.as_str() {
            "https" => 443,
            "http" => 80,
            _ => return refuse("must start with https://"),
        };
        if rest.contains(['@', '?', '#']) {
            return refuse("must hold no user name, password or query");
        }
        let bracketed = host.strip_prefix('[').and_then(|inner| inner.strip_suffix(']'));
        let is_label = |label: &str| {
            (1..=63).contains(&label.len())
                && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_')
        };
        if !bracketed.map_or(host.split('.').all(is_label), |address| address.parse::<Ipv6Addr>().is_ok()) {
            return refuse("has no valid host name");
        }
        let is_loopback = host == "localhost"
            || bracketed.unwrap_or(&host).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback());
        if scheme == "http" && !is_loopback {
            return Err(Error::new(
                "the URL uses plain http, which is allowed only on loopback",
                "use https://",
            ));
        }
        let url = match port.map_or(Ok(default_port), str::parse::<u16>) {
            Ok(port) if port == default_port => format!("{scheme}://{host}"),
            Ok(port) if port > 0 => format!("{scheme}://{host}:{port}"),
            _ => return refuse("has no valid port"),
        };
        Ok((Self { url, is_loopback }, path.trim_end_matches('/')))
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// The value of the `aud` claim.
    pub fn host(&self) -> &str {
        self.url.strip_prefix("https://").or_else(|| self.url.strip_prefix("http://")).unwrap_or_default()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Endpoint {
    pub origin: Origin,
    /// The account and jurisdiction, if the host is one of R2's.
    pub r2: Option<(String, Jurisdiction)>,
    /// The bucket name that the dashboard puts at the end of its S3 URL.
    pub bucket: Option<Bucket>,
}

impl Endpoint {
    pub fn r2(account: &str, jurisdiction: Jurisdiction) -> Self {
        let url = match jurisdiction {
            Jurisdiction::Default => format!("https://{account}{R2_DOMAIN}"),
            other => format!("https://{account}.{other}{R2_DOMAIN}"),
        };
        let origin = Origin { url, is_loopback: false };
        Self { origin, r2: Some((account.to_owned(), jurisdiction)), bucket: None }
    }

    pub fn parse(url: &str) -> Result<Self> {
        let (origin, path) = Origin::parse(url)?;
        if origin.host().ends_with(".r2.dev") {
            return Err(Error::new("the URL is a bucket's public address, not the S3 endpoint", EXAMPLE));
        }
        let bucket = path.strip_prefix('/').map(str::parse).transpose();
        let bucket =
            bucket.map_err(|_| Error::new("the URL has a path that is not a bucket name", EXAMPLE))?;
        let Some(labels) = origin.host().strip_suffix(R2_DOMAIN) else {
            return Ok(Self { origin, r2: None, bucket });
        };
        let (account, jurisdiction) = labels.split_once('.').unwrap_or((labels, "default"));
        if account.len() != 32 || !account.bytes().all(|b| b.is_ascii_hexdigit()) {
            return Err(Error::new("the URL's host does not start with a 32-character account ID", EXAMPLE));
        }
        Ok(Self { bucket, ..Self::r2(account, jurisdiction.parse()?) })
    }

    pub fn jurisdiction(&self) -> Option<Jurisdiction> {
        self.r2.as_ref().map(|&(_, jurisdiction)| jurisdiction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_dashboards_url() {
        let account = "ab".repeat(16);
        let endpoint =
            Endpoint::parse(&format!("HTTPS://{account}.EU.r2.cloudflarestorage.com:443/logs/")).unwrap();
        assert_eq!(endpoint.origin.host(), format!("{account}.eu.r2.cloudflarestorage.com"));
        assert_eq!(endpoint.r2, Some((account, Jurisdiction::Eu)));
        assert_eq!(endpoint.bucket.unwrap().as_str(), "logs");
    }

    #[test]
    fn plain_http_is_for_loopback_only() {
        for (url, host) in [
            ("http://127.0.0.1:9000", "127.0.0.1:9000"),
            ("http://[::1]:80/", "[::1]"),
            ("http://localhost", "localhost"),
        ] {
            assert_eq!(Endpoint::parse(url).unwrap().origin.host(), host);
        }
        for url in ["http://example.com", "http://127.0.0.1.example.com", "http://localhost@example.com"] {
            assert!(Endpoint::parse(url).is_err(), "{url}");
        }
    }

    #[test]
    fn a_host_cannot_carry_shell_or_config_syntax() {
        for url in [
            "https://a'b",
            "https://a b",
            "https://a\nb",
            "https://$(x)",
            "https://",
            "https://a:x",
            "ftp://a",
        ] {
            assert!(Endpoint::parse(url).is_err(), "{url}");
        }
    }
}
