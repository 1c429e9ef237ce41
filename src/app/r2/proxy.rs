//! Which proxy a request goes through. The variables and their order are curl's.

use crate::app::os;
use crate::credential::endpoint::Origin;
use crate::secret::Secret;
use crate::{Error, Result};
use hyper_util::client::proxy::matcher::{Intercept, Matcher};

/// Only loopback is reached by plain http, so `http_proxy` never applies.
const PROXY_VARIABLES: [&str; 4] = ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];

/// One proxy, as each of the two HTTP clients takes it.
pub(crate) struct Proxy {
    pub for_hyper: Intercept,
    pub for_ureq: ureq::Proxy,
}

/// A proxy that cannot be used is an error: going around it is not what the operator set up.
pub(crate) fn for_origin(origin: &Origin) -> Result<Option<Proxy>> {
    // A proxy has another loopback, and would see plain http.
    let Some((name, address)) = first_set(&PROXY_VARIABLES).filter(|_| !origin.is_loopback) else {
        return Ok(None);
    };
    let exempt = first_set(&["no_proxy", "NO_PROXY"]).map(|(_, list)| list).unwrap_or_default();
    let uri = origin.url().parse().map_err(|_| Error::new("the endpoint is no URL", "check it"))?;

    let route = |proxy: &str| {
        let hosts = exempt.expose().replace("*.", ".").replace(' ', ",");
        Matcher::builder().all(proxy.trim()).no(hosts).build().intercept(&uri)
    };
    if route("http://any").is_none() {
        return Ok(None);
    }

    // No message repeats the address, which may hold a password.
    let is_http =
        |proxy: &Intercept| proxy.uri().scheme_str().is_some_and(|scheme| scheme.starts_with("http"));
    match (route(address.expose()).filter(is_http), ureq::Proxy::new(address.expose().trim())) {
        (Some(for_hyper), Ok(for_ureq)) => Ok(Some(Proxy { for_hyper, for_ureq })),
        _ => Err(Error::new(
            format!("{name} is not the address of an HTTP proxy, and r2mint cannot use SOCKS"),
            "set HTTPS_PROXY as in http://host:3128, or list the host in NO_PROXY",
        )),
    }
}

fn first_set(names: &[&'static str]) -> Option<(&'static str, Secret)> {
    names.iter().find_map(|&name| Some((name, os::variable(name)?.to_string_lossy().into_owned().into())))
}
