//! Which certificates are trusted: the system's, and those that `AWS_CA_BUNDLE` adds.

use crate::app::os;
use crate::text::safe;
use crate::{Error, Result};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

const BUNDLE: &str = "AWS_CA_BUNDLE";
const LARGEST_BUNDLE_BYTES: u64 = 4 << 20;

pub(crate) fn crypto() -> Arc<rustls::crypto::CryptoProvider> {
    // ring lacks post-quantum key exchange, for which rustls deprecates it; aws-lc is a far larger C build.
    #[allow(deprecated)]
    Arc::new(rustls::crypto::ring::default_provider())
}

/// `None` leaves the judging to the system.
pub(crate) fn roots() -> Result<Option<Vec<CertificateDer<'static>>>> {
    let Some(path) = os::variable(BUNDLE) else { return Ok(None) };

    let mut roots = read_bundle(path.as_ref()).map_err(|cause| {
        let message = format!("{BUNDLE} names {}, which {cause}", safe(&path.to_string_lossy()));
        Error::new(message, "name a PEM file of certificates, or unset it")
    })?;
    // A certificate of the system's that cannot be read is not trusted.
    roots.extend(rustls_native_certs::load_native_certs().certs);
    Ok(Some(roots))
}

fn read_bundle(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let mut pem = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LARGEST_BUNDLE_BYTES + 1).read_to_end(&mut pem));
    if read.map_err(|error| format!("cannot be read: {error}"))? as u64 > LARGEST_BUNDLE_BYTES {
        return Err("is over the limit of 4 MiB".into());
    }

    let certificates: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&pem).collect();
    let is_root = |one: &CertificateDer<'static>| rustls::RootCertStore::empty().add(one.clone()).is_ok();
    match certificates {
        Ok(certificates) if certificates.iter().any(is_root) => Ok(certificates),
        _ => Err("holds no certificate that can be read".into()),
    }
}

/// What to do, if the failure is that of a TLS handshake with this host.
pub(crate) fn advice(failure: &(dyn std::error::Error + 'static), host: &str) -> Option<String> {
    match tls_error_in(failure)? {
        rustls::Error::InvalidCertificate(_) => {}
        rustls::Error::AlertReceived(rustls::AlertDescription::HandshakeFailure)
            if !host.starts_with("api.") =>
        {
            let account = host.split('.').next().filter(|label| label.len() == 32);
            return Some(format!(
                "check the account ID{}: R2 answers so for an account that it does not know, or that enabled it minutes ago",
                account.map(|id| format!(" {id}")).unwrap_or_default()
            ));
        }
        _ => return None,
    }
    Some(match os::variable(BUNDLE) {
        Some(_) => format!("see that {BUNDLE} holds the certificate's issuer, and check the clock"),
        None => {
            format!("if a proxy inspects TLS, set {BUNDLE} to its issuer's certificate; check the clock too")
        }
    })
}

fn tls_error_in<'a>(failure: &'a (dyn std::error::Error + 'static)) -> Option<&'a rustls::Error> {
    // An I/O error leaves the one that it wraps out of its sources.
    let inner = match failure.downcast_ref::<io::Error>() {
        Some(wrapper) => wrapper.get_ref().map(|inner| inner as _),
        None => failure.source(),
    };
    failure.downcast_ref().or_else(|| tls_error_in(inner?))
}
