//! `serve` with a certificate.

use crate::support::running::Served;
use crate::support::wire::Wire;
use crate::support::*;

const WITH_TLS: &str = "example:browse-folder --tls-cert server.pem --tls-key server.key";

fn make_certificate(sandbox: &Sandbox, name: &str, host: &str) {
    let request = format!(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key -out {name}.pem \
         -subj /CN={name} -addext subjectAltName={host} -addext basicConstraints=CA:FALSE"
    );
    sandbox.shell(&request).ok();
}

fn is_healthy(sandbox: &Sandbox, served: &Served, trusted: &str) -> bool {
    sandbox.shell(&format!("curl -sf --cacert {trusted} https://{}/_health", served.keys.host)).out == "ok\n"
}

#[test]
#[ignore = "needs openssl and the AWS CLI"]
fn a_client_needs_only_the_keys_file_and_the_certificate() {
    let sandbox = Sandbox::new();
    make_certificate(&sandbox, "server", "DNS:localhost");
    sandbox.write("large", wire::content(1, 20 << 20));
    let mut served = sandbox.serve(&WITH_TLS.replace("example:browse-folder", "example:publish-site"));

    // Neither of these holds anything up.
    let _silent = Wire::to(&served.keys.host);
    assert!(served.client().ask("GET /_health HTTP/1.1\r\n", b"").is_err());

    let script = "set -ae; . ./r2.env; AWS_CA_BUNDLE=server.pem
        aws s3 cp large s3://website/public/large; aws s3 cp s3://website/public/large back; cmp large back";
    sandbox.shell(script).ok();
    served.stop();
}

#[test]
#[ignore = "needs openssl and curl"]
fn a_renewed_certificate_is_used_and_a_broken_one_is_not() {
    let sandbox = Sandbox::new();
    for name in ["server", "renewed"] {
        make_certificate(&sandbox, name, "IP:127.0.0.1");
    }
    sandbox.shell("cp server.pem first.pem").ok();
    let served = sandbox.serve(WITH_TLS);

    sandbox.shell("cp renewed.pem server.pem").ok();
    served.hears("the last certificate stays in use");
    assert!(is_healthy(&sandbox, &served, "first.pem"));

    sandbox.shell("cp renewed.key server.key").ok();
    served.hears("the certificate has changed");
    assert!(is_healthy(&sandbox, &served, "renewed.pem") && !is_healthy(&sandbox, &served, "first.pem"));
}

#[test]
#[ignore = "needs openssl"]
fn a_bad_certificate_is_refused_and_one_for_another_host_is_warned_of() {
    let sandbox = Sandbox::new();
    make_certificate(&sandbox, "server", "DNS:r2.internal");
    make_certificate(&sandbox, "other", "DNS:r2.internal");
    sandbox.shell("openssl x509 -in server.pem -signkey server.key -days -1 -out expired.pem").ok();
    sandbox.shell("openssl pkey -in server.key -aes256 -passout pass:made-up -out locked.key").ok();

    for (certificate, key, cause) in [
        ("server.pem", "other.key", "other.key: this is not the key"),
        ("server.key", "server.pem", "server.key: it holds no certificate"),
        ("server.pem", "locked.key", "passphrase"),
        ("expired.pem", "server.key", "has expired"),
    ] {
        sandbox
            .run(&format!(
                "serve example:browse-folder --keys r2.env --tls-cert {certificate} --tls-key {key}"
            ))
            .refuses(cause);
    }
    assert!(!sandbox.has("r2.env"));

    sandbox.serve(WITH_TLS).hears("the certificate is not for localhost");
}
