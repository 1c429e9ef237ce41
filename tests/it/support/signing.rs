//! Requests for the gateway, signed by the AWS SDK's own crate.

use aws_sigv4::http_request::{
    PayloadChecksumKind, PercentEncodingMode, SignableBody, SignableRequest, SigningSettings,
    UriPathNormalizationMode, sign,
};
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
}
