//! Which proxy a request goes through. The variables and their order are curl's.

use crate::app::os;
use crate::credential::Origin;
use crate::secret::Secret;
use crate::{Error, Result};
use ureq::{Proxy, ProxyProtocol};

/// Only loopback is reached by plain http, so `http_proxy` never applies.
const PROXY_VARIABLES: [&str; 4] = ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];
const EXEMPTION_VARIABLES: [&str; 2] = ["no_proxy", "NO_PROXY"];

/// A proxy that cannot be used is an error: going around it is not what the operator set up.
pub(crate) fn for_origin(origin: &Origin) -> Result<Option<Proxy>> {
    // A proxy has another loopback, and would see plain http.
    if origin.is_loopback {
        return Ok(None);
    }
    if is_exempt(origin.host(), exemptions().expose()) {
        return Ok(None);
    }
    let Some((name, address)) = first_set(&PROXY_VARIABLES) else { return Ok(None) };

    // No message repeats the address, which may hold a password.
    let help = "set HTTPS_PROXY to an HTTP proxy, as in http://host:3128, or list the host in NO_PROXY";
    let proxy = Proxy::new(address.expose().trim())
        .map_err(|_| Error::new(format!("{name} is not a proxy's address"), help))?;
    if !matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) {
        return Err(Error::new(format!("{name} names a SOCKS proxy, which r2mint cannot use"), help));
    }
    Ok(Some(proxy))
}

/// The hosts that are reached directly, as the operator listed them.
fn exemptions() -> Secret {
    first_set(&EXEMPTION_VARIABLES).map(|(_, list)| list).unwrap_or_default()
}

fn first_set(names: &[&'static str]) -> Option<(&'static str, Secret)> {
    names.iter().find_map(|&name| Some((name, os::variable(name)?.to_string_lossy().into_owned().into())))
}

/// An entry stands for a host and all of its subdomains, with a leading dot or without.
fn is_exempt(host_and_port: &str, list: &str) -> bool {
    let host = host_and_port
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .strip_suffix(':')
        .unwrap_or(host_and_port);
    let host = host.trim_matches(['[', ']']);

    list.split([',', ' ']).map(str::to_ascii_lowercase).any(|entry| {
        let domain = entry.trim_start_matches('*').trim_matches('.');
        let is_within = |name: &str| name == domain || name.ends_with(&format!(".{domain}"));
        entry == "*" || (!domain.is_empty() && (is_within(host) || is_within(host_and_port)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exemption_covers_subdomains_and_no_other_name() {
        for list in ["*", "a.r2.example", "x, r2.example", ".R2.example", "*.example", "a.r2.example:8443"] {
            assert!(is_exempt("a.r2.example:8443", list), "{list}");
        }
        for list in ["", ",", "2.example", "b.r2.example", "r2", "a.r2.example:443"] {
            assert!(!is_exempt("a.r2.example:8443", list), "{list}");
        }
    }
}
