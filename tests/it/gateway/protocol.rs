//! The corners of S3 and of HTTP.

use crate::support::gate::{Gate, UNSIGNED, status_of};
use crate::support::wire::Wire;
use crate::support::*;
use aws_sigv4::sign::v4::{calculate_signature, generate_signing_key};
use std::io::Write;

const PATH: &str = "/media/photos/cat.jpg";

struct ByHand<'a> {
    gate: &'a Gate,
    time: String,
    scope: String,
}

/// For what the SDK's own signer refuses to sign.
impl<'a> ByHand<'a> {
    fn of(gate: &'a Gate) -> Self {
        let time = jiff::Timestamp::try_from(gate.keys.time).unwrap().strftime("%Y%m%dT%H%M%SZ").to_string();
        Self { gate, scope: format!("{}/auto/s3/aws4_request", &time[..8]), time }
    }

    fn signature(&self, query: &str, headers: &str, names: &str) -> String {
        let request = ["GET", PATH, query, headers, names, UNSIGNED].join("\n");
        let text = ["AWS4-HMAC-SHA256", &self.time, &self.scope, &sha256_hex(&request)].join("\n");
        calculate_signature(
            generate_signing_key(&self.gate.keys.secret, self.gate.keys.time, "auto", "s3"),
            text.as_bytes(),
        )
    }

    fn link(&self, seconds: &str) -> String {
        let (Self { gate, time, scope }, host) = (self, &self.gate.address);
        let credential = format!("{}/{scope}", gate.keys.id).replace('/', "%2F");
        let query = format!(
            "X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential={credential}&X-Amz-Date={time}&X-Amz-Expires={seconds}&X-Amz-SignedHeaders=host"
        );

        let signature = self.signature(&query, &format!("host:{host}\n"), "host");
        format!("GET {PATH}?{query}&X-Amz-Signature={signature} HTTP/1.1\r\nhost: {host}\r\n")
    }

    fn dated(&self, date: &str) -> String {
        let (Self { gate, scope, .. }, host) = (self, &self.gate.address);
        let signature = self.signature("", &format!("date:{date}\nhost:{host}\n"), "date;host");

        let fields =
            format!("Credential={}/{scope}, SignedHeaders=date;host, Signature={signature}", gate.keys.id);
        let headers = format!("host: {host}\r\ndate: {date}\r\nx-amz-content-sha256: {UNSIGNED}\r\n");
        format!("GET {PATH} HTTP/1.1\r\n{headers}authorization: AWS4-HMAC-SHA256 {fields}\r\n")
    }
}

#[test]
fn a_link_lasts_from_a_second_to_a_week() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:browse-folder --gateway");

    for (seconds, status) in [("604800", 200), ("0", 403), ("604801", 400), ("-1", 400), ("soon", 400)] {
        assert_eq!(status_of(&gate.send_raw(&ByHand::of(&gate).link(seconds), "")), status, "{seconds}");
    }
}

#[test]
fn a_request_may_be_dated_by_date() {
    let sandbox = Sandbox::new();
    let mut gate = sandbox.gate("exec example:browse-folder --gateway");
    let status = |gate: &Gate, form| {
        let date = jiff::Timestamp::try_from(gate.keys.time).unwrap().strftime(form).to_string();
        status_of(&gate.send_raw(&ByHand::of(gate).dated(&date), ""))
    };

    for form in ["%a, %d %b %Y %H:%M:%S GMT", "%a, %d %b %Y %H:%M:%S -0000", "%Y%m%dT%H%M%SZ"] {
        assert_eq!(status(&gate, form), 200, "{form}");
    }
    gate.keys.time -= std::time::Duration::from_secs(1000);
    assert_eq!(status(&gate, "%a, %d %b %Y %H:%M:%S GMT"), 403);
}

#[test]
fn headers_that_connection_names_stop_here_unless_that_would_shed_a_signed_one() {
    let mock = Mock::start(|_| Reply::new(200, "").header("Connection", "X-Theirs").header("X-Theirs", "1"));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("exec example:publish-site --gateway");

    let head = gate.keys.head("PUT /website/public/a", &[("if-none-match", "*")], UNSIGNED);
    let answer = gate.send_raw(&format!("{head}connection: X-Ours, If-None-Match\r\nx-ours: 1\r\n"), "");

    let sent = &mock.received()[0].headers;
    assert!(
        !sent.contains_key("x-ours") && sent.contains_key("if-none-match") && !answer.contains("x-theirs"),
        "{sent:?}"
    );
}

#[test]
fn what_r2_lacks_is_named() {
    let mock = Mock::start(|_| Reply::s3_error(501, "NotImplemented"));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("exec example:publish-site --gateway --trace");

    gate.send_raw(&gate.keys.head("PUT /website/public/a", &[("x-amz-acl", "public-read")], UNSIGNED), "");
    assert_eq!(gate.status("GET /website/public/a?tagging", ""), 501);
    gate.close().says("R2 has no ACLs, so set the client not to send x-amz-acl").says("R2 has no tags");
}

fn packed(coding: &str, text: &str) -> Vec<u8> {
    let level = flate2::Compression::default();
    match coding {
        "gzip" => {
            let mut packer = flate2::write::GzEncoder::new(Vec::new(), level);
            packer.write_all(text.as_bytes()).unwrap();
            packer.finish().unwrap()
        }
        "deflate" => {
            let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), level);
            packer.write_all(text.as_bytes()).unwrap();
            packer.finish().unwrap()
        }
        _ => text.bytes().rev().collect(),
    }
}

#[test]
fn a_compressed_error_keeps_its_code_and_never_the_token() {
    let r2 = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let sandbox = Sandbox::new().with("R2_ENDPOINT", &format!("http://{}", r2.local_addr().unwrap()));
    let gate = sandbox.gate("exec example:browse-folder --gateway --trace");

    let exchange = |coding: &str, quotes_token: bool| {
        let mut client = Wire::to(&gate.address);
        client.write(gate.keys.head(&format!("GET {PATH}"), &[], UNSIGNED) + "\r\n").unwrap();

        let mut server = Wire::over(r2.accept().unwrap().0);
        let request = server.read_head().unwrap();
        let message = if quotes_token { request.header("x-amz-security-token") } else { "no" };
        let sent =
            packed(coding, &format!("<Error><Code>NotEntitled</Code><Message>{message}</Message></Error>"));

        let head = format!(
            "HTTP/1.1 403 No\r\nconnection: close\r\ncontent-encoding: {coding}\r\ncontent-length: {}\r\n\r\n",
            sent.len()
        );
        server.write([head.as_bytes(), &sent].concat()).unwrap();
        let answer = client.read_head().unwrap();
        (sent, client.read_body(&answer).unwrap())
    };

    for coding in ["gzip", "deflate"] {
        let (sent, received) = exchange(coding, false);
        assert_eq!(sent, received, "{coding}");

        let screened = String::from_utf8(exchange(coding, true).1).unwrap();
        assert!(screened.contains("<Code>NotEntitled") && screened.contains("withheld"), "{screened}");
    }
    assert!(String::from_utf8(exchange("br", true).1).unwrap().contains("withheld"));
    assert_eq!(gate.close().err.matches("403 NotEntitled").count(), 4);
}
