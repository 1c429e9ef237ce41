//! Every way in which a draft can change.

use super::draft::{Draft, Reach};
use crate::policy::lint::Kind;
use crate::policy::{AccountId, ActionSet, Jurisdiction, PathKind, Scope, Ttl};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Edit {
    Description(String),
    Bucket(String, Option<Jurisdiction>),
    Scope(Scope),
    Actions(ActionSet),
    /// The first takes the place of the path at `replaced`.
    PutPaths {
        replaced: Option<usize>,
        paths: Vec<(PathKind, String)>,
    },
    /// In rising order.
    RemovePaths(Vec<usize>),
    WholeBucket,
    Overwrite(bool),
    AddTab,
    RemoveTab,
    Ttl(Ttl),
    Account(AccountId),
    Accept(Kind),
    /// Variables, each with its value.
    Values(Vec<(String, String)>),
    /// A change that was shown as a comparison, and taken.
    Replace(Box<Draft>),
    /// The same, with its text and so its comments.
    Rewrite(Box<Draft>),
}

impl Edit {
    pub fn put_path(replaced: Option<usize>, kind: PathKind, path: impl Into<String>) -> Self {
        Self::PutPaths { replaced, paths: vec![(kind, path.into())] }
    }

    pub fn applied_to(&self, before: &Draft) -> Draft {
        let mut draft = before.clone();
        match self {
            Self::Description(text) => draft.description.clone_from(text),
            Self::Bucket(name, jurisdiction) => {
                (draft.bucket, draft.jurisdiction) = (name.clone(), *jurisdiction)
            }
            Self::Scope(scope) => (draft.scope, draft.actions) = (Some(*scope), scope.actions()),
            Self::Actions(actions) => (draft.scope, draft.actions) = (None, *actions),
            Self::PutPaths { replaced, paths } => {
                // An editor that is still empty holds no path yet.
                draft.put_paths(*replaced, paths.iter().filter(|(_, path)| !path.is_empty()).cloned());
            }
            Self::RemovePaths(places) => draft.remove_paths(places),
            Self::WholeBucket => draft.reach = Reach::WholeBucket,
            Self::Replace(new) => draft = Draft { text: draft.text, ..Draft::clone(new) },
            Self::Rewrite(new) => draft.clone_from(new),
            Self::Overwrite(may_overwrite) => draft.may_overwrite = *may_overwrite,
            Self::AddTab => return before.with_new_tab(),
            Self::RemoveTab => return before.without_its_tab(),
            Self::Ttl(ttl) => draft.ttl = *ttl,
            Self::Account(account) => draft.account = Some(account.clone()),
            Self::Accept(kind) => draft.accepted = draft.accepted.with([*kind]),
            Self::Values(values) => values.iter().for_each(|(name, value)| draft.values.set(name, value)),
        }

        // Text from the editor is taken as it was written.
        if !matches!(self, Self::Rewrite(_) | Self::Replace(_)) {
            draft.drop_spent_accepts(before);
        }
        draft.keep_description_true(before);
        draft
    }
}
