//! What is to be minted, and what was.

use crate::credential::Credential;
use crate::minter::Via;
use crate::policy::Grant;
use crate::r2::Doubt;
use crate::store::Account;

/// All that a mint depends on.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub account: Account,
    pub via: Via,
    pub grant: Grant,
    pub policy_name: String,
}

/// The last credential that was minted.
#[derive(Clone, Debug)]
pub(crate) struct Held {
    pub doubt: Option<Doubt>,
    pub credential: Credential,
    pub grant: Grant,
    pub via: Via,
    pub is_revealed: bool,
}
