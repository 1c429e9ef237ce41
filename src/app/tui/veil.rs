//! Keeps the parent's secret off the screen.

use crate::app::extend::secret::looks_secret;
use crate::app::os::known_secrets::Secrets;
use crate::secret::shape;
use std::borrow::Cow;

pub(crate) const SECRET_REFUSED: &str = "That holds the parent's secret, so it was not taken.";

#[derive(Clone, Debug)]
pub(crate) enum Veil {
    /// The secret has not been fetched, so whatever could be it is hidden.
    ByShape,
    ByValue(Secrets),
}

impl Veil {
    pub fn hides(&self, text: &str) -> bool {
        match self {
            Self::ByShape => looks_secret(text),
            Self::ByValue(secrets) => secrets.are_in(text),
        }
    }

    pub fn over<'a>(&self, text: &'a str) -> Cow<'a, str> {
        match self {
            Self::ByShape => shape::hide(text),
            Self::ByValue(secrets) if secrets.are_in(text) => secrets.hide(text).into(),
            Self::ByValue(_) => text.into(),
        }
    }
}
