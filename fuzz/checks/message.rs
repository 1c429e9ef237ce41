//! Any pasted message: no panic, and what is found in it has its stated shape.

use crate::app::workflow::diagnose::client_error::ClientError;
use crate::app::workflow::diagnose::link::Link;
use crate::policy;

pub fn check(text: &str) {
    if let Some(link) = Link::find(text) {
        assert_eq!(link.expires_at().is_some(), link.signed_at.is_some() && link.lifetime.is_some());
    }

    let Some(error) = ClientError::find(text) else { return };
    assert!(
        (1..=40).contains(&error.code.len()) && error.code.bytes().all(|byte| byte.is_ascii_alphanumeric())
    );

    if let Some(place) = error.place {
        assert!(place.key.len() <= policy::MAX_PATH_BYTES);
        assert!(place.bucket.is_empty() || place.bucket.parse::<policy::Bucket>().is_ok());
    }
}
