//! What every request does when the other side misbehaves, for S3 and for the API.

use crate::support::*;

const REQUESTS: [&str; 2] = ["verify example:browse-folder", "mint example:drop-box --via api"];

fn against(server: &Mock) -> Sandbox {
    Sandbox::new().with_s3(server).with_api(server)
}

#[test]
fn a_broken_answer_is_an_outside_failure_with_its_cause() {
    let cases: [(fn() -> _, _); 5] = [
        (|| Reply::Stall, "timed out after 1 second"),
        (|| Reply::CutOff, "was cut off"),
        (|| Reply::new(403, "<!DOCTYPE html><html><body>\x1b[2JBlocked"), "403 with an HTML page"),
        (|| Reply::new(200, "<html>Sign in to the Wi-Fi</html>"), "200 with an HTML page"),
        (|| Reply::new(200, "x".repeat(9 << 20)), "over the limit of 8 MiB"),
    ];
    for (reply, cause) in cases {
        let sandbox = against(&Mock::start(move |_| reply()));
        let sandbox =
            if cause.contains("timed out") { sandbox.with("R2MINT_TIMEOUT", "1s") } else { sandbox };
        for line in REQUESTS {
            let ran = sandbox.run(line).exits(3).says(cause);
            assert!(ran.has_no_result() && !ran.err.contains('\x1b'));
        }
    }
}

#[test]
fn a_busy_server_is_tried_again() {
    let server = Mock::start(|request| match request.number {
        0 => Reply::new(429, "").header("Retry-After", "1"),
        1 => Reply::new(503, "<html>"),
        _ => Reply::granted("third-time"),
    });
    against(&server).run(REQUESTS[1]).ok().prints("third-time");
    let [first, second, third] = &server.received()[..] else { panic!("there must be three tries") };
    assert!((second.at - first.at).as_millis() >= 1000, "Retry-After must outrank the first pause of 250 ms");
    assert!((third.at - second.at).as_millis() >= 750);

    let server = Mock::start(|request| match request.target.contains("/photos/") {
        _ if request.number == 0 => Reply::s3_error(429, "TooManyRequests"),
        true => Reply::s3_error(404, "NoSuchKey"),
        false => Reply::s3_error(403, "AccessDenied"),
    });
    against(&server).run(REQUESTS[0]).ok();
}

#[test]
fn retries_are_few() {
    let server = Mock::start(|_| Reply::new(500, "{}"));
    against(&server).run(REQUESTS[1]).exits(3);
    assert_eq!(server.received().len(), 4);

    let server = Mock::start(|_| Reply::new(429, "{}").header("Retry-After", "300"));
    against(&server).run(REQUESTS[1]).exits(3).says("try again in 5 minutes");
    assert_eq!(server.received().len(), 1);
}

#[test]
fn no_redirect_is_followed() {
    let elsewhere = Mock::start(|_| Reply::granted("stolen"));
    let location = elsewhere.url.clone();
    let sandbox = against(&Mock::start(move |_| Reply::new(307, "").header("Location", &location)));
    for line in REQUESTS {
        sandbox.run(line).exits(3).says("redirect");
    }
    assert!(elsewhere.received().is_empty());
}

#[test]
fn the_systems_proxy_is_used_except_for_loopback() {
    let proxy = Mock::start(|_| Reply::new(403, ""));
    let sandbox = Sandbox::new().with("HTTPS_PROXY", &proxy.url).with("HTTP_PROXY", &proxy.url);
    sandbox.run(REQUESTS[0]).ok();
    assert!(proxy.received().is_empty());
    // The name is reserved and cannot resolve; only the proxy on loopback is contacted.
    sandbox.with_test_server("https://r2.invalid").run(REQUESTS[0]).exits(3).says("cannot reach r2.invalid");
    let asked = &proxy.received()[0];
    assert_eq!((asked.method.as_str(), asked.target.as_str()), ("CONNECT", "r2.invalid:443"));
}

#[test]
fn proxy_variables_count_in_curls_order() {
    let order = ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];
    for first in 0..order.len() {
        let [wanted, other] = [(); 2].map(|()| Mock::start(|_| Reply::new(403, "")));
        let mut sandbox =
            Sandbox::new().with_test_server("https://r2.invalid").with("HTTP_PROXY", &other.url);
        for (place, name) in order.into_iter().enumerate() {
            sandbox = sandbox.with(
                name,
                if place < first {
                    ""
                } else if place == first {
                    &wanted.url
                } else {
                    &other.url
                },
            );
        }
        sandbox.run(REQUESTS[0]).exits(3);
        assert_eq!((wanted.received().len(), other.received().len()), (1, 0), "{}", order[first]);
    }
}

#[test]
fn a_network_setting_that_cannot_be_used_is_refused() {
    for (name, value, cause) in [
        ("ALL_PROXY", "socks5h://user:hunter2@127.0.0.1:9", "cannot use SOCKS"),
        ("HTTPS_PROXY", "http://user:hunter2@not a host", "HTTPS_PROXY is not the address of an HTTP proxy"),
        ("R2MINT_TIMEOUT", "soon", "R2MINT_TIMEOUT is not a duration"),
    ] {
        let sandbox = Sandbox::new()
            .with_test_server("https://r2.invalid")
            .with("CLOUDFLARE_BASE_URL", "https://api.invalid/client/v4")
            .with("CLOUDFLARE_API_TOKEN", API_TOKEN)
            .with(name, value);
        for line in REQUESTS {
            assert!(!sandbox.run(line).refuses(cause).err.contains("hunter2"));
        }
        sandbox.run("mint example:drop-box").ok();
    }
}

#[test]
#[ignore = "needs openssl"]
fn tls_trusts_the_system_and_the_bundle_and_no_others() {
    use std::io::{BufRead, BufReader};
    let sandbox = Sandbox::new();
    let request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem \
        -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    sandbox.shell(request).ok();
    let arguments = ["s_server", "-accept", "127.0.0.1:0", "-www", "-key", "key.pem", "-cert", "cert.pem"];
    let mut server =
        sandbox.command("openssl", &arguments).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap()).lines().map(Result::unwrap);
    let address = lines.find_map(|line| line.strip_prefix("ACCEPT ").map(str::to_owned)).unwrap();

    let certificate = sandbox.home.join("cert.pem").display().to_string();
    let sandbox = sandbox.with("R2_ENDPOINT", &format!("https://{address}"));
    let untrusted = sandbox.run(REQUESTS[0]);
    let through_gateway = |sandbox: &Sandbox| {
        sandbox.gate("exec example:browse-folder --gateway").send("GET /media/photos/a", "")
    };
    let refused = through_gateway(&sandbox);
    let trusting = |variable| {
        let mut sandbox = Sandbox::new().with("R2_ENDPOINT", &format!("https://{address}"));
        sandbox = sandbox.with(variable, &certificate);
        (sandbox.run(REQUESTS[0]), through_gateway(&sandbox))
    };
    let trusted = ["SSL_CERT_FILE", "AWS_CA_BUNDLE"].map(trusting);
    server.kill().unwrap();
    server.wait().unwrap();

    untrusted.exits(3).says("certificate").says("set AWS_CA_BUNDLE");
    assert!(refused.starts_with("HTTP/1.1 502") && refused.contains("set AWS_CA_BUNDLE"), "{refused}");
    for (ran, served) in trusted {
        // That page is all that this server has, and it comes only after a good handshake.
        ran.exits(3).says("200 with an HTML page");
        assert!(served.starts_with("HTTP/1.1 200") && served.contains("<HTML>"), "{served}");
    }
}

#[test]
fn a_bundle_that_cannot_be_used_is_named_before_anything_is_sent() {
    for (file, cause) in
        [("missing.pem", "cannot be read"), ("text.pem", "no certificate"), ("/dev/zero", "limit")]
    {
        let sandbox = Sandbox::new().with("R2_ENDPOINT", "https://127.0.0.1:9").with("AWS_CA_BUNDLE", file);
        sandbox.write("text.pem", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");

        for line in [REQUESTS[0], "exec example:browse-folder --gateway -- true"] {
            sandbox.run(line).refuses("AWS_CA_BUNDLE names").says(cause);
        }
    }
}
