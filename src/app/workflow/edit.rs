//! What passes between the command line and the builder, neither of which knows the other.

use crate::app::mint::minter::Via;
use crate::app::parent::Located;
use crate::app::store::Store;
use crate::app::store::library::Loaded;
use crate::policy::{PolicyList, Vars};
use crate::secret::Secret;
use crate::{Finding, Result};

/// It has the terminal until it returns.
pub(crate) type Builder = fn(&Store, Start) -> Result<Ending>;

/// What the builder opens with.
pub(crate) struct Start {
    pub account: Located,
    /// The account of each saved profile.
    pub profile_accounts: Vec<String>,
    /// With the command line's overrides.
    pub policies: Option<PolicyList>,
    pub loaded: Option<Loaded>,
    pub vars: Vars,
    pub via: Via,
    pub shows_start_screen: bool,
    /// About how the parent and the policy were found.
    pub remarks: Vec<Finding>,
}

/// What is left to do once the terminal is restored.
pub(crate) struct Ending {
    pub notes: Vec<String>,
    /// What `verify` could not remove from the bucket.
    pub leftovers: Vec<Finding>,
    pub output: Option<Secret>,
    pub signal: Option<u8>,
}
