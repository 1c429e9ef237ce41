//! The server's certificate. It is followed too, since most are renewed every few weeks.

use crate::app::os::files::{self, Stamp, shown};
use crate::app::os::locked;
use crate::app::r2::trust;
use crate::app::workflow::following::Settling;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Finding, Result};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::{ClientHello, ParsedCertificate, ResolvesServerCert};
use rustls::sign::CertifiedKey;
use rustls::{CertificateError, RootCertStore, ServerConfig};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use zeroize::Zeroizing;

#[derive(Clone)]
pub(crate) struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

pub(super) struct Certificate {
    files: TlsFiles,
    stamps: Settling<[Stamp; 2]>,
    presented: Arc<Presented>,
}

#[derive(Debug)]
struct Presented(Mutex<Arc<CertifiedKey>>);

impl ResolvesServerCert for Presented {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        Some(Arc::clone(&locked(&self.0)))
    }
}

impl Certificate {
    pub fn load(files: TlsFiles) -> Result<Self> {
        let stamps = Settling::on(files.stamps());
        let presented = Arc::new(Presented(Mutex::new(files.read()?.into())));
        Ok(Self { files, stamps, presented })
    }

    pub fn server_config(&self) -> Result<Arc<ServerConfig>> {
        let builder =
            ServerConfig::builder_with_provider(trust::crypto()).with_safe_default_protocol_versions();
        let builder =
            builder.map_err(|error| Error::outside(format!("TLS cannot be set up: {error}"), "try again"))?;

        let mut config = builder.with_no_client_auth().with_cert_resolver(self.presented.clone());
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Ok(Arc::new(config))
    }

    pub fn names(&self, host: &str) -> bool {
        let presented = Arc::clone(&locked(&self.presented.0));
        let own = presented.end_entity_cert().and_then(ParsedCertificate::try_from);

        match (own, ServerName::try_from(host.trim_matches(['[', ']']))) {
            (Ok(own), Ok(name)) => verify_server_name(&own, &name).is_ok(),
            _ => false,
        }
    }

    /// Returns what the operator should hear, once for each change.
    pub fn follow(&mut self) -> Option<Finding> {
        if !self.stamps.has_changed_to(self.files.stamps()) {
            return None;
        }

        Some(match self.files.read() {
            Ok(renewed) => {
                *locked(&self.presented.0) = renewed.into();
                Finding::note("the certificate has changed, and new connections get the new one")
            }
            Err(error) => Finding::warning(format!("the last certificate stays in use: {}", error.first())),
        })
    }
}

impl TlsFiles {
    fn stamps(&self) -> [Stamp; 2] {
        [Stamp::of(&self.certificate), Stamp::of(&self.key)]
    }

    fn read(&self) -> Result<CertifiedKey> {
        let chain = read_chain(&read(&self.certificate)?)
            .map_err(|error| error.in_file(&shown(&self.certificate)))?;

        let about_key = |message: &str, help: &str| Error::new(message, help).in_file(&shown(&self.key));
        let key = PrivateKeyDer::from_pem_slice(&read(&self.key)?).map_err(|_| {
            about_key("it holds no private key that can be read", "give one in PEM, with no passphrase")
        })?;

        CertifiedKey::from_der(chain, key, &trust::crypto()).map_err(|error| match error {
            rustls::Error::InconsistentKeys(_) => {
                let message =
                    format!("this is not the key of the first certificate in {}", shown(&self.certificate));
                about_key(&message, "give the pair, and put the server's own certificate first")
            }
            _ => about_key(
                "this kind of key cannot be used",
                "use RSA of 2,048 to 4,096 bits, P-256, P-384 or Ed25519",
            ),
        })
    }
}

fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let bytes = files::read_bytes(files::open_ordinary(path)?)?;
    if bytes.len() > MAX_INPUT_BYTES {
        return Err(Error::new("it is over the limit of 1 MiB", "give a PEM file").in_file(&shown(path)));
    }
    Ok(bytes)
}

fn read_chain(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>> {
    let unreadable = || {
        Error::new(
            "it holds no certificate that can be read",
            "give an X.509 v3 certificate in PEM, and then its issuers'",
        )
    };
    let chain =
        CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().map_err(|_| unreadable())?;
    let own = ParsedCertificate::try_from(chain.first().ok_or_else(unreadable)?).map_err(|_| unreadable())?;

    // Its dates are looked at before its issuer, whom only the clients need to know.
    match verify_server_cert_signed_by_trust_anchor(&own, &RootCertStore::empty(), &[], UnixTime::now(), &[])
    {
        Err(rustls::Error::InvalidCertificate(
            CertificateError::Expired | CertificateError::ExpiredContext { .. },
        )) => Err(Error::new("the certificate has expired", "renew it, or check the clock")),
        Err(rustls::Error::InvalidCertificate(
            CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. },
        )) => Err(Error::new("the certificate is not valid yet", "check the clock")),
        _ => Ok(chain),
    }
}
