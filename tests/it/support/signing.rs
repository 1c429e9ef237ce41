//! Requests for the gateway, signed by the AWS SDK's own crate.

use aws_sigv4::http_request::{
    PayloadChecksumKind, PercentEncodingMode, SignableBody, SignableRequest, SigningSettings,
    UriPathNormalizationMode, sign,
};
use aws_sigv4::sign::v4::{calculate_signature, generate_signing_key};
use sha2::{Digest, Sha256};
use std::time::SystemTime;

/// A shell line that prints what [`Keys::from_line`] reads, and waits for the end of its input.
pub const SHOW_KEYS: &str = "echo ${AWS_ENDPOINT_URL#http://} $AWS_ACCESS_KEY_ID $AWS_SECRET_ACCESS_KEY; cat";

#[derive(Clone)]
pub struct Keys {
    pub host: String,
    pub id: String,
    pub secret: String,
    pub time: SystemTime,
}

impl Keys {
    pub fn from_line(line: &str) -> Self {
        let [host, id, secret] = line.split_whitespace().collect::<Vec<_>>()[..] else { panic!("{line:?}") };
        Self { host: host.into(), id: id.into(), secret: secret.into(), time: SystemTime::now() }
    }

    /// From the text of the file that `serve` makes.
    pub fn from_file(text: &str, host: &str) -> Self {
        let value = |name| text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        Self::from_line(&[host, value("AWS_ACCESS_KEY_ID="), value("AWS_SECRET_ACCESS_KEY=")].join(" "))
    }

    /// The head of a request such as `GET /bucket/key`, without its empty line.
    pub fn head(&self, request: &str, headers: &[(&str, &str)], payload: &str) -> String {
        let (method, target) = request.split_once(' ').unwrap();
        let mut settings = SigningSettings::default();
        settings.percent_encoding_mode = PercentEncodingMode::Single;
        settings.uri_path_normalization_mode = UriPathNormalizationMode::Disabled;
        settings.payload_checksum_kind = PayloadChecksumKind::XAmzSha256;

        let identity =
            aws_credential_types::Credentials::new(&self.id, &self.secret, None, None, "test").into();
        let builder = aws_sigv4::sign::v4::SigningParams::builder().identity(&identity).settings(settings);
        let parameters = builder.region("auto").name("s3").time(self.time).build().unwrap().into();
        let (url, body) =
            (format!("http://{}{target}", self.host), SignableBody::Precomputed(payload.into()));
        let signable = SignableRequest::new(method, &url, headers.iter().copied(), body).unwrap();
        let signed = sign(signable, &parameters).unwrap().into_parts().0;

        let all = headers.iter().copied().chain(signed.headers()).chain([("host", self.host.as_str())]);
        let lines: String = all.map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        format!("{request} HTTP/1.1\r\n{lines}")
    }

    /// The head and the body of an upload in signed chunks, as Java and restic send it. A trailer is `NAME:VALUE`.
    pub fn signed_chunks(
        &self,
        request: &str,
        headers: &[(&str, &str)],
        chunks: &[&str],
        trailer: Option<&str>,
    ) -> (String, String) {
        let length = chunks.iter().map(|chunk| chunk.len()).sum::<usize>().to_string();
        let mut headers =
            [headers, &[("x-amz-decoded-content-length", &length), ("content-encoding", "aws-chunked")]]
                .concat();
        headers.extend(trailer.map(|trailer| ("x-amz-trailer", trailer.split_once(':').unwrap().0)));

        let payload =
            ["STREAMING-AWS4-HMAC-SHA256-PAYLOAD", if trailer.is_some() { "-TRAILER" } else { "" }].concat();
        let head = self.head(request, &headers, &payload);
        let after = |start: &str, length: usize| head.split_once(start).unwrap().1[..length].to_owned();

        let (time, key) =
            (after("x-amz-date: ", 16), generate_signing_key(&self.secret, self.time, "auto", "s3"));
        let hash = |text: &str| base16ct::lower::encode_string(&Sha256::digest(text));
        let mut signature = after("Signature=", 64);
        let mut sign = |kind: &str, hashes: &str| {
            let text = format!(
                "AWS4-HMAC-SHA256-{kind}\n{time}\n{}/auto/s3/aws4_request\n{signature}\n{hashes}",
                &time[..8]
            );
            signature = calculate_signature(&key, text.as_bytes());
            signature.clone()
        };

        let mut body = String::new();
        for chunk in chunks.iter().chain(&[""]) {
            let signature = sign("PAYLOAD", &format!("{}\n{}", hash(""), hash(chunk)));
            body.extend([
                format!("{:x};chunk-signature={signature}\r\n", chunk.len()).as_str(),
                *chunk,
                if chunk.is_empty() { "" } else { "\r\n" },
            ]);
        }
        if let Some(trailer) = trailer {
            body += &format!(
                "{trailer}\r\nx-amz-trailer-signature:{}\r\n",
                sign("TRAILER", &hash(&format!("{trailer}\n")))
            );
        }
        (head, body + "\r\n")
    }
}
