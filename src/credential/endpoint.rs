//! Where requests go: one of R2's hosts, or a test server.

use super::environment::TEST_ENDPOINT;
use crate::policy::claims::{R2_DOMAIN, r2_host};
use crate::policy::{Bucket, Jurisdiction};
use crate::secret::shape::{is_hex, is_word_char};
use crate::{Error, Result};
use http::Uri;
use std::net::{IpAddr, Ipv6Addr};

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
    ///
    /// The parser is the one that the HTTP client uses, so the host that is judged is the host that is reached.
    pub fn parse(url: &str) -> Result<(Self, String)> {
        let (origin, path) = Self::parse_http_too(url)?;
        if origin.url.starts_with("http://") && !origin.is_loopback {
            let help =
                format!("use https://; a test server goes in {TEST_ENDPOINT}, which may be plain http");
            return Err(Error::new("the URL uses plain http, which is allowed only on loopback", help));
        }
        Ok((origin, path))
    }

    fn parse_http_too(url: &str) -> Result<(Self, String)> {
        let url = url.trim();
        if url.contains(['@', '?', '#']) {
            return Err(bad_url("must hold no user name, password or query"));
        }

        let with_scheme = if url.contains("://") { url.to_owned() } else { format!("https://{url}") };
        let uri: Uri = with_scheme.parse().map_err(|_| bad_url("has no valid host name"))?;
        let (scheme, default_port) = match uri.scheme_str().map(str::to_ascii_lowercase).as_deref() {
            Some("https") => ("https", 443),
            Some("http") => ("http", 80),
            _ => return Err(bad_url("must start with https://")),
        };

        let authority = uri.authority().filter(|authority| is_plain_host(authority.host()));
        let authority = authority.ok_or_else(|| bad_url("has no valid host name"))?;
        let host = authority.host().to_ascii_lowercase();
        let is_loopback = is_loopback(&host);

        let names_no_port = authority.as_str() == authority.host();
        let url = match authority.port_u16() {
            None if names_no_port => format!("{scheme}://{host}"),
            Some(port) if port == default_port => format!("{scheme}://{host}"),
            Some(port @ 1..) => format!("{scheme}://{host}:{port}"),
            _ => return Err(bad_url("has no valid port")),
        };
        Ok((Self { url, is_loopback }, uri.path().trim_end_matches('/').to_owned()))
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// The value of the `aud` claim.
    pub fn host(&self) -> &str {
        Self::host_of(&self.url)
    }

    /// The same, of a URL that an origin gave.
    pub fn host_of(url: &str) -> &str {
        url.strip_prefix("https://").or(url.strip_prefix("http://")).unwrap_or(url)
    }
}

fn bad_url(problem: &str) -> Error {
    Error::new(format!("the URL {problem}"), EXAMPLE)
}

/// A URL's host may hold quotes and `$`, which the output formats would pass to a shell.
fn is_plain_host(host: &str) -> bool {
    if let Some(address) = host.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        return address.parse::<Ipv6Addr>().is_ok();
    }
    host.split('.').all(|label| (1..=63).contains(&label.len()) && label.chars().all(is_word_char))
}

fn is_loopback(host: &str) -> bool {
    host == "localhost" || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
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
        let url = format!("https://{}", r2_host(account, jurisdiction));
        let origin = Origin { url, is_loopback: false };
        Self { origin, r2: Some((account.to_owned(), jurisdiction)), bucket: None }
    }

    pub fn parse(url: &str) -> Result<Self> {
        Origin::parse(url).and_then(Self::of)
    }

    /// The same, with plain `http` to any host. R2's own hosts are always reached by TLS.
    pub fn of_test_server(url: &str) -> Result<Self> {
        Origin::parse_http_too(url).and_then(Self::of)
    }

    fn of((origin, path): (Origin, String)) -> Result<Self> {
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
        if !is_hex(account, 32) {
            return Err(Error::new("the URL's host does not start with a 32-character account ID", EXAMPLE));
        }
        Ok(Self { bucket, ..Self::r2(account, jurisdiction.parse()?) })
    }

    /// Neither R2 nor a test server on this machine.
    pub fn is_foreign(&self) -> bool {
        self.r2.is_none() && !self.origin.is_loopback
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
            "https://a:99999",
            "https://a:0",
            "ftp://a",
        ] {
            assert!(Endpoint::parse(url).is_err(), "{url}");
        }
    }
}
