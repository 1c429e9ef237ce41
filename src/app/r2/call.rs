//! One S3 request, always path-style, and its signature in the headers or in the URL.

use super::encoding::{QUERY, encoded_path, encoded_query};
use super::sigv4::{self, ALGORITHM, Canonical, DATE_HEADER, PAYLOAD_HEADER, TOKEN_HEADER, UNSIGNED_PAYLOAD};
use crate::credential::endpoint::Origin;
use crate::credential::{Credential, Parent, REGION};
use crate::secret::{Secret, sha256_hex};
use crate::{Error, Result};
use http::{HeaderMap, HeaderValue};
use percent_encoding::utf8_percent_encode;

type Headers = Vec<(&'static str, Secret)>;

/// Whose keys sign a request.
#[derive(Clone, Copy)]
pub(crate) enum Signer<'a> {
    Parent(&'a Parent),
    Temporary(&'a Credential),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Call {
    pub method: &'static str,
    pub bucket: String,
    pub key: String,
    pub query: Vec<(&'static str, String)>,
    /// The names are in lower case.
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

impl Call {
    pub fn new(method: &'static str, bucket: &str, key: &str) -> Self {
        Self { method, bucket: bucket.to_owned(), key: key.to_owned(), ..Self::default() }
    }

    pub fn query(mut self, name: &'static str, value: &str) -> Self {
        self.query.push((name, value.to_owned()));
        self
    }

    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned()));
        self
    }

    pub fn body(self, body: &str) -> Self {
        Self { body: body.to_owned(), ..self }
    }

    pub fn url(&self, endpoint: &str) -> String {
        let mut url = format!("{endpoint}{}", self.path());
        for (index, (name, value)) in self.query.iter().enumerate() {
            let mark = if index == 0 { '?' } else { '&' };
            url += &format!("{mark}{name}={}", utf8_percent_encode(value, QUERY));
        }
        url
    }

    /// All that is to be sent, but for `Host`.
    pub fn signed_headers(&self, signer: Signer<'_>, host: &str, time: &str) -> Result<Headers> {
        let (id, secret, token) = match signer {
            Signer::Parent(parent) => (parent.access_key_id(), parent.secret().expose(), None),
            Signer::Temporary(minted) => {
                (minted.access_key_id(), minted.secret_access_key(), Some(minted.session_token()))
            }
        };
        let payload = sha256_hex(self.body.as_bytes());

        let mut headers: Headers =
            self.headers.iter().map(|(name, value)| (*name, value.as_str().into())).collect();
        headers.extend([(DATE_HEADER, time.into()), (PAYLOAD_HEADER, payload.as_str().into())]);
        headers.extend(token.map(|token| (TOKEN_HEADER, token.into())));

        let signer = sigv4::Signer::new(secret, time, REGION);
        let authorization =
            self.canonically(host, &headers, &payload, |request| signer.authorization(id, request))?;
        headers.push(("authorization", authorization.into()));
        Ok(headers)
    }

    pub fn presigned_url(self, credential: &Credential, lifetime: u64, time: &str) -> Result<Secret> {
        let signer = sigv4::Signer::new(credential.secret_access_key(), time, REGION);
        let call = self
            .query("X-Amz-Algorithm", ALGORITHM)
            .query("X-Amz-Credential", &format!("{}/{}", credential.access_key_id(), signer.scope()))
            .query("X-Amz-Date", time)
            .query("X-Amz-Expires", &lifetime.to_string())
            .query("X-Amz-SignedHeaders", "host");
        let with_token = |call: Self| call.query("X-Amz-Security-Token", credential.session_token());

        let host = Origin::host_of(credential.endpoint());
        let hash =
            with_token(call.clone())
                .canonically(host, &Headers::new(), UNSIGNED_PAYLOAD, |request| request.hash())?;
        let signed = call.query("X-Amz-Signature", &signer.sign(ALGORITHM, &[&hash]));
        Ok(with_token(signed).url(credential.endpoint()).into())
    }

    fn path(&self) -> String {
        let slash = if self.key.is_empty() { "" } else { "/" };
        encoded_path(&["/", &self.bucket, slash, &self.key].concat())
    }

    /// Hands `sign` all that a signature covers.
    fn canonically(
        &self,
        host: &str,
        headers: &Headers,
        payload: &str,
        sign: impl FnOnce(&Canonical<'_>) -> String,
    ) -> Result<String> {
        let mut covered = HeaderMap::new();
        for (name, value) in
            headers.iter().map(|(name, value)| (*name, value.expose())).chain([("host", host)])
        {
            let unfit =
                |_| Error::new(format!("the request's {name} does not fit in a header"), "check the key");
            covered.insert(name, HeaderValue::try_from(value).map_err(unfit)?);
        }
        let mut names: Vec<&str> = covered.keys().map(|name| name.as_str()).collect();
        names.sort_unstable();

        let query: Vec<_> =
            self.query.iter().map(|(name, value)| (name.to_string(), value.clone())).collect();
        Ok(sign(&Canonical {
            method: self.method,
            path: &self.path(),
            query: &encoded_query(query.iter()),
            headers: &covered,
            signed_names: &names.join(";"),
            payload,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use aws_sigv4::http_request::{self as aws, SignableBody, SignableRequest, SigningSettings};
    use std::time::{Duration, UNIX_EPOCH};

    const TIME: &str = "20260101T000000Z";
    const KEYS: [&str; 5] = ["", "a/b.txt", "été à Köln+1 (2)*~!.jpg", "a//b/../%2F?x=1&y#z", "😀/"];

    fn credential() -> Credential {
        Credential {
            access_key_id: "made-up".into(),
            secret_access_key: "made-up secret".into(),
            session_token: "and0L+made/up==".into(),
            expires_at: 0,
            endpoint: "http://127.0.0.1:9000".into(),
            bucket: "media".into(),
        }
    }

    fn signed_by_aws(
        call: &Call,
        mut settings: SigningSettings,
        body: SignableBody<'_>,
    ) -> aws::SigningInstructions {
        settings.percent_encoding_mode = aws::PercentEncodingMode::Single;
        settings.uri_path_normalization_mode = aws::UriPathNormalizationMode::Disabled;

        let ours = credential();
        let token = Some(ours.session_token().into());
        let keys =
            aws_credential_types::Credentials::new("made-up", "made-up secret", token, None, "test").into();
        let time = UNIX_EPOCH + Duration::from_secs(1_767_225_600);
        let builder = aws_sigv4::sign::v4::SigningParams::builder().identity(&keys).region("auto").name("s3");
        let parameters = builder.time(time).settings(settings).build().unwrap().into();

        let headers = call.headers.iter().map(|(name, value)| (*name as &str, value.as_str()));
        let request = SignableRequest::new(call.method, call.url(ours.endpoint()), headers, body).unwrap();
        aws::sign(request, &parameters).unwrap().into_parts().0
    }

    #[test]
    fn the_headers_are_those_of_awss_own_signer() {
        for key in KEYS {
            let call = Call::new("POST", "media", key).query("uploads", "").query("prefix", key);
            let call = call.header("range", " bytes=0-0,  1-1").body(key);
            let ours = call.signed_headers(Signer::Temporary(&credential()), "127.0.0.1:9000", TIME).unwrap();

            let mut settings = SigningSettings::default();
            settings.payload_checksum_kind = aws::PayloadChecksumKind::XAmzSha256;
            let theirs = signed_by_aws(&call, settings, SignableBody::Bytes(key.as_bytes()));

            assert_eq!(ours.len(), theirs.headers().count() + 1);
            for (name, value) in theirs.headers() {
                assert_eq!(ours.iter().find(|header| header.0 == name).unwrap().1.expose(), value);
            }
        }
    }

    #[test]
    fn so_is_a_presigned_url() {
        for key in KEYS {
            let call = Call::new("PUT", "media", key);
            let mut settings = SigningSettings::default();
            settings.signature_location = aws::SignatureLocation::QueryParams;
            settings.expires_in = Some(Duration::from_secs(900));

            let parameters = signed_by_aws(&call, settings, SignableBody::UnsignedPayload).into_parts().1;
            let theirs = parameters.iter().fold(call.clone(), |call, (name, value)| call.query(name, value));
            let ours = call.presigned_url(&credential(), 900, TIME).unwrap();
            assert_eq!(ours.expose(), theirs.url("http://127.0.0.1:9000"));
        }
    }
}
