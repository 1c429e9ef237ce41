//! The text that goes to the operator's editor.

use super::Workspace;
use crate::app::store::policy_text::comment_lines;
use crate::policy::PathKind;
use crate::policy::file::Setting;
use crate::policy::file::write::{Content, lines_of};
use zeroize::Zeroizing;

/// What came back from the editor, and was not taken.
pub(crate) type Unparsed = Zeroizing<Vec<u8>>;

impl Workspace {
    pub fn unparsed(&self) -> Option<&Unparsed> {
        self.unparsed.as_ref()
    }

    /// What an unfinished policy lacks is left empty. That does not parse, so it cannot come back as the whole bucket.
    pub fn text_to_edit(&self) -> String {
        if let Some(text) = self.text_to_save() {
            return text.to_owned();
        }

        let draft = &self.draft;
        let text = |text: &str| Some(Content::Text(text.to_owned()));
        let paths = |wanted: PathKind| {
            let of_kind =
                draft.paths().iter().filter(|(kind, _)| *kind == wanted).map(|(_, path)| path.clone());
            (!draft.is_whole_bucket()).then(|| Content::List(of_kind.collect()))
        };
        let actions = draft.actions.iter().map(|action| action.name().to_owned());

        let settings = [
            (Setting::Description, text(&draft.description).filter(|_| !draft.description.is_empty())),
            (Setting::Bucket, text(&draft.bucket)),
            (Setting::Jurisdiction, draft.jurisdiction.and_then(|jurisdiction| text(jurisdiction.name()))),
            (Setting::Scope, draft.scope.and_then(|scope| text(scope.name()))),
            (Setting::Actions, draft.scope.is_none().then(|| Content::List(actions.collect()))),
            (Setting::Prefixes, paths(PathKind::Prefix)),
            (Setting::Objects, paths(PathKind::Object)),
            (Setting::Ttl, text(&draft.ttl.to_string())),
        ];
        comment_lines(self.text_with_comments().unwrap_or_default()) + &lines_of(settings)
    }
}
