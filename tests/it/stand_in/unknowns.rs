//! The answers that R2 might give where its behaviour is unknown.

#[derive(Clone, Copy, Debug, Default)]
pub struct Unknowns {
    pub copies_from_anywhere: bool,
    pub mixed_delete: MixedDelete,
    pub object_listing: ObjectListing,
    pub newer_actions: NewerActions,
    pub normalises_keys: bool,
    pub normalises_paths: bool,
}

/// DeleteObjects with some keys outside the paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MixedDelete {
    #[default]
    Refused,
    /// The others get an error each, in an answer with the status 200.
    InsideOnly,
    /// The others are ignored without a word.
    InsideOnlySilently,
    Everything,
}

/// A listing by a token that has only object paths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ObjectListing {
    #[default]
    Refused,
    OwnObjects,
    /// The prefix must be one of the objects, and all that starts with it shows.
    ByObjectAsPrefix,
    Everything,
}

/// HeadBucket and DeleteObjectsByPrefix in a token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NewerActions {
    #[default]
    Known,
    Ignored,
    SpoilTheToken,
}
