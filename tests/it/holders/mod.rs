//! Who holds what, and taking it back.

mod clients;
mod handing_over;
mod history;
mod interruptions;
mod login;
mod model;
mod revocable;
mod revoking;
mod rotation;
mod safeguards;
mod team;

/// Made-up values of further API tokens.
const OTHER_VALUE: &str = "cfat_Made-up_other_token_0123456789abcdefghijklmnop";
const USERS_VALUE: &str = "cfut_Made-up_users_token_0123456789abcdefghijklmnop";
